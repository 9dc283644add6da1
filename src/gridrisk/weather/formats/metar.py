"""Airport reports (METAR, ASOS) as CSV from the Iowa Environmental Mesonet."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from gridrisk.base.arrays import Floats
from gridrisk.weather.files.days import first_known, from_reports, highest, routine_hours, sum_by_day
from gridrisk.weather.files.events import METAR_CODES, find_events
from gridrisk.weather.files.table import Sheet, Table
from gridrisk.weather.files.units import to_metric
from gridrisk.weather.station import Record

NAME = "Iowa Mesonet METAR"

_UNITS = {
    "tmpf": "F",
    "tmpc": "C",
    "sknt": "knot",
    "sped": "mph",
    "gust": "knot",
    "gustmph": "mph",
    "peakwindgust": "knot",
    "peakwindgustmph": "mph",
    "p01i": "inch",
    "p01m": "mm",
}
_WORDS = {"m": np.nan, "t": 0.0}


def fits(keys: Sequence[str]) -> bool:
    return "station" in keys and _time_key(keys) != "" and any(key in keys for key in _UNITS)


def read(sheet: Sheet) -> list[Record]:
    time = _time_key(sheet.keys)
    table = sheet.table(("station", time, "lat", "lon", "wxcodes", "presentwx", *_UNITS)).dated(time)
    return [_record(station_id, rows) for station_id, rows in table.by_station("station")]


def _time_key(keys: Sequence[str]) -> str:
    """The heading is `valid`, in some downloads with the time zone after it."""
    return next((key for key in keys if key.startswith("valid")), "")


def _record(station_id: str, rows: Table) -> Record:
    def values(*keys: str) -> list[Floats]:
        return [to_metric(rows.numbers(key, words=_WORDS), _UNITS[key]) for key in keys]

    codes = rows.text("wxcodes" if "wxcodes" in rows else "presentwx")  # The heading of older downloads.
    codes = codes.where(~codes.isin(("M", "null")), "")
    days, screened = from_reports(
        rows.times,
        first_known(*values("tmpf", "tmpc")),
        first_known(*values("sknt", "sped")),
        highest(*values("gust", "gustmph", "peakwindgust", "peakwindgustmph")),
        **find_events(codes, METAR_CODES),
    )
    notes = ["units: as the headings say", "days in the time zone chosen at download"]
    amounts = first_known(*values("p01i", "p01m"))
    abroad = len(station_id) == 4 and station_id[0] not in "KPT"
    if (amounts > 0).any() or not (abroad or codes.str.contains(r"(?:^|[ +])(?:SH|TS)?RA").any()):
        hours = routine_hours(rows.times, amounts)
        days["precipitation_mm"] = sum_by_day(pd.DatetimeIndex(hours["time"]), hours["mm"].to_numpy())
    else:
        notes.append("precipitation is 0 in every report, so it is taken as not measured")
    return Record(
        station_id,
        "",
        *rows.position("lat", "lon"),
        days,
        notes=tuple(notes),
        screened=screened,
        sampled_wind=True,
    )
