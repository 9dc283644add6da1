"""Joining the state tables of two independent parts.

Tables are sorted by *level*, which rises by two each time the reference probability halves. A join keeps the
combinations whose levels add up to at most a limit, so each row meets a leading run of the other table.
Its rows are the states of the first table, the marks of the first, and the marks of the second.
"""

import math
from typing import NamedTuple

import numpy as np

from gridrisk.base.arrays import Floats, Ints, Ints32
from gridrisk.base.compiling import ZERO, inner, kernel
from gridrisk.network.engine.states import FED, find_mark, find_state, follow_mark, merge_links, write_state

LEVELS = 512
IS_FED, IS_LOST, FIRST_MARK = 0, 1, 2
"""Where a mark goes in a join: it is fed, it is lost for good, or it is a mark of the result."""


class Table(NamedTuple):
    """State `i` is `words[starts[i]:starts[i + 1]]` and owns `marks[mark_starts[i]:mark_starts[i + 1]]`."""

    starts: Ints
    words: Ints
    chance: Floats
    mark_starts: Ints
    marks: Ints
    mark_chance: Floats


@inner
def _level(chance: float) -> int:
    if chance >= 1.0:
        return 0
    return int(-2.0 * math.log2(chance)) if chance > 2.0 ** (-(LEVELS - 1) / 2) else LEVELS - 1


@kernel
def _levels(chance: Floats) -> Ints:
    levels = np.empty(len(chance), np.int64)
    for row in range(len(chance)):
        levels[row] = _level(chance[row])
    return levels


@kernel
def _count_below(keys: Ints, size: int) -> Ints:
    """For each number up to `size`, how many keys are smaller."""
    below = np.zeros(size + 1, np.int64)
    for key in keys:
        below[key + 1] += 1
    for key in range(size):
        below[key + 1] += below[key]
    return below


@kernel
def _ranks(keys: Ints) -> Ints:
    """The place of each key in a stable sort. Keys are small, so they are counted."""
    size = 1
    for key in keys:
        size = max(size, key + 1)
    below = _count_below(keys, size)
    ranks = np.empty(len(keys), np.int64)
    for row in range(len(keys)):
        ranks[row] = below[keys[row]]
        below[keys[row]] += 1
    return ranks


@inner
def _fill_runs(runs: Ints32, row: int, levels: Ints, below: Ints, limit: int) -> int:
    total = 0
    for position in range(len(levels)):
        runs[row + position] = below[max(0, min(LEVELS, limit - levels[position] + 1))]
        total += runs[row + position]
    return total


@kernel
def choose_runs(a: Table, b: Table, whole: int, most: int, negligible: float) -> Ints32:
    """How many states of the other table each row meets.

    All, if that makes at most `whole` combinations; else the likeliest `most` that are not negligible.
    """
    a_rows = len(a.chance) + len(a.marks)
    runs = np.empty(a_rows + len(b.marks), np.int32)
    if a_rows * len(b.chance) + len(b.marks) * len(a.chance) <= whole:
        for row in range(len(runs)):
            runs[row] = len(b.chance) if row < a_rows else len(a.chance)
        return runs
    a_levels, a_marks, b_marks = _levels(a.chance), _levels(a.mark_chance), _levels(b.mark_chance)
    a_below, b_below = _count_below(a_levels, LEVELS), _count_below(_levels(b.chance), LEVELS)
    fits, too_many = -1, (_level(negligible) if negligible > 0 else 2 * LEVELS) + 1
    while True:
        limit = (fits + too_many) // 2
        total = _fill_runs(runs, ZERO, a_levels, b_below, limit)
        total += _fill_runs(runs, len(a.chance), a_marks, b_below, limit)
        total += _fill_runs(runs, a_rows, b_marks, a_below, limit)
        if limit == fits:
            return runs
        fits, too_many = (limit, too_many) if total <= most else (fits, limit)


@kernel
def _empty_index(entries: int) -> Ints:
    size = 4
    while size < entries + entries // 4 + 1:
        size *= 2
    return np.zeros(size, np.int64)


@inner
def _longest(starts: Ints) -> int:
    longest = 0
    for state in range(len(starts) - 1):
        longest = max(longest, starts[state + 1] - starts[state])
    return longest


@inner
def _gather(table: Table, state: int, links: Ints, count: int) -> int:
    for word in range(table.starts[state] + 1, table.starts[state + 1]):
        links[count] = table.words[word]
        count += 1
    return count


