"""The network as it is operated while something is out."""

from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from gridrisk.base.arrays import Flags, Ints
from gridrisk.problems import InputError, Problem
from gridrisk.reading.text import did_you_mean
from gridrisk.settings.capacity import CapacitySettings
from gridrisk.settings.supply import SupplySettings
from gridrisk.study.profiles import RepresentativeHours
from gridrisk.supply.capacity import Capacity, capacity_key
from gridrisk.supply.capacity.contingencies.cases import CaseMaker
from gridrisk.supply.capacity.contingencies.solver import Solver
from gridrisk.supply.capacity.power_flow.grid import state_of
from gridrisk.supply.capacity.ratings import RatedNetwork, has_limits
from gridrisk.supply.capacity.restoration.switchgear import find_switchgear
from gridrisk.supply.capacity.tables import Switches, SwitchNames
from gridrisk.supply.outages import Incidence, Operator, contents, forced_causes, incidence, outage_vertices
from gridrisk.supply.structure import Structure
from gridrisk.supply.topology.layout import ENDS, Layout
from gridrisk.supply.topology.tree import Numbering
from gridrisk.supply.zones import Zones, number_network, structure_key


class Operated(NamedTuple):
    """The three tables without what is out, the load points left unfed, and the open points closed."""

    equipment: pd.DataFrame
    load_points: pd.DataFrame
    sources: pd.DataFrame
    unfed: tuple[str, ...]
    closed: tuple[str, ...]

    @property
    def opened(self) -> tuple[str, ...]:
        """The switches at which the restored area is split between its open points."""
        return tuple(self.equipment["id"][self.equipment["opened"]])


def open_points_closed(
    structure: Structure, outages: Sequence[int], capacity: Capacity | None = None
) -> tuple[str, ...]:
    """The ids of the open points that are closed while these outages of `list_outages` are in force.

    A structure knows no ratings: without the `capacity` of its network, these are the nearest open points.
    """
    if (switches := _rerouted(capacity, outages)) is not None:
        return switches.closed
    out = outage_vertices(structure)[np.array(outages, np.int64)].indices
    closed = Operator(structure.layout, structure.numbering).close(np.array([0, len(out)]), out)
    return _named(closed, structure.ids)[0]


def list_outages(structure: Structure, capacity: Capacity | None = None) -> pd.DataFrame:
    """One row for each forced outage: an isolation zone, a faulted switch, a source or a common mode.

    `ids` are the items whose failure causes it. `equipment` (the zones' contents and the switches around
    them), `nodes` and `sources` are out until repair, and the open points in `closes` are closed meanwhile.
    They are chosen as in `open_points_closed`.
    """
    causes, layout, ids = forced_causes(structure), structure.layout, structure.ids
    outages = np.flatnonzero(causes.sum(axis=1))
    vertices = outage_vertices(structure)[outages]
    rows, nodes, sources = contents(layout, structure.numbering, vertices)
    nearest = _named(Operator(layout, structure.numbering).close(vertices.indptr, vertices.indices), ids)
    columns = {
        "ids": _named(causes[outages], ids),
        "equipment": _named(rows, ids),
        "nodes": _named(nodes, layout.node_names.to_numpy(object)),
        "sources": _named(sources, ids[len(layout.row_zones) :]),
        "closes": [
            (_rerouted(capacity, [outage]) or Switches(closed, ())).closed
            for outage, closed in zip(outages.tolist(), nearest, strict=True)
        ],
    }
    table = pd.DataFrame(columns, pd.Index(outages, name="outage"), dtype=object)
    return table.assign(loses_load=np.isin(outages, structure.cuts.by_order[0]["first"]))


