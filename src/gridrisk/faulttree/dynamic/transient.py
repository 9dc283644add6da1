"""The action of a chain's matrix exponential, on a grid of times that may span many decades.

Early times are reached by uniformisation, a sum of non-negative terms that keeps the digits of tiny
probabilities. Its cost grows with the fastest rate times the time, so later times are reached by implicit
steps.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.polynomial import Polynomial
from numpy.typing import NDArray
from scipy import sparse, special
from scipy.sparse.linalg import LinearOperator, gmres

from gridrisk.base.arrays import Floats
from gridrisk.base.compiling import compiled
from gridrisk.faulttree.dynamic.markov import Chain
from gridrisk.faulttree.tree import TooLargeError

MAX_OPERATIONS = 1e10
_UNIFORM_JUMPS = 1000
_GAMMA, _SOLVES = 0.16, 8


@dataclass(frozen=True)
class Transient:
    """At each time: the probability of working, and what has flowed into each outlet."""

    surviving: Floats
    absorbed: Floats


def solve_transient(chain: Chain, outlets: sparse.csr_array, times: Floats) -> Transient:
    """`outlets[j, i]` is the rate from phase i to outlet j. `times` are 0, then rise by a fifth at most."""
    result = Transient(np.full(times.size, chain.start.sum()), np.zeros((times.size, outlets.shape[0])))
    if not chain.can_fail.any() or not chain.leaving.any():
        return result
    early = int(np.searchsorted(times * chain.leaving.max(), _UNIFORM_JUMPS, side="right"))
    vector = _uniformise(chain, outlets, times[:early], result)
    stepper = _Stepper(chain)
    failing = np.asarray(chain.failing.sum(axis=0))
    for n in range(early, times.size):
        previous = vector
        vector, dwell = stepper.advance(vector, times[n] - times[n - 1])
        result.surviving[n], result.absorbed[n] = vector.sum(), result.absorbed[n - 1] + outlets @ dwell
        if vector[chain.can_fail].sum() < 1e-15:
            result.surviving[n:], result.absorbed[n:] = vector[~chain.can_fail].sum(), result.absorbed[n]
            break
        if times[n] * chain.slowest_rate > 5 and _has_settled(previous, vector, failing, chain):
            _extrapolate(vector, failing, outlets, times, n, result)
            break
    return result


def _uniformise(chain: Chain, outlets: sparse.csr_array, times: Floats, result: Transient) -> Floats:
    """Fills in the first times of the result, and returns the phases' probabilities at the last of them."""
    rate = chain.leaving.max()
    means = rate * times[:, None]
    jumps = np.arange(int(means[-1, 0] + 9 * math.sqrt(means[-1, 0]) + 60))
    exactly = np.exp(special.xlogy(jumps, means) - means - special.gammaln(jumps + 1))
    step = (chain.inflow + sparse.diags_array(rate - chain.leaving)).tocsr() / rate
    vector, last = chain.start, np.zeros_like(chain.start)
    mass, flow = np.zeros(jumps.size), np.zeros((jumps.size, outlets.shape[0]))
    for jump in jumps:
        mass[jump], flow[jump] = vector.sum(), outlets @ vector
        last += exactly[-1, jump] * vector
        vector = step @ vector
        if jump % 16 == 0:
            vector[vector < 1e-200] = 0  # Subnormal numbers are slow.
    result.surviving[: times.size] = exactly @ mass
    result.absorbed[: times.size] = special.gammainc(jumps + 1, means) @ flow / rate
    return last


def _has_settled(before: Floats, after: Floats, failing: Floats, chain: Chain) -> bool:
    """Whether the surviving systems have stopped ageing, so that their hazard is constant from now on."""
    if not chain.can_fail.all():
        return False
    before, after = before / before.sum(), after / after.sum()
    hazard = failing @ after
    return bool(np.abs(after - before).sum() < 1e-8 and abs(failing @ before - hazard) < 1e-8 * hazard)


