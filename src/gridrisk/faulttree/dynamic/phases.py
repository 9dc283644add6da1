"""Phase-type stand-ins for lives and repair times: chains of exponential stages."""

import math
from dataclasses import dataclass
from functools import lru_cache
from itertools import product

import numpy as np
from scipy import optimize

from gridrisk.base.arrays import Floats
from gridrisk.faulttree.distributions import Distribution, Exponential, Gamma, Weibull
from gridrisk.faulttree.tree import TooLargeError

MAX_ERLANG_STAGES = 200
_STAGE_COUNTS = (1, 2, 3, 4, 6, 8, 11, 15, 20, 28, 40, 56)
_KNOTS = 5
_LAST_HAZARD = 14.0


@dataclass(frozen=True)
class Stages:
    """Begins in stage i with probability `start[i]`, leaves it at `rates[i]`, and ends after the last.

    `start` is the vector α of the phase-type form, and the generator T is bidiagonal. Every acyclic
    phase-type distribution can be written so (Cumani, 1982). A first stage of rate 0 holds the lives that
    outlast the horizon.
    """

    start: Floats
    rates: Floats

    @property
    def mean(self) -> float:
        """The expected duration."""
        return float(self.start @ _remaining_means(self.rates))


@dataclass(frozen=True)
class Target:
    """Fit the distribution function up to `horizon`, in relative terms down to the probability `floor`."""

    distribution: Distribution
    horizon: float
    floor: float


def exact_stages(distribution: Distribution) -> Stages | None:
    """The chain of an exponential or Erlang distribution; None for any other."""
    if isinstance(distribution, Exponential) or (
        isinstance(distribution, Weibull) and distribution.shape == 1
    ):
        return Stages(np.ones(1), np.array([1 / distribution.mean]))
    if isinstance(distribution, Gamma) and distribution.shape in range(1, MAX_ERLANG_STAGES + 1):
        count = int(distribution.shape)
        return Stages(np.eye(count)[0], np.full(count, 1 / distribution.scale))
    return None


def two_moment_stages(distribution: Distribution) -> Stages:
    """The same mean and variance, from two Erlangs mixed or two exponentials with balanced means."""
    if exact := exact_stages(distribution):
        return exact
    c2, mean = distribution.squared_variation, distribution.mean
    if c2 >= 1:
        fast_share = (1 + math.sqrt((c2 - 1) / (c2 + 1))) / 2
        slow_share = 1 / (2 * (c2 + 1) * fast_share)
        # A slow exponential is a fast one, preceded by a slow one with probability 1 − slow / fast.
        both = slow_share * (1 - slow_share / fast_share)
        return Stages(np.array([both, 1 - both]), 2 * np.array([slow_share, fast_share]) / mean)
    k = math.ceil(1 / c2)
    if k > MAX_ERLANG_STAGES:
        raise TooLargeError(f"a distribution is so narrow that it needs more than {MAX_ERLANG_STAGES} stages")
    shorter = min(max((k * c2 - math.sqrt(max(k * (1 + c2) - k * k * c2, 0))) / (1 + c2), 0), 1)
    return Stages(np.array([1 - shorter, shorter] + [0] * (k - 2)), np.full(k, (k - shorter) / mean))


def fitted_stages(target: Target, tolerance: float, max_stages: int) -> Stages:
    """The shortest chain whose root-mean-square error is within `tolerance`, or else the best."""
    if exact := exact_stages(target.distribution):
        return exact
    fits = []
    for count in (count for count in _STAGE_COUNTS if count <= max_stages):
        fits.append(_fit(target, count))
        if fits[-1][1] <= tolerance:
            break
    return min(fits, key=lambda fit: fit[1])[0]


