"""Reading the files under `forecast/`. Whatever is wrong with one is a warning, and never stops a run."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date

import numpy as np
import pandas as pd

from gridrisk import weather
from gridrisk.outlook.norms import daily_gusts_ms
from gridrisk.problems import InputError, Problem, warning
from gridrisk.settings.outlook import OutlookSettings
from gridrisk.settings.weather import WeatherSettings, names_file
from gridrisk.weather.station import QUANTITIES, Record

FOLDER = "forecast/"
DAY = pd.Timedelta(days=1)

_STALE_DAYS = 2
_WHOLE_DAY = 0.7  # Of the readings of the file's fullest day.
_NAMED_DAYS = 4
# A station's limit guards against faulty instruments. In a forecast it would hide a hurricane.
_HIGHEST_WIND_MS = 85.0


@dataclass(frozen=True, eq=False)
class Forecast:
    """What one file expects at one place."""

    file: str
    place: str
    """The name that the file gives the place; its own name if it gives none."""
    latitude: float | None
    longitude: float | None
    issued: pd.Timestamp
    invented: bool
    days: pd.DataFrame
    """As in a `Station`, with `lead_days`, and `whole`: the day has wind, precipitation and all its hours."""


def read_forecast(
    name: str, data: bytes, reading: WeatherSettings, settings: OutlookSettings, as_of: date
) -> tuple[list[Forecast], list[Problem]]:
    """The forecasts in a file that reach the days of the outlook, and warnings."""
    if not data:
        return [], [warning("bad-forecast", "is not used: it is empty, too large or cannot be read", name)]
    limit_ms = max(reading.max_wind_ms, _HIGHEST_WIND_MS)
    try:
        file = weather.read_file(name, data, reading.model_copy(update={"max_wind_ms": limit_ms}))
    except InputError as refusal:
        first = refusal.problems[0]
        return [], [warning("bad-forecast", f"is not used: {first.message}", name, first.row, first.column)]
    problems = [
        replace(problem, code="bad-forecast") if problem.code == "screened-weather" else problem
        for problem in file.warnings
    ]
    forecasts, today = [], pd.Timestamp(as_of)
    wanted = pd.date_range(today, periods=settings.days)
    for record in file.records:
        if record.days is None:
            problems.append(warning("bad-forecast", "is not used: it holds statistics, not days", name))
            continue
        forecast = _dated(record, record.days, settings, today)
        problems += [warning(code, text, name) for code, text in _doubts(forecast, wanted)]
        gusts_ms = forecast.days["max_gust_ms"].reindex(wanted)
        if len(extreme := wanted[gusts_ms > reading.for_file(name).max_wind_ms]):
            text = f"has gusts of up to {gusts_ms.max():.0f} m/s on {_listed(extreme)}, and they are used"
            problems.append(warning("extreme-forecast", f"{text}: check the unit of its wind", name))
        if forecast.days.index.isin(wanted).any():
            forecasts.append(forecast)
    return forecasts, list(dict.fromkeys(problems))


def _dated(record: Record, days: pd.DataFrame, settings: OutlookSettings, today: pd.Timestamp) -> Forecast:
    """A forecast was issued on its first day, unless it is longer than a new one and so holds past days."""
    invented = any(names_file(pattern, record.file) for pattern in settings.invented_files)
    if invented:
        days = days.set_axis(days.index + (today - days.index[0]))
    issued = min(today, max(days.index[0], days.index[-1] - (settings.forecast_days - 1) * DAY))
    gust_ms = daily_gusts_ms(days)
    all_hours = days["reports"] >= _WHOLE_DAY * days["reports"].max()
    # Weather models miss most thunder and glaze, so their silence leaves the month's chance of it.
    events = {event: days[event].where(days[event] > 0) for event in record.unreliable}
    known = days[list(QUANTITIES)].assign(
        **events,
        max_gust_ms=gust_ms,
        lead_days=np.maximum((pd.DatetimeIndex(days.index) - issued).days, 0),
        whole=all_hours & gust_ms.notna() & days["precipitation_mm"].notna(),
    )
    return Forecast(record.file, record.id, record.latitude, record.longitude, issued, invented, known)


def _doubts(forecast: Forecast, wanted: pd.DatetimeIndex) -> Iterator[tuple[str, str]]:
    days, today = forecast.days, wanted[0]
    first, last = days.index[0], days.index[-1]
    if last < today:
        yield "stale-forecast", f"is stale, and not used: it ends on {last:%Y-%m-%d}"
        return
    if not days.index.isin(wanted).any():
        span = f"from {first:%Y-%m-%d} to {last:%Y-%m-%d}"
        yield "bad-forecast", f"is not used: it runs {span}, and has no day of the outlook"
        return
    if (age := (today - forecast.issued).days) >= _STALE_DAYS:
        yield "stale-forecast", f"is stale: it seems {age} days old, and counts for as much less"
    own = days[days.index.isin(wanted)]
    lacks = {
        "nothing for": wanted.difference(pd.DatetimeIndex(own.index)),
        "no wind for": own.index[own["max_gust_ms"].isna()],
        "no precipitation for": own.index[own["precipitation_mm"].isna()],
        "no temperature for": own.index[own["mean_temperature_c"].isna()],
        "only some hours of": own.index[
            ~own["whole"] & own[["max_gust_ms", "precipitation_mm"]].notna().all(axis=1)
        ],
    }
    if found := [f"{what} {_listed(dates)}" for what, dates in lacks.items() if len(dates)]:
        yield "partial-forecast", f"is partial: it has {'; '.join(found)}"


def _listed(dates: "pd.Index[pd.Timestamp]") -> str:
    if len(dates) > _NAMED_DAYS:
        return f"{len(dates)} days from {dates[0]:%Y-%m-%d}"
    return ", ".join(f"{day:%Y-%m-%d}" for day in dates)
