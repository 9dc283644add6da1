"""A whole assessment, in memory: the one place that holds the order of the steps."""

from dataclasses import dataclass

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
from gridrisk.supply.capacity import capacity_key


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
    network = analyse_network(study, rates.equipment, runner)
    read = (rates.equipment, study.load_points, study.sources, study.settings.supply, study.settings.capacity)
    supplied = runner.call(steps.SUPPLY, network, study, rates.equipment, key=read)
    return Assessment(
        study, rates, network, supplied, runner.call(steps.RANK, study, rates.equipment, supplied)
    )


def analyse_network(
    study: Study, equipment: pd.DataFrame, runner: Runner, like: Network | None = None
) -> Network:
    """Zones, cuts and overloads of the study's network, with `equipment` as its rated equipment.

    Searches are taken over from `like`, or else from the network that the cache saw last.
    """
    tables = (equipment, study.load_points, study.sources)
    topology = digest(supply.structure_key(*tables, study.settings.supply))
    if like is None:
        structure = runner.revise(steps.STRUCTURE, *tables, study.settings.supply, key=topology)
    else:
        structure = runner.call(steps.STRUCTURE, *tables, study.settings.supply, like.structure, key=topology)
    circuit = capacity_key(*tables, study.settings.capacity)
    return Network(structure, runner.call(steps.CAPACITY, structure, *circuit, key=(topology, circuit)))
