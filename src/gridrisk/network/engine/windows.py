"""Guaranteed limits for a network too wide to be solved in one piece.

Narrow parts are eliminated exactly. The core that remains is covered by windows, each a cluster of nodes,
its surroundings and several routes to a source. A window is solved twice. With everything outside it taken
away, unavailability can only be too high. With each connected region outside it made one perfect node, it can
only be too low; this is the figure reported, and every cut that it counts is a real one.
"""

from collections import deque
from collections.abc import Iterator, Sequence
from itertools import groupby, islice

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from gridrisk.network.engine.ordering import find_order
from gridrisk.network.engine.plan import NOTHING, NOWHERE, OPTIMISTIC, PESSIMISTIC, SOURCE, Part, Plan
from gridrisk.network.graph import components

_EXACT_WIDTH = 4
_CLUSTER_NODES = 24
_SURROUNDED_NODES = 90
_ROUTES = 4
_ROUTE_NODES_IN_ALL = 300_000
_MOST_SEARCHED_NODES = 20_000
"""Each window searches the whole core, which is quadratic. In a larger core, windows see no routes."""


class _Core:
    """The parts of the core, and a graph whose vertices are the parts, then the nodes, then the source."""

    def __init__(self, parts: list[Part]) -> None:
        self.parts = parts
        self.parts_at: dict[int, list[int]] = {}
        for number, part in enumerate(parts):
            for node in part.boundary:
                self.parts_at.setdefault(node, []).append(number)
        self.nodes = list(self.parts_at)
        self.vertex = {node: len(parts) + number for number, node in enumerate(self.nodes)}
        self.source = len(parts) + len(self.nodes)
        self.searched = len(self.nodes) <= _MOST_SEARCHED_NODES
        arcs = [(number, self.vertex[node]) for node, numbers in self.parts_at.items() for number in numbers]
        arcs += [(number, self.source) for number, part in enumerate(parts) if part.fed]
        self.arcs = np.array(arcs, np.int64).reshape(-1, 2)
        starts, ends = np.vstack([self.arcs, self.arcs[:, ::-1]]).T.astype(np.int32)
        self.matrix = csr_array((np.ones(len(starts)), (starts, ends)), (self.source + 1, self.source + 1))

    def around(self, starts: Sequence[int]) -> Iterator[int]:
        """Nodes by their distance from `starts`."""
        seen, waiting = set(starts), deque(starts)
        while waiting:
            yield (node := waiting.popleft())
            for number in self.parts_at[node]:
                waiting.extend(new := [n for n in self.parts[number].boundary if n not in seen])
                seen.update(new)

    def routes(self, cluster: Sequence[int]) -> list[set[int]]:
        """The nodes of short routes to a source, which share as little as they can."""
        matrix, cost = self.matrix.copy(), np.ones(self.source + 1)
        starts = [self.vertex[node] for node in cluster]
        routes: list[set[int]] = []
        for _ in range(_ROUTES if self.searched else 0):
            matrix.data = cost[matrix.indices]
            before = dijkstra(matrix, indices=starts, min_only=True, return_predecessors=True)[1]
            routes.append(set())
            vertex = before[self.source]
            while vertex >= 0:
                cost[vertex] += self.source
                if vertex < len(self.parts):
                    routes[-1].update(self.parts[vertex].boundary)
                vertex = before[vertex]
        return routes

    def regions(self, plan: Plan, window: set[int], outside: set[int]) -> dict[int, int]:
        """For each node `outside`, the perfect node or the source that stands for its region."""
        if not self.searched:
            return dict.fromkeys(outside, SOURCE)
        closed = np.zeros(self.source + 1, bool)
        closed[[self.vertex[node] for node in window]] = True
        region = components(self.source + 1, self.arcs[~closed[self.arcs[:, 1]]])
        names = {region[self.source]: SOURCE}
        for node in sorted(outside):
            if region[self.vertex[node]] not in names:
                names[region[self.vertex[node]]] = plan.add_sure_node()
        return {node: names[region[self.vertex[node]]] for node in outside}


def plan_windows(plan: Plan, parts: list[Part], widest: int) -> None:
    """Plan a calculation in which every mark is followed through exactly one window."""
    rest = plan.eliminate(parts, find_order(parts, min(widest, _EXACT_WIDTH)).nodes)
    rest.sort(key=lambda part: part.boundary)
    alike = groupby(rest, lambda part: part.boundary)
    core = _Core([plan.join_all(list(group)) for _, group in alike])
    waiting = {number for number, part in enumerate(core.parts) if part.marked}
    route_nodes = _ROUTE_NODES_IN_ALL * _CLUSTER_NODES // max(1, len(core.nodes))
    for seed in sorted(waiting):
        if seed in waiting and core.parts[seed].boundary:
            waiting -= _plan_window(plan, core, seed, waiting, widest, route_nodes)


def _plan_window(
    plan: Plan, core: _Core, seed: int, waiting: set[int], widest: int, route_nodes: int
) -> set[int]:
    """Plan the largest window about the part `seed` that is narrow enough. Returns the parts it follows."""
    start = core.parts[seed].boundary
    for cluster, window in _ever_smaller(core, start, route_nodes):
        near = {number for node in cluster for number in core.parts_at[node]} & waiting
        inner = window.intersection(islice(core.around(cluster), _SURROUNDED_NODES // 2))
        followed = {seed} | {number for number in near if inner.issuperset(core.parts[number].boundary)}
        numbers = sorted({seed}.union(*(core.parts_at[node] for node in window)))
        parts = [core.parts[number]._replace(marked=number in followed) for number in numbers]
        outside = {node for part in parts for node in part.boundary} - window
        views = [
            [_renamed(part, names) for part in parts]
            for names in (dict.fromkeys(outside, NOWHERE), core.regions(plan, window, outside))
        ]
        orders = [find_order(view, widest, retry=False) for view in views]
        if all(order.complete for order in orders):
            break
    # The backward pass must meet the optimistic joins first, so they come last.
    for view, order, kind in zip(views, orders, (PESSIMISTIC, OPTIMISTIC), strict=True):
        for part in plan.eliminate(view, order.nodes, kind):
            plan.join(part, NOTHING, kind)
    return followed


def _ever_smaller(
    core: _Core, start: Sequence[int], route_nodes: int
) -> Iterator[tuple[list[int], set[int]]]:
    """Clusters with their windows, down to the empty window, which is never too wide."""
    for shrink in (1, 2, 4, 8):
        cluster = list(islice(core.around(start), max(len(start), _CLUSTER_NODES // shrink)))
        window = set(islice(core.around(cluster), _SURROUNDED_NODES // shrink))
        for route in core.routes(cluster)[: max(1, 2 * _ROUTES // shrink)]:
            if len(window | route) <= _SURROUNDED_NODES + route_nodes:
                window |= route
        yield cluster, window
    yield [], set(start)
    yield [], set()


def _renamed(part: Part, names: dict[int, int]) -> Part:
    return part._replace(boundary=tuple(names.get(node, node) for node in part.boundary))
