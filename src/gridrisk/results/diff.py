"""What changed between two runs: in the indices, in the rankings, and in the input."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from gridrisk.results.run import Run, read_summary, read_table

LISTED = 50
_FAIR_PART = 0.1
_IDENTITY = ("run_id", "as_of", "version", "code_version")
_REGISTERS = ("equipment", "load_points", "sources", "substations")
_FACTORS = {
    "register_rate_per_year": "register rate",
    "wear_multiplier": "wear multiplier",
    "lightning_multiplier": "lightning multiplier",
    "repair_hours": "repair hours",
    "customers_at_stake": "customers at stake",
}
_RANKING_COLUMNS = {
    *("id", "type", "rank", "risk", "risk_caused", "load_at_stake_mw", "in_network", "reason"),
    *_FACTORS,
}


def open_for_comparison(folder: Path) -> Run:
    """The parts of a stored run that `compare` reads."""
    tables = {name: read_table(folder, name, _RANKING_COLUMNS) for name in ("assets", "substations")}
    tables |= {f"register_{name}": read_table(folder, f"register_{name}") for name in _REGISTERS}
    return Run(read_summary(folder), tables)


def compare(before: Run, after: Run) -> dict[str, Any]:
    """The changes, as plain data. Each list holds the largest `LISTED`; the counts are complete."""
    old, new = before.summary, after.summary
    cell_changes, cell_count = [], 0
    for name in _REGISTERS:
        listed, count = _changed_cells(name, *(run.tables[f"register_{name}"] for run in (before, after)))
        cell_changes += listed
        cell_count += count
    assets = _side_by_side(before.tables["assets"], after.tables["assets"], ["id", "type"])
    substations = _side_by_side(before.tables["substations"], after.tables["substations"], ["id"])
    exposed = assets[_single_point(assets, "after") & ~_single_point(assets, "before")]
    return {
        "before": {key: old[key] for key in _IDENTITY},
        "after": {key: new[key] for key in _IDENTITY},
        "system": {
            key: {"before": old["system"][key], "after": value}
            for key, value in new["system"].items()
            if key in old["system"]
        },
        "assets": [_move(row, "risk") | {"why": _why(row)} for row in _largest_moves(assets, "risk")],
        "substations": [_move(row, "risk_caused") for row in _largest_moves(substations, "risk_caused")],
        "new_single_points": [
            {"id": row["id"], "customers": row["customers_at_stake_after"], "reason": row["reason_after"]}
            for row in exposed.sort_values("rank_after").head(LISTED).to_dict("records")
        ],
        "new_single_point_count": len(exposed),
        "files": _changed_files(old["inputs"], new["inputs"]),
        "settings": _changed_settings(old["settings"], new["settings"]),
        "cells": cell_changes,
        "cell_count": cell_count,
    }


def _side_by_side(before: pd.DataFrame, after: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    """A row for each key of either table. The other columns end in `_before` or `_after`."""
    shared = sorted(_RANKING_COLUMNS.intersection(before, after))
    return before[shared].merge(after[shared], how="outer", on=keys, suffixes=("_before", "_after"))


def _single_point(assets: pd.DataFrame, side: str) -> "pd.Series[bool]":
    """The asset can fail, and its failure alone leaves load without any route until the repair."""
    strands = (assets[f"load_at_stake_mw_{side}"] > 0) | (assets[f"customers_at_stake_{side}"] > 0)
    return strands & (assets[f"register_rate_per_year_{side}"] > 0) & assets[f"in_network_{side}"].eq(True)


def _largest_moves(table: pd.DataFrame, column: str) -> list[dict[Any, Any]]:
    old, new = (table[f"{column}_{side}"].fillna(0.0) for side in ("before", "after"))
    size = (new - old).abs()
    largest = size[size > 1e-9 * np.maximum(old, new)].nlargest(LISTED, keep="all")
    moves = table.loc[largest.index].assign(size=largest)
    return moves.sort_values(["size", "id"], ascending=[False, True]).head(LISTED).to_dict("records")


def _move(row: Mapping[str, Any], column: str) -> dict[str, Any]:
    move = {"id": row["id"]}
    for side in ("before", "after"):
        present = pd.notna(row[f"rank_{side}"])
        move[f"rank_{side}"] = int(row[f"rank_{side}"]) if present else None
        move[f"risk_{side}"] = row[f"{column}_{side}"] if present else None
    return move


def _why(row: Mapping[str, Any]) -> str:
    if pd.isna(row["rank_before"]) or pd.isna(row["rank_after"]):
        return "new in the register" if pd.isna(row["rank_before"]) else "no longer in service"
    # Multipliers drift a little every day: name a factor only if it can explain a fair part of the move.
    least = _FAIR_PART * _relative_change(row["risk_before"], row["risk_after"])
    reasons = []
    for column, words in _FACTORS.items():
        old, new = row[f"{column}_before"], row[f"{column}_after"]
        if _relative_change(old, new) > least:
            digits = next(n for n in range(3, 18) if f"{old:.{n}g}" != f"{new:.{n}g}")
            reasons.append(f"{words} {_number(old, digits)} to {_number(new, digits)}")
    return ", ".join(reasons) or "not its own rates: loads, costs, ratings or other equipment changed"


def _relative_change(old: float, new: float) -> float:
    return abs(new - old) / max(old, new, 1e-300)


def _number(value: float, digits: int) -> str:
    return f"{value:,.0f}" if value == round(value) else f"{value:,.{digits}g}"


def _changed_files(old: Mapping[str, str], new: Mapping[str, str]) -> list[dict[str, str]]:
    return [
        {"file": name, "change": "added" if name not in old else "removed" if name not in new else "changed"}
        for name in sorted({*old, *new})
        if old.get(name) != new.get(name)
    ]


def _changed_settings(before: Mapping[str, Any], after: Mapping[str, Any]) -> list[dict[str, Any]]:
    old, new = dict(_flattened(before)), dict(_flattened(after))
    return [
        {"setting": name, "before": old.get(name), "after": new.get(name)}
        for name in sorted({*old, *new})
        if old.get(name) != new.get(name)
    ]


def _flattened(settings: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for name, value in settings.items():
        if isinstance(value, Mapping):
            yield from _flattened(value, f"{prefix}{name}.")
        else:
            yield f"{prefix}{name}", value


def _changed_cells(table: str, before: pd.DataFrame, after: pd.DataFrame) -> tuple[list[dict[str, Any]], int]:
    """Rows added and removed, and values changed, after defaults are filled in."""
    old_rows = pd.Index(before["id"]).get_indexer(pd.Index(after["id"]))
    added, removed = after["id"][old_rows < 0], before["id"][~before["id"].isin(after["id"])]
    changes: list[dict[str, Any]] = [
        {"table": table, "id": key, "change": change}
        for change, ids in (("added", added), ("removed", removed))
        for key in sorted(ids)[:LISTED]
    ]
    count = len(added) + len(removed)
    before, after = before.take(old_rows[old_rows >= 0]), after[old_rows >= 0]
    for column in before.columns.intersection(after.columns).drop("id"):
        rows = _differing(before[column], after[column])
        if not len(rows):
            continue
        count += len(rows)
        cells = (values.iloc[rows[:LISTED]] for values in (after["id"], before[column], after[column]))
        changes += [
            {"table": table, "id": key, "change": "changed", "column": column}
            | {"before": _plain(was), "after": _plain(now)}
            for key, was, now in zip(*cells, strict=True)
        ]
    return changes[:LISTED], count


def _differing(old: pd.Series, new: pd.Series) -> np.ndarray:
    """The positions at which two equally long columns differ. Two empty cells are alike."""
    if old.array.equals(new.array):
        return np.zeros(0, np.intp)
    had, has = old.notna().to_numpy(), new.notna().to_numpy()
    differs, both = had != has, had & has
    differs[both] = old[both].to_numpy() != new[both].to_numpy()
    return np.flatnonzero(differs)


def _plain(value: Any) -> Any:
    if pd.isna(value):
        return None
    return value.date().isoformat() if isinstance(value, pd.Timestamp) else value
