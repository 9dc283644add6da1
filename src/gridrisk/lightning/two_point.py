"""The closed-form two-point backflash method (EPRI Red Book, IEEE FLASH), as a cross-check.

It compares the insulator's voltage with its strength at 2 µs and at 6 µs, for a current with a 2 µs front.
"""

import numpy as np
from numpy.typing import ArrayLike

from gridrisk.base.arrays import Floats
from gridrisk.lightning import strokes
from gridrisk.lightning.impedances import find_coupling
from gridrisk.lightning.line import Line, even_angles_deg

STRENGTH_2US_KV_M, STRENGTH_6US_KV_M = 820.0, 585.0


def volt_time_kv(gap_m: float, times_us: Floats) -> Floats:
    """The usual volt-time curve of an insulator string under the 1.2/50 wave, from 0.5 to 16 µs."""
    return gap_m * (400 + 710 / times_us**0.75)


def insulator_kv_per_ka(line: Line, footing_ohm: ArrayLike) -> tuple[Floats, Floats]:
    """The voltage across each phase's insulator at 2 µs and at 6 µs, by footing and phase."""
    coupling = find_coupling(line, sag_share=0)
    shield, tower, footing = coupling.shield_ohm, line.tower_impedance_ohm, np.asarray(footing_ohm)[..., None]
    tower_us, span_us = line.tower_height_m / 255, line.span_m / 270

    reflection = (tower - footing) / (tower + footing)
    intrinsic = shield * tower / (shield + 2 * tower)
    wave = 2 * shield**2 * tower * reflection / (shield + 2 * tower) ** 2
    damping = reflection * (2 * tower - shield) / (2 * tower + shield)
    top = intrinsic - wave / (1 - damping) * (1 - tower_us / (1 - damping))
    base = (
        2 * footing / (tower + footing) * intrinsic / (1 - damping) * (1 - damping * tower_us / (1 - damping))
    )
    neighbours = 1 - 3.4 * (top / shield) * (1 - 2 * top / shield) * max(1 - span_us, 0)
    heights = np.array([phase.y_m for phase in line.phases]) / line.tower_height_m
    at_2us = neighbours * (base + heights * (top - base) - coupling.factors * top)

    divider = footing / (shield + 2 * footing)
    return at_2us, shield * divider * (1 - 3.4 * divider * (1 - 2 * divider)) * (1 - coupling.factors)


def two_point_backflash(line: Line, footing_ohm: ArrayLike, collection: str = "eriksson") -> Floats:
    """Backflashovers per 100 km a year at a flash density of 1; none without a shield wire."""
    if not line.shields:
        return np.zeros(np.shape(footing_ohm))
    at_2us, at_6us = insulator_kv_per_ka(line, footing_ohm)
    voltages_kv = line.phase_voltages_kv(even_angles_deg(360))
    per_ka = np.maximum(
        at_2us[..., None, :] / (STRENGTH_2US_KV_M * line.gap_m - voltages_kv),
        at_6us[..., None, :] / (STRENGTH_6US_KV_M * line.gap_m - voltages_kv),
    )
    chance = strokes.first_exceeds(1 / per_ka.max(axis=-1), "ieee").mean(axis=-1)
    return np.asarray(0.6 * strokes.flashes_to_line(line, collection) * chance)
