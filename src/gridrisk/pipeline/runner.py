"""What surrounds the stages without showing in their order: the cache, the executor, progress and timing.

    with Runner(cache=Cache(folder)).active():
        climate = ingest.read_weather(study)

Outside such a block a stage still works, and keeps nothing.
"""

import contextlib
import time
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextvars import ContextVar
from functools import wraps
from typing import TYPE_CHECKING, Any, ParamSpec, TypeVar, cast

from gridrisk.pipeline.cache import Cache
from gridrisk.pipeline.digest import code_version, digest
from gridrisk.pipeline.executors import Batch, DirectExecutor, Executor, Job, Step, ThreadExecutor
from gridrisk.problems import InputError

if TYPE_CHECKING:
    from gridrisk.pipeline.assessment import Assessment

P = ParamSpec("P")
R = TypeVar("R")
_LATEST = "latest"
_active: ContextVar["Runner"] = ContextVar("runner")


class Runner:
    """The surroundings of one assessment, or of several that share a cache."""

    def __init__(
        self,
        executor: Executor | None = None,
        cache: Cache | None = None,
        progress: Callable[[str], None] | None = None,
        *,
        known: "Assessment | None" = None,
    ) -> None:
        self.known = known
        """An assessment already made, which `assess` returns if it is given that very study."""
        self.executor = executor or DirectExecutor()
        self.cache = cache or Cache()
        self.progress = progress or (lambda stage: None)
        self.seconds: dict[str, float] = defaultdict(float)
        """By stage."""
        self.reused: Counter[str] = Counter()
        """By step, how many results came from the cache."""

    @contextlib.contextmanager
    def active(self) -> Iterator["Runner"]:
        """Let the stages that are called in this block use this runner."""
        token = _active.set(self)
        try:
            yield self
        finally:
            _active.reset(token)


def current_runner() -> Runner:
    """The active runner, or a new one."""
    return _active.get(None) or Runner()


def stage(function: Callable[P, R]) -> Callable[P, R]:
    """Announce and time a stage, under its function's name with dashes."""
    name = function.__name__.replace("_", "-")

    @wraps(function)
    def timed(*args: P.args, **kwargs: P.kwargs) -> R:
        runner, started = current_runner(), time.perf_counter()
        runner.progress(name)
        result = function(*args, **kwargs)
        runner.seconds[name] += time.perf_counter() - started
        return result

    return timed


def cached(step: Step[R], *arguments: Any, key: object = None) -> R:
    """One call of the step; see `cached_each`."""
    return cached_each(step, [arguments], None if key is None else [key])[0]


def cached_each(step: Step[R], jobs: Sequence[Job], keys: Sequence[object] | None = None) -> list[R]:
    """The step's result for each job: from the cache, or else computed in batches.

    A job's cache key is all its arguments, unless `keys` gives the part that the result depends on.
    """
    runner = current_runner()
    names = [_entry_name(step, key) for key in keys or jobs]
    results: list[Any] = [runner.cache.get(name) for name in names]
    missing = [position for position, result in enumerate(results) if result is None]
    runner.reused[step.name] += len(jobs) - len(missing)

    executor = runner.executor if step.costly else DirectExecutor()
    if step.threaded and isinstance(executor, DirectExecutor):
        executor = ThreadExecutor()
    count = min(executor.workers, len(missing))
    shares = [missing[first::count] for first in range(count)]
    waits = [executor.submit(step, Batch(step.function, [jobs[p] for p in share])) for share in shares]
    batches = [wait() for wait in waits]
    if problems := [problem for batch in batches for problem in batch.problems]:
        raise InputError(dict.fromkeys(problems))
    for share, batch in zip(shares, batches, strict=True):
        for position, result in zip(share, batch.results, strict=True):
            results[position] = result
            runner.cache.put(names[position], result)
    return results


def cached_revision(step: Step[R], *arguments: Any, key: object) -> R:
    """`cached` for a step that is quicker if it gets its latest result, or None, as a last argument."""
    cache, name, pointer = current_runner().cache, _entry_name(step, key), _entry_name(step, _LATEST)
    latest = cast(str | None, cache.get(pointer))
    earlier = cache.get(latest) if latest and cache.get(name) is None else None
    result = cached(step, *arguments, earlier, key=key)
    cache.put(pointer, name)
    return result


def _entry_name(step: Step[Any], key: object) -> str:
    return digest(step.name, code_version(), key)
