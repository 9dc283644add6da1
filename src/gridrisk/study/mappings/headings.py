"""A rule for each column that a file's headings name by themselves."""

import re
from collections.abc import Iterator

from gridrisk.problems import Problem, warning
from gridrisk.reading.cells import Cells
from gridrisk.reading.numbers import BLANKS
from gridrisk.reading.text import closest, name_key, quote
from gridrisk.settings.mappings import Condition, Rule, TablePart
from gridrisk.study.columns import COLUMNS
from gridrisk.study.mappings.rows import fold
from gridrisk.study.mappings.stated_units import Rules, obey_units
from gridrisk.study.mappings.synonyms import Meaning, is_hint, meaning_of, words
from gridrisk.study.mappings.unread import report_unread, true_words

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
        best = (
            [rival for rival in rivals if name_key(rival[0]) == name_key(column)]
            or [rival for rival in rivals if not is_hint("second_best", rival[0])]
            or rivals
        )
        heading, meaning = best[0]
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
    rules, unit_headings, found = obey_units(cells, table, rules, part.columns)
    unused = [heading for heading in cells.frame.columns if heading not in mapped | unit_headings]
    passed_over = ignored | {cells.find(heading) for heading in named_headings(part)}
    unknown = [heading for heading in unused if heading not in passed_over]
    for heading in [heading for heading in unknown if is_hint("not_in_service", heading)]:
        if "in_service" in COLUMNS[table] and (yes := true_words(cells, heading)):
            left_out = Rule(value="no", when={heading: Condition(equals=tuple(yes))})
            rules["in_service"] = (left_out, *rules.get("in_service", ()))
            unknown.remove(heading)
            message = f"rows that say {quote(yes[0])} are left out; to keep them, list it under `ignore`"
            found.append(warning("not-in-service", message, cells.file, cells.header_row, heading))
    problems += found + _missing(cells, table, rules, unknown) + report_unread(cells, table, rules, unknown)
    return rules, unused, problems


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
    if table == "oil_tests" and not any(COLUMNS[table][name].measured for name in rules):
        message = (
            "no heading names a test, so no sample is read; give each test a column, such as `Acetylene`"
        )
        problems.append(warning("missing-column", message, cells.file, cells.header_row))
    for names in (names for names in needs if not rules.keys() & names):
        like = closest(names[0], unknown)
        hint = f"; is it {quote(like)}? Rename it," if like else "; add it,"
        message = f"the column {' or '.join(names)} is missing{hint} or map it under [tables.{table}.columns]"
        problems.append(Problem("missing-column", message, cells.file, cells.header_row, names[0]))
    return problems
