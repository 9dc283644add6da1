"""The wear that each simulated history adds, at any loading.

The simulated years form a ring, and a history of ten years begins at each of them.
"""

from functools import lru_cache
from typing import NamedTuple, Protocol

import numpy as np
from scipy.sparse import csr_array
from scipy.special import ndtr

from gridrisk.base.arrays import Floats, Indices
from gridrisk.base.background import THREADS
from gridrisk.wear.loading import LOWEST_DAILY_SHARE, loading_grid
from gridrisk.wear.models import Model
from gridrisk.wear.sampling import LOAD_STREAM, WEATHER_KINDS, YEAR_DAYS
from gridrisk.wear.site import Site

YEARS = 10
# In standard deviations. They reach further up, because storms skew wear and hazard is convex in it.
_STRATUM_EDGES = (-1.9, -1.3, -0.8, -0.4, 0.0, 0.4, 0.8, 1.2, 1.6, 2.0, 2.4, 2.8, 3.2)


class Histories(Protocol):
    """Histories with the probability of each."""

    weights: Floats

    def added_wear(self, loading_percent: Floats) -> Floats:
        """The wear added since today, by loading, part, year and history."""
        ...


class EveryHistory:
    """The histories as simulated, summed day by day for each loading asked."""

    def __init__(self, model: Model, site: Site, seed: int) -> None:
        self._model, self._site, self._seed = model, site, seed
        self._last: tuple[float, Floats] | None = None
        self.weights: Floats = np.full(len(site.weather), 1 / len(site.weather))

    def added_wear(self, loading_percent: Floats) -> Floats:
        return np.stack([self._at(float(loading)) for loading in loading_percent])

    def _at(self, loading_percent: float) -> Floats:
        if self._last is None or self._last[0] != loading_percent:
            peaks = loading_percent * _daily_shares(len(self.weights), self._seed)
            kinds = np.searchsorted(self._model.load_bounds, peaks, side="right") * WEATHER_KINDS
            kinds += self._site.weather
            yearly = [rates.ravel()[kinds].mean(axis=1) for rates in np.moveaxis(self._model.rates, -1, 0)]
            self._last = loading_percent, _accumulate(np.array(yearly))
        return self._last[1]


class Strata:
    """The histories condensed: each part's wear is sorted, cut into strata and averaged in each.

    That keeps its mean exactly and nearly all of its spread, on a grid of loadings. Parts are paired by
    rank, which leaves their summed hazard as it is on average and overstates only its spread. Sorting,
    averaging and interpolating all keep order, so more wear on any day never gives less in a stratum.
    """

    def __init__(self, model: Model, site: Site, seed: int) -> None:
        years = len(site.weather)
        self._grid = loading_grid(model.load_bounds)
        self._yearly = _yearly_wear(model, site, seed)
        edges = np.unique(np.r_[0, np.round(ndtr(_STRATUM_EDGES) * years), years]).astype(np.intp)
        self._starts, self._sizes = edges[:-1], np.diff(edges)
        self._table = np.empty((len(self._grid), len(model.parts), YEARS, len(self._sizes)))
        self._tabulated: set[int] = set()
        self.weights: Floats = self._sizes / years

    def added_wear(self, loading_percent: Floats) -> Floats:
        position = np.interp(
            -1 / np.maximum(loading_percent, self._grid[0]), -1 / self._grid, range(len(self._grid))
        )
        below, above = np.floor(position).astype(np.intp), np.ceil(position).astype(np.intp)
        for node in {*below.tolist(), *above.tolist()} - self._tabulated:
            ranked = np.sort(_accumulate(self._yearly[node]), axis=-1)
            self._table[node] = np.add.reduceat(ranked, self._starts, axis=-1) / self._sizes
            self._tabulated.add(node)
        low = self._table[below]
        added: Floats = low + (position - below)[:, None, None, None] * (self._table[above] - low)
        return added


def _accumulate(yearly: Floats) -> Floats:
    """From wear by part and simulated year, to its running sum by part, year and history."""
    parts, count = yearly.shape
    ring = np.hstack([yearly, yearly[:, : YEARS - 1]])
    sums = np.empty((parts, YEARS, count))
    sums[:, 0] = yearly
    for year in range(1, YEARS):
        np.add(sums[:, year - 1], ring[:, year : year + count], out=sums[:, year])
    return sums


def _yearly_wear(model: Model, site: Site, seed: int) -> Floats:
    """The wear by grid loading, part and simulated year, in one pass over the days.

    A day enters each higher load term at some loading, and there adds the difference between the two
    terms' rates. A running sum along the grid then gives the wear at every loading.
    """
    steps = np.diff(model.rates, axis=0, prepend=0.0).reshape(-1, len(model.parts))
    added = np.asarray(_entries(site, model.load_bounds, seed) @ steps)
    added = added.reshape(len(site.weather), -1, len(model.parts))
    yearly: Floats = added.cumsum(axis=1).transpose(1, 2, 0) / YEAR_DAYS
    return yearly


class _Crossings(NamedTuple):
    """Each day's entry into each load term, in order of simulated year and grid loading."""

    days: Indices
    term_offsets: Indices
    row_starts: Indices
    ones: Floats


@lru_cache(maxsize=THREADS)
def _entries(site: Site, bounds: tuple[float, ...], seed: int) -> "csr_array[np.float64, tuple[int, int]]":
    """Counts of days, with a row for each year and grid loading and a column for each term and weather."""
    found = _crossings(len(site.weather), bounds, seed)
    columns = found.term_offsets + site.weather.take(found.days)
    shape = (len(found.row_starts) - 1, (len(bounds) + 1) * WEATHER_KINDS)
    return csr_array((found.ones, columns, found.row_starts), shape=shape)


@lru_cache(maxsize=1)
def _crossings(years: int, bounds: tuple[float, ...], seed: int) -> _Crossings:
    grid, shares = loading_grid(bounds), _daily_shares(years, seed)
    first = np.zeros(shares.shape, np.int16)  # Every day is in the lowest term from the start.
    nodes = np.hstack([first, *(np.searchsorted(grid, bound / shares).astype(np.int16) for bound in bounds)])
    order = np.argsort(nodes, axis=1, kind="stable")
    terms, days = np.divmod(np.arange(nodes.shape[1], dtype=np.int32), YEAR_DAYS)
    counts = np.concatenate([np.bincount(year, minlength=len(grid)) for year in nodes])
    return _Crossings(
        (np.arange(years)[:, None] * YEAR_DAYS + days.take(order)).ravel(),
        (terms * WEATHER_KINDS).take(order).ravel(),
        np.r_[0, counts.cumsum()].astype(np.int32),
        np.ones(nodes.size),
    )


@lru_cache(maxsize=1)
def _daily_shares(years: int, seed: int) -> Floats:
    """Each day's peak load as a share of the yearly peak, by year and day."""
    return np.random.default_rng([seed, LOAD_STREAM]).uniform(LOWEST_DAILY_SHARE, 1, (years, YEAR_DAYS))
