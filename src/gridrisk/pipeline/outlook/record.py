"""The outage log day by day: its present level, the curve that fits it, and the back-test of that curve."""

from datetime import date
from typing import NamedTuple

import numpy as np
import pandas as pd

from gridrisk.outlook.curve import Factor
from gridrisk.outlook.fitting import (
    LEVEL_DAYS,
    Territory,
    fit_curve,
    level_of,
    log_levels,
    recent_factors,
    territory_of,
)
from gridrisk.outlook.ranges import count_range
from gridrisk.outlook.scoring import climatology, score_days
from gridrisk.outlook.totals import DAYS_OF_RATES
from gridrisk.pipeline.climate import climate_of
from gridrisk.pipeline.decisions.answer import Answer
from gridrisk.pipeline.outlook.weather import sites_of, stations_of
from gridrisk.problems import InputError
from gridrisk.record import Log, daily_faults, read_log
from gridrisk.settings.outlook import Curve
from gridrisk.study import Study

_FEWEST_FAILURES, _FEWEST_DAYS, _OLDEST_LOG_DAYS = 100, 330, 730


class _History(NamedTuple):
    """The logged days that lie within the weather record, and have enough log before them for a level."""

    territory: Territory
    faults: "pd.Series[float]"
    levels: "pd.Series[float]"

    def fit(self, days: pd.DatetimeIndex) -> Curve | None:
        """The curve of these days; None if they have too little to improve on the shipped one."""
        if len(days) < _FEWEST_DAYS or self.faults[days].sum() < _FEWEST_FAILURES:
            return None
        return fit_curve(self.territory, self.faults[days], self.levels[days])

    def predict(self, curve: Curve) -> Factor:
        """The rate of each day, before the recent weeks correct it."""
        rows = self.territory.dates.get_indexer(self.faults.index)
        return Factor(*np.array(self.territory.factor(curve))[:, rows] * self.levels.to_numpy(float))


def logged_faults(study: Study) -> "pd.Series[float]":
    """The failures of each logged day before the study's; none if the log cannot be used."""
    try:
        faults = daily_faults(read_log(study)).dropna()
    except InputError:
        return pd.Series(index=pd.DatetimeIndex([]), dtype=float)
    return faults[faults.index < pd.Timestamp(study.as_of)]


def level_over_register(study: Study, rated: pd.DataFrame) -> float | None:
    """The log's present level over that of the rates; None unless its last year is recent and full."""
    if not study.settings.outlook.follow_log or len(study.outages) < _FEWEST_FAILURES:
        return None
    logged, today = logged_faults(study), pd.Timestamp(study.as_of)
    faults, rates = logged.tail(LEVEL_DAYS), rated.set_index("id")["failure_rate_per_year"]
    if len(faults) < _FEWEST_DAYS or faults.sum() < _FEWEST_FAILURES or not rates.sum():
        return None
    if (today - faults.index[-1]).days > _OLDEST_LOG_DAYS:
        return None
    level = level_of(np.asarray(faults, np.float64))
    if history := _history(study, logged, rates):
        predicted = history.predict(study.settings.outlook.curve).mean
        level *= recent_factors(history.faults, predicted, pd.DatetimeIndex([today]))[0]
    return float(level * DAYS_OF_RATES / rates.sum())


def fit_to_log(study: Study, rates: "pd.Series[float]") -> Curve | None:
    """The operator's own curve; None without a year of log and observed weather on the same days.

    `rates` are calibrated failure rates by id. They tell how much of the log is due to overhead lines.
    """
    history = _history(study, logged_faults(study), rates)
    return history.fit(pd.DatetimeIndex(history.faults.index)) if history else None


def back_test_days(study: Study, log: Log, rates: "pd.Series[float]", split: date) -> Answer | None:
    """Each day from `split` on, predicted from its observed weather and the log up to the day before."""
    if (history := _history(study, daily_faults(log), rates)) is None:
        return None
    dates = pd.DatetimeIndex(history.faults.index)
    is_later = dates >= pd.Timestamp(split)
    if not is_later.any():
        return None
    curve = history.fit(dates[~is_later])
    plain = history.predict(curve or Curve())
    rate = Factor(*np.array(plain) * recent_factors(history.faults, plain.mean, dates))
    low, high = count_range(rate.mean, rate.variance)
    columns = {
        "date": dates,
        "recorded": history.faults.to_numpy(int),
        "predicted": rate.mean,
        "low": low,
        "high": high,
        "climatology": climatology(history.faults, history.levels, dates[~is_later]),
    }
    days = pd.DataFrame(columns)[is_later].reset_index(drop=True)
    summary = {"count": len(days), "fitted": curve is not None, **score_days(days)}
    return Answer(summary, {"backtest_days": days})


def _history(study: Study, faults: "pd.Series[float]", rates: "pd.Series[float]") -> _History | None:
    climate = climate_of(study)
    weather = {key: one.days for key, one in stations_of(climate).items() if one.days is not None}
    rate = study.equipment["id"].map(rates).astype(float).fillna(study.equipment["failure_rate_per_year"])
    rated = study.equipment.assign(
        failure_rate_per_year=rate,
        lightning_rate_per_year=rate * study.equipment["lightning_share"],
        weather_station=climate.station_ids,
    )
    if not weather or not rated["failure_rate_per_year"][rated["type"] == "line"].sum():
        return None
    first, last = (
        min(days.index[0] for days in weather.values()),
        max(days.index[-1] for days in weather.values()),
    )
    levels = log_levels(faults).dropna()[first:last]
    if levels.empty:
        return None
    logged = pd.DatetimeIndex(levels.index)
    territory = territory_of(rated, sites_of(study, climate), weather, logged, study.settings)
    return _History(territory, faults[logged], levels)
