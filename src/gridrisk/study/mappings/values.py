"""One column of text cells, read as the kind of value that its declaration names."""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import date
from typing import Any
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

from gridrisk.reading.dates import AmbiguousDate, PlaceholderDate, parse_date
from gridrisk.reading.numbers import BLANKS, AmbiguousNumber, Percentage, could_be_either, plain_number
from gridrisk.reading.text import did_you_mean, quote
from gridrisk.reading.units import convert, factors, needs_voltage, unit_key
from gridrisk.study.columns import Column, range_fault
from gridrisk.study.mappings.synonyms import word_key, words
from gridrisk.study.table import Array, blank

_WITH_UNIT = re.compile(r"(.*[0-9]) ?([^0-9.,/ ][^0-9]*)")
_CURRENCY = re.compile(r"^(?:[$€£₴]|[A-Z]{3} ) ?| ?(?:[$€£₴]|грн\.?| [A-Z]{3})$")
_WHOLE = re.compile(r"(?:0|[1-9][0-9]*)[.,]0")
_WHOLE_LINE = re.compile(rf"\n{_WHOLE.pattern}\n")
_PLAIN_COLUMN = re.compile(r"[0-9.\n]*")
_DURATION = re.compile(r"([0-9]{1,6}):([0-5][0-9])(?::([0-5][0-9]))?")
_LIMIT = re.compile(r"([<≤>≥]=?) ?(.+)")
_SHEET_ERRORS = ("#N/A", "#REF!", "#VALUE!", "#NAME?", "#DIV/0!", "#NUM!", "#NULL!", "#Н/Д", "#FORMULA ")
GROUPS = ("common_mode", "interlock")
"""Columns whose text joins the rows that share it."""

_REFERENCES = (*GROUPS, "model", "tower")
_DASHES = ("-", "--", "–", "—")
_PERCENT = unit_key("%")
_MOST_SUGGESTIONS = 200


@dataclass(frozen=True)
class Style:
    """What is known about how a column is written."""

    decimal: str = "."
    plain: Callable[[str, str], str] = plain_number
    date_order: str = ""
    unit: str = ""
    """The key of the unit of numbers that name none; the column's own if empty."""
    scale: float = 1.0
    several: str = ""
    timezone: str = "UTC"
    """The zone to which a time with an offset is turned."""


@dataclass
class Parsed:
    """A column's values, blank where refused; by position, each refusal's code and message."""

    values: Array
    faults: dict[int, tuple[str, str]] = field(default_factory=dict)
    placeholders: list[int] = field(default_factory=list)


def key_text(text: str) -> str:
    """The name of a node or a place: a spreadsheet's `101.0` is `101`."""
    return text[:-2] if text[-1:] == "0" and _WHOLE.fullmatch(text) else text


def parse_column(texts: Array, column: Column, style: Style, voltage_kv: Array | None = None) -> Parsed:
    """Read each distinct text once. `voltage_kv` serves ratings in amperes and reactances in ohms."""
    if column.kind in ("text", "key"):
        return _read_texts(texts.tolist(), column)
    codes, found = pd.factorize(texts)
    distinct = found.tolist()
    if column.name == "normally_open":
        distinct = _switch_states(distinct)
    elif column.name == "in_service":
        distinct = _service_states(distinct)
    values, errors = _read_distinct(distinct, column, style)
    parsed = Parsed(values[codes])
    for position in np.flatnonzero(np.isin(codes, list(errors))).tolist():
        error = errors[codes[position]]
        if isinstance(error, PlaceholderDate):
            parsed.placeholders.append(position)
        else:
            parsed.faults[position] = _fault(error, column)
    if column.kind in ("number", "count"):
        _finish_numbers(parsed, texts, column, style, voltage_kv)
    return parsed


def _switch_states(cells: list[str]) -> list[str]:
    """Open and closed as yes and no. `NO` is "normally open" only in a column that also says `NC`."""
    texts = set(cells)
    states = {text: words("state").get(word_key(text)) for text in texts}
    paired = any(word_key(text) == "nc" for text in texts)
    for text in texts:
        if word_key(text) == "no" and (paired or text.casefold().rstrip(".") != "no"):
            states[text] = "open"
    return [{"open": "yes", "closed": "no"}.get(states[text] or "", text) for text in cells]


def _service_states(cells: list[str]) -> list[str]:
    """Words such as `retired` as yes and no. A dash is no in a column that also has a plus."""
    texts = set(cells)
    states = {text: words("service").get(word_key(text), text) for text in texts}
    states |= dict.fromkeys(_DASHES, "no") if "+" in texts else {}
    return [states[text] for text in cells]


