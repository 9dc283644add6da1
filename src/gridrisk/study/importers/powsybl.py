"""A pypowsybl network (CGMES, XIIDM, PSS/E), in node-breaker or bus-breaker topology."""

import math
import warnings
from collections import Counter
from typing import Any

import networkx as nx

from gridrisk.study.importers.draft import Draft, Node, Row, rating_mva, reactance_pu

Records = dict[str, Row]

_CARRIED = {
    "NETWORK",
    "SUBSTATION",
    "VOLTAGE_LEVEL",
    "BUS",
    "BUSBAR_SECTION",
    "SWITCH",
    "LINE",
    "TIE_LINE",
    "DANGLING_LINE",
    "BOUNDARY_LINE",
    "HVDC_LINE",
    "HVDC_CONVERTER_STATION",
    "TWO_WINDINGS_TRANSFORMER",
    "THREE_WINDINGS_TRANSFORMER",
    "LOAD",
    "GENERATOR",
}
_FORMATS = ("CGMES", "PSS/E")
_SIDES = {"1": "ONE", "2": "TWO", "3": "THREE", "": "NONE"}


def convert_powsybl(network: Any, slack_only: bool) -> Draft:
    """Everything keeps its id; names go to the `name` column."""
    source = str(network.source_format)  # An IIDM file may say anything here.
    converter = _Converter(network, Draft(source if source in _FORMATS else "IIDM", slack_only))
    converter.add_switchgear()
    converter.add_lines()
    converter.add_transformers()
    converter.add_boundary_lines()
    converter.add_dc_links()
    converter.add_injections()
    for id, kind in network.get_identifiables()["type"].items():
        if kind not in _CARRIED:
            converter.draft.leave_out(f"elements of type {kind.lower().replace('_', ' ')}", id)
    for id in converter.read("phase_tap_changers"):
        converter.draft.leave_out("phase shifts", id)
    for id in converter.read("ratio_tap_changers"):
        converter.draft.leave_out("tap positions", id)
    return converter.draft


