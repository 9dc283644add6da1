"""Minimal cuts of a named network, as lists of elements."""

import heapq
from collections.abc import Iterable, Sequence
from itertools import combinations
from math import prod
from typing import NamedTuple

import numpy as np

from gridrisk.network.graph import reachable
from gridrisk.network.minimal_cuts.cuts import find_cuts
from gridrisk.network.model import Network

_MOST_GROUP_CUTS = 2_000_000
_Choice = tuple[tuple[int, ...], tuple[int, ...], int, list[int]]
"""A cut of groups, the place picked in each, the last one that was moved on, and the elements so picked."""


class Cut(NamedTuple):
    """Elements, and the probability that all of them have failed."""

    elements: tuple[str, ...]
    probability: float


class CutList(NamedTuple):
    """The most probable cuts, by order and then by falling probability, and what the list leaves out."""

    cuts: list[Cut]
    unlisted_count: int
    unlisted_probability: float
    """The sum of the probabilities of the cuts that are not listed."""


def terminal_cuts(
    network: Network, terminals: Iterable[object], max_order: int = 3, most: int = 100_000
) -> CutList:
    """The minimal sets of up to `max_order` elements whose failure separates the terminals.

    Terminals that are apart even when everything works have none.
    """
    numbers = network.numbers(terminals, "terminal", least=2)
    graph = network.graph(numbers[:1])
    found = find_cuts(graph, max_order, numbers, _MOST_GROUP_CUTS)
    if not reachable(graph, graph.sources)[numbers].all():
        return CutList([], 0, 0.0)
    cuts = _unpadded(found.groups.tolist())
    known = set(cuts)
    # A cut that is minimal for one terminal may hold a smaller one for another.
    minimal = [
        cut
        for cut in cuts
        if not any(known.intersection(combinations(cut, size)) for size in range(1, len(cut)))
    ]
    return _expand(network, found.group_of_event.tolist(), minimal, most)


def source_cuts(
    network: Network, sources: Iterable[object], max_order: int = 3, most: int = 100_000
) -> CutList:
    """The sets of up to `max_order` elements that are a minimal cut between the sources and some node."""
    found = find_cuts(network.graph(network.numbers(sources, "source")), max_order, None, _MOST_GROUP_CUTS)
    return _expand(network, found.group_of_event.tolist(), _unpadded(found.groups.tolist()), most)


def _unpadded(rows: Iterable[Sequence[int]]) -> list[tuple[int, ...]]:
    return [tuple(group for group in row if group >= 0) for row in rows]


def _expand(network: Network, group_of: Sequence[int], cuts: Sequence[tuple[int, ...]], most: int) -> CutList:
    """Choose an element from each group of each cut, the most probable choices first."""
    q = network.q.tolist()
    members: dict[int, list[int]] = {}
    for element in np.argsort(-network.q, kind="stable").tolist():
        members.setdefault(group_of[element], []).append(element)

    def entry(cut: tuple[int, ...], picks: tuple[int, ...], moved: int) -> tuple[float, _Choice]:
        chosen = [members[group][pick] for group, pick in zip(cut, picks, strict=True)]
        return -prod(q[element] for element in chosen), (cut, picks, moved, chosen)

    heap = [entry(cut, (0,) * len(cut), 0) for cut in cuts]
    heapq.heapify(heap)
    listed: list[Cut] = []
    while heap and len(listed) < most:
        negated, (cut, picks, moved, chosen) = heapq.heappop(heap)
        listed.append(Cut(tuple(network.elements[element] for element in sorted(chosen)), abs(negated)))
        for place in range(moved, len(cut)):
            if picks[place] + 1 < len(members[cut[place]]):
                heapq.heappush(
                    heap, entry(cut, (*picks[:place], picks[place] + 1, *picks[place + 1 :]), place)
                )
    listed.sort(key=lambda cut: (len(cut.elements), -cut.probability, cut.elements))
    if not heap:
        return CutList(listed, 0, 0.0)
    sums = {group: sum(q[element] for element in own) for group, own in members.items()}
    count = sum(prod(len(members[group]) for group in cut) for cut in cuts)
    weight = sum(prod(sums[group] for group in cut) for cut in cuts)
    return CutList(listed, count - len(listed), max(0.0, weight - sum(cut.probability for cut in listed)))
