"""The run without Prefect. `flows/assess.py` makes the same calls as tasks."""

from collections.abc import Callable
from datetime import UTC, date, datetime
from pathlib import Path

from gridrisk.pipeline.assessment import assess
from gridrisk.pipeline.cache import open_cache
from gridrisk.pipeline.executors import Executor
from gridrisk.pipeline.runner import Runner
from gridrisk.pipeline.stages import decisions, ingest, outlook, publish, risk, tabulate
from gridrisk.results.run import Run
from gridrisk.results.store import Store
from gridrisk.study.clock import local_today


def run_study(
    folder: Path | str,
    out: Path | str | None = None,
    as_of: date | None = None,
    *,
    fetch: bool = True,
    executor: Executor | None = None,
    progress: Callable[[str], None] | None = None,
) -> Run:
    """Assess the study in `folder`, and add the run to `out`, which is the study's `results` by default.

    Ages count to `as_of`, or today. A study that is refused raises `InputError`, and no result is written.
    """
    started, folder = datetime.now(UTC), Path(folder)
    store = Store(out or folder / "results")
    with Runner(executor, open_cache(store), progress).active() as runner:
        downloads = ingest.fetch_weather(folder) if fetch else []
        study = ingest.read_study(folder, as_of or local_today(folder), downloads)
        assessment = assess(study, runner)
        feeders = risk.rank_feeders(study, assessment.rankings)
        answers = decisions.answer_each(assessment)
        answers["forecast_scores"] = outlook.score_forecasts(assessment, answers["outlook"], store)
        run = tabulate.tabulate_results(assessment, feeders, answers)
        return publish.publish_results(run, study, store, started)
