"""The DC power flow of one state of a network, compiled.

Each state is factorised afresh, as a sparse LDLᵀ by rows (Davis, "Algorithm 849", ACM TOMS 31, 2005).
That needs no special case for a split busbar, a closed tie or an island: the trees of the elimination
forest are the islands. Only the backbone and the cells that the state touches take part; every other cell
is a load at the node that it hangs on.
"""

from typing import NamedTuple

import numpy as np

from gridrisk.network.compiled import compiled
from gridrisk.network.graph import Floats, Ints


class Grid(NamedTuple):
    """Nodes are numbered in order of elimination: cell by cell, then the backbone. Edges go by higher end."""

    low: Ints
    high: Ints
    edge_start: Ints
    susceptance: Floats
    rating_mw: Floats
    open_points: Ints
    """By edge, how many normally open switches it holds."""
    peak_mw: Floats
    """By node; a backbone node includes its cells."""
    cell_start: Ints
    cell_of: Ints
    """By node; -1 in the backbone."""
    cell_root: Ints
    cell_mw: Floats
    source_node: Ints
    capacity_mw: Floats
    dispatch_mw: Floats


class State(NamedTuple):
    """Edges that are out, an edge for each open point that is closed, lost sources, and cells wanted too."""

    removed: Ints
    closed: Ints
    lost: Ints
    cells: Ints


class Factor(NamedTuple):
    """A state's network, in numbers of its own, with its factorisation."""

    nodes: Ints
    edges: Ints
    low: Ints
    high: Ints
    susceptance: Floats
    peak_mw: Floats
    source_at: Ints
    """By source, its node, or -1 if it is lost."""
    island: Ints
    """By node, the last node of its island, whose angle is 0."""
    column_start: Ints
    rows: Ints
    values: Floats
    pivots: Floats


class Scratch(NamedTuple):
    """Arrays as large as the whole grid, which `factorise` leaves as it found them."""

    place: Ints
    blocks: Ints


def new_scratch(grid: Grid) -> Scratch:
    """Scratch space for one thread."""
    return Scratch(np.full(len(grid.peak_mw), -1), grid.open_points.copy())


@compiled
def factorise(grid: Grid, state: State, scratch: Scratch) -> Factor:
    """Select the state's nodes and edges, and factorise its susceptance matrix."""
    place, blocks = scratch
    nodes, peak_mw = _select_nodes(grid, state, place)
    for edge in state.closed:
        blocks[edge] -= 1
    for edge in state.removed:
        blocks[edge] = 1
    count = 0
    for node in nodes:
        count += grid.edge_start[node + 1] - grid.edge_start[node]
    edges, low, high = np.empty(count, np.int64), np.empty(count, np.int64), np.empty(count, np.int64)
    susceptance, count = np.empty(count), 0
    for node in nodes:
        for edge in range(grid.edge_start[node], grid.edge_start[node + 1]):
            if blocks[edge] <= 0 and place[grid.low[edge]] >= 0:
                edges[count], low[count], high[count] = edge, place[grid.low[edge]], place[node]
                susceptance[count] = grid.susceptance[edge]
                count += 1
    source_at = np.empty(len(grid.source_node), np.int64)
    for source in range(len(source_at)):
        source_at[source] = place[grid.source_node[source]]
    for source in state.lost:
        source_at[source] = -1
    for changed in (state.closed, state.removed):
        for edge in changed:
            blocks[edge] = grid.open_points[edge]
    for node in nodes:
        place[node] = -1

    edges, low, high, susceptance = edges[:count], low[:count], high[:count], susceptance[:count]
    parent, island, start = _analyse(len(nodes), low, high)
    rows, values, pivots = _eliminate(low, high, susceptance, parent, start)
    return Factor(
        nodes, edges, low, high, susceptance, peak_mw, source_at, island, start, rows, values, pivots
    )


@compiled
def edge_flows(factor: Factor, injection_mw: Floats) -> Floats:
    """The flow from the lower to the higher end of each edge. An island's last node takes any imbalance."""
    angle = angles(factor, injection_mw)
    flow_mw = np.empty(len(factor.edges))
    for edge in range(len(flow_mw)):
        flow_mw[edge] = factor.susceptance[edge] * (angle[factor.low[edge]] - angle[factor.high[edge]])
    return flow_mw


@compiled
def sensitivities(factor: Factor, edge: int) -> Floats:
    """By node, the flow on the edge for each MW put in there; by symmetry, one solution gives them all."""
    across = np.zeros(len(factor.nodes))
    across[factor.low[edge]], across[factor.high[edge]] = factor.susceptance[edge], -factor.susceptance[edge]
    return angles(factor, across)


