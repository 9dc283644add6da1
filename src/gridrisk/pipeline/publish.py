"""A run from beginning to end: read the study, assess it, and publish the results."""

from collections.abc import Callable
from datetime import UTC, date, datetime
from pathlib import Path

from gridrisk.base.plain_json import jsonable
from gridrisk.dashboards import write_dashboard, write_report
from gridrisk.pipeline import decisions, steps
from gridrisk.pipeline.assessment import assess
from gridrisk.pipeline.cache import Cache
from gridrisk.pipeline.check import parse_or_refuse
from gridrisk.pipeline.downloads import fetch_weather
from gridrisk.pipeline.runner import Executor, Runner, Step
from gridrisk.pipeline.tabulate import summary_of, tables_of
from gridrisk.problems import Problem
from gridrisk.results.checking import check_run
from gridrisk.results.history import with_history
from gridrisk.results.run import Run, to_json, write_tables
from gridrisk.results.store import Store, new_run_id
from gridrisk.study import Study, read_files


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
    runner = Runner(executor, open_cache(store, to_be_saved=True), progress)
    runner.read_ahead(steps.STRUCTURE)
    study = runner.call(_READ, folder, as_of or date.today())
    download_warnings: list[Problem] = []
    if fetch and study.settings.downloads.weather:
        download_warnings = runner.call(_FETCH, folder, study.settings)
        study = runner.call(_READ, folder, study.as_of)

    assessment = assess(study, runner)
    runner.cache.save_ahead()
    warnings = [*download_warnings, *assessment.warnings]
    run_id = new_run_id(started)
    answers = decisions.answer_all(assessment, runner)
    tables = tables_of(assessment, warnings) | answers.tables
    summary = summary_of(assessment, warnings) | {
        **answers.summary,
        "run_id": run_id,
        "run_dir": str(store.run_folder(run_id)),
        "created": started.isoformat(),
        "tables": list(tables),
        "step_seconds": {step: round(seconds, 3) for step, seconds in runner.seconds.items()},
        "reused": {step: count for step, count in runner.reused.items() if count},
    }
    run = runner.call(_PUBLISH, Run(jsonable(summary), tables), study, store)
    runner.cache.save()
    return run


def open_cache(store: Store, *, to_be_saved: bool = False) -> Cache:
    """The cache that belongs to a results folder."""
    return Cache(store.folder / "cache", to_be_saved=to_be_saved)


def _read(folder: Path, as_of: date) -> Study:
    """Read the study's files once, and check its tables."""
    return parse_or_refuse(folder, read_files(folder), as_of)


def _publish(run: Run, study: Study, store: Store) -> Run:
    """Compare the run with the one before, write its tables, report and dashboard, and make it visible."""
    inputs = {digest: study.files[name] for name, digest in run.summary["inputs"].items()}
    with store.new_run(run.summary["run_id"], inputs, study.settings.results.keep_runs) as folder:
        run = with_history(run, store)
        check_run(run)
        write_tables(run.tables, folder)
        write_report(run, folder / "report.xlsx")
        write_dashboard(run, folder / "dashboard")
        (folder / "run.json").write_bytes(to_json(run.summary))
    return run


_READ = Step(steps.READ, _read)
_FETCH = Step("fetch-weather", fetch_weather, (steps.READ,))
_PUBLISH = Step("publish-results", _publish, (steps.RANK.name, *decisions.STEP_NAMES))
