"""The tables of a pandapower JSON file, read as plain data.

pandapower's own reader imports the modules and builds the classes that a file names. This one does neither.
"""

import json
import math
from dataclasses import dataclass
from typing import Any

from gridrisk.problems import InputError, Problem
from gridrisk.reading.limits import check_shape
from gridrisk.reading.text import decode_text, quote


@dataclass(frozen=True)
class Element:
    """One row of a table. A cell that cannot be read adds to `problems`."""

    table: str
    index: str
    name: str
    """The element's own name if the names of its table tell the rows apart, else its table and index."""
    cells: dict[str, Any]
    file: str
    problems: list[Problem]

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
        return _text(self.cells.get(column))

    def refuse(self, column: str, message: str) -> None:
        self.problems.append(Problem("bad-network", message, self.file, column=f"{self.origin}, {column}"))


def read_tables(data: bytes, file: str, problems: list[Problem]) -> dict[str, list[Element]]:
    """Every table of the network that has rows."""
    try:
        content = json.loads(decode_text(data))
        content = _unwrap(content) if isinstance(content, dict) and "_object" in content else content
        if not isinstance(content, dict) or not _is_table(content.get("bus")):
            raise InputError(Problem("unknown-format", "this JSON file is no pandapower network", file))
        rows = {name: _rows(table, file) for name, table in content.items() if _is_table(table)}
    except InputError:
        raise
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError) as error:
        raise InputError(Problem("unreadable", f"not valid pandapower JSON ({error})", file)) from error
    if any("p_kw" in cells for table in rows.values() for cells in table.values()):
        message = "written by pandapower 1, in kW; open it in a current pandapower and save it again"
        raise InputError(Problem("old-format", message, file))
    tables: dict[str, list[Element]] = {}
    for table, indexed in rows.items():
        names = [_text(cells.get("name")) for cells in indexed.values()]
        usable = all(names) and len(set(names)) == len(names) and not all(map(str.isdigit, names))
        for (index, cells), name in zip(indexed.items(), names, strict=True):
            element = Element(table, index, name if usable else f"{table}-{index}", cells, file, problems)
            tables.setdefault(table, []).append(element)
    return tables


def _is_table(value: Any) -> bool:
    return isinstance(value, dict) and value.get("_class") in ("DataFrame", "GeoDataFrame")


def _unwrap(wrapped: dict[str, Any]) -> Any:
    inner = wrapped["_object"]
    return json.loads(inner) if isinstance(inner, str) else inner


def _rows(table: dict[str, Any], file: str) -> dict[str, dict[str, Any]]:
    frame = _unwrap(table)
    if "features" in frame:  # A table that geopandas wrote.
        return {_text(feature["id"]): dict(feature["properties"]) for feature in frame["features"]}
    if "data" in frame and "columns" in frame:
        check_shape(len(frame["data"]), len(frame["columns"]), file)
        pairs = zip(frame["index"], frame["data"], strict=True)
        headings = [str(heading) for heading in frame["columns"]]
        rows = {_text(index): dict(zip(headings, cells, strict=True)) for index, cells in pairs}
        if len(rows) < len(frame["data"]) and "bus" in "".join(headings):
            raise ValueError("a table has one index twice")
        return rows
    rows = {}
    for column, cells in frame.items():
        for index, value in cells.items():
            rows.setdefault(index, {})[column] = value
    return rows


def _text(value: Any) -> str:
    if isinstance(value, float):
        return "" if math.isnan(value) else str(value).removesuffix(".0")
    return "" if value is None else str(value).strip()
