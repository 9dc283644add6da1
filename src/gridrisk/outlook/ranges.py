"""The 90 % ranges of a day's figures."""

import numpy as np

from gridrisk.base.arrays import Floats, Indices

ENDS = np.array([[0.05], [0.95]])
_TINY = 1e-12
_POINTS = 512
_DAMPING = np.exp(
    -10 * np.arange(_POINTS) / _POINTS
)  # Keeps large sums from wrapping round in the transform.


def count_shape(mean: Floats, rate_variance: Floats) -> Floats:
    """The shape of the negative binomial count whose rate has this mean and variance."""
    return np.asarray(np.clip(mean**2 / np.maximum(rate_variance, _TINY**2), 1e-6, 1e6))


def count_range(mean: Floats, rate_variance: Floats) -> Floats:
    """Two rows: the low and the high end of each count."""
    from scipy.stats import nbinom  # Slow to import, and only a forecast needs it.

    shape = count_shape(mean, rate_variance)
    return np.asarray(nbinom.ppf(ENDS, shape, shape / (shape + mean)))


def sum_range(group: Indices, rate: Floats, size: Floats, shape: Floats) -> Floats:
    """The same for each group's sum over events, such as the customers interrupted.

    Event i belongs to `group[i]`, comes `rate[i]` times on average, and adds `size[i]`. A group's rates share
    a gamma factor of its `shape`. Sizes span many decades, so no curve through two moments will do: the
    distribution is computed on a grid, from its generating function.
    """
    count = len(shape)
    mean, square = (np.bincount(group, rate * size**power, count) for power in (1, 2))
    # By the inequalities of Markov and Cantelli, the high end lies below both.
    reach = np.minimum(20 * mean, mean + np.sqrt(19 * (square + mean**2 / shape)))
    step = np.maximum(reach, _TINY) / (_POINTS - 2)

    place = np.minimum(size / step[group], _POINTS)
    below, rates = place.astype(np.intp), np.zeros(count * (_POINTS + 2))
    for point, share in ((below, 1 - place + below), (below + 1, place - below)):
        rates += np.bincount(group * (_POINTS + 2) + point, rate * share, len(rates))
    by_point = rates.reshape(count, _POINTS + 2)
    exponent = by_point.sum(axis=1, keepdims=True) - np.fft.rfft(by_point[:, :_POINTS] * _DAMPING)
    chances = np.fft.irfft((1 + exponent / shape[:, None]) ** -shape[:, None]) / _DAMPING
    return np.asarray(step * (chances.cumsum(axis=1) < ENDS[..., None]).sum(axis=2))
