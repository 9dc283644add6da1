"""One state of a network, factorised.

Only the backbone and the cells that the state touches take part; every other cell is a load at the node that
it hangs on. What hangs radially in the touched cells needs no factors. What is left of them, such as a tie
that closes a loop or feeds a busbar, is factorised with the stale part of the backbone.
"""

from typing import NamedTuple

import numpy as np

from gridrisk.base.arrays import Flags, Floats, Ints
from gridrisk.base.compiling import ZERO, UnsignedIndices, compiled, inner, kernel, signed, unsigned
from gridrisk.supply.capacity.power_flow.backbone import (
    Backbone,
    list_stale_edges,
    mark_stale,
    most_stale_edges,
)
from gridrisk.supply.capacity.power_flow.elimination import Links, Triangle, eliminate, new_links
from gridrisk.supply.capacity.power_flow.grid import Grid, State


class Factor(NamedTuple):
    """A state's network, in numbers of its own: first the backbone's nodes and edges, then the others."""

    cell_at: Ints
    """By cell, its first node, or 0 if it takes no part."""
    edges: UnsignedIndices
    """By edge, its number in the grid."""
    links: Links
    """By edge, its ends and its susceptance, which is 0 if it is out."""
    rating_mw: Floats
    first_hanging: int
    """The edges from here on each feed a tree of loads at their `low` end, and follow that tree's edges."""
    peak_mw: Floats
    source_at: Ints
    """By source, its node, or -1 if it is lost."""
    island: UnsignedIndices
    islands: int
    """All islands have numbers below this."""
    kept: Triangle
    """The intact backbone's L, with 0 in the stale columns."""
    fresh: Links
    inverse_pivots: Floats


@compiled
def factorise(grid: Grid, state: State) -> Factor:
    """Select the state's nodes and edges, and factorise its susceptance matrix."""
    backbone, cell_at = grid.backbone, np.empty(len(grid.cell_root), np.int64)
    cells = np.empty(2 * (len(state.removed) + len(state.closed)) + len(state.cells), np.int64)
    touched, count = _select_cells(grid, state, cell_at, cells)
    cells, room = cells[:touched], len(backbone.edges.low) + count - len(backbone.island) + len(state.closed)
    edges, links, peak_mw = np.empty(room, np.uint32), new_links(room), np.empty(count)
    listed = _list_edges(grid, state, cell_at, cells, edges, links)
    edges, links, rating_mw = edges[:listed], _first(links, listed), np.empty(listed)
    first_hanging = _peel(backbone, edges, links, np.empty(count, np.uint32), np.empty((4, room), np.uint32))
    source_at = np.empty(len(grid.source_node), np.int64)
    _look_up(grid, state, cell_at, cells, edges, links.weight, rating_mw, peak_mw, source_at)

    island, inverse_pivots, stale = np.empty(count, np.uint32), np.empty(count), np.empty(count, np.bool_)
    _start_intact(backbone, island, inverse_pivots)
    kept, fresh, islands = backbone.triangle, _first(links, ZERO), backbone.islands
    if _find_stale(grid, state, links, first_hanging, stale):
        parent, start, (columns, rows, values), pivots = kept
        kept = Triangle(parent, start, Links(columns, rows, values.copy()), pivots)
        nodes, triangle = _eliminate_stale(backbone, links, first_hanging, stale)
        islands = _splice(backbone, nodes, stale, triangle, kept.entries.weight, island, inverse_pivots)
        fresh = triangle.entries
    islands = _hang(len(backbone.island), links, first_hanging, stale, island, islands)
    _disconnect_stranded(grid.can_island, island, np.empty(islands, np.bool_), source_at)
    return Factor(
        cell_at,
        edges,
        links,
        rating_mw,
        first_hanging,
        peak_mw,
        source_at,
        island,
        islands,
        kept,
        fresh,
        inverse_pivots,
    )


@inner
def place_of(grid: Grid, cell_at: Ints, node: int) -> int:
    """The state's number for a node of the grid, or for the node that its cell hangs on."""
    cell = grid.cell_of[node]
    if cell >= 0 and cell_at[cell]:
        return int(cell_at[cell] + node - grid.cell_start[cell])
    return int((node if cell < 0 else grid.cell_root[cell]) - grid.cell_start[-1])


@inner
def _disconnect_stranded(can_island: Flags, island: UnsignedIndices, live: Flags, source_at: Ints) -> None:
    """A source that cannot feed an island is lost unless its island has one that can."""
    for node in source_at:
        if node >= 0:
            live[island[node]] = False
    for source, node in enumerate(source_at):
        if node >= 0 and can_island[source]:
            live[island[node]] = True
    for source, node in enumerate(source_at):
        if node >= 0 and not live[island[node]]:
            source_at[source] = -1


