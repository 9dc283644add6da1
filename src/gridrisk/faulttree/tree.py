"""A fault tree as frozen data, whatever format it came from, and the checks of its structure."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from graphlib import CycleError, TopologicalSorter
from itertools import islice
from typing import Literal

from gridrisk.faulttree.distributions import Distribution
from gridrisk.problems import InputError, Problem
from gridrisk.reading.text import did_you_mean, quote

MAX_ELEMENTS = 50_000

GateKind = Literal["and", "or", "atleast", "not", "xor", "pand", "por", "spare"]
DYNAMIC_KINDS = ("pand", "por", "spare")


class RefusedError(Exception):
    """What is wrong with one element of a file. Its reader adds the place."""


class TooLargeError(Exception):
    """A method has met one of its stated limits. The message says which."""


@dataclass(frozen=True)
class WearRule:
    """While `when` is failed, life is used up `factor` times as fast."""

    when: str
    factor: float


@dataclass(frozen=True)
class Event:
    """A basic event. Without a `life` it is failed from the start with `probability`, or else never.

    `unavailability` replaces both in a static tree: any function from the time to the probability.
    `dormancy` is the speed of wear while the event is part of a spare that is not in use.
    """

    life: Distribution | None = None
    probability: float = 0.0
    wear: tuple[WearRule, ...] = ()
    dormancy: float = 1.0
    unavailability: Callable[[float], float] | None = None

    def probability_at(self, time: float) -> float:
        """The probability of being failed, if nothing else acts on the event."""
        if self.unavailability is not None:
            return self.unavailability(time)
        return self.probability if self.life is None else float(self.life.ended(time))


@dataclass(frozen=True)
class Gate:
    """`needed` is the k of an `atleast` gate. An empty `and` is failed, and an empty `or` is not."""

    kind: GateKind
    inputs: tuple[str, ...]
    needed: int = 0

    @property
    def threshold(self) -> int:
        """How many inputs of an `and`, `or` or `atleast` gate must fail."""
        return 1 if self.kind == "or" else len(self.inputs) if self.kind == "and" else self.needed


@dataclass(frozen=True)
class Dependency:
    """When the trigger fails, so do all the dependent events, with one draw at `probability`."""

    trigger: str
    dependents: tuple[str, ...]
    probability: float = 1.0


@dataclass(frozen=True)
class Restriction:
    """The members can fail only from left to right (`seq`), or at most one of them can (`mutex`)."""

    kind: Literal["seq", "mutex"]
    members: tuple[str, ...]


@dataclass(frozen=True)
class Repair:
    """Runs while any of its events is failed, and renews those that are when it ends."""

    time: Distribution
    restores: tuple[str, ...]


@dataclass(frozen=True)
class FaultTree:
    """Elements by name. `rows` gives the line of the file on which each is defined.

    Events with a fixed probability fail at the start in the order of `rows`, or its reverse with
    `reverse_start`. `time_unit` is "hours" or "years" if an Open-PSA file states it.
    """

    top: str
    events: Mapping[str, Event]
    gates: Mapping[str, Gate]
    dependencies: Mapping[str, Dependency] = field(default_factory=dict)
    restrictions: Mapping[str, Restriction] = field(default_factory=dict)
    repairs: Mapping[str, Repair] = field(default_factory=dict)
    form: Literal["toml", "galileo", "open-psa"] = "toml"
    file: str = ""
    rows: Mapping[str, int] = field(default_factory=dict)
    warnings: tuple[Problem, ...] = ()
    reverse_start: bool = False
    time_unit: str = ""

    @property
    def is_static(self) -> bool:
        """Whether the events are independent, and the order of their failures does not matter."""
        return not (
            self.dependencies
            or self.restrictions
            or self.repairs
            or any(event.wear for event in self.events.values())
            or any(gate.kind in DYNAMIC_KINDS for gate in self.gates.values())
        )

    @property
    def is_coherent(self) -> bool:
        """Whether the tree is free of negation, so that no failure can undo the top event."""
        return all(gate.kind not in ("not", "xor") for gate in self.gates.values())

    def inputs_of(self, name: str) -> tuple[str, ...]:
        """The inputs of a gate; none for an event."""
        return self.gates[name].inputs if name in self.gates else ()

    def problem(self, code: str, name: str, message: str) -> Problem:
        """A fault placed at the definition of an element."""
        return Problem(code, message, self.file, self.rows.get(name), name[:80])


def reach(starts: Iterable[str], neighbours: Callable[[str], Iterable[str]]) -> set[str]:
    """The starts and all that can be reached from them."""
    found = set(starts)
    waiting = list(found)
    while waiting:
        for name in neighbours(waiting.pop()):
            if name not in found:
                found.add(name)
                waiting.append(name)
    return found


def gates_bottom_up(gates: Mapping[str, Gate]) -> list[str]:
    """The gates, each after its inputs, in an order that does not depend on that of their definitions."""
    order = TopologicalSorter({name: gates[name].inputs for name in sorted(gates)}).static_order()
    return [name for name in order if name in gates]


def check_count(elements: int, file: str) -> None:
    """Refuse a tree past the size limit."""
    if elements > MAX_ELEMENTS:
        raise InputError(Problem("too-large", f"the tree has more than {MAX_ELEMENTS:,} elements", file))


def find_faults(tree: FaultTree, faulty: Iterable[str] = ()) -> list[Problem]:
    """Unknown names, repeated inputs and cycles. `faulty` are elements whose definitions were refused."""
    check_count(len(tree.events) + len(tree.gates) + len(tree.dependencies) + len(tree.repairs), tree.file)
    known = {*tree.events, *tree.gates, *faulty}
    unknown = [(owner, name) for owner, name in _references(tree) if name not in known]
    problems = [
        tree.problem(
            "unknown-name", owner, f"{quote(name)} is not defined{did_you_mean(name, known) if n < 5 else ''}"
        )
        for n, (owner, name) in enumerate(dict.fromkeys(unknown))
    ]
    acted_on = [(name, repair.restores) for name, repair in tree.repairs.items()]
    acted_on += [(name, dependency.dependents) for name, dependency in tree.dependencies.items()]
    for owner, names in acted_on:
        problems += [
            tree.problem("not-an-event", owner, f"{quote(name)} is a gate, but must be a basic event here")
            for name in names
            if name in tree.gates
        ]
    for name, gate in tree.gates.items():
        if gate.kind not in ("and", "or") and len(set(gate.inputs)) < len(gate.inputs):
            problems.append(tree.problem("repeated-input", name, "lists an input twice"))
    return problems + _find_cycle(tree)


def _references(tree: FaultTree) -> Iterable[tuple[str, str]]:
    yield "top", tree.top
    for owner, gate in tree.gates.items():
        yield from ((owner, name) for name in gate.inputs)
    for owner, event in tree.events.items():
        yield from ((owner, rule.when) for rule in event.wear)
    for owner, dependency in tree.dependencies.items():
        yield from ((owner, name) for name in (dependency.trigger, *dependency.dependents))
    for owner, restriction in tree.restrictions.items():
        yield from ((owner, name) for name in restriction.members)
    for owner, repair in tree.repairs.items():
        yield from ((owner, name) for name in repair.restores)


def _find_cycle(tree: FaultTree) -> list[Problem]:
    try:
        gates_bottom_up(tree.gates)
    except CycleError as error:
        cycle = error.args[1][::-1]
        path = " -> ".join(map(quote, islice(cycle, 12))) + (" -> ..." if len(cycle) > 12 else "")
        return [tree.problem("cycle", cycle[0], f"gates form a cycle: {path}")]
    return []
