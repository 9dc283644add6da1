"""Where the page asks for a run, and the service tells how the latest one stands."""

import threading
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Progress:
    """The state of the latest run. It is `waiting` while a run is asked for and has not been started."""

    state: Literal["idle", "waiting", "running", "completed", "failed"] = "idle"
    stages: tuple[str, ...] = ()
    """Those begun so far, in order."""
    run_id: str | None = None
    """Once it has completed."""
    cause: str | None = None
    """Once it has failed."""


class RunBoard:
    """Any number of requests are met by the next run that starts. One under way may have read older input."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._wanted = False
        self._latest = Progress()

    @property
    def progress(self) -> Progress:
        """While a request waits, the stages are those of the run that it waits for."""
        with self._lock:
            if not self._wanted:
                return self._latest
            return Progress("waiting", self._latest.stages)

    def ask(self) -> None:
        """Ask for a run."""
        with self._lock:
            self._wanted = True

    def start(self) -> None:
        """A run has been started, and has not yet read its input."""
        with self._lock:
            self._wanted, self._latest = False, Progress("running")

    def advance(self, stages: Sequence[str]) -> None:
        """The run under way has begun these stages."""
        self._latest = Progress("running", tuple(stages))

    def complete(self, run_id: str) -> None:
        """The run has published its results."""
        self._latest = Progress("completed", run_id=run_id)

    def fail(self, cause: str) -> None:
        """The run has ended without results."""
        self._latest = Progress("failed", cause=cause)
