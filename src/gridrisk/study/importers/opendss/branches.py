"""The branches of a circuit as equipment: single-phase units joined into banks, with balanced equivalents."""

import math
from dataclasses import dataclass, field

from gridrisk.study.importers.draft import Draft, Row
from gridrisk.study.importers.opendss.elements import TRANSFORMERS, Element
from gridrisk.study.importers.quantities import BASE_MVA, KM_PER_UNIT, line_impedance, per_unit, rating_mva

_KM_PER_UNIT = KM_PER_UNIT | {"in": 0.0254e-3, "cm": 1e-5, "mm": 1e-6}
_CONNECTOR_LENGTH = 0.001  # What the engine gives a switch, and what models give a mere connection.
_MOST_FAULTS_PER_KM_YEAR = 10
_DEFAULT_AMPS = 400, 600
_PRECEDENCE = ("transformer", "cable", "line", "other", "disconnector")
_SUMMED = (
    *("length_km", "rating_mva", "emergency_rating_mva", "susceptance_pu"),
    *("failure_rate_per_year", "temporary_rate_per_year"),
)


@dataclass(eq=False)
class Branch:
    """One row of equipment, made of one element or of the units of a bank."""

    units: list[Element]
    kind: str
    columns: Row
    ends: list[str]
    open_ends: set[str]
    devices: dict[str, Element] = field(default_factory=dict)
    """The fuse, recloser or relay at each end that has one."""

    @property
    def name(self) -> str:
        return self.units[0].name

    @property
    def enabled(self) -> bool:
        return self.units[0].enabled

    @property
    def is_closed(self) -> bool:
        return self.enabled and not self.open_ends


def gather_branches(
    draft: Draft, elements: list[Element], voltage_kv: dict[str, float], length_unit: str | None
) -> list[Branch]:
    """Units between two buses are a bank if they are on different phases, and else in parallel."""
    banks: dict[tuple[frozenset[str], bool, bool], list[list[Element]]] = {}
    for element in elements:
        alongside = banks.setdefault(
            (frozenset(element.ends), element.enabled, any(element.values["open"])), []
        )
        for bank in alongside:
            if all(max(unit.phases, element.phases) < 3 and _differ(unit, element) for unit in bank):
                bank.append(element)
                break
        else:
            alongside.append([element])
    return [
        _branch(draft, bank, voltage_kv, length_unit) for alongside in banks.values() for bank in alongside
    ]


def _differ(first: Element, second: Element) -> bool:
    """Transformers in delta share a phase at a bus, and are still no spares for each other."""
    return any(first.phases_at(end) != second.phases_at(end) for end in first.ends)


def _branch(
    draft: Draft, bank: list[Element], voltage_kv: dict[str, float], length_unit: str | None
) -> Branch:
    described = [(unit, *_describe(draft, unit, voltage_kv, length_unit)) for unit in bank]
    described.sort(key=lambda each: _PRECEDENCE.index(each[1]))
    units, (leader, kind, columns) = [unit for unit, _, _ in described], described[0]
    if len(bank) > 1:
        what = (
            "units on different phases between two buses are one item, with their lengths and ratings summed"
        )
        draft.assume(what, *(unit.name for unit in units))
        columns = _combine([part for unit, _, part in described if unit.kind == leader.kind])
    opened = {
        bus for unit in units for bus, is_open in zip(unit.buses, unit.values["open"], strict=True) if is_open
    }
    return Branch(units, kind, columns, leader.ends, opened)


def _combine(parts: list[Row]) -> Row:
    columns = parts[0] | {key: sum(part.get(key, 0) for part in parts) for key in _SUMMED if key in parts[0]}
    impedances = [complex(part.get("resistance_pu", 0), part.get("reactance_pu", 0)) for part in parts]
    if all(impedances):
        total = 1 / sum(1 / impedance for impedance in impedances)
        columns |= {"resistance_pu": total.real, "reactance_pu": total.imag}
    return columns


def _describe(
    draft: Draft, element: Element, voltage_kv: dict[str, float], length_unit: str | None
) -> tuple[str, Row]:
    kv = [voltage_kv.get(bus, math.nan) for bus in element.ends]
    if element.kind in TRANSFORMERS:
        return "transformer", _transformer(element, kv) | _failures(element, 1)
    if element.kind == "capacitor":
        return "other", {}
    if element.kind == "reactor":
        to_pu = per_unit(3 / element.phases, kv[0])
        return "other", {
            "resistance_pu": element.number("r") * to_pu,
            "reactance_pu": element.number("x") * to_pu,
        }
    if element.is_switch:
        return "disconnector", {}
    return _line(draft, element, kv[0], length_unit)


