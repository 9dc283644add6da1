"""The bounds of Esary and Proschan: minimal paths in parallel, and minimal cuts in series.

Sets of nodes are bits of an integer. Neither search enters a branch that holds no result.
"""

from collections.abc import Iterator
from functools import reduce

from gridrisk.network.classical.links import ABSENT, PERFECT, Budget, Link

Edges = list[tuple[int, int, Link]]

_STEPS = 5_000_000


def path_and_cut_bounds(edges: Edges, start: int, end: int) -> tuple[Link, Link]:
    """The lower bound of reliability, from all minimal cuts, and the upper, from all minimal paths."""
    search = _Search(edges, start, end)
    if not search.reach(end, 0) >> start & 1:
        return ABSENT, ABSENT
    return reduce(Link.series, search.cuts(), PERFECT), reduce(Link.parallel, search.paths(), ABSENT)


class _Search:
    def __init__(self, edges: Edges, start: int, end: int) -> None:
        self.edges, self.start, self.end = edges, start, end
        self.budget = Budget(_STEPS, "paths-cuts")
        self.arcs: dict[int, list[tuple[int, Link]]] = {start: [], end: []}
        for a, b, link in edges:
            self.arcs.setdefault(a, []).append((b, link))
            self.arcs.setdefault(b, []).append((a, link))

    def reach(self, node: int, barred: int) -> int:
        """The nodes that can be reached without entering the barred ones."""
        seen, found = barred | 1 << node, [node]
        for each in found:
            for other, _ in self.arcs[each]:
                if not seen >> other & 1:
                    seen |= 1 << other
                    found.append(other)
        self.budget.spend(len(found) * (1 + len(self.arcs) // 500))
        return seen & ~barred

    def paths(self) -> Iterator[Link]:
        """Each minimal path, as its elements in series."""
        waiting = [(self.start, 1 << self.start, PERFECT)]
        while waiting:
            node, visited, path = waiting.pop()
            if node == self.end:
                yield path
                continue
            useful = self.reach(self.end, visited)
            self.budget.spend(len(self.arcs[node]))
            waiting += [
                (n, visited | 1 << n, path.series(link)) for n, link in self.arcs[node] if useful >> n & 1
            ]

    def cuts(self) -> Iterator[Link]:
        """Each minimal cut, as its elements in parallel: the edges between two connected sides."""
        whole = self.reach(self.end, 0)
        waiting = [(1 << self.start, 1 << self.end)]
        while waiting:
            near, held_far = waiting.pop()
            far = self.reach(self.end, near)
            if held_far & ~far:
                continue
            self.budget.spend(len(self.edges) // 4)
            across = [edge for edge in self.edges if (far >> edge[0] ^ far >> edge[1]) & 1]
            yield reduce(Link.parallel, (link for _, _, link in across), ABSENT)
            for node in sorted({a if far >> a & 1 else b for a, b, _ in across}):
                if not held_far >> node & 1:
                    waiting.append((whole & ~far | 1 << node, held_far))
                    held_far |= 1 << node
