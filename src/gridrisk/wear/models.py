"""Wear models: from their settings to tables of rates."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import get_args

import numpy as np

from gridrisk.base.arrays import Floats
from gridrisk.problems import Problem, warning
from gridrisk.reading.text import did_you_mean
from gridrisk.settings.wear import LifeSettings, WearSettings
from gridrisk.settings.wear_models import Disturbance, PartSettings
from gridrisk.wear.fuzzy import monotone, rate_table, triangles
from gridrisk.wear.loading import REFERENCE_LOADING_PERCENT, over_loadings
from gridrisk.wear.pairwise import CONSISTENCY_LIMIT, priorities
from gridrisk.wear.sampling import WEATHER_KINDS, WEATHER_SHAPE, spell_shares
from gridrisk.weather.classes import reference_climate
from gridrisk.weather.climate import TERMS

DISTURBANCES: tuple[Disturbance, ...] = get_args(Disturbance)


@dataclass(frozen=True, eq=False)
class Model:
    """One type's parts. `rates` is the share of life used in a year, by load term, weather and part."""

    parts: tuple[str, ...]
    normal_life_years: Floats
    shape: float
    load_bounds: tuple[float, ...]
    rates: Floats

    def mean_rates(self, shares: Floats, loading_percent: Floats) -> Floats:
        """The long-run rate at a site with these shares of weather, by loading and part."""
        return over_loadings(_over_weather(self.rates, shares), loading_percent, self.load_bounds)

    def pace(self, rates: Floats) -> Floats:
        """How many times faster than in the reference conditions an asset with these parts' rates ages."""
        relative: Floats = np.linalg.norm(rates, self.shape, axis=1) / np.linalg.norm(
            1 / self.normal_life_years, self.shape
        )
        return relative

    def savings(self, shares: Floats, loading_percent: Floats) -> Floats:
        """How far the mean rate falls if a disturbance is always low, by loading, disturbance and part."""
        rates = self.rates.reshape(len(TERMS), *WEATHER_SHAPE, -1)
        saved = [
            _over_weather((rates - rates.take([0], axis=axis)).reshape(self.rates.shape), shares)
            for axis in range(len(DISTURBANCES))
        ]
        return over_loadings(np.stack(saved, axis=1), loading_percent, self.load_bounds)


def build_model(kind: str, settings: WearSettings) -> Model:
    """The model of a type, scaled so that each part lasts its normal life in the reference conditions."""
    typed = settings.complete_models()[kind]
    names = tuple(sorted(typed.parts))
    tables = [
        rate_table(
            relation_matrix(typed.parts[name], typed.relation_spread), typed.term_values, typed.term_spread
        )
        for name in names
    ]
    if settings.inference == "monotone":
        tables = [monotone(table) for table in tables]
    relative = np.stack(tables, axis=-1).reshape(len(TERMS), WEATHER_KINDS, len(names))

    fitted = next((life for name, life in settings.lives.items() if name == kind), LifeSettings())
    shape = (fitted.shape or settings.shape) if settings.scatter else math.inf
    lives = np.array([typed.parts[name].normal_life_years for name in names], dtype=float)
    if fitted.mean_years:
        # The first of several Weibull lives of one shape has the mean (Σ mean^−shape)^(−1/shape).
        lives *= fitted.mean_years * np.linalg.norm(lives.min() / lives, ord=shape) / lives.min()

    bounds = settings.classes.load_percent
    by_term = _over_weather(relative, spell_shares(reference_climate().disturbances))
    typical = over_loadings(by_term, np.array([REFERENCE_LOADING_PERCENT]), bounds)[0]
    return Model(names, lives, shape, bounds, relative / (typical * lives))


def relation_matrix(part: PartSettings, spread: float) -> Floats:
    """A part's matrix: a row for each wear term, and five columns for each of `DISTURBANCES`."""
    strengths = dict(part.strengths)
    if part.compared:
        strengths.update(zip(part.compared, priorities(part.comparisons).memberships, strict=True))
    blocks = {name: strengths.get(name, 0.0) * triangles(spread) for name in DISTURBANCES}
    for name, typed in part.relations.items():
        blocks[name] = np.array(typed, dtype=float)
    for name, matrices in part.term_comparisons.items():
        blocks[name] = np.column_stack([priorities(matrix).memberships for matrix in matrices])
    return np.hstack(list(blocks.values()))


def check_comparisons(settings: WearSettings) -> Iterator[Problem]:
    """A warning for each matrix of pairwise comparisons that contradicts itself."""
    for kind, model in settings.models.items():
        for name, part in model.parts.items():
            matrices = {"comparisons": part.comparisons} if part.compared else {}
            for disturbance, five in part.term_comparisons.items():
                keys = (f"term_comparisons.{disturbance} ({term})" for term in TERMS)
                matrices.update(zip(keys, five, strict=True))
            for key, matrix in matrices.items():
                ratio = priorities(matrix).consistency_ratio
                if ratio > CONSISTENCY_LIMIT:
                    message = (
                        f"the comparisons contradict each other: their consistency ratio is {ratio:.2f}, "
                        f"above {CONSISTENCY_LIMIT}"
                    )
                    column = f"wear.models.{kind}.parts.{name}.{key}"
                    yield warning("inconsistent-comparisons", message, "study.toml", column=column)


def check_parts(settings: WearSettings) -> Iterator[Problem]:
    """A warning for each part that no disturbance acts on, which is what a misspelt name leaves."""
    for kind, model in settings.complete_models().items():
        for name, part in model.parts.items():
            if not (part.strengths or part.compared or part.relations or part.term_comparisons):
                hint = did_you_mean(name, [other for other in model.parts if other != name])
                message = f"this adds a part that wears by age alone{hint}"
                column = f"wear.models.{kind}.parts.{name}"
                yield warning("part-without-relations", message, "study.toml", column=column)


def _over_weather(rates: Floats, shares: Floats) -> Floats:
    by_term: Floats = np.einsum("twp,w->tp", rates, shares)
    return by_term
