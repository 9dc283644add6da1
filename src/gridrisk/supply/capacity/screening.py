"""Which states overload something at peak load, and which of those a quick redispatch does not mend."""

from typing import NamedTuple

import numpy as np

from gridrisk.network.compiled import compiled
from gridrisk.network.graph import Floats, Ints
from gridrisk.supply.capacity.flow import Factor, Grid, Scratch, State, edge_flows, factorise, sensitivities

TOLERANCE_MW = 1e-5
_ROUNDS = 24
_LEAST_LEVERAGE = 0.01
_AIM = 0.99  # Redispatch a little past the rating, so that mending one overload rarely undoes another.


class Operation(NamedTuple):
    """A state at peak load. Where sources fall short, `injection_mw` has the island's loads scaled to fit."""

    output_mw: Floats
    injection_mw: Floats
    shortage_mw: Floats
    """By island."""


class States(NamedTuple):
    """Many states: state i has `items[start[3i]:start[3i+1]]` removed, the next closed, the next lost."""

    start: Ints
    items: Ints


class Screened(NamedTuple):
    """By state: the overload that it adds to the intact network's, and the overload left after redispatch."""

    added_mw: Floats
    left_mw: Floats
    shifted_to: Ints
    """The edges whose flow rises most, or -1."""
    shifted_mw: Floats


@compiled
def screen(grid: Grid, states: States, intact_mw: Floats, scratch: Scratch, shifts: int) -> Screened:
    """Solve every state. `intact_mw` is by edge; `shifts` is how many rises in flow to keep for each."""
    count, start, items = len(states.start) // 3, states.start, states.items
    added_mw, left_mw = np.zeros(count), np.zeros(count)
    shifted_to, shifted_mw = np.full((count, shifts), -1), np.zeros((count, shifts))
    for number in range(count):
        one, two, three, end = start[3 * number : 3 * number + 4]
        factor = factorise(
            grid, State(items[one:two], items[two:three], items[three:end], items[:0]), scratch
        )
        operation = dispatch(grid, factor)
        flow_mw = edge_flows(factor, operation.injection_mw)
        overloaded = False
        for place, edge in enumerate(factor.edges):
            now_mw, before_mw = abs(flow_mw[place]), abs(intact_mw[edge])
            if now_mw > grid.rating_mw[edge] + TOLERANCE_MW:
                overloaded = True
                added_mw[number] += max(0.0, now_mw - max(before_mw, grid.rating_mw[edge]))
            if shifts and now_mw - before_mw > shifted_mw[number, -1] + TOLERANCE_MW:
                _insert(shifted_to[number], shifted_mw[number], edge, now_mw - before_mw)
        if overloaded:
            flow_mw = redispatch(grid, factor, operation)
        for place, edge in enumerate(factor.edges):
            if not abs(flow_mw[place]) <= grid.rating_mw[edge] + TOLERANCE_MW:  # True of NaN too.
                left_mw[number] += abs(flow_mw[place]) - grid.rating_mw[edge]
        for shortage_mw in operation.shortage_mw:
            left_mw[number] += shortage_mw
    return Screened(added_mw, left_mw, shifted_to, shifted_mw)


