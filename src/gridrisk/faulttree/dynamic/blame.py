"""Which minimal cut sets a failed state is credited to."""

from collections.abc import Iterable
from itertools import combinations, islice, product

import numpy as np

from gridrisk.base.arrays import Indices
from gridrisk.faulttree.dynamic.logic import FAILED, Logic, States

CutSet = frozenset[str]
_MAX_SETS_IN_A_STATE = 500


def distinct(states: States) -> tuple[Indices, Indices]:
    """The first column of each distinct state, and for every column the number of its state."""
    keys = np.ascontiguousarray(states.T).view(f"V{states.shape[0]}").ravel()
    _, first, inverse = np.unique(keys, return_index=True, return_inverse=True)
    return first, inverse


def essentials(logic: Logic, states: States) -> States:
    """The states without the failures that play no part in the top event, so that more are equal."""
    if logic.use_row or logic.tree.dependencies:
        return states
    kept = np.zeros_like(states)
    kept[logic.top] = FAILED
    for row in reversed(logic.gates):
        kept[logic.inputs[row]] |= kept[row] & (states[logic.inputs[row]] == FAILED)
    return kept


def cut_sets_in(logic: Logic, state: States) -> list[CutSet]:
    """The minimal sets of failed events that account for the top event in one state.

    An event that is certain to follow a failed trigger is put down to the trigger. A spare that another gate
    has taken is put down to the failures that made that gate take it.
    """
    failed = (state[: len(logic.names)] == FAILED).tolist()
    causes = {row: _causes(logic, state, failed, row) for row in logic.gates if failed[row]}
    for dependency in logic.tree.dependencies.values():
        trigger = logic.row[dependency.trigger]
        for name in dependency.dependents if dependency.probability == 1 and failed[trigger] else ():
            if failed[logic.row[name]]:
                causes.setdefault(logic.row[name], (1, [trigger]))
    found: dict[int, list[CutSet]] = {}
    waiting, opened = [logic.top], set[int]()
    while waiting:
        row = waiting[-1]
        needed, rows = causes.get(row, (0, []))
        if row not in opened:
            opened.add(row)
            waiting += [below for below in rows if below not in opened]
        elif (row := waiting.pop()) not in found:
            if row not in logic.gates and not (rows and rows[0] in found):
                found[row] = [frozenset([logic.names[row]])]
            else:  # A cause that is still open is part of a loop of dependencies, and stands for itself.
                options = [found.get(below) or [frozenset([logic.names[below]])] for below in rows]
                found[row] = _combine(needed, options)
    return found[logic.top]


def _causes(logic: Logic, state: States, failed: list[bool], row: int) -> tuple[int, list[int]]:
    """The failed elements behind a failed gate, and how many of them it takes."""
    gate, inputs = logic.gates[row], logic.inputs[row]
    if gate.kind == "por":
        return 1, inputs[:1]
    if gate.kind == "spare":
        units, waiting = set(inputs), list(inputs)
        while waiting:
            unit = waiting.pop()
            if not failed[unit] and (other := logic.claimant(state, unit)) is not None:
                earlier = set(logic.inputs[other][: logic.inputs[other].index(unit)]) - units
                units |= earlier
                waiting += earlier
        inputs = sorted(units)
    rows = [below for below in dict.fromkeys(inputs) if failed[below]]
    return (gate.threshold if gate.kind in ("or", "atleast") else len(rows)), rows


def _combine(needed: int, options: list[list[CutSet]]) -> list[CutSet]:
    """The minimal unions of one set from each of any `needed` options."""
    if needed == len(options):
        found: list[CutSet] = [frozenset()]
        for option in options:
            found = _minimal(first | second for first, second in product(found, option))
        return found
    unions = (frozenset().union(*sets) for some in combinations(options, needed) for sets in product(*some))
    return _minimal(unions)


def _minimal(sets: Iterable[CutSet]) -> list[CutSet]:
    kept: list[CutSet] = []
    for cut in sorted(dict.fromkeys(islice(sets, _MAX_SETS_IN_A_STATE)), key=len):
        if not any(smaller <= cut for smaller in kept):
            kept.append(cut)
    return kept
