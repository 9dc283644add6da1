"""Series and parallel arithmetic on a simple graph, which all the classical methods share."""

import math
from collections.abc import Collection, Iterable
from itertools import combinations
from typing import NamedTuple

from gridrisk.network.model import Network
from gridrisk.problems import InputError, Problem


class Link(NamedTuple):
    """The probabilities of working and of failure. Both are carried, so that the smaller keeps its digits."""

    p: float
    q: float

    def series(self, other: "Link") -> "Link":
        return Link(self.p * other.p, self.q + self.p * other.q)

    def parallel(self, other: "Link") -> "Link":
        return Link(self.p + self.q * other.p, self.q * other.q)

    @property
    def log_p(self) -> float:
        return math.log1p(-self.q) if self.q < 0.5 else math.log(max(self.p, 1e-300))


ABSENT, PERFECT = Link(0.0, 1.0), Link(1.0, 0.0)
Mesh = dict[int, dict[int, Link]]
"""For each node, its link to each neighbour."""


class Budget:
    """Counts a method's steps, and refuses the network once they are too many."""

    def __init__(self, steps: int, method: str) -> None:
        self.steps, self.method = steps, method

    def spend(self, steps: int) -> None:
        self.steps -= steps
        if self.steps < 0:
            message = f"the network is too large for the method {self.method}; use the exact method"
            raise InputError(Problem("too-large", message))


def links_of(network: Network) -> list[tuple[int, int, Link]]:
    """The ends and the link of every edge that can conduct between two nodes."""
    rows = zip(network.edges.tolist(), network.p.tolist(), network.q.tolist(), strict=False)
    return [(a, b, Link(p, q)) for (a, b), p, q in rows if a != b and p > 0]


def mesh_of(network: Network) -> Mesh:
    """The network with its parallel edges merged."""
    mesh: Mesh = {node: {} for node in range(len(network.nodes))}
    for a, b, link in links_of(network):
        connect(mesh, a, b, link)
    return mesh


def copied(mesh: Mesh) -> Mesh:
    return {node: dict(links) for node, links in mesh.items()}


def connect(mesh: Mesh, a: int, b: int, link: Link) -> None:
    """Add a link, in parallel with any that is there."""
    if a != b and link.p > 0:
        mesh[a][b] = mesh[b][a] = mesh[a].get(b, ABSENT).parallel(link)


def detach(mesh: Mesh, node: int) -> dict[int, Link]:
    """Take a node away, and return its links."""
    links = mesh.pop(node)
    for other in links:
        del mesh[other][node]
    return links


def eliminate(mesh: Mesh, node: int) -> list[int]:
    """Replace a node by a link between each two neighbours, which are returned. Exact for up to two."""
    links = detach(mesh, node)
    for a, b in combinations(links, 2):
        connect(mesh, a, b, links[a].series(links[b]))
    return list(links)


def reduce_exactly(mesh: Mesh, terminals: Collection[int], changed: Iterable[int]) -> None:
    """Remove dead ends and links in series, beginning at the nodes that have changed."""
    waiting = list(changed)
    while waiting:
        node = waiting.pop()
        if node in mesh and node not in terminals and len(mesh[node]) <= 2:
            waiting += eliminate(mesh, node)
