"""Finds the table among a file's rows: its header, and the rows that are titles, totals or notes."""

import re
import unicodedata
from collections import Counter
from collections.abc import Sequence

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from gridrisk.problems import InputError, Problem, refuse_errors, warning
from gridrisk.study.limits import check_shape
from gridrisk.study.numbers import BLANKS, plain_number
from gridrisk.study.text import name_key, quote
from gridrisk.study.units import is_unit, unit_key

_HEADER_SEARCH_ROWS = 100
_TOTAL = re.compile(
    r"(grand |sub-?)?(totals?|sum|summe|gesamt|totalt|"
    r"разом|всього|усього|підсумок|сума|итого|всего)($|[ :.])",
    re.IGNORECASE,
)
_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200e\u200f\u2060\xad")) | {0xA0: " ", 0x202F: " "}


def find_header(rows: Sequence[Sequence[str]], known: frozenset[str]) -> tuple[int, int]:
    """The header's position and how many known headings it has. With none, it is the first wide row."""
    top = rows[:_HEADER_SEARCH_ROWS]
    filled = [sum(bool(cell.strip()) for cell in row) for row in top]
    widest = max(filled, default=0)
    hits = [
        len(known.intersection(map(name_key, row))) if known and (count > 1 or widest == 1) else 0
        for row, count in zip(top, filled, strict=True)
    ]
    wide = next((position for position, count in enumerate(filled) if count > widest / 2), 0)
    if max(hits, default=0) < 2 and not any(hits[: wide + 1]):
        return wide, 0
    best = max(range(len(top)), key=lambda position: (hits[position], filled[position] > widest / 2))
    return best, hits[best]


def tidy_table(
    rows: Sequence[Sequence[str]],
    numbers: list[int],
    file: str,
    known: frozenset[str],
    header_row: int | None,
    delimiter: str,
) -> tuple[pd.DataFrame, int, tuple[Problem, ...]]:
    """The data rows as trimmed text indexed by row number, the header's row number, and warnings."""
    if not any(cell.strip() for row in rows for cell in row):
        raise InputError(
            Problem("empty-file", "the table is empty; it needs at least a row of headings", file)
        )
    if header_row is not None and header_row not in numbers:
        raise InputError(Problem("no-header", f"`header_row` is {header_row}, but no such row exists", file))
    start = find_header(rows, known)[0] if header_row is None else numbers.index(header_row)
    header = [" ".join(clean(cell).split()) for cell in rows[start]] or [""]
    check_shape(len(rows) - start - 1, len(header), file)
    body, index = list(rows[start + 1 :]), np.array(numbers[start + 1 :], dtype=np.int64)
    grid, problems = _grid(body, index, len(header), file, delimiter)
    keep = _data_rows(grid, index, header, file, problems)
    grid, index = grid[keep], index[keep]
    columns = {
        heading: grid[:, position]
        for position, heading in enumerate(_headings(header, known, file, numbers[start], problems))
        if header[position] or (grid[:, position] != "").any()
    }
    return pd.DataFrame(columns, index=index, dtype=object), numbers[start], refuse_errors(problems)


def split_units(frame: pd.DataFrame) -> tuple[pd.DataFrame, dict[str, str]]:
    """The table without a first row that holds only units or dashes, and those units by heading."""
    first = frame.iloc[0].to_dict() if len(frame) else {}
    units = {str(heading): cell for heading, cell in first.items() if unit_key(cell)}
    if not first or first[frame.columns[0]].strip("-–—[]()") or not all(map(is_unit, units.values())):
        return frame, {}
    return frame.iloc[1:], units


def clean(cell: str) -> str:
    """The cell without surrounding space or invisible signs, and with one spelling of accented letters."""
    if not cell.isascii():
        cell = unicodedata.normalize("NFC", cell.translate(_INVISIBLE))
    trimmed = cell.strip()
    if trimmed.startswith('="') and trimmed.endswith('"'):  # How exports keep Excel from eating zeros.
        return trimmed[2:-1]
    return cell if len(trimmed) == len(cell) else trimmed


