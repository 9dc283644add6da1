"""`gridrisk demo`."""

from datetime import date, timedelta
from pathlib import Path
from typing import Annotated

import typer

from gridrisk.cli.commands import run
from gridrisk.cli.output import JsonFlag, note

_DAYS_TO_THE_STORM = 3


def command(
    folder: Annotated[Path, typer.Argument(metavar="[DIR]", help="Where to put it.")] = Path("gridrisk-demo"),
    direct: Annotated[bool, typer.Option("--direct", help="Run in this process, without Prefect.")] = False,
    as_json: JsonFlag = False,
) -> None:
    """Copy the example study, run it, and show the ranking and where the dashboard is."""
    from gridrisk.data import copy_example

    if (folder / "study.toml").is_file():
        note(f"{folder} already holds a study. Nothing is copied; it is run as it is.")
    else:
        _book_work_in_the_storm(copy_example("demo", folder))
        note(f"The demo, an invented grid, is in {folder}. A first run compiles, and takes longer.")
    run.command(folder, direct=direct, as_json=as_json)


def _book_work_in_the_storm(folder: Path) -> None:
    """The invented storm counts from the day of the run, so this booking cannot ship with a date."""
    day = date.today() + timedelta(days=_DAYS_TO_THE_STORM)
    with (folder / "outages.csv").open("a", encoding="utf-8", newline="") as log:
        log.write(f"L-KMR-NGT,,,{day} 08:00,{day} 16:00,maintenance,yes,,,\n")
