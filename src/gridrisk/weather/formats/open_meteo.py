"""Open-Meteo: the grid points, then hourly and daily tables with units in their headings."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from gridrisk.base.arrays import Floats
from gridrisk.reading.rows import Row
from gridrisk.weather.files.days import days_of_rows, first_known, from_reports, sum_by_day
from gridrisk.weather.files.table import Sheet, Table, heading_key
from gridrisk.weather.files.units import kind_of, to_metric, unit_named
from gridrisk.weather.station import EVENTS, Record

NAME = "Open-Meteo"

# Hourly and daily names, as keys. A weather model's name may follow.
_VARIABLES = {
    "temperature": r"temperature2m(?!max|min|mean)",
    "mean_temperature_c": r"temperature2mmean",
    "max_temperature_c": r"temperature2mmax",
    "min_temperature_c": r"temperature2mmin",
    "precipitation_mm": r"precipitation(?!probability|hours)",
    "rain_precipitation": r"rain",
    "shower_precipitation": r"showers",
    "snowfall_mm": r"snowfall(?!water|height)",
    "wind": r"windspeed(\d+)m(?!max|min|mean)",
    "mean_wind_ms": r"windspeed(\d+)mmean",
    "max_wind_ms": r"windspeed(\d+)mmax",
    "max_gust_ms": r"windgusts10m(?!min|mean)",
    "code": r"weathercode",
}
_EVENT_CODES = {"thunder": (95, 96, 99), "hail": (96, 99), "glaze": (56, 57, 66, 67)}
_SHEAR_EXPONENT = 1 / 7


def fits(keys: Sequence[str]) -> bool:
    without_points = keys[0] == "time" and any(
        re.match(r"temperature2m|wind(speed|gusts)10m", key) for key in keys
    )
    return without_points or {"latitude", "longitude", "utcoffsetseconds"} <= set(keys)


def read(sheet: Sheet) -> list[Record]:
    (_, rows), *blocks = _blocks(sheet)
    if sheet.keys[0] == "time":  # The lines above the table have been cut off.
        rows, blocks = [(sheet.header_row, [""])], [(sheet.headings, rows), *blocks]
    points = sheet.collect(rows, sheet.headings, {key: place for place, key in enumerate(sheet.keys)})
    tables = [sheet.collect(rows, headings, _columns(headings)) for headings, rows in blocks]
    records = []
    for location, point in points.by_station("locationid"):
        offset_s = np.nan_to_num(point.numbers("utcoffsetseconds")[0])
        own = [table.where(table.text("locationid") == location) for table in tables]
        own = [_dated(table, offset_s) for table in own if len(table)]
        parts = [_days(table) for table in own if len(table) > 1 or len(own) == len(table) == 1]
        if not parts:
            continue
        days = pd.concat(sorted(parts, key=len, reverse=True)).groupby(level=0).first()
        latitude, longitude = point.position()
        notes = (
            "units: as the headings say; winds from other heights are brought to 10 m",
            "model values: thunder, hail and glaze are counted but not used, since models miss most of them",
        )
        name = "" if latitude is None else f"{latitude:.4f},{longitude:.4f}"
        records.append(
            Record(
                name or location,
                "",
                latitude,
                longitude,
                days,
                notes=notes,
                unreliable=EVENTS,
                sampled_wind=True,
            )
        )
    return records


def _blocks(sheet: Sheet) -> Iterator[tuple[Sequence[str], list[Row]]]:
    headings = sheet.headings
    rows: list[Row] = []
    for number, cells in sheet.rows():
        if any(cell.strip().lower() == "time" for cell in cells[:2]):
            yield headings, rows
            headings, rows = cells, []
        else:
            rows.append((number, cells))
    yield headings, rows


def _columns(headings: Sequence[str]) -> dict[str, int]:
    """The place of each variable; of several heights, the lowest."""
    keys = [heading_key(heading.split("(")[0]) for heading in headings]
    wanted: dict[str, int] = {key: keys.index(key) for key in ("locationid", "time") if key in keys}
    for name, pattern in _VARIABLES.items():
        if places := [place for place, key in enumerate(keys) if re.match(pattern, key)]:
            wanted[name] = min(places, key=lambda place: _height_m(keys[place]))
    return wanted


def _height_m(heading: str) -> int:
    height = re.match(r"windspeed([1-9]\d{0,3})m", heading_key(heading))
    return int(height[1]) if height else 10


def _dated(table: Table, offset_s: float) -> Table:
    """Times are local, unless they were ordered as Unix seconds."""
    if (
        len(table)
        and abs(offset_s) < 86400
        and table.text("time").str.fullmatch(r"-?[0-9]{9}|1[0-9]{9}").all()
    ):
        local = pd.to_datetime(table.text("time").astype(float) + offset_s, unit="s")
        table = replace(table, cells=table.cells.assign(time=local.dt.strftime("%Y-%m-%d %H:%M")))
    return table.dated("time")


def _days(table: Table) -> pd.DataFrame:
    values = {name: _metric(table, name) for name in _VARIABLES if name != "code"}
    snow_water_mm = np.nan_to_num(values["snowfall_mm"]) / 7  # Open-Meteo's own ratio.
    parts_mm = values["rain_precipitation"] + np.nan_to_num(values["shower_precipitation"]) + snow_water_mm
    values["precipitation_mm"] = first_known(values["precipitation_mm"], parts_mm)
    code = table.numbers("code")
    events = {
        event: np.where(np.isnan(code), np.nan, np.isin(code, codes)) for event, codes in _EVENT_CODES.items()
    }
    if not ("temperature" in table or "wind" in table or table.times.normalize().has_duplicates):
        return days_of_rows(table, values | events)
    days, _ = from_reports(
        table.times, values["temperature"], values["wind"], values["max_gust_ms"], **events
    )
    return days.assign(
        **{name: sum_by_day(table.times, values[name]) for name in ("precipitation_mm", "snowfall_mm")}
    )


def _metric(table: Table, name: str) -> Floats:
    values = table.numbers(name)
    if name not in table:
        return values
    heading, setting = table.headings[name], f"{kind_of(name)}_unit"
    unit = getattr(table.sheet.options, setting) or unit_named(heading.rpartition("(")[2], name)
    if not unit:
        message = f"the heading names no known unit; set {setting} under [weather.files]"
        raise table.sheet.refuse("unknown-units", message, column=heading)
    return to_metric(values, unit) * float((10 / _height_m(heading)) ** _SHEAR_EXPONENT)
