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
    """Lots of loads that always lose the same share, the limits, and room to work in."""

    behind: Flags
    peak_mw: Floats
    fall_mw: Floats
    cost_rank: Ints
    limit_mw: Floats
    room_mw: Floats
    asked_mw: Floats
    waiting: Ints


@kernel
def curtail_radially(loads: Loads, limits: Limits) -> Curtailment:
    """The shedding up to the end of the last overload.

    The points are evenly spaced, with one more wherever a load's curtailment ends between two of them.
    """
    count, rows = len(limits.loads), len(limits.limit_mw)
    lot_of, cost_rank = np.empty(count, np.int64), np.empty(count, np.int64)
    behind, peak_mw, fall_mw = np.empty((count, rows), np.bool_), np.empty(count), np.empty(count)
    lots = _form_lots(loads, limits, lot_of, behind, peak_mw, fall_mw, cost_rank)
    work = (np.empty(rows), np.empty(rows), np.empty(lots, np.int64))
    problem = _Problem(behind, peak_mw, fall_mw, cost_rank, limits.limit_mw, *work)
    times, shares = np.empty(2 * _INTERVALS + 2), np.empty((2 * _INTERVALS + 2, lots))
    points = _follow_curve(problem, times, shares)
    shed_mw = np.empty((count, points))
    for place, load in enumerate(limits.loads):
        lot, own_peak_mw, own_fall_mw = lot_of[place], loads.peak_mw[load], loads.fall_mw[load]
        for point in range(points):
            shed_mw[place, point] = shares[point, lot] * max(0.0, own_peak_mw - own_fall_mw * times[point])
    return integrate(limits.loads, times[:points], shed_mw)


@inner
def _form_lots(
    loads: Loads, limits: Limits, lot_of: Ints, behind: Flags, peak_mw: Floats, fall_mw: Floats, rank: Ints
) -> int:
    """Add up loads of one cost behind the same limits, unless their curves reach zero; count the lots."""
    lots, rows = 0, len(limits.limit_mw)
    for place, load in enumerate(limits.loads):
        lot = lots - 1 if loads.fall_mw[load] < loads.peak_mw[load] else -1
        while lot >= 0:
            alike = rank[lot] == loads.cost_rank[load] and fall_mw[lot] < peak_mw[lot]
            for row in range(rows * alike):
                alike &= behind[lot, row] == limits.behind[place, row]
            if alike:
                break
            lot -= 1
        if lot < 0:
            lot, lots = lots, lots + 1
            peak_mw[lot], fall_mw[lot], rank[lot] = 0.0, 0.0, loads.cost_rank[load]
            for row in range(rows):
                behind[lot, row] = limits.behind[place, row]
        lot_of[place] = lot
        peak_mw[lot] += loads.peak_mw[load]
        fall_mw[lot] += loads.fall_mw[load]
    return lots


@inner
def _follow_curve(problem: _Problem, times: Floats, shares: Floats) -> int:
    """Write the shares of the year, and at each of them the share shed by lot; count the points."""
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
def _first_with_fewer(problem: _Problem, lots: int, early: float, late: float, share: Floats) -> float:
    """By halving, the share of the year from which fewer lots than that are curtailed."""
    for _ in range(_HALVINGS):
        middle = (early + late) / 2
        if _shed(problem, middle, share) < lots:
            late = middle
        else:
            early = middle
    return late


@inner
def _shed(problem: _Problem, time: float, share: Floats) -> int:
    """Fill in the share that is shed at that point of the load curve, and return from how many lots."""
    behind, peak_mw, fall_mw, cost_rank, limit_mw, room_mw, asked_mw, waiting = problem
    for limit in range(len(room_mw)):
        room_mw[limit] = limit_mw[limit]
    for lot in range(len(share)):
        share[lot] = peak_mw[lot] > fall_mw[lot] * time
    rank = _next_rank(cost_rank[: len(share)], signed(-1))
    while rank >= 0:
        count = 0
        for lot in range(len(share)):
            if cost_rank[lot] == rank and share[lot]:
                waiting[count] = lot
                count += 1
        while count:
            # Serve the largest part of what is still asked that all limits allow; one then binds.
            for limit in range(len(room_mw)):
                asked_mw[limit] = 0.0
            for lot in waiting[:count]:
                lot_mw = share[lot] * (peak_mw[lot] - fall_mw[lot] * time)
                for limit in range(len(room_mw)):
                    asked_mw[limit] += lot_mw * behind[lot, limit]
            part, full = 1.0, -1
            for limit in range(len(room_mw)):
                if asked_mw[limit] * part > room_mw[limit]:
                    part, full = room_mw[limit] / asked_mw[limit], limit
            for limit in range(len(room_mw)):
                room_mw[limit] = max(0.0, room_mw[limit] - part * asked_mw[limit])
            served, count = count, 0
            for lot in waiting[:served]:
                share[lot] *= 1 - part
                if full >= 0 and not behind[lot, full]:
                    waiting[count] = lot
                    count += 1
        rank = _next_rank(cost_rank[: len(share)], rank)
    shedding = 0
    for lot in range(len(share)):
        shedding += share[lot] > 0
    return shedding


@inner
def _next_rank(ranks: Ints, after: int) -> int:
    """The lowest of the ranks above that one, or -1."""
    found = -1
    for rank in ranks:
        if rank > after and (found < 0 or rank < found):
            found = rank
    return found
