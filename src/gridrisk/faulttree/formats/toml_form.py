"""Reads the project's own form of tree: TOML, with wear rules and repairs. All times become hours."""

import math
import re
from collections.abc import Callable, Collection, Mapping
from dataclasses import replace
from typing import Any, TypeVar

from gridrisk.base.units import HOURS_PER_YEAR
from gridrisk.faulttree.distributions import Distribution, Exponential, Gamma, Lognormal, Weibull, range_fault
from gridrisk.faulttree.tree import Event, FaultTree, Gate, RefusedError, Repair, WearRule, find_faults
from gridrisk.problems import Problem, refuse_errors
from gridrisk.reading.text import decode_text, did_you_mean, quote, read_toml

Element = TypeVar("Element")

_NOTES = ("name", "description")
_FORMS: dict[str, dict[tuple[str, ...], Callable[[float, float], Distribution]]] = {
    "exponential": {
        ("rate_per_hour",): lambda rate, _: Exponential(rate),
        ("mean_hours",): lambda mean, _: Exponential(1 / mean),
    },
    "weibull": {
        ("scale_hours", "shape"): Weibull,
        ("mean_hours", "shape"): lambda mean, shape: Weibull(mean / math.gamma(1 + 1 / shape), shape),
    },
    "lognormal": {
        ("median_hours", "sigma"): Lognormal,
        ("mean_hours", "sigma"): lambda mean, sigma: Lognormal(mean * math.exp(-(sigma**2) / 2), sigma),
        ("mu", "sigma"): lambda mu, sigma: Lognormal(math.exp(mu), sigma),
    },
    "gamma": {
        ("scale_hours", "shape"): Gamma,
        ("mean_hours", "shape"): lambda mean, shape: Gamma(mean / shape, shape),
        ("rate_per_hour", "shape"): lambda rate, shape: Gamma(1 / rate, shape),
    },
}
_IN_YEARS = {"rate_per_year": ("rate_per_hour", 1 / HOURS_PER_YEAR)} | {
    f"{word}_years": (f"{word}_hours", HOURS_PER_YEAR) for word in ("mean", "median", "scale")
}


def parse_toml(data: bytes, file: str) -> FaultTree:
    """The tree in a TOML file, or an `InputError` with every fault."""
    content = read_toml(data, file)
    blank = FaultTree("", {}, {}, file=file, rows=_find_rows(decode_text(data)))
    sections = ("top", "gates", "events", "repairs", *_NOTES)
    problems = [
        blank.problem("bad-tree", key, f"is not a known key{did_you_mean(key, sections)}")
        for key in content
        if key not in sections
    ]
    faulty: list[str] = []

    def section(key: str, read: Callable[[Any], Element]) -> dict[str, Element]:
        entries, found = content.get(key, {}), {}
        if not isinstance(entries, dict):
            problems.append(blank.problem("bad-tree", key, f"must be a table, such as [{key}.NAME]"))
            return {}
        for name, entry in entries.items():
            try:
                found[name] = read(entry)
            except RefusedError as refusal:
                problems.append(blank.problem("bad-tree", name, str(refusal)))
                faulty.append(name)
        return found

    events, gates, repairs = section("events", _event), section("gates", _gate), section("repairs", _repair)
    top = content.get("top")
    if not isinstance(top, str):
        problems.append(blank.problem("bad-tree", "top", 'write top = "NAME" above the first table'))
        faulty.append(top := "")
    tree = replace(blank, top=top, events=events, gates=gates, repairs=repairs)
    refuse_errors(problems + _find_conflicts(tree) + find_faults(tree, faulty))
    return tree


def _find_conflicts(tree: FaultTree) -> list[Problem]:
    twice = [name for name in tree.gates if name in tree.events]
    return [tree.problem("duplicate-name", name, "is both an event and a gate") for name in twice] + [
        tree.problem("bad-tree", owner, f"{quote(name)} has a fixed probability and cannot be repaired")
        for owner, repair in tree.repairs.items()
        for name in repair.restores
        if name in tree.events and tree.events[name].life is None
    ]


def _find_rows(text: str) -> dict[str, int]:
    """The first line on which each name is a table's heading or a key."""
    rows: dict[str, int] = {}
    pattern = re.compile(r"""\s*(?:\[\s*)?(?:(?:events|gates|repairs)\.)?("[^"]*"|'[^']*'|[\w-]+)\s*[]=.]""")
    for row, line in enumerate(text.split("\n"), 1):
        if found := pattern.match(line):
            rows.setdefault(found[1].strip("\"'"), row)
    return rows


