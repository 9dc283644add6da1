"""What overloaded states curtail, over the load-duration curve."""

from contextlib import suppress
from itertools import pairwise

import numpy as np

from gridrisk.base.arrays import Floats, Ints
from gridrisk.base.compiling import compiled
from gridrisk.supply.capacity.contingencies.budget import OVERHEAD_NODES, Budget
from gridrisk.supply.capacity.contingencies.dispatch import TOLERANCE_MW
from gridrisk.supply.capacity.contingencies.overloads import Overloaded, find_overloads
from gridrisk.supply.capacity.load_shedding.limits import find_limits
from gridrisk.supply.capacity.load_shedding.load_groups import group_loads
from gridrisk.supply.capacity.load_shedding.optimiser import LeastOverload, Optimiser, Point
from gridrisk.supply.capacity.load_shedding.programme import Unsolved
from gridrisk.supply.capacity.load_shedding.radial import curtail_radially
from gridrisk.supply.capacity.load_shedding.shedding import Curtailment, integrate
from gridrisk.supply.capacity.power_flow.circuit import Circuit
from gridrisk.supply.capacity.power_flow.grid import (
    INTACT,
    NONE,
    PARTS,
    Grid,
    Loads,
    States,
    pack_states,
    state_of,
)

_MOST_POINTS = 24
_AREA_TOLERANCE = 2e-4


def curtail(circuit: Circuit, states: States, weak_cells: Ints, budget: Budget) -> dict[int, Curtailment]:
    """What each state curtails, by its number; but not those without an answer, or beyond the budget."""
    found: dict[int, Curtailment] = {}
    number = 0
    while number < len(states.start) // PARTS and budget.nodes_solved > 0:
        answered, last, meshed, number, budget.nodes_solved = _curtail_directly(
            circuit.grid, circuit.loads, states, weak_cells, number, float(budget.nodes_solved)
        )
        found.update(answered)
        if meshed and budget.programmes > 0:
            with suppress(Unsolved):
                found[number - 1] = _curtail_by_solver(circuit, last, budget)
    return found


def least_overload(circuit: Circuit) -> tuple[Ints, Floats]:
    """The backbone's edges, and their flows at peak after the redispatch that overloads them least."""
    _, found, meshed, _, _ = _curtail_directly(
        circuit.grid, circuit.loads, pack_states([INTACT]), NONE, 0, 1.0
    )
    flow_mw = found.operation.flow_mw
    if meshed:
        with suppress(Unsolved):
            optimiser = LeastOverload(circuit.grid, found, group_loads(circuit, found), Budget(0, 0))
            flow_mw = optimiser.solve(0.0).flow_mw
    return found.factor.edges.astype(np.int64), flow_mw


@compiled
def _curtail_directly(
    grid: Grid, loads: Loads, states: States, weak_cells: Ints, number: int, nodes_solved: float
) -> tuple[list[tuple[int, Curtailment]], Overloaded, bool, int, float]:
    """Go on from that state until one needs the solver, or the states or the budget's nodes run out.

    Returns the answers by state, the last state, whether it needs the solver, and the last two arguments
    to go on with.
    """
    answered = []
    while True:
        found, meshed = find_overloads(grid, state_of(states, number), weak_cells), False
        if found.solvable:
            plain, limits = find_limits(grid, loads, found)
            meshed = not plain
            if plain:
                answered.append((number, curtail_radially(loads, limits)))
        number, nodes_solved = number + 1, nodes_solved - OVERHEAD_NODES - found.work
        if meshed or number == len(states.start) // PARTS or nodes_solved <= 0:
            return answered, found, meshed, number, nodes_solved


def _curtail_by_solver(circuit: Circuit, found: Overloaded, budget: Budget) -> Curtailment:
    """The optimum at each bend of the cost, which is convex and piecewise linear along the load curve."""
    groups = group_loads(circuit, found)
    optimiser = Optimiser(circuit.grid, found, groups, budget)
    points = [optimiser.solve(0.0)]
    if not circuit.loads.fall_mw.any():
        points.append(points[0]._replace(time=1.0))
    noise_mw = max(TOLERANCE_MW, 1e-4 * points[0].shed_mw)
    while len(points) < _MOST_POINTS and (time := _next_time(points, noise_mw)) is not None:
        points = sorted([*points, optimiser.solve(time)], key=lambda point: point.time)
    times = np.array([point.time for point in points])
    shares = np.column_stack([point.share for point in points])
    loads = np.flatnonzero(np.append(shares.max(axis=1) > 0, False)[groups.of_load])
    peak_mw, fall_mw = circuit.loads.peak_mw[loads, None], circuit.loads.fall_mw[loads, None]
    shed_mw = shares[groups.of_load[loads]] * np.maximum(0, peak_mw - fall_mw * times)
    real = (shed_mw > 1e-3 * shed_mw.max(axis=1, keepdims=True)) & (shed_mw > 1e-6 * peak_mw)
    real &= [point.shed_mw > noise_mw for point in points]
    return integrate(loads, times, shed_mw * real)


def _next_time(points: list[Point], noise_mw: float) -> float | None:
    """Follow the tangent down to zero; then try where neighbouring tangents meet, while that matters."""
    last = points[-1]
    if last.shed_mw > noise_mw and last.time < 1:
        return min(1.0, last.time - last.cost / last.slope) if last.slope < 0 else 1.0
    best_time, best_area = None, _AREA_TOLERANCE * points[0].cost * last.time
    for left, right in pairwise(points):
        if left.slope < right.slope:
            rise = right.cost - left.cost
            time = (rise + left.slope * left.time - right.slope * right.time) / (left.slope - right.slope)
            width = right.time - left.time
            area = (rise / width - left.slope) * (time - left.time) * width
            if area > best_area and left.time < time < right.time:
                best_time, best_area = time, area
    return best_time
