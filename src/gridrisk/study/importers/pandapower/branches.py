"""The type, length, ratings and impedance of pandapower's branches."""

import math

from gridrisk.study.importers.draft import Draft, Node, Row
from gridrisk.study.importers.quantities import BASE_MVA, is_jumper, line_impedance, per_unit, rating_mva
from gridrisk.study.importers.records import Record

_UNRATED_TRANSFORMER_MVA = 99.999  # What pandapower's MATPOWER converter writes for "no limit".


def describe_branch(
    draft: Draft, branch: Record, buses: list[Node], has_lengths: bool, frequency_hz: float
) -> tuple[str, Row]:
    """The type and the columns of one circuit of a branch."""
    if branch.table == "line":
        return _line(draft, branch, buses[0].voltage_kv, has_lengths, frequency_hz)
    if branch.table == "impedance":
        return _impedance(draft, branch, buses)
    if branch.table == "tcsc":
        return "other", {"reactance_pu": math.nan}
    if branch.table == "dcline":
        draft.assume("DC links are cables with a rating and no reactance", branch.origin)
        return "cable", {"rating_mva": branch.number("max_p_mw", abs(branch.number("p_mw")))}
    return "transformer", _transformer(draft, branch, buses)


def _ratings(branch: Record, nominal_mva: float) -> Row:
    """pandapower's contingency analysis takes the limit after an outage from a column of its own."""
    mva = nominal_mva * branch.number("df", 1)
    return {
        "rating_mva": mva,
        "emergency_rating_mva": mva * branch.number("max_loading_percent_nminus1") / 100,
    }


def _line(
    draft: Draft, line: Record, voltage_kv: float, has_lengths: bool, frequency_hz: float
) -> tuple[str, Row]:
    length_km, nf_per_km = line.number("length_km"), line.number("c_nf_per_km")
    kind = {"cs": "cable", "ol": "line"}.get(line.text("type"))
    impedance = line_impedance(
        line.number("r_ohm_per_km") * length_km,
        line.number("x_ohm_per_km") * length_km,
        2 * math.pi * frequency_hz * nf_per_km * 1e-9 * length_km,
        voltage_kv,
    )
    columns = impedance | _ratings(line, rating_mva(line.number("max_i_ka"), voltage_kv))
    if has_lengths:
        return kind or draft.line_type(line.origin, nf_per_km), columns | {"length_km": length_km}
    return kind or draft.line_type(line.origin), columns


def _impedance(draft: Draft, branch: Record, buses: list[Node]) -> tuple[str, Row]:
    to_base = BASE_MVA / (branch.number("sn_mva") or math.nan)
    resistance, reactance = branch.number("rft_pu") * to_base, branch.number("xft_pu") * to_base
    columns = {"resistance_pu": resistance, "reactance_pu": reactance}
    if buses[0].voltage_kv != buses[1].voltage_kv:
        draft.assume("impedances between two voltages are transformers without a rating", branch.origin)
        return "transformer", columns
    if is_jumper(resistance, reactance, 0):
        draft.assume("branches without impedance are disconnectors", branch.origin)
        return "disconnector", {}
    draft.assume("impedances are overhead lines without a rating", branch.origin)
    return "line", columns


def _transformer(draft: Draft, unit: Record, buses: list[Node]) -> Row:
    """Of three windings, the high and the middle one are described."""
    if unit.number("shift_degree", 0) % 30 or (_tap_steps(unit) and unit.number("tap_step_degree", 0)):
        draft.leave_out("phase shifts", unit.origin)
    if unit.table == "trafo3w":
        draft.leave_out("separate ratings and reactances of a transformer's three windings", unit.origin)
        pair, second, rated_mva = "_hv", "mv", unit.number("sn_hv_mva")
        size_mva = min(rated_mva, unit.number("sn_mv_mva"))
    else:
        pair, second = "", "lv"
        rated_mva = size_mva = unit.number("sn_mva")
    first_kv, second_kv = _tapped_kv(unit, "hv"), _tapped_kv(unit, second)
    total, resistive = unit.number(f"vk{pair}_percent"), unit.number(f"vkr{pair}_percent", 0)
    reactive = math.copysign(math.sqrt(max(0.0, total * total - resistive * resistive)), total)
    pu_per_percent = per_unit(second_kv * second_kv / (size_mva or math.nan), buses[1].voltage_kv) / 100
    return _ratings(unit, math.nan if rated_mva == _UNRATED_TRANSFORMER_MVA else rated_mva) | {
        "resistance_pu": resistive * pu_per_percent,
        "reactance_pu": reactive * pu_per_percent,
        "tap_ratio": first_kv * buses[1].voltage_kv / (second_kv * buses[0].voltage_kv or math.nan),
    }


def _tap_steps(unit: Record) -> float:
    """From version 3, pandapower ignores the tap position of a transformer that names no tap changer."""
    if "tap_changer_type" in unit.cells and not unit.text("tap_changer_type"):
        return 0.0
    position = unit.number("tap_pos", unit.number("tap_neutral", 0))
    return position - unit.number("tap_neutral", position)


def _tapped_kv(unit: Record, side: str) -> float:
    in_phase = unit.text("tap_side") == side and not unit.number("tap_step_degree", 0)
    percent = _tap_steps(unit) * unit.number("tap_step_percent", 0) if in_phase else 0
    return unit.number(f"vn_{side}_kv") * (1 + percent / 100)
