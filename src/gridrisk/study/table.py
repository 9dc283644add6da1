"""A table while it is being read: equally long arrays by column name, which say where each row came from."""

from collections.abc import Callable, Sequence
from typing import Any, Literal

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from gridrisk.base.arrays import Flags
from gridrisk.problems import MOST_OF_A_KIND, Problem, more_of_a_kind, warning
from gridrisk.study.columns import COLUMNS, Column

Array = NDArray[Any]
Table = dict[str, Array]

EXTRA = "extra."


def blank(column: Column, length: int) -> Array:
    """A column of empty cells: "" for text, NaT for dates, and NaN for numbers and unfilled flags."""
    if column.kind in ("text", "key", "choice", "grade"):
        return empty_texts(length)
    return (
        np.full(length, "NaT", dtype="datetime64[ns]") if column.kind == "date" else np.full(length, np.nan)
    )


def empty_texts(length: int) -> Array:
    """So many "". `np.full` would convert the text once for each."""
    return np.array([""], dtype=object).repeat(length)


def is_blank(values: Array) -> Flags:
    """Which cells are empty."""
    empty: Flags = values == "" if values.dtype == object else np.isnan(values)
    return empty


def blank_table(name: str, length: int = 0) -> Table:
    """Every declared column, empty. `refused` lists, between spaces, a row's unreadable columns."""
    table = {column.name: blank(column, length) for column in COLUMNS[name].values()}
    table |= {text: empty_texts(length) for text in ("file", "refused")}
    table["row"] = np.zeros(length, dtype=np.int64)
    if name == "outages":
        table["end_unknown"] = np.zeros(length, dtype=bool)
    return table


def size(table: Table) -> int:
    """The number of rows."""
    return len(table["row"])


def take(table: Table, rows: Array) -> Table:
    """The rows at these positions, or where this mask holds."""
    if rows.dtype == bool and rows.all():
        return dict(table)
    return {name: values[rows] for name, values in table.items()}


def stack(tables: Sequence[Table]) -> Table:
    """One table below another. An unknown column that only some have is empty in the others."""
    if len(tables) == 1:
        return tables[0]
    names = dict.fromkeys(name for table in tables for name in table)
    return {
        name: np.concatenate([table.get(name, np.full(size(table), "", dtype=object)) for table in tables])
        for name in names
    }


def sort_by_id(table: Table) -> Table:
    """The rows in an order that does not depend on the order in the files."""
    keys = table["id"].tolist()
    if "start" in table:
        columns = [table[name].astype(str).tolist() for name in COLUMNS["outages"] if name != "id"]
        keys = list(zip(keys, *columns, strict=True))
    elif "date" in table:
        keys = list(zip(keys, table["date"].astype(np.int64).tolist(), strict=True))
    return take(table, np.array(sorted(range(len(keys)), key=keys.__getitem__), dtype=np.int64))


def among(values: Array, wanted: Array | Sequence[str]) -> Flags:
    """Which texts are among the wanted ones, in linear time."""
    return pd.Series(values, dtype=object, copy=False).isin(wanted).to_numpy(dtype=bool, copy=True)


def missing(table: Table, column: str) -> Flags:
    """Where the cell is empty, and not merely unreadable and already reported."""
    empty = is_blank(table[column])
    for position in np.flatnonzero(empty & (table["refused"] != "")):
        empty[position] = f" {column} " not in table["refused"][position]
    return empty


def report(
    table: Table,
    where: Flags,
    code: str,
    column: str,
    message: str | Callable[[int], str],
    severity: Literal["error", "warning"] = "error",
) -> list[Problem]:
    """A problem for each marked row. Many of a kind end in a count."""
    positions = np.flatnonzero(where).tolist()
    shown = positions[:MOST_OF_A_KIND]
    problems = []
    for position in shown:
        text = message if isinstance(message, str) else message(position)
        name = table["id"][position]
        text += f" ({name[:80]})" if name and column != "id" else ""
        problems.append(
            Problem(code, text, table["file"][position], int(table["row"][position]), column, severity)
        )
    if len(shown) < len(positions):
        problems.append(more_of_a_kind(problems[-1], len(positions) - len(shown)))
    return problems


def warn_of_rows(code: str, rows: pd.DataFrame, column: str, what: str) -> Problem:
    """One warning for all these rows, which names the first few and is placed at the first."""
    first = rows.iloc[0]
    names = ", ".join(rows["id"].iloc[:3]) + (f" and {len(rows) - 3} more" if len(rows) > 3 else "")
    row = int(first["row"]) if "row" in rows else None
    return warning(code, f"{names}: {what}", first.get("file", ""), row, column)


def to_frame(table: Table) -> pd.DataFrame:
    """The table for users: text keeps the object dtype in every version of pandas."""
    names = [name for name in table if name not in ("refused", "end_unknown") and not name.startswith(EXTRA)]
    names += sorted(name for name in table if name.startswith(EXTRA))
    columns = {name: pd.Series(table[name], dtype=table[name].dtype) for name in names}
    return pd.DataFrame(columns)
