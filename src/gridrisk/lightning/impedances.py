"""Surge impedances and coupling of wires above ideal earth, and of towers."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import lambertw

from gridrisk.base.arrays import Floats
from gridrisk.lightning.line import Line
from gridrisk.settings.lightning import Conductor

_CORONA_GRADIENT_KV_M = 1500.0


@dataclass(frozen=True)
class Coupling:
    """The shield wires as one conductor, and how each phase sees them."""

    shield_ohm: float
    """The surge impedance of the bonded shield wires; infinite if there are none."""
    factors: Floats
    """The share of the shield wires' voltage that appears on each phase."""
    phase_ohm: Floats
    """The surge impedance of each phase with the shield wires earthed."""


def find_coupling(line: Line, *, corona: bool = True, sag_share: float = 2 / 3) -> Coupling:
    """Reduce the matrix of surge impedances, with the wires at their mean heights unless told otherwise."""
    count = len(line.phases)
    matrix = _impedance_matrix(line, line.heights_m(sag_share), corona)
    own_ohm = np.diag(matrix)[:count]
    if not line.shields:
        return Coupling(math.inf, np.zeros(count), own_ohm)
    admittance = np.linalg.inv(matrix[count:, count:])
    mutual = matrix[:count, count:]
    induced = mutual @ admittance
    return Coupling(
        float(1 / admittance.sum()), induced.sum(axis=1), own_ohm - (induced * mutual).sum(axis=1)
    )


def _impedance_matrix(line: Line, heights_m: Floats, corona: bool) -> Floats:
    offsets_m = line.offsets_m()
    across_m = offsets_m[:, None] - offsets_m
    distances_m = np.hypot(across_m, heights_m[:, None] - heights_m)
    np.fill_diagonal(distances_m, [bundle_radius_m(wire) for _, wire in line.wires()])
    matrix: Floats = 60 * np.log(np.hypot(across_m, heights_m[:, None] + heights_m) / distances_m)
    if corona:
        for shield in range(len(line.phases), len(matrix)):
            radius_m = max(corona_radius_m(heights_m[shield], line.gap_m), distances_m[shield, shield])
            matrix[shield, shield] = math.sqrt(
                matrix[shield, shield] * self_impedance_ohm(heights_m[shield], radius_m)
            )
    return matrix


def self_impedance_ohm(height_m: float, radius_m: float) -> float:
    """The surge impedance of one wire."""
    return 60 * math.log(2 * height_m / radius_m)


def bundle_circle_m(wire: Conductor) -> float:
    """The radius of the circle on which a bundle's wires lie."""
    return 0.0 if wire.n_sub == 1 else wire.bundle_spacing_m / (2 * math.sin(math.pi / wire.n_sub))


def bundle_radius_m(wire: Conductor) -> float:
    """The radius of the single wire that has the bundle's surge impedance."""
    return float((wire.n_sub * wire.radius_m * bundle_circle_m(wire) ** (wire.n_sub - 1)) ** (1 / wire.n_sub))


def corona_radius_m(height_m: float, gap_m: float) -> float:
    """The radius r of a shield wire's corona near flashover, or NaN if the corona would reach the ground.

    It solves r ln(2h / r) = U / E, with U 1.8 times the insulator's strength at 2 µs, by Lambert's function.
    """
    ratio = 1.8 * 820 * gap_m / _CORONA_GRADIENT_KV_M / (2 * height_m)
    if ratio >= 1 / math.e:
        return math.nan
    return 2 * height_m * math.exp(float(lambertw(-ratio, -1).real))


def tower_impedance_ohm(height_m: float, base_width_m: float, shape: str = "cone") -> float:
    """The surge impedance of a lattice tower (`cone`) or a pole (`cylinder`)."""
    radius_m = base_width_m / 2
    if shape == "cylinder":
        return 60 * (math.log(2 * math.sqrt(2) * height_m / radius_m) - 1)
    return 30 * math.log(2 * (height_m**2 + radius_m**2) / radius_m**2)
