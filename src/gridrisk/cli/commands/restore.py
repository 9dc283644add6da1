"""`gridrisk restore`."""

from pathlib import Path
from typing import Annotated

import typer

from gridrisk.cli.options import OutOption, StudyArgument, results_folder
from gridrisk.cli.output import say


def command(
    study: StudyArgument,
    run: Annotated[str, typer.Argument(metavar="RUN", help="The run's id, or the start of it.")],
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A new or empty folder.")],
    out: OutOption = None,
) -> None:
    """Write the input of a stored run into a folder, to reproduce it."""
    from gridrisk.problems import InputError, Problem
    from gridrisk.results.run import read_summary
    from gridrisk.results.store import Store

    store = Store(results_folder(study, out))
    run_id, target = store.find_run(run), folder.resolve()
    files = store.inputs(run_id)
    if target.exists() and (not target.is_dir() or any(target.iterdir())):
        raise InputError(Problem("folder-not-empty", "is not an empty folder", str(folder)))
    if outside := [name for name in files if not (target / name).resolve().is_relative_to(target)]:
        raise InputError(Problem("damaged-run", f"names {outside[0]}, which is outside a study", run_id))
    for name, data in files.items():
        (target / name).parent.mkdir(parents=True, exist_ok=True)
        (target / name).write_bytes(data)
    as_of = read_summary(store.run_folder(run_id))["as_of"]
    say(f'To reproduce the run: gridrisk run "{folder}" --direct --no-fetch --as-of {as_of}')
