"""The tables of a pandapower JSON file, read as plain data.

pandapower's own reader imports the modules and builds the classes that a file names. This one does neither.
"""

import json
from typing import Any

from gridrisk.problems import InputError, Problem
from gridrisk.reading.limits import check_shape
from gridrisk.reading.text import decode_text
from gridrisk.study.importers.records import Record, Tables, cell_text

Series = dict[str, dict[str, list[Any]]]
"""SimBench's tables of profiles, each by column."""


def read_tables(data: bytes, file: str, problems: list[Problem]) -> tuple[Tables, Series, float]:
    """Every table of the network that has rows, the profiles if it has any, and the frequency in Hz.

    A record keeps its own name if the names of its table tell the rows apart, else it gets table and index.
    """
    try:
        content = json.loads(decode_text(data, file))
        content = _unwrap(content) if isinstance(content, dict) and "_object" in content else content
        if not isinstance(content, dict) or not _is_table(content.get("bus")):
            raise InputError(Problem("unknown-format", "this JSON file is no pandapower network", file))
        rows = {name: _rows(table, file) for name, table in content.items() if _is_table(table)}
        frequency_hz = float(_plain(content.get("f_hz", 50)))
        profiles = content["profiles"] if isinstance(content.get("profiles"), dict) else {}
        series = {name: _columns(table, file) for name, table in profiles.items() if _is_table(table)}
    except InputError:
        raise
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError) as error:
        raise InputError(Problem("unreadable", f"not valid pandapower JSON ({error})", file)) from error
    if any("p_kw" in cells for table in rows.values() for cells in table.values()):
        message = "written by pandapower 1, in kW; open it in a current pandapower and save it again"
        raise InputError(Problem("old-format", message, file))
    tables: Tables = {}
    for table, indexed in rows.items():
        names = [cell_text(cells.get("name")) for cells in indexed.values()]
        usable = all(names) and len(set(names)) == len(names) and not all(map(str.isdigit, names))
        for (index, cells), name in zip(indexed.items(), names, strict=True):
            record = Record(table, index, name if usable else f"{table}-{index}", cells, file, problems)
            tables.setdefault(table, []).append(record)
    return tables, series, frequency_hz


def _is_table(value: Any) -> bool:
    return isinstance(value, dict) and value.get("_class") in ("DataFrame", "GeoDataFrame")


def _unwrap(wrapped: dict[str, Any]) -> Any:
    inner = wrapped["_object"]
    return json.loads(inner) if isinstance(inner, str) else inner


def _plain(value: Any) -> Any:
    """A number, which pandapower wraps if it is one of NumPy's."""
    return _unwrap(value) if isinstance(value, dict) else value


def _columns(table: dict[str, Any], file: str) -> dict[str, list[Any]]:
    frame = _unwrap(table)
    check_shape(len(frame["data"]), len(frame["columns"]), file)
    return dict(zip(map(str, frame["columns"]), map(list, zip(*frame["data"], strict=True)), strict=False))


def _rows(table: dict[str, Any], file: str) -> dict[str, dict[str, Any]]:
    frame = _unwrap(table)
    if "features" in frame:  # A table that geopandas wrote.
        return {cell_text(feature["id"]): dict(feature["properties"]) for feature in frame["features"]}
    if "data" in frame and "columns" in frame:
        check_shape(len(frame["data"]), len(frame["columns"]), file)
        pairs = zip(frame["index"], frame["data"], strict=True)
        headings = [str(heading) for heading in frame["columns"]]
        rows = {cell_text(index): dict(zip(headings, cells, strict=True)) for index, cells in pairs}
        if len(rows) < len(frame["data"]) and "bus" in "".join(headings):
            raise ValueError("a table has one index twice")
        return rows
    rows = {}
    for column, cells in frame.items():
        for index, value in cells.items():
            rows.setdefault(index, {})[column] = value
    return rows
