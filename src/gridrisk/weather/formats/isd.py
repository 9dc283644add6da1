"""NOAA's Integrated Surface Database ("global-hourly") as CSV. Each cell is a list of fields."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from gridrisk.base.arrays import Floats
from gridrisk.weather.files.days import from_reports, highest, sum_periods
from gridrisk.weather.files.events import WMO_CODES, find_events
from gridrisk.weather.files.table import Sheet, Table, numeric_id
from gridrisk.weather.station import Record

NAME = "ISD global-hourly"

_REJECTED = ("2", "3", "6", "7")  # The quality codes for suspect and wrong.
_AMOUNTS = ("aa1", "aa2", "aa3", "aa4")
_OTHERS = ("station", "date", "name", "latitude", "longitude", "reporttype", "tmp", "wnd", "oc1")
_CODED = tuple(f"{group}{number}" for group in ("mw", "aw", "ay", "az", "au") for number in range(1, 10))
_EXTRA_WINDS = tuple(f"{group}{number}" for group in ("oa", "od") for number in (1, 2, 3))
_DAILY_CODED = tuple(f"{group}{number}" for group in ("at", "ax") for number in range(1, 9))
_DAILY_WINDS = ("oe1", "oe2", "oe3")
_QUALITY_AT = {"au": 6, "at": 3}  # Elsewhere, the quality follows the code.
# AU is a METAR group in figures: intensity (4: in the vicinity), descriptor and precipitation.
_MORE_CODES = {
    "thunder": r"au[^4],7|at\w\w,03|ax03",
    "hail": r"au[^4],\d,07|at\w\w,05|ax05",
    "glaze": r"au[^4],8,0[12]|at\w\w,(06|15|17)|ax06",
}
_EVENTS = {event: f"{WMO_CODES[event]}|{codes}" for event, codes in _MORE_CODES.items()}


def fits(keys: Sequence[str]) -> bool:
    return {"date", "reporttype"} <= set(keys) and ("wnd" in keys or "tmp" in keys)


def read(sheet: Sheet) -> list[Record]:
    table = sheet.table((*_OTHERS, *_AMOUNTS, *_CODED, *_EXTRA_WINDS, *_DAILY_CODED, *_DAILY_WINDS))
    table = table.dated("date")
    table = table.where(table.text("reporttype") != "SOM")
    return [_record(station_id, rows) for station_id, rows in table.by_station("station")]


def _record(station_id: str, rows: Table) -> Record:
    calm = rows.text("wnd").str.contains(",C,").to_numpy(dtype=bool)
    # A summary covers the local day, so beside reports by UTC it would count one storm on two days.
    codes = _codes(rows, _CODED)
    codes = codes if codes.any() else _codes(rows, _DAILY_CODED)
    gust_ms = highest(_field(rows, "oc1", 0, 1), *(_wind(rows, key, "34", 3) for key in _EXTRA_WINDS)) / 10
    if np.isnan(gust_ms).all():
        gust_ms = highest(*(_wind(rows, key, "1", 5) for key in _DAILY_WINDS)) / 100
    is_summary = (rows.text("reporttype") == "SOD").to_numpy()
    days, screened = from_reports(
        rows.times.where(~is_summary, rows.times - pd.Timedelta(hours=12)),  # It is dated at the day's end.
        _field(rows, "tmp", 0, 1) / 10,
        np.where(calm, 0.0, _field(rows, "wnd", 3, 4) / 10),
        gust_ms,
        **find_events(codes, _EVENTS),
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
        return np.nan if fields[quality_at] in _REJECTED else rows.number(fields[value_at], (9999, 99999))

    return rows.convert(key, parse)


def _wind(rows: Table, key: str, types: str, quality_at: int) -> Floats:
    """The speeds of a supplementary group, where its first field is one of these types."""
    wanted = rows.convert(key, lambda cell: cell[0] in types) == 1
    return np.where(wanted, _field(rows, key, 2, quality_at), np.nan)


def _codes(rows: Table, keys: Sequence[str]) -> "pd.Series[str]":
    """Each report's accepted weather groups as text, such as " mw95,1 au2,7,02,0,0,1,5"."""

    def word(group: str, cell: str) -> str:
        quality = "".join(cell.split(",")[_QUALITY_AT.get(group, 1) :][:1])
        return f" {group}{cell}" if cell and quality not in _REJECTED else ""

    text = pd.Series("", index=rows.cells.index, dtype=object)
    for key in (key for key in keys if key in rows):
        text += rows.text(key).map({cell: word(key[:2], cell) for cell in rows.text(key).unique()})
    return text
