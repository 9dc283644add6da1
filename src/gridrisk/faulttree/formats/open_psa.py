"""Reads static fault trees in the Open-PSA Model Exchange Format, version 2."""

import math
from collections.abc import Mapping
from dataclasses import replace

from gridrisk.faulttree.distributions import Distribution, Exponential, Weibull, range_fault
from gridrisk.faulttree.formats import common_cause
from gridrisk.faulttree.formats.expressions import (
    MISSION_TIME,
    Call,
    Expression,
    Unavailability,
    call,
    checked_probability,
)
from gridrisk.faulttree.formats.markup import Element, read_xml
from gridrisk.faulttree.formats.open_psa_units import TimeUnits, find_time_units, unit_of
from gridrisk.faulttree.tree import Event, FaultTree, Gate, GateKind, RefusedError, check_count, find_faults
from gridrisk.problems import InputError, Problem, refuse_errors, warning
from gridrisk.reading.text import did_you_mean, quote

_REFERENCES = ("gate", "basic-event", "house-event", "event")
_DEFINITIONS = (
    "define-gate",
    "define-basic-event",
    "define-house-event",
    "define-parameter",
    "define-CCF-group",
)
_EVENT_TREES = ("define-event-tree", "define-initiating-event", "define-rule", "define-consequence")
_PLAIN_KINDS: dict[str, GateKind] = {"and": "and", "or": "or", "null": "or", "not": "not", "xor": "xor"}
_ARITIES = {"not": 1, "null": 1, "imply": 2}
_MAX_PARAMETER_DEPTH = 200


def parse_open_psa(files: Mapping[str, bytes], top: str | None = None) -> FaultTree:
    """The tree below `top`, or below the one gate that no other uses; or an `InputError` with every fault.

    The files are one model, which is named after the first.
    """
    roots = [read_xml(data, file) for file, data in files.items()]
    refuse_errors(
        Problem("bad-tree", f"the root is <{root.tag[:80]}>, not <opsa-mef>", root.file, root.row)
        for root in roots
        if root.tag != "opsa-mef"
    )
    units = find_time_units(roots)
    reader = _Reader(units)
    for root in roots:
        reader.collect(root, "", public=True)
    reader.define_all()
    tree = FaultTree(
        "",
        reader.events,
        reader.gates,
        form="open-psa",
        file=roots[0].file,
        rows=reader.rows,
        time_unit=units.base,
    )
    homes = {name: element.file for name, element, _ in reader.definitions}
    faults = [
        replace(fault, file=homes.get(fault.column.partition(" (part ")[0], fault.file))
        for fault in find_faults(tree, ["", *reader.rows])
    ]
    warnings = refuse_errors([*reader.problems, *faults, *units.warnings])
    return replace(tree, top=_find_top(tree, reader, top), warnings=warnings)


def _find_top(tree: FaultTree, reader: "_Reader", asked: str | None) -> str:
    if asked is not None:
        top = reader.names["event"].get(asked)
        if top is None:
            text = f"{quote(asked)} is not defined{did_you_mean(asked, reader.names['event'])}"
            raise InputError(Problem("unknown-name", text, tree.file))
        return top
    used = {name for gate in tree.gates.values() for name in gate.inputs}
    tops = [
        name for name, element, _ in reader.definitions if element.tag == "define-gate" and name not in used
    ]
    if len(tops) != 1:
        listed = ", ".join(map(quote, tops[:10])) + (", ..." if len(tops) > 10 else "")
        text = f"has several top gates ({listed}); choose one with --top" if tops else "defines no gate"
        raise InputError(Problem("no-top", text, tree.file))
    return tops[0]


