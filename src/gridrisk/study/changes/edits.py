"""Edits that change or add rows, and the tables that result."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from gridrisk.problems import Problem, refuse_errors
from gridrisk.reading.suggestions import Suggester
from gridrisk.reading.text import quote
from gridrisk.settings import Settings
from gridrisk.study.assembly import assemble, has_breakers_by_default, is_live
from gridrisk.study.columns import COLUMNS
from gridrisk.study.model import Entered, Study
from gridrisk.study.shapes.filling import fill_from_geometry
from gridrisk.study.table import Table, blank, blank_table, size, sort_by_id, stack, take

EDITED_TABLES = ("equipment", "load_points", "sources")
_DRAWN = (*EDITED_TABLES, "substations")


@dataclass(frozen=True)
class Edit:
    """New values for one row; None empties a cell. An id that the table lacks adds a row."""

    id: str
    cells: Mapping[str, Any]
    table: str = "equipment"
    file: str = field(default="", compare=False)
    row: int = field(default=0, compare=False)


def settle(entered: Entered, settings: Settings, as_of: date) -> Entered:
    """The tables with what a run would derive before an edit could disturb it.

    Lines are split and given their nodes, so that an edit can name them as the results do. The default of
    `has_breakers` is written out, since it would otherwise flip with the first breaker that is added.
    """
    tables = {name: dict(table) for name, table in entered.tables.items()}
    live = {name: is_live(tables[name], as_of) for name in _DRAWN}
    drawn = {name: take(tables[name], live[name]) for name in _DRAWN}
    _, problems = fill_from_geometry(drawn, settings.reading)
    for name in _DRAWN:
        tables[name] = sort_by_id(stack([drawn[name], take(tables[name], ~live[name])]))
    typed = tables["equipment"]["has_breakers"]
    tables["equipment"]["has_breakers"] = np.where(
        np.isnan(typed), float(has_breakers_by_default(entered.tables["equipment"], settings)), typed
    )
    return replace(entered, tables=tables, problems=(*entered.problems, *problems))


def apply_edits(settled: Entered, edits: Iterable[Edit], as_of: date) -> Entered:
    """The tables of `settle` with the edits made in order. Unknown ids that add no row are refused."""
    tables, listed = dict(settled.tables), list(edits)
    problems: list[Problem] = []
    for name in EDITED_TABLES:
        if own := [edit for edit in listed if edit.table == name]:
            tables[name] = _edited(name, tables[name], own, as_of, problems)
    refuse_errors(problems)
    return replace(settled, tables=tables)


def edited_study(study: Study, settled: Entered, edits: Iterable[Edit]) -> Study:
    """The study with the edits made, and with defaults and checks applied afresh."""
    return assemble(apply_edits(settled, edits, study.as_of), study.settings, study.as_of, study.files)


def _edited(name: str, table: Table, edits: list[Edit], as_of: date, problems: list[Problem]) -> Table:
    order = np.argsort(is_live(table, as_of), kind="stable")  # Of rows with one id, the one in service wins.
    rows = dict(zip(table["id"][order].tolist(), order.tolist(), strict=True))
    first_edits = {edit.id: edit for edit in reversed(edits) if edit.id not in rows}
    added = blank_table(name, len(first_edits))
    for column in ("id", "file", "row"):
        added[column][:] = [getattr(edit, column) for edit in first_edits.values()]
    rows |= {item: size(table) + number for number, item in enumerate(first_edits)}
    edited = stack([table, added])
    for edit in edits:
        for column, value in edit.cells.items():
            edited[column][rows[edit.id]] = blank(COLUMNS[name][column], 1)[0] if value is None else value
        if edit.cells.get("failure_rate_per_km_year") is not None and name == "equipment":
            edited["failure_rate_per_year"][rows[edit.id]] = edit.cells.get("failure_rate_per_year")

    needed = "type" if name == "equipment" else "node"
    for item, edit in first_edits.items():
        if not edited[needed][rows[item]]:
            hint = Suggester(pd.unique(table["id"]).tolist()).hint(item)
            message = f"no row of {name} has the id {quote(item)}, and a new one needs a `{needed}`{hint}"
            problems.append(Problem("unknown-id", message, edit.file, edit.row, "id"))
    return sort_by_id(edited)
