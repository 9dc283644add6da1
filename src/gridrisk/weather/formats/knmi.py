"""The daily (`etmgeg`), hourly (`uurgeg`) and rain-gauge files of the Dutch KNMI. All are in tenths."""

import re
from collections.abc import Sequence

import numpy as np

from gridrisk.base.arrays import Floats
from gridrisk.weather.files.days import days_of_rows, first_known
from gridrisk.weather.files.events import WMO_CODES, find_events
from gridrisk.weather.files.table import Sheet, Table
from gridrisk.weather.files.units import TENTHS, with_overrides
from gridrisk.weather.station import Record

NAME = "KNMI"

_COLUMNS = {
    "mean_temperature_c": ("tg", "t"),
    "max_temperature_c": ("tx",),
    "min_temperature_c": ("tn",),
    "precipitation_mm": ("rh", "rd"),
    "mean_wind_ms": ("fg", "fh", "ff"),
    "max_wind_ms": ("fhx",),
    "max_gust_ms": ("fxx", "fx"),
}
_MEASURED = tuple(key for keys in _COLUMNS.values() for key in keys)
_TRACE = {"-1": 0.0, "-1.0": 0.0}  # Under 0.05 mm.
_SITE = re.compile(r"(?m)^\W*(\d{3}):?\s+(-?\d+\.\d+)\s+(-?\d+\.\d+)\s+-?[\d.]+\s+(.*?)[\s,]*$")


def fits(keys: Sequence[str]) -> bool:
    return {"stn", "yyyymmdd"} <= set(keys)


def read(sheet: Sheet) -> list[Record]:
    keys = ("stn", "yyyymmdd", "o", "y", "ww", "ix", *_MEASURED)
    hour = next(({"hour": place} for place, key in enumerate(sheet.keys) if key in ("h", "hh")), None)
    table = sheet.table(keys, hour).dated("yyyymmdd")
    units = with_overrides(sheet, TENTHS)
    sites = {
        code: (name, float(north), float(east)) for code, east, north, name in _SITE.findall(sheet.title)
    }
    records = []
    for station_id, rows in table.by_station("stn"):
        columns = {
            quantity: units.convert(quantity, first_known(*(_numbers(rows, key) for key in keys)))
            for quantity, keys in _COLUMNS.items()
        }
        days = days_of_rows(rows, columns | _events(rows))
        name, north, east = sites.get(station_id, ("", None, None))
        notes = (f"units: {units}", "days in UTC")
        records.append(Record(station_id, name, north, east, days, notes=notes, sampled_wind=rows.is_hourly))
    return records


def _numbers(rows: Table, key: str) -> Floats:
    return rows.numbers(key, words=_TRACE if key in _COLUMNS["precipitation_mm"] else None)


def _events(rows: Table) -> dict[str, Floats]:
    """O flags thunder and Y ice. Hail is in the code WW, which is a sensor's where IX is 7."""
    source = rows.text("ix").map(lambda indicator: "aw" if indicator == "7" else "mw")
    codes = (source + rows.text("ww").str.zfill(2)).where(rows.text("ww") != "", "")
    hail = find_events(codes, WMO_CODES)["hail"]
    return {"thunder": np.sign(rows.numbers("o")), "glaze": np.sign(rows.numbers("y")), "hail": hail}
