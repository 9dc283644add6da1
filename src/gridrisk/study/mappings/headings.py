"""A rule for each column that a file's headings name by themselves, and warnings about the near misses."""

import re
from collections.abc import Iterator

from gridrisk.problems import Problem, warning
from gridrisk.reading.cells import Cells
from gridrisk.reading.numbers import BLANKS
from gridrisk.reading.text import closest, name_key, quote
from gridrisk.reading.units import UNITS, changes_numbers, factors, unit_key
from gridrisk.settings.mappings import Rule, TablePart
from gridrisk.study.columns import COLUMNS
from gridrisk.study.mappings.rows import fold
from gridrisk.study.mappings.synonyms import Meaning, hinted_column, is_quantity, meaning_of, spellings, words

Rules = dict[str, tuple[Rule, ...]]
_EITHER_RATE = {"failure_rate_per_year", "failure_rate_per_km_year"}
_MOST_WORDS = 20
_CLOCK = re.compile(r"\d\d?:\d\d(:\d\d)?( ?[ap]m)?", re.IGNORECASE)


def named_headings(part: TablePart) -> Iterator[str]:
    """Every heading that a mapping refers to, those of lookups as `NAME.heading`."""
    yield from (*part.keep, *part.drop)
    for lookup in part.lookups.values():
        yield from lookup.match
    for rule in (rule for rules in part.columns.values() for rule in rules):
        yield from (*rule.column, *rule.when)


def find_rules(cells: Cells, table: str, part: TablePart) -> tuple[Rules, list[str], list[Problem]]:
    """The mapping's rules and those that the headings imply; the headings left over; and the problems."""
    mapped = {
        cells.find(heading) for rules in part.columns.values() for rule in rules for heading in rule.column
    }
    ignored = {cells.find(heading) for heading in part.ignore}
    claims: dict[str, list[tuple[str, Meaning]]] = {}
    for heading in cells.frame.columns:
        meaning = meaning_of(heading, table)
        if not meaning or heading in ignored or meaning.column in part.columns:
            continue
        if heading not in mapped or name_key(heading) == name_key(meaning.column):
            claims.setdefault(meaning.column, []).append((heading, meaning))
    rules, problems = dict(part.columns), []
    for column, rivals in claims.items():
        best = [rival for rival in rivals if name_key(rival[0]) == name_key(column)] or rivals
        heading, meaning = best[0]
        if meaning.assumed and unit_key(cells.units.get(heading, "")) in factors(COLUMNS[table][column].unit):
            meaning = Meaning(column, unit_key(cells.units[heading]))
        rules[column] = (Rule(column=(heading,), unit=meaning.unit),)
        mapped.add(heading)
        if COLUMNS[table][column].kind == "date" and (
            pair := day_and_time(cells, [name for name, _ in rivals])
        ):
            rules[column] = (Rule(column=pair),)
            mapped.update(pair)
        elif (
            column == "retired_date"
            and "in_service" not in {*claims, *rules}
            and (values := negated_flags(cells, heading))
        ):
            del rules[column]
            rules["in_service"] = (Rule(column=(heading,), values=values),)
        elif len(best) > 1:
            message = f"{quote(heading)} and {quote(best[1][0])} both mean {column}; rename one, or map it"
            problems.append(Problem("duplicate-column", message, cells.file, cells.header_row, column))
        elif meaning.assumed:
            message = f"names no unit, and is read as {column}; if that is wrong, set `unit` in a mapping"
            problems.append(warning("assumed-unit", message, cells.file, cells.header_row, heading))
    problems += _unit_conflicts(cells, table, rules)
    unused = [heading for heading in cells.frame.columns if heading not in mapped]
    passed_over = ignored | {cells.find(heading) for heading in named_headings(part)}
    unknown = [heading for heading in unused if heading not in passed_over]
    return (
        rules,
        unused,
        problems + _missing(cells, table, rules, unknown) + _near_misses(cells, table, rules, unknown),
    )


def day_and_time(cells: Cells, headings: list[str]) -> tuple[str, ...]:
    """Two headings, the day's first, if just one of them holds nothing but times of day."""
    if len(headings) != 2:
        return ()
    clocks = [all(map(_CLOCK.fullmatch, set(cells.frame[heading]) - {""})) for heading in headings]
    return () if clocks[0] == clocks[1] else tuple(headings[::-1] if clocks[0] else headings)


