"""What the solution of a tree holds."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal, NamedTuple

from gridrisk.problems import Problem

Method = Literal["accurate", "two-moment", "simulation"]


@dataclass(frozen=True)
class WeakSpot:
    """A minimal cut set. `weight` is its share of the sum of all cut sets' probabilities, listed or not."""

    events: tuple[str, ...]
    probability: float
    weight: float
    stderr: float = 0.0


class Importance(NamedTuple):
    """P is the top's probability, p the event's, and P₁ and P₀ the top's with it failed and working."""

    event: str
    probability: float
    birnbaum: float
    """P₁ − P₀."""
    criticality: float
    """p (P₁ − P₀) / P, which equals (P − P₀) / P."""
    diagnostic: float
    """p P₁ / P: the probability that the event is failed when the top is."""
    risk_achievement_worth: float
    """P₁ / P."""
    risk_reduction_worth: float
    """P / P₀, infinite if the top event needs this one."""


@dataclass(frozen=True)
class ModelSize:
    """The Markov models solved, summed over independent parts.

    `phases` is the size of the full Kronecker form: the states times the product of all processes' stages.
    `phases_solved` leaves out the failed states, and in each state the processes that are not under way.
    """

    states: int = 0
    events: int = 0
    phases: int = 0
    phases_solved: int = 0


@dataclass(frozen=True)
class MeanTime:
    """The mean time to the top event: infinite if that may never happen, and NaN if unknown."""

    mean: float
    method: str
    stderr: float = 0.0
    warnings: tuple[Problem, ...] = ()


@dataclass(frozen=True)
class Solution:
    """The top event at `time`. `method` is the one used, which need not be the one asked for.

    `stderr` is the standard error of a simulation. `fit_error` is the relative change between the last two
    phase-type fits of `accurate`, which estimates the error of the coarser one.
    `curve` holds pairs of time and probability.
    """

    time: float
    probability: float
    method: str
    curve: tuple[tuple[float, float], ...]
    cut_sets: tuple[WeakSpot, ...]
    cut_set_basis: Literal["credited", "apportioned", "product"] = "credited"
    cut_set_count: int | None = None
    stderr: float = 0.0
    fit_error: float = 0.0
    importance: tuple[Importance, ...] = ()
    size: ModelSize | None = None
    warnings: tuple[Problem, ...] = ()


def rank_cut_sets(
    probabilities: Mapping[frozenset[str], float],
    total: float,
    most: int,
    errors: Mapping[frozenset[str], float] | None = None,
) -> tuple[WeakSpot, ...]:
    """The heaviest first, and equal ones by name."""
    spots = (
        WeakSpot(
            tuple(sorted(cut)), float(chance), min(float(chance / total), 1.0), (errors or {}).get(cut, 0.0)
        )
        for cut, chance in probabilities.items()
        if chance > 0 and total > 0
    )
    return tuple(sorted(spots, key=lambda spot: (-float(f"{spot.probability:.10g}"), spot.events))[:most])
