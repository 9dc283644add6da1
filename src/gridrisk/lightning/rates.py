"""The lightning outage rates of one line: flashovers of every kind, trips, and sustained outages."""

import math
from dataclasses import dataclass

import numpy as np

from gridrisk.lightning.backflash import backflash_chances, critical_current_table_ka, position_weights
from gridrisk.lightning.induced import induced_flashovers
from gridrisk.lightning.line import Footing, Line, Method
from gridrisk.lightning.shielding import shielding_failures
from gridrisk.lightning.strokes import flashes_to_line
from gridrisk.lightning.two_point import two_point_backflash


@dataclass(frozen=True)
class LineRates:
    """Events per 100 km a year. On a double-circuit line they are events of the tower line as a whole."""

    flashes_to_line: float
    flashes_to_conductors: float
    backflash: float
    backflash_tower: float
    backflash_shield_wire: float
    backflash_mid_span: float
    """The part of `backflash_shield_wire` from the middle of the span."""
    backflash_subsequent: float
    """The part of `backflash` that the first stroke alone would not cause."""
    shielding_failure: float
    """Flashovers from strokes to the conductors; on an unshielded line, from all direct strokes."""
    shielding_failure_subsequent: float
    induced: float
    flashovers: float
    trips: float
    momentary: float
    sustained: float
    two_point_backflash: float


def assess_line(
    line: Line, footing: Footing, flash_density_per_km2_year: float, method: Method | None = None
) -> LineRates:
    """Backflashovers by travelling waves and the leader model, shielding failures and induced flashovers."""
    method = method or Method()
    flashes, shielding = flashes_to_line(line, method.collection), shielding_failures(line, method)
    first = subsequent = np.zeros(3)
    if line.shields:
        first, subsequent = backflash_chances(critical_current_table_ka(line, footing, method), method)
    to_earthed_parts = max(flashes - shielding.flashes, 0) * position_weights(line)
    backflash = to_earthed_parts * (first + subsequent)
    induced = induced_flashovers(line, footing.resistance_ohm, footing.soil_ohm_m, method.current_law)
    flashovers = backflash.sum() + shielding.first + shielding.subsequent + induced
    trips = arc_probability(line, method) * flashovers
    per_unit_density = {
        "flashes_to_line": flashes,
        "flashes_to_conductors": shielding.flashes,
        "backflash": backflash.sum(),
        "backflash_tower": backflash[0],
        "backflash_shield_wire": backflash[1:].sum(),
        "backflash_mid_span": backflash[2],
        "backflash_subsequent": to_earthed_parts @ subsequent,
        "shielding_failure": shielding.first + shielding.subsequent,
        "shielding_failure_subsequent": shielding.subsequent,
        "induced": induced,
        "flashovers": flashovers,
        "trips": trips,
        "momentary": trips * reclose_success(line, method),
        "sustained": trips * (1 - reclose_success(line, method)),
        "two_point_backflash": two_point_backflash(line, footing.resistance_ohm, method.collection),
    }
    return LineRates(
        **{name: float(flash_density_per_km2_year * rate) for name, rate in per_unit_density.items()}
    )


def arc_probability(line: Line, method: Method) -> float:
    """The chance that a flashover becomes a power arc, from the working gradient along the insulator."""
    if method.arc == "always":
        return 1.0
    if method.arc == "rd":
        highest_kv = method.highest_kv or line.nominal_kv * _highest_over_nominal(line.nominal_kv)
        return min(max((0.92 * highest_kv / (math.sqrt(3) * line.gap_m) - 6) / 100, 0.1), 0.9)
    gradient_kv_m = line.nominal_kv / (math.sqrt(3) * line.gap_m)
    return min(max((4.5 * math.pow(gradient_kv_m, 0.75) - 14) / 100, 0.0), 1.0)


def _highest_over_nominal(nominal_kv: float) -> float:
    return 1.15 if nominal_kv <= 220 else 1.1 if nominal_kv <= 345 else 1.05


def reclose_success(line: Line, method: Method) -> float:
    """The share of trips after which the line recloses."""
    if method.reclose_success is not None:
        return method.reclose_success
    return 0.85 if line.nominal_kv >= 500 else 0.75


def chance_of_trip(trips_per_year: float, flash_density_per_km2_year: float, flashes_per_km2: float) -> float:
    """The chance of at least one trip in a storm, given the yearly trips at a yearly flash density."""
    return -math.expm1(-trips_per_year * flashes_per_km2 / flash_density_per_km2_year)
