"""What is usual at a station. The curve measures each day's weather against it."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import ndtri

from gridrisk.base.arrays import Floats, Indices
from gridrisk.base.units import DAYS_PER_YEAR
from gridrisk.settings.weather import WeatherSettings
from gridrisk.weather import Station
from gridrisk.weather.climate import Climate, Spells
from gridrisk.weather.station import QUANTITIES
from gridrisk.weather.statistics import FEWEST_DAYS_OF_A_MONTH, gusts_ms

GUST_RATIOS = np.geomspace(0.05, 4.0, 220)
"""The values of a gust over the station's 98th percentile, on which its distributions are held."""
WET_DAYS, MOST_WET = 7, 2.0

_LOG_STEP = float(np.log(GUST_RATIOS[1] / GUST_RATIOS[0]))
_GUST_PER_MEAN_WIND = 2.2
_WET_SNOW_C = (-4.0, 1.5)
_SMOOTHING = 0.04
# Where the classes of typed statistics begin, as in configs/weather_classes.toml.
_GUST_CLASSES_MS, _HEAT_CLASSES_C = (12.0, 17.0, 24.0, 32.0), (25.0, 30.0, 35.0, 40.0)
# Model-labelled values of a temperate climate, for what neither a record nor typed statistics tell.
_WET_WEEK_MM = 65.0
_USUAL = {"rain": 0.3, "wet": 0.33, "heat": 0.09}
_WET_SNOW_PER_SNOW_DAY = 1.0


@dataclass(frozen=True, eq=False)
class Norms:
    """A station's climate, as far as the curve needs it."""

    gust_ms: float
    """The 98th percentile of the daily gusts."""
    wet_mm: float
    """The 95th percentile of seven days' precipitation."""
    heat_c: float
    """The 95th percentile of the daily highs."""
    gust_shares: Floats
    """By month and `GUST_RATIOS`, the share of days."""
    monthly: pd.DataFrame
    """By month from 0, the mean of each column of `measure_days`, and of `wet`."""
    southern: bool
    record: pd.DataFrame
    """The days over which the rates average to the yearly ones: those observed, else a year of blanks."""
    has_gusts: bool
    """Whether the gusts are the station's own, and not those of the reference climate."""


def daily_gusts_ms(days: pd.DataFrame) -> "pd.Series[float]":
    """Each day's highest gust: as reported, else estimated from the sustained or the mean wind."""
    return gusts_ms(days).fillna(days["mean_wind_ms"] * _GUST_PER_MEAN_WIND)


def measure_days(days: pd.DataFrame, heat_c: float, settings: WeatherSettings) -> pd.DataFrame:
    """The curve's terms that need neither the wind nor other days. NaN is "not known"."""
    rain, mean_c = days["precipitation_mm"] / 10, days["mean_temperature_c"]
    icing = (days["glaze"] >= 1) | (days["snowfall_mm"] >= settings.bad_weather_snowfall_mm)
    return pd.DataFrame(
        {
            "thunder": days["thunder"],
            "rain": rain,
            "wet_snow": (rain * mean_c.between(*_WET_SNOW_C)).where(mean_c.notna() | (rain == 0)),
            "heat": (days["max_temperature_c"] - heat_c).clip(lower=0),
            "icing": icing.astype(float).where(days[["glaze", "snowfall_mm"]].notna().any(axis=1)),
        }
    )


def find_norms(station: Station, reference: Climate, settings: WeatherSettings) -> Norms:
    """Each quantity from the record if that has every month, else as typed, else from `reference`."""
    typed = station.climate or reference
    observed = station.days if station.days is not None else blank_days(pd.DatetimeIndex([]))
    days = observed.asfreq("D") if len(observed) else observed
    southern = _is_southern(station.latitude, days["mean_temperature_c"])

    highs, week_mm = days["max_temperature_c"], days["precipitation_mm"].rolling(WET_DAYS).sum()
    heat_c = float(highs.quantile(0.95)) if _is_whole(highs) else _typed_heat_c(typed, reference)
    wet_mm = max(float(week_mm.quantile(0.95)), 1.0) if _is_whole(week_mm) else _WET_WEEK_MM
    measured = measure_days(days, heat_c, settings).assign(wet=(week_mm / wet_mm).clip(upper=MOST_WET))
    monthly = _typed_months(typed, reference, southern)
    for name, values in measured.items():
        if _is_whole(values):
            monthly[name] = values.groupby(_months(values)).mean().to_numpy()

    gusts = daily_gusts_ms(days)
    if recorded := _is_whole(gusts) and gusts.quantile(0.98) > 0:
        gust_ms, shares = _recorded_gusts(gusts.dropna())
    else:
        gust_ms, shares = _typed_gusts(typed.wind or reference.wind or (), southern)
    whole = _is_whole(pd.Series(1.0, observed.index))
    record = observed if whole else blank_days(pd.date_range("2001-01-01", "2001-12-31"))
    has_gusts = bool(recorded or (station.climate and station.climate.wind))
    return Norms(gust_ms, wet_mm, heat_c, shares, monthly, southern, record, has_gusts)


