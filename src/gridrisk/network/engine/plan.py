"""The plan of a calculation: which parts are joined, and in what order (bucket elimination)."""

from array import array
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from gridrisk.base.arrays import Flags, Ints
from gridrisk.network.graph import Graph, distinct, edges_to_nodes
from gridrisk.problems import InputError, Problem

SOURCE, NOWHERE = -1, -2
"""Stand-ins for a node on a part's boundary: a perfect source, and a node that is left out."""
EMPTY_TABLE, LINK_TABLE, NEED_TABLE, FIRST_NODE_TABLE = range(4)
"""The first tables. One for each node's own mark follows, then one for each event, then one for each join."""
EXACT, OPTIMISTIC, PESSIMISTIC = range(3)
"""Whether a join serves both limits of the unavailability, or only the lower, or only the upper."""
MOST_ITEMS_OF_EVENT = 50


class Part(NamedTuple):
    """A piece of the network: its table of states, and the node that each bit of those states stands for."""

    table: int
    boundary: tuple[int, ...]
    marked: bool = False
    """Whether the fate of the nodes inside is followed."""
    fed: bool = False
    """Whether it holds a source."""


NOTHING = Part(EMPTY_TABLE, ())


class Plan:
    """The smallest parts of a graph, and a growing list of joins."""

    def __init__(self, graph: Graph, wanted: Flags) -> None:
        """Only the nodes `wanted` and the edges between them take part."""
        entangled = _entangled(graph)
        wanted = np.append(wanted, wanted[graph.edges[entangled, 0]])
        self.graph = graph = edges_to_nodes(graph, entangled)
        fails = np.bincount(graph.event_nodes[:, 1], minlength=graph.node_count) > 0
        self.sure: list[bool] = (~fails).tolist()
        self.names = np.where(wanted, np.arange(graph.node_count), NOWHERE)
        self.names[graph.sources[~fails[graph.sources]]] = SOURCE
        self.first_event_table = FIRST_NODE_TABLE + graph.node_count
        self.first_join_table = self.first_event_table + graph.event_count
        self.event_sizes = np.zeros(graph.event_count, np.int64)
        """How many nodes each event takes out; 0 for one that opens an edge."""
        self.parts = [*self._edge_parts(), *self._event_parts()]
        self.joins = array("q")
        """Five numbers a join: its two tables, whether the marks of each are followed, and its kind."""
        self.boundaries = array("q")
        self.boundary_ends = array("q", [0])
        """Three boundaries a join: those of its two tables and that of its result."""

    def _edge_parts(self) -> Iterable[Part]:
        graph = self.graph
        tables = np.full(len(graph.edges), LINK_TABLE)
        tables[graph.event_edges[:, 1]] = self.first_event_table + graph.event_edges[:, 0]
        starts, ends = self.names[graph.edges].T
        useful = (starts != ends) & (starts != NOWHERE) & (ends != NOWHERE)
        for table, start, end in np.column_stack([tables, starts, ends])[useful].tolist():
            yield Part(table, (start, end), False, SOURCE in (start, end))
        for source in np.unique(self.names[graph.sources]).tolist():
            if source != SOURCE:
                yield Part(LINK_TABLE, (source, SOURCE), False, True)

    def _event_parts(self) -> Iterable[Part]:
        rows = distinct(self.graph.event_nodes)
        rows = rows[self.names[rows[:, 1]] >= 0]
        self.event_sizes += np.bincount(rows[:, 0], minlength=self.graph.event_count)
        if (largest := self.event_sizes.max(initial=0)) > MOST_ITEMS_OF_EVENT:
            message = (
                f"one event takes out {largest} parts of the network; the limit is {MOST_ITEMS_OF_EVENT}"
            )
            raise InputError(Problem("event-too-wide", message))
        nodes, start = rows[:, 1].tolist(), 0
        events = np.flatnonzero(self.event_sizes)
        for event, size in zip(events.tolist(), self.event_sizes[events].tolist(), strict=True):
            yield Part(self.first_event_table + event, tuple(nodes[start : start + size]))
            start += size

    def join(self, a: Part, b: Part, kind: int = EXACT, without: int = SOURCE) -> Part:
        """Plan one join. The node `without` leaves the boundary: nothing else may touch it."""
        nodes = {*a.boundary, *b.boundary}
        nodes -= {SOURCE, NOWHERE, without}
        boundary = tuple(sorted(nodes))
        table = self.first_join_table + len(self.joins) // 5
        self.joins.extend((a.table, b.table, a.marked, b.marked, kind))
        middle = len(self.boundaries) + len(a.boundary)
        self.boundaries.extend(a.boundary + b.boundary + boundary)
        self.boundary_ends.extend((middle, middle + len(b.boundary), len(self.boundaries)))
        return Part(table, boundary, a.marked or b.marked, a.fed or b.fed)

    def join_all(self, parts: Sequence[Part], kind: int = EXACT, without: int = SOURCE) -> Part:
        """Join those with equal boundaries first, then the rest from the narrowest up."""
        ordered = sorted(parts, key=lambda part: (len(part.boundary), part.boundary))
        groups = ordered[:1] or [NOTHING]
        for position in range(1, len(ordered)):
            part = ordered[position]
            last = position == len(ordered) - 1 and len(groups) == 1
            if part.boundary == ordered[position - 1].boundary and not last:
                groups[-1] = self.join(groups[-1], part, kind)
            else:
                groups.append(part)
        whole = groups[0]
        for part in groups[1:-1]:
            whole = self.join(whole, part, kind)
        return self.join(whole, groups[-1] if len(groups) > 1 else NOTHING, kind, without)

    def eliminate(self, parts: Iterable[Part], order: Sequence[int], kind: int = EXACT) -> list[Part]:
        """Join the parts at each node of `order` in turn. Returns those that touch none of these nodes."""
        rest = len(order)
        place = {node: position for position, node in enumerate(order)}
        buckets: dict[int, list[Part]] = {}

        def put(part: Part) -> None:
            first = rest
            for node in part.boundary:
                if (position := place.get(node, rest)) < first:
                    first = position
            buckets.setdefault(first, []).append(part)

        for part in parts:
            put(part)
        for position, node in enumerate(order):
            put(self.join_all(buckets.pop(position, ()), kind, node))
        return buckets.get(rest, [])

    def add_sure_node(self) -> int:
        """A new node that cannot fail."""
        self.sure.append(True)
        return len(self.sure) - 1

    def mark_parts(self, nodes: Ints) -> list[Part]:
        """Parts that make the calculation follow these nodes."""
        return [Part(FIRST_NODE_TABLE + node, (node,), True) for node in nodes.tolist()]


def _entangled(graph: Graph) -> Flags:
    """The edges that have several events, or whose event also takes out something else."""
    event, edge = graph.event_edges.T
    effects = np.bincount(np.append(event, graph.event_nodes[:, 0]), minlength=graph.event_count)
    entangled = np.bincount(edge, minlength=len(graph.edges)) > 1
    entangled[edge[effects[event] > 1]] = True
    return entangled
