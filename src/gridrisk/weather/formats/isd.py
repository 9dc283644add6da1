"""NOAA's Integrated Surface Database ("global-hourly") as CSV. Each cell is a list of fields."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from gridrisk.base.arrays import Floats
from gridrisk.weather.files.days import from_reports, sum_periods
from gridrisk.weather.files.events import find_events
from gridrisk.weather.files.table import Sheet, Table, numeric_id
from gridrisk.weather.station import Record

NAME = "ISD global-hourly"

_REJECTED = ("2", "3", "6", "7")  # The quality codes for suspect and wrong.
_AMOUNTS = ("aa1", "aa2", "aa3", "aa4")
_CODED = tuple(f"{group}{number}" for group in ("mw", "aw", "ay") for number in range(1, 5))
_OTHERS = ("station", "date", "name", "latitude", "longitude", "reporttype", "tmp", "wnd", "oc1")
# WMO code tables 4677 (mw: an observer), 4680 (aw: a sensor) and 4561 (ay: past weather).
_EVENTS = {
    "thunder": r"mw(17|29|9\d)|aw(26|9[0-6])|ay9\b",
    "hail": r"mw(27|89|90|96|99)|aw(89|93|96)",
    "glaze": r"mw(24|56|57|66|67)|aw(25|47|48|5[4-6]|6[4-6])",
}


def fits(keys: Sequence[str]) -> bool:
    return {"date", "reporttype"} <= set(keys) and ("wnd" in keys or "tmp" in keys)


def read(sheet: Sheet) -> list[Record]:
    table = sheet.table((*_OTHERS, *_AMOUNTS, *_CODED)).dated("date")
    table = table.where(table.text("reporttype") != "SOM")
    return [_record(station_id, rows) for station_id, rows in table.by_station("station")]


def _record(station_id: str, rows: Table) -> Record:
    calm = rows.text("wnd").str.contains(",C,").to_numpy(dtype=bool)
    days, screened = from_reports(
        rows.times,
        _field(rows, "tmp", 0, 1) / 10,
        np.where(calm, 0.0, _field(rows, "wnd", 3, 4) / 10),
        _field(rows, "oc1", 0, 1) / 10,
        **find_events(_codes(rows), _EVENTS),
    )
    days["precipitation_mm"] = sum_periods(
        pd.DatetimeIndex(np.tile(rows.times.to_numpy(), len(_AMOUNTS))),
        np.concatenate(
            [_field(rows, key, 0, 3) for key in _AMOUNTS]
        ),  # The unknown period, 99, is never used.
        np.concatenate([_field(rows, key, 1, 3) / 10 for key in _AMOUNTS]),
    )
    return Record(
        numeric_id(station_id, 11),
        rows.last_text("name"),
        *rows.position(),
        days=days,
        notes=("units: tenths of C, m/s and mm", "days in UTC", "values coded suspect or wrong are left out"),
        screened=screened,
        sampled_wind=True,
    )


def _field(rows: Table, key: str, value_at: int, quality_at: int) -> Floats:
    def parse(cell: str) -> float:
        fields = cell.split(",")
        if len(fields) <= quality_at:
            raise ValueError(cell)
        return np.nan if fields[quality_at] in _REJECTED else rows.number(fields[value_at], (9999,))

    return rows.convert(key, parse)


def _codes(rows: Table) -> "pd.Series[str]":
    """Each report's accepted weather codes as text, such as "mw95 ay9"."""
    text = pd.Series("", index=rows.cells.index, dtype=object)
    for key in (key for key in _CODED if key in rows):
        fields = {cell: f"{cell},".split(",") for cell in rows.text(key).unique()}
        words = {
            cell: f" {key[:2]}{code}" * (code != "" and quality not in _REJECTED)
            for cell, (code, quality, *_) in fields.items()
        }
        text += rows.text(key).map(words).astype(object)
    return text
