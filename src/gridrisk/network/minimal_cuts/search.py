"""The search for the minimal cuts of one order, given those of all lower orders.

A cut breaks the spanning tree into pieces, each fed or lost as a whole. The parent of a piece's top node is
out, which gives the cut's first member. Each further member lies on a path that still feeds the top, so the
search branches on one such path. Paths are sought only as far as the nearest node whose way up the tree is
intact, which keeps the work local.
"""

from typing import NamedTuple

import numpy as np

from gridrisk.base.arrays import Ints
from gridrisk.base.compiling import ZERO, compiled, inner
from gridrisk.network.minimal_cuts.tree import CutTree

_STAMP, _STEPS, _OUT, _ROWS = range(4)


class Known(NamedTuple):
    """Ranges of nodes lost to lower cuts, by key and start. A cut's key is the sum of its groups' keys."""

    group_keys: Ints
    keys: Ints
    starts: Ints
    ends: Ints


class _Work(NamedTuple):
    counters: Ints
    """The number of the current search, the steps taken, the nodes out, and the rows written."""
    out: Ints
    seen: Ints
    came_from: Ints
    queue: Ints
    on_path: Ints
    barred: Ints
    """By group, 1 if an open branch has tried it, so that all cuts with it are found there."""
    cut: Ints
    candidates: Ints
    counts: Ints
    tried: Ints
    rows: Ints


def search_order(tree: CutTree, tops: Ints, order: int, known: Known, limit: int, steps: int) -> Ints | None:
    """Rows of `order` groups, then the start and end of a range of nodes for which they are a minimal cut.

    Returns None as soon as there are more than `limit` rows or `steps` steps.
    """
    nodes, groups = len(tree.parents), len(known.group_keys)
    work = _Work(
        counters=np.zeros(4, np.int64),
        out=np.zeros(len(tree.nodes_of.items), np.int64),
        seen=np.zeros(nodes, np.int64),
        came_from=np.zeros(nodes, np.int64),
        queue=np.zeros(nodes, np.int64),
        on_path=np.zeros(groups, np.int64),
        barred=np.zeros(groups, np.int64),
        cut=np.zeros(order, np.int64),
        candidates=np.empty((order, groups), np.int64),
        counts=np.zeros(order, np.int64),
        tried=np.zeros(order, np.int64),
        rows=np.empty((limit, order + 2), np.int64),
    )
    return work.rows[: work.counters[_ROWS]].copy() if _search(tree, tops, known, work, steps) else None


@inner
def _take_out(tree: CutTree, work: _Work, size: int) -> None:
    """Begin a search with the first `size` groups of the cut in force; their nodes count as seen."""
    work.counters[_STAMP] += 1
    count = 0
    for group in work.cut[:size]:
        for item in range(tree.nodes_of.starts[group], tree.nodes_of.starts[group + 1]):
            work.out[count] = tree.nodes_of.items[item]
            work.seen[work.out[count]] = work.counters[_STAMP]
            count += 1
    work.counters[_OUT] = count


@inner
def _find_exit(tree: CutTree, work: _Work, top: int) -> int:
    """The node nearest to `top` whose way up the tree is intact; -1 if there is none."""
    stamp = work.counters[_STAMP]
    work.queue[0], work.seen[top], work.came_from[top] = top, stamp, 0
    head, tail = 0, 1
    while head < tail:
        node = work.queue[head]
        head += 1
        intact = True
        for position in range(work.counters[_OUT]):
            if work.out[position] <= node < tree.ends[work.out[position]]:
                intact = False
        if intact:
            work.counters[_STEPS] += tail
            return int(node)
        for item in range(tree.ways_out.starts[node], tree.ways_out.starts[node + 1]):
            other = tree.ways_out.items[item]
            if work.seen[other] != stamp:
                work.seen[other], work.came_from[other], work.queue[tail] = stamp, node, other
                tail += 1
    work.counters[_STEPS] += tail
    return -1


