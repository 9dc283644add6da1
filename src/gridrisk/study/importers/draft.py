"""A study in the making: what every importer fills in, whatever its format."""

import math
import re
from collections import Counter
from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import Any

Row = dict[str, Any]

BASE_MVA = 100.0
"""The base of `reactance_pu`."""
UNLIMITED_MVA = 9_900.0
"""Ratings from here up are the power-flow tools' way of saying that there is no limit."""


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


class Names:
    """Hands out ids that stay distinct after a table reader has trimmed them, and are no formulas."""

    def __init__(self) -> None:
        self._taken: set[str] = set()
        self._asked: Counter[str] = Counter()

    def take(self, wanted: str) -> str:
        base = name = inert(wanted) or "unnamed"
        while (key := re.sub(r"\.0*$", "", name.casefold())) in self._taken:
            self._asked[base] += 1
            name = f"{base} ({self._asked[base] + 1})"
        self._taken.add(key)
        return name


def inert(text: str) -> str:
    """The text on one line, and with `_` in front if a spreadsheet would take it for a formula."""
    line = " ".join("".join(sign if sign.isprintable() else " " for sign in text).split())
    return f"_{line}" if line.startswith(("=", "+", "-", "@")) else line


@dataclass
class Draft:
    """The rows of a study, and an account of what did not fit into them."""

    format: str
    slack_only: bool = False
    nodes: dict[Hashable, Node] = field(default_factory=dict)
    equipment: list[Row] = field(default_factory=list)
    load_points: list[Row] = field(default_factory=list)
    sources: list[Row] = field(default_factory=list)
    left_out: dict[str, list[str]] = field(default_factory=dict)
    """For each kind of thing that was not carried over, the elements concerned (none if it is general)."""
    assumed: dict[str, list[str]] = field(default_factory=dict)
    """The same, for what the file does not say and had to be assumed."""
    _names: dict[str, Names] = field(default_factory=dict)

    def leave_out(self, what: str, *origins: str) -> None:
        self.left_out.setdefault(what, []).extend(origins)

    def assume(self, what: str, *origins: str) -> None:
        self.assumed.setdefault(what, []).extend(origins)

    def add_node(self, key: Hashable, name: str, **fields: Any) -> Node:
        self.nodes[key] = Node(self._unique("node", name), **fields)
        return self.nodes[key]

    def add_terminal(self, name: str, at: Node) -> Node:
        """A further node in the same place: between a branch and the switch at its end."""
        fields = {"voltage_kv": at.voltage_kv, "station": at.station}
        return self.add_node(("terminal", len(self.nodes)), f"{name} at {at.id}", **fields)

    def add_equipment(self, name: str, kind: str, ends: list[Node], origin: str, /, **columns: Any) -> Row:
        """Add an asset. One that touches a dead node, or joins a node to itself, is out of service."""
        row: Row = {"id": self._unique("equipment", name), "type": kind, "imported_from": origin}
        row |= dict(zip(("from_node", "to_node", "third_node"), (end.id for end in ends), strict=False))
        row["voltage_kv"] = max((end.voltage_kv for end in ends if end.voltage_kv > 0), default=math.nan)
        row |= columns
        row["in_service"] = row.get("in_service", True) and all(end.in_service for end in ends)
        if len({end.id for end in ends}) < len(ends):
            self.leave_out("branches with two ends on one node", origin)
            return row
        if not 0 < row.get("rating_mva", 1) < UNLIMITED_MVA:
            row["rating_mva"] = math.nan
            self.assume("no limit where the rating is missing or a placeholder", origin)
        if not 0 < row.get("reactance_pu", 1) < math.inf:
            row["reactance_pu"] = math.nan
            self.leave_out("reactances that are missing, zero or negative", origin)
        self.equipment.append(row)
        return row

    def add_load(self, name: str, node: Node, load_mw: float, origin: str, in_service: bool = True) -> None:
        if not (in_service and node.in_service):
            self.leave_out("loads that are out of service", origin)
        elif not 0 <= load_mw < math.inf:
            self.leave_out("loads that are negative (generation) or have no power", origin)
        else:
            row = {"id": self._unique("load", name), "node": node.id, "load_mw": load_mw}
            self.load_points.append(row | {"imported_from": origin})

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
    ) -> None:
        """Add an infeed or a generator. A slack takes whatever load the others leave."""
        if not (in_service and node.in_service):
            self.leave_out("sources that are out of service", origin)
        elif self.slack_only and not slack:
            self.leave_out("generators other than the slack", origin)
        elif not slack and capacity_mw <= 0:
            self.leave_out("generators that give no active power", origin)
        else:
            if dispatch_mw < 0 and not slack:
                self.leave_out("negative dispatch, set to 0", origin)
            capacity_mw = capacity_mw if 0 < capacity_mw < math.inf else math.nan
            row: Row = {"id": self._unique("source", name), "node": node.id, "capacity_mw": capacity_mw}
            if not slack and not math.isnan(dispatch_mw):
                row["dispatch_mw"] = min(max(dispatch_mw, 0.0), capacity_mw)  # NaN capacity: no limit
            self.sources.append(row | {"imported_from": origin})

    def _unique(self, table: str, name: str) -> str:
        return self._names.setdefault(table, Names()).take(name)


def reactance_pu(reactance_ohm: float, voltage_kv: float) -> float:
    """A reactance on the base of 100 MVA and the nominal voltage."""
    return reactance_ohm * BASE_MVA / (voltage_kv * voltage_kv) if voltage_kv > 1e-6 else math.nan


def rating_mva(current_ka: float, voltage_kv: float) -> float:
    """The three-phase power of a current at the nominal voltage."""
    return math.sqrt(3) * current_ka * voltage_kv
