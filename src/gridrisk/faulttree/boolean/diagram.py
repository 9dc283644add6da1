"""Static gates as a binary decision diagram: exact probabilities and their derivatives."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from gridrisk.base.arrays import Floats
from gridrisk.faulttree.boolean import kernels
from gridrisk.faulttree.boolean.formula import Formula, InputOrder, Program
from gridrisk.faulttree.boolean.kernels import Table
from gridrisk.faulttree.tree import Gate, TooLargeError

MAX_NODES = 2**25
MAX_STEPS = 100_000_000
_TURNS: tuple[tuple[InputOrder, int], ...] = (
    ("shared", 60_000),
    ("gates", 60_000),
    ("shared", 6_000_000),
    ("gates", 6_000_000),
    ("large", 6_000_000),
    ("written", 6_000_000),
    ("large", MAX_STEPS),
)
"""Which order of variables to try, with how many steps."""
_ROOMY = 2**16
_TERMINALS = np.array([[kernels.TERMINAL_LEVEL, 0, 0], [kernels.TERMINAL_LEVEL, 1, 1]], np.int32)


@dataclass(frozen=True)
class Diagram:
    """A level is the event in `names`, or else a module whose own diagram is at `roots[level]`."""

    nodes: Table
    names: list[str]
    roots: Table
    top: int

    def by_level(self, values: Mapping[str, float]) -> Floats:
        """The events' values in the order of the levels."""
        return np.array([0.0 if root >= 0 else values[name] for name, root in self.levels()])

    def levels(self) -> list[tuple[str, int]]:
        """The name and the root of each level."""
        return list(zip(self.names, self.roots.tolist(), strict=True))

    def evaluate(self, failed: Floats, working: Floats) -> tuple[float, float]:
        """The probabilities that the top is failed and working, each a sum without cancellation."""
        found = np.zeros((len(self.nodes), 2))
        kernels.chances(self.nodes, self.roots, failed.copy(), working.copy(), found)
        return float(found[self.top, 1]), float(found[self.top, 0])

    def derivatives(self, failed: Floats) -> Floats:
        """The derivative of the top probability by that of each level."""
        failed, working = failed.copy(), 1 - failed
        found, weight = np.zeros((len(self.nodes), 2)), np.zeros(len(self.nodes))
        weight[self.top] = 1
        kernels.chances(self.nodes, self.roots, failed, working, found)
        return kernels.slopes(self.nodes, self.roots, failed, working, found, weight)


def build_diagram(gates: Mapping[str, Gate], top: str) -> Diagram:
    """No order of variables suits every tree, so four take turns, each going on from where it stopped."""
    formula = Formula(gates, top)
    runs: dict[InputOrder, _Run] = {}
    for order, steps in _TURNS:
        if order not in runs:
            runs[order] = _Run(formula.compile(order), nodes_per_instruction=16)
        if diagram := runs[order].advance(steps):
            return diagram
    raise TooLargeError(f"its decision diagram needs more than {MAX_NODES:,} nodes or {MAX_STEPS:,} steps")


def execute(program: Program) -> Diagram:
    """Runs a program to its end."""
    if diagram := _Run(program, nodes_per_instruction=2).advance(MAX_STEPS):
        return diagram
    raise TooLargeError(f"the diagram needs more than {MAX_NODES:,} nodes or {MAX_STEPS:,} steps")


class _Run:
    """A program under way. Whenever its table is full, the nodes that are no longer needed are dropped."""

    def __init__(self, program: Program, nodes_per_instruction: int) -> None:
        self.program, self.position, self.nodes = program, 2, _TERMINALS
        size = 2 ** len(program.instructions).bit_length()  # Clearing a roomy table outlasts a small tree.
        self.capacity = min(max(size, min(nodes_per_instruction * size, _ROOMY)), MAX_NODES)
        self.slots = np.zeros(len(program.instructions) + 1, np.int32)
        self.slots[1], self.slots[-1] = 1, -1  # The last answers for the levels that are not modules.

    def advance(self, steps: int) -> Diagram | None:
        """The diagram, unless it takes more steps than these or more than `MAX_NODES`."""
        program = self.program
        stack = np.empty((len(program.names) + 2, 4), np.int32)
        while self.position < len(program.instructions):
            if steps < 0 or self.capacity > MAX_NODES:
                return None
            table = np.empty((self.capacity, 3), np.int32)
            table[: len(self.nodes)] = self.nodes
            unique, memo = np.zeros(2 * self.capacity, np.int32), np.zeros((self.capacity // 2, 4), np.int32)
            counters = np.array([self.position, len(self.nodes), steps], np.int64)
            kernels.run(program.instructions, self.slots, table, unique, memo, stack, counters)
            del unique, memo
            before, (self.position, node_count, steps) = self.position, counters.tolist()
            self._keep_needed(table, node_count)
            if self.capacity < min(_ROOMY, MAX_NODES):
                self.capacity = min(_ROOMY, MAX_NODES)
            elif self.position == before and steps >= 0:
                self.capacity *= 2 if 2 * self.capacity == MAX_NODES else 4
            elif 3 * len(self.nodes) > self.capacity:
                self.capacity = min(2 * self.capacity, MAX_NODES)
        return Diagram(self.nodes, program.names, self.slots[program.modules], int(self.slots[program.top]))

    def _keep_needed(self, table: Table, node_count: int) -> None:
        program, is_needed = self.program, np.zeros(len(self.slots), bool)
        is_needed[program.instructions[self.position :, 1:3]] = True
        is_needed[program.modules] = is_needed[program.top] = True
        needed = is_needed[: self.position].nonzero()[0]
        renamed = np.zeros(node_count, np.int32)
        renamed[self.slots[needed]] = 1
        self.nodes = table[: kernels.compact(table, renamed)].copy()
        self.slots[needed] = renamed[self.slots[needed]]
