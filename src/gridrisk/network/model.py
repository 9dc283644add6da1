"""A network with the user's own names for nodes and elements."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gridrisk.base.arrays import Floats, Ints
from gridrisk.network.graph import Graph
from gridrisk.problems import InputError, Problem
from gridrisk.reading.text import did_you_mean, quote


@dataclass(frozen=True, eq=False)
class Network:
    """Nodes, and independent elements: first the edges, then the nodes that can fail.

    Both are sorted by name, so that nothing depends on the order of the input.
    """

    nodes: tuple[str, ...]
    elements: tuple[str, ...]
    edges: Ints
    failing_nodes: Ints
    p: Floats
    """By element, the probability of working. It is kept beside `q`, so that both have all their digits."""
    q: Floats
    failure_rate_per_year: Floats | None = None
    warnings: tuple[Problem, ...] = ()

    def graph(self, sources: Iterable[int] = ()) -> Graph:
        """The engine's model, with an event for each element."""
        events, count = np.arange(len(self.elements)), len(self.edges)
        on_nodes = np.column_stack([events[count:], self.failing_nodes])
        on_edges = np.column_stack([events[:count], events[:count]])
        return Graph(len(self.nodes), self.edges, np.array([*sources]), len(events), on_nodes, on_edges)

    def numbers(self, names: Iterable[object], role: str, least: int = 1) -> list[int]:
        """The numbers of at least `least` different nodes; `role` says what they are in a refusal."""
        texts = [names] if isinstance(names, str) else [str(name) for name in names]
        problems: list[Problem] = []
        for text, count in Counter(texts).items():
            if text not in self._number_of:
                hint = did_you_mean(text, self.nodes) if len(problems) < 10 else ""
                problems.append(Problem("unknown-node", f"{role} {quote(text)} is not a node{hint}"))
            elif count > 1:
                problems.append(Problem("repeated-node", f"{role} {quote(text)} is named twice"))
        if len(texts) < least:
            problems.append(Problem("too-few-nodes", f"name at least {least} {role}{'s' * (least > 1)}"))
        if problems:
            raise InputError(problems)
        return [self._number_of[text] for text in texts]

    @cached_property
    def _number_of(self) -> dict[str, int]:
        return {name: number for number, name in enumerate(self.nodes)}
