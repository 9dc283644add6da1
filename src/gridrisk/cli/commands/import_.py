"""`gridrisk import`."""

from dataclasses import asdict, astuple
from pathlib import Path
from typing import Annotated

import typer

from gridrisk.cli.output import JsonFlag, print_json, print_table, say

_SHOWN = 3


def command(
    file: Annotated[Path, typer.Argument(help="pandapower, MATPOWER, PSS/E, CGMES, IIDM or OpenDSS.")],
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A new or empty folder for the study.")],
    slack_only: Annotated[
        bool, typer.Option("--slack-only", help="Take only infeeds and slack generators as sources.")
    ] = False,
    length_unit: Annotated[
        str | None,
        typer.Option(metavar="UNIT", help="For PSS/E and OpenDSS lengths without one: km, m, mi, kft or ft."),
    ] = None,
    json: JsonFlag = False,
) -> None:
    """Make a study from another tool's network."""
    from gridrisk.study.importers import import_network

    imported = import_network(file, folder, slack_only=slack_only, length_unit=length_unit)
    if json:
        print_json({"folder": str(folder), **asdict(imported)})
        return
    print_table(f"Imported from {imported.format} into {folder}", ["table", "rows"], imported.rows.items())
    counts = [(kind, *astuple(count)) for kind, count in imported.records.items()]
    print_table("Records", ["kind", "in the file", "carried over", "listed"], counts)
    print_table(
        "Load, MW", ["in the file", "carried over", "as generation", "listed"], [astuple(imported.load_mw)]
    )
    for title, account in (("Not carried over", imported.left_out), ("Assumed", imported.assumed)):
        rows = [(what, len(found) or "", ", ".join(found[:_SHOWN])) for what, found in account.items()]
        if rows:
            print_table(title, ["what", "count", "for example"], rows)
    say(f"The full lists are in {folder / 'import-notes.txt'}.")
    say(
        "Until you fill them in, rates and times are the defaults and a load without a count is one customer."
    )
    say(f'Next: gridrisk check "{folder}"')
