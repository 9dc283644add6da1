"""The terms in which results are declared. `declared/` holds the declarations themselves."""

from dataclasses import dataclass, replace
from fnmatch import fnmatchcase
from typing import Literal

Kind = Literal["text", "number", "count", "percent", "year", "flag", "time", "list", "group", "data"]


@dataclass(frozen=True)
class Field:
    """A column of a table, or a key of `run.json`.

    `heading` is its name for people. In `unit`, ¤ stands for the study's currency. A * in `name` stands for
    any text, as in `year_*`. `parts` are the keys of a group.
    """

    name: str
    kind: Kind
    heading: str
    unit: str
    meaning: str
    parts: tuple["Field", ...] = ()
    required: bool = True

    def optional(self) -> "Field":
        """The same field, which a run may leave out."""
        return replace(self, required=False)


@dataclass(frozen=True)
class Table:
    """A table of a run. `row` completes "one row for each…". With `csv` it is also written as CSV."""

    name: str
    row: str
    columns: tuple[Field, ...]
    csv: bool = True


@dataclass(frozen=True)
class Subject:
    """The tables and the keys of `run.json` that belong together, as one part of the reference page."""

    title: str
    tables: tuple[Table, ...] = ()
    keys: tuple[Field, ...] = ()


def find_field(fields: tuple[Field, ...], name: str) -> Field | None:
    """The field that declares this name."""
    return next((field for field in fields if fnmatchcase(name, field.name)), None)


def text(name: str, heading: str, meaning: str) -> Field:
    """Text, which is empty where it is not known."""
    return Field(name, "text", heading, "", meaning)


def number(name: str, heading: str, unit: str, meaning: str) -> Field:
    """A quantity, shown to three significant digits."""
    return Field(name, "number", heading, unit, meaning)


def count(name: str, heading: str, meaning: str) -> Field:
    """A number that is shown whole."""
    return Field(name, "count", heading, "", meaning)


def share(name: str, heading: str, meaning: str) -> Field:
    """A fraction of 1, shown in per cent."""
    return Field(name, "percent", heading, "", meaning)


def year(name: str, heading: str, meaning: str, unit: str = "") -> Field:
    """A number that is shown rounded down and without separators."""
    return Field(name, "year", heading, unit, meaning)


def flag(name: str, heading: str, meaning: str) -> Field:
    """True or false."""
    return Field(name, "flag", heading, "", meaning)


def time(name: str, heading: str, meaning: str) -> Field:
    """A date, with or without a time of day. In `run.json` it is ISO 8601 text."""
    return Field(name, "time", heading, "", meaning)


def texts(name: str, heading: str, meaning: str) -> Field:
    """A list of texts, such as ids. CSV files leave such a column out."""
    return Field(name, "list", heading, "", meaning)


def group(name: str, heading: str, meaning: str, *parts: Field) -> Field:
    """In `run.json`, an object with these keys, or a list of such objects."""
    return Field(name, "group", heading, "", meaning, parts)


def data(name: str, heading: str, meaning: str) -> Field:
    """In `run.json`, a value whose keys or type depend on the study."""
    return Field(name, "data", heading, "", meaning)
