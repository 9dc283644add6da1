"""Holding a run to the declaration of results."""

from collections.abc import Collection, Iterator, Mapping
from typing import Any

import pandas as pd

from gridrisk.results.declaration import Field, Kind, find_field
from gridrisk.results.declared import SUMMARY, TABLES
from gridrisk.results.run import Run

# By kind: what pandas calls a column of it, and the types that it has in JSON.
_NUMERIC = ({"integer", "floating", "mixed-integer-float"}, (int, float))
_TYPES: dict[Kind, tuple[set[str], tuple[type, ...]]] = {
    "number": _NUMERIC,
    "count": _NUMERIC,
    "percent": _NUMERIC,
    "year": _NUMERIC,
    "text": ({"string", "categorical"}, (str,)),
    "flag": ({"boolean"}, (bool,)),
    "time": ({"datetime64", "datetime", "date"}, (str,)),
    "list": ({"mixed"}, (list,)),
    "group": (set(), (dict, list)),
    "data": (set(), (object,)),
}


class DeclarationError(Exception):
    """A run differs from the declaration. That is a fault of gridrisk, never of the study."""


def check_run(run: Run) -> None:
    """Raise `DeclarationError` unless each table, column and key is declared, present and of its type."""
    faults = list(_key_faults("run.json: ", SUMMARY, run.summary))
    for name, table in run.tables.items():
        faults += _column_faults(name, table) if name in TABLES else [f"the table {name} is not declared"]
    if faults:
        listed = "\n".join(dict.fromkeys(faults))
        raise DeclarationError(f"The results differ from gridrisk.results.declared:\n{listed}")


def _name_faults(place: str, fields: tuple[Field, ...], names: Collection[str]) -> Iterator[str]:
    yield from (f"{place}{name} is not declared" for name in names if not find_field(fields, name))
    yield from (
        f"{place}{field.name} is missing" for field in fields if field.required and field.name not in names
    )


def _column_faults(name: str, table: pd.DataFrame) -> Iterator[str]:
    fields = TABLES[name].columns
    yield from _name_faults(f"{name}.", fields, table.columns)
    for label, column in table.items():
        field, found = find_field(fields, str(label)), pd.api.types.infer_dtype(column)
        if field and found not in _TYPES[field.kind][0] and column.notna().any():
            yield f"{name}.{label} is declared as {field.kind}, and holds {found} values"


def _key_faults(place: str, fields: tuple[Field, ...], content: Mapping[str, Any]) -> Iterator[str]:
    yield from _name_faults(place, fields, content)
    for key, value in content.items():
        if value is None or (field := find_field(fields, key)) is None:
            continue
        if not isinstance(value, _TYPES[field.kind][1]):
            yield f"{place}{key} is declared as {field.kind}, and holds {type(value).__name__}"
        elif field.kind == "group":
            entries: list[Any] = value if isinstance(value, list) else [value]
            for entry in entries:
                yield from _key_faults(f"{place}{key}.", field.parts, entry)
