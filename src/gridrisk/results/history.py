"""A new run set against the stored ones."""

import contextlib
from collections.abc import Mapping
from typing import Any

from gridrisk.base.plain_json import jsonable
from gridrisk.problems import InputError
from gridrisk.results.diff import compare, open_for_comparison
from gridrisk.results.gas_faults import new_gas_faults
from gridrisk.results.run import Run, read_table
from gridrisk.results.store import Store


def with_history(run: Run, store: Store) -> Run:
    """The run with its `changes` and `new_gas_faults` since the run before, and its indices' `history`."""
    earlier = store.summaries()
    changes, earlier_samples = None, None
    if earlier:
        with contextlib.suppress(InputError):  # A damaged earlier run must not stop this one.
            folder = store.run_folder(earlier[-1]["run_id"])
            changes = compare(open_for_comparison(folder), run)
            if "oil_samples" in earlier[-1]["tables"]:
                earlier_samples = read_table(folder, "oil_samples")
    news = {"changes": changes, "new_gas_faults": new_gas_faults(run.tables["oil_samples"], earlier_samples)}
    history = [_history_entry(summary) for summary in (*earlier, run.summary)]
    return Run({**run.summary, **jsonable(news), "history": history}, run.tables)


def _history_entry(summary: Mapping[str, Any]) -> dict[str, Any]:
    indices = {key: summary["system"][key] for key in ("saifi", "saidi_hours", "eens_mwh", "risk")}
    return {key: summary[key] for key in ("run_id", "created", "as_of")} | indices
