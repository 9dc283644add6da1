"""The cheapest curtailment of a meshed state at one point of the load curve, as a linear programme.

The variables are the load shed, each source's rise and fall, and an extra flow through each edge without
a reactance, which frees it from the DC laws: where all edges are free, the result is a maximum flow. Only
ratings that have been found exceeded are constraints, and loads that these cannot tell apart share one
variable.
"""

from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import linprog

from gridrisk.network.graph import Floats, Ints
from gridrisk.supply.capacity.budget import Budget
from gridrisk.supply.capacity.circuit import Circuit
from gridrisk.supply.capacity.flow import Factor, edge_flows, sensitivities
from gridrisk.supply.ledger import sum_by

_MOVE_COST = 1e-6  # Of the cheapest load's. It keeps redispatch small, so that few new overloads appear.
_ROUNDS, _LIMITS_A_ROUND = 200, 25
_SLACK_MW = 1e-3
_DIGITS = 5
_TIED = 1e-4
_SHARES = 6  # Distinct shares among tied loads. Smaller ones are as cheap, but may be uneven.


class Unsolved(Exception):
    """The optimiser gave no answer for this state."""


class Point(NamedTuple):
    """At a share of the year: the MW shed by load, their cost, and that cost's slope along the curve."""

    time: float
    shed_mw: Floats
    cost: float
    slope: float


class Optimiser:
    """One state. The limits found at one point of the load curve are kept for the next."""

    def __init__(
        self, circuit: Circuit, factor: Factor, output_mw: Floats, loads: Ints, load_at: Ints, budget: Budget
    ) -> None:
        """`loads` are those of the islands to be optimised, and `load_at` their nodes in the factor."""
        self._circuit, self._factor, self._loads, self._budget = circuit, factor, loads, budget
        islands = np.unique(factor.island[load_at])
        self._inside = np.isin(factor.island, islands)
        sources = np.flatnonzero((factor.source_at >= 0) & self._inside[factor.source_at])
        self._source_at, self._output_mw = factor.source_at[sources], output_mw[sources]
        self._room_mw = (circuit.grid.capacity_mw[sources] - self._output_mw).clip(0)
        self._rating_mw = circuit.grid.rating_mw[factor.edges]
        self._free = np.flatnonzero(circuit.free[factor.edges] & self._inside[factor.low])

        costs, cost_class = np.unique(circuit.cost_per_mwh[loads], return_inverse=True)
        costs = np.maximum(costs / costs[costs > 0].min(initial=np.inf), 0.01)  # Free load is not shed idly.
        # A lot is the loads of one cost at one node.
        lots, self._lot_of = np.unique(load_at * len(costs) + cost_class, return_inverse=True)
        self._lot_at, self._lot_cost = lots // len(costs), costs[lots % len(costs)]
        # The first rows balance the islands; each further one is an edge's flow in one direction.
        self._islands = len(islands)
        self._by_node = (factor.island == islands[:, None]).astype(float)
        self._by_free = np.zeros((len(islands), len(self._free)))
        self._limit_mw = np.zeros(len(islands))
        self._known: set[tuple[int, bool]] = set()

    def limit(self, flow_mw: Floats) -> bool:
        """Add the worst of the ratings that these flows exceed, and say whether there were any."""
        factor = self._factor
        excess_mw = np.where(self._inside[factor.low], np.abs(flow_mw) - self._rating_mw, 0)
        over = np.flatnonzero(excess_mw > _SLACK_MW * np.minimum(1, self._rating_mw / 100))
        worst_first = over[np.argsort(-excess_mw[over], kind="stable")].tolist()
        new = [edge for edge in worst_first if (edge, flow_mw[edge] > 0) not in self._known][:_LIMITS_A_ROUND]
        for edge in new:
            self._known.add((edge, flow_mw[edge] > 0))
            effect = sensitivities(factor, edge)
            by_free = (self._free == edge) - effect[factor.low[self._free]] + effect[factor.high[self._free]]
            self._by_node = np.vstack([self._by_node, np.sign(flow_mw[edge]) * effect])
            self._by_free = np.vstack([self._by_free, np.sign(flow_mw[edge]) * by_free.round(9)])
            self._limit_mw = np.append(self._limit_mw, self._rating_mw[edge])
        return bool(new)

    def solve(self, time: float) -> Point:
        """The optimum at the load that is exceeded for that share of the year."""
        demand_mw = self._circuit.demand_mw(time, self._loads)
        lot_mw = sum_by(self._lot_of, demand_mw, len(self._lot_at))
        lot_fall_mw = sum_by(self._lot_of, self._circuit.fall_mw[self._loads] * (demand_mw > 0), len(lot_mw))
        for _ in range(_ROUNDS):
            share, output_mw, through_mw, slope = self._optimise(lot_mw, lot_fall_mw)
            if not self.limit(self._flows(lot_mw * (1 - share), output_mw, through_mw)):
                return Point(
                    time, demand_mw * share[self._lot_of], float(self._lot_cost @ (share * lot_mw)), slope
                )
        raise Unsolved

    def _optimise(self, lot_mw: Floats, lot_fall_mw: Floats) -> tuple[Floats, Floats, Floats, float]:
        """The share shed by lot, the sources' outputs, the free flows, and the cost's slope."""
        by_lot, by_source = self._by_node[:, self._lot_at], self._by_node[:, self._source_at]
        first, group = _alike(np.vstack([self._lot_cost, by_lot.round(_DIGITS)]))
        group_mw = sum_by(group, lot_mw, len(first))
        useful = np.flatnonzero(self._by_free.any(axis=0))
        by_free = self._by_free[:, useful]
        matrix = np.hstack([by_lot[:, first], by_source, -by_source, by_free, -by_free])
        room_mw = self._limit_mw - by_source @ self._output_mw + by_lot @ lot_mw
        costs = np.append(self._lot_cost[first], np.full(matrix.shape[1] - len(first), _MOVE_COST))
        upper = np.concatenate([group_mw, self._room_mw, self._output_mw, np.full(2 * len(useful), np.inf)])
        bounds = np.column_stack([np.zeros(len(upper)), upper])
        result = _minimise(costs, matrix, room_mw, bounds, self._islands)
        self._budget.programmes -= 1
        prices = np.concatenate([result.eqlin.marginals, result.ineqlin.marginals])
        slope = -prices @ by_lot @ lot_fall_mw - result.upper.marginals[group] @ lot_fall_mw

        gain = (result.lower.marginals + result.upper.marginals)[: len(first)]
        tied = np.flatnonzero((np.abs(gain) < _TIED * costs[: len(first)]) & (group_mw > 0))
        values = result.x
        if len(tied) > 1 and values[tied].any():
            problem = (costs, matrix, room_mw, bounds, self._islands)
            values = _share_equally(values, tied, len(first), *problem, self._budget)
        shed_mw, rise_mw, fall_mw, forth_mw, back_mw = np.split(
            values, np.cumsum([len(first), len(self._room_mw), len(self._room_mw), len(useful)])
        )
        through_mw = np.zeros(len(self._free))
        through_mw[useful] = forth_mw - back_mw
        share = (shed_mw / np.maximum(group_mw, 1e-300)).clip(0, 1)[group]
        return share, self._output_mw + rise_mw - fall_mw, through_mw, float(slope)

    def _flows(self, served_mw: Floats, output_mw: Floats, through_mw: Floats) -> Floats:
        factor = self._factor
        nodes = np.concatenate(
            [self._source_at, self._lot_at, factor.low[self._free], factor.high[self._free]]
        )
        amounts_mw = np.concatenate([output_mw, -served_mw, -through_mw, through_mw])
        flow_mw = edge_flows(factor, sum_by(nodes, amounts_mw, len(factor.nodes)))
        flow_mw[self._free] += through_mw
        return flow_mw


