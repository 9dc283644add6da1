"""A pandapower network, as `pandapower.to_json` writes it."""

import json
import math
from typing import Any

from gridrisk.problems import Problem, refuse_errors
from gridrisk.reading.text import quote
from gridrisk.study.importers.draft import BASE_MVA, Draft, Node, Row, rating_mva, reactance_pu
from gridrisk.study.importers.pandapower_tables import Element, read_tables

_ENDS = {
    "line": ("from_bus", "to_bus"),
    "trafo": ("hv_bus", "lv_bus"),
    "trafo3w": ("hv_bus", "mv_bus", "lv_bus"),
    "impedance": ("from_bus", "to_bus"),
    "tcsc": ("from_bus", "to_bus"),
    "dcline": ("from_bus", "to_bus"),
}
_SWITCHED_TABLES = {"l": "line", "t": "trafo", "t3": "trafo3w"}
_LOAD_COLUMNS = {
    "load": ("p_mw",),
    "asymmetric_load": ("p_a_mw", "p_b_mw", "p_c_mw"),
    "ward": ("ps_mw", "pz_mw"),
    "xward": ("ps_mw", "pz_mw"),
    "motor": ("pn_mech_mw",),
}
_READ = {"bus", "bus_geodata", "switch", "ext_grid", "gen", *_ENDS, *_LOAD_COLUMNS}
_MEANINGS = {
    "sgen": "static generators (sgen), which cannot supply an island; flows do not include them",
    "shunt": "shunts",
    "line_geodata": "routes of lines",
}
_UNRATED_TRANSFORMER_MVA = 99.999  # What pandapower's MATPOWER converter writes for "no limit".
_CABLE_NF_PER_KM = 50  # Overhead lines have about 10, cables 100 or more.
_MOST_IN_PARALLEL = 100

Switches = dict[tuple[str, str], list[Element]]


def read_pandapower(data: bytes, file: str, slack_only: bool) -> Draft:
    """Buses, branches, switches, loads and sources. Every other table is listed as left out."""
    problems: list[Problem] = []
    tables = read_tables(data, file, problems)
    draft = Draft("pandapower JSON", slack_only)
    _add_buses(draft, tables)
    switches = _add_bus_switches(draft, tables)
    lines = tables.get("line", [])
    has_lengths = len(lines) < 2 or any(line.number("length_km") != 1 for line in lines)
    if not has_lengths:
        draft.leave_out("line lengths, which are all the placeholder 1 km")
    for table in _ENDS:
        for branch in tables.get(table, []):
            _add_branch(draft, branch, switches.pop((table, branch.index), []), has_lengths)
    for stray in (switch for group in switches.values() for switch in group):
        stray.refuse("element", f"there is no {quote(stray.text('et'))} element {stray.text('element')}")
    _add_injections(draft, tables)
    for table, elements in tables.items():
        if table not in _READ and not table.startswith(("res_", "_")):
            draft.leave_out(_MEANINGS.get(table, f"the table {table}"), *(item.origin for item in elements))
    if any(line.text("geo") for line in lines):
        draft.leave_out(_MEANINGS["line_geodata"])
    refuse_errors(dict.fromkeys(problems))
    return draft


def _add_buses(draft: Draft, tables: dict[str, list[Element]]) -> None:
    places = {place.index: (place.number("x"), place.number("y")) for place in tables.get("bus_geodata", [])}
    for bus in tables.get("bus", []):
        draft.add_node(
            bus.index,
            bus.name,
            voltage_kv=bus.number("vn_kv"),
            in_service=bus.flag("in_service", True),
            station=bus.text("substation"),
            label=bus.text("name"),
            position=_point(bus.cells.get("geo")) or places.get(bus.index),
        )


def _point(geojson: Any) -> tuple[float, float] | None:
    try:
        place = (json.loads(geojson) if isinstance(geojson, str) else geojson)["coordinates"]
        x, y, *_ = place[0] if isinstance(place[0], list) else place
        return float(x), float(y)
    except (ValueError, TypeError, LookupError, OverflowError, RecursionError):
        return None


