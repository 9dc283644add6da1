"""How a day's weather multiplies failure rates. docs/outlook.md gives the formulas."""

from typing import NamedTuple

import numpy as np

from gridrisk.base.arrays import Floats
from gridrisk.outlook.drivers import Drivers
from gridrisk.settings.outlook import Curve


class Factor(NamedTuple):
    """A random rate, or a factor on one: its mean, and the standard deviations of its two parts.

    The calm part and the weather's part are independent. Each is common to all assets, so that within a
    part the standard deviations of a sum add up.
    """

    mean: Floats
    calm_sd: Floats
    storm_sd: Floats

    @property
    def variance(self) -> Floats:
        return self.calm_sd**2 + self.storm_sd**2


def distribution_lines(days: Drivers, curve: Curve) -> Factor:
    """B + W, for overhead lines up to 69 kV. The doubt about a forecast gust widens W."""
    calm = curve.calm * np.exp(curve.season_sine * days.sine + curve.season_cosine * days.cosine)
    power = days.gust_power(curve.wind_exponent)
    power_variance = (days.gust_power(2 * curve.wind_exponent) - power**2).clip(0)
    per_power = curve.wind * np.where(days.in_leaf, curve.leaf, 1.0) * (1 + curve.wet_ground * days.wet)
    storm = (
        per_power * (power + curve.next_day * _day_before(power))
        + curve.thunder * days.thunder
        + curve.rain * days.rain
        + curve.wet_snow * (days.wet_snow + curve.next_day * _day_before(days.wet_snow))
        + curve.heat * days.heat
    )
    doubt = per_power**2 * (power_variance + curve.next_day**2 * _day_before(power_variance))
    return _factor(calm, storm, doubt, curve)


def transmission_lines(days: Drivers, curve: Curve, bad_share: float, storm_failure_share: float) -> Factor:
    """Two states, as in the storm class: that share of the failures falls in the bad share of the days."""
    if not 0 < bad_share < storm_failure_share:
        return steady(len(days.dates))
    in_bad, in_good = storm_failure_share / bad_share, (1 - storm_failure_share) / (1 - bad_share)
    doubt = (in_bad - in_good) ** 2 * days.bad * (1 - days.bad)
    return _factor((1 - days.bad) * in_good, days.bad * in_bad, doubt, curve)


def lightning(days: Drivers, curve: Curve, thunder_share: float) -> Factor:
    """All of a year's lightning faults fall on its days with thunder."""
    if thunder_share <= 0:
        return steady(len(days.dates))
    doubt = days.thunder * (1 - days.thunder) / thunder_share**2
    return _factor(np.zeros(len(days.dates)), days.thunder / thunder_share, doubt, curve)


def steady(count: int) -> Factor:
    """A factor of 1 on each of so many days."""
    return Factor(np.ones(count), np.zeros(count), np.zeros(count))


def _factor(calm: Floats, storm: Floats, doubt: Floats, curve: Curve) -> Factor:
    """`doubt` is the variance of `storm` that comes from not knowing the weather."""
    storm_variance = curve.storm_spread**2 * (storm**2 + doubt) + doubt
    return Factor(calm + storm, curve.calm_spread * calm, np.sqrt(storm_variance))


def _day_before(values: Floats) -> Floats:
    return np.concatenate([values[:1], values[:-1]])
