"""Times as archives write them and as spreadsheets write them back."""

import re
from contextlib import suppress
from datetime import datetime, timedelta

import pandas as pd

_CLOCK = r"(?:[T, ]+(\d{1,2})[:.](\d{2})(?::\d{2}(?:\.\d+)?)? ?([AP]M)? ?(?:Z|UTC|[+-]\d{2}:?\d{2})?)?"
_YEAR_FIRST = re.compile(r"(\d{4})[-/.](\d{1,2})[-/.](\d{1,2})" + _CLOCK, re.IGNORECASE)
_YEAR_LAST = re.compile(r"(\d{1,2})([-/.])(\d{1,2})\2(\d{4}|\d{2})" + _CLOCK, re.IGNORECASE)
_NAMED = re.compile(r"(\w{1,9}[ -]\w{1,9},?[ -]\d{4})" + _CLOCK, re.IGNORECASE)
_COMPACT = re.compile(r"(\d{4})(\d{2})(\d{2})(?:\.0)?")
_SERIAL = re.compile(r"\d{5}(?:[.,]\d+)?")
_SERIAL_EPOCH = datetime(1899, 12, 30)
_MONTH_NAMED = ("%d-%b-%Y", "%d %b %Y", "%d %B %Y", "%b %d, %Y", "%B %d, %Y")
_FIRST_YEAR, _LAST_YEAR = 1700, 2200
_LAST_SHORT_YEAR = 40  # 40 is 2040, and 41 is 1941.


class AmbiguousDates(ValueError):
    """No date tells whether the day or the month comes first."""


def parse_times(cells: "pd.Series[str]", day_first: bool | None) -> "pd.Series[pd.Timestamp]":
    """The time in each cell as written, without regard to zones; NaT where there is none."""
    codes, distinct = pd.factorize(cells)
    texts = distinct.tolist()
    if day_first is None:
        day_first = _day_comes_first(texts)
    times = pd.DatetimeIndex([_parse(text, day_first) for text in texts], dtype="datetime64[ns]")
    return pd.Series(times[codes], index=cells.index)


def _day_comes_first(texts: list[str]) -> bool:
    found = [match for text in texts if (match := _YEAR_LAST.fullmatch(text))]
    day_first, month_first = (sum(int(match[group]) > 12 for match in found) for group in (1, 3))
    if day_first and month_first:
        raise AmbiguousDates("some dates have the day first and others the month; download the file again")
    doubtful = next((match[0] for match in found if match[2] != "." and int(match[1]) != int(match[3])), "")
    if doubtful and not (day_first or month_first):
        raise AmbiguousDates(
            f'"{doubtful}" could have the day or the month first; set day_first for this file'
        )
    return not month_first


def _parse(text: str, day_first: bool) -> datetime | None:
    try:
        time = _parse_known(text, day_first)
    except ValueError:
        return None
    return time if _FIRST_YEAR <= time.year <= _LAST_YEAR else None


def _parse_known(text: str, day_first: bool) -> datetime:
    if match := _YEAR_FIRST.fullmatch(text):
        return datetime(int(match[1]), int(match[2]), int(match[3]), *_clock(*match.group(4, 5, 6)))
    if match := _COMPACT.fullmatch(text):
        return datetime(int(match[1]), int(match[2]), int(match[3]))
    if match := _YEAR_LAST.fullmatch(text):
        day, month = map(int, match.group(1, 3) if day_first else match.group(3, 1))
        year = int(match[4])
        if len(match[4]) == 2:
            year += 2000 if year <= _LAST_SHORT_YEAR else 1900
        return datetime(year, month, day, *_clock(*match.group(5, 6, 7)))
    if _SERIAL.fullmatch(text):
        return _SERIAL_EPOCH + timedelta(minutes=round(float(text.replace(",", ".")) * 1440))
    if match := _NAMED.fullmatch(text):
        hour, minute = _clock(*match.group(2, 3, 4))
        for layout in _MONTH_NAMED:
            with suppress(ValueError):
                return datetime.strptime(match[1], layout).replace(hour=hour, minute=minute)
    raise ValueError(text)


def _clock(hour: str | None, minute: str | None, half: str | None) -> tuple[int, int]:
    hours = int(hour or 0)
    if half:
        hours = hours % 12 + (12 if half.upper() == "PM" else 0)
    return hours, int(minute or 0)