def negated_flags(cells: Cells, heading: str) -> dict[str, str]:
    """The opposite of each word of a column, such as `Retired`, that says yes or no instead of when."""
    flags = {
        text: words("flag").get(fold(text)) for text in set(cells.frame[heading]) if fold(text) not in BLANKS
    }
    if None in flags.values() or "true" not in flags.values():
        return {}
    return {text: "no" if flag == "true" else "yes" for text, flag in sorted(flags.items())}


def counts_items(cells: Cells, heading: str) -> bool:
    """Whether the column says that some rows stand for several items."""
    return is_quantity(heading) and bool(set(cells.frame[heading]) - {"", "0", "1", "1.0"})


def resembles(heading: str, table: str, columns: set[str], cutoff: float = 0.82) -> str | None:
    """The one of these columns that a heading is nearly, or plainly contains."""
    names = {name_key(spelling): name for name in sorted(columns) for spelling in spellings(table, name)}
    key = name_key(heading)
    found = closest(key, names, cutoff) or max(
        (name for name in names if len(name) > 7 and name in key), key=len, default=None
    )
    return names[found] if found else None


def suspected(cells: Cells, heading: str, absent: set[str]) -> str | None:
    """The one of these columns that a heading's words, or the few words under it, point to."""
    texts = set(cells.frame[heading].tolist()) - {""}
    if not absent >= _EITHER_RATE:
        absent = absent - _EITHER_RATE
    if "to_switch" not in absent or "type" in absent:
        absent = absent - {"from_switch"}
    if "retired_date" not in absent:
        absent = absent - {"in_service"}
    return hinted_column(heading, texts if len(texts) <= _MOST_WORDS else (), absent) if texts else None


def _missing(cells: Cells, table: str, rules: Rules, unknown: list[str]) -> list[Problem]:
    needs: list[tuple[str, ...]] = [(name,) for name, column in COLUMNS[table].items() if column.required]
    if table == "load_points":
        needs.append(("load_mw", "peak_mw"))
    if table == "equipment":
        needs.append(("from_node", "load_at_risk_mw"))
    if "geometry" in rules:  # Shapes give nodes, and features are numbered.
        needs = [names for names in needs if names[0] not in ("id", "node", "from_node")]
    problems = []
    if table == "outages" and unknown and len(cells.frame) and not rules.keys() & {"end", "duration_hours"}:
        message = "there is no column `end` or `duration_hours`, so every outage counts as still out"
        problems.append(warning("missing-column", message, cells.file, cells.header_row))
    for names in (names for names in needs if not rules.keys() & names):
        like = closest(names[0], unknown)
        hint = f"; is it {quote(like)}? Rename it," if like else "; add it,"
        message = f"the column {' or '.join(names)} is missing{hint} or map it under [tables.{table}.columns]"
        problems.append(Problem("missing-column", message, cells.file, cells.header_row, names[0]))
    return problems


def _unit_conflicts(cells: Cells, table: str, rules: Rules) -> list[Problem]:
    """Where a row of units contradicts the unit that a column is about to be read in."""
    problems = []
    for name, rule in ((column, each) for column in rules for each in rules[column] if each.column):
        heading, unit = cells.find(rule.column[0]) or "", COLUMNS[table][name].unit
        stated = unit_key(cells.units.get(heading, ""))
        if stated and unit in UNITS and not rule.unit and rule.scale == 1 and changes_numbers(stated, unit):
            said = quote(cells.units[heading])
            message = f"is in {unit}, but the row of units says {said}; set `unit` in a mapping"
            problems.append(Problem("unit-conflict", message, cells.file, cells.header_row, heading))
    return problems


def _near_misses(cells: Cells, table: str, rules: Rules, unknown: list[str]) -> list[Problem]:
    absent = COLUMNS[table].keys() - rules.keys()
    if "failure_rate_per_km_year" not in COLUMNS[table] and "failure_rate_per_year" in absent:
        absent |= _EITHER_RATE
    problems = []
    for heading in unknown:
        if table == "equipment" and counts_items(cells, heading):
            message = "is ignored: each row is one item, so give each circuit or unit a row of its own"
        elif meaning := meaning_of(heading, table):
            message = f"is ignored, because another column gives {meaning.column}"
        elif column := resembles(heading, table, set(COLUMNS[table])):
            if column not in absent:
                continue
            message = f"is not a known column and is ignored; did you mean {quote(column)}?"
        elif column := suspected(cells, heading, absent):
            message = f"is ignored, but seems to tell {quote(column)}; map it, or list it under `ignore`"
        else:
            continue
        problems.append(warning("near-miss", message, cells.file, cells.header_row, heading))
    return problems
