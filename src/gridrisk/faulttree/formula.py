"""Prepares static gates for a decision diagram: simplifies them, finds modules, and orders variables."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import count

import numpy as np

from gridrisk.faulttree.kernels import AND, NODE, OR, XOR, Table
from gridrisk.faulttree.tree import Gate, TooLargeError

_FALSE, _TRUE = 0, 1
_OPERATIONS = {"and": AND, "or": OR, "xor": XOR}
_MAX_INSTRUCTIONS = 2_000_000


@dataclass(frozen=True)
class Program:
    """For `kernels.run`. A level is the event in `names`, or the module in slot `modules[level]`."""

    instructions: Table
    names: list[str]
    modules: Table
    top: int


class Formula:
    """Numbered nodes, each after its inputs when loaded: the two constants, the events, and then the gates.

    Small trees spend most of their time here, so the loops visit gates and handle events in passing.
    """

    def __init__(self, gates: Mapping[str, Gate], top: str) -> None:
        used = {name for gate in gates.values() for name in gate.inputs}
        self.names = ["", "", *sorted({top, *used}.difference(gates))]
        self.first_gate = len(self.names)
        self.kinds = [""] * self.first_gate
        self.inputs: list[Sequence[int]] = [()] * self.first_gate
        self.needed: dict[int, int] = {}
        self._known: dict[tuple[str, frozenset[int]], int] = {}
        self.top = self._load(gates, top)
        self._gather_companions(self._merge_into_parents())
        self.modules, self.sizes = self._find_modules()

    def _add(self, kind: str, inputs: Sequence[int]) -> int:
        self.kinds.append(kind)
        self.inputs.append(inputs)
        return len(self.kinds) - 1

    def _load(self, gates: Mapping[str, Gate], top: str) -> int:
        numbers = dict(zip(self.names[2:], count(2)))
        path = [] if top in numbers else [(top, iter(gates[top].inputs))]
        while path:
            name, rest = path[-1]
            for below in rest:
                if below not in numbers:
                    path.append((below, iter(gates[below].inputs)))
                    break
            else:
                gate = gates[path.pop()[0]]
                numbers[name] = self._gate(gate, [numbers[below] for below in gate.inputs])
        return numbers[top]

    def _gate(self, gate: Gate, inputs: list[int]) -> int:
        """The node of a gate, with constants folded away and equal gates shared."""
        if gate.kind in ("not", "xor"):
            if max(inputs) <= _TRUE:
                return (sum(inputs) + (gate.kind == "not")) % 2
            return self._add("xor", [*inputs, _TRUE] if gate.kind == "not" else inputs)
        needed = gate.threshold
        if _TRUE in inputs or _FALSE in inputs:
            needed -= inputs.count(_TRUE)
            inputs = [node for node in inputs if node > _TRUE]
        if not 0 < needed <= len(inputs):
            return _TRUE if needed <= 0 else _FALSE
        if 1 < needed < len(inputs):
            self.needed[len(self.kinds)] = needed
            return self._add("atleast", inputs)
        kind, distinct = "or" if needed == 1 else "and", frozenset(inputs)
        if len(distinct) == 1:
            return inputs[0]
        node = self._known.setdefault((kind, distinct), len(self.kinds))
        if node == len(self.kinds):
            self._add(kind, inputs if len(distinct) == len(inputs) else list(dict.fromkeys(inputs)))
        return node

    def _merge_into_parents(self) -> list[tuple[int, ...]]:
        """An `and` that only another `and` uses becomes part of it; an `or` likewise. Returns the parents."""
        kinds, inputs = self.kinds, self.inputs
        parents: list[list[int]] = [[] for _ in kinds]
        merged, grown = set(), set()
        for node in range(self.top, self.first_gate - 1, -1):
            owners, owner = parents[node], node
            if len(owners) == 1 and kinds[owners[0]] == kinds[node] and kinds[node] in ("and", "or"):
                merged.add(node)
                grown.add(owner := owners.pop())
            elif not owners and node != self.top:
                continue
            for below in inputs[node]:
                parents[below].append(owner)
        for node in grown:
            flat, waiting = [], [*reversed(inputs[node])]
            while waiting:
                if (below := waiting.pop()) in merged:
                    waiting += reversed(inputs[below])
                else:
                    flat.append(below)
            inputs[node] = list(dict.fromkeys(flat))
        return [tuple(sorted(set(owners)) if len(owners) > 1 else owners) for owners in parents]

    def _gather_companions(self, parents: list[tuple[int, ...]]) -> None:
        """Nodes that always appear together, in gates of one kind, get a gate of their own."""
        companions: dict[tuple[int, ...], list[int]] = defaultdict(list)
        for node, owners in enumerate(parents):
            if node < self.first_gate or len(owners) > 1:
                companions[owners].append(node)
        for owners, group in companions.items():
            if len(group) < 2 or (len(owners) == 1 and len(self.inputs[owners[0]]) == len(group)):
                continue
            if (kinds := {self.kinds[owner] for owner in owners}) in ({"and"}, {"or"}):
                new, members = self._add(kinds.pop(), group), set(group)
                for owner in owners:
                    replaced = [new if below in members else below for below in self.inputs[owner]]
                    self.inputs[owner] = list(dict.fromkeys(replaced))

    def _find_modules(self) -> tuple[set[int], list[float]]:
        """The gates without negation below which nothing is used elsewhere (Dutuit and Rauzy, 1996).

        Also each node's size: its number of variables if the graph were unfolded to a tree.
        """
        earliest, latest, finished = self._visit()
        sizes, modules = [1.0] * len(self.kinds), set()
        for node, end in finished.items():
            first, last, size = 0 if self.kinds[node] == "xor" else end, 0, 0.0
            for below in self.inputs[node]:
                size += sizes[below]
                first = earliest[below] if earliest[below] < first else first
                last = latest[below] if latest[below] > last else last
            if first > earliest[node] and last < end:
                modules.add(node)
            else:
                sizes[node] = size
                earliest[node], latest[node] = min(first, earliest[node]), max(last, latest[node])
        return modules, sizes

    def _visit(self) -> tuple[list[int], list[int], dict[int, int]]:
        """Depth first: when each node is first and last met, and when each gate is finished, in order."""
        inputs = self.inputs
        entered, last_met, finished, clock = [0] * len(inputs), [0] * len(inputs), {}, 0
        path = [(self.top, iter(inputs[self.top]))] if inputs[self.top] else []
        while path:
            for below in path[-1][1]:
                last_met[below] = clock = clock + 1
                if not entered[below]:
                    entered[below] = clock
                    if inputs[below]:
                        path.append((below, iter(inputs[below])))
                        break
            else:
                node = path.pop()[0]
                finished[node] = last_met[node] = clock = clock + 1
        return entered, last_met, finished

    def compile(self, direction: int) -> Program:
        """Variables go depth first: a gate's large inputs first (-1), last (1) or as written (0)."""
        inputs, key = self.inputs, [direction * size for size in self.sizes].__getitem__
        code = [NODE, 0, 0, 0, NODE, 1, 1, 0]
        slots, tops = [_FALSE, _TRUE] + [-1] * len(inputs), [0] * len(inputs)
        names: list[str] = []
        module_slots: list[int] = []
        path = [(self.top, iter([self.top]))]
        while True:
            for node in path[-1][1]:
                if slots[node] >= 0:
                    continue
                if inputs[node]:
                    path.append((node, iter(sorted(inputs[node], key=key))))
                    break
                slots[node], tops[node] = len(code) // 4, len(names)
                code += NODE, _FALSE, _TRUE, len(names)
                names.append(self.names[node])
                module_slots.append(-1)
            else:
                node = path.pop()[0]
                if not path:
                    instructions = np.array(code, np.int32).reshape(-1, 4)
                    return Program(instructions, names, np.array(module_slots, np.int32), slots[node])
                # Joining from the bottom of the order upwards leaves the diagram built so far untouched.
                below = sorted(inputs[node], key=tops.__getitem__, reverse=True)
                slots[node], tops[node] = self._emit(code, node, [slots[n] for n in below]), tops[below[-1]]
                if node in self.modules:
                    module_slots.append(slots[node])
                    slots[node], tops[node] = len(code) // 4, len(names)
                    code += NODE, _FALSE, _TRUE, len(names)
                    names.append("")

    def _emit(self, code: list[int], node: int, slots: list[int]) -> int:
        """Appends the instructions of one gate, four numbers each, and returns the slot of its result."""
        if node in self.needed:
            return _emit_vote(code, self.needed[node], slots)
        operation, result = _OPERATIONS[self.kinds[node]], slots[0]
        for slot in slots[1:]:
            code += operation, result, slot, 0
            result = len(code) // 4 - 1
        return result


def _emit_vote(code: list[int], needed: int, slots: list[int]) -> int:
    if len(code) // 4 + 2 * needed * (len(slots) - needed + 1) > _MAX_INSTRUCTIONS:
        raise TooLargeError(f"its voting gates need more than {_MAX_INSTRUCTIONS:,} operations")
    at_least = [_TRUE] + [_FALSE] * needed
    for seen, slot in enumerate(slots, 1):
        for failed in range(min(seen, needed), max(0, needed - len(slots) + seen - 1), -1):
            code += AND, slot, at_least[failed - 1], 0, OR, len(code) // 4, at_least[failed], 0
            at_least[failed] = len(code) // 4 - 1
    return at_least[needed]
