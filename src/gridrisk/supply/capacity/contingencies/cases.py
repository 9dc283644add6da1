"""The single and double outages to be screened."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array, hstack

from gridrisk.base.arrays import Ints
from gridrisk.supply.capacity.power_flow.circuit import Circuit
from gridrisk.supply.capacity.power_flow.grid import PARTS, States
from gridrisk.supply.outages import Incidence, Operator, contents, forced_causes, incidence, outage_vertices
from gridrisk.supply.topology.codes import MANUAL, TRIP
from gridrisk.supply.topology.layout import Layout
from gridrisk.supply.topology.tree import Numbering, offsets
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


class CaseMaker:
    """Turns sets of vertices that are out into cases of the circuit, with the nearest open points closed."""

    def __init__(self, circuit: Circuit, layout: Layout, numbering: Numbering) -> None:
        self._circuit, self._layout, self._numbering = circuit, layout, numbering
        self._operator = Operator(layout, numbering)
        self._node_edges = circuit.node_edges[circuit.node_names.get_indexer(layout.node_names)]

    def cases(self, vertices: Incidence, step: int = MANUAL) -> Cases:
        """A case for each row, whose number stands as its outage."""
        rows, nodes, sources = contents(self._layout, self._numbering, vertices)
        removed = (rows @ self._circuit.row_edges + nodes @ self._node_edges).sign()
        closed = self.closed(vertices.indptr, vertices.indices, step)
        return Cases(np.arange(vertices.shape[0])[:, None], removed, closed, sources)

    def distinct(self, cases: Cases) -> tuple[Cases, Ints]:
        """The cases that differ, and each case's place among them.

        One that only cuts off radial load relieves the rest. It is left out, and its place is -1.
        """
        _, removed, closed, lost = cases
        matter = np.flatnonzero(removed @ ~self._circuit.radial + closed.sum(axis=1) + lost.sum(axis=1))
        first = matter[first_alike(hstack([removed, closed, lost], format="csr")[matter])]
        place = np.full(len(cases.outages), -1)
        own, place[matter] = np.unique(first, return_inverse=True)
        return cases.pick(own), place

    def closed(self, start: np.ndarray, vertices: np.ndarray, step: int = MANUAL) -> Incidence:
        """For each set `vertices[start[i] : start[i + 1]]`, the edges of the open points closed by `step`."""
        grid = self._circuit.grid
        if step == TRIP or not grid.open_points.any():
            return csr_array((len(start) - 1, len(grid.low)), dtype=np.int64)
        return self._operator.close(start, vertices, step) @ self._circuit.row_edges


class Singles:
    """The distinct single outages, forced or for maintenance."""

    def __init__(self, maker: CaseMaker, zones: Zones) -> None:
        self._maker, self._ids, self._number = maker, zones.ids, zones.numbering.number
        causes, count = forced_causes(zones), zones.failures.outage_count
        outages = np.union1d(np.flatnonzero(causes.sum(axis=1)), zones.failures.maintained_outage)
        outages = outages[np.argsort(causes.sum(axis=1)[outages] == 0, kind="stable")]
        vertices = outage_vertices(zones)
        self.cases, place = maker.distinct(maker.cases(vertices[outages])._replace(outages=outages[:, None]))
        outages, place = outages[place >= 0], place[place >= 0]
        self.same_as = np.arange(count)
        """Outages with the same effect share one case. `same_as[i]` is the first outage of the case of i."""
        self.same_as[outages] = self.cases.outages[place, 0]
        self._vertices = vertices[self.cases.outages[:, 0]]
        self._causes = incidence(place, outages, len(self.cases.outages), count) @ causes
        self.forced = self._causes.sum(axis=1) > 0
        self.maintained = np.isin(self.cases.outages[:, 0], self.same_as[zones.failures.maintained_outage])
        """By case, whether a failure can cause it, and whether maintenance can."""

    def items(self, number: int) -> tuple[str, ...]:
        """The ids of the items whose failure causes a case."""
        start, stop = self._causes.indptr[number : number + 2]
        return tuple(sorted(set(self._ids[self._causes.indices[start:stop]])))

    def without(self, numbers: Ints, switches: Ints) -> Cases:
        """Those cases, each with one switch of the layout out of use too."""
        count, width = len(numbers), self._vertices.shape[1]
        vertices = self._vertices[numbers] + incidence(np.arange(count), self._number[switches], count, width)
        return self._maker.cases(vertices)._replace(outages=self.cases.outages[numbers])

    def paired(self, pairs: Ints) -> Cases:
        """The cases of those pairs of single ones."""
        one, two = pairs.T
        outages, removed, _, lost = self.cases
        vertices = self._vertices[pairs.ravel()]
        closed = self._maker.closed(vertices.indptr[::2], vertices.indices)
        return Cases(outages[pairs, 0], (removed[one] + removed[two]).sign(), closed, lost[one] + lost[two])


def pack(removed: Incidence, closed: Incidence, lost: Incidence, cells: Incidence) -> States:
    """The states whose lists are the rows of these tables."""
    parts = [part.sorted_indices().tocoo() for part in (removed, closed, lost, cells)]
    owner = np.concatenate([np.repeat(PARTS * part.row + n, part.data) for n, part in enumerate(parts)])
    items = np.concatenate([np.repeat(part.col, part.data) for part in parts]).astype(np.int64)
    return States(offsets(owner, PARTS * removed.shape[0]), items[np.argsort(owner, kind="stable")])


def first_alike(table: Incidence) -> Ints:
    """By row, the first that equals it."""
    table = table.sorted_indices()
    entries = np.column_stack([table.indices, table.data]).astype(np.int32).tobytes()
    first: dict[bytes, int] = {}
    bounds = enumerate(pairwise((8 * table.indptr.astype(np.int64)).tolist()))
    return np.array([first.setdefault(entries[start:stop], row) for row, (start, stop) in bounds], np.int64)
