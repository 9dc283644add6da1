"""Gives nodes to the rows that have a shape but name none."""

from collections import defaultdict

import numpy as np
import shapely

from gridrisk.base.arrays import Flags, Texts
from gridrisk.gis.positions import end_points, is_linear
from gridrisk.problems import Problem
from gridrisk.study.columns import SWITCH_TYPES
from gridrisk.study.shapes.drawing import Drawing
from gridrisk.study.shapes.junctions import Junctions
from gridrisk.study.shapes.splitting import split_lines
from gridrisk.study.table import Table, among, report, take


def connect_shapes(tables: dict[str, Table], drawing: Drawing, snap_m: float) -> list[Problem]:
    """Fill the empty nodes of the equipment, load points and sources from where their shapes meet."""
    loose = {
        name: _lacks_nodes(tables[name], drawing, name) for name in ("equipment", "load_points", "sources")
    }
    if not any(each.any() for each in loose.values()):
        return []
    equipment = tables["equipment"]
    contacts = [end_points(drawing.shapes[name][rows]).reshape(-1, 2) for name, rows in loose.items()]
    splittable = loose["equipment"] & is_linear(drawing.shapes["equipment"])
    splittable &= among(equipment["type"], ["line", "cable"]) & (
        equipment["from_node"] + equipment["to_node"] == ""
    )
    problems = split_lines(tables, drawing, splittable, np.concatenate(contacts), snap_m)

    wiring = _Wiring(tables, drawing, snap_m)
    problems += wiring.connect()
    equipment = tables["equipment"]
    stub = (
        wiring.loose
        & (equipment["from_node"] == equipment["to_node"])
        & among(equipment["type"], ["line", "cable"])
    )
    text = "starts and ends at the same place, and is left out"
    problems += report(equipment, stub, "closed-line", "geometry", text, "warning")
    tables["equipment"], drawing.shapes["equipment"] = (
        take(equipment, ~stub),
        drawing.shapes["equipment"][~stub],
    )
    return problems


def _lacks_nodes(table: Table, drawing: Drawing, name: str) -> Flags:
    lacks: Flags = ~shapely.is_missing(drawing.shapes[name])
    if name == "equipment":
        lacks &= (table["from_node"] == "") | ((table["to_node"] == "") & (table["type"] != "busbar"))
        lacks &= np.isnan(table["load_at_risk_mw"])
    else:
        lacks &= table["node"] == ""
    return lacks


