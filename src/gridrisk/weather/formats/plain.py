"""A table with a row for each day or hour, under mapped headings or plain ones such as `max_gust (km/h)`."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from gridrisk.base.arrays import Floats
from gridrisk.problems import InputError, Problem, warning
from gridrisk.reading.text import did_you_mean, quote
from gridrisk.weather.files.days import days_of_rows
from gridrisk.weather.files.events import events_in_prose
from gridrisk.weather.files.measures import read_measure, split_unit
from gridrisk.weather.files.table import Sheet, Table, heading_key
from gridrisk.weather.files.units import SYSTEMS, kind_of, split_rate, unit_named, warn_of_units
from gridrisk.weather.station import EVENTS, QUANTITY_OF, Record

NAME = "plain daily table"

_TEMPERATURE, _WIND = "(?:air)?temp(?:erature)?", "wind(?:speed|spd)?"
_MEAN, _MAX, _MIN = "(?:mean|avg|average)", "(?:max|maximum|high)", "(?:min|minimum|low)"
_ZONE = "(?:utc|gmt|lst|local)?"
# The headings of each column, as keys. Where several patterns find one, the first counts.
_HEADINGS = {
    "date": (f"date(?:time)?{_ZONE}|дата|datum", "timestamp|yyyymmdd"),
    "year": ("year|yyyy|yr|рік|год",),
    "month": ("month|mo|місяць|месяц",),
    "day": ("day|dy|день",),
    "day_of_year": ("doy|yday|dayofyear|dayoftheyear|jday|julian(?:day)?",),
    "hour": (f"(?:hour|hr|hh){_ZONE}|година", f"time{_ZONE}|час|время"),
    "minute": ("minute",),
    "station": ("station", "stationid"),
    "latitude": ("latitude|lat",),
    "longitude": ("longitude|lon",),
    "mean_temperature": (
        f"{_MEAN}{_TEMPERATURE}|{_TEMPERATURE}{_MEAN}|tavg|tmean",
        f"{_TEMPERATURE}|температура",
    ),
    "max_temperature": (f"{_MAX}{_TEMPERATURE}|{_TEMPERATURE}{_MAX}|tmax",),
    "min_temperature": (f"{_MIN}{_TEMPERATURE}|{_TEMPERATURE}{_MIN}|tmin",),
    "precipitation": (
        "(?:total)?precip(?:itation)?(?:sum|amount)?|prcp|опади|осадки",
        "(?:total)?rain(?:fall)?",
    ),
    "snowfall": ("snowfall|totalsnow",),
    "mean_wind": (f"{_MEAN}{_WIND}|{_WIND}{_MEAN}", _WIND),
    "max_wind": (f"{_MAX}{_WIND}|{_WIND}{_MAX}",),
    "max_gust": (f"(?:spdof)?{_MAX}?(?:wind)?gusts?(?:speed)?{_MAX}?",),
    "thunder": ("thunder(?:storm)?|гроза",),
    "hail": ("hail|град",),
    "glaze": ("glaze|freezingrain|ожеледь",),
    "weather": ("weather|events",),
}
_MEASURED = tuple(name for name in QUANTITY_OF if name not in EVENTS)
_AMOUNTS = ("precipitation", "snowfall")
_YES_NO = dict.fromkeys(("yes", "y", "true", "x", "так", "да"), 1.0) | dict.fromkeys(
    ("no", "n", "false", "ні", "нет"), 0.0
)
_MISSING = (-9999.0, -999.0, -999.9, -99.9, 9999.0, 999.9, 9999.9)
_LONGEST_HEADING = 80


def fits(keys: Sequence[str]) -> bool:
    def has(name: str, rest: str = "") -> bool:
        return any(re.fullmatch(f"(?:{'|'.join(_HEADINGS[name])}){rest}", key) for key in keys)

    return any(map(has, ("date", "year", "month", "day", "hour"))) and any(
        has(name, ".*") for name in QUANTITY_OF
    )


def read(sheet: Sheet) -> list[Record]:
    places = _find_columns(sheet)
    unit_places = _unit_columns(sheet, places)
    table, unit_row = _without_unit_row(sheet.table((), places | unit_places))
    table = _with_units_in_cells(table)
    units = _units(table, unit_row)
    table = table.dated("date")
    notes = tuple(
        f"{name}: column {quote(sheet.headings[place])} {units.get(name, '')}".strip()
        for name, place in places.items()
    )
    read_places = {*places.values(), *unit_places.values()}
    if unused := [
        text for place, text in enumerate(sheet.headings) if text.strip() and place not in read_places
    ]:
        message = f"not used: {', '.join(map(quote, unused))}; see columns under [weather.files]"
        sheet.warnings.append(warning("unused-weather-column", message, sheet.file, sheet.header_row))
    records = []
    for station_id, rows in table.by_station("station"):
        columns = {QUANTITY_OF[name]: _measure(rows, name, units[name]) for name in units}
        days = days_of_rows(rows, columns | _events(rows))
        _doubt_rare_gusts(rows, days)
        records.append(
            Record(station_id, "", *rows.position(), days, notes=notes, sampled_wind=rows.is_hourly)
        )
    return records


def _find_columns(sheet: Sheet) -> dict[str, int]:
    """The place of each column: as mapped, else under a known name with nothing or a unit after it."""
    places = _mapped_columns(sheet)
    for name, patterns in _HEADINGS.items():
        for pattern in patterns:
            for place, heading in enumerate(sheet.headings):
                named = re.fullmatch(pattern, sheet.keys[place]) or _unit_after(pattern, heading, name)
                if named and place not in places.values():
                    places.setdefault(name, place)
    if "year" in places and not places.keys() & {"date", "month", "day_of_year"} and "day" in places:
        places["day_of_year"] = places.pop("day")
    if "date" not in places and not ("year" in places and places.keys() & {"month", "day_of_year"}):
        stand_in = next((name for name in ("day", "hour", "month", "year") if name in places), "")
        if not stand_in:
            message = "no column holds the date; name it as columns.date"
            raise sheet.refuse("missing-column", message, sheet.header_row)
        places["date"] = places.pop(stand_in)  # A lone "Day" or "Time" holds whole dates.
    if not places.keys() & {*QUANTITY_OF, "weather"}:
        message = (
            "no heading names a known quantity; name the columns under [weather.files], or with --column"
        )
        raise sheet.refuse("missing-column", message, sheet.header_row)
    return places


def _mapped_columns(sheet: Sheet) -> dict[str, int]:
    keys, problems = sheet.keys, []
    for name, heading in sheet.options.columns.items():
        if heading_key(heading) not in keys:
            message = f"there is no column {quote(heading)} for {name}{did_you_mean(heading, sheet.headings)}"
            problems.append(Problem("missing-column", message, sheet.file, sheet.header_row))
    if problems:
        raise InputError(problems)
    return {name: keys.index(heading_key(heading)) for name, heading in sheet.options.columns.items()}


def _unit_after(pattern: str, heading: str, name: str) -> str:
    """The unit that follows a name in a heading, as in `TempAvgF` or `Rain (0.1 mm)`; else ""."""
    splits = range(1, min(len(heading), _LONGEST_HEADING)) if name in _MEASURED else ()
    tails = (heading[at:] for at in splits if re.fullmatch(pattern, heading_key(heading[:at])))
    units = (unit_named(tail, name) for tail in tails if tail != "m")  # In `precipm`, m is "metric".
    return next(filter(None, units), "")


def _unit_columns(sheet: Sheet, places: dict[str, int]) -> dict[str, int]:
    """The columns that hold a measurement's unit: `Unit` just after it, or `Rain unit` anywhere."""
    return {
        f"{name} unit": place
        for name in _MEASURED
        if name in places
        for place, key in enumerate(sheet.keys)
        if (parts := re.fullmatch("(.*?)(?:units?|uom|einheit|одиниця)", key))
        and (place == places[name] + 1 or parts[1] == sheet.keys[places[name]])
    }


