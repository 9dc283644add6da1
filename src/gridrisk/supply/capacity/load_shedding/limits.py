"""Recognising a state in which each overload simply limits the sum of some loads."""

from typing import NamedTuple

import numpy as np

from gridrisk.base.arrays import Flags, Floats, Ints
from gridrisk.base.compiling import inner, kernel
from gridrisk.supply.capacity.contingencies.overloads import Overloaded, falls_short
from gridrisk.supply.capacity.power_flow.factor import Factor, place_of
from gridrisk.supply.capacity.power_flow.grid import Grid, Loads

_FLAT = 1e-4  # Sensitivities that differ by less are equal: switches are given a tiny reactance.


class Limits(NamedTuple):
    """The `loads` behind any limit; by such load and limit, whether it is behind that one; and the limits."""

    loads: Ints
    behind: Flags
    limit_mw: Floats


@kernel
def find_limits(grid: Grid, loads: Loads, found: Overloaded) -> tuple[bool, Limits]:
    """Whether the state is of that kind, and if so its limits."""
    nodes, count = len(found.factor.peak_mw), len(found.edges)
    at_sources, felt = np.empty(count), np.empty(nodes, np.bool_)
    chosen, load_at = np.empty(len(loads.node), np.int64), np.empty(len(loads.node), np.int64)
    plain = not falls_short(found.operation) and _sources_alike(grid, found, at_sources, felt)
    homes = np.empty(len(grid.backbone.island), np.bool_)
    listed = _list_loads(grid, loads, found.factor, felt, homes, chosen, load_at) if plain else 0
    limits = Limits(chosen[:listed], np.empty((listed, count), np.bool_), np.empty(count))
    plain = plain and _loads_alike(grid, found, at_sources, load_at[:listed], limits)
    if plain:
        _lift_implied(limits)
    return plain, limits


@inner
def _lift_implied(limits: Limits) -> None:
    """Lift each limit that a later one implies, as the head of a feeder does for its equal sections."""
    _, behind, limit_mw = limits
    for own in range(len(limit_mw) - 2, -1, -1):
        for other in range(own + 1, len(limit_mw)):
            if limit_mw[other] <= limit_mw[own] < np.inf:
                implied = True
                for place in range(len(behind)):
                    implied &= behind[place, other] or not behind[place, own]
                if implied:
                    limit_mw[own] = np.inf
                    for place in range(len(behind)):
                        behind[place, own] = False


@inner
def _sources_alike(grid: Grid, found: Overloaded, at_sources: Floats, felt: Flags) -> bool:
    """Whether no redispatch helps. Notes the sources' effect by overload, and the nodes with another."""
    island = found.factor.island
    for node in range(len(felt)):
        felt[node] = False
    for row, edge in enumerate(found.edges):
        home, effect, least, most = island[found.factor.links.low[edge]], found.effects[row], np.inf, -np.inf
        for source, node in enumerate(found.factor.source_at):
            if node >= 0 and island[node] == home and grid.capacity_mw[source] > 0:
                least, most = min(least, effect[node]), max(most, effect[node])
        if least < most - _FLAT:
            return False
        at_sources[row] = most
        for node in range(len(felt)):
            felt[node] |= (island[node] == home) & (abs(most - effect[node]) > _FLAT)
    return True


@inner
def _list_loads(
    grid: Grid, loads: Loads, factor: Factor, felt: Flags, homes: Flags, chosen: Ints, load_at: Ints
) -> int:
    """Write the loads at the nodes that are `felt`, and those nodes; count them."""
    for node in range(len(homes)):
        homes[node] = felt[node]
    for cell, start in enumerate(factor.cell_at):
        if start:
            for node in range(start, start + grid.cell_start[cell + 1] - grid.cell_start[cell]):
                homes[grid.cell_root[cell] - grid.cell_start[-1]] |= felt[node]
    count = 0
    for home in range(len(homes)):
        if homes[home]:
            for load in loads.by_home[loads.home_start[home] : loads.home_start[home + 1]]:
                node = place_of(grid, factor.cell_at, loads.node[load])
                if felt[node]:
                    chosen[count], load_at[count] = load, node
                    count += 1
    return count


@inner
def _loads_alike(grid: Grid, found: Overloaded, at_sources: Floats, load_at: Ints, limits: Limits) -> bool:
    """Whether each overloaded edge carries the same part of all loads behind it. Fills in the limits."""
    factor = found.factor
    for row, edge in enumerate(found.edges):
        home, part, least = factor.island[factor.links.low[edge]], 0.0, np.inf
        for place, node in enumerate(load_at):
            carried = at_sources[row] - found.effects[row, node] if factor.island[node] == home else 0.0
            limits.behind[place, row] = abs(carried) > _FLAT
            if abs(carried) > _FLAT:
                part, least = max(part, carried), min(least, carried)
        if least < part - _FLAT or (part < 1 - _FLAT and _any_free(grid, factor)):
            return False
        limits.limit_mw[row] = factor.rating_mw[edge] / part if part else np.inf
    return True


@inner
def _any_free(grid: Grid, factor: Factor) -> bool:
    free = False
    for place in range(len(factor.edges)):
        free |= grid.free[factor.edges[place]] & (factor.links.weight[place] != 0)
    return free
