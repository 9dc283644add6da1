"""The reachable states of a tree, and the events that lead from one to another."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from gridrisk.base.arrays import Flags, Floats, Indices
from gridrisk.faulttree.dynamic.blame import CutSet, cut_sets_in, distinct, essentials
from gridrisk.faulttree.dynamic.logic import FAILED, Logic, States
from gridrisk.faulttree.tree import TooLargeError

MAX_STATES = 200_000
_MAX_BATCH_BYTES = 200_000_000
_MAX_BLAMED_STATES = 20_000


@dataclass(frozen=True)
class StateSpace:
    """States in order of their number of failed events, with the `working` ones before the failed ones.

    Transition n leads from `source[n]` to `target[n]` with probability `chance[n]` when `process[n]` ends.
    """

    logic: Logic
    states: States
    working: int
    start: Floats
    source: Indices
    process: Indices
    target: Indices
    chance: Floats

    def can_fail(self) -> Flags:
        """For each working state, whether the top event can still follow."""
        target = np.minimum(self.target, self.working)
        backwards = sparse.csr_array((self.chance + 1, (target, self.source)), shape=(self.working + 1,) * 2)
        reached = csgraph.breadth_first_order(backwards, self.working, return_predecessors=False)
        return np.isin(np.arange(self.working), reached)

    def shares(self) -> tuple[list[CutSet], sparse.csr_array]:
        """The cut sets, and the share of each failed state (a row) that is credited to each (a column)."""
        failed = essentials(self.logic, self.states[:, self.working :])
        first, kind = distinct(failed)
        if first.size > _MAX_BLAMED_STATES:
            raise TooLargeError(f"the top event has more than {_MAX_BLAMED_STATES:,} different causes")
        numbers: dict[CutSet, int] = {}
        columns, values, ends = [], [], [0]
        for column in first:
            cuts = cut_sets_in(self.logic, failed[:, column])
            columns += [numbers.setdefault(cut, len(numbers)) for cut in cuts]
            values += [1 / len(cuts)] * len(cuts)
            ends.append(len(columns))
        shares = sparse.csr_array((values, columns, ends), shape=(first.size, len(numbers)), dtype=float)
        return list(numbers), shares[kind]


def explore(logic: Logic, max_states: int = MAX_STATES) -> StateSpace:
    """Breadth-first search from the new system. The top event is final, so failed states lead nowhere."""
    too_many = TooLargeError(f"the model has more than {max_states:,} states")
    batch_limit = min(_MAX_BATCH_BYTES // logic.width, 20 * max_states)

    def both_outcomes(chances: Floats) -> tuple[Indices, Flags, Floats]:
        column = np.concatenate([np.arange(chances.size), np.flatnonzero(chances < 1)])
        if column.size > min(batch_limit, chances.size + max_states):
            raise too_many
        happened = np.arange(column.size) < chances.size
        return column, happened, np.where(happened, chances[column], 1 - chances[column])

    numbers: dict[bytes, int] = {}
    batches: list[States] = []

    def register(states: States) -> Indices:
        first, kind = distinct(states)
        known = len(numbers)
        found = np.array(
            [numbers.setdefault(key.tobytes(), len(numbers)) for key in states[:, first].T], np.intp
        )
        if len(numbers) > min(max_states, batch_limit):
            raise too_many
        batches.append(states[:, first[found >= known]])
        return found[kind]

    states, _, start_chance = logic.start(1, both_outcomes)
    start_state = register(states)
    transitions, done = [], 0
    while done < len(numbers):
        frontier = batches[-1]
        process, column = np.nonzero((logic.speeds(frontier) > 0) & (frontier[logic.top] != FAILED))
        if column.size > batch_limit:
            raise too_many
        states, origin, chance = logic.step(frontier[:, column], process, both_outcomes)
        transitions.append((done + column[origin], process[origin], register(states), chance))
        done += frontier.shape[1]

    states = np.hstack(batches)
    is_failed = states[logic.top] == FAILED
    order = np.lexsort((states[: len(logic.events)].sum(axis=0), is_failed))
    rank = np.argsort(order)
    source, process, target, chance = map(np.concatenate, zip(*transitions, strict=True))
    start = np.bincount(rank[start_state], start_chance, minlength=order.size).astype(float)
    working = int((~is_failed).sum())
    return StateSpace(logic, states[:, order], working, start, rank[source], process, rank[target], chance)
