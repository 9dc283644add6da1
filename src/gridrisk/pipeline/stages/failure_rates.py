"""From weather, age, condition and fault trees to each asset's failure rate."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import pandas as pd

from gridrisk import condition, faulttree, lightning, wear
from gridrisk.base.tables import joined_by_id, stacked
from gridrisk.pipeline.climate import Climate
from gridrisk.pipeline.digest import digest
from gridrisk.pipeline.executors import Step
from gridrisk.pipeline.runner import cached, cached_each, stage
from gridrisk.pipeline.stages.ingest import CheckedInputs
from gridrisk.problems import Problem
from gridrisk.risk.calibration.adopted import apply_calibration, trace_if_needed
from gridrisk.risk.rates import RatedEquipment, apply_multipliers
from gridrisk.study import Study

SolvedDesigns = Mapping[lightning.Design, lightning.Solved]

_WEAR_TYPES = Step("prepare-wear", wear.prepare_types)
_WEAR = Step("simulate-wear", wear.assess_wear, costly=True, threaded=True)
_DESIGN = Step("solve-lightning", lightning.solve_design, costly=True, threaded=True)
_STRIKES = Step("apply-lightning", lightning.assess_lightning)
_FAULT_TREE = Step("solve-fault-trees", faulttree.assess_model, costly=True)


@dataclass(frozen=True)
class Lightning:
    """Each tower design's flashover curves, and the rates that they give each asset."""

    designs: SolvedDesigns
    result: lightning.LightningResult


@dataclass(frozen=True)
class Rates:
    """The equipment with its effective rates, and what stands behind them."""

    equipment: RatedEquipment
    climate: Climate
    oil_samples: pd.DataFrame
    wear_curves: pd.DataFrame
    solved_designs: SolvedDesigns
    lightning_curves: pd.DataFrame
    models: Mapping[str, faulttree.ModelResult]
    warnings: tuple[Problem, ...]


@stage
def assess_condition(study: Study) -> condition.ConditionResult:
    """Each transformer's health score, apparent age and gas diagnosis, from its oil tests."""
    return condition.assess_condition(study.equipment, study.oil_tests, study.settings.wear, study.as_of)


@stage
def simulate_wear(study: Study, climate: Climate, health: condition.ConditionResult) -> list[wear.WearResult]:
    """Fuzzy Monte-Carlo wear, station by station, so that an edit repeats the work of one station only."""
    settings, seed = study.settings.wear, study.settings.seed
    apparent_ages = health.assets["apparent_age_years"].to_numpy()
    assets = study.equipment[list(wear.INPUT_COLUMNS)].assign(apparent_age_years=apparent_ages)
    shared, prepared = digest(settings, seed), {}
    if kinds := wear.wearing_types(assets, settings, study.as_of):
        prepared = cached(_WEAR_TYPES, kinds, settings, seed, key=(kinds, shared))
    jobs, keys = [], []
    for name, group in assets.groupby(climate.station_ids.to_numpy()):
        own, station = group.reset_index(drop=True), climate.weather.stations.get(str(name))
        jobs.append((own, station, settings, study.as_of, seed, prepared))
        keys.append((own, climate.digests.get(str(name)), study.as_of, shared))
    return cached_each(_WEAR, jobs, keys)


@stage
def solve_lightning(study: Study, climate: Climate, inputs: CheckedInputs) -> Lightning:
    """The lightning rate of each line and yard, from its tower design and the local thunder."""
    designs = solve_designs(inputs.designs)
    tables = (study.equipment[list(lightning.EQUIPMENT_COLUMNS)], study.substations)
    site = (climate.thunder_days, study.settings.lightning)
    key = (tables, site)  # These decide the designs too.
    return Lightning(designs, cached(_STRIKES, *tables, designs, *site, key=key))


def solve_designs(designs: Sequence[lightning.Design]) -> dict[lightning.Design, lightning.Solved]:
    """The flashover curves of each tower design."""
    return dict(zip(designs, cached_each(_DESIGN, [(design,) for design in designs]), strict=True))


@stage
def solve_fault_trees(study: Study, inputs: CheckedInputs) -> dict[str, faulttree.ModelResult]:
    """The failure rate that each fault tree gives the assets that name it."""
    jobs = [(*file, study.settings.faulttree, study.settings.seed) for file in inputs.model_files.values()]
    return dict(zip(inputs.model_files, cached_each(_FAULT_TREE, jobs), strict=True))


@stage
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
    calibrated = apply_calibration(study.equipment, study.settings.calibration, trace_if_needed(study))
    calibrated["weather_station"] = climate.station_ids
    calibrated["bad_weather_share"] = climate.by_asset("bad_weather_share")
    for column in calibrated.columns.intersection(struck.result.assets.columns.drop("id")):
        del calibrated[column]  # Lightning gives it back as it was used.
    rated = apply_multipliers(
        calibrated,
        joined_by_id(stacked([station.assets for station in worn]), health.assets),
        struck.result.assets,
        {name: model.failure_rate_per_year for name, model in models.items()},
    )
    warnings = (
        *inputs.warnings,
        *(warning for station in worn for warning in station.warnings),
        *struck.result.warnings,
        *(warning for model in models.values() for warning in model.warnings),
    )
    curves = stacked([station.curves for station in worn])
    return Rates(
        rated, climate, health.samples, curves, struck.designs, struck.result.curves, models, warnings
    )
