"""How a tree's state answers a failure or a repair. Exploration and simulation share these rules.

A batch of states is an array with one column for each state and one row for each thing remembered: every
event and gate, the input that each spare gate uses, which of those inputs are switched on, and each
dependency. The dynamic gates follow Storm (Volk, Junges and Katoen, IEEE Trans. Industrial Informatics 14(1),
2018).
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from gridrisk.base.arrays import Flags, Floats, Indices
from gridrisk.faulttree.dynamic.modules import spare_module
from gridrisk.faulttree.tree import FaultTree, TooLargeError, gates_bottom_up

States = NDArray[np.int8]
Toss = Callable[[Floats], tuple[Indices, Flags, Floats]]
"""Decides one chance for each state. For each outcome: its state, whether it happened, and its weight."""

WORKING, FAILED, FAILSAFE = 0, 1, 2
_WAITING, _SPENT, _FIRING = 0, 1, 2
_NONE = -1
MAX_DYNAMIC_ELEMENTS = 2_000


class Logic:
    """The rules of one tree. Events come first among its rows, in the order of `tree.events`."""

    def __init__(self, tree: FaultTree) -> None:
        if len(tree.events) + len(tree.gates) + len(tree.dependencies) > MAX_DYNAMIC_ELEMENTS:
            raise TooLargeError(f"more than {MAX_DYNAMIC_ELEMENTS:,} elements depend on each other")
        self.tree = tree
        self.events = list(tree.events.values())
        self.names = [*tree.events, *gates_bottom_up(tree.gates)]
        self.row = {name: row for row, name in enumerate(self.names)}
        self.top = self.row[tree.top]
        self.gates = {self.row[name]: tree.gates[name] for name in self.names[len(self.events) :]}
        self.inputs = {row: self._rows(gate.inputs) for row, gate in self.gates.items()}
        self.restored = [self._rows(repair.restores) for repair in tree.repairs.values()]

        spares = [row for row, gate in self.gates.items() if gate.kind == "spare"]
        units = sorted({unit for spare in spares for unit in self.inputs[spare]})
        self.use_row = {spare: len(self.names) + n for n, spare in enumerate(spares)}
        self._active_row = {unit: len(self.names) + len(spares) + n for n, unit in enumerate(units)}
        self._holders = {unit: [spare for spare in spares if unit in self.inputs[spare]] for unit in units}
        self._unit_of = {
            self.row[member]: unit for unit in units for member in spare_module(tree, self.names[unit])
        }
        self._first_dependency = len(self.names) + len(spares) + len(units)
        # A fixed probability acts as a dependency that is triggered at the start.
        fixed = [name for name, event in tree.events.items() if event.probability]
        fixed.sort(key=lambda name: tree.rows.get(name, 0), reverse=tree.reverse_start)
        self._dependencies = [(_NONE, [self.row[name]], tree.events[name].probability) for name in fixed] + [
            (self.row[d.trigger], self._rows(d.dependents), d.probability) for d in tree.dependencies.values()
        ]
        self._restrictions = [(rule.kind, self._rows(rule.members)) for rule in tree.restrictions.values()]
        self._restricted = self._events_below([row for _, rows in self._restrictions for row in rows])
        self.width = self._first_dependency + len(self._dependencies)
        self.chance_count = sum(chance < 1 for *_, chance in self._dependencies)
        links = sum(map(len, self.inputs.values())) + sum(len(event.wear) for event in self.events)
        passes = 1 + len(self._restricted) + len(self._dependencies) / 2
        self.cost = (5 * self.width + links) * passes
        """Roughly the number of array operations in one step."""

    def _rows(self, names: tuple[str, ...]) -> list[int]:
        return [self.row[name] for name in names]

    def _events_below(self, rows: list[int]) -> set[int]:
        below = set(rows)
        for row in reversed(self.gates):
            below.update(self.inputs[row] if row in below else ())
        return below - set(self.gates)

    def start(self, count: int, toss: Toss) -> tuple[States, Indices, Floats]:
        """`count` new systems, with their fixed probabilities decided."""
        return self._settle(np.zeros((self.width, count), np.int8), toss)

    def step(self, states: States, ended: Indices, toss: Toss) -> tuple[States, Indices, Floats]:
        """Changes the states by the end of one process each: an event's life, or after those, a repair.

        Returns the new states, the column that each came from, and the weights given by `toss`.
        """
        failing = np.flatnonzero(ended < len(self.events))
        states[ended[failing], failing] = FAILED
        for number, rows in enumerate(self.restored, len(self.events)):
            states[np.ix_(np.array(rows), np.flatnonzero(ended == number))] = WORKING
        return self._settle(states, toss)

    def present(self, states: States) -> Flags:
        """Which processes are under way, even if at speed 0: lives of working events, then repairs."""
        alive = [(states[row] == WORKING) & (event.life is not None) for row, event in enumerate(self.events)]
        running = [(states[rows] == FAILED).any(axis=0) for rows in self.restored]
        return np.array(alive + running).reshape(len(alive) + len(running), states.shape[1])

    def speeds(self, states: States) -> Floats:
        """How fast each process runs."""
        present = self.present(states)
        speeds = np.ones(present.shape)
        for row, event in enumerate(self.events):
            for rule in reversed(event.wear):
                speeds[row, states[self.row[rule.when]] == FAILED] = rule.factor
            if row in self._unit_of:
                speeds[row, states[self._active_row[self._unit_of[row]]] == 0] *= event.dormancy
            if row in self._restricted:
                speeds[row, self._is_forbidden(states, row)] = 0
        return speeds * present

    def claimant(self, state: States, unit: int) -> int | None:
        """The spare gate that uses `unit` in one state, if any does."""
        using = (s for s in self._holders[unit] if state[self.use_row[s]] == self.inputs[s].index(unit))
        return next(using, None)

    def _is_forbidden(self, states: States, event: int) -> Flags:
        """Whether the failure of an event would break a restriction."""
        trial = states.copy()
        trial[event] = FAILED
        if any(row in self.gates for _, rows in self._restrictions for row in rows):
            self._propagate(trial)
        broken = np.zeros(states.shape[1], bool)
        for kind, rows in self._restrictions:
            failed = trial[rows] == FAILED
            broken |= _is_out_of_order(failed) if kind == "seq" else failed.sum(axis=0) > 1
        return broken

    def _settle(self, states: States, toss: Toss) -> tuple[States, Indices, Floats]:
        """Propagate through the gates; then fail dependent events one at a time, in the order declared."""
        self._propagate(states)
        origin, weight = np.arange(states.shape[1]), np.ones(states.shape[1])
        chances = np.array([chance for *_, chance in self._dependencies] + [1.0])
        while self._dependencies and ((due := self._first_due(states)) != _NONE).any():
            undecided = (due != _NONE) & (
                states[self._first_dependency + due, np.arange(due.size)] == _WAITING
            )
            column, happened, share = toss(np.where(undecided, chances[due], 1.0))
            states, due = states[:, column], due[column]
            origin, weight = origin[column], weight[column] * share
            for number in np.unique(due[due != _NONE]):
                states[self._first_dependency + number, due == number] = _SPENT
                self._fail_next_dependent(states, number, np.flatnonzero((due == number) & happened))
            self._propagate(states)
        return states, origin, weight

    def _first_due(self, states: States) -> Indices:
        due = np.full(states.shape[1], _NONE)
        for number, (trigger, _, _) in reversed(list(enumerate(self._dependencies))):
            triggered = True if trigger == _NONE else states[trigger] == FAILED
            due[triggered & (states[self._first_dependency + number] != _SPENT)] = number
        return due

    def _fail_next_dependent(self, states: States, number: int, columns: Indices) -> None:
        for event in self._dependencies[number][1]:
            can_fail = states[event, columns] == WORKING
            if event in self._restricted:
                can_fail &= ~self._is_forbidden(states[:, columns], event)
            states[event, columns[can_fail]] = FAILED
            states[self._first_dependency + number, columns[can_fail]] = _FIRING
            columns = columns[~can_fail]

    def _propagate(self, states: States) -> None:
        for row, gate in self.gates.items():
            failed = states[self.inputs[row]] == FAILED
            if gate.kind == "spare":
                self._claim(states, row, failed)
            elif gate.kind == "pand":
                outcome = np.where(_is_out_of_order(failed), FAILSAFE, failed.all(axis=0))
                states[row] = np.where(states[row] == WORKING, outcome, states[row])
            elif gate.kind == "por":
                outcome = np.where(failed[0], FAILED, FAILSAFE * failed.any(axis=0))
                states[row] = np.where(states[row] == WORKING, outcome, states[row])
            else:
                states[row] = failed.sum(axis=0, dtype=np.int16) >= gate.threshold
        for spare in reversed(self.use_row):
            self._switch_on(states, spare)

    def _claim(self, states: States, spare: int, failed: Flags) -> None:
        """A gate whose unit has failed takes the next that works and is free, or else fails."""
        used = states[self.use_row[spare]]
        for position, unit in enumerate(self.inputs[spare]):
            unusable = failed[position].copy()
            for other in self._holders[unit]:
                if other != spare:
                    unusable |= states[self.use_row[other]] == self.inputs[other].index(unit)
            used[(used == position) & unusable] += 1
        states[spare] = used == len(self.inputs[spare])

    def _switch_on(self, states: States, spare: int) -> None:
        """The unit in use is active if its gate is. Failed units count as active, so that states merge."""
        active = states[self._active_row[self._unit_of[spare]]] == 1 if spare in self._unit_of else True
        for position, unit in enumerate(self.inputs[spare]):
            in_use = active & (states[self.use_row[spare]] == position)
            states[self._active_row[unit]] |= in_use | ((states[unit] == FAILED) & (unit not in self.gates))


def _is_out_of_order(failed: Flags) -> Flags:
    return np.asarray((failed[1:] & ~failed[:-1]).any(axis=0))
