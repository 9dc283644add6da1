"""One record of a network file, with cells that are checked as they are read."""

import math
from dataclasses import dataclass
from typing import Any

from gridrisk.problems import Problem
from gridrisk.reading.text import quote


@dataclass(frozen=True)
class Record:
    """A row of one of the file's tables. A cell that cannot be read adds to `problems`."""

    table: str
    index: str
    name: str
    """The id that it gets in the study."""
    cells: dict[str, Any]
    file: str
    problems: list[Problem]
    row: int | None = None
    """The line on which it starts, in a format that has lines."""

    @property
    def origin(self) -> str:
        return f"{self.table} {self.index}"

    def number(self, column: str, default: float = math.nan) -> float:
        value = self.cells.get(column)
        try:
            number = math.nan if value is None else float(value)
        except (TypeError, ValueError, OverflowError):
            self.refuse(column, f"{quote(value)} is not a number")
            return default
        return default if math.isnan(number) else number

    def flag(self, column: str, default: bool) -> bool:
        return self.number(column, default) != 0

    def text(self, column: str) -> str:
        return cell_text(self.cells.get(column))

    def refuse(self, column: str, message: str) -> None:
        self.problems.append(Problem("bad-network", message, self.file, self.row, f"{self.origin}, {column}"))


Tables = dict[str, list[Record]]


def cell_text(value: Any) -> str:
    """A cell as trimmed text, in which 7.0 is 7 and a missing value is empty."""
    if isinstance(value, float):
        return "" if math.isnan(value) else str(value).removesuffix(".0")
    return "" if value is None else str(value).strip()
