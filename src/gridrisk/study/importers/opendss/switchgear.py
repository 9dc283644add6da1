"""The protection and the open points of a circuit."""

import math

import networkx as nx

from gridrisk.study.importers.draft import ROUTES, Draft
from gridrisk.study.importers.opendss.branches import Branch
from gridrisk.study.importers.opendss.elements import Element

DEVICES = ("fuse", "recloser", "relay")

_LOW_VOLTAGE_KV = 1


def attach_devices(draft: Draft, branches: list[Branch], controls: list[Element]) -> None:
    """Put each fuse, recloser and relay at the end that it switches, and open what a control holds open."""
    owners = {unit.name: (branch, unit) for branch in branches for unit in branch.units}
    for control in controls:
        if not control.enabled or control.text("switchedobj") not in owners:
            draft.leave_out("protection and switch controls that are disabled or on no branch", control.name)
            continue
        branch, unit = owners[control.text("switchedobj")]
        bus = unit.buses[int(control.number("switchedterm")) - 1]
        if control.kind in DEVICES:
            branch.devices.setdefault(bus, control)
        if any("open" in state and "close" not in state for state in map(control.text, ("normal", "action"))):
            branch.open_ends.add(bus)
        draft.carried.add(control.name)


def open_dummy_switches(draft: Draft, branches: list[Branch], buses: set[str]) -> None:
    """The IEEE test feeders draw an open switch to bus 300 as a closed one to a bus `300_open`."""
    for branch in branches:
        for position, bus in enumerate(branch.ends):
            real = bus.removesuffix("_open")
            if (
                real != bus
                and real in buses
                and real not in branch.ends
                and branch.kind in ("disconnector", *ROUTES)
            ):
                branch.ends[position] = real
                branch.open_ends.add(real)
                draft.assume("a branch to a bus X_open is an open point to the bus X", branch.name)


def closed_graph(branches: list[Branch]) -> "nx.Graph[str]":
    graph: nx.Graph[str] = nx.Graph()
    for branch in branches:
        if branch.is_closed:
            nx.add_path(graph, branch.ends)
    return graph


def note_doubts(draft: Draft, branches: list[Branch], voltage_kv: dict[str, float]) -> None:
    """Name what a power-flow model often leaves out, and what a balanced study cannot tell apart."""
    bridges = {frozenset(ends) for ends in nx.bridges(closed_graph(branches))}
    for branch in branches:
        is_partial = sum(unit.phases for unit in branch.units) < 3
        if is_partial and branch.is_closed and frozenset(branch.ends[:2]) not in bridges:
            draft.assume(
                "branches of one or two phases in a loop can stand in for the other phases", branch.name
            )
        if is_partial and branch.kind == "disconnector" and not branch.is_closed:
            draft.assume("open points of one or two phases can restore all three", branch.name)
        if branch.devices:
            continue
        is_low = [voltage_kv.get(bus, math.nan) <= _LOW_VOLTAGE_KV for bus in branch.ends]
        if "fuse" in branch.name and not any(is_low):
            what = "lines that are only named fuse do not protect; set from_switch to fuse where they do"
            draft.assume(what, branch.name)
        if branch.kind == "transformer" and is_low[1] and not is_low[0]:
            what = (
                "service transformers have no fuse, so a fault in or behind one trips the device upstream; "
                "set from_switch to fuse where they have one"
            )
            draft.assume(what, branch.name)
