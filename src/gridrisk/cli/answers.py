"""What the commands `today`, `whatif`, `plan` and `trust` share. None of them changes a run or the cache."""

from collections.abc import Iterable, Mapping
from datetime import date
from pathlib import Path
from typing import Any

import pandas as pd

from gridrisk.cli.output import print_json, print_problems, print_table, say
from gridrisk.pipeline import Assessment, assess
from gridrisk.pipeline.cache import open_cache
from gridrisk.pipeline.decisions import Answer
from gridrisk.pipeline.decisions.answer import plain_answer
from gridrisk.pipeline.runner import Runner
from gridrisk.pipeline.stages import ingest
from gridrisk.results.store import Store
from gridrisk.study import Study

_SHOWN = 10
_SWITCHING = {"isolated": "Out too, with no switch between", "closed": "Open points closed"}


def open_study(folder: Path, results: Path, as_of: date) -> tuple[Study, Runner]:
    """The study, and a runner that reads the cache of earlier runs."""
    return ingest.read_study(folder, as_of), Runner(cache=open_cache(Store(results)))


def assess_and_warn(study: Study, runner: Runner) -> Assessment:
    """The assessment, with its warnings printed."""
    assessment = assess(study, runner)
    print_problems(assessment.warnings, most_of_a_kind=3)
    return assessment


def print_answer(answer: Answer, **more: object) -> None:
    """The summary and every table, as one JSON object."""
    print_json(plain_answer(answer, **more))


def print_rows(title: str, table: pd.DataFrame, headings: Mapping[str, str], most: int = _SHOWN) -> None:
    """The first rows of these columns, if there are any."""
    if len(table):
        more = f" (the first {most} of {len(table):,})" if len(table) > most else ""
        rows = table[list(headings)].head(most).astype(object).itertuples(index=False)
        print_table(title + more, list(headings.values()), rows)


def print_switching(summary: Mapping[str, Any]) -> None:
    """What else an outage takes out, and what is closed instead."""
    for key, words in _SWITCHING.items():
        if ids := summary.get(key):
            more = f" and {len(ids) - _SHOWN:,} more" if len(ids) > _SHOWN else ""
            say(f"{words}: {', '.join(ids[:_SHOWN])}{more}")


def print_verdict(summary: Mapping[str, Any]) -> None:
    """Whether to go ahead, the reasons, and the voltage if it is not among them."""
    say(f"{summary['verdict']}.")
    for text in dict.fromkeys([*summary["reasons"], summary["voltage"]]):
        say(f"  - {text}")
    say()


def print_steps(steps: pd.DataFrame) -> None:
    """The switching, in order."""
    where = [
        f"{device} at {node}" if node else device for device, node in steps[["device", "node"]].to_numpy()
    ]
    headings = {"step": "Step", "action": "Action", "id": "Id", "device": "Switch", "purpose": "Purpose"}
    print_rows("Switching", steps.assign(device=where), headings, len(steps))


def print_exposure(tables: Mapping[str, pd.DataFrame], load: str = "peak load") -> None:
    """What an outage cuts off, sheds, leaves hanging on one item, and overloads."""
    unfed, single_points, overloads = (tables[name] for name in ("unfed", "single_points", "overloads"))
    sizes = {"customers": "Customers", "load_mw": "MW"}
    at_stake = {"customers": "Customers", "peak_mw": "MW", "normal_peak_mw": "MW normally"}
    print_rows("Without supply", unfed, {"id": "Load point", "substation": "Substation", **sizes})
    print_rows(
        f"Shed at {load}, with no further failure",
        tables["curtailed"],
        {"id": "Load point", "customers": "Customers", "peak_mw": "MW", "curtailed_mw": "MW shed"},
    )
    print_rows(
        f"New single points of failure at {load}",
        single_points,
        {"id": "Id", "type": "Type", **at_stake, "hours": "Hours to repair"},
    )
    print_rows(
        f"Overloads at {load}",
        overloads.assign(outage=overloads["outage"].replace("", "(nothing more)")),
        {
            "outage": "If this fails",
            "id": "Overloaded",
            "flow_mw": "MW",
            "rating_mw": "Rating",
            "curtailed_mw": "MW shed",
        },
    )


def print_notes(notes: Iterable[str]) -> None:
    """What the figures leave out."""
    for text in notes:
        say(f"Note: {text}")
