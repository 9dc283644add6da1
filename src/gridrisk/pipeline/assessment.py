"""A whole assessment, in memory: the one place that holds the order of the steps."""

from dataclasses import dataclass

import pandas as pd

from gridrisk import supply
from gridrisk.pipeline import steps
from gridrisk.pipeline.rates import Rates, assess_rates
from gridrisk.pipeline.runner import Runner
from gridrisk.problems import Problem
from gridrisk.risk.ranking import Rankings
from gridrisk.study import Study


@dataclass(frozen=True)
class Network:
    """What the supply analysis knows of a network before any rate is applied."""

    structure: supply.Structure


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
        return tuple(dict.fromkeys((*self.rates.warnings, *self.supply.warnings)))


def assess(study: Study, runner: Runner | None = None) -> Assessment:
    """Assess a study. Nothing is written; assessments that share a runner share its cache."""
    runner = runner or Runner()
    rates = assess_rates(study, runner)
    network = analyse_network(study, rates.equipment, runner)
    tables = (rates.equipment, study.load_points, study.sources)
    supplied = runner.call(steps.SUPPLY, network.structure, *tables, study.settings.supply)
    return Assessment(
        study, rates, network, supplied, runner.call(steps.RANK, study, rates.equipment, supplied)
    )


def analyse_network(study: Study, equipment: pd.DataFrame, runner: Runner) -> Network:
    """Zones, cuts and overloads of the study's network, with `equipment` as its rated equipment."""
    arguments = (equipment, study.load_points, study.sources, study.settings.supply)
    return Network(runner.call(steps.STRUCTURE, *arguments, key=supply.structure_key(*arguments)))
