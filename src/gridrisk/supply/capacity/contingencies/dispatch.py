"""How the sources share a state's peak load, and a quick redispatch that clears most overloads."""

from typing import NamedTuple

import numpy as np

from gridrisk.base.arrays import Flags, Floats, Ints
from gridrisk.base.compiling import compiled, inner, kernel, signed
from gridrisk.supply.capacity.power_flow.factor import Factor
from gridrisk.supply.capacity.power_flow.flow import find_flows, find_sensitivities
from gridrisk.supply.capacity.power_flow.grid import Grid

TOLERANCE_MW = 1e-5
_ROUNDS = 24
_LEAST_LEVERAGE = 0.01
_WORTH_A_PROBE, _NO_RESPONSE = 3, 1e-7
_AIM = 0.99  # Redispatch a little past the rating, so that clearing one overload rarely undoes another.


class Operation(NamedTuple):
    """A state at peak load. Where sources fall short, `injection_mw` has the island's loads scaled to fit."""

    output_mw: Floats
    injection_mw: Floats
    shortage_mw: Floats
    """By island."""
    flow_mw: Floats


@compiled
def dispatch(grid: Grid, factor: Factor) -> Operation:
    """In each island, sources give their `dispatch_mw`, and those without one share the rest by capacity.

    If all have a dispatch, or it exceeds the load, it is scaled to the load. What a source cannot give
    goes to those with spare capacity. A source without a capacity counts as able to carry its island alone.
    """
    nodes, sources = len(factor.peak_mw), len(factor.source_at)
    operation = Operation(
        np.empty(sources), np.empty(nodes), np.empty(factor.islands), np.empty(len(factor.edges))
    )
    _share_load(grid, factor, operation, np.empty((6, factor.islands)), np.empty(sources))
    find_flows(factor, operation.injection_mw, np.empty(nodes), operation.flow_mw)
    return operation


@kernel
def redispatch(grid: Grid, factor: Factor, operation: Operation) -> Ints:
    """Relieve the worst overload by moving output between sources, over and over; return those left.

    Flows within all ratings prove that no load need be shed. Anything else is left to the optimiser.
    """
    edges, nodes = len(factor.edges), len(factor.peak_mw)
    over, given_up, response = np.empty(edges, np.int64), np.empty(edges, np.bool_), np.empty(edges)
    if not _any_share_an_island(factor, np.empty(factor.islands, np.bool_)):
        return over[: _list_overloads(operation.flow_mw, factor.rating_mw, over)]
    return over[: _relieve_overloads(grid, factor, operation, over, given_up, response, np.empty(nodes))]


@inner
def _share_load(grid: Grid, factor: Factor, operation: Operation, sums: Floats, limit_mw: Floats) -> None:
    island, (output_mw, injection_mw, shortage_mw, _) = factor.island, operation
    load, fixed, sharing, given, spare, served = sums[0], sums[1], sums[2], sums[3], sums[4], sums[5]
    for home in range(factor.islands):
        load[home] = fixed[home] = sharing[home] = given[home] = spare[home] = 0.0
        served[home] = shortage_mw[home] = 0.0
    _sum_loads(factor, load)
    for source, node in enumerate(factor.source_at):
        output_mw[source] = 0.0
        if node >= 0:
            home, capacity_mw = island[node], grid.capacity_mw[source]
            limit_mw[source] = load[home] if capacity_mw == np.inf else capacity_mw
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
            spare[home] += limit_mw[source] - output_mw[source]
    for source, node in enumerate(factor.source_at):
        if node >= 0:
            home = island[node]
            share = min(1.0, max(0.0, load[home] - given[home]) / max(spare[home], 1e-300))
            output_mw[source] += share * (limit_mw[source] - output_mw[source])
            lack_mw = load[home] - given[home] - spare[home]
            shortage_mw[home] = lack_mw if lack_mw > TOLERANCE_MW else 0.0
            served[home] = 1 - shortage_mw[home] / load[home] if load[home] > 0 else 0.0
    for node in range(len(island)):
        injection_mw[node] = -factor.peak_mw[node] * served[island[node]]
    for source, node in enumerate(factor.source_at):
        if node >= 0:
            injection_mw[node] += output_mw[source]


@inner
def _sum_loads(factor: Factor, load_mw: Floats) -> None:
    """Neighbours in number mostly share an island, and a sum that stays in a register is twice as quick."""
    home, sum_mw = factor.island[0], 0.0
    for node in range(len(factor.island)):
        if factor.island[node] != home:
            load_mw[home] += sum_mw
            home, sum_mw = factor.island[node], 0.0
        sum_mw += factor.peak_mw[node]
    load_mw[home] += sum_mw


