"""Operations on wide tables that pandas would pay for with a copy of every column."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

MOST_LOOSE_COLUMNS = 70  # Joining columns into blocks is slow, but pandas warns of over 100 loose ones.


def with_columns(table: pd.DataFrame, **columns: Any) -> pd.DataFrame:
    """As `assign`, but the other columns are shared with `table`: write into neither."""
    table = table.copy(deep=False)
    for name, values in columns.items():
        table[name] = values
    return table


def only_columns(table: pd.DataFrame, names: list[str]) -> pd.DataFrame:
    """As `table[names]`, but the columns may be shared with `table`: write into neither."""
    return pd.DataFrame({name: table[name] for name in names}, copy=len(names) > MOST_LOOSE_COLUMNS)


def rows_of(ids: "pd.Series[str]", known: "pd.Series[str]") -> NDArray[np.intp]:
    """Where each id stands among the `known`, or -1. Known ids that repeat are an error."""
    return pd.Index(known, dtype=object).get_indexer(pd.Index(ids, dtype=object))


def rows_of_kind(table: pd.DataFrame, kind: str, ids: "pd.Series[str]") -> NDArray[np.intp]:
    """Where these ids stand among a table's rows of that `kind`, or -1."""
    rows = np.flatnonzero(table["kind"].to_numpy() == kind)
    return np.append(rows, -1)[rows_of(ids, table["id"].iloc[rows])]
