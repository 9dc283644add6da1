"""Static gates as a binary decision diagram: exact probabilities and their derivatives."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import cache

import numpy as np

from gridrisk.faulttree import kernels
from gridrisk.faulttree.distributions import Floats
from gridrisk.faulttree.formula import Formula
from gridrisk.faulttree.kernels import NODE_COUNT, POSITION, STEPS_LEFT, Table
from gridrisk.faulttree.tree import Gate, TooLargeError

MAX_NODES = 2**25
MAX_STEPS = 100_000_000
_ORDERS: tuple[Callable[[float], float], ...] = (lambda size: -size, lambda size: 0, lambda size: size)
_TURNS = ((0, 60_000), (2, 60_000), (0, 6_000_000), (1, 6_000_000), (2, 6_000_000), (0, MAX_STEPS))
"""Which order to try, with how many steps. Large inputs first is nearly always the best."""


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
    """No order of variables suits every tree, so three take turns, with growing budgets of work."""
    formula = Formula(gates, top)
    compiled = cache(formula.compile)
    for order, steps in _TURNS:
        program = compiled(_ORDERS[order])
        with suppress(TooLargeError):
            return execute(program.instructions, program.names, program.modules, program.top, steps)
    raise TooLargeError(f"its decision diagram needs more than {MAX_NODES:,} nodes or {MAX_STEPS:,} steps")


def execute(program: Table, names: list[str], modules: Table, top: int, steps: int = MAX_STEPS) -> Diagram:
    """Runs a program. Whenever the table is full, the nodes that no later instruction needs are dropped."""
    kept = np.append(modules[modules >= 0], top)
    last_use = np.zeros(len(program), np.int32)
    for column in (1, 2):
        np.maximum.at(last_use, program[:, column], np.arange(len(program), dtype=np.int32))
    last_use[kept] = len(program)
    slots = np.zeros(len(program), np.int32)
    slots[1] = 1
    nodes = np.array([[kernels.TERMINAL_LEVEL, 0, 0], [kernels.TERMINAL_LEVEL, 1, 1]], np.int32)
    counters, stack = np.array([2, 2, steps], np.int64), np.zeros((len(names) + 2, 4), np.int32)
    capacity = 2**15
    while counters[POSITION] < len(program):
        position = counters[POSITION]
        table = np.empty((capacity, 3), np.int32)
        table[: len(nodes)] = nodes
        unique, memo = np.zeros(2 * capacity, np.int32), np.zeros((capacity // 2, 4), np.int32)
        kernels.run(program, slots, table, unique, memo, stack, counters)
        del unique, memo
        stuck = counters[POSITION] == position
        if counters[POSITION] < len(program) and (
            counters[STEPS_LEFT] < 0 or (stuck and capacity == MAX_NODES)
        ):
            raise TooLargeError(f"the diagram needs more than {MAX_NODES:,} nodes or {steps:,} steps")
        live = np.flatnonzero(last_use[: counters[POSITION]] >= counters[POSITION])
        renamed = np.zeros(counters[NODE_COUNT], np.int32)
        renamed[slots[live]] = 1
        counters[NODE_COUNT] = kernels.compact(table, renamed)
        slots[live], slots[:2] = renamed[slots[live]], (0, 1)
        nodes = table[: counters[NODE_COUNT]].copy()
        if stuck or 8 * len(nodes) > capacity:
            capacity = min(4 * capacity, MAX_NODES)
    return Diagram(nodes, names, np.where(modules >= 0, slots[modules], -1).astype(np.int32), int(slots[top]))