class _Reader:
    """Definitions are collected first, since a name may be used before it is defined."""

    def __init__(self, units: TimeUnits) -> None:
        self.units = units
        self.definitions: list[tuple[str, Element, str]] = []
        self.names: dict[str, dict[str, str]] = {"event": {}, "parameter": {}}
        self.events: dict[str, Event] = {}
        self.gates: dict[str, Gate] = {}
        self.rows: dict[str, int] = {}
        self.problems: list[Problem] = []
        self._parameters: dict[str, tuple[Element, str]] = {}
        self._values: dict[str, Expression | None] = {}
        self._conversions = 0
        self._in_base: set[str] = set()
        """The parameters that are made of converted ones, and so must not be converted again."""

    def collect(self, container: Element, scope: str, public: bool) -> None:
        """Registers a container's definitions. A private one is known by its path, such as `tree.gate`."""
        for element in container.children:
            name = element.attributes.get("name", "").strip()
            is_public = element.attributes.get("role", "public" if public else "private") != "private"
            if element.tag == "model-data":
                self.collect(element, "", public=True)
            elif element.tag in ("define-fault-tree", "define-component"):
                self.collect(element, f"{scope}{name}.", is_public)
            elif element.tag in _EVENT_TREES:
                text = f"<{element.tag}> is ignored: only fault trees are solved"
                self.problems.append(warning("event-tree", text, element.file, element.row))
            elif element.tag not in _DEFINITIONS:
                self._refuse(element, name, f"<{element.tag[:80]}> is not supported")
            elif element.tag == "define-CCF-group":
                for member in _part(element, "members"):
                    self._register(member, scope, is_public)
                self.definitions.append((name, element, scope))
            else:
                self.definitions.append((self._register(element, scope, is_public), element, scope))

    def _register(self, element: Element, scope: str, public: bool) -> str:
        short = element.attributes.get("name", "").strip()
        name, is_parameter = short if public else scope + short, element.tag == "define-parameter"
        names = self.names["parameter" if is_parameter else "event"]
        if not short or name in names:
            self._refuse(element, name, "is defined twice" if short else "a definition needs a name")
        names[name] = names[scope + short] = name
        if is_parameter:
            self._parameters[name] = (element, scope)
        else:
            self.rows[name] = element.row
        return name

    def _refuse(self, element: Element, name: str, text: str) -> None:
        self.problems.append(Problem("bad-tree", text, element.file, element.row, name[:80]))

    def define_all(self) -> None:
        """Turns the collected definitions into events and gates."""
        for name, element, scope in self.definitions:
            check_count(len(self.events) + len(self.gates) + len(self.problems), element.file)
            try:
                if element.tag == "define-gate":
                    self.gates[name] = self._formula(_only(element, "formula"), name, scope)
                elif element.tag == "define-basic-event":
                    self.events[name] = self._event(
                        self._value(_only(element, "probability"), scope), name, element
                    )
                elif element.tag == "define-house-event":
                    self.gates[name] = _constant(
                        bool(element.children) and _truth(_only(element, "constant"))
                    )
                elif element.tag == "define-CCF-group":
                    self._expand_group(element, scope)
            except RefusedError as refusal:
                self._refuse(element, name, str(refusal))

    def _resolve(self, kind: str, element: Element, scope: str) -> str:
        name, names = element.attributes.get("name", "").strip(), self.names[kind]
        if not name:
            raise RefusedError(f"<{element.tag}> in row {element.row} needs a name")
        return names.get(scope + name) or names.get(name, name)

    def _argument(self, element: Element, owner: str, scope: str) -> str:
        if element.tag in _REFERENCES:
            return self._resolve("event", element, scope)
        return self._inner(self._formula(element, owner, scope), owner)

    def _inner(self, gate: Gate, owner: str) -> str:
        name = f"{owner} (part {len(self.gates)})"
        self.gates[name], self.rows[name] = gate, self.rows[owner]
        return name

    def _formula(self, element: Element, owner: str, scope: str) -> Gate:
        tag = element.tag
        if tag in _REFERENCES:
            return Gate("or", (self._resolve("event", element, scope),))
        if tag == "constant":
            return _constant(_truth(element))
        inputs = tuple([self._argument(child, owner, scope) for child in element.children])
        if not inputs or len(inputs) != _ARITIES.get(tag, len(inputs)):
            raise RefusedError(f"<{tag[:80]}> with {len(inputs)} inputs is not supported")
        if tag in _PLAIN_KINDS:
            return Gate(_PLAIN_KINDS[tag], inputs)

        def negation(gate: Gate) -> Gate:
            return Gate("not", (self._inner(gate, owner),))

        match tag:
            case "nand" | "nor":
                return negation(Gate("and" if tag == "nand" else "or", inputs))
            case "iff":  # It is associative, so it holds when an even number of its inputs are false.
                return Gate("xor", inputs) if len(inputs) % 2 else negation(Gate("xor", inputs))
            case "imply":
                return Gate("or", (self._inner(Gate("not", inputs[:1]), owner), inputs[1]))
            case "atleast":
                return Gate("atleast", inputs, _count(element, "min", 0, len(inputs)))
            case "cardinality":
                enough = Gate("atleast", inputs, _count(element, "min", 0, len(inputs)))
                too_many = Gate("atleast", inputs, _count(element, "max", enough.needed, 10**9) + 1)
                return Gate("and", (self._inner(enough, owner), self._inner(negation(too_many), owner)))
        raise RefusedError(f"the gate type <{tag[:80]}> is not supported")

    def _value(self, element: Element, scope: str, depth: int = 0) -> Expression:
        """The value in the model's base unit of time."""
        if element.tag in ("float", "int"):
            return _number(element, "value")
        if element.tag == "bool":
            return float(_truth(element))
        if element.tag == MISSION_TIME:
            return Call(MISSION_TIME)
        if depth > _MAX_PARAMETER_DEPTH:
            raise RefusedError(f"expressions and parameters are nested more than {_MAX_PARAMETER_DEPTH} deep")
        if element.tag == "histogram":
            raise RefusedError("the expression <histogram> is not supported")
        if element.tag == "parameter":
            return self._parameter(element, scope, depth)
        children = _flattened_cases(element) if element.tag == "switch" else element.children
        return call(element.tag, [self._value(child, scope, depth + 1) for child in children])

    def _parameter(self, reference: Element, scope: str, depth: int) -> Expression:
        name = self._resolve("parameter", reference, scope)
        if name not in self._parameters:
            raise RefusedError(f"the parameter {quote(name)} is not defined")
        definition, home = self._parameters[name]
        unit = unit_of(definition) or unit_of(reference)
        if unit_of(reference) not in ("", unit):
            raise RefusedError(f"the parameter {quote(name)} is in {unit}, not in {unit_of(reference)}")
        if name not in self._values:
            self._values[name], conversions = None, self._conversions
            self._values[name] = self._value(_only(definition, "value"), home, depth + 1)
            if self._conversions > conversions:
                self._in_base.add(name)
        if (value := self._values[name]) is None:
            raise RefusedError(f"the parameter {quote(name)} is faulty, or defined through itself")
        factor = self.units.factor(unit)
        self._conversions += factor != 1 or name in self._in_base
        return value if factor == 1 or name in self._in_base else call("mul", [value, factor])

    def _event(self, value: Expression, name: str, element: Element) -> Event:
        if not isinstance(value, Call):
            return Event(probability=checked_probability(value))
        life: Distribution | None = None
        match value.operation, value.arguments:
            case "exponential", (float(rate), Call("system-mission-time")) if rate >= 0:
                if rate == 0:
                    return Event()
                life = Exponential(rate)
            case "Weibull", (float(scale), float(shape), 0.0, Call("system-mission-time")):
                life = Weibull(scale, shape)
        if life and not range_fault(life):
            return Event(life)
        return Event(
            unavailability=Unavailability(value, Problem("", "", element.file, element.row, name[:80]))
        )

    def _expand_group(self, group: Element, scope: str) -> None:
        """Each member becomes an `or` of its failures alone and with others, named like `[A B]`."""
        members = [self._resolve("event", member, scope) for member in _part(group, "members")]
        distribution, model = _part(group, "distribution"), group.attributes.get("model", "")
        if len(distribution) != 1:
            raise RefusedError("a common-cause group needs one <distribution>")
        total, factors = self._value(distribution[0], scope), []
        if not isinstance(total, Call):
            checked_probability(total)
        listed = _part(group, "factors") or [child for child in group.children if child.tag == "factor"]
        for level, factor in enumerate(listed, common_cause.first_level(model, len(members))):
            value = self._value(_only(factor, "value"), scope)
            if isinstance(value, Call) or factor.attributes.get("level", str(level)).strip() != str(level):
                raise RefusedError(f"the factor in row {factor.row} must be a constant for level {level}")
            factors.append(value)
        causes: dict[str, list[str]] = {member: [] for member in members}
        for together, share in common_cause.shares(model, members, factors).items():
            name = f"[{' '.join(together)}]"
            self.events[name], self.rows[name] = (
                self._event(call("mul", [share, total]), name, group),
                group.row,
            )
            for member in together:
                causes[member].append(name)
        self.gates |= {member: Gate("or", tuple(names)) for member, names in causes.items()}


