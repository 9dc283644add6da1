"""Fuzzy inference from the terms of the disturbances to a rate of wear."""

import warnings
from functools import cache
from types import ModuleType

import numpy as np
from numpy.typing import ArrayLike

from gridrisk.base.arrays import Floats
from gridrisk.weather.climate import TERMS


@cache
def _skfuzzy() -> ModuleType:
    """scikit-fuzzy, imported on first use: it takes half a second, and most commands do without it."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", DeprecationWarning)
        import skfuzzy

    module: ModuleType = skfuzzy
    return module


def compose(relation: ArrayLike, memberships: ArrayLike) -> Floats:
    """The memberships of the wear terms, S = R ∘ A, by max-min composition.

    `relation` has a row for each wear term and a column for each disturbance term. `memberships` is
    one vector over the disturbance terms, or several as columns.

    >>> compose([[0.9, 0.2], [0.3, 0.8]], [1, 0.5]).tolist()
    [0.9, 0.5]
    """
    present = np.asarray(memberships, dtype=float)
    result: Floats = _skfuzzy().maxmin_composition(np.asarray(relation, dtype=float), present)
    return result[:, 0] if present.ndim == 1 else result


def triangles(half_width: float) -> Floats:
    """Row i is the triangular membership function, over the five terms, that peaks at term i."""
    terms = np.arange(len(TERMS), dtype=float)
    return np.array([_skfuzzy().trimf(terms, [peak - half_width, peak, peak + half_width]) for peak in terms])


def rate_table(relation: Floats, term_values: tuple[float, ...], term_spread: float = 1.0) -> Floats:
    """The rate Σ y·S / Σ S for every combination of terms, with an axis for each disturbance.

    Max-min composition distributes over union, so each disturbance's terms are composed once, and a
    combination's S is the maximum of theirs. Where no rule fires, the rate is the lowest term's.
    """
    wear = np.zeros(len(term_values))
    present = triangles(term_spread).T
    for block in np.hsplit(relation, relation.shape[1] // len(TERMS)):
        wear = np.maximum(wear[..., None, :], compose(block, present).T)
    total = wear.sum(axis=-1)
    lowest = np.full(total.shape, float(term_values[0]))
    rates: Floats = np.divide((wear * term_values).sum(axis=-1), total, out=lowest, where=total > 0)
    return rates


def monotone(rates: Floats) -> Floats:
    """The least table above `rates` in which raising a term never lowers the rate."""
    for axis in range(rates.ndim):
        rates = np.maximum.accumulate(rates, axis=axis)
    return rates