@compiled
def angles(factor: Factor, injection_mw: Floats) -> Floats:
    """Solve for the voltage angles, in MW times per-unit reactance."""
    start, rows, values = factor.column_start, factor.rows, factor.values
    angle = injection_mw.copy()
    for node in range(len(angle)):
        for entry in range(start[node], start[node + 1]):
            angle[rows[entry]] -= values[entry] * angle[node]
    for node in range(len(angle) - 1, -1, -1):
        own = 0.0 if factor.island[node] == node else angle[node] / factor.pivots[node]
        for entry in range(start[node], start[node + 1]):
            own -= values[entry] * angle[rows[entry]]
        angle[node] = own
    return angle


@compiled
def place_loads(grid: Grid, nodes: Ints, load_node: Ints) -> Ints:
    """By load, the place among a factor's `nodes` of its own node, or of the node that its cell hangs on."""
    place, load_at = np.full(len(grid.peak_mw), -1, np.int32), np.empty(len(load_node), np.int64)
    for number, node in enumerate(nodes):
        place[node] = number
    for load, node in enumerate(load_node):
        load_at[load] = place[node] if place[node] >= 0 else place[grid.cell_root[grid.cell_of[node]]]
    return load_at


@compiled
def _select_nodes(grid: Grid, state: State, place: Ints) -> tuple[Ints, Floats]:
    """The nodes in order, with their loads; `place` gets their new numbers."""
    touched = np.zeros(len(grid.cell_root) + 1, np.bool_)
    touched[-1] = True  # The backbone, which is cell -1.
    for changed in (state.removed, state.closed):
        for edge in changed:
            touched[grid.cell_of[grid.low[edge]]] = touched[grid.cell_of[grid.high[edge]]] = True
    for cell in state.cells:
        touched[cell] = True
    count = 0
    for cell in range(len(touched)):
        if touched[cell]:
            count += grid.cell_start[cell + 1] - grid.cell_start[cell]
    nodes, peak_mw, count = np.empty(count, np.int64), np.empty(count), 0
    for cell in range(len(touched)):
        if touched[cell]:
            for node in range(grid.cell_start[cell], grid.cell_start[cell + 1]):
                nodes[count], peak_mw[count], place[node] = node, grid.peak_mw[node], count
                count += 1
    for cell in range(len(touched) - 1):
        if touched[cell]:
            peak_mw[place[grid.cell_root[cell]]] -= grid.cell_mw[cell]
    return nodes, peak_mw


@compiled
def _analyse(count: int, low: Ints, high: Ints) -> tuple[Ints, Ints, Ints]:
    """The elimination forest, each node's root in it, and where each column of L begins."""
    parent, seen, start = np.empty(count, np.int64), np.empty(count, np.int64), np.zeros(count + 1, np.int64)
    for node in range(count):
        parent[node], seen[node] = -1, node
    for edge in range(len(low)):
        node, row = low[edge], high[edge]
        while seen[node] != row:
            if parent[node] < 0:
                parent[node] = row
            start[node + 1] += 1
            seen[node], node = row, parent[node]
    island = seen
    for node in range(count - 1, -1, -1):
        island[node] = node if parent[node] < 0 else island[parent[node]]
    for node in range(count):
        start[node + 1] += start[node]
    return parent, island, start


@compiled
def _eliminate(
    low: Ints, high: Ints, weight: Floats, parent: Ints, start: Ints
) -> tuple[Ints, Floats, Floats]:
    count = len(parent)
    rows, values = np.empty(start[count], np.int64), np.empty(start[count])
    pivots, work, filled = np.zeros(count), np.zeros(count), start.copy()
    seen, stack = np.empty(count, np.int64), np.empty(count, np.int64)
    for edge in range(len(low)):
        pivots[low[edge]] += weight[edge]
        pivots[high[edge]] += weight[edge]
    edge = 0
    for row in range(count):
        # The row's entries lie on the paths from its edges up the forest; stack them, children first.
        seen[row], top = row, count
        while edge < len(low) and high[edge] == row:
            node, length = low[edge], 0
            work[node] -= weight[edge]
            while seen[node] != row:
                stack[length], seen[node] = node, row
                node, length = parent[node], length + 1
            for step in range(length - 1, -1, -1):
                top -= 1
                stack[top] = stack[step]
            edge += 1
        for node in stack[top:]:
            value, work[node] = work[node], 0.0
            for entry in range(start[node], filled[node]):
                work[rows[entry]] -= values[entry] * value
            rows[filled[node]], values[filled[node]] = row, value / pivots[node]
            pivots[row] -= value * value / pivots[node]
            filled[node] += 1
    return rows, values, pivots
