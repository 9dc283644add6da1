"""Guaranteed limits for a network too wide to be solved in one piece.

Narrow parts are eliminated exactly. The core that remains is covered by windows, each a cluster of nodes,
its surroundings and several routes to a source. A window is solved twice. With everything outside it taken
away, unavailability can only be too high. With each connected region outside it made one perfect node, it can
only be too low; this is the figure reported, and every cut that it counts is a real one.

A *hub* is a node with far more neighbours than the others, such as a feeder with transformers all over a
street mesh. It belongs to many windows, and none of them grows through it.
"""

from collections import deque
from collections.abc import Iterator, Sequence
from itertools import groupby, islice
from math import isqrt
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from gridrisk.base.arrays import Ints
from gridrisk.network.engine.ordering import find_order
from gridrisk.network.engine.plan import NOTHING, NOWHERE, OPTIMISTIC, PESSIMISTIC, SOURCE, Part, Plan
from gridrisk.network.graph import components

_EXACT_WIDTH = 4
_CLUSTER_NODES = 24
_SURROUNDED_NODES = 90
_ROUTES = 4
_LEAST_HUB_PARTS = 9
_ROUTE_NODES_IN_ALL = 300_000
_MOST_SEARCHED_NODES = 20_000
"""Each window searches the whole core, which is quadratic. In a larger core, windows see no routes."""


class _Bundle(NamedTuple):
    """Parts that lead from one hub to other nodes, `ends`; and their join with those nodes taken as one."""

    numbers: set[int]
    ends: list[int]
    joined: Part


class _Core:
    """The parts of the core, and a graph whose vertices are the parts, then the nodes, then the source."""

    def __init__(self, plan: Plan, parts: list[Part]) -> None:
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
        usual = np.median([len(numbers) for numbers in self.parts_at.values()] or 0)
        least = max(_LEAST_HUB_PARTS, 2 * usual)
        self.hubs = {node for node, numbers in self.parts_at.items() if len(numbers) >= least}
        self.bundles = {hub: list(self._bundle(plan, hub)) for hub in sorted(self.hubs)}

    def _bundle(self, plan: Plan, hub: int) -> Iterator[_Bundle]:
        """Join a hub's parts in bundles once, so that a window need not join all the far ones again."""
        ends = {
            number: sum(part.boundary) - hub
            for number in self.parts_at[hub]
            if len((part := self.parts[number]).boundary) == 2
            and not (part.fed or self.hubs >= {*part.boundary})
        }
        numbers, size, merged = list(ends), isqrt(len(ends)) + 1, plan.add_sure_node()
        for first in range(0, len(numbers), size):
            own = numbers[first : first + size]
            parts = [_renamed(self.parts[n]._replace(marked=False), {ends[n]: merged}) for n in own]
            joined = _renamed(plan.join_all(parts), {merged: ends[own[0]]})
            yield _Bundle(set(own), [ends[number] for number in own], joined)

    def without_hubs(self, nodes: Sequence[int]) -> Sequence[int]:
        """The nodes that are no hubs, or all if there is no other."""
        return [node for node in nodes if node not in self.hubs] or nodes

    def around(self, starts: Sequence[int]) -> Iterator[int]:
        """Nodes by their distance from `starts`."""
        seen, waiting, first = set(starts), deque(starts), self.without_hubs(starts)
        while waiting:
            yield (node := waiting.popleft())
            for number in self.parts_at[node] if node not in self.hubs or node in first else ():
                waiting.extend(new := [n for n in self.parts[number].boundary if n not in seen])
                seen.update(new)

    def routes(self, cluster: Sequence[int]) -> list[set[int]]:
        """The nodes of short routes to a source, which share as little as they can."""
        matrix, cost = self.matrix.copy(), np.ones(self.source + 1)
        starts = [self.vertex[node] for node in self.without_hubs(cluster)]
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

    def regions(self, window: set[int]) -> Ints:
        """By vertex, the connected region that it lies in once the window is taken away."""
        if not self.searched:
            return np.zeros(self.source + 1, np.int64)
        closed = np.zeros(self.source + 1, bool)
        closed[[self.vertex[node] for node in window]] = True
        return components(self.source + 1, self.arcs[~closed[self.arcs[:, 1]]])

    def parts_of(self, window: set[int], followed: set[int], region: Ints) -> list[Part]:
        """The parts that touch a window. A bundle stands for its parts if all lead to one region outside."""
        numbers, bundled = followed.union(*(self.parts_at[node] for node in window)), []
        for hub in sorted(window & self.hubs):
            for bundle in self.bundles[hub]:
                outside = window.isdisjoint(bundle.ends) and followed.isdisjoint(bundle.numbers)
                if outside and len({region[self.vertex[end]] for end in bundle.ends}) == 1:
                    numbers -= bundle.numbers
                    bundled.append(bundle.joined)
        return [
            self.parts[number]._replace(marked=number in followed) for number in sorted(numbers)
        ] + bundled

    def stand_ins(self, plan: Plan, outside: set[int], region: Ints) -> dict[int, int]:
        """For each node `outside`, the perfect node or the source that stands for its region."""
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
    core = _Core(plan, [plan.join_all(list(group)) for _, group in alike])
    waiting = {number for number, part in enumerate(core.parts) if part.marked}
    route_nodes = _ROUTE_NODES_IN_ALL * _CLUSTER_NODES // max(1, len(core.nodes))
    # A window about a hub is scattered, so it gets only what no other has followed.
    for seed in sorted(
        waiting, key=lambda number: (core.hubs.issuperset(core.parts[number].boundary), number)
    ):
        if seed in waiting and core.parts[seed].boundary:
            waiting -= _plan_window(plan, core, seed, waiting, widest, route_nodes)


def _plan_window(
    plan: Plan, core: _Core, seed: int, waiting: set[int], widest: int, route_nodes: int
) -> set[int]:
    """Plan the largest window about the part `seed` that is narrow enough. Returns the parts it follows."""
    start = core.parts[seed].boundary
    for cluster, window in _ever_smaller(core, start, route_nodes):
        inner = window.intersection(islice(core.around(cluster), _SURROUNDED_NODES // 2))
        near = {number for node in inner for number in core.parts_at[node]} & waiting
        followed = {seed} | {number for number in near if inner.issuperset(core.parts[number].boundary)}
        region = core.regions(window)
        parts = core.parts_of(window, followed, region)
        outside = {node for part in parts for node in part.boundary} - window
        views = [
            [_renamed(part, names) for part in parts]
            for names in (dict.fromkeys(outside, NOWHERE), core.stand_ins(plan, outside, region))
        ]
        order = find_order(views[1], widest, retry=False)
        if order.complete:
            break
    # The pessimistic view lacks only the stand-ins, so the same order is no wider there.
    orders = [node for node in order.nodes if node in window], order.nodes
    # The backward pass must meet the optimistic joins first, so they come last.
    for view, nodes, kind in zip(views, orders, (PESSIMISTIC, OPTIMISTIC), strict=True):
        for part in plan.eliminate(view, nodes, kind):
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