class _Wiring:
    """Every loose end starts on the node of its place. Switches and transformers then add nodes there."""

    def __init__(self, tables: dict[str, Table], drawing: Drawing, snap_m: float) -> None:
        self.tables, self.plane, self.equipment = tables, drawing.plane, tables["equipment"]
        self.junctions = Junctions(self.equipment, drawing, snap_m)
        self.loose = _lacks_nodes(self.equipment, drawing, "equipment")
        self.typed: Texts = np.column_stack([self.equipment["from_node"], self.equipment["to_node"]]).ravel()
        """By end, the node that the register names."""
        self.at_place = self._place_nodes()
        self.is_open = self.equipment["normally_open"] == 1
        place = self.junctions.of_end
        self.node = np.where((self.typed == "") & np.repeat(self.loose, 2), self.at_place[place], self.typed)
        self.for_loads = self.at_place.copy()
        self.guessed = np.zeros(len(self.loose), dtype=bool)

    def connect(self) -> list[Problem]:
        """Wire each place that has devices, and write the nodes into the tables."""
        equipment, junctions = self.equipment, self.junctions
        place = junctions.of_end[::2]
        points = self.loose & ~junctions.linear
        switch = points & among(equipment["type"], SWITCH_TYPES)
        self.suits = junctions.rank_ends(place[switch & self.is_open], place[switch])
        self.has_source = set(junctions.of_source.tolist())
        devices: dict[int, tuple[list[int], list[int]]] = defaultdict(lambda: ([], []))
        for row in np.flatnonzero(switch | (points & (equipment["type"] == "transformer"))).tolist():
            devices[int(place[row])][int(switch[row])].append(row)
        for at, (transformers, switches) in devices.items():
            self._wire(at, transformers, sorted(switches, key=lambda row: bool(self.is_open[row])))

        self.node = np.where(self.typed != "", self.typed, self.node)
        equipment["from_node"], equipment["to_node"] = self.node[::2], self.node[1::2]
        for name, places, nodes in (
            ("load_points", junctions.of_load, self.for_loads),
            ("sources", junctions.of_source, self.at_place),
        ):
            table = self.tables[name]
            table["node"] = np.where((table["node"] == "") & (places >= 0), nodes[places], table["node"])

        def guess(row: int) -> str:
            ends = [end for end in junctions.ends_at[place[row]] if self.node[end] == self.node[2 * row + 1]]
            target = f"the line {equipment['id'][ends[0] // 2]}" if ends else "the transformer or load there"
            position = self.plane.describe(junctions.position_m[place[row]])
            return (
                f"stands where several lines meet, at {position}, "
                f"and is taken to switch {target}; if that is wrong, move it onto its line"
            )

        return report(equipment, self.guessed, "switch-at-junction", "geometry", guess, "warning")

    def _place_nodes(self) -> Texts:
        """A node that the register names at the place, that of a line first; else the place's coordinates."""
        junctions = self.junctions
        digits = 2 if self.plane.local else 7
        points = self.plane.from_metres(junctions.position_m).tolist()
        names = np.array([f"{x:.{digits}f} {y:.{digits}f}" for x, y in points], dtype=object)
        names = np.where(junctions.circuit != "", names + " of " + junctions.circuit, names)
        linear = np.repeat(junctions.linear, 2)
        from_end = np.arange(len(linear)) % 2 == 0
        for places, typed in (
            (junctions.of_load, self.tables["load_points"]["node"]),
            (junctions.of_source, self.tables["sources"]["node"]),
            (junctions.of_end[~linear & from_end], self.typed[~linear & from_end]),
            (junctions.of_end[linear], self.typed[linear]),
        ):
            named = (places >= 0) & (typed != "")
            names[places[named]] = typed[named]
        return names

    def _wire(self, place: int, transformers: list[int], switches: list[int]) -> None:
        """Closed switches come first in `switches`."""
        ends = self.junctions.ends_at[place]
        voltages = self.equipment["voltage_kv"][[end // 2 for end in ends]]
        lower = voltages < np.nanmax(voltages, initial=0)
        secondary = [end for end, low in zip(ends, lower, strict=True) if low and transformers]
        ends = [end for end in ends if end not in secondary]
        centre = tap = self.at_place[place]
        closed = [row for row in switches if not self.is_open[row]]
        if place in self.has_source:
            self._wire_source(place, transformers, switches, ends, secondary)
            return
        fuses = [row for row in closed if self.equipment["type"][row] == "fuse"]
        serving = switches if len(ends) < 2 else fuses[:1] if len(ends) == 2 and transformers else []
        self.guessed[serving] = len(ends) == 2
        for row in serving:
            tap = self._insert(row, tap)
        self._put_in_lines([row for row in switches if row not in serving], centre, ends, len(ends) - 1)
        for row in transformers:
            self.node[2 * row : 2 * row + 2] = tap, self._behind(row if not secondary else transformers[0])
        self.for_loads[place] = self._behind(transformers[0]) if transformers else tap
        self.node[secondary] = self.for_loads[place]

    def _wire_source(
        self, place: int, transformers: list[int], switches: list[int], ends: list[int], secondary: list[int]
    ) -> None:
        """Source, transformers, switches, lines. With fewer switches than lines, they are in series."""
        bus = self.at_place[place]
        if transformers:
            for row in transformers:
                self.node[2 * row : 2 * row + 2] = bus, self._behind(transformers[0])
            bus, ends = self._behind(transformers[0]), secondary or ends
        if len(switches) < len(ends):
            for row in switches:
                bus = self._insert(row, bus)
            switches = []
        self.node[ends] = self.for_loads[place] = bus
        self._put_in_lines(switches, bus, ends, len(ends))

    def _put_in_lines(self, switches: list[int], centre: str, ends: list[int], most: int) -> None:
        """Give each switch a line of its own, at `most` so many. Further ones share the last line.

        An open switch beside a closed one is its bypass. One between two feeders parts them.
        """
        free = sorted((end for end in ends if not self.typed[end]), key=lambda end: -self.suits[end])[:most]
        named = sorted({self.typed[end] for end in ends} - {"", centre})
        feeders = self.equipment["feeder"][[end // 2 for end in ends]].tolist()
        if len(switches) <= len(free):
            switches = switches[::-1]  # An open point has the first choice.
        moved: list[int] = []
        for number, row in enumerate(switches):
            if named:
                self.node[2 * row : 2 * row + 2] = centre, named.pop()
            elif self.is_open[row] and len(set(feeders)) == 2 and all(feeders) and free and not moved:
                moved = [end for end, feeder in zip(ends, feeders, strict=True) if feeder != feeders[0]]
                self.node[moved] = self._insert(row, centre)
                free = [end for end in free if end not in moved]
            elif free:
                moved = [free.pop(0)]
                self.node[moved] = self._insert(row, centre)
                self.guessed[row] = 1 < most < len(ends)
            elif moved and self.is_open[row]:
                self.node[2 * row : 2 * row + 2] = self.node[2 * switches[number - 1]], self.node[moved[0]]
            elif moved:
                self.node[moved] = self._insert(row, self.node[moved[0]])
            else:
                self.node[2 * row : 2 * row + 2] = ""  # Every line here names the same node.

    def _insert(self, row: int, node: str) -> str:
        """Hang a device on a node, and give the new node behind it."""
        self.node[2 * row : 2 * row + 2] = node, self._behind(row)
        return self._behind(row)

    def _behind(self, row: int) -> str:
        return str(self.typed[2 * row + 1] or f"behind {self.equipment['id'][row]}")
