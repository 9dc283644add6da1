"""The dual simplex method for a few dense rows and bounded variables.

With no negative cost, the basis of the slacks is dual feasible, so there is no first phase. The basis's
inverse is kept whole. The row that leaves is the steepest edge, and the ratio test flips bounds in groups
that are tied within Harris's tolerance. The answer may be wrong: `programme.certify` is its judge.
"""

from typing import NamedTuple

import numpy as np

from gridrisk.base.arrays import Floats, Ints
from gridrisk.base.compiling import compiled, inner, unsigned

_FEASIBLE = 1e-9
_TIED = 1e-11
_LEAST_PIVOT = 1e-9
_PIVOTS_A_ROW, _SPARE_PIVOTS = 10, 200


class _Basis(NamedTuple):
    """Variables are the columns, then the rows' slacks."""

    variables: Ints
    """By row."""
    values: Floats
    inverse: Floats
    upper: Floats
    """By variable, like the rest."""
    reduced: Floats
    side: Floats
    """1 at the lower bound, -1 at the upper, and 0 if it is basic or fixed."""


@compiled
def dual_simplex(
    costs: Floats, matrix: Floats, room: Floats, upper: Floats, equal: int
) -> tuple[Floats, Floats]:
    """The values and the rows' prices of a `Programme`; of the last basis reached if it finds no optimum."""
    rows, columns = matrix.shape
    count = rows + columns
    basis = _Basis(
        np.empty(rows, np.int64),
        np.empty(rows),
        np.empty((rows, rows)),
        np.empty(count),
        np.empty(count),
        np.empty(count),
    )
    _start(costs, room, upper, equal, basis)
    pivot_row, column, moved = np.empty(count), np.empty(rows), np.empty(rows)
    candidates, ratios = np.empty(count, np.int64), np.empty((2, count))
    for _ in range(_SPARE_PIVOTS + _PIVOTS_A_ROW * rows):
        row = _choose_row(basis)
        if row < 0:
            break
        sign = 1.0 if basis.values[row] > 0 else -1.0
        _find_row(matrix, basis.inverse[row], sign, pivot_row)
        entering = _ratio_test(matrix, basis, row, pivot_row, candidates, ratios, moved)
        if entering < 0:
            break
        _subtract_solved(basis.inverse, moved, basis.values)
        for place in range(rows):
            moved[place] = column[place] = 0.0
        _add_column(matrix, entering, -1.0, moved)
        _subtract_solved(basis.inverse, moved, column)
        _pivot(basis, row, sign, entering, pivot_row, column)
    values, prices = np.empty(count), np.empty(rows)
    _read(basis, values, prices)
    return values[:columns], prices


@inner
def _start(costs: Floats, room: Floats, upper: Floats, equal: int, basis: _Basis) -> None:
    for column in range(len(costs)):
        basis.upper[column], basis.reduced[column] = upper[column], costs[column]
        basis.side[column] = upper[column] > 0
    for row in range(len(room)):
        slack = len(costs) + row
        basis.variables[row], basis.values[row] = slack, room[row]
        basis.upper[slack], basis.reduced[slack], basis.side[slack] = 0.0 if row < equal else np.inf, 0.0, 0.0
        for place in range(len(room)):
            basis.inverse[row, place] = place == row


@inner
def _excess(basis: _Basis, row: int) -> float:
    """How far a basic variable lies outside its bounds."""
    return float(max(-basis.values[row], basis.values[row] - basis.upper[basis.variables[row]]))


@inner
def _choose_row(basis: _Basis) -> int:
    """-1 if every row is feasible."""
    best, best_score = -1, 0.0
    for row in range(len(basis.values)):
        excess = _excess(basis, row)
        if excess > _FEASIBLE:
            norm = 1e-300
            for place in range(len(basis.values)):
                norm += basis.inverse[row, place] ** 2
            if excess * excess / norm > best_score:
                best, best_score = row, excess * excess / norm
    return best


@inner
def _find_row(matrix: Floats, weights: Floats, sign: float, pivot_row: Floats) -> None:
    """By variable, how much a rise lessens the leaving row's excess. Only rows that bind have a weight."""
    rows, columns = matrix.shape
    for column in range(columns):
        pivot_row[column] = 0.0
    for row in range(rows):
        weight = pivot_row[columns + row] = sign * weights[row]
        if weight != 0:
            for column in range(columns):
                pivot_row[column] += weight * matrix[row, column]