def _read_texts(cells: list[str], column: Column) -> Parsed:
    """Text stays as typed. A dash or a spreadsheet's error is no name: two would join unrelated items."""
    joined = "\n".join(["", *cells, ""])
    if column.kind == "key" and _WHOLE_LINE.search(joined):
        cells = list(map(key_text, cells))
    if column.kind == "key" and any(f"\n{dash}\n" in joined for dash in _DASHES):
        cells = ["" if text in _DASHES else text for text in cells]
    if column.name in _REFERENCES:
        none = {text for text in set(cells) if text in _DASHES or (len(text) > 1 and _says_none(text))}
        cells = ["" if text in none else text for text in cells] if none - {""} else cells
    parsed = Parsed(
        np.array(cells if set(map(type, cells)) == {str} else list(map(str, cells)), dtype=object)
    )
    if (column.required or column.kind == "key") and "#" in joined:
        for position in (at for at, text in enumerate(cells) if text.startswith(_SHEET_ERRORS)):
            parsed.faults[position] = (
                "sheet-error",
                f"{quote(cells[position])} is a spreadsheet's error, not a name",
            )
            parsed.values[position] = ""
    return parsed


def _says_none(text: str) -> bool:
    return text.casefold() in BLANKS or words("flag").get(text.casefold()) == "false"


def _read_distinct(texts: list[str], column: Column, style: Style) -> tuple[Array, dict[int, ValueError]]:
    if (
        column.kind == "number"
        and not style.unit
        and column.unit != "%"
        and _PLAIN_COLUMN.fullmatch("\n".join(texts))
        and (style.decimal == "." or not any(map(could_be_either, texts)))
    ):
        try:
            return np.array([float(text or "nan") for text in texts], dtype=np.float64), {}
        except ValueError:
            pass  # Something like 1.234.567 is left to the full reader.
    values = blank(column, len(texts))
    errors: dict[int, ValueError] = {}
    for code, text in enumerate(texts):
        try:
            if text and (value := _READERS[column.kind](text, column, style)) is not None:
                values[code] = value
        except ValueError as error:
            hint = _choice_hint(text, column) if column.choices and len(errors) < _MOST_SUGGESTIONS else ""
            errors[code] = ValueError(f"{error}{hint}") if hint else error
    return values, errors


def _fault(error: ValueError, column: Column) -> tuple[str, str]:
    if isinstance(error, AmbiguousNumber):
        return "ambiguous-number", f'{error}; set decimal = "." or "," under [reading] in study.toml'
    if isinstance(error, AmbiguousDate):
        return "ambiguous-date", f'{error}; set date_order = "dmy" or "mdy" under [reading] in study.toml'
    codes = {"choice": "unknown-word", "flag": "not-a-flag", "date": "not-a-date", "year": "not-a-date"}
    return codes.get(column.kind, "not-a-number"), str(error)


def _finish_numbers(
    parsed: Parsed, cells: Array, column: Column, style: Style, voltage_kv: Array | None
) -> None:
    """Apply the conversions that differ by row, and refuse what is out of range."""
    values = parsed.values
    if needs_voltage(style.unit, column.unit):
        converted = convert(values, style.unit, column.unit, math.nan if voltage_kv is None else voltage_kv)
        for position in np.flatnonzero(np.isnan(converted) & ~np.isnan(values)).tolist():
            parsed.faults[position] = "no-voltage", f"needs `voltage_kv` to be turned into {column.unit}"
        values = converted
    with np.errstate(all="ignore"):
        values = values * style.scale + 0.0
        doubtful = (values <= column.low) if column.positive else (values < column.low)
        doubtful |= (values > column.high) | ((values % 1 > 0) if column.kind == "count" else False)
    for position in np.flatnonzero(doubtful).tolist():
        parsed.faults[position] = (
            "out-of-range",
            f"{quote(cells[position])} {range_fault(column, values[position])}",
        )
    parsed.values = np.where(doubtful, np.nan, values)


