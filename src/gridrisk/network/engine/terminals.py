"""The engine applied to chosen terminals: how they fall into groups, or only whether all stay together."""

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from gridrisk.base.arrays import Flags, Floats, Ints
from gridrisk.network.engine.ordering import find_order
from gridrisk.network.engine.passes import find_chances, state_gradient
from gridrisk.network.engine.plan import EMPTY_TABLE, NEED_TABLE, SOURCE, Part, Plan
from gridrisk.network.engine.states import NEED
from gridrisk.network.engine.tape import Limits, Tape, record
from gridrisk.network.graph import Graph, reachable

MOST_TERMINALS = 6

Name = TypeVar("Name", bound=Hashable)
Kind = TypeVar("Kind")
Grouping = frozenset[frozenset[int]]
"""The connected groups of terminals, by their place in the list. A terminal that is out is in none."""


class Spread(NamedTuple):
    """The probability of each outcome, and the probability that was dropped and so belongs to none."""

    chances: Floats
    dropped: float


@dataclass(frozen=True, eq=False)
class Outcomes(Generic[Kind]):
    """A tape, and the outcome that each state of its last table stands for."""

    tape: Tape
    kinds: list[Kind]
    kind_of_state: Ints

    def spread(self, q: Floats, p: Floats) -> Spread:
        found = find_chances(self.tape, q, p, np.zeros(len(q)))
        last = found.chance[self.tape.state_starts[-2] :]
        chances = np.bincount(self.kind_of_state, last, len(self.kinds)).astype(np.float64)
        return Spread(chances, min(1.0, float(found.dropped[-2])))

    def gradient(self, q: Floats, p: Floats, chosen: Flags) -> Floats:
        """The derivative by each q of the probability of the chosen outcomes."""
        found = find_chances(self.tape, q, p, np.zeros(len(q)))
        start, inside = self.tape.state_starts[-2], chosen[self.kind_of_state]
        worth = np.zeros(len(found.chance))
        # The derivative of the rarer side has no large terms that cancel.
        worth[start:] = inside - float(found.chance[start:] @ inside > 0.5)
        return state_gradient(self.tape, found, worth)


def unite(groups: Iterable[frozenset[Name]]) -> frozenset[frozenset[Name]]:
    """The groups, with those that overlap made one."""
    united: list[frozenset[Name]] = []
    for group in groups:
        joined = group.union(*(other for other in united if other & group))
        united = [other for other in united if not other & group] + [joined]
    return frozenset(united)


def groupings(graph: Graph, terminals: Sequence[int], q: Floats, limits: Limits) -> Outcomes[Grouping] | None:
    """The terminals stay on the boundary to the end. None if the network is too wide."""
    plan = Plan(graph, reachable(graph, np.array(terminals)))
    order = find_order(plan.parts, limits.width, keep=terminals)
    if not order.complete:
        return None
    last = plan.join_all([*plan.eliminate(plan.parts, order.nodes), Part(EMPTY_TABLE, tuple(terminals))])
    tape, table = record(plan, q, limits)
    places = [terminals.index(node) for node in last.boundary]
    members = [
        frozenset(p for bit, p in enumerate(places) if word >> bit & 1) for word in range(1 << len(places))
    ]
    kinds: dict[Grouping, int] = {}
    kind_of_state = []
    for start, end in zip(table.starts[:-1], table.starts[1:], strict=True):
        out, *links = (members[word] for word in table.words[start:end])
        alone = [frozenset([place]) for place in places if place not in out]
        kind_of_state.append(kinds.setdefault(unite(links + alone), len(kinds)))
    return Outcomes(tape, list(kinds), np.array(kind_of_state, np.int64))


def togetherness(graph: Graph, terminals: Sequence[int], q: Floats, limits: Limits) -> Outcomes[bool] | None:
    """For any number of terminals: the first is a source that all need. None if the network is too wide."""
    plan = Plan(replace(graph, sources=np.array(terminals[:1])), reachable(graph, np.array(terminals)))
    parts = plan.parts + [Part(NEED_TABLE, (node,)) for node in terminals if plan.names[node] != SOURCE]
    order = find_order(parts, limits.width)
    if not order.complete:
        return None
    plan.join_all(plan.eliminate(parts, order.nodes))
    tape, table = record(plan, q, limits)
    return Outcomes(tape, [False, True], (table.words[table.starts[1:] - 1] != NEED).astype(np.int64))
