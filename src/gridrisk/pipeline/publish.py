"""A run from beginning to end: read the study, assess it, and publish the results."""

import contextlib
from collections.abc import Callable, Mapping
from datetime import UTC, date, datetime
from functools import partial
from pathlib import Path
from typing import Any

from gridrisk.base.background import in_background
from gridrisk.base.plain_json import jsonable
from gridrisk.dashboards import write_dashboard, write_report
from gridrisk.pipeline import decisions, steps
from gridrisk.pipeline.assessment import assess
from gridrisk.pipeline.cache import Cache
from gridrisk.pipeline.check import parse_or_refuse
from gridrisk.pipeline.downloads import fetch_weather
from gridrisk.pipeline.runner import Executor, Runner, Step
from gridrisk.pipeline.tabulate import summary_of, tables_of
from gridrisk.problems import InputError, Problem
from gridrisk.results.arrow_text import with_arrow_text
from gridrisk.results.diff import compare, open_for_comparison
from gridrisk.results.run import Run, to_json, writing_tables
from gridrisk.results.store import Store, new_run_id
from gridrisk.study import Study, read_files

_Opening = Mapping[str, Callable[[], Run]]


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

    opening = _start_opening(store)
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
    run = runner.call(_PUBLISH, Run(jsonable(summary), tables), study, store, opening)
    runner.cache.save()
    return run


def open_cache(store: Store, *, to_be_saved: bool = False) -> Cache:
    """The cache that belongs to a results folder."""
    return Cache(store.folder / "cache", to_be_saved=to_be_saved)


def _start_opening(store: Store) -> _Opening:
    """Start to read the latest run, which the new one will be compared with unless another overtakes it."""
    return {
        run_id: in_background(partial(open_for_comparison, store.run_folder(run_id)))
        for run_id in store.run_ids()[-1:]
    }


def _read(folder: Path, as_of: date) -> Study:
    """Read the study's files once, and check its tables."""
    return parse_or_refuse(folder, read_files(folder), as_of)


def _publish(run: Run, study: Study, store: Store, opening: _Opening) -> Run:
    """Compare the run with the one before, write its tables, report and dashboard, and make it visible."""
    tables = {name: with_arrow_text(table) for name, table in run.tables.items()}
    inputs = {digest: study.files[name] for name, digest in run.summary["inputs"].items()}
    with (
        store.new_run(run.summary["run_id"], inputs, study.settings.results.keep_runs) as folder,
        writing_tables(tables, folder),
    ):
        shown = _with_history(Run(run.summary, tables), store, opening)
        write_report(shown, folder / "report.xlsx")
        write_dashboard(shown, folder / "dashboard")
        (folder / "run.json").write_bytes(to_json(shown.summary))
    return Run(shown.summary, run.tables)


def _with_history(run: Run, store: Store, opening: _Opening) -> Run:
    earlier = store.summaries()
    changes = None
    if earlier:
        run_id = earlier[-1]["run_id"]
        before = opening.get(run_id, partial(open_for_comparison, store.run_folder(run_id)))
        with contextlib.suppress(InputError):  # A damaged earlier run must not stop this one.
            changes = compare(before(), run)
    history = [_history_entry(summary) for summary in (*earlier, run.summary)]
    return Run({**run.summary, "changes": jsonable(changes), "history": history}, run.tables)


def _history_entry(summary: Mapping[str, Any]) -> dict[str, Any]:
    indices = {key: summary["system"][key] for key in ("saifi", "saidi_hours", "eens_mwh", "risk")}
    return {key: summary[key] for key in ("run_id", "created", "as_of")} | indices


_READ = Step(steps.READ, _read)
_FETCH = Step("fetch-weather", fetch_weather, (steps.READ,))
_PUBLISH = Step("publish-results", _publish, (steps.RANK.name, *decisions.STEP_NAMES))
