"""Weibull lives by maximum likelihood, with right censoring and left truncation."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import digamma, gammaincinv, ndtri

_LEAST_SHAPE, _MOST_SHAPE = 0.1, 60.0


@dataclass(frozen=True)
class WeibullFit:
    """Survival is exp(−(age / scale) ^ shape). `_low` and `_high` bound each figure's interval."""

    units: int
    failures: int
    shape: float
    shape_low: float
    shape_high: float
    scale_years: float
    scale_years_low: float
    scale_years_high: float
    mean_years: float
    mean_years_low: float
    mean_years_high: float
    shape_fixed: bool
    log_likelihood: float


class NoFit(ValueError):
    """The records do not determine a life."""


def fit_weibull(
    exit_years: ArrayLike,
    failed: ArrayLike,
    entry_years: ArrayLike = 0.0,
    *,
    shape: float | None = None,
    confidence: float = 0.95,
) -> WeibullFit:
    """Fit units that enter the records at one age and leave at another, by failing or not.

        ln L = Σ δ·[ln(β/η) + (β − 1)·ln(t/η)] − (t/η)^β + (a/η)^β

    For a given shape β the best scale η is explicit, which leaves a search in one variable. Intervals come
    from the observed information, on a logarithmic scale. With a given `shape`, they are those of a
    Poisson count.

    >>> round(fit_weibull([10, 20, 30], [1, 0, 1], shape=1).mean_years, 6)
    30.0
    """
    exits, events, entries = np.broadcast_arrays(
        *(np.asarray(x, dtype=float) for x in (exit_years, failed, entry_years))
    )
    if not (
        np.isfinite(exits).all() and (exits > 0).all() and (entries >= 0).all() and (entries <= exits).all()
    ):
        raise ValueError("ages must be finite and above 0, and no unit may leave before it enters")
    order = np.lexsort((events, entries, exits))  # The sums must not depend on the order of the rows.
    sample = _Sample(exits[order], events[order] > 0, entries[order])
    if not sample.failures or not (entries < exits).any():
        raise NoFit("no failure, or no time in service, was recorded")
    best = shape or sample.best_shape()
    log_scale = sample.log_scale(best)
    if shape is None:
        spreads = ndtri((1 + confidence) / 2) * sample.log_errors(best, log_scale)
        ratios = [(math.exp(-spread), math.exp(spread)) for spread in np.minimum(spreads, 50)]
    else:
        most = float(gammaincinv(sample.failures + 0.5, (1 + confidence) / 2))
        least = float(gammaincinv(sample.failures + 0.5, (1 - confidence) / 2))
        ratio = ((sample.failures / most) ** (1 / best), (sample.failures / least) ** (1 / best))
        ratios = [(1.0, 1.0), ratio, ratio]
    values = (best, math.exp(log_scale), math.exp(log_scale) * math.gamma(1 + 1 / best))
    figures = {
        name + suffix: float(value * ratio)
        for name, value, bounds in zip(("shape", "scale_years", "mean_years"), values, ratios, strict=True)
        for suffix, ratio in zip(("", "_low", "_high"), (1.0, *bounds), strict=True)
    }
    return WeibullFit(
        len(exits),
        sample.failures,
        **figures,
        shape_fixed=shape is not None,
        log_likelihood=sample.profile(best),
    )


class _Sample:
    def __init__(
        self, exits: NDArray[np.float64], failed: NDArray[np.bool_], entries: NDArray[np.float64]
    ) -> None:
        self.failures = int(failed.sum())
        self.log_failure_ages = float(np.log(exits[failed]).sum())
        # An entry takes back the hazard gathered before it.
        self.log_ages = np.log(np.concatenate([exits, entries[entries > 0]]))
        self.signs = np.where(np.arange(len(self.log_ages)) < len(exits), 1.0, -1.0)

    def log_scale(self, shape: float) -> float:
        """η^β = Σ (t^β − a^β) / failures."""
        oldest = float(self.log_ages.max())
        total = float((self.signs * np.exp(shape * (self.log_ages - oldest))).sum())
        return oldest + math.log(max(total, 1e-300) / self.failures) / shape

    def profile(self, shape: float) -> float:
        """The log-likelihood at the best scale for this shape."""
        return (
            self.failures * (math.log(shape) - shape * self.log_scale(shape) - 1)
            + (shape - 1) * self.log_failure_ages
        )

    def best_shape(self) -> float:
        from scipy.optimize import minimize_scalar  # Slow to import, and a run fits nothing.

        bounds = (math.log(_LEAST_SHAPE), math.log(_MOST_SHAPE))
        found = minimize_scalar(
            lambda x: -self.profile(math.exp(x)), bounds=bounds, method="bounded", options={"xatol": 1e-9}
        )
        if min(found.x - bounds[0], bounds[1] - found.x) < 1e-3:
            raise NoFit("the ages at failure do not determine a shape")
        return math.exp(found.x)

    def log_errors(self, shape: float, log_scale: float) -> NDArray[np.float64]:
        """The standard errors of the logarithms of shape, scale and mean."""
        z = shape * (self.log_ages - log_scale)
        hazard = self.signs * np.exp(z)
        cross = -shape * float(hazard @ z)
        information = np.array([[self.failures + hazard @ z**2, cross], [cross, shape**2 * self.failures]])
        if not np.linalg.det(information) > 0:
            raise NoFit("the ages at failure do not determine a shape")
        gradients = np.array([[1, 0], [0, 1], [-digamma(1 + 1 / shape) / shape, 1]])
        return np.asarray(np.sqrt(np.diag(gradients @ np.linalg.solve(information, gradients.T))))
