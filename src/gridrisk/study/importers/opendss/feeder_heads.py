"""Where the feeders of a circuit start. Models often define no relay there, though every feeder has one."""

import math

import networkx as nx

from gridrisk.study.importers.draft import ROUTES, Draft
from gridrisk.study.importers.opendss.branches import Branch
from gridrisk.study.importers.opendss.elements import Element
from gridrisk.study.importers.opendss.switchgear import closed_graph
from gridrisk.study.sites import HIGHEST_FEEDER_KV, LOW_VOLTAGE_KV

_YARD_KM = 0.002  # A line this short, next to a substation's transformer, is part of its busbar.
_CAN_LEAD = ("disconnector", *ROUTES)


def assume_feeder_breakers(
    draft: Draft, branches: list[Branch], elements: dict[str, list[Element]], voltage_kv: dict[str, float]
) -> None:
    """Put a breaker on each line that leaves a yard or is metered near one, and name those that feed loads.

    A yard surrounds a source or a substation's transformer.
    """
    infeeds = {source.buses[0] for source in elements["vsource"] if source.enabled}
    centres = infeeds | {branch.ends[0] for branch in branches if _is_power_transformer(branch, voltage_kv)}
    loaded = {load.buses[0] for load in elements["load"] + elements["indmach012"] if load.enabled}
    meters = _meters(branches, elements["energymeter"])
    yard = _joined(centres, [each for each in branches if each not in meters and _is_yard_work(each)])
    heads = {
        branch: inside
        for branch in branches
        if branch.kind in _CAN_LEAD and branch.is_closed and (inside := yard.intersection(branch.ends))
        if len(inside) == 1 or not _is_yard_work(branch)
    }
    serving = _joined(loaded - yard, [each for each in branches if each not in heads and each not in meters])
    depth = _depths(infeeds, branches)
    for branch, meter in meters.items():
        if min(branch.ends, key=lambda bus: depth.get(bus, math.inf)) not in serving:
            heads[branch] = {branch.ends[int(meter.number("terminal")) - 1]}
            draft.carried.add(meter.name)
    for branch, buses in heads.items():
        if not branch.devices:
            for bus in buses:
                branch.columns["from_switch" if bus == branch.ends[0] else "to_switch"] = "breaker"
            draft.assume("an ideal breaker at the head of each feeder that has no relay there", branch.name)
        if max(branch.ends, key=lambda bus: depth.get(bus, math.inf)) in serving:
            branch.columns["feeder"] = branch.name.partition(".")[2]


def _is_power_transformer(branch: Branch, voltage_kv: dict[str, float]) -> bool:
    """Few models mark theirs with `sub=yes`."""
    ends_kv = [voltage_kv.get(bus, math.nan) for bus in branch.ends]
    steps_down = max(ends_kv) > HIGHEST_FEEDER_KV and LOW_VOLTAGE_KV < min(ends_kv) < max(ends_kv)
    return branch.kind == "transformer" and (steps_down or branch.units[0].text("sub") == "yes")


def _is_yard_work(branch: Branch) -> bool:
    """A yard ends at the first line of some length, or at the first one that has protection of its own."""
    is_protected = bool(branch.devices) and branch.kind != "transformer"
    return branch.columns.get("length_km", 0) <= _YARD_KM and not is_protected


def _meters(branches: list[Branch], meters: list[Element]) -> dict[Branch, Element]:
    owners = {unit.name: branch for branch in branches if branch.kind in _CAN_LEAD for unit in branch.units}
    return {
        owners[meter.text("element")]: meter
        for meter in meters
        if meter.enabled and meter.text("element") in owners
    }


def _joined(buses: set[str], branches: list[Branch]) -> set[str]:
    """These buses, and all that the closed ones of these branches join to them."""
    parts = nx.connected_components(closed_graph(branches))
    return buses.union(*(part for part in parts if not buses.isdisjoint(part)))


def _depths(infeeds: set[str], branches: list[Branch]) -> dict[str, int]:
    graph = closed_graph(branches)
    graph.add_nodes_from(infeeds)
    return {bus: depth for depth, layer in enumerate(nx.bfs_layers(graph, list(infeeds))) for bus in layer}