@kernel
def _first(links: Links, count: int) -> Links:
    return Links(links.low[:count], links.high[:count], links.weight[:count])


@inner
def _select_cells(grid: Grid, state: State, cell_at: Ints, cells: Ints) -> tuple[int, int]:
    """List and place the cells that take part; return how many they are, and how many nodes there are."""
    for cell in range(len(cell_at)):
        cell_at[cell] = 0
    named = 0
    for changed in (state.removed, state.closed):
        for edge in changed:
            cells[named], cells[named + 1] = grid.cell_of[grid.low[edge]], grid.cell_of[grid.high[edge]]
            named += 2
    for cell in state.cells:
        cells[named] = cell
        named += 1
    touched, count = 0, len(grid.backbone.island)
    for cell in cells:
        if cell >= 0 and not cell_at[cell]:
            cells[touched], cell_at[cell] = cell, count
            touched, count = touched + 1, count + grid.cell_start[cell + 1] - grid.cell_start[cell]
    return touched, count


@inner
def _list_edges(
    grid: Grid, state: State, cell_at: Ints, cells: Ints, edges: UnsignedIndices, links: Links
) -> int:
    """The backbone's edges, then the others that are in service; return how many there are."""
    first, own = grid.cell_start[-1], grid.backbone.edges
    count = len(own.low)
    for edge in range(count):
        edges[edge] = first + edge
    for edge in range(count):
        links.low[edge], links.high[edge] = own.low[edge], own.high[edge]
    for cell in cells:
        start, stop = grid.cell_start[cell], grid.cell_start[cell + 1]
        shift, root = cell_at[cell] - start, grid.cell_root[cell] - first
        for edge in range(start, stop):
            if not _times_in(state.removed, edge):
                high = grid.high[edge]
                edges[count], links.low[count] = edge, edge + shift
                links.high[count] = high + shift if high < stop else root
                count += 1
    for place, edge in enumerate(state.closed):
        # An edge conducts from the last of its open points on.
        times = _times_in(state.closed[: place + 1], edge)
        if times == grid.open_points[edge] and not _times_in(state.removed, edge):
            edges[count], links.low[count] = edge, place_of(grid, cell_at, grid.low[edge])
            links.high[count] = place_of(grid, cell_at, grid.high[edge])
            count += 1
    return count


@inner
def _times_in(edges: Ints, edge: int) -> int:
    times = 0
    for place in range(len(edges)):
        times += edges[place] == edge
    return times


@inner
def _peel(
    backbone: Backbone, edges: UnsignedIndices, links: Links, degree: UnsignedIndices, work: UnsignedIndices
) -> int:
    """Move the edges that hang radially to the end, leaves first, and return where they begin."""
    nodes, first, count = len(backbone.island), len(backbone.edges.low), len(edges)
    # `only` is the exclusive or of a node's edges, which is its last edge once the others are taken off.
    only, order, old, peeled = work[0], work[1], work[2], work[3]
    for node in range(nodes, len(degree)):
        degree[node] = only[node - nodes] = 0
    for edge in range(first, count):
        peeled[edge] = 0
        for end in (links.low[edge], links.high[edge]):
            if end >= nodes:
                degree[end] += 1
                only[end - nodes] ^= edge
    hanging = 0
    for start in range(nodes, len(degree)):
        leaf = start
        while nodes <= leaf <= start and degree[leaf] == 1:
            edge = signed(only[leaf - nodes])
            above = signed(links.low[edge]) + signed(links.high[edge]) - leaf
            links.low[edge], links.high[edge], peeled[edge], degree[leaf] = leaf, above, 1, 0
            order[hanging], hanging, leaf = edge, hanging + 1, above
            if above >= nodes:
                degree[above] -= 1
                only[above - nodes] ^= edge
    for column in (edges, links.low, links.high):
        place = first
        for edge in range(first, count):
            old[edge] = column[edge]
            if not peeled[edge]:
                column[place] = old[edge]
                place += 1
        for step in range(hanging):
            column[place + step] = old[order[step]]
    return count - hanging


@inner
def _look_up(
    grid: Grid,
    state: State,
    cell_at: Ints,
    cells: Ints,
    edges: UnsignedIndices,
    susceptance: Floats,
    rating_mw: Floats,
    peak_mw: Floats,
    source_at: Ints,
) -> None:
    """Fill in the last four."""
    first, own = grid.cell_start[-1], len(grid.backbone.edges.low)
    _copy(grid.backbone.edges.weight, susceptance)
    _copy(grid.rating_mw[first : first + own], rating_mw)
    for place in range(own, len(edges)):
        susceptance[place], rating_mw[place] = grid.susceptance[edges[place]], grid.rating_mw[edges[place]]
    for edge in state.removed:
        if first <= edge < first + own:
            susceptance[edge - first] = 0.0
    _copy(grid.peak_mw[first:], peak_mw)
    for cell in cells:
        _copy(grid.peak_mw[grid.cell_start[cell] : grid.cell_start[cell + 1]], peak_mw[cell_at[cell] :])
        peak_mw[grid.cell_root[cell] - first] -= grid.cell_mw[cell]
    for source in range(len(source_at)):
        source_at[source] = grid.source_node[source] - first
    for source in state.lost:
        source_at[source] = -1


