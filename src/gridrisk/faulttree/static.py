"""Minimal cut sets and importance measures of static gates, from their decision diagram."""

import heapq
import math
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import count

import numpy as np

from gridrisk.faulttree import kernels
from gridrisk.faulttree.blame import CutSet
from gridrisk.faulttree.diagram import Diagram, execute
from gridrisk.faulttree.distributions import Floats
from gridrisk.faulttree.result import Importance


@dataclass(frozen=True)
class Products:
    """The heaviest minimal cut sets with their products of probabilities; the count and sum of all."""

    heaviest: dict[CutSet, float]
    count: int
    total: float


def find_products(
    diagram: Diagram, probabilities: Mapping[str, float], most: int, coherent: bool
) -> Products:
    """The cut sets stay in a zero-suppressed diagram, so only those asked for are ever listed.

    With negation, a cut set is a minimal set of events whose failure, with all others working, is the top
    event.
    """
    if not coherent:
        diagram = _rebuild(diagram, kernels.OR, kernels.NODE)
    family = _rebuild(diagram, kernels.DIFFERENCE, kernels.SET_NODE)
    chances = family.by_level(probabilities)
    tallies = np.zeros((len(family.nodes), 3))
    kernels.tally(
        family.nodes, family.roots, np.column_stack([np.ones_like(chances), chances, chances]), tallies
    )
    number, total, _ = tallies[family.top]
    heaviest = {
        cut: math.prod(sorted(probabilities[name] for name in cut))
        for cut in _heaviest(family, chances.tolist(), tallies[:, 2], most)
    }
    return Products(heaviest, int(min(number, 1e300)), float(total))


def _rebuild(diagram: Diagram, operation: int, make: int) -> Diagram:
    """Each node anew, with `operation(high, low)` as its high branch.

    With `OR` this gives the smallest monotone function above the diagram's. With `DIFFERENCE` it gives a
    monotone function's minimal solutions: those without the variable, and with it those that are new (Rauzy,
    1993).
    """
    slots = 2 * np.arange(len(diagram.nodes), dtype=np.int32) - 1
    slots[:2] = 0, 1
    level, low, high = diagram.nodes[2:].T
    program = np.zeros((2 * len(diagram.nodes) - 2, 4), np.int32)
    program[2::2, 0], program[2::2, 1], program[2::2, 2] = operation, slots[high], slots[low]
    program[3::2, 0], program[3::2, 1], program[3::2, 2], program[3::2, 3] = (
        make,
        slots[low],
        slots[2:] - 1,
        level,
    )
    modules = np.where(diagram.roots >= 0, slots[diagram.roots], -1)
    return execute(program, diagram.names, modules, int(slots[diagram.top]))


def _heaviest(family: Diagram, chances: list[float], best: Floats, most: int) -> list[CutSet]:
    """Best-first search. `best` is the largest product below each node, so no branch is followed in vain."""
    found: list[CutSet] = []
    tickets = count()
    queue: list[tuple[float, int, tuple[int, ...], tuple[str, ...]]] = []
    if best[family.top] > 0:
        queue.append((-best[family.top], 0, (family.top,), ()))
    while queue and len(found) < most:
        bound, _, pending, chosen = heapq.heappop(queue)
        while pending:
            node, pending = pending[-1], pending[:-1]
            if node == 1:
                continue
            level, low, high = family.nodes[node].tolist()
            root = int(family.roots[level])
            without = (best[low], (*pending, low), chosen)
            if root >= 0:
                with_it = (best[root] * best[high], (*pending, high, root), chosen)
            else:
                with_it = (chances[level] * best[high], (*pending, high), (*chosen, family.names[level]))
            (_, pending, chosen), other = (
                (with_it, without) if with_it[0] >= without[0] else (without, with_it)
            )
            if other[0] > 0:
                heapq.heappush(queue, (bound * (other[0] / best[node]), next(tickets), other[1], other[2]))
        found.append(frozenset(chosen))
        if len(queue) > 10 * most + 1000:
            queue = heapq.nsmallest(most, queue)
    return found


def find_importance(diagram: Diagram, probabilities: Mapping[str, float]) -> tuple[Importance, ...]:
    """The measures of every event, the most critical first; none if the top event is impossible."""
    failed = diagram.by_level(probabilities)
    top = diagram.evaluate(failed, 1 - failed)[0]
    if top == 0:
        return ()
    levels = {name: level for level, (name, root) in enumerate(diagram.levels()) if root < 0}
    slopes = diagram.derivatives(failed).tolist()

    def given(name: str, value: float, slope: float) -> float:
        linear = top + (value - probabilities[name]) * slope
        if linear > 1e-6 * top:
            return linear
        forced = failed.copy()  # The subtraction has cancelled, and an exact zero matters here.
        forced[levels[name]] = value
        return diagram.evaluate(forced, 1 - forced)[0]

    found = []
    for name, chance in probabilities.items():
        slope = slopes[levels[name]] if name in levels else 0.0
        if_failed, if_working = given(name, 1, slope), given(name, 0, slope)
        reduction = top / if_working if if_working else math.inf
        found.append(
            Importance(
                name,
                chance,
                slope,
                chance * slope / top,
                chance * if_failed / top,
                if_failed / top,
                reduction,
            )
        )
    return tuple(sorted(found, key=lambda row: (-float(f"{row.criticality:.10g}"), row.event)))