@lru_cache(maxsize=4096)
def _fit(target: Target, count: int) -> tuple[Stages, float]:
    """The rates by nonlinear least squares, and the start vector for them by non-negative least squares.

    The logarithms of the rates lie on a broken line, which begins as the best geometric spacing on a grid.
    """
    problem = _Problem(target)
    knots = np.linspace(0, 1, min(count, _KNOTS))
    lowest, highest = math.log(0.01 / problem.ages[-1]), math.log(10 * count / problem.ages[0])

    def rates_of(logs: Floats) -> Floats:
        return np.sort(np.exp(np.interp(np.linspace(0, 1, count), knots, logs)))

    def residuals(logs: Floats) -> Floats:
        return problem.solve(rates_of(logs))[1]

    slowest = np.log(np.geomspace(0.3, 8 * count, 6) / problem.ages[-1])
    spreads = np.array([0.02, 0.25, 0.6, 1]) * math.log(problem.ages[-1] / problem.ages[0])
    trials = (first + spread * knots**2 for first, spread in product(slowest, spreads))
    inside = (np.clip(logs, lowest + 0.01, highest - 0.01) for logs in trials)
    best = min(inside, key=lambda logs: float(np.sum(residuals(logs) ** 2)))
    found = optimize.least_squares(
        residuals, best, bounds=(lowest, highest), ftol=1e-2, max_nfev=25, diff_step=np.full(knots.size, 1e-6)
    )
    rates = rates_of(found.x)
    start, errors = problem.solve(rates)
    first = int(np.argmax(start[1:] > 0))
    stages = Stages(start[first + 1 :], rates[first:])
    if start[0] > 0:
        stages = Stages(np.append(start[0], stages.start), np.append(0, stages.rates))
    elif problem.is_whole_life:
        stages = Stages(stages.start, stages.rates * stages.mean / target.distribution.mean)
    return stages, float(np.sqrt(np.mean(errors**2)))


class _Problem:
    """The ages at which a fit is judged, evenly spaced in their logarithm, and the weight of each."""

    def __init__(self, target: Target) -> None:
        self.distribution = life = target.distribution
        end = float(life.age_at(_LAST_HAZARD))
        self.is_whole_life = target.horizon >= end
        last = min(target.horizon, end)
        floor = max(target.floor, 1e-60)
        first = min(max(float(life.age_at(floor / 10)), last * 2.0**-36), last / 4)
        self.octaves = math.ceil(math.log2(last / first))
        per_octave = max(2, math.ceil(48 / self.octaves))
        self.ages = last * 2.0 ** (np.arange(1 - self.octaves * per_octave, 1) / per_octave)
        self.ended = life.ended(self.ages)
        self.weights = 1 / np.minimum(self.ended + floor, 1.1 - self.ended)

    def solve(self, rates: Floats) -> tuple[Floats, Floats]:
        """The best start vector, led by the share that never ends, and the weighted errors."""
        rows = [self._ended_by_stage(rates) * self.weights[:, None], np.full(rates.size, 1e3)]
        wanted = [self.ended * self.weights, np.array([1e3])]
        if self.is_whole_life:
            rows.append(30 * _remaining_means(rates) / self.distribution.mean)
            wanted.append(np.array([30.0]))
        matrix, values = np.vstack(rows), np.concatenate(wanted)
        never = np.zeros(values.size)
        never[self.ages.size] = 0 if self.is_whole_life else 1e3
        matrix = np.column_stack([never, matrix])
        scale = np.maximum(np.abs(matrix).max(axis=0), 1e-300)
        start = optimize.nnls(matrix / scale, values, maxiter=100 * scale.size)[0] / scale
        start /= start.sum()
        return start, matrix @ start - values

    def _ended_by_stage(self, rates: Floats) -> Floats:
        """The distribution function from each stage at each age.

        Each octave's transition matrices are the squares of the last's. No term is negative, so tiny
        probabilities keep their digits.
        """
        size, diagonal = rates.size + 1, np.arange(rates.size + 1)
        leaving = np.append(rates, 0)
        ages = self.ages[: self.ages.size // self.octaves]
        halvings = max(4, math.ceil(math.log2(32 * rates[-1] * ages[-1])))
        steps = ages / 2**halvings
        generator = (np.diag(rates, 1) - np.diag(leaving)) * steps[:, None, None]
        matrices = np.eye(size) + generator / 6
        for order in (5, 4, 3, 2, 1):
            matrices = np.eye(size) + generator @ matrices / order
        found = []
        for doubling in range(halvings + self.octaves):
            if doubling >= halvings:
                found.append(matrices[:, :-1, -1])
            matrices, steps = matrices @ matrices, 2 * steps
            matrices[:, diagonal, diagonal] = np.exp(-steps[:, None] * leaving)
        return np.vstack(found)


def _remaining_means(rates: Floats) -> Floats:
    return np.cumsum(1 / rates[::-1])[::-1]
