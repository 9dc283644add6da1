"""The wear of the assets at one weather station."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import date
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from gridrisk.base.arrays import Floats
from gridrisk.condition.scales import find_unreadable
from gridrisk.problems import Problem, refuse_errors
from gridrisk.settings.wear import WearSettings
from gridrisk.wear import lives
from gridrisk.wear.evidence import Evidence, gather_evidence
from gridrisk.wear.figures import evaluate, typical_hazard
from gridrisk.wear.histories import YEARS, EveryHistory, Histories, Strata
from gridrisk.wear.loading import REFERENCE_LOADING_PERCENT
from gridrisk.wear.models import DISTURBANCES, Model, build_model
from gridrisk.wear.site import Site, station_site
from gridrisk.weather.station import Station

INPUT_COLUMNS = ("id", "type", "installation_year", "condition", "condition_date", "loading_percent")
YEAR_COLUMNS = tuple(f"year_{year}" for year in range(1, YEARS + 1))
KEPT_COLUMNS = tuple(f"multiplier_{year}" for year in YEAR_COLUMNS)
RENEWED_COLUMNS = tuple(f"renewed_multiplier_{year}" for year in YEAR_COLUMNS)
# Above this Weibull shape, hazard is so steep in wear that single histories matter.
STEEPEST_CONDENSED_SHAPE = 10

_WITHOUT_DATA: dict[str, float | str] = {
    "wear_multiplier": 1.0,
    "wear_out_probability": math.nan,
    "wear_out_stderr": math.nan,
    "typical_wear_out_probability": math.nan,
    "wear_loading_percent": math.nan,
    "loading_ageing_factor": math.nan,
    "weather_ageing_factor": math.nan,
    "life_used": math.nan,
    "mean_life_years": math.nan,
    "mean_years_in_horizon": math.nan,
    "limiting_part": "",
    "driving_disturbance": "",
    **dict.fromkeys(KEPT_COLUMNS + RENEWED_COLUMNS, 1.0),
}


@dataclass(frozen=True)
class WearResult:
    """`assets` has a row for each asset given, in the same order.

    `curves` has the probability of wearing out by the end of each of ten years, for each asset with
    an age or a condition: as a whole (`part` is empty) and part by part.
    """

    assets: pd.DataFrame
    curves: pd.DataFrame
    warnings: tuple[Problem, ...] = ()


def wearing_types(assets: pd.DataFrame, settings: WearSettings, as_of: date) -> list[str]:
    """The types with a model of which some asset has an age or a condition."""
    modelled = settings.complete_models() if settings.enabled else {}
    _, known = gather_evidence(assets, settings, as_of)
    return sorted(set(assets["type"].to_numpy(object)[known]).intersection(modelled))


def prepare_types(kinds: Iterable[str], settings: WearSettings, seed: int) -> dict[str, tuple[Model, float]]:
    """Each type's model and typical hazard, which all stations share."""
    return {kind: _prepared(kind, settings.model_dump_json(), seed) for kind in kinds}


def assess_wear(
    assets: pd.DataFrame,
    station: Station | None,
    settings: WearSettings,
    as_of: date,
    seed: int,
    prepared: Mapping[str, tuple[Model, float]] | None = None,
) -> WearResult:
    """The wear of `assets`, which have `INPUT_COLUMNS`, in a station's weather or the reference climate.

    A further column `apparent_age_years`, from oil tests, takes the place of the age where it is filled.

    An asset's figures depend on its own row alone, to the last digit. One without a model for its type,
    or with neither age nor condition, has a multiplier of 1. `prepared` saves time and changes no
    figure: it is what `prepare_types` gives for the assets' `wearing_types`, with these settings and seed.
    """
    kinds, ids = assets["type"].to_numpy(object), assets["id"].to_numpy(object)
    modelled = assets["type"].isin(list(settings.complete_models()) if settings.enabled else []).to_numpy()
    refuse_errors(find_unreadable(assets[modelled], settings))
    evidence, known = gather_evidence(assets, settings, as_of)
    loading = assets["loading_percent"].fillna(settings.default_loading_percent).to_numpy(float)
    states, known = np.column_stack([loading, *evidence]), modelled & known

    columns = {
        name: np.full(len(assets), blank, dtype=object if blank == "" else float)
        for name, blank in _WITHOUT_DATA.items()
    }
    if not known.any():
        return WearResult(_table({"id": ids, **columns}), _curves(ids[:0], (), np.empty((0, 1, YEARS))))
    site, warnings = station_site(station, settings, seed)
    prepared = prepared or prepare_types(set(kinds[known]), settings, seed)
    curves = []
    for kind in sorted(set(kinds[known])):
        rows = known & (kinds == kind)
        model, typical = prepared[kind]
        distinct, index = np.unique(states[rows], axis=0, return_inverse=True)
        found, probabilities = _assess_states(distinct, model, typical, site, settings, seed)
        for name, values in found.items():
            columns[name][rows] = values[index.ravel()]
        curves.append(_curves(ids[rows], model.parts, probabilities[index.ravel()]))
    all_curves = pd.concat(curves).sort_values("id", kind="stable", ignore_index=True)
    return WearResult(_table({"id": ids, **columns}), all_curves, tuple(warnings))


