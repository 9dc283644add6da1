"""Printing for people and for programs. Users' text is never read as markup or as terminal codes."""

import json
import math
import re
import sys
from collections.abc import Iterable, Mapping, Sequence
from typing import Annotated, Any

import typer
from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from gridrisk.base.plain_json import jsonable
from gridrisk.problems import Problem

INDEX_LABELS = {
    "saifi": "SAIFI, a year",
    "saidi_hours": "SAIDI, hours a year",
    "eens_mwh": "Energy, MWh a year",
}

JsonFlag = Annotated[bool, typer.Option("--json", help="Print one JSON object and nothing else.")]

_CONTROL_CODES = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")


def known_index(system: Mapping[str, Any], key: str) -> Any:
    """An index of the system. Without customers on a network, those per customer are unknown, not 0."""
    return system[key] if system.get("customers") or key in ("risk", "eens_mwh") else None


def plain(text: str) -> str:
    """The text with control codes spelt out, so that a name cannot steer the terminal."""
    return _CONTROL_CODES.sub(lambda code: ascii(code.group())[1:-1], text)


def say(text: str = "") -> None:
    """Print a line of the result."""
    print(plain(text))


def note(text: str) -> None:
    """Print a line of progress or a warning, on standard error."""
    print(plain(text), file=sys.stderr)


def print_json(content: Mapping[str, Any]) -> None:
    """Print strict JSON: NumPy values become plain ones, and numbers that are not finite become null."""
    print(json.dumps(jsonable(content), indent=2, allow_nan=False))


def print_table(title: str, headings: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Print a table. Numbers are aligned right and rounded; pass text to choose the digits yourself."""
    body = [tuple(row) for row in rows]
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False)
    for position, heading in enumerate(headings):
        numeric = any(isinstance(row[position], int | float) for row in body)
        table.add_column(Text(plain(heading)), justify="right" if numeric else "left", overflow="fold")
    for row in body:
        table.add_row(*(Text(_cell(value)) for value in row))
    console = Console(width=None if sys.stdout.isatty() else 160)
    if title:
        console.print(Text(plain(title), style="bold"))
    console.print(table)
    console.print()


def print_problems(problems: Iterable[Problem], most_of_a_kind: int | None = None) -> None:
    """List problems on standard error: errors first, and those of a kind together."""
    kinds: dict[tuple[str, str, str, str], list[Problem]] = {}
    for problem in problems:
        kinds.setdefault((problem.severity, problem.file, problem.code, problem.column), []).append(problem)
    for (severity, *_), group in sorted(kinds.items(), key=lambda kind: kind[0][0]):
        shown = group[:most_of_a_kind]
        for problem in shown:
            note(f"{severity}: {problem}")
        if more := sum(problem.count for problem in group[len(shown) :]):
            note(f"{severity}: ... and {more:,} more of this kind ({group[0].code})")


def _cell(value: object) -> str:
    if value is None or (isinstance(value, float) and math.isnan(value)):
        return "-"
    if isinstance(value, float):
        return f"{value:,.0f}" if 1e3 <= abs(value) < 1e12 else f"{value:.4g}"
    return plain(str(value))
