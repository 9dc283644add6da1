"""What the first page says. It is written into the HTML, so that it reads at once and without scripts."""

from collections.abc import Mapping, Sequence
from itertools import dropwhile
from typing import Any

import numpy as np
import pandas as pd

from gridrisk.dashboards.breakdowns import BANDS, Matrix, risk_by_class, risk_by_origin
from gridrisk.results import Run
from gridrisk.study.defaults import shipped_defaults

_TOP_ASSETS = 8
_TOP_SUBSTATIONS = 6
_TOP_FEEDERS = 8
_TOP_SECTIONS = 5
_SPARK_RUNS = 30
_TOP_MOVES = 3
_TOP_OVERLOADS = 3
_LEVEL_SHARES = np.array([0.01, 0.05, 0.25])
INDICES = {
    "risk": ("Risk", "¤ a year"),
    "eens_mwh": ("Energy not supplied", "MWh a year"),
    "saifi": ("SAIFI", "interruptions per customer a year"),
    "saidi_hours": ("SAIDI", "hours per customer a year"),
    "caidi_hours": ("CAIDI", "hours per interruption"),
}


def overview_of(run: Run, matrix: Matrix) -> dict[str, Any]:
    """The values of `templates/overview.html`."""
    assets = run.tables["assets"]
    return {
        "indices": [_index(run, key) for key in INDICES],
        "top_assets": assets.head(_TOP_ASSETS).query("risk > 0").to_dict("records"),
        "top_substations": run.tables["substations"].head(_TOP_SUBSTATIONS).to_dict("records"),
        "top_feeders": top_rows(run, "feeders", _TOP_FEEDERS),
        "top_sections": top_rows(run, "sections", _TOP_SECTIONS),
        "top_moves": _notable_moves(run)[:_TOP_MOVES],
        "above_rating": _above_rating(assets),
        "by_class": risk_by_class(run),
        "by_origin": risk_by_origin(run),
        "matrix": matrix,
        "matrix_rows": _matrix_rows(assets, matrix),
        "quality": quality_of(run),
    }


def top_rows(run: Run, table: str, count: int) -> list[dict[Any, Any]]:
    """The head of a ranking that runs of earlier releases lack."""
    return run.tables[table].head(count).to_dict("records") if table in run.tables else []


def quality_of(run: Run) -> dict[str, float]:
    """How much of the result rests on less than full data."""
    assets = run.tables["assets"]
    total = run.summary["system"]["risk"]
    on_defaults = float(assets["risk_share"][assets["uses_default"]].sum())
    prices = shipped_defaults(run.tables["defaults"], "cost_per_mwh")
    return {
        "assets": len(assets),
        "on_defaults": int(assets["uses_default"].sum()),
        "risk_on_defaults": on_defaults / total if total else 0.0,
        "loads_on_default_cost": int(prices["table"].eq("load_points").sum()),
        "assets_on_default_cost": int(prices["table"].eq("equipment").sum()),
        "outside_network": int((~assets["in_network"]).sum()),
        "without_wear": int(assets["wear_out_probability"].isna().sum()),
        "without_lightning": int(
            (assets["flash_density_per_km2_year"].isna() & assets["type"].eq("line")).sum()
        ),
        "warnings": len(run.tables["warnings"]),
    }


def has_customers(run: Run) -> bool:
    """Without customers on a network, the customer indices are not zero but unknown."""
    return bool(run.summary["system"]["customers"])


def _above_rating(assets: pd.DataFrame) -> dict[str, Any]:
    """How many assets are overloaded with everything in service, and the worst."""
    rows = assets[assets["overload_percent"] > 0]
    return {"count": len(rows), "worst": rows.nlargest(_TOP_OVERLOADS, "overload_percent").to_dict("records")}


def _notable_moves(run: Run) -> list[Mapping[str, Any]]:
    """Every asset ages by a day each night; that is no news."""
    moves = (run.summary.get("changes") or {}).get("assets", [])
    return [move for move in moves if move.get("notable", True)]


def _index(run: Run, key: str) -> dict[str, Any]:
    known = key in ("risk", "eens_mwh") or has_customers(run)
    value = run.summary["system"][key] if known else None
    changes = run.summary.get("changes")
    before = changes["system"].get(key, {}).get("before") if changes else None
    label, unit = INDICES[key]
    return {
        "key": key,
        "label": label,
        "unit": unit if known else "needs load points on a network",
        "value": value,
        "change": value / before - 1 if before and value is not None else None,
        "spark": _spark(run.summary.get("history", [])[-_SPARK_RUNS:], key) if known else "",
    }


def _spark(history: Sequence[Mapping[str, Any]], key: str) -> str:
    """Points of a line in a 60 × 20 box, which spans at least a tenth of the value: noise stays flat."""
    values = np.array([entry[key] for entry in history if entry.get(key) is not None], float)
    if len(values) < 3 or not values.any():
        return ""
    span = max(float(np.ptp(values)), 0.1 * float(values.max()))
    heights = 10 - 16 * (values - (values.max() + values.min()) / 2) / span
    return " ".join(f"{x:.1f},{y:.1f}" for x, y in zip(np.linspace(1, 59, len(values)), heights, strict=True))


def _matrix_rows(assets: pd.DataFrame, matrix: Matrix) -> list[dict[str, Any]]:
    """The rows from the most frequent down. A cell names its highest-ranked asset, and takes its colour."""
    cells, firsts, counts = np.unique(matrix.cells, return_index=True, return_counts=True)
    risks = assets["risk"].to_numpy()
    levels = np.digitize(risks[firsts], _LEVEL_SHARES * risks.max(initial=0.0))
    found = {
        int(cell): {"cell": int(cell), "count": int(size), "first": assets["id"].iloc[first], "level": level}
        for cell, first, size, level in zip(cells, firsts, counts, levels, strict=True)
    }
    rows = [
        {"label": label, "cells": [found.get(row * BANDS + column) for column in range(BANDS)]}
        for row, label in enumerate(matrix.rate_labels)
    ]
    return list(dropwhile(lambda row: not any(row["cells"]), rows))[::-1]
