"""Warnings about the columns of a file that no rule reads."""

import re
from collections.abc import Collection

from gridrisk.problems import Problem, warning
from gridrisk.reading.cells import Cells
from gridrisk.reading.text import closest, name_key, quote
from gridrisk.study.columns import COLUMNS
from gridrisk.study.mappings.rows import fold
from gridrisk.study.mappings.synonyms import hinted_column, is_hint, meaning_of, spellings, words

UNREAD = "unread-column"
"""The code of the list of unread columns, which `gridrisk check` shows and a run does not."""

FileColumn = tuple[str, str]
"""A file's name, as problems give it, and one of its headings."""

_EITHER_RATE = {"failure_rate_per_year", "failure_rate_per_km_year"}
_PROVENANCE = "imported_from"  # `gridrisk import` writes it, for people to read.
_MOST_WORDS = 20
_SMALL_NUMBER = re.compile(r"\d{1,3}([.,]\d+)?")


def report_unread(cells: Cells, table: str, given: Collection[str], unread: list[str]) -> list[Problem]:
    """A warning for each column: why it seems to matter, or else only that it is unread (see `list_unread`).

    `given` are the table's columns that have a rule.
    """
    absent = COLUMNS[table].keys() - given
    if "failure_rate_per_km_year" not in COLUMNS[table] and "failure_rate_per_year" in absent:
        absent |= _EITHER_RATE
    doubts = {heading: _doubt(cells, heading, table, absent) for heading in unread if heading != _PROVENANCE}
    return [
        warning(
            "near-miss" if doubt else UNREAD, doubt or "is not read", cells.file, cells.header_row, heading
        )
        for heading, doubt in doubts.items()
    ]


def list_unread(problems: list[Problem], read: set[FileColumn]) -> tuple[Problem, ...]:
    """The problems, with one list of each file's unread columns. A file may serve several tables."""
    settled = read | {(problem.file, problem.column) for problem in problems if problem.code == "near-miss"}
    unread: dict[tuple[str, int | None], dict[str, None]] = {}
    for problem in problems:
        if problem.code == UNREAD and (problem.file, problem.column) not in settled:
            unread.setdefault((problem.file, problem.row), {})[problem.column] = None
    advice = "map them, or list them under `ignore`"
    lists = (
        warning(UNREAD, f"these columns are not read: {', '.join(map(quote, headings))}; {advice}", *place)
        for place, headings in unread.items()
    )
    return (*(problem for problem in problems if problem.code != UNREAD), *lists)


def true_words(cells: Cells, heading: str) -> list[str]:
    """The cells that say yes, if the column says only yes, no or nothing."""
    flags = {text: words("flag").get(fold(text)) for text in cells.frame[heading].unique() if text}
    return [] if None in flags.values() else sorted(text for text, flag in flags.items() if flag == "true")


def resembles(heading: str, table: str, columns: set[str], cutoff: float = 0.82) -> str | None:
    """The one of these columns that a heading is nearly, or plainly contains."""
    names = {name_key(spelling): name for name in sorted(columns) for spelling in spellings(table, name)}
    key = name_key(heading)
    found = closest(key, names, cutoff) or max(
        (name for name in names if len(name) > 7 and name in key), key=len, default=None
    )
    return names[found] if found else None


def suspected(cells: Cells, heading: str, absent: set[str]) -> str | None:
    """The one of these columns that a heading's words, or the few words under it, point to."""
    texts = set(cells.frame[heading].tolist()) - {""}
    if not absent >= _EITHER_RATE:
        absent = absent - _EITHER_RATE
    if "to_switch" not in absent or "type" in absent:
        absent = absent - {"from_switch"}
    if "retired_date" not in absent:
        absent = absent - {"in_service"}
    return hinted_column(heading, texts if len(texts) <= _MOST_WORDS else (), absent) if texts else None


def _doubt(cells: Cells, heading: str, table: str, absent: set[str]) -> str:
    """Why an unread column seems to matter, or nothing."""
    if table in ("equipment", "sources") and _counts_items(cells, heading):
        return "is ignored: each row is one item, so give each circuit or unit a row of its own"
    if table == "equipment" and is_hint("kinds", heading) and true_words(cells, heading):
        return "is ignored, but seems to tell the type; map `type` with `when`, or list it under `ignore`"
    if table == "oil_tests" and (part := _other_compartment(cells, heading)):
        return (
            f"says {quote(part)}, yet every sample counts as the main tank's; leave such rows out with `drop`"
        )
    if meaning := meaning_of(heading, table):
        return f"is ignored, because another column gives {meaning.column}"
    if (column := resembles(heading, table, set(COLUMNS[table]))) and column in absent:
        return f"is not a known column and is ignored; did you mean {quote(column)}?"
    if not column and (column := suspected(cells, heading, absent)):
        return f"is ignored, but seems to tell {quote(column)}; map it, or list it under `ignore`"
    return ""


def _other_compartment(cells: Cells, heading: str) -> str | None:
    """A cell that names a tap changer or a bushing. Acetylene is normal in the first."""
    return next((text for text in cells.frame[heading].unique() if is_hint("compartments", text)), None)


def _counts_items(cells: Cells, heading: str) -> bool:
    """Whether the column says that some rows stand for several items, or for none."""
    if not is_hint("quantities", heading):
        return False
    counts = {fold(text) for text in cells.frame[heading].unique()}
    return any(map(_SMALL_NUMBER.fullmatch, counts - {"1"})) and counts - {""} != {"0"}
