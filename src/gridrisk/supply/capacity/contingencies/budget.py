"""How much work the capacity check may do. It is counted, not timed, so that results never vary."""

from dataclasses import dataclass

import numpy as np

from gridrisk.base.compiling import inner
from gridrisk.supply.capacity.power_flow.grid import Grid

# At effort 1, in nodes solved. A screened case or a linear programme costs the backbone and a fixed part.
_SCREENING_WORK, _SOLVER_WORK, _EXAMINING_WORK = 2.5e7, 1.5e7, (2e9, 2e9, 3e8)
_FIXED_WORK = 300
_SOLUTIONS_A_STATE, OVERHEAD_NODES = 10, 3000  # What examining a state costs besides its overloads.


@dataclass
class Budget:
    """What is left for the states of one order: none, one or two outages."""

    programmes: float
    nodes_solved: float


def new_budget(grid: Grid, effort: float, order: int) -> Budget:
    """The budget for states of that many outages. Single ones weigh far more than double ones."""
    return Budget(effort * _SOLVER_WORK / _case_work(grid), effort * _EXAMINING_WORK[order])


def most_pairs(grid: Grid, effort: float) -> int:
    """How many double outages are screened."""
    return int(effort * _SCREENING_WORK / _case_work(grid))


@inner
def examining_work(nodes: int, overloads: int) -> int:
    """The nodes solved to find a state's overloads and their sensitivities."""
    return (_SOLUTIONS_A_STATE + overloads) * nodes


def _case_work(grid: Grid) -> int:
    return _FIXED_WORK + int(np.count_nonzero(grid.cell_of < 0))
