"""Flashovers from strokes to the ground nearby, by Rusck's formula."""

import math

import numpy as np
from numpy.typing import ArrayLike

from gridrisk.base.arrays import Floats
from gridrisk.lightning import strokes
from gridrisk.lightning.impedances import find_coupling
from gridrisk.lightning.line import Line
from gridrisk.lightning.shielding import striking_distance_m

RUSCK_OHM = 30 * (1 + 0.4 / math.sqrt(2 - 0.4**2))
"""Peak voltage × distance / (current × height), for a return stroke at 0.4 of the speed of light."""


def induced_flashovers(line: Line, footing_ohm: ArrayLike, soil_ohm_m: ArrayLike, law: str) -> Floats:
    """The worst phase's flashovers per 100 km a year at a flash density of 1, for each footing and soil."""
    count, coupling = len(line.phases), find_coupling(line)
    heights_m = line.heights_m()
    worst = np.zeros(np.broadcast(footing_ohm, soil_ohm_m).shape)
    for height_m, factor in zip(heights_m[:count], coupling.factors, strict=True):
        effective_m = height_m + 0.25 * np.sqrt(soil_ohm_m)
        if line.shields:
            earthed = coupling.shield_ohm / (coupling.shield_ohm + 2 * np.asarray(footing_ohm))
            effective_m = effective_m * (1 - heights_m[count:].mean() / height_m * factor * earthed)
        worst = np.maximum(worst, wire_flashovers(height_m, effective_m, line.cfo_kv, law))
    return worst


def wire_flashovers(height_m: float, effective_height_m: ArrayLike, cfo_kv: float, law: str) -> Floats:
    """The rate on one wire: strokes too far away to hit it, yet near enough to induce 1.5 × CFO."""
    edges_ka, middles_ka = strokes.current_bins(200.0)
    chances = -np.diff(strokes.first_exceeds(edges_ka, law))
    reach_m = striking_distance_m(middles_ka)
    nearest_m = np.sqrt(reach_m**2 - np.maximum(0.9 * reach_m - height_m, 0) ** 2)
    # A bin counts once the induced distance per kA passes its threshold, so the sum is piecewise linear.
    thresholds_m_ka = nearest_m / middles_ka
    order = np.argsort(thresholds_m_ka)
    slopes = np.cumsum(np.append(0.0, (chances * middles_ka)[order]))
    intercepts = np.cumsum(np.append(0.0, (chances * nearest_m)[order]))
    distance_m_ka = RUSCK_OHM * np.asarray(effective_height_m) / (1.5 * cfo_kv)
    counted = np.searchsorted(thresholds_m_ka[order], distance_m_ka)
    return np.asarray(0.2 * (slopes[counted] * distance_m_ka - intercepts[counted]))
