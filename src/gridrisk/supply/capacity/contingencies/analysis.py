"""Contingency analysis under one demand: screen the outages, and solve those that overload something."""

from typing import NamedTuple

import numpy as np

from gridrisk.base.arrays import Flags, Floats, Ints
from gridrisk.supply.capacity.contingencies.cases import Cases, Singles
from gridrisk.supply.capacity.contingencies.dispatch import TOLERANCE_MW
from gridrisk.supply.capacity.contingencies.equivalence import first_equivalent
from gridrisk.supply.capacity.contingencies.harmless import screen_singles, screen_some
from gridrisk.supply.capacity.contingencies.screening import Screened, peak_flows, screen
from gridrisk.supply.capacity.contingencies.solver import Outcome, Solver
from gridrisk.supply.capacity.restoration.steps import Step
from gridrisk.supply.outages import Incidence, incidence
from gridrisk.supply.topology.codes import MANUAL

_SHIFTS = 24
_WORSE = 1.01  # A pair is solved if it overloads by 1 % more than its two outages do apart.


class Solved(NamedTuple):
    """An outcome, and the none, one or two outages that lead to it."""

    outages: tuple[int, ...]
    outcome: Outcome


class Contingencies:
    """The single outages are solved on construction.

    Under a lighter demand than that of `heavier`, only those are looked at that overloaded something there.
    """

    def __init__(
        self, solver: Solver, singles: Singles, wanted: Flags, heavier: "Contingencies | None" = None
    ) -> None:
        self.solver, self._singles = solver, singles
        self.solved: list[Solved] = []
        self.skipped_mw: dict[int, list[float]] = {0: [], 1: [], 2: []}
        """By number of outages, the worst overload of each state that was not solved."""
        self._peers: dict[int, int] = {1: 0, 2: 0} if heavier is None else heavier._peers
        """By number of outages, the most states solved at once. No later state gets a longer search."""
        nearest = singles.cases
        if heavier is None:
            self.once = screen_singles(solver, nearest, _SHIFTS)
            """The single outages as they are switched in the end."""
        else:
            self.once = screen_some(solver, nearest, heavier.overloaded, 0)
        self.overloaded: Ints = np.flatnonzero((self.once.added_mw != 0) | (self.once.left_mw != 0))
        """The single cases that overload something with the nearest open points closed."""
        found = self._solve(nearest, self.once, solver.beyond_intact(self.once).max(axis=0) * wanted, 1)
        self._record(nearest, found)

        rerouted = {number: own.switching for number, own in found.items() if own.switching.rerouted}
        self._rerouted = np.isin(np.arange(len(wanted)), list(rerouted))
        shape = nearest.removed.shape
        self._opened = _table({number: own.opened for number, own in rerouted.items()}, shape)
        closed = _table({number: own.state.closed for number, own in rerouted.items()}, shape)
        self._closed = closed + nearest.closed.multiply(~self._rerouted[:, None]).tocsr()
        self._closed.eliminate_zeros()
        self.switched = nearest._replace(removed=nearest.removed + self._opened, closed=self._closed)
        """The single cases with the switching that was chosen."""
        states = self.switched.pick(np.flatnonzero(self._rerouted)).states()
        for column, own in zip(self.once, solver.screen(states, self.once.shifted_to.shape[1]), strict=True):
            column[self._rerouted] = own

    def worst_flows(self, cases: Ints) -> list[tuple[int, float]]:
        """By single case, the edge that is overloaded most at any level of load, or -1, and its flow."""
        states, worst = self.switched.pick(cases).states(), [(0.0, -1, 0.0)] * len(cases)
        for level in self.solver.demand.levels:
            found = screen(level.grid, states, peak_flows(level.grid))
            own = zip(
                found.added_mw.tolist(), found.worst.tolist(), found.worst_flow_mw.tolist(), strict=True
            )
            worst = list(map(max, worst, own))
        return [(edge, flow_mw) for _, edge, flow_mw in worst]

    def solve_intact(self, solver: Solver) -> None:
        """Add what is shed with everything in service, under that solver's limits."""
        for outcome in solver.solve_intact():
            if outcome is None:
                self.skipped_mw[0].append(float((solver.intact_mw - solver.grid.rating_mw).max(initial=0)))
            else:
                self.solved.append(Solved((), outcome))

    def solve_pairs(self, pairs: Ints, wanted: Flags) -> Flags:
        """Solve the `wanted` pairs of single cases; return which of all overload something."""
        doubles = self._singles.paired(pairs)
        twice = self.solver.screen(doubles.states())
        worse_mw = self._worse_than_apart(twice, pairs)
        rerouted = np.flatnonzero(self._rerouted[pairs].any(axis=1) & (twice.left_mw > 0) & wanted)
        if len(rerouted):
            combined_mw = self._combined(pairs[rerouted], doubles.pick(rerouted), twice.fed_mw[rerouted])
            worse_mw[rerouted] = np.where(np.isnan(combined_mw), twice.left_mw[rerouted], combined_mw)
        self._record(doubles, self._solve(doubles, twice, worse_mw * wanted, 2))
        return np.asarray(twice.left_mw != 0)

    def solve_step(self, step: Step) -> dict[int, Outcome]:
        """By case of an early step of restoration."""
        screened = self.solver.screen(step.cases.states())
        return self._solve(
            step.cases, screened, self.solver.beyond_intact(screened).max(axis=0), 1, step.step
        )

    def solve_failed_transfers(self, cases: Cases, screened: Screened, wanted: Flags) -> dict[int, Outcome]:
        """By case of an outage and an open point that fails to close, which count as a double outage."""
        return self._solve(cases, screened, self.solver.beyond_intact(screened).max(axis=0) * wanted, 2)

    def _worse_than_apart(self, twice: Screened, pairs: Ints) -> Floats:
        apart_mw = self.solver.beyond_intact(self.once).clip(0)[:, pairs].sum(axis=2)
        return np.asarray((self.solver.beyond_intact(twice) - _WORSE * apart_mw).max(axis=0))

    def _combined(self, pairs: Ints, nearest: Cases, fed_mw: Floats) -> Floats:
        """How much worse than apart each pair is if both outages are switched as they would be alone.

        NaN where the two get in each other's way: they would feed other load, or close a loop.
        """
        one, two = pairs.T
        opened, closed = (table[one].maximum(table[two]) for table in (self._opened, self._closed))
        both = self.solver.screen(nearest._replace(removed=nearest.removed + opened, closed=closed).states())
        joined = _count(self._closed) - _count(self._opened) - _count(self._singles.cases.closed)
        radial = _count(closed) - _count(opened) == _count(nearest.closed) + joined[pairs].sum(axis=1)
        fits = radial & (np.abs(both.fed_mw - fed_mw) <= TOLERANCE_MW)
        return np.where(fits, self._worse_than_apart(both, pairs) * (both.left_mw > 0), np.nan)

    def _solve(
        self, cases: Cases, screened: Screened, worse_mw: Floats, order: int, step: int = MANUAL
    ) -> dict[int, Outcome]:
        """The cases that add most overload go first."""
        left_mw = screened.left_mw
        chosen = np.flatnonzero(np.isnan(left_mw) | ((left_mw > 0) & (worse_mw > TOLERANCE_MW)))
        chosen = chosen[np.argsort(-worse_mw[chosen].round(6), kind="stable")]
        same = chosen
        if order == 2:
            same = chosen[first_equivalent(self.solver.demand.envelope, cases.pick(chosen))]
        distinct = chosen[same == chosen]
        self._peers[order] = max(self._peers[order], len(distinct))
        solved = self.solver.solve(cases.states(), screened, distinct, order, step, self._peers[order])
        pairs = zip(chosen.tolist(), same.tolist(), strict=True)
        found = {number: solved[first] for number, first in pairs if first in solved}
        skipped = chosen[~np.isin(chosen, list(found))]
        self.skipped_mw[order] += self.solver.worst_overload_mw(screened)[skipped].tolist()
        return found

    def _record(self, cases: Cases, found: dict[int, Outcome]) -> None:
        self.solved += [
            Solved(tuple(cases.outages[number].tolist()), found[number]) for number in sorted(found)
        ]


def _table(rows: dict[int, Ints], shape: tuple[int, int]) -> Incidence:
    row = np.repeat(np.array(list(rows), np.int64), [len(edges) for edges in rows.values()])
    return incidence(row, np.concatenate([np.arange(0), *rows.values()]), *shape)


def _count(table: Incidence) -> Ints:
    """By row, how many edges it holds."""
    return np.asarray(table.sign().sum(axis=1))
