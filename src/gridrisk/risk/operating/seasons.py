"""Failure rates at a time of the year."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from gridrisk.base.arrays import Floats
from gridrisk.risk.rates import RatedEquipment
from gridrisk.settings import Settings
from gridrisk.settings.weather import WeatherSettings
from gridrisk.weather import Station
from gridrisk.weather.climate import Spells
from gridrisk.weather.statistics import FEWEST_DAYS_OF_A_MONTH, MONTH_DAYS, gusts_ms

_MONTH_SHARES = MONTH_DAYS / MONTH_DAYS.sum()
_ABOVE_LOW, _HIGH = 1, 3


def month_weights(start: pd.Timestamp, end: pd.Timestamp) -> Floats:
    """The share of the period that lies in each calendar month."""
    months = pd.DatetimeIndex(pd.date_range(start, end, periods=1001)[:-1]).month.to_numpy()
    return np.bincount(months - 1, minlength=12) / len(months)


def seasonal_rates(
    equipment: RatedEquipment, stations: Mapping[str, Station], settings: Settings, weights: Floats
) -> RatedEquipment:
    """The rated equipment at the rates of the months in `weights`. Over a whole year the factors average 1.

    The lightning part of a rate follows the station's thunder days. Of the rest of an overhead line's
    rate, the share that falls in bad weather follows its days of gale, glaze and heavy snow.
    """
    used = {key: stations[key] for key in set(equipment["weather_station"]) & stations.keys()}
    ratios = {key: _monthly_ratios(station, settings.weather) @ weights for key, station in used.items()}
    thunder, storms = (
        equipment["weather_station"]
        .map({key: pair[row] for key, pair in ratios.items()})
        .astype(float)
        .fillna(1)
        for row in range(2)
    )
    is_line = equipment["type"] == "line"
    struck = equipment["lightning_rate_per_year"] / equipment["failure_rate_per_year"]
    rest = 1 + is_line * settings.supply.storm_failure_share * (storms - 1)
    factor = (struck * thunder + (1 - struck) * rest).fillna(1).clip(lower=0)
    if (typed := settings.whatif.line_factors_by_month) is not None:
        factor = factor.mask(is_line, float(np.array(typed) @ weights))
    rates = ("failure_rate_per_year", "active_failure_rate_per_year")
    return RatedEquipment(equipment.assign(**{name: equipment[name] * factor for name in rates}))


def _monthly_ratios(station: Station, settings: WeatherSettings) -> Floats:
    """Two rows, thunder and storms, of each month's share of such days over the year's; 1 where unknown."""
    shares = np.full((2, 12), np.nan)
    if (days := station.days) is not None:
        gust_ms = gusts_ms(days)
        stormy = (gust_ms >= settings.bad_weather_gust_ms) | (days["glaze"] >= 1)
        stormy |= days["snowfall_mm"] >= settings.bad_weather_snowfall_mm
        shares[:] = _by_month(days["thunder"]), _by_month(stormy.astype(float).where(gust_ms.notna()))
    if (climate := station.climate) is not None:
        if climate.thunder:
            shares[0] = _by_season(climate.thunder, _ABOVE_LOW, station)
        if kinds := [spells for spells in (climate.wind, climate.ice, climate.snow) if spells]:
            shares[1] = np.sum([_by_season(spells, _HIGH, station) for spells in kinds], axis=0)
    yearly = (shares @ _MONTH_SHARES)[:, None]
    return np.asarray(np.divide(shares, yearly, out=np.ones_like(shares), where=yearly > 0))


def _by_month(values: "pd.Series[float]") -> Floats:
    """Smoothed over neighbouring months, so that a month without a recorded storm is not taken for safe."""
    numbers = values.to_numpy(float)
    known = ~np.isnan(numbers)
    months = values.index.to_numpy()[known].astype("datetime64[M]").astype(np.int64) % 12
    counts, sums = (np.bincount(months, weights, 12) for weights in (None, numbers[known]))
    means = np.divide(sums, counts, out=np.full(12, np.nan), where=counts >= FEWEST_DAYS_OF_A_MONTH)
    return np.asarray((np.roll(means, 1) + 2 * means + np.roll(means, -1)) / 4)


def _by_season(seasons: tuple[Spells, ...], lowest_term: int, station: Station) -> Floats:
    shares = np.repeat([sum(spells.day_shares[lowest_term:]) for spells in seasons], 3)
    return np.roll(shares, 5 if (station.latitude or 0) < 0 else -1)
