"""The radial ways to feed an area, reached from one another by branch exchange.

A way is the set of edges that are not in their normal position: ties that are closed and switches that are
opened. An exchange closes one edge, and opens another on the loop that this makes. If that other one is a
tie, the area has moved to a new tie; if not, it has been split between two.
"""

from collections import Counter
from collections.abc import Iterator
from typing import TypeAlias

import numpy as np

from gridrisk.base.arrays import Floats, Ints
from gridrisk.supply.capacity.contingencies.dispatch import TOLERANCE_MW
from gridrisk.supply.capacity.power_flow.grid import Grid, State
from gridrisk.supply.capacity.restoration.area import DEAD, IDLE, ISLAND, SELF_SUPPLIED, SUPPLIED, Area
from gridrisk.supply.capacity.restoration.forest import Forest, grow_forest, on_loops, path_between
from gridrisk.supply.capacity.restoration.switchgear import Switchgear

Way: TypeAlias = frozenset[int]

_GRID = 0  # The node that stands for all that is supplied. Any other part of one node is 1 + its number.
_MOST_SPLITS = 8  # On a loop with more switches, only the most promising are tried.


class Exchanges:
    """The graph of an area: the nodes of its dead parts and islands, and the ties that lead out of them.

    It numbers its own nodes, and lists its edges in the grid's order. `load_mw` is by node of the grid.
    """

    def __init__(
        self, grid: Grid, load_mw: Floats, switchgear: Switchgear, state: State, area: Area, step: int
    ) -> None:
        self._grid, self._state, self._area, self._interlocks = grid, state, area, switchgear.interlocks
        in_service = np.ones(len(grid.low), bool)
        in_service[state.removed] = False
        ties = switchgear.ties[in_service[switchgear.ties] & (switchgear.speed[switchgear.ties] <= step)]
        ties, parts = self._within_reach(ties)
        self._held = np.zeros(len(area.kind), bool)
        self._held[parts] = (area.kind[parts] == ISLAND) | (area.kind[parts] == DEAD)
        inside = self._held[area.part]
        self._nodes = np.flatnonzero(inside)
        self._load_mw = np.append(np.zeros(1 + len(area.kind)), load_mw[self._nodes])

        wires = np.flatnonzero(inside[grid.low] & in_service)
        wires = wires[grid.open_points[wires] == 0]
        self._edges = np.append(wires, ties)
        ends = np.column_stack([grid.low[self._edges], grid.high[self._edges]])
        self._ends, self._is_wire = self._own_nodes(ends), np.arange(len(ends)) < len(wires)
        self._is_switch = self._is_wire & (switchgear.speed[self._edges] <= step)
        if len(wires) > len(self._nodes) - self._held.sum():  # Opening a closed loop would split nothing.
            self._is_switch &= ~on_loops(self._ends, self._is_wire, len(self._load_mw))

        self._ties = dict(zip(ties.tolist(), self._ends[len(wires) :].tolist(), strict=True))
        self._part_of_tie = dict(zip(self._ties, self._part_nodes(ends[len(wires) :]).tolist(), strict=True))
        self._fixed = [edge for edge in state.closed.tolist() if edge not in self._ties]
        self._idle = set((1 + parts[area.kind[parts] == IDLE]).tolist())
        sources = grid.source_node[grid.can_island]
        local = self._own_nodes(sources[inside[sources]])
        self._roots = np.concatenate([[_GRID], 1 + parts[area.kind[parts] == SELF_SUPPLIED], local])
        self.ties = frozenset(self._ties)
        """All that could feed the area."""
        self.peak_mw = float(self._load_mw.sum())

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

    def around(self, way: Way, overload_mw: float) -> Iterator[list[Way]]:
        """The ways one exchange away from an overloaded one: those that split nothing more, then the rest."""
        forest, whole, loops = self._forest(way), [], {}
        open_edges = [tie for tie in self._ties if tie not in way] + self.opened(way)
        for edge, (one, two) in zip(open_edges, self._ends[self._places(open_edges)].tolist(), strict=True):
            if forest.root[one] < 0 or forest.root[two] < 0:
                continue
            if forest.root[one] != forest.root[two]:  # It joins an island to another source.
                whole.append(way ^ {edge})
            else:
                loop = loops[edge] = path_between(forest, one, two)
                whole += [way ^ {edge, other} for other in self._edges[loop[~self._is_wire[loop]]].tolist()]
        yield list(filter(self._allowed, whole))

        splits = []
        for edge, loop in loops.items():
            switches = loop[self._is_switch[loop]]
            chosen = _promising(self._edges[switches], forest.beyond_mw[switches], overload_mw)
            splits += [way ^ {edge, other} for other in chosen]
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
        return sorted(way - self.ties)

    def _in_use(self, way: Way) -> list[int]:
        """The ties of a way, without those that end in an idle part and lead no further."""
        ties = sorted(way & self.ties)
        while self._idle:
            touching = Counter(node for tie in ties for node in self._ties[tie] if node in self._idle)
            needed = [tie for tie in ties if all(touching[node] != 1 for node in self._ties[tie])]
            if len(needed) == len(ties):
                break
            ties = needed
        return ties

    def can_replace(self, other: Way, way: Way) -> bool:
        """Whether another area's way feeds what `way` does, from one root and with as many edges: no loop."""
        opened = self.opened(other)
        if len(self._roots) > 1 or len(other) - 2 * len(opened) != len(way) - 2 * len(self.opened(way)):
            return False
        places = self._places(opened).clip(max=len(self._edges) - 1)
        if self._edges[places].tolist() != opened or not self._is_switch[places].all():
            return False
        return self._allowed(other) and np.array_equal(self._forest(other).root, self._forest(way).root)

    def _allowed(self, way: Way) -> bool:
        """Whether at most one open point of each interlock group is closed."""
        if not self._interlocks:
            return True
        closed = {*self._fixed, *self._in_use(way)}
        groups = [group for tie in closed for group in self._interlocks.get(tie, ())]
        return len(groups) == len(set(groups))

    def _forest(self, way: Way) -> Forest:
        """How a way connects the nodes to the sources."""
        closed = self._is_wire.copy()
        closed[self._places(list(way))] ^= True
        return grow_forest(self._ends, closed, self._roots, self._load_mw)

    def _places(self, edges: list[int]) -> Ints:
        """Where these edges of the grid stand among the area's."""
        return np.asarray(self._edges.searchsorted(edges))

    def _within_reach(self, ties: Ints) -> tuple[Ints, Ints]:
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
                return ties[near], parts
            reached[beyond] = True

    def _own_nodes(self, nodes: Ints) -> Ints:
        """This graph's numbers for nodes of the grid."""
        own = 1 + len(self._area.kind) + self._nodes.searchsorted(nodes)
        return np.where(self._held[self._area.part[nodes]], own, self._part_nodes(nodes))

    def _part_nodes(self, nodes: Ints) -> Ints:
        """The same with every part as one node."""
        part = self._area.part[nodes]
        return np.where(self._area.kind[part] == SUPPLIED, _GRID, 1 + part)


def _promising(switches: Ints, beyond_mw: Floats, overload_mw: float) -> list[int]:
    """Opening a switch moves the load beyond it to the other supply.

    Of many, those are kept that move about as much as the overload, and two evenly spaced ones.
    """
    order, count = np.lexsort([switches, beyond_mw]), len(switches)
    if count > _MOST_SPLITS:
        enough = int((beyond_mw < overload_mw - TOLERANCE_MW).sum())
        order = order[[at for at in (enough, enough - 1, count // 3, 2 * count // 3) if 0 <= at < count]]
    return list(switches[order].tolist())
