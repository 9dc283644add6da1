"""Distributions of lives and repair times, described by their cumulative hazard.

The cumulative hazard H(x) = −ln(1 − F(x)) keeps its digits in both tails, which F and 1 − F do not.
"""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from gridrisk.base.arrays import Floats


class Distribution(ABC):
    """A positive random duration."""

    @property
    @abstractmethod
    def mean(self) -> float:
        """The expected duration."""

    @property
    @abstractmethod
    def squared_variation(self) -> float:
        """The variance over the square of the mean."""

    @abstractmethod
    def hazard(self, age: ArrayLike) -> Floats:
        """The cumulative hazard at an age."""

    @abstractmethod
    def age_at(self, hazard: ArrayLike) -> Floats:
        """The age at which the cumulative hazard reaches a value."""

    def ended(self, age: ArrayLike) -> Floats:
        """The probability of having ended by an age: the distribution function."""
        return -np.expm1(-self.hazard(age))


@dataclass(frozen=True)
class Exponential(Distribution):
    """A constant hazard."""

    rate: float

    @property
    def mean(self) -> float:
        return 1 / self.rate

    @property
    def squared_variation(self) -> float:
        return 1.0

    def hazard(self, age: ArrayLike) -> Floats:
        return np.asarray(age, np.float64) * self.rate

    def age_at(self, hazard: ArrayLike) -> Floats:
        return np.asarray(hazard, np.float64) / self.rate


@dataclass(frozen=True)
class Weibull(Distribution):
    """H(x) = (x / scale) ** shape."""

    scale: float
    shape: float

    @property
    def mean(self) -> float:
        return self.scale * math.gamma(1 + 1 / self.shape)

    @property
    def squared_variation(self) -> float:
        return math.expm1(math.lgamma(1 + 2 / self.shape) - 2 * math.lgamma(1 + 1 / self.shape))

    def hazard(self, age: ArrayLike) -> Floats:
        with np.errstate(over="ignore"):
            return np.asarray((np.asarray(age, float) / self.scale) ** self.shape)

    def age_at(self, hazard: ArrayLike) -> Floats:
        return np.asarray(self.scale * np.asarray(hazard, float) ** (1 / self.shape))


@dataclass(frozen=True)
class Lognormal(Distribution):
    """The logarithm is normal, with mean ln(median) and standard deviation `sigma`."""

    median: float
    sigma: float

    @property
    def mean(self) -> float:
        return self.median * math.exp(self.sigma**2 / 2)

    @property
    def squared_variation(self) -> float:
        return math.expm1(self.sigma**2)

    def hazard(self, age: ArrayLike) -> Floats:
        with np.errstate(divide="ignore"):
            return np.asarray(-special.log_ndtr(-np.log(np.asarray(age, float) / self.median) / self.sigma))

    def age_at(self, hazard: ArrayLike) -> Floats:
        return np.asarray(self.median * np.exp(-self.sigma * special.ndtri_exp(-np.asarray(hazard, float))))


@dataclass(frozen=True)
class Gamma(Distribution):
    """The mean is scale × shape. A whole shape gives an Erlang distribution."""

    scale: float
    shape: float

    @property
    def mean(self) -> float:
        return self.scale * self.shape

    @property
    def squared_variation(self) -> float:
        return 1 / self.shape

    def hazard(self, age: ArrayLike) -> Floats:
        scaled = np.atleast_1d(np.asarray(age, float)) / self.scale
        early = scaled < self.shape
        found = np.empty_like(scaled)
        found[early] = -np.log1p(-special.gammainc(self.shape, scaled[early]))
        with np.errstate(divide="ignore"):
            found[~early] = -np.log(special.gammaincc(self.shape, scaled[~early]))
        return np.asarray(found.reshape(np.shape(age)))

    def age_at(self, hazard: ArrayLike) -> Floats:
        wanted = np.atleast_1d(np.asarray(hazard, float))
        early = wanted < 1
        found = np.empty_like(wanted)
        found[early] = special.gammaincinv(self.shape, -np.expm1(-wanted[early]))
        found[~early] = special.gammainccinv(self.shape, np.exp(-wanted[~early]))
        return np.asarray(self.scale * found.reshape(np.shape(hazard)))


def range_fault(distribution: Distribution) -> str:
    """Why the distribution is outside the range in which the solvers keep their accuracy, or nothing."""
    if isinstance(distribution, Weibull) and not 0.1 <= distribution.shape <= 100:
        return "a Weibull shape must be from 0.1 to 100"
    if isinstance(distribution, Gamma) and not 0.1 <= distribution.shape <= 10_000:
        return "a gamma shape or a number of phases must be from 0.1 to 10,000"
    if isinstance(distribution, Lognormal) and not 0.01 <= distribution.sigma <= 5:
        return "a lognormal sigma must be from 0.01 to 5"
    if not 1e-15 <= distribution.mean <= 1e30:
        return "the mean duration must be from 1e-15 to 1e30"
    return ""
