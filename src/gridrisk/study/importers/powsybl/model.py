"""A pypowsybl network as plain tables, with the nodes and limits of its terminals."""

import math
import warnings
from collections import Counter, defaultdict
from typing import Any

import networkx as nx

from gridrisk.study.importers.draft import Draft, Node, Row
from gridrisk.study.importers.powsybl.cgmes import CimObject, CimObjects
from gridrisk.study.importers.quantities import UNLIMITED_MVA, rating_mva

Records = dict[str, Row]
Terminal = tuple[Row, str]
"""An element, and the number of one of its sides; empty if it has only one."""

_SIDES = {"1": "ONE", "2": "TWO", "3": "THREE", "": "NONE"}
_PERMANENT = -1
_SHORTEST_EMERGENCY_SECONDS = 600  # A limit that holds for less leaves no time to switch.


class Model:
    """Nodes are added to the draft as they are met, in node-breaker or bus-breaker topology."""

    def __init__(self, network: Any, objects: CimObjects, draft: Draft) -> None:
        self.network, self.objects, self.draft = network, objects, draft
        self.levels, self.stations = self.read("voltage_levels"), self.read("substations")
        self.namesakes = Counter(station["name"] for station in self.stations.values())
        places = network.get_extensions("substationPosition")
        self.places = {id: (place["longitude"], place["latitude"]) for id, place in places.iterrows()}
        limits = getattr(network, "get_loading_limits", None) or network.get_operational_limits
        self.limits: defaultdict[tuple[str, str, str], dict[int, float]] = defaultdict(dict)
        for row in limits().reset_index().itertuples():
            self.limits[row.element_id, row.side, row.type][row.acceptable_duration] = row.value
        self.joined: dict[tuple[str, int], int] = {}
        for id, level in self.levels.items():
            if level["topology_kind"] == "NODE_BREAKER":
                wires = network.get_node_breaker_topology(id).internal_connections
                for group in nx.connected_components(nx.Graph(wires[["node1", "node2"]].to_numpy().tolist())):
                    self.joined |= dict.fromkeys(((id, node) for node in group), min(group))

    def read(self, table: str) -> Records:
        with warnings.catch_warnings(
            action="ignore", category=DeprecationWarning
        ):  # Of columns not used here.
            frame = getattr(self.network, f"get_{table}")(all_attributes=True)
        return dict(zip(frame.index, frame.to_dict("records"), strict=True))

    def node(self, element: Row, side: str = "") -> Node:
        """The node of a terminal. Nodes that internal connections join are one."""
        level_id = element.get(f"voltage_level{side}_id") or element["voltage_level_id"]
        level = self.levels[level_id]
        if level["topology_kind"] == "NODE_BREAKER":
            number = element[f"node{side}"]
            name = f"{level_id}:{self.joined.get((level_id, number), number)}"
        else:
            name = element[f"bus_breaker_bus{side}_id"]
        if (level_id, name) not in self.draft.nodes:
            station = level["substation_id"]
            title = self.stations[station]["name"] if station else ""
            self.draft.add_node(
                (level_id, name),
                name,
                voltage_kv=level["nominal_v"],
                station=title if title and self.namesakes[title] == 1 else station,
                label=title,
                position=self.places.get(station),
            )
        return self.draft.nodes[level_id, name]

    def is_attached(self, element: Row, side: str = "") -> bool:
        """False for a bus-breaker terminal that is disconnected. Node-breaker ones have switches for that."""
        level = self.levels[element[f"voltage_level{side}_id"]]
        return bool(level["topology_kind"] == "NODE_BREAKER" or element[f"connected{side}"])

    def source_object(self, id: str) -> CimObject:
        """What a CGMES file says of an element; nothing for IIDM."""
        return self.objects.get(id) or CimObject()

    def add_branch(self, id: str, kind: str, terminals: list[Terminal], **columns: Any) -> None:
        """A branch with every end disconnected is out of service; one such end is an open breaker."""
        attached = [self.is_attached(*terminal) for terminal in terminals]
        ends = [self.node(*terminal) for terminal in terminals]
        for position, bus in enumerate(ends):
            if any(attached) and not attached[position]:
                ends[position] = self.draft.add_open_end(id, bus, id)
        self.draft.add_equipment(id, kind, ends, id, in_service=any(attached), **columns)

    def ratings(self, sides: list[tuple[str, Row, str]], otherwise_mva: float = math.nan) -> Row:
        """The lowest permanent limit on these sides, and the lowest of their longest temporary ones."""
        normal, emergency = [], []
        for id, element, side in sides:
            for kind in ("CURRENT", "APPARENT_POWER", "ACTIVE_POWER"):
                to_mva = rating_mva(1e-3, self.node(element, side).voltage_kv) if kind == "CURRENT" else 1
                stated = self.limits.get((id, _SIDES[side], kind), {})
                limits = {seconds: value * to_mva for seconds, value in stated.items() if value > 0}
                if _PERMANENT in limits:
                    lasting = [
                        seconds
                        for seconds, mva in limits.items()
                        if seconds >= _SHORTEST_EMERGENCY_SECONDS and limits[_PERMANENT] < mva < UNLIMITED_MVA
                    ]
                    normal.append(limits[_PERMANENT])
                    emergency.append(limits[max(lasting, default=_PERMANENT)])
        return {
            "rating_mva": min(normal, default=otherwise_mva),
            "emergency_rating_mva": min(emergency, default=math.nan),
        }
