"""Finding every problem in a study without assessing it."""

from datetime import date
from pathlib import Path

from gridrisk.pipeline.stages import ingest
from gridrisk.problems import InputError, Problem
from gridrisk.study.mappings.unread import UNREAD


def check_study(folder: Path | str, as_of: date | None = None) -> tuple[Problem, ...]:
    """The errors and warnings of the tables, the settings, the weather and the models."""
    unread: list[Problem] = []
    try:
        study = ingest.read_study(Path(folder), as_of or date.today())
        unread = [problem for problem in study.entered.problems if problem.code == UNREAD]
        return (*ingest.check_inputs(study, ingest.read_weather(study)).warnings, *unread)
    except InputError as refusal:
        return (*refusal.problems, *unread)
