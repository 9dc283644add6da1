"""A table with one row a day, under mapped headings or plain ones such as `max_gust (km/h)`."""

from collections.abc import Sequence

import numpy as np

from gridrisk.problems import InputError, Problem, warning
from gridrisk.reading.text import did_you_mean, quote
from gridrisk.weather.files.days import from_daily_rows
from gridrisk.weather.files.table import Sheet, heading_key
from gridrisk.weather.files.units import SYSTEMS, kind_of, to_metric, unit_named, warn_of_units
from gridrisk.weather.station import EVENTS, QUANTITY_OF, Record

NAME = "plain daily table"

_SYNONYMS = {
    "date": ("day", "дата"),
    "station": ("stationid",),
    "latitude": ("lat",),
    "longitude": ("lon",),
    "mean_temperature": ("temperature", "temp", "tavg", "tmean", "meantemp"),
    "max_temperature": ("tmax", "maxtemp", "tempmax"),
    "min_temperature": ("tmin", "mintemp", "tempmin"),
    "precipitation": ("prcp", "precip", "rain", "rainfall"),
    "snowfall": (),
    "mean_wind": ("wind", "windspeed"),
    "max_wind": (),
    "max_gust": ("gust", "windgust"),
    "thunder": ("thunderstorm",),
    "hail": (),
    "glaze": ("freezingrain",),
}
_YES_NO = dict.fromkeys(("yes", "y", "true", "x", "так", "да"), 1.0) | dict.fromkeys(
    ("no", "n", "false", "ні", "нет"), 0.0
)
_MISSING = (-9999.0, -999.0, -999.9, -99.9, 9999.0, 999.9, 9999.9)


def fits(keys: Sequence[str]) -> bool:
    found = _find_columns(keys)
    return "date" in found and any(name in QUANTITY_OF for name in found)


def read(sheet: Sheet) -> list[Record]:
    places = _mapped_columns(sheet)
    places |= {
        name: place
        for name, place in _find_columns(sheet.keys).items()
        if name not in places and place not in places.values()
    }
    if "date" not in places:
        raise sheet.refuse(
            "missing-column", "no column holds the date; name it as columns.date", sheet.header_row
        )
    units = _units(sheet, places)
    table = sheet.table((), places).dated("date")
    notes = [
        f"{name}: column {quote(sheet.headings[place])} {units.get(name, '')}".strip()
        for name, place in places.items()
    ]
    if unused := [
        heading
        for place, heading in enumerate(sheet.headings)
        if heading.strip() and place not in places.values()
    ]:
        message = f"not used: {', '.join(map(quote, unused[:12]))}; see columns under [weather.files]"
        sheet.warnings.append(warning("unused-weather-column", message, sheet.file, sheet.header_row))
    records = []
    for station_id, rows in table.by_station("station"):
        columns = {
            QUANTITY_OF[name]: to_metric(rows.numbers(name, _MISSING), unit) for name, unit in units.items()
        }
        for event in EVENTS:
            flags = np.minimum(rows.numbers(event, _MISSING, _YES_NO), 1)
            flags = np.where(flags < 0, np.nan, np.ceil(flags))
            # A column that only ever marks occurrences leaves the quiet days empty.
            marks_only = (flags == 1).any() and not (flags == 0).any()
            columns[event] = np.where(marks_only & (rows.text(event) == ""), 0.0, flags)
        records.append(
            Record(station_id, "", *rows.position(), from_daily_rows(rows, columns), notes=tuple(notes))
        )
    return records


def _find_columns(keys: Sequence[str]) -> dict[str, int]:
    """Headings that are a known name, with nothing or a unit after it."""
    found: dict[str, int] = {}
    for name, synonyms in _SYNONYMS.items():
        for start in (heading_key(name), *synonyms):
            for place, key in enumerate(keys):
                if key == start or (
                    key.startswith(start) and _is_measured(name) and unit_named(key[len(start) :], name)
                ):
                    found.setdefault(name, place)
    return found


def _is_measured(name: str) -> bool:
    return name in QUANTITY_OF and name not in EVENTS


def _mapped_columns(sheet: Sheet) -> dict[str, int]:
    keys, problems = sheet.keys, []
    for name, heading in sheet.options.columns.items():
        if heading_key(heading) not in keys:
            message = f"there is no column {quote(heading)} for {name}{did_you_mean(heading, sheet.headings)}"
            problems.append(Problem("missing-column", message, sheet.file, sheet.header_row))
    if problems:
        raise InputError(problems)
    return {name: keys.index(heading_key(heading)) for name, heading in sheet.options.columns.items()}


def _units(sheet: Sheet, places: dict[str, int]) -> dict[str, str]:
    """Each column's unit: as set for its kind, else as its heading ends, else by `units`, else metric."""
    units, assumed = {}, []
    system = SYSTEMS[sheet.options.units or "metric"]
    for name in filter(_is_measured, places):
        heading, kind = sheet.headings[places[name]], kind_of(name)
        units[name] = getattr(sheet.options, f"{kind}_unit") or _unit_in(heading, name) or ""
        if not units[name]:
            units[name] = getattr(system, kind)
            assumed.append(f"{quote(heading)} as {units[name]}")
    if assumed and not sheet.options.units:
        warn_of_units(sheet, ", ".join(assumed))
    return units


def _unit_in(heading: str, name: str) -> str:
    """The unit after a known name, or after the last bracket, comma, space or underscore."""
    key = heading_key(heading)
    tails = [
        key.removeprefix(start) for start in (heading_key(name), *_SYNONYMS[name]) if key.startswith(start)
    ]
    tails += [heading.strip().rpartition(mark)[2] for mark in "([, _" if mark in heading.strip()]
    return next(filter(None, (unit_named(tail, name) for tail in tails)), "")
