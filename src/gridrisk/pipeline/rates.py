"""The first half of an assessment: from weather, age and models to each asset's failure rate."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import TypeVar

import pandas as pd

from gridrisk import faulttree, lightning, wear, weather
from gridrisk.base.tables import stacked
from gridrisk.pipeline import steps
from gridrisk.pipeline.climates import Climates
from gridrisk.pipeline.digest import digest
from gridrisk.pipeline.runner import Runner, Step
from gridrisk.problems import InputError, Problem, refuse_errors
from gridrisk.results.store import file_digests
from gridrisk.risk.calibration.adopted import apply_calibration
from gridrisk.study import Study
from gridrisk.weather import assignment

T = TypeVar("T")

_SITES = Step("assign-stations", weather.assign_stations, (steps.STATIONS.name, steps.READ))
_WEAR_TYPES = Step("prepare-wear", wear.prepare_types, (steps.READ,))
_STRIKES = Step("apply-lightning", lightning.assess_lightning, (steps.LIGHTNING.name, steps.READ))


@dataclass(frozen=True)
class Groundwork:
    """A study's weather, models and lightning designs, found and checked, with nothing computed yet."""

    climates: Climates
    station_ids: "pd.Series[str]"
    thunder_days: "pd.Series[float]"
    designs: tuple[lightning.Design, ...]
    model_files: Mapping[str, tuple[str, bytes]]
    file_digests: Mapping[str, str]
    warnings: tuple[Problem, ...]

    @property
    def weather(self) -> weather.Weather:
        """The stations."""
        return self.climates.weather


@dataclass(frozen=True)
class Rates:
    """The equipment table with its effective rates, and what stands behind them."""

    equipment: pd.DataFrame
    groundwork: Groundwork
    wear_curves: pd.DataFrame
    solved_designs: Mapping[lightning.Design, lightning.Solved]
    lightning_curves: pd.DataFrame
    models: Mapping[str, faulttree.ModelResult]
    warnings: tuple[Problem, ...]


def effective_rates(study: Study) -> pd.DataFrame:
    """The study's equipment with `register_rate_per_year`, the multipliers and the rates that a run uses."""
    return assess_rates(study, Runner()).equipment


def assess_rates(study: Study, runner: Runner) -> Rates:
    """Run wear, lightning and fault trees side by side, and apply them to the register."""
    settings, groundwork = study.settings, lay_groundwork(study, runner)
    model_jobs = [(*file, settings.faulttree, settings.seed) for file in groundwork.model_files.values()]
    models_done = runner.start(steps.MODELS, model_jobs)
    wear_done = _start_wear(study, groundwork, runner)
    designs_done = runner.start(steps.LIGHTNING, [(design,) for design in groundwork.designs])

    models = dict(zip(groundwork.model_files, models_done(), strict=True))
    worn = wear_done()
    solved = dict(zip(groundwork.designs, designs_done(), strict=True))
    read = study.equipment[list(lightning.EQUIPMENT_COLUMNS)]
    tables, site = (read, study.substations), (groundwork.thunder_days, settings.lightning)
    struck = runner.call(_STRIKES, *tables, solved, *site, key=(tables, site))  # These decide `solved` too.
    shares = groundwork.climates.by_station("bad_weather_share")
    kept = [name for name in study.equipment.columns if name == "id" or name not in struck.assets]
    sited = study.equipment[kept].assign(
        weather_station=groundwork.station_ids,
        bad_weather_share=groundwork.station_ids.map(shares).astype(float),
    )
    sited = apply_calibration(sited, settings.calibration)
    model_rates = {name: model.failure_rate_per_year for name, model in models.items()}
    rated = runner.call(steps.RATES, sited, stacked([w.assets for w in worn]), struck.assets, model_rates)
    warnings = [found for result in worn for found in result.warnings] + [*struck.warnings]
    warnings += [found for model in models.values() for found in model.warnings]
    curves = stacked([result.curves for result in worn])
    return Rates(rated, groundwork, curves, solved, struck.curves, models, (*groundwork.warnings, *warnings))


def lay_groundwork(study: Study, runner: Runner) -> Groundwork:
    """Read and check all that the tables refer to. Every problem is raised together."""
    settings, equipment = study.settings, study.equipment
    problems, digests = list(study.warnings), file_digests(study.files)
    climates = _attempt(lambda: _read_climates(study, digests, runner), problems)
    station_ids = pd.Series("", index=equipment.index, dtype=object)
    if climates is not None:
        tables = (equipment[list(assignment.EQUIPMENT_COLUMNS)], study.substations)
        station_ids, unknown = runner.call(
            _SITES, *tables, climates.weather.stations, key=(tables, climates.digests)
        )
        problems += [*climates.weather.warnings, *unknown]
    days = climates.by_station("thunder_days_per_year") if climates else {}
    thunder_days = station_ids.map(days).astype(float)
    problems += wear.check_wear(equipment, settings.wear, study.as_of)
    designs = _attempt(
        lambda: lightning.find_designs(equipment, study.substations, settings.lightning, thunder_days),
        problems,
    )
    model_files = _find_models(study, problems)
    warnings = refuse_errors(problems)
    assert climates is not None and designs is not None
    return Groundwork(climates, station_ids, thunder_days, tuple(designs), model_files, digests, warnings)


def _start_wear(study: Study, groundwork: Groundwork, runner: Runner) -> Callable[[], list[wear.WearResult]]:
    """One job for each station, so that an edit repeats the work of one station only."""
    settings, seed, climates = study.settings.wear, study.settings.seed, groundwork.climates
    assets = study.equipment[list(wear.INPUT_COLUMNS)]
    shared, prepared = digest(settings, seed), {}
    if kinds := wear.wearing_types(assets, settings, study.as_of):
        prepared = runner.call(_WEAR_TYPES, kinds, settings, seed, key=(kinds, shared))
    jobs, keys = [], []
    for name, group in assets.groupby(groundwork.station_ids.to_numpy()):
        own, station = group.reset_index(drop=True), climates.weather.stations.get(str(name))
        jobs.append((own, station, settings, study.as_of, seed, prepared))
        keys.append((own, climates.digests.get(str(name)), study.as_of, shared))
    return runner.start(steps.WEAR, jobs, keys)


def _read_climates(study: Study, inputs: Mapping[str, str], runner: Runner) -> Climates:
    """The study's stations, each file read once and then taken from the cache."""
    settings, as_of = study.settings.weather, study.as_of
    digests = {name: found for name, found in inputs.items() if name.startswith("weather/")}
    keys = [(name, found, settings) for name, found in digests.items()]
    files = runner.start(steps.WEATHER, [(name, study.files[name], settings) for name in digests], keys)()
    return runner.call(steps.STATIONS, files, settings, as_of, key=(digests, settings, as_of))


def _find_models(study: Study, problems: list[Problem]) -> dict[str, tuple[str, bytes]]:
    found = {}
    users = study.equipment[["model", "file", "row"]]
    users = users[users["model"].to_numpy() != ""].drop_duplicates("model").sort_values("model")
    for name, file, row in zip(users["model"], users["file"], users["row"], strict=True):
        try:
            found[name] = faulttree.find_model(name, study.files)
        except InputError as refusal:
            problems += [Problem(p.code, p.message, file, int(row), "model") for p in refusal.problems]
        else:
            check = partial(faulttree.check_model, *found[name], study.settings.faulttree)
            problems.extend(_attempt(check, problems) or ())
    return found


def _attempt(action: Callable[[], T], problems: list[Problem]) -> T | None:
    try:
        return action()
    except InputError as refusal:
        problems += refusal.problems
        return None