def _grid(
    rows: list[Sequence[str]], index: NDArray[np.int64], width: int, file: str, delimiter: str
) -> tuple[NDArray[np.object_], list[Problem]]:
    problems, short = [], []
    for position, row in enumerate(rows):
        if len(row) == width:
            continue
        if any(cell.strip() for cell in row[width:]) and not row[0].startswith("#"):
            message = f"has {len(row)} cells under {width} headings; quote any that holds {quote(delimiter)}"
            problems.append(Problem("extra-cells", message, file, int(index[position])))
        elif 1 < len(row) < width and any(row) and not _TOTAL.match(row[0]):
            short.append(int(index[position]))
        rows[position] = [*row, *[""] * width][:width]
    if short:
        message = f"has fewer cells than headings ({len(short):,} such rows); the missing ones count as empty"
        problems.append(warning("short-row", message, file, short[0]))
    grid = np.array(rows, dtype=object).reshape(len(rows), width)
    for position in range(width):
        column = grid[:, position].tolist()
        joined = "\0".join(["", *column, ""])
        if not joined.isascii() or any(sign in joined for sign in ("\0 ", " \0", "\t", "\n", "\r", '="')):
            grid[:, position] = np.array([clean(cell) for cell in column], dtype=object)
    return grid, problems


def _data_rows(
    grid: NDArray[np.object_], index: NDArray[np.int64], header: list[str], file: str, problems: list[Problem]
) -> NDArray[np.bool_]:
    """Which rows hold data: not blank, a comment, a repeated header, a total, or a note below the table."""
    filled = grid != ""
    counts = filled.sum(axis=1)
    keep: NDArray[np.bool_] = counts > 0
    for position in np.flatnonzero(grid[:, 0] == header[0]):
        keep[position] &= grid[position].tolist() != header
    if len(header) < 2 or not keep.any():
        return keep
    labels = grid[np.arange(len(grid)), filled.argmax(axis=1)]
    for position in np.flatnonzero(counts == 1):
        keep[position] &= not labels[position].startswith(("# ", "//", "--", "```"))
    totals = [at for at, label in enumerate(labels) if _TOTAL.match(label) and _only_figures(grid[at])]
    others = keep & (counts > 1)
    others[totals] = False
    always = filled[others].all(axis=0)
    skipped = {at: "a total" for at in totals if (always & ~filled[at]).any() or _sums(grid, others, at)}
    last = int(np.flatnonzero(counts > 1)[-1]) if (counts > 1).any() else len(grid)
    if (
        last < len(grid)
        and not filled[last, 0]
        and _sums(grid, others, last)
        and _only_figures(grid[last], 0)
    ):
        skipped[last] = "a total"
    apart = last in skipped
    for position in range(last + 1, len(grid)):
        apart = apart or not keep[position] or position in skipped
        if keep[position] and (apart or len(labels[position].split()) > 2):
            skipped.setdefault(position, "a note")
    for position, kind in sorted(skipped.items()):
        keep[position] = False
        message = f"{quote(labels[position])} is taken for {kind} and left out"
        problems.append(warning("skipped-row", message, file, int(index[position])))
    return keep


def _only_figures(row: NDArray[np.object_], labels: int = 1) -> bool:
    words = [cell for cell in row if cell.casefold() not in BLANKS and re.search(r"[^\W\deE]", cell)]
    return len(words) <= labels


def _sums(grid: NDArray[np.object_], others: NDArray[np.bool_], position: int) -> bool:
    """Whether every figure in the row is the sum of at least two others in its column."""
    others = others & (np.arange(len(grid)) != position)
    columns = [at for at, cell in enumerate(grid[position]) if cell and not _TOTAL.match(cell)]
    if others.sum() < 2 or not columns:
        return False
    for mark in ".,":
        try:
            stated = [float(plain_number(grid[position, at], mark) or 0) for at in columns]
            sums = [sum(float(plain_number(cell, mark) or 0) for cell in grid[others, at]) for at in columns]
        except ValueError:
            return False
        if np.allclose(stated, sums, rtol=1e-3):
            return True
    return False


def _headings(
    header: list[str], known: frozenset[str], file: str, row: int, problems: list[Problem]
) -> list[str]:
    """A distinct heading for each column. Only a known one may not be repeated."""
    seen: Counter[str] = Counter()
    headings = []
    for position, heading in enumerate(header, 1):
        seen[heading] += 1
        if heading and seen[heading] > 1 and name_key(heading) in known:
            problems.append(Problem("duplicate-column", "this heading occurs twice", file, row, heading))
        headings.append(
            heading if heading and seen[heading] == 1 else f"{heading} (column {position})".strip()
        )
    return headings
