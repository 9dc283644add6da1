"""Small dense linear programmes: the compiled simplex where its answer proves optimal, else HiGHS."""

from typing import Any, NamedTuple

import numpy as np

from gridrisk.base.arrays import Floats
from gridrisk.base.compiling import compiled
from gridrisk.supply.capacity.load_shedding.simplex import dual_simplex

_TOLERANCE = 1e-7  # HiGHS's own, for both the limits and the reduced costs.
_MOST_DENSE_ROWS = 400  # The simplex's work grows with their cube.


class Unsolved(Exception):
    """The programme has no answer."""


class Programme(NamedTuple):
    """The least `costs @ x` for `0 <= x <= upper` and `matrix @ x <= room`. No cost is negative."""

    costs: Floats
    matrix: Floats
    room: Floats
    upper: Floats
    equal: int
    """So many of the first rows are equalities."""


class Solution(NamedTuple):
    """An optimum, and how its cost changes with the room of each row and with the value of each variable."""

    values: Floats
    prices: Floats
    reduced_costs: Floats


def minimise(programme: Programme) -> Solution:
    """An optimum."""
    if len(programme.room) <= _MOST_DENSE_ROWS:
        solution = Solution(*dual_simplex(*programme), np.empty(len(programme.costs)))
        if certify(programme, solution):
            return solution
    return _minimise_by_highs(programme)


@compiled
def certify(programme: Programme, solution: Solution) -> bool:
    """Fill in the reduced costs, and say whether the values and prices meet the conditions of an optimum.

    Those are feasibility and complementary slackness. Each test is written so that a NaN fails it.
    """
    (costs, matrix, room, upper, equal), (values, prices, reduced) = programme, solution
    optimal = True
    for column in range(len(costs)):
        reduced[column] = costs[column]
    for row in range(len(room)):
        slack, price = room[row], prices[row]
        for column in range(len(costs)):
            slack -= matrix[row, column] * values[column]
            reduced[column] -= matrix[row, column] * price
        tight = abs(slack) <= _TOLERANCE and (row < equal or price <= _TOLERANCE)
        optimal &= tight or (row >= equal and slack > 0 and price == 0)
    for column in range(len(costs)):
        below, above = values[column], upper[column] - values[column]
        optimal &= below >= -_TOLERANCE and above >= -_TOLERANCE
        optimal &= reduced[column] <= _TOLERANCE or below <= _TOLERANCE
        optimal &= reduced[column] >= -_TOLERANCE or above <= _TOLERANCE
    return optimal


def _minimise_by_highs(programme: Programme) -> Solution:
    from scipy.optimize import linprog  # Slow to import, and seldom needed.

    costs, matrix, room, upper, equal = programme
    rows: Any = (matrix[equal:], room[equal:], matrix[:equal], room[:equal])
    bounds = np.column_stack([np.zeros(len(upper)), upper])
    options: Any = {"bounds": bounds, "method": "highs-ds", "options": {"presolve": False}}
    result: Any = linprog(costs, *rows, **options)
    if not result.success:
        raise Unsolved
    prices = np.concatenate([result.eqlin.marginals, result.ineqlin.marginals])
    return Solution(result.x, prices, result.lower.marginals + result.upper.marginals)
