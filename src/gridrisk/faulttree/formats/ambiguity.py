"""The places where a Galileo tree has more than one meaning, so that Storm's result can differ."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

from gridrisk.faulttree.distributions import Gamma
from gridrisk.faulttree.tree import FaultTree, reach
from gridrisk.problems import Problem

_PRIORITY = ("pand", "por")
_ORDERS_TRIED = 2
"""Up to so many simultaneous failures, the order written and its reverse are all the orders."""


def find_ambiguities(tree: FaultTree) -> tuple[Problem, ...]:
    """A warning for each such place in a pruned tree."""
    if tree.form != "galileo" or tree.is_static:
        return ()
    return tuple(
        replace(tree.problem("ambiguous", name, f"{text}. Storm's result can differ"), severity="warning")
        for name, text in (*_disputed_elements(tree), *_exposed_spares(tree), *_untried_orders(tree))
    )


def _disputed_elements(tree: FaultTree) -> Iterator[tuple[str, str]]:
    spares = set(_spares(tree))
    standby = reach(spares, tree.inputs_of)
    dependents = {name for dependency in tree.dependencies.values() for name in dependency.dependents}
    restricted = _restricted(tree)
    acted_on = restricted | dependents
    for name, event in tree.events.items():
        has_phases = isinstance(event.life, Gamma) and event.life.shape > 1
        if has_phases and (name in acted_on or (name in standby and event.dormancy != 1)):
            yield name, "dormancy, dependencies and restrictions act on all its phases, not only on the last"
        if name in restricted and (name in dependents or event.probability):
            yield name, "can be made to fail while a seq or mutex forbids it, and that failure is dropped"
    for name, gate in tree.gates.items():
        if gate.kind in _PRIORITY and name in standby:
            yield name, "is a priority gate in a spare, which is still taken when it can no longer fail"
        if gate.kind == "spare" and gate.inputs[0] in spares:
            yield name, "has a primary unit that is also another gate's spare, and holds it from the start"
        if gate.kind == "spare" and reach(gate.inputs[:1], tree.inputs_of) & set(gate.inputs[1:]):
            yield name, "has a spare that is also below its primary, where it can still be taken"
    for name, rule in tree.restrictions.items():
        if any(member in tree.gates for member in rule.members):
            yield name, f"is a {rule.kind} over gates, checked after each failure has passed through them"


def _exposed_spares(tree: FaultTree) -> Iterator[tuple[str, str]]:
    """Storm can take a spare for active from the start if a part of it also serves elsewhere."""
    users: dict[str, set[str]] = defaultdict(set)
    for name, gate in tree.gates.items():
        for below in gate.inputs if gate.kind != "spare" else ():
            users[below].add(name)
    for unit in dict.fromkeys(_spares(tree)):
        members = reach([unit], tree.inputs_of)
        is_dormant = any(tree.events[name].dormancy != 1 for name in members if name in tree.events)
        if is_dormant and any(users[name] - members for name in members):
            yield (
                unit,
                "is a spare that shares a part with another gate; the rest is dormant until it is taken",
            )


def _spares(tree: FaultTree) -> list[str]:
    return [unit for gate in tree.gates.values() if gate.kind == "spare" for unit in gate.inputs[1:]]


def _restricted(tree: FaultTree) -> set[str]:
    return reach([name for rule in tree.restrictions.values() for name in rule.members], tree.inputs_of)


def _untried_orders(tree: FaultTree) -> Iterator[tuple[str, str]]:
    """The first cause that fails too many events at once, where their order counts."""
    ordered = [name for name, gate in tree.gates.items() if gate.kind in _PRIORITY]
    above: dict[str, list[str]] = defaultdict(list)
    for name, gate in tree.gates.items():
        for below in gate.inputs:
            above[below].append(name)
    for gate in tree.gates.values():
        if gate.kind == "spare" and any(len(above[unit]) > 1 for unit in gate.inputs[1:]):
            ordered += gate.inputs
    contested = (reach(ordered, tree.inputs_of) | _restricted(tree)) & tree.events.keys()
    fired: dict[str, list[str]] = defaultdict(list)
    triggers: dict[str, list[str]] = defaultdict(list)
    for dependency in tree.dependencies.values():
        fired[dependency.trigger] += dependency.dependents
        for name in dependency.dependents:
            triggers[name].append(dependency.trigger)
    # An event that only passes the failure on can still delay one that is contested.
    deciding = reach(contested, lambda name: (*tree.inputs_of(name), *triggers[name]))
    fixed = [name for name, event in tree.events.items() if event.probability and name in deciding]
    if len(deciding & {*triggers, *fixed}) <= _ORDERS_TRIED:
        return
    for start in (fixed, *([name] for name in tree.events if name in deciding)):
        hit = reach(start, lambda name: above[name] + fired[name])
        at_once = {name for trigger in hit for name in fired[trigger]}.union(start if start is fixed else ())
        if (count := len(at_once & deciding)) > _ORDERS_TRIED:
            yield (
                start[0],
                f"up to {count} failures come at once here, and only two of their orders are tried",
            )
            return
