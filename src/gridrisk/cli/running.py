"""Starting a run from the command line, with its progress, and showing its result."""

import contextlib
import logging
import os
import sys
from collections.abc import Callable, Iterator, Mapping
from datetime import UTC, date, datetime
from pathlib import Path
from typing import Any

from rich.console import Console

from gridrisk.cli.output import known_index, note, print_table, say
from gridrisk.pipeline import run_study
from gridrisk.pipeline.operation import record_failure
from gridrisk.problems import InputError
from gridrisk.results.run import read_table
from gridrisk.results.store import Store
from gridrisk.study import read_study

_SHOWN_ASSETS, _SHOWN_SUBSTATIONS = 10, 5
_SHOWN_FEEDERS = 5
_SHOWN_COLUMNS = ("rank", "risk", "eens_mwh", "reason", "uses_default")


def run_direct(study: Path, out: Path, as_of: date, *, fetch: bool, unattended: bool) -> Mapping[str, Any]:
    """Run the stages in this process."""
    started = datetime.now(UTC)
    try:
        with _progress() as show:
            return run_study(study, out, as_of, fetch=fetch, progress=show).summary
    except Exception as failure:
        if unattended or not isinstance(failure, InputError):
            record_failure(Store(out), started, failure)
        raise


def run_flow(study: Path, out: Path, as_of: date, *, fetch: bool, unattended: bool) -> Mapping[str, Any]:
    """Run the stages as a Prefect flow."""
    if not unattended:
        read_study(study, as_of)  # Refuse at once, not after a server has started.
    with _progress() as show:
        show("start-prefect")
        route_logs(show)
        from gridrisk.flows.assess import assess_study
        from gridrisk.flows.server import prefect_server

        with prefect_server(lasting=False):
            return assess_study(str(study.resolve()), str(out.resolve()), as_of, fetch, unattended)


def route_logs(show_step: Callable[[str], None] = note, show_message: Callable[[str], None] = note) -> None:
    """Print our own messages, and keep Prefect's for its server. Call it before Prefect is imported."""
    os.environ.setdefault("PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL", "CRITICAL")
    for name, write in (("gridrisk", show_message), ("gridrisk.progress", show_step)):
        logger = logging.getLogger(name)
        logger.handlers, logger.propagate = [_Forward(write)], False
        logger.setLevel(logging.INFO)


def print_run(summary: Mapping[str, Any]) -> None:
    """The indices, the top of both rankings, and where the rest is."""
    folder, system, money = Path(summary["run_dir"]), summary["system"], f"{summary['currency']} a year"
    print_table(
        f"{summary['name']}, as of {summary['as_of']}",
        ["Index", "Value", "Unit"],
        [
            ("SAIFI", known_index(system, "saifi"), "interruptions per customer a year"),
            ("SAIDI", known_index(system, "saidi_hours"), "hours per customer a year"),
            ("CAIDI", known_index(system, "caidi_hours"), "hours per interruption"),
            ("Energy not supplied", system["eens_mwh"], "MWh a year"),
            ("Risk", system["risk"], money),
        ],
    )
    if not system["customers"]:
        say("SAIFI, SAIDI and CAIDI need load points on a network.\n")
    assets = read_table(folder, "assets", _SHOWN_COLUMNS).head(_SHOWN_ASSETS)
    assets["reason"] = assets["reason"].astype(object) + assets["uses_default"].map({True: " *", False: ""})
    print_table(
        "Assets: what would go if each never failed (these do not add up)",
        ["Rank", money, "MWh a year", "Why"],
        assets[["rank", "risk", "eens_mwh", "reason"]].itertuples(index=False),
    )
    if assets["uses_default"].any():
        say("* rests on a default rate or repair time\n")
    substations = read_table(folder, "substations").head(_SHOWN_SUBSTATIONS)
    substations["name"] = substations["name"].mask(substations["name"] == "", substations["id"])
    print_table(
        "Substations",
        ["Rank", "Substation", f"Caused, {money}", f"Suffered, {money}"],
        substations[["rank", "name", "risk_caused", "risk_suffered"]].itertuples(index=False),
    )
    _print_feeders(summary)
    say(f"Dashboard: {(folder.parent.parent / 'index.html').as_uri()}")
    say(f"Tables:    {folder}")


def _print_feeders(summary: Mapping[str, Any]) -> None:
    feeders = read_table(Path(summary["run_dir"]), "feeders").head(_SHOWN_FEEDERS)
    if len(feeders):
        upstream = summary["feeder_balance"]["upstream_risk_caused"]
        print_table(
            f"Feeders (another {upstream:,.0f} is caused upstream)",
            ["Rank", "Feeder", f"Caused, {summary['currency']} a year", "SAIFI", "SAIDI, h"],
            feeders[["rank", "id", "risk_caused", "saifi", "saidi_hours"]].itertuples(index=False),
        )


@contextlib.contextmanager
def _progress() -> Iterator[Callable[[str], None]]:
    """A spinner on a terminal, and a line for each step in a log."""
    if not sys.stderr.isatty():
        yield lambda step: note(f"{step.replace('-', ' ')} ...")
        return
    with Console(stderr=True).status("starting") as status:
        yield lambda step: status.update(step.replace("-", " "))


class _Forward(logging.Handler):
    def __init__(self, write: Callable[[str], None]) -> None:
        super().__init__()
        self._write = write

    def emit(self, record: logging.LogRecord) -> None:
        self._write(record.getMessage())
