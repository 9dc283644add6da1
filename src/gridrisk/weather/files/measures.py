"""Measurements as observers write them: `12.5`, `12.5 mm`, `T` for a trace, `<31` for a quiet day."""

import re
from collections.abc import Collection

import numpy as np

from gridrisk.base.arrays import Floats
from gridrisk.problems import warning
from gridrisk.reading.text import quote
from gridrisk.weather.files.table import Table
from gridrisk.weather.files.units import kind_of, to_metric, unit_named

_WITH_UNIT = re.compile(r"([<>≤≥]?=? ?[-+−]?[\d.,]*\d|\S+(?= )) ?(.*)")
_BELOW = re.compile(r"(?i)(?:<=?|≤|less than|below|менше|менее) ?(.+)")
_NOT_OBSERVED = dict.fromkeys(("m", "missing", "///"), np.nan)
_TRACE = dict.fromkeys(("t", "tr", "tr.", "trace", "nil", "сліди", "следы"), 0.0)
_CALM = dict.fromkeys(("calm", "штиль"), 0.0)
_WORDS = {"temperature": {}, "precipitation": _TRACE, "snowfall": _TRACE, "wind": _CALM}
BELOW_THRESHOLD = {"precipitation": 0.0, "snowfall": 0.0, "wind": 0.5}
"""The share of a threshold that stands for a value known only to lie below it."""


def read_measure(table: Table, key: str, quantity: str, unit: str, missing: Collection[float] = ()) -> Floats:
    """A column in °C, m/s or mm. `unit` holds for the cells that name none."""
    kind, sheet = kind_of(quantity), table.sheet
    words = _NOT_OBSERVED | _WORDS[kind]

    def parse(cell: str) -> float:
        text, stated = split_unit(cell, quantity)
        if kind in BELOW_THRESHOLD and (below := _BELOW.fullmatch(text)):
            if cell in sheet.options.missing:  # Without its quiet days, a record would seem far stormier.
                message = f"{quote(cell)} is read as a quiet day, though `missing` lists it"
                sheet.warnings.append(
                    warning("below-threshold", message, sheet.file, None, table.headings[key])
                )
            value = table.number(below[1]) * BELOW_THRESHOLD[kind]
        else:
            value = table.number(text if kind == "temperature" else text.lstrip(">≥= "), missing, words)
        return float(to_metric(np.array(value), stated or unit))

    return table.convert(key, parse)


def split_unit(cell: str, quantity: str) -> tuple[str, str]:
    """The cell's value and its unit; the whole cell and "" if it names no unit of this quantity."""
    parts = _WITH_UNIT.fullmatch(cell)
    unit = unit_named(parts[2], quantity) if parts and parts[2] else ""
    return (parts[1], unit) if parts and unit else (cell, "")