def _number(text: str, column: Column, style: Style) -> float | None:
    """A number, perhaps with a unit or a currency. It may be a list if the rule says so, or 110/20 kV."""
    unit, digits = style.unit, text
    if isinstance(text, Percentage) and (_PERCENT in factors(column.unit) or unit.startswith(_PERCENT)):
        unit, digits = "", Percentage(f"{float(text) * (100 if column.unit == '%' else 1):.15g}")
    if column.unit == "h" and (clock := _DURATION.fullmatch(text)):
        return int(clock[1]) + int(clock[2]) / 60 + int(clock[3] or 0) / 3600
    if column.unit.startswith("money") and _CURRENCY.search(text):
        digits = _CURRENCY.sub("", text)
    if (named := _WITH_UNIT.fullmatch(digits)) and (key := unit_key(named[2])) in factors(column.unit):
        if key != unit and (needs_voltage(key, column.unit) or needs_voltage(unit, column.unit)):
            raise ValueError(f"{quote(text)} is in another unit than its column; set `unit` in the mapping")
        digits, unit = named[1], key
    several = style.several or ("max" if column.name == "voltage_kv" and "/" in digits else "")
    pieces = re.split(r", +| *[;/+] *", digits) if several and digits.casefold() not in BLANKS else [digits]
    numbers = [float(plain) for piece in pieces if (plain := _plain(piece, column, style))]
    if not numbers:
        return None
    value = max(numbers) if several == "max" else min(numbers) if several == "min" else sum(numbers)
    if not unit or needs_voltage(unit, column.unit):
        return value
    return float(f"{convert(np.array([value]), unit, column.unit)[0]:.15g}")  # 535 kW is exactly 0.535 MW.


def _number_or_limit(text: str, column: Column, style: Style) -> float | None:
    """A laboratory's `<1` or `ND` is 0, and `>60` is just over 60. Where 0 is impossible, `ND` is empty."""
    if not column.measured:
        return _number(text, column, style)
    if word_key(text) in words("result") and text.casefold() not in BLANKS:
        return None if column.positive else 0.0
    if not (limit := _LIMIT.fullmatch(text)) or (number := _number(limit[2], column, style)) is None:
        return _number(text, column, style)
    if limit[1][0] in ">≥":
        return math.nextafter(number, math.inf)
    return number if column.positive else 0.0


def _plain(text: str, column: Column, style: Style) -> str:
    if column.kind == "count" and not style.decimal and re.fullmatch(r"\d+[.,](?!000)\d{3}", text):
        return plain_number(text, "." if "," in text else ",")  # A count has no fraction.
    return style.plain(text, style.decimal)


def _flag(text: str, column: Column, style: Style) -> float | None:
    if text.casefold() in BLANKS:
        return None
    word = key_text(text.casefold()).rstrip(".")
    if word not in words("flag"):
        raise ValueError(f"{quote(text)} is not yes or no (true or false, 1 or 0, так or ні)")
    return float(words("flag")[word] == "true")


def _choice(text: str, column: Column, style: Style) -> str | None:
    choice = words("control" if column.name == "control" else "type").get(word_key(text))
    if choice in column.choices:
        return choice
    if not column.required and _says_none(text):
        return None
    raise ValueError(f"{quote(text)} is not one of {', '.join(column.choices)}")


def _choice_hint(text: str, column: Column) -> str:
    return did_you_mean(text, column.choices) or "; `values` in a mapping translates your own words"


def _date(text: str, column: Column, style: Style) -> np.datetime64 | None:
    """Such a date may lie ahead, so a short year that falls over 70 years back is in doubt."""
    moment = parse_date(text, style.date_order, ZoneInfo(style.timezone))
    if moment and moment.year < date.today().year - 70 and not re.search(r"\d{4}", text):
        raise ValueError(
            f"{quote(text)} could be in {moment.year} or {moment.year + 100}; write the year in full"
        )
    return None if moment is None else np.datetime64(moment, "ns")


def _year(text: str, column: Column, style: Style) -> float | None:
    try:
        moment = parse_date(text, style.date_order)
    except AmbiguousDate:
        moment = parse_date(text, "dmy")  # Either order gives the same year.
    return None if moment is None else float(moment.year)


def _grade(text: str, column: Column, style: Style) -> str | None:
    """A number with a decimal point and any percent sign, or a word as it is."""
    if isinstance(text, Percentage):
        return f"{100 * float(text) * style.scale:.15g}%"
    try:
        number = style.plain(text.removesuffix("%").rstrip() if text.endswith("%") else text, style.decimal)
    except AmbiguousNumber:
        raise
    except ValueError:
        return text
    if not number:
        return None
    return f"{float(number) * style.scale:.15g}" + "%" * text.endswith("%")


_READERS: dict[str, Callable[[str, Column, Style], Any]] = {
    "number": _number_or_limit,
    "count": _number,
    "flag": _flag,
    "choice": _choice,
    "date": _date,
    "year": _year,
    "grade": _grade,
}
