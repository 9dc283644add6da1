"""States that differ only in dead ends, through which nothing can flow.

While one busbar of a yard is out, it does not matter which part of another bay is out too: its breaker, its
disconnector or its line. One such state is solved for all.
"""

import numpy as np
from scipy.sparse import hstack

from gridrisk.base.arrays import Flags, Ints
from gridrisk.supply.capacity.contingencies.cases import Cases, first_alike
from gridrisk.supply.capacity.power_flow.circuit import Circuit
from gridrisk.supply.outages import Incidence, incidence

_LONGEST_DEAD_END = 4  # In edges. States that differ further along are solved separately.


def first_equivalent(circuit: Circuit, cases: Cases) -> Ints:
    """By case, the first that closes the same open points and leaves the same routes and sources."""
    grid = circuit.grid
    nodes, edges, sources = len(grid.peak_mw), len(grid.low), len(grid.source_node)
    ends = incidence(np.tile(np.arange(edges), 2), np.append(grid.low, grid.high), edges, nodes)
    unloaded = np.bincount(circuit.loads.node, minlength=nodes) == 0
    bare = unloaded & (np.bincount(grid.source_node, minlength=nodes) == 0)
    removed = cases.removed
    for _ in range(_LONGEST_DEAD_END):
        removed = (removed + _left_with(removed, ends, bare, 1) @ ends.T).sign()
    source_at = incidence(grid.source_node, np.arange(sources), nodes, sources)
    lost = (cases.lost + _left_with(removed, ends, unloaded, 0) @ source_at).sign()
    return first_alike(hstack([removed, cases.closed, lost], format="csr"))


def _left_with(removed: Incidence, ends: Incidence, wanted: Flags, edges: int) -> Incidence:
    """By case, those of the `wanted` nodes that lose an edge and keep just so many."""
    gone = (removed @ ends).tocoo()
    found = wanted[gone.col] & (ends.sum(axis=0)[gone.col] - gone.data == edges)
    return incidence(gone.row[found], gone.col[found], *gone.shape)
