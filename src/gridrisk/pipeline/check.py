"""Finding every problem in a study without assessing it."""

from datetime import date
from pathlib import Path

from gridrisk.pipeline.stages import ingest
from gridrisk.problems import InputError, Problem, warning
from gridrisk.reading.text import quote
from gridrisk.risk.planning.kinds.project import checked_projects
from gridrisk.study.mappings.unread import UNREAD
from gridrisk.study.model import Study


def check_study(folder: Path | str, as_of: date | None = None) -> tuple[Problem, ...]:
    """The errors and warnings of the tables, the settings, the weather and the models."""
    unread: list[Problem] = []
    try:
        study = ingest.read_study(Path(folder), as_of or date.today())
        unread = [problem for problem in study.entered.problems if problem.code == UNREAD]
        unread += [*_unused_profiles(study), *_faults_of_projects(study)]
        return (*ingest.check_inputs(study, ingest.read_weather(study)).warnings, *unread)
    except InputError as refusal:
        return (*refusal.problems, *unread)


def _unused_profiles(study: Study) -> list[Problem]:
    table = study.entered.profiles
    if table is None or table.profiles is None or study.profiles is None:
        return []
    unused = ", ".join(quote(name) for name in table.profiles.factors if name not in study.profiles.factors)
    message = f"these columns are not read, since no load point or source names them as `profile`: {unused}"
    return [warning(UNREAD, message, table.file)] if unused else []


def _faults_of_projects(study: Study) -> tuple[Problem, ...]:
    try:
        return checked_projects(study)[1]
    except InputError as refusal:
        return refusal.problems
