"""The radial ways to feed an area, reached from one another by branch exchange.

A way is the set of edges that are not in their normal position: ties that are closed and switches that are
opened. An exchange closes one edge, and opens another on the loop that this makes. If that other one is a
tie, the area has moved to a new tie; if not, it has been split between two.
"""

from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from typing import Any, TypeAlias

import networkx as nx
import numpy as np

from gridrisk.base.arrays import Ints
from gridrisk.supply.capacity.contingencies.dispatch import TOLERANCE_MW
from gridrisk.supply.capacity.power_flow.grid import Grid, State
from gridrisk.supply.capacity.restoration.area import DEAD, IDLE, ISLAND, SELF_SUPPLIED, SUPPLIED, Area
from gridrisk.supply.capacity.restoration.switchgear import Switchgear

Way: TypeAlias = frozenset[int]
_Tree: TypeAlias = dict[int, tuple[int, int, int, int]]
"""By node: its root, its depth, its parent and the edge to that."""

_GRID = -1  # The node that stands for all that is supplied. Any other part of one node is -2 - its number.
_MOST_SPLITS = 8  # On a loop with more switches, only the most promising are tried.


class Exchanges:
    """The graph of an area: the nodes of its dead parts and islands, and the ties that lead out of them."""

    def __init__(self, grid: Grid, switchgear: Switchgear, state: State, area: Area, step: int) -> None:
        self._grid, self._state, self._area, self._interlocks = grid, state, area, switchgear.interlocks
        in_service = np.ones(len(grid.low), bool)
        in_service[state.removed] = False
        ties = switchgear.ties[in_service[switchgear.ties] & (switchgear.speed[switchgear.ties] <= step)]
        ties, parts = self._within_reach(ties)
        self._ties = self._ends(ties)
        self._fixed = [edge for edge in state.closed.tolist() if edge not in self._ties]
        self._idle = {-2 - part for part in parts if area.kind[part] == IDLE}
        self._part_of_tie = dict(zip(self._ties, self._end_parts(ties), strict=True))

        held = np.zeros(len(area.kind), bool)
        held[[part for part in parts if area.kind[part] in (ISLAND, DEAD)]] = True
        wires = np.flatnonzero(held[area.part][grid.low] & in_service & (grid.open_points == 0))
        self._wires = self._ends(wires)
        self._switches = set(wires[switchgear.speed[wires] <= step].tolist())
        nodes = np.flatnonzero(held[area.part])
        cells_mw = np.bincount(grid.cell_root, grid.cell_mw, len(grid.peak_mw))
        self._load_mw = dict(
            zip(nodes.tolist(), (grid.peak_mw[nodes] - cells_mw[nodes]).tolist(), strict=True)
        )
        if len(wires) > len(nodes) - held.sum():  # Opening one side of a closed loop would split nothing.
            graph: nx.MultiGraph[int] = nx.MultiGraph(list(self._wires.values()))
            pairs: Iterable[Any] = nx.bridges(graph)
            bridges = {frozenset(ends) for ends in pairs}
            self._switches = {edge for edge in self._switches if frozenset(self._wires[edge]) in bridges}
        sources = grid.source_node[grid.can_island]
        self._roots = [_GRID, *(-2 - part for part in parts if area.kind[part] == SELF_SUPPLIED)]
        self._roots += sources[area.kind[area.part[sources]] == ISLAND].tolist()

    def start(self) -> Way:
        """The state's own ties, without any that close a loop. Each idle part hangs on one more."""
        leader: dict[int, int] = {}

        def find(part: int) -> int:
            while part in leader:
                part = leader[part]
            return part

        closed, way = set(self._state.closed.tolist()), set()
        for tie in sorted(self._ties, key=lambda tie: tie not in closed):
            one, two = sorted(map(find, self._part_of_tie[tie]), key=self._idle.__contains__)
            if one != two and (tie in closed or two in self._idle):
                leader[two] = one
                way.add(tie)
        return frozenset(way)

    @property
    def ties(self) -> frozenset[int]:
        """All that could feed the area."""
        return frozenset(self._ties)

    def around(self, way: Way, overload_mw: float, likely: Way | None) -> Iterator[list[Way]]:
        """The ways one exchange away from an overloaded one: those that split nothing more, then the rest.

        The `likely` way of a similar area comes before the splits, if it is one of this area too.
        """
        tree, whole, loops = self._tree(way), [], {}
        open_edges = {tie: ends for tie, ends in self._ties.items() if tie not in way}
        open_edges |= {edge: self._wires[edge] for edge in sorted(way) if edge in self._wires}
        for edge, (one, two) in open_edges.items():
            if one not in tree or two not in tree:
                continue
            if tree[one][0] != tree[two][0]:  # It joins an island to another source.
                whole.append(way ^ {edge})
            else:
                loops[edge] = _path(tree, one, two)
                whole += [way ^ {edge, other} for other in loops[edge] if other in self._ties]
        if likely is not None and self._feeds_the_same(likely, way, tree):
            whole.append(likely)
        yield list(filter(self._allowed, whole))

        beyond_mw, splits = self._beyond_mw(tree), []
        for edge, loop in loops.items():
            switches = sorted((beyond_mw[other], other) for other in loop if other in self._switches)
            splits += [way ^ {edge, other} for other in _promising(switches, overload_mw)]
        yield list(filter(self._allowed, splits))

    def state_of(self, way: Way) -> State:
        """The state that the power flow solves."""
        closed = self._fixed.copy()
        for tie in self._in_use(way):
            closed += [tie] * self._grid.open_points[tie]
        removed = np.array([*self._state.removed.tolist(), *self.opened(way)], np.int64)
        return State(removed, np.array(closed, np.int64), self._state.lost, self._state.cells)

    def opened(self, way: Way) -> list[int]:
        """The edges at which the area is split."""
        return sorted(way & self._switches)

    def _in_use(self, way: Way) -> list[int]:
        """The ties of a way, without those that end in an idle part and lead no further."""
        ties = sorted(edge for edge in way if edge in self._ties)
        while self._idle:
            touching = Counter(node for tie in ties for node in self._ties[tie] if node in self._idle)
            needed = [tie for tie in ties if all(touching[node] != 1 for node in self._ties[tie])]
            if len(needed) == len(ties):
                break
            ties = needed
        return ties

    def _beyond_mw(self, tree: _Tree) -> dict[int, float]:
        """By edge of a tree, the peak load beyond it."""
        load_mw, beyond_mw = defaultdict(float, self._load_mw), {}
        for node, (_, _, parent, edge) in reversed(tree.items()):
            beyond_mw[edge] = load_mw[node]
            load_mw[parent] += load_mw[node]
        return beyond_mw

    def _feeds_the_same(self, other: Way, way: Way, tree: _Tree) -> bool:
        """Whether it reaches the nodes of `way` from one root with as many edges, and so with no loop."""
        if len(self._roots) > 1 or not all(edge in self._ties or edge in self._switches for edge in other):
            return False
        closings = [len(own) - 2 * len(own & self._switches) for own in (way, other)]
        return closings[0] == closings[1] and self._tree(other).keys() == tree.keys()

    def _allowed(self, way: Way) -> bool:
        """Whether at most one open point of each interlock group is closed."""
        if not self._interlocks:
            return True
        closed = {*self._fixed, *self._in_use(way)}
        groups = [group for tie in closed for group in self._interlocks.get(tie, ())]
        return len(groups) == len(set(groups))

    def _tree(self, way: Way) -> _Tree:
        """The nodes that a way connects to a source."""
        beside = defaultdict(list)
        for edges, closed in ((self._wires, False), (self._ties, True)):
            for edge, (one, two) in edges.items():
                if (edge in way) == closed:
                    beside[one].append((two, edge))
                    beside[two].append((one, edge))
        tree: _Tree = {}
        for root in self._roots:
            queue = [] if root in tree else [root]
            tree.setdefault(root, (root, 0, root, -1))
            for node in queue:
                for far, edge in beside[node]:
                    if far not in tree:
                        tree[far] = (root, tree[node][1] + 1, node, edge)
                        queue.append(far)
        return tree

    def _within_reach(self, ties: Ints) -> tuple[Ints, list[int]]:
        """The ties that lead from the dead parts and islands, also through idle parts; and their parts."""
        kind = self._area.kind
        ends = self._area.part[np.column_stack([self._grid.low[ties], self._grid.high[ties]])]
        reached = (kind == ISLAND) | (kind == DEAD)
        outer = (ends[:, 0] != ends[:, 1]) | ~self._area.meshed[ends[:, 0]]
        while True:
            near = reached[ends].any(axis=1) & outer
            parts = np.unique(ends[near])
            beyond = parts[(kind[parts] == IDLE) & ~reached[parts]]
            if not len(beyond):
                return ties[near], parts.tolist()
            reached[beyond] = True

    def _ends(self, edges: Ints) -> dict[int, tuple[int, int]]:
        """By edge, its ends in this graph."""
        ends = np.array([self._grid.low[edges], self._grid.high[edges]])
        part = self._area.part[ends]
        kind = self._area.kind[part]
        ends = np.where((kind == ISLAND) | (kind == DEAD), ends, np.where(kind == SUPPLIED, _GRID, -2 - part))
        return dict(zip(edges.tolist(), zip(*ends.tolist(), strict=True), strict=True))

    def _end_parts(self, edges: Ints) -> list[list[int]]:
        """The same with every part as one node."""
        part = self._area.part[np.column_stack([self._grid.low[edges], self._grid.high[edges]])]
        return list(np.where(self._area.kind[part] == SUPPLIED, _GRID, -2 - part).tolist())


def _promising(switches: list[tuple[float, int]], overload_mw: float) -> list[int]:
    """The switches come sorted by the load beyond them. Opening one moves that load to the other supply.

    Of many, those are kept that move about as much as the overload, and two evenly spaced ones.
    """
    count = len(switches)
    enough = bisect_left(switches, (overload_mw - TOLERANCE_MW, 0))
    places = range(count) if count <= _MOST_SPLITS else (enough, enough - 1, count // 3, 2 * count // 3)
    return [switches[place][1] for place in places if 0 <= place < count]


def _path(tree: _Tree, one: int, two: int) -> list[int]:
    """The edges between two nodes of one tree."""
    edges = []
    while one != two:
        if tree[one][1] < tree[two][1]:
            one, two = two, one
        _, _, one, edge = tree[one]
        edges.append(edge)
    return edges
