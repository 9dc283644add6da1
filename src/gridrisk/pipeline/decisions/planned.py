"""The outages that the log plans for the coming weeks."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from gridrisk.base.tables import stacked
from gridrisk.pipeline.assessment import Assessment
from gridrisk.pipeline.decisions.answer import Answer
from gridrisk.pipeline.decisions.states import Area
from gridrisk.pipeline.decisions.windows import assess_window
from gridrisk.pipeline.runner import Runner
from gridrisk.risk.operating.schedule import OPEN_ENDED_DAYS, Booking, schedule_of
from gridrisk.risk.operating.verdict import Reason


def assess_planned(assessment: Assessment, runner: Runner) -> Answer | None:
    """Each outage of the coming weeks, with its verdict; None if the log has none."""
    study, settings = assessment.study, assessment.study.settings.whatif
    coming = schedule_of(study).bookings()
    if not coming[: settings.most_outages]:
        return None
    names = study.equipment.set_index("id")["name"]
    rows, details, notes = [], [], []
    for number, booking in enumerate(coming[: settings.most_outages], 1):
        area, ids = Area(assessment, booking.period.out, runner), sorted(booking.period.out)
        window = assess_window(area, booking.period, settings.load_level)
        judgement = window.judgement._replace(reasons=[*_gaps(booking), *window.judgement.reasons])
        name = " + ".join(names.get(item, "") or item for item in ids)
        row = {"number": number, "id": " + ".join(ids), "name": name, "ids": tuple(ids)}
        rows.append(row | _as_cells(window.summary | judgement.summary()))
        details.append(judgement.all_tables())
        notes += [*window.notes, *area.notes()]
    if len(rows) < len(coming):
        notes.append(
            f"{len(coming) - len(rows):,} later outages are not shown; whatif.most_outages shows more."
        )
    tables = {"planned_outages": pd.DataFrame(rows)}
    for kind, first in details[0].items():
        parts = [own[kind].assign(number=number) for number, own in enumerate(details, 1)]
        tables[f"planned_{kind}"] = stacked(parts)[["number", *first.columns]]
    summary = {
        "count": len(rows),
        "held_back": sum(not row["go_ahead"] for row in rows),
        "days_ahead": settings.days_ahead,
        "notes": list(dict.fromkeys(notes)),
    }
    return Answer(summary, tables)


def _gaps(booking: Booking) -> Iterator[Reason]:
    """What the log leaves unsaid about a coming outage."""
    if booking.open_ended:
        text = f"The log gives it no end, so the figures are for its first {OPEN_ENDED_DAYS} days."
        yield Reason("caution", "no-end", text)
    if not booking.planned:
        yield Reason("caution", "unmarked", "The log does not mark it as planned, but it lies ahead.")


def _as_cells(summary: dict[str, Any]) -> dict[str, Any]:
    """Each list of ids as one text and as a tuple. The reasons have a table of their own."""
    cells = {
        key: float("nan") if value is None else value for key, value in summary.items() if key != "reasons"
    }
    for key in ("also_out", "isolated", "closed", "assumed_back"):
        cells |= {key: ", ".join(summary[key]), f"{key}_ids": tuple(summary[key])}
    return cells
