"""Dates as people type them: years, ISO, day or month first, month names, and Excel's serial numbers."""

import math
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from contextlib import suppress
from datetime import UTC, date, datetime, timedelta, tzinfo

from gridrisk.reading.numbers import BLANKS, plain_number
from gridrisk.reading.text import quote

FIRST_YEAR, LAST_YEAR = 1850, 2200
_EXCEL_EPOCH = datetime(1899, 12, 30)
_STOCK = re.compile(r"(0|-1|1|1900|9999|0000-00-00|00[./]00[./]0000)([.,]0+)?( 00:00:00)?|00:00:00")
_STOCK_DAYS = frozenset({(1, 1, 1), (1753, 1, 1), (1899, 12, 30), (1899, 12, 31), (1900, 1, 1)})
_ISO = re.compile(r"\d{4}-\d\d-\d\d(?:[T ](?:[01]\d|2[0-3])(?::[0-5]\d){0,2})?", re.ASCII)
_TIME = re.compile(
    r"(?:(?<=\d)T|,? +)(?:(?P<fraction>0?\.\d+|0)|"
    r"(?P<hour>\d\d?)[:.](?P<minute>\d\d)(?::(?P<second>\d\d)(?:[.,]\d+)?)? *(?P<half>[ap]m)? *"
    r"(?:Z|UTC|(?P<offset>[+-]\d\d(?::?\d\d)?))?)$",
    re.IGNORECASE,
)
_ORNAMENTS = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? | ?(?:р|року|г)\.?$", re.IGNORECASE)
_THREE = re.compile(r"(\d{1,2}) ?([./-]) ?(\d{1,2}) ?\2 ?(\d{4}|\d\d)\.?")
_MONTHS = {
    name: month
    for names in (
        "jan feb mar apr may jun jul aug sep oct nov dec",
        "січ лют бер кві тра чер лип сер вер жов лис гру",
    )
    for month, name in enumerate(names.split(), 1)
}


class AmbiguousDate(ValueError):
    """A date such as 03/04/2020 where nothing tells which is the month."""


class PlaceholderDate(ValueError):
    """A date that programs write for "none", such as 1900-01-01 or 9999-12-31."""


def find_date_order(texts: Iterable[str]) -> str:
    """ "dmy" or "mdy" if some of these dates prove it and none prove the other; else nothing."""
    orders = set()
    for parts in filter(None, map(_THREE.match, texts)):
        first, second = int(parts[1]), int(parts[3])
        if (first > 12) != (second > 12):
            orders.add("dmy" if first > 12 else "mdy")
    return orders.pop() if len(orders) == 1 else ""


def parse_time(text: str, order: str = "") -> datetime:
    """The moment that a text names, with its offset from UTC if it states one.

    `order` is "dmy", "mdy" or "". A year of two digits is the latest such year up to next year:
    in 2026, 27 is 2027 and 35 is 1935. Raises ValueError, worded for users.
    """
    try:
        if _ISO.fullmatch(text):
            return datetime.fromisoformat(text)
        clock = _TIME.search(text)
        day = _day(_ORNAMENTS.sub("", text[: clock.start()] if clock else text), order)
        return _at_time(day, clock) if clock else day
    except AmbiguousDate:
        raise
    except (ValueError, OverflowError, KeyError) as error:
        raise ValueError(f"{quote(text)} is not a date; write it as 2024-12-31") from error


def parse_date(text: str, order: str = "", zone: tzinfo = UTC) -> datetime | None:
    """As `parse_time`, for a register: None for a blank, offsets turned to `zone`, placeholders refused."""
    if text.casefold() in BLANKS:
        return None
    if _STOCK.fullmatch(text):
        raise PlaceholderDate
    moment = parse_time(text, order)
    if (moment.year, moment.month, moment.day) in _STOCK_DAYS or moment.year in (2999, 4712, 9999):
        raise PlaceholderDate
    if not FIRST_YEAR <= moment.year <= LAST_YEAR:
        raise ValueError(f"{quote(text)} is not between the years {FIRST_YEAR} and {LAST_YEAR}")
    if re.search(r"[\dm] *(Z|UTC)$", text, re.IGNORECASE):
        moment = moment.replace(tzinfo=UTC)
    return moment.astimezone(zone).replace(tzinfo=None) if moment.tzinfo else moment


