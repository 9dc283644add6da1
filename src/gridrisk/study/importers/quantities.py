"""Electrical quantities in a study's units, and what they tell about a branch."""

import math

BASE_MVA = 100.0
"""The base of all per-unit columns."""
UNLIMITED_MVA = 9_900.0
"""Ratings and capacities from here up are the power-flow tools' way of saying that there is no limit."""
KM_PER_UNIT = {"km": 1.0, "m": 1e-3, "mi": 1.609344, "kft": 0.3048, "ft": 0.3048e-3}
CABLE_NF_PER_KM = 50
"""Overhead lines have a capacitance of about 10 nF/km, and cables mostly 100 or more."""

_JUMPER_PU = 1e-4  # PSS/E's default threshold for a line of zero impedance.


def per_unit(ohm: float, voltage_kv: float) -> float:
    """An impedance on the base of 100 MVA and the nominal voltage."""
    return ohm * BASE_MVA / (voltage_kv * voltage_kv) if voltage_kv > 1e-6 else math.nan


def line_impedance(
    resistance_ohm: float, reactance_ohm: float, charging_siemens: float, voltage_kv: float
) -> dict[str, float]:
    """The per-unit columns of a line."""
    return {
        "resistance_pu": per_unit(resistance_ohm, voltage_kv),
        "reactance_pu": per_unit(reactance_ohm, voltage_kv),
        "susceptance_pu": charging_siemens / per_unit(1, voltage_kv),
    }


def rating_mva(current_ka: float, voltage_kv: float) -> float:
    """The three-phase power of a current at the nominal voltage."""
    return math.sqrt(3) * current_ka * voltage_kv


def is_jumper(resistance_pu: float, reactance_pu: float, susceptance_pu: float) -> bool:
    """Whether a branch has no impedance to speak of, which is how bus-branch models write a switch."""
    return abs(resistance_pu) <= _JUMPER_PU / 100 and abs(reactance_pu) <= _JUMPER_PU and not susceptance_pu


def emergency_rating_mva(normal_mva: float, second_mva: float, third_mva: float) -> float:
    """The second of a branch's three ratings, or the third if the second is no higher than the first.

    The second comes first because it may be held for longer, and an outage lasts for hours.
    """
    return second_mva if second_mva > normal_mva else third_mva
