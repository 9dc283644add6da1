"""What each outage takes out, and the nearest open points that restore supply around it."""

from typing import TypeAlias

import numpy as np
from scipy.sparse import csr_array

from gridrisk.base.arrays import Ints
from gridrisk.base.compiling import compiled
from gridrisk.base.references import by_reference
from gridrisk.supply.topology.codes import MANUAL, PASSIVE
from gridrisk.supply.topology.layout import Layout
from gridrisk.supply.topology.operation import operate_without
from gridrisk.supply.topology.search import lose
from gridrisk.supply.topology.tree import Numbering
from gridrisk.supply.topology.walk import ALREADY, CLOSING, HELD, Walk, copy, start_walk
from gridrisk.supply.zones import Zones

Incidence: TypeAlias = "csr_array[np.int64, tuple[int, int]]"
"""A sparse table that counts how often the thing of each row holds the thing of each column."""

_CLOSED_A_SET = 32  # A yard closes many. Room that is never written costs nothing.


class Operator:
    """Answers which open points are closed, and which loads lost, when some vertices are out."""

    def __init__(self, layout: Layout, numbering: Numbering) -> None:
        self._walk: Walk = start_walk(numbering.tree)
        self._row, self._rows = np.empty_like(layout.row), len(layout.row_zones)
        self._row[numbering.number] = layout.row

    def close(self, start: np.ndarray, vertices: np.ndarray, step: int = MANUAL) -> Incidence:
        """By set `vertices[start[i] : start[i + 1]]`, the rows of the open points closed by `step`."""
        start, out = start.astype(np.int64), vertices.astype(np.int64)
        count, held = len(start) - 1, np.empty((0, 2), np.int64)
        found = _CLOSED_A_SET * count  # A guess; if there are more, the second pass holds them all.
        while found > len(held):
            held = np.empty((found, 2), np.int64)
            found = _close_each(self._walk, start, out, step, held)
        return incidence(held[:found, 0], self._row[held[:found, 1]], count, self._rows).sign()

    def lost(self) -> Ints:
        """After `close`, the places in the tree's order of the loads that its last set leaves unfed."""
        ranges = self._walk.lists[ALREADY, : self._walk.sizes[ALREADY]].reshape(-1, 2)
        return np.concatenate([np.arange(0), *(np.arange(start, stop) for start, stop in ranges)])


@compiled
def _close_each(walk: Walk, start: Ints, vertices: Ints, step: int, held: Ints) -> int:
    """Write the number of the set and the vertex for each open point closed, while they fit; count them."""
    w, found = by_reference(walk), 0
    for number in range(len(start) - 1):
        operate_without(walk, vertices[start[number] : start[number + 1]])
        if step < MANUAL:
            for place in range(w.sizes[HELD]):
                w.vertices[w.lists[HELD, place]].held = 0
            w.sizes[HELD] = 0
            lose(w, step, ALREADY)
            copy(w, CLOSING, HELD)
        for place in range(w.sizes[HELD]):
            if found < len(held):
                held[found, 0], held[found, 1] = number, w.lists[HELD, place]
            found += 1
    return found


def incidence(rows: np.ndarray, columns: np.ndarray, height: int, width: int) -> Incidence:
    """The table of these pairs."""
    return csr_array((np.ones(len(rows), np.int64), (rows, columns)), (height, width))


def outage_vertices(zones: Zones) -> Incidence:
    """By outage, the vertices that are out until the repair."""
    start, vertices = zones.failures.outages[:2]
    shape = (len(start) - 1, len(zones.numbering.number))
    return csr_array((np.ones(len(vertices), np.int64), vertices, start), shape)


def forced_causes(zones: Zones) -> Incidence:
    """By outage, the items whose permanent failure causes it."""
    failures = zones.failures
    permanent = failures.cause_column <= PASSIVE
    outage = failures.outages.mode_outage[failures.cause_mode[permanent]]
    return incidence(outage, failures.cause_item[permanent], failures.outage_count, len(zones.ids))


def contents(
    layout: Layout, numbering: Numbering, vertices: Incidence
) -> tuple[Incidence, Incidence, Incidence]:
    """By set of vertices, what is out with it: rows (with the switches around it), nodes and sources."""
    number = numbering.number

    def within(holders: list[Ints], members: Ints, count: int) -> Incidence:
        return (vertices @ incidence(number[np.concatenate(holders)], members, len(number), count)).sign()

    rows, nodes, sources = len(layout.row_zones), len(layout.node_zone), len(layout.source_vertex)
    row_members = np.append(np.arange(rows), np.tile(layout.row[layout.switches], 3))
    return (
        within([layout.row_zones[:, 0], *layout.sides.T, layout.switches], row_members, rows),
        within([layout.node_zone], np.arange(nodes), nodes),
        within([layout.source_vertex, layout.source_zone], np.tile(np.arange(sources), 2), sources),
    )
