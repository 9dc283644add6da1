"""Noticing that a study's input has changed and the save is over."""

import time
from collections.abc import Callable
from pathlib import Path

from gridrisk.problems import InputError
from gridrisk.results.store import Store, file_digests
from gridrisk.study import input_paths, read_files

_Signature = dict[str, tuple[int, int]]


class Watcher:
    """Polls sizes and times, which works on network drives too, and reads content only after a change."""

    def __init__(self, folder: Path, store: Store, clock: Callable[[], float] = time.monotonic) -> None:
        self._folder, self._store, self._clock = folder.resolve(), store, clock
        self._signature = self._scan()
        self._changed_at: float | None = -float("inf")  # The study may have changed while nobody watched.

    def poll(self) -> None:
        """Look at the files. Call it about once a second, during runs too."""
        if (signature := self._scan()) != self._signature:
            self._signature, self._changed_at = signature, self._clock()

    def has_settled(self, settle_seconds: float) -> bool:
        """Whether files have changed and then stayed as they are for that long."""
        return self._changed_at is not None and self._clock() - self._changed_at >= settle_seconds

    def take_change(self, settle_seconds: float) -> bool:
        """Whether a run is due. Ask only while none is under way: any number of changes then cause one."""
        if not self.has_settled(settle_seconds):
            return False
        self._changed_at = None
        newest = self._store.newest_summary()
        if newest is None or self._store.failure():
            return True
        try:
            return bool(file_digests(read_files(self._folder)) != newest["inputs"])
        except (InputError, OSError):
            return True  # The run will say what is wrong.

    def _scan(self) -> _Signature:
        """The input files alone: lock files, notes and results are not among them."""
        try:
            statuses = {
                name: path.stat() for name, path in input_paths(self._folder).items() if path.exists()
            }
        except (InputError, OSError):
            return {}
        return {name: (status.st_size, status.st_mtime_ns) for name, status in statuses.items()}
