"""The travelling-wave backflash method in plain NumPy: the benchmark's baseline and the tests' oracle.

Every combination of stroke shape and angle is one lane of the arrays, and each is bisected twelve times
on a full simulation of seven towers. It shares only impedances and stroke statistics with the library.
"""

import numpy as np

from gridrisk.lightning import strokes
from gridrisk.lightning.impedances import find_coupling
from gridrisk.lightning.induced import induced_flashovers
from gridrisk.lightning.line import Method, even_angles_deg
from gridrisk.lightning.shielding import shielding_failures

STEP_US = 0.02


def flashes_over(line, footing, position, currents_ka, voltages_kv):
    """By lane, whether any insulator flashes over. Currents are by step and lane, and NaN after the end."""
    coupling = find_coupling(line)
    span = round(line.span_m / (300 * STEP_US))
    delays, struck, watched = [span] * 8, 3, [3]
    if position:
        near = int(position * span + 0.5)
        delays[4:5], struck, watched = [near, span - near], 4, [3, 5]
    delays, nodes = np.array(delays), np.arange(len(delays) - 1)
    is_tower = ((nodes != struck) | (position == 0))[:, None]
    half = coupling.shield_ohm / 2
    inductive = 2 * line.tower_impedance_ohm * line.tower_height_m / 300 / STEP_US
    top_share = (1 - coupling.factors)[:, None]
    arm_share = np.array([1 - phase.arm_y_m / line.tower_height_m for phase in line.phases])[:, None]

    lanes, ring = currents_ka.shape[1], span + 1
    right, left = np.zeros((2, ring, len(nodes) + 2, lanes))
    current, across = np.zeros((2, len(nodes), lanes))
    gaps = np.full((2, len(watched), len(line.phases), lanes), line.gap_m)
    polarities = np.array([1.0, -1.0])[:, None, None, None]
    for step, stroke in enumerate(currents_ka):
        a, b = right[(step - delays[:-1]) % ring, nodes], left[(step - delays[1:]) % ring, nodes + 2]
        top = a + b
        top[struck] += half * stroke
        history = inductive * current + across
        resistance = footing.resistance_ohm / np.sqrt(1 + np.abs(current) / footing.ionisation_ka)
        current = is_tower * (top + history) / (half + resistance + inductive)
        across = inductive * current - history
        top -= half * current
        right[step % ring, 1:-1], left[step % ring, 1:-1] = top - b, top - a
        stress = polarities * (
            top_share * top[watched, None] - arm_share * across[watched, None] - voltages_kv
        )
        growing = (stress > 535 * gaps) & (gaps > 0)
        gaps[growing] -= STEP_US * 7.785e-7 * stress[growing] * (stress[growing] / gaps[growing] - 535)
    return (gaps <= 0).any(axis=(0, 1, 2))


def critical_currents_ka(line, footing, position, shapes_us, angles_deg):
    """By shape (front, tail) and angle; infinite if 1,000 kA does not flash over."""
    ends_us = np.array([strokes.crest_time_us(front) + 20 for front, _ in shapes_us])
    times_us = np.arange(0, ends_us.max(), STEP_US)
    waves = np.column_stack([strokes.unit_wave(front, tail, times_us) for front, tail in shapes_us])
    waves = np.where(times_us[:, None] < ends_us, waves, np.nan).repeat(len(angles_deg), axis=1)
    voltages_kv = np.tile(line.phase_voltages_kv(angles_deg).T, len(shapes_us))
    low, high = np.ones(waves.shape[1]), np.full(waves.shape[1], 1000.0)
    for _ in range(12):
        middle = np.sqrt(low * high)
        failed = flashes_over(line, footing, position, waves * middle, voltages_kv)
        low, high = np.where(failed, low, middle), np.where(failed, middle, high)
    return np.where(high < 1000, np.sqrt(low * high), np.inf).reshape(len(shapes_us), -1)


def flashovers(line, footing):
    """All flashovers per 100 km a year at a flash density of 1, with seven Gauss–Hermite fronts."""
    scores, weights = strokes.normal_nodes(7)
    shapes_us = [(front, 77.5) for front in strokes.FIRST_FRONT_US.at(scores)]
    shapes_us += [(front, 30.2) for front in strokes.SUBSEQUENT_FRONT_US.at(scores)]
    tower = min(1, 4 * line.tower_height_m / line.span_m)
    chance = 0.0
    for position, share in ((0, tower), (0.25, (1 - tower) / 2), (0.5, (1 - tower) / 2)):
        critical_ka = critical_currents_ka(line, footing, position, shapes_us, even_angles_deg(12))
        first = weights @ strokes.first_exceeds_given_front(critical_ka[:7], scores[:, None], "ieee").mean(
            axis=1
        )
        later = weights @ strokes.subsequent_exceeds(critical_ka[7:]).mean(axis=1)
        chance += share * (first + (1 - first) * strokes.any_subsequent(later))
    shielding = shielding_failures(line, Method())
    induced = induced_flashovers(line, footing.resistance_ohm, footing.soil_ohm_m, "ieee")
    backflash = (strokes.flashes_to_line(line) - shielding.flashes) * chance
    return float(backflash + shielding.first + shielding.subsequent + induced)
