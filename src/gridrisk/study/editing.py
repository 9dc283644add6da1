"""A study with some cells changed, as if its files had been edited."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from gridrisk.base.arrays import Flags
from gridrisk.problems import InputError, Problem, refuse_errors
from gridrisk.reading.layout import clean
from gridrisk.reading.suggestions import Suggester
from gridrisk.reading.text import did_you_mean, name_key, quote
from gridrisk.study.assembly import assemble
from gridrisk.study.columns import COLUMNS
from gridrisk.study.mappings.values import Style, parse_column
from gridrisk.study.model import Study
from gridrisk.study.table import Table, is_blank, sort_by_id

_EDITABLE = ("equipment", "load_points", "sources", "substations")


def edit_study(study: Study, edits: Mapping[tuple[str | None, str, str], str]) -> Study:
    """The study with each `(table, id, column)` set to a text; defaults and checks are applied afresh.

    A table of None is whichever has that id and column. An empty text empties the cell. A rate for each
    kilometre empties the row's total, which would otherwise hide it. `files` stays the original snapshot.
    """
    tables = {name: dict(table) for name, table in study.entered.tables.items()}
    problems: list[Problem] = []
    reading = study.settings.reading
    for (name, item, heading), text in edits.items():
        label = f"{item}.{heading}"
        try:
            name, column, rows = _find(tables, study, name, item, heading)
        except InputError as refusal:
            problems += refusal.problems
            continue
        table = tables[name]
        decimal = "." if "," not in text else reading.decimal
        style = Style(decimal, date_order=reading.date_order)
        parsed = parse_column(np.array([clean(text)], dtype=object), COLUMNS[name][column], style)
        problems += [Problem(code, message, column=label) for code, message in parsed.faults.values()]
        table[column] = table[column].copy()
        table[column][rows] = parsed.values[0]
        if column == "failure_rate_per_km_year" and not is_blank(parsed.values)[0]:
            table["failure_rate_per_year"] = np.where(rows, np.nan, table["failure_rate_per_year"])
        if column == "id":
            tables[name] = sort_by_id(table)
    refuse_errors(problems)
    return assemble(replace(study.entered, tables=tables), study.settings, study.as_of, study.files)


def _find(
    tables: dict[str, Table], study: Study, name: str | None, item: str, heading: str
) -> tuple[str, str, Flags]:
    """The table, column and row that an edit names. Of rows with one id, it is the one in service."""

    def refusal(code: str, message: str) -> InputError:
        return InputError(Problem(code, message, column=f"{item}.{heading}"))

    if name is not None and name not in _EDITABLE:
        raise refusal("unknown-table", f"{quote(name)} is not one of {', '.join(_EDITABLE)}")
    searched = [name] if name else _EDITABLE
    holders = [each for each in searched if (tables[each]["id"] == item).any()]
    if not holders:
        hint = Suggester([known for each in searched for known in tables[each]["id"]]).hint(item)
        raise refusal("unknown-id", f"no row has the id {quote(item)}{hint}")
    found = [
        (each, column)
        for each in holders
        for column in COLUMNS[each]
        if name_key(column) == name_key(heading)
    ]
    if not found:
        hint = did_you_mean(heading, [column for each in holders for column in COLUMNS[each]])
        raise refusal("unknown-column", f"{quote(heading)} is not a column of {' or '.join(holders)}{hint}")
    if len(found) > 1:
        raise refusal(
            "ambiguous-id", f"{quote(item)} is in {' and '.join(each for each, _ in found)}; name the table"
        )
    table = tables[found[0][0]]
    rows = table["id"] == item
    live = getattr(study, found[0][0])
    for file, row in live.loc[live["id"] == item, ["file", "row"]].itertuples(index=False):
        rows &= (table["file"] == file) & (table["row"] == row)
    return *found[0], rows
