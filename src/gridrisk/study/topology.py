"""The register as a graph of numbered nodes: what is joined to what, and what feeds what."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
import pandas as pd
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order, connected_components

from gridrisk.base.arrays import Flags
from gridrisk.study.table import Array, Table, among


class Topology:
    """Nodes are numbered in the order of their names, so nothing depends on the order of the rows.

    `start`, `end` and `third` give each item's nodes, and `load` and `source` the node of each of those.
    Number 0 is the empty name: no node, and never joined to one.
    """

    def __init__(self, equipment: Table, load_points: Table, sources: Table) -> None:
        columns = [equipment[end] for end in ("from_node", "to_node", "third_node")]
        columns += [load_points["node"], sources["node"]]
        codes, names = pd.factorize(np.concatenate([np.array([""], dtype=object), *columns]))
        listed = names.tolist()
        order = np.array(sorted(range(len(listed)), key=listed.__getitem__), dtype=np.int64)
        self.names: Array = np.asarray(names, dtype=object)[order]
        numbers = np.argsort(order)[codes[1:]]
        self.start, self.end, self.third, self.load, self.source = np.split(
            numbers, np.cumsum([len(column) for column in columns])[:-1]
        )
        self.closed: Flags = ~equipment["normally_open"]
        self.can_island: Flags = sources["can_island"].astype(bool)
        self.is_line = among(equipment["type"], ["line", "cable"])

    def groups(self, joining: Flags) -> Array:
        """For each node, the number of the group that these items join it to."""
        labels: Array = connected_components(self._graph(joining), directed=False)[1][:-1]
        return labels

    def tree(self, joining: Flags, roots: Array) -> tuple[Array, Array]:
        """The nodes reached from the roots, nearest first, and the node before each (itself, if none)."""
        count = len(self.names)
        order, before = breadth_first_order(
            self._graph(joining, roots[roots > 0].tolist()), count, directed=True
        )
        before = before[:-1]
        return order[1:], np.where((before < 0) | (before == count), np.arange(count), before)

    def depths(self, roots: Array) -> Array:
        """For each node, its place in the order in which closed items reach it; last if they do not."""
        order, _ = self.tree(self.closed, roots)
        depth = np.full(len(self.names), len(self.names))
        depth[order] = np.arange(len(order))
        return depth

    @cached_property
    def feeding(self) -> tuple[Array, Array]:
        """The tree from the sources that can feed an island, with every normally open item open."""
        return self.tree(self.closed, self.source[self.can_island])

    @cached_property
    def touches(self) -> Array:
        """For each node, the number of items on it."""
        ends = np.concatenate([self.start, self.end[self.end != self.start], self.third])
        return np.bincount(ends[ends > 0], minlength=len(self.names))

    def marked(self, *nodes: Array) -> Flags:
        """For each node, whether it is among these."""
        marks = np.zeros(len(self.names), dtype=bool)
        marks[np.concatenate(nodes)] = True
        marks[0] = False
        return marks

    def _graph(self, joining: Flags, roots: Sequence[int] = ()) -> csr_array:
        """Both directions of each join, and one more node that leads to the roots."""
        count = len(self.names)
        near = np.concatenate([self.start[joining]] * 2)
        far = np.concatenate([self.end[joining], self.third[joining]])
        real = (near > 0) & (far > 0)
        tails = np.concatenate([near[real], far[real], np.full(len(roots), count)]).astype(np.int32)
        heads = np.concatenate([far[real], near[real], np.array(roots)]).astype(np.int32)
        return csr_array((np.ones(len(tails)), (tails, heads)), shape=(count + 1, count + 1))
