"""The probability that no route is left, from the exact engine on the graph of isolation zones."""

from dataclasses import dataclass, fields

import numpy as np

from gridrisk import network
from gridrisk.base.arrays import Floats, Ints
from gridrisk.network.graph import distinct
from gridrisk.supply.zones import Zones

# The engine drops the least likely states of a very wide network. Judging them by one typical
# probability keeps the structure free of rates; its bound holds for the real ones.
_TYPICAL_UNAVAILABILITY = 1e-4
# Rarer states treble the work for a utility, and add up to under a watt-hour a year.
_LIMITS = network.Limits(negligible=1e-18)


@dataclass(frozen=True, eq=False)
class Exact:
    """The engine's events are the outages. Every open point is closed, whatever its interlock."""

    engine: network.Structure
    graph: network.Graph
    outage_event: Ints
    load_node: Ints
    """By load in the tree's order."""

    def evaluate(self, q: Floats, rate: Floats, weights: Floats) -> network.Evaluation:
        """The engine's figures by load; `weights` has a row of load weights for each importance."""
        count = self.graph.node_count
        by_node = np.reshape(
            [np.bincount(self.load_node, row, count) for row in weights], (len(weights), count)
        )
        outage = np.argsort(self.outage_event)
        found, at = self.engine.evaluate(q[outage], rate[outage], by_node), self.load_node
        return network.Evaluation(
            found.unavailability[at],
            found.frequency[at],
            found.bound[at],
            found.importance[:, self.outage_event],
        )


def prepare_exact(zones: Zones, earlier: Exact | None) -> Exact:
    """Zones and sources become nodes, and switches edges. An `earlier` engine of the same graph is kept."""
    layout, numbering, failures = zones.layout, zones.numbering, zones.failures
    count = len(layout.role)
    is_node = np.ones(count, bool)
    is_node[layout.switches] = False
    node = np.where(is_node, np.cumsum(is_node) - 1, -1)
    usable = layout.chance[layout.switches] > 0
    edge = np.full(count, -1)
    edge[layout.switches[usable]] = np.arange(usable.sum())
    feeds = np.column_stack([layout.source_vertex, layout.source_zone])

    # Events follow the layout, not the tree, so that opening or closing a switch leaves the graph as it is.
    start, vertex = failures.outages.vertex_start, np.argsort(numbering.number)[failures.outages.vertices]
    bounds = [extreme.reduceat(vertex, start[:-1]) for extreme in (np.maximum, np.minimum)]
    outage_event = np.argsort(np.lexsort(bounds))
    event = np.repeat(outage_event, np.diff(start))
    graph = network.Graph(
        node_count=int(is_node.sum()),
        edges=node[np.vstack([layout.sides[usable], feeds])],
        sources=node[layout.source_vertex],
        event_count=failures.outage_count,
        event_nodes=distinct(np.column_stack([event, node[vertex]])[node[vertex] >= 0]),
        event_edges=distinct(np.column_stack([event, edge[vertex]])[edge[vertex] >= 0]),
    )
    if earlier is not None and _is_same(earlier.graph, graph):
        engine = earlier.engine
    else:
        engine = network.build_structure(graph, np.full(graph.event_count, _TYPICAL_UNAVAILABILITY), _LIMITS)
    return Exact(engine, graph, outage_event, node[layout.load_zone[numbering.loads]])


def _is_same(one: network.Graph, other: network.Graph) -> bool:
    return all(np.array_equal(getattr(one, field.name), getattr(other, field.name)) for field in fields(one))
