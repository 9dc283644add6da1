"""What one overloaded state curtails, over the load-duration curve."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from gridrisk.network.graph import Flags, Floats, Ints
from gridrisk.supply.capacity.budget import Budget
from gridrisk.supply.capacity.circuit import Circuit
from gridrisk.supply.capacity.flow import Factor, Scratch, State, factorise, place_loads, sensitivities
from gridrisk.supply.capacity.optimiser import Optimiser, Point, Unsolved
from gridrisk.supply.capacity.radial import curtail_radially
from gridrisk.supply.capacity.screening import TOLERANCE_MW, Operation, dispatch, redispatch

_FLAT = 1e-4  # Sensitivities that differ by less are equal: switches are given a tiny reactance.
_NEAR = 0.02
_MOST_POINTS = 24
_AREA_TOLERANCE = 2e-4
_MOST_EFFECTS = 20_000_000
_SOLUTIONS_A_STATE, _OVERHEAD_NODES = 10, 3000  # What examining a state costs besides its overloads.


class Curtailment(NamedTuple):
    """By load that is ever curtailed: the share of the year, its mean MW over the year, and MW at peak."""

    loads: Ints
    probability: Floats
    expected_mw: Floats
    peak_mw: Floats


class Overloaded(NamedTuple):
    """A state at peak load, after the quick redispatch."""

    factor: Factor
    operation: Operation
    flow_mw: Floats
    edges: Ints
    effects: Floats
    """By overloaded edge and node, how much flow a MW put in there adds in the overload's direction."""


def curtail(
    circuit: Circuit, state: State, weak_cells: Ints, scratch: Scratch, budget: Budget
) -> Curtailment | None:
    """What the state curtails; None if that takes the solver and the budget has no programme left."""
    budget.nodes_solved -= _OVERHEAD_NODES
    overloaded = _find_overloads(circuit, state, weak_cells, scratch, budget)
    found = _curtail_without_solver(circuit, overloaded)
    if found is None and budget.programmes > 0:
        return _curtail_by_solver(circuit, overloaded, budget)
    return found


def _find_overloads(
    circuit: Circuit, state: State, weak_cells: Ints, scratch: Scratch, budget: Budget
) -> Overloaded:
    """`weak_cells` are overloaded even when all is in service; those near an overload are taken in too."""
    found = _operate(circuit, state, scratch, budget)
    if not len(weak_cells):
        return found
    factor, fed = found.factor, found.factor.source_at[found.factor.source_at >= 0]
    at_roots = found.effects[:, np.searchsorted(factor.nodes, circuit.grid.cell_root[weak_cells])]
    leverage = found.effects[:, fed].max(axis=1, keepdims=True, initial=-np.inf) - at_roots
    near = (leverage > _NEAR).any(axis=0) | found.operation.shortage_mw.any()
    if not near.any():
        return found
    return _operate(circuit, state._replace(cells=np.union1d(state.cells, weak_cells[near])), scratch, budget)


def _curtail_without_solver(circuit: Circuit, found: Overloaded) -> Curtailment | None:
    """The answer if each overload simply limits the sum of some loads; else None."""
    factor = found.factor
    if found.operation.shortage_mw.any():
        return None
    load_at = place_loads(circuit.grid, factor.nodes, circuit.load_node)
    loaded = np.zeros(len(factor.nodes), bool)
    loaded[load_at] = True
    sources = factor.source_at[factor.source_at >= 0]
    inside = factor.island == factor.island[factor.low[found.edges], None]
    at_sources, feeding = found.effects[:, sources], inside[:, sources]
    most = at_sources.max(axis=1, where=feeding, initial=-np.inf, keepdims=True)
    if (feeding & (at_sources < most - _FLAT)).any():
        return None
    carried = np.where(inside & loaded, most - found.effects, 0)
    part, behind = carried.max(axis=1), np.abs(carried) > _FLAT
    shared_freely = (part < 1 - _FLAT).any() and circuit.free[factor.edges].any()
    if shared_freely or (behind & (carried < part[:, None] - _FLAT)).any():
        return None
    limit_mw = circuit.grid.rating_mw[factor.edges[found.edges]] / part
    loads = np.flatnonzero(np.asarray(behind.any(axis=0))[load_at])
    rank = np.unique(-circuit.cost_per_mwh[loads], return_inverse=True)[1]
    rows = np.ascontiguousarray(behind[:, load_at[loads]])
    times, shed_mw = curtail_radially(rows, limit_mw, circuit.peak_mw[loads], circuit.fall_mw[loads], rank)
    return _integrate(loads, times, shed_mw, shed_mw > 0)


