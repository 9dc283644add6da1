"""How well a ranking of assets, zones or feeders finds the failures that came later."""

from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtri

from gridrisk.base.arrays import Floats
from gridrisk.record.naming import DEVICE, FEEDER, ITEM, LEVELS
from gridrisk.risk.calibration.evidence import Evidence

TOP = 0.1
BETTER, WORSE, NO_BETTER, TOO_FEW = "better", "worse", "no better", "too few failures"

_UNITS = {ITEM: "asset", DEVICE: "zone", FEEDER: "feeder"}
_FEWEST_FAILURES = 20
_POINTS = np.linspace(0, 1, 101)


def score_rankings(
    assets: pd.DataFrame, earlier: Evidence, later: Evidence, confidence: float
) -> tuple[dict[str, Any], dict[str, pd.DataFrame]]:
    """The share of the later failures on the top tenth, by the prediction and by three simpler rankings.

    The ranked units are the finest that most later rows name, since a failure that was shared out
    among assets by their rates cannot test those rates. With nothing to rank, there are no tables.
    """
    summary: dict[str, Any] = {"unit": None, "units": 0, "scored_failures": 0, "worst_km": None}
    reach = {level: LEVELS[: LEVELS.index(level) + 1] for level in _UNITS}
    most = later.failures.sum() / 2
    level = next(
        (each for each in _UNITS if later.failures[np.isin(later.level, reach[each])].sum() > most), ""
    )
    members, ones = later.members.only(np.flatnonzero(later.level == level)), np.ones(len(assets))
    failures = members.total(later.shared(ones, reach.get(level, ())))
    if len(failures) < 2 or not failures.any():
        return summary, {}

    length_km = members.total(
        assets["length_km"].where(assets["type"].isin(["line", "cable"])).fillna(0).to_numpy(float)
    )
    scores = {
        "prediction": members.total(assets["predicted_per_year"].to_numpy(float)),
        "length": length_km,
        "past counts": members.total(earlier.shared(ones, reach[level])),
        "register": members.total(assets["register_per_year"].to_numpy(float)),
    }
    if not length_km.any():
        del scores["length"]
    count, z = np.ones(len(failures)), float(ndtri((1 + confidence) / 2))
    tops = {name: top_part(score, count) for name, score in scores.items()}
    rows = [{"ranking": name, **_share(top, failures, z)} for name, top in tops.items()]
    for row in rows[1:]:
        row |= _gain(tops["prediction"] - tops[row["ranking"]], failures, z)
    curves = {name.replace(" ", "_"): _curve(score, failures) for name, score in scores.items()}
    summary |= {"unit": _UNITS[level], "units": len(failures), "scored_failures": round(failures.sum())}
    if failures[measured := length_km > 0].any():
        per_km = scores["prediction"][measured] / length_km[measured]
        summary["worst_km"] = _share(top_part(per_km, length_km[measured]), failures[measured], z)
    tables = {
        "backtest_scores": pd.DataFrame(rows).fillna({"verdict": ""}),
        "backtest_curves": pd.DataFrame({"share_of_units": _POINTS, **curves}),
    }
    return summary, tables


def top_part(score: Floats, size: Floats) -> Floats:
    """How much of each unit lies in the top tenth of all `size`. Units with equal scores share alike."""
    tier = _tiers(score)
    sizes = np.bincount(tier, size)
    return np.asarray(np.clip((TOP * size.sum() - np.cumsum(sizes) + sizes) / sizes, 0, 1)[tier])


def _tiers(score: Floats) -> np.ndarray:
    """0 for the highest score. Scores that differ only by rounding are equal."""
    return np.unique(-score.astype(np.float32), return_inverse=True)[1]


def _curve(score: Floats, failures: Floats) -> Floats:
    """The share of the failures on each top share of the units."""
    tier = _tiers(score)
    units, found = (np.append(0, np.cumsum(np.bincount(tier, part))) for part in (None, failures))
    return np.asarray(np.interp(_POINTS, units / units[-1], found / found[-1]))


def _mean_and_error(values: Floats, failures: Floats) -> tuple[float, float]:
    """The mean over the failures of their units' values, and its standard error.

    The error is that of drawing the units anew, with their failures. One failure more keeps it above 0.
    """
    mean = float(values @ failures / failures.sum())
    return mean, float(np.sqrt(((failures * (values - mean)) ** 2).sum() + 1) / failures.sum())


def _share(top: Floats, failures: Floats, z: float) -> dict[str, Any]:
    share, error = _mean_and_error(top, failures)
    return {
        "share": share,
        "share_low": max(share - z * error, 0.0),
        "share_high": min(share + z * error, 1.0),
    }


def _gain(difference: Floats, failures: Floats, z: float) -> dict[str, Any]:
    gain, error = _mean_and_error(difference, failures)
    low, high = max(gain - z * error, -1.0), min(gain + z * error, 1.0)
    verdict = BETTER if low > 0 else WORSE if high < 0 else NO_BETTER
    enough = failures.sum() >= _FEWEST_FAILURES
    return {"gain": gain, "gain_low": low, "gain_high": high, "verdict": verdict if enough else TOO_FEW}