@inner
def _copy(values: Floats, target: Floats) -> None:
    for place in range(len(values)):
        target[place] = values[place]


@inner
def _start_intact(backbone: Backbone, island: UnsignedIndices, inverse_pivots: Floats) -> None:
    for node in range(len(backbone.island)):
        island[node] = backbone.island[node]
    for node in range(len(backbone.island), len(island)):
        inverse_pivots[node] = 0.0
    _copy(backbone.inverse_pivots, inverse_pivots)


@inner
def _find_stale(grid: Grid, state: State, links: Links, first_hanging: int, stale: Flags) -> bool:
    """Mark the nodes to be factorised afresh, and say whether there are any."""
    backbone, first = grid.backbone, grid.cell_start[-1]
    nodes, own = len(backbone.island), len(backbone.edges.low)
    for node in range(nodes):
        stale[node] = backbone.wide[node]
    for node in range(nodes, len(stale)):
        stale[node] = False
    changed = first_hanging > own
    for edge in state.removed:
        if first <= edge < first + own:
            mark_stale(backbone, grid.low[edge] - first, stale)
            changed = True
    for edge in range(own, first_hanging):
        for end in (links.low[edge], links.high[edge]):
            if end < nodes:
                mark_stale(backbone, signed(end), stale)
            stale[end] = True
    return changed


@kernel
def _eliminate_stale(
    backbone: Backbone, links: Links, first_hanging: int, stale: Flags
) -> tuple[UnsignedIndices, Triangle]:
    """The stale nodes, those of cells first, and the factors of the network between them."""
    nodes, number = np.empty(len(stale), np.uint32), np.empty(len(stale), np.uint32)
    in_cells = _number_stale(stale, len(backbone.island), len(stale), nodes, number, ZERO)
    count = _number_stale(stale, ZERO, len(backbone.island), nodes, number, in_cells)
    own, inside = len(backbone.edges.low), nodes[in_cells:count]
    small = new_links(most_stale_edges(backbone, inside, stale) + first_hanging - own)
    listed = list_stale_edges(backbone, inside, stale, links.weight, number, small)
    for edge in range(own, first_hanging):
        one, two = number[links.low[edge]], number[links.high[edge]]
        small.low[listed], small.high[listed] = min(one, two), max(one, two)
        small.weight[listed] = links.weight[edge]
        listed += 1
    return nodes[:count], eliminate(count, _first(small, listed))


@inner
def _number_stale(
    stale: Flags, start: int, stop: int, nodes: UnsignedIndices, number: UnsignedIndices, count: int
) -> int:
    for node in range(unsigned(start), unsigned(stop)):
        if stale[node]:
            nodes[count], number[node] = node, count
            count += 1
    return count


@inner
def _splice(
    backbone: Backbone,
    nodes: UnsignedIndices,
    stale: Flags,
    triangle: Triangle,
    kept: Floats,
    island: UnsignedIndices,
    inverse_pivots: Floats,
) -> int:
    """Put the fresh factors in the place of the stale columns; return the next number for an island."""
    islands, (parent, start, _, _) = backbone.islands, backbone.triangle
    for place in range(len(nodes) - 1, -1, -1):
        node, above = nodes[place], triangle.parent[place]
        if above < 0:
            island[node], inverse_pivots[node] = islands, 0.0
            islands += 1
        else:
            island[node], inverse_pivots[node] = island[nodes[above]], np.divide(1.0, triangle.pivots[place])
        if node < len(parent):
            for entry in range(start[node], start[node + 1]):
                kept[entry] = 0.0
    low, high, _ = triangle.entries
    for entry in range(len(low)):
        low[entry], high[entry] = nodes[low[entry]], nodes[high[entry]]
    for step in range(len(parent)):
        node = unsigned(len(parent) - 1 - step)
        if not stale[node] and parent[node] >= 0:
            island[node] = island[unsigned(parent[node])]
    return islands


@inner
def _hang(
    nodes: int, links: Links, first_hanging: int, placed: Flags, island: UnsignedIndices, islands: int
) -> int:
    """Give the other nodes of cells their islands; return the next number for one."""
    for edge in range(first_hanging, len(links.low)):
        placed[links.low[edge]] = True
    for node in range(nodes, len(island)):
        if not placed[node]:
            island[node] = islands
            islands += 1
    for edge in range(len(links.low) - 1, first_hanging - 1, -1):
        island[links.low[edge]] = island[links.high[edge]]
    return islands
