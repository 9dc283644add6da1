"""`gridrisk import`."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

from gridrisk.cli.output import JsonFlag, print_json, print_table, say

_SHOWN = 3


def command(
    file: Annotated[Path, typer.Argument(help="pandapower JSON, MATPOWER, CGMES, XIIDM or PSS/E.")],
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A new or empty folder for the study.")],
    slack_only: Annotated[
        bool, typer.Option("--slack-only", help="Take only infeeds and slack generators as sources.")
    ] = False,
    json: JsonFlag = False,
) -> None:
    """Make a study from another tool's network."""
    from gridrisk.study.importers import import_network

    imported = import_network(file, folder, slack_only=slack_only)
    if json:
        print_json({"folder": str(folder), **asdict(imported)})
        return
    print_table(f"Imported from {imported.format} into {folder}", ["table", "rows"], imported.rows.items())
    for title, account in (("Not carried over", imported.left_out), ("Assumed", imported.assumed)):
        rows = [(what, len(found) or "", ", ".join(found[:_SHOWN])) for what, found in account.items()]
        if rows:
            print_table(title, ["what", "count", "for example"], rows)
    say(f"The full lists are in {folder / 'import-notes.txt'}.")
    say("Until you fill them in, rates and times are the defaults and each load is one customer.")
    say(f'Next: gridrisk check "{folder}"')
