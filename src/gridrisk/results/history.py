"""A new run set against the stored ones."""

import contextlib
from collections.abc import Mapping
from typing import Any

from gridrisk.base.plain_json import jsonable
from gridrisk.problems import InputError
from gridrisk.results.diff import compare, open_for_comparison
from gridrisk.results.run import Run
from gridrisk.results.store import Store


def with_history(run: Run, store: Store) -> Run:
    """The run with its `changes` against the run before, and the `history` of the indices."""
    earlier = store.summaries()
    changes = None
    if earlier:
        with contextlib.suppress(InputError):  # A damaged earlier run must not stop this one.
            changes = compare(open_for_comparison(store.run_folder(earlier[-1]["run_id"])), run)
    history = [_history_entry(summary) for summary in (*earlier, run.summary)]
    return Run({**run.summary, "changes": jsonable(changes), "history": history}, run.tables)


def _history_entry(summary: Mapping[str, Any]) -> dict[str, Any]:
    indices = {key: summary["system"][key] for key in ("saifi", "saidi_hours", "eens_mwh", "risk")}
    return {key: summary[key] for key in ("run_id", "created", "as_of")} | indices
