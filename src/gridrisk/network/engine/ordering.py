"""The order in which nodes are eliminated, chosen to keep boundaries narrow.

Nodes with one or two neighbours go first, which amounts to the radial, series and parallel reductions. The
rest follow by least fill-in. Where that leaves wide boundaries, sweeps across the network are tried too.
"""

import heapq
from collections import deque
from collections.abc import Collection, Iterable
from itertools import combinations
from typing import NamedTuple

from gridrisk.network.engine.plan import Part

Neighbours = dict[int, set[int]]

_NARROW = 8
_NODES_IN_TRIALS = 4000
_MOST_TRIALS = 12


class Order(NamedTuple):
    """Nodes in order, the width of the boundary that each leaves, and whether no node was too wide."""

    nodes: list[int]
    widths: list[int]
    complete: bool


def neighbours_of(parts: Iterable[Part]) -> Neighbours:
    """Nodes are neighbours when they are on the boundary of one part."""
    neighbours: Neighbours = {}
    for part in parts:
        for node in part.boundary:
            if node in neighbours:
                neighbours[node].update(part.boundary)
            elif node >= 0:
                neighbours[node] = set(part.boundary)
    for node, others in neighbours.items():
        others -= {node, -1, -2}
    return neighbours


def find_order(parts: Iterable[Part], widest: int, keep: Collection[int] = (), retry: bool = True) -> Order:
    """Order all nodes but `keep`, as far as that leaves no boundary of more than `widest` nodes."""
    neighbours = neighbours_of(parts)
    nodes, widths = _reduce(neighbours, keep, min(2, widest))
    best = _least_fill(_copy(neighbours), keep, widest, 0)
    if retry and best.complete and max(best.widths, default=0) > _NARROW:
        free = sorted(set(neighbours) - set(keep), key=lambda node: (len(neighbours[node]), node))
        for trial in range(min(_MOST_TRIALS, _NODES_IN_TRIALS // len(neighbours), len(free))):
            shuffled = _least_fill(_copy(neighbours), keep, widest, trial + 1)
            best = min(best, shuffled, _sweep(_copy(neighbours), keep, widest, free[trial]), key=_cost)
    return Order(nodes + best.nodes, widths + best.widths, best.complete)


def _cost(order: Order) -> tuple[bool, int]:
    return not order.complete, sum(width**7 for width in order.widths)


def _copy(neighbours: Neighbours) -> Neighbours:
    return {node: set(others) for node, others in neighbours.items()}


def _remove(neighbours: Neighbours, node: int) -> set[int]:
    """Eliminate a node: its neighbours, which are returned, become neighbours of each other."""
    others = neighbours.pop(node)
    for other in others:
        around = neighbours[other]
        around |= others
        around.discard(other)
        around.discard(node)
    return others


def _reduce(neighbours: Neighbours, keep: Collection[int], widest: int) -> tuple[list[int], list[int]]:
    nodes: list[int] = []
    widths: list[int] = []
    for width in range(min(1, widest), widest + 1):
        waiting = deque(sorted(neighbours))
        while waiting:
            node = waiting.popleft()
            if node in neighbours and len(neighbours[node]) <= width and node not in keep:
                others = _remove(neighbours, node)
                nodes.append(node)
                widths.append(len(others))
                waiting.extend(sorted(others))
    return nodes, widths


def _least_fill(neighbours: Neighbours, keep: Collection[int], widest: int, salt: int) -> Order:
    """Always take the node whose elimination makes fewest new neighbours; `salt` varies the ties."""

    def priority(node: int) -> tuple[int, int, int]:
        others = neighbours[node]
        known = sum([len(others & neighbours[other]) for other in others])
        return len(others) * (len(others) - 1) - known, hash((node, salt)), node

    def offer(nodes: Iterable[int]) -> None:
        for node in nodes:
            if node not in keep and len(neighbours[node]) <= widest:
                current[node] = priority(node)
                heapq.heappush(heap, current[node])
            else:
                current.pop(node, None)

    current: dict[int, tuple[int, int, int]] = {}
    heap: list[tuple[int, int, int]] = []
    nodes, widths = [], []
    offer(neighbours)
    while heap:
        entry = heapq.heappop(heap)
        node = entry[2]
        if current.get(node) != entry:
            continue
        del current[node]
        others = neighbours[node]
        for start, end in combinations(others, 2) if entry[0] else ():
            if end not in neighbours[start]:
                for witness in (neighbours[start] & neighbours[end]) - others:
                    if witness in current:
                        current[witness] = (current[witness][0] - 2, *current[witness][1:])
                        heapq.heappush(heap, current[witness])
        offer(_remove(neighbours, node))
        nodes.append(node)
        widths.append(len(others))
    return Order(nodes, widths, all(node in keep for node in neighbours))


def _sweep(neighbours: Neighbours, keep: Collection[int], widest: int, start: int) -> Order:
    """Grow one region from `start`, always by the node that widens it least; the oldest on a tie."""
    nodes: list[int] = []
    widths: list[int] = []
    age = {start: 0}
    while front := age or {node: 0 for node in neighbours if node not in keep}:
        node = min(front, key=lambda node: (len(neighbours[node]), front[node], node))
        if len(neighbours[node]) > widest:
            return Order(nodes, widths, False)
        others = _remove(neighbours, node)
        nodes.append(node)
        widths.append(len(others))
        age = {other: age.get(other, len(nodes)) for other in others if other not in keep}
    return Order(nodes, widths, True)
