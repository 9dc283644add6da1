"""What a study needs and a power-flow model does not state: protection, substations, unfed loads."""

import math
import statistics
from collections import Counter

import networkx as nx

from gridrisk.study.importers.draft import Draft, Names, Node, Row

_SWITCHES = ("breaker", "fuse", "disconnector")
_ROUTES = ("line", "cable")
_HIGH_VOLTAGE_KV = 60
_KM_PER_DEGREE = 111.2
_LONGEST_USUAL_LINE_KM = 150


def ends_of(row: Row) -> list[str]:
    return [row[column] for column in ("from_node", "to_node", "third_node") if column in row]


def assume_protection(draft: Draft) -> bool:
    """Mark the branches that get ideal breakers, and return the study's `has_breakers`.

    A file without breakers or fuses says nothing about protection, so every branch gets them. Otherwise only
    high-voltage branches with no switch of their own do, since none is built without.
    """
    live = [row for row in draft.equipment if row["in_service"]]
    if not any(row["type"] in ("breaker", "fuse") and not row.get("normally_open") for row in live):
        draft.assume("ideal breakers at both ends of every branch, as the file has no closed breaker or fuse")
        return True
    high = {node.id for node in draft.nodes.values() if node.voltage_kv >= _HIGH_VOLTAGE_KV}
    switched = high & {node for row in live if row["type"] in _SWITCHES for node in ends_of(row)}
    users = Counter(node for row in live if row["type"] not in _SWITCHES for node in ends_of(row))
    for row in live:
        in_bay = any(node in switched and users[node] == 1 for node in ends_of(row))
        if row["type"] in (*_ROUTES, "transformer") and row["voltage_kv"] >= _HIGH_VOLTAGE_KV and not in_bay:
            row["has_breakers"] = True
            what = f"ideal breakers on branches of {_HIGH_VOLTAGE_KV} kV or more that have no switch"
            draft.assume(what, row["imported_from"])
    return False


def assign_substations(draft: Draft) -> list[Row]:
    """Fill the `substation` columns and return the table of substations."""
    stations = _find_stations(draft)
    station_of = {node.id: id for id, nodes in stations.items() for node in nodes}
    for row in draft.equipment:
        if row["type"] not in _ROUTES:
            row["substation"] = station_of[row["from_node"]]
    for row in draft.load_points + draft.sources:
        row["substation"] = station_of[row["node"]]
    places = {
        id: next((node.position for node in nodes if node.position), None) for id, nodes in stations.items()
    }
    axes = ("longitude", "latitude")
    if any(places.values()) and not _is_geographic(
        draft, {node: places[id] for node, id in station_of.items()}
    ):
        axes = ("x", "y")
        draft.leave_out("coordinates that are not degrees; they are in the unused columns x and y")
    rows = []
    for id, (first, *_) in stations.items():
        name = (first.label if first.station == id else first.station) or first.label
        row = {"id": id, "name": "" if name == id or name.isdigit() else name}
        rows.append(row | dict(zip(axes, places[id] or (), strict=False)))
    return rows


def _find_stations(draft: Draft) -> dict[str, list[Node]]:
    """Nodes joined by anything but lines and cables are one substation, as are those that the file says are.

    A substation of one node takes that node's id: there may be no equipment whose row could name it.
    """
    nodes = {node.id: node for node in draft.nodes.values()}
    order = {id: position for position, id in enumerate(nodes)}
    joined: nx.Graph[str] = nx.Graph()
    joined.add_nodes_from(nodes)
    for row in draft.equipment:
        if row["type"] not in _ROUTES:
            nx.add_path(joined, ends_of(row))
    groups: dict[str | int, list[Node]] = {}
    for number, component in enumerate(nx.connected_components(joined)):
        site = [nodes[id] for id in sorted(component, key=order.__getitem__)]
        named = next((node.station for node in site if node.station), "")
        for node in site:
            groups.setdefault(node.station or named or number, []).append(node)
    names = Names()
    return {
        names.take(key if isinstance(key, str) and len(group) > 1 else group[0].id): group
        for key, group in groups.items()
    }


def _is_geographic(draft: Draft, places: dict[str, tuple[float, float] | None]) -> bool:
    """Whether the positions, read as degrees, put the ends of most lines as near as their lengths require."""
    if not all(abs(place[0]) <= 180 and abs(place[1]) <= 90 for place in places.values() if place):
        return False
    stretches = []
    for row in draft.equipment:
        start, end = places[row["from_node"]], places[ends_of(row)[-1]]
        if row["type"] in _ROUTES and start and end:
            east = (start[0] - end[0]) * math.cos(math.radians(start[1]))
            distance_km = _KM_PER_DEGREE * math.hypot(east, start[1] - end[1])
            length_km = row.get("length_km", 0)
            stretches.append(distance_km / (3 * length_km if length_km > 0 else _LONGEST_USUAL_LINE_KM))
    around_zero = all(  # Drawings are centred on the origin, where the globe has only sea.
        min(axis) <= 0 <= max(axis)
        for axis in zip(*(place for place in places.values() if place), strict=True)
    )
    return not around_zero and (not stretches or statistics.median(stretches) <= 1)


def find_unfed_loads(draft: Draft) -> list[str]:
    """The loads that no source reaches with everything working."""
    closed: nx.Graph[str] = nx.Graph()
    nx.add_star(closed, ["", *(source["node"] for source in draft.sources)])
    for row in draft.equipment:
        if row["in_service"] and not row.get("normally_open"):
            nx.add_path(closed, ends_of(row))
    fed = nx.node_connected_component(closed, "")
    return [load["imported_from"] for load in draft.load_points if load["node"] not in fed]
