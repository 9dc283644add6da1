"""Small dense linear programmes, solved by HiGHS."""

import threading
from typing import NamedTuple

import highspy
import numpy as np

from gridrisk.base.arrays import Floats


class Unsolved(Exception):
    """The programme has no answer."""


class Programme(NamedTuple):
    """The least `costs @ x` for `0 <= x <= upper` and `matrix @ x <= rhs`."""

    costs: Floats
    matrix: Floats
    rhs: Floats
    upper: Floats
    equal: int
    """So many of the first rows are equalities."""


class Solution(NamedTuple):
    """An optimum, and how its cost changes with each row's right-hand side and each variable's value."""

    values: Floats
    prices: Floats
    reduced_costs: Floats


class _Solver(threading.local):
    """One for each thread: setting HiGHS up takes longer than solving most of these programmes."""

    def __init__(self) -> None:
        self.highs = highspy.Highs()  # type: ignore[no-untyped-call]
        self.highs.setOptionValue("output_flag", False)
        self.highs.setOptionValue("presolve", "off")


_SOLVER = _Solver()


def minimise(programme: Programme) -> Solution:
    """An optimum. It does not depend on the programmes solved before."""
    costs, matrix, rhs, upper, equal = programme
    rows, columns = np.nonzero(matrix)
    highs = _SOLVER.highs
    highs.clearModel()
    highs.addCols(len(costs), costs, np.zeros(len(costs)), upper, 0, [], [], [])
    lower = np.where(np.arange(len(rhs)) < equal, rhs, -np.inf)
    starts = np.searchsorted(rows, np.arange(len(rhs)))
    highs.addRows(len(rhs), lower, rhs, len(rows), starts, columns, matrix[rows, columns])
    highs.run()
    if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
        raise Unsolved
    found = highs.getSolution()
    return Solution(np.array(found.col_value), np.array(found.row_dual), np.array(found.col_dual))