def _node(draft: Draft, element: Element, column: str) -> Node:
    bus = element.text(column)
    if bus not in draft.nodes:
        element.refuse(column, f"there is no bus {quote(bus)}")
        return Node(bus)
    return draft.nodes[bus]


def _add_bus_switches(draft: Draft, tables: dict[str, list[Element]]) -> Switches:
    """Add the switches between buses, and busbars where there is switchgear; return the other switches."""
    at_branches: Switches = {}
    switchgear = set()
    for switch in tables.get("switch", []):
        if switch.text("et") == "b":
            ends = [_node(draft, switch, "bus"), _node(draft, switch, "element")]
            _add_switch(draft, switch, switch.name, ends, True)
            switchgear |= {switch.text("bus"), switch.text("element")}
        else:
            key = _SWITCHED_TABLES.get(switch.text("et"), ""), switch.text("element")
            at_branches.setdefault(key, []).append(switch)
            switchgear |= {switch.text("bus")} if _switch_type(switch) == "breaker" else set()
    for bus in tables.get("bus", []):
        if bus.text("type") == "b" and bus.index in switchgear:
            draft.add_equipment(bus.name, "busbar", [draft.nodes[bus.index]], bus.origin)
    return at_branches


def _switch_type(switch: Element) -> str:
    return {"CB": "breaker", "FUSE": "fuse"}.get(switch.text("type").upper(), "disconnector")


def _add_switch(draft: Draft, switch: Element, name: str, ends: list[Node], in_service: bool) -> None:
    if _switch_type(switch) == "disconnector" and switch.text("type") not in ("DS", "LS", "LBS"):
        draft.assume("switches of no known type are disconnectors", switch.origin)
    state = {"name": switch.text("name"), "normally_open": not switch.flag("closed", True)}
    draft.add_equipment(name, _switch_type(switch), ends, switch.origin, in_service=in_service, **state)


def _add_branch(draft: Draft, branch: Element, switches: list[Element], has_lengths: bool) -> None:
    """Add each of a branch's parallel circuits, with its own copy of the switches at the ends."""
    columns = _ENDS[branch.table]
    buses = [_node(draft, branch, column) for column in columns]
    circuits = branch.number("parallel", 1)
    if not (1 <= circuits <= _MOST_IN_PARALLEL and circuits == int(circuits)):
        branch.refuse("parallel", f"must be a whole number from 1 to {_MOST_IN_PARALLEL}")
        return
    for switch in switches:
        if switch.text("bus") not in map(branch.text, columns):
            switch.refuse("bus", f"{quote(switch.text('bus'))} is not an end of {branch.origin}")
    in_service = branch.flag("in_service", True) and sum(bus.in_service for bus in buses) >= 2
    kind, values = _describe(draft, branch, buses, has_lengths)
    for circuit in range(1, int(circuits) + 1):
        suffix = f"/{circuit}" if circuits > 1 else ""
        name, ends = branch.name + suffix, []
        for column, bus in zip(columns, buses, strict=True):
            end = bus
            for switch in switches:
                if switch.text("bus") == branch.text(column):
                    before, end = end, draft.add_terminal(name, bus)
                    _add_switch(draft, switch, switch.name + suffix, [before, end], in_service)
            # Two windings of three still work when the third one's bus is dead.
            ends.append(draft.add_terminal(name, bus) if in_service and not end.in_service else end)
        draft.add_equipment(
            name, kind, ends, branch.origin, name=branch.text("name"), in_service=in_service, **values
        )


