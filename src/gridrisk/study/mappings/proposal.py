"""Proposes the mapping for a user's own files, from their headings and their content."""

import json
import re
from collections import Counter
from collections.abc import Mapping
from pathlib import PurePath

from gridrisk.problems import InputError, Problem
from gridrisk.reading.cells import Cells, read_cells
from gridrisk.reading.numbers import BLANKS
from gridrisk.reading.text import closest
from gridrisk.reading.units import UNITS, unit_key, usual_units
from gridrisk.reading.workbooks import is_workbook, sheet_names
from gridrisk.study.columns import COLUMNS, LOGS, SWITCH_TYPES
from gridrisk.study.mappings import guessing
from gridrisk.study.mappings.headings import day_and_time, negated_flags
from gridrisk.study.mappings.stated_units import GAS_UNIT, states_unit
from gridrisk.study.mappings.synonyms import (
    Meaning,
    is_hint,
    known_headings,
    meaning_of,
    spellings,
    word_key,
    words,
)
from gridrisk.study.mappings.unread import resembles, suspected

_NUMBERED_ROWS = "id = { row_number = true }"
_INTRODUCTION = """\
# A proposed mapping. Lines marked "guess" need your eye, and lines that start with # are not in force.
# `gridrisk check` tells what is still missing.
"""
_MOST_WORDS = 40
NOT_READ = "# Not read, since "


def propose_mapping(files: Mapping[str, bytes]) -> str:
    """The text of a `study.toml` for these files; each sheet of a workbook that looks like a table is one."""
    known = [heading for table in COLUMNS for heading in known_headings(table)]
    sections = [_INTRODUCTION]
    for file, data in files.items():
        sheets = sheet_names(data, file) if is_workbook(data) else []
        tables = (
            _read_sheets(data, file, known)
            if len(sheets) > 1
            else {"": read_cells(data, file, known, numbered_columns=True)}
        )
        fits = {
            sheet: guessing.guess_table(cells, sheet or PurePath(file).stem)
            for sheet, cells in tables.items()
        }
        for sheet, (score, table) in fits.items():
            if len(files) == len(fits) == 1 and table == "substations":
                table = "equipment"  # A list of sites on its own is ranked as assets.
            if table == "oil_tests":
                sections += _register_of_samples(file, sheet, tables[sheet], len(files) == len(fits) == 1)
            name = sheet or PurePath(file).stem
            place = f"the sheet {_text(sheet)} of {_text(file)}" if sheet else _text(file)
            if table == guessing.BUSES:
                advice = "nodes need no table, but a lookup can take voltages or substations from it"
                sections.append(f"{NOT_READ}it lists buses: {place}; {advice}.\n")
            elif score >= min(2, max(fits.values())[0]) or _type_named(name):
                sections.append(_section(file, sheet, table, tables[sheet]))
            elif tables[sheet].frame.shape[1] > 1 and len(tables[sheet].frame):
                lines = _section(file, sheet, table, tables[sheet]).splitlines()
                body = [line if line.startswith("#") else f"# {line}".rstrip() for line in lines]
                sections.append("\n".join([f"{NOT_READ}its headings are unknown: {place}.", *body, ""]))
    return "\n".join(sections)


def _type_named(name: str) -> str | None:
    """The type that a sheet or file is named after, such as `Transformers` or `Lines 11 kV`."""
    key = word_key(re.sub(r"(?i)\d[\d.,/-]* ?(kv|кв)?", "", name))
    return next(
        (
            words("type")[word]
            for word in (key, key[:-1], key[:-2])
            if word in words("type") and len(word) > 3
        ),
        None,
    )


def _register_of_samples(file: str, sheet: str, cells: Cells, alone: bool) -> list[str]:
    """The equipment, if a file of oil tests is also the register, or is all there is and has no ids."""
    found = {
        meaning.column for heading in cells.frame.columns if (meaning := meaning_of(heading, "equipment"))
    }
    if found & {"from_node", "load_at_risk_mw"}:
        return [_section(file, sheet, "equipment", cells)]
    named = {
        meaning.column for heading in cells.frame.columns if (meaning := meaning_of(heading, "oil_tests"))
    }
    if not alone or named & {"id", "date"}:
        return []
    lines = ["[[tables.equipment]]", f"file = {_text(file)}", *([f"sheet = {_text(sheet)}"] if sheet else [])]
    lines += ["", "[tables.equipment.columns]", _NUMBERED_ROWS, 'type = { value = "transformer" }']
    return [
        "\n".join([*lines, "load_at_risk_mw = 1  # guess: the same for all, so that the oil decides", ""])
    ]


