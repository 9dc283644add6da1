"""A MATPOWER case, in version 1 or 2 of its format."""

from collections import Counter
from typing import Any

import numpy as np

from gridrisk.problems import InputError, Problem, refuse_errors
from gridrisk.study.importers.draft import BASE_MVA, Draft

# The columns that are read, counted from 0.
_BUS, _BUS_TYPE, _LOAD_MW, _SHUNT_MW, _SHUNT_MVAR, _BASE_KV = 0, 1, 2, 4, 5, 9
_DISPATCH_MW, _GEN_STATUS, _MAX_MW = 1, 7, 8
_REACTANCE, _RATE_A, _RATIO, _SHIFT, _BRANCH_STATUS = 3, 5, 8, 9, 10
_LINK_STATUS, _LINK_MIN_MW, _LINK_MAX_MW = 2, 9, 10
_SLACK, _ISOLATED = 3, 4

_LEAST_COLUMNS = {"baseMVA": 1, "bus": 10, "gen": 9, "branch": 11, "dcline": 11}
_BUS_COLUMNS = {"gen": 1, "branch": 2, "dcline": 2}

Tables = dict[str, list[list[float]]]


def convert_matpower(fields: dict[str, Any], file: str, slack_only: bool) -> Draft:
    """Nodes keep their bus numbers; branches and generators are numbered by their rows, from 1."""
    tables = _checked_tables(fields, file)
    draft = Draft("MATPOWER", slack_only)
    names = [str(name) for name in np.ravel(fields.get("bus_name", []))]
    names = names if len(names) == len(tables["bus"]) else [""] * len(tables["bus"])
    for bus, name in zip(tables["bus"], names, strict=True):
        number, alive = f"{bus[_BUS]:.0f}", bus[_BUS_TYPE] != _ISOLATED
        node = draft.add_node(bus[_BUS], number, voltage_kv=bus[_BASE_KV], in_service=alive, label=name)
        if bus[_LOAD_MW]:
            draft.add_load(f"load-{number}", node, bus[_LOAD_MW], f"bus {number}")
        if bus[_SHUNT_MW] or bus[_SHUNT_MVAR]:
            draft.leave_out("shunts", f"bus {number}")
    _add_branches(draft, tables)
    slacks = {bus[_BUS] for bus in tables["bus"] if bus[_BUS_TYPE] == _SLACK}
    for row, generator in enumerate(tables["gen"], 1):
        draft.add_source(
            f"gen-{row}",
            draft.nodes[generator[0]],
            f"gen {row}",
            in_service=generator[_GEN_STATUS] > 0,
            slack=generator[0] in slacks,
            capacity_mw=generator[_MAX_MW],
            dispatch_mw=generator[_DISPATCH_MW],
        )
    for name in fields:
        if name not in (*_LEAST_COLUMNS, "version", "bus_name"):
            draft.leave_out(f"the field {name}")
    return draft


def _add_branches(draft: Draft, tables: Tables) -> None:
    for number, branch in enumerate(tables["branch"], 1):
        origin, ends = f"branch {number}", [draft.nodes[branch[0]], draft.nodes[branch[1]]]
        transforms = branch[_RATIO] or branch[_SHIFT] or ends[0].voltage_kv != ends[1].voltage_kv
        if not transforms:
            draft.assume("lines of no type are overhead", origin)
        if branch[_RATIO] not in (0, 1):
            draft.leave_out("tap positions", origin)
        if branch[_SHIFT]:
            draft.leave_out("phase shifts", origin)
        draft.add_equipment(
            f"branch-{number}",
            "transformer" if transforms else "line",
            ends,
            origin,
            in_service=branch[_BRANCH_STATUS] != 0,
            rating_mva=branch[_RATE_A],
            reactance_pu=branch[_REACTANCE] * BASE_MVA / tables["baseMVA"][0][0],
        )
    for number, link in enumerate(tables["dcline"], 1):
        origin, ends = f"dcline {number}", [draft.nodes[link[0]], draft.nodes[link[1]]]
        draft.assume("DC links are cables with a rating and no reactance", origin)
        state = {
            "in_service": link[_LINK_STATUS] > 0,
            "rating_mva": max(link[_LINK_MAX_MW], -link[_LINK_MIN_MW]),
        }
        draft.add_equipment(f"dcline-{number}", "cable", ends, origin, **state)


def _checked_tables(fields: dict[str, Any], file: str) -> Tables:
    if missing := [name for name in _LEAST_COLUMNS if name not in fields and name != "dcline"]:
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
