"""The results of steps, kept on disk by the digest of their input."""

import contextlib
import hmac
import pickle
import secrets
import time
from pathlib import Path
from types import SimpleNamespace

from filelock import FileLock

from gridrisk.base.home import user_folder
from gridrisk.results.files import replace_file
from gridrisk.results.store import Store

UNUSED_SECONDS = 3 * 24 * 3600
LARGEST_BYTES = 2 * 1024**3
_SIGNATURE_BYTES = 32


class Cache:
    """Entries are signed with a key that only this user holds.

    A damaged entry is thus a miss, and so is one that came with someone else's study or was put on a
    shared drive: it is never unpickled. New entries stay in memory until `save`, so that a what-if or a
    refused run leaves nothing behind.
    """

    def __init__(self, folder: Path | None = None) -> None:
        self._folder = folder
        self._new: dict[str, object] = {}
        self._read: dict[str, object] = {}

    def get(self, key: str) -> object | None:
        """The stored result, or None."""
        if key in self._new:
            return self._new[key]
        if key not in self._read and (value := self._load(key)) is not None:
            self._read[key] = value
        return self._read.get(key)

    def put(self, key: str, value: object) -> None:
        """Remember a result."""
        self._new[key] = value

    def copy(self) -> "Cache":
        """A cache that starts with these entries, and whose later ones do not reach this one."""
        other = Cache(self._folder)
        other._new, other._read = dict(self._new), dict(self._read)
        return other

    def save(self) -> None:
        """Write the new entries and drop old ones. A cache that cannot be written only costs time."""
        if self._folder is None:
            return
        with contextlib.suppress(OSError):
            secret = _user_secret(create=True)
            self._folder.mkdir(parents=True, exist_ok=True)
            for key, value in self._new.items():
                parts = _pickled(value)
                replace_file(self._folder / key, _sign(secret, key, *parts), *parts, durable=False)
            for key in self._read:
                (self._folder / key).touch()
            self._prune(self._folder)

    def _load(self, key: str) -> object | None:
        if self._folder is None:
            return None
        try:
            content, secret = memoryview((self._folder / key).read_bytes()), _user_secret(create=False)
        except OSError:
            return None
        signature, payload = content[:_SIGNATURE_BYTES], content[_SIGNATURE_BYTES:]
        return pickle.loads(payload) if hmac.compare_digest(signature, _sign(secret, key, payload)) else None

    def _prune(self, folder: Path) -> None:
        entries = sorted(((path.stat(), path) for path in folder.iterdir()), key=lambda e: -e[0].st_mtime)
        total_bytes = 0
        for status, path in entries:
            total_bytes += status.st_size
            in_use = path.name in self._new or path.name in self._read
            if not in_use and (total_bytes > LARGEST_BYTES or time.time() - status.st_mtime > UNUSED_SECONDS):
                path.unlink(missing_ok=True)


def open_cache(store: Store) -> Cache:
    """The cache that belongs to a results folder."""
    return Cache(store.folder / "cache")


def _user_secret(*, create: bool) -> bytes:
    if (folder := user_folder()) is None:
        raise OSError("there is no home folder for the cache's key")
    path = folder / "cache.key"
    if create:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        with FileLock(path.with_suffix(".lock")):
            if not path.exists() or path.stat().st_size != _SIGNATURE_BYTES:
                path.touch(mode=0o600)
                path.write_bytes(secrets.token_bytes(_SIGNATURE_BYTES))
    secret = path.read_bytes()
    if len(secret) != _SIGNATURE_BYTES:
        raise OSError(f"{path} is damaged")
    return secret


def _pickled(value: object) -> list[memoryview]:
    """The pickle in parts. Joining them would copy every large array."""
    parts: list[bytes | pickle.PickleBuffer] = []
    pickle.dump(value, SimpleNamespace(write=parts.append), pickle.HIGHEST_PROTOCOL)
    return [pickle.PickleBuffer(part).raw() for part in parts]


def _sign(secret: bytes, key: str, *parts: memoryview) -> bytes:
    signature = hmac.new(secret, key.encode(), "sha256")
    for part in parts:
        signature.update(part)
    return signature.digest()
