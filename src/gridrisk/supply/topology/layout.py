"""The register as a graph of isolation zones, switches and sources."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from gridrisk.base.arrays import Flags, Floats, Ints
from gridrisk.network.graph import components
from gridrisk.supply.topology.codes import (
    AUTOMATIC,
    BREAKER,
    DISCONNECTOR,
    FUSE,
    MANUAL,
    NEVER,
    REMOTE,
    SOURCE,
    ZONE,
)

COLUMNS = (
    *("id", "type", "from_node", "to_node", "third_node", "from_switch", "to_switch", "has_breakers"),
    *("normally_open", "control", "recloses", "interlock", "transfer_probability", "common_mode"),
)
ENDS = ("from_node", "to_node", "third_node")
BRANCHES = ("line", "cable", "transformer")
_ROLES = {"disconnector": DISCONNECTOR, "fuse": FUSE, "breaker": BREAKER}


@dataclass(frozen=True, eq=False)
class Layout:
    """Vertex 0 feeds every source. Then come the zones, the switches and the sources.

    A switch is a row of the register or an ideal switch at the end of one.
    """

    role: Ints
    edges: Ints
    row: Ints
    """By vertex, the row of a switch or of the branch that it ends; else -1."""
    is_open: Flags
    speed: Ints
    recloses: Flags
    interlock: Ints
    chance: Floats
    branches: Ints
    """By vertex, how many lines, cables and transformers it holds."""
    switches: Ints
    """The vertices that are switches."""
    sides: Ints
    """By switch, its two zones."""
    row_switch: Ints
    """By row, its own vertex if it is a switch; else -1."""
    row_zones: Ints
    """By row, the two zones that a fault on it takes out; the same twice unless it is a switch."""
    node_names: pd.Index
    node_zone: Ints
    load_zone: Ints
    source_vertex: Ints
    source_zone: Ints
    unprotected: Ints
    """A row of each trip zone that holds a loop or several sources."""


def in_network(equipment: pd.DataFrame) -> pd.DataFrame:
    """The rows that have nodes."""
    return equipment if equipment["in_network"].all() else equipment[equipment["in_network"]]


def lay_out(equipment: pd.DataFrame, load_points: pd.DataFrame, sources: pd.DataFrame) -> Layout:
    """Join what no switch separates into zones."""
    names, ends, load_node, source_node = _number_nodes(equipment, load_points, sources)
    own_role = _roles(equipment["type"])
    end_role, end_open = _end_switches(equipment, ends, own_role)

    # An end with a switch gets a node of its own, between the switch and the row.
    end_row, end_place = np.nonzero(end_role)
    inner = ends.copy()
    inner[end_row, end_place] = len(names) + np.arange(len(end_row))
    node_count = len(names) + len(end_row)
    plain, own_row = np.flatnonzero(own_role == ZONE), np.flatnonzero(own_role)
    three = plain[inner[plain, 2] >= 0]
    wires = np.vstack([inner[plain][:, [0, 1]], inner[three][:, [0, 2]]])
    zone = components(node_count, wires) + 1

    row = np.concatenate([own_row, end_row])
    role = np.concatenate([own_role[own_row], end_role[end_row, end_place]])
    nodes = np.vstack([inner[own_row, :2], np.column_stack([ends[end_role > 0], inner[end_role > 0]])])
    is_open = np.concatenate([equipment["normally_open"].to_numpy(bool)[own_row], end_open[end_role > 0]])
    first = int(zone.max(initial=0)) + 1
    switches = first + np.arange(len(row))
    source_vertex = first + len(row) + np.arange(len(sources))

    def by_vertex(values: np.ndarray, other: object) -> np.ndarray:
        return np.concatenate([np.full(first, other), values, np.full(len(sources), other)])

    speed, interlock, chance = _controls(equipment, row, is_open)
    roles = by_vertex(role, ZONE)
    roles[0] = roles[source_vertex] = SOURCE
    row_switch = np.full(len(equipment), -1)
    row_switch[own_row] = switches[: len(own_row)]
    unswitched = (role == DISCONNECTOR) & ~is_open
    trip_wires = np.vstack([wires, nodes[unswitched]])
    trip_rows = np.concatenate([plain, three, row[unswitched]])
    edges = [(switches, zone[nodes[:, 0]]), (switches, zone[nodes[:, 1]])]
    edges += [(source_vertex, zone[source_node]), (source_vertex, 0 * source_vertex)]
    return Layout(
        role=roles,
        edges=np.vstack([np.column_stack(pair) for pair in edges]),
        row=by_vertex(row, -1),
        is_open=by_vertex(is_open, False),
        speed=by_vertex(speed, MANUAL),
        recloses=by_vertex(equipment["recloses"].to_numpy(bool)[row], False),
        interlock=by_vertex(interlock, -1),
        chance=by_vertex(chance, 1.0),
        branches=np.bincount(zone[inner[equipment["type"].isin(BRANCHES), 0]], minlength=len(roles)),
        switches=switches,
        sides=zone[nodes],
        row_switch=row_switch,
        row_zones=zone[inner[:, :2]],
        node_names=names,
        node_zone=zone[: len(names)],
        load_zone=zone[load_node],
        source_vertex=source_vertex,
        source_zone=zone[source_node],
        unprotected=_unprotected(node_count, trip_wires, trip_rows, source_node),
    )


def _number_nodes(
    equipment: pd.DataFrame, load_points: pd.DataFrame, sources: pd.DataFrame
) -> tuple[pd.Index, Ints, Ints, Ints]:
    """The names in order, and the numbers of each row's three ends (-1 for none), loads and sources."""
    columns = [*(equipment[end] for end in ENDS), load_points["node"], sources["node"]]
    typed = np.concatenate([np.array([""], object), *(column.to_numpy(object) for column in columns)])
    codes, found = pd.factorize(typed)
    order = np.array(sorted(range(len(found)), key=found.tolist().__getitem__))  # Quicker than `sort=True`.
    codes, names = np.argsort(order)[codes], found[order]
    ends, loads, feeds = np.split(codes[1:] - 1, np.cumsum([3 * len(equipment), len(load_points)]))
    ends = ends.reshape(3, -1).T.copy()
    ends[:, 1] = np.where(ends[:, 1] < 0, ends[:, 0], ends[:, 1])
    return pd.Index(names[1:], dtype=object), ends, loads, feeds


