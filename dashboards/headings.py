"""The declared headings, as the pages look them up."""

from collections import Counter
from typing import Any, NamedTuple

from gridrisk.results.declaration import Field
from gridrisk.results.declared import TABLES
from gridrisk.results.declared.system import SYSTEM


class Heading(NamedTuple):
    """A column's name for people, its unit, and the format of its values."""

    label: str
    unit: str
    kind: str


def heading(field: Field) -> Heading:
    """Times and lists are shown as text."""
    return Heading(field.heading, field.unit, "text" if field.kind in ("time", "list") else field.kind)


def page_headings() -> dict[str, Any]:
    """By column name, the heading that most tables give it; and by table, the headings that differ."""
    fields = [*SYSTEM.parts, *(field for table in TABLES.values() for field in table.columns)]
    usual: dict[str, Heading] = {}
    for (name, found), _ in Counter((field.name, heading(field)) for field in fields).most_common():
        usual.setdefault(name, found)
    return {
        "headings": {name: found._asdict() for name, found in usual.items()},
        "table_headings": {
            name: {
                field.name: heading(field)._asdict()
                for field in table.columns
                if heading(field) != usual[field.name]
            }
            for name, table in TABLES.items()
        },
    }
