"""The flow that assesses a study and publishes the results."""

import contextlib
import logging
from collections.abc import Iterator
from datetime import UTC, date, datetime
from pathlib import Path
from typing import Any

from prefect import flow, get_run_logger
from prefect.task_runners import ThreadPoolTaskRunner

from gridrisk.flows import alerts
from gridrisk.pipeline.operation import operating_settings, record_failure
from gridrisk.pipeline.publish import run_study
from gridrisk.problems import InputError, Problem
from gridrisk.results.store import Store
from gridrisk.settings import Settings
from gridrisk.tasks.artifacts import publish_top_ten, top_ten_markdown
from gridrisk.tasks.executor import TaskExecutor

_BATCHES_PER_WORKER = 2


@flow(name="gridrisk", persist_result=False)
def assess_study(
    study: str, out: str = "", as_of: date | None = None, fetch: bool = True, unattended: bool = True
) -> dict[str, Any]:
    """Assess the study in that folder, publish the results, and return the content of `run.json`.

    Args:
        study: The study's folder.
        out: The results folder; `results` in the study's folder if empty.
        as_of: The day to which ages count; today if empty.
        fetch: Whether to download the configured weather files first.
        unattended: Whether refused input, like any other failure, puts up the banner and sends an alert.
    """
    started, folder = datetime.now(UTC), Path(study)
    store = Store(out or folder / "results")
    settings = operating_settings(folder, store)
    title = settings.name or folder.resolve().name
    try:
        with _executor(settings) as executor:
            run = run_study(folder, store.folder, as_of, executor=executor, fetch=fetch, progress=_progress)
    except Exception as failure:
        if unattended or not isinstance(failure, InputError):
            cause = record_failure(store, started, failure)
            alerts.send(settings.alerts.blocks, f"gridrisk: the run of {title} failed", cause)
        raise
    publish_top_ten(top_ten_markdown(run.tables["assets"], run.summary["currency"]), return_state=True)
    if findings := alerts.findings(run.summary, settings.alerts.risk_jump_percent):
        alerts.send(settings.alerts.blocks, f"gridrisk: risk has changed in {title}", "\n".join(findings))
    return dict(run.summary)


def _progress(step: str) -> None:
    get_run_logger().info("Step %s", step)
    logging.getLogger("gridrisk.progress").info(step)


@contextlib.contextmanager
def _executor(settings: Settings) -> Iterator[TaskExecutor]:
    """The task runner is chosen inside the flow, so that a deployment follows edits to `study.toml`."""
    dask = settings.execution.dask
    if not dask:
        with ThreadPoolTaskRunner[Any](max_workers=1) as threads:
            yield TaskExecutor(threads)
        return
    try:
        from prefect_dask import DaskTaskRunner
    except ImportError as missing:
        message = 'needs the "dask" extra: pip install "gridrisk[dask]"'
        raise InputError(Problem("missing-extra", message, "study.toml", None, "execution.dask")) from missing
    local = {"n_workers": dask, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    runner = DaskTaskRunner(address=dask) if isinstance(dask, str) else DaskTaskRunner(cluster_kwargs=local)
    with runner:
        threads_count = sum(runner.client.nthreads().values())
        yield TaskExecutor(runner, max(1, threads_count) * _BATCHES_PER_WORKER)