class _Converter:
    def __init__(self, network: Any, draft: Draft) -> None:
        self.network, self.draft = network, draft
        self.levels, self.stations = self.read("voltage_levels"), self.read("substations")
        self.namesakes = Counter(station["name"] for station in self.stations.values())
        places = network.get_extensions("substationPosition")
        self.places = {id: (place["longitude"], place["latitude"]) for id, place in places.iterrows()}
        limits = getattr(network, "get_loading_limits", None) or network.get_operational_limits
        permanent = limits().reset_index().query("acceptable_duration == -1")
        self.limits = {(row.element_id, row.side, row.type): row.value for row in permanent.itertuples()}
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

    def add_branch(self, id: str, kind: str, terminals: list[tuple[Row, str]], **columns: Any) -> None:
        """A branch with every end disconnected is out of service; one such end is an open breaker."""
        attached = [self.is_attached(*terminal) for terminal in terminals]
        ends = [self.node(*terminal) for terminal in terminals]
        for position, bus in enumerate(ends):
            if any(attached) and not attached[position]:
                ends[position] = end = self.draft.add_terminal(id, bus)
                self.draft.add_equipment(end.id, "breaker", [bus, end], id, normally_open=True)
                self.draft.assume("a disconnected end of a branch is an open breaker", id)
        self.draft.add_equipment(id, kind, ends, id, in_service=any(attached), **columns)

    def limit_mva(self, id: str, element: Row, *sides: str) -> float:
        """The lowest permanent limit on the given sides, or NaN."""
        found = []
        for side in sides:
            for kind in ("CURRENT", "APPARENT_POWER", "ACTIVE_POWER"):
                if (value := self.limits.get((id, _SIDES[side], kind), math.nan)) > 0:
                    voltage_kv = self.node(element, side).voltage_kv
                    found.append(rating_mva(value / 1000, voltage_kv) if kind == "CURRENT" else value)
        return min(found, default=math.nan)

    def add_switchgear(self) -> None:
        for id, busbar in self.read("busbar_sections").items():
            columns = {"name": busbar["name"]} | _never_fails(busbar)
            self.draft.add_equipment(id, "busbar", [self.node(busbar)], id, **columns)
        for id, switch in self.read("switches").items():
            kind = "breaker" if switch["kind"] == "BREAKER" else "disconnector"
            columns = {"name": switch["name"], "normally_open": switch["open"]} | _never_fails(switch)
            self.draft.add_equipment(
                id, kind, [self.node(switch, "1"), self.node(switch, "2")], id, **columns
            )

    def add_lines(self) -> None:
        for id, line in self.read("lines").items():
            self.draft.assume("lines of no type are overhead", id)
            voltage_kv = math.sqrt(self.node(line, "1").voltage_kv * self.node(line, "2").voltage_kv)
            size = {"rating_mva": self.limit_mva(id, line, "1", "2")}
            size["reactance_pu"] = reactance_pu(line["x"], voltage_kv)
            self.add_branch(id, "line", [(line, "1"), (line, "2")], name=line["name"], **size)

    def add_transformers(self) -> None:
        for id, unit in self.read("2_windings_transformers").items():
            size = {"rating_mva": _first_known(self.limit_mva(id, unit, "1", "2"), unit["rated_s"])}
            size["reactance_pu"] = reactance_pu(unit["x"], self.node(unit, "2").voltage_kv)
            self.add_branch(id, "transformer", [(unit, "1"), (unit, "2")], name=unit["name"], **size)
        for id, unit in self.read("3_windings_transformers").items():
            self.draft.leave_out("separate ratings and reactances of a transformer's three windings", id)
            high, middle, low = sorted("123", key=lambda side: -unit[f"rated_u{side}"])
            size = {"rating_mva": _first_known(self.limit_mva(id, unit, high), unit[f"rated_s{high}"])}
            size["reactance_pu"] = reactance_pu(unit[f"x{high}"] + unit[f"x{middle}"], unit["rated_u0"])
            terminals = [(unit, side) for side in (high, middle, low)]
            self.add_branch(id, "transformer", terminals, name=unit["name"], **size)

    def add_boundary_lines(self) -> None:
        """Two paired halves are one tie line. A lone half is the load or the infeed at the model's edge."""
        table = "boundary_lines" if hasattr(self.network, "get_boundary_lines") else "dangling_lines"
        ties: dict[str, Records] = {}
        for id, half in self.read(table).items():
            if half["tie_line_id"]:
                ties.setdefault(half["tie_line_id"], {})[id] = half
                continue
            self.draft.assume("a line across the model's edge is a load or an infeed of its set power", id)
            node, attached, infeed_mw = self.node(half), self.is_attached(half), -half["p0"]
            if infeed_mw > 0:
                power = {"capacity_mw": infeed_mw, "dispatch_mw": infeed_mw}
                self.draft.add_source(id, node, id, in_service=attached, slack=False, **power)
            else:
                self.draft.add_load(id, node, abs(infeed_mw), id, attached)
        for tie, halves in ties.items():
            self.draft.assume("lines of no type are overhead", tie)
            limits = [self.limit_mva(id, half, "") for id, half in halves.items()]
            reactance = sum(reactance_pu(half["x"], self.node(half).voltage_kv) for half in halves.values())
            size = {
                "rating_mva": min((mva for mva in limits if mva > 0), default=0),
                "reactance_pu": reactance,
            }
            self.add_branch(tie, "line", [(half, "") for half in halves.values()], **size)

    def add_dc_links(self) -> None:
        converters = self.read("vsc_converter_stations") | self.read("lcc_converter_stations")
        for id, link in self.read("hvdc_lines").items():
            self.draft.assume("DC links are cables with a rating and no reactance", id)
            terminals = [(converters[link[f"converter_station{side}_id"]], "") for side in "12"]
            self.add_branch(id, "cable", terminals, name=link["name"], rating_mva=link["max_p"])

    def add_injections(self) -> None:
        for id, load in self.read("loads").items():
            self.draft.add_load(id, self.node(load), load["p0"], id, self.is_attached(load))
        slack_buses = set(self.network.get_extensions("slackTerminal")["bus_id"]) - {""}
        for id, generator in self.read("generators").items():
            self.draft.add_source(
                id,
                self.node(generator),
                id,
                in_service=self.is_attached(generator),
                slack=generator["bus_id"] in slack_buses,
                capacity_mw=generator["max_p"] if generator["max_p"] < 1e9 else math.nan,
                dispatch_mw=generator["target_p"],
            )


def _never_fails(element: Row) -> Row:
    """A fictitious element only serves the model."""
    return {"failure_rate_per_year": 0} if element["fictitious"] else {}


def _first_known(*values: float) -> float:
    return next((value for value in values if not math.isnan(value)), math.nan)
