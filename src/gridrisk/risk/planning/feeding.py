"""The normal state as a tree in depth-first order, so that all that lies below a vertex is one range."""

from functools import cached_property

import numpy as np
import pandas as pd
from scipy.sparse import csr_array
from scipy.sparse.csgraph import depth_first_order

from gridrisk.base.arrays import Flags, Floats, Indices, Texts
from gridrisk.feeders.tree import SupplyTree
from gridrisk.risk.planning.fleet import Fleet, as_table
from gridrisk.study.columns import SWITCH_TYPES
from gridrisk.study.table import among
from gridrisk.study.topology import Topology

TRIP, AUTOMATIC, REMOTE, MANUAL = STEPS = range(4)
"""The steps of restoration. A switch's speed is the first step in which it can move."""
_NO_SWITCH = len(STEPS)


class Feeding:
    """Vertices are nodes and items. Vertex 0 feeds the infeeds, and stands for whatever is not reached.

    A switch lies on the edge above its vertex. A way is one end of an edge that closes a loop.
    """

    def __init__(self, fleet: Fleet) -> None:
        table, sources = fleet.table, as_table(fleet.study.sources)
        network = Topology(table, as_table(fleet.study.load_points), sources)
        self._names = pd.Index(network.names)
        tree = SupplyTree(table, network, self._names.get_indexer(pd.Index(fleet.infeeds)))
        self._position, self.parent, self.end = _depth_first(tree)
        self.count = len(self.parent)
        self.of_row: Indices = self._position[tree.nodes :]
        self.of_load: Indices = self._position[network.load]
        self.of_from_node: Indices = self._position[network.start]
        self.of_to_node: Indices = self._position[network.end]
        is_switch = among(table["type"], SWITCH_TYPES)
        self.of_fault: Indices = np.where(is_switch, self.parent[self.of_row], self.of_row)
        """By row. A switch cannot clear its own fault, which therefore counts above it."""

        speed = np.select([table["control"] == "automatic", table["control"] == "remote"], STEPS[1:3], MANUAL)
        switched = (tree.terminal_child >= 0) & (tree.terminal_switch != "")
        at, row = self._position[tree.terminal_child[switched]], tree.terminal_row[switched]
        self.switch_row: Indices = self.spread(at, row, -1)
        self.is_fuse: Flags = self.spread(at, tree.terminal_switch[switched] == "fuse", False)
        self.is_breaker: Flags = self.spread(at, tree.terminal_switch[switched] == "breaker", False)
        self.clears: Flags = self.is_fuse | self.is_breaker | (self.parent == 0)
        """A breaker, a fuse, or an infeed."""
        self.recloses: Flags = self.spread(at, table["recloses"][row], False) & self.is_breaker
        self.speed: Indices = np.where(self.is_fuse, MANUAL, self.spread(at, speed[row], _NO_SWITCH))
        self.is_line_fuse: Flags = self.is_fuse & (table["type"][self.switch_row] != "transformer")
        self.rating_mw: Floats = self.spread(
            self.of_row, np.fmax(table["rating_mva"], table["emergency_rating_mva"]), np.nan
        )

        looped = (tree.terminal_child < 0) & (self._position[tree.terminal_item] > 0)
        node, item = (self._position[ends[looped]] for ends in (tree.terminal_node, tree.terminal_item))
        self.way_near: Indices = np.concatenate([node, item])
        self.way_far: Indices = np.concatenate([item, node])
        self.way_row: Indices = np.tile(tree.terminal_row[looped], 2)
        self.way_is_open: Flags = table["normally_open"][self.way_row]
        self.way_speed: Indices = np.where(self.way_is_open, speed[self.way_row], AUTOMATIC)

    def of_nodes(self, names: Texts) -> Indices:
        """The vertex of each node."""
        numbers = self._names.get_indexer(pd.Index(names))
        return np.where(numbers < 0, 0, self._position[numbers])

    def spread(self, at: Indices, values: np.ndarray, other: object) -> np.ndarray:
        """By vertex, these values at these vertices and `other` elsewhere."""
        found = np.full(self.count, other, dtype=values.dtype)
        found[at] = values
        found[0] = other
        return found

    def gather(self, at: Indices, values: Floats | Flags) -> Floats:
        """By vertex, the sum of the values that lie on it."""
        return np.bincount(at, values * (at > 0), self.count).astype(float)

    def below(self, values: Floats | Flags) -> Floats:
        """By vertex, the sum over it and all that it feeds."""
        running = np.concatenate([[0.0], np.cumsum(values)])
        return np.asarray(running[self.end] - running[:-1])

    def below_within(self, values: Floats, heads: Flags) -> Floats:
        """The same, without passing any of the `heads` further down."""
        in_zone = np.bincount(self.nearest(heads), values, self.count) * heads
        return self.below(values - np.bincount(self.parent, in_zone, self.count))

    def above(self, values: Floats | Flags) -> Floats:
        """By vertex, the sum over it and all that feeds it."""
        return np.cumsum(values - np.bincount(self.end, values, self.count + 1)[:-1])

    def nearest(self, heads: Flags) -> Indices:
        """By vertex, the nearest of the `heads` on its way up, itself included; else 0."""
        found = np.where(heads, np.arange(self.count), self.parent)
        while not np.array_equal(further := found[found], found):
            found = further
        return found

    def least_above(self, values: Floats) -> Floats:
        """By vertex, the least value on its way up."""
        above = self.parent
        while above.any():
            values, above = np.fmin(values, values[above]), above[above]
        return values

    def most_below(self, at: Indices, values: np.ndarray, other: float) -> Floats:
        """By vertex, the largest of the values that lie on or below it; `other` if there is none."""
        order = np.argsort(at)
        bounds = np.searchsorted(at[order], np.column_stack([np.arange(self.count), self.end]))
        largest = np.maximum.reduceat(np.append(values[order], other).astype(float), bounds.ravel())[::2]
        return np.where(bounds[:, 0] < bounds[:, 1], largest, other)

    def in_series(self, devices: Flags) -> Floats:
        """By vertex, the most of these devices on any route through it."""
        depth, at = self.above(devices), np.flatnonzero(devices)
        return np.maximum(depth, self.most_below(at, depth[at], 0))

    @cached_property
    def clearing(self) -> Indices:
        """By vertex, the breaker or fuse that clears a fault on it."""
        return self.nearest(self.clears)


def _depth_first(tree: SupplyTree) -> tuple[Indices, Indices, Indices]:
    """The new number of each vertex of the tree; and by new number, the parent and the end of the range."""
    root, reached = tree.size, tree.order
    parent = np.append(np.where(tree.parent == np.arange(root), root, tree.parent), root)
    edges = (parent[reached].astype(np.int32), reached.astype(np.int32))
    graph = csr_array((np.ones(len(reached)), edges), shape=(root + 1, root + 1))
    order = depth_first_order(graph, root, return_predecessors=False)
    position = np.zeros(root + 1, np.int64)
    position[order] = np.arange(len(order))
    above = position[parent[order]]
    last = np.arange(len(order))
    np.maximum.at(last, above, np.arange(len(order)))  # The last child; its own last child; and so on.
    while not np.array_equal(further := last[last], last):
        last = further
    return position[:root], above, last + 1