def _part(element: Element, tag: str) -> list[Element]:
    return [inner for child in element.children if child.tag == tag for inner in child.children]


def _flattened_cases(switch: Element) -> list[Element]:
    """Each case's condition and value in turn, and then the default."""
    cases, default = switch.children[:-1], switch.children[-1:]
    if not default or any(case.tag != "case" or len(case.children) != 2 for case in cases):
        raise RefusedError("a <switch> needs cases of a condition and a value, and then a default")
    return [*(child for case in cases for child in case.children), *default]


def _only(element: Element, what: str) -> Element:
    if len(element.children) != 1:
        raise RefusedError(f"needs exactly one {what}, but has {len(element.children)}")
    return element.children[0]


def _constant(failed: bool) -> Gate:
    return Gate("and" if failed else "or", ())


def _truth(element: Element) -> bool:
    value = element.attributes.get("value", "").strip()
    if value not in ("true", "false", "1", "0"):
        raise RefusedError(f"the constant {quote(value)} must be true or false")
    return value in ("true", "1")


def _number(element: Element, key: str) -> float:
    text = element.attributes.get(key, "")
    try:
        if "_" not in text and math.isfinite(value := float(text)):
            return value
    except ValueError:
        pass
    raise RefusedError(f"{key} of <{element.tag}> is {quote(text)}, which is not a number")


def _count(element: Element, key: str, lowest: int, highest: int) -> int:
    value = _number(element, key)
    if not value.is_integer() or not lowest <= value <= highest:
        raise RefusedError(
            f"{key} of <{element.tag}> is {value:g}, but must be whole, from {lowest} to {highest}"
        )
    return int(value)
