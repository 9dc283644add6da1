"""A weather station, and the record that one file holds of it."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import pandas as pd

from gridrisk.problems import Problem
from gridrisk.weather.climate import Climate

TEMPERATURES = ("mean_temperature_c", "max_temperature_c", "min_temperature_c")
WINDS = ("mean_wind_ms", "max_wind_ms", "max_gust_ms")
MEASURES = (*TEMPERATURES, "precipitation_mm", "snowfall_mm", *WINDS)
EVENTS = ("thunder", "hail", "glaze")
QUANTITIES = (*MEASURES, *EVENTS)
QUANTITY_OF = {
    quantity.removesuffix("_c").removesuffix("_mm").removesuffix("_ms"): quantity for quantity in QUANTITIES
}
"""The column of `days` for each name without a unit, as the settings have them."""

POSSIBLE_C = (-90.0, 60.0)


@dataclass(frozen=True, eq=False)
class Station:
    """The weather of one place: observed days, typed statistics, or both.

    `days` has a sorted DatetimeIndex, which may have holes, and a float column for each of `QUANTITIES`.
    NaN is "not observed". Events are 0 or 1. Winds are at 10 m: the daily mean, the highest sustained
    speed and the highest gust. `reported_days` counts the days on which the files name each event,
    also in periods that `days` leaves out as unreliable.
    """

    id: str
    name: str = ""
    latitude: float | None = None
    longitude: float | None = None
    files: tuple[str, ...] = ()
    days: pd.DataFrame | None = None
    climate: Climate | None = None
    reported_days: Mapping[str, int] = field(default_factory=dict)


@dataclass(frozen=True)
class Screened:
    """So many values of a quantity were left out, for this reason."""

    quantity: str
    count: int
    reason: str


@dataclass(frozen=True, eq=False)
class Record:
    """What one file says of one station.

    `days` is as in `Station`, and has `reports`: the readings behind each day, 24 for a daily row.

    `notes` says how the file was understood. `unreliable` names events that are counted but not used.
    `sampled_wind` says that the sustained wind is the highest of spot readings, not the true maximum.
    """

    id: str
    name: str = ""
    latitude: float | None = None
    longitude: float | None = None
    days: pd.DataFrame | None = None
    climate: Climate | None = None
    file: str = ""
    format: str = ""
    notes: tuple[str, ...] = ()
    screened: tuple[Screened, ...] = ()
    unreliable: tuple[str, ...] = ()
    sampled_wind: bool = False


@dataclass(frozen=True, eq=False)
class WeatherFile:
    """One file as read: a record for each station in it, and warnings."""

    name: str
    records: tuple[Record, ...] = ()
    warnings: tuple[Problem, ...] = ()


@dataclass(frozen=True, eq=False)
class Weather:
    """Every station by id. `screened` has the columns station, file, quantity, count and reason."""

    stations: dict[str, Station]
    warnings: tuple[Problem, ...]
    screened: pd.DataFrame
