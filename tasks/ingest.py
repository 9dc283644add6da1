"""Reading the registers and the weather."""

from collections.abc import Sequence
from datetime import date
from pathlib import Path

from prefect import task

from gridrisk.pipeline.climate import Climate
from gridrisk.pipeline.stages import ingest
from gridrisk.pipeline.stages.ingest import CheckedInputs
from gridrisk.problems import Problem
from gridrisk.study import Study
from gridrisk.tasks.options import OPTIONS


@task(name="fetch-weather", **OPTIONS)
def fetch_weather(folder: Path) -> list[Problem]:
    """Refresh the configured weather files, and return a warning for each that could not be."""
    return ingest.fetch_weather(folder)


@task(name="read-study", **OPTIONS)
def read_study(folder: Path, as_of: date, download_warnings: Sequence[Problem] = ()) -> Study:
    """Read the study's files once. If its tables are refused, its weather's problems are raised too."""
    return ingest.read_study(folder, as_of, download_warnings)


@task(name="read-weather", **OPTIONS)
def read_weather(study: Study) -> Climate:
    """The weather stations, and the station of each asset. Errors wait in `problems` for `check_inputs`."""
    return ingest.read_weather(study)


@task(name="check-inputs", **OPTIONS)
def check_inputs(study: Study, climate: Climate) -> CheckedInputs:
    """Check the conditions, towers and models that the register names. Every problem is raised together."""
    return ingest.check_inputs(study, climate)
