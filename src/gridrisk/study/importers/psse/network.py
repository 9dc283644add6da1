"""A PSS/E case as a study: its loads and machines here, and its branches in `branches`."""

from gridrisk.problems import refuse_errors
from gridrisk.reading.text import decode_text
from gridrisk.study.importers.draft import Draft
from gridrisk.study.importers.psse import branches
from gridrisk.study.importers.psse.case import Case, bus_number
from gridrisk.study.importers.psse.files import read_raw, read_rawx
from gridrisk.study.importers.records import Record

_SLACK = 3


def read_psse(data: bytes, file: str, slack_only: bool, length_unit: str | None) -> Draft:
    """Ids follow the bus numbers: `L-1-2-1` is circuit 1 from bus 1 to bus 2, and `B2-L1` a load at bus 2."""
    draft = Draft(format="PSS/E", slack_only=slack_only)
    case = Case(
        (read_rawx if file.endswith(".rawx") else read_raw)(decode_text(data, file), file), file, draft
    )
    draft.has_breakers = not case.tables["subswd"]
    draft.assume("ideal breakers at the ends of branches, wherever the file describes no switchgear")
    branches.add_lines(case, length_unit)
    branches.add_switches(case)
    branches.add_transformers(case)
    branches.add_converters(case)
    _add_loads(case)
    _add_shunts(case)
    _add_generators(case)
    refuse_errors(dict.fromkeys(case.problems))
    return draft


def _add_loads(case: Case) -> None:
    """A load is the sum of its parts of constant power, current and admittance, at nominal voltage."""
    draft = case.draft
    for load in case.tables["load"]:
        (node,), in_service = case.ends(load, "ibus"), load.flag("stat", True)
        power_mw = sum(load.number(part, 0) for part in ("pl", "ip", "yp"))
        power_mvar = load.number("ql", 0) + load.number("iq", 0) - load.number("yq", 0)
        draft.add_load(load.name, node, power_mw, load.origin, in_service, peak_mvar=power_mvar)
        if local_mw := load.number("dgenp", 0):
            running = in_service and load.flag("dgenm", False)
            draft.add_static_generator(f"{load.name}-DG", node, local_mw, load.origin, running)
    for machine in case.tables["indmach"]:
        (node,) = case.ends(machine, "ibus")
        if machine.number("pcode", 1) == 1:
            draft.assume("an induction machine set by its shaft power has no losses", machine.origin)
        draft.add_load(machine.name, node, machine.number("pset"), machine.origin, machine.flag("stat", True))


def _add_shunts(case: Case) -> None:
    draft = case.draft
    for shunt in case.tables["fixshunt"] + case.tables["swshunt"]:
        (node,), mvar = (
            case.ends(shunt, "ibus"),
            shunt.number("bl" if shunt.table == "fixshunt" else "binit", 0),
        )
        draft.add_shunt(shunt.name, node, mvar, shunt.origin, shunt.flag("stat", True))
    for number, bus in case.buses.items():
        if (
            bus.number("bl", 0) and number in draft.nodes
        ):  # Up to revision 30, fixed shunts are part of a bus.
            draft.add_shunt(f"{bus.name}-SH1", draft.nodes[number], bus.number("bl"), bus.origin)
    for record in case.tables["fixshunt"] + case.tables["bus"]:
        if record.number("gl", 0):
            draft.leave_out("the active power of shunts", record.origin)


def _add_generators(case: Case) -> None:
    """A machine with a wind control mode (`WMOD`) is wind or solar generation behind an inverter."""
    slacks = {number for number, bus in case.buses.items() if bus.number("ide") == _SLACK}
    for machine in case.tables["generator"]:
        (node,), in_service = case.ends(machine, "ibus"), machine.flag("stat", True)
        slack, dispatch_mw = bus_number(machine, "ibus") in slacks, machine.number("pg", 0)
        if machine.flag("wmod", False) and not slack:
            case.draft.add_static_generator(machine.name, node, dispatch_mw, machine.origin, in_service)
        else:
            case.draft.add_source(
                machine.name,
                node,
                machine.origin,
                in_service=in_service,
                slack=slack,
                capacity_mw=machine.number("pt"),
                dispatch_mw=dispatch_mw,
                voltage_pu=_terminal_voltage_pu(case, machine),
            )


def _terminal_voltage_pu(case: Case, machine: Record) -> float:
    """If a machine regulates a remote bus, its own stays at the voltage that the case was solved to."""
    own = bus_number(machine, "ibus")
    if bus_number(machine, "ireg") in ("", "0", own) or own not in case.buses:
        return machine.number("vs", 1)
    return case.buses[own].number("vm", 1)
