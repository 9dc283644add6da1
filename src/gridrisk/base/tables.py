"""Finding rows by their ids, and joining tables."""

import numpy as np
import pandas as pd

from gridrisk.base.arrays import Indices


def rows_of(ids: "pd.Series[str]", known: "pd.Series[str]") -> Indices:
    """Where each id stands among the `known`, or -1. Known ids must not repeat."""
    index, wanted = pd.Index(known, dtype=object), pd.Index(ids, dtype=object)
    return np.arange(len(index)) if index.equals(wanted) else index.get_indexer(wanted)


def rows_of_kind(table: pd.DataFrame, kind: str, ids: "pd.Series[str]") -> Indices:
    """Where these ids stand among a table's rows of that `kind`, or -1."""
    rows = np.flatnonzero(table["kind"].to_numpy() == kind)
    return np.append(rows, -1)[rows_of(ids, table["id"].iloc[rows])]


def joined_by_id(table: pd.DataFrame, *others: pd.DataFrame) -> pd.DataFrame:
    """The table with the columns of the others, blank where they lack its `id`. `join` is much slower."""
    aligned = [other.set_index("id").reindex(table["id"]).set_axis(table.index) for other in others]
    return pd.concat([table, *aligned], axis=1, verify_integrity=True)


def stacked(tables: list[pd.DataFrame]) -> pd.DataFrame:
    """One below the other. Empty tables are left out, so that they change no column's type."""
    return pd.concat([table for table in tables if len(table)] or tables[:1], ignore_index=True)
