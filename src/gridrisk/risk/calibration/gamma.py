"""Bayesian factors on failure rates, and the share of failures due to one cause.

Asset i fails as a Poisson process with mean θ·uᵢ·eᵢ, where eᵢ is the number of failures that the
uncalibrated study expects of it, θ is its type's factor and uᵢ its own. Both have gamma priors of mean 1.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import betaincinv, gammaincinv, gammaln, softmax

from gridrisk.base.arrays import Floats

# Equally likely prior weights of an asset: from rates that scatter by 200 % to rates within 6 %.
_WEIGHTS = np.geomspace(0.25, 256, 21)
_SHARE_PRIOR_FAILURES = 2.0


class Estimate(NamedTuple):
    """A posterior mean with its central interval."""

    mean: Floats
    low: Floats
    high: Floats


def type_factor(failures: float, expected: float, prior_failures: float, confidence: float) -> Estimate:
    """θ is Gamma(a + failures, a + expected) for a prior of weight a.

    With a = 1, an exponential prior, this is the rate (1 + k) / (1/λ₀ + n) after k failures in n years.
    """
    shape = prior_failures + failures
    return _gamma(shape / (prior_failures + expected), shape, confidence)


def asset_factors(
    failures: Floats, expected: Floats, type_shape: float, prior_failures: float | None, confidence: float
) -> Estimate:
    """Each asset's uᵢ, from its failures and those `expected` at its type's calibrated rate.

    For a weight α, uᵢ is Gamma(α + kᵢ, α + eᵢ). Without `prior_failures`, the weights are averaged by their
    negative-binomial likelihood, so assets differ only as far as the log shows more scatter than chance.
    The means are scaled to keep the type's total. The intervals are those of a gamma distribution that
    also holds the uncertainty of θ, whose posterior shape is `type_shape`.
    """
    weight = (_WEIGHTS if prior_failures is None else np.array([prior_failures]))[:, None]
    shape, rate = weight + failures, weight + expected
    log_likelihood = gammaln(shape) - gammaln(weight) + weight * np.log(weight) - shape * np.log(rate)
    chance = softmax(log_likelihood.sum(axis=1))
    mean = chance @ (shape / rate)
    spread = chance @ (shape * (shape + 1) / rate**2) / mean**2 - 1
    from_type = (chance @ (weight / rate)) ** 2 / type_shape  # An asset's own record displaces θ.
    if expected.any():
        mean *= expected.sum() / (mean @ expected)
    return _gamma(mean, 1 / (spread + from_type + spread * from_type), confidence)


def cause_share(of_cause: float, known: float, prior_share: float, confidence: float) -> Estimate:
    """The share of a cause among the failures with a known cause, from a beta prior worth two failures."""
    prior = min(max(prior_share, 0.01), 0.99)
    a = _SHARE_PRIOR_FAILURES * prior + of_cause
    b = _SHARE_PRIOR_FAILURES * (1 - prior) + known - of_cause
    low, high = (np.asarray(betaincinv(a, b, tail), dtype=np.float64) for tail in _tails(confidence))
    return Estimate(np.asarray(a / (a + b)), low, high)


def _gamma(mean: ArrayLike, shape: ArrayLike, confidence: float) -> Estimate:
    means, shapes = np.asarray(mean, dtype=float), np.asarray(shape, dtype=float)
    low, high = (means * gammaincinv(shapes, tail) / shapes for tail in _tails(confidence))
    return Estimate(means, low, high)


def _tails(confidence: float) -> tuple[float, float]:
    return (1 - confidence) / 2, (1 + confidence) / 2
