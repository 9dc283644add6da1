"""Runs of earlier releases, brought up to today's declaration so that they give today's pages."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from gridrisk.results.declaration import Field, Kind
from gridrisk.results.declared import SUMMARY, TABLES
from gridrisk.results.run import Run
from gridrisk.risk.rates import RATE_PARTS, with_effective_rates

_BLANKS: dict[Kind, Any] = {"text": "", "flag": False, "list": ()}
# Release 0.1.0 stored these lists only as joined text: by list, that text and its separator.
_JOINED = {
    "outage_ids": ("outage", " or "),
    "ids": ("id", " + "),
    **{f"{name}_ids": (name, ", ") for name in ("also_out", "isolated", "closed")},
}


def completed(run: Run) -> Run:
    """The run with every declared key and column. What cannot be derived from the stored ones is blank."""
    summary = _completed_keys(SUMMARY, run.summary)
    return Run(summary, {name: _completed_table(name, table) for name, table in run.tables.items()})


def _completed_keys(fields: tuple[Field, ...], stored: Mapping[str, Any]) -> dict[str, Any]:
    content = dict(stored)
    for field in fields:
        if field.required:
            content.setdefault(field.name, None)
        if field.parts and isinstance(content.get(field.name), Mapping):
            content[field.name] = _completed_keys(field.parts, content[field.name])
    return content


def _completed_table(name: str, table: pd.DataFrame) -> pd.DataFrame:
    if name == "assets" and "subject" not in table:
        parts = [reason.rpartition(": ") for reason in table["reason"]]
        table = table.assign(subject=[part[0] for part in parts], why=[part[2] for part in parts])
    if name == "assets" and RATE_PARTS[0] not in table:
        rated = with_effective_rates(table.assign(active_failure_rate_per_year=0.0))
        table = table.join(rated[list(RATE_PARTS)])
    for field in TABLES[name].columns if name in TABLES else ():
        if field.required and field.name not in table:
            values = [_BLANKS.get(field.kind, np.nan)] * len(table)
            if field.name in _JOINED and _JOINED[field.name][0] in table:
                joined, separator = _JOINED[field.name]
                values = [text.split(separator) if text else [] for text in table[joined]]
            table = table.assign(**{field.name: pd.Series(values, table.index)})
    return table