def blank_days(dates: pd.DatetimeIndex) -> pd.DataFrame:
    """Days of which nothing is known."""
    return pd.DataFrame(np.nan, dates, list(QUANTITIES))


def _months(values: "pd.Series[float]") -> Indices:
    return np.asarray(pd.DatetimeIndex(values.index).month.to_numpy() - 1, np.intp)


def _is_southern(latitude: float | None, mean_c: "pd.Series[float]") -> bool:
    """Without a latitude, whether January is warmer than July."""
    january, july = (mean_c[_months(mean_c) == month].mean() for month in (0, 6))
    return bool(january > july) if latitude is None else latitude < 0


def _is_whole(values: "pd.Series[float]") -> bool:
    return bool(np.bincount(_months(values.dropna()), minlength=12).min() >= FEWEST_DAYS_OF_A_MONTH)


def _recorded_gusts(gusts: "pd.Series[float]") -> tuple[float, Floats]:
    """A month borrows from its neighbours, and a little from the whole year, whose storms may come in it."""
    from scipy.ndimage import gaussian_filter1d  # Slow to import, and only a forecast needs it.

    gust_ms = float(gusts.quantile(0.98))
    ratios = np.clip(gusts.to_numpy() / gust_ms, GUST_RATIOS[0], GUST_RATIOS[-1])
    counts = np.zeros((12, len(GUST_RATIOS)))
    np.add.at(counts, (_months(gusts), np.rint(np.log(ratios / GUST_RATIOS[0]) / _LOG_STEP).astype(int)), 1)
    counts = np.roll(counts, 1, 0) + counts + np.roll(counts, -1, 0) + 0.3 * counts.mean(axis=0)
    shares = gaussian_filter1d(counts, _SMOOTHING / _LOG_STEP, axis=1)
    return gust_ms, shares / shares.sum(axis=1, keepdims=True)


def _typed_gusts(seasons: tuple[Spells, ...], southern: bool) -> tuple[float, Floats]:
    """Lognormal gusts through the shares of the classes."""
    bounds = np.log(_GUST_CLASSES_MS)
    middle, spread = _normal_through(bounds, np.mean([one.day_shares for one in seasons], axis=0), 0.35)
    log_gust = middle + spread * float(ndtri(0.98))
    fits = _by_month([_normal_through(bounds, np.array(one.day_shares), 0.35) for one in seasons], southern)
    shares = np.exp(-0.5 * ((np.log(GUST_RATIOS) + log_gust - fits[:, :1]) / fits[:, 1:]) ** 2)
    return float(np.exp(log_gust)), shares / shares.sum(axis=1, keepdims=True)


def _typed_heat_c(typed: Climate, reference: Climate) -> float:
    shares = np.mean([one.day_shares for one in typed.temperature or reference.temperature or ()], axis=0)
    above = 1 - np.cumsum(shares)[:-1]
    return float(np.interp(-np.log(0.05), -np.log(above.clip(1e-6)), _HEAT_CLASSES_C))


def _normal_through(bounds: Floats, class_shares: Floats, usual_spread: float) -> tuple[float, float]:
    """The mean and standard deviation that best give these shares between the bounds."""
    below = np.cumsum(class_shares)[:-1]
    told = (below > 1e-4) & (below < 1 - 1e-4)
    scores = ndtri(below.clip(1e-4, 1 - 1e-4))
    if len(set(scores[told])) < 2:
        nearest = np.argmin(np.abs(scores))
        return float(bounds[nearest] - usual_spread * scores[nearest]), usual_spread
    spread, middle = np.polyfit(scores[told], bounds[told], 1)
    return float(middle), float(spread)


def _typed_months(typed: Climate, reference: Climate, southern: bool) -> pd.DataFrame:
    def share(seasons: tuple[Spells, ...] | None, lowest_class: int) -> Floats:
        shares = [sum(one.day_shares[lowest_class:]) for one in seasons] if seasons else [0.0] * 4
        return _by_month(shares, southern)

    thunder = share(typed.thunder or reference.thunder, 1)
    if typed.thunder_days_per_year is not None and thunder.any():
        thunder = (thunder * typed.thunder_days_per_year / (DAYS_PER_YEAR * thunder.mean())).clip(max=1)
    snow = typed.snow or reference.snow
    icing = (share(typed.ice or reference.ice, 1) + share(snow, 3)).clip(max=1)
    known = {"thunder": thunder, "wet_snow": _WET_SNOW_PER_SNOW_DAY * share(snow, 1), "icing": icing}
    return pd.DataFrame(_USUAL | known)


def _by_month(by_season: ArrayLike, southern: bool) -> Floats:
    """Seasons begin with the local winter."""
    return np.roll(np.repeat(np.asarray(by_season, float), 3, axis=0), 5 if southern else -1, axis=0)