@kernel
def join(a: Table, b: Table, runs: Ints32, sure: int, gone: int, first_mark: int) -> tuple[Table, Ints32]:
    """The table of both parts together, and for each combination the state or mark that it leads to.

    `sure` are the nodes that cannot fail, and `gone` those that leave the boundary.
    The result's marks are numbered from `first_mark`.
    """
    offsets = np.zeros(len(runs) + 1, np.int64)
    for row in range(len(runs)):
        offsets[row + 1] = offsets[row] + runs[row]
    pairs = offsets[len(a.chance)]
    carried = offsets[len(runs)] - pairs
    links = np.empty(_longest(a.starts) + _longest(b.starts), np.int64)
    found = Table(
        np.zeros(pairs + 2, np.int64),
        np.empty((pairs + 1) * len(links), np.int64),
        np.empty(pairs, np.float64),
        np.empty(carried, np.int64),  # Until the marks are sorted, this holds the state of each.
        np.empty(carried, np.int64),
        np.empty(carried, np.float64),
    )
    targets = np.empty(pairs + carried, np.int32)
    indexes = _empty_index(pairs), _empty_index(carried)
    states, marks = _combine(a, b, offsets, sure, gone, links, indexes, found, targets)
    state_ranks = _ranks(_levels(found.chance[:states]))
    table, mark_ranks = _sorted(found, state_ranks, marks)
    for entry in range(len(targets)):
        if entry < pairs:
            targets[entry] = state_ranks[targets[entry]]
        elif targets[entry] >= FIRST_MARK:
            targets[entry] = first_mark + mark_ranks[targets[entry] - FIRST_MARK]
    return table, targets


@inner
def _combine(
    a: Table,
    b: Table,
    offsets: Ints,
    sure: int,
    gone: int,
    links: Ints,
    indexes: tuple[Ints, Ints],
    found: Table,
    targets: Ints32,
) -> tuple[int, int]:
    """Fill `found` and `targets`; return the numbers of states and of marks."""
    through = sure | gone
    states = marks = ZERO
    for i in range(len(a.chance)):
        for j in range(offsets[i + 1] - offsets[i]):
            out = (a.words[a.starts[i]] | b.words[b.starts[j]]) & ~sure
            count = merge_links(links, _gather(b, j, links, _gather(a, i, links, ZERO)), out, through)
            end = write_state(links, count, out, gone, found.words, found.starts[states])
            state = find_state(indexes[0], found.starts, found.words, states, end)
            if state == states:
                found.chance[state] = 0.0
                states += 1
            found.chance[state] += a.chance[i] * b.chance[j]
            targets[offsets[i] + j] = state
            for side in range(2):
                table, own, other = (a, i, j) if side == 0 else (b, j, i)
                first_row = len(a.chance) + side * len(a.marks)
                chance = b.chance[j] if side == 0 else a.chance[i]
                for mark in range(table.mark_starts[own], table.mark_starts[own + 1]):
                    entry = offsets[first_row + mark] + other
                    if entry >= offsets[first_row + mark + 1]:
                        break
                    reached = follow_mark(table.marks[mark], links, count, out, through) & ~gone
                    if reached == 0 or reached & FED:
                        targets[entry] = IS_FED if reached else IS_LOST
                        continue
                    new = find_mark(indexes[1], found.mark_starts, found.marks, marks, state, reached)
                    if new == marks:
                        found.mark_chance[new] = 0.0
                        marks += 1
                    found.mark_chance[new] += table.mark_chance[mark] * chance
                    targets[entry] = FIRST_MARK + new
    return states, marks


@kernel
def _sorted(found: Table, ranks: Ints, mark_count: int) -> tuple[Table, Ints]:
    """The table with states in the order of `ranks` and their marks by level; and the marks' places."""
    owners = np.empty(mark_count, np.int64)
    for mark in range(mark_count):
        # Marks of many nodes add up here. None may outrank its state, or it would outrun it in a join.
        found.mark_chance[mark] = min(found.mark_chance[mark], found.chance[found.mark_starts[mark]])
    places = _ranks(_levels(found.mark_chance[:mark_count]))
    for mark in range(mark_count):
        owners[places[mark]] = ranks[found.mark_starts[mark]]
    by_owner = _ranks(owners)
    table = Table(
        np.zeros(len(ranks) + 1, np.int64),
        np.empty(found.starts[len(ranks)], np.int64),
        np.empty(len(ranks), np.float64),
        _count_below(owners, len(ranks)),
        np.empty(mark_count, np.int64),
        np.empty(mark_count, np.float64),
    )
    for mark in range(mark_count):
        places[mark] = by_owner[places[mark]]
        table.marks[places[mark]] = found.marks[mark]
        table.mark_chance[places[mark]] = found.mark_chance[mark]
    _copy_states(found, ranks, table)
    return table, places


@inner
def _copy_states(found: Table, ranks: Ints, table: Table) -> None:
    for state in range(len(ranks)):
        table.starts[ranks[state] + 1] = found.starts[state + 1] - found.starts[state]
        table.chance[ranks[state]] = found.chance[state]
    for state in range(len(ranks)):
        table.starts[state + 1] += table.starts[state]
    for state in range(len(ranks)):
        for offset in range(found.starts[state + 1] - found.starts[state]):
            table.words[table.starts[ranks[state]] + offset] = found.words[found.starts[state] + offset]
