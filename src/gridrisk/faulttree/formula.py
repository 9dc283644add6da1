"""Prepares static gates for a decision diagram: simplifies them, finds modules, and orders variables."""

from collections import defaultdict
from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from gridrisk.faulttree.kernels import AND, NODE, OR, XOR, Table
from gridrisk.faulttree.tree import Gate, TooLargeError

_FALSE, _TRUE = 0, 1
_MAX_INSTRUCTIONS = 2_000_000


@dataclass(frozen=True)
class Program:
    """For `kernels.run`. A level is the event in `names`, or the module in slot `modules[level]`."""

    instructions: Table
    names: list[str]
    modules: Table
    top: int


class Formula:
    """Numbered nodes. The first two are the constants; an event has no inputs, and its name as its `kind`."""

    def __init__(self, gates: Mapping[str, Gate], top: str) -> None:
        self.kinds, self.needed = ["", ""], [0, 0]
        self.inputs: list[list[int]] = [[], []]
        self._known: dict[tuple[str, frozenset[int]], int] = {}
        self.top = self._load(gates, top)
        self._merge_into_parents()
        self._gather_companions()

    def _add(self, kind: str, inputs: list[int], needed: int = 0) -> int:
        self.kinds.append(kind)
        self.inputs.append(inputs)
        self.needed.append(needed)
        return len(self.kinds) - 1

    def _load(self, gates: Mapping[str, Gate], top: str) -> int:
        numbers: dict[str, int] = {}
        waiting = [(top, False)]
        while waiting:
            name, ready = waiting.pop()
            if ready:
                numbers[name] = self._gate(gates[name], [numbers[below] for below in gates[name].inputs])
            elif name in numbers:
                continue
            elif name in gates:
                waiting.append((name, True))
                waiting += [(below, False) for below in gates[name].inputs if below not in numbers]
            else:
                numbers[name] = self._add(name, [])
        return numbers[top]

    def _gate(self, gate: Gate, inputs: list[int]) -> int:
        """The node of a gate, with constants folded away and equal gates shared."""
        if gate.kind in ("not", "xor"):
            if max(inputs) <= _TRUE:
                return (sum(inputs) + (gate.kind == "not")) % 2
            return self._add("xor", [*inputs, _TRUE] if gate.kind == "not" else inputs)
        needed = gate.threshold - inputs.count(_TRUE)
        inputs = [node for node in inputs if node > _TRUE]
        if not 0 < needed <= len(inputs):
            return _TRUE if needed <= 0 else _FALSE
        if 1 < needed < len(inputs):
            return self._add("atleast", inputs, needed)
        kind, inputs = "or" if needed == 1 else "and", list(dict.fromkeys(inputs))
        if len(inputs) == 1:
            return inputs[0]
        key = (kind, frozenset(inputs))
        if key not in self._known:
            self._known[key] = self._add(kind, inputs)
        return self._known[key]

    def _walk(self, inputs: list[list[int]]) -> tuple[list[int], list[int], list[int], list[int]]:
        """Depth first: the nodes as they are finished, and when each is entered, finished and last met."""
        entered, finished, last_met = ([0] * len(inputs) for _ in range(3))
        order, waiting, clock = [], [self.top], 0
        while waiting:
            node, clock = waiting.pop(), clock + 1
            if node < 0:
                finished[~node] = last_met[~node] = clock
                order.append(~node)
            elif entered[node]:
                last_met[node] = clock
            elif node > _TRUE:
                entered[node] = clock
                waiting.append(~node)
                waiting += inputs[node][::-1]
        return order, entered, finished, last_met

    def _parents(self) -> dict[int, list[int]]:
        parents: dict[int, list[int]] = {self.top: []}
        waiting = [self.top]
        for node in waiting:
            for below in self.inputs[node]:
                if below in parents:
                    parents[below].append(node)
                else:
                    parents[below] = [node]
                    waiting.append(below)
        return parents

    def _merge_into_parents(self) -> None:
        """An `and` that only another `and` uses becomes part of it; an `or` likewise."""
        parents = self._parents()
        for node in sorted(parents, reverse=True):
            kind = self.kinds[node]
            if self.inputs[node] and kind in ("and", "or"):
                merged, waiting = [], self.inputs[node][::-1]
                while waiting:
                    below = waiting.pop()
                    if self.kinds[below] == kind and self.inputs[below] and len(parents[below]) == 1:
                        waiting += self.inputs[below][::-1]
                        self.inputs[below] = []
                    else:
                        merged.append(below)
                self.inputs[node] = list(dict.fromkeys(merged))

    def _gather_companions(self) -> None:
        """Nodes that always appear together, in gates of one kind, get a gate of their own."""
        companions: dict[tuple[int, ...], list[int]] = defaultdict(list)
        for node, parents in self._parents().items():
            if not self.inputs[node] or len(parents) > 1:
                companions[tuple(parents)].append(node)
        for owners, group in companions.items():
            kinds = {self.kinds[owner] for owner in owners}
            whole = len(owners) == 1 and len(self.inputs[owners[0]]) == len(group)
            if len(group) > 1 and kinds in ({"and"}, {"or"}) and not whole:
                new, members = self._add(kinds.pop(), group), set(group)
                for owner in owners:
                    replaced = (new if below in members else below for below in self.inputs[owner])
                    self.inputs[owner] = list(dict.fromkeys(replaced))

    def _modules(self) -> tuple[set[int], list[float]]:
        """The gates without negation below which nothing is used elsewhere (Dutuit and Rauzy, 1996).

        Also each node's size: its number of variables if the graph were unfolded to a tree.
        """
        order, entered, finished, last_met = self._walk(self.inputs)
        earliest, latest, sizes, modules = entered[:], last_met[:], [1.0] * len(entered), set()
        for node in order:
            if inputs := self.inputs[node]:
                first = 0 if self.kinds[node] == "xor" else min([earliest[below] for below in inputs])
                last = max([latest[below] for below in inputs])
                earliest[node], latest[node] = min(first, entered[node]), max(last, last_met[node])
                if first > entered[node] and last < finished[node]:
                    modules.add(node)
                else:
                    sizes[node] = sum([sizes[below] for below in inputs])
        return modules, sizes

    def compile(self, priority: Callable[[float], float]) -> Program:
        """Variables are in depth-first order, with each gate's inputs by the `priority` of their size."""
        modules, sizes = self._modules()
        keys = [priority(size) for size in sizes]
        order = self._walk([sorted(inputs, key=keys.__getitem__) for inputs in self.inputs])[0]
        code = [(NODE, 0, 0, 0), (NODE, 1, 1, 0)]
        slots, tops = list(range(len(sizes))), [0] * len(sizes)
        names: list[str] = []
        module_slots: list[int] = []
        for node in order:
            if self.inputs[node]:
                # Joining from the bottom of the order upwards leaves the diagram built so far untouched.
                inputs = sorted(self.inputs[node], key=tops.__getitem__, reverse=True)
                slots[node] = _emit(code, self.kinds[node], self.needed[node], [slots[n] for n in inputs])
                tops[node] = tops[inputs[-1]]
            if not self.inputs[node] or node in modules:
                module_slots.append(slots[node] if node in modules else -1)
                slots[node], tops[node] = len(code), len(names)
                code.append((NODE, _FALSE, _TRUE, len(names)))
                names.append("" if node in modules else self.kinds[node])
        return Program(np.array(code, np.int32), names, np.array(module_slots, np.int32), slots[self.top])


def _emit(code: list[tuple[int, int, int, int]], kind: str, needed: int, slots: list[int]) -> int:
    """Appends the instructions of one gate, and returns the slot of its result."""
    if kind != "atleast":
        operation, result = {"and": AND, "or": OR, "xor": XOR}[kind], slots[0]
        for slot in slots[1:]:
            code.append((operation, result, slot, 0))
            result = len(code) - 1
        return result
    if len(code) + 2 * needed * (len(slots) - needed + 1) > _MAX_INSTRUCTIONS:
        raise TooLargeError(f"its voting gates need more than {_MAX_INSTRUCTIONS:,} operations")
    at_least = [_TRUE] + [_FALSE] * needed
    for seen, slot in enumerate(slots, 1):
        for count in range(min(seen, needed), max(0, needed - len(slots) + seen - 1), -1):
            code += [(AND, slot, at_least[count - 1], 0), (OR, len(code), at_least[count], 0)]
            at_least[count] = len(code) - 1
    return at_least[needed]