@inner
def _stamp_path(tree: CutTree, work: _Work, exit_node: int, depth: int) -> None:
    """Stamp the groups on the path just found. Unless `depth` is 0, they become its candidates."""
    for half in range(2):
        node = exit_node
        while node > 0:
            work.counters[_STEPS] += 1
            for item in range(tree.groups_at.starts[node], tree.groups_at.starts[node + 1]):
                group = tree.groups_at.items[item]
                if depth and work.on_path[group] != work.counters[_STAMP] and not work.barred[group]:
                    work.candidates[depth, work.counts[depth]] = group
                    work.counts[depth] += 1
                work.on_path[group] = work.counters[_STAMP]
            node = tree.parents[node] if half else work.came_from[node]


@inner
def _holds_known_cut(known: Known, work: _Work, depth: int, top: int) -> bool:
    """Whether the cut's newest group, with any of the earlier ones, is a lower cut for `top`."""
    for subset in range(1 << depth):
        key = known.group_keys[work.cut[depth]]
        for member in range(depth):
            key += known.group_keys[work.cut[member]] * ((subset >> member) & 1)
        low, high = 0, len(known.keys)
        while low < high:
            middle = (low + high) // 2
            if known.keys[middle] < key or (known.keys[middle] == key and known.starts[middle] <= top):
                low = middle + 1
            else:
                high = middle
        work.counters[_STEPS] += 4
        if low and known.keys[low - 1] == key and top < known.ends[low - 1]:
            return True
    return False


@inner
def _write_piece(tree: CutTree, work: _Work, top: int) -> None:
    """Write the subtree of `top`, less the subtrees of the nodes that are out, as ranges."""
    start, order = top, len(work.cut)
    while start < tree.ends[top]:
        end = tree.ends[top]
        for node in work.out[: work.counters[_OUT]]:
            if start <= node < end:
                end = node
        if start < end:
            row = work.counters[_ROWS]
            work.counters[_ROWS] += 1
            if row < len(work.rows):
                for member in range(order):
                    work.rows[row, member] = work.cut[member]
                work.rows[row, order], work.rows[row, order + 1] = start, end
        start = tree.ends[end] if end < tree.ends[top] else end


@inner
def _keep_stamped(work: _Work, depth: int) -> None:
    """A last member must lie on every path, so each path found strikes out the candidates that it avoids."""
    kept = work.tried[depth]
    for group in work.candidates[depth, kept : work.counts[depth]]:
        if work.on_path[group] == work.counters[_STAMP]:
            work.candidates[depth, kept] = group
            kept += 1
    work.counts[depth] = kept


@compiled
def _search(tree: CutTree, tops: Ints, known: Known, work: _Work, steps: int) -> bool:
    for top in tops:
        first, end = tree.groups_at.starts[tree.parents[top]], tree.groups_at.starts[tree.parents[top] + 1]
        for item in range(first, end):
            work.candidates[0, item - first] = tree.groups_at.items[item]
        work.counts[0], work.tried[0] = end - first, 0
        depth = ZERO
        while depth >= 0:
            if work.counters[_STEPS] > steps or work.counters[_ROWS] > len(work.rows):
                return False
            if work.tried[depth] == work.counts[depth]:
                for group in work.candidates[depth, : work.counts[depth]]:
                    work.barred[group] = 0
                depth -= 1
                continue
            work.cut[depth] = work.candidates[depth, work.tried[depth]]
            work.barred[work.cut[depth]] = 1
            work.tried[depth] += 1
            if _holds_known_cut(known, work, depth, top):
                continue
            _take_out(tree, work, depth + 1)
            exit_node = _find_exit(tree, work, top)
            if exit_node < 0:
                _write_piece(tree, work, top)
            elif depth + 1 < len(work.cut):
                depth += 1
                work.counts[depth] = work.tried[depth] = 0
                _stamp_path(tree, work, exit_node, depth)
            elif depth:
                _stamp_path(tree, work, exit_node, ZERO)
                _keep_stamped(work, depth)
    return True
