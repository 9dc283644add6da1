"""NOAA's Global Surface Summary of the Day, as CSV."""

import re
from collections.abc import Sequence

import numpy as np

from gridrisk.weather.files.days import days_of_rows
from gridrisk.weather.files.table import Sheet, Table, numeric_id
from gridrisk.weather.files.units import Units, with_overrides
from gridrisk.weather.station import Record, Screened

NAME = "GSOD"

# Each column has its own mark for a missing value.
_COLUMNS = {
    "mean_temperature_c": ("temp", 9999.9),
    "max_temperature_c": ("max", 9999.9),
    "min_temperature_c": ("min", 9999.9),
    "precipitation_mm": ("prcp", 99.99),
    "mean_wind_ms": ("wdsp", 999.9),
    "max_wind_ms": ("mxspd", 999.9),
    "max_gust_ms": ("gust", 999.9),
}
_OTHERS = ("station", "date", "name", "latitude", "longitude", "prcpattributes", "frshtt")


def fits(keys: Sequence[str]) -> bool:
    return {"frshtt", "mxspd", "date"} <= set(keys)


def read(sheet: Sheet) -> list[Record]:
    table = sheet.table((*_OTHERS, *(key for key, _ in _COLUMNS.values()))).dated("date")
    return [_record(station_id, rows) for station_id, rows in table.by_station("station")]


def _record(station_id: str, rows: Table) -> Record:
    units = with_overrides(rows.sheet, Units("F", "knot", "inch", "inch"))
    columns = {
        name: units.convert(name, rows.numbers(key, (mark,))) for name, (key, mark) in _COLUMNS.items()
    }
    false_zero = rows.text("prcpattributes").isin(("H", "I")).to_numpy() & (columns["precipitation_mm"] == 0)
    columns["precipitation_mm"][false_zero] = np.nan
    flags = rows.convert("frshtt", _flags)  # Fog, rain, snow, hail, thunder, tornado.
    days = days_of_rows(rows, columns | {"hail": flags // 4 % 2, "thunder": flags // 2 % 2})
    silent = not (flags > 0).any()
    return Record(
        numeric_id(station_id, 11),
        rows.last_text("name"),
        *rows.position(),
        days=days,
        notes=(
            f"units: {units}",
            "days in UTC",
            *["no weather is ever flagged, so events are not used"] * silent,
        ),
        screened=(Screened("precipitation_mm", int(false_zero.sum()), "0 stands for an unknown amount"),),
        unreliable=("thunder", "hail") if silent else (),
        sampled_wind=True,
    )


def _flags(cell: str) -> float:
    """Read as binary, the digits keep their places though a spreadsheet has dropped the leading zeros."""
    if not (digits := re.fullmatch(r"([01]{1,6})(?:[.,]0+)?", cell)):
        raise ValueError(cell)
    return int(digits[1], 2)
