"""`gridrisk serve`."""

import signal
from datetime import date, datetime
from typing import Annotated

import typer

from gridrisk.cli.options import OutOption, StudyArgument, results_folder
from gridrisk.cli.output import note


def command(
    study: StudyArgument,
    port: Annotated[int, typer.Option(min=0, max=65535, help="The dashboard's port.")] = 8050,
    host: Annotated[
        str,
        typer.Option(
            help="The address to serve on. Whoever reaches it can read all. "
            "Off loopback, what-ifs and Run now need GRIDRISK_TOKEN."
        ),
    ] = "127.0.0.1",
    out: OutOption = None,
) -> None:
    """Run every night and after every change to the input, and serve the dashboard with its what-ifs."""
    from gridrisk.cli.running import route_logs
    from gridrisk.results.store import Store
    from gridrisk.study import read_study

    store = Store(results_folder(study, out))
    if not store.run_ids():  # With earlier results, a broken study gets the banner and can be mended live.
        read_study(study, date.today())
    route_logs(show_message=_note_with_time)
    for stop in (signal.SIGINT, signal.SIGTERM):
        signal.signal(stop, signal.default_int_handler)
    try:
        from gridrisk.flows.service import serve

        serve(study, store, host, port)
    except KeyboardInterrupt:
        _note_with_time("Stopped.")


def _note_with_time(text: str) -> None:
    note(f"{datetime.now():%Y-%m-%d %H:%M:%S} {text}")
