"""The cheapest curtailment of a meshed state at one point of the load curve, as a linear programme.

The variables are the load shed, each source's rise and fall, and an extra flow through each edge without
a reactance, which frees it from the DC laws: where all edges are free, the result is a maximum flow. Only
ratings that have been found exceeded are constraints, and loads that these cannot tell apart share one
variable.
"""

from typing import NamedTuple

import numpy as np

from gridrisk.base.arrays import Floats
from gridrisk.supply.capacity.contingencies.budget import Budget
from gridrisk.supply.capacity.contingencies.overloads import Overloaded
from gridrisk.supply.capacity.load_shedding.load_groups import LoadGroups, split_variables
from gridrisk.supply.capacity.load_shedding.programme import Programme, Solution, Unsolved, minimise
from gridrisk.supply.capacity.load_shedding.sharing import share_equally
from gridrisk.supply.capacity.power_flow.flow import edge_flows, sensitivities
from gridrisk.supply.capacity.power_flow.grid import Grid
from gridrisk.supply.ranges import sum_by

_MOVE_COST = 1e-6  # Of the cheapest load's. It keeps redispatch small, so that few new overloads appear.
_ROUNDS, _LIMITS_A_ROUND = 200, 25
_SLACK_MW = 1e-3


class Point(NamedTuple):
    """At a share of the year: the share shed by group, its MW, its cost, and that cost's slope."""

    time: float
    share: Floats
    shed_mw: float
    cost: float
    slope: float
    flow_mw: Floats


