"""Minimal cuts up to an order, with the nodes that each cuts off."""

from bisect import bisect_left
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from gridrisk.base.arrays import Floats, Ints
from gridrisk.network.graph import Graph
from gridrisk.network.minimal_cuts.search import Known, search_order
from gridrisk.network.minimal_cuts.tree import CutTree, build_cut_tree
from gridrisk.problems import InputError, Problem

MOST_ORDER = 12
_STEPS_FOR_EACH_CUT = 100


@dataclass(frozen=True, eq=False)
class Cuts:
    """Minimal cuts of groups of events, by rising order. One event from each group makes a cut of events."""

    group_of_event: Ints
    """Events of a group are interchangeable: they take out the same nodes, or are in series."""
    groups: Ints
    """A row of groups for each cut, padded with -1."""
    node_count: int
    targets: Ints
    """The targets that are fed when everything works, in an order that makes lost sets a few ranges."""
    ranges: Ints
    """Rows (cut, start, end), sorted: the cut is minimal for `targets[start:end]`."""

    def lost(self, cut: int) -> Ints:
        """The targets that the cut, and no proper subset of it, cuts off."""
        first, last = (bisect_left(self.ranges[:, 0], number) for number in (cut, cut + 1))
        return np.sort(np.concatenate([self.targets[start:end] for _, start, end in self.ranges[first:last]]))

    def sum_over_lost(self, values: ArrayLike) -> Floats:
        """For each cut, the sum of the nodes' values over its lost targets; row by row for a matrix."""
        by_node = np.asarray(values, np.float64)
        if by_node.ndim > 1:
            return np.array([self.sum_over_lost(row) for row in by_node])
        size = len(self.targets)
        blocks = np.append(np.zeros(size), by_node[self.targets])
        for level in range(size.bit_length(), -1, -1):
            inner = np.arange(1 << level, min(size, 2 << level))
            blocks[inner] = blocks[2 * inner] + blocks[2 * inner + 1]
        sums = np.zeros(len(self.groups))
        for cuts, numbers in self._blocks():
            sums += np.bincount(cuts, blocks[numbers], len(sums))
        return sums

    def sum_over_cuts(self, values: ArrayLike) -> Floats:
        """For each node, the sum of the cuts' values over the cuts that are minimal for it."""
        by_cut, size = np.asarray(values, np.float64), len(self.targets)
        blocks = np.zeros(2 * size)
        for cuts, numbers in self._blocks():
            blocks += np.bincount(numbers, by_cut[cuts], len(blocks))
        for level in range(1, size.bit_length() + 1):
            inner = np.arange(1 << level, min(2 * size, 2 << level))
            blocks[inner] += blocks[inner // 2]
        by_node = np.zeros(self.node_count)
        by_node[self.targets] = blocks[size:]
        return by_node

    def _blocks(self) -> Iterator[tuple[Ints, Ints]]:
        """The ranges as cuts and blocks of a segment tree. Running sums would lose the small values."""
        cuts, starts, ends = (self.ranges + np.array([0, 1, 1]) * len(self.targets)).T
        while len(cuts):
            left, right = starts % 2 == 1, ends % 2 == 1
            yield np.append(cuts[left], cuts[right]), np.append(starts[left], ends[right] - 1)
            starts, ends = (starts + 1) // 2, ends // 2
            cuts, starts, ends = (column[starts < ends] for column in (cuts, starts, ends))


def find_cuts(
    graph: Graph, max_order: int, targets: ArrayLike | None = None, limit: int = 10_000_000
) -> Cuts:
    """Every set of up to `max_order` events that is a minimal cut between the sources and some target.

    Targets are all nodes unless given. Raises `InputError` if one order has more than about `limit` cuts of
    groups, or takes more than the work that so many are allowed.
    """
    if not 1 <= max_order <= MOST_ORDER:
        raise InputError(Problem("cut-order", f"the order of cuts must be from 1 to {MOST_ORDER}"))
    nodes = np.arange(graph.node_count)
    wanted = nodes if targets is None else nodes[np.asarray(targets, np.int64)]
    tree, group_of_event, target_at = build_cut_tree(graph, wanted)
    rank = np.append(0, np.cumsum(target_at >= 0))
    tops = np.flatnonzero(rank[tree.ends] > rank[:-1])[1:]
    found = _search(tree, tops, max_order, limit)
    groups, spans = found[:, :-2], rank[found[:, -2:]]
    groups, spans = groups[spans[:, 0] < spans[:, 1]], spans[spans[:, 0] < spans[:, 1]]
    by_cut = np.lexsort((*groups.T[::-1], (groups >= 0).sum(axis=1)))
    groups, spans = groups[by_cut], spans[by_cut]
    new = np.diff(groups, axis=0, prepend=-1).any(axis=1)
    ranges = np.column_stack([np.cumsum(new) - 1, spans])
    return Cuts(group_of_event, groups[new], graph.node_count, target_at[target_at >= 0], ranges)


def _search(tree: CutTree, tops: Ints, max_order: int, limit: int) -> Ints:
    """Rows of sorted and padded groups, then a range of the tree's nodes."""
    sizes = np.diff(tree.nodes_of.starts)
    # Random keys tell sets of groups apart; two sums agree by chance once in 1e17. Padding adds the last.
    keys = np.append(np.random.default_rng(0).integers(1, 2**59, len(sizes)), 0)
    found = np.full((len(tree.nodes_of.items), max_order + 2), -1)
    found[:, 0] = np.repeat(np.arange(len(sizes)), sizes)
    found[:, -2], found[:, -1] = tree.nodes_of.items, tree.nodes_of.items + 1
    for order in range(1, max_order + 1):
        sums = keys[found[:, :-2]].sum(axis=1)
        by_key = np.lexsort((found[:, -2], sums))
        known = Known(keys, sums[by_key], found[by_key, -2], found[by_key, -1])
        rows = search_order(tree, tops, order, known, limit, _STEPS_FOR_EACH_CUT * limit)
        if rows is None:
            message = f"there are too many cuts of order {order} to find and list; ask for a lower order"
            raise InputError(Problem("too-many-cuts", message))
        padding = np.full((len(rows), max_order - order), -1)
        found = np.vstack([found, np.hstack([np.sort(rows[:, :-2], axis=1), padding, rows[:, -2:]])])
    return found