def _curtail_by_solver(circuit: Circuit, found: Overloaded, budget: Budget) -> Curtailment:
    """The optimum at each bend of the cost, which is convex and piecewise linear along the load curve."""
    factor, load_at = found.factor, place_loads(circuit.grid, found.factor.nodes, circuit.load_node)
    islands = np.union1d(factor.island[factor.low[found.edges]], np.flatnonzero(found.operation.shortage_mw))
    loads = np.flatnonzero(np.isin(factor.island[load_at], islands))
    optimiser = Optimiser(circuit, factor, found.operation.output_mw, loads, load_at[loads], budget)
    optimiser.limit(found.flow_mw)
    points = [optimiser.solve(0.0)]
    noise_mw = max(TOLERANCE_MW, 1e-4 * points[0].shed_mw.sum())
    while len(points) < _MOST_POINTS and (time := _next_time(points, noise_mw)) is not None:
        points = sorted([*points, optimiser.solve(time)], key=lambda point: point.time)
    shed_mw = np.array([point.shed_mw for point in points])
    real = (shed_mw > 1e-3 * shed_mw.max(axis=0)) & (shed_mw.sum(axis=1, keepdims=True) > noise_mw)
    real &= shed_mw > 1e-6 * circuit.peak_mw[loads]
    return _integrate(loads, np.array([point.time for point in points]), shed_mw, real)


def _operate(circuit: Circuit, state: State, scratch: Scratch, budget: Budget) -> Overloaded:
    factor = factorise(circuit.grid, state, scratch)
    operation = dispatch(circuit.grid, factor)
    flow_mw = redispatch(circuit.grid, factor, operation)
    if not np.isfinite(flow_mw).all():  # Negative reactances can cancel the others around a loop.
        raise Unsolved
    edges = np.flatnonzero(np.abs(flow_mw) > circuit.grid.rating_mw[factor.edges] + TOLERANCE_MW)
    budget.nodes_solved -= (_SOLUTIONS_A_STATE + len(edges)) * len(factor.nodes)
    if len(edges) * len(factor.nodes) > _MOST_EFFECTS:
        raise Unsolved
    effects = [np.sign(flow_mw[edge]) * sensitivities(factor, edge) for edge in edges.tolist()]
    return Overloaded(factor, operation, flow_mw, edges, np.reshape(effects, (len(edges), len(factor.nodes))))


def _next_time(points: list[Point], noise_mw: float) -> float | None:
    """Follow the tangent down to zero; then try where neighbouring tangents meet, while that matters."""
    last = points[-1]
    if last.shed_mw.sum() > noise_mw and last.time < 1:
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


def _integrate(loads: Ints, times: Floats, shed_mw: Floats, shedding: Flags) -> Curtailment:
    """Between the points the shedding is linear, so it goes on wherever it does at either end."""
    ever, widths = shedding.any(axis=0), np.diff(times)
    shedding = shedding[:, ever]
    shed_mw = shed_mw[:, ever] * shedding
    probability = widths @ (shedding[1:] | shedding[:-1])
    return Curtailment(loads[ever], probability, widths @ (shed_mw[1:] + shed_mw[:-1]) / 2, shed_mw[0])
