"""Reading the registers, the weather and the fault-tree models, and checking them against each other."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import partial
from pathlib import Path
from typing import TypeVar

from gridrisk import faulttree, lightning, wear, weather
from gridrisk.pipeline import downloads
from gridrisk.pipeline.climate import Climate, climate_of, no_climate
from gridrisk.pipeline.outlook.weather import forecasts_of
from gridrisk.pipeline.runner import stage
from gridrisk.problems import InputError, Problem, refuse_errors
from gridrisk.record.checks import check_log
from gridrisk.risk.calibration.adopted import check_adopted
from gridrisk.risk.calibration.indices import check_indices
from gridrisk.risk.calibration.outdated import check_fitted_values
from gridrisk.study import Study, parse_study, read_files, read_settings

T = TypeVar("T")


@dataclass(frozen=True)
class CheckedInputs:
    """What the register refers to, found and checked, with nothing computed yet."""

    designs: list[lightning.Design]
    model_files: Mapping[str, tuple[str, bytes]]
    """By the name in the `model` column, the fault tree's file name and content."""
    warnings: list[Problem]
    """Those of the registers and the weather too."""


@stage
def fetch_weather(folder: Path) -> list[Problem]:
    """Refresh the configured weather files, and return a warning for each that could not be."""
    try:
        settings = read_settings(folder)
    except InputError:  # Reading the study reports this, together with every other problem.
        return []
    return downloads.fetch_weather(folder, settings)


@stage
def read_study(folder: Path, as_of: date, download_warnings: Sequence[Problem] = ()) -> Study:
    """Read the study's files once. If its tables are refused, its weather's problems are raised too."""
    files = read_files(folder)
    try:
        study = parse_study(files, as_of, name=folder.resolve().name)
    except InputError as refusal:
        problems = list(refusal.problems)
        weather_files = {name: data for name, data in files.items() if name.startswith("weather/")}
        _attempt(lambda: weather.read_weather(weather_files, read_settings(folder).weather, as_of), problems)
        raise InputError(dict.fromkeys(problems)) from None
    return replace(study, warnings=(*download_warnings, *study.warnings))


@stage
def read_weather(study: Study) -> Climate:
    """The weather stations, and the station of each asset. Errors wait in `problems` for `check_inputs`."""
    try:
        return climate_of(study)
    except InputError as refusal:
        return no_climate(study, refusal.problems)


@stage
def check_inputs(study: Study, climate: Climate) -> CheckedInputs:
    """Check the conditions, towers and models that the register names. Every problem is raised together."""
    settings, equipment = study.settings, study.equipment
    problems = [*study.warnings, *climate.problems, *wear.check_wear(equipment, settings.wear, study.as_of)]
    problems += check_fitted_values(settings)
    problems += forecasts_of(study, climate).warnings
    problems += [*check_log(study), *check_indices(study), *check_adopted(study)]
    designs = _attempt(
        lambda: lightning.find_designs(
            equipment, study.substations, settings.lightning, climate.thunder_days
        ),
        problems,
    )
    model_files = _find_models(study, problems)
    return CheckedInputs(list(designs or ()), model_files, list(refuse_errors(problems)))


def _find_models(study: Study, problems: list[Problem]) -> dict[str, tuple[str, bytes]]:
    found = {}
    users = study.equipment[study.equipment["model"] != ""].drop_duplicates("model").sort_values("model")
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
