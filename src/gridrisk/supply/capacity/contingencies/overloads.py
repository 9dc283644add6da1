"""What is still overloaded in a state after the quick redispatch, and what would relieve it."""

from typing import NamedTuple

import numpy as np

from gridrisk.base.arrays import Floats, Ints
from gridrisk.base.compiling import inner, kernel, signed
from gridrisk.supply.capacity.contingencies.budget import examining_work
from gridrisk.supply.capacity.contingencies.dispatch import Operation, dispatch, redispatch
from gridrisk.supply.capacity.power_flow.factor import Factor, factorise
from gridrisk.supply.capacity.power_flow.flow import sensitivities
from gridrisk.supply.capacity.power_flow.grid import Grid, State

_NEAR = 0.02
_MOST_EFFECTS = 20_000_000


class Overloaded(NamedTuple):
    """A state at peak load, after the quick redispatch."""

    factor: Factor
    operation: Operation
    edges: Ints
    """The overloaded ones, without those that relieving another would relieve too."""
    effects: Floats
    """By overloaded edge and node, how much flow a MW put in there adds in the overload's direction."""
    solvable: bool
    """If not, `edges` and `effects` are empty."""
    work: int
    """What finding this took from the budget."""


@kernel
def find_overloads(grid: Grid, state: State, weak_cells: Ints) -> Overloaded:
    """`weak_cells` are overloaded even when all is in service; those near an overload are taken in too."""
    cells, work, widened = np.empty(len(state.cells) + len(weak_cells), np.int64), 0, False
    while True:
        factor = factorise(grid, state)
        operation = dispatch(grid, factor)
        edges, nodes = redispatch(grid, factor, operation), len(factor.peak_mw)
        if len(edges) > 1:
            edges = edges[: _drop_implied(factor, edges, np.empty((3, nodes), np.int64), np.empty(nodes))]
        work += examining_work(nodes, len(edges))
        # Negative reactances can cancel the others around a loop.
        solvable = _all_finite(operation.flow_mw) and len(edges) * nodes <= _MOST_EFFECTS
        edges = edges[: len(edges) * solvable]
        effects = sensitivities(factor, edges, operation.flow_mw)
        found = Overloaded(factor, operation, edges, effects, solvable, work)
        if widened or not solvable:
            return found
        count = _add_near(grid, found, state.cells, weak_cells, cells)
        if count == len(state.cells):
            return found
        state, widened = State(state.removed, state.closed, state.lost, cells[:count]), True


@inner
def falls_short(operation: Operation) -> bool:
    """Whether the sources of some island cannot give its load."""
    short = False
    for shortage_mw in operation.shortage_mw:
        short |= shortage_mw != 0
    return short


@inner
def _drop_implied(factor: Factor, edges: Ints, work: Ints, least_mw: Floats) -> int:
    """Keep the `edges` that are weaker than all before them on a radial feeder, and count them."""
    low, high, _ = factor.links
    degree, feeding, order = work[0], work[1], work[2]
    peeled = _peel_loads(factor, degree, feeding, order)
    for node in range(len(least_mw)):
        least_mw[node] = np.inf  # The lowest rating on the radial way to the node.
    for place in range(peeled - 1, -1, -1):
        node, edge = order[place], feeding[order[place]]
        least_mw[node] = min(factor.rating_mw[edge], least_mw[signed(low[edge]) + signed(high[edge]) - node])
    count = 0
    for edge in edges:
        edges[count] = edge
        count += not max(least_mw[low[edge]], least_mw[high[edge]]) <= factor.rating_mw[edge] < np.inf
    return count


@inner
def _peel_loads(factor: Factor, degree: Ints, feeding: Ints, order: Ints) -> int:
    """List the nodes with no loop or source beyond them, leaves first, each with the edge `feeding` it."""
    low, high, susceptance = factor.links
    for node in range(len(degree)):
        degree[node] = feeding[node] = 0
    for edge in range(len(low)):
        if susceptance[edge] != 0:
            for end in (low[edge], high[edge]):
                degree[end] += 1
                feeding[end] ^= edge  # This leaves a node's last edge once the others are taken off.
    for node in factor.source_at:
        if node >= 0:
            degree[node] += 2
    count = 0
    for start in range(len(degree)):
        leaf = start
        while leaf <= start and degree[leaf] == 1:
            edge = feeding[leaf]
            order[count], degree[leaf] = leaf, 0
            count, leaf = count + 1, signed(low[edge]) + signed(high[edge]) - leaf
            degree[leaf] -= 1
            feeding[leaf] ^= edge
    return count


@inner
def _all_finite(values: Floats) -> bool:
    finite = 0
    for place in range(len(values)):
        finite += abs(values[place]) < np.inf
    return finite == len(values)


@inner
def _add_near(grid: Grid, found: Overloaded, own: Ints, weak_cells: Ints, cells: Ints) -> int:
    """Write the state's `own` cells, then the weak ones whose load bears on an overload; count them."""
    count = len(own)
    for place in range(count):
        cells[place] = own[place]
    for cell in weak_cells:
        root, near = grid.cell_root[cell] - grid.cell_start[-1], falls_short(found.operation)
        for row in range(len(found.edges)):
            for node in found.factor.source_at:
                near |= node >= 0 and found.effects[row, node] - found.effects[row, root] > _NEAR
        if near:
            cells[count] = cell
            count += 1
    return count
