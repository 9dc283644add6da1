"""Bayesian factors on failure rates, and the share of failures due to one cause.

An asset fails as a Poisson process. Its mean is what the uncalibrated study expects of it, times a factor
for each of its type, its feeder, its zone and itself. Each factor has a gamma prior of mean 1.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import betaincinv, gammaincinv, gammaln, softmax

from gridrisk.base.arrays import Floats

# Equally likely prior weights of a unit: from rates that scatter by 200 % to rates within 6 %.
_WEIGHTS = np.geomspace(0.25, 256, 21)
_SHARE_PRIOR_FAILURES = 2.0


class Estimate(NamedTuple):
    """A posterior mean with its central interval."""

    mean: Floats
    low: Floats
    high: Floats

    def columns(self, name: str, scale: Floats | float = 1.0) -> dict[str, Floats]:
        """The three figures, scaled, as `name`, `name_low` and `name_high`."""
        return {name + end: values * scale for end, values in zip(("", "_low", "_high"), self, strict=True)}


class Scatter(NamedTuple):
    """The factors of some feeders, zones or assets on the rate of the level above them."""

    factor: Floats
    own_variance: Floats
    """Of the factor, over its square."""
    shrinkage: Floats
    """How far the unit's rate rests on the level above: 1 without a record of its own."""

    def variance(self, of_level_above: Floats | float) -> Floats:
        """The variance of a unit's rate over its square, given that of the level above."""
        inherited = self.shrinkage**2 * of_level_above
        return self.own_variance + inherited + self.own_variance * inherited


def fit_scatter(failures: Floats, expected: Floats, prior_failures: float | None = None) -> Scatter:
    """Each unit's u, from its failures and those `expected` at the calibrated rate of the level above.

    For a weight α, u is Gamma(α + k, α + e). Without `prior_failures`, the weights are averaged by their
    negative-binomial likelihood, so units differ only as far as the log shows more scatter than chance.
    The means are scaled to keep the total.
    """
    weight = (_WEIGHTS if prior_failures is None else np.array([prior_failures]))[:, None]
    shape, rate = weight + failures, weight + expected
    log_likelihood = gammaln(shape) - gammaln(weight) + weight * np.log(weight) - shape * np.log(rate)
    chance = softmax(log_likelihood.sum(axis=1))
    mean = chance @ (shape / rate)
    variance = chance @ (shape * (shape + 1) / rate**2) / mean**2 - 1
    if expected.any():
        mean *= expected.sum() / (mean @ expected)
    return Scatter(mean, variance, chance @ (weight / rate))


def gamma_estimate(mean: ArrayLike, variance: ArrayLike, confidence: float) -> Estimate:
    """The interval of a gamma distribution with this mean, and this variance over its square."""
    means, shapes = np.asarray(mean, dtype=float), 1 / np.asarray(variance, dtype=float)
    low, high = (means * gammaincinv(shapes, tail) / shapes for tail in _tails(confidence))
    return Estimate(means, low, high)


def cause_share(of_cause: float, known: float, prior_share: float, confidence: float) -> Estimate:
    """The share of a cause among the failures with a known cause, from a beta prior worth two failures."""
    prior = min(max(prior_share, 0.01), 0.99)
    a = _SHARE_PRIOR_FAILURES * prior + of_cause
    b = _SHARE_PRIOR_FAILURES * (1 - prior) + known - of_cause
    low, high = (np.asarray(betaincinv(a, b, tail), dtype=np.float64) for tail in _tails(confidence))
    return Estimate(np.asarray(a / (a + b)), low, high)


def _tails(confidence: float) -> tuple[float, float]:
    return (1 - confidence) / 2, (1 + confidence) / 2
