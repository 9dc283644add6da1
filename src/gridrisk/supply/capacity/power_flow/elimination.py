"""The sparse LDLᵀ of a graph's susceptance matrix, by rows (Davis, "Algorithm 849", ACM TOMS 31, 2005).

The trees of the elimination forest are the graph's islands, so a network that falls apart is no special case.
"""

from typing import NamedTuple

import numpy as np

from gridrisk.base.arrays import Floats, Ints
from gridrisk.base.compiling import UnsignedIndices, compiled, inner, kernel, signed, unsigned


class Links(NamedTuple):
    """Weighted pairs of nodes, of which `low` is eliminated first: edges, or the entries of L."""

    low: UnsignedIndices
    high: UnsignedIndices
    weight: Floats


class Triangle(NamedTuple):
    """L by columns, and D."""

    parent: Ints
    """By node, the first row of its column, or -1 for the last node of an island."""
    start: UnsignedIndices
    entries: Links
    pivots: Floats


@kernel
def new_links(count: int) -> Links:
    return Links(np.empty(count, np.uint32), np.empty(count, np.uint32), np.empty(count))


@compiled
def eliminate(count: int, edges: Links) -> Triangle:
    """Factorise the graph of `count` nodes, in the order of their numbers. Edges may be parallel."""
    parent, start = np.empty(count, np.int64), np.empty(count + 1, np.uint32)
    row_start, seen = np.empty(count + 2, np.uint32), np.empty(count, np.uint32)
    by_row = new_links(len(edges.low))
    _sort_by_high(edges, row_start, by_row)
    _analyse(by_row, parent, start, seen)
    triangle = Triangle(parent, start, new_links(signed(start[count])), np.empty(count))
    _fill(by_row, triangle, row_start, seen, np.empty(count, np.uint32), np.empty(count))
    return triangle


@inner
def sweep_up(entries: Links, values: Floats) -> None:
    """Solve with L, in place."""
    low, high, weight = entries
    for entry in range(len(low)):
        values[high[entry]] -= weight[entry] * values[low[entry]]


@inner
def sweep_paths(triangle: Triangle, one: int, two: int, values: Floats) -> None:
    """`sweep_up` for values that are 0 but at two nodes: only their paths up the forest have any effect."""
    parent, start, (_, rows, weight), _ = triangle
    while max(one, two) >= 0:
        node = min(one, two) if min(one, two) >= 0 else max(one, two)
        value = values[node]
        for entry in range(start[node], start[node + 1]):
            values[rows[entry]] -= weight[entry] * value
        one, two = parent[node] if one == node else one, parent[node] if two == node else two


@inner
def sweep_down(entries: Links, values: Floats) -> None:
    """Solve with Lᵀ, in place."""
    low, high, weight = entries
    for step in range(len(low)):
        entry = unsigned(len(low) - 1 - step)
        values[low[entry]] -= weight[entry] * values[high[entry]]


@inner
def _sort_by_high(edges: Links, start: UnsignedIndices, by_row: Links) -> None:
    for row in range(len(start)):
        start[row] = 0
    for edge in range(len(edges.low)):
        start[edges.high[edge] + 1] += 1
    for row in range(len(start) - 1):
        start[row + 1] += start[row]
    for edge in range(len(edges.low)):
        high = edges.high[edge]
        place = start[high]
        by_row.low[place], by_row.high[place], by_row.weight[place] = (
            edges.low[edge],
            high,
            edges.weight[edge],
        )
        start[high] = place + 1


@inner
def _analyse(edges: Links, parent: Ints, start: UnsignedIndices, seen: UnsignedIndices) -> None:
    """The elimination forest, and where each column of L begins."""
    start[0] = 0
    for node in range(len(parent)):
        parent[node], seen[node], start[node + 1] = -1, node, 0
    for edge in range(len(edges.low)):
        node, row = edges.low[edge], edges.high[edge]
        while seen[node] != row:
            if parent[node] < 0:
                parent[node] = row
            start[node + 1] += 1
            seen[node], node = row, unsigned(parent[node])
    for node in range(len(parent)):
        start[node + 1] += start[node]


@inner
def _fill(
    edges: Links,
    triangle: Triangle,
    filled: UnsignedIndices,
    seen: UnsignedIndices,
    stack: UnsignedIndices,
    work: Floats,
) -> None:
    parent, start, (columns, rows, values), pivots = triangle
    count, edge = len(parent), 0
    for row in range(count):
        pivots[row], work[row], filled[row] = 0.0, 0.0, start[row]
    for place in range(len(edges.low)):
        pivots[edges.low[place]] += edges.weight[place]
    for row in range(count):
        # The row's entries lie on the paths from its edges up the forest; stack them, children first.
        seen[row], top, pivot = row, count, pivots[row]
        while edge < len(edges.low) and edges.high[edge] == row:
            node, length = edges.low[edge], 0
            work[node] -= edges.weight[edge]
            pivot += edges.weight[edge]
            while seen[node] != row:
                stack[length], seen[node] = node, row
                node, length = unsigned(parent[node]), length + 1
            for step in range(length - 1, -1, -1):
                top -= 1
                stack[top] = stack[step]
            edge += 1
        for place in range(top, count):
            node = stack[place]
            value, work[node], last = work[node], 0.0, filled[node]
            for entry in range(start[node], last):
                work[rows[entry]] -= values[entry] * value
            ratio = np.divide(value, pivots[node])
            columns[last], rows[last], values[last], filled[node] = node, row, ratio, last + 1
            pivot -= value * ratio
        pivots[row] = pivot
