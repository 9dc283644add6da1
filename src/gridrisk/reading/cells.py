"""One reader for every table: delimited text or a workbook, as cells of text with their row numbers."""

import sys
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import cast

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from gridrisk.problems import InputError, Problem
from gridrisk.reading.header import find_header
from gridrisk.reading.layout import split_units, tidy_table, without_column_numbers
from gridrisk.reading.limits import check_shape, check_size
from gridrisk.reading.numbers import AmbiguousNumber, decimal_marks, plain_number
from gridrisk.reading.rows import OPEN_QUOTE, DelimitedText, delimited, table_text
from gridrisk.reading.text import did_you_mean, name_key, quote
from gridrisk.reading.workbooks import is_workbook, read_sheet, sheet_names

_LARGE_TEXT = 100_000


@dataclass(frozen=True)
class Cells:
    """A table as typed. `frame` holds trimmed text under the file's own headings, indexed by row number."""

    file: str
    frame: pd.DataFrame
    header_row: int = 1
    delimiter: str = ""
    """Empty for a workbook."""
    known: frozenset[str] = frozenset()
    """The keys of the headings that the caller knows."""
    warnings: tuple[Problem, ...] = ()
    units: dict[str, str] = field(default_factory=dict)
    """What a row of units below the header says, by heading."""
    number_headings: tuple[str, ...] | None = None
    """The columns that tell the decimal mark; all the known ones if None."""

    def find(self, *names: str) -> str | None:
        """The heading of the first of these columns that is there, whatever its letter case and spacing."""
        for name in names:
            found = name if name in self.frame.columns else self._headings.get(name_key(name))
            if found is not None:
                return found
        return None

    def decimal_mark(self, texts: Iterable[str]) -> str:
        """The mark that these cells prove, else the one that the known columns prove; "" if in doubt."""
        marks = decimal_marks(texts) or self._marks
        return next(iter(marks)) if len(marks) == 1 else ""

    def number_texts(self, heading: str, decimal: str = "") -> tuple[list[str], list[Problem]]:
        """A column's numbers with all their digits, fit for `Decimal`; "" where blank or refused."""
        texts = self.frame[heading].tolist()
        mark = decimal or self.decimal_mark(texts)
        numbers, problems = [], []
        for row, text in zip(self.frame.index.tolist(), texts, strict=True):
            try:
                numbers.append(self.plain(text, mark))
            except ValueError as error:
                code = "ambiguous-number" if isinstance(error, AmbiguousNumber) else "not-a-number"
                problems.append(Problem(code, str(error), self.file, row, heading))
                numbers.append("")
        return numbers, problems

    def numbers(self, heading: str, decimal: str = "") -> tuple[NDArray[np.float64], list[Problem]]:
        """A column's numbers; NaN where blank or refused."""
        texts, problems = self.number_texts(heading, decimal)
        return np.array([float(text or "nan") for text in texts], dtype=np.float64), problems

    def plain(self, text: str, mark: str) -> str:
        """As `plain_number`; with no sign of a decimal comma, 1.234 between commas or tabs is a decimal."""
        if not mark and "." in text and self.delimiter != ";" and "," not in self._marks:
            mark = "."
        return plain_number(text, mark)

    @cached_property
    def _headings(self) -> dict[str, str]:
        return {name_key(heading): heading for heading in reversed(self.frame.columns.tolist())}

    @cached_property
    def _marks(self) -> set[str]:
        headings = [name for name in self.frame.columns if not self.known or name_key(name) in self.known]
        if self.number_headings is not None:
            headings = list(self.number_headings)
        return set().union(*(decimal_marks(self.frame[name].tolist()) for name in headings))


def read_cells(
    data: bytes,
    file: str,
    known_columns: Collection[str] = (),
    *,
    sheet: str = "",
    encoding: str = "",
    delimiter: str = "",
    quote_mark: str = "",
    header_row: int | None = None,
    likely_sheets: Sequence[str] = (),
    numbered_columns: bool = False,
) -> Cells:
    """Read a table, leaving out titles, blank rows, totals and footnotes.

    The header is the first row that names most of `known_columns`. Of a workbook's sheets, `sheet` is read,
    else one named in `likely_sheets`, else the one whose header is best known. With `numbered_columns`, a
    row of 1, 2, 3 below the header is not data.
    """
    check_size(len(data), file)
    known = frozenset(map(name_key, known_columns))
    notes: list[Problem] = []
    rows: Sequence[Sequence[str]]
    if is_workbook(data):
        file, rows = _choose_sheet(data, file, known, sheet, likely_sheets)
        numbers, delimiter = list(range(1, len(rows) + 1)), ""
    else:
        text, notes = table_text(data, file, encoding)
        source = delimited(text, partial(find_header, known=known), delimiter, quote_mark)
        (numbers, rows), delimiter = _split(source, file), source.delimiter
    frame, header_row, found = tidy_table(rows, numbers, file, known, header_row, delimiter)
    if numbered_columns:
        frame, skipped = without_column_numbers(frame, file)
        notes += skipped
    frame, units = split_units(frame)
    return Cells(file, frame, header_row, delimiter, known, (*notes, *found), units)


def _split(source: DelimitedText, file: str) -> tuple[list[int], Sequence[Sequence[str]]]:
    """The line on which each row starts, and the rows."""
    lines = source.text.count("\n")
    check_shape(lines - 1, 1, file)
    check_shape(1, source.text.count(source.delimiter) // (lines + 1), file)
    if len(source.text) >= _LARGE_TEXT and (grid := source.plain_grid()) is not None:
        return list(range(1, len(grid) + 1)), cast(Sequence[Sequence[str]], grid)
    numbers, rows = [], []
    for number, cells in source:
        if cells is OPEN_QUOTE:
            message = f"a quotation mark ({source.quote_mark}) is not closed, or a cell is too long"
            raise InputError(Problem("open-quote", message, file, number))
        numbers.append(number)
        rows.append(tuple(map(sys.intern, cells)))  # Shared texts and tuples are quick to scan and collect.
    return numbers, rows


def _choose_sheet(
    data: bytes, file: str, known: frozenset[str], wanted: str, likely: Sequence[str]
) -> tuple[str, list[list[str]]]:
    """The name for messages, and the rows."""
    names = sheet_names(data, file)
    keys = {name_key(name) for name in ([wanted] if wanted else likely)}
    named = [wanted] if wanted in names else [name for name in names if name_key(name) in keys]
    if wanted and not named:
        raise InputError(
            Problem("unknown-sheet", f"no sheet {quote(wanted)}{did_you_mean(wanted, names)}", file)
        )
    sheets = {name: read_sheet(data, file, name) for name in named or names}
    hits = {name: find_header(rows, known)[1] for name, rows in sheets.items() if any(map(any, rows))}
    best = [name for name in hits if hits[name] == max(hits.values())]
    if len(best) > 1:
        message = (
            f"the table could be on sheet {' or '.join(map(quote, best))}; set `sheet`, or keep only one"
        )
        raise InputError(Problem("ambiguous-sheet", message, file))
    if not best:
        return (f"{file}, sheet {named[0]}" if named and len(names) > 1 else file), []
    return (f"{file}, sheet {best[0]}" if len(names) > 1 else file), sheets[best[0]]
