"""The results of steps, kept on disk by the digest of their input."""

import contextlib
import hmac
import os
import pickle
import secrets
import shutil
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
from filelock import FileLock

from gridrisk.base.background import in_background
from gridrisk.results.files import replace_file

UNUSED_SECONDS = 3 * 24 * 3600
LARGEST_BYTES = 2 * 1024**3
_SIGNATURE_BYTES = 32
_LARGE_BYTES = 1 << 16
_SPARE_BYTES = 5 * LARGEST_BYTES
_Parts = list[bytes | memoryview]


class Cache:
    """Entries are signed with a key that only this user holds.

    A damaged entry is thus a miss, and so is one that came with someone else's study or was put on a
    shared drive: it is never unpickled. New entries stay in memory until `save`, so that a what-if leaves
    nothing behind. Only one that is `to_be_saved` may write earlier, and only into a folder that exists: a
    refused first run leaves nothing either, but a rerun that fails late keeps its valid entries.
    """

    def __init__(self, folder: Path | None = None, *, to_be_saved: bool = False) -> None:
        self._folder, self._to_be_saved = folder, to_be_saved
        self._new: dict[str, object] = {}
        self._read: dict[str, object] = {}
        self._loading: dict[str, Callable[[], object | None]] = {}
        self._begun: set[str] = set()
        self._saving: list[Callable[[], dict[str, _Parts]]] = []

    def get(self, key: str) -> object | None:
        """The stored result, or None."""
        if key in self._new:
            return self._new[key]
        load = self._loading.pop(key, partial(self._load, key))
        if key not in self._read and (value := load()) is not None:
            self._read[key] = value
        return self._read.get(key)

    def read_ahead(self, key: str) -> None:
        """Start to load a large entry that will probably be asked for."""
        self._loading[key] = in_background(partial(self._load, key))

    def put(self, key: str, value: object) -> None:
        """Remember a result."""
        self._new[key] = value

    def save_ahead(self) -> None:
        """Start on `save` for the entries so far."""
        if self._folder is not None and self._to_be_saved:
            self._saving.append(in_background(partial(self._begin_saving, self._folder, self._not_begun())))

    def save(self) -> None:
        """Write the new entries and drop old ones. A cache that cannot be written only costs time."""
        if self._folder is None:
            return
        rest, saving = self._not_begun(), self._saving
        self._begun, self._saving = set(), []
        with contextlib.suppress(OSError):
            self._folder.mkdir(parents=True, exist_ok=True)
            _write(self._folder, _signed(rest))
            for unwritten in saving:
                _write(self._folder, unwritten())
            for key in self._read:
                (self._folder / key).touch()
            self._prune(self._folder)

    def _not_begun(self) -> dict[str, object]:
        entries = {key: value for key, value in self._new.items() if key not in self._begun}
        self._begun.update(entries)
        return entries

    def _begin_saving(self, folder: Path, entries: dict[str, object]) -> dict[str, _Parts]:
        """Return what is left to write. A first run's entries wait, and so do any that may fill the disk."""
        signed = _signed(entries)
        if not folder.is_dir() or shutil.disk_usage(folder).free < _SPARE_BYTES:
            return signed
        _write(folder, signed)
        with contextlib.suppress(OSError):
            self._prune(folder)  # A run that fails later never comes to `save`.
        return {}

    def _load(self, key: str) -> object | None:
        if self._folder is None:
            return None
        try:
            content = np.fromfile(self._folder / key, np.uint8).data
            secret = _user_secret(create=False)
        except OSError:
            return None
        signature, payload = content[:_SIGNATURE_BYTES], content[_SIGNATURE_BYTES:]
        if not hmac.compare_digest(signature, _sign(secret, key, payload)):
            return None
        return _unpack(payload)

    def _prune(self, folder: Path) -> None:
        entries = sorted(((path.stat(), path) for path in folder.iterdir()), key=lambda e: -e[0].st_mtime)
        total_bytes = 0
        for status, path in entries:
            total_bytes += status.st_size
            in_use = path.name in self._new or path.name in self._read
            if not in_use and (total_bytes > LARGEST_BYTES or time.time() - status.st_mtime > UNUSED_SECONDS):
                path.unlink(missing_ok=True)


def user_folder() -> Path:
    """Where gridrisk keeps what belongs to the user rather than to a study."""
    return Path(os.environ.get("GRIDRISK_HOME") or os.path.expanduser("~/.gridrisk"))  # noqa: PTH111


def _user_secret(*, create: bool) -> bytes:
    path = user_folder() / "cache.key"
    if create:
        path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        with FileLock(path.with_suffix(".lock")):
            if not path.exists() or path.stat().st_size != _SIGNATURE_BYTES:
                path.touch(mode=0o600)
                path.write_bytes(secrets.token_bytes(_SIGNATURE_BYTES))
    secret = path.read_bytes()
    if len(secret) != _SIGNATURE_BYTES:
        raise OSError(f"{path} is damaged")
    return secret


def _write(folder: Path, signed: dict[str, _Parts]) -> None:
    for key, parts in signed.items():
        replace_file(folder / key, *parts, durable=False)


def _signed(entries: dict[str, object]) -> dict[str, _Parts]:
    secret = _user_secret(create=True)
    packed = {key: _pack(value) for key, value in entries.items()}
    return {key: [_sign(secret, key, *parts), *parts] for key, parts in packed.items()}


def _pack(value: object) -> _Parts:
    """A count, that many sizes, the pickle and each large array, all aligned so that no array is copied."""
    arrays: list[pickle.PickleBuffer] = []

    def is_small(array: pickle.PickleBuffer) -> bool:
        if array.raw().nbytes >= _LARGE_BYTES:
            arrays.append(array)
        return array.raw().nbytes < _LARGE_BYTES

    stream = pickle.dumps(value, protocol=pickle.HIGHEST_PROTOCOL, buffer_callback=is_small)
    pieces = [memoryview(stream), *(array.raw() for array in arrays)]
    parts: _Parts = [np.array([len(pieces), *map(len, pieces)], "<i8").tobytes()]
    for piece in pieces:
        parts += [piece, bytes(-len(piece) % 8)]
    return parts


def _unpack(payload: memoryview) -> object:
    count = int.from_bytes(payload[:8], "little")
    start, pieces = 8 * (count + 1), []
    for size in np.frombuffer(payload[8:start], "<i8").tolist():
        pieces.append(payload[start : start + size])
        start += size + -size % 8
    return pickle.loads(pieces[0], buffers=pieces[1:])


def _sign(secret: bytes, key: str, *payload: bytes | memoryview) -> bytes:
    signature = hmac.new(secret, key.encode(), "sha256")
    for part in payload:
        signature.update(part)
    return signature.digest()
