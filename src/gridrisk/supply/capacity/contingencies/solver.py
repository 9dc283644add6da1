"""Overloaded states under one demand: how each is switched, and what it then sheds."""

from typing import NamedTuple

import numpy as np

from gridrisk.base.arrays import Floats, Ints
from gridrisk.supply.capacity.contingencies.budget import (
    CALL_NODES,
    Budget,
    most_pairs,
    new_budget,
    screening_work,
    trials_each,
)
from gridrisk.supply.capacity.contingencies.dispatch import TOLERANCE_MW
from gridrisk.supply.capacity.contingencies.screening import Screened, peak_flows, screen
from gridrisk.supply.capacity.demand import Demand
from gridrisk.supply.capacity.load_shedding.curtailment import curtail
from gridrisk.supply.capacity.load_shedding.shedding import NO_CURTAILMENT, Curtailment, combine
from gridrisk.supply.capacity.power_flow.circuit import Circuit
from gridrisk.supply.capacity.power_flow.grid import INTACT, NONE, State, States, pack_states, state_of
from gridrisk.supply.capacity.restoration.search import Restorer, Switching
from gridrisk.supply.capacity.restoration.switchgear import Switchgear
from gridrisk.supply.topology.codes import MANUAL

_MOST_JOINED_NODES = 2000  # Of weak cells that are optimised together with the backbone.
_BATCH_STATES = 200


class Outcome(NamedTuple):
    """A state's switching, and what it sheds while the stores are empty."""

    switching: Switching
    shed: Curtailment
    stored_mw: Floats | float = 0.0
    """By shed load, the part of its `expected_mw` that stores supply while they last."""
    store_hours: float = 0.0
    """How long they last."""


class Solver:
    """A weak cell is a group of feeders that is overloaded with everything in service."""

    def __init__(self, demand: Demand, switchgear: Switchgear, effort: float) -> None:
        self.demand, self.grid, self._effort = demand, demand.envelope.grid, effort
        self.intact_mw = peak_flows(self.grid)
        cells = self.grid.cell_of[self.grid.low[self.intact_mw > self.grid.rating_mw + TOLERANCE_MW]]
        self.weak_cells = np.unique(cells[cells >= 0])
        self.joins_cells = np.diff(self.grid.cell_start)[self.weak_cells].sum() <= _MOST_JOINED_NODES
        self._joined_cells = self.weak_cells if self.joins_cells else NONE
        self._intact = self.screen(pack_states([INTACT]))
        self.intact_left_mw = float(self._intact.left_mw[0])
        self._restorer = Restorer(demand.envelope, switchgear, self._excess_mw, self._joined_cells)
        self.most_screened = most_pairs(self.grid, effort)
        """Up to so many single outages that are known to overload nothing are screened all the same."""
        self.unsearched = 0
        """How many single outages kept their nearest open points because the effort ran out."""

    def screen(self, states: States, shifts: int = 0) -> Screened:
        """The states at peak load."""
        return screen(self.grid, states, self.intact_mw, shifts)

    def beyond_intact(self, screened: Screened) -> Floats:
        """By state, the overload that it adds before redispatch and, below that, after."""
        return np.array([screened.added_mw, screened.left_mw - self.intact_left_mw])

    def worst_overload_mw(self, screened: Screened) -> Floats:
        """By state, the overload of its worst edge; or, if there is none, what its sources lack."""
        overload_mw, over = screened.left_mw.copy(), screened.worst >= 0
        overload_mw[over] = screened.worst_flow_mw[over] - self.grid.rating_mw[screened.worst[over]]
        return overload_mw

    def solve_intact(self) -> list[Outcome | None]:
        """A weak cell is solved on its own, unless the backbone is overloaded too. None is no answer."""
        cells = [self._joined_cells] if self.intact_left_mw else list(self.weak_cells[:, None])
        states = {number: Switching(INTACT._replace(cells=own)) for number, own in enumerate(cells)}
        found = self._curtail(states, new_budget(self.grid, self._effort, 0))
        return [found.get(number) for number in states]

    def restore(self, state: State) -> Switching:
        """The switching for one state, which need not be overloaded."""
        trials = (
            0
            if self._excess_mw(pack_states([state]))[0, 0] <= TOLERANCE_MW
            else trials_each(1, self._effort, 1)
        )
        return self._restorer.restore(state, MANUAL, trials, new_budget(self.grid, self._effort, 1))

    def solve(
        self, states: States, screened: Screened, numbers: Ints, order: int, step: int, peers: int
    ) -> dict[int, Outcome]:
        """The outcomes of those states of `order` outages, in that order until the effort runs out.

        Before switching by hand only transfers and islands count, and other states are given no shedding.
        Each state gets the share of the search that one of so many `peers` has.
        """
        budget, searching = (new_budget(self.grid, self._effort, order) for _ in range(2))
        trials, found = trials_each(peers, self._effort, order), dict[int, Outcome]()
        separates = screened.source_islands != self._intact.source_islands[0]
        for first in range(0, len(numbers), _BATCH_STATES):
            batch = {}
            for number in numbers[first : first + _BATCH_STATES].tolist():
                state = state_of(states, number)
                if not (len(state.closed) or len(state.lost) or separates[number]):
                    batch[number] = Switching(state)
                elif searching.nodes_solved > 0 or order == 1:
                    batch[number] = self._restorer.restore(state, step, trials, searching)
                    self.unsearched += order == 1 and searching.nodes_solved <= 0
            for number in [n for n, own in batch.items() if step < MANUAL and not len(own.transferred)]:
                found[number] = Outcome(batch.pop(number), NO_CURTAILMENT)
            found |= self._curtail(batch, budget)
            if budget.nodes_solved <= 0:
                break
        return found

    def _excess_mw(self, states: States) -> Floats:
        found = self.screen(states)
        return np.column_stack([found.left_mw - self.intact_left_mw, self.worst_overload_mw(found)])

    def _curtail(self, batch: dict[int, Switching], budget: Budget) -> dict[int, Outcome]:
        """Those that have an answer at every level of load."""
        if not batch:
            return {}
        switchings = list(batch.values())
        states = pack_states(switching.state for switching in switchings)
        levels = [self._curtail_at(level, switchings, states, budget) for level in self.demand.levels]
        return {
            number: Outcome(batch[number], combine([found[place] for found in levels], self.demand.shares))
            for place, number in enumerate(batch)
            if all(place in found for found in levels)
        }

    def _curtail_at(
        self, circuit: Circuit, switchings: list[Switching], states: States, budget: Budget
    ) -> dict[int, Curtailment]:
        within = screen(circuit.grid, states, self.intact_mw).left_mw == 0
        budget.nodes_solved -= screening_work(self.grid, len(switchings))
        found, plain = dict.fromkeys(np.flatnonzero(within).tolist(), NO_CURTAILMENT), []
        for place in np.flatnonzero(~within).tolist():
            state, transferred, *_ = switchings[place]
            if not len(transferred):
                plain.append(place)
                continue
            budget.nodes_solved -= CALL_NODES
            own = curtail(
                circuit.shedding_first(transferred), pack_states([state]), self._joined_cells, budget
            )
            if own:
                found[place] = own[0]
        together = pack_states(switchings[place].state for place in plain)
        shed = curtail(circuit, together, self._joined_cells, budget)
        return found | {place: shed[number] for number, place in enumerate(plain) if number in shed}
