"""Which column a heading names, and which choice a word names, without a mapping."""

import re
from collections.abc import Collection
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

from gridrisk import configs
from gridrisk.reading.text import name_key
from gridrisk.reading.units import UNITS, changes_numbers, factors, split_scale, unit_key
from gridrisk.study.columns import COLUMNS


@dataclass(frozen=True)
class Meaning:
    """What a heading stands for. `unit` is a unit's key; `assumed` if the heading names none but could."""

    column: str
    unit: str = ""
    assumed: bool = False
    scale: float = 1.0


def word_key(word: str) -> str:
    """As `name_key`, and with no Ukrainian apostrophe, which Unicode counts as a letter."""
    return name_key(word.replace("ʼ", ""))


@cache
def _shipped() -> dict[str, Any]:
    return configs.load("synonyms.toml")


@cache
def table_names(table: str) -> tuple[str, ...]:
    """The names that a table's file or sheet may have."""
    return (table, *_shipped()["tables"][table])


@cache
def words(kind: str) -> dict[str, str]:
    """For "type", "control", "flag", "state" or "service": the choice that each word's key names."""
    choices = _shipped()["words"][kind]
    return {
        word_key(word) or word: choice for choice, others in choices.items() for word in (choice, *others)
    }


@cache
def _stems(table: str) -> dict[str, list[str]]:
    synonyms = _shipped()["columns"]
    return {
        name: [name, *synonyms.get(name, []), *synonyms.get(f"{table}.{name}", [])] for name in COLUMNS[table]
    }


@cache
def _meanings(table: str) -> dict[str, Meaning]:
    vague, usual = _shipped()["only_with_a_unit"], _shipped()["in_their_usual_unit"]
    meanings = {unit_key(name): Meaning(name) for name in COLUMNS[table]}
    for name, stems in _stems(table).items():
        unit = COLUMNS[table][name].unit
        for stem in stems:
            if stem != name and stem not in vague:
                assumed = len(UNITS.get(unit, ())) > 1 and not stem.endswith("kv") and name not in usual
                meanings.setdefault(unit_key(stem), Meaning(name, "", assumed))
            for given in factors(unit):
                same = not changes_numbers(given, unit)
                if stem != name or same or unit == "probability":
                    meanings.setdefault(unit_key(stem) + given, Meaning(name, "" if same else given))
                if stem == name and "_" in name and unit_key(name.rsplit("_", 1)[1]) in factors(unit):
                    meanings.setdefault(unit_key(name.rsplit("_", 1)[0]) + given, Meaning(name, given))
    return meanings


def meaning_of(heading: str, table: str) -> Meaning | None:
    """The column that a heading names by itself or by a synonym, with any unit that it ends in."""
    meanings = _meanings(table)
    if found := meanings.get(unit_key(heading)) or meanings.get(
        unit_key(re.sub(r"(?i)[ _(]in[ _]", " ", heading))
    ):
        return found
    for column in COLUMNS[table].values():
        bare, scale = split_scale(heading, column.unit)
        if scale != 1 and (found := meanings.get(unit_key(bare))) and found.column == column.name:
            return replace(found, scale=scale)
    return None


def heading_words(heading: str) -> list[str]:
    """The words and numbers of a heading, in lower case: `FromBus_1` has from, bus and 1."""
    return re.findall(r"[^\W\d_]+|\d+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading).casefold())


def hinted_column(heading: str, texts: Collection[str], absent: Collection[str]) -> str | None:
    """The absent column that an unknown one seems to stand for, by its cells or a word of its heading."""
    hints = _shipped()["hints"]
    keys = {word_key(text) for text in texts} | {text.casefold() for text in texts}
    parts = {*re.findall(r"[^\W_]+", heading.casefold()), word_key(heading), heading.casefold()}
    for found, kind in ((keys, "cells"), ({word_key(heading)}, "whole_headings"), (parts, "headings")):
        for column, signs in hints[kind].items():
            if column in absent and found.intersection(signs):
                return str(column)
    return None


def is_hint(kind: str, heading: str) -> bool:
    """Whether a heading or a cell matches one of the regular expressions under `[hints]`."""
    return re.fullmatch("|".join(_shipped()["hints"][kind]), word_key(heading)) is not None


@cache
def known_headings(table: str) -> tuple[str, ...]:
    """The headings by which a table's header row is recognised."""
    return (*(stem for stems in _stems(table).values() for stem in stems), *_meanings(table))


def spellings(table: str, column: str) -> list[str]:
    """A column's name and its synonyms."""
    return _stems(table)[column]
