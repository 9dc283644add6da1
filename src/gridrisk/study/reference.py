"""The reference page of the columns. `python -m gridrisk.study.reference docs/columns.md` writes it."""

import sys
from collections.abc import Sequence
from pathlib import Path

from gridrisk import configs
from gridrisk.reading.units import UNITS, usual_units
from gridrisk.study.columns import COLUMNS, TYPES, Column
from gridrisk.study.defaults import DISTRIBUTION_TRANSFORMER, shipped_types, voltage_band
from gridrisk.study.mappings.synonyms import spellings

_INTRODUCTION = """\
# Columns

Every column of a [study](study.md), the units and words that it accepts, and the defaults of each type.
`python -m gridrisk.study.reference docs/columns.md` writes this page from the reader's own declaration.
Letter case, spacing and punctuation in a heading do not count. Numbers start at 0 unless a range is given.
"""
_KINDS = {
    "key": "text",
    "flag": "yes or no",
    "count": "whole number",
    "year": "year or date",
    "grade": "number or word",
}


def reference_page() -> str:
    """The page, in Markdown."""
    lines = [_INTRODUCTION]
    for table, columns in COLUMNS.items():
        rows = [
            (f"`{name}`", _kind(column), column.meaning, "refused" if column.required else column.empty,
             ", ".join(spellings(table, name)[1:]))
            for name, column in columns.items()
        ]  # fmt: skip
        lines += _table(f"`{table}`", ("Column", "Holds", "Meaning", "If empty", "Also read from"), rows)
    units = [(unit, ", ".join(f"`{each}`" for each in usual_units(unit))) for unit in UNITS]
    lines += _table("Units", ("A column in", "Accepts"), units)
    choices = [
        (f"`{choice}`", ", ".join(others))
        for kind in ("type", "control", "flag", "state", "result")
        for choice, others in configs.load("synonyms.toml")["words"][kind].items()
    ]
    lines += _table("Words", ("Value", "Also written"), choices)
    headings = (
        "Type",
        "kV",
        "Failures a year",
        "Repair, h",
        "With a spare, h",
        "Wear share",
        "Lightning share",
    )
    lines += _table(
        "Defaults by type", (*headings, "Source of the rate", "Source of the repair time"), _levels()
    )
    lines.append(
        "Shares, lengths, replacement times, 1 h of switching and 8 h of maintenance are model-labelled."
    )
    return "\n".join(lines) + "\n"


def _kind(column: Column) -> str:
    if column.kind != "number":
        return ", ".join(f"`{choice}`" for choice in column.choices) or _KINDS.get(column.kind, column.kind)
    if column.high >= 1e15:
        return (column.unit or "number") + (", of either sign" if column.low < 0 else "")
    return f"{column.unit or 'number'}, {'above ' * column.positive}{column.low:g} to {column.high:,g}"


def _levels() -> list[tuple[str, ...]]:
    shipped, rows = shipped_types(), []
    for kind in (*TYPES, DISTRIBUTION_TRANSFORMER):
        for level in (shipped[kind] | level for level in shipped[kind]["levels"]):
            rate = level.get("failure_rate_per_year") or (
                f"{level['failure_rate_per_km_year']} a km (typically {level['typical_length_km']} km)"
            )
            values = [
                level.get(key, "")
                for key in ("repair_hours", "replacement_hours", "wear_share", "lightning_share")
            ]
            sources = [
                shipped["sources"][level.get(key, level["source"])] for key in ("source", "repair_source")
            ]
            band = " to ".join(dict.fromkeys(f"{kv:g}" for kv in voltage_band(level)))
            rows.append(tuple(map(str, (kind.replace("_", " "), band, rate, *values, *sources))))
    return rows


def _table(title: str, headings: Sequence[str], rows: Sequence[Sequence[str]]) -> list[str]:
    body = [f"| {' | '.join(row)} |" for row in (headings, ["---"] * len(headings), *rows)]
    return [f"## {title}", "", *body, ""]


if __name__ == "__main__":
    Path(sys.argv[1]).write_text(reference_page(), encoding="utf-8", newline="\n")
