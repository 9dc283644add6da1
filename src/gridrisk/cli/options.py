"""Arguments that several commands share."""

from datetime import date, datetime
from pathlib import Path
from typing import Annotated

import typer

StudyArgument = Annotated[Path, typer.Argument(metavar="STUDY", help="The study's folder.")]
OutOption = Annotated[
    Path | None, typer.Option("--out", metavar="DIR", help="The results folder. [default: STUDY/results]")
]
AsOfOption = Annotated[
    datetime | None,
    typer.Option(
        "--as-of", formats=["%Y-%m-%d"], metavar="DATE", help="Count ages to this day. [default: today]"
    ),
]
FirstDayOption = Annotated[
    datetime | None,
    typer.Option("--from", formats=["%Y-%m-%d"], metavar="DATE", help="The log is complete from this day."),
]
LastDayOption = Annotated[
    datetime | None,
    typer.Option("--to", formats=["%Y-%m-%d"], metavar="DATE", help="The log is complete to this day."),
]


def day_of(as_of: datetime | None, study: Path | None = None) -> date:
    """The day that `--as-of` names, else today: by the study's clock, if one is given."""
    from gridrisk.study.clock import local_today

    if as_of:
        return as_of.date()
    return local_today(study) if study else date.today()


def results_folder(study: Path, out: Path | None) -> Path:
    """The folder that `--out` names, else the study's own."""
    return out or study / "results"
