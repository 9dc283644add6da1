"""The lines, transformers and DC links of a pypowsybl network."""

import math
import statistics

from gridrisk.study.importers.draft import Row
from gridrisk.study.importers.powsybl.model import Model, Records
from gridrisk.study.importers.quantities import is_jumper, line_impedance, per_unit

SWITCH_CLASSES = {
    "Breaker": "breaker",
    "Recloser": "breaker",
    "Fuse": "fuse",
    "Disconnector": "disconnector",
    "LoadBreakSwitch": "disconnector",
    "Jumper": "disconnector",
}
_LEAST_OHM_PER_KM = 0.005  # Lines and cables have 0.1 to 0.4.
_RADIANS_PER_SECOND = 2 * math.pi * 50


def add_lines(model: Model) -> None:
    """pypowsybl also makes lines of series capacitors, equivalents, and switches between voltage levels."""
    draft, km_per_unit = model.draft, _km_per_unit(model)
    for id, line in model.read("lines").items():
        stated, terminals = model.source_object(id), [(line, "1"), (line, "2")]
        first_kv, second_kv = (model.node(*terminal).voltage_kv for terminal in terminals)
        charging = _charging_siemens(line, first_kv, second_kv)
        impedance = line_impedance(line["r"], line["x"], charging, math.sqrt(first_kv * second_kv))
        length_km = (stated.number("length") or math.nan) * km_per_unit
        columns: Row = {"name": line["name"]} | model.ratings([(id, *terminal) for terminal in terminals])
        if stated.kind in SWITCH_CLASSES:
            kind = SWITCH_CLASSES[stated.kind]
        elif stated.kind == "EquivalentBranch" or line["fictitious"]:
            draft.assume("equivalent and fictitious branches never fail", id)
            kind, columns = "other", columns | impedance | {"failure_rate_per_year": 0}
        elif stated.kind == "SeriesCompensator":
            kind, columns = "other", columns | impedance
        elif is_jumper(**impedance) and not length_km > 0:
            draft.assume("branches without impedance are disconnectors", id)
            kind = "disconnector"
        else:
            kind = draft.line_type(id, charging / _RADIANS_PER_SECOND * 1e9 / length_km)
            columns |= impedance | {"length_km": length_km}
        model.add_branch(id, kind, terminals, **columns)


def _charging_siemens(line: Row, first_kv: float, second_kv: float) -> float:
    """Between unequal nominal voltages, IIDM hides their ratio in a line's shunts; take it out again."""
    series = (1 / complex(line["r"], line["x"])).imag if line["x"] else 0.0
    mvar = line["b1"] * first_kv**2 + line["b2"] * second_kv**2 + series * (first_kv - second_kv) ** 2
    return float(mvar / (first_kv * second_kv))


def _km_per_unit(model: Model) -> float:
    """CGMES prescribes km, but some tools write metres, as the rest of CIM does."""
    lines = [line for line in model.objects.values() if line.number("length") > 0 and line.number("x") > 0]
    if (
        lines
        and statistics.median(line.number("x") / line.number("length") for line in lines) < _LEAST_OHM_PER_KM
    ):
        model.draft.assume("lengths are in metres, as the lines' reactances imply")
        return 1e-3
    return 1.0


def add_transformers(model: Model) -> None:
    """Of three windings, the two of the highest voltages are described."""
    for id, unit in model.read("2_windings_transformers").items():
        terminals, voltage_kv = [(unit, "1"), (unit, "2")], model.node(unit, "2").voltage_kv
        columns = model.ratings([(id, *terminal) for terminal in terminals], unit["rated_s"]) | {
            "resistance_pu": per_unit(unit["r"], voltage_kv),
            "reactance_pu": per_unit(unit["x"], voltage_kv),
            "tap_ratio": voltage_kv / (model.node(unit, "1").voltage_kv * unit["rho"]),
        }
        model.add_branch(id, "transformer", terminals, name=unit["name"], **columns)
    for id, unit in model.read("3_windings_transformers").items():
        model.draft.leave_out("separate ratings and reactances of a transformer's three windings", id)
        high, middle, low = sorted("123", key=lambda side: -unit[f"rated_u{side}"])
        # Each leg's `rho` turns the voltage of its bus into that of the star point.
        star_kv = {side: model.node(unit, side).voltage_kv * unit[f"rho{side}"] for side in (high, middle)}
        columns = model.ratings([(id, unit, high)], unit[f"rated_s{high}"]) | {
            "resistance_pu": per_unit(unit[f"r{high}"] + unit[f"r{middle}"], star_kv[middle]),
            "reactance_pu": per_unit(unit[f"x{high}"] + unit[f"x{middle}"], star_kv[middle]),
            "tap_ratio": star_kv[middle] / star_kv[high],
        }
        terminals = [(unit, side) for side in (high, middle, low)]
        model.add_branch(id, "transformer", terminals, name=unit["name"], **columns)
    for id in model.read("phase_tap_changers"):
        model.draft.leave_out("phase shifts", id)


def add_boundary_lines(model: Model) -> None:
    """Two paired halves are one tie line. A lone half is the load or the infeed at the model's edge."""
    draft, km_per_unit = model.draft, _km_per_unit(model)
    ties: dict[str, Records] = {}
    table = "boundary_lines" if hasattr(model.network, "get_boundary_lines") else "dangling_lines"
    for id, half in model.read(table).items():
        if half["tie_line_id"]:
            ties.setdefault(half["tie_line_id"], {})[id] = half
            continue
        draft.assume("a line across the model's edge is a load or an infeed of its set power", id)
        node, attached, infeed_mw = model.node(half), model.is_attached(half), -half["p0"]
        if infeed_mw > 0:
            power = {"capacity_mw": infeed_mw, "dispatch_mw": infeed_mw}
            draft.add_source(id, node, id, in_service=attached, slack=False, **power)
        else:
            draft.add_load(id, node, abs(infeed_mw), id, attached, peak_mvar=half["q0"])
        draft.carried.add(half.get("CGMES.EquivalentInjection", ""))
    for tie, halves in ties.items():
        terminals = [(half, "") for half in halves.values()]
        resistance, reactance, charging = (sum(half[part] for half in halves.values()) for part in "rxb")
        columns = line_impedance(resistance, reactance, charging, model.node(*terminals[0]).voltage_kv)
        columns |= model.ratings([(id, half, "") for id, half in halves.items()])
        length = sum(model.source_object(id).number("length") for id in halves)
        model.add_branch(
            tie, draft.line_type(tie), terminals, length_km=(length or math.nan) * km_per_unit, **columns
        )
        draft.carried |= {*halves, *(half.get("CGMES.EquivalentInjection", "") for half in halves.values())}


def add_dc_links(model: Model) -> None:
    """A link stands for its line and both converters."""
    converters = model.read("vsc_converter_stations") | model.read("lcc_converter_stations")
    for id, link in model.read("hvdc_lines").items():
        model.draft.assume("DC links are cables with a rating and no reactance", id)
        stations = [link[f"converter_station{side}_id"] for side in "12"]
        terminals = [(converters[station], "") for station in stations]
        model.add_branch(id, "cable", terminals, name=link["name"], rating_mva=link["max_p"])
        model.draft.carried.update(stations)
