"""The `simulation` method: histories drawn from the true distributions.

Rare top events are forced. How hard is tuned in trial runs, by the cross-entropy method (Rubinstein and
Kroese, 2004).
"""

import math
from collections import defaultdict
from dataclasses import replace

import numpy as np
from scipy import sparse

from gridrisk.base.arrays import Floats
from gridrisk.faulttree.dynamic.blame import CutSet, cut_sets_in, distinct, essentials
from gridrisk.faulttree.dynamic.histories import Histories, Sampler
from gridrisk.faulttree.dynamic.logic import Logic
from gridrisk.faulttree.result import MeanTime, Solution, rank_cut_sets
from gridrisk.faulttree.tree import FaultTree, TooLargeError
from gridrisk.problems import Problem, warning

RELATIVE_ERROR = 0.002
MAX_WORK = 6e8
"""Steps of histories, each counted once for every life and repair, and in part for every gate."""
_MAX_BLAMED_STATES = 5000
_TUNING_ROUNDS = 8


def simulate(
    tree: FaultTree, time: float, seed: int, most: int, relative_error: float = RELATIVE_ERROR
) -> Solution:
    """The top probability and the cut sets, to a relative standard error or else until the work is spent."""
    sampler = Sampler(Logic(tree), np.random.default_rng(seed), MAX_WORK)
    forcing = _tune(sampler, time)
    runs: list[Histories] = []
    while not runs or (sampler.can_repeat() and not _is_precise(runs, relative_error)):
        run = sampler.run(sampler.batch, time, forcing)
        runs.append(replace(run, states=essentials(sampler.logic, run.states)))
    count = sum(run.count for run in runs)
    weights, times = (
        np.concatenate([run.weights for run in runs]),
        np.concatenate([run.times for run in runs]),
    )
    totals = np.concatenate([run.totals for run in runs])
    probability, stderr = mean_and_error(totals, count)
    credits, errors = _credit(sampler.logic, runs, weights, count)
    even = np.unique(time * (np.arange(1, 11) / 10)).tolist()
    return Solution(
        time,
        min(probability, 1.0),
        "simulation",
        tuple((moment, min(float(weights[times <= moment].sum() / count), 1.0)) for moment in even),
        rank_cut_sets(credits, probability, most, errors),
        stderr=stderr,
        warnings=doubts(tree.file, totals, count),
    )


def simulate_mean_time(tree: FaultTree, seed: int, relative_error: float = RELATIVE_ERROR) -> MeanTime:
    """Histories run to their end. Where repairs make them too long, the final hazard gives the tail."""
    logic, generator = Logic(tree), np.random.default_rng([seed, 1])
    try:
        Sampler(logic, generator, MAX_WORK / 60).run(2000, math.inf, [])
    except TooLargeError:
        if not tree.repairs:
            raise
        return _mean_time_from_tail(Sampler(logic, generator, 0.7 * MAX_WORK), 2 * relative_error)
    sampler, times = Sampler(logic, generator, MAX_WORK), np.zeros(0)
    while True:
        run = sampler.run(max(2000, min(times.size, sampler.batch)), math.inf, [])
        if run.times.size < run.count:
            return MeanTime(math.inf, "simulation")
        times = np.append(times, run.times)
        mean, stderr = mean_and_error(times, times.size)
        if (times.size > 50_000 and stderr <= relative_error * mean) or not sampler.can_repeat():
            return MeanTime(mean, "simulation", stderr)


