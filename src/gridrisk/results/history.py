"""A new run set against the stored ones."""

from collections.abc import Mapping
from dataclasses import asdict
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import Any

import pandas as pd

from gridrisk.base.plain_json import jsonable
from gridrisk.problems import InputError, Problem, warning
from gridrisk.results.diff import compare, open_for_comparison
from gridrisk.results.gas_faults import new_gas_faults
from gridrisk.results.run import Run, read_table
from gridrisk.results.store import Store

_CLOCK_TOLERANCE = timedelta(hours=1)
_MOST_NAMED = 5


def with_history(run: Run, store: Store) -> Run:
    """The run with its `changes` and `new_gas_faults` since the run before, and its indices' `history`.

    Earlier runs that are damaged or dated in the future are skipped, each with a warning.
    """
    earlier, skipped = _usable_summaries(store)
    news = {"changes": None, "new_gas_faults": new_gas_faults(run.tables["oil_samples"], None)}
    for summary in reversed(earlier):
        try:
            news = _news(run, store.run_folder(summary["run_id"]))
            break
        except Exception as failure:  # Without checksums, a damaged table can fail in any way.
            skipped.append(_damaged(summary["run_id"], failure))
    history = [_history_entry(summary) for summary in (*earlier, run.summary)]
    return _warned(Run({**run.summary, **jsonable(news), "history": history}, run.tables), skipped)


def _news(run: Run, earlier_folder: Path) -> dict[str, Any]:
    before = open_for_comparison(earlier_folder)
    samples = read_table(earlier_folder, "oil_samples") if "oil_samples" in before.summary["tables"] else None
    return {
        "changes": compare(before, run),
        "new_gas_faults": new_gas_faults(run.tables["oil_samples"], samples),
    }


def _usable_summaries(store: Store) -> tuple[list[dict[str, Any]], list[Problem]]:
    usable, skipped = [], []
    for run_id in store.run_ids():
        try:
            summary = store.summary(run_id)
        except InputError as failure:
            skipped.append(_damaged(run_id, failure))
            continue
        if (made := datetime.fromisoformat(summary["created"])) > datetime.now(UTC) + _CLOCK_TOLERANCE:
            message = (
                f"is dated {made:%Y-%m-%d %H:%M} UTC, which is in the future, so the trend and the changes "
                "skip it; either the clock was wrong then, or it is now"
            )
            skipped.append(warning("future-run", message, f"runs/{run_id}"))
        else:
            usable.append(summary)
    return usable, skipped


def _damaged(run_id: str, failure: Exception) -> Problem:
    cause = repr(failure)
    if isinstance(failure, InputError):
        cause = f"{Path(failure.problems[0].file).name} {failure.problems[0].message}"
    message = f"this earlier run is damaged or unreadable, and was skipped; you may delete it ({cause})"
    return warning("damaged-run", message, f"runs/{run_id}")


def _warned(run: Run, problems: list[Problem]) -> Run:
    if not problems:
        return run
    rows = pd.DataFrame([*run.tables["warnings"].to_dict("records"), *map(asdict, problems)])
    lines = [*run.summary["warnings"], *map(str, problems[-_MOST_NAMED:])]
    return Run({**run.summary, "warnings": lines}, {**run.tables, "warnings": rows.astype({"row": "Int64"})})


def _history_entry(summary: Mapping[str, Any]) -> dict[str, Any]:
    indices = {key: summary["system"][key] for key in ("saifi", "saidi_hours", "eens_mwh", "risk")}
    return {key: summary[key] for key in ("run_id", "created", "as_of")} | indices
