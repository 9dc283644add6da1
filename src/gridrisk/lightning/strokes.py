"""How often lightning strikes, and with what currents (negative downward flashes).

The statistics are the CIGRE and IEEE ones in common use; docs/lightning.md says where each was taken from.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr, ndtri

from gridrisk.base.arrays import Floats
from gridrisk.lightning.line import Line

CREST_PER_FRONT = 1.408
SHORTEST_FRONT_US = 0.2
FRONT_CORRELATION = 0.47
"""The correlation of the normal scores of a first stroke's peak current and front time."""

_STROKES_PER_FLASH = (0.45, 0.14, 0.09, 0.08, 0.08, 0.04, 0.03, 0.03, 0.02, 0.04)


@dataclass(frozen=True)
class Lognormal:
    """The variable median × exp(sigma × z), with z standard normal."""

    median: float
    sigma: float

    def at(self, score: ArrayLike) -> Floats:
        return np.asarray(self.median * np.exp(self.sigma * np.asarray(score)))

    def score(self, value: ArrayLike) -> Floats:
        return np.asarray(np.log(np.asarray(value) / self.median) / self.sigma)


FIRST_FRONT_US, FIRST_TAIL_US = Lognormal(3.83, 0.553), Lognormal(77.5, 0.577)
SUBSEQUENT_FRONT_US, SUBSEQUENT_TAIL_US = Lognormal(0.67, 1.013), Lognormal(30.2, 0.933)
SUBSEQUENT_CURRENT_KA = Lognormal(12.3, 0.53)


def flash_density_from_days(thunder_days: ArrayLike) -> Floats:
    """Ground flashes per km² a year, from thunderstorm days a year."""
    return np.asarray(0.04 * np.asarray(thunder_days, dtype=float) ** 1.25)


def flash_density_from_hours(thunder_hours: float, rule: str = "linear") -> float:
    """Ground flashes per km² a year, from thunderstorm hours a year, by the `linear` or `power` rule."""
    return 0.067 * thunder_hours if rule == "linear" else float(0.054 * thunder_hours**1.1)


def flashes_to_line(line: Line, collection: str = "eriksson") -> float:
    """Flashes per 100 km a year at a flash density of 1: a tenth of the collection width in metres."""
    top_wires = line.shields or line.phases
    spread_m = max(wire.x_m for wire in top_wires) - min(wire.x_m for wire in top_wires)
    mean_height_m = float(line.heights_m().max())
    if collection == "six-heights":
        return 6 * mean_height_m / 10
    if collection == "ieee-1985":
        return float(spread_m + 4 * mean_height_m**1.09) / 10
    height_m = line.tower_height_m if line.shields else max(phase.y_m for phase in line.phases)
    return float(spread_m + 28 * height_m**0.6) / 10


def current_score(current_ka: ArrayLike, law: str) -> Floats:
    """The normal score of a first stroke's peak current under the `ieee`, `cigre` or `single` law."""
    if law == "ieee":
        return np.asarray(-ndtri(1 / (1 + (np.asarray(current_ka) / 31) ** 2.6)))
    if law == "cigre":
        return np.maximum(Lognormal(61.1, 1.33).score(current_ka), Lognormal(33.3, 0.605).score(current_ka))
    return Lognormal(31.1, 0.484).score(current_ka)


def first_exceeds(current_ka: ArrayLike, law: str) -> Floats:
    """The chance that a first stroke peaks above the current."""
    return np.asarray(ndtr(-current_score(current_ka, law)))


def first_exceeds_given_front(current_ka: ArrayLike, front_score: ArrayLike, law: str) -> Floats:
    """The same chance when the normal score of the front time is known (a Gaussian copula)."""
    shifted = current_score(current_ka, law) - FRONT_CORRELATION * np.asarray(front_score)
    return np.asarray(ndtr(-shifted / np.sqrt(1 - FRONT_CORRELATION**2)))


def subsequent_exceeds(current_ka: ArrayLike) -> Floats:
    """The chance that one subsequent stroke peaks above the current."""
    return np.asarray(ndtr(-SUBSEQUENT_CURRENT_KA.score(current_ka)))


def any_subsequent(chance_each: ArrayLike) -> Floats:
    """The chance that at least one subsequent stroke of a flash does what each does with `chance_each`."""
    spared = 1 - np.asarray(chance_each, dtype=float)
    return np.asarray(sum(share * (1 - spared**later) for later, share in enumerate(_STROKES_PER_FLASH)))


def steepness_exceeds(steepness_ka_us: Floats, law: str) -> Floats:
    """The chance that a first stroke's peak current over its front time is above the steepness."""
    scores, weights = normal_nodes(31)
    currents_ka = steepness_ka_us[:, None] * FIRST_FRONT_US.at(scores)
    return first_exceeds_given_front(currents_ka, scores, law) @ weights


@cache
def normal_nodes(count: int) -> tuple[Floats, Floats]:
    """Gauss–Hermite nodes and weights for the standard normal, less those too light to matter."""
    scores, weights = np.polynomial.hermite_e.hermegauss(count)
    kept = weights > 1e-6 * weights.sum()
    return scores[kept], weights[kept] / weights[kept].sum()


@cache
def first_front_nodes(count: int) -> tuple[Floats, Floats]:
    """Normal scores and weights for a first stroke's front time, by the trapezoid rule.

    Reflections put kinks into the critical current, so close spacing counts for more than the high order
    of Gauss–Hermite nodes, which reach far into the tails.
    """
    scores = np.linspace(-4, 4, count)
    weights = np.exp(-(scores**2) / 2)
    return scores, weights / weights.sum()


@cache
def subsequent_front_nodes(count: int) -> tuple[Floats, Floats]:
    """Normal scores and weights for a subsequent stroke's front time.

    Nearly an eighth of these fronts are held at the shortest, a kink that Gauss–Hermite nodes miss. They get
    one node of their own, and the rest get Gauss–Legendre nodes in probability.
    """
    shortest = ndtr(SUBSEQUENT_FRONT_US.score(SHORTEST_FRONT_US))
    points, weights = np.polynomial.legendre.leggauss(count - 1)
    chances = np.append(shortest, shortest + (1 - shortest) * (points + 1) / 2)
    return ndtri(chances), np.append(shortest, (1 - shortest) * weights / 2)


def current_bins(highest_ka: float) -> tuple[Floats, Floats]:
    """The edges and geometric middles of 400 bins, equal in the logarithm, from 3 kA up."""
    edges_ka = np.geomspace(3.0, highest_ka, 401)
    return edges_ka, np.sqrt(edges_ka[:-1] * edges_ka[1:])


def unit_wave(front_us: float, tail_us: float, times_us: Floats) -> Floats:
    """A wave of peak 1 at rising times: a raised-cosine front, then an exponential tail."""
    crest_us = crest_time_us(front_us)
    decay_per_us = np.log(2) / (max(tail_us, 2 * crest_us) - crest_us)
    rising = np.searchsorted(times_us, crest_us)
    front = (1 - np.cos(np.pi / crest_us * times_us[:rising])) / 2
    return np.concatenate([front, np.exp(decay_per_us * (crest_us - times_us[rising:]))])


def crest_time_us(front_us: float) -> float:
    """When the wave peaks. Fronts shorter than 0.2 µs are taken as 0.2 µs."""
    return CREST_PER_FRONT * max(front_us, SHORTEST_FRONT_US)
