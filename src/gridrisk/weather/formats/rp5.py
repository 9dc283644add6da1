"""The archives of rp5.ru, of synoptic stations or airports, in Russian, Ukrainian or English."""

import re
from collections.abc import Sequence

import numpy as np

from gridrisk.base.arrays import Floats
from gridrisk.weather.files.days import from_reports, highest, sum_periods
from gridrisk.weather.files.events import events_in_prose
from gridrisk.weather.files.table import Sheet, Table
from gridrisk.weather.files.units import METRIC, with_overrides
from gridrisk.weather.station import Record

NAME = "rp5"

_PROSE = ("ww", "w1", "w2", "wprimew")
_TIME_HEADING = re.compile("местноевремя|місцевийчас|localtime")
_DRY = re.compile(
    "осадков нет|без осадков|следы|без опадів|опадів нема|сліди|no precipitation|trace", re.IGNORECASE
)


def fits(keys: Sequence[str]) -> bool:
    return {"t", "ff"} <= set(keys) and (
        any(map(_TIME_HEADING.match, keys)) or {"dd", "td", "vv"} <= set(keys)
    )


def read(sheet: Sheet) -> list[Record]:
    time = next((place for place, key in enumerate(sheet.keys) if _TIME_HEADING.match(key)), 0)
    rows = sheet.table(("t", "ff", "ff10", "ff3", "rrr", "tr", *_PROSE), {"time": time}).dated("time")
    units = with_overrides(sheet, METRIC)
    prose = rows.text("ww")
    for key in _PROSE[1:]:
        prose = prose + " | " + rows.text(key)
    events = events_in_prose(prose.str.strip("| "))
    days, screened = from_reports(
        rows.times,
        units.convert("temperature", rows.numbers("t")),
        units.convert("wind", _speeds(rows, "ff")),
        units.convert("wind", highest(_speeds(rows, "ff10"), _speeds(rows, "ff3"))),
        **events,
    )
    amounts = rows.convert("rrr", lambda cell: 0.0 if _DRY.search(cell) else rows.number(cell))
    days["precipitation_mm"] = sum_periods(
        rows.times, rows.numbers("tr"), units.convert("precipitation", amounts)
    )
    notes = [f"units: {units}", "days in local time"]
    if not _TIME_HEADING.match(sheet.keys[time]):
        days[list(events)] = np.nan
        notes.append(
            "the weather is described in a language that is not understood, so events are not observed"
        )
    station_id, name = _identity(sheet)
    return [Record(station_id, name, days=days, notes=tuple(notes), screened=screened, sampled_wind=True)]


def _speeds(rows: Table, key: str) -> Floats:
    """A remark may follow the number."""
    return rows.convert(key, lambda cell: rows.number(cell.split()[0]))


def _identity(sheet: Sheet) -> tuple[str, str]:
    title = sheet.title
    code = re.search(r"(?:WMO_ID|METAR)=(\w+)", title, re.IGNORECASE)
    name = re.search(r"# *(?:Метеостанция|Метеостанція|Weather station) ([^,;\n]+)", title)
    return code[1] if code else "", name[1].strip() if name else ""
