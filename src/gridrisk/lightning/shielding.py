"""Strokes that pass the shield wires, by the electrogeometric model with exact exposure widths."""

import math
from dataclasses import dataclass

import numpy as np

from gridrisk.base.arrays import Floats
from gridrisk.lightning import strokes
from gridrisk.lightning.impedances import find_coupling
from gridrisk.lightning.line import Line, Method, even_angles_deg


@dataclass(frozen=True)
class Shielding:
    """Flashes to the phase conductors and their flashovers, per 100 km a year at a flash density of 1."""

    flashes: float
    first: float
    subsequent: float


def shielding_failures(line: Line, method: Method) -> Shielding:
    """Integrate each phase's exposure over the stroke current. With no shield wire, every flash counts."""
    count, law = len(line.phases), method.current_law
    edges_ka, middles_ka = strokes.current_bins(400.0)
    widths_m = exposure_widths_m(line, middles_ka, ground_factor(line.heights_m()[:count].max()))[:, :count]
    voltages_kv = line.phase_voltages_kv(even_angles_deg(method.angles))
    critical_ka = 2 * (0.99 * line.cfo_kv - voltages_kv) / find_coupling(line).phase_ohm
    flashes = flashes_above(widths_m, edges_ka, np.full((1, count), edges_ka[0]), law)
    first = flashes_above(widths_m, edges_ka, critical_ka, law)
    subsequent = (flashes - first) * strokes.any_subsequent(strokes.subsequent_exceeds(critical_ka))
    scale = 1.0 if line.shields else strokes.flashes_to_line(line, method.collection) / flashes.sum()
    return Shielding(*(float(scale * rate.sum(axis=1).mean()) for rate in (flashes, first, subsequent)))


def flashes_above(widths_m: Floats, edges_ka: Floats, currents_ka: Floats, law: str) -> Floats:
    """Flashes to each wire above the currents (by case and wire), given its width in each bin of current."""
    lowest = strokes.first_exceeds(currents_ka, law)[:, None, :]
    chances = np.minimum(strokes.first_exceeds(edges_ka, law)[:, None], lowest)
    return np.asarray(((chances[:, :-1] - chances[:, 1:]) * widths_m).sum(axis=1) / 10)


def striking_distance_m(current_ka: Floats) -> Floats:
    """How near a wire a leader must come to strike it."""
    return 10 * current_ka**0.65


def ground_factor(height_m: float) -> float:
    """The striking distance to the ground over that to a wire, for the highest phase's mean height."""
    return 0.36 + 0.17 * math.log(43 - min(height_m, 40))


def exposure_widths_m(line: Line, currents_ka: Floats, factor: float) -> Floats:
    """By current and wire, the width over which a vertical leader meets that wire's circle first.

    The owner of the skyline changes only where a circle ends or meets the ground line or another circle.
    Those points are sorted, and each interval goes to whatever is highest at its middle.
    """
    x, height = line.offsets_m(), line.heights_m()
    reach = striking_distance_m(currents_ka)[:, None]
    ground = factor * reach
    one, other = np.triu_indices(len(x), 1)
    apart = np.hypot(x[one] - x[other], height[one] - height[other])
    on_ground = np.sqrt(np.maximum(reach**2 - (ground - height) ** 2, 0))
    crossing = (height[one] - height[other]) / apart * np.sqrt(np.maximum(reach**2 - apart**2 / 4, 0))
    between = (x[one] + x[other]) / 2
    points = np.sort(
        np.hstack(
            [x - reach, x + reach, x - on_ground, x + on_ground, between - crossing, between + crossing]
        )
    )
    middles = (points[:, 1:] + points[:, :-1]) / 2
    skyline, owner = np.broadcast_to(ground, middles.shape), np.full(middles.shape, -1)
    for wire in range(len(x)):
        rise_squared = reach**2 - (middles - x[wire]) ** 2
        arc = np.where(rise_squared > 0, height[wire] + np.sqrt(np.abs(rise_squared)), 0.0)
        owner[arc > skyline] = wire
        skyline = np.maximum(skyline, arc)
    lengths = np.diff(points)
    return np.column_stack([(lengths * (owner == wire)).sum(axis=1) for wire in range(len(x))])
