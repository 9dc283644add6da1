"""The working memory of the compiled searches: the numbered graph, marks on it, and named lists."""

import mmap
from typing import Any, NamedTuple

import numpy as np

from gridrisk.base.arrays import Ints, Records
from gridrisk.base.compiling import inner
from gridrisk.supply.topology.codes import REPAIR, numbers

# `neighbour`, `link`, `port`, `load` and `watts` are running totals: a vertex owns up to the next's.
# `depth` counts the lines, cables and transformers in the zones between a vertex and its source.
# A vertex is `sealed` if every route to what lies below it passes through it, whatever is switched.
# It is `hanging` if nothing but its parent connects its subtree.
# A zone's `head` is the top of its trip zone; or -1 if it is dark, or a link leads out from below that top.
# A trip reads the first two groups for each of its vertices. They are packed to spare the CPU's cache.
_SMALL = "role is_open speed out held sealed hanging recloses sticks idle trial visits"
_SWEPT = "neighbour read parent end child"
_FIXED = "depth link port load watts interlock head"
_MARKS = "leader segment lit seen tag side sided routed flooded"
VERTEX = np.dtype(
    [(name, np.int8) for name in _SMALL.split()]
    + [(name, np.int64) for name in f"{_SWEPT} {_FIXED} {_MARKS}".split()]
    + [(name, np.float64) for name in ("chance", "weight")],
    align=True,
)
ROW = np.dtype(
    [("share", np.float64)]
    + [(name, np.int32) for name in ("first", "second", "third", "start", "stop")]
    + [("before", np.int16), ("after", np.int16)]
)

# The names of the lists.
_LIST_COUNT = 37
_NAMES = numbers(_LIST_COUNT)
REMOVED, SORTED, STACK, STARTS, PIECES, NEXT, TARGETS, USED, CLOSING, HELD = _NAMES[:10]
QUEUE, QUEUE_FROM, QUEUE_NEAR, QUEUE_FAR, QUEUE_TAG, TRIALS, ANCHORS, ROUTE = _NAMES[10:18]
FEEDING, KEPT_FEEDING, CANDIDATES, READ = _NAMES[18:22]
# These are sets of loads, written start, stop, start, stop... in the tree's order. STAGES + step holds
# the loads that are still out after that step of restoration, and KEPT + step an earlier such answer.
ALREADY, LOST, OTHER, PLAIN, SCRATCH, STAGES = _NAMES[22:28]
KEPT = STAGES + REPAIR
# Counters that follow the lengths of the lists.
CLOCK, QUERY, BLOCKED, EMITTED = numbers(_LIST_COUNT + 4)[_LIST_COUNT:]


class Tree(NamedTuple):
    """A graph numbered along a spanning tree of its energised part, so that a subtree is a range.

    Vertices from `live` on are dark: the open points and what lies behind them. A link is a closed edge
    outside the tree, listed from both ends; a port is an edge from a live vertex to a dark one.
    """

    vertices: Records
    neighbours: Ints
    links: Ints
    ports: Ints
    live: int


class Walk(NamedTuple):
    """A private copy of a tree, with lists to search it and to write down what is found."""

    vertices: Records
    neighbours: Ints
    links: Ints
    ports: Ints
    live: int
    lists: Ints
    sizes: Ints
    rows: Records


def start_walk(tree: Tree, extra: int = 0) -> Walk:
    """Fresh working memory, whose lists can also hold `extra` entries."""
    # The lists are mostly short. NumPy would ask for huge pages, and have 2 MB cleared for each list.
    size_bytes = 8 * _LIST_COUNT * (4 * len(tree.vertices) + len(tree.neighbours) + extra)
    lists = np.frombuffer(mmap.mmap(-1, size_bytes, access=mmap.ACCESS_COPY), np.int64).reshape(
        _LIST_COUNT, -1
    )
    sizes = np.zeros(EMITTED + 1, np.int64)
    return Walk(joined([tree.vertices]), *tree[1:], lists, sizes, np.empty(1 << 16, ROW))


def joined(tables: list[Records]) -> Records:
    """`np.concatenate`, which is slow on records since it copies them field by field."""
    return np.concatenate([table.view(np.uint8) for table in tables]).view(tables[0].dtype)


