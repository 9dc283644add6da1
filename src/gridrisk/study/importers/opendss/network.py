"""An OpenDSS circuit as a study."""

import math
from collections import defaultdict
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any

import networkx as nx

from gridrisk.study.importers.draft import Draft, Node, Row
from gridrisk.study.importers.opendss import switchgear
from gridrisk.study.importers.opendss.branches import Branch, gather_branches
from gridrisk.study.importers.opendss.elements import TRANSFORMERS, Element, nominal_voltages
from gridrisk.study.importers.opendss.engine import compile_model
from gridrisk.study.importers.opendss.feeder_heads import assume_feeder_breakers

_BRANCHES = ("line", *TRANSFORMERS, "reactor", "capacitor")
_INJECTIONS = ("vsource", "load", "indmach012", "generator", "pvsystem", "storage")
_UNREAD_BRANCHES = ("upfc", "vsconverter", "gicline", "gictransformer", "isource")
_FIRST_HOUR = datetime(2025, 1, 1)  # A load shape has hours but no dates, so any year of 365 days will do.

Elements = defaultdict[str, list[Element]]


def read_opendss(master: Path, slack_only: bool, length_unit: str | None) -> Draft:
    """Ids are the engine's names, such as `line.l1`. A bank takes the name of its first unit."""
    model = compile_model(master)
    draft = Draft(format="OpenDSS", slack_only=slack_only, has_breakers=False)
    elements: Elements = defaultdict(list)
    for element in map(Element, model["elements"]):
        elements[element.kind].append(element)
        draft.expect(element.kind, [element.name])
        if element.kind in _UNREAD_BRANCHES:
            draft.lose_route(f"elements of the class {element.kind}", element.name)
    series = [element for kind in _BRANCHES for element in elements[kind] if len(element.ends) > 1]
    infeeds = [source for source in elements["vsource"] if source.enabled]
    voltage_kv = nominal_voltages(infeeds, series)
    branches = gather_branches(draft, series, voltage_kv, length_unit)
    _add_buses(draft, elements, voltage_kv, model["positions"])
    controls = [control for kind in (*switchgear.DEVICES, "swtcontrol") for control in elements[kind]]
    switchgear.attach_devices(draft, branches, controls)
    switchgear.open_dummy_switches(draft, branches, set(voltage_kv))
    assume_feeder_breakers(draft, branches, elements, voltage_kv)
    switchgear.note_doubts(draft, branches, voltage_kv)
    _regulate(draft, branches, elements["regcontrol"])
    _add_branches(draft, branches, infeeds)
    _add_profiles(draft, model)
    _add_loads(draft, elements)
    _add_sources(draft, elements)
    for control in elements["capcontrol"]:
        draft.leave_out("capacitor controls; each capacitor stays as the model sets it", control.name)
    if model["skipped"]:
        draft.leave_out("commands and properties that were skipped", *model["skipped"])
    if model["load_multiplier"] != 1:
        draft.leave_out(f"the factor of {model['load_multiplier']:g} on all loads (LoadMult)")
    draft.assume(
        "phases are balanced: a fault interrupts all of them, and flows and voltages are their means"
    )
    return draft


def _add_buses(
    draft: Draft, elements: Elements, voltage_kv: dict[str, float], positions: dict[str, Any]
) -> None:
    stations = {
        bus: unit.values["subname"] or unit.name.partition(".")[2]
        for kind in TRANSFORMERS
        for unit in elements[kind]
        if unit.text("sub") == "yes"
        for bus in unit.ends
    }
    for bus in dict.fromkeys(
        bus for kind in _INJECTIONS + _BRANCHES for each in elements[kind] for bus in each.ends
    ):
        position = tuple(positions[bus]) if bus in positions else None
        fields = {"voltage_kv": voltage_kv.get(bus, math.nan), "station": stations.get(bus, "")}
        draft.add_node(bus, bus, position=position, **fields)


def _regulate(draft: Draft, branches: list[Branch], controls: list[Element]) -> None:
    """A control sees its winding's voltage through a potential transformer."""
    owners = {
        unit.name.partition(".")[2]: (branch, unit)
        for branch in branches
        for unit in branch.units
        if unit.kind in TRANSFORMERS
    }
    for control in controls:
        branch, unit = owners.get(control.text("transformer"), (None, None))
        if branch and unit and control.enabled and control.number("winding") == 2:
            is_wye = unit.phases > 1 and "delta" not in unit.text("conns").split(",")[1]
            winding_kv = unit.numbers("kvs")[1] / (math.sqrt(3) if is_wye else 1)
            set_kv = control.number("vreg") * control.number("ptratio") / 1000
            branch.columns["regulated_voltage_pu"] = round(set_kv / winding_kv, 4)
            draft.carried.add(control.name)
            draft.assume("regulators hold their set voltage, without line-drop compensation", control.name)


