"""Condition, fuzzy Monte-Carlo wear, lightning and fault trees, and the failure rates that follow."""

from collections.abc import Mapping, Sequence

from prefect import task

from gridrisk import condition, faulttree, wear
from gridrisk.pipeline.climate import Climate
from gridrisk.pipeline.stages import failure_rates
from gridrisk.pipeline.stages.failure_rates import Lightning, Rates
from gridrisk.pipeline.stages.ingest import CheckedInputs
from gridrisk.study import Study
from gridrisk.tasks.options import OPTIONS


@task(name="assess-condition", **OPTIONS)
def assess_condition(study: Study) -> condition.ConditionResult:
    """Each transformer's health score, apparent age and gas diagnosis, from its oil tests."""
    return failure_rates.assess_condition(study)


@task(name="simulate-wear", **OPTIONS)
def simulate_wear(study: Study, climate: Climate, health: condition.ConditionResult) -> list[wear.WearResult]:
    """Fuzzy Monte-Carlo wear, station by station, so that an edit repeats the work of one station only."""
    return failure_rates.simulate_wear(study, climate, health)


@task(name="solve-lightning", **OPTIONS)
def solve_lightning(study: Study, climate: Climate, inputs: CheckedInputs) -> Lightning:
    """The lightning rate of each line and yard, from its tower design and the local thunder."""
    return failure_rates.solve_lightning(study, climate, inputs)


@task(name="solve-fault-trees", **OPTIONS)
def solve_fault_trees(study: Study, inputs: CheckedInputs) -> dict[str, faulttree.ModelResult]:
    """The failure rate that each fault tree gives the assets that name it."""
    return failure_rates.solve_fault_trees(study, inputs)


@task(name="set-failure-rates", **OPTIONS)
def set_failure_rates(
    study: Study,
    climate: Climate,
    inputs: CheckedInputs,
    health: condition.ConditionResult,
    worn: Sequence[wear.WearResult],
    struck: Lightning,
    models: Mapping[str, faulttree.ModelResult],
) -> Rates:
    """Apply calibration, wear, lightning and the fault trees to the register's rates."""
    return failure_rates.set_failure_rates(study, climate, inputs, health, worn, struck, models)
