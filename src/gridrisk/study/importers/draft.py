"""A study in the making: what every importer fills in, whatever its format."""

import math
from collections import defaultdict
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field
from typing import Any

from gridrisk.study.importers.account import Account
from gridrisk.study.importers.names import Names
from gridrisk.study.importers.quantities import BASE_MVA, CABLE_NF_PER_KM, UNLIMITED_MVA

Row = dict[str, Any]

ROUTES = ("line", "cable")
OTHER_GENERATORS = "generators other than the slack"
_ENDS = ("from_node", "to_node", "third_node")


@dataclass(frozen=True)
class Node:
    """An electrical node. `station` is the substation's name, where the file gives one."""

    id: str
    voltage_kv: float = math.nan
    in_service: bool = True
    station: str = ""
    label: str = ""
    position: tuple[float, float] | None = None
    """Longitude and latitude, or x and y in a drawing."""
    origin: str = ""


def ends_of(row: Row) -> list[str]:
    """The nodes of a row of equipment."""
    return [row[column] for column in _ENDS if column in row]


@dataclass
class Draft(Account):
    """The rows of a study, with the account of the file that they come from."""

    format: str = ""
    slack_only: bool = False
    has_breakers: bool | None = None
    """The study's setting, if the format decides it. Otherwise the switchgear in the file does."""
    nodes: dict[Hashable, Node] = field(default_factory=dict)
    equipment: list[Row] = field(default_factory=list)
    load_points: list[Row] = field(default_factory=list)
    sources: list[Row] = field(default_factory=list)
    profile_times: Sequence[str] = ()
    profiles: dict[str, Sequence[float]] = field(default_factory=dict)
    _names: defaultdict[str, Names] = field(default_factory=lambda: defaultdict(Names))

    def add_node(self, key: Hashable, name: str, **fields: Any) -> Node:
        self.nodes[key] = Node(self._names["node"].take(name), **fields)
        return self.nodes[key]

    def add_terminal(self, name: str, at: Node) -> Node:
        """A further node in the same place: between a branch and the switch at its end."""
        fields = {"voltage_kv": at.voltage_kv, "station": at.station, "position": at.position}
        return self.add_node(("terminal", len(self.nodes)), f"{name} at {at.id}", **fields)

    def add_open_end(self, name: str, at: Node, origin: str, kind: str = "breaker") -> Node:
        """Add an open switch for the disconnected end of a branch. Returns the node on the branch's side."""
        end = self.add_terminal(name, at)
        self.add_equipment(end.id, kind, [at, end], origin, normally_open=True)
        self.assume(f"a disconnected end of a branch is an open {kind}", origin)
        return end

    def add_equipment(self, name: str, kind: str, ends: list[Node], origin: str, /, **columns: Any) -> None:
        """Add an asset. One that touches a dead node is out of service."""
        if len({end.id for end in ends}) < len(ends):
            self.leave_out("branches with two ends on one node", origin)
            return
        row: Row = {"id": self._names["equipment"].take(name), "type": kind, "imported_from": origin}
        row |= dict(zip(_ENDS, (end.id for end in ends), strict=False))
        row["voltage_kv"] = max((end.voltage_kv for end in ends if end.voltage_kv > 0), default=math.nan)
        row |= columns
        row["in_service"] = row.get("in_service", True) and all(end.in_service for end in ends)
        if not 0 < row.get("rating_mva", 1) < UNLIMITED_MVA:
            row["rating_mva"] = math.nan
            self.assume("no limit where the rating is missing or a placeholder", origin)
        if not row.get("rating_mva", math.nan) < row.get("emergency_rating_mva", 0) < UNLIMITED_MVA:
            row.pop("emergency_rating_mva", None)
        if not 0 < row.get("reactance_pu", 1) < math.inf:
            row["reactance_pu"] = math.nan
            self.leave_out("reactances that are missing, zero or negative", origin)
        if row.get("resistance_pu", 0) < 0:
            row["resistance_pu"] = 0.0
            self.leave_out("negative resistances, set to 0", origin)
        self.equipment.append(row)

    def add_shunt(self, name: str, node: Node, mvar: float, origin: str, in_service: bool = True) -> None:
        """Add a capacitor, or with negative `mvar` a reactor, as a busbar that never fails."""
        if in_service and node.in_service and 0 < abs(mvar) < math.inf:
            columns = {"susceptance_pu": mvar / BASE_MVA, "failure_rate_per_year": 0}
            self.add_equipment(name, "busbar", [node], origin, **columns)
            self.assume("shunts are busbars that never fail, and count only for voltage", origin)
        else:
            self.leave_out("shunts that are switched off or give no reactive power", origin)

    def line_type(self, origin: str, nf_per_km: float = math.nan) -> str:
        """The type of a line for which the file states none."""
        if nf_per_km > CABLE_NF_PER_KM:
            self.assume(f"lines of no type with over {CABLE_NF_PER_KM} nF/km are cables", origin)
            return "cable"
        self.assume("lines of no type are overhead", origin)
        return "line"

    def add_load(
        self, name: str, node: Node, power_mw: float, origin: str, in_service: bool = True, **columns: Any
    ) -> None:
        """Add a load, whose power in the file is taken for its peak. A negative one is generation."""
        if not math.isfinite(power_mw):
            self.leave_out("loads whose power is not stated", origin)
        elif not (in_service and node.in_service):
            self.leave_out("loads that are out of service", origin)
            self.load_mw["listed"] += power_mw
        elif power_mw < 0:
            self.add_static_generator(name, node, -power_mw, origin, profile=columns.get("profile", ""))
            self.load_mw["listed" if self.slack_only else "as_generation"] += power_mw
        else:
            row = {"id": self._names["load"].take(name), "node": node.id, "peak_mw": power_mw}
            self.load_points.append(row | columns | {"imported_from": origin})
            self.load_mw["carried"] += power_mw

    def add_source(
        self,
        name: str,
        node: Node,
        origin: str,
        *,
        in_service: bool,
        slack: bool,
        capacity_mw: float,
        dispatch_mw: float = math.nan,
        **columns: Any,
    ) -> None:
        """Add an infeed or a generator that can hold an island. A slack takes what the others leave."""
        limit_mw = capacity_mw if 0 < capacity_mw < UNLIMITED_MVA else math.nan
        if not (in_service and node.in_service):
            self.leave_out("sources that are out of service", origin)
        elif not slack and dispatch_mw < 0 and math.isnan(limit_mw):
            self.assume("generators that only take power are loads", origin)
            self.add_load(name, node, -dispatch_mw, origin)
        elif self.slack_only and not slack:
            self.leave_out(OTHER_GENERATORS, origin)
        elif not slack and capacity_mw <= 0:
            self.lose_route("generators that give no active power", origin)
        else:
            if dispatch_mw < 0 and not slack:
                self.leave_out("negative dispatch, set to 0", origin)
            if not slack and not math.isnan(dispatch_mw):
                columns["dispatch_mw"] = min(max(dispatch_mw, 0.0), limit_mw)  # A NaN limit limits nothing.
            self._add_source_row(name, node, origin, capacity_mw=limit_mw, slack=slack, **columns)

    def add_static_generator(
        self, name: str, node: Node, power_mw: float, origin: str, in_service: bool = True, **columns: Any
    ) -> None:
        """Add generation that follows the grid, such as wind or solar, at its power in the file."""
        if in_service and power_mw < 0:
            self.assume("generators that only take power are loads", origin)
            self.add_load(name, node, -power_mw, origin)
        elif self._gives_power(node, power_mw, origin, in_service):
            what = "static generators and negative loads give no reactive power, and cannot feed an island"
            self.assume(what, origin)
            power = {"capacity_mw": power_mw, "dispatch_mw": power_mw}
            self._add_source_row(name, node, origin, can_island=False, **power, **columns)

    def add_store(
        self, name: str, node: Node, power_mw: float, energy_mwh: float, origin: str, in_service: bool = True
    ) -> None:
        """Add a battery or other store, with the most that it can give and the energy that it can use."""
        if self._gives_power(node, power_mw, origin, in_service):
            if not 0 < energy_mwh < math.inf:
                energy_mwh = power_mw
                self.assume("a store with no stated energy lasts one hour at full power", origin)
            self.assume("stores stand by, full, and cannot feed an island (can_island)", origin)
            size = {"capacity_mw": power_mw, "dispatch_mw": 0.0, "energy_mwh": energy_mwh}
            self._add_source_row(name, node, origin, can_island=False, **size)

    def mark_carried(self) -> None:
        """Enter in the account every record that has become a row, and every bus that a row stands on."""
        injections = self.load_points + self.sources
        used = {row["node"] for row in injections} | {end for row in self.equipment for end in ends_of(row)}
        self.carried |= {row["imported_from"] for row in self.equipment + injections}
        self.carried |= {node.origin for node in self.nodes.values() if node.id in used}
        for node in self.nodes.values():
            if node.origin and node.origin not in self.carried:
                self.leave_out("buses with nothing on them", node.origin)

    def _gives_power(self, node: Node, power_mw: float, origin: str, in_service: bool) -> bool:
        if not (in_service and node.in_service):
            self.leave_out("sources that are out of service", origin)
        elif self.slack_only:
            self.leave_out("static generators, negative loads and stores", origin)
        elif not 0 < power_mw < math.inf:
            self.leave_out("static generators and stores that give no active power", origin)
        else:
            return True
        return False

    def _add_source_row(self, name: str, node: Node, origin: str, **columns: Any) -> None:
        row = {"id": self._names["source"].take(name), "node": node.id, "imported_from": origin}
        self.sources.append(row | columns)
