"""NOAA's GHCN-Hourly (GHCNh), which replaced ISD and GSOD in August 2025. Its values are metric."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from gridrisk.base.arrays import Flags, Floats
from gridrisk.weather.files.days import from_reports, routine_hours, sum_periods
from gridrisk.weather.files.events import METAR_CODES, WMO_CODES, find_events
from gridrisk.weather.files.table import Sheet, Table
from gridrisk.weather.station import EVENTS, Record, Screened

NAME = "GHCN-Hourly"

_PERIODS = {f"precipitation{hours}hour": float(hours) for hours in range(3, 25, 3)}
_MEASURED = ("temperature", "windspeed", "windgust", "precipitation", *_PERIODS)
_CODED = tuple(f"preswx{source}{number}" for source in ("mw", "aw", "au") for number in (1, 2, 3))
_OTHERS = ("station", "stationid", "stationname", "name", "latitude", "longitude")
_TIME = ("date", "year", "month", "day", "hour", "minute")
_PASSED = ("", "0", "1", "4", "5", "9")
# A letter names a failed check, except that these mark an accepted edit in sources 313 to 348.
_EDITED, _EDITED_SOURCES = tuple("AUPIMRC"), tuple(map(str, range(313, 349)))
_EVENTS = {event: f"{WMO_CODES[event]}|{METAR_CODES[event]}" for event in EVENTS}


def fits(keys: Sequence[str]) -> bool:
    own = {f"{key}qualitycode" for key in _MEASURED} | {*_CODED, *_PERIODS}
    return ("date" in keys or "year" in keys) and not own.isdisjoint(keys)


def read(sheet: Sheet) -> list[Record]:
    checked = (key + part for key in (*_MEASURED, *_CODED) for part in ("", "qualitycode", "sourcecode"))
    table = sheet.table((*_OTHERS, *_TIME, *checked)).dated("date")
    stations = table.by_station("station" if "station" in table else "stationid")
    return [_record(station_id, rows) for station_id, rows in stations]


def _record(station_id: str, rows: Table) -> Record:
    given = {key: rows.numbers(key, (-9999,)) for key in _MEASURED}
    values = {key: np.where(_passed(rows, key), given[key], np.nan) for key in _MEASURED}
    flagged = sum(int(np.isnan(values[key]).sum() - np.isnan(given[key]).sum()) for key in _MEASURED)
    events = find_events(_codes(rows), _EVENTS)
    days, screened = from_reports(
        rows.times, values["temperature"], values["windspeed"], values["windgust"], **events
    )
    days["precipitation_mm"] = _precipitation(rows.times, values)
    return Record(
        station_id,
        rows.last_text("stationname", "name"),
        *rows.position(),
        days,
        notes=("units: C, m/s, mm", "days in UTC"),
        screened=(*screened, Screened("any", flagged, "failed NOAA's quality checks")),
        sampled_wind=True,
    )


def _passed(rows: Table, key: str) -> Flags:
    quality, source = (rows.text(key + part).str.removesuffix(".0") for part in ("qualitycode", "sourcecode"))
    return (quality.isin(_PASSED) | (quality.isin(_EDITED) & source.isin(_EDITED_SOURCES))).to_numpy()


def _codes(rows: Table) -> "pd.Series[str]":
    """Each report's accepted codes as text, such as "mw95 -FZRA". A cell reads `TS:95`, `95` or `TS`."""

    def code(cell: str, source: str) -> str:
        number = re.search(r"(?:^|:)(\d\d?)(?:\.0)?$", cell)
        return f" {source}{number[1]:0>2}" if number and source != "au" else f" {cell}"

    text = pd.Series("", index=rows.cells.index, dtype=object)
    for key in (key for key in _CODED if key in rows):
        cells = rows.text(key).where(_passed(rows, key), "")
        text += cells.map({cell: code(cell, key[-3:-1]) for cell in cells.unique()})
    return text


def _precipitation(times: pd.DatetimeIndex, values: dict[str, Floats]) -> "pd.Series[float]":
    """The hourly amounts and the synoptic totals overlap, so no period is counted twice."""
    hours = routine_hours(times, values["precipitation"])
    return sum_periods(
        pd.DatetimeIndex(np.concatenate([hours.index, *[times] * len(_PERIODS)])),
        np.concatenate([np.ones(len(hours)), np.repeat(list(_PERIODS.values()), len(times))]),
        np.concatenate([hours["mm"], *(values[key] for key in _PERIODS)]),
    )
