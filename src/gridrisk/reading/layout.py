"""Finds the table among a file's rows: its header, and the rows that are titles, totals or notes."""

import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from gridrisk.problems import InputError, Problem, refuse_errors, warning
from gridrisk.reading.header import find_header, join_tiers, numbers_the_columns
from gridrisk.reading.limits import check_shape
from gridrisk.reading.numbers import BLANKS, plain_number
from gridrisk.reading.text import name_key, quote
from gridrisk.reading.units import is_unit, unit_key

_MOST_SUMS = 5
_TOTAL = re.compile(
    r"(grand |sub-?)?(totals?|sum|summe|gesamt(ergebnis)?|totalt|"
    r"разом|всього|усього|підсумок|сума|итого|всего)($|[ :.])|"
    r".* ((sub-?)?total|ergebnis|підсумок|разом|всього|итог):?$",  # As Excel names its subtotals.
    re.IGNORECASE,
)
_TOTAL_STEMS = ("total", "sum", "gesamt", "ergebnis", "разом", "сього", "сум", "итог", "всего")
_SIGNATURE = re.compile(
    r"(prepared|checked|approved|signed|compiled)\b|(головний інженер|начальник|директор|виконавець|склав|"
    r"склала|перевірив|перевірила|погоджено|затверджено|підпис)\b",
    re.IGNORECASE,
)
_SPLIT_NUMBER = re.compile(r",[0-9]+,[0-9]+,")
_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200e\u200f\u2060\xad")) | {0xA0: " ", 0x202F: " "}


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
    headings, last = join_tiers(rows, start, known) if header_row is None else (rows[start], start)
    header = [" ".join(clean(cell).split()) for cell in headings] or [""]
    check_shape(len(rows) - start - 1, len(header), file)
    body, index = rows[last + 1 :], np.array(numbers[last + 1 :], dtype=np.int64)
    problems: list[Problem] = []
    grid = (
        body
        if isinstance(body, np.ndarray)
        else _grid(list(body), index, len(header), file, delimiter, problems)
    )
    _clean_columns(grid)
    keep = _data_rows(grid, index, header, file, problems)
    if not keep.all():
        grid, index = grid[keep], index[keep]
    columns = {
        heading: grid[:, position]
        for position, heading in enumerate(_headings(header, known, file, numbers[start], problems))
        if header[position] or (grid[:, position] != "").any()
    }
    return (
        pd.DataFrame(columns, index=index, dtype=object, copy=False),
        numbers[start],
        refuse_errors(problems),
    )


def split_units(frame: pd.DataFrame) -> tuple[pd.DataFrame, dict[str, str]]:
    """The table without a first row that holds only units or dashes, and those units by heading."""
    first = frame.iloc[0].to_dict() if len(frame) else {}
    units = {str(heading): cell for heading, cell in first.items() if unit_key(cell)}
    if not first or first[frame.columns[0]].strip("-–—[]()") or not all(map(is_unit, units.values())):
        return frame, {}
    return frame.iloc[1:], units


def find_captions(frame: pd.DataFrame) -> dict[int, str]:
    """By row number, the text of each row of a wide table that has only one cell, of several words."""
    if frame.shape[1] < 3:
        return {}
    positions, counts = np.arange(len(frame)), np.zeros(len(frame), dtype=np.int64)
    for heading in frame.columns:
        counts += frame[heading].to_numpy()[positions] != ""
        positions, counts = positions[counts < 2], counts[counts < 2]
    texts = {int(frame.index[at]): "".join(frame.iloc[at]) for at in positions.tolist()}
    return {row: text for row, text in texts.items() if " " in text or text.endswith(":")}


def without_column_numbers(frame: pd.DataFrame, file: str) -> tuple[pd.DataFrame, list[Problem]]:
    """The table without a row at its top that counts the columns, unless the first column counts on."""
    for at in range(min(2, len(frame) - 1)):
        if numbers_the_columns(frame.iloc[at].tolist()) and not _counts_on(frame.iloc[at:, 0].tolist()):
            message = "is taken for the numbers of the columns and left out"
            return frame.drop(frame.index[at]), [warning("skipped-row", message, file, int(frame.index[at]))]
    return frame, []


def _counts_on(cells: list[str]) -> bool:
    """Whether these are plain numbers of which the first is not repeated, as ids are."""
    return all(map(str.isdigit, cells)) and cells.count(cells[0]) == 1


def clean(cell: str) -> str:
    """The cell without surrounding space or invisible signs, and with one spelling of accented letters."""
    if not cell.isascii():
        cell = unicodedata.normalize("NFC", cell.translate(_INVISIBLE))
    trimmed = cell.strip()
    if trimmed.startswith('="') and trimmed.endswith('"'):  # How exports keep Excel from eating zeros.
        return trimmed[2:-1]
    return cell if len(trimmed) == len(cell) else trimmed