def _section(file: str, sheet: str, table: str, cells: Cells) -> str:
    lines = [f"[[tables.{table}]]", f"file = {_text(file)}", *([f"sheet = {_text(sheet)}"] if sheet else [])]
    lines += ["", f"[tables.{table}.columns]"]
    sure: dict[str, tuple[str, Meaning]] = {}
    for heading in sorted(cells.frame.columns, key=lambda heading: is_hint("second_best", heading)):
        if (meaning := meaning_of(heading, table)) and (
            meaning.column not in sure or heading == meaning.column
        ):
            sure[meaning.column] = heading, meaning
    for name, (heading, _) in list(sure.items()):  # A column called Load may hold the loads' names.
        if COLUMNS[table][name].kind == "number" and _holds_only_words(cells, heading):
            del sure[name]
    guesses = _guess_by_layout(cells, table, sure)
    sure = {
        name: found
        for name, found in sure.items()
        if name not in guesses and found[0] not in guesses.values()
    }
    taken = {heading for heading, _ in sure.values()} | set(guesses.values())
    free = [heading for heading in cells.frame.columns if heading not in taken]
    in_force = set(guesses)
    guesses |= _guess(cells, table, free, COLUMNS[table].keys() - sure.keys() - guesses.keys())
    if table not in LOGS and "id" not in sure:
        guesses.pop("id", None)
        names = [sure[name][0] for name in ("name", "node") if name in sure] + [guesses.get("node", "")]
        candidates = [*(heading for heading in free if heading not in guesses.values()), *filter(None, names)]
        if found_id := guessing.guess_id(cells, candidates):
            guesses["id"] = found_id
    kind = _type_named(sheet or PurePath(file).stem)
    if "type" in guesses:
        found = {words("type").get(word_key(text)) for text in cells.frame[guesses["type"]]}
        if kind in ("line", "cable", "transformer") and found <= {*SWITCH_TYPES, None}:
            guesses["from_switch"] = guesses.pop("type")
    if "model" in sure and sure["model"][0] != "model":
        lines.insert(
            -2, f"ignore = [{_text(sure.pop('model')[0])}]  # guess: a maker's model, not a fault tree"
        )
    for name, column in COLUMNS[table].items():
        if name in sure and (special := _special_rule(cells, table, name, sure[name][0])):
            lines += special
        elif name in sure:
            lines += _rule(table, cells, *sure[name], "")
        elif name in guesses:
            rule = _rule(
                table, cells, guesses[name], Meaning(name, "", bool(usual_units(column.unit))), "guess"
            )
            lines += (
                rule
                if name in in_force
                or column.required
                or column.kind == "key"
                or _tells_states(cells, name, guesses[name])
                else [f"# {line}" for line in rule]
            )
        elif name == "id" and table == "oil_tests" and "date" not in sure:
            lines.append(f"{_NUMBERED_ROWS}  # guess: each row is another transformer")
        elif name == "type" and kind:
            lines.append(f'type = {{ value = "{kind}" }}  # guess')
        elif column.required or column.common:
            rule_text = '{ value = "line" }' if name == "type" else '"HEADING"'
            lines.append(f"# {name} = {rule_text}  # {'REQUIRED. ' * column.required}{column.meaning}")
    unused = [
        f"#   {_text(heading)}{_example(cells, heading)}"
        for heading in free
        if heading not in guesses.values()
    ]
    return "\n".join([*lines, *(["# Headings not used:", *unused] if unused else []), ""])


def _guess_by_layout(cells: Cells, table: str, sure: Mapping[str, tuple[str, Meaning]]) -> dict[str, str]:
    """The columns that the table needs most, where no heading names them."""
    if table == "equipment":
        return {} if {"from_node", "to_node"} <= sure.keys() else guessing.guess_ends(cells)
    if table == "outages":
        found: Mapping[str, str | None] = guessing.guess_period(cells)
    elif table == "load_points":
        load = None if sure.keys() & {"load_mw", "peak_mw"} else guessing.load_heading(cells)
        found = {"node": guessing.bus_heading(cells), "peak_mw": load}
    else:
        return {}
    taken = {heading for heading, _ in sure.values()}
    return {
        name: heading
        for name, heading in found.items()
        if heading and name not in sure and heading not in taken
    }


