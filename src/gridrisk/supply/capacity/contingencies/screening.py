"""Which states overload something at peak load, and which of those a quick redispatch does not clear."""

from typing import NamedTuple

import numpy as np

from gridrisk.base.arrays import Flags, Floats, Ints
from gridrisk.base.compiling import ZERO, compiled, inner, unsigned
from gridrisk.supply.capacity.contingencies.dispatch import TOLERANCE_MW, Operation, dispatch, redispatch
from gridrisk.supply.capacity.power_flow.factor import Factor, factorise
from gridrisk.supply.capacity.power_flow.grid import INTACT, PARTS, Grid, State, States, state_of
from gridrisk.supply.threads import in_shares


class Screened(NamedTuple):
    """By state: the overload that it adds to the intact network's, and the overload left after redispatch."""

    added_mw: Floats
    left_mw: Floats
    worst: Ints
    """The edge to which it adds most overload, or -1."""
    worst_flow_mw: Floats
    shifted_to: Ints
    """The edges whose flow rises most, or -1."""
    shifted_mw: Floats
    fed_mw: Floats
    """The peak load that is connected to a source."""
    source_islands: Ints
    """Into how many islands the sources fall."""


def peak_flows(grid: Grid, state: State = INTACT) -> Floats:
    """By edge, the size of the flow at peak load before any redispatch, in every cell."""
    factor = factorise(grid, state._replace(cells=np.arange(len(grid.cell_root))))
    flow_mw = np.zeros(len(grid.low))
    flow_mw[factor.edges] = np.abs(dispatch(grid, factor).flow_mw)
    return flow_mw


def screen(grid: Grid, states: States, intact_mw: Floats, shifts: int = 0) -> Screened:
    """Solve every state. `intact_mw` is by edge; `shifts` is how many rises in flow to keep for each."""
    count = len(states.start) // PARTS
    found = Screened(
        added_mw=np.zeros(count),
        left_mw=np.zeros(count),
        worst=np.full(count, -1),
        worst_flow_mw=np.zeros(count),
        shifted_to=np.full((count, shifts), -1),
        shifted_mw=np.zeros((count, shifts)),
        fed_mw=np.zeros(count),
        source_islands=np.zeros(count, np.int64),
    )
    in_shares(lambda first, last: _screen(grid, states, intact_mw, found, first, last), count)
    return found


@compiled
def _screen(grid: Grid, states: States, intact_mw: Floats, found: Screened, first: int, last: int) -> None:
    for number in range(first, last):
        factor = factorise(grid, state_of(states, number))
        operation = dispatch(grid, factor)
        _note_supply(factor, operation, np.empty(factor.islands, np.bool_), found, number)
        if found.shifted_to.shape[1]:
            _note_shifts(
                factor, operation.flow_mw, intact_mw, found.shifted_to[number], found.shifted_mw[number]
            )
        if _any_overload(operation.flow_mw, factor.rating_mw):
            _note_overloads(factor, operation.flow_mw, intact_mw, found, number)
            for edge in redispatch(grid, factor, operation):
                found.left_mw[number] += abs(operation.flow_mw[edge]) - factor.rating_mw[edge]
        for shortage_mw in operation.shortage_mw:
            found.left_mw[number] += shortage_mw


@inner
def _note_supply(factor: Factor, operation: Operation, seen: Flags, found: Screened, number: int) -> None:
    for node in factor.source_at:
        if node >= 0:
            seen[factor.island[node]] = False
    for source, node in enumerate(factor.source_at):
        found.fed_mw[number] += operation.output_mw[source]
        if node >= 0 and not seen[factor.island[node]]:
            seen[factor.island[node]] = True
            found.source_islands[number] += 1
            found.fed_mw[number] += operation.shortage_mw[factor.island[node]]


@inner
def _any_overload(flow_mw: Floats, rating_mw: Floats) -> bool:
    within = 0
    for edge in range(len(flow_mw)):
        within += abs(flow_mw[edge]) <= rating_mw[edge] + TOLERANCE_MW
    return within < len(flow_mw)


@inner
def _note_overloads(factor: Factor, flow_mw: Floats, intact_mw: Floats, found: Screened, number: int) -> None:
    worst_mw = 0.0
    for place in range(len(flow_mw)):
        now_mw, edge = abs(flow_mw[place]), factor.edges[place]
        if now_mw > factor.rating_mw[place] + TOLERANCE_MW:
            added_mw = max(0.0, now_mw - max(intact_mw[edge], factor.rating_mw[place]))
            found.added_mw[number] += added_mw
            if added_mw > worst_mw:
                worst_mw, found.worst[number], found.worst_flow_mw[number] = added_mw, edge, now_mw


@inner
def _note_shifts(factor: Factor, flow_mw: Floats, intact_mw: Floats, edges: Ints, sizes_mw: Floats) -> None:
    """Keep the largest, in falling order. The cells go first, since that leaves least to be moved."""
    floor_mw = TOLERANCE_MW
    for start, stop in ((factor.first_hanging, len(flow_mw)), (ZERO, factor.first_hanging)):
        for own in range(unsigned(start), unsigned(stop)):
            size_mw = abs(flow_mw[own]) - intact_mw[factor.edges[own]]
            if size_mw > floor_mw:
                # Edges in series shift alike, and rounding errors must not choose among them.
                place, size_mw = len(edges) - 1, np.rint(size_mw * 1e6) / 1e6
                while place > 0 and sizes_mw[place - 1] < size_mw:
                    edges[place], sizes_mw[place] = edges[place - 1], sizes_mw[place - 1]
                    place -= 1
                edges[place], sizes_mw[place] = factor.edges[own], size_mw
                floor_mw = sizes_mw[-1] + TOLERANCE_MW
