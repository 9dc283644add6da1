"""The buses, switchgear, loads and sources of a pandapower network."""

import json
import math
from typing import Any

from gridrisk.problems import Problem, refuse_errors
from gridrisk.reading.text import quote
from gridrisk.study.importers.draft import Draft, Node
from gridrisk.study.importers.pandapower.branches import describe_branch
from gridrisk.study.importers.pandapower.profiles import add_profiles
from gridrisk.study.importers.pandapower.tables import read_tables
from gridrisk.study.importers.records import Record, Tables

_ENDS = {
    "line": ("from_bus", "to_bus"),
    "trafo": ("hv_bus", "lv_bus"),
    "trafo3w": ("hv_bus", "mv_bus", "lv_bus"),
    "impedance": ("from_bus", "to_bus"),
    "tcsc": ("from_bus", "to_bus"),
    "dcline": ("from_bus", "to_bus"),
}
_SWITCHED_TABLES = {"l": "line", "t": "trafo", "t3": "trafo3w"}
_PHASES_MW, _PHASES_MVAR = ("p_a_mw", "p_b_mw", "p_c_mw"), ("q_a_mvar", "q_b_mvar", "q_c_mvar")
_LOAD_COLUMNS = {
    "load": (("p_mw",), ("q_mvar",)),
    "asymmetric_load": (_PHASES_MW, _PHASES_MVAR),
    "ward": (("ps_mw", "pz_mw"), ("qs_mvar", "qz_mvar")),
    "xward": (("ps_mw", "pz_mw"), ("qs_mvar", "qz_mvar")),
}
_STATIC_GENERATOR_COLUMNS = {"sgen": ("p_mw",), "asymmetric_sgen": _PHASES_MW}
_DC_GRID = ("vsc", "b2b_vsc", "bi_vsc", "vsc_stacked", "vsc_bipolar", "line_dc")
_MOST_IN_PARALLEL = 100

Switches = dict[tuple[str, str], list[Record]]


def read_pandapower(data: bytes, file: str, slack_only: bool) -> Draft:
    """Buses, branches, switches, loads, sources and profiles. Every other table is listed as left out."""
    problems: list[Problem] = []
    tables, series, frequency_hz = read_tables(data, file, problems)
    draft = Draft(format="pandapower JSON", slack_only=slack_only)
    for table, records in tables.items():
        if not table.startswith(("res_", "_")) and table != "bus_geodata":
            draft.expect(table, (record.origin for record in records))
        if table in _DC_GRID:
            draft.lose_route("DC grids and their converters", *(record.origin for record in records))
    _add_buses(draft, tables)
    switches = _add_bus_switches(draft, tables)
    lines = tables.get("line", [])
    has_lengths = len(lines) < 2 or any(line.number("length_km") != 1 for line in lines)
    if not has_lengths:
        draft.leave_out("line lengths, which are all the placeholder 1 km")
    if any(line.text("geo") for line in lines):
        draft.leave_out("routes of lines")
    for table in _ENDS:
        for branch in tables.get(table, []):
            _add_branch(draft, branch, switches.pop((table, branch.index), []), has_lengths, frequency_hz)
    for stray in (switch for group in switches.values() for switch in group):
        stray.refuse("element", f"there is no {quote(stray.text('et'))} element {stray.text('element')}")
    _add_loads(draft, tables)
    _add_sources(draft, tables)
    _add_local_supply(draft, tables)
    refuse_errors(dict.fromkeys(problems))
    add_profiles(draft, series, file)
    return draft


def _add_buses(draft: Draft, tables: Tables) -> None:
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
            origin=bus.origin,
        )
    named = {node.station for node in draft.nodes.values()}
    draft.carried |= {row.origin for row in tables.get("substation", []) if row.text("name") in named}


def _point(geojson: Any) -> tuple[float, float] | None:
    try:
        place = (json.loads(geojson) if isinstance(geojson, str) else geojson)["coordinates"]
        x, y, *_ = place[0] if isinstance(place[0], list) else place
        return float(x), float(y)
    except (ValueError, TypeError, LookupError, OverflowError, RecursionError):
        return None


def _node(draft: Draft, record: Record, column: str) -> Node:
    bus = record.text(column)
    if bus not in draft.nodes:
        record.refuse(column, f"there is no bus {quote(bus)}")
        return Node(bus)
    return draft.nodes[bus]


