"""Makes a table of typed values from a file, by its headings and its mapping."""

import re
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from gridrisk.problems import InputError, Problem, refuse_errors, warning
from gridrisk.reading.dates import find_date_order
from gridrisk.reading.numbers import as_exact
from gridrisk.reading.text import did_you_mean, quote
from gridrisk.reading.units import factors, unit_key, usual_units
from gridrisk.settings.mappings import ReadingSettings, Rule, TablePart
from gridrisk.study.columns import COLUMNS, Column
from gridrisk.study.mappings import doubts
from gridrisk.study.mappings.headings import find_rules, named_headings
from gridrisk.study.mappings.rows import Rows, fold, one_of
from gridrisk.study.mappings.stated_units import Rules
from gridrisk.study.mappings.synonyms import known_headings, table_names
from gridrisk.study.mappings.unread import FileColumn
from gridrisk.study.mappings.values import Parsed, Style, key_text, parse_column
from gridrisk.study.shapes.reading import convert_geometry, number_features
from gridrisk.study.snapshot.origins import SETTINGS_FILE
from gridrisk.study.table import EXTRA, Array, Table, blank_table, is_blank


def read_part(
    files: Mapping[str, bytes], name: str, part: TablePart, reading: ReadingSettings, timezone: str
) -> tuple[Table, list[Problem], set[FileColumn]]:
    """One file's rows of the table `name`, the faults of its cells, and the columns that are read or ignored.

    Raises if the file has no such table.
    """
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
    if not part.lookups and not rows.layer and _needs_several_cells(name, rules):
        rows.skip_captions()

    table = blank_table(name, len(rows))
    table["file"][:], table["row"] = rows.cells.file, rows.numbers
    dates = [
        text for heading in _headings_of(name, rules, "date", "year") for text in set(rows.texts(heading))
    ]
    style = Style(date_order=rows.options.date_order or find_date_order(dates), timezone=timezone)
    for column in COLUMNS[name].values():
        for rule in rules.get(column.name, ()):
            problems += _apply(rule, column, rows, style, table)
    for rule in (*rules.get("end", ()), *rules.get("duration_hours", ())):
        for heading in rule.column:
            table["end_unknown"] |= is_blank(table["end"]) & _says_unknown(rows, heading, rule)
    if "geometry" in rules:
        owner = next((rows.owner(heading)[0] for rule in rules["geometry"] for heading in rule.column), rows)
        number_features(table, rows.layer)
        problems += convert_geometry(table, owner.options.crs, reading.crs, bool(owner.layer))
    table |= {EXTRA + heading: rows.raw(heading) for heading in unused}
    unread = set(unused) - set(map(rows.cells.find, part.ignore))
    read = {(rows.cells.file, heading) for heading in rows.cells.frame.columns if heading not in unread}
    read |= {(source.cells.file, heading) for source, heading in map(rows.owner, named)}
    return table, [*rows.problems, *problems], read


def _needs_several_cells(name: str, rules: Rules) -> bool:
    """Whether a row with one cell can be no item, since no constant gives its place."""
    placing = [rule for column in ("node", "from_node", "load_at_risk_mw") for rule in rules.get(column, ())]
    return name in ("equipment", "load_points") and all(rule.column for rule in placing)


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
        if column.kind != "count" and not rows.owner(rule.column[0])[0].options.decimal:
            problems += doubts.doubt_separators(texts, mark, cells, table, heading)
    if rule.column and column.kind in ("year", "date"):
        problems += doubts.restore_years(texts, style.date_order, table, heading)
    problems += doubts.doubt_words(texts, column, table, heading)
    parsed = parse_column(texts, column, style, table.get("voltage_kv"))
    if column.kind == "year" and rule.column:
        problems += doubts.doubt_serials(texts, parsed, table, heading)
        if not rows.options.keep_repeated_dates:
            problems += doubts.doubt_repeated_dates(texts, parsed, rows.cells.file, heading)
    given = ~is_blank(parsed.values)
    table[column.name][given] = parsed.values[given]
    for position, (code, message) in sorted(parsed.faults.items()):
        table["refused"][position] += f" {column.name} "
        if not rule.column:
            return [Problem(code, message, SETTINGS_FILE, column=column.name)]
        if code.startswith("not-a-") and not re.search(r"[0-9#]", texts[position]):
            message += '; if it means "not known", list it in `unknown` under [reading] in study.toml'
        name = f" ({table['id'][position][:80]})" if table["id"][position] else ""
        problems.append(Problem(code, message + name, rows.cells.file, int(table["row"][position]), heading))
    return problems + _placeholders(texts, parsed, table, heading)


def _texts(rule: Rule, column: Column, rows: Rows) -> Array:
    if rule.value is not None:
        return np.full(len(rows), rule.value, dtype=object)
    if rule.row_number:
        return np.array([f"{rule.prefix}{number}" for number in rows.numbers], dtype=object)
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