def _with_units_in_cells(table: Table) -> Table:
    joined = {
        name: (table.text(name) + " " + table.text(f"{name} unit"))
        .str.strip()
        .where(table.text(name) != "", "")
        for name in _MEASURED
        if f"{name} unit" in table
    }
    return replace(table, cells=table.cells.assign(**joined))


def _without_unit_row(table: Table) -> tuple[Table, dict[str, str]]:
    """The table without a first row that holds units in place of a date, and those units."""
    first = table.cells.iloc[0] if len(table) else pd.Series(dtype=object)
    units = {name: unit_named(first[name], name) for name in _MEASURED if name in first}
    if any(units.values()) and not re.search(r"\d", first.get("date", first.get("year", ""))):
        return table.where(np.arange(len(table)) > 0), units
    return table, {}


def _units(table: Table, unit_row: dict[str, str]) -> dict[str, str]:
    """Each column's unit: as set for its kind, else as the file states it, else by `units`, else metric."""
    options, units, assumed = table.sheet.options, {}, []
    for name in (name for name in _MEASURED if name in table):
        heading, kind = table.headings[name], kind_of(name)
        in_cells = {split_unit(cell, name)[1] for cell in table.text(name).unique()} - {""}
        units[name] = (
            getattr(options, f"{kind}_unit")
            or _unit_in(split_rate(heading)[0] if name in _AMOUNTS else heading, name)
            or unit_row.get(name)
            or (in_cells.pop() if len(in_cells) == 1 else "")
        )
        if not units[name]:
            units[name] = getattr(SYSTEMS[options.units or "metric"], kind)
            assumed += [] if in_cells else [f"{quote(heading)} as {units[name]}"]
    if assumed and not options.units:
        warn_of_units(table.sheet, ", ".join(assumed))
    return units