def _add_bus_switches(draft: Draft, tables: Tables) -> Switches:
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


def _switch_type(switch: Record) -> str:
    return {"CB": "breaker", "FUSE": "fuse"}.get(switch.text("type").upper(), "disconnector")


def _add_switch(draft: Draft, switch: Record, name: str, ends: list[Node], in_service: bool) -> None:
    if _switch_type(switch) == "disconnector" and switch.text("type") not in ("DS", "LS", "LBS"):
        draft.assume("switches of no known type are disconnectors", switch.origin)
    state = {"name": switch.text("name"), "normally_open": not switch.flag("closed", True)}
    draft.add_equipment(name, _switch_type(switch), ends, switch.origin, in_service=in_service, **state)


def _add_branch(
    draft: Draft, branch: Record, switches: list[Record], has_lengths: bool, frequency_hz: float
) -> None:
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
    kind, values = describe_branch(draft, branch, buses, has_lengths, frequency_hz)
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


def _total(record: Record, columns: tuple[str, ...]) -> float:
    return sum(map(record.number, columns)) * record.number("scaling", 1)


def _add_loads(draft: Draft, tables: Tables) -> None:
    def add(load: Record, power_mw: float, power_mvar: float) -> None:
        node, in_service = _node(draft, load, "bus"), load.flag("in_service", True)
        columns = {"peak_mvar": power_mvar, "profile": load.text("profile")}
        draft.add_load(load.name, node, power_mw, load.origin, in_service, **columns)

    for table, (active, reactive) in _LOAD_COLUMNS.items():
        for load in tables.get(table, []):
            add(load, _total(load, active), _total(load, reactive))
    for motor in tables.get("motor", []):
        share = motor.number("loading_percent", 100) / (motor.number("efficiency_percent", 0) or 100)
        power_mw, cos_phi = share * _total(motor, ("pn_mech_mw",)), motor.number("cos_phi")
        add(motor, power_mw, power_mw * math.tan(math.acos(cos_phi)) if 0 < cos_phi <= 1 else math.nan)
    for shunt in tables.get("shunt", []):
        node = _node(draft, shunt, "bus")
        to_nominal = node.voltage_kv / (shunt.number("vn_kv", 0) or node.voltage_kv or math.nan)
        mvar = -shunt.number("q_mvar") * shunt.number("step", 1) * to_nominal * to_nominal
        draft.add_shunt(shunt.name, node, mvar, shunt.origin, shunt.flag("in_service", True))
        if shunt.number("p_mw", 0):
            draft.leave_out("the active power of shunts", shunt.origin)


def _add_sources(draft: Draft, tables: Tables) -> None:
    for source in tables.get("ext_grid", []) + tables.get("gen", []):
        size_mva = source.number("sn_mva") if source.table == "gen" else math.nan
        draft.add_source(
            source.name,
            _node(draft, source, "bus"),
            source.origin,
            in_service=source.flag("in_service", True),
            slack=source.table == "ext_grid" or source.flag("slack", False),
            capacity_mw=source.number("max_p_mw", size_mva),
            dispatch_mw=_total(source, ("p_mw",)),
            voltage_pu=source.number("vm_pu"),
            profile=source.text("profile") if source.table == "gen" else "",
        )


def _add_local_supply(draft: Draft, tables: Tables) -> None:
    for table, columns in _STATIC_GENERATOR_COLUMNS.items():
        for unit in tables.get(table, []):
            node, in_service = _node(draft, unit, "bus"), unit.flag("in_service", True)
            draft.add_static_generator(
                unit.name, node, _total(unit, columns), unit.origin, in_service, profile=unit.text("profile")
            )
    for store in tables.get("storage", []):
        # pandapower counts charging as positive, so the most that a store can give is its least power.
        stated_mw = -store.number("min_p_mw"), store.number("sn_mva"), abs(store.number("p_mw"))
        power_mw = next((mw for mw in stated_mw if 0 < mw < math.inf), 0.0)
        energy_mwh = store.number("max_e_mwh") - store.number("min_e_mwh", 0)
        node, in_service = _node(draft, store, "bus"), store.flag("in_service", True)
        draft.add_store(store.name, node, power_mw, energy_mwh, store.origin, in_service)
