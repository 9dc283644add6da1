"""Electrical load: each day's peak is the yearly peak times a uniform draw from 0.5 to 1."""

import math
from functools import lru_cache
from itertools import pairwise

import numpy as np

from gridrisk.base.arrays import Floats

REFERENCE_LOADING_PERCENT = 60.0
LOWEST_DAILY_SHARE = 0.5
WIDEST_GRID_STEP = 1.05


def term_shares(loading_percent: Floats, bounds: tuple[float, ...]) -> Floats:
    """The share of days in each load term, by loading and term."""
    needed = np.array(bounds) / np.maximum(loading_percent, bounds[0])[:, None]
    reached = np.clip((1 - needed) / (1 - LOWEST_DAILY_SHARE), 0, 1)
    shares: Floats = -np.diff(reached, prepend=1.0, append=0.0, axis=1)
    return shares


def over_loadings(by_term: Floats, loading_percent: Floats, bounds: tuple[float, ...]) -> Floats:
    """The mean over days of a figure whose first axis is the load term, for each loading.

    Summed term by term: a matrix product would round a row differently among other rows.
    """
    shares = term_shares(loading_percent, bounds)
    weighted = [np.multiply.outer(shares[:, term], figure) for term, figure in enumerate(by_term)]
    mean: Floats = np.sum(weighted, axis=0)
    return mean


@lru_cache(maxsize=8)
def loading_grid(bounds: tuple[float, ...]) -> Floats:
    """The loadings at which histories are tabulated.

    The share of days in a term is linear in 1/loading, but for kinks where the term's first and last
    days enter it. The grid holds every kink, so interpolation in 1/loading keeps mean wear exact.
    """
    kinks = sorted({*bounds, *(bound / LOWEST_DAILY_SHARE for bound in bounds)})
    pieces = [
        np.geomspace(low, high, math.ceil(math.log(high / low, WIDEST_GRID_STEP)), endpoint=False)
        for low, high in pairwise(kinks)
    ]
    return np.concatenate([*pieces, kinks[-1:]], dtype=np.float64)
