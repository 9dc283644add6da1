"""The reference page of the results. `python -m gridrisk.results.reference docs/outputs.md` writes it."""

import sys
from collections.abc import Iterable, Iterator
from pathlib import Path

from gridrisk.results.declaration import Field, Table
from gridrisk.results.declared import SUBJECTS
from gridrisk.study.columns import COLUMNS

_INTRODUCTION = """\
# Tables and keys of a run

Every table, column and key of `run.json` in the [results](results.md). Each run is checked against the
declaration from which `python -m gridrisk.results.reference docs/outputs.md` writes this page.

Money is in the study's currency. A share is a fraction of 1. A list is stored in Parquet and left out of CSV.
An empty cell, or null, is not known or does not apply. A table is absent if its subject does not apply.
"""
_KINDS = {"percent": "share", "year": "number", "flag": "true or false", "data": "any"}


def reference_page() -> str:
    """The page, in Markdown."""
    lines = [_INTRODUCTION]
    for subject in sorted(SUBJECTS, key=lambda subject: subject.title):
        lines += [f"## {subject.title}", ""]
        if subject.keys:
            lines += _grid("Key of `run.json`", _rows(subject.keys))
        for table in subject.tables:
            lines += _table(table)
    return "\n".join(lines)


def _table(table: Table) -> list[str]:
    prefix, _, rest = table.name.partition("_")
    of_input = COLUMNS.get(rest, {}) if prefix in ("register", "typed") else {}
    own = [field for field in table.columns if field.name not in of_input]
    about = f"One row for each {table.row}."
    about += f" Also written as `{table.name}.csv`." if table.csv else ""
    about += (
        f" It has the [columns of the input](columns.md){', and these' if own else ''}." if of_input else ""
    )
    return [f"### `{table.name}`", "", about, "", *(_grid("Column", _rows(own)) if own else ())]


def _rows(fields: Iterable[Field], prefix: str = "") -> Iterator[tuple[str, ...]]:
    for field in fields:
        kind, unit = _KINDS.get(field.kind, field.kind), field.unit.replace("¤", "money")
        yield f"`{prefix}{field.name}`", field.heading, kind, unit, field.meaning
        yield from _rows(field.parts, f"{prefix}{field.name}.")


def _grid(first: str, rows: Iterable[tuple[str, ...]]) -> list[str]:
    header = (first, "Heading", "Type", "Unit", "Meaning")
    return [*(f"| {' | '.join(row)} |" for row in (header, ("---",) * len(header), *rows)), ""]


if __name__ == "__main__":
    Path(sys.argv[1]).write_text(reference_page(), encoding="utf-8", newline="\n")
