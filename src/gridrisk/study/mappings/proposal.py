"""Proposes the mapping for a user's own files, from their headings and their content."""

import json
import re
from collections import Counter
from collections.abc import Mapping
from pathlib import PurePath

from gridrisk.problems import InputError, Problem
from gridrisk.reading.cells import Cells, read_cells
from gridrisk.reading.numbers import BLANKS, decimal_marks
from gridrisk.reading.text import closest, name_key
from gridrisk.reading.units import UNITS, unit_key, usual_units
from gridrisk.reading.workbooks import is_workbook, sheet_names
from gridrisk.study.columns import COLUMNS, LOGS, SWITCH_TYPES
from gridrisk.study.mappings.headings import day_and_time, negated_flags, resembles, suspected
from gridrisk.study.mappings.synonyms import (
    Meaning,
    known_headings,
    meaning_of,
    spellings,
    table_names,
    word_key,
    words,
)

_NUMBERED_ROWS = "id = { row_number = true }"
_INTRODUCTION = """\
# A proposed mapping. Lines marked "guess" need your eye, and lines that start with # are not in force.
# `gridrisk check` tells what is still missing.
"""
_MOST_WORDS = 40
NOT_READ = "# Not read, since its headings are unknown: the sheet "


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
        fits = {sheet: _best_table(cells, sheet or PurePath(file).stem) for sheet, cells in tables.items()}
        for sheet, (score, table) in fits.items():
            if len(files) == len(fits) == 1 and table == "substations":
                table = "equipment"  # A list of sites on its own is ranked as assets.
            if table == "oil_tests":
                sections += _register_of_samples(file, sheet, tables[sheet], len(files) == len(fits) == 1)
            name = sheet or PurePath(file).stem
            if score >= min(2, max(fits.values())[0]) or _type_named(name):
                sections.append(_section(file, sheet, table, tables[sheet]))
            elif tables[sheet].frame.shape[1] > 1 and len(tables[sheet].frame):
                lines = _section(file, sheet, table, tables[sheet]).splitlines()
                body = [line if line.startswith("#") else f"# {line}".rstrip() for line in lines]
                sections.append("\n".join([f"{NOT_READ}{_text(sheet)} of {_text(file)}.", *body, ""]))
    return "\n".join(sections)


def _best_table(cells: Cells, name: str) -> tuple[float, str]:
    """The table whose required columns the headings cover best; its name, if the file has it, decides."""
    scores = {}
    for table, columns in COLUMNS.items():
        found = {meaning.column for heading in cells.frame.columns if (meaning := meaning_of(heading, table))}
        own = {column for column in found if sum(column in others for others in COLUMNS.values()) == 1}
        lacking = sum(column.required and column.name not in found for column in columns.values())
        named = any(name_key(word) in name_key(name) for word in table_names(table))
        scores[table] = len(found) + len(own) - lacking / 2 + 100 * named
    best = max(scores, key=scores.__getitem__)
    return (scores[best], best) if scores[best] >= 2 else (scores[best], "equipment")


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
    for heading in cells.frame.columns:
        if (meaning := meaning_of(heading, table)) and (
            meaning.column not in sure or heading == meaning.column
        ):
            sure[meaning.column] = heading, meaning
    for name, (heading, _) in list(sure.items()):  # A column called Load may hold the loads' names.
        if COLUMNS[table][name].kind == "number" and _holds_only_words(cells, heading):
            del sure[name]
    free = [
        heading for heading in cells.frame.columns if heading not in {found for found, _ in sure.values()}
    ]
    guesses = _guess(cells, table, free, set(COLUMNS[table]) - sure.keys())
    if table not in LOGS and "id" not in sure and ("id" not in guesses or _counts_rows(cells, guesses["id"])):
        names = [
            sure[name][0] for name in ("name", "node") if name in sure and _is_unique(cells, sure[name][0])
        ]
        guesses |= {"id": names[0]} if names else {}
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
                if column.required or column.kind == "key" or _tells_states(cells, name, guesses[name])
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


def _guess(cells: Cells, table: str, free: list[str], absent: set[str]) -> dict[str, str]:
    """By a likeness of names, by a shared word, and for the id and the type by what the cells hold."""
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
    if table not in LOGS and "id" in absent and len(cells.frame):
        distinct = {heading: cells.frame[heading].nunique() / len(cells.frame) for heading in free}
        if distinct.get(guesses.get("id", ""), 0) < 0.95:
            guesses.pop("id", None)
            unique = [
                heading
                for heading in free
                if distinct[heading] >= 0.95
                and heading not in guesses.values()
                and not decimal_marks(cells.frame[heading])
            ]
            guesses |= {"id": min(unique, key=lambda heading: -distinct[heading])} if unique else {}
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


def _is_unique(cells: Cells, heading: str) -> bool:
    return cells.frame[heading].is_unique and all(cells.frame[heading])


def _counts_rows(cells: Cells, heading: str) -> bool:
    """Whether the column only numbers the rows, so that it would change with their order."""
    return cells.frame[heading].tolist() == [str(at + 1) for at in range(len(cells.frame))]


def _tells_states(cells: Cells, column: str, heading: str) -> bool:
    """Whether the cells say open and closed in so many words; a 1 or a yes could mean either."""
    keys = {word_key(text) for text in cells.frame[heading]} - {""}
    return column == "normally_open" and bool(keys - {"no"}) and keys <= {*words("state"), "no"}


def _rule(table: str, cells: Cells, heading: str, meaning: Meaning, note: str) -> list[str]:
    column = COLUMNS[table][meaning.column]
    units = usual_units(column.unit)
    if column.choices and (lines := _word_lines(cells, heading, column.name, column.choices)):
        return [f"{column.name}.column = {_text(heading)}" + f"  # {note}" * bool(note), *lines]
    if meaning.assumed:  # Not in force, so that the reader goes on warning until the unit is confirmed.
        advice = f"guess: confirm the unit ({', '.join(units)})"
        rule = f"{{ column = {_text(heading)}, unit = {_text(units[0])} }}"
        return [f"{'# ' * (not note)}{column.name} = {rule}  # {advice}{_example(cells, heading)}"]
    if meaning.unit:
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
