"""The stages from a study to its rankings, in order, without Prefect."""

from dataclasses import dataclass

import pandas as pd

from gridrisk.base.background import in_background
from gridrisk.base.tables import stacked
from gridrisk.pipeline.network import Network
from gridrisk.pipeline.runner import Runner
from gridrisk.pipeline.stages import failure_rates, ingest, reliability, risk, weak_spots
from gridrisk.pipeline.stages.failure_rates import Rates
from gridrisk.problems import Problem
from gridrisk.risk.ranking import Rankings
from gridrisk.risk.rates import RatedEquipment
from gridrisk.study import Study
from gridrisk.supply import SupplyResult


@dataclass(frozen=True)
class Assessment:
    """A study with its failure rates, its supply analysis and its rankings."""

    study: Study
    rates: Rates
    network: Network
    supply: SupplyResult
    rankings: Rankings

    @property
    def warnings(self) -> tuple[Problem, ...]:
        """Every distinct warning of every stage."""
        return tuple(
            dict.fromkeys((*self.rates.warnings, *self.supply.warnings, *self.network.capacity.warnings))
        )

    @property
    def repair_hours(self) -> "pd.Series[float]":
        """By the id of each asset and source. An asset goes before a source of the same id."""
        tables = (self.rates.equipment, self.study.sources)
        both = stacked([table[["id", "repair_hours"]] for table in tables])
        return both.drop_duplicates("id").set_index("id")["repair_hours"]


def assess(study: Study, runner: Runner | None = None) -> Assessment:
    """Assess a study. Nothing is written; assessments that share a runner share its cache."""
    if runner and runner.known and runner.known.study is study:
        return runner.known
    with (runner or Runner()).active():
        rates = _failure_rates(study)
        zones = weak_spots.find_zones(study, rates)
        capacity = in_background(lambda: reliability.check_capacity(study, rates, zones))
        network = Network(zones.topology, weak_spots.find_minimal_cuts(zones), capacity())
        supply = reliability.assess_supply(study, rates, network)
        return Assessment(study, rates, network, supply, risk.rank_risks(study, rates, supply))


def effective_rates(study: Study) -> RatedEquipment:
    """The study's equipment with `register_rate_per_year`, the multipliers and the rates that a run uses."""
    return _failure_rates(study).equipment


def _failure_rates(study: Study) -> Rates:
    climate = ingest.read_weather(study)
    inputs = ingest.check_inputs(study, climate)
    health = failure_rates.assess_condition(study)
    wear = failure_rates.simulate_wear(study, climate, health)
    lightning = failure_rates.solve_lightning(study, climate, inputs)
    fault_trees = failure_rates.solve_fault_trees(study, inputs)
    return failure_rates.set_failure_rates(study, climate, inputs, health, wear, lightning, fault_trees)
