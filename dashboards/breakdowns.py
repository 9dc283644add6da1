"""The total risk taken apart: by cause, by kind of equipment, and by probability and consequence."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from gridrisk.dashboards.wording import CLASSES, figure
from gridrisk.results import Run

BANDS = 5
_RATE_EDGES_PER_YEAR = (0.001, 0.01, 0.1, 1.0)
_RATE_LABELS = ("Under 0.001", "0.001 to 0.01", "0.01 to 0.1", "0.1 to 1", "1 or more")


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
    """Money a year by what makes equipment fail: each asset's share, split as its failure rate is."""
    assets = run.tables["assets"]
    wear = assets["wear_share"] * assets["wear_multiplier"]
    lightning = assets["lightning_share"] * assets["lightning_multiplier"]
    other = 1 - assets["wear_share"] - assets["lightning_share"]
    whole = wear + lightning + other
    per_part = (assets["risk_share"] / whole).where(whole > 0, 0.0)
    parts = {"Wear": float((per_part * wear).sum()), "Lightning": float((per_part * lightning).sum())}
    parts["Other faults"] = float(assets["risk_share"].sum()) - sum(parts.values())
    parts["Not attributed"] = run.summary["system"]["unattributed_risk"]
    return _largest_first(parts)


def risk_matrix(assets: pd.DataFrame) -> Matrix:
    """Sort the assets into bands a factor of ten wide; the last band of cost holds the dearest failure."""
    rate, risk = assets["failure_rate_per_year"].to_numpy(float), assets["risk"].to_numpy(float)
    placed = (rate > 0) & (risk > 0)
    cost = np.divide(risk, rate, out=np.zeros_like(risk), where=placed)
    top = int(np.floor(np.log10(cost.max()))) if placed.any() else BANDS
    edges = 10.0 ** np.arange(top - BANDS + 2, top + 1)
    cells = np.digitize(rate, _RATE_EDGES_PER_YEAR) * BANDS + np.digitize(cost, edges)
    names = [_short(edge) for edge in edges]
    between = (f"{low} to {high}" for low, high in zip(names, names[1:], strict=False))
    cost_labels = (f"Under {names[0]}", *between, f"{names[-1]} or more")
    return Matrix(np.where(placed, cells, -1), _RATE_LABELS, cost_labels)


def _short(amount: float) -> str:
    for size, letter in ((1e9, "bn"), (1e6, "M"), (1e3, "k")):
        if amount >= size:
            return figure(amount / size) + letter
    return figure(amount)


def _largest_first(parts: dict[str, float]) -> dict[str, float]:
    noise = 1e-12 * sum(map(abs, parts.values()))
    return {name: value for name, value in sorted(parts.items(), key=lambda p: -p[1]) if abs(value) > noise}