def _alike(columns: Floats) -> tuple[Ints, Ints]:
    """The first of each set of equal columns, and each column's set."""
    order = np.lexsort(columns)
    begins = np.append(True, (columns[:, order[1:]] != columns[:, order[:-1]]).any(axis=0))
    group = np.empty(len(order), np.int64)
    group[order] = np.cumsum(begins) - 1
    return order[begins], group


def _share_equally(
    values: Floats,
    tied: Ints,
    groups: int,
    costs: Floats,
    matrix: Floats,
    room_mw: Floats,
    bounds: Floats,
    equal: int,
    budget: Budget,
) -> Floats:
    """Among solutions of the same cost, that in which the largest share shed is least, then the next."""
    size_mw, bounds = bounds[:, 1], np.vstack([bounds, [0, 1]])
    fixed = np.setdiff1d(np.arange(groups), tied)
    bounds[fixed] = values[fixed, None]
    cost_row = np.append(costs * (np.arange(len(costs)) < groups), 0)
    matrix = np.vstack([np.column_stack([matrix, np.zeros(len(matrix))]), cost_row])
    room_mw = np.append(room_mw, cost_row[:-1] @ values * (1 + 1e-7))
    aim = np.append(np.where(cost_row[:-1] > 0, 0, _MOVE_COST), size_mw[tied].sum())
    for _ in range(_SHARES):
        budget.programmes -= 1
        caps = np.zeros((len(tied), matrix.shape[1]))
        caps[np.arange(len(tied)), tied], caps[:, -1] = 1, -size_mw[tied]
        try:
            result = _minimise(aim, np.vstack([matrix, caps]), np.append(room_mw, 0 * tied), bounds, equal)
        except Unsolved:  # Rounding can close so thin a set; the solution in hand is as cheap.
            break
        values, capped = result.x[:-1], result.ineqlin.marginals[-len(tied) :] < -_TIED
        if not capped.any() or (~capped).sum() < 2:
            break
        bounds[tied[capped], 1] = values[tied[capped]].clip(0) * (1 + 1e-9)
        tied = tied[~capped]
    return values


def _minimise(costs: Floats, matrix: Floats, room_mw: Floats, bounds: Floats, equal: int) -> Any:
    """The first `equal` rows are equalities, and the rest upper limits."""
    rows: Any = (matrix[equal:], room_mw[equal:], matrix[:equal], room_mw[:equal])
    options: Any = {"bounds": bounds, "method": "highs-ds", "options": {"presolve": False}}
    result = linprog(costs, *rows, **options)
    if not result.success:
        raise Unsolved
    return result
