"""Carrying out a plan once, and recording it as a tape of sums and products for any probabilities."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from gridrisk.base.arrays import Flags, Floats, Ints, Ints32
from gridrisk.base.compiling import ZERO, compiled, inner, kernel
from gridrisk.network.engine.join import FIRST_MARK, Table, choose_runs, join
from gridrisk.network.engine.plan import FIRST_NODE_TABLE, LINK_TABLE, NEED_TABLE, SOURCE, Plan
from gridrisk.network.engine.states import FED, MOST_BITS, NEED

_LEAST_CHANCE = 1e-6
"""Pruning takes no outcome of an event as rarer than this, so that one with q = 0 keeps its importance."""
_ALWAYS_WHOLE = 20_000
_LEAST_ALLOWANCE = 400
_FREE = 2_000_000


@dataclass(frozen=True)
class Limits:
    """How much work is done before exactness gives way to a guaranteed bound."""

    combinations: int = 40_000_000
    """Combinations of states kept in all, besides a few hundred for each join. Each takes about 25 bytes."""
    per_join: int = 4_000_000
    """Combinations kept in one join."""
    negligible: float = 1e-24
    """Large joins drop combinations less probable than this, even when there is room. Past two million
    combinations the threshold rises, to at most 1e10 times this. With 0, only the other limits apply."""
    width: int = 40
    """The widest boundary, in nodes. A network that needs more is solved in overlapping windows."""

    def __post_init__(self) -> None:
        if not (0 <= self.width < MOST_BITS and self.per_join > 0 and 0 < self.combinations < 10**9):
            raise ValueError(f"limits must be positive, width below {MOST_BITS}, combinations below 1e9")


class Tape(NamedTuple):
    """The joins of a plan, and where each combination leads. States and marks are numbered throughout."""

    joins: Ints
    state_starts: Ints
    mark_starts: Ints
    run_starts: Ints
    runs: Ints32
    target_starts: Ints
    targets: Ints32
    up_states: Ints
    down_states: Ints


def record(plan: Plan, q: Floats, limits: Limits) -> tuple[Tape, Table]:
    """The tape of a plan, pruned for probabilities near `q`, and the table of its last join."""
    joins = np.array(plan.joins, np.int64).reshape(-1, 5)
    ends = np.array(plan.boundary_ends, np.int64)
    shares = np.minimum(np.diff(ends)[2::3], 16.0) ** 3 + 1e-3
    leaves, state_starts, mark_starts = _leaves(plan, q, len(joins))
    first = state_starts[plan.first_event_table : plan.first_join_table]
    runs, run_starts, targets, target_starts, last = _record(
        joins,
        np.array(plan.boundaries, np.int64),
        ends,
        np.array(plan.sure, bool),
        leaves,
        state_starts,
        mark_starts,
        shares / np.cumsum(shares[::-1])[::-1],
        (limits.combinations, limits.per_join, float(limits.negligible)),
    )
    up, down = first + (q > 0.5), first + (q <= 0.5)
    return Tape(joins, state_starts, mark_starts, run_starts, runs, target_starts, targets, up, down), last


def _leaves(plan: Plan, q: Floats, join_count: int) -> tuple[Table, Ints, Ints]:
    """The tables that precede the joins, end to end, and where each table's states and marks start."""
    fixed, nodes = plan.first_event_table, plan.graph.node_count
    words = np.zeros((fixed + 2 * len(q), 2), np.int64)
    chance = np.ones(len(words))
    words[LINK_TABLE, 1], words[NEED_TABLE, 1] = 0b11, NEED | 1
    first = fixed + 2 * np.arange(len(q))
    up, down = first + (q > 0.5), first + (q <= 0.5)
    words[up, 1] = np.where(plan.event_sizes == 0, 0b11, 0)
    words[down, 0] = (1 << plan.event_sizes) - 1
    chance[up], chance[down] = np.maximum(1 - q, _LEAST_CHANCE), np.maximum(q, _LEAST_CHANCE)
    tables = np.arange(plan.first_join_table + join_count + 1)
    state_starts = tables + (tables - fixed).clip(0)
    mark_starts = FIRST_MARK + (tables - FIRST_NODE_TABLE).clip(0, nodes)
    one = np.ones(1, np.int64)
    return (
        Table(np.array([0, 2, 4]), words.ravel(), chance, np.array([0, 1]), one, np.ones(1)),
        state_starts,
        mark_starts,
    )


@inner
def _move(word: int, bits: Ints, count: int) -> int:
    moved = word & (FED | NEED)
    for position in range(count):
        moved |= bits[position] & -((word >> position) & 1)
    return moved


