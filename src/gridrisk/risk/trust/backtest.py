"""Fitting to the earlier part of the outage log, and scoring the prediction on the later part."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date, timedelta
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import gammaincinv

from gridrisk.base.units import DAYS_PER_YEAR
from gridrisk.problems import InputError, Problem
from gridrisk.record import Log, daily_faults, read_log
from gridrisk.record.log import warn_of_gaps
from gridrisk.record.naming import LEVELS
from gridrisk.risk.calibration.evidence import gather_evidence
from gridrisk.risk.calibration.fitting import RatesOf, fit_failure_rates
from gridrisk.risk.trust.skill import score_rankings
from gridrisk.risk.trust.spread import WEEK_DAYS
from gridrisk.study import Study

_FEWEST_FAILURES = 20


@dataclass(frozen=True, eq=False)
class BackTest:
    """Plain values and tables by name; the study and log as they stood at the split; and the later log."""

    summary: dict[str, Any]
    tables: dict[str, pd.DataFrame]
    warnings: tuple[Problem, ...]
    study_at_split: Study
    earlier: Log
    later: Log


def usual_split(log: Log) -> date | None:
    """The New Year's Day nearest to two thirds of the log that leaves about a year on both sides.

    None if there is no such day, or if either side has too few failures to judge by.
    """
    days, began = log.window.days, log.failures["began"]
    candidates = []
    for year in range(log.window.first_day.year + 1, log.window.last_day.year + 1):
        days_before, failures_before = (days.year < year).sum(), (began.dt.year < year).sum()
        long_enough = min(days_before, len(days) - days_before) >= 0.9 * DAYS_PER_YEAR
        if long_enough and min(failures_before, len(began) - failures_before) >= _FEWEST_FAILURES:
            candidates.append((abs(days_before / len(days) - 2 / 3), date(year, 1, 1)))
    return min(candidates)[1] if candidates else None


def back_test(study: Study, log: Log, split: date, rates_of: RatesOf) -> BackTest:
    """Calibrate on the log before `split`, and compare that with the log from `split` on."""
    if not log.window.first_day < split <= log.window.last_day:
        message = f"the split must lie within the log, from {log.window.first_day} to {log.window.last_day}"
        raise InputError(Problem("bad-split", message, "outages"))
    later = replace(log, window=log.window.part(split, log.window.last_day))
    if not later.window.years or not (log.failures["began"] < pd.Timestamp(split)).any():
        message = f"the log needs failures before {split}, and logged days from then on"
        raise InputError(Problem("bad-split", message, "outages"))
    before = _as_it_stood(study, split)
    earlier = read_log(before)
    fit = fit_failure_rates(before, earlier, rates_of)

    rated, register = fit.fleet.rated, fit.fleet.rate_per_year
    weight = np.maximum(register, 1e-12)  # An asset with a rate of 0 still has the failures that name it.
    past, recorded = gather_evidence(rated, earlier), gather_evidence(rated, later)
    assets = rated[["id", "type", "length_km"]].assign(
        register_per_year=register,
        predicted_per_year=fit.rates.rate_per_year,
        earlier=past.shared(weight, LEVELS).round(9),
        recorded=recorded.shared(weight, LEVELS).round(9),
    )
    confidence = study.settings.calibration.confidence
    skill, tables = score_rankings(assets, past, recorded, confidence)
    total = _score_total(assets, earlier, later, confidence)
    summary = {
        "split": str(split),
        "confidence": confidence,
        "invented": study.settings.log.invented,
        "earlier": earlier.window.describe(),
        "later": later.window.describe(),
        "total": total,
        **skill,
        "notes": list(_notes(study, later, total)),
    }
    warnings = (
        *(found for found in fit.warnings if found.code != "inferred-window"),
        *warn_of_gaps(later.window),
    )
    return BackTest(summary, tables | {"backtest_assets": assets}, warnings, before, earlier, later)


def _as_it_stood(study: Study, split: date) -> Study:
    """The study on the eve of the split: with the ages of that day, and no later outage or inspection."""
    eve, midnight, equipment = split - timedelta(1), pd.Timestamp(split), study.equipment
    inspected = equipment["condition_date"] < midnight
    calibration = study.settings.calibration.model_copy(update={"last_day": eve})
    return replace(
        study,
        as_of=eve,
        settings=study.settings.model_copy(update={"calibration": calibration}),
        outages=study.outages[study.outages["start"] < midnight].reset_index(drop=True),
        equipment=equipment.assign(
            condition=equipment["condition"].where(inspected, ""),
            condition_date=equipment["condition_date"].where(inspected),
        ),
        retired=study.retired.assign(
            retired_date=study.retired["retired_date"].where(lambda day: day < midnight)
        ),
        oil_tests=study.oil_tests[study.oil_tests["date"] < midnight],
    )


def _score_total(assets: pd.DataFrame, earlier: Log, later: Log, confidence: float) -> dict[str, Any]:
    """The predicted failures with their interval, and the recorded ones.

    The interval holds chance in both periods, widened as far as the earlier weeks show failures to bunch.
    """
    predicted, recorded = float(assets["predicted_per_year"].sum() * later.window.years), len(later.failures)
    daily = daily_faults(earlier).dropna().to_numpy()
    weekly = daily[: len(daily) // WEEK_DAYS * WEEK_DAYS].reshape(-1, WEEK_DAYS).sum(axis=1)
    bunching = max(weekly.var(ddof=1) / weekly.mean(), 1.0) if len(weekly) > 1 and weekly.any() else 1.0
    variance = bunching * (1 + predicted / max(len(earlier.failures), 1))
    low, high = variance * gammaincinv(predicted / variance, (1 + np.array([-1, 1]) * confidence) / 2)
    return {
        "predicted": predicted,
        "low": float(low),
        "high": float(high),
        "recorded": recorded,
        "predicted_over_recorded": predicted / recorded if recorded else math.nan,
        "inside": bool(np.floor(low) <= recorded <= np.ceil(high)),
        "uncalibrated": float(assets["register_per_year"].sum() * later.window.years),
    }


def _notes(study: Study, later: Log, total: dict[str, Any]) -> Iterator[str]:
    yield "The prediction has the ages and dated conditions of the split, and today's network and climate."
    if not total["inside"]:
        yield "The later failures lie outside the predicted interval: their level changed beyond chance."
    if later.window.years < 0.9:
        yield "The later period is shorter than a year, and the prediction knows no seasons."
    if later.window.inferred:
        yield "The log's period is inferred. Set calibration.first_day and last_day if you know it."
    if study.settings.wear.lives:
        yield "The lives under [wear.lives] are used as they stand, unless the earlier log gives others."
