"""Curtailment where each overload limits the sum of a set of loads, and no redispatch helps.

Such sets are nested or apart, as behind the sections of a feeder. Serving the dearest loads first, and
equal ones by the same share until a limit is reached, is then the optimum, and needs no solver.
"""

import numpy as np

from gridrisk.network.compiled import compiled
from gridrisk.network.graph import Flags, Floats, Ints

_INTERVALS = 32
_HALVINGS = 24
_Problem = tuple[Flags, Floats, Floats, Floats, Ints]


@compiled
def curtail_radially(
    behind: Flags, limit_mw: Floats, peak_mw: Floats, fall_mw: Floats, cost_rank: Ints
) -> tuple[Floats, Floats]:
    """Shares of the year up to the end of the last overload, and at each of them the MW shed by load.

    `behind` is by limit and load; `cost_rank` is 0 for the dearest loads. The points are evenly spaced,
    with one more wherever a load's curtailment ends between two of them.
    """
    problem = (behind, limit_mw, peak_mw, fall_mw, cost_rank)
    times, shed_mw = np.empty(2 * _INTERVALS + 2), np.empty((2 * _INTERVALS + 2, len(peak_mw)))
    step, count = _first_with_fewer(problem, 1, 0.0, 1.0, shed_mw[0]) / _INTERVALS, 0
    before = 0
    for point in range(_INTERVALS + 1):
        time = step * point
        shedding = _shed(problem, time, shed_mw[count])
        if shedding < before:
            times[count] = _first_with_fewer(problem, before, time - step, time, shed_mw[count])
            _shed(problem, times[count], shed_mw[count])
            count += 1
            _shed(problem, time, shed_mw[count])
        times[count], before = time, shedding
        count += 1
    return times[:count], shed_mw[:count]


@compiled
def _first_with_fewer(problem: _Problem, loads: int, early: float, late: float, shed_mw: Floats) -> float:
    """By halving, the share of the year from which fewer loads than that are curtailed."""
    for _ in range(_HALVINGS):
        middle = (early + late) / 2
        if _shed(problem, middle, shed_mw) < loads:
            late = middle
        else:
            early = middle
    return late


@compiled
def _shed(problem: _Problem, time: float, shed_mw: Floats) -> int:
    """Fill in what is shed at that point of the load curve, and return from how many loads."""
    behind, limit_mw, peak_mw, fall_mw, cost_rank = problem
    room_mw, waiting, ranks = limit_mw.copy(), np.zeros(len(peak_mw), np.bool_), 0
    for load in range(len(peak_mw)):
        shed_mw[load], ranks = max(0.0, peak_mw[load] - fall_mw[load] * time), max(ranks, cost_rank[load] + 1)
    asked_mw = np.empty(len(room_mw))
    for rank in range(ranks):
        for load in range(len(waiting)):
            waiting[load] = cost_rank[load] == rank
        full = 0
        while full >= 0:
            # Serve the largest share of what is still asked that all limits allow; one then binds.
            share, full = 1.0, -1
            for limit in range(len(room_mw)):
                asked_mw[limit] = 0.0
                for load in range(len(waiting)):
                    asked_mw[limit] += shed_mw[load] * (waiting[load] and behind[limit, load])
                if asked_mw[limit] * share > room_mw[limit]:
                    share, full = room_mw[limit] / asked_mw[limit], limit
            for limit in range(len(room_mw)):
                room_mw[limit] = max(0.0, room_mw[limit] - share * asked_mw[limit])
            for load in range(len(waiting)):
                if waiting[load]:
                    shed_mw[load] *= 1 - share
                    waiting[load] = full < 0 or not behind[full, load]
    shedding = 0
    for load in range(len(shed_mw)):
        shedding += shed_mw[load] > 0
    return shedding