class Optimiser:
    """One state. The limits found at one point of the load curve are kept for the next."""

    def __init__(self, grid: Grid, found: Overloaded, groups: LoadGroups, budget: Budget) -> None:
        factor, links = found.factor, found.factor.links
        self._factor, self._groups, self._budget = factor, groups, budget
        loaded = np.bincount(factor.island[groups.node], minlength=factor.islands) > 0
        inside = loaded[factor.island]
        sources = np.flatnonzero((factor.source_at >= 0) & inside[factor.source_at])
        self._source_at, self._output_mw = factor.source_at[sources], found.operation.output_mw[sources]
        self._spare_mw = np.maximum(0, grid.capacity_mw[sources] - self._output_mw)
        carries = inside[links.low] & (links.weight != 0)
        self._free = np.flatnonzero(grid.free[factor.edges] & carries)
        self._free_low, self._free_high = links.low[self._free], links.high[self._free]
        self._injected_at = np.concatenate([self._source_at, groups.node, self._free_low, self._free_high])
        slack_mw = _SLACK_MW * np.minimum(1, factor.rating_mw / 100)
        # By direction and edge, the flow beyond which a limit is added; infinite once it has been.
        self._watched_mw = np.tile(np.where(carries, factor.rating_mw + slack_mw, np.inf), (2, 1))

        # The first rows balance the islands; each further one is an edge's flow in one direction.
        islands = np.flatnonzero(loaded)
        self._islands, self._variable = len(islands), groups.cost_rank.copy()
        self._by_group, self._by_source = np.empty((0, len(groups.node))), np.empty((0, len(sources)))
        self._by_free, self._rhs_mw = np.empty((0, len(self._free))), np.empty(0)
        balances = (factor.island == islands[:, None]).astype(float)
        self._add_rows(balances, np.zeros((len(islands), len(self._free))), np.zeros(len(islands)))
        self._limit(found.operation.flow_mw)

    def solve(self, time: float) -> Point:
        """The optimum at the load that is exceeded for that share of the year."""
        group_mw, group_fall_mw = self._groups.demand(time)
        for _ in range(_ROUNDS):
            share, output_mw, through_mw, slope = self._optimise(group_mw, group_fall_mw)
            shed_mw = share * group_mw
            flow_mw = self._flows(group_mw - shed_mw, output_mw, through_mw)
            if not self._limit(flow_mw):
                cost = float((self._groups.cost * shed_mw).sum())
                return Point(time, share, float(shed_mw.sum()), cost, slope, flow_mw)
        raise Unsolved

    def _limit(self, flow_mw: Floats) -> bool:
        """Add the worst of the ratings that these flows exceed, and say whether there were any."""
        over = np.flatnonzero((flow_mw > self._watched_mw[0]) | (-flow_mw > self._watched_mw[1]))
        if not len(over):
            return False
        rating_mw = self._factor.rating_mw
        new = over[np.argsort(rating_mw[over] - np.abs(flow_mw[over]), kind="stable")[:_LIMITS_A_ROUND]]
        backwards = flow_mw[new] < 0
        self._watched_mw[backwards.astype(int), new] = np.inf
        effects = sensitivities(self._factor, new, flow_mw)
        own = (self._free == new[:, None]) * np.sign(flow_mw[new, None])
        by_free = own - effects[:, self._free_low] + effects[:, self._free_high]
        self._add_rows(effects, by_free.round(9), rating_mw[new])
        return True

    def _add_rows(self, by_node: Floats, by_free: Floats, limit_mw: Floats) -> None:
        by_group, by_source = by_node.take(self._groups.node, axis=1), by_node.take(self._source_at, axis=1)
        self._first = split_variables(self._variable, by_group)
        self._by_group = np.concatenate([self._by_group, by_group])
        self._by_source = np.concatenate([self._by_source, by_source])
        self._by_free = np.concatenate([self._by_free, by_free])
        self._rhs_mw = np.concatenate([self._rhs_mw, limit_mw - _times(by_source, self._output_mw)])
        self._useful = np.flatnonzero(self._by_free.any(axis=0))
        by_variable, by_useful = (
            self._by_group.take(self._first, axis=1),
            self._by_free.take(self._useful, axis=1),
        )
        self._matrix = np.concatenate(
            [by_variable, self._by_source, -self._by_source, by_useful, -by_useful], axis=1
        )
        self._costs = np.full(self._matrix.shape[1], _MOVE_COST)
        self._costs[: len(self._first)] = self._groups.cost[self._first]

    def _optimise(self, group_mw: Floats, group_fall_mw: Floats) -> tuple[Floats, Floats, Floats, float]:
        """The share shed by group, the sources' outputs, the free flows, and the cost's slope."""
        shed_count, sources, useful = len(self._first), len(self._source_at), len(self._useful)
        sheddable_mw = sum_by(self._variable, group_mw, shed_count)
        upper = np.concatenate([sheddable_mw, self._spare_mw, self._output_mw, np.full(2 * useful, np.inf)])
        rhs_mw = self._rhs_mw + _times(self._by_group, group_mw)
        solution, values = self._minimise(Programme(self._costs, self._matrix, rhs_mw, upper, self._islands))
        self._budget.programmes -= 1
        slope = -(solution.prices * _times(self._by_group, group_fall_mw)).sum()
        slope -= (np.minimum(0, solution.reduced_costs)[self._variable] * group_fall_mw).sum()

        rise_mw, fall_mw = values[shed_count : shed_count + 2 * sources].reshape(2, -1)
        forth_mw, back_mw = values[shed_count + 2 * sources :].reshape(2, -1)
        through_mw = np.zeros(len(self._free))
        through_mw[self._useful] = forth_mw - back_mw
        share = (values[:shed_count] / np.maximum(sheddable_mw, 1e-300)).clip(0, 1)[self._variable]
        return share, self._output_mw + rise_mw - fall_mw, through_mw, float(slope)

    def _minimise(self, programme: Programme) -> tuple[Solution, Floats]:
        """An optimum, and the values of the fairest one."""
        solution = minimise(programme)
        return solution, share_equally(programme, solution, len(self._first), self._budget)

    def _flows(self, served_mw: Floats, output_mw: Floats, through_mw: Floats) -> Floats:
        amounts_mw = np.concatenate([output_mw, -served_mw, -through_mw, through_mw])
        flow_mw = edge_flows(self._factor, sum_by(self._injected_at, amounts_mw, len(self._factor.peak_mw)))
        flow_mw[self._free] += through_mw
        return flow_mw


class LeastOverload(Optimiser):
    """Ratings may be exceeded, by as few MW in all as redispatch allows. Only a shortfall sheds load."""

    def _minimise(self, programme: Programme) -> tuple[Solution, Floats]:
        costs, matrix, rhs_mw, upper, equal = programme
        limits, shed_count = len(rhs_mw) - equal, len(self._first)
        costs = np.concatenate([np.full(shed_count, 2.0 * limits + 1), costs[shed_count:], np.ones(limits)])
        overloads = -np.eye(len(rhs_mw))[:, equal:]
        upper = np.append(upper, np.full(limits, np.inf))
        solution = minimise(Programme(costs, np.hstack([matrix, overloads]), rhs_mw, upper, equal))
        return solution, solution.values[: matrix.shape[1]]


def _times(matrix: Floats, vector: Floats) -> Floats:
    """Their product, without BLAS, whose rounding can depend on its threads."""
    return np.asarray(np.einsum("ij,j->i", matrix, vector))
