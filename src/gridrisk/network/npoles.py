"""n-poles: a network reduced to the probabilities of the ways in which it connects its terminals."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from math import isclose, prod
from typing import NamedTuple

import numpy as np
import pandas as pd

from gridrisk.base.arrays import Flags, Floats
from gridrisk.network.engine.tape import Limits
from gridrisk.network.engine.terminals import MOST_TERMINALS, Grouping, Outcomes, groupings, unite
from gridrisk.network.model import Network
from gridrisk.problems import InputError, Problem
from gridrisk.reading.text import quote

Groups = frozenset[frozenset[str]]

_PAIR_WORK = 300_000_000
_LEAST_CANDIDATES, _MOST_CANDIDATES = 5, 500


@dataclass(frozen=True, eq=False)
class NPole:
    """What a network looks like from its terminals."""

    terminals: tuple[str, ...]
    states: Mapping[Groups, float]
    """The probability of each set of connected groups. A terminal that has failed is in no group."""
    terminal_q: Mapping[str, float]
    """The probability that each terminal has itself failed."""
    error_bound: float
    """The probability that was dropped. No state's is too high, and together they lack this much."""

    @property
    def partitions(self) -> dict[str, float]:
        """The probability of every partition, named like `A,B|C`. A failed terminal stands alone."""
        found = {partition_name(groups, self.terminals): 0.0 for groups in _partitions(self.terminals)}
        for groups, chance in self.states.items():
            found[partition_name(groups, self.terminals)] += chance
        return found


class Influence(NamedTuple):
    """What moves the probability P of one partition, by falling size of `effect`."""

    elements: pd.DataFrame
    """`id`; `derivative`, ∂P/∂q; `effect`, q × derivative: what P would lose if the element never failed."""
    pairs: pd.DataFrame
    """`first`, `second`; `derivative`, ∂²P/∂q∂q; `effect`, the product of that and both q."""


def partition_name(groups: Iterable[frozenset[str]], terminals: Sequence[str]) -> str:
    """Members and groups in the order of the terminals; a terminal in no group stands alone."""
    group_of = {name: group for group in groups for name in group}
    members: dict[frozenset[str], list[str]] = {}
    for name in terminals:
        members.setdefault(group_of.get(name, frozenset([name])), []).append(name)
    return "|".join(",".join(group) for group in members.values())


def _partitions(names: Sequence[str]) -> Iterator[list[frozenset[str]]]:
    if not names:
        yield []
        return
    for groups in _partitions(names[:-1]):
        for position, group in enumerate(groups):
            yield [*groups[:position], group | {names[-1]}, *groups[position + 1 :]]
        yield [*groups, frozenset(names[-1:])]


def reduce_to_npole(network: Network, terminals: Iterable[object], limits: Limits | None = None) -> NPole:
    """The n-pole of a network with 2 to 6 terminals."""
    numbers, outcomes = _solve(network, terminals, limits)
    return npole_of(network, numbers, outcomes)


def npole_of(network: Network, numbers: Sequence[int], outcomes: Outcomes[Grouping]) -> NPole:
    """The n-pole with the network's own probabilities and names."""
    names = tuple(network.nodes[number] for number in numbers)
    spread = outcomes.spread(network.q, network.p)
    states = dict(zip((_named(kind, names) for kind in outcomes.kinds), spread.chances.tolist(), strict=True))
    own = dict(zip(network.failing_nodes.tolist(), network.q[len(network.edges) :].tolist(), strict=True))
    return NPole(names, states, {network.nodes[n]: own.get(n, 0.0) for n in numbers}, spread.dropped)


def _named(grouping: Grouping, names: Sequence[str]) -> Groups:
    return frozenset(frozenset(names[place] for place in group) for group in grouping)


def _solve(
    network: Network, terminals: Iterable[object], limits: Limits | None
) -> tuple[list[int], Outcomes[Grouping]]:
    numbers = network.numbers(terminals, "terminal", least=2)
    _check_count(len(numbers))
    outcomes = groupings(network.graph(), numbers, network.q, limits or Limits())
    if outcomes is None:
        raise InputError(Problem("too-wide", "the network is too densely meshed to be reduced to an n-pole"))
    return numbers, outcomes


def _check_count(count: int) -> None:
    if not 2 <= count <= MOST_TERMINALS:
        raise InputError(
            Problem("terminal-count", f"an n-pole has 2 to {MOST_TERMINALS} terminals, not {count}")
        )


