"""Reading the cells of a table of edits."""

import re
from collections.abc import Collection, Mapping
from typing import Any

import numpy as np

from gridrisk.problems import InputError, Problem
from gridrisk.reading.cells import Cells, read_cells
from gridrisk.reading.text import did_you_mean, name_key, quote
from gridrisk.settings.mappings import ReadingSettings
from gridrisk.study.changes.edits import EDITED_TABLES
from gridrisk.study.columns import COLUMNS, Column
from gridrisk.study.mappings.values import Style, parse_column
from gridrisk.study.snapshot.origins import usual_file
from gridrisk.study.table import is_blank

_GUARDED = re.compile(r"^'(?=[=+\-@])")
"""The apostrophe that keeps a spreadsheet from running a cell as a formula."""
_BY_KEY = {table: {name_key(name): column for name, column in COLUMNS[table].items()} for table in COLUMNS}


def find_cells(
    files: Mapping[str, bytes], name: str, required: Collection[str], reading: ReadingSettings
) -> Cells | None:
    """The study's table of this name, which must have these headings; None if there is none."""
    if (found := usual_file(name, files, ())) is None:
        return None
    file, sheet = found
    known = [*required, *(column for table in EDITED_TABLES for column in COLUMNS[table])]
    cells = read_cells(
        files[file], file, known, sheet=sheet, encoding=reading.encoding, delimiter=reading.delimiter
    )
    if absent := [heading for heading in required if not cells.find(heading)]:
        raise InputError(
            Problem("missing-column", "this column is needed", cells.file, column=each) for each in absent
        )
    return cells


class EditRow:
    """One row of such a table. What is wrong with it gathers in `problems`."""

    def __init__(self, cells: Cells, row: int, style: Style, problems: list[Problem]) -> None:
        self._cells, self.row, self._style, self._problems = cells, row, style, problems

    def text(self, name: str) -> str:
        """The cell under this heading; empty if there is no such heading."""
        heading = self._cells.find(name)
        return _GUARDED.sub("", str(self._cells.frame.at[self.row, heading])) if heading else ""

    def required(self, name: str) -> str:
        """The same, of a cell that may not be empty."""
        if not (text := self.text(name)):
            self.refuse("missing-value", "is empty", name)
        return text

    def table(self) -> str:
        """The table that the row edits."""
        typed = self.text("table") or EDITED_TABLES[0]
        found = [name for name in EDITED_TABLES if name_key(name) == name_key(typed)]
        if not found:
            self.refuse("unknown-table", f"{quote(typed)} is not one of {', '.join(EDITED_TABLES)}", "table")
        return (found or EDITED_TABLES)[0]

    def column(self, table: str, name: str, heading: str) -> Column | None:
        """The column of that table which an edit may set."""
        column = _BY_KEY[table].get(name_key(name))
        if column is None or column.name == "id":
            hint = did_you_mean(name, [each for each in COLUMNS[table] if each != "id"])
            self.refuse("unknown-column", f"{quote(name)} is no column of {table} to edit{hint}", heading)
            return None
        return column

    def value(self, column: Column, heading: str) -> Any:
        """The cell under `heading`, read as a value of `column`; None if it is empty or refused."""
        parsed = parse_column(np.array([self.text(heading)], dtype=object), column, self._style)
        for code, message in parsed.faults.values():
            self.refuse(code, message, heading)
        return None if is_blank(parsed.values)[0] else parsed.values[0]

    def refuse(self, code: str, message: str, heading: str) -> None:
        """Note a problem with one cell."""
        self._problems.append(Problem(code, message, self._cells.file, self.row, heading))