def _year(digits: str) -> int:
    latest = date.today().year + 1
    return int(digits) if len(digits) == 4 else latest - (latest - int(digits)) % 100


def _day(text: str, order: str) -> datetime:
    if parts := re.fullmatch(r"(\d{4})([-/.])(\d{1,2})\2(\d{1,2})|(\d{4})(\d\d)(\d\d)(?:[.,]0)?", text):
        return datetime(int(parts[1] or parts[5]), int(parts[3] or parts[6]), int(parts[4] or parts[7]))
    if parts := re.fullmatch(r"(\d{4})[-/](\d\d?)|(\d\d?)[-/.](\d{4})", text):
        return datetime(int(parts[1] or parts[4]), int(parts[2] or parts[3]), 1)
    if parts := re.fullmatch(r"((?:19|20)\d{6})([01]\d|2[0-4])([0-5]\d)?", text):
        return _day(parts[1], order) + timedelta(hours=int(parts[2]), minutes=int(parts[3] or 0))
    if parts := re.fullmatch(r"(\d{4})\W([^\W\d]{3,9})\W(\d\d?)", text):
        return datetime(int(parts[1]), _MONTHS[parts[2][:3].casefold()], int(parts[3]))
    if parts := _THREE.fullmatch(text):
        first, second = int(parts[1]), int(parts[3])
        order = order or (
            "dmy" if parts[2] == "." or first > 12 or first == second else "mdy" * (second > 12)
        )
        if not order:
            raise AmbiguousDate(f"{quote(text)} could have the day or the month first")
        return datetime(_year(parts[4]), *((second, first) if order == "dmy" else (first, second)))
    if parts := re.fullmatch(
        r"(?:(\d\d?)(?:st|nd|rd|th)?\W*)?([^\W\d]{3,9})\W*(?:(\d\d?)\w{0,2}\W+)?(\d{4}|\d\d)", text
    ):
        return datetime(_year(parts[4]), _MONTHS[parts[2][:3].casefold()], int(parts[1] or parts[3] or 1))
    return _from_number(float(plain_number(text, "." if "," in text else ",")))


def _from_number(number: float) -> datetime:
    """A year, or else a count of days as Excel keeps them."""
    if 1000 <= number < 3000:
        return datetime(int(number), 1, 1)
    if number < 3000:
        raise ValueError
    return _EXCEL_EPOCH + timedelta(seconds=round(number * 86_400))


def _at_time(day: datetime, clock: re.Match[str]) -> datetime:
    if clock["fraction"]:
        return day + timedelta(seconds=round(float(clock["fraction"]) * 86_400))
    hour, minute, second = int(clock["hour"]), int(clock["minute"]), int(clock["second"] or 0)
    if hour > (12 if clock["half"] else 24) or minute > 59 or second > 60:
        raise ValueError
    if clock["half"]:
        hour = hour % 12 + 12 * (clock["half"].lower() == "pm")
    moment = day + timedelta(hours=hour, minutes=minute, seconds=second)
    return datetime.fromisoformat(moment.isoformat() + clock["offset"]) if clock["offset"] else moment


def year_shown_as_date(text: str, order: str) -> int | None:
    """The year behind a day of 1905: a cell formatted as a date shows 1985 as 7 June 1905."""
    if "1905" not in text or len(text) < 8:
        return None
    with suppress(ValueError):
        moment = parse_date(text, order)
        if moment and 1900 < (year := (moment - _EXCEL_EPOCH).days) < 2100:
            return year
    return None


def repeated_dates(texts: Sequence[str]) -> dict[str, bool]:
    """The full dates that stand out by how many rows share them, and whether each is surely a placeholder.

    One stands out in at least 10 rows and 5 % of all, five times as many as the median of the others. It is
    sure in at least 50 rows, ten times as many as any of 30 or more others: no fleet enters service so.
    """
    counts = Counter(texts)
    for text in [text for text in counts if len(text) < 5 or re.fullmatch(r"\d{4}[.,]0+", text)]:
        del counts[text]
    others = sorted(counts.values(), reverse=True)[1:] or [0]
    sure = max(50, 10 * others[0]) if len(counts) > 30 else math.inf
    least = min(sure, max(10, 5 * others[len(others) // 2], counts.total() / 20))
    return {text: count >= sure for text, count in sorted(counts.items()) if count >= least}
