"""Structural transformations, and decomposition about one element."""

import heapq
import math
from itertools import combinations, count
from typing import Any

import networkx as nx

from gridrisk.network.classical.links import (
    ABSENT,
    PERFECT,
    Budget,
    Link,
    Mesh,
    connect,
    copied,
    detach,
    reduce_exactly,
)

_STEPS = 10_000_000
_PIVOT_STEPS = 300_000
_CORNERS = ((0, 1, 2), (1, 2, 0), (2, 0, 1))


def transform(mesh: Mesh, start: int, end: int) -> Link:
    """Transform each block between the terminals on its own, so that single points of failure stay exact."""
    graph: Any = nx.from_dict_of_lists({node: list(links) for node, links in mesh.items()})
    if not nx.has_path(graph, start, end):
        return ABSENT
    place = {node: position for position, node in enumerate(nx.shortest_path(graph, start, end))}
    total, budget = PERFECT, Budget(_STEPS, "transformations")
    blocks: list[Any] = list(nx.biconnected_components(graph))
    for block in blocks:
        if len(passed := sorted(block & place.keys(), key=place.__getitem__)) > 1:
            own = {a: {b: link for b, link in mesh[a].items() if b in block} for a in sorted(block)}
            total = total.series(_transform_block(own, passed[0], passed[-1], budget))
    return total


def _transform_block(mesh: Mesh, start: int, end: int, budget: Budget) -> Link:
    """Reduce to one link by series and parallel steps, delta to star, and star to delta when stuck.

    A delta is turned where that puts one of its corners in series. Where no star has only three arms, the
    smallest becomes a mesh.
    """
    terminals = start, end
    reduce_exactly(mesh, terminals, mesh)
    while len(mesh) > 2:
        budget.spend(len(mesh))
        if delta := _useful_delta(mesh, terminals):
            changed = _delta_to_star(mesh, delta)
        else:
            node = min(mesh.keys() - terminals, key=lambda node: _star_rank(mesh[node], terminals))
            budget.spend(len(mesh[node]) ** 2)
            changed = _star_to_delta(mesh, node) if len(mesh[node]) == 3 else _star_to_mesh(mesh, node)
        reduce_exactly(mesh, terminals, changed)
    return mesh[start].get(end, ABSENT)


def _star_rank(links: dict[int, Link], terminals: tuple[int, int]) -> tuple[int, bool]:
    """Small stars first; those at a terminal late, since its own links make the likeliest cut."""
    return len(links), any(terminal in links for terminal in terminals)


def _useful_delta(mesh: Mesh, terminals: tuple[int, int]) -> list[int]:
    for node, links in mesh.items():
        if len(links) == 3 and node not in terminals:
            for a, b in combinations(links, 2):
                if b in mesh[a]:
                    return [node, a, b]
    return []


def _delta_to_star(mesh: Mesh, corners: list[int]) -> list[int]:
    """The star keeps the probability of connection of each two corners. Side `i` is opposite corner `i`."""
    sides = [mesh[corners[j]].pop(corners[k]) for _, j, k in _CORNERS]
    logs = [sides[i].parallel(sides[j].series(sides[k])).log_p for i, j, k in _CORNERS]
    centre = max(mesh) + 1
    mesh[centre] = {}
    for i, j, k in _CORNERS:
        del mesh[corners[k]][corners[j]]
        arm = min(0.0, (logs[j] + logs[k] - logs[i]) / 2)
        connect(mesh, centre, corners[i], Link(math.exp(arm), -math.expm1(arm)))
    return [*corners, centre]


def _star_to_delta(mesh: Mesh, centre: int) -> list[int]:
    """The inverse of `_delta_to_star`, found by damped iteration."""
    links = detach(mesh, centre)
    corners, arms = list(links), list(links.values())
    wanted = [arms[j].series(arms[k]).q for _, j, k in _CORNERS]
    q = [math.sqrt(each) for each in wanted]
    for _ in range(200):
        detours = [q[j] + (1 - q[j]) * q[k] for _, j, k in _CORNERS]
        q = [min(1.0, math.sqrt(q[i] * wanted[i] / detours[i])) if detours[i] else 1.0 for i in range(3)]
    for i, j, k in _CORNERS:
        connect(mesh, corners[j], corners[k], Link(1 - q[i], q[i]))
    return corners


def _star_to_mesh(mesh: Mesh, centre: int) -> list[int]:
    """For four arms or more: each corner's links together fail as often as its arm did, if they can."""
    logs = {node: math.log(max(link.q, 1e-300)) for node, link in detach(mesh, centre).items()}
    share = sum(logs.values()) / (len(logs) - 1)
    for a, b in combinations(logs, 2):
        log_q = min(0.0, (logs[a] + logs[b] - share) / (len(logs) - 2))
        connect(mesh, a, b, Link(-math.expm1(log_q), math.exp(log_q)))
    return list(logs)


def decompose(mesh: Mesh, start: int, end: int, pivots: int | None = None) -> tuple[Link, bool]:
    """R = p·R(element perfect) + q·R(element absent), for the element whose p is nearest 0.5.

    The most probable branch is split first, `pivots` times at most; by default, as often as a few seconds
    allow. Branches left over are finished by transformations. Returns the result and whether it is exact.
    """
    terminals, serial = (start, end), count()
    finished: list[tuple[float, Link]] = []
    branches: list[tuple[float, int, Mesh]] = []

    def add(weight: float, branch: Mesh) -> None:
        reduce_exactly(branch, terminals, branch)
        if len(branch) == 2 or not branch[start] or not branch[end]:
            finished.append((weight, branch[start].get(end, ABSENT)))
        elif weight > 0:
            heapq.heappush(branches, (-weight, next(serial), branch))

    add(1.0, copied(mesh))
    size = len(branches[0][2]) if branches else 1
    for _ in range(min(_PIVOT_STEPS // size**2, 5000) if pivots is None else pivots):
        if not branches:
            break
        negated, _, branch = heapq.heappop(branches)
        _, a, b = min((abs(link.p - 0.5), a, b) for a, links in branch.items() for b, link in links.items())
        link = branch[a].pop(b)
        del branch[b][a]
        if a in terminals and b in terminals:
            finished.append((-negated * link.p, PERFECT))
        else:
            add(-negated * link.p, _contracted(branch, *((b, a) if b in terminals else (a, b))))
        add(-negated * link.q, branch)
    finished += [(-negated, transform(branch, start, end)) for negated, _, branch in branches]
    p, q = (math.fsum(weight * link[side] for weight, link in finished) for side in range(2))
    return Link(p, q), not branches


def _contracted(mesh: Mesh, kept: int, merged: int) -> Mesh:
    mesh = copied(mesh)
    for other, link in detach(mesh, merged).items():
        connect(mesh, kept, other, link)
    return mesh
