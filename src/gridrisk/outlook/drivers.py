"""From days of weather, observed or forecast, to the terms of the curve."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from gridrisk.base.arrays import Flags, Floats
from gridrisk.base.units import DAYS_PER_YEAR
from gridrisk.outlook.norms import GUST_RATIOS, MOST_WET, WET_DAYS, Norms, daily_gusts_ms, measure_days
from gridrisk.settings.weather import WeatherSettings

MOST_GUST_RATIO = 1.7
"""Uncapped, one false gust predicts tens of thousands of faults."""

_LEAF_MONTHS = (4, 9)
_LEAST_ERROR = 0.02
_UNSEEN_SHARE = 1e-7  # Of each gust ratio, so that a forecast beyond the station's record still counts.


@dataclass(frozen=True, eq=False)
class Drivers:
    """One station's consecutive days. What was not known of a day is at its month's mean."""

    dates: pd.DatetimeIndex
    sine: Floats
    cosine: Floats
    in_leaf: Flags
    wet: Floats
    thunder: Floats
    """The chance of thunder."""
    rain: Floats
    wet_snow: Floats
    heat: Floats
    bad: Floats
    """The chance of bad weather, as the storm class defines it."""
    gust_ratio: Floats
    """NaN on the days whose gust is uncertain."""
    gust_shares: Floats
    """For each of those days, the chance of each of `GUST_RATIOS`."""

    def gust_power(self, exponent: float) -> Floats:
        """By day, the expected value of the capped gust ratio to this power."""
        power = np.minimum(self.gust_ratio, MOST_GUST_RATIO) ** exponent
        power[np.isnan(power)] = self.gust_shares @ np.minimum(GUST_RATIOS, MOST_GUST_RATIO) ** exponent
        return np.asarray(power)


def find_drivers(days: pd.DataFrame, norms: Norms, settings: WeatherSettings) -> Drivers:
    """`days` is as in a `Station`. A column `gust_error` marks forecast gusts, with their relative error."""
    days = days.asfreq("D")
    dates = pd.DatetimeIndex(days.index)
    months = dates.month.to_numpy() - 1
    usual = norms.monthly.iloc[months].set_axis(dates)
    terms = measure_days(days, norms.heat_c, settings).fillna(usual)
    week_mm = (10 * terms["rain"]).rolling(WET_DAYS).sum()
    wet = (week_mm / norms.wet_mm).clip(upper=MOST_WET).fillna(usual["wet"])

    ratio = daily_gusts_ms(days).to_numpy(float) / norms.gust_ms
    error = np.nan_to_num(np.asarray(days.get("gust_error", np.zeros(len(days))), float))
    uncertain = np.isnan(ratio) | (error >= _LEAST_ERROR)
    shares = _given_forecast(norms.gust_shares[months[uncertain]], ratio[uncertain], error[uncertain])
    gale_ratio = settings.bad_weather_gust_ms / norms.gust_ms
    gale = (ratio >= gale_ratio).astype(float)
    gale[uncertain] = shares @ (gale_ratio <= GUST_RATIOS)

    angle = 2 * np.pi * dates.dayofyear.to_numpy() / DAYS_PER_YEAR + np.pi * norms.southern
    local_months = (months + 6 * norms.southern) % 12
    return Drivers(
        dates=dates,
        sine=np.sin(angle),
        cosine=np.cos(angle),
        in_leaf=(local_months >= _LEAF_MONTHS[0]) & (local_months <= _LEAF_MONTHS[1]),
        wet=wet.to_numpy(float),
        thunder=terms["thunder"].to_numpy(float),
        rain=terms["rain"].to_numpy(float),
        wet_snow=terms["wet_snow"].to_numpy(float),
        heat=terms["heat"].to_numpy(float),
        bad=1 - (1 - gale) * ((1 - terms["thunder"]) * (1 - terms["icing"])).to_numpy(float),
        gust_ratio=np.where(uncertain, np.nan, ratio),
        gust_shares=shares,
    )


def _given_forecast(climate: Floats, forecast: Floats, error: Floats) -> Floats:
    """Bayes' rule: the month's gusts, each weighted by how likely it makes a forecast with lognormal error.

    A day without a forecast keeps the month's gusts.
    """
    shares, known = climate.copy(), ~np.isnan(forecast)
    misses = np.log(forecast[known, None].clip(GUST_RATIOS[0], GUST_RATIOS[-1]) / GUST_RATIOS)
    shares[known] = (climate[known] + _UNSEEN_SHARE) * np.exp(-0.5 * (misses / error[known, None]) ** 2)
    return np.asarray(shares / shares.sum(axis=1, keepdims=True))
