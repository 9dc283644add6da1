"""The substations of an imported network."""

import networkx as nx

from gridrisk.study.importers.draft import ROUTES, Draft, Node, Row, ends_of
from gridrisk.study.importers.names import Names

_DISTRIBUTION_KV = 36


def assign_substations(draft: Draft, every_bus: bool) -> list[Row]:
    """Fill the `substation` columns and return the table of substations, each with its `position`.

    `every_bus` is for bus-branch models. In others, the poles and kiosks along a feeder are no substations,
    and their column stays empty: a run gives them to the substation that feeds them.
    """
    infeeds = {source["node"] for source in draft.sources if source.get("slack")}
    equipped = _equipped_nodes(draft)
    names = Names()
    rows: list[Row] = []
    station_of: dict[str, str] = {}
    for key, nodes in _find_sites(draft).items():
        first = nodes[0]
        if not (every_bus or isinstance(key, str) or _is_substation(nodes, infeeds, equipped)):
            continue
        # A substation of one node takes that node's id: there may be no equipment whose row could name it.
        id = names.take(key if isinstance(key, str) and len(nodes) > 1 else first.id)
        station_of |= {node.id: id for node in nodes}
        name = (first.label if first.station == id else first.station) or first.label
        position = next((node.position for node in nodes if node.position), None)
        rows.append({"id": id, "name": "" if name == id or name.isdigit() else name, "position": position})
    for row in draft.equipment:
        if row["type"] not in ROUTES:
            row["substation"] = station_of.get(row["from_node"], "")
    for row in draft.load_points + draft.sources:
        row["substation"] = station_of.get(row["node"], "")
    return rows


def _find_sites(draft: Draft) -> dict[str | int, list[Node]]:
    """Nodes joined by anything but lines and cables are one site, as are those that the file says are.

    A site is known by its name in the file, or else by a number.
    """
    nodes = {node.id: node for node in draft.nodes.values()}
    order = {id: position for position, id in enumerate(nodes)}
    joined: nx.Graph[str] = nx.Graph()
    joined.add_nodes_from(nodes)
    for row in draft.equipment:
        if row["type"] not in ROUTES:
            nx.add_path(joined, ends_of(row))
    sites: dict[str | int, list[Node]] = {}
    for number, component in enumerate(nx.connected_components(joined)):
        site = [nodes[id] for id in sorted(component, key=order.__getitem__)]
        named = next((node.station for node in site if node.station), "")
        for node in site:
            sites.setdefault(node.station or named or number, []).append(node)
    return sites


def _equipped_nodes(draft: Draft) -> set[str]:
    """The nodes that are more than a tower between two lines."""
    plant = [row for row in draft.equipment if row["type"] not in ROUTES or row.get("has_breakers")]
    nodes = {node for row in plant for node in ends_of(row)}
    return nodes | {row["node"] for row in draft.load_points + draft.sources}


def _is_substation(site: list[Node], infeeds: set[str], equipped: set[str]) -> bool:
    return any(
        node.id in infeeds or (node.voltage_kv > _DISTRIBUTION_KV and node.id in equipped) for node in site
    )
