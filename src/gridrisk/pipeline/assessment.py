"""A whole assessment, in memory: the one place that holds the order of the steps."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import pandas as pd

from gridrisk import supply
from gridrisk.pipeline import steps
from gridrisk.pipeline.digest import digest
from gridrisk.pipeline.network import Network
from gridrisk.pipeline.rates import Rates, assess_rates
from gridrisk.pipeline.runner import Runner
from gridrisk.problems import Problem
from gridrisk.risk.ranking import Rankings
from gridrisk.study import Study
from gridrisk.supply.capacity import Capacity, capacity_key
from gridrisk.supply.zones import Zones


@dataclass(frozen=True)
class Assessment:
    """A study with its failure rates, its supply analysis and its rankings."""

    study: Study
    rates: Rates
    network: Network
    supply: supply.SupplyResult
    rankings: Rankings

    @property
    def warnings(self) -> tuple[Problem, ...]:
        """Every distinct warning of every step."""
        return tuple(
            dict.fromkeys((*self.rates.warnings, *self.supply.warnings, *self.network.capacity.warnings))
        )


def assess(study: Study, runner: Runner | None = None) -> Assessment:
    """Assess a study. Nothing is written; assessments that share a runner share its cache."""
    runner = runner or Runner()
    rates = assess_rates(study, runner)
    structure, network_done = start_network(study, rates.equipment, runner)
    tables = (rates.equipment, study.load_points, study.sources, study.settings.supply)
    read = digest(tables, study.settings.capacity)
    booked = None if runner.cached(steps.SUPPLY, read) else runner.call(steps.FAILURES, structure, *tables)
    network = network_done()
    runner.cache.save_ahead()  # The structure is large, and the steps that follow leave a core idle.
    supplied = runner.call(
        steps.SUPPLY, booked, network.capacity.curtailments, network.capacity.same_as, key=read
    )
    return Assessment(
        study, rates, network, supplied, runner.call(steps.RANK, study, rates.equipment, supplied)
    )


def start_network(
    study: Study, equipment: pd.DataFrame, runner: Runner, like: Network | None = None
) -> tuple[supply.Structure, Callable[[], Network]]:
    """The structure of the study with that rated `equipment`, and a function that waits for the rest.

    Searches are taken over from `like`, or else from the network that the cache saw last.
    """
    key = supply.structure_key(equipment, study.load_points, study.sources, study.settings.supply)
    topology = digest(key)
    zones = runner.cached(steps.STRUCTURE, topology) or runner.call(steps.ZONES, key, equipment)
    capacity_done = _start_capacity(zones, topology, study, equipment, runner)
    if like is None:
        structure = runner.revise(steps.STRUCTURE, zones, key.cut_order, key=topology)
    else:
        structure = runner.call(steps.STRUCTURE, zones, key.cut_order, like.structure, key=topology)
    return structure, lambda: Network(topology, structure, *capacity_done())


def with_other_loads(network: Network, study: Study, equipment: pd.DataFrame, runner: Runner) -> Network:
    """The same zones and cuts, with the overloads that the study's loads and these ratings cause."""
    (capacity,) = _start_capacity(network.structure, network.topology, study, equipment, runner)()
    return replace(network, capacity=capacity)


def _start_capacity(
    zones: Zones, topology: str, study: Study, equipment: pd.DataFrame, runner: Runner
) -> Callable[[], list[Capacity]]:
    circuit = capacity_key(equipment, study.load_points, study.sources, study.settings.capacity)
    return runner.start(steps.CAPACITY, [(zones, *circuit)], [(topology, circuit)])
