"""Makes a table of typed values from a file, by its headings and its mapping."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from gridrisk.problems import InputError, Problem, refuse_errors, warning
from gridrisk.settings.mappings import ReadingSettings, Rule, TablePart
from gridrisk.study.cells import Cells
from gridrisk.study.columns import COLUMNS, Column
from gridrisk.study.dates import find_date_order, repeated_dates
from gridrisk.study.headings import Rules, find_rules, named_headings
from gridrisk.study.numbers import AmbiguousNumber, as_exact, read_as_thousands
from gridrisk.study.origins import SETTINGS_FILE
from gridrisk.study.rows import Rows, fold, one_of
from gridrisk.study.synonyms import known_headings, table_names
from gridrisk.study.table import EXTRA, Array, Table, blank_table, is_blank
from gridrisk.study.text import did_you_mean, quote
from gridrisk.study.units import factors, unit_key, usual_units
from gridrisk.study.values import Parsed, Style, key_text, parse_column


def read_part(
    files: Mapping[str, bytes], name: str, part: TablePart, reading: ReadingSettings, this_year: int
) -> tuple[Table, list[Problem]]:
    """One file's rows of the table `name`, and the faults of its cells. Raises if it has no such table."""
    refuse_errors(_check_mapping(name, part))
    named = list(named_headings(part))
    rows = Rows(files, part, reading, [*known_headings(name), *named], table_names(name))
    rules, unused, problems = find_rules(rows.cells, name, part)
    rows.trust_numbers_in(
        [
            found
            for heading in _headings_of(name, rules, "number", "count")
            if (found := rows.cells.find(heading))
        ]
    )
    for label, lookup in part.lookups.items():
        inner = [heading.removeprefix(f"{label}.") for heading in named if heading.startswith(f"{label}.")]
        rows.join(label, lookup, Rows(files, lookup, reading, [*inner, *lookup.match.values()]))
    for heading in named:
        try:
            rows.owner(heading)
        except InputError as refusal:
            problems += refusal.problems
    refuse_errors(problems)
    rows.filter()

    table = blank_table(name, len(rows))
    table["file"][:], table["row"] = rows.cells.file, rows.numbers
    dates = [
        text for heading in _headings_of(name, rules, "date", "year") for text in set(rows.texts(heading))
    ]
    style = Style(this_year, date_order=rows.options.date_order or find_date_order(dates))
    for column in COLUMNS[name].values():
        for rule in rules.get(column.name, ()):
            problems += _apply(rule, column, rows, style, table)
    for rule in (*rules.get("end", ()), *rules.get("duration_hours", ())):
        for heading in rule.column:
            table["end_unknown"] |= is_blank(table["end"]) & _says_unknown(rows, heading, rule)
    table |= {EXTRA + heading: rows.raw(heading) for heading in unused}
    return table, [*rows.problems, *problems]


def _check_mapping(name: str, part: TablePart) -> list[Problem]:
    problems = []
    for column, rules in part.columns.items():
        declared, faults = COLUMNS[name].get(column), []
        if declared is None:
            faults.append(f"is not a column of {name}{did_you_mean(column, COLUMNS[name])}")
        for rule in rules if declared else ():
            unit = COLUMNS[name][column].unit
            if rule.unit and unit_key(rule.unit) not in factors(unit):
                faults.append(
                    f"{quote(rule.unit)} is not one of its units ({', '.join(usual_units(unit)) or 'none'})"
                )
            if (rule.scale != 1 or rule.several) and COLUMNS[name][column].kind not in (
                "number",
                "count",
                "grade",
            ):
                faults.append("is not a number, so `scale` and `several` do not apply")
        key = f"tables.{name}.columns.{column}"
        problems += [Problem("bad-mapping", fault, SETTINGS_FILE, column=key) for fault in faults]
    return problems


def _headings_of(name: str, rules: Rules, *kinds: str) -> list[str]:
    chosen = [rule for column in rules if COLUMNS[name][column].kind in kinds for rule in rules[column]]
    return [heading for rule in chosen for heading in rule.column]


def _says_unknown(rows: Rows, heading: str, rule: Rule) -> Array:
    return one_of(rows.raw(heading), [text for text in (*rows.options.unknown, *rule.unknown) if text])


