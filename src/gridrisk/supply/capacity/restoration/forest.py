"""Trees that span a graph from its roots, and the paths within them."""

from typing import NamedTuple

import numpy as np

from gridrisk.base.arrays import Flags, Floats, Ints
from gridrisk.base.compiling import compiled, inner


class Forest(NamedTuple):
    """By node: its root, or -1 if none reaches it; its depth; its parent, and the edge to that."""

    root: Ints
    depth: Ints
    parent: Ints
    edge: Ints
    beyond_mw: Floats
    """By edge, the load beyond it; NaN if it is not in a tree."""


@compiled
def grow_forest(ends: Ints, closed: Flags, roots: Ints, load_mw: Floats) -> Forest:
    """Search the `closed` edges breadth first, from each root that an earlier one has not reached."""
    nodes, edges = len(load_mw), len(ends)
    by_node = np.empty((6, nodes), np.int64)
    forest = Forest(by_node[0], by_node[1], by_node[2], by_node[3], np.empty(edges))
    latest, queue, earlier = by_node[4], by_node[5], np.empty(2 * edges, np.int64)
    for node in range(nodes):
        forest.root[node] = latest[node] = -1
    for edge in range(edges - 1, -1, -1):  # The ends at each node form a linked list.
        forest.beyond_mw[edge] = np.nan
        for side in range(2 * closed[edge]):
            earlier[2 * edge + side], latest[ends[edge, side]] = latest[ends[edge, side]], 2 * edge + side
    place = reached = 0
    for root in roots:
        if forest.root[root] < 0:
            forest.root[root], forest.depth[root], queue[reached] = root, 0, root
            reached += 1
        while place < reached:
            node, end = queue[place], latest[queue[place]]
            while end >= 0:
                edge, far, end = end // 2, ends[end // 2, 1 - end % 2], earlier[end]
                if forest.root[far] < 0:
                    forest.root[far], forest.depth[far] = root, forest.depth[node] + 1
                    forest.parent[far], forest.edge[far], forest.beyond_mw[edge] = node, edge, load_mw[far]
                    queue[reached] = far
                    reached += 1
            place += 1
    _add_up(forest, queue[:reached])
    return forest


@inner
def _add_up(forest: Forest, order: Ints) -> None:
    for place in range(len(order) - 1, -1, -1):
        node = order[place]
        if forest.depth[node] > 1:
            forest.beyond_mw[forest.edge[forest.parent[node]]] += forest.beyond_mw[forest.edge[node]]


@compiled
def path_between(forest: Forest, one: int, two: int) -> Ints:
    """The edges between two nodes of one tree."""
    edges, count = np.empty(forest.depth[one] + forest.depth[two], np.int64), 0
    while one != two:
        if forest.depth[one] < forest.depth[two]:
            one, two = two, one
        edges[count], one = forest.edge[one], forest.parent[one]
        count += 1
    return edges[:count]


def on_loops(ends: Ints, closed: Flags, nodes: int) -> Flags:
    """By edge, whether it lies on a loop of the `closed` ones."""
    forest = grow_forest(ends, closed, np.arange(nodes), np.zeros(nodes))
    looped = closed & np.isnan(forest.beyond_mw)
    for one, two in ends[looped].tolist():
        looped[path_between(forest, one, two)] = True
    return looped
