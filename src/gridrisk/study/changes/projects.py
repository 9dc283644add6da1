"""The table `projects`: the user's own actions, each a named set of rows with a cost."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from gridrisk.problems import Problem, refuse_errors
from gridrisk.reading.cells import Cells
from gridrisk.reading.dates import find_date_order
from gridrisk.reading.numbers import BLANKS
from gridrisk.reading.text import name_key, quote
from gridrisk.settings.mappings import ReadingSettings
from gridrisk.study.changes.cells import EditRow, find_cells
from gridrisk.study.changes.edits import Edit
from gridrisk.study.columns import Column
from gridrisk.study.mappings.values import Style
from gridrisk.study.shapes.reading import convert_geometry
from gridrisk.study.table import blank_table

PROJECTS = "projects"
CLEARED = "(empty)"
"""A cell with this text empties the study's cell. An empty one leaves it as it is."""

_COST = Column("cost", "number", "What the project costs", "money")
_UPKEEP = Column("upkeep_per_year", "number", "What it costs to keep", "money")
_LIFE = Column("life_years", "number", "How long it lasts", low=1, high=200)
_OWN = {name_key(name) for name in ("project", "table", "id", "notes", _COST.name, _UPKEEP.name, _LIFE.name)}


@dataclass(frozen=True)
class Project:
    """Cost and upkeep are summed over its rows. What is not given is None."""

    name: str
    cost: float
    upkeep_per_year: float | None
    life_years: float | None
    edits: tuple[Edit, ...]


def read_projects(files: Mapping[str, bytes], reading: ReadingSettings) -> list[Project]:
    """The projects by name, or an `InputError` with every fault of their cells."""
    cells = find_cells(files, PROJECTS, ("project", "id", "cost"), reading)
    if cells is None:
        return []
    texts = cells.frame.to_numpy().ravel().tolist()
    numbers = cells.frame[[cells.find("cost")]].to_numpy().ravel()
    decimal = reading.decimal or cells.decimal_mark(numbers)
    style = Style(decimal, cells.plain, reading.date_order or find_date_order(texts))
    problems: list[Problem] = []
    by_name: dict[str, list[EditRow]] = {}
    for number in cells.frame.index.tolist():
        row = EditRow(cells, number, style, problems)
        by_name.setdefault(row.required("project"), []).append(row)
    projects = [_project(name, rows, cells, reading) for name, rows in sorted(by_name.items()) if name]
    refuse_errors(problems)
    return projects


def _project(name: str, rows: list[EditRow], cells: Cells, reading: ReadingSettings) -> Project:
    costs, upkeeps, lives = (
        [float(value) for row in rows if (value := row.value(column, column.name)) is not None]
        for column in (_COST, _UPKEEP, _LIFE)
    )
    if all(row.text("cost").casefold() in BLANKS for row in rows):
        rows[0].refuse("missing-value", f"is empty in every row of the project {quote(name)}", "cost")
    if len(set(lives)) > 1:
        rows[0].refuse("bad-project", f"differs between the rows of the project {quote(name)}", _LIFE.name)
    edits = tuple(_edit(row, cells, reading) for row in rows)
    return Project(name, sum(costs), sum(upkeeps) if upkeeps else None, lives[0] if lives else None, edits)


def _edit(row: EditRow, cells: Cells, reading: ReadingSettings) -> Edit:
    table = row.table()
    values: dict[str, Any] = {}
    filled = [each for each in cells.frame.columns if name_key(each) not in _OWN and row.text(each)]
    for heading in filled:
        if column := row.column(table, heading, heading):
            if row.text(heading).casefold() == CLEARED:
                values[column.name] = None
            elif (value := row.value(column, heading)) is not None:
                values[column.name] = value
    if not values and all(row.text(heading).casefold() in BLANKS for heading in filled):
        row.refuse("bad-project", "the row sets no column, and so changes nothing", "id")
    if values.get("geometry"):
        drawn = blank_table(table, 1) | {"geometry": np.array([values["geometry"]], dtype=object)}
        drawn["file"][0], drawn["row"][0] = cells.file, row.row
        for problem in convert_geometry(drawn, reading.crs, reading.crs, is_layer=False):
            row.refuse(problem.code, problem.message.removesuffix(", and is ignored"), "geometry")
        values["geometry"] = drawn["geometry"][0]
    return Edit(row.required("id"), values, table, cells.file, row.row)
