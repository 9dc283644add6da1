"""Exact answers for a named network: supply from sources, and the connection of terminals."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from gridrisk.base.arrays import Floats
from gridrisk.network.engine.structure import build_structure
from gridrisk.network.engine.tape import Limits
from gridrisk.network.engine.terminals import MOST_TERMINALS, groupings, togetherness
from gridrisk.network.model import Network
from gridrisk.network.npoles import npole_of


@dataclass(frozen=True, eq=False)
class Availability:
    """The supply of every node."""

    nodes: pd.DataFrame
    """By node: `unavailability`; `error_bound`, by how much more the truth can be; and `frequency_per_year`
    if every element has a failure rate."""
    birnbaum: "pd.Series[float]"
    """By element, the derivative of the sum of all unavailabilities by its q."""
    error_bound: float
    """The largest bound of any node."""


@dataclass(frozen=True, eq=False)
class Connection:
    """Whether all terminals are connected. Each probability is within `error_bound` of the truth."""

    reliability: float
    unreliability: float
    error_bound: float
    partitions: dict[str, float]
    """Empty for more than 6 terminals, or for more than 2 in a network that is solved in windows."""
    birnbaum: "pd.Series[float]"
    """By element, the derivative of the unreliability by its q."""


def assess_sources(network: Network, sources: Iterable[object], limits: Limits | None = None) -> Availability:
    """Every node's probability of reaching none of the sources, and every element's importance."""
    structure = build_structure(network.graph(network.numbers(sources, "source")), network.q, limits)
    found = structure.evaluate(network.q, network.failure_rate_per_year)
    columns = {"unavailability": found.unavailability, "error_bound": found.bound}
    if network.failure_rate_per_year is not None:
        columns["frequency_per_year"] = found.frequency
    nodes = pd.DataFrame(columns, index=pd.Index(network.nodes, name="node"))
    return Availability(nodes, _by_element(network, found.importance[0]), float(found.bound.max()))


def assess_terminals(
    network: Network, terminals: Iterable[object], limits: Limits | None = None
) -> Connection:
    """The probability that two or more terminals all work and are connected."""
    numbers = network.numbers(terminals, "terminal", least=2)
    limits = limits or Limits()
    solve = _by_groupings if len(numbers) <= MOST_TERMINALS else _by_togetherness
    return solve(network, numbers, limits) or _by_windows(network, numbers, limits)


def _by_groupings(network: Network, numbers: Sequence[int], limits: Limits) -> Connection | None:
    outcomes = groupings(network.graph(), numbers, network.q, limits)
    if outcomes is None:
        return None
    npole = npole_of(network, numbers, outcomes)
    partitions = npole.partitions
    together, *apart = partitions.values()
    reliability, unreliability = _from_smaller(together, sum(apart), npole.error_bound)
    partitions[next(iter(partitions))] = reliability
    whole = frozenset([frozenset(range(len(numbers)))])
    slope = outcomes.gradient(
        network.q, network.p, np.array([kind != whole for kind in outcomes.kinds], bool)
    )
    return Connection(reliability, unreliability, npole.error_bound, partitions, _by_element(network, slope))


def _by_togetherness(network: Network, numbers: Sequence[int], limits: Limits) -> Connection | None:
    outcomes = togetherness(network.graph(), numbers, network.q, limits)
    if outcomes is None:
        return None
    (apart, together), dropped = outcomes.spread(network.q, network.p)
    slope = outcomes.gradient(network.q, network.p, np.array([True, False]))
    return Connection(*_from_smaller(together, apart, dropped), dropped, {}, _by_element(network, slope))


def _by_windows(network: Network, numbers: Sequence[int], limits: Limits) -> Connection:
    """Feed the first terminal: unreliability lies between the worst of the others' figures and their sum."""
    structure = build_structure(network.graph(numbers[:1]), network.q, limits)
    others = np.array(numbers[1:])
    found = structure.evaluate(network.q)
    worst = others[found.unavailability[others].argmax()]
    lower = float(found.unavailability[worst])
    bound = min(
        1 - lower, float(found.bound[others].sum() + found.unavailability[others[others != worst]].sum())
    )
    slope = structure.evaluate(network.q, weights=np.arange(len(network.nodes)) == worst).importance[0]
    names = [network.nodes[number] for number in numbers]
    partitions = {",".join(names): 1 - lower, "|".join(names): lower} if len(names) == 2 else {}
    return Connection(1 - lower, lower, bound, partitions, _by_element(network, slope))


def _from_smaller(together: float, apart: float, dropped: float) -> tuple[float, float]:
    """Reliability and unreliability. The smaller has more digits, so the larger is taken from it."""
    if apart <= together + dropped:
        return 1 - float(apart), float(apart)
    return float(together), 1 - float(together)


def _by_element(network: Network, slope: Floats) -> "pd.Series[float]":
    return pd.Series(slope.clip(0), index=pd.Index(network.elements, name="id"), name="birnbaum")
