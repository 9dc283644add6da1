"""The network in its normal state as a tree that grows from the infeeds."""

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order, connected_components

from gridrisk.base.arrays import Flags, Indices
from gridrisk.study.columns import SWITCH_TYPES
from gridrisk.study.table import Table, among, empty_texts
from gridrisk.study.topology import Topology


class SupplyTree:
    """Its vertices are the nodes and then the items. A terminal joins an item to one of its nodes.

    In a mesh, a vertex hangs on the infeed that is fewest steps away. What is dead in normal operation
    hangs on the open point that would feed it. A root, and a vertex that nothing reaches, is its own parent.
    """

    def __init__(self, equipment: Table, network: Topology, infeeds: Indices) -> None:
        self.nodes = len(network.names)
        self.size = self.nodes + len(network.start)
        ends = np.stack(
            [network.start, np.where(network.end == network.start, 0, network.end), network.third]
        )
        side, row = np.nonzero(ends)
        self.terminal_row: Indices = row
        self.terminal_node: Indices = ends[side, row]
        self.terminal_item: Indices = self.nodes + row

        named = np.stack([equipment["from_switch"], equipment["to_switch"], empty_texts(ends.shape[1])])
        open_at = named != ""  # A branch is open at the switch that it names, or at its second.
        open_at[0] &= ~open_at[1]
        open_at[:, ~open_at.any(axis=0)] = True
        is_open = open_at[side, row] & equipment["normally_open"][row]
        self.order, self.parent = self._grow(is_open, infeeds, network.start)
        """`order` lists the vertices that are reached, each after its parent."""

        feeds_item = self.parent[self.terminal_item] == self.terminal_node
        feeds_node = self.parent[self.terminal_node] == self.terminal_item
        self.terminal_child: Indices = np.select(
            [feeds_item, feeds_node], [self.terminal_item, self.terminal_node], -1
        )
        """The vertex that is fed through the terminal; -1 where the terminal closes a loop."""
        self._conducts = ~is_open | feeds_item | feeds_node

        switch = np.where((named == "") & equipment["has_breakers"], "breaker", named)[side, row]
        own_switch = among(equipment["type"], SWITCH_TYPES)[row] & ~feeds_node
        self.terminal_switch = np.where(is_open, "", np.where(own_switch, equipment["type"][row], switch))
        """The type of the closed switch at the terminal. An item that is a switch acts at its supply side."""

    def nearest_above(self, marked: Flags) -> Indices:
        """For each vertex, the nearest marked one on its way to the root, itself included; else the root."""
        above = np.where(marked, np.arange(self.size), self.parent)
        while not np.array_equal(further := above[above], above):
            above = further
        return above

    def split_at(self, cut: Flags) -> Indices:
        """For each vertex, the number of the piece that it lies in when these terminals are cut."""
        kept = self._conducts & ~cut
        graph = self._graph(self.terminal_node[kept], self.terminal_item[kept])
        pieces: Indices = connected_components(graph, directed=False)[1][: self.size]
        return pieces

    def _grow(self, is_open: Flags, infeeds: Indices, from_nodes: Indices) -> tuple[Indices, Indices]:
        fed, fed_from = self._search(~is_open, infeeds)
        reached, reached_from = self._search(np.ones(len(is_open), dtype=bool), fed)
        parent = np.arange(self.size)
        parent[reached] = reached_from
        beside = np.isin(from_nodes, fed)  # An open point between two fed nodes hangs on its from node.
        parent[self.nodes :][beside] = from_nodes[beside]
        parent[fed] = fed_from
        return np.concatenate([fed, reached[len(fed) :]]), parent

    def _search(self, usable: Flags, roots: Indices) -> tuple[Indices, Indices]:
        """The vertices reached from the roots, nearest first, and the parent of each."""
        nodes, items = self.terminal_node[usable], self.terminal_item[usable]
        tails = np.concatenate([nodes, items, np.full(len(roots), self.size)])
        order, before = breadth_first_order(
            self._graph(tails, np.concatenate([items, nodes, roots])), self.size
        )
        order = order[1:]
        return order, np.where(before[order] == self.size, order, before[order])

    def _graph(self, tails: Indices, heads: Indices) -> csr_array:
        """With one more vertex, from which a search starts."""
        links = (tails.astype(np.int32), heads.astype(np.int32))
        return csr_array((np.ones(len(tails)), links), shape=(self.size + 1, self.size + 1))
