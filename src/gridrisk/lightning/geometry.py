"""From a tower's description to a line, refusing what is incomplete or impossible."""

import math
from collections.abc import Iterator
from dataclasses import fields
from itertools import combinations

from gridrisk.lightning.impedances import bundle_circle_m, corona_radius_m, tower_impedance_ohm
from gridrisk.lightning.line import CFO_KV_M, Line
from gridrisk.problems import InputError, Problem, refuse_errors, warning
from gridrisk.settings.lightning import Tower

_REQUIRED = ("nominal_kv", "tower_height_m", "span_m", "phases", "phase_wire", "shields")
_UNKNOWN_TOWER_OHM = 150.0
_WORKING_LIMIT_KV_M = 500.0
"""About what air withstands at power frequency, peak."""

Fault = tuple[str, str]


def build_line(tower: Tower, file: str = "", prefix: str = "") -> Line:
    """The line that a complete tower describes. Problems name `file`, and their key after `prefix`."""
    missing = [Problem("missing-setting", why, file, column=prefix + key) for key, why in _missing(tower)]
    if missing:
        raise InputError(missing)
    values = {field.name: getattr(tower, field.name) for field in fields(Line)}
    values["gap_m"] = tower.gap_m or values["cfo_kv"] / CFO_KV_M
    values["cfo_kv"] = tower.cfo_kv or values["gap_m"] * CFO_KV_M
    values["tower_impedance_ohm"] = tower.tower_impedance_ohm or (
        tower_impedance_ohm(values["tower_height_m"], tower.base_width_m, tower.shape or "cone")
        if tower.base_width_m
        else _UNKNOWN_TOWER_OHM
    )
    line = Line(**values)
    faults = [*_insulation_faults(line), *_wire_faults(line), *_clashes(line)]
    refuse_errors(Problem("impossible-geometry", why, file, column=prefix + key) for key, why in faults)
    return line


def doubts(line: Line, file: str = "", prefix: str = "") -> list[Problem]:
    """Warnings about a line that can be calculated but may not be what was meant."""
    if math.isclose(line.cfo_kv, CFO_KV_M * line.gap_m, rel_tol=0.02):
        return []
    message = (
        f"{line.cfo_kv:g} kV is not 560 × gap_m ({CFO_KV_M * line.gap_m:g} kV); backflash follows gap_m, "
        "while shielding failure and induced flashover follow cfo_kv"
    )
    return [warning("cfo-differs", message, file, column=prefix + "cfo_kv")]


def _missing(tower: Tower) -> Iterator[Fault]:
    for key in _REQUIRED:
        if getattr(tower, key) is None:
            yield key, "is required" + ("; write [] for an unshielded line" if key == "shields" else "")
    if tower.gap_m is None and tower.cfo_kv is None:
        yield "gap_m", "is required, or else cfo_kv"
    if tower.shields and tower.shield_wire is None:
        yield "shield_wire", "is required, since the line has shield wires"


def _insulation_faults(line: Line) -> Iterator[Fault]:
    peak_kv = line.nominal_kv * math.sqrt(2 / 3)
    if peak_kv >= _WORKING_LIMIT_KV_M * line.gap_m:
        yield "gap_m", f"{line.gap_m:g} m would flash over at the working voltage of {line.nominal_kv:g} kV"
    elif peak_kv >= _WORKING_LIMIT_KV_M * line.cfo_kv / CFO_KV_M:
        yield "cfo_kv", f"{line.cfo_kv:g} kV would not hold the working voltage of {line.nominal_kv:g} kV"
    if line.tower_impedance_ohm < 10:
        yield "base_width_m", f"is too wide for a tower {line.tower_height_m:g} m high"
    for number, phase in enumerate(line.phases, 1):
        if phase.arm_y_m > line.tower_height_m:
            yield (
                f"phases.{number}.arm_y_m",
                f"the crossarm at {phase.arm_y_m:g} m is above tower_height_m ({line.tower_height_m:g} m)",
            )


def _wire_faults(line: Line) -> Iterator[Fault]:
    for key, wire in (("phase_wire", line.phase_wire), ("shield_wire", line.shield_wire)):
        if wire is not None and wire.n_sub > 1 and wire.bundle_spacing_m <= 2 * wire.radius_m:
            yield f"{key}.bundle_spacing_m", f"must exceed a wire's diameter in a bundle of {wire.n_sub}"
    for key, (place, wire), mean_m in zip(_keys(line), line.wires(), line.heights_m(), strict=True):
        if place.y_m - wire.sag_m <= bundle_circle_m(wire) + wire.radius_m:
            yield (
                f"{key}.y_m",
                f"a wire at {place.y_m:g} m with a sag_m of {wire.sag_m:g} m touches the ground",
            )
        elif place.y_m > line.tower_height_m + line.gap_m + 3:
            yield f"{key}.y_m", f"{place.y_m:g} m is far above tower_height_m ({line.tower_height_m:g} m)"
        elif key.startswith("shields") and math.isnan(corona_radius_m(mean_m, line.gap_m)):
            yield (
                f"{key}.y_m",
                f"is too low for a gap_m of {line.gap_m:g} m: its corona would reach the ground",
            )


def _clashes(line: Line) -> Iterator[Fault]:
    """Wires that touch at the tower, or anywhere along the span through their different sags."""
    wires = zip(_keys(line), line.wires(), strict=True)
    for (key, (place, wire)), (other_key, (other_place, other_wire)) in combinations(wires, 2):
        at_tower_m = place.y_m - other_place.y_m
        mid_span_m = at_tower_m - wire.sag_m + other_wire.sag_m
        above_m = 0.0 if at_tower_m * mid_span_m <= 0 else min(abs(at_tower_m), abs(mid_span_m))
        needed_m = sum(bundle_circle_m(each) + each.radius_m for each in (wire, other_wire))
        if math.hypot(place.x_m - other_place.x_m, at_tower_m) <= needed_m:
            yield other_key, f"is at the same point as {key}"
        elif math.hypot(place.x_m - other_place.x_m, above_m) <= needed_m:
            yield other_key, f"touches {key} in the span, because their sag_m differs"


def _keys(line: Line) -> list[str]:
    groups = (("phases", len(line.phases)), ("shields", len(line.shields)))
    return [f"{name}.{number}" for name, count in groups for number in range(1, count + 1)]
