"""How well daily predictions matched the log."""

import math

import numpy as np
import pandas as pd
from scipy.special import xlogy

from gridrisk.base.arrays import Flags, Floats
from gridrisk.base.units import DAYS_PER_YEAR

_WORST_SHARE = 0.02
_NEWTON_STEPS = 25


def score_days(days: pd.DataFrame) -> dict[str, float]:
    """The scores of a table with `recorded`, `predicted`, `low`, `high` and `climatology`."""
    recorded, predicted = days["recorded"].to_numpy(float), days["predicted"].to_numpy(float)
    worst = (recorded >= np.quantile(recorded, 1 - _WORST_SHARE)) & (recorded > recorded.min())
    rival = _deviance(recorded, days["climatology"].to_numpy(float))
    return {
        "deviance_explained": 1 - _deviance(recorded, predicted) / rival if rival else math.nan,
        "worst_days_auc": _area_under_roc(predicted, worst),
        "worst_days_size": float(predicted[worst].sum() / recorded[worst].sum()) if worst.any() else math.nan,
        "inside_share": float(days["recorded"].between(days["low"], days["high"]).mean()),
    }


def climatology(faults: "pd.Series[float]", levels: "pd.Series[float]", fitted: pd.DatetimeIndex) -> Floats:
    """The rival without weather: the level times a yearly wave, by Poisson regression on `fitted` days."""
    angle = 2 * np.pi * pd.DatetimeIndex(faults.index).dayofyear.to_numpy() / DAYS_PER_YEAR
    terms = np.column_stack([np.ones(len(angle)), np.sin(angle), np.cos(angle)])
    known, weights = faults.index.isin(fitted), np.zeros(3)
    own, counts, level = terms[known], faults.to_numpy(float)[known], levels.to_numpy(float)[known]
    for _ in range(_NEWTON_STEPS):  # A unit normal prior keeps a short log from giving a wild wave.
        mean = level * np.exp(own @ weights)
        step = np.linalg.solve((own.T * mean) @ own + np.eye(3), own.T @ (counts - mean) - weights)
        weights += step.clip(-1, 1)
    return np.asarray(levels.to_numpy(float) * np.exp(terms @ weights))


def _deviance(recorded: Floats, predicted: Floats) -> float:
    mean = np.maximum(predicted, 1e-12)
    return float(2 * (xlogy(recorded, recorded / mean) - recorded + mean).sum())


def _area_under_roc(predicted: Floats, worst: Flags) -> float:
    """The chance that one of the worst days was predicted higher than another day."""
    count, others = int(worst.sum()), int((~worst).sum())
    if not count:
        return math.nan
    return float((pd.Series(predicted).rank()[worst].sum() - count * (count + 1) / 2) / (count * others))