def _mean_time_from_tail(sampler: Sampler, relative_error: float) -> MeanTime:
    """After a few renewals of every unit the hazard is constant, and the remaining mean is its inverse."""
    lives = [event.life for event in sampler.logic.events if event.life]
    horizon = 6 * max(life.mean for life in lives)
    forcing = _tune(sampler, horizon)
    runs: list[Histories] = []
    while len(runs) < 20 or (sampler.can_repeat() and not _is_precise(runs, relative_error)):
        runs.append(sampler.run(sampler.batch // 8, horizon, forcing))
    grid = np.linspace(0, horizon, 61)
    failed = np.array([np.histogram(run.times, grid, weights=run.weights)[0] / run.count for run in runs])
    # The jackknife: the estimate from all runs, then from all but each one.
    means = np.vstack([failed.mean(axis=0), (failed.sum(axis=0) - failed) / (len(runs) - 1)])
    surviving = np.column_stack([np.ones(len(means)), 1 - np.cumsum(means, axis=1)])
    with np.errstate(all="ignore"):
        middle, last = (np.log(surviving[:, n] / surviving[:, n + 20]) * 3 / horizon for n in (20, 40))
        totals = np.trapezoid(surviving, grid) + surviving[:, -1] * 2 / (middle + last)
        drift = last / middle - 1
    spread = math.sqrt(len(runs) - 1)
    if not np.isfinite(totals).all() or not abs(drift[0]) <= 0.01 + 3 * spread * drift[1:].std() <= 0.2:
        raise TooLargeError("its histories are too long to simulate, and its hazard is not seen to settle")
    return MeanTime(float(totals[0]), "simulation", float(spread * totals[1:].std()))


def doubts(file: str, weights: Floats, count: int) -> tuple[Problem, ...]:
    """Warnings about an estimate from the weights of the histories that failed; refuses a poor one."""
    if not weights.any():
        text = (
            f"no top event in {count:,} forced histories: its probability is 0, or far below {3 / count:.0e}"
        )
        return (warning("no-failure-sampled", text, file),)
    mean, stderr = mean_and_error(weights, count)
    if stderr > 0.1 * mean:  # A few weights carry such an estimate, and it can be wrong by many decades.
        raise TooLargeError("its simulation does not reach a standard error of 10 % within the limit of work")
    if stderr > 0.01 * mean:
        text = f"the simulation reached its limit of work with a standard error of {stderr / mean:.1%}"
        caution = ", which is itself uncertain" if weights.max() > 0.01 * weights.sum() else ""
        return (warning("imprecise-simulation", text + caution, file),)
    return ()


def mean_and_error(values: Floats, count: int) -> tuple[float, float]:
    """The mean of `count` samples, those not given being zero, and its standard error."""
    mean = float(values.sum() / count)
    variance = (float(np.square(values - mean).sum()) + (count - values.size) * mean**2) / count
    return mean, math.sqrt(variance / count)


def _is_precise(runs: list[Histories], relative_error: float) -> bool:
    count = sum(run.count for run in runs)
    mean, stderr = mean_and_error(np.concatenate([run.totals for run in runs]), count)
    return count >= 100_000 and stderr <= relative_error * mean and (mean > 0 or count >= 1_000_000)


def _tune(sampler: Sampler, time: float) -> list[Floats]:
    """No tables of forcing for a common top event; else a tuned one, and a broad one for its blind spots."""
    failed = sampler.run(500, time, []).times.size
    sampler.fit_batch(500)
    if failed > 100:
        return []
    table = broad = np.full(sampler.table_shape, 3.0)
    for _ in range(_TUNING_ROUNDS):
        failures, exposure = sampler.trial(time, table)
        table = _cross_entropy(table, failures, exposure / table)
    return [table, broad]


def _cross_entropy(forcing: Floats, failures: Floats, exposure: Floats) -> Floats:
    """Failures over exposure, shrunk towards a factor for each level times one for each event."""
    fitted = forcing
    for axis in (1, 0, 1):
        seen, expected = failures.sum(axis, keepdims=True), (fitted * exposure).sum(axis, keepdims=True)
        fitted = fitted * (seen + 1) / (expected + 1)
    return np.clip(fitted * (failures + 30) / (fitted * exposure + 30), 1e-30, 1e30)


def _credit(
    logic: Logic, runs: list[Histories], weights: Floats, count: int
) -> tuple[dict[CutSet, float], dict[CutSet, float]]:
    """The probability and standard error of each cut set, from the heaviest failed states."""
    states = np.hstack([run.states for run in runs])
    first, kind = distinct(states)
    history = np.concatenate([run.numbers + n * run.count for n, run in enumerate(runs)])
    by_history = sparse.csr_array((weights, (kind, history)), shape=(first.size, count))
    sums, squares = by_history.sum(axis=1) / count, by_history.power(2).sum(axis=1) / count
    means: dict[CutSet, float] = defaultdict(float)
    moments: dict[CutSet, float] = defaultdict(float)
    for number in np.argsort(-sums, kind="stable")[:_MAX_BLAMED_STATES]:
        cuts = cut_sets_in(logic, states[:, first[number]])
        for cut in cuts:
            means[cut] += sums[number] / len(cuts)
            moments[cut] += squares[number] / len(cuts) ** 2
    return means, {cut: math.sqrt(max(moments[cut] - mean**2, 0) / count) for cut, mean in means.items()}
