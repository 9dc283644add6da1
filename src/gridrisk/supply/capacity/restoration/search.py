"""Choosing the switching that restores most load.

The search starts from the nearest open points and goes by branch exchange, always on from the best way so
far. It ends at the first way that carries the whole peak, or when its trials are used up. In a small area
they are enough for every way there is.
"""

import heapq
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from gridrisk.base.arrays import Floats, Ints
from gridrisk.supply.capacity.contingencies.budget import (
    CALL_NODES,
    Budget,
    programme_work,
    screening_work,
)
from gridrisk.supply.capacity.contingencies.dispatch import TOLERANCE_MW
from gridrisk.supply.capacity.load_shedding.curtailment import curtail
from gridrisk.supply.capacity.power_flow.circuit import Circuit
from gridrisk.supply.capacity.power_flow.grid import NONE, State, States, pack_states
from gridrisk.supply.capacity.restoration.area import find_area, sources_together
from gridrisk.supply.capacity.restoration.exchange import Exchanges, Way
from gridrisk.supply.capacity.restoration.switchgear import Switchgear
from gridrisk.supply.ranges import sum_by

_BETTER = 1 - 1e-6  # Of ways that restore the same, the first found needs least switching.
_LEAST_ROUNDS = 3
_WAY_NODES = 8000  # What it costs to form a way, in nodes solved.


class Switching(NamedTuple):
    """How the network is run during an outage."""

    state: State
    transferred: Ints = NONE
    """The loads that are cut off from their normal supply."""
    opened: Ints = NONE
    """The edges at which their area is split. They are among the state's removed ones."""
    rerouted: bool = False
    """Whether it differs from closing the nearest open points."""


class _Precedent(NamedTuple):
    """A way that carried an area's peak, and the peak above which no mere change of tie was likely to."""

    way: Way
    above_mw: float


class Restorer:
    """`excess_mw` gives for each state the overload left after a quick redispatch, and the worst before."""

    def __init__(
        self,
        circuit: Circuit,
        switchgear: Switchgear,
        excess_mw: Callable[[States], Floats],
        weak_cells: Ints,
    ) -> None:
        self._circuit, self._switchgear = circuit, switchgear
        self._excess_mw, self._weak_cells = excess_mw, weak_cells
        self._together = sources_together(circuit.grid)
        self._load_mw = sum_by(circuit.loads.node, circuit.loads.peak_mw, len(circuit.grid.peak_mw))
        self._precedents: dict[frozenset[int], _Precedent] = {}
        """By the ties of an area, the last one. Nearby faults often share a way."""

    def restore(self, state: State, step: int, trials: int, budget: Budget) -> Switching:
        """The best switching possible by `step`. `state` has the nearest open points closed."""
        grid = self._circuit.grid
        area = find_area(self._circuit, state, self._together, Budget(np.inf, np.inf))
        nearest = Switching(state, area.loads)
        budget.nodes_solved -= CALL_NODES + len(grid.low)
        if not len(area.loads) or not len(self._switchgear.ties) or budget.nodes_solved <= 0:
            return nearest
        ways = Exchanges(grid, self._load_mw, self._switchgear, state, area, step)
        start = ways.start()
        if trials <= 0 or start == ways.ties == set(state.closed.tolist()):
            return nearest
        best = self._recall(ways, start, budget) or self._search(ways, start, nearest, trials, budget)
        if best is None:
            return nearest
        return Switching(
            ways.state_of(best), area.loads, np.array(ways.opened(best), np.int64), rerouted=True
        )

    def _recall(self, ways: Exchanges, start: Way, budget: Budget) -> Way | None:
        """The way of a similar area, if this one needs as much switching and that way carries its peak."""
        known = self._precedents.get(ways.ties)
        if known is None or ways.peak_mw <= known.above_mw or not ways.can_replace(known.way, start):
            return None
        return known.way if self._screen(ways, [known.way], budget)[0][0] <= TOLERANCE_MW else None

    def _search(
        self, ways: Exchanges, start: Way, nearest: Switching, trials: int, budget: Budget
    ) -> Way | None:
        """None if no way is better than the nearest open points."""
        a_round, above_mw = trials // _LEAST_ROUNDS, np.inf
        queue, seen = [(0.0, 0, start)], {start}
        best, least_cost, worst_mw = None, np.nan, {start: self._screen(ways, [start], budget)[0][1]}
        while queue and trials > 0 and budget.nodes_solved > 0:
            way = heapq.heappop(queue)[2]
            excess_mw: dict[Way, float] = {}
            if way == start and set(ways.state_of(way).closed) != set(nearest.state.closed):
                excess_mw[start] = 0.0  # The nearest open points closed a loop, which this way leaves open.
            for batch in ways.around(way, worst_mw[way]):
                fresh = [other for other in dict.fromkeys(batch) if other not in seen]
                seen.update(fresh)
                for other, (mw, worst) in zip(fresh, self._screen(ways, fresh, budget), strict=True):
                    if mw <= TOLERANCE_MW:
                        self._precedents[ways.ties] = _Precedent(other, above_mw)
                        return other
                    excess_mw[other], worst_mw[other] = round(mw, 6), worst
                if above_mw == np.inf:
                    above_mw = ways.peak_mw - min(worst_mw.values()) + TOLERANCE_MW
            if not excess_mw:
                continue
            tried = sorted(excess_mw, key=excess_mw.__getitem__)[:a_round]
            if np.isnan(least_cost):
                (least_cost,), _ = self._costs([nearest.state], nearest, trials, budget)
            costs, programmes = self._costs(list(map(ways.state_of, tried)), nearest, trials, budget)
            for other, cost in zip(tried, costs, strict=True):
                trials -= 1
                heapq.heappush(queue, (cost, -trials, other))
                if cost < _BETTER * least_cost:
                    best, least_cost = other, cost
            trials -= programmes
            if least_cost == 0:
                break
        return best

    def _screen(self, ways: Exchanges, batch: list[Way], budget: Budget) -> list[list[float]]:
        if not batch:
            return []
        budget.nodes_solved -= screening_work(self._circuit.grid, len(batch)) + _WAY_NODES * len(batch)
        return list(
            np.nan_to_num(self._excess_mw(pack_states(map(ways.state_of, batch))), nan=np.inf).tolist()
        )

    def _costs(
        self, states: list[State], nearest: Switching, trials: int, budget: Budget
    ) -> tuple[list[float], int]:
        """What each state's shedding costs an hour, and how many linear programmes it took to find that."""
        circuit, own = self._circuit.shedding_first(nearest.transferred), Budget(trials, budget.nodes_solved)
        found = curtail(circuit, pack_states(states), self._weak_cells, own)
        programmes = round(trials - own.programmes)
        budget.nodes_solved = own.nodes_solved - CALL_NODES - programme_work(circuit.grid, programmes)
        costs = [np.inf] * len(states)
        for number, shed in found.items():
            costs[number] = float(
                shed.expected_mw @ circuit.cost_per_mwh[circuit.loads.cost_rank[shed.loads]]
            )
        return costs, programmes
