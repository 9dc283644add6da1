"""The `gridrisk` program: finds the command, runs it, and turns failures into exit statuses."""

import io
import pkgutil
import sys
from collections.abc import Sequence
from importlib import import_module
from typing import Annotated

import typer

from gridrisk import __version__
from gridrisk.cli import commands
from gridrisk.cli.interrupts import ending_on_ctrl_c
from gridrisk.cli.output import note, print_problems, say
from gridrisk.problems import InputError


def main(arguments: Sequence[str] | None = None) -> None:
    """Exit with 0 when done, 2 when the input is refused, 130 after Ctrl-C, and 1 for anything else."""
    words = list(sys.argv[1:] if arguments is None else arguments)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # A Windows code page lacks letters that names may have.
            stream.reconfigure(errors="backslashreplace")
    try:
        with ending_on_ctrl_c():
            _build_app(words[0] if words else "")(args=words, prog_name="gridrisk")
    except InputError as refusal:
        print_problems(refusal.problems)
        sys.exit(2)
    except OSError as failure:
        note(f"error: {failure}")
        sys.exit(1)


def _build_app(wanted: str) -> typer.Typer:
    """Import only the wanted command, so that each starts quickly; all of them for the help text."""
    app = typer.Typer(
        no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None
    )
    app.callback()(_options)
    modules = {module.name.rstrip("_"): module.name for module in pkgutil.iter_modules(commands.__path__)}
    for name in [wanted] if wanted in modules else sorted(modules):
        app.command(name)(import_module(f"{commands.__name__}.{modules[name]}").command)
    return app


def _print_version(asked: bool) -> None:
    if asked:
        say(f"gridrisk {__version__}")
        raise typer.Exit


def _options(
    version: Annotated[
        bool, typer.Option("--version", help="Print the version.", callback=_print_version, is_eager=True)
    ] = False,
) -> None:
    """Which equipment and substations put supply most at risk, and why."""
