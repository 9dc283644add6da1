"""The network as it is operated while something is out."""

from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import Any, NamedTuple, TypeAlias

import numpy as np
import pandas as pd
from scipy.sparse import csr_array

from gridrisk.base.arrays import Flags, Ints
from gridrisk.base.compiling import compiled
from gridrisk.problems import InputError, Problem
from gridrisk.reading.text import did_you_mean
from gridrisk.settings.supply import SupplySettings
from gridrisk.supply.structure import Structure
from gridrisk.supply.topology.codes import PASSIVE
from gridrisk.supply.topology.layout import ENDS, Layout
from gridrisk.supply.topology.operation import operate_without
from gridrisk.supply.topology.tree import Numbering
from gridrisk.supply.topology.walk import ALREADY, HELD, Walk, start_walk
from gridrisk.supply.zones import Zones, number_network, structure_key

Incidence: TypeAlias = "csr_array[np.int64, tuple[int, int]]"
"""A sparse table that counts how often the thing of each row holds the thing of each column."""


class Forced(NamedTuple):
    """The forced outages, and for each the items that cause it and what is out until repair."""

    outages: Ints
    causes: Incidence
    vertices: Incidence
    rows: Incidence
    """The rows of equipment in its zones, and the switches around them."""
    nodes: Incidence
    sources: Incidence


class Operated(NamedTuple):
    """The three tables without what is out, the load points left unfed, and the open points closed."""

    equipment: pd.DataFrame
    load_points: pd.DataFrame
    sources: pd.DataFrame
    unfed: tuple[str, ...]
    closed: tuple[str, ...]


class Operator:
    """Answers which open points are closed, and which loads lost, when some vertices are out."""

    def __init__(self, layout: Layout, numbering: Numbering) -> None:
        self._walk: Walk = start_walk(numbering.tree)
        self._row, self._rows = np.empty_like(layout.row), len(layout.row_zones)
        self._row[numbering.number] = layout.row

    def close(self, start: np.ndarray, vertices: np.ndarray) -> Incidence:
        """For each set `vertices[start[i] : start[i + 1]]`, the rows of the open points that are closed."""
        start, out = start.astype(np.int64), vertices.astype(np.int64)
        count, held = len(start) - 1, np.empty((0, 2), np.int64)
        found = 4 * count  # A guess; if there are more, the second pass has room for them.
        while found > len(held):
            held = np.empty((found, 2), np.int64)
            found = _close_each(self._walk, start, out, held)
        return incidence(held[:found, 0], self._row[held[:found, 1]], count, self._rows).sign()

    def lost(self) -> Ints:
        """After `close`, the places in the tree's order of the loads that its last set leaves unfed."""
        ranges = self._walk.lists[ALREADY, : self._walk.sizes[ALREADY]].reshape(-1, 2)
        return np.concatenate([np.arange(0), *(np.arange(start, stop) for start, stop in ranges)])


@compiled
def _close_each(w: Walk, start: Ints, vertices: Ints, held: Ints) -> int:
    """Write the number of the set and the vertex for each open point closed, while they fit; count them."""
    found = 0
    for number in range(len(start) - 1):
        operate_without(w, vertices[start[number] : start[number + 1]])
        for place in range(w.sizes[HELD]):
            if found < len(held):
                held[found, 0], held[found, 1] = number, w.lists[HELD, place]
            found += 1
    return found


def incidence(rows: Ints, columns: Ints, height: int, width: int) -> Incidence:
    """The table of these pairs."""
    return csr_array((np.ones(len(rows), np.int64), (rows, columns)), (height, width))


def forced_outages(zones: Zones) -> Forced:
    """The outages of `list_outages`, in numbers."""
    layout, failures, number = zones.layout, zones.failures, zones.numbering.number
    permanent = failures.cause_column <= PASSIVE
    outages, place = np.unique(
        failures.outages.mode_outage[failures.cause_mode[permanent]], return_inverse=True
    )
    vertices = _outage_vertices(zones)[outages]

    def within(holders: list[Ints], members: Ints, count: int) -> Incidence:
        return (vertices @ incidence(number[np.concatenate(holders)], members, len(number), count)).sign()

    rows, nodes, sources = len(layout.row_zones), len(layout.node_zone), len(layout.source_vertex)
    row_members = np.append(np.arange(rows), np.tile(layout.row[layout.switches], 3))
    return Forced(
        outages=outages,
        causes=incidence(place, failures.cause_item[permanent], len(outages), len(zones.ids)),
        vertices=vertices,
        rows=within([layout.row_zones[:, 0], *layout.sides.T, layout.switches], row_members, rows),
        nodes=within([layout.node_zone], np.arange(nodes), nodes),
        sources=within([layout.source_vertex, layout.source_zone], np.tile(np.arange(sources), 2), sources),
    )


def open_points_closed(structure: Structure, outages: Sequence[int]) -> tuple[str, ...]:
    """The ids of the open points that are closed while these outages of `list_outages` are in force."""
    out = _outage_vertices(structure)[np.array(outages, np.int64)].indices
    closed = Operator(structure.layout, structure.numbering).close(np.array([0, len(out)]), out)
    return _named(closed, structure.ids)[0]


