"""The study's tables as the run used them. Their columns are declared with the input."""

import re

from gridrisk.results import shared_fields as shared
from gridrisk.results.declaration import Field, Kind, Subject, Table, flag, share, text
from gridrisk.study.columns import COLUMNS, Column

_KINDS: dict[str, Kind] = {
    "number": "number",
    "count": "count",
    "flag": "flag",
    "date": "time",
    "year": "year",
}
_UNITS = {"1/year": "per yr", "1/km/year": "per km a year", "1/km²/year": "per km² a year", "probability": ""}
_UNIT_IN_NAME = re.compile(r"_(per_.*|kv|km|m|mw|mwh|mva|mvar|ohm|ohm_m|pu|percent)$")
_HEADINGS = {
    "installation_year": "Installed",
    "footing_ohm": "Footing resistance",
    "stuck_probability": "Chance of sticking",
    "peak_mw": "Peak load",
    "cost_per_mwh": "Cost of energy not supplied",
}

# What reading adds to the columns of the input.
_ADDED = {
    "equipment": (
        flag("in_network", "From the network", "It has nodes"),
        flag("switching_hours_typed", "Switching time typed", "`switching_hours` is not a default"),
        share("wear_share", "Typical share of wear", "The part of its type's failures that is wear"),
        share("lightning_share", "Typical share of lightning", "The part of them that is lightning"),
        shared.USES_DEFAULT,
        text("from_substation", "From", "The substation at its `from_node`"),
        text("to_substation", "To", "The substation at its `to_node`"),
    ),
    "outages": (flag("still_out", "Still out", "The row has neither an end nor a duration"),),
}
_EXTRA = text("extra.*", "Extra", "A column of your own, as typed")


def _field(column: Column) -> Field:
    spelt = re.sub("_hours$", " time", _UNIT_IN_NAME.sub("", column.name)).replace("_", " ").capitalize()
    kind = "percent" if column.unit == "probability" else _KINDS.get(column.kind, "text")
    unit = _UNITS.get(column.unit, column.unit.replace("money", "¤"))
    return Field(column.name, kind, _HEADINGS.get(column.name, spelt), unit, column.meaning)


def _register(name: str) -> Table:
    fields = (*map(_field, COLUMNS[name].values()), *_ADDED.get(name, ()), _EXTRA)
    row = f"row of `{name}` in use, with its defaults filled in"
    return Table(f"register_{name}", row, tuple(field.optional() for field in fields), csv=False)


def _typed(name: str) -> Table:
    fields = tuple(_field(column).optional() for column in COLUMNS[name].values())
    return Table(f"typed_{name}", f"row of `{name}` as typed, from which edits are listed", fields, csv=False)


TYPED_TABLES = tuple(name for name, columns in COLUMNS.items() if "id" in columns)
SUBJECT = Subject("Registers", (*map(_register, COLUMNS), *map(_typed, TYPED_TABLES)))
