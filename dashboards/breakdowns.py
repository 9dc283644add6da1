"""The total risk taken apart: by cause, by kind of equipment, and by probability and consequence."""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import pandas as pd

from gridrisk.dashboards.wording import figure
from gridrisk.results import Run
from gridrisk.results.shared_fields import CLASSES

BANDS = 5
_BAND_STEPS = ((1, 2, 5), (1, 3), (1,))


@dataclass(frozen=True)
class Matrix:
    """Assets by failure rate (rows, rarest first) and cost of one failure (columns, cheapest first).

    `cells` gives each asset's row × BANDS + column, or −1 if it never fails or carries no risk.
    """

    cells: np.ndarray
    rate_labels: tuple[str, ...]
    cost_labels: tuple[str, ...]


def risk_by_class(run: Run) -> dict[str, float]:
    """Money a year by the way in which supply is lost, with repairs; it adds up to the system's risk."""
    loads, system = run.tables["load_points"], run.summary["system"]
    cost_per_hour = loads["load_mw"] * loads["cost_per_mwh"]
    parts = {
        label: float((loads[f"{name}_hours_per_year"] * cost_per_hour).sum())
        for name, label in CLASSES.items()
    }
    parts["Assets not in the network"] = system["risk_outside_network"]
    parts["Cost of the repairs"] = system["repair_risk"]
    return _largest_first(parts)


def risk_by_origin(run: Run) -> dict[str, float]:
    """Money a year by what makes equipment fail: each asset's share, split as its failure rate is.

    Wear and lightning count only where modelled: a type's typical share says nothing about this grid.
    """
    assets = run.tables["assets"]
    wear, lightning, whole = (assets[f"{part}_rate_per_year"] for part in ("wear", "lightning", "failure"))
    per_part = (assets["risk_share"] / whole).where(whole > 0, 0.0)
    parts = {
        "Wear": float((per_part * wear)[assets["wear_out_probability"].notna()].sum()),
        "Lightning": float((per_part * lightning)[assets["lightning_sustained_per_year"].notna()].sum()),
    }
    parts["Other, or not modelled"] = run.summary["system"]["risk"] - sum(parts.values())
    return _largest_first(parts)


def risk_matrix(assets: pd.DataFrame) -> Matrix:
    """Sort the assets into bands of failure rate, and of risk over failure rate."""
    rate, risk = assets["failure_rate_per_year"].to_numpy(float), assets["risk"].to_numpy(float)
    placed = (rate > 0) & (risk > 0)
    cells = np.full(len(assets), -1)
    if not placed.any():
        return Matrix(cells, (), ())
    rate, risk = rate[placed], risk[placed]
    rate_edges, cost_edges = _edges(rate, risk), _edges(risk / rate, risk)
    cells[placed] = np.digitize(rate, rate_edges) * BANDS + np.digitize(risk / rate, cost_edges)
    return Matrix(cells, _labels(rate_edges), _labels(cost_edges))


def _edges(values: np.ndarray, risk: np.ndarray) -> list[float]:
    """The closest round numbers whose bands span the values, but for 2 % of the risk at each end."""
    low, high = np.quantile(values, [0.02, 0.98], weights=risk, method="inverted_cdf")
    power = math.floor(math.log10(high))
    for steps in _BAND_STEPS:
        rounds = [
            float(f"{step}e{exponent}") for exponent in range(power - BANDS, power + 1) for step in steps
        ]
        edges = [edge for edge in rounds if edge <= high][-BANDS:]
        if edges[0] <= low:
            break
    return edges[1:]


def _labels(edges: list[float]) -> tuple[str, ...]:
    names = [_short(edge) for edge in edges]
    return (
        f"Under {names[0]}",
        *(f"{low} to {high}" for low, high in pairwise(names)),
        f"{names[-1]} or more",
    )


def _short(amount: float) -> str:
    for size, letter in ((1e9, "bn"), (1e6, "M"), (1e3, "k")):
        if amount >= size:
            return figure(amount / size) + letter
    return figure(amount)


def _largest_first(parts: dict[str, float]) -> dict[str, float]:
    noise = 1e-12 * sum(map(abs, parts.values()))
    return {name: value for name, value in sorted(parts.items(), key=lambda p: -p[1]) if abs(value) > noise}