def _table(entry: Any, keys: Collection[str], example: str) -> Mapping[str, Any]:
    if not isinstance(entry, dict):
        raise RefusedError(f"{quote(entry)} must be a table, such as {example}")
    for key in entry:
        if key not in keys and key not in _NOTES:
            hint = did_you_mean(key, keys) or f"; use {', '.join(keys)}"
            raise RefusedError(f"{quote(key)} is not supported here{hint}")
    return {key: value for key, value in entry.items() if key in keys}


def _number(value: Any, key: str, lowest: float, highest: float) -> float:
    if isinstance(value, bool) or not isinstance(value, int | float) or not lowest <= value <= highest:
        raise RefusedError(f"{key} is {quote(value)}, but must be a number from {lowest:g} to {highest:g}")
    return float(value)


def _names(value: Any, key: str) -> tuple[str, ...]:
    if not isinstance(value, list) or not value or not all(isinstance(name, str) for name in value):
        raise RefusedError(f'{key} must be a list of names, such as ["A", "B"]')
    return tuple(value)


def _gate(entry: Any) -> Gate:
    table = _table(entry, ("and", "or", "atleast", "of"), '{ and = ["A", "B"] }')
    if set(table) == {"and"}:
        return Gate("and", _names(table["and"], "and"))
    if set(table) == {"or"}:
        return Gate("or", _names(table["or"], "or"))
    if set(table) != {"atleast", "of"} or isinstance(table["atleast"], dict | list):
        raise RefusedError("a gate is { and = [...] }, { or = [...] } or { atleast = 2, of = [...] }")
    inputs = _names(table["of"], "of")
    needed = _number(table["atleast"], "atleast", 1, len(inputs))
    if not needed.is_integer():
        raise RefusedError("atleast must be a whole number")
    return Gate("atleast", inputs, int(needed))


def _event(entry: Any) -> Event:
    table = _table(entry, ("life", "probability", "wear"), "{ probability = 0.01 }")
    if set(table) == {"probability"}:
        return Event(probability=_number(table["probability"], "probability", 0, 1))
    if "probability" in table or "life" not in table:
        raise RefusedError("an event has either a life, with any wear rules, or a fixed probability")
    rules = table.get("wear", [])
    if not isinstance(rules, list):
        raise RefusedError('wear must be a list, such as [{ when = "A", factor = 2 }]')
    return Event(_distribution(table["life"]), wear=tuple(map(_wear_rule, rules)))


def _wear_rule(entry: Any) -> WearRule:
    table = _table(entry, ("when", "factor"), '{ when = "A", factor = 2 }')
    if not isinstance(table.get("when"), str) or "factor" not in table:
        raise RefusedError("a wear rule needs when, the name of one event or gate, and factor")
    factor = _number(table["factor"], "factor", 0, 1e9)
    if 0 < factor < 1e-9:
        raise RefusedError("a wear factor must be 0 or at least 1e-9")
    return WearRule(table["when"], factor)


def _repair(entry: Any) -> Repair:
    table = _table(entry, ("time", "restores"), '{ time = { ... }, restores = ["A"] }')
    if len(table) < 2:
        raise RefusedError("a repair needs time and restores")
    return Repair(_distribution(table["time"]), _names(table["restores"], "restores"))


def _distribution(entry: Any) -> Distribution:
    table = _table(entry, _FORMS, "{ exponential = { rate_per_hour = 0.01 } }")
    if len(table) != 1:
        raise RefusedError(f"name exactly one distribution: {', '.join(_FORMS)}")
    [(kind, given)] = table.items()
    given = given if isinstance(given, dict) else {}
    in_hours = {key: _IN_YEARS.get(key, (key, 1.0)) for key in given}
    keys = tuple(sorted(key for key, _ in in_hours.values()))
    if keys not in _FORMS[kind]:
        forms = ", or ".join(" and ".join(form) for form in _FORMS[kind])
        raise RefusedError(f"{kind} takes {forms} (years may replace hours), not {quote(', '.join(given))}")
    values = {
        new: _number(given[key], key, *((-30, 60) if key == "mu" else (1e-30, 1e30))) * factor
        for key, (new, factor) in in_hours.items()
    }
    try:
        distribution = _FORMS[kind][keys](values[keys[0]], values[keys[-1]])
    except OverflowError:
        raise RefusedError("the shape is far too small") from None
    if fault := range_fault(distribution):
        raise RefusedError(fault)
    return distribution
