"""Scattered lives: a part's limit of wear is Weibull with mean 1, or exactly 1 if the shape is infinite."""

import math

import numpy as np

from gridrisk.base.arrays import Floats

RENEWAL_EXPONENT = 4
# Survival is below 10⁻¹³ at this cumulative hazard.
NEARLY_CERTAIN = 30.0
_NODES, _NODE_WEIGHTS = np.polynomial.legendre.leggauss(32)


def life_used(exposure: Floats) -> Floats:
    """min(x, x^¼): past its normal life, an asset in service has had parts renewed."""
    return np.minimum(exposure, np.sqrt(np.sqrt(exposure)))


def exposure_of(used: Floats) -> Floats:
    """The inverse of `life_used`."""
    return np.maximum(used, used**RENEWAL_EXPONENT)


def added_hazard(used: Floats, added: Floats, shape: float) -> Floats:
    """−ln(G(used + added) / G(used)), where G is the survival function of a part's limit."""
    if math.isinf(shape):
        return np.where(used + added >= 1, np.inf, 0.0)
    hazard = _power(used + added, shape)
    hazard -= _power(used, shape)
    hazard *= math.gamma(1 + 1 / shape) ** shape
    return hazard


def mean_probability(hazard: Floats, weights: Floats) -> Floats:
    """The probability of wearing out, averaged over the histories on the last axis."""
    return np.minimum(np.abs(_mean(np.expm1(-hazard), weights)), 1.0)


def mean_hazard(hazard: Floats, weights: Floats) -> Floats:
    """−ln(1 − `mean_probability`), with its digits kept when the probability is near 0 or 1."""
    least = hazard.min(axis=-1, keepdims=True)
    result: Floats = least[..., 0] - np.log1p(_mean(np.expm1(least - hazard), weights))
    return result


def probability_deviation(hazard: Floats, weights: Floats) -> Floats:
    """The standard deviation, over the histories, of the probability of wearing out."""
    each = -np.expm1(-hazard)
    return np.sqrt(_mean((each - _mean(each, weights)[..., None]) ** 2, weights))


def mean_remaining_years(used: Floats, rates: Floats, shape: float) -> Floats:
    """The mean time until the first part wears out, from wear and mean rates by asset and part.

    It is the integral of survival at the mean rates, up to the time at which failure is nearly certain.
    """
    if math.isinf(shape):
        first: Floats = np.maximum((1 - used) / rates, 0).min(axis=1)
        return first
    scale = 1 / math.gamma(1 + 1 / shape)
    end = (((used**shape + NEARLY_CERTAIN * scale**shape) ** (1 / shape) - used) / rates).min(axis=1)
    added = (rates * end[:, None])[:, :, None] * (_NODES + 1) / 2
    survival = np.exp(-added_hazard(used[:, :, None], added, shape).sum(axis=1))
    years: Floats = np.maximum(end, 0) * _mean(survival, _NODE_WEIGHTS / 2)
    return years


def _power(values: Floats, exponent: float) -> Floats:
    """The default shape, 3.5, is several times faster by multiplication."""
    return values * values * values * np.sqrt(values) if exponent == 3.5 else values**exponent


def _mean(values: Floats, weights: Floats) -> Floats:
    """Not a matrix product, which would round an asset's row differently among other rows."""
    mean: Floats = (values * weights).sum(axis=-1)
    return mean