@inner
def _any_share_an_island(factor: Factor, has_source: Flags) -> bool:
    """Whether any two sources do. If not, there is no output to move."""
    for home in range(len(has_source)):
        has_source[home] = False
    shared = False
    for node in factor.source_at:
        if node >= 0:
            shared |= has_source[factor.island[node]]
            has_source[factor.island[node]] = True
    return shared


@inner
def _relieve_overloads(
    grid: Grid,
    factor: Factor,
    operation: Operation,
    over: Ints,
    given_up: Flags,
    response: Floats,
    work: Floats,
) -> int:
    flow_mw, rating_mw = operation.flow_mw, factor.rating_mw
    for edge in range(len(given_up)):
        given_up[edge] = False
    count, probed = _list_overloads(flow_mw, rating_mw, over), -1
    for _ in range(_ROUNDS):
        worst, worst_mw = signed(-1), TOLERANCE_MW
        for edge in over[:count]:
            if abs(flow_mw[edge]) - rating_mw[edge] > worst_mw and not given_up[edge]:
                worst, worst_mw = edge, abs(flow_mw[edge]) - rating_mw[edge]
        if worst < 0:
            break
        relieved_mw, home = 0.0, signed(factor.island[factor.links.low[worst]])
        if worst < factor.first_hanging and (home != probed or abs(response[worst]) > _NO_RESPONSE):
            find_sensitivities(factor, worst, flow_mw, work)
            wanted_mw = abs(flow_mw[worst]) - _AIM * rating_mw[worst]
            relieved_mw = _relieve(grid, factor, operation, worst, work, wanted_mw)
            if relieved_mw == 0 and count >= _WORTH_A_PROBE and probed < 0:
                _probe(factor, home, work, response)
                probed = home
        given_up[worst] = relieved_mw < worst_mw
        if relieved_mw > 0:
            find_flows(factor, operation.injection_mw, work, flow_mw)
            count = _list_overloads(flow_mw, rating_mw, over)
    return count


@inner
def _probe(factor: Factor, home: int, work: Floats, response: Floats) -> None:
    """The flows when uneven amounts are moved between an island's sources.

    One solution so shows all the edges that no redispatch can relieve, such as a feeder that backs up a
    busbar. Should the amounts cancel on another edge, that is merely left to the optimiser.
    """
    for node in range(len(work)):
        work[node] = 0.0
    first = -1
    for source, node in enumerate(factor.source_at):
        if node >= 0 and factor.island[node] == home:
            first = node if first < 0 else first
            work[node] += np.sin(1.0 + source)
            work[first] -= np.sin(1.0 + source)
    find_flows(factor, work, work, response)


@inner
def _list_overloads(flow_mw: Floats, rating_mw: Floats, over: Ints) -> int:
    count = 0
    for edge in range(len(flow_mw)):
        if not abs(flow_mw[edge]) <= rating_mw[edge] + TOLERANCE_MW:  # True of NaN too.
            over[count] = edge
            count += 1
    return count


@inner
def _relieve(
    grid: Grid, factor: Factor, operation: Operation, edge: int, effect: Floats, wanted_mw: float
) -> float:
    """Move output from the sources that load the edge most to those that load it least."""
    at, output_mw, home = factor.source_at, operation.output_mw, factor.island[factor.links.low[edge]]
    relieved_mw = 0.0
    while relieved_mw < wanted_mw - TOLERANCE_MW:
        down, up, most, least = -1, -1, -np.inf, np.inf
        for source, node in enumerate(at):
            if node >= 0 and factor.island[node] == home:
                if output_mw[source] > TOLERANCE_MW and effect[node] > most:
                    down, most = source, effect[node]
                if output_mw[source] < grid.capacity_mw[source] - TOLERANCE_MW and effect[node] < least:
                    up, least = source, effect[node]
        if not most - least >= _LEAST_LEVERAGE:
            break
        moved_mw = (wanted_mw - relieved_mw) / (most - least)
        moved_mw = min(moved_mw, output_mw[down], grid.capacity_mw[up] - output_mw[up])
        for source, change_mw in ((down, -moved_mw), (up, moved_mw)):
            output_mw[source] += change_mw
            operation.injection_mw[at[source]] += change_mw
        relieved_mw += moved_mw * (most - least)
    return relieved_mw