def _line(draft: Draft, line: Element, voltage_kv: float, length_unit: str | None) -> tuple[str, Row]:
    """A line of fewer phases carries its power in fewer conductors, so its balanced impedance is higher."""
    length, share = line.number("length"), min(line.phases, 3) / 3
    length_km = _length_km(draft, line, length_unit)
    resistance, reactance, nanofarad = (_per_phase(line, f"{part}matrix") * length for part in "rxc")
    charging = 2 * math.pi * line.number("basefreq") * nanofarad * 1e-9
    columns = line_impedance(resistance / share, reactance / share, charging * share, voltage_kv)
    amps = line.number("normamps"), line.number("emergamps")
    if amps == _DEFAULT_AMPS and not (line.states("normamps") and not line.text("linecode")):
        amps = 0, 0
    for column, current in zip(("rating_mva", "emergency_rating_mva"), amps, strict=True):
        columns[column] = rating_mva(current / 1000, voltage_kv) * share
    columns |= {"length_km": length_km} | _failures(line, length)
    if columns.get("failure_rate_per_year", 0) > _MOST_FAULTS_PER_KM_YEAR * length_km > 0:
        what = "faultrate counts for each unit of a line's own length, though here that is implausibly high"
        draft.assume(what, line.name)
    if line.text("linetype").startswith("ug") or line.states("cncables") or line.states("tscables"):
        return "cable", columns
    has_data = length_km > 0 and (line.text("linecode") or line.text("geometry"))
    return draft.line_type(line.name, nanofarad / length_km if has_data else math.nan), columns


def _length_km(draft: Draft, line: Element, length_unit: str | None) -> float:
    length, unit = line.number("length"), line.text("units")
    if unit in _KM_PER_UNIT:
        return length * _KM_PER_UNIT[unit]
    if length <= _CONNECTOR_LENGTH:
        draft.assume("lines of length 0.001 with no unit are connections of 0 km", line.name)
        return 0.0
    if length_unit:
        return length * _KM_PER_UNIT[length_unit]
    draft.leave_out("lengths that have no unit; name it with --length-unit", line.name)
    return math.nan


def _per_phase(line: Element, matrix: str) -> float:
    """What balanced currents meet in one conductor: its own term, less its share of the mutual ones."""
    rows = [row.strip("[]() ").split() for row in line.text(matrix).split("|")][:3]
    own = [float(row[position]) for position, row in enumerate(rows) if row]
    mutual = [float(cell) for position, row in enumerate(rows) for cell in row[:position]]
    return (sum(own) - sum(mutual)) / len(own) if own else math.nan


def _transformer(unit: Element, bus_kv: list[float]) -> Row:
    """The two halves of a centre-tapped secondary share the load."""
    first, second = unit.ends[:2]
    terminal, size_kva = unit.buses.index(second), unit.number("kvas")
    resistances, reactances, taps = unit.numbers("%rs"), unit.numbers("xscarray"), unit.numbers("taps")
    percent = complex(resistances[0] + resistances[terminal], reactances[terminal - 1])
    if unit.buses == [first, second, second]:
        percent -= complex(resistances[terminal] / 2, reactances[2] / 4)
    impedance = percent / 100 * BASE_MVA * 1000 / size_kva
    turns = taps[0] * unit.winding_kv(first) / (taps[terminal] * unit.winding_kv(second))
    return {
        "rating_mva": (unit.number("normhkva") if unit.states("normhkva") else size_kva) / 1000,
        "emergency_rating_mva": unit.number("emerghkva") / 1000,
        "resistance_pu": impedance.real,
        "reactance_pu": impedance.imag,
        "tap_ratio": round(turns * bus_kv[1] / bus_kv[0], 4),
    }


def _failures(element: Element, length: float) -> Row:
    """Only what the model states. The default is 0.1 faults for each unit of length, even a foot."""
    columns = {"repair_hours": element.number("repair")} if element.states("repair") else {}
    if element.states("faultrate"):
        faults = element.number("faultrate") * length
        is_split = element.kind == "line" or element.states("pctperm")
        lasting = faults * element.number("pctperm") / 100 if is_split else faults
        columns |= {"failure_rate_per_year": lasting, "temporary_rate_per_year": faults - lasting}
    return columns
