"""GHCN-Daily `by_station` CSV: a row for each value, with or without a header."""

import re
from collections.abc import Sequence
from dataclasses import replace

import pandas as pd

from gridrisk.weather.files.table import Sheet
from gridrisk.weather.formats import ghcn
from gridrisk.weather.station import Record

NAME = "GHCN-Daily, one value a row"

_HEADINGS = ["ID", "DATE", "ELEMENT", "DATA_VALUE", "M_FLAG", "Q_FLAG", "S_FLAG", "OBS_TIME"]
_FIRST_LINE = re.compile(rf"id date element datavalue|{ghcn.STATION_ID} \d{{8}} [a-z]\w{{3}} \d+")


def fits(keys: Sequence[str]) -> bool:
    return _FIRST_LINE.fullmatch(" ".join(keys[:4])) is not None


def read(sheet: Sheet) -> list[Record]:
    header_row = sheet.header_row if sheet.keys[0] == "id" else sheet.header_row - 1
    sheet = replace(sheet, headings=_HEADINGS, header_row=header_row)
    table = sheet.table(("id", "date", "element", "datavalue", "qflag"))
    table = table.where(table.text("element").str.lower().isin(ghcn.ELEMENTS)).dated("date")
    records = []
    for station_id, rows in table.by_station("id"):
        observations = {
            "station": station_id,
            "date": rows.times,
            "element": rows.text("element").str.lower().to_numpy(),
            "value": rows.numbers("datavalue", ghcn.MISSING),
            "flagged": (rows.text("qflag") != "").to_numpy(),
        }
        records += ghcn.from_observations(sheet, pd.DataFrame(observations))
    return records
