"""What acts on what in a tree, and how the tree falls into independent parts."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

from gridrisk.faulttree.tree import DYNAMIC_KINDS, FaultTree, Gate, reach


@dataclass(frozen=True)
class Split:
    """Static `gates`, with the tree's own top, over `parts` that are independent of each other."""

    gates: Mapping[str, Gate]
    parts: Mapping[str, FaultTree]
    in_series: bool = False


def spare_module(tree: FaultTree, name: str) -> set[str]:
    """What is switched on together with an input of a spare gate: all below it, down to other spare gates."""
    gates = tree.gates
    return reach(
        [name], lambda node: gates[node].inputs if node in gates and gates[node].kind != "spare" else ()
    )


def prune(tree: FaultTree) -> FaultTree:
    """The tree without the elements that cannot affect its top event."""
    if tree.form == "open-psa":
        used = {tree.top, *[name for gate in tree.gates.values() for name in gate.inputs]}
        if len(used) == len(tree.events) + len(tree.gates):  # Without cycles, all then lies below the top.
            return tree
    influences = tree.inputs_of if tree.is_static else _influences(tree).__getitem__
    return _restrict(tree, tree.top, reach([tree.top], influences))


def split(tree: FaultTree) -> Split | None:
    """The independent parts of a pruned tree, or None if it has to be solved whole.

    A repaired part can work again after failing, so it is solved apart only where its failure is the top
    event.
    """
    top = tree.gates.get(tree.top)
    if top is None or top.kind in DYNAMIC_KINDS:
        return None
    influences = _influences(tree)
    if top.threshold == 1 and (series := _split_series(tree, influences)):
        return series
    if tree.repairs:
        return None
    if top.kind == "and" and not tree.is_static:
        parts = _independent_groups(tree, "and", top.inputs, influences)
        if len(parts) > 1:
            return Split({tree.top: Gate("and", tuple(parts))}, parts)
    return _split_at_modules(tree, influences)


def _influences(tree: FaultTree) -> dict[str, list[str]]:
    """For each element, those whose failure can change when it fails."""
    found: dict[str, list[str]] = defaultdict(list)
    for name, event in tree.events.items():
        found[name] += [rule.when for rule in event.wear]
    for name, gate in tree.gates.items():
        found[name] += gate.inputs
        for spare in gate.inputs if gate.kind == "spare" else ():
            for member in spare_module(tree, spare):
                found[member].append(name)
    for dependency in tree.dependencies.values():
        for name in dependency.dependents:
            found[name].append(dependency.trigger)
    rings = [repair.restores for repair in tree.repairs.values()]
    rings += [d.dependents for d in tree.dependencies.values() if d.probability < 1]
    rings += [tuple(reach(rule.members, tree.inputs_of)) for rule in tree.restrictions.values()]
    for ring in rings:
        for name, following in zip(ring, ring[1:] + ring[:1], strict=True):
            found[name].append(following)
    return found


def _restrict(tree: FaultTree, top: str, kept: set[str]) -> FaultTree:
    names = sorted(kept)
    dependencies = {
        name: replace(dependency, dependents=dependents)
        for name, dependency in tree.dependencies.items()
        if (dependents := tuple(event for event in dependency.dependents if event in kept))
    }
    return replace(
        tree,
        top=top,
        events={name: tree.events[name] for name in names if name in tree.events},
        gates={name: tree.gates[name] for name in names if name in tree.gates},
        dependencies=dependencies,
        restrictions={name: rule for name, rule in tree.restrictions.items() if rule.members[0] in kept},
        repairs={name: repair for name, repair in sorted(tree.repairs.items()) if repair.restores[0] in kept},
    )


def _split_series(tree: FaultTree, influences: Mapping[str, list[str]]) -> Split | None:
    def is_or(name: str) -> bool:
        gate = tree.gates.get(name)
        return gate is not None and gate.kind not in DYNAMIC_KINDS and gate.threshold == 1

    below = reach([tree.top], lambda name: tree.inputs_of(name) if is_or(name) else ())
    inputs = [name for name in below if not is_or(name)]
    parts = _independent_groups(tree, "or", inputs, influences)
    if len(parts) > 1 or (len(inputs) == 1 and tree.top not in parts[inputs[0]].gates):
        return Split({tree.top: Gate("or", tuple(parts))}, parts, in_series=True)
    return None


def _independent_groups(
    tree: FaultTree, kind: str, inputs: Iterable[str], influences: Mapping[str, list[str]]
) -> dict[str, FaultTree]:
    """The inputs of an `and` or an `or`, with those that share any influence gathered under a new gate."""
    owner: dict[str, str] = {}
    overlaps: dict[str, set[str]] = {name: set() for name in sorted(set(inputs))}
    for name in overlaps:
        for node in reach([name], lambda node: () if node in owner else influences[node]):
            other = owner.setdefault(node, name)
            overlaps[name].add(other)
            overlaps[other].add(name)
    parts, placed = {}, set[str]()
    for name in overlaps:
        if name not in placed:
            placed.update(group := reach([name], overlaps.__getitem__))
            part = _restrict(tree, name, reach(group, influences.__getitem__))
            if len(group) > 1:
                gate = Gate("and" if kind == "and" else "or", tuple(sorted(group)))
                label = f"{tree.top}\0{name}"
                part = replace(part, top=label, gates={**part.gates, label: gate})
            parts[part.top] = part
    return parts


def _split_at_modules(tree: FaultTree, influences: Mapping[str, list[str]]) -> Split | None:
    """Descend through static gates until every branch ends in a plain event or a self-contained subtree."""
    coupled = {name for name in tree.events if influences[name]}
    coupled |= {name for name, gate in tree.gates.items() if gate.kind in DYNAMIC_KINDS}
    influenced: dict[str, list[str]] = defaultdict(list)
    for name, sources in list(influences.items()):
        for source in sources:
            influenced[source].append(name)
    dynamic = reach(coupled, influenced.__getitem__)
    gates, parts, waiting = {}, {}, [tree.top]
    while waiting:
        name = waiting.pop()
        if name in gates or name in parts:
            continue
        if name != tree.top and (name in dynamic or name in tree.events):
            inside = reach([name], influences.__getitem__)
            if all(other in inside for node in inside - {name} for other in influenced[node]):
                parts[name] = _restrict(tree, name, inside)
                continue
        if name in coupled:
            return None
        gates[name] = tree.gates[name]
        waiting += gates[name].inputs
    elements = [name for part in parts.values() for name in (*part.events, *part.gates)]
    if len({*elements, *gates}) < len(elements) + len(gates):
        return None
    return Split(gates, dict(sorted(parts.items())))