@kernel
def _aligned(table: Table, boundary: Ints, bit_of: Ints, marked: int) -> Table:
    """The table with its bits moved to those of the join; without marks unless they are followed."""
    bits = np.empty(len(boundary), np.int64)
    for position in range(len(boundary)):
        bits[position] = bit_of[boundary[position]]
    words = np.empty(len(table.words), np.int64)
    for word in range(len(words)):
        words[word] = _move(table.words[word], bits, len(bits))
    marks = np.empty(len(table.marks) * marked, np.int64)
    for mark in range(len(marks)):
        marks[mark] = _move(table.marks[mark], bits, len(bits))
    mark_starts = table.mark_starts if marked else np.zeros(len(table.starts), np.int64)
    return Table(table.starts, words, table.chance, mark_starts, marks, table.mark_chance[: len(marks)])


@inner
def _assign_bits(nodes: Ints, inputs: int, sure_nodes: Flags, bit_of: Ints) -> tuple[int, int]:
    """Give bits to a join's nodes, those of the result first. Returns the sure ones and those that go."""
    for node in nodes:
        if node >= 0:
            bit_of[node] = 0
    sure, gone, bit = FED, 0, 1
    for step in range(len(nodes)):
        position = (inputs + step) % len(nodes)
        node = nodes[position]
        if node >= 0 and bit_of[node] == 0:
            bit_of[node] = bit
            sure |= bit if sure_nodes[node] else 0
            gone |= bit if position < inputs else 0
            bit *= 2
    return sure, gone


@kernel
def _leaf(leaves: Table, start: int, end: int) -> Table:
    starts, words = leaves.starts[: end - start + 1], leaves.words[2 * start : 2 * end]
    return Table(
        starts, words, leaves.chance[start:end], leaves.mark_starts, leaves.marks, leaves.mark_chance
    )


@kernel
def _append(store: Ints32, starts: Ints, number: int, values: Ints32) -> Ints32:
    start = starts[number]
    starts[number + 1] = start + len(values)
    if start + len(values) > len(store):
        grown = np.empty(2 * (start + len(values)), np.int32)
        for position in range(start):
            grown[position] = store[position]
        store = grown
    for position in range(len(values)):
        store[start + position] = values[position]
    return store


@inner
def _allowance(limits: tuple[int, int, float], spent: int, share: float) -> tuple[int, float]:
    """How many combinations the next join may keep, and the probability below which it drops them.

    One threshold for all joins gives the least bound for the work, so half of the budget goes to whichever
    join needs it. The rest is shared out, so that the last joins are not starved.
    """
    combinations, per_join, negligible = limits
    most = max(_LEAST_ALLOWANCE, int((combinations - spent) * share), (combinations // 2 - spent) // 4)
    return min(per_join, most), negligible * min(1e10, max(1.0, spent / _FREE) ** 10)


@compiled
def _record(
    joins: Ints,
    boundaries: Ints,
    ends: Ints,
    sure_nodes: Flags,
    leaves: Table,
    state_starts: Ints,
    mark_starts: Ints,
    shares: Floats,
    limits: tuple[int, int, float],
) -> tuple[Ints32, Ints, Ints32, Ints, Table]:
    """Returns the runs and targets with their starts, and the last table. Completes the given starts."""
    spent = ZERO
    first = len(state_starts) - 1 - len(joins)
    last_use = np.zeros(len(state_starts), np.int64)
    for number in range(len(joins)):
        last_use[joins[number, 0]] = last_use[joins[number, 1]] = number
    bit_of = np.zeros(len(sure_nodes) + 2, np.int64)  # The stand-ins, being negative, index its end.
    bit_of[SOURCE] = FED
    runs, run_starts = np.empty(0, np.int32), np.zeros(len(joins) + 1, np.int64)
    targets, target_starts = np.empty(0, np.int32), np.zeros(len(joins) + 1, np.int64)
    result = leaves
    tables = [leaves]
    for number in range(len(joins)):
        at = 3 * number
        nodes = boundaries[ends[at] : ends[at + 3]]
        sure, gone = _assign_bits(nodes, ends[at + 2] - ends[at], sure_nodes, bit_of)
        a = b = leaves
        for side in range(2):
            table = joins[number, side]
            if table < first:
                given = _leaf(leaves, state_starts[table], state_starts[table + 1])
            else:
                given = tables[table - first + 1]
                if last_use[table] == number:
                    tables[table - first + 1] = leaves
            boundary = boundaries[ends[at + side] : ends[at + side + 1]]
            a, b = b, _aligned(given, boundary, bit_of, joins[number, 2 + side])
        most, negligible = _allowance(limits, spent, shares[number])
        new_runs = choose_runs(a, b, min(most, max(_ALWAYS_WHOLE, _FREE // 8 - spent)), most, negligible)
        table = first + number
        result, new_targets = join(a, b, new_runs, sure, gone, mark_starts[table])
        tables.append(result)
        spent += max(0, len(new_targets) - _LEAST_ALLOWANCE)
        state_starts[table + 1] = state_starts[table] + len(result.chance)
        mark_starts[table + 1] = mark_starts[table] + len(result.marks)
        runs = _append(runs, run_starts, number, new_runs)
        targets = _append(targets, target_starts, number, new_targets)
    return runs[: run_starts[-1]], run_starts, targets[: target_starts[-1]], target_starts, result
