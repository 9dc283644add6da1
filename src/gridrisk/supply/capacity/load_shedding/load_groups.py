"""The loads that a linear programme need not tell apart."""

from typing import NamedTuple

import numpy as np

from gridrisk.base.arrays import Flags, Floats, Ints
from gridrisk.base.compiling import compiled, inner
from gridrisk.supply.capacity.contingencies.overloads import Overloaded
from gridrisk.supply.capacity.power_flow.circuit import Circuit
from gridrisk.supply.capacity.power_flow.factor import place_of
from gridrisk.supply.capacity.power_flow.grid import Grid, Loads
from gridrisk.supply.ranges import sum_by

_GRAIN = 1e-5
_SPREAD = 0x61C8864680B583EB  # Odd, with its bits well mixed, for hashing.


class LoadGroups(NamedTuple):
    """A group is the loads of one cost at one node, in an island that is overloaded or short of supply."""

    of_load: Ints
    """-1 in the other islands."""
    node: Ints
    cost_rank: Ints
    cost: Floats
    """In units of the cheapest."""
    curves_mw: Floats
    """Straight lines, as peaks over falls: each group's sum, then the loads that reach zero."""
    curve_group: Ints

    def demand(self, share_of_year: float) -> tuple[Floats, Floats]:
        """By group, the MW that are exceeded for that share of the year, and how fast they fall there."""
        peak_mw, fall_mw = self.curves_mw
        demand_mw = np.maximum(0, peak_mw - fall_mw * share_of_year)
        group, count = self.curve_group, len(self.node)
        return sum_by(group, demand_mw, count), sum_by(group, fall_mw * (demand_mw > 0), count)


def group_loads(circuit: Circuit, found: Overloaded) -> LoadGroups:
    """The groups of a state."""
    factor, loads = found.factor, circuit.loads
    troubled = found.operation.shortage_mw != 0
    troubled[factor.island[factor.links.low[found.edges]]] = True
    of_load, node, rank, sums_mw = _number_groups(
        circuit.grid, loads, factor.cell_at, troubled[factor.island]
    )
    cost = circuit.cost_per_mwh[rank]
    cost /= cost.min(initial=np.inf)
    steep = np.flatnonzero((loads.fall_mw >= loads.peak_mw) & (of_load >= 0))
    curves_mw = np.hstack([sums_mw, [loads.peak_mw[steep], loads.fall_mw[steep]]])
    return LoadGroups(of_load, node, rank, cost, curves_mw, np.append(np.arange(len(node)), of_load[steep]))


@compiled
def split_variables(variable: Ints, effects: Floats) -> Ints:
    """Give groups that share a `variable` their own where their `effects` differ; return each one's first."""
    count, bits = len(variable), 2
    while 1 << bits < 4 * count:
        bits += 1
    table, first, variables = np.empty(1 << bits, np.int64), np.empty(count, np.int64), 0
    grains, old = np.empty((count, len(effects)), np.int64), np.empty(count, np.int64)
    for slot in range(len(table)):
        table[slot] = -1
    for group in range(count):
        key = old[group] = variable[group]
        for row in range(len(effects)):
            grains[group, row] = np.rint(effects[row, group] / _GRAIN)
            key = (key * _SPREAD) ^ grains[group, row]
        slot = ((key * _SPREAD) >> (64 - bits)) & (len(table) - 1)
        while table[slot] >= 0:
            other = first[table[slot]]
            alike = old[other] == old[group]
            for row in range(len(effects)):
                alike &= grains[other, row] == grains[group, row]
            if alike:
                break
            slot = (slot + 1) & (len(table) - 1)
        if table[slot] < 0:
            table[slot], first[variables] = variables, group
            variables += 1
        variable[group] = table[slot]
    return first[:variables]


@compiled
def _number_groups(grid: Grid, loads: Loads, cell_at: Ints, inside: Flags) -> tuple[Ints, Ints, Ints, Floats]:
    """Each load's group; each group's node and rank of cost; the sums of the curves that stay above zero."""
    count, groups = len(loads.node), 0
    of_load, at, rank = np.empty(count, np.int64), np.empty(count, np.int64), np.empty(count, np.int64)
    latest, sums_mw, load_at = (
        np.empty(len(inside), np.int64),
        np.empty((2, count)),
        np.empty(count, np.int64),
    )
    _place_loads(grid, loads, cell_at, load_at)
    for node in range(len(latest)):
        latest[node] = -1
    for load in loads.by_home:  # The loads of a node come in order of cost.
        node, group = load_at[load], -1
        if inside[node]:
            group = latest[node]
            if group < 0 or rank[group] != loads.cost_rank[load]:
                group = latest[node] = groups
                at[group], rank[group], sums_mw[0, group], sums_mw[1, group] = (
                    node,
                    loads.cost_rank[load],
                    0.0,
                    0.0,
                )
                groups += 1
            if loads.fall_mw[load] < loads.peak_mw[load]:
                sums_mw[0, group] += loads.peak_mw[load]
                sums_mw[1, group] += loads.fall_mw[load]
        of_load[load] = group
    return of_load, at[:groups], rank[:groups], sums_mw[:, :groups]


@inner
def _place_loads(grid: Grid, loads: Loads, cell_at: Ints, load_at: Ints) -> None:
    for load in range(len(load_at)):
        load_at[load] = place_of(grid, cell_at, loads.node[load])
