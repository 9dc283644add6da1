"""Finding every problem in a study without assessing it."""

from datetime import date
from pathlib import Path

from gridrisk import weather
from gridrisk.pipeline.rates import lay_groundwork
from gridrisk.pipeline.runner import Runner
from gridrisk.problems import InputError, Problem
from gridrisk.study import Study, parse_study, read_files, read_settings


def check_study(folder: Path, as_of: date) -> tuple[Problem, ...]:
    """The errors and warnings of the tables, the settings, the weather and the models."""
    try:
        return lay_groundwork(parse_or_refuse(folder, read_files(folder), as_of), Runner()).warnings
    except InputError as refusal:
        return refusal.problems


def parse_or_refuse(folder: Path, files: dict[str, bytes], as_of: date) -> Study:
    """Parse the study. If its tables are refused, its weather files' problems are raised too."""
    try:
        return parse_study(files, as_of, name=folder.resolve().name)
    except InputError as refusal:
        problems = list(refusal.problems)
    try:
        weather_files = {name: data for name, data in files.items() if name.startswith("weather/")}
        weather.read_weather(weather_files, read_settings(folder).weather, as_of)
    except InputError as refusal:
        problems += refusal.problems
    raise InputError(dict.fromkeys(problems))
