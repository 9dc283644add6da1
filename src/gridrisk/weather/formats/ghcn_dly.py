"""GHCN-Daily `.dly`: a line for each station, month and element, with 31 values and their flags."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from gridrisk.weather.files.table import Sheet
from gridrisk.weather.formats import ghcn
from gridrisk.weather.station import Record

NAME = "GHCN-Daily .dly"

_WIDTH = 269
_START = re.compile(r"[a-z]{2}[0-9a-z]{7,9}\d{6}[a-z][0-9a-z]{3}.{20}")
_HEAD = re.compile(rf"(?ia)({ghcn.STATION_ID})((?:1[7-9]|2[01])\d\d)(0[1-9]|1[0-2])(\S{{4}})")
_VALUE = r"(?>[-\d ]\d{4}| [-\d ]\d{3}|  [-\d ]\d\d|   [-\d ]\d)"
_BODY = re.compile(rf"(?a)(?:{_VALUE}[ -~]{{3}}){{31}}")


def fits(keys: Sequence[str]) -> bool:
    return len(keys) == 1 and _START.match(keys[0]) is not None


def read(sheet: Sheet) -> list[Record]:
    heads, bodies, spoilt, total = [], [], [], 0
    for number, cells in replace(sheet, header_row=sheet.header_row - 1).rows():
        total += 1
        padded = cells[0].rstrip().ljust(_WIDTH)  # Editors trim the last, blank flags.
        head = _HEAD.match(padded)
        if head is None or not _BODY.fullmatch(padded, head.end()):
            spoilt.append(number)
        elif head[4].lower() in ghcn.ELEMENTS:
            heads.append((head[1], f"{head[2]}-{head[3]}", head[4].lower()))
            bodies.append(padded[head.end() :])
    if spoilt:
        sheet.report("the line is not a month of 31 values", spoilt, total)
    return ghcn.from_observations(sheet, _observations(heads, bodies)) if heads else []


def _observations(heads: list[tuple[str, str, str]], bodies: list[str]) -> pd.DataFrame:
    layout = np.dtype([("value", "S5"), ("measurement", "S1"), ("quality", "S1"), ("source", "S1")])
    groups = np.frombuffer("".join(bodies).encode("ascii"), dtype=layout).reshape(-1, 31)
    stations, month_texts, elements = (np.array(column, dtype=object) for column in zip(*heads, strict=True))
    months = month_texts.astype("datetime64[M]")[:, None]
    dates = months.astype("datetime64[D]") + np.arange(31)
    values = groups["value"].astype(float)
    real = (values != -9999) & (dates.astype("datetime64[M]") == months)
    line = np.nonzero(real)[0]
    return pd.DataFrame(
        {
            "station": stations[line],
            "date": dates[real].astype("datetime64[ns]"),
            "element": elements[line],
            "value": values[real],
            "flagged": groups["quality"][real] != b" ",
        }
    )
