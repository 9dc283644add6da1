"""The table `plan_edits`: one row for each cell that a plan sets. A study that holds it is read so edited."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from gridrisk.problems import Problem, refuse_errors
from gridrisk.settings.mappings import ReadingSettings
from gridrisk.study.changes.cells import EditRow, find_cells
from gridrisk.study.changes.edits import Edit
from gridrisk.study.columns import COLUMNS, Column
from gridrisk.study.mappings.values import Style

PLAN_EDITS = "plan_edits"


def read_plan_edits(files: Mapping[str, bytes]) -> list[Edit]:
    """The edits in order. gridrisk writes this table, so `[reading]` does not apply to it."""
    cells = find_cells(files, PLAN_EDITS, ("id", "column", "value"), ReadingSettings())
    if cells is None:
        return []
    edits: list[Edit] = []
    problems: list[Problem] = []
    for number in cells.frame.index.tolist():
        row = EditRow(cells, number, Style("."), problems)
        table, item = row.table(), row.required("id")
        if column := row.column(table, row.text("column"), "column"):
            edits.append(Edit(item, {column.name: row.value(column, "value")}, table, cells.file, number))
    refuse_errors(problems)
    return edits


def edits_table(edits_by_step: Iterable[tuple[int, Edit]]) -> pd.DataFrame:
    """The table that `read_plan_edits` reads back."""
    rows = [
        (step, edit.table, edit.id, name, _as_text(value, COLUMNS[edit.table][name]))
        for step, edit in edits_by_step
        for name, value in edit.cells.items()
    ]
    return pd.DataFrame(rows, columns=["step", "table", "id", "column", "value"], dtype=object).astype(
        {"step": int}
    )


def _as_text(value: Any, column: Column) -> str:
    if value is None or isinstance(value, str):
        return value or ""
    if column.kind == "flag":
        return "yes" if value else "no"
    if column.kind == "date":
        return str(np.datetime_as_string(value, "D"))
    return np.format_float_positional(value, 10, fractional=False, trim="-")
