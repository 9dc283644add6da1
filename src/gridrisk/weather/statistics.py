"""Figures that sum up a station."""

from typing import Any

import numpy as np
import pandas as pd

from gridrisk.base.units import DAYS_PER_YEAR
from gridrisk.settings.weather import WeatherSettings
from gridrisk.weather.station import EVENTS, QUANTITIES, Station

MONTH_DAYS = np.array([31, 28.25, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])
FEWEST_DAYS_OF_A_MONTH = 10
# The ratio of a day's highest gust to its highest sustained speed, for days without a gust report.
_GUST_FACTOR = 1.3


def thunder_days_per_year(station: Station) -> float | None:
    """The typed figure, else the observed one; None unless every month of the year is observed."""
    if station.climate is not None and station.climate.thunder_days_per_year is not None:
        return station.climate.thunder_days_per_year
    share = None if station.days is None else _share_of_year(station.days["thunder"])
    return None if share is None else share * DAYS_PER_YEAR


def gusts_ms(days: pd.DataFrame) -> "pd.Series[float]":
    """Each day's highest gust, estimated from the sustained speed where none is reported."""
    return days["max_gust_ms"].fillna(days["max_wind_ms"] * _GUST_FACTOR)


def bad_weather_share(station: Station, settings: WeatherSettings) -> float | None:
    """The share of days with a gale, thunder, glaze or heavy snow: typed, else observed.

    Each cause adds the days that no earlier cause has claimed, as a share of the days on which it is
    observed, so a cause observed for part of the record is not diluted. None without a year of peak
    winds, or if no bad day was seen.
    """
    if station.climate is not None and station.climate.bad_weather_share is not None:
        return station.climate.bad_weather_share
    if (days := station.days) is None:
        return None
    gust_ms = gusts_ms(days)
    if _share_of_year(gust_ms) is None:
        return None
    causes = (
        (gust_ms, settings.bad_weather_gust_ms),
        (days["thunder"], 1.0),
        (days["glaze"], 1.0),
        (days["snowfall_mm"], settings.bad_weather_snowfall_mm),
    )
    claimed = pd.Series(False, index=days.index)
    total = 0.0
    for values, limit in causes:
        bad = values >= limit
        total += _share_of_year((bad & ~claimed).astype(float).where(values.notna())) or 0.0
        claimed |= bad
    return min(total, 1.0) or None


def summarise(station: Station, settings: WeatherSettings) -> dict[str, Any]:
    """What is known of a station, as plain values; None where its files cannot tell."""
    days = station.days
    if days is None:
        days = pd.DataFrame(columns=list(QUANTITIES), index=pd.DatetimeIndex([]), dtype=float)
    return {
        "id": station.id,
        "name": station.name,
        "latitude": station.latitude,
        "longitude": station.longitude,
        "files": list(station.files),
        "first_date": f"{days.index[0]:%Y-%m-%d}" if len(days) else None,
        "last_date": f"{days.index[-1]:%Y-%m-%d}" if len(days) else None,
        "days": len(days),
        "mean_temperature_c": _rounded(days["mean_temperature_c"].mean()),
        "precipitation_mm": _rounded(days["precipitation_mm"].sum(min_count=1)),
        "max_wind_ms": _rounded(days["max_wind_ms"].max()),
        "max_gust_ms": _rounded(days["max_gust_ms"].max()),
        **{f"{event}_days": station.reported_days.get(event) for event in EVENTS},
        "thunder_days_per_year": thunder_days_per_year(station),
        "bad_weather_share": bad_weather_share(station, settings),
        "observed_days": {quantity: int(days[quantity].count()) for quantity in QUANTITIES},
    }


def _share_of_year(values: "pd.Series[float]") -> float | None:
    """The mean with each calendar month weighted by its length, so that a spare summer adds no thunder."""
    months = values.groupby(pd.DatetimeIndex(values.index).month)
    if (months.count() >= FEWEST_DAYS_OF_A_MONTH).sum() < len(MONTH_DAYS):
        return None
    return float(months.mean().to_numpy() @ MONTH_DAYS / DAYS_PER_YEAR)


def _rounded(value: float) -> float | None:
    return None if pd.isna(value) else round(float(value), 3)
