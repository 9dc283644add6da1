"""Finds a table's header among a file's rows, and joins one that is written in two rows."""

import re
from collections.abc import Sequence

from gridrisk.reading.text import name_key
from gridrisk.reading.units import COUNTED_IN

_SEARCH_ROWS = 100
_FIGURE = re.compile(r"[-+]?[0-9][0-9 .,:/-]*")


def find_header(rows: Sequence[Sequence[str]], known: frozenset[str]) -> tuple[int, int]:
    """The header's position and how many known headings it has. With none, it is the first wide row."""
    top = rows[:_SEARCH_ROWS]
    filled = [sum(bool(cell.strip()) for cell in row) for row in top]
    widest = max(filled, default=0)
    hits = [
        _hits(row, known) if known and (count > 1 or widest == 1) else 0
        for row, count in zip(top, filled, strict=True)
    ]
    wide = next((position for position, count in enumerate(filled) if count > widest / 2), 0)
    if max(hits, default=0) < 2 and not any(hits[: wide + 1]):
        return wide, 0
    best = max(range(len(top)), key=lambda position: (hits[position], filled[position] > widest / 2))
    return best, hits[best]


def join_tiers(rows: Sequence[Sequence[str]], start: int, known: frozenset[str]) -> tuple[list[str], int]:
    """The headings and the position of their last row: `Load, kW` over `peak` is one heading.

    A neighbouring row belongs to the header if that makes more headings known, or if it repeats several,
    as cells merged downwards do.
    """
    for top in (at for at in (start - 1, start) if 0 <= at < len(rows) - 1):
        upper, lower = ([" ".join(cell.split()) for cell in row] for row in (rows[top], rows[top + 1]))
        width = max(len(upper), len(lower))
        pairs = list(zip(*(row + [""] * (width - len(row)) for row in (upper, lower)), strict=True))
        first = next(filter(any, pairs), ("", ""))
        if (all(first) and first[0] != first[1]) or any(map(_FIGURE.fullmatch, (*upper, *lower))):
            continue
        joined = _joined(pairs, known)
        repeats = sum(bool(above) and above == below for above, below in pairs)
        if repeats > 1 or _hits(joined, known) > _hits(rows[start], known):
            return joined, top + 1
    return list(rows[start]), start


def numbers_the_columns(row: Sequence[str]) -> bool:
    """Whether the row only counts 1, 2, 3 and so on, as printed forms do below their header."""
    cells = [cell.strip() for cell in row if cell.strip()]
    return len(cells) > 2 and cells == [str(at + 1) for at in range(len(cells))]


def _joined(pairs: Sequence[tuple[str, str]], known: frozenset[str]) -> list[str]:
    """An upper cell that is merged across stands over the empty ones to its right as well."""
    headings, group = [], ""
    for above, below in pairs:
        group = (above or group) if below and above != below else ""
        if not group:
            headings.append(above or below)
            continue
        noun, comma, unit = group.rpartition(",")
        options = [f"{group} {below}", f"{below} {group}", f"{noun} {below}{comma}{unit}", below]
        options += [above] * (name_key(below) in COUNTED_IN)
        headings.append(next((each for each in options if name_key(each) in known), options[0]))
    return headings


def _hits(row: Sequence[str], known: frozenset[str]) -> int:
    return len(known.intersection(map(name_key, row)))
