"""The lines, switching devices, transformers and DC links of a PSS/E case."""

import math
import statistics
from typing import Any

from gridrisk.study.importers.draft import Node, Row
from gridrisk.study.importers.psse.case import Case, bus_number
from gridrisk.study.importers.quantities import BASE_MVA, KM_PER_UNIT, emergency_rating_mva, is_jumper
from gridrisk.study.importers.records import Record

_BREAKER = 2
_SWITCH_MARKS = {"@": "breaker", "*": "disconnector"}  # The first sign of the circuit's id.
_WINDING_OUT: dict[float, str] = {2: "2", 3: "3", 4: "1"}  # By a three-winding transformer's status.
_BUS_OF_WINDING = {"1": "ibus", "2": "jbus", "3": "kbus"}
_WAVE_KM_PER_SECOND = 294_000  # Along an overhead line.


def add_lines(case: Case, length_unit: str | None) -> None:
    """Lines, and the breakers and switches that revisions before 34 write as lines."""
    draft, to_base = case.draft, BASE_MVA / case.base_mva
    km_per_unit = _km_per_unit(case, length_unit)
    for line in case.tables["acline"]:
        ends, length = case.ends(line, "ibus", "jbus"), line.number("len", 0)
        impedance = {
            "resistance_pu": line.number("rpu", 0) * to_base,
            "reactance_pu": line.number("xpu") * to_base,
            "susceptance_pu": sum(line.number(part, 0) for part in ("bpu", "bi", "bj")) / to_base,
        }
        if kind := _SWITCH_MARKS.get(line.text("ckt")[:1]):
            _add_switch(case, line, kind, ends)
        elif is_jumper(**impedance) and not length:
            draft.assume("branches without impedance are disconnectors", line.origin)
            _add_switch(case, line, "disconnector", ends)
        elif impedance["reactance_pu"] < 0 and not length:
            draft.assume("branches of negative reactance are series capacitors, of type other", line.origin)
            _add_branch(case, line, "other", ends, **_ratings(line), **impedance)
        else:
            length_km = length * km_per_unit if length > 0 else math.nan
            columns = _ratings(line) | impedance | {"length_km": length_km}
            _add_branch(case, line, draft.line_type(line.origin), ends, **columns)


def _km_per_unit(case: Case, length_unit: str | None) -> float:
    """The file states no unit of length, but a line's reactance and charging imply its length in km."""
    lines = [line for line in case.tables["acline"] if line.number("len", 0) > 0]
    if length_unit or not lines:
        return KM_PER_UNIT[length_unit or "km"]
    if len(lines) > 1 and all(line.number("len") == 1 for line in lines):
        case.draft.leave_out("line lengths, which are all the placeholder 1")
        return math.nan
    km_per_radian = _WAVE_KM_PER_SECOND / (2 * math.pi * case.frequency_hz)
    ratios = [
        math.sqrt(product) * km_per_radian / line.number("len")
        for line in lines
        if (product := line.number("xpu") * line.number("bpu")) > 0
    ]
    if ratios and 1.45 < statistics.median(ratios) < 1.8:
        case.draft.assume(
            "lengths are in miles, as the lines' impedances imply; --length-unit overrides this"
        )
        return KM_PER_UNIT["mi"]
    case.draft.assume("lengths are in km, as the file states no unit; --length-unit overrides this")
    return 1.0


def add_switches(case: Case) -> None:
    """The switching devices between buses, and those between the nodes of a substation."""
    for switch in case.tables["sysswd"] + case.tables["subswd"]:
        if switch.table == "sysswd":
            code, ends = switch.number("stype"), case.ends(switch, "ibus", "jbus")
        else:
            code = switch.number("type")
            ends = [case.substation_node(switch, column) for column in ("inode", "jnode")]
        _add_switch(case, switch, "breaker" if code == _BREAKER else "disconnector", ends)


def add_transformers(case: Case) -> None:
    """Of three windings, the two of the highest voltages are described."""
    draft = case.draft
    for unit in case.tables["transformer"]:
        windings = "12" if bus_number(unit, "kbus") in ("", "0") else "123"
        ends = dict(zip(windings, case.ends(unit, *map(_BUS_OF_WINDING.__getitem__, windings)), strict=True))
        if len(windings) == 3:
            draft.leave_out("separate ratings and reactances of a transformer's three windings", unit.origin)
            ends = dict(sorted(ends.items(), key=lambda end: -end[1].voltage_kv))
        first, second, *_ = ends
        ratios = [_turns_ratio(unit, winding, ends[winding].voltage_kv) for winding in (first, second)]
        impedance = _winding_impedance(unit, first, second, case.base_mva) * ratios[1] * ratios[1]
        if any(unit.number(f"ang{winding}", 0) % 30 for winding in windings):
            draft.leave_out("phase shifts", unit.origin)
        for winding, end in ends.items() if len(windings) == 3 else ():
            if not end.in_service:  # Two windings still work when the third one's bus is dead.
                ends[winding] = draft.add_terminal(unit.name, end)
            elif winding == _WINDING_OUT.get(unit.number("stat", 1)):
                ends[winding] = draft.add_open_end(unit.name, end, unit.origin)
        columns = _ratings(unit, f"wdg{first}") | {
            "resistance_pu": impedance.real,
            "reactance_pu": impedance.imag,
            "tap_ratio": ratios[0] / (ratios[1] or math.nan),
        }
        _add_branch(case, unit, "transformer", list(ends.values()), **columns)