def compose(first: NPole, second: NPole, terminals: Iterable[object]) -> NPole:
    """The n-pole of two that share only terminals, as seen from those named.

    A shared terminal that can fail must have the same probability in both; it is applied once.
    """
    kept = tuple(dict.fromkeys(str(name) for name in terminals))
    terminal_q = {**first.terminal_q, **second.terminal_q}
    shared = [name for name in first.terminals if name in second.terminals]
    _check_count(len(kept))
    faults = [f"{quote(name)} is a terminal of neither n-pole" for name in kept if name not in terminal_q]
    faults += [
        f"the shared terminal {quote(name)} must have the same probability in both n-poles"
        for name in shared
        if not isclose(first.terminal_q[name], second.terminal_q[name], rel_tol=1e-9)
    ]
    if faults:
        raise InputError(Problem("composition", fault) for fault in faults)
    states: dict[Groups, float] = defaultdict(float)
    others = _by_failed(second, shared)
    for failed, own in _by_failed(first, shared).items():
        condition = prod(terminal_q[name] if name in failed else 1 - terminal_q[name] for name in shared)
        for groups, chance in own if condition else ():
            for other_groups, other_chance in others.get(failed, ()):
                seen = frozenset(group.intersection(kept) for group in unite([*groups, *other_groups]))
                states[seen - {frozenset()}] += chance / condition * other_chance
    bound = min(1.0, first.error_bound + second.error_bound)
    return NPole(kept, dict(states), {name: terminal_q[name] for name in kept}, bound)


def _by_failed(npole: NPole, shared: Sequence[str]) -> dict[frozenset[str], list[tuple[Groups, float]]]:
    found = defaultdict(list)
    for groups, chance in npole.states.items():
        found[frozenset(shared).difference(*groups)].append((groups, chance))
    return found


def find_influence(
    network: Network, terminals: Iterable[object], partition: str, limits: Limits | None = None
) -> Influence:
    """The elements and pairs that most influence the probability of a partition, named like `A,B|C`.

    Pairs are exact differences of the gradient with one element down and up. In a large network that element
    is one of the most influential: up to 500, and fewer as the work for each grows.
    """
    numbers, outcomes = _solve(network, terminals, limits)
    names = [network.nodes[number] for number in numbers]
    wanted = _parse(partition, names)
    chosen = np.array([partition_name(_named(kind, names), names) == wanted for kind in outcomes.kinds], bool)
    ids, q = np.array(network.elements, object), network.q
    slope = outcomes.gradient(q, network.p, chosen)
    elements = _ranked(pd.DataFrame({"id": ids, "derivative": slope, "effect": q * slope}), len(ids))
    count = int(np.clip(_PAIR_WORK // (len(outcomes.tape.targets) + 1), _LEAST_CANDIDATES, _MOST_CANDIDATES))
    later = np.ones(len(ids), bool)
    pairs = []
    for element in elements.index[:count]:
        later[element] = False
        mixed = _mixed_derivative(network, outcomes, chosen, element)[later]
        columns = {"first": ids[element], "second": ids[later], "derivative": mixed}
        pairs.append(_ranked(pd.DataFrame({**columns, "effect": q[element] * q[later] * mixed}), 1000))
    heaviest = _ranked(pd.concat([each for each in pairs if len(each)] or pairs), 1000)
    return Influence(elements.reset_index(drop=True), heaviest.reset_index(drop=True))


def _parse(partition: str, names: Sequence[str]) -> str:
    """The standard name of a partition that was typed in any order."""
    if partition in {partition_name(groups, names) for groups in _partitions(names)}:
        return partition
    groups = [[name.strip() for name in group.split(",")] for group in partition.split("|")]
    if sorted(name for group in groups for name in group) != sorted(names):
        example = partition_name([frozenset(names[:-1])], names)
        message = f"the partition {quote(partition)} must name each terminal once, like {quote(example)}"
        raise InputError(Problem("bad-partition", message))
    return partition_name(map(frozenset, groups), names)


def _mixed_derivative(network: Network, outcomes: Outcomes[Grouping], chosen: Flags, element: int) -> Floats:
    slopes = []
    for down in (1.0, 0.0):
        q, p = network.q.copy(), network.p.copy()
        q[element], p[element] = down, 1 - down
        slopes.append(outcomes.gradient(q, p, chosen))
    return slopes[0] - slopes[1]


def _ranked(table: pd.DataFrame, count: int) -> pd.DataFrame:
    return table.iloc[np.lexsort((-table["derivative"].abs(), -table["effect"].abs()))[:count]]