def _extrapolate(
    vector: Floats, failing: Floats, outlets: sparse.csr_array, times: Floats, n: int, result: Transient
) -> None:
    hazard = failing @ vector / vector.sum()
    decay = hazard * (times[n:] - times[n])
    result.surviving[n:] = vector.sum() * np.exp(-decay)
    result.absorbed[n:] = result.absorbed[n] + np.outer(-np.expm1(-decay) / hazard, outlets @ vector)


def _resolvent_series() -> tuple[Floats, Floats]:
    """Coefficients of exp(z) and of (exp(z) − 1) / z in the powers w, w², … of w = 1 / (1 − γz).

    This is the stability function of a singly implicit Runge–Kutta method of order 7, with a γ that makes it
    L-stable (Hairer and Wanner, Solving Ordinary Differential Equations II, section IV.6).
    """
    series = Polynomial([1 / math.factorial(n) for n in range(_SOLVES)])
    numerator = (series * Polynomial([1, -_GAMMA]) ** _SOLVES).cutdeg(_SOLVES - 1)
    exponential = numerator(Polynomial([1 / _GAMMA, -1 / _GAMMA])).coef[::-1].astype(np.float64)
    return exponential, _GAMMA * np.cumsum(exponential[::-1])[::-1]


class _Stepper:
    """Long steps, which solve (I − γhQᵀ) x = b: by one sweep without repairs, else GMRES over sweeps."""

    def __init__(self, chain: Chain) -> None:
        self.chain = chain
        self.backward = sparse.triu(chain.inflow, format="csr")
        forward = sparse.tril(chain.inflow, format="csr")
        self.forward = (forward.indptr.astype(np.int64), forward.indices.astype(np.int64), forward.data)
        self.series = _resolvent_series()
        self.operations = 0.0

    def advance(self, vector: Floats, step: float) -> tuple[Floats, Floats]:
        """The probabilities after the step, and the expected time spent in each phase during it."""
        after, dwell = np.zeros_like(vector), np.zeros_like(vector)
        for at_end, during in zip(*self.series, strict=True):
            vector = self._solve(vector, 1 / (_GAMMA * step))
            after += at_end * vector
            dwell += during * step * vector
        return np.where(after > 1e-200, after, 0), np.maximum(dwell, 0)

    def _solve(self, vector: Floats, shift: float) -> Floats:
        diagonal = self.chain.leaving + shift

        def sweep(values: Floats) -> Floats:
            self.operations += self.chain.inflow.nnz + 20 * values.size + 30_000 * bool(self.backward.nnz)
            if self.operations > MAX_OPERATIONS:
                raise TooLargeError(f"solving the model takes more than {MAX_OPERATIONS:.0e} operations")
            return _sweep(*self.forward, diagonal, values)

        direct = sweep(shift * vector)
        if not self.backward.nnz:
            return direct
        size = vector.size
        operator = LinearOperator((size, size), lambda x: x - sweep(self.backward @ x), dtype=float)
        noise = 1e-14 * float(np.linalg.norm(vector))
        found, unsolved = gmres(operator, direct, vector, rtol=1e-11, atol=noise, restart=60, maxiter=20)
        if unsolved:
            raise TooLargeError("the model's rates are too far apart for its equations to converge")
        # One more sweep derives the small probabilities of nearly failed states from the large ones.
        return direct + sweep(self.backward @ np.maximum(found, 0))


@compiled
def _sweep(
    ends: NDArray[np.int64], columns: NDArray[np.int64], rates: Floats, diagonal: Floats, values: Floats
) -> Floats:
    """Forward substitution in (diagonal − strictly lower triangle) x = values."""
    found = values.copy()
    for row in range(found.size):
        total = found[row]
        for entry in range(ends[row], ends[row + 1]):
            total += rates[entry] * found[columns[entry]]
        found[row] = total / diagonal[row]
    return found