def _add_branches(draft: Draft, branches: list[Branch], infeeds: list[Element]) -> None:
    closed = switchgear.closed_graph(branches)
    closed.add_nodes_from(source.buses[0] for source in infeeds)
    fed = {bus for source in infeeds for bus in nx.node_connected_component(closed, source.buses[0])}
    for branch in branches:
        draft.carried.update(unit.name for unit in branch.units)
        if len(branch.ends) > 3:
            draft.lose_route("the windings of a transformer after the third", branch.name)
        ends = [draft.nodes[bus] for bus in branch.ends[:3]]
        if branch.kind == "disconnector":
            device = next(iter(branch.devices.values()), None)
            kind, columns = _device(device) if device else (branch.kind, {})
            draft.add_equipment(
                branch.name,
                kind,
                ends,
                branch.name,
                normally_open=not branch.is_closed,
                **branch.columns,
                **columns,
            )
            continue
        is_tie = not branch.enabled and branch.kind != "transformer" and fed.issuperset(branch.ends)
        if is_tie:
            draft.assume("disabled lines between two fed buses are open points", branch.name)
        state = {"in_service": branch.enabled or is_tie, "normally_open": is_tie}
        ends = [
            _add_end(draft, branch, bus, end, state["in_service"])
            for bus, end in zip(branch.ends, ends, strict=False)
        ]
        draft.add_equipment(branch.name, branch.kind, ends, branch.name, **state, **branch.columns)


def _add_end(draft: Draft, branch: Branch, bus: str, node: Node, in_service: bool) -> Node:
    """Add the switch at one end of a branch, if it has one, and return the node behind it."""
    is_open = bus in branch.open_ends
    if device := branch.devices.get(bus):
        end, (kind, columns) = draft.add_terminal(branch.name, node), _device(device)
        state = {
            "in_service": in_service,
            "normally_open": is_open,
            "feeder": branch.columns.get("feeder", ""),
        }
        draft.add_equipment(device.name, kind, [node, end], device.name, **state, **columns)
        return end
    return (
        draft.add_open_end(branch.name, node, branch.name, "disconnector") if is_open and in_service else node
    )


def _device(device: Element) -> tuple[str, Row]:
    if device.kind == "fuse":
        return "fuse", {"name": device.name}
    return "breaker", {
        "name": device.name,
        "recloses": device.kind == "recloser" or device.number("shots") > 1,
    }


def _add_profiles(draft: Draft, model: dict[str, Any]) -> None:
    draft.profiles = model["profiles"]
    hours = len(next(iter(draft.profiles.values()), ()))
    draft.profile_times = [f"{_FIRST_HOUR + timedelta(hours=hour):%Y-%m-%d %H:%M}" for hour in range(hours)]
    if draft.profiles:
        draft.assume("load shapes start on 1 January and repeat to fill a year", *draft.profiles)


def _profile(draft: Draft, element: Element) -> str:
    name = "" if element.text("status") == "fixed" else element.text("yearly") or element.text("daily")
    if name and name not in draft.profiles:
        draft.leave_out("load shapes that have uneven steps, last less than a day, or are too many", name)
        return ""
    return name


def _add_loads(draft: Draft, elements: Elements) -> None:
    for load in elements["load"] + elements["indmach012"]:
        columns = {"peak_mvar": load.number("kvar") / 1000, "customers": load.number("numcust")}
        node, power_mw = draft.nodes[load.buses[0]], load.number("kw") / 1000
        draft.add_load(
            load.name, node, power_mw, load.name, load.enabled, profile=_profile(draft, load), **columns
        )
    for shunt in (each for each in elements["capacitor"] + elements["reactor"] if len(each.ends) == 1):
        steps = zip(shunt.numbers("kvar"), shunt.numbers("states") or [-1], strict=False)  # A reactor takes.
        mvar = sum(kvar * state for kvar, state in steps) / 1000
        draft.add_shunt(shunt.name, draft.nodes[shunt.buses[0]], mvar, shunt.name, shunt.enabled)


def _add_sources(draft: Draft, elements: Elements) -> None:
    """The engine's generators inject a set power, and cannot hold an island."""
    for source in elements["vsource"]:
        draft.add_source(
            source.name,
            draft.nodes[source.buses[0]],
            source.name,
            in_service=source.enabled,
            slack=True,
            capacity_mw=math.nan,
            voltage_pu=source.number("pu"),
        )
    for unit in elements["generator"] + elements["pvsystem"]:
        panel_kw = min(unit.number("pmpp") * unit.number("irradiance"), unit.number("kva"))
        power_mw = (panel_kw if unit.kind == "pvsystem" else unit.number("kw")) / 1000
        node = draft.nodes[unit.buses[0]]
        draft.add_static_generator(
            unit.name, node, power_mw, unit.name, unit.enabled, profile=_profile(draft, unit)
        )
    for store in elements["storage"]:
        energy_mwh = store.number("kwhrated") * (1 - store.number("%reserve") / 100) / 1000
        node = draft.nodes[store.buses[0]]
        draft.add_store(
            store.name, node, store.number("kwrated") / 1000, energy_mwh, store.name, store.enabled
        )
