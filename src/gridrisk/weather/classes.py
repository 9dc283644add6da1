"""From a station's days to the terms of each disturbance, and to seasonal statistics."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from gridrisk.base.arrays import Floats
from gridrisk.configs import load
from gridrisk.settings.wear import ClassSettings
from gridrisk.weather.climate import (
    SEASONS,
    TERMS,
    WEATHER_DISTURBANCES,
    Climate,
    Spells,
    days_above_low,
    parse_climates,
)
from gridrisk.weather.files.days import first_known
from gridrisk.weather.station import Station

UNKNOWN = len(TERMS)
FEWEST_DAYS_IN_SEASON = 20

_ESTIMATES: dict[str, float] = load("weather_classes.toml")["estimates"]


@dataclass(frozen=True)
class ClassedDays:
    """The days on which anything was observed, in order.

    `terms` has a column for each of `WEATHER_DISTURBANCES`: 0 (low) to 4 (extreme), or `UNKNOWN`.
    `seasons` indexes `SEASONS`. `estimated` names disturbances mostly inferred from other quantities.
    """

    day_numbers: NDArray[np.int64]
    seasons: NDArray[np.int64]
    terms: NDArray[np.int64]
    estimated: tuple[str, ...]

    def without(self, disturbances: Collection[str]) -> "ClassedDays":
        """The same days, with these disturbances unknown."""
        terms = np.where([name in disturbances for name in WEATHER_DISTURBANCES], UNKNOWN, self.terms)
        estimated = tuple(name for name in self.estimated if name not in disturbances)
        return ClassedDays(self.day_numbers, self.seasons, terms, estimated)

    def unobserved(self) -> dict[str, list[str]]:
        """The seasons in which a disturbance is never known, for each disturbance that has any."""
        found = {}
        for name, terms in zip(WEATHER_DISTURBANCES, self.terms.T, strict=True):
            counts = np.bincount(self.seasons[terms != UNKNOWN], minlength=len(SEASONS))
            if not counts.all():
                found[name] = [season for season, count in zip(SEASONS, counts, strict=True) if not count]
        return found


@cache
def reference_climate() -> Climate:
    """The climate in which parts last their normal lives, and which stands in for what is unknown."""
    return parse_climates(load("reference_climate.toml"), "reference_climate.toml")[0]


def classify_days(days: pd.DataFrame, latitude: float | None, classes: ClassSettings) -> ClassedDays:
    """The term of each disturbance on each day.

    A disturbance seen on fewer than `FEWEST_DAYS_IN_SEASON` days of a season is unknown in all of it.
    """
    days = days.sort_index()
    gust, snow = _gust_ms(days), _snowfall_mm(days)
    terms = np.column_stack(
        [
            _term(gust, classes.gust_ms),
            _term(_ice_mm(days), classes.ice_mm),
            _term(snow, classes.snowfall_mm),
            _temperature_term(days, classes),
            _thunder_term(days, _term(gust, classes.gust_ms)),
        ]
    )
    terms = np.nan_to_num(terms, nan=UNKNOWN).astype(np.int64)
    seasons = _seasons(days, latitude)
    for season in range(len(SEASONS)):
        too_few = (terms[seasons == season] != UNKNOWN).sum(axis=0) < FEWEST_DAYS_IN_SEASON
        terms[np.ix_(seasons == season, too_few)] = UNKNOWN
    used = {"wind": (gust, "max_gust_ms"), "snow": (snow, "snowfall_mm")}
    estimated = tuple(
        name
        for name, (values, column) in used.items()
        if 2 * np.isfinite(_column(days, column)).sum() < np.isfinite(values).sum()
    )
    kept = (terms != UNKNOWN).any(axis=1)
    day_numbers = days.index.to_numpy().astype("datetime64[D]").astype(np.int64)
    return ClassedDays(day_numbers[kept], seasons[kept], terms[kept], estimated)


def climate_of(station: Station, classes: ClassSettings | None = None) -> Climate:
    """A station's seasonal statistics: those typed for it, and the rest counted from its days.

    A disturbance that the station never observes is None. In a season in which it is not observed,
    the reference climate stands in.
    """
    typed = station.climate or Climate(station.id, station.name, station.latitude, station.longitude)
    if station.days is None:
        return typed
    classed = classify_days(station.days, station.latitude, classes or ClassSettings())
    never = {name for name, seasons in classed.unobserved().items() if len(seasons) == len(SEASONS)}
    counted = {name: spells for name, spells in count_spells(classed).items() if name not in never}
    known: dict[str, Any] = counted | typed.disturbances
    if typed.thunder_days_per_year is None and "thunder" in known:
        known["thunder_days_per_year"] = days_above_low(known["thunder"])
    return replace(typed, **known)


def count_spells(classed: ClassedDays) -> dict[str, tuple[Spells, ...]]:
    """Each disturbance's spells in each season, or the reference climate's where there are none.

    A spell is a run of days in one term. A gap or the season's end also ends it, so every observed
    day lies in one spell and the shares of days are kept exactly.
    """
    reference = reference_climate().disturbances
    found = {}
    for name, terms in zip(WEATHER_DISTURBANCES, classed.terms.T, strict=True):
        chosen = [(classed.seasons == season) & (terms != UNKNOWN) for season in range(len(SEASONS))]
        found[name] = tuple(
            _spells(classed.day_numbers[days], terms[days]) if days.any() else stand_in
            for days, stand_in in zip(chosen, reference[name], strict=True)
        )
    return found


def _spells(day_numbers: NDArray[np.int64], terms: NDArray[np.int64]) -> Spells:
    starts = np.flatnonzero(np.r_[True, (np.diff(day_numbers) != 1) | (np.diff(terms) != 0)])
    lengths = np.diff(starts, append=len(terms))
    by_term = [tuple(np.sort(lengths[terms[starts] == term]).tolist()) for term in range(len(TERMS))]
    return Spells(tuple(len(one) / len(starts) for one in by_term), tuple(one or 1.0 for one in by_term))


def _seasons(days: pd.DataFrame, latitude: float | None) -> NDArray[np.int64]:
    """Local seasons. Without a latitude, a station whose January is warmer than its July is southern."""
    northern: NDArray[np.int64] = pd.DatetimeIndex(days.index).month.to_numpy(np.int64) % 12 // 3
    if latitude is None:
        temperature = pd.Series(_mean_temperature_c(days))
        southern = bool(temperature[northern == 0].mean() > temperature[northern == 2].mean())
    else:
        southern = latitude < 0
    return (northern + 2) % 4 if southern else northern


def _column(days: pd.DataFrame, name: str) -> Floats:
    return days[name].to_numpy(np.float64) if name in days else np.full(len(days), np.nan)


def _term(values: Floats, bounds: tuple[float, ...]) -> Floats:
    # Rounded, so that 86 °F is 30 °C however the conversion fell.
    return np.where(np.isnan(values), np.nan, np.searchsorted(bounds, values.round(6), side="right"))


def _gust_ms(days: pd.DataFrame) -> Floats:
    """Many stations report gusts only on gusty days, so the other days must not count as unknown."""
    return first_known(
        _column(days, "max_gust_ms"),
        _column(days, "max_wind_ms") * _ESTIMATES["gust_per_max_wind"],
        _column(days, "mean_wind_ms") * _ESTIMATES["gust_per_mean_wind"],
    )


def _ice_mm(days: pd.DataFrame) -> Floats:
    glaze = _column(days, "glaze")
    frozen = glaze * _column(days, "precipitation_mm") * _ESTIMATES["ice_per_precipitation"]
    return np.where(glaze == 0, 0.0, frozen)


def _mean_temperature_c(days: pd.DataFrame) -> Floats:
    middle = (_column(days, "max_temperature_c") + _column(days, "min_temperature_c")) / 2
    return first_known(_column(days, "mean_temperature_c"), middle)


def _snowfall_mm(days: pd.DataFrame) -> Floats:
    temperature = _mean_temperature_c(days)
    freezing = np.where(np.isnan(temperature), np.nan, temperature <= _ESTIMATES["snow_below_c"])
    estimate = freezing * _column(days, "precipitation_mm") * _ESTIMATES["snow_per_precipitation"]
    return first_known(_column(days, "snowfall_mm"), estimate)


def _temperature_term(days: pd.DataFrame, classes: ClassSettings) -> Floats:
    mean, swing = _column(days, "mean_temperature_c"), _ESTIMATES["half_daily_range_c"]
    heat = first_known(_column(days, "max_temperature_c"), mean + swing)
    frost = -first_known(_column(days, "min_temperature_c"), mean - swing)
    return np.fmax(_term(heat, classes.heat_c), _term(frost, classes.frost_c))


def _thunder_term(days: pd.DataFrame, wind_term: Floats) -> Floats:
    """Thunder is medium; with hail it is above medium; with a stronger wind it takes the wind's term."""
    return _column(days, "thunder") * np.fmax(np.where(_column(days, "hail") > 0, 2.0, 1.0), wind_term)
