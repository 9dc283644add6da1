"""Simulated years of weather: independent spells, or blocks of observed days.

Every station uses the same random numbers, so that noise does not reorder similar sites.
"""

from collections.abc import Mapping
from functools import lru_cache, reduce

import numpy as np

from gridrisk.base.arrays import Floats, Indices
from gridrisk.weather.classes import UNKNOWN, ClassedDays
from gridrisk.weather.climate import TERMS, WEATHER_DISTURBANCES, Spells

SEASON_DAYS = (91, 91, 92, 91)
YEAR_DAYS = sum(SEASON_DAYS)
# A day's weather is one number: the index of its terms in an array of this shape.
WEATHER_SHAPE = (len(TERMS),) * len(WEATHER_DISTURBANCES)
WEATHER_KINDS = len(TERMS) ** len(WEATHER_DISTURBANCES)
_PLACE_VALUES = tuple(len(TERMS) ** place for place in reversed(range(len(WEATHER_DISTURBANCES))))
_SPELL_STREAM, _BLOCK_STREAM, _GAP_STREAM, LOAD_STREAM = range(4)

Statistics = Mapping[str, tuple[Spells, ...]]


def spell_shares(statistics: Statistics) -> Floats:
    """The exact share of days with each kind of weather under `sample_spells`."""
    seasons = [
        reduce(np.kron, [np.array(statistics[name][season].day_shares) for name in WEATHER_DISTURBANCES])
        for season in range(len(SEASON_DAYS))
    ]
    return _over_seasons(seasons)


def sample_spells(statistics: Statistics, years: int, seed: int) -> Indices:
    """The weather by year and day, with each disturbance drawn by itself, spell after spell."""
    seasons = []
    for season, days in enumerate(SEASON_DAYS):
        weather = np.zeros((years, days), np.int16)
        for index, name in enumerate(WEATHER_DISTURBANCES):
            random = np.random.default_rng([seed, _SPELL_STREAM, season, index])
            weather += _PLACE_VALUES[index] * _draw_season(statistics[name][season], years, days, random)
        seasons.append(weather)
    return np.hstack(seasons)


def pick(probabilities: Floats, draws: Floats) -> Indices:
    """The outcome in whose stretch of the interval from 0 to 1 each draw falls."""
    ends = np.cumsum(probabilities)
    return np.searchsorted(ends[:-1] / ends[-1], draws, side="right")


def _draw_season(spells: Spells, years: int, days: int, random: np.random.Generator) -> Indices:
    """One disturbance's term by year and day.

    A season opens in the middle of a spell. Opening with a new one would favour short spells, which
    are the severe ones, and so overstate wear.
    """
    chances, opening_chances = _spell_chances(spells, days)
    changes = np.zeros((years, days), np.int16)
    day, term = np.zeros(years, np.intp), np.zeros(years, np.intp)
    running = np.arange(years)
    for number in range(days):
        drawn = pick(chances if number else opening_chances, random.random(years)[running])
        changes[running, day[running]] = drawn // days - term[running]
        term[running] = drawn // days
        day[running] += drawn % days + 1
        running = running[day[running] < days]
        if not running.size:
            break
    return changes.cumsum(axis=1, dtype=np.int16)


def _spell_chances(spells: Spells, days: int) -> tuple[Floats, Floats]:
    """The weight of each term and length up to `days`: of a whole spell, and of the rest of one."""
    lengths = np.arange(1, days + 1)
    lasts = np.array(
        [
            1 - np.searchsorted(sorted(one), lengths) / len(one)
            if isinstance(one, tuple)
            else (1 - 1 / one) ** (lengths - 1)
            for one in spells.length_days
        ]
    )
    whole = -np.diff(lasts, append=0.0, axis=1)
    rest = lasts.copy()
    rest[:, -1] = np.maximum(spells.mean_days - lasts[:, :-1].sum(axis=1), 0)
    probabilities = np.array(spells.probabilities)[:, None]
    return (probabilities * whole).ravel(), (probabilities * rest).ravel()


def block_shares(classed: ClassedDays, statistics: Statistics) -> Floats:
    """The exact share of days with each kind of weather under `sample_blocks`."""
    seasons = []
    for season in range(len(SEASON_DAYS)):
        counts = np.zeros((UNKNOWN + 1,) * len(WEATHER_DISTURBANCES))
        np.add.at(counts, tuple(_season_terms(classed, season).T), 1)
        for name in WEATHER_DISTURBANCES:
            filled = np.multiply.outer(counts[UNKNOWN], statistics[name][season].day_shares)
            counts = np.moveaxis(counts[:UNKNOWN], 0, -1) + filled
        seasons.append(counts.ravel() / counts.sum())
    return _over_seasons(seasons)


def sample_blocks(
    classed: ClassedDays, statistics: Statistics, years: int, block_days: int, seed: int
) -> Indices:
    """The weather by year and day, in blocks of days observed in the same season.

    A season's days form a ring, so each is as likely as any other. What a day lacks is drawn from
    `statistics`.
    """
    seasons = []
    for season, days in enumerate(SEASON_DAYS):
        terms = _season_terms(classed, season)
        draws = np.random.default_rng([seed, _BLOCK_STREAM, season]).random((years, -(-days // block_days)))
        starts = (draws * len(terms)).astype(np.intp)
        ring = terms[np.arange(len(terms) + block_days) % len(terms)]
        chosen = (starts[:, :, None] + np.arange(block_days)).reshape(years, -1)[:, :days]
        weather = (np.where(ring == UNKNOWN, 0, ring) @ _PLACE_VALUES).astype(np.int16)[chosen]
        for index in np.flatnonzero((terms == UNKNOWN).any(axis=0)):
            shares = np.array(statistics[WEATHER_DISTURBANCES[index]][season].day_shares)
            gap_draws = _gap_draws(years, season, int(index), seed)
            raised = (ring[:, index] == UNKNOWN)[chosen] & (gap_draws >= shares[0])
            weather[raised] += _PLACE_VALUES[index] * pick(shares, gap_draws[raised]).astype(np.int16)
        seasons.append(weather)
    return np.hstack(seasons)


@lru_cache(maxsize=len(SEASON_DAYS) * len(WEATHER_DISTURBANCES))
def _gap_draws(years: int, season: int, index: int, seed: int) -> Floats:
    return np.random.default_rng([seed, _GAP_STREAM, season, index]).random((years, SEASON_DAYS[season]))


def _season_terms(classed: ClassedDays, season: int) -> Indices:
    terms = classed.terms[classed.seasons == season]
    return terms if len(terms) else np.full((1, len(WEATHER_DISTURBANCES)), UNKNOWN)


def _over_seasons(shares: list[Floats]) -> Floats:
    mean: Floats = np.average(shares, axis=0, weights=SEASON_DAYS)
    return mean
