"""The `accurate` and `two-moment` methods: the choice of stages and of times, and the check of the fits."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy.interpolate import CubicSpline

from gridrisk.base.arrays import Floats
from gridrisk.faulttree.distributions import Distribution
from gridrisk.faulttree.dynamic.parts import Curve, Part, Solver, StagesOf
from gridrisk.faulttree.dynamic.phases import Stages, Target, exact_stages, fitted_stages, two_moment_stages
from gridrisk.faulttree.result import MeanTime, Method, Solution, rank_cut_sets
from gridrisk.faulttree.tree import Event, FaultTree, TooLargeError

AGREEMENT = 0.005
"""Two successive fits must agree this well, in the result and in every weight."""
_FITS = ((0.02, 15), (0.006, 20), (0.002, 28), (0.0006, 40), (0.0002, 56))
"""The tolerance and the most stages of each fit, in the order tried."""
_CHEAP_PHASES = 1500
"""A model this small is refined until its fits agree ten times better than they must."""
_NEVER = Stages(np.ones(1), np.zeros(1))


@dataclass(frozen=True)
class _Attempt:
    curve: Curve
    solver: Solver
    value: float


def solve_at(tree: FaultTree, time: float, method: Method, most: int) -> Solution:
    """The top probability and the cut sets of a pruned tree. Raises `TooLargeError` past the limits."""
    part = Part(tree)
    octaves = math.ceil(math.log2(max(time / _shortest_time(tree), 1))) + 20
    times = np.append(0, time * 2.0 ** (np.arange(-8 * octaves, 1) / 8)) if time else np.zeros(1)

    def attempt(stages_of: StagesOf) -> _Attempt:
        solver = Solver(times, stages_of, true_lives=method == "accurate")
        curve = solver.solve(part, credit=True)
        return _Attempt(curve, solver, float(curve.failed[-1]))

    found, change = _refine(part, attempt, method if time else "two-moment", time)
    credits = {cut: float(chance[-1]) for cut, chance in found.curve.credits.items()}
    return Solution(
        time,
        found.value,
        method,
        _even_curve(times, found.curve.failed),
        rank_cut_sets(credits, found.value, most),
        "apportioned" if found.curve.is_apportioned else "credited",
        fit_error=change,
        size=found.solver.size,
    )


def solve_mean_time(tree: FaultTree, method: Method) -> MeanTime:
    """The integral of the survival function, by the trapezoidal rule in the logarithm of time.

    That rule converges exponentially for so smooth an integrand. The lives are fitted anew, over their whole
    range.
    """
    part = Part(tree)
    lives = [event.life for event in tree.events.values() if event.life]
    narrowest = min((life.squared_variation for life in lives), default=1.0)
    per_octave = max(4, math.ceil(2 / math.sqrt(narrowest)))
    first = 1e-6 * _shortest_time(tree)
    last = 1e24 * max((float(life.age_at(700.0)) for life in lives), default=1.0)
    times = np.append(0, first * 2.0 ** (np.arange(per_octave * math.log2(last / first)) / per_octave))
    step = math.log(2) / per_octave

    def attempt(stages_of: StagesOf) -> _Attempt:
        solver = Solver(times, stages_of, true_lives=method == "accurate")
        curve = solver.solve(part, credit=False)
        before_first = curve.working[1] * first / math.expm1(step)
        mean = math.inf if curve.working[-1] > 0 else step * float(curve.working @ times + before_first)
        return _Attempt(curve, solver, mean)

    return MeanTime(_refine(part, attempt, method, math.inf)[0].value, method)


def _refine(
    part: Part, attempt: Callable[[StagesOf], _Attempt], method: Method, time: float
) -> tuple[_Attempt, float]:
    """Solves with finer fits until two in a row agree. Returns the last, and its change."""
    if method == "two-moment" or all(map(exact_stages, _durations(part.tree))):
        return attempt(_two_moment), 0.0
    previous, agreed = None, None
    limit = TooLargeError(f"no fit of up to {_FITS[-1][1]} stages is accurate enough for its distributions")
    for tolerance, max_stages in _FITS:
        try:
            found = attempt(partial(_fitted, time=time, tolerance=tolerance, max_stages=max_stages))
        except TooLargeError as error:
            limit = error
            break
        if found.solver.size is None:
            return found, 0.0
        change = _change(previous, found) if previous else math.inf
        previous, agreed = found, (found, change) if change <= AGREEMENT else None
        if agreed and (change <= AGREEMENT / 10 or found.solver.size.phases_solved > _CHEAP_PHASES):
            break
    if agreed is None:
        raise limit
    return agreed


def _change(before: _Attempt, after: _Attempt) -> float:
    if before.value == after.value:
        return 0.0
    if not 0 < after.value < math.inf:
        return math.inf
    pairs = [(before.value, after.value)] + [
        (before.curve.credits[cut][-1], chance[-1])
        for cut, chance in after.curve.credits.items()
        if cut in before.curve.credits and before.curve.is_apportioned == after.curve.is_apportioned
    ]
    return float(max(abs(new - old) / max(new, 0.1 * after.value) for old, new in pairs))


def _durations(tree: FaultTree) -> list[Distribution]:
    return [event.life for event in tree.events.values() if event.life] + [
        r.time for r in tree.repairs.values()
    ]


def _two_moment(tree: FaultTree) -> list[Stages]:
    lives = [two_moment_stages(event.life) if event.life else _NEVER for event in tree.events.values()]
    return lives + [two_moment_stages(repair.time) for repair in tree.repairs.values()]


def _fitted(tree: FaultTree, time: float, tolerance: float, max_stages: int) -> list[Stages]:
    """A repair matters mostly through its mean, which every fit keeps, so its fit may be looser."""
    lives = [
        fitted_stages(_target(tree, event, event.life, time), tolerance, max_stages) if event.life else _NEVER
        for event in tree.events.values()
    ]
    targets = (Target(repair.time, time, 0.3) for repair in tree.repairs.values())
    return lives + [fitted_stages(target, 3 * tolerance, max_stages) for target in targets]


def _target(tree: FaultTree, event: Event, life: Distribution, time: float) -> Target:
    """The ages that matter: up to the most that can be used by `time`, and down to well below the least."""
    speeds = [1.0, event.dormancy, *(rule.factor for rule in event.wear)]
    fastest, slowest = max(speeds), min(speed for speed in speeds if speed)
    least = time * slowest
    if min(speeds) < fastest / 20 and tree.repairs and time < math.inf:
        # A standby unit may wear only while a repair lasts.
        least = min(least, max(min(speeds) * time, min(repair.time.mean for repair in tree.repairs.values())))
    ended = float(life.ended(least))
    floor = min(0.05 * ended, max(float(life.ended(least / 8)), 1e-3 * ended))
    return Target(life, time * fastest, floor)


def _shortest_time(tree: FaultTree) -> float:
    """A time in which hardly more than one event can happen."""
    rates = [
        max([1.0, *(rule.factor for rule in event.wear)]) / float(event.life.age_at(0.1))
        for event in tree.events.values()
        if event.life
    ]
    return 1 / sum(rates) if rates else 1.0


def _even_curve(times: Floats, failed: Floats) -> tuple[tuple[float, float], ...]:
    """The probability at tenths of the last time, by a spline of its logarithm."""
    if times.size == 1:
        return ((0.0, float(failed[0])),)
    even = times[-1] * np.arange(1, 11) / 10
    known = (times > even[0] / 2) & (failed > 0)
    values = np.interp(even, times, failed)
    if known[times > even[0] / 2].all():
        values = np.exp(CubicSpline(np.log(times[known]), np.log(failed[known]))(np.log(even)))
    values = np.maximum.accumulate(np.minimum(values, failed[-1]))
    even[-1], values[-1] = times[-1], failed[-1]
    return tuple(zip(even.tolist(), values.tolist(), strict=True))
