"""What changed between two runs: in the indices, in the rankings, and in the input."""

import contextlib
from collections.abc import Collection, Iterator, Mapping
from datetime import date
from pathlib import Path
from typing import Any

import pandas as pd

from gridrisk.problems import InputError
from gridrisk.results.edits import list_edits, typed_tables
from gridrisk.results.run import Run, read_summary, read_table
from gridrisk.results.store import Store
from gridrisk.settings import Settings
from gridrisk.study import parse_study

LISTED = 50
_FAIR_PART = 0.1
_NOTABLE_SHARE, _NEGLIGIBLE_SHARE = 0.01, 1e-4
_IDENTITY = ("run_id", "as_of", "version", "code_version")
_PLACES = {"feeders": "feeder", "zones": "zone"}
_FACTORS = {
    "register_rate_per_year": "register rate",
    "wear_multiplier": "wear multiplier",
    "lightning_multiplier": "lightning multiplier",
    "repair_hours": "repair hours",
    "customers_at_stake": "customers at stake",
}
_RANKING_COLUMNS = {
    *("id", "name", "type", "rank", "risk", "risk_caused", "load_at_stake_mw", "in_network", "reason"),
    *_FACTORS,
    *_PLACES.values(),
}


def open_for_comparison(folder: Path) -> Run:
    """The parts of a stored run that `compare` reads."""
    summary = read_summary(folder)
    rankings = ["assets", "substations", *(name for name in _PLACES if name in summary["tables"])]
    tables = {name: read_table(folder, name, _RANKING_COLUMNS) for name in rankings}
    typed = {name: read_table(folder, name) for name in summary["tables"] if name.startswith("typed_")}
    if not typed:  # Release 0.1.0 kept only the files. If they are refused today, no edits are listed.
        with contextlib.suppress(InputError):
            files = Store(folder.parents[1]).inputs(folder.name)
            typed = typed_tables(parse_study(files, date.fromisoformat(summary["as_of"])))
    return Run(summary, tables | typed)


def compare(before: Run, after: Run) -> dict[str, Any]:
    """The changes, as plain data. Each list holds at most `LISTED` of a kind; the counts are complete."""
    old, new = before.summary, after.summary
    cell_changes, cell_count = list_edits(before.tables, after.tables, LISTED)
    edited = {edit["id"] for edit in cell_changes if edit["table"] in ("equipment", "sources")}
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
        "assets": [_move(row, "risk") | {"why": _why(row)} for row in _largest_moves(assets, "risk", edited)],
        "substations": [_move(row, "risk_caused") for row in _largest_moves(substations, "risk_caused")],
        **{name: _moved_places(name, before, after, assets) for name in _PLACES},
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


def _moved_places(name: str, before: Run, after: Run, assets: pd.DataFrame) -> list[dict[str, Any]]:
    """The feeders or zones that moved most, each with its asset that did. Release 0.1.0 stored neither."""
    if name not in before.tables or name not in after.tables:
        return []
    old, new = (run.tables[name].assign(name="") for run in (before, after))
    places = _side_by_side(old, new, ["id"])
    moves = [_move(row, "risk_caused") for row in _largest_moves(places, "risk_caused")]
    place = assets[f"{_PLACES[name]}_after"].fillna(assets[f"{_PLACES[name]}_before"])
    size = (assets["risk_after"].fillna(0.0) - assets["risk_before"].fillna(0.0)).abs()
    chosen = (size > 0) & place.isin([move["id"] for move in moves])
    moved = assets[chosen].assign(place=place[chosen], size=size[chosen])
    leading = moved.sort_values(["size", "id"], ascending=[False, True]).drop_duplicates("place")
    reasons = {row["place"]: f"{row['id']}: {_why(row)}" for row in leading.to_dict("records")}
    return [move | {"why": reasons.get(move["id"], "its name or extent changed")} for move in moves]


def _single_point(assets: pd.DataFrame, side: str) -> "pd.Series[bool]":
    """The asset can fail, and its failure alone leaves load without any route until the repair."""
    strands = (assets[f"load_at_stake_mw_{side}"] > 0) | (assets[f"customers_at_stake_{side}"] > 0)
    return strands & (assets[f"register_rate_per_year_{side}"] > 0) & assets[f"in_network_{side}"].eq(True)


def _largest_moves(table: pd.DataFrame, column: str, edited: Collection[str] = ()) -> list[dict[Any, Any]]:
    """The notable moves, largest first, and then the others, such as a night's ageing.

    A move is notable if its row was edited, or if it is 1 % of its risk and 0.01 % of the highest risk.
    """
    old, new = (table[f"{column}_{side}"].fillna(0.0) for side in ("before", "after"))
    size, risk = (new - old).abs(), old.clip(lower=new)
    large = (size >= _NOTABLE_SHARE * risk) & (size >= _NEGLIGIBLE_SHARE * risk.max())
    moves = table[["id"]].assign(size=size, notable=large | table["id"].isin(edited))[size > 1e-9 * risk]
    listed = moves.sort_values(["notable", "size", "id"], ascending=[False, False, True]).head(LISTED)
    return table.loc[listed.index].assign(notable=listed["notable"]).to_dict("records")


def _move(row: Mapping[str, Any], column: str) -> dict[str, Any]:
    name = row["name_before"] if pd.isna(row["rank_after"]) else row["name_after"]
    move = {"id": row["id"], "name": name, "notable": row["notable"]}
    for side in ("before", "after"):
        present = pd.notna(row[f"rank_{side}"])
        move[f"rank_{side}"] = int(row[f"rank_{side}"]) if present else None
        move[f"risk_{side}"] = row[f"{column}_{side}"] if present else None
    return move


def _why(row: Mapping[Any, Any]) -> str:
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
    """A setting that the earlier release did not have counts as having had its default."""
    old, new = dict(_flattened(before)), dict(_flattened(after))
    old = {name: value for name, value in _flattened(Settings().model_dump(mode="json")) if name in new} | old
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
