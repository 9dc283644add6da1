"""A MATPOWER case, in version 1 or 2 of its format, with the switches and stores that PowerModels adds."""

from collections import Counter
from typing import Any

import numpy as np

from gridrisk.problems import InputError, Problem, refuse_errors
from gridrisk.study.importers.draft import Draft, Node, Row
from gridrisk.study.importers.quantities import BASE_MVA, emergency_rating_mva, is_jumper

# The columns that are read, counted from 0.
_BUS, _BUS_TYPE, _LOAD_MW, _LOAD_MVAR, _SHUNT_MW, _SHUNT_MVAR, _BASE_KV = 0, 1, 2, 3, 4, 5, 9
_DISPATCH_MW, _VOLTAGE_PU, _GEN_STATUS, _MAX_MW = 1, 5, 7, 8
_RESISTANCE, _REACTANCE, _CHARGING, _RATE_A, _RATE_B, _RATE_C = 2, 3, 4, 5, 6, 7
_RATIO, _SHIFT, _BRANCH_STATUS = 8, 9, 10
_LINK_STATUS, _LINK_MIN_MW, _LINK_MAX_MW = 2, 9, 10
_SWITCH_CLOSED, _SWITCH_RATING, _SWITCH_STATUS = 4, 5, 6
_STORE_MWH, _STORE_DISCHARGE_MW, _STORE_STATUS = 4, 6, 16
_SLACK, _ISOLATED = 3, 4

_REQUIRED = ("baseMVA", "bus", "gen", "branch")
_LEAST_COLUMNS = {"baseMVA": 1, "bus": 10, "gen": 9, "branch": 11, "dcline": 11, "switch": 7, "storage": 17}
_BUS_COLUMNS = {"gen": 1, "branch": 2, "dcline": 2, "switch": 2, "storage": 1}
_NO_EQUIPMENT = ("cost", "name", "names", "type", "fuel", "areas", "reserves", "time_elapsed")
"""How the names end of fields that are known to connect nothing."""

Tables = dict[str, list[list[float]]]


def convert_matpower(fields: dict[str, Any], file: str, slack_only: bool) -> Draft:
    """Nodes keep their bus numbers; branches and generators are numbered by their rows, from 1."""
    tables = _checked_tables(fields, file)
    draft = Draft(format="MATPOWER", slack_only=slack_only)
    draft.expect("bus", (f"bus {bus[_BUS]:.0f}" for bus in tables["bus"]))
    for name in _BUS_COLUMNS:
        draft.expect(name, (f"{name} {number}" for number, _ in enumerate(tables[name], 1)))
    _add_buses(draft, tables["bus"], [str(name) for name in np.ravel(fields.get("bus_name", []))])
    _add_branches(draft, tables["branch"], BASE_MVA / tables["baseMVA"][0][0])
    _add_links_and_switches(draft, tables)
    _add_sources(draft, tables)
    for name in fields:
        if name not in (*_LEAST_COLUMNS, "version", "bus_name"):
            (draft.leave_out if name.endswith(_NO_EQUIPMENT) else draft.lose_route)(f"the field {name}")
    return draft


def _add_buses(draft: Draft, buses: list[list[float]], names: list[str]) -> None:
    if names and len(names) != len(buses):
        draft.leave_out("the field bus_name, which does not have one name for each bus")
    for bus, name in zip(buses, names if len(names) == len(buses) else [""] * len(buses), strict=True):
        number, alive = f"{bus[_BUS]:.0f}", bus[_BUS_TYPE] != _ISOLATED
        origin = f"bus {number}"
        node = draft.add_node(
            bus[_BUS], number, voltage_kv=bus[_BASE_KV], in_service=alive, label=name, origin=origin
        )
        if bus[_LOAD_MW]:
            draft.add_load(f"load-{number}", node, bus[_LOAD_MW], origin, peak_mvar=bus[_LOAD_MVAR])
        elif bus[_LOAD_MVAR]:
            draft.leave_out("loads of reactive power alone", origin)
        if bus[_SHUNT_MVAR]:
            draft.add_shunt(f"shunt-{number}", node, bus[_SHUNT_MVAR], origin)
        if bus[_SHUNT_MW]:
            draft.leave_out("the active power of shunts", origin)


def _add_branches(draft: Draft, branches: list[list[float]], to_base: float) -> None:
    ratios = Counter(branch[_RATIO] for branch in branches)
    for number, branch in enumerate(branches, 1):
        origin, ends = f"branch {number}", [draft.nodes[branch[0]], draft.nodes[branch[1]]]
        ratings = branch[_RATE_A], branch[_RATE_B], branch[_RATE_C]
        columns: Row = {"rating_mva": ratings[0], "emergency_rating_mva": emergency_rating_mva(*ratings)}
        impedance = {
            "resistance_pu": branch[_RESISTANCE] * to_base,
            "reactance_pu": branch[_REACTANCE] * to_base,
            "susceptance_pu": branch[_CHARGING] / to_base,
        }
        if _is_transformer(branch, ends, zero_marks_lines=ratios[0] > ratios[1]):
            kind = "transformer"
            columns |= impedance | {"tap_ratio": branch[_RATIO] or 1.0}
        elif is_jumper(**impedance):
            kind = "disconnector"
            draft.assume("branches without impedance are disconnectors", origin)
        else:
            kind = draft.line_type(origin)
            columns |= impedance
        if branch[_RATIO] == 1 and kind != "transformer":
            draft.assume("a ratio of 1 between equal voltages, with no shift, is no transformer", origin)
        if branch[_SHIFT]:
            draft.leave_out("phase shifts", origin)
        in_service = branch[_BRANCH_STATUS] != 0
        draft.add_equipment(f"branch-{number}", kind, ends, origin, in_service=in_service, **columns)


