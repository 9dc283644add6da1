"""The executor that turns each batch of a step into a named Prefect task."""

from collections import defaultdict
from collections.abc import Callable
from typing import Any
from uuid import UUID

from prefect import State, Task
from prefect.cache_policies import NO_CACHE
from prefect.client.schemas.objects import StateDetails
from prefect.states import Completed
from prefect.task_runners import TaskRunner

from gridrisk.pipeline.runner import Batch, Step

RETRIES = 2


def _run_batch(batch: Batch) -> Batch:
    return batch.run()


def _may_pass(task: Any, task_run: Any, state: State[Any]) -> bool:
    """A calculation that failed fails again; only a want of memory or a system fault is worth a retry."""
    return isinstance(state.data, OSError | MemoryError)


def step_task(step: Step[Any]) -> Task[[Batch], Batch]:
    """The step as a task. Prefect's cache stays off: it misses changes in called code and in files."""
    return Task(
        _run_batch,
        name=step.name,
        description=step.function.__doc__,
        cache_policy=NO_CACHE,
        persist_result=False,
        cache_result_in_memory=True,
        retries=RETRIES if step.costly else 0,
        retry_delay_seconds=2,
        retry_condition_fn=_may_pass,
    )


class TaskExecutor:
    """Costly steps go to the task runner; the others run as tasks in the flow's own process."""

    def __init__(self, task_runner: TaskRunner[Any], workers: int = 1) -> None:
        self.workers = workers
        self._task_runner = task_runner
        self._task_runs: dict[str, list[UUID | None]] = defaultdict(list)

    def submit(self, step: Step[Any], batch: Batch) -> Callable[[], Batch]:
        task = step_task(step)
        # The results are already in the batch. Empty states draw the graph without sending them again.
        upstream: list[Any] = [
            Completed(data=name, state_details=StateDetails(task_run_id=task_run))
            for name in step.after
            for task_run in self._task_runs[name]
        ]
        future = self._task_runner.submit(task, {"batch": batch}, upstream) if step.costly else None

        def wait() -> Batch:
            if future is not None:
                self._task_runs[step.name].append(future.task_run_id)
                done: Batch = future.result()
                return done
            state = task(batch, wait_for=upstream, return_state=True)
            self._task_runs[step.name].append(state.state_details.task_run_id)
            return state.result()

        return wait
