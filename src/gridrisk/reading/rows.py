"""Splits delimited text into numbered rows. Registers and weather files both go through it."""

import csv
import io
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice
from typing import TYPE_CHECKING

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv
from numpy.typing import NDArray

from gridrisk.problems import InputError, Problem, warning
from gridrisk.reading.text import decode_text, doubt_encoding, guess_encoding

if TYPE_CHECKING:
    from _csv import Reader

Row = tuple[int, Sequence[str]]
"""The line on which a row starts, and its cells."""

HeaderFinder = Callable[[Sequence[Sequence[str]]], tuple[int, int]]
"""From the first rows, the header's position and how well it is known (0: not at all)."""

OPEN_QUOTE: Sequence[str] = ('"',)
"""Stands for the cells of a line on which a quotation mark is not closed. Test for it with `is`."""

_DELIMITERS = ",;\t|"
_HEAD_CHARACTERS, _HEAD_ROWS = 100_000, 200


@dataclass(frozen=True)
class DelimitedText:
    """Text and the sign between its cells. Iterating splits off one `Row` at a time."""

    text: str
    delimiter: str
    quote_mark: str = '"'

    def __iter__(self) -> Iterator[Row]:
        """A line with a stray quotation mark is split on its own, so that it cannot swallow those below."""
        lines, done = io.StringIO(self.text + "\n" * (self.text[-1:] not in "\n")).readlines(), 0
        while done < len(lines):
            start = done
            rest = map(lines.__getitem__, range(start, len(lines)))
            reader = self._reader(rest, strict=True)
            try:
                for cells in reader:
                    yield done + 1, cells
                    done = start + reader.line_num
            except csv.Error:
                yield done + 1, self._split_loosely(lines[done])
                done += 1

    def head(self) -> list[Sequence[str]]:
        """The cells of the first rows."""
        top = replace(self, text=self.text[:_HEAD_CHARACTERS])
        return [cells for _, cells in islice(top, _HEAD_ROWS)]

    def plain_grid(self) -> NDArray[np.object_] | None:
        """The same cells, faster; None unless nothing is quoted and every line has as many as the others."""
        text, delimiter = self.text, self.delimiter
        width = text.partition("\n")[0].count(delimiter) + 1
        if self.quote_mark in text or not delimiter.isascii() or width == 1:
            return None
        data, names = text.encode(), [str(position) for position in range(width)]
        try:
            table = pyarrow.csv.read_csv(
                pa.BufferReader(data),
                pyarrow.csv.ReadOptions(column_names=names, use_threads=False, block_size=len(data) + 1),
                pyarrow.csv.ParseOptions(delimiter=delimiter, quote_char=False, ignore_empty_lines=False),
                pyarrow.csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string()), check_utf8=False),
            )
        except (pa.ArrowException, ValueError):
            return None
        if text.count(delimiter) != len(table) * (width - 1):  # Arrow fills up a blank line.
            return None
        grid = np.empty((len(table), width), dtype=object, order="F")
        for position, column in enumerate(table.columns):
            coded = column.combine_chunks().dictionary_encode()  # Shared texts are quick to scan.
            if pc.max(pc.binary_length(coded.dictionary)).as_py() > csv.field_size_limit():
                return None
            distinct = pc.ascii_ltrim(coded.dictionary, " ").to_numpy(zero_copy_only=False)
            grid[:, position] = distinct[coded.indices.to_numpy()]
        return grid

    def _reader(self, lines: Iterable[str], strict: bool) -> "Reader":
        return csv.reader(
            lines, delimiter=self.delimiter, quotechar=self.quote_mark, skipinitialspace=True, strict=strict
        )

    def _split_loosely(self, line: str) -> Sequence[str]:
        if len(line) > csv.field_size_limit():
            return OPEN_QUOTE
        cells = next(self._reader([line], strict=False))
        return OPEN_QUOTE if cells[-1].endswith("\n") else cells


def delimited(
    text: str, find_header: HeaderFinder, delimiter: str = "", quote_mark: str = ""
) -> DelimitedText:
    """The text with its delimiter: the one given, else that of Excel's `sep=` line, else the best fit."""
    if stated := re.match(r'"?sep=(.)"?[,;\t]*(?=\n)', text, re.IGNORECASE):
        text, delimiter = text[stated.end() :], delimiter or stated[1]

    def fit(candidate: DelimitedText) -> tuple[int, int, int]:
        """How well the header is known, the number of rows as wide as it, and that width."""
        rows = candidate.head()
        position, known = find_header(rows)
        width = len(rows[position]) if rows else 0
        return known, sum(len(row) == width for row in rows) if width > 1 else 0, width

    signs = delimiter or [sign for sign in _DELIMITERS if sign == "," or sign in text[:_HEAD_CHARACTERS]]
    return max((DelimitedText(text, sign, quote_mark or _quote_mark(text, sign)) for sign in signs), key=fit)


def _quote_mark(text: str, delimiter: str) -> str:
    """The apostrophe, if every cell that starts with one also ends with one, and no cell starts with `"`."""
    edge = re.escape(delimiter) + r"\n"
    opening = re.compile(rf"'(?<![^{edge}]')((?:[^'\n]|'')*+'(?![^{edge}]))?")
    closed = [bool(match[1]) for match in opening.finditer(text)] if "'" in text else []
    return "'" if closed and all(closed) and not re.search(f'"(?<![^{edge}]")', text) else '"'


def table_text(data: bytes, file: str, encoding: str = "") -> tuple[str, list[Problem]]:
    """The text of a table's file, and a warning if its encoding is in doubt."""
    used = encoding or guess_encoding(data, file)
    text = decode_text(data, file, used)
    if "\x00" in text:  # Fixed-width exports pad their cells with zero bytes.
        text = re.sub(r'(?<=[^\x00\n])\x00{1,255}(?=[,;\t|"\n])', "", text)
    if "\x00" in text:
        raise InputError(
            Problem("unreadable", "the file is neither text nor a workbook, or is damaged", file)
        )
    if text.lstrip()[:5].lower() in ("<?xml", "<html", "<!doc", "<tabl", "%pdf-"):
        raise InputError(
            Problem("unreadable", "this is a web page or a document; save it as CSV or .xlsx", file)
        )
    if "\ufffd" in text:
        row = text.count("\n", 0, text.index("\ufffd")) + 1
        message = f"some letters are not valid {used}; save the file as UTF-8, or set `encoding`"
        return text, [warning("encoding", message, file, row)]
    return text, [] if encoding else doubt_encoding(text, used, file, "save as UTF-8 or set `encoding`")