def _rerouted(capacity: Capacity | None, outages: Sequence[int]) -> Switches | None:
    if capacity is None or capacity.same_as is None:
        return None
    return capacity.rerouted.get(tuple(sorted(set(capacity.same_as[list(outages)].tolist()))))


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
    capacity: CapacitySettings | None = None,
    hours: RepresentativeHours | None = None,
    nodes: Iterable[str] = (),
) -> Operated:
    """The network while some equipment or sources are out, as tables that can be assessed like any other.

    Their isolation zones are removed, and the rest is switched so as to restore most load within the ratings.
    A switch or a branch that bounds a removed zone stays, and can still fail; that end gets a node of its
    own. `capacity` and `hours` are the study's. The `structure` of these tables saves some time.
    The zones of any `nodes` are removed too, as when a device has opened in front of them.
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
    out[layout.node_zone[layout.node_names.isin(list(nodes))]] = True
    operator, vertices = Operator(layout, numbering), numbering.number[out]
    closing = operator.close(np.array([0, len(vertices)]), vertices)
    switches = Switches(_named(closing, row_ids.to_numpy(object))[0], ())
    fed = np.zeros(len(load_points), bool)
    fed[np.delete(numbering.loads, operator.lost())] = True
    key = capacity_key(equipment, load_points, sources, capacity or CapacitySettings())
    if (wanted or len(vertices)) and key[3].enabled and has_limits(*key[:3]):
        restoration = _Restoration(key, hours, layout, numbering, vertices)
        switches = restoration.rerouted or switches
        equipment, load_points = restoration.marked(equipment, load_points)

    gone = wanted | set(row_ids.to_numpy()[out[layout.row_zones].all(axis=1)])
    left = equipment.take(np.flatnonzero(~equipment["id"].isin(gone)))
    left.index = pd.RangeIndex(len(left))
    dead_nodes = layout.node_names[out[layout.node_zone]]
    changes = _closing(left, left["id"].isin(switches.closed).to_numpy(bool))
    changes["opened"] = left["id"].isin(switches.opened)
    changes["normally_open"] |= changes["opened"]
    for end in ENDS:
        nodes, dead = left[end].copy(), left[end].isin(dead_nodes)
        nodes[dead] += " (open at " + left["id"][dead] + ")"
        changes[end] = nodes
    return Operated(
        equipment=left.assign(**changes),
        load_points=load_points[fed].reset_index(drop=True),
        sources=sources[~out[layout.source_vertex] & ~sources["node"].isin(dead_nodes)].reset_index(
            drop=True
        ),
        unfed=tuple(load_points["id"][~fed]),
        closed=switches.closed,
    )


class _Restoration:
    """How load is restored within the ratings while some vertices are out."""

    def __init__(
        self,
        key: tuple[pd.DataFrame, pd.DataFrame, pd.DataFrame, CapacitySettings],
        hours: RepresentativeHours | None,
        layout: Layout,
        numbering: Numbering,
        vertices: Ints,
    ) -> None:
        settings = key[3]
        network = RatedNetwork(key[:3], settings, hours)
        switchgear = find_switchgear(network.circuit, layout)
        out = incidence(0 * vertices, vertices, 1, len(numbering.number))
        state = state_of(CaseMaker(network.circuit, layout, numbering).cases(out).states(), 0)
        switching = Solver(network.after_outage, switchgear, settings.effort).restore(state)
        self.rerouted = SwitchNames(network, switchgear, key[0]).of(switching) if switching.rerouted else None
        self._transferred = key[1]["transferred"].to_numpy(bool, copy=True)
        self._transferred[switching.transferred] = True
        self._limit_mva = network.limits_mw() / settings.power_factor

    def marked(self, equipment: pd.DataFrame, load_points: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
        """The tables with what their capacity check needs: the limits, and which loads are transferred."""
        limit_mva = equipment["emergency_rating_mva"].to_numpy(float, copy=True)
        limit_mva[equipment["in_network"]] = np.where(np.isinf(self._limit_mva), np.nan, self._limit_mva)
        return (
            equipment.assign(emergency_rating_mva=limit_mva, during_outage=True),
            load_points.assign(transferred=self._transferred),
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
