"""The edits that were made to a study's tables between two runs."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from gridrisk.results.declared.registers import TYPED_TABLES
from gridrisk.study import Study
from gridrisk.study.columns import COLUMNS, LOGS
from gridrisk.study.table import is_blank

Edit = dict[str, Any]
# The columns that tell which row is which, each with its key in an edit.
_KEYS = {"id": "id", "start": "start", "date": "start"}


def typed_tables(study: Study) -> dict[str, pd.DataFrame]:
    """The tables as they were typed, with nothing derived or filled in, and without their empty columns."""
    tables = {}
    for name in TYPED_TABLES:
        entered = study.entered.tables[name]
        table = pd.DataFrame(
            {
                column.name: pd.Series(
                    entered[column.name], dtype="boolean" if column.kind == "flag" else None
                )
                for column in COLUMNS[name].values()
                if column.name in _KEYS or not is_blank(entered[column.name]).all()
            }
        )
        # A retired row may share its id with the row that replaced it.
        if name not in LOGS and not table["id"].is_unique:
            table = table.sort_values(list(table.columns), ignore_index=True)
        tables[f"typed_{name}"] = table
    return tables


def list_edits(
    before: Mapping[str, pd.DataFrame], after: Mapping[str, pd.DataFrame], most: int
) -> tuple[list[Edit], int]:
    """Rows added or removed and cells changed, at most `most` of each table; and how many there are."""
    listed, count = [], 0
    for name in TYPED_TABLES:
        if (key := f"typed_{name}") in before and key in after:
            edits, found = _edits_of_table(before[key], after[key], most)
            listed += [{"table": name} | edit for edit in edits[:most]]
            count += found
    return listed, count


def _edits_of_table(before: pd.DataFrame, after: pd.DataFrame, most: int) -> tuple[list[Edit], int]:
    keys = [key for key in _KEYS if key in after]
    columns = after.columns.union(before.columns, sort=False)
    before, after = before.reindex(columns=columns), after.reindex(columns=columns)
    old_rows = _matching_rows(before[keys], after[keys])
    added, removed = after[old_rows < 0], before[~np.isin(np.arange(len(before)), old_rows)]
    edits = [
        _row(row) | {"change": change}
        for change, rows in (("added", added), ("removed", removed))
        for row in rows[keys].head(most).to_dict("records")
    ]
    count = len(added) + len(removed)
    if count or (np.diff(old_rows) < 0).any():
        before, after = before.take(old_rows[old_rows >= 0]), after[old_rows >= 0]
    for column in columns.drop(keys):
        differing = _differing(before[column], after[column])
        count += len(differing)
        for at in differing[:most]:
            values = {"before": _plain(before[column].iloc[at]), "after": _plain(after[column].iloc[at])}
            row = _row({key: after[key].iloc[at] for key in keys})
            edits.append(row | {"change": "changed", "column": column} | values)
    return edits, count


def _matching_rows(before: pd.DataFrame, after: pd.DataFrame) -> np.ndarray:
    """For each row of `after`, the row of `before` with its keys, or -1. Repeated keys pair up in order."""
    if before.equals(after):
        return np.arange(len(after))
    old, new = (keys.assign(repeat=keys.groupby(list(keys.columns)).cumcount()) for keys in (before, after))
    return pd.MultiIndex.from_frame(old).get_indexer(pd.MultiIndex.from_frame(new))


def _differing(old: pd.Series, new: pd.Series) -> np.ndarray:
    """The positions at which two equally long columns differ. Two empty cells are alike."""
    if old.array.equals(new.array):
        return np.zeros(0, np.intp)
    return np.flatnonzero(_filled(old) != _filled(new))


def _filled(column: pd.Series) -> np.ndarray:
    return np.where(column.isna(), "", column.to_numpy(object))


def _row(keys: Mapping[Any, Any]) -> Edit:
    return {_KEYS[key]: _plain(value) or "" for key, value in keys.items()}


def _plain(value: Any) -> Any:
    if pd.isna(value):
        return None
    if isinstance(value, pd.Timestamp):
        return value.isoformat(" ").removesuffix(":00").removesuffix(" 00:00")
    return value.item() if isinstance(value, np.generic) else value
