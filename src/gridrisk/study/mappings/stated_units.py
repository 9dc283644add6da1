"""Gives each rule the unit that its file states: in a mapped heading, or row by row in another column."""

import re
from collections.abc import Iterator, Mapping

from gridrisk.problems import Problem, warning
from gridrisk.reading.cells import Cells
from gridrisk.reading.numbers import BLANKS
from gridrisk.reading.text import name_key, quote
from gridrisk.reading.units import UNITS, changes_numbers, factors, split_scale, unit_key
from gridrisk.settings.mappings import Condition, Rule
from gridrisk.study.columns import COLUMNS, Column
from gridrisk.study.mappings.synonyms import Meaning, meaning_of

Rules = dict[str, tuple[Rule, ...]]

GAS_UNIT = "ppm"
"""Laboratories agree on it, so a file need not state it."""

_UNIT_HEADING = re.compile("(.*?)(?:units?(?:ofmeasure)?|uom|einheit|од(?:иниц[яі])?(?:вим(?:іру)?)?)")
# A lone letter after a space is no unit: "Rating A" is the first of several ratings.
_TAILS = (r"[(\[]([^()\[\]]+)[)\]]$", r", *([^,]+)$", r"[ _]([^ _]{2,}|m)$")
_MOST_UNITS = 30


def obey_units(
    cells: Cells, table: str, rules: Rules, mapped: Mapping[str, object]
) -> tuple[Rules, set[str], list[Problem]]:
    """The rules with their units, the headings of the unit columns that they use, and the problems.

    `mapped` holds the columns whose rules come from study.toml. A `unit` or `scale` set there is final.
    """
    obeyed: Rules = {}
    used: set[str] = set()
    problems: list[Problem] = []
    for name, own in rules.items():
        column, obeyed[name] = COLUMNS[table][name], ()
        for rule in own:
            heading = cells.find(rule.column[0]) if len(rule.column) == 1 else None
            if not heading or column.unit not in UNITS or (name in mapped and (rule.unit or rule.scale != 1)):
                obeyed[name] += (rule,)
                continue
            stated = _stated_unit(cells, heading, table, column)
            beside = _unit_column(cells, heading, column)
            unitless = stated.assumed
            if beside and stated.assumed:
                obeyed[name] += tuple(_rule_for_each_unit(cells, rule, beside, column))
                blank = cells.frame[beside].str.casefold().isin(BLANKS)
                unitless = bool((blank & (cells.frame[heading] != "")).any())
            else:
                obeyed[name] += (rule.model_copy(update={"unit": stated.unit, "scale": stated.scale}),)
                problems += _contradictions(cells, heading, stated, beside, column)
            used.update([beside] if beside else [])
            if unitless and name not in mapped and column.unit != GAS_UNIT:
                message = f"names no unit, and is read as {name}; if that is wrong, set `unit` in a mapping"
                problems.append(warning("assumed-unit", message, cells.file, cells.header_row, heading))
    return obeyed, used, problems


def states_unit(cells: Cells, heading: str, table: str, column: Column) -> bool:
    """Whether the file says anywhere in which unit this heading's numbers are."""
    return not _stated_unit(cells, heading, table, column).assumed or bool(
        _unit_column(cells, heading, column)
    )


def _stated_unit(cells: Cells, heading: str, table: str, column: Column) -> Meaning:
    """The unit in the heading, else in the row of units; `assumed` if neither names one."""
    meaning = meaning_of(heading, table)
    if meaning and meaning.column == column.name and not meaning.assumed:
        return meaning
    bare, scale = split_scale(heading, column.unit)
    tails = (found[1] for pattern in _TAILS if (found := re.search(pattern, bare)))
    for key in map(unit_key, (*tails, cells.units.get(heading, ""))):
        if key in factors(column.unit):
            return Meaning(column.name, key if changes_numbers(key, column.unit) else "", scale=scale)
    return Meaning(column.name, assumed=True)


def _unit_column(cells: Cells, heading: str, column: Column) -> str | None:
    """A column such as `Length unit`, else the nearest `Unit` whose cells suit this column."""
    headings, found = cells.frame.columns.tolist(), []
    for place, other in enumerate(headings):
        parts = _UNIT_HEADING.fullmatch(name_key(re.sub(r" \(column \d+\)$", "", other)))
        if not parts or parts[1] not in name_key(heading):
            continue
        units = [text for text in cells.frame[other].unique() if text.casefold() not in BLANKS]
        if len(units) <= _MOST_UNITS and any(unit_key(text) in factors(column.unit) for text in units):
            found.append((not parts[1], abs(place - headings.index(heading) - 0.5), other))
    return min(found)[2] if found else None


def _rule_for_each_unit(cells: Cells, rule: Rule, beside: str, column: Column) -> Iterator[Rule]:
    """An unknown unit is put after its number, which is then refused in its own row."""
    for text in sorted(cells.frame[beside].unique()):
        update: dict[str, object] = {"when": rule.when | {beside: Condition(equals=(text,))}}
        if text.casefold() in BLANKS:
            yield rule.model_copy(update=update)
        elif unit_key(text) in factors(column.unit):
            yield rule.model_copy(update=update | {"unit": text})
        else:
            yield rule.model_copy(update=update | {"column": (*rule.column, beside), "separator": " "})


def _contradictions(
    cells: Cells, heading: str, stated: Meaning, beside: str | None, column: Column
) -> Iterator[Problem]:
    """Where the row of units, or a column of them, says another unit than the heading."""
    place = (cells.file, cells.header_row, heading)
    below = cells.units.get(heading, "")
    if unit_key(below) and not stated.unit and changes_numbers(unit_key(below), column.unit):
        message = f"is in {column.unit}, but the row of units says {quote(below)}; set `unit` in a mapping"
        yield Problem("unit-conflict", message, *place)
    scales = factors(column.unit)
    for text in cells.frame[beside].unique() if beside else ():
        if unit_key(text) in scales and scales[unit_key(text)] != scales.get(stated.unit, 1):
            message = f"is read in the unit of its heading, though {quote(beside)} says {quote(text)}"
            yield warning("unit-conflict", message, *place)
            return
