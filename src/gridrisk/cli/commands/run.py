"""`gridrisk run`."""

from typing import Annotated

import typer

from gridrisk.cli.options import AsOfOption, OutOption, StudyArgument, day_of, results_folder
from gridrisk.cli.output import JsonFlag, note, print_json


def command(
    study: StudyArgument,
    direct: Annotated[bool, typer.Option("--direct", help="Run in this process, without Prefect.")] = False,
    out: OutOption = None,
    as_of: AsOfOption = None,
    as_json: JsonFlag = False,
    fetch: Annotated[bool, typer.Option(help="First download the weather that study.toml names.")] = True,
    unattended: Annotated[
        bool, typer.Option("--unattended", help="If the input is refused, say so on the dashboard too.")
    ] = False,
) -> None:
    """Assess a study, and publish its rankings and dashboard."""
    from gridrisk.cli.running import print_run, run_direct, run_flow
    from gridrisk.flows.first_run import compiling_ahead

    start = run_direct if direct else run_flow
    with compiling_ahead():
        summary = start(
            study, results_folder(study, out), day_of(as_of, study), fetch=fetch, unattended=unattended
        )
    for text in summary["warnings"]:
        note(f"warning: {text}")
    if as_json:
        print_json(summary)
    else:
        print_run(summary)
