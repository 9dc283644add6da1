"""Running steps: the cache is asked first, and what is left goes to an executor in batches."""

import time
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, Generic, Protocol, TypeVar, cast

from gridrisk.base.background import in_background
from gridrisk.pipeline.cache import Cache
from gridrisk.pipeline.digest import code_version, digest
from gridrisk.problems import InputError, Problem

R = TypeVar("R")
Job = tuple[Any, ...]
_LATEST = "latest"


@dataclass(frozen=True)
class Step(Generic[R]):
    """A named function, and the steps whose results it needs.

    A `costly` step is a pure function of its arguments: it is cached, and may run on another machine.
    The others run in the process that holds the files, and are cached only if the call gives a key.
    """

    name: str
    function: Callable[..., R]
    after: tuple[str, ...] = ()
    costly: bool = False
    beside: bool = False
    """Whether a direct run gives it a thread of its own, as it leaves a core idle for much of its time."""


class Batch:
    """Calls of one step, and afterwards their results. A plain class, so that no scheduler looks inside."""

    def __init__(self, function: Callable[..., Any], jobs: Sequence[Job]) -> None:
        self.function, self.jobs = function, jobs
        self.results: list[Any] = []
        self.problems: list[Problem] = []
        self.seconds = 0.0

    def run(self) -> "Batch":
        """Make the calls. Refusals are collected, not raised, so all are reported and none is retried."""
        done, started = Batch(self.function, ()), time.perf_counter()
        for job in self.jobs:
            try:
                done.results.append(self.function(*job))
            except InputError as refusal:
                done.problems.extend(refusal.problems)
        done.seconds = time.perf_counter() - started
        return done


class Executor(Protocol):
    """Where batches run."""

    @property
    def workers(self) -> int:
        """Into how many batches a costly step is split."""

    def submit(self, step: Step[Any], batch: Batch) -> Callable[[], Batch]:
        """Start the batch, and return a function that waits for its results."""


class DirectExecutor:
    """Runs each batch in this process, when its results are asked for or else `beside` the others."""

    workers = 1

    def submit(self, step: Step[Any], batch: Batch) -> Callable[[], Batch]:
        return in_background(batch.run) if step.beside else batch.run


class Runner:
    """Runs the steps of one assessment, or of several that share a cache."""

    def __init__(
        self,
        executor: Executor | None = None,
        cache: Cache | None = None,
        progress: Callable[[str], None] | None = None,
    ) -> None:
        self.executor = executor or DirectExecutor()
        self.cache = cache or Cache()
        self.progress = progress or (lambda step: None)
        self.seconds: dict[str, float] = defaultdict(float)
        self.reused: dict[str, int] = defaultdict(int)

    def call(self, step: Step[R], *arguments: Any, key: object = None) -> R:
        """Run the step once, and wait for it."""
        return self.start(step, [arguments], None if key is None else [key])()[0]

    def revise(self, step: Step[R], *arguments: Any, key: object) -> R:
        """`call` for a step that is quicker if it gets its latest result, or None, as a last argument."""
        latest = self._latest_name(step)
        earlier = self.cache.get(latest) if latest and self.cached(step, key) is None else None
        result = self.call(step, *arguments, earlier, key=key)
        self.cache.put(_entry_name(step, _LATEST), _entry_name(step, key))
        return result

    def read_ahead(self, step: Step[Any]) -> None:
        """Start to load the latest result of a step that will be given to `revise`."""
        if latest := self._latest_name(step):
            self.cache.read_ahead(latest)

    def cached(self, step: Step[R], key: object) -> R | None:
        """The step's result, if the cache has it."""
        return cast(R | None, self.cache.get(_entry_name(step, key)))

    def start(
        self, step: Step[R], jobs: Sequence[Job], keys: Sequence[object] | None = None
    ) -> Callable[[], list[R]]:
        """Start the step once for each job, and return a function that waits for the results, in order.

        A job's cache key is all its arguments, unless `keys` gives the part that the result depends on.
        """
        names: list[str] = []
        results: list[Any] = [None] * len(jobs)
        if step.costly or keys:
            names = [_entry_name(step, key) for key in keys or jobs]
            results = [self.cache.get(name) for name in names]
        missing = [position for position, result in enumerate(results) if result is None]
        self.reused[step.name] += len(jobs) - len(missing)
        count = min(self.executor.workers, len(missing))
        shares = [missing[first::count] for first in range(count)]
        waits = [self.executor.submit(step, Batch(step.function, [jobs[p] for p in s])) for s in shares]

        def wait() -> list[R]:
            if waits:
                self.progress(step.name)
            batches = [finished() for finished in waits]
            _refuse(problem for batch in batches for problem in batch.problems)
            for share, batch in zip(shares, batches, strict=True):
                self.seconds[step.name] += batch.seconds
                for position, result in zip(share, batch.results, strict=True):
                    results[position] = result
                    if names:
                        self.cache.put(names[position], result)
            return results

        return wait

    def _latest_name(self, step: Step[Any]) -> str | None:
        return cast(str | None, self.cache.get(_entry_name(step, _LATEST)))


def _entry_name(step: Step[Any], key: object) -> str:
    return digest(step.name, code_version(), key)


def _refuse(problems: Iterable[Problem]) -> None:
    if distinct := list(dict.fromkeys(problems)):
        raise InputError(distinct)