@inner
def _ratio_test(
    matrix: Floats,
    basis: _Basis,
    row: int,
    pivot_row: Floats,
    candidates: Ints,
    ratios: Floats,
    moved: Floats,
) -> int:
    """The variable that enters, or -1. Cheaper ones go to their other bound; `moved` gets their columns."""
    count, excess = 0, _excess(basis, row)
    for place in range(len(moved)):
        moved[place] = 0.0
    for variable in range(len(pivot_row)):
        candidates[count] = variable
        count += pivot_row[variable] * basis.side[variable] > _LEAST_PIVOT
    exact, loose, bound = ratios[0], ratios[1], np.inf
    for place in range(count):
        variable = unsigned(candidates[place])
        cost, scale = max(0.0, basis.reduced[variable] * basis.side[variable]), 1 / abs(pivot_row[variable])
        exact[place], loose[place] = cost * scale, (cost + _TIED) * scale
        bound = min(bound, loose[place])
    while count:
        relief, entering, largest, left, next_bound = 0.0, -1, 0.0, count, np.inf
        place = 0
        while place < left:  # Gather the tied ones at the end.
            if exact[place] <= bound:
                variable, left = candidates[place], left - 1
                candidates[place], exact[place], loose[place] = candidates[left], exact[left], loose[left]
                candidates[left] = variable
                relief += abs(pivot_row[variable]) * basis.upper[variable]
                if abs(pivot_row[variable]) > largest:
                    entering, largest = variable, abs(pivot_row[variable])
            else:
                if loose[place] < next_bound:
                    next_bound = loose[place]
                place += 1
        if not relief < excess - _FEASIBLE or entering < 0:
            return entering
        for variable in candidates[left:count]:
            _add_column(matrix, variable, basis.side[variable] * basis.upper[variable], moved)
            basis.side[variable] *= -1
        count, bound, excess = left, next_bound, excess - relief
    return -1


@inner
def _add_column(matrix: Floats, variable: int, times: float, total: Floats) -> None:
    rows, columns = matrix.shape
    if variable < columns:
        for row in range(rows):
            total[row] += times * matrix[row, variable]
    else:
        total[variable - columns] += times


@inner
def _subtract_solved(inverse: Floats, column: Floats, total: Floats) -> None:
    for place in range(len(column)):
        if column[place] != 0:
            for row in range(len(column)):
                total[row] -= inverse[row, place] * column[place]


@inner
def _pivot(basis: _Basis, row: int, sign: float, entering: int, pivot_row: Floats, column: Floats) -> None:
    """`column` is that of the entering variable, solved with the basis."""
    variables, values, inverse, upper, reduced, side = basis
    leaving, scale = variables[row], np.divide(1.0, column[row])
    dual_step = max(0.0, reduced[entering] / pivot_row[entering])
    for variable in range(len(reduced)):
        reduced[variable] -= dual_step * pivot_row[variable]
    reduced[entering], reduced[leaving] = 0.0, -sign * dual_step
    step = (values[row] - (upper[leaving] if sign > 0 else 0.0)) * scale
    for place in range(len(values)):
        inverse[row, place] *= scale
    for other in range(len(values)):
        times = column[other]
        if other != row and times != 0:
            values[other] -= step * times
            for place in range(len(values)):
                inverse[other, place] -= times * inverse[row, place]
    variables[row], values[row] = entering, step + (upper[entering] if side[entering] < 0 else 0.0)
    side[entering], side[leaving] = 0.0, -sign if upper[leaving] > 0 else 0.0


@inner
def _read(basis: _Basis, values: Floats, prices: Floats) -> None:
    for variable in range(len(values)):
        values[variable] = basis.upper[variable] if basis.side[variable] < 0 else 0.0
    for row in range(len(prices)):
        values[basis.variables[row]] = basis.values[row]
        basis.reduced[basis.variables[row]] = 0.0
    for row in range(len(prices)):
        prices[row] = -basis.reduced[len(values) - len(prices) + row]
