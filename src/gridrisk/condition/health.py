"""A transformer's health score, from 0.5 when new to 10, and the age that the score stands for.

Each kind of test gives a factor on the score by age, and a floor under it. `configs/oil_scores.toml`
holds the bands and names their source.
"""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from gridrisk.base.arrays import Flags, Floats, Texts
from gridrisk.configs import load

_SCORES = load("oil_scores.toml")
GASES: tuple[str, ...] = tuple(_SCORES["gases"])
OIL_QUALITIES: tuple[str, ...] = tuple(_SCORES["oil"])

NEW_SCORE, AGED_SCORE, WORST_SCORE = 0.5, 5.5, 10.0
AGED_YEARS = 60
GROWTH_PER_YEAR = math.log(AGED_SCORE / NEW_SCORE) / AGED_YEARS
BAND_ENDS = {"HI1": 3.0, "HI2": 5.5, "HI3": 6.5, "HI4": 8.0, "HI5": WORST_SCORE}
GAS_SUM_PER_POINT = 220
LOWEST_GAS_FLOOR, HIGHEST_FLOOR = 1.0, 7.0
SPOILT_OIL_SUM = 1000
# The further factors count for this much less than the leading one.
FURTHER_FACTOR_DIVISOR = 1.5


class Modifier(NamedTuple):
    """What one kind of test says of each unit. Where it was not made, the factor is 1 and the floor 0."""

    factor: Floats
    floor: Floats


class Health(NamedTuple):
    """Each unit's score, and the age at which a unit without tests would have it."""

    score: Floats
    apparent_age_years: Floats


def score_by_age(age_years: Floats) -> Floats:
    """0.5·11^(age / 60), and no more than 5.5."""
    return NEW_SCORE * np.exp(GROWTH_PER_YEAR * np.minimum(age_years, AGED_YEARS))


def health_band(score: Floats) -> Texts:
    """HI1 to HI5; "" without a score."""
    return np.select([score.round(9) <= end for end in BAND_ENDS.values()], list(BAND_ENDS), "").astype(
        object
    )


def assess_health(
    age_years: Floats, latest: pd.DataFrame, earlier_gases: pd.DataFrame, strict: Flags
) -> Health:
    """The health of units with these latest results, and these gases one sample earlier.

    A result is NaN if it was never measured. `strict` marks the units held to the oil limits for 132 kV.
    """
    modifiers = [_gases(latest, earlier_gases), _oil(latest, strict), _furan(latest["furan_ppm"].to_numpy())]
    factors, floors = (np.array(figures) for figures in zip(*modifiers, strict=True))
    by_age = score_by_age(age_years)
    score = np.clip(np.maximum(by_age * _combined(factors), floors.max(axis=0)), NEW_SCORE, WORST_SCORE)
    apparent_age_years = np.maximum(age_years + np.log(score / by_age) / GROWTH_PER_YEAR, 0)
    # Any gas test puts the score at 1 or more, but a clean one must not age a new unit.
    gas_tested = latest[list(GASES)].notna().any(axis=1).to_numpy()
    return Health(np.maximum(score, LOWEST_GAS_FLOOR * gas_tested), apparent_age_years)


def _gases(latest: pd.DataFrame, earlier: pd.DataFrame) -> Modifier:
    """The change counts only the gases that the earlier sample has too."""
    bands = _SCORES["gases"]
    total, before = _weighted_sum(latest, bands), _weighted_sum(earlier, bands)
    now = _weighted_sum(latest[list(GASES)].where(earlier.notna()), bands)
    from_nothing = np.where(now > GAS_SUM_PER_POINT, np.inf, 0.0)
    change_percent = np.divide(100 * (now - before), before, out=from_nothing, where=before > 0)
    floor = np.minimum(total / GAS_SUM_PER_POINT, HIGHEST_FLOOR)
    return Modifier(
        _banded(change_percent, _SCORES["factors"]["gas_change"]),
        np.where(floor > LOWEST_GAS_FLOOR, floor, 0.0),
    )


def _oil(latest: pd.DataFrame, strict: Flags) -> Modifier:
    bands = _SCORES["oil"]
    total = np.where(strict, _weighted_sum(latest, bands, "strict_edges"), _weighted_sum(latest, bands))
    tested = latest[list(OIL_QUALITIES)].notna().any(axis=1).to_numpy()
    return Modifier(
        np.where(tested, _banded(total, _SCORES["factors"]["oil"]), 1.0),
        np.where(total > SPOILT_OIL_SUM, AGED_SCORE, 0.0),
    )


def _furan(furan_ppm: Floats) -> Modifier:
    found_ppm = np.nan_to_num(furan_ppm)
    floor = np.minimum(2.33 * found_ppm**0.68, HIGHEST_FLOOR)
    return Modifier(_banded(found_ppm, _SCORES["factors"]["furan"]), floor)


def _combined(factors: Floats) -> Floats:
    """One factor from several, by kind of test and unit. A bad result hides the good ones."""
    ranked = np.sort(factors, axis=0)
    worse = ranked[-1] + np.maximum(ranked[:-1] - 1, 0).sum(axis=0) / FURTHER_FACTOR_DIVISOR
    better = ranked[0] + (ranked[1] - 1) / FURTHER_FACTOR_DIVISOR
    combined: Floats = np.where(ranked[-1] > 1, worse, better)
    return combined


def _weighted_sum(results: pd.DataFrame, tests: Mapping[str, Any], edges: str = "edges") -> Floats:
    total = np.zeros(len(results))
    for name, bands in tests.items():
        found = results[name].to_numpy(float)
        total += np.where(np.isnan(found), 0, bands["weight"] * _banded(found, bands, edges))
    return total


def _banded(found: Floats, bands: Mapping[str, Any], edges: str = "edges") -> Floats:
    return np.array(bands["values"], dtype=float)[np.searchsorted(bands[edges], found)]
