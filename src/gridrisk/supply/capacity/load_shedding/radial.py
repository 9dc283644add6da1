"""Curtailment where each overload limits the sum of a set of loads, and no redispatch helps.

Such sets are nested or apart, as behind the sections of a feeder. Serving the dearest loads first, and
equal ones by the same share until a limit is reached, is then the optimum, and needs no solver.
"""

from typing import NamedTuple

import numpy as np

from gridrisk.base.arrays import Flags, Floats, Ints
from gridrisk.base.compiling import ZERO, inner, kernel, signed
from gridrisk.supply.capacity.load_shedding.limits import Limits
from gridrisk.supply.capacity.load_shedding.shedding import Curtailment, integrate
from gridrisk.supply.capacity.power_flow.grid import Loads

_INTERVALS = 32
_HALVINGS = 24


class _Problem(NamedTuple):
    """Groups of loads that always lose the same share, the limits, and working arrays."""

    behind: Flags
    peak_mw: Floats
    fall_mw: Floats
    cost_rank: Ints
    limit_mw: Floats
    headroom_mw: Floats
    asked_mw: Floats
    waiting: Ints


@kernel
def curtail_radially(loads: Loads, limits: Limits) -> Curtailment:
    """The shedding up to the end of the last overload.

    The points are evenly spaced, with one more wherever a load's curtailment ends between two of them.
    """
    count, rows = len(limits.loads), len(limits.limit_mw)
    group_of, cost_rank = np.empty(count, np.int64), np.empty(count, np.int64)
    behind, peak_mw, fall_mw = np.empty((count, rows), np.bool_), np.empty(count), np.empty(count)
    groups = _group_loads(loads, limits, group_of, behind, peak_mw, fall_mw, cost_rank)
    work = (np.empty(rows), np.empty(rows), np.empty(groups, np.int64))
    problem = _Problem(behind, peak_mw, fall_mw, cost_rank, limits.limit_mw, *work)
    times, shares = np.empty(2 * _INTERVALS + 2), np.empty((2 * _INTERVALS + 2, groups))
    points = _follow_curve(problem, times, shares)
    shed_mw = np.empty((count, points))
    for place, load in enumerate(limits.loads):
        group, own_peak_mw, own_fall_mw = group_of[place], loads.peak_mw[load], loads.fall_mw[load]
        for point in range(points):
            shed_mw[place, point] = shares[point, group] * max(0.0, own_peak_mw - own_fall_mw * times[point])
    return integrate(limits.loads, times[:points], shed_mw)


@inner
def _group_loads(
    loads: Loads, limits: Limits, group_of: Ints, behind: Flags, peak_mw: Floats, fall_mw: Floats, rank: Ints
) -> int:
    """Add up loads of one cost behind the same limits whose curves end together; count the groups."""
    groups, rows = 0, len(limits.limit_mw)
    for place, load in enumerate(limits.loads):
        group, end = groups - 1, _end_of_curve(loads.peak_mw[load], loads.fall_mw[load])
        while group >= 0:
            alike = rank[group] == loads.cost_rank[load]
            alike &= abs(_end_of_curve(peak_mw[group], fall_mw[group]) - end) < 1e-9
            for row in range(rows * alike):
                alike &= behind[group, row] == limits.behind[place, row]
            if alike:
                break
            group -= 1
        if group < 0:
            group, groups = groups, groups + 1
            peak_mw[group], fall_mw[group], rank[group] = 0.0, 0.0, loads.cost_rank[load]
            for row in range(rows):
                behind[group, row] = limits.behind[place, row]
        group_of[place] = group
        peak_mw[group] += loads.peak_mw[load]
        fall_mw[group] += loads.fall_mw[load]
    return groups


@inner
def _end_of_curve(peak_mw: float, fall_mw: float) -> float:
    """The share of the year after which a load is zero."""
    return peak_mw / fall_mw if fall_mw > peak_mw else 1.0


@inner
def _follow_curve(problem: _Problem, times: Floats, shares: Floats) -> int:
    """Write the shares of the year, and at each of them the share shed by group; count the points."""
    step = _first_with_fewer(problem, signed(1), 0.0, 1.0, shares[0]) / _INTERVALS
    count = before = ZERO
    for point in range(_INTERVALS + 1):
        time = step * point
        shedding = _shed(problem, time, shares[count])
        if shedding < before:
            times[count] = _first_with_fewer(problem, before, time - step, time, shares[count])
            _shed(problem, times[count], shares[count])
            count += 1
            _shed(problem, time, shares[count])
        times[count], before = time, shedding
        count += 1
    return count


@inner
def _first_with_fewer(problem: _Problem, groups: int, early: float, late: float, share: Floats) -> float:
    """By halving, the share of the year from which fewer groups than that are curtailed."""
    for _ in range(_HALVINGS):
        middle = (early + late) / 2
        if _shed(problem, middle, share) < groups:
            late = middle
        else:
            early = middle
    return late


@inner
def _shed(problem: _Problem, time: float, share: Floats) -> int:
    """Fill in the share that is shed at that point of the load curve, and return from how many groups."""
    behind, peak_mw, fall_mw, cost_rank, limit_mw, headroom_mw, asked_mw, waiting = problem
    for limit in range(len(headroom_mw)):
        headroom_mw[limit] = limit_mw[limit]
    for group in range(len(share)):
        share[group] = peak_mw[group] > fall_mw[group] * time
    rank = _next_rank(cost_rank[: len(share)], signed(-1))
    while rank >= 0:
        count = 0
        for group in range(len(share)):
            if cost_rank[group] == rank and share[group]:
                waiting[count] = group
                count += 1
        while count:
            # Serve the largest part of what is still asked that all limits allow; one then binds.
            for limit in range(len(headroom_mw)):
                asked_mw[limit] = 0.0
            for group in waiting[:count]:
                group_mw = share[group] * (peak_mw[group] - fall_mw[group] * time)
                for limit in range(len(headroom_mw)):
                    asked_mw[limit] += group_mw * behind[group, limit]
            part, full = 1.0, -1
            for limit in range(len(headroom_mw)):
                if asked_mw[limit] * part > headroom_mw[limit]:
                    part, full = headroom_mw[limit] / asked_mw[limit], limit
            for limit in range(len(headroom_mw)):
                headroom_mw[limit] = max(0.0, headroom_mw[limit] - part * asked_mw[limit])
            served, count = count, 0
            for group in waiting[:served]:
                share[group] *= 1 - part
                if full >= 0 and not behind[group, full]:
                    waiting[count] = group
                    count += 1
        rank = _next_rank(cost_rank[: len(share)], rank)
    shedding = 0
    for group in range(len(share)):
        shedding += share[group] > 0
    return shedding


@inner
def _next_rank(ranks: Ints, after: int) -> int:
    """The lowest of the ranks above that one, or -1."""
    found = -1
    for rank in ranks:
        if rank > after and (found < 0 or rank < found):
            found = rank
    return found