def _describe(draft: Draft, branch: Element, buses: list[Node], has_lengths: bool) -> tuple[str, Row]:
    """The type of one circuit of a branch, and its length, rating and reactance."""
    voltage_kv = buses[0].voltage_kv
    if branch.table == "line":
        length_km = branch.number("length_km")
        return _line_type(draft, branch, has_lengths), {
            "length_km": length_km if has_lengths else math.nan,
            "rating_mva": rating_mva(branch.number("max_i_ka") * branch.number("df", 1), voltage_kv),
            "reactance_pu": reactance_pu(branch.number("x_ohm_per_km") * length_km, voltage_kv),
        }
    if branch.table == "impedance":
        draft.assume("impedances are overhead lines without a rating", branch.origin)
        size_mva = branch.number("sn_mva") or math.nan
        return "line", {"reactance_pu": branch.number("xft_pu") * BASE_MVA / size_mva}
    if branch.table == "tcsc":
        return "other", {"reactance_pu": math.nan}
    if branch.table == "dcline":
        draft.assume("DC links are cables with a rating and no reactance", branch.origin)
        return "cable", {"rating_mva": branch.number("max_p_mw", abs(branch.number("p_mw")))}
    if branch.number("tap_pos", 0) != branch.number("tap_neutral", branch.number("tap_pos", 0)):
        draft.leave_out("tap positions", branch.origin)
    if branch.number("shift_degree", 0) % 30:
        draft.leave_out("phase shifts", branch.origin)
    if branch.table == "trafo3w":
        draft.leave_out("separate ratings and reactances of a transformer's three windings", branch.origin)
        size_mva = min(branch.number("sn_hv_mva"), branch.number("sn_mv_mva"))
        reactance = _winding_reactance_pu(branch, "_hv", size_mva, branch.number("vn_hv_kv"), voltage_kv)
        return "transformer", {"rating_mva": branch.number("sn_hv_mva"), "reactance_pu": reactance}
    size_mva = branch.number("sn_mva")
    reactance = _winding_reactance_pu(branch, "", size_mva, branch.number("vn_lv_kv"), buses[1].voltage_kv)
    rating = math.nan if size_mva == _UNRATED_TRANSFORMER_MVA else size_mva * branch.number("df", 1)
    return "transformer", {"rating_mva": rating, "reactance_pu": reactance}


def _winding_reactance_pu(
    branch: Element, pair: str, size_mva: float, rated_kv: float, bus_kv: float
) -> float:
    total, resistive = branch.number(f"vk{pair}_percent"), branch.number(f"vkr{pair}_percent", 0)
    percent = math.copysign(math.sqrt(max(0.0, total * total - resistive * resistive)), total)
    return reactance_pu(percent / 100 * rated_kv * rated_kv / (size_mva or math.nan), bus_kv)


def _line_type(draft: Draft, line: Element, has_lengths: bool) -> str:
    if line.text("type") in ("cs", "ol"):
        return "cable" if line.text("type") == "cs" else "line"
    if has_lengths and line.number("c_nf_per_km") > _CABLE_NF_PER_KM:
        draft.assume(f"lines of no type with over {_CABLE_NF_PER_KM} nF/km are cables", line.origin)
        return "cable"
    draft.assume("lines of no type are overhead", line.origin)
    return "line"


def _add_injections(draft: Draft, tables: dict[str, list[Element]]) -> None:
    for table, columns in _LOAD_COLUMNS.items():
        for load in tables.get(table, []):
            power_mw = sum(map(load.number, columns)) * load.number("scaling", 1)
            if table == "motor":
                power_mw *= load.number("loading_percent", 100) / (
                    load.number("efficiency_percent", 0) or 100
                )
            draft.add_load(
                load.name, _node(draft, load, "bus"), power_mw, load.origin, load.flag("in_service", True)
            )
    for source in tables.get("ext_grid", []) + tables.get("gen", []):
        slack = source.table == "ext_grid" or source.flag("slack", False)
        dispatch_mw = source.number("p_mw") * source.number("scaling", 1)
        capacity_mw = source.number(
            "max_p_mw", source.number("sn_mva") if source.table == "gen" else math.nan
        )
        if math.isnan(capacity_mw) and not slack:
            capacity_mw = dispatch_mw
            draft.assume("a generator with no stated limit can give no more than its dispatch", source.origin)
        draft.add_source(
            source.name,
            _node(draft, source, "bus"),
            source.origin,
            in_service=source.flag("in_service", True),
            slack=slack,
            capacity_mw=capacity_mw,
            dispatch_mw=dispatch_mw,
        )
