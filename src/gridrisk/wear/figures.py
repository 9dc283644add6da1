"""The figures of assets that share a model and a station."""

import math
from typing import NamedTuple

import numpy as np

from gridrisk.base.arrays import Floats, Indices
from gridrisk.wear import lives
from gridrisk.wear.histories import YEARS, Histories
from gridrisk.wear.loading import REFERENCE_LOADING_PERCENT
from gridrisk.wear.models import Model

REFERENCE_AGES = 200
OLDEST_REFERENCE_AGE_IN_LIVES = 1.25
STEPS_IN_HORIZON = 8
# Assets are evaluated in chunks whose arrays stay in the processor's cache.
CHUNK_NUMBERS = 60_000


class Figures(NamedTuple):
    """Arrays by asset. Hazards are per year, over the horizon that begins in each coming year.

    `curves` is by asset, part and year, with the whole asset first.
    """

    curves: Floats
    deviation: Floats
    kept_hazard: Floats
    renewed_hazard: Floats
    mean_life_years: Floats
    mean_years_in_horizon: Floats
    limiting_part: Indices


def evaluate(
    model: Model, histories: Histories, exposure: Floats, rates: Floats, loading_percent: Floats, horizon: int
) -> Figures:
    """The figures of assets with this exposure so far and these mean rates, both by asset and part."""
    size = max(1, CHUNK_NUMBERS // (len(model.parts) * YEARS * len(histories.weights)))
    chunks = []
    for start in range(0, len(exposure), size):
        rows = slice(start, start + size)
        added = histories.added_wear(loading_percent[rows])
        chunks.append(_evaluate(exposure[rows], rates[rows], added, histories.weights, model.shape, horizon))
    return Figures(*map(np.concatenate, zip(*chunks, strict=True)))


def typical_hazard(model: Model, reference: Histories, horizon: int, oldest_years: float) -> float:
    """The hazard that a multiplier of 1 stands for: the mean over a fleet of evenly spread ages.

    The fleet of a short-lived type ends before `oldest_years`, since few of its assets get that old.
    """
    oldest = min(oldest_years, OLDEST_REFERENCE_AGE_IN_LIVES * model.normal_life_years.min())
    ages = (np.arange(REFERENCE_AGES) + 0.5) * oldest / REFERENCE_AGES
    exposure = (ages[:, None] / model.normal_life_years)[:, :, None]
    added = reference.added_wear(np.array([REFERENCE_LOADING_PERCENT]))[:, :, horizon - 1]
    return float(_hazards(exposure, added, reference.weights, model.shape).mean()) / horizon


def _evaluate(
    exposure: Floats, rates: Floats, added: Floats, weights: Floats, shape: float, horizon: int
) -> Figures:
    used = lives.life_used(exposure)
    by_part = lives.added_hazard(used[:, :, None, None], added, shape)
    whole = by_part.sum(axis=1)
    curves = lives.mean_probability(np.concatenate([whole[:, None], by_part], axis=1), weights)
    ageing, in_horizon = rates[:, :, None] * np.arange(YEARS), added[:, :, horizon - 1]
    if math.isinf(shape):
        limiting = ((1 - used) / rates).argmin(axis=1)
        kept = renewed = np.ones((len(used), YEARS))
    else:
        limiting = lives.mean_hazard(by_part[:, :, horizon - 1], weights).argmax(axis=1)
        kept = _hazards(exposure[:, :, None] + ageing, in_horizon, weights, shape) / horizon
        renewed = _hazards(ageing, in_horizon, weights, shape) / horizon
    return Figures(
        curves,
        lives.probability_deviation(whole[:, horizon - 1], weights),
        kept,
        renewed,
        lives.mean_remaining_years(used, rates, shape),
        horizon * _mean_share_of_horizon(used, in_horizon, weights, shape, curves[:, 0, horizon - 1]),
        limiting,
    )


def _hazards(exposure: Floats, added: Floats, weights: Floats, shape: float) -> Floats:
    """By asset and year, from exposure by asset, part and year, and wear by asset, part and history."""
    by_part = lives.added_hazard(lives.life_used(exposure)[..., None], added[:, :, None], shape)
    return lives.mean_hazard(by_part.sum(axis=1), weights)


def _mean_share_of_horizon(
    used: Floats, added: Floats, weights: Floats, shape: float, final: Floats
) -> Floats:
    """The mean time of the failures within the horizon T, over T: 1 − ∫F / (T·F(T)).

    Each history's wear is spread evenly over the horizon. NaN where no history fails.
    """
    steps = (np.arange(STEPS_IN_HORIZON)[:, None] + 0.5) / STEPS_IN_HORIZON
    hazard = lives.added_hazard(used[:, :, None, None], added[:, :, None] * steps, shape).sum(axis=1)
    mean = lives.mean_probability(hazard, weights).mean(axis=1)
    share: Floats = 1 - np.divide(mean, final, out=np.full(len(final), np.nan), where=final > 0)
    return share
