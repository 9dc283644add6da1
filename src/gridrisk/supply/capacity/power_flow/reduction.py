"""Shrinking a graph without changing its flows, and splitting it into a backbone and radial cells."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_array, eye_array
from scipy.sparse.linalg import splu

from gridrisk.base.arrays import Flags, Ints
from gridrisk.network.graph import components

LARGEST_CELL = 200


class Reduced(NamedTuple):
    """The ends of the edges that are left, and which of them holds each old edge and node, or -1."""

    ends: Ints
    of_edge: Ints
    of_node: Ints


class Numbered(NamedTuple):
    """The nodes in order of elimination, and in that order their cells (-1 for the backbone).

    `cell_root` holds old numbers. `radial` marks, by old number, the nodes with no loop or source beyond.
    """

    order: Ints
    cell_of: Ints
    cell_root: Ints
    radial: Flags


def reduce_series(ends: Ints, kept: Flags) -> Reduced:
    """Join edges in series, and drop dead ends and loops of one edge. Nodes that are `kept` stay."""
    of_edge, of_node = np.arange(len(ends)), np.full(len(kept), -1)
    while True:
        degree = np.bincount(ends.ravel(), minlength=len(kept))
        through, dead_end = (degree == 2) & ~kept, (degree == 1) & ~kept
        # The two edges of each through node stand side by side once sorted by node.
        edge, side = np.nonzero(through[ends])
        by_node = np.argsort(ends[edge, side], kind="stable")
        chain = components(len(ends), edge[by_node].reshape(-1, 2))
        of_node = np.append(chain, -1)[of_node]
        of_node[ends[edge, side]] = chain[edge]

        edge, side = np.nonzero(~through[ends])
        by_chain = np.argsort(chain[edge], kind="stable")
        chains, outer = chain[edge][by_chain][::2], ends[edge, side][by_chain].reshape(-1, 2)
        carries = (outer[:, 0] != outer[:, 1]) & ~dead_end[outer].any(axis=1)
        number = np.full(len(ends) + 1, -1)
        number[chains[carries]] = np.arange(carries.sum())
        of_edge, of_node = number[np.append(chain, -1)[of_edge]], number[of_node]
        if carries.sum() == len(ends):
            return Reduced(outer, of_edge, of_node)
        ends = outer[carries]


def number_nodes(ends: Ints, closed: Flags, used: Flags, has_source: Flags) -> Numbered:
    """Peel the radial trees off the normally closed graph as cells, and order the rest for little fill."""
    parent, peeled = _peel(ends[closed], has_source)
    size = [1] * len(used)
    for node in peeled:
        size[parent[node]] += size[node]
    in_cells = [node for node in peeled if size[node] <= LARGEST_CELL]
    cell, roots = [-1] * len(used), list[int]()
    for node in reversed(in_cells):
        if cell[parent[node]] < 0:
            cell[node] = len(roots)
            roots.append(parent[node])
        else:
            cell[node] = cell[parent[node]]
    cell_of, hanging = np.array(cell, np.int64), np.array(in_cells, np.int64)
    backbone = _least_fill(np.flatnonzero(used & (cell_of < 0)), ends, len(used))
    order = np.concatenate([hanging[np.argsort(cell_of[hanging], kind="stable")], backbone])
    return Numbered(order, cell_of[order], np.array(roots, np.int64), np.isin(np.arange(len(used)), peeled))


def _peel(ends: Ints, has_source: Flags) -> tuple[list[int], list[int]]:
    """Remove leaves until none is left; return each one's neighbour, and the order of removal."""
    degree = np.bincount(ends.ravel(), minlength=len(has_source))
    # The sum of a node's neighbours, which is its last neighbour once the others are taken off.
    others = np.zeros(len(has_source), np.int64)
    np.add.at(others, ends.ravel(), ends[:, ::-1].ravel())
    leaves = np.flatnonzero((degree == 1) & ~has_source).tolist()
    left, parent, fixed, peeled = degree.tolist(), others.tolist(), has_source.tolist(), []
    for leaf in leaves:
        if left[leaf] == 1:
            above = parent[leaf]
            peeled.append(leaf)
            left[leaf], left[above], parent[above] = 0, left[above] - 1, parent[above] - leaf
            if left[above] == 1 and not fixed[above]:
                leaves.append(above)
    return parent, peeled


def _least_fill(nodes: Ints, ends: Ints, count: int) -> Ints:
    """The nodes in SuperLU's minimum-degree order."""
    place = np.full(count, -1)
    place[nodes] = np.arange(len(nodes))
    inside = place[ends][(place[ends] >= 0).all(axis=1)]
    links = coo_array((np.ones(len(inside)), (inside[:, 0], inside[:, 1])), (len(nodes), len(nodes)))
    dominant = (links + links.T + (2.0 * len(inside) + 1) * eye_array(len(nodes))).tocsc()
    factor = splu(dominant, "MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True})
    return nodes[np.argsort(factor.perm_c)]
