"""Finding every problem in a study without assessing it."""

from datetime import date
from pathlib import Path

from gridrisk.pipeline.stages import ingest
from gridrisk.problems import InputError, Problem


def check_study(folder: Path | str, as_of: date | None = None) -> tuple[Problem, ...]:
    """The errors and warnings of the tables, the settings, the weather and the models."""
    try:
        study = ingest.read_study(Path(folder), as_of or date.today())
        return tuple(ingest.check_inputs(study, ingest.read_weather(study)).warnings)
    except InputError as refusal:
        return refusal.problems
