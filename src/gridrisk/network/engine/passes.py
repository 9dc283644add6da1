"""Running a tape for one vector of probabilities.

Probabilities are only ever multiplied and added, never subtracted, so the smallest keep their digits.
"""

from typing import NamedTuple

import numpy as np

from gridrisk.base.arrays import Floats
from gridrisk.base.compiling import compiled, inner
from gridrisk.network.engine.join import FIRST_MARK, IS_LOST
from gridrisk.network.engine.plan import OPTIMISTIC, PESSIMISTIC
from gridrisk.network.engine.tape import Tape


class Chances(NamedTuple):
    """Each state's probability and its rate of change, and the probability that each table has dropped."""

    chance: Floats
    slope: Floats
    dropped: Floats


class Fates(NamedTuple):
    """For each mark, given its state: the least probability that it is never fed, how much more it can be,
    and the slope of the former."""

    lower: Floats
    gap: Floats
    slope: Floats


def find_chances(tape: Tape, q: Floats, p: Floats, flow: Floats) -> Chances:
    """The forward pass. Slopes are derivatives in the direction in which q grows by `flow`."""
    count = tape.state_starts[-1]
    found = Chances(np.zeros(count), np.zeros(count), np.zeros(len(tape.state_starts)))
    found.chance[: tape.state_starts[-1 - len(tape.joins)]] = 1.0
    found.chance[tape.up_states], found.chance[tape.down_states] = p, q
    found.slope[tape.up_states], found.slope[tape.down_states] = -flow, flow
    _forward(tape, found, _scratch(tape))
    return found


def find_fates(tape: Tape, chances: Chances) -> Fates:
    """The backward pass. What was dropped counts as fed, and goes into the gap."""
    found = Fates(*np.zeros((3, tape.mark_starts[-1])))
    found.lower[IS_LOST] = 1.0
    _backward(tape, chances, found, _scratch(tape))
    return found


def loss_gradient(tape: Tape, chances: Chances, fates: Fates, weights: Floats) -> Floats:
    """The derivative of the weighted sum of the nodes' lower limits by each event's q."""
    weight = np.zeros(tape.mark_starts[-1])
    weight[FIRST_MARK : FIRST_MARK + len(weights)] = weights
    worth = np.zeros(tape.state_starts[-1])
    _carry_weights(tape, chances.chance, fates.lower, weight, worth)
    return state_gradient(tape, chances, worth)


def state_gradient(tape: Tape, chances: Chances, worth: Floats) -> Floats:
    """The derivative of the sum of worth × probability over states by each event's q. Uses up `worth`."""
    _carry_worth(tape, chances.chance, worth)
    return worth[tape.down_states] - worth[tape.up_states]


def _scratch(tape: Tape) -> Floats:
    return np.empty(np.diff(tape.state_starts).max() + 1)


@inner
def _fill_tails(tape: Tape, chances: Chances, table: int, tails: Floats) -> None:
    """For each length of run, the probability of the states that it does not meet."""
    start = tape.state_starts[table]
    count = tape.state_starts[table + 1] - start
    tails[count] = chances.dropped[table]
    for state in range(count - 1, -1, -1):
        tails[state] = tails[state + 1] + chances.chance[start + state]


@inner
def _mark_rows(tape: Tape, number: int, side: int) -> tuple[int, int]:
    """The first and the end of the marks that a join follows from one of its tables."""
    table = tape.joins[number, side]
    return tape.mark_starts[table], tape.mark_starts[table + tape.joins[number, 2 + side]]


@inner
def _skip_states(tape: Tape, number: int) -> tuple[int, int]:
    """The row and the entry at which a join's marks begin."""
    table = tape.joins[number, 0]
    row, entry = tape.run_starts[number], tape.target_starts[number]
    for _ in range(tape.state_starts[table], tape.state_starts[table + 1]):
        entry += tape.runs[row]
        row += 1
    return row, entry


@compiled
def _forward(tape: Tape, chances: Chances, tails: Floats) -> None:
    chance, slope, dropped = chances
    first = len(tape.state_starts) - 1 - len(tape.joins)
    for number in range(len(tape.joins)):
        a, b = tape.joins[number, 0], tape.joins[number, 1]
        others, results = tape.state_starts[b], tape.state_starts[first + number]
        row, entry = tape.run_starts[number], tape.target_starts[number]
        _fill_tails(tape, chances, b, tails)
        dropped[first + number] = dropped[a]
        for state in range(tape.state_starts[a], tape.state_starts[a + 1]):
            for other in range(others, others + tape.runs[row]):
                result = results + tape.targets[entry]
                chance[result] += chance[state] * chance[other]
                slope[result] += slope[state] * chance[other] + chance[state] * slope[other]
                entry += 1
            dropped[first + number] += chance[state] * tails[tape.runs[row]]
            row += 1


@compiled
def _backward(tape: Tape, chances: Chances, fates: Fates, tails: Floats) -> None:
    chance, slope, _ = chances
    for number in range(len(tape.joins) - 1, -1, -1):
        row, entry = _skip_states(tape, number)
        for side in range(2):
            start, end = _mark_rows(tape, number, side)
            others = tape.state_starts[tape.joins[number, 1 - side]]
            _fill_tails(tape, chances, tape.joins[number, 1 - side], tails)
            for mark in range(start, end):
                lower = gap = change = 0.0
                for other in range(others, others + tape.runs[row]):
                    result = tape.targets[entry]
                    lower += chance[other] * fates.lower[result]
                    gap += chance[other] * fates.gap[result]
                    change += slope[other] * fates.lower[result] + chance[other] * fates.slope[result]
                    entry += 1
                if tape.joins[number, 4] != PESSIMISTIC:
                    fates.lower[mark], fates.slope[mark] = lower, change
                # A mark that enters both kinds of join has its lower limit by now: see `windows`.
                if tape.joins[number, 4] != OPTIMISTIC:
                    fates.gap[mark] = gap + tails[tape.runs[row]] + (lower - fates.lower[mark])
                row += 1


@compiled
def _carry_weights(tape: Tape, chance: Floats, lower: Floats, weight: Floats, worth: Floats) -> None:
    """Move the nodes' weights along their marks, crediting each state met with the loss that follows."""
    for number in range(len(tape.joins)):
        if tape.joins[number, 4] == PESSIMISTIC:
            continue
        row, entry = _skip_states(tape, number)
        for side in range(2):
            start, end = _mark_rows(tape, number, side)
            others = tape.state_starts[tape.joins[number, 1 - side]]
            for mark in range(start, end):
                for other in range(others, others + tape.runs[row]):
                    result = tape.targets[entry]
                    weight[result] += weight[mark] * chance[other]
                    worth[other] += weight[mark] * lower[result]
                    entry += 1
                row += 1


@compiled
def _carry_worth(tape: Tape, chance: Floats, worth: Floats) -> None:
    """Reverse-mode differentiation of the forward pass."""
    first = len(tape.state_starts) - 1 - len(tape.joins)
    for number in range(len(tape.joins) - 1, -1, -1):
        if tape.joins[number, 4] == PESSIMISTIC:
            continue
        a, b = tape.joins[number, 0], tape.joins[number, 1]
        others, results = tape.state_starts[b], tape.state_starts[first + number]
        row, entry = tape.run_starts[number], tape.target_starts[number]
        for state in range(tape.state_starts[a], tape.state_starts[a + 1]):
            total = 0.0
            for other in range(others, others + tape.runs[row]):
                result = worth[results + tape.targets[entry]]
                total += chance[other] * result
                worth[other] += chance[state] * result
                entry += 1
            worth[state] += total
            row += 1
