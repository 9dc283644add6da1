"""Where costly calculations run: in this process, or on the workers of an `Executor`."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Generic, Protocol, TypeVar

from gridrisk.base.background import THREADS, in_background
from gridrisk.problems import InputError, Problem

R = TypeVar("R")
Job = tuple[Any, ...]
"""The arguments of one call."""


@dataclass(frozen=True)
class Step(Generic[R]):
    """A pure function whose results are cached under its name. A `costly` one may run on another machine."""

    name: str
    function: Callable[..., R]
    costly: bool = False
    threaded: bool = False
    """Whether threads speed it up, because most of its time goes to code that releases the GIL."""


class Batch:
    """Calls of one step, and afterwards their results. A plain class, so that no scheduler looks inside."""

    def __init__(self, function: Callable[..., Any], jobs: Sequence[Job]) -> None:
        self.function, self.jobs = function, jobs
        self.results: list[Any] = []
        self.problems: list[Problem] = []

    def run(self) -> "Batch":
        """Make the calls. Refusals are collected, not raised, so all are reported and none is retried."""
        done = Batch(self.function, ())
        for job in self.jobs:
            try:
                done.results.append(self.function(*job))
            except InputError as refusal:
                done.problems.extend(refusal.problems)
        return done


class Executor(Protocol):
    """Where batches run."""

    @property
    def workers(self) -> int:
        """Into how many batches a costly step is split."""

    def submit(self, step: Step[Any], batch: Batch) -> Callable[[], Batch]:
        """Start the batch, and return a function that waits for its results."""


class DirectExecutor:
    """Runs each batch in this process."""

    workers = 1

    def submit(self, step: Step[Any], batch: Batch) -> Callable[[], Batch]:
        return batch.run


class ThreadExecutor:
    """Runs the batches side by side in this process."""

    workers = THREADS

    def submit(self, step: Step[Any], batch: Batch) -> Callable[[], Batch]:
        return in_background(batch.run)
