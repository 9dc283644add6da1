"""Warnings about cells that are read one way, though they could well mean another."""

import re

import numpy as np

from gridrisk.problems import Problem, warning
from gridrisk.reading.cells import Cells
from gridrisk.reading.dates import repeated_dates, year_shown_as_date
from gridrisk.reading.numbers import AmbiguousNumber, could_be_either
from gridrisk.reading.text import quote
from gridrisk.study.columns import Column
from gridrisk.study.mappings.values import GROUPS, Parsed
from gridrisk.study.table import Array, Table

_CONFIRM = 'set decimal = "." or "," under [reading] in study.toml to confirm or change that'
_TICKS = frozenset("xх+✓✔")
_MISSING = frozenset({"NULL", "null", "None", "nan", "NaN", "n/a", "N/A", "\\N", "н/д", "?"})
_YEAR = re.compile(r"[0-9]{4}(?:[.,]0)?")


def doubt_separators(texts: Array, mark: str, cells: Cells, table: Table, heading: str) -> list[Problem]:
    """1.250 or 1,250 where only other cells or a convention decide. Commas between cells leave no doubt."""
    if cells.delimiter == "," and mark != ",":
        return []
    sign = "," if mark == "." else "."
    for position, text in enumerate(texts.tolist()):
        if sign not in text or not could_be_either(text):
            continue
        try:
            cells.plain(text, mark)
        except AmbiguousNumber:
            break  # Refused, with its own message.
        large, others = text.replace(sign, ""), "point" if mark == "." else "comma"
        how = f"{large}, since others have a decimal {others}" if mark else f"a decimal, not as {large}"
        return [_at(table, position, "thousands", f"{quote(text)} is read as {how}; {_CONFIRM}", heading)]
    return []


def doubt_words(texts: Array, column: Column, table: Table, heading: str) -> list[Problem]:
    """Words that are read as they stand, but that people also write for something else."""
    if column.kind not in ("key", "flag") and column.name not in GROUPS:
        return []
    found = set(texts.tolist())
    if column.name == "normally_open" and found == {"NO", ""}:
        message = '"NO" is read as no, so as closed; if it means normally open, write yes or N/O'
    elif column.name == "in_service" and "" in found and {*map(str.casefold, found - {""})} & _TICKS:
        message = 'an empty cell is read as in service; if it means no, map it with values = { "" = "no" }'
    elif column.name == "in_service" and "-" in found and "+" not in found:
        message = (
            '"-" is read as empty, so as in service; if it means no, map it with values = { "-" = "no" }'
        )
    elif column.name in GROUPS and (vague := found & {"0", "yes", "Yes", "YES", "true", "TRUE", "так"}):
        message = f"{quote(min(vague))} is read as a group's name, so that all its rows are one group"
    elif column.kind == "key" and (vague := found & _MISSING):
        message = f"{quote(min(vague))} is read as a name; if it means none, list it under `unknown`"
    else:
        return []
    return [warning("doubtful-word", message, table["file"][0], None, heading)]


def restore_years(texts: Array, order: str, table: Table, heading: str) -> list[Problem]:
    """Turn back each year that a cell formatted as a date shows as a day in 1905."""
    years = {text: year for text in set(texts.tolist()) if (year := year_shown_as_date(text, order))}
    positions = [at for at, text in enumerate(texts.tolist()) if text in years] if years else []
    if not positions:
        return []
    first = texts[positions[0]]
    texts[positions] = [str(years[text]) for text in texts[positions]]
    message = (
        f"{quote(first)} is read as the year {years[first]}, which a cell formatted as a date shows so "
        f"(rows like this: {len(positions):,})"
    )
    return [_at(table, positions[0], "year-as-date", message, heading)]


def doubt_serials(texts: Array, parsed: Parsed, table: Table, heading: str) -> list[Problem]:
    """Among plain years, a number such as 19850 is more likely a slip than a count of days."""
    numbers = {text for text in set(texts.tolist()) if text.isascii() and text.isdigit() and len(text) < 6}
    serials = {text for text in numbers if int(text) >= 3000}
    if not serials:
        return []
    cells = texts.tolist()
    read = [at for at, text in enumerate(cells) if text in serials and not np.isnan(parsed.values[at])]
    if not read or sum(bool(_YEAR.fullmatch(text)) for text in cells) <= 2 * len(read):
        return []
    message = (
        f"{quote(cells[read[0]])} stands among years, and is read as Excel's number of a day in "
        f"{parsed.values[read[0]]:.0f} (rows like this: {len(read):,})"
    )
    return [_at(table, read[0], "doubtful-year", message, heading)]


def doubt_repeated_dates(texts: Array, parsed: Parsed, file: str, heading: str) -> list[Problem]:
    """Blank an installation date that is surely a placeholder, and warn of one that may be."""
    problems = []
    for text, sure in repeated_dates(texts.tolist()).items():
        positions = np.flatnonzero((texts == text) & ~np.isnan(parsed.values))
        if sure:
            parsed.values[positions] = np.nan
            parsed.placeholders += positions.tolist()
        elif len(positions):
            message = (
                f"{len(positions):,} rows say {quote(text)}; if it is a placeholder, list it under `unknown`"
            )
            problems.append(warning("placeholder-date", message, file, None, heading))
    return problems


def _at(table: Table, position: int, code: str, message: str, heading: str) -> Problem:
    return warning(code, message, table["file"][position], int(table["row"][position]), heading)
