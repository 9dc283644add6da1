"""Radial spurs, in closed form: a node on one is fed when its parent is and no event of its own is in force.

An event that takes out a node together with its parent belongs to the parent alone. Each event of a spur is
one *step* away from the meshed part. Figures are kept in *cells*: one for each node, then one for each step.
"""

from typing import NamedTuple

import numpy as np

from gridrisk.base.arrays import Flags, Floats, Ints
from gridrisk.base.compiling import compiled
from gridrisk.network.graph import Graph, distinct


class Spurs(NamedTuple):
    """Each step's event and the cell before it, parents first; and the cell with each node's figures."""

    events: Ints
    before: Ints
    cells: Ints


def find_spurs(graph: Graph, connected: Flags) -> tuple[Spurs, Flags]:
    """The spurs among the nodes that are connected to a source, and the connected nodes that are on none."""
    count = graph.node_count
    edges = graph.edges[graph.edges[:, 0] != graph.edges[:, 1]]
    ends, tangled = _event_ends(graph)
    held = ~connected | tangled
    held[graph.sources] = True
    degrees = np.bincount(edges.ravel(), minlength=count)
    sums = np.bincount(edges.ravel(), edges[:, ::-1].ravel(), count).astype(np.int64)
    parents, order = np.full(count, -1), np.empty(count, np.int64)
    order = order[: _strip(degrees, sums, held, parents, order)][::-1].copy()

    events = np.flatnonzero(ends[:, 0] >= 0)
    a, b = ends[events].T
    on_edge = np.bincount(graph.event_edges[:, 0], minlength=graph.event_count)[events] > 0
    child, parent = np.where(parents[a] == b, (a, b), (b, a))
    owners = np.where(on_edge, child, parent)
    on_spur = (parents[owners] >= 0) & ~(on_edge & (a == b))
    events, owners = events[on_spur], owners[on_spur]

    place = np.zeros(count, np.int64)
    place[order] = np.arange(len(order))
    spurs = Spurs(events[np.argsort(place[owners], kind="stable")], np.empty_like(events), np.arange(count))
    _chain(order, parents, np.bincount(owners, minlength=count), spurs)
    return spurs, connected & (parents < 0)


def _event_ends(graph: Graph) -> tuple[Ints, Flags]:
    """The two ends of each event on one edge, one node or two neighbours, else -1; and the others' nodes."""
    on_nodes, on_edges = distinct(graph.event_nodes), distinct(graph.event_edges)
    node_counts = np.bincount(on_nodes[:, 0], minlength=graph.event_count)
    edge_counts = np.bincount(on_edges[:, 0], minlength=graph.event_count)
    ends = np.full((graph.event_count, 2), -1)
    last = np.cumsum(node_counts)[node_counts > 0]
    ends[node_counts > 0] = on_nodes[np.column_stack([last - node_counts[node_counts > 0], last - 1]), 1]
    ends[on_edges[:, 0]] = graph.edges[on_edges[:, 1]]
    simple = node_counts + edge_counts == 1
    pairs = np.flatnonzero((node_counts == 2) & (edge_counts == 0))
    key = np.array([graph.node_count, 1])
    joined = np.append(np.sort(np.minimum(graph.edges @ key, graph.edges @ key[::-1])), -1)
    simple[pairs] = joined[np.searchsorted(joined[:-1], ends[pairs] @ key)] == ends[pairs] @ key
    ends[~simple] = -1
    tangled = np.zeros(graph.node_count, bool)
    tangled[on_nodes[~simple[on_nodes[:, 0]], 1]] = True
    tangled[graph.edges[on_edges[~simple[on_edges[:, 0]], 1]]] = True
    return ends, tangled


@compiled
def _strip(degrees: Ints, sums: Ints, held: Flags, parents: Ints, order: Ints) -> int:
    """Remove leaves until none is left, and count them. A leaf's parent is the sum of its neighbours."""
    count = 0
    for start in range(len(degrees)):
        node = start
        while degrees[node] == 1 and not held[node]:
            order[count], parents[node], degrees[node] = node, sums[node], 0
            count += 1
            degrees[parents[node]] -= 1
            sums[parents[node]] -= node
            node = parents[node]
    return count


@compiled
def _chain(order: Ints, parents: Ints, owned: Ints, spurs: Spurs) -> None:
    step = 0
    for node in order:
        spurs.cells[node] = spurs.cells[parents[node]]
        for _ in range(owned[node]):
            spurs.before[step] = spurs.cells[node]
            spurs.cells[node] = len(parents) + step
            step += 1


@compiled
def spread_outwards(spurs: Spurs, q: Floats, flow: Floats, lower: Floats, gap: Floats, slope: Floats) -> None:
    """Fill the cells of the steps from those of the meshed nodes."""
    for step in range(len(spurs.events)):
        event, before, cell = spurs.events[step], spurs.before[step], len(spurs.cells) + step
        lower[cell] = q[event] + (1 - q[event]) * lower[before]
        gap[cell] = (1 - q[event]) * gap[before]
        slope[cell] = flow[event] * (1 - lower[before]) + (1 - q[event]) * slope[before]


@compiled
def gather_inwards(spurs: Spurs, q: Floats, lower: Floats, weights: Floats, importance: Floats) -> None:
    """Pass the cells' weights on to the meshed nodes, and note the importance of each step's event."""
    for step in range(len(spurs.events) - 1, -1, -1):
        event, before, cell = spurs.events[step], spurs.before[step], len(spurs.cells) + step
        importance[event] = weights[cell] * (1 - lower[before])
        weights[before] += (1 - q[event]) * weights[cell]
