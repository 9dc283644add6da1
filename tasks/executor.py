"""Sending the costly calculations within a stage to Dask's workers, as tasks of their own."""

import contextlib
import contextvars
from collections.abc import Callable, Iterator
from typing import Any

from prefect import task
from prefect.task_runners import TaskRunner

from gridrisk.pipeline.executors import Batch, Step
from gridrisk.problems import InputError, Problem
from gridrisk.tasks.options import OPTIONS

_BATCHES_PER_WORKER = 2


@task(**OPTIONS)
def run_batch(batch: Batch) -> Batch:
    """One worker's share of a stage's files, stations, towers or trees."""
    return batch.run()


class TaskExecutor:
    """Hands each batch to a Prefect task runner."""

    def __init__(self, task_runner: TaskRunner[Any], workers: int = 1) -> None:
        self.workers = workers
        self._task_runner = task_runner
        # Submitted from within a stage's task, a batch would be sent with all that task's parameters.
        self._flow_context = contextvars.copy_context()

    def submit(self, step: Step[Any], batch: Batch) -> Callable[[], Batch]:
        named = run_batch.with_options(name=f"{step.name}-batch")
        future = self._flow_context.copy().run(self._task_runner.submit, named, {"batch": batch})
        wait: Callable[[], Batch] = future.result
        return wait


@contextlib.contextmanager
def dask_executor(dask: int | str) -> Iterator[TaskExecutor | None]:
    """An executor on that many local workers, or on the scheduler at that address; None for 0."""
    if not dask:
        yield None
        return
    try:
        from prefect_dask import DaskTaskRunner
    except ImportError as missing:
        message = 'needs the "dask" extra: pip install "gridrisk[dask]"'
        raise InputError(Problem("missing-extra", message, "study.toml", None, "execution.dask")) from missing
    local = {"n_workers": dask, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    runner = DaskTaskRunner(address=dask) if isinstance(dask, str) else DaskTaskRunner(cluster_kwargs=local)
    with runner:
        threads = sum(runner.client.nthreads().values())
        yield TaskExecutor(runner, max(1, threads) * _BATCHES_PER_WORKER)
