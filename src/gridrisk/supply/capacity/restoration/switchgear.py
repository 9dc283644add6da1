"""The switches of a circuit, by edge."""

from dataclasses import dataclass

import numpy as np

from gridrisk.base.arrays import Floats, Ints
from gridrisk.supply.capacity.power_flow.circuit import Circuit
from gridrisk.supply.topology.codes import NEVER
from gridrisk.supply.topology.layout import Layout


@dataclass(frozen=True, eq=False)
class Switchgear:
    """A tie is an edge with open points. Any other edge with a switch can split an area."""

    ties: Ints
    speed: Ints
    """By edge, the first step of restoration in which a tie can be closed, or another edge opened."""
    switch_row: Ints
    """By edge that can be opened, the row of its quickest switch."""
    interlocks: dict[int, list[int]]
    """By tie, the interlock groups of its open points."""
    chance: Floats
    open_point: Ints
    """By tie, the probability that it closes, and the layout's vertex for one of its open points."""


def find_switchgear(circuit: Circuit, layout: Layout) -> Switchgear:
    """One winding of a three-winding transformer is never opened to split an area."""
    is_tie = circuit.grid.open_points > 0
    legs = circuit.row_edges[layout.row[layout.switches]].tocoo()
    switch, edge = layout.switches[legs.row], legs.col
    speed, switch_row = np.where(is_tie, 0, NEVER), np.full(len(is_tie), -1)
    closes = layout.is_open[switch]
    np.maximum.at(speed, edge[closes], layout.speed[switch[closes]])

    opens = np.flatnonzero(~is_tie[edge] & (np.bincount(legs.row)[legs.row] == 1))
    opens = opens[np.lexsort([layout.role[switch[opens]], layout.speed[switch[opens]]])]
    quickest = opens[np.unique(edge[opens], return_index=True)[1]]
    speed[edge[quickest]] = layout.speed[switch[quickest]]
    switch_row[edge[quickest]] = layout.row[switch[quickest]]

    interlocks: dict[int, list[int]] = {}
    for place in np.flatnonzero(layout.interlock[switch] >= 0).tolist():
        interlocks.setdefault(int(edge[place]), []).append(int(layout.interlock[switch[place]]))
    chance, open_point = np.ones(len(is_tie)), np.full(len(is_tie), -1)
    np.multiply.at(chance, edge[closes], layout.chance[switch[closes]])
    np.maximum.at(open_point, edge[closes], switch[closes])
    return Switchgear(np.flatnonzero(is_tie), speed, switch_row, interlocks, chance, open_point)
