"""The model that the engine works on: numbered nodes and edges, and events that take them out."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from gridrisk.base.arrays import Flags, Floats, Ints


def _no_pairs() -> Ints:
    return np.empty((0, 2), np.int64)


@dataclass(frozen=True, eq=False)
class Graph:
    """An undirected multigraph with independent events.

    `edges` has a row of two nodes for each edge. `event_nodes` has rows (event, node it takes out) and
    `event_edges` rows (event, edge it takes out). What no event names is perfect. A source feeds while
    it is not taken out.
    """

    node_count: int
    edges: Ints
    sources: Ints
    event_count: int
    event_nodes: Ints = field(default_factory=_no_pairs)
    event_edges: Ints = field(default_factory=_no_pairs)

    def __post_init__(self) -> None:
        self._keep("edges", (self.node_count, self.node_count))
        self._keep("sources", (self.node_count,))
        self._keep("event_nodes", (self.event_count, self.node_count))
        self._keep("event_edges", (self.event_count, len(self.edges)))

    def _keep(self, name: str, counts: tuple[int, ...]) -> None:
        """Store a checked copy, since compiled code does not check its indices."""
        rows = np.array(getattr(self, name), np.int64).reshape(-1, len(counts))
        if ((rows < 0) | (rows >= counts)).any():
            raise ValueError(f"{name} refers to a node, edge or event that the graph does not have")
        object.__setattr__(self, name, rows if len(counts) > 1 else rows.ravel())


def components(node_count: int, edges: Ints) -> Ints:
    """The number of each node's connected component."""
    matrix = coo_array((np.ones(len(edges), bool), (edges[:, 0], edges[:, 1])), (node_count, node_count))
    return connected_components(matrix, directed=False)[1].astype(np.int64)


def distinct(pairs: Ints) -> Ints:
    """The different rows, sorted."""
    base = pairs.max(initial=0) + 1
    keys = np.sort(pairs[:, 0] * base + pairs[:, 1])
    return np.column_stack(np.divmod(keys[np.diff(keys, prepend=-1) > 0], base))


def reachable(graph: Graph, starts: Ints) -> Flags:
    """Which nodes are connected to one of `starts` when everything works."""
    component = components(graph.node_count, graph.edges)
    return np.isin(component, component[starts])


def edges_to_nodes(graph: Graph, chosen: Flags) -> Graph:
    """An equivalent graph in which each chosen edge has a new node in its middle that fails in its place."""
    middle = graph.node_count - 1 + np.cumsum(chosen)
    edges = graph.edges.copy()
    edges[chosen, 1] = middle[chosen]
    event, edge = graph.event_edges.T
    moved = chosen[edge]
    return Graph(
        graph.node_count + int(chosen.sum()),
        np.vstack([edges, np.column_stack([middle[chosen], graph.edges[chosen, 1]])]),
        graph.sources,
        graph.event_count,
        np.vstack([graph.event_nodes, np.column_stack([event[moved], middle[edge[moved]]])]),
        graph.event_edges[~moved],
    )


def probabilities(values: ArrayLike, count: int) -> Floats:
    """The values as a checked vector of probabilities."""
    vector = np.array(values, np.float64)
    if vector.shape != (count,) or not ((vector >= 0) & (vector <= 1)).all():
        raise ValueError(f"expected {count} probabilities from 0 to 1")
    return vector