def _is_transformer(branch: list[float], ends: list[Node], zero_marks_lines: bool) -> bool:
    """Most cases give lines a ratio of 0, but some give them 1.

    In the first kind, a ratio of 1 is a transformer if the impedance is like a transformer's.
    """
    if branch[_RATIO] not in (0, 1) or branch[_SHIFT] or ends[0].voltage_kv != ends[1].voltage_kv:
        return True
    like_winding = not branch[_CHARGING] and branch[_REACTANCE] > 10 * branch[_RESISTANCE]
    return branch[_RATIO] == 1 and zero_marks_lines and like_winding


def _add_links_and_switches(draft: Draft, tables: Tables) -> None:
    for number, link in enumerate(tables["dcline"], 1):
        origin, ends = f"dcline {number}", [draft.nodes[link[0]], draft.nodes[link[1]]]
        draft.assume("DC links are cables with a rating and no reactance", origin)
        state = {
            "in_service": link[_LINK_STATUS] > 0,
            "rating_mva": max(link[_LINK_MAX_MW], -link[_LINK_MIN_MW]),
        }
        draft.add_equipment(f"dcline-{number}", "cable", ends, origin, **state)
    for number, switch in enumerate(tables["switch"], 1):
        origin, ends = f"switch {number}", [draft.nodes[switch[0]], draft.nodes[switch[1]]]
        draft.assume("switches of no known type are disconnectors", origin)
        state = {
            "in_service": switch[_SWITCH_STATUS] > 0,
            "normally_open": not switch[_SWITCH_CLOSED],
            "rating_mva": switch[_SWITCH_RATING],
        }
        draft.add_equipment(f"switch-{number}", "disconnector", ends, origin, **state)


def _add_sources(draft: Draft, tables: Tables) -> None:
    slacks = {bus[_BUS] for bus in tables["bus"] if bus[_BUS_TYPE] == _SLACK}
    for number, generator in enumerate(tables["gen"], 1):
        draft.add_source(
            f"gen-{number}",
            draft.nodes[generator[0]],
            f"gen {number}",
            in_service=generator[_GEN_STATUS] > 0,
            slack=generator[0] in slacks,
            capacity_mw=generator[_MAX_MW],
            dispatch_mw=generator[_DISPATCH_MW],
            voltage_pu=generator[_VOLTAGE_PU],
        )
    for number, store in enumerate(tables["storage"], 1):
        node, origin, in_service = draft.nodes[store[0]], f"storage {number}", store[_STORE_STATUS] > 0
        draft.add_store(
            f"storage-{number}", node, store[_STORE_DISCHARGE_MW], store[_STORE_MWH], origin, in_service
        )


def _checked_tables(fields: dict[str, Any], file: str) -> Tables:
    if missing := [name for name in _REQUIRED if name not in fields]:
        raise InputError(Problem("unknown-format", f"no MATPOWER case: it lacks {', '.join(missing)}", file))
    tables: Tables = {}
    faults: list[tuple[str, str]] = []
    for name, least in _LEAST_COLUMNS.items():
        table = np.atleast_2d(fields.get(name, []))
        if table.size and (table.dtype.kind not in "iuf" or table.ndim != 2 or table.shape[1] < least):
            faults.append((name, f"must be a table of numbers with at least {least} columns"))
        else:
            tables[name] = table.astype(float).tolist() if table.size else []
    if not faults:
        faults = _find_faults(tables)
    refuse_errors(Problem("bad-network", message, file, column=place) for place, message in faults)
    return tables


def _find_faults(tables: Tables) -> list[tuple[str, str]]:
    buses = Counter(bus[_BUS] for bus in tables["bus"])
    faults = [("bus", f"bus {bus:.15g} is listed {count} times") for bus, count in buses.items() if count > 1]
    faults += [("bus", f"{bus:.15g} is not a bus number") for bus in buses if not bus.is_integer()]
    if not (tables["baseMVA"] and tables["baseMVA"][0][0] > 0):
        faults.append(("baseMVA", "must be above 0"))
    for name, count in _BUS_COLUMNS.items():
        for number, row in enumerate(tables[name], 1):
            faults += [
                (f"{name} {number}", f"there is no bus {bus:.15g}") for bus in row[:count] if bus not in buses
            ]
    return faults
