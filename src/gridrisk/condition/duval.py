"""Duval's first triangle: the kind of fault that the shares of three gases point to."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from gridrisk.base.arrays import Floats, Texts


class Zone(NamedTuple):
    """What a zone means, and its corners as (ethylene, acetylene) in percent. Methane is the rest."""

    meaning: str
    corners: tuple[tuple[float, float], ...]


ZONES = {
    "PD": Zone("partial discharge", ((0, 0), (2, 0), (0, 2))),
    "T1": Zone("overheating below 300 °C", ((2, 0), (20, 0), (20, 4), (0, 4), (0, 2))),
    "T2": Zone("overheating at 300 to 700 °C", ((20, 0), (50, 0), (50, 4), (20, 4))),
    "T3": Zone("overheating above 700 °C", ((50, 0), (100, 0), (85, 15), (50, 15))),
    "D1": Zone("sparking", ((0, 13), (23, 13), (23, 77), (0, 100))),
    "D2": Zone("arcing", ((23, 13), (40, 13), (40, 29), (71, 29), (23, 77))),
    "DT": Zone(
        "discharge with overheating",
        ((0, 4), (50, 4), (50, 15), (85, 15), (71, 29), (40, 29), (40, 13), (0, 13)),
    ),
}


def triangle_percent(ch4_ppm: ArrayLike, c2h4_ppm: ArrayLike, c2h2_ppm: ArrayLike) -> Floats:
    """Each gas in percent of the three, by gas and sample; NaN if one is unknown or all are 0."""
    gases = np.array(np.broadcast_arrays(ch4_ppm, c2h4_ppm, c2h2_ppm), dtype=float)
    total = gases.sum(axis=0)
    # Rounded, so that a sample on a boundary stays on it whatever its unit was.
    percent: Floats = np.round(100 * gases / np.where(total > 0, total, np.nan), 9)
    return percent


def duval_zone(ch4_ppm: ArrayLike, c2h4_ppm: ArrayLike, c2h2_ppm: ArrayLike) -> Texts:
    """The zone of each sample, from its methane, ethylene and acetylene; "" if it has no place.

    The triangle has no zone for a healthy unit, so use it only where a gas is raised or rising.

    >>> duval_zone([500, 99], [700, 1], [2190, 0]).tolist()
    ['D1', 'PD']
    """
    methane, ethylene, acetylene = triangle_percent(ch4_ppm, c2h4_ppm, c2h2_ppm)
    first_that_holds = {
        "": np.isnan(methane),
        "PD": methane >= 98,
        "T1": (acetylene < 4) & (ethylene < 20),
        "T2": (acetylene < 4) & (ethylene < 50),
        "T3": (acetylene < 15) & (ethylene >= 50),
        "D1": (acetylene >= 13) & (ethylene < 23),
        "D2": (acetylene >= 29) | ((acetylene >= 13) & (ethylene < 40)),
    }
    return np.select(list(first_that_holds.values()), list(first_that_holds), "DT").astype(object)