@compiled
def dispatch(grid: Grid, factor: Factor) -> Operation:
    """In each island, sources give their `dispatch_mw`, and those without one share the rest by capacity.

    If all have a dispatch, or it exceeds the load, it is scaled to the load. What a source cannot give
    goes to those with room. A source without a capacity counts as able to carry its island alone.
    """
    count, island = len(factor.nodes), factor.island
    load, fixed, sharing, given, room = np.zeros((5, count))
    fed = np.zeros(count, np.bool_)
    for node in range(count):
        load[island[node]] += factor.peak_mw[node]
    output_mw, limit_mw = np.zeros((2, len(factor.source_at)))
    for source, node in enumerate(factor.source_at):
        if node >= 0:
            home, capacity_mw = island[node], grid.capacity_mw[source]
            fed[home], limit_mw[source] = True, load[home] if capacity_mw == np.inf else capacity_mw
            if np.isnan(grid.dispatch_mw[source]):
                sharing[home] += limit_mw[source]
            else:
                fixed[home] += grid.dispatch_mw[source]
    for source, node in enumerate(factor.source_at):
        if node >= 0:
            home, wanted_mw = island[node], grid.dispatch_mw[source]
            if np.isnan(wanted_mw):
                wanted_mw = max(0.0, load[home] - fixed[home]) * limit_mw[source] / max(sharing[home], 1e-300)
            elif fixed[home] > load[home] or sharing[home] == 0:
                wanted_mw *= load[home] / max(fixed[home], 1e-300)
            output_mw[source] = min(wanted_mw, limit_mw[source])
            given[home] += output_mw[source]
            room[home] += limit_mw[source] - output_mw[source]
    injection_mw, shortage_mw = np.zeros(count), np.zeros(count)
    for source, node in enumerate(factor.source_at):
        if node >= 0:
            home = island[node]
            share = min(1.0, max(0.0, load[home] - given[home]) / max(room[home], 1e-300))
            output_mw[source] += share * (limit_mw[source] - output_mw[source])
            injection_mw[node] += output_mw[source]
            lack_mw = load[home] - given[home] - room[home]
            shortage_mw[home] = lack_mw if lack_mw > TOLERANCE_MW else 0.0
    for node in range(count):
        home = island[node]
        if fed[home] and load[home] > 0:
            injection_mw[node] -= factor.peak_mw[node] * (1 - shortage_mw[home] / load[home])
    return Operation(output_mw, injection_mw, shortage_mw)


@compiled
def redispatch(grid: Grid, factor: Factor, operation: Operation) -> Floats:
    """Relieve the worst overload by moving output between sources, over and over; return the last flows.

    Flows within all ratings prove that no load need be shed. Anything else is left to the optimiser.
    """
    flow_mw = edge_flows(factor, operation.injection_mw)
    given_up = np.zeros(len(flow_mw), np.bool_)
    for _ in range(_ROUNDS):
        worst, worst_mw = -1, TOLERANCE_MW
        for place, edge in enumerate(factor.edges):
            if abs(flow_mw[place]) - grid.rating_mw[edge] > worst_mw and not given_up[place]:
                worst, worst_mw = place, abs(flow_mw[place]) - grid.rating_mw[edge]
        if worst < 0:
            break
        wanted_mw = abs(flow_mw[worst]) - _AIM * grid.rating_mw[factor.edges[worst]]
        relieved_mw = _relieve(grid, factor, operation, worst, 1.0 if flow_mw[worst] > 0 else -1.0, wanted_mw)
        given_up[worst] = relieved_mw < worst_mw
        if relieved_mw > 0:
            flow_mw = edge_flows(factor, operation.injection_mw)
    return flow_mw


@compiled
def _relieve(
    grid: Grid, factor: Factor, operation: Operation, edge: int, sign: float, wanted_mw: float
) -> float:
    """Move output from the sources that load the edge most to those that load it least."""
    effect, at, output_mw = sensitivities(factor, edge), factor.source_at, operation.output_mw
    relieved_mw = 0.0
    while relieved_mw < wanted_mw - TOLERANCE_MW:
        down, up, most, least = -1, -1, -np.inf, np.inf
        for source, node in enumerate(at):
            if node >= 0 and factor.island[node] == factor.island[factor.low[edge]]:
                if output_mw[source] > TOLERANCE_MW and sign * effect[node] > most:
                    down, most = source, sign * effect[node]
                if (
                    output_mw[source] < grid.capacity_mw[source] - TOLERANCE_MW
                    and sign * effect[node] < least
                ):
                    up, least = source, sign * effect[node]
        if not most - least >= _LEAST_LEVERAGE:
            break
        moved_mw = (wanted_mw - relieved_mw) / (most - least)
        moved_mw = min(moved_mw, output_mw[down], grid.capacity_mw[up] - output_mw[up])
        for source, change_mw in ((down, -moved_mw), (up, moved_mw)):
            output_mw[source] += change_mw
            operation.injection_mw[at[source]] += change_mw
        relieved_mw += moved_mw * (most - least)
    return relieved_mw


@compiled
def _insert(edges: Ints, sizes_mw: Floats, edge: int, size_mw: float) -> None:
    """Keep the largest, in falling order."""
    place = len(edges) - 1
    while place > 0 and sizes_mw[place - 1] < size_mw:
        edges[place], sizes_mw[place] = edges[place - 1], sizes_mw[place - 1]
        place -= 1
    edges[place], sizes_mw[place] = edge, size_mw
