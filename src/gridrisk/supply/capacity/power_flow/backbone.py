"""The intact backbone, factorised once, and the part of it that a change makes stale.

A change at a node alters only the columns of L on the path from there up the elimination forest. Each subtree
that hangs off such paths acts on them as a set of equivalent edges, its update matrix in the multifrontal
method. So a state factorises a small network afresh, and keeps all other columns. Nothing is subtracted from
the intact factors, so rounding can neither hide an island nor build up.
"""

from typing import NamedTuple

import numpy as np

from gridrisk.base.arrays import Flags, Floats, Ints
from gridrisk.base.compiling import UnsignedIndices, compiled, inner, signed
from gridrisk.supply.capacity.power_flow.elimination import Links, Triangle, eliminate

_WIDEST_COLUMN = 128  # The equivalent edges of a column grow with its square; wider ones are never kept.


class Backbone(NamedTuple):
    """Its nodes and its normally closed edges, both numbered from 0. Edges go by their lower end."""

    edges: Links
    edge_start: UnsignedIndices
    triangle: Triangle
    inverse_pivots: Floats
    """0 for the last node of an island, whose angle is 0."""
    island: UnsignedIndices
    islands: int
    child_start: UnsignedIndices
    children: UnsignedIndices
    equivalent_start: UnsignedIndices
    equivalents: Links
    """By node, the edges between the rows of its column that stand for its subtree."""
    wide: Flags
    """By node: it has no equivalent edges, so every change makes it stale."""


def factorise_backbone(count: int, ends: Ints, susceptance: Floats) -> Backbone:
    """`ends` holds each edge's lower and higher node, sorted by the lower."""
    edges = Links(ends[:, 0].astype(np.uint32), ends[:, 1].astype(np.uint32), susceptance.copy())
    triangle = eliminate(count, edges)
    parent, width = triangle.parent, np.bincount(triangle.entries.low, minlength=count)
    last, wide = list(range(count)), (width > _WIDEST_COLUMN).tolist()
    below = [(node, above) for node, above in enumerate(parent.tolist()) if above >= 0]
    for node, above in below:
        wide[above] |= wide[node]
    for node, above in reversed(below):
        last[node] = last[above]
    roots, island = np.unique(last, return_inverse=True)
    equivalent_start = _starts(np.where(wide, 0, width * (width - 1) // 2))
    size = equivalent_start[-1]
    with np.errstate(divide="ignore"):
        inverse_pivots = np.where(parent < 0, 0.0, 1 / triangle.pivots)
    backbone = Backbone(
        edges=edges,
        edge_start=_starts(np.bincount(ends[:, 0], minlength=count)),
        triangle=triangle,
        inverse_pivots=inverse_pivots,
        island=island.astype(np.uint32),
        islands=len(roots),
        child_start=_starts(np.bincount(parent[parent >= 0], minlength=count)),
        children=np.argsort(parent, kind="stable")[len(roots) :].astype(np.uint32),
        equivalent_start=equivalent_start,
        equivalents=Links(np.empty(size, np.uint32), np.empty(size, np.uint32), np.empty(size)),
        wide=np.array(wide, bool),
    )
    _fill_equivalents(backbone, np.empty(count, np.int64))
    return backbone


@inner
def mark_stale(backbone: Backbone, node: int, stale: Flags) -> None:
    """Mark the path from a node to the last of its island."""
    while node >= 0 and not stale[node]:
        stale[node] = True
        node = backbone.triangle.parent[node]


@inner
def most_stale_edges(backbone: Backbone, nodes: UnsignedIndices, stale: Flags) -> int:
    """Room enough for `list_stale_edges`."""
    count = 0
    for place in range(len(nodes)):
        node = nodes[place]
        count += signed(backbone.edge_start[node + 1]) - signed(backbone.edge_start[node])
        for entry in range(backbone.child_start[node], backbone.child_start[node + 1]):
            child = backbone.children[entry]
            if not stale[child]:
                start = backbone.equivalent_start
                count += signed(start[child + 1]) - signed(start[child])
    return count


@inner
def list_stale_edges(
    backbone: Backbone,
    nodes: UnsignedIndices,
    stale: Flags,
    susceptance: Floats,
    number: UnsignedIndices,
    found: Links,
) -> int:
    """Write the network between the stale `nodes`, each under its `number`, and count its edges.

    `susceptance` is by edge, and 0 for one that is out.
    """
    count, edges, equivalents = 0, backbone.edges, backbone.equivalents
    for place in range(len(nodes)):
        node = nodes[place]
        for edge in range(backbone.edge_start[node], backbone.edge_start[node + 1]):
            if susceptance[edge] != 0:
                found.low[count], found.high[count] = number[node], number[edges.high[edge]]
                found.weight[count] = susceptance[edge]
                count += 1
        for entry in range(backbone.child_start[node], backbone.child_start[node + 1]):
            child = backbone.children[entry]
            if not stale[child]:
                for edge in range(backbone.equivalent_start[child], backbone.equivalent_start[child + 1]):
                    found.low[count] = number[equivalents.low[edge]]
                    found.high[count] = number[equivalents.high[edge]]
                    found.weight[count] = equivalents.weight[edge]
                    count += 1
    return count


def _starts(sizes: Ints) -> UnsignedIndices:
    return np.append(0, np.cumsum(sizes)).astype(np.uint32)


@compiled
def _fill_equivalents(backbone: Backbone, rank: Ints) -> None:
    """A node's star becomes a mesh, to which its children's meshes add what does not end at the node."""
    _, start, (_, rows, values), pivots = backbone.triangle
    low, high, weight = backbone.equivalents
    for node in range(len(pivots)):
        if backbone.wide[node]:
            continue
        first = edge = signed(backbone.equivalent_start[node])
        for two in range(start[node], start[node + 1]):
            rank[rows[two]] = signed(two) - signed(start[node])
            for one in range(start[node], two):
                low[edge], high[edge] = rows[one], rows[two]
                weight[edge] = values[one] * values[two] * pivots[node]
                edge += 1
        for entry in range(backbone.child_start[node], backbone.child_start[node + 1]):
            child = backbone.children[entry]
            for own in range(backbone.equivalent_start[child], backbone.equivalent_start[child + 1]):
                if low[own] != node:
                    later = rank[high[own]]
                    weight[first + later * (later - 1) // 2 + rank[low[own]]] += weight[own]
