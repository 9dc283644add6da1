"""Node elimination and nested matrices. Both treat routes that share elements as independent."""

import heapq
from collections.abc import Callable, Iterator, Sequence
from functools import cache

from gridrisk.network.classical.links import ABSENT, Budget, Link, Mesh, copied, eliminate
from gridrisk.problems import InputError, Problem

MOST_NESTED_NODES = 14
_MOST_PERMUTED_NODES = 6
_STEPS = 3_000_000


def eliminate_nodes(mesh: Mesh, start: int, end: int, order: Sequence[int] = ()) -> tuple[Link, list[int]]:
    """Remove every other node k by p_ij ← p_ij ∨ p_ik·p_kj. Returns the last link and the order used.

    The nodes of `order` go first. Of up to 6 more every order is tried, and the lowest reliability wins,
    since the method overstates it. Otherwise the node with fewest neighbours goes next.
    """
    mesh, budget = copied(mesh), Budget(_STEPS, "node-elimination")
    for node in order:
        budget.spend(len(mesh[node]) ** 2)
        eliminate(mesh, node)
    if len(mesh) - 2 <= _MOST_PERMUTED_NODES:
        link, rest = min(_all_orders(mesh, start, end), key=lambda found: (-found[0].q, found[0].p))
        return link, [*order, *rest]
    used = list(order)
    heap = sorted((len(links), node) for node, links in mesh.items())
    while heap:
        degree, node = heapq.heappop(heap)
        if node in mesh and node not in (start, end) and degree == len(mesh[node]):
            budget.spend(degree**2)
            used.append(node)
            for other in eliminate(mesh, node):
                heapq.heappush(heap, (len(mesh[other]), other))
    return mesh[start].get(end, ABSENT), used


def _all_orders(mesh: Mesh, start: int, end: int) -> Iterator[tuple[Link, list[int]]]:
    if len(mesh) == 2:
        yield mesh[start].get(end, ABSENT), []
    for node in sorted(mesh.keys() - {start, end}):
        smaller = copied(mesh)
        eliminate(smaller, node)
        for link, rest in _all_orders(smaller, start, end):
            yield link, [node, *rest]


def nested_matrices(mesh: Mesh) -> Callable[[int, int], Link]:
    """N(s, t, F) = p_st ∨ ⋁ p_sk·N(t, k, F − k) over the other nodes k in F. It is not symmetric."""
    if len(mesh) > MOST_NESTED_NODES:
        message = (
            f"nested matrices double their cost with every node and take at most {MOST_NESTED_NODES}; "
            f"this network has {len(mesh)}: use the exact method"
        )
        raise InputError(Problem("too-large", message))

    @cache
    def nested(start: int, end: int, free: int) -> Link:
        total = mesh[start].get(end, ABSENT)
        for node, link in mesh[start].items():
            if free >> node & 1:
                total = total.parallel(link.series(nested(end, node, free ^ (1 << node))))
        return total

    everything = (1 << len(mesh)) - 1
    return lambda start, end: nested(start, end, everything ^ (1 << start) ^ (1 << end))