def _apply(rule: Rule, column: Column, rows: Rows, style: Style, table: Table) -> list[Problem]:
    """Fill the column's cells that are still empty, in the rows where the rule holds."""
    texts = _texts(rule, column, rows)
    texts[~(is_blank(table[column.name]) & rows.passes(rule.when))] = ""
    style = replace(style, unit=unit_key(rule.unit), scale=rule.scale, several=rule.several)
    heading = " + ".join(rule.column) or column.name
    problems = []
    if rule.column and column.kind in ("number", "count", "grade"):
        cells, mark = rows.decimal(rule.column[0])
        style = replace(style, decimal=mark, plain=cells.plain)
        if mark == "," and column.kind != "count" and not rows.options.decimal:
            problems += _points_as_thousands(texts, table, heading)
        elif not mark and cells.delimiter != ",":
            problems += _points_as_decimals(texts, table, heading, column, cells)
    if column.name == "normally_open" and set(texts.tolist()) == {"NO", ""}:
        message = '"NO" is read as no, so as closed; if it means normally open, write yes or N/O'
        problems.append(warning("doubtful-word", message, rows.cells.file, None, heading))
    parsed = parse_column(texts, column, style, table.get("voltage_kv"))
    if column.kind == "year" and rule.column and not rows.options.keep_repeated_dates:
        problems += _doubt_repeated_date(texts, parsed, rows.cells.file, heading)
    given = ~is_blank(parsed.values)
    table[column.name][given] = parsed.values[given]
    for position, (code, message) in sorted(parsed.faults.items()):
        table["refused"][position] += f" {column.name} "
        if not rule.column:
            return [Problem(code, message, SETTINGS_FILE, column=column.name)]
        name = f" ({table['id'][position][:80]})" if table["id"][position] else ""
        problems.append(Problem(code, message + name, rows.cells.file, int(table["row"][position]), heading))
    return problems + _placeholders(texts, parsed, table, heading)


def _texts(rule: Rule, column: Column, rows: Rows) -> Array:
    if rule.value is not None:
        return np.full(len(rows), rule.value, dtype=object)
    texts, *others = (rows.texts(heading, rule.unknown) for heading in rule.column)
    if others and column.kind == "date":  # A day and its time, which may be missing.
        texts = np.array(
            [" ".join(cells).strip() * bool(cells[0]) for cells in zip(texts, *others, strict=True)],
            dtype=object,
        )
    elif others:
        pieces = (
            [key_text(" ".join(cell.split())) for cell in cells] for cells in zip(texts, *others, strict=True)
        )
        texts = np.array([rule.separator.join(cells) * all(cells) for cells in pieces], dtype=object)
    if rule.values:
        words = {fold(word): as_exact(value) for word, value in rule.values.items()}
        texts = np.array([words.get(fold(text), text) for text in texts], dtype=object)
    if rule.prefix:
        texts = np.array([rule.prefix + key_text(text) if text else "" for text in texts], dtype=object)
    return texts


def _points_as_thousands(texts: Array, table: Table, heading: str) -> list[Problem]:
    for position, text in enumerate(texts.tolist()):
        if "." in text and read_as_thousands(text, ","):
            message = (
                f"{quote(text)} is read as {text.replace('.', '')}, since others have a decimal comma; "
                'set decimal = "," or "." under [reading] in study.toml to confirm or change that'
            )
            return [warning("thousands", message, table["file"][0], int(table["row"][position]), heading)]
    return []


def _points_as_decimals(
    texts: Array, table: Table, heading: str, column: Column, cells: Cells
) -> list[Problem]:
    """Between tabs, or as text in a workbook, 1.250 may be 1250 from a country with decimal commas."""
    for position, text in enumerate(texts.tolist() if column.kind != "count" else ()):
        if "." in text and read_as_thousands(text, ","):
            try:
                cells.plain(text, "")
            except AmbiguousNumber:
                break  # Refused, with its own message.
            message = (
                f"{quote(text)} is read as a decimal, not as {text.replace('.', '')}; "
                'set decimal = "." or "," under [reading] in study.toml to confirm or change that'
            )
            return [warning("thousands", message, table["file"][0], int(table["row"][position]), heading)]
    return []


def _doubt_repeated_date(texts: Array, parsed: Parsed, file: str, heading: str) -> list[Problem]:
    """Blank an installation date that is surely a placeholder, and warn of one that may be."""
    problems = []
    for text, sure in repeated_dates(texts.tolist()).items():
        positions = np.flatnonzero((texts == text) & ~np.isnan(parsed.values))
        if sure:
            parsed.values[positions] = np.nan
            parsed.placeholders += positions.tolist()
        elif len(positions):
            message = (
                f"{len(positions):,} rows say {quote(text)}; if it is a placeholder, list it under `unknown`"
            )
            problems.append(warning("placeholder-date", message, file, None, heading))
    return problems


def _placeholders(texts: Array, parsed: Parsed, table: Table, heading: str) -> list[Problem]:
    rows: dict[str, list[int]] = {}
    for position in sorted(parsed.placeholders):
        rows.setdefault(texts[position], []).append(int(table["row"][position]))
    return [
        warning(
            "placeholder-date",
            f"{quote(text)} is taken for a placeholder and read as empty, in {len(numbers):,} "
            f"row{'s' * (len(numbers) > 1)} ({', '.join(map(str, numbers[:5]))}"
            f"{', ...' * (len(numbers) > 5)})",
            table["file"][0],
            None,
            heading,
        )
        for text, numbers in rows.items()
    ]
