"""The area that an outage cuts off from its normal supply."""

from typing import NamedTuple

import numpy as np

from gridrisk.base.arrays import Flags, Ints
from gridrisk.supply.capacity.contingencies.budget import Budget
from gridrisk.supply.capacity.contingencies.dispatch import TOLERANCE_MW
from gridrisk.supply.capacity.load_shedding.curtailment import curtail
from gridrisk.supply.capacity.power_flow.circuit import Circuit
from gridrisk.supply.capacity.power_flow.factor import Factor, factorise
from gridrisk.supply.capacity.power_flow.grid import INTACT, NONE, Grid, State, pack_states

# What becomes of a connected part of the network, before any open point is closed:
SUPPLIED = 0  # It keeps all its sources, or one without a limit.
SELF_SUPPLIED = 1  # It loses a source, and gets by on the others.
ISLAND = 2  # It loses a source, and the others fall short or cannot reach its load.
DEAD = 3  # It has load and no source.
IDLE = 4  # It has neither.


class Area(NamedTuple):
    """The connected parts of the network while something is out."""

    part: Ints
    """By node."""
    kind: Ints
    meshed: Flags
    """By part, its kind and whether it is a live mesh, whose inner ties stay open."""
    loads: Ints
    """The loads of the dead parts and the islands. They get what capacity the other loads leave."""


def sources_together(grid: Grid) -> Ints:
    """By source, how many sources that can feed an island are connected with it in the normal state."""
    factor = factorise(grid, INTACT)
    island = factor.island[grid.source_node - grid.cell_start[-1]]
    return np.asarray(np.bincount(island[grid.can_island], minlength=factor.islands)[island])


def find_area(circuit: Circuit, state: State, together: Ints, budget: Budget) -> Area:
    """`together` is what `sources_together` gives."""
    grid, unswitched = circuit.grid, state._replace(closed=NONE)
    factor = factorise(grid, unswitched)
    part, count = _parts(circuit, factor), factor.islands
    load_part = part[circuit.loads.node]
    kind = np.where(np.bincount(load_part, minlength=count) > 0, DEAD, IDLE)

    sources = np.flatnonzero(factor.source_at >= 0)
    source_part, forming = part[grid.source_node[sources]], grid.can_island[sources]
    kind[source_part] = SUPPLIED
    left = np.bincount(source_part[forming], minlength=count)
    separated = np.zeros(count, bool)
    separated[source_part[left[source_part] < together[sources]]] = True
    meshed = np.zeros(count, bool)
    if separated.any():
        meshed = separated & _has_loop(factor)
        capacity_mw = np.bincount(source_part, grid.capacity_mw[sources], count)
        short = separated & (np.bincount(factor.island, factor.peak_mw, count) > capacity_mw + TOLERANCE_MW)
        radial = separated & ~short & ~meshed
        if radial[load_part].any():
            for shed in curtail(circuit, pack_states([unswitched]), NONE, budget).values():
                short[load_part[shed.loads]] |= radial[load_part[shed.loads]]
        kind[separated & np.isfinite(capacity_mw)] = SELF_SUPPLIED
        kind[short] = ISLAND
    return Area(part, kind, meshed, np.flatnonzero(kind[load_part] >= ISLAND))


def _parts(circuit: Circuit, factor: Factor) -> Ints:
    """By node of the grid, its island in the factorised state."""
    part, cell_start = factor.island[circuit.home].astype(np.int64), circuit.grid.cell_start
    for cell in np.flatnonzero(factor.cell_at).tolist():
        start, stop, at = cell_start[cell], cell_start[cell + 1], factor.cell_at[cell]
        part[start:stop] = factor.island[at : at + stop - start]
    return part


def _has_loop(factor: Factor) -> Flags:
    """By island."""
    edges = np.bincount(factor.island[factor.links.low], factor.links.weight != 0, factor.islands)
    return edges >= np.bincount(factor.island, minlength=factor.islands)