@inner
def emit(w: Walk, first: int, second: int, third: int, start: int, stop: int, before: int, after: int) -> Any:
    """Write a row and return it. Past the buffer's end rows are only counted, and `gather` tries again."""
    row = w.rows[min(w.sizes[EMITTED], len(w.rows) - 1)]
    w.sizes[EMITTED] += 1
    row.first, row.second, row.third, row.start, row.stop = first, second, third, start, stop
    row.before, row.after, row.share = before, after, 1.0
    return row


@inner
def push(w: Walk, name: int, value: int) -> None:
    w.lists[name, w.sizes[name]] = value
    w.sizes[name] += 1


@inner
def copy(w: Walk, source: int, target: int) -> None:
    for place in range(w.sizes[source]):
        w.lists[target, place] = w.lists[source, place]
    w.sizes[target] = w.sizes[source]


@inner
def sort(w: Walk, name: int, count: int) -> None:
    """Shell's sort of the first entries of a list."""
    values, gap = w.lists[name], count
    while gap > 1:
        gap = gap // 4 + 1
        for last in range(gap, count):
            value, place = values[last], last
            while place >= gap and values[place - gap] > value:
                values[place] = values[place - gap]
                place -= gap
            values[place] = value


@inner
def tick(w: Walk) -> int:
    """A stamp that no mark holds yet, which saves clearing marks."""
    w.sizes[CLOCK] += 1
    return int(w.sizes[CLOCK])


@inner
def note_read(w: Walk, start: int, stop: int) -> None:
    """Note that the answer depends on a range of vertices. `matching` tells what must be noted."""
    if not w.vertices[start].read:
        push(w, READ, start)
    w.vertices[start].read = max(w.vertices[start].read, stop)


@inner
def remove(w: Walk, vertex: int) -> None:
    if not w.vertices[vertex].out:
        note_read(w, vertex, vertex + 1)
        w.vertices[vertex].out = 1
        push(w, REMOVED, vertex)


@inner
def put_back(w: Walk, kept: int) -> None:
    """Undo all removals but the first `kept`."""
    for place in range(kept, w.sizes[REMOVED]):
        w.vertices[w.lists[REMOVED, place]].out = 0
    w.sizes[REMOVED] = kept


@inner
def rank(w: Walk, name: int, value: int) -> int:
    """How many entries of a sorted list are at most `value`. In a set of loads, odd means inside."""
    low, high = 0, w.sizes[name]
    while low < high:
        middle = (low + high) >> 1
        if w.lists[name, middle] <= value:
            low = middle + 1
        else:
            high = middle
    return low


@inner
def probe(w: Walk, name: int, load: int, stop: int) -> tuple[bool, int]:
    """Whether a load is in a set, and up to where, at most `stop`, the same holds."""
    place = rank(w, name, load)
    return place % 2 == 1, min(stop, w.lists[name, place]) if place < w.sizes[name] else stop


@inner
def add_range(w: Walk, name: int, start: int, stop: int) -> None:
    """Extend a set of loads by a range that lies after all of it."""
    if w.sizes[name] and w.lists[name, w.sizes[name] - 1] == start:
        w.lists[name, w.sizes[name] - 1] = stop
    elif start < stop:
        push(w, name, start)
        push(w, name, stop)


@inner
def unite(w: Walk, source: int, start: int, stop: int, target: int) -> None:
    """Put into the set `target` the loads of the set `source`, and a range that holds none of them."""
    w.sizes[target], before = 0, rank(w, source, start)
    for place in range(0, before, 2):
        add_range(w, target, w.lists[source, place], w.lists[source, place + 1])
    add_range(w, target, start, stop)
    for place in range(before, w.sizes[source], 2):
        add_range(w, target, w.lists[source, place], w.lists[source, place + 1])


@inner
def subtract(w: Walk, name: int, other: int) -> None:
    """Take the loads of the set `other` out of the set `name`."""
    w.sizes[SCRATCH] = 0
    for place in range(0, w.sizes[name], 2):
        load, stop = w.lists[name, place], w.lists[name, place + 1]
        while load < stop:
            inside, until = probe(w, other, load, stop)
            if not inside:
                add_range(w, SCRATCH, load, until)
            load = until
    copy(w, SCRATCH, name)
