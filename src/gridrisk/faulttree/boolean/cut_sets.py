"""Minimal cut sets and importance measures of static gates, from their decision diagram."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from gridrisk.base.arrays import Floats
from gridrisk.faulttree.boolean import kernels
from gridrisk.faulttree.boolean.diagram import Diagram, execute
from gridrisk.faulttree.boolean.formula import Program
from gridrisk.faulttree.result import Importance, WeakSpot


@dataclass(frozen=True)
class Products:
    """The heaviest minimal cut sets with their products of probabilities; the count and sum of all."""

    heaviest: tuple[WeakSpot, ...]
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
    levels, ends, products = kernels.heaviest(
        family.nodes, family.roots, chances, tallies[:, 2].copy(), family.top, most
    )
    names = [family.names[level] for level in levels]
    cuts = [tuple(sorted(names[start:end])) for start, end in pairwise([0, *ends])]
    product = np.array(products)
    weights = np.minimum(product / total, 1).tolist()
    rows = sorted(zip((-_rounded(product)).tolist(), cuts, products, weights, strict=True))
    heaviest = tuple([WeakSpot(cut, chance, weight) for _, cut, chance, weight in rows if chance > 0])
    return Products(heaviest, int(min(number, 1e300)), float(total))


def _rounded(values: Floats) -> Floats:
    """For ranking: values that are equal but for rounding count as equal, and go by name."""
    mantissa, exponent = np.frexp(values)
    return np.ldexp(mantissa.round(10), exponent)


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
    return execute(Program(program, diagram.names, modules, int(slots[diagram.top])))


def find_importance(diagram: Diagram, probabilities: Mapping[str, float]) -> tuple[Importance, ...]:
    """The measures of every event, the most critical first; none if the top event is impossible."""
    failed = diagram.by_level(probabilities)
    top = diagram.evaluate(failed, 1 - failed)[0]
    if top == 0:
        return ()
    levels = {name: level for level, (name, root) in enumerate(diagram.levels()) if root < 0}
    names = sorted(probabilities)
    chance = np.array([probabilities[name] for name in names])
    slope = np.append(diagram.derivatives(failed), 0)[[levels.get(name, -1) for name in names]]
    if_working, if_failed = given = top + (np.array([[0], [1]]) - chance) * slope
    for value, event in np.argwhere(given <= 1e-6 * top).tolist():
        forced = failed.copy()  # The subtraction has cancelled, and an exact zero matters here.
        forced[levels[names[event]]] = value
        given[value, event] = diagram.evaluate(forced, 1 - forced)[0]
    with np.errstate(divide="ignore", over="ignore"):
        columns = [
            chance,
            slope,
            chance * slope / top,
            chance * if_failed / top,
            if_failed / top,
            top / if_working,
        ]
    order = np.argsort(-_rounded(columns[2]), kind="stable").tolist()
    rows = list(map(Importance._make, zip(names, *np.array(columns).tolist(), strict=True)))
    return tuple([rows[event] for event in order])
