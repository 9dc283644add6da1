"""The loads that a linear programme need not tell apart."""

from typing import NamedTuple

import numpy as np

from gridrisk.base.arrays import Flags, Floats, Ints
from gridrisk.base.compiling import compiled, inner
from gridrisk.supply.capacity.contingencies.overloads import Overloaded
from gridrisk.supply.capacity.power_flow.circuit import Circuit
from gridrisk.supply.capacity.power_flow.factor import place_of
from gridrisk.supply.capacity.power_flow.grid import Grid, Loads
from gridrisk.supply.ledger import sum_by

_GRAIN = 1e-5
_SPREAD = 0x61C8864680B583EB  # Odd, with its bits well mixed, for hashing.


class Lots(NamedTuple):
    """A lot is the loads of one cost at one node, in an island that is overloaded or short of supply."""

    of_load: Ints
    """-1 in the other islands."""
    node: Ints
    cost_rank: Ints
    cost: Floats
    """In units of the cheapest that costs anything."""
    curves_mw: Floats
    """The peaks and, below them, the falls of straight lines: each lot's sum, then loads that reach zero."""
    curve_lot: Ints

    def demand(self, share_of_year: float) -> tuple[Floats, Floats]:
        """By lot, the MW that are exceeded for that share of the year, and how fast they fall there."""
        peak_mw, fall_mw = self.curves_mw
        demand_mw = np.maximum(0, peak_mw - fall_mw * share_of_year)
        lot, count = self.curve_lot, len(self.node)
        return sum_by(lot, demand_mw, count), sum_by(lot, fall_mw * (demand_mw > 0), count)


def form_lots(circuit: Circuit, found: Overloaded) -> Lots:
    """The lots of a state."""
    factor, loads = found.factor, circuit.loads
    troubled = found.operation.shortage_mw != 0
    troubled[factor.island[factor.links.low[found.edges]]] = True
    of_load, node, rank, sums_mw = _number_lots(circuit.grid, loads, factor.cell_at, troubled[factor.island])
    cost = circuit.cost_per_mwh[rank]
    cost = np.maximum(cost / cost[cost > 0].min(initial=np.inf), 0.01)  # Free load is not shed idly.
    steep = np.flatnonzero((loads.fall_mw >= loads.peak_mw) & (of_load >= 0))
    curves_mw = np.hstack([sums_mw, [loads.peak_mw[steep], loads.fall_mw[steep]]])
    return Lots(of_load, node, rank, cost, curves_mw, np.append(np.arange(len(node)), of_load[steep]))


@compiled
def split_groups(group: Ints, effects: Floats) -> Ints:
    """Split the lots' groups, in place, where a row of `effects` differs; return each group's first lot."""
    count, bits = len(group), 2
    while 1 << bits < 4 * count:
        bits += 1
    table, first, groups = np.empty(1 << bits, np.int64), np.empty(count, np.int64), 0
    grains, old = np.empty((count, len(effects)), np.int64), np.empty(count, np.int64)
    for slot in range(len(table)):
        table[slot] = -1
    for lot in range(count):
        key = old[lot] = group[lot]
        for row in range(len(effects)):
            grains[lot, row] = np.rint(effects[row, lot] / _GRAIN)
            key = (key * _SPREAD) ^ grains[lot, row]
        slot = ((key * _SPREAD) >> (64 - bits)) & (len(table) - 1)
        while table[slot] >= 0:
            other = first[table[slot]]
            alike = old[other] == old[lot]
            for row in range(len(effects)):
                alike &= grains[other, row] == grains[lot, row]
            if alike:
                break
            slot = (slot + 1) & (len(table) - 1)
        if table[slot] < 0:
            table[slot], first[groups] = groups, lot
            groups += 1
        group[lot] = table[slot]
    return first[:groups]


@compiled
def _number_lots(grid: Grid, loads: Loads, cell_at: Ints, inside: Flags) -> tuple[Ints, Ints, Ints, Floats]:
    """Each load's lot; by lot its node and rank of cost; and the sums of the curves that stay above zero."""
    count, lots = len(loads.node), 0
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
        node, lot = load_at[load], -1
        if inside[node]:
            lot = latest[node]
            if lot < 0 or rank[lot] != loads.cost_rank[load]:
                lot = latest[node] = lots
                at[lot], rank[lot], sums_mw[0, lot], sums_mw[1, lot] = node, loads.cost_rank[load], 0.0, 0.0
                lots += 1
            if loads.fall_mw[load] < loads.peak_mw[load]:
                sums_mw[0, lot] += loads.peak_mw[load]
                sums_mw[1, lot] += loads.fall_mw[load]
        of_load[load] = lot
    return of_load, at[:lots], rank[:lots], sums_mw[:, :lots]


@inner
def _place_loads(grid: Grid, loads: Loads, cell_at: Ints, load_at: Ints) -> None:
    for load in range(len(load_at)):
        load_at[load] = place_of(grid, cell_at, loads.node[load])