def list_outages(structure: Structure) -> pd.DataFrame:
    """One row for each forced outage: an isolation zone, a faulted switch, a source or a common mode.

    `ids` are the items whose failure causes it. `equipment` (the zones' contents and the switches around
    them), `nodes` and `sources` are out until repair, and the open points in `closes` are closed meanwhile.
    """
    forced, layout, ids = forced_outages(structure), structure.layout, structure.ids
    closed = Operator(layout, structure.numbering).close(forced.vertices.indptr, forced.vertices.indices)
    columns = {
        "ids": _named(forced.causes, ids),
        "equipment": _named(forced.rows, ids),
        "nodes": _named(forced.nodes, layout.node_names.to_numpy(object)),
        "sources": _named(forced.sources, ids[len(layout.row_zones) :]),
        "closes": _named(closed, ids),
    }
    table = pd.DataFrame(columns, pd.Index(forced.outages, name="outage"), dtype=object)
    return table.assign(loses_load=np.isin(forced.outages, structure.cuts.by_order[0]["first"]))


def _outage_vertices(zones: Zones) -> Incidence:
    start, vertices = zones.failures.outages[:2]
    shape = (len(start) - 1, len(zones.numbering.number))
    return csr_array((np.ones(len(vertices), np.int64), vertices, start), shape)


def _named(table: Incidence, labels: np.ndarray) -> list[tuple[str, ...]]:
    names = labels[table.sorted_indices().indices].tolist()
    return [tuple(names[start:stop]) for start, stop in pairwise(table.indptr.tolist())]


def take_out(
    equipment: pd.DataFrame,
    load_points: pd.DataFrame,
    sources: pd.DataFrame,
    ids: Iterable[str],
    settings: SupplySettings,
    *,
    structure: Zones | None = None,
) -> Operated:
    """The network while some equipment or sources are out, as tables that can be assessed like any other.

    Their isolation zones are removed, and the open points that help are closed. A switch or a branch that
    bounds a removed zone stays, and can still fail; that end gets a node of its own. The `structure`
    of these tables saves some time.
    """
    wanted = set(ids)
    _check_known(wanted, [*equipment["id"].tolist(), *sources["id"].tolist()])
    if structure is None:
        layout, numbering = number_network(structure_key(equipment, load_points, sources, settings))
    else:
        layout, numbering = structure.layout, structure.numbering
    row_ids = equipment["id"][equipment["in_network"]]
    out = np.zeros(len(layout.role), bool)
    out[layout.row_zones[row_ids.isin(wanted)]] = True
    out[layout.source_vertex[sources["id"].isin(wanted - set(equipment["id"]))]] = True
    operator, vertices = Operator(layout, numbering), numbering.number[out]
    closing = operator.close(np.array([0, len(vertices)]), vertices)
    closed = _named(closing, row_ids.to_numpy(object))[0]
    fed = np.zeros(len(load_points), bool)
    fed[np.delete(numbering.loads, operator.lost())] = True

    gone = wanted | set(row_ids.to_numpy()[out[layout.row_zones].all(axis=1)])
    left = equipment.take(np.flatnonzero(~equipment["id"].isin(gone)))
    left.index = pd.RangeIndex(len(left))
    dead_nodes = layout.node_names[out[layout.node_zone]]
    changes = _closing(left, left["id"].isin(closed).to_numpy(bool))
    for end in ENDS:
        nodes, dead = left[end].copy(), left[end].isin(dead_nodes)
        nodes[dead] += " (open at " + left["id"][dead] + ")"
        changes[end] = nodes
    return Operated(
        equipment=left.assign(**changes),
        load_points=load_points[fed].reset_index(drop=True),
        sources=sources[~out[layout.source_vertex] & ~out[layout.source_zone]].reset_index(drop=True),
        unfed=tuple(load_points["id"][~fed]),
        closed=closed,
    )


def _closing(equipment: pd.DataFrame, closed: Flags) -> dict[str, Any]:
    """The columns that change when open points are closed. Those interlocked with them must stay open."""
    group, is_open = equipment["interlock"], equipment["normally_open"] & ~closed
    barred = is_open & (group != "") & group.isin(group[closed])
    unnamed = (equipment["from_switch"] == "") & (equipment["to_switch"] == "") & ~equipment["has_breakers"]
    implied = closed & unnamed & ~equipment["type"].isin(["breaker", "fuse", "disconnector"])
    return {
        "normally_open": is_open,
        "transfer_probability": equipment["transfer_probability"].mask(barred, 0.0),
        **{end: equipment[end].mask(implied, "disconnector") for end in ("from_switch", "to_switch")},
    }


def _check_known(wanted: set[str], known: list[str]) -> None:
    if unknown := sorted(wanted.difference(known)):
        raise InputError(
            Problem(
                "unknown-id",
                f'"{name}" is neither equipment in service nor a source{did_you_mean(name, known)}',
            )
            for name in unknown
        )