def _grid(
    rows: list[Sequence[str]],
    index: NDArray[np.int64],
    width: int,
    file: str,
    delimiter: str,
    problems: list[Problem],
) -> NDArray[np.object_]:
    """The cells as a rectangle. A row that alone ends in a spare comma may hold an unquoted decimal comma."""
    short = []
    uneven = delimiter == "," and len({len(row) for row in rows if len(row) >= width}) > 1
    for position, row in enumerate(rows):
        if len(row) == width:
            continue
        shifted = uneven and len(row) > width and _SPLIT_NUMBER.search(",".join(row))
        if (shifted or any(cell.strip() for cell in row[width:])) and not row[0].startswith("#"):
            message = f"has {len(row)} cells under {width} headings; quote any that holds {quote(delimiter)}"
            problems.append(Problem("extra-cells", message, file, int(index[position])))
        elif 1 < len(row) < width and any(row) and not _TOTAL.match(row[0]):
            short.append(int(index[position]))
        rows[position] = [*row, *[""] * width][:width]
    if short:
        message = f"has fewer cells than headings ({len(short):,} such rows); the missing ones count as empty"
        problems.append(warning("short-row", message, file, short[0]))
    return np.array(rows, dtype=object).reshape(len(rows), width)


def _clean_columns(grid: NDArray[np.object_]) -> None:
    for position in range(grid.shape[1]):
        column = grid[:, position].tolist()
        if _needs_cleaning(column):
            grid[:, position] = np.array([clean(cell) for cell in column], dtype=object)


def _needs_cleaning(cells: list[str]) -> bool:
    joined = "\0".join(cells)
    if not joined.isascii() or any(sign in joined for sign in "\t\n\r"):
        return True
    # A search for one sign is many times quicker than one for two.
    padded = " " in joined and (joined.strip(" ") != joined or "\0 " in joined or " \0" in joined)
    return padded or ('"' in joined and '="' in joined)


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
    skipped = dict.fromkeys(_totals(grid, filled, keep, labels), "a total")
    wide = np.flatnonzero(counts > 1).tolist()
    while wide and _is_signature(labels[wide[-1]], filled[wide[-1]], keep[max(0, wide[-1] - 6) : wide[-1]]):
        skipped[wide.pop()] = "a signature"
    apart = bool(wide) and wide[-1] in skipped
    for at in range(wide[-1] + 1, len(grid)) if wide else ():
        apart = apart or not keep[at] or at in skipped
        if keep[at] and (apart or len(labels[at].split()) > 2):
            skipped.setdefault(at, "a note")
    for at, kind in sorted(skipped.items()):
        keep[at] = False
        message = f"{quote(labels[at])} is taken for {kind} and left out"
        problems.append(warning("skipped-row", message, file, int(index[at])))
    return keep


def _is_signature(label: str, filled: NDArray[np.bool_], kept_above: NDArray[np.bool_]) -> bool:
    """A row such as `Approved by`, with empty cells, shortly after a blank row."""
    return bool(_SIGNATURE.match(label)) and not filled.all() and not kept_above.all()


def _totals(
    grid: NDArray[np.object_], filled: NDArray[np.bool_], keep: NDArray[np.bool_], labels: NDArray[np.object_]
) -> list[int]:
    """Rows called a total that lack what all others have or that hold sums; a nameless last row of sums."""
    texts = labels.tolist()
    joined = " ".join(texts).lower()
    searched = texts if any(word in joined for word in _TOTAL_STEMS) else []
    named = [at for at, label in enumerate(searched) if _TOTAL.match(label) and _only_figures(grid[at])]
    wide = filled.sum(axis=1) > 1
    others = keep & wide
    others[named] = False
    always = filled[others].all(axis=0)
    last = {*np.flatnonzero(wide)[-1:].tolist(), *np.flatnonzero(keep)[-1:].tolist()}
    nameless = [at for at in last if not filled[at, 0] and _only_figures(grid[at], 0)]
    totals = {at for at in named if (always & ~filled[at]).any()}
    for before, at in pairwise([-1, *named]):  # A subtotal sums the rows since the one before it.
        if at not in totals and _sums(
            grid[before + 1 : at][others[before + 1 : at]], grid[at], 1 if len(named) > 2 else 2
        ):
            totals.add(at)
    doubtful = sorted({*named, *nameless}.difference(totals))[-_MOST_SUMS:]
    everywhere = np.arange(len(grid))
    return [*totals, *(at for at in doubtful if _sums(grid[others & (everywhere != at)], grid[at], 2))]


def _only_figures(row: NDArray[np.object_], labels: int = 1) -> bool:
    words = [cell for cell in row if cell.casefold() not in BLANKS and re.search(r"[^\W\deE]", cell)]
    return len(words) <= labels


def _sums(rows: NDArray[np.object_], total: NDArray[np.object_], least_rows: int) -> bool:
    """Whether every figure of the total is the sum of its column in these rows."""
    columns = [at for at, cell in enumerate(total) if cell and not _TOTAL.match(cell)]
    if len(rows) < least_rows or not columns:
        return False
    for mark in ".,":
        try:
            stated = [float(plain_number(total[at], mark) or 0) for at in columns]
            sums = [sum(float(plain_number(cell, mark) or 0) for cell in rows[:, at]) for at in columns]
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