def _assess_states(
    states: Floats, model: Model, typical: float, site: Site, settings: WearSettings, seed: int
) -> tuple[dict[str, NDArray[Any]], Floats]:
    """The columns and curves for rows that hold a loading and then the fields of `Evidence`."""
    loading, *evidence = np.ascontiguousarray(states.T)
    horizon = settings.horizon_years
    rates = model.mean_rates(site.shares, loading)
    exposure = Evidence(*evidence).exposure(rates)
    figures = evaluate(model, _histories(model, site, settings, seed), exposure, rates, loading, horizon)

    # Neighbouring histories share years; only this many are independent over the horizon.
    independent = settings.histories // horizon
    stderr = figures.deviation / math.sqrt(independent - 1)
    if math.isinf(model.shape):
        # If no history fails, or all do, three errors still span the 95 % bound of 3/n.
        stderr = np.maximum(stderr, 1 / independent)
    savings = model.savings(site.shares, loading)[np.arange(len(states)), :, figures.limiting_part]
    driving = np.where(savings.max(axis=1) > 0, np.array(DISTURBANCES)[savings.argmax(axis=1)], "")
    by_weather = model.pace(model.mean_rates(site.shares, np.array([REFERENCE_LOADING_PERCENT])))
    typical_probability = math.nan if math.isinf(model.shape) else -math.expm1(-typical * horizon)
    columns = {
        "wear_multiplier": figures.kept_hazard[:, 0] / typical,
        "wear_out_probability": figures.curves[:, 0, horizon - 1],
        "wear_out_stderr": stderr,
        "typical_wear_out_probability": np.full(len(states), typical_probability),
        "wear_loading_percent": loading,
        "loading_ageing_factor": model.pace(rates) / by_weather,
        "weather_ageing_factor": by_weather.repeat(len(states)),
        "life_used": lives.life_used(exposure).max(axis=1),
        "mean_life_years": figures.mean_life_years,
        "mean_years_in_horizon": figures.mean_years_in_horizon,
        "limiting_part": np.array(model.parts, dtype=object)[figures.limiting_part],
        "driving_disturbance": driving,
        **dict(zip(KEPT_COLUMNS, figures.kept_hazard.T / typical, strict=True)),
        **dict(zip(RENEWED_COLUMNS, figures.renewed_hazard.T / typical, strict=True)),
    }
    return columns, figures.curves


@lru_cache(maxsize=32)
def _prepared(kind: str, settings_json: str, seed: int) -> tuple[Model, float]:
    settings = WearSettings.model_validate_json(settings_json)
    model = build_model(kind, settings)
    if math.isinf(model.shape):
        return model, 1.0
    reference, _ = station_site(None, settings, seed)
    histories = _histories(model, reference, settings, seed)
    return model, typical_hazard(model, histories, settings.horizon_years, settings.oldest_typical_years)


def _histories(model: Model, site: Site, settings: WearSettings, seed: int) -> Histories:
    if settings.condense and model.shape <= STEEPEST_CONDENSED_SHAPE:
        return Strata(model, site, seed)
    return EveryHistory(model, site, seed)


def _curves(ids: NDArray[Any], parts: tuple[str, ...], probabilities: Floats) -> pd.DataFrame:
    names = np.array(["", *parts], dtype=object)
    years = dict(zip(YEAR_COLUMNS, probabilities.reshape(-1, YEARS).T, strict=True))
    return _table({"id": ids.repeat(len(names)), "part": np.tile(names, len(ids)), **years})


def _table(columns: dict[str, NDArray[Any]]) -> pd.DataFrame:
    """Text stays of the object dtype on every version of pandas."""
    text = {
        name: pd.Series(values, dtype=object) for name, values in columns.items() if values.dtype == object
    }
    return pd.DataFrame({**columns, **text})
