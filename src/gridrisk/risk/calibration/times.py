"""Repair and switching times, from how long the log's failures lasted."""

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from gridrisk.base.arrays import Flags, Floats
from gridrisk.problems import Problem, warning
from gridrisk.record import Log
from gridrisk.record.naming import ITEM
from gridrisk.risk.calibration.fleet import Fleet
from gridrisk.risk.calibration.gamma import Estimate

SWITCHING = "switching"

_FEWEST_TO_ADOPT = 5
_PRIOR_DEVIATION = 1.0
"""Of the logarithm of a factor: two register times in three lie within a factor of e."""
_MOST_OVER_USUAL = 200
_MOST_STEPS, _TOLERANCE = 200, 1e-9


def fit_times(
    fleet: Fleet, rate_per_year: Floats, waits: Flags, log: Log, confidence: float
) -> tuple[pd.DataFrame, list[Problem]]:
    """A factor on the repair time of each type, and one on the time to switch by hand; and warnings.

    `waits` marks the assets after whose failure some customers wait for the repair. For those, a log of
    interruptions shows the repair time, and for the others the switching time. A row that names an asset
    shows its repair time, unless all its customers were out to the end though none had to wait.
    In a failure that was restored in steps, the last step but one shows the switching time too.
    """
    rated, place = fleet.rated, fleet.evidence.place_of_failure
    failures = log.failures.join(_restoration_hours(log), on="failure")[place >= 0]
    weight = rate_per_year * (rated["model"] == "").to_numpy()
    repair = fleet.by_type_column(rated["repair_hours"].to_numpy(float))
    switching = rated[["switching_hours", "repair_hours"]].min(axis=1).to_numpy(float)

    def mean_hours(by_repair: Flags) -> Floats:
        """By failure and factor, its part of the mean time, over the assets that may have failed."""
        hours = np.column_stack([repair * by_repair[:, None], switching * ~by_repair])
        by_place = fleet.evidence.members.total(np.nan_to_num(hours) * weight[:, None])
        return np.asarray(by_place / np.maximum(fleet.evidence.members.total(weight), 1e-300)[:, None])[
            place[place >= 0]
        ]

    out_to_end = failures["customer_minutes"] >= 0.99 * failures["customers"] * failures["minutes"]
    of_customers = (failures["names"] != ITEM) | ((failures["customers"] > 0) & out_to_end)
    everything = np.ones(len(rated), bool)
    whole = np.where(of_customers.to_numpy()[:, None], mean_hours(waits), mean_hours(everything))
    stepwise = whole[:, -1] < 0.5 * whole.sum(axis=1)
    expected = np.vstack([whole, mean_hours(~everything)[stepwise]])
    observed = np.concatenate([failures["hours"], failures["step_hours"][stepwise]])
    ratio = observed / np.where(expected.any(axis=1), expected.sum(axis=1), np.nan)
    usable = ratio > 0
    if not usable.any():
        return pd.DataFrame(), []
    absurd = ratio > _MOST_OVER_USUAL * max(np.median(ratio[usable]), 1)
    warnings = [
        warning(
            "absurd-duration",
            f"makes it last {hours:,.0f} hours; no time is fitted to that",
            file,
            row,
            "end",
        )
        for hours, file, row in failures[absurd[: len(failures)]][["hours", "file", "row"]].itertuples(
            index=False
        )
    ]
    factor, count = _fit_factors(observed[usable & ~absurd], expected[usable & ~absurd], confidence)
    register = np.append(weight @ np.nan_to_num(repair), weight @ np.nan_to_num(switching))
    register_hours = register / np.maximum(np.append(fleet.of_type.total(weight), weight.sum()), 1e-300)
    table = pd.DataFrame(
        {
            "time": pd.Series([*fleet.types, SWITCHING], dtype=object),
            "outages": count,
            "register_hours": register_hours,
            **factor.columns("factor"),
            **factor.columns("hours", register_hours),
        }
    )
    return table[count >= _FEWEST_TO_ADOPT - 1e-9].reset_index(drop=True), warnings


def _restoration_hours(log: Log) -> pd.DataFrame:
    """By failure that is over and has times of day: the `hours` to its end, and to the step before that."""
    rows = log.rows
    midnights = (rows["start"] == rows["start"].dt.normalize()) & (rows["end"] == rows["end"].dt.normalize())
    untimed = (rows["minutes"].isna() | midnights).groupby(rows["failure"]).transform("any")
    hours = ((rows["end"] - rows["began"]).dt.total_seconds() / 3600).mask(untimed)
    last = hours.groupby(rows["failure"]).transform("max")
    step_hours = hours.where((hours < last) & (rows["customers"] > 0) & (rows["minutes"] > 10))
    return pd.DataFrame({"hours": hours, "step_hours": step_hours}).groupby(rows["failure"]).max()


def _fit_factors(observed: Floats, expected: Floats, confidence: float) -> tuple[Estimate, Floats]:
    """Factors τ such that each duration has the mean `expected @ τ`, and how many durations bear on each.

    This is a gamma regression by Fisher scoring, with a normal prior on ln τ. It assumes only that the
    scatter of a duration is proportional to its mean.
    """
    logs, prior = np.zeros(expected.shape[1]), np.eye(expected.shape[1]) / _PRIOR_DEVIATION**2
    for _ in range(_MOST_STEPS):
        mean = expected @ np.exp(logs)
        shares, residuals = expected * np.exp(logs) / mean[:, None], observed / mean - 1
        dispersion = (residuals @ residuals + 1) / len(observed)
        covariance = np.linalg.inv(shares.T @ shares / dispersion + prior)
        step = covariance @ (shares.T @ residuals / dispersion - prior @ logs)
        logs += step / max(np.abs(step).max(), 1)
        if np.abs(step).max() < _TOLERANCE:
            break
    count = shares.sum(axis=0)
    margin = stdtrit(np.maximum(count - 1, 1), (1 + confidence) / 2) * np.sqrt(np.diag(covariance))
    return Estimate(np.exp(logs), np.exp(logs - margin), np.exp(logs + margin)), count
