"""How much work the capacity check may do. It is counted, not timed, so that results never vary."""

from dataclasses import dataclass

import numpy as np

from gridrisk.base.compiling import inner
from gridrisk.supply.capacity.power_flow.grid import Grid

# At effort 1, in nodes solved. A screened case or a linear programme costs the backbone and a fixed part.
_SCREENING_WORK, _SOLVER_WORK, _EXAMINING_WORK = 2.5e7, 1.5e7, (2e9, 2e9, 3e8)
_FIXED_WORK = 300
_SOLUTIONS_A_STATE, OVERHEAD_NODES = 10, 3000  # What examining a state costs besides its overloads.
CALL_NODES = 20_000  # What it costs to handle a state on its own, outside the compiled loops.
_PROGRAMME_NODES = 50_000
# By number of outages, the ways to restore load that are solved: in all, and the least and most for a state.
_TRIALS = {1: (30_000, 9, 1500), 2: (2000, 3, 300)}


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


def trials_each(states: int, effort: float, order: int) -> int:
    """How many ways to restore load may be solved for each of so many states."""
    total, least, most = _TRIALS[order]
    return int(np.clip(effort * total / max(states, 1), least, most))


def screening_work(grid: Grid, states: int) -> int:
    """The nodes solved to screen so many states."""
    return CALL_NODES + 3 * states * _case_work(grid)


def programme_work(grid: Grid, programmes: int) -> int:
    """What so many linear programmes cost, in nodes solved."""
    return programmes * (_PROGRAMME_NODES + _case_work(grid))


@inner
def examining_work(nodes: int, overloads: int) -> int:
    """The nodes solved to find a state's overloads and their sensitivities."""
    return (_SOLUTIONS_A_STATE + overloads) * nodes


def _case_work(grid: Grid) -> int:
    return _FIXED_WORK + len(grid.backbone.island)
