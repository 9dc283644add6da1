"""The single and double outages to be screened."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array, hstack

from gridrisk.base.arrays import Ints
from gridrisk.supply.capacity.power_flow.circuit import Circuit
from gridrisk.supply.capacity.power_flow.grid import PARTS, States
from gridrisk.supply.outages import Incidence, Operator, forced_outages, incidence
from gridrisk.supply.topology.tree import offsets
from gridrisk.supply.zones import Zones


class Cases(NamedTuple):
    """By case: its outages of `list_outages`, and the first three lists of its `State`."""

    outages: Ints
    removed: Incidence
    closed: Incidence
    lost: Incidence

    def pick(self, numbers: Ints) -> "Cases":
        """Those cases, in that order."""
        return Cases(self.outages[numbers], self.removed[numbers], self.closed[numbers], self.lost[numbers])

    def states(self) -> States:
        """The cases as the compiled code reads them."""
        return pack(self.removed, self.closed, self.lost, csr_array((len(self.outages), 1), dtype=np.int64))


class Singles:
    """The distinct single outages. One that only cuts off radial load relieves the rest, and is left out."""

    def __init__(self, circuit: Circuit, zones: Zones) -> None:
        self._circuit, self._ids = circuit, zones.ids
        self._operator = Operator(zones.layout, zones.numbering)
        forced = forced_outages(zones)
        node_edges = circuit.node_edges[circuit.node_names.get_indexer(zones.layout.node_names)]
        removed = (forced.rows @ circuit.row_edges + forced.nodes @ node_edges).sign()
        closed, lost = self._closed(forced.vertices.indptr, forced.vertices.indices), forced.sources
        matter = np.flatnonzero(removed @ ~circuit.radial + closed.sum(axis=1) + lost.sum(axis=1))
        first = matter[_first_alike(hstack([removed, closed, lost], format="csr")[matter])]
        own = np.unique(first)
        self.cases = Cases(forced.outages[:, None], removed, closed, lost).pick(own)
        self.same_as = np.arange(zones.failures.outage_count)
        """Outages with the same effect share one case. `same_as[i]` is the first outage of the case of i."""
        self.same_as[forced.outages[matter]] = forced.outages[first]
        self._vertices = forced.vertices[own]
        members = incidence(np.searchsorted(own, first), matter, len(own), len(forced.outages))
        self._causes = members @ forced.causes

    def items(self, number: int) -> tuple[str, ...]:
        """The ids of the items behind a case."""
        start, stop = self._causes.indptr[number : number + 2]
        return tuple(sorted(set(self._ids[self._causes.indices[start:stop]])))

    def paired(self, pairs: Ints) -> Cases:
        """The cases of those pairs of single ones."""
        one, two = pairs.T
        outages, removed, _, lost = self.cases
        vertices = self._vertices[pairs.ravel()]
        closed = self._closed(vertices.indptr[::2], vertices.indices)
        return Cases(outages[pairs, 0], (removed[one] + removed[two]).sign(), closed, lost[one] + lost[two])

    def _closed(self, start: np.ndarray, vertices: np.ndarray) -> Incidence:
        grid = self._circuit.grid
        if not grid.open_points.any():
            return csr_array((len(start) - 1, len(grid.low)), dtype=np.int64)
        return self._operator.close(start, vertices) @ self._circuit.row_edges


def pack(removed: Incidence, closed: Incidence, lost: Incidence, cells: Incidence) -> States:
    """The states whose lists are the rows of these tables."""
    parts = [part.sorted_indices().tocoo() for part in (removed, closed, lost, cells)]
    owner = np.concatenate([np.repeat(PARTS * part.row + n, part.data) for n, part in enumerate(parts)])
    items = np.concatenate([np.repeat(part.col, part.data) for part in parts]).astype(np.int64)
    return States(offsets(owner, PARTS * removed.shape[0]), items[np.argsort(owner, kind="stable")])


def intact_states(cells: Incidence) -> States:
    """States with all in service, each of which takes in the cells of one row."""
    nothing = csr_array((cells.shape[0], 1), dtype=np.int64)
    return pack(nothing, nothing, nothing, cells)


def _first_alike(table: Incidence) -> Ints:
    """By row, the first that equals it."""
    table = table.sorted_indices()
    entries = np.column_stack([table.indices, table.data]).astype(np.int32).tobytes()
    first: dict[bytes, int] = {}
    bounds = enumerate(pairwise((8 * table.indptr.astype(np.int64)).tolist()))
    return np.array([first.setdefault(entries[start:stop], row) for row, (start, stop) in bounds], np.int64)
