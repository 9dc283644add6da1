"""The network as it is operated while something is out."""

import threading
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
import pandas as pd

from gridrisk.network.graph import Flags, Ints
from gridrisk.problems import InputError, Problem
from gridrisk.settings.supply import SupplySettings
from gridrisk.study.text import did_you_mean
from gridrisk.supply.structure import Structure, number_network, structure_key
from gridrisk.supply.topology.codes import PASSIVE
from gridrisk.supply.topology.layout import ENDS, Layout
from gridrisk.supply.topology.operation import operate_without
from gridrisk.supply.topology.tree import Numbering
from gridrisk.supply.topology.walk import ALREADY, HELD, Walk, start_walk

_local = threading.local()


class Operated(NamedTuple):
    """The three tables without what is out, the load points left unfed, and the open points closed."""

    equipment: pd.DataFrame
    load_points: pd.DataFrame
    sources: pd.DataFrame
    unfed: tuple[str, ...]
    closed: tuple[str, ...]


class _Operator:
    """Answers which open points are closed, and which loads lost, when some vertices are out."""

    def __init__(self, layout: Layout, numbering: Numbering) -> None:
        self.walk: Walk = start_walk(numbering.tree)
        self.row = layout.row[np.argsort(numbering.number)].tolist()

    def close(self, vertices: Ints) -> list[int]:
        """The rows of the open points that are closed."""
        operate_without(self.walk, vertices)
        return sorted(
            {self.row[vertex] for vertex in self.walk.lists[HELD, : self.walk.sizes[HELD]].tolist()}
        )

    def lost(self) -> Ints:
        """After `close`, the places in the tree's order of the loads that stay unfed."""
        ranges = self.walk.lists[ALREADY, : self.walk.sizes[ALREADY]].reshape(-1, 2)
        return np.concatenate([np.arange(0), *(np.arange(start, stop) for start, stop in ranges)])


def open_points_closed(structure: Structure, outages: Sequence[int]) -> tuple[str, ...]:
    """The ids of the open points that are closed while these outages of `list_outages` are in force."""
    operators: WeakKeyDictionary[Structure, _Operator] = vars(_local).setdefault(
        "operators", WeakKeyDictionary()
    )
    if structure not in operators:
        operators[structure] = _Operator(structure.layout, structure.numbering)
    start, vertices = structure.failures.outages[:2]
    out = np.concatenate([vertices[:0], *(vertices[start[outage] : start[outage + 1]] for outage in outages)])
    return tuple(structure.ids[row] for row in operators[structure].close(out))


def list_outages(structure: Structure) -> pd.DataFrame:
    """One row for each forced outage: an isolation zone, a faulted switch, a source or a common mode.

    `ids` are the items whose failure causes it. `equipment` (the zones' contents and the switches around
    them), `nodes` and `sources` are out until repair, and the open points in `closes` are closed meanwhile.
    """
    layout, failures, number, ids = (
        structure.layout,
        structure.failures,
        structure.numbering.number,
        structure.ids,
    )
    permanent = failures.cause_column <= PASSIVE
    causing = _grouped(
        failures.outages.mode_outage[failures.cause_mode[permanent]], failures.cause_item[permanent]
    )
    rows, switch_rows = np.arange(len(layout.row_zones)), layout.row[layout.switches]
    vertices = np.concatenate([layout.row_zones[:, 0], *layout.sides.T, layout.switches])
    contents = _grouped(number[vertices], np.concatenate([rows, switch_rows, switch_rows, switch_rows]))
    nodes = _grouped(number[layout.node_zone], np.arange(len(layout.node_zone)))
    source_item = len(rows) + np.arange(len(layout.source_vertex))
    feeds = _grouped(
        number[np.concatenate([layout.source_vertex, layout.source_zone])], np.tile(source_item, 2)
    )
    losing = set(structure.cuts.by_order[0]["first"].tolist())
    start, taken = (values.tolist() for values in failures.outages[:2])
    names, node_names = ids.tolist(), layout.node_names.tolist()

    def within(outage: int, members: dict[int, list[int]], labels: list[str]) -> tuple[str, ...]:
        found = {
            member
            for vertex in taken[start[outage] : start[outage + 1]]
            for member in members.get(vertex, ())
        }
        return tuple(labels[member] for member in sorted(found))

    table = [
        (
            tuple(names[item] for item in sorted(set(items))),
            *(
                within(outage, contents, names),
                within(outage, nodes, node_names),
                within(outage, feeds, names),
            ),
            *(open_points_closed(structure, [outage]), outage in losing),
        )
        for outage, items in causing.items()
    ]
    columns = ["ids", "equipment", "nodes", "sources", "closes", "loses_load"]
    return pd.DataFrame(table, pd.Index(np.array(list(causing), np.int64), name="outage"), columns).astype(
        {"loses_load": bool}
    )


def _grouped(keys: Ints, values: Ints) -> dict[int, list[int]]:
    found: dict[int, list[int]] = {}
    for key, value in zip(keys.tolist(), values.tolist(), strict=True):
        found.setdefault(key, []).append(value)
    return found


def take_out(
    equipment: pd.DataFrame,
    load_points: pd.DataFrame,
    sources: pd.DataFrame,
    ids: Iterable[str],
    settings: SupplySettings,
) -> Operated:
    """The network while some equipment or sources are out, as tables that can be assessed like any other.

    Their isolation zones are removed, and the open points that help are closed. A switch or a branch that
    bounds a removed zone stays, and can still fail; that end gets a node of its own.
    """
    wanted = set(ids)
    _check_known(wanted, [*equipment["id"], *sources["id"]])
    key = structure_key(equipment, load_points, sources, settings)
    layout, numbering = number_network(key)
    out = np.zeros(len(layout.role), bool)
    out[layout.row_zones[key.equipment["id"].isin(wanted)]] = True
    out[layout.source_vertex[sources["id"].isin(wanted - set(equipment["id"]))]] = True
    operator = _Operator(layout, numbering)
    closed = tuple(key.equipment["id"].iloc[operator.close(numbering.number[out])])
    fed = np.zeros(len(load_points), bool)
    fed[np.delete(numbering.loads, operator.lost())] = True

    gone = wanted | set(key.equipment["id"].to_numpy()[out[layout.row_zones].all(axis=1)])
    left = equipment[~equipment["id"].isin(gone)].reset_index(drop=True)
    dead_nodes = layout.node_names[out[layout.node_zone]]
    changes = _closing(left, left["id"].isin(closed).to_numpy(bool))
    changes |= {
        end: left[end].mask(left[end].isin(dead_nodes), left[end] + " (open at " + left["id"] + ")")
        for end in ENDS
    }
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