def _roles(types: pd.Series) -> Ints:
    return np.select([(types == name).to_numpy(bool) for name in _ROLES], list(_ROLES.values()), ZONE)


def _end_switches(equipment: pd.DataFrame, ends: Ints, own_role: Ints) -> tuple[Ints, Flags]:
    """By row and end, the role of its ideal switch (`ZONE` for none) and whether that is normally open.

    A normally open branch is open at the switch that it names, at `to_switch` if it names two, and at
    every end if it names none.
    """
    branch = (equipment["type"] != "busbar").to_numpy(bool)
    present = (ends >= 0) & branch[:, None]
    named = np.column_stack([_roles(equipment["from_switch"]), _roles(equipment["to_switch"]), 0 * own_role])
    breakers = (equipment["has_breakers"] & equipment["type"].isin(BRANCHES)).to_numpy(bool)
    role = np.where((named == ZONE) & breakers[:, None], BREAKER, named)
    at = named != ZONE
    at[:, 0] &= ~at[:, 1]
    at[~at.any(axis=1)] = True
    is_open = at & present & (equipment["normally_open"].to_numpy(bool) & (own_role == ZONE))[:, None]
    return np.where(is_open & (role == ZONE), DISCONNECTOR, role) * present, is_open


def _controls(equipment: pd.DataFrame, row: Ints, is_open: Flags) -> tuple[Ints, Ints, Floats]:
    """By switch, its speed, its interlock group and the chance that it closes.

    A branch that is open at several ends takes its interlock and its chance once, at the first.
    """
    control = equipment["control"].to_numpy(object)[row]
    speed = np.select([control == "automatic", control == "remote"], [AUTOMATIC, REMOTE], MANUAL)
    leading = np.zeros(len(row), bool)
    leading[np.flatnonzero(is_open)[np.unique(row[is_open], return_index=True)[1]]] = True
    group = equipment["interlock"].to_numpy(object)[row]
    interlock = np.where(leading & (group != ""), pd.factorize(group, sort=True)[0], -1)
    chance = np.where(leading, equipment["transfer_probability"].to_numpy(float)[row], 1.0)
    return np.where(chance == 0, NEVER, speed), interlock, chance


def _unprotected(node_count: int, wires: Ints, rows: Ints, source_node: Ints) -> Ints:
    """The first row of each trip zone that holds a loop or is fed at several nodes."""
    real = wires[:, 0] != wires[:, 1]
    wires, rows = wires[real], rows[real]
    trip = components(node_count, wires)
    nodes = np.bincount(trip)
    of_wire = trip[wires[:, 0]]
    looped = np.bincount(of_wire, minlength=len(nodes)) >= nodes
    shared = np.bincount(trip[np.unique(source_node)], minlength=len(nodes)) > 1
    first = np.full(len(nodes), rows.max(initial=0))
    np.minimum.at(first, of_wire, rows)
    return np.sort(first[looped | shared])
