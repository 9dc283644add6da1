"""Screening estimates for an open-air substation: direct strikes, and surges that come in along its lines.

The functions of the formulas take numbers or arrays.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field

from gridrisk.base.arrays import Floats
from gridrisk.lightning import strokes
from gridrisk.lightning.catalogue import reference_levels, reference_values
from gridrisk.lightning.line import LIGHT_M_US, Line, Method
from gridrisk.lightning.rates import arc_probability
from gridrisk.settings.lightning import Count, Number
from gridrisk.settings.section import Section

SHAPE_KEYS = ("yard_length_m", "yard_width_m", "mast_height_m", "gantry_height_m", "earthing_ohm")
INSULATION_KEYS = ("bil_kv", "arrester_kv", "arrester_distance_m")
INTERNAL_MARGIN, EXTERNAL_MARGIN = 1.15, 1.05
"""The rated withstand over the one relied on, for insulation inside equipment and in open air."""
GANTRY_TOO_HIGH = "is above mast_height_m, which counts from the ground to the tip of a mast"

_PASSING_THE_MASTS = 0.005
_BUS_OHM = 350.0


class Yard(Section):
    """A substation at the end of a line. What is left out is that of the reference yard of its voltage."""

    yard_length_m: Number | None = Field(default=None, gt=0, le=5000)
    yard_width_m: Number | None = Field(default=None, gt=0, le=5000)
    mast_height_m: Number | None = Field(default=None, gt=0, le=150)
    gantry_height_m: Number | None = Field(default=None, ge=0, le=100)
    earthing_ohm: Number | None = Field(default=None, gt=0, le=1000)
    bil_kv: Number | None = Field(default=None, gt=0, le=3000)
    arrester_kv: Number | None = Field(default=None, gt=0, le=3000)
    arrester_distance_m: Number | None = Field(default=None, gt=0, le=1000)
    lines: Count = Field(default=2, ge=1, le=100)
    insulation: Literal["internal", "external"] = "internal"
    target_per_year: Number = Field(default=0.0025, gt=0, le=1)


@dataclass(frozen=True)
class YardRates:
    """A substation's lightning faults. A bound that the method cannot give is None."""

    flashes_per_year: float
    direct_faults_per_year: float
    protection: Literal["within the method", "below the resolution of the method", "unprotected"]
    limit_distance_m: float | None
    incoming_low_per_year: float | None
    incoming_high_per_year: float | None
    shortest_mtbf_years: float | None
    longest_mtbf_years: float | None
    withstand_needed_kv: float
    """The withstand that keeps incoming surges from each line to `target_per_year`."""
    defaults: dict[str, float]
    """The values taken from the reference yard."""


def assess_yard(
    yard: Yard, line: Line, flashovers: float, flash_density_per_km2_year: float, method: Method | None = None
) -> YardRates:
    """The faults of a substation whose lines are all like `line`, with `flashovers` per 100 km a year."""
    method = method or Method()
    level = max(reference_levels(np.array([line.nominal_kv]))[0], 0)
    typed = {key: getattr(yard, key) for key in SHAPE_KEYS + INSULATION_KEYS}
    defaults = {key: float(reference_values(key)[level]) for key, value in typed.items() if value is None}
    length, width, mast, gantry, earthing, bil, arrester, distance = (typed | defaults).values()

    flashes = flash_density_per_km2_year * float(flashes_to_yard(length, width, mast))
    chance = direct_fault_chance(bil, line.cfo_kv, earthing, gantry, method.current_law)
    withstand = bil / (INTERNAL_MARGIN if yard.insulation == "internal" else EXTERNAL_MARGIN)
    steepness, per_m = surge_constant_kv(line) / min(yard.lines, 2), flashovers * 1e-5
    limit_m = float(limit_distance_m(steepness * distance, withstand, arrester))
    protected = withstand > arrester
    resolved = protected and withstand < 2 * arrester and limit_m > line.span_m
    high = yard.lines * per_m * limit_m if protected else None
    low = yard.lines * per_m * (limit_m - line.span_m) if resolved else None
    return YardRates(
        flashes_per_year=flashes,
        direct_faults_per_year=arc_probability(line, method) * flashes * float(chance),
        protection=(
            "within the method"
            if resolved
            else "below the resolution of the method"
            if protected
            else "unprotected"
        ),
        limit_distance_m=limit_m if protected else None,
        incoming_low_per_year=low,
        incoming_high_per_year=high,
        shortest_mtbf_years=1 / high if high else None,
        longest_mtbf_years=1 / low if low else None,
        withstand_needed_kv=arrester
        + steepness * distance * per_m / (per_m * line.span_m + yard.target_per_year),
        defaults=defaults,
    )


def flashes_to_yard(length_m: ArrayLike, width_m: ArrayLike, mast_height_m: ArrayLike) -> Floats:
    """Flashes a year at a flash density of 1: the yard and a rim three masts high, in km²."""
    length, width, rim = np.asarray(length_m), np.asarray(width_m), 3 * np.asarray(mast_height_m)
    return np.asarray((length * width + 2 * rim * (length + width) + np.pi * rim**2) * 1e-6)


def direct_fault_chance(
    bil_kv: ArrayLike, gantry_cfo_kv: ArrayLike, earthing_ohm: ArrayLike, gantry_height_m: ArrayLike, law: str
) -> Floats:
    """The chance that a flash to the yard flashes over: past the masts, or back from a mast's gantry.

    A gantry height of 0 stands for free-standing masts, which cause no backflash.
    """
    penetrating = strokes.first_exceeds(2.2 * np.asarray(bil_kv) / _BUS_OHM, law)
    back = np.zeros(np.shape(penetrating))
    for score, weight in zip(*strokes.normal_nodes(7), strict=True):
        impedance_ohm = earthing_ohm + 0.5 * np.asarray(gantry_height_m) / strokes.FIRST_FRONT_US.at(score)
        back = back + weight * strokes.first_exceeds_given_front(gantry_cfo_kv / impedance_ohm, score, law)
    back = np.where(np.asarray(gantry_height_m) > 0, back, 0.0)
    return np.asarray(_PASSING_THE_MASTS * penetrating + (1 - _PASSING_THE_MASTS) * back)


def surge_constant_kv(line: Line) -> float:
    """The constant A of the simplified method: how slowly corona flattens a surge on this conductor."""
    wires = line.phase_wire.n_sub
    return 4500.0 if wires == 1 else 7000.0 if wires <= 3 else 11000.0 if wires <= 5 else 17000.0


def limit_distance_m(surge_kv_m: ArrayLike, withstand_kv: ArrayLike, arrester_kv: ArrayLike) -> Floats:
    """How near a line's flashover must be to endanger the equipment; infinite if it is unprotected.

    `surge_kv_m` is A × the distance to the arrester / the lines in service (1 or 2).
    """
    margin_kv = np.subtract(withstand_kv, arrester_kv)
    return np.where(margin_kv > 0, np.asarray(surge_kv_m) / np.maximum(margin_kv, 1e-9), np.inf)


def equipment_peak_kv(arrester_kv: float, steepness_kv_us: float, distance_m: float, lines: int = 1) -> float:
    """The peak that equipment sees at a distance from its arrester."""
    return min(arrester_kv + 2 * steepness_kv_us * distance_m / (lines * LIGHT_M_US), 2 * arrester_kv)