def _unit_in(heading: str, name: str) -> str:
    """The unit after a known name, else the longest one after a bracket, comma, space or underscore."""
    tails = (heading[mark.end() :] for mark in re.finditer(r"[(\[, _]", heading[:_LONGEST_HEADING]))
    named = _unit_after("|".join(_HEADINGS[name]), heading, name)
    return named or next(filter(None, (unit_named(tail, name) for tail in tails)), "")


def _measure(rows: Table, name: str, unit: str) -> Floats:
    """A rate, such as mm/h, becomes the amount that falls in the usual step between the rows."""
    values, heading = read_measure(rows, name, name, unit, _MISSING), rows.headings[name]
    per_hours = split_rate(heading)[1]
    if name not in _AMOUNTS or np.isnan(per_hours):
        return values
    if rows.is_hourly:
        step_hours = float(np.median(np.diff(rows.times.unique().to_numpy()) / np.timedelta64(1, "h")))
        return values * step_hours / per_hours
    if per_hours < 24:
        message = "is a rate per hour, but the rows are days; give each day's amount"
        raise rows.sheet.refuse("not-an-amount", message, rows.sheet.header_row, heading)
    return values


def _events(rows: Table) -> dict[str, Floats]:
    """From a column of flags, else from the description, unless that never names the event."""
    described, events = events_in_prose(rows.text("weather")), {}
    for event in EVENTS:
        if event in rows:
            flags = np.minimum(rows.numbers(event, _MISSING, _YES_NO), 1)
            flags = np.where(flags < 0, np.nan, np.ceil(flags))
            # A column that only ever marks occurrences leaves the quiet days empty.
            marks_only = (flags == 1).any() and not (flags == 0).any()
            events[event] = np.where(marks_only & (rows.text(event) == ""), 0.0, flags)
        elif (described[event] == 1).any():
            events[event] = described[event]
    return events


def _doubt_rare_gusts(rows: Table, days: pd.DataFrame) -> None:
    """Gusts that are written down only on windy days would make every observed day a windy one."""
    gusts_ms, unknown = days["max_gust_ms"], days["max_gust_ms"].isna() & days["max_wind_ms"].isna()
    if gusts_ms.count() >= 10 and unknown.mean() > 0.2 and gusts_ms.min() > 7:
        message = (
            f"is empty on {unknown.mean():.0%} of days and never below {gusts_ms.min():.0f} m/s; "
            'if an empty cell means a quiet day, write the threshold there, as in "<31"'
        )
        rows.sheet.warnings.append(
            warning("rare-gusts", message, rows.sheet.file, None, rows.headings["max_gust"])
        )