def _guess(cells: Cells, table: str, free: list[str], absent: set[str]) -> dict[str, str]:
    """By a likeness of names, by a shared word, and for the type by what the cells hold."""
    guesses: dict[str, str] = {}
    for heading in free:
        parts = {part.casefold() for part in re.findall(r"[A-Z]?[a-z]+|[^\W_]+", heading)}
        left = absent - guesses.keys()
        shared = (
            name for name in COLUMNS[table] if name in left and parts.intersection(spellings(table, name))
        )
        column = (
            resembles(heading, table, left, 0.75) or next(shared, None) or suspected(cells, heading, left)
        )
        if column and not (COLUMNS[table][column].kind == "number" and _holds_only_words(cells, heading)):
            guesses[column] = heading
    if "type" in absent:
        for heading in free:
            if 2 * sum(word_key(text) in words("type") for text in cells.frame[heading][:500]) > min(
                500, len(cells.frame)
            ):
                guesses["type"] = heading
    return guesses


def _special_rule(cells: Cells, table: str, name: str, heading: str) -> list[str]:
    """For a day with its time in another column, and for a `Retired` that says yes or no."""
    rivals = [
        each for each in cells.frame.columns if (found := meaning_of(each, table)) and found.column == name
    ]
    if COLUMNS[table][name].kind == "date" and (pair := day_and_time(cells, rivals)):
        return [f"{name} = [{', '.join(map(_text, pair))}]"]
    if name == "retired_date" and negated_flags(cells, heading):
        return [f"# {_text(heading)} says yes or no, and is read as the opposite of in_service."]
    return []


def _holds_only_words(cells: Cells, heading: str) -> bool:
    texts = set(cells.frame[heading]) - {""}
    return bool(texts) and all(text[0].isalpha() and text.casefold() not in BLANKS for text in texts)


def _tells_states(cells: Cells, column: str, heading: str) -> bool:
    """Whether the cells say open and closed in so many words; a 1 or a yes could mean either."""
    keys = {word_key(text) for text in cells.frame[heading]} - {""}
    return column == "normally_open" and bool(keys - {"no"}) and keys <= {*words("state"), "no"}


def _rule(table: str, cells: Cells, heading: str, meaning: Meaning, note: str) -> list[str]:
    column = COLUMNS[table][meaning.column]
    units = usual_units(column.unit)
    if column.choices and (lines := _word_lines(cells, heading, column.name, column.choices)):
        return [f"{column.name}.column = {_text(heading)}" + f"  # {note}" * bool(note), *lines]
    if meaning.assumed and column.unit != GAS_UNIT:
        # Not in force, so that the reader goes on warning until the unit is confirmed.
        advice = f"guess: confirm the unit ({', '.join(units)})"
        rule = f"{{ column = {_text(heading)}, unit = {_text(units[0])} }}"
        if states_unit(cells, heading, table, column):
            return [f"{column.name} = {_text(heading)}  # {note or 'guess'}: the file states its unit"]
        return [f"{'# ' * (not note)}{column.name} = {rule}  # {advice}{_example(cells, heading)}"]
    if meaning.unit and meaning.scale == 1:  # With a scale, the reader takes both from the heading.
        spelt = (name.replace("_", " ") for names in UNITS[column.unit] for name in names.split())
        unit = next(name for name in spelt if unit_key(name) == meaning.unit)
        return [f"{column.name} = {{ column = {_text(heading)}, unit = {_text(unit)} }}"]
    return [f"{column.name} = {_text(heading)}" + (f"  # {note}{_example(cells, heading)}" if note else "")]


def _word_lines(cells: Cells, heading: str, column: str, choices: tuple[str, ...]) -> list[str]:
    known = words("control" if column == "control" else "type")
    lines = []
    for text, _ in Counter(cells.frame[heading]).most_common(_MOST_WORDS):
        if word_key(text) and word_key(text) not in known:
            inside = (word_key(part) for part in re.split(r"[\s-]+", text) if word_key(part) in known)
            like = closest(word_key(text), known, 0.8) or next(inside, None)
            start = f"{column}.values.{_text(text)} = "
            lines.append(
                f'{start}"{known[like]}"  # guess' if like else f'# {start}""  # one of {", ".join(choices)}'
            )
    return lines


def _example(cells: Cells, heading: str) -> str:
    first = next(filter(None, cells.frame[heading]), "")
    return f", as in {_text(first[:40])}" if first else ""


def _text(value: str) -> str:
    """A TOML string."""
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")


def _read_sheets(data: bytes, file: str, known: list[str]) -> dict[str, Cells]:
    """Every sheet that holds a table."""
    tables = {}
    problems: list[Problem] = []
    for sheet in sheet_names(data, file):
        try:
            tables[sheet] = read_cells(data, file, known, sheet=sheet, numbered_columns=True)
        except InputError as refusal:
            problems += refusal.problems
    if not tables:
        raise InputError(problems)
    return tables
