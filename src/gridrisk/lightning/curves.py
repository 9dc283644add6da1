"""The curves that explain a design, as points: volt-second and dangerous parameters."""

from dataclasses import dataclass

import numpy as np

from gridrisk.base.arrays import Floats
from gridrisk.lightning import strokes
from gridrisk.lightning.line import CFO_KV_M, Footing, Line, Method, even_angles_deg
from gridrisk.lightning.two_point import volt_time_kv


@dataclass(frozen=True, eq=False)
class Curve:
    """One series of one plot."""

    plot: str
    series: str
    x: Floats
    y: Floats


def volt_second_curves(line: Line, method: Method) -> list[Curve]:
    """The highest voltage before flashover against its time, under 1.2/50 waves of rising peak."""
    from gridrisk.lightning.critical import flashover_time_us  # Loads the compiler.

    times_us = np.arange(0, 50, method.time_step_us)
    wave = strokes.unit_wave(1.2, 50, times_us)
    points = []
    for peak_kv in CFO_KV_M * line.gap_m * (1 + np.geomspace(4, 0.01, 30)):
        time_us = flashover_time_us(line.gap_m, peak_kv * wave, method)
        if time_us is not None:
            points.append((time_us, peak_kv * wave[times_us <= time_us].max()))
    formula_us = np.geomspace(0.5, 16, 30)
    return [
        Curve("volt_second", "Leader model", *np.reshape(points, (-1, 2)).T),
        Curve(
            "volt_second", "Formula of the two-point method", formula_us, volt_time_kv(line.gap_m, formula_us)
        ),
    ]


def dangerous_curves(line: Line, footing: Footing, method: Method) -> list[Curve]:
    """The border between harmless and dangerous strokes at the worst angle, for fronts of 0.2 to 20 µs.

    It is given as steepness against current, and as the chances that each of them is exceeded.
    """
    from gridrisk.lightning.critical import critical_currents_ka  # Loads the compiler.

    places = {"Stroke to the tower": 0.0, "Stroke to the shield wire at mid-span": 0.5}
    fronts_us = np.geomspace(0.2, 20, 17)
    shapes_us = [(front_us, strokes.FIRST_TAIL_US.median) for front_us in fronts_us]
    voltages_kv = line.phase_voltages_kv(even_angles_deg(method.angles))
    currents_ka = critical_currents_ka(line, footing, list(places.values()), shapes_us, voltages_kv, method)
    curves = []
    for place, critical_ka in zip(places, currents_ka.min(axis=2), strict=True):
        series, steepness = f"{place}, footing {footing.resistance_ohm:g} Ω", critical_ka / fronts_us
        chances = (
            strokes.first_exceeds(critical_ka, method.current_law),
            strokes.steepness_exceeds(steepness, method.current_law),
        )
        curves.append(Curve("dangerous_parameters", series, critical_ka, steepness))
        curves.append(Curve("dangerous_probabilities", series, *chances))
    return curves