def _turns_ratio(unit: Record, winding: str, bus_kv: float) -> float:
    """In pu of the bus's voltage. By `CW`, the file gives that, kV, or pu of the winding's voltage."""
    bus_kv, code = bus_kv or math.nan, unit.number("cw", 1)
    if code == 2:
        return unit.number(f"windv{winding}", bus_kv) / bus_kv
    rated_kv = unit.number(f"nomv{winding}", 0)
    return unit.number(f"windv{winding}", 1) * (rated_kv / bus_kv if code == 3 and rated_kv else 1)


def _winding_impedance(unit: Record, first: str, second: str, system_mva: float) -> complex:
    """On 100 MVA. By `CZ`, the file uses the system's base, the winding's, or load loss in W and |Z|."""
    pair = next(pair for pair in ("1_2", "2_3", "3_1") if first in pair and second in pair)
    resistance, reactance, code = unit.number(f"r{pair}", 0), unit.number(f"x{pair}"), unit.number("cz", 1)
    size_mva = system_mva if code == 1 else unit.number(f"sbase{pair}", 0) or system_mva
    if code == 3:
        resistance /= 1e6 * size_mva
        reactance = math.sqrt(max(0.0, reactance * reactance - resistance * resistance))
    return complex(resistance, reactance) * BASE_MVA / size_mva


def add_converters(case: Case) -> None:
    """DC links, and the FACTS devices that lie between two buses."""
    draft = case.draft
    for link in case.tables["twotermdc"] + case.tables["vscdc"]:
        if link.table == "twotermdc":
            ends, mw = case.ends(link, "ipr", "ipi"), abs(link.number("setvl"))
            mw *= link.number("vschd") / 1000 if link.number("mdc") == 2 else 1  # Mode 2 sets a current.
            draft.assume("a two-terminal DC line can carry no more than its set power", link.origin)
        else:
            ends = case.ends(link, "ibus1", "ibus2")
            mw = min((mva for side in "12" if (mva := link.number(f"smax{side}")) > 0), default=0)
        draft.assume("DC links are cables with a rating and no reactance", link.origin)
        _add_branch(case, link, "cable", ends, rating_mva=mw, in_service=link.flag("mdc", True))
    for device in case.tables["facts"]:
        if bus_number(device, "jbus") not in ("", "0"):
            ends = case.ends(device, "ibus", "jbus")
            _add_branch(
                case, device, "other", ends, reactance_pu=math.nan, in_service=device.flag("mode", True)
            )
    for table, what in (("ntermdc", "multi-terminal DC lines"), ("gne", "user-defined (GNE) devices")):
        for record in case.tables[table]:
            draft.lose_route(what, record.origin)


def _ratings(record: Record, prefix: str = "") -> Row:
    ratings = [record.number(f"{prefix}rate{number}", 0) for number in "123"]
    return {"rating_mva": ratings[0], "emergency_rating_mva": emergency_rating_mva(*ratings)}


def _add_switch(case: Case, record: Record, kind: str, ends: list[Node]) -> None:
    state = {"name": record.text("name"), "normally_open": not record.flag("stat", True)}
    case.draft.add_equipment(record.name, kind, ends, record.origin, **state, **_ratings(record))


def _add_branch(case: Case, record: Record, kind: str, ends: list[Node], **columns: Any) -> None:
    """In a case with switchgear, each end that has none gets an ideal breaker."""
    columns = {"name": record.text("name"), "in_service": record.flag("stat", True)} | columns
    if case.tables["subswd"] and kind != "other":
        bare = [not case.has_switchgear(end) for end in ends]
        columns["has_breakers"] = all(bare)
        for column, is_bare in zip(("from_switch", "to_switch"), bare, strict=False):
            columns[column] = "breaker" if is_bare and not all(bare) else ""
    case.draft.add_equipment(record.name, kind, ends, record.origin, **columns)
