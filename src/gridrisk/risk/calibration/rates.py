"""Failure rates by type, feeder, zone and asset, each shrunk towards the level above."""

import math
from typing import NamedTuple

import numpy as np
import pandas as pd

from gridrisk.base.arrays import Floats
from gridrisk.record import Log
from gridrisk.record.naming import DEVICE, FEEDER, LEVELS
from gridrisk.risk.calibration.evidence import UNNAMED
from gridrisk.risk.calibration.fleet import Fleet
from gridrisk.risk.calibration.gamma import fit_scatter, gamma_estimate
from gridrisk.risk.calibration.shares import fit_lightning_shares, fit_wear_shares
from gridrisk.risk.calibration.type_factors import TypeFactors, fit_type_factors
from gridrisk.settings.calibration import CalibrationSettings


class FittedRates(NamedTuple):
    """The tables of `Calibration`, and by row of the equipment the rate that a run will use."""

    types: pd.DataFrame
    feeders: pd.DataFrame
    zones: pd.DataFrame
    assets: pd.DataFrame
    rate_per_year: Floats


class _Factors(NamedTuple):
    """By asset, the product of some levels' factors, and its variance over its square."""

    factor: Floats
    variance: Floats


def fit_rates(fleet: Fleet, log: Log, settings: CalibrationSettings) -> FittedRates:
    """Fit the shares, then the factors from the top down, and the types' again with the places' in force."""
    prior = settings.type_prior_failures
    first_guess = fleet.of_type.spread(fit_type_factors(fleet, prior).factor)
    wear = fit_wear_shares(fleet, first_guess, settings)
    fleet = fleet.with_shares("wear_share", wear["wear_share"])
    lightning = fit_lightning_shares(fleet, first_guess, log, settings.confidence)
    fleet = fleet.with_shares("lightning_share", lightning["lightning_share"])

    alone = fit_type_factors(fleet, prior)
    expected = fleet.expected * (fleet.of_type.spread(alone.factor))
    overall_variance = 1 / (prior + len(log.failures))
    places = _Factors(np.ones(len(expected)), np.full(len(expected), overall_variance))
    siblings = log.traced.zones.groupby("feeder")["id"].transform("size")
    feeders, places = _fit_places(fleet, expected, places, FEEDER, log.traced.feeders["id"], settings)
    zones, places = _fit_places(
        fleet, expected, places, DEVICE, log.traced.zones["id"][siblings > 1], settings
    )
    # The places' factors absorb the scatter that blurs the types, so the first variance is the honest one.
    of_types = fit_type_factors(fleet, prior, places.factor)._replace(variance=alone.variance)

    # A place's own record pins its rate as a whole, but not how that divides among its types.
    variance = places.variance + fleet.of_type.spread((of_types.variance - overall_variance).clip(min=0))
    above = _Factors(places.factor * (fleet.of_type.spread(of_types.factor)), variance)
    assets = _fit_assets(fleet, of_types, above, settings)
    types = _tabulate_types(fleet, of_types, places.factor, settings.confidence)
    types = types.join(lightning, on="type").join(wear, on="type")
    fitted = fleet.rated["model"] == ""
    rate = np.where(fitted, assets["failure_rate_per_year"], fleet.rate_per_year)
    return FittedRates(types, feeders, zones, assets[fitted].reset_index(drop=True), rate)


def _fit_places(
    fleet: Fleet,
    expected: Floats,
    above: _Factors,
    level: str,
    ids: "pd.Series[str]",
    settings: CalibrationSettings,
) -> tuple[pd.DataFrame, _Factors]:
    """The table of these feeders or zones, and the factors by asset with theirs included.

    Only rows that reach this level tell its places apart, so what is expected is scaled to their number.
    """
    evidence, expected = fleet.evidence, expected * above.factor
    watched = evidence.members.total(expected) > 0
    chosen = np.flatnonzero((evidence.level == level) & pd.Index(evidence.name).isin(ids) & watched)
    members = evidence.members.only(chosen)
    located = members.total(evidence.shared(expected, LEVELS[: LEVELS.index(level) + 1]))
    if len(chosen) < 2 or not located.any():
        return pd.DataFrame(), above
    due = members.total(expected)
    due_located = due * located.sum() / (members.total(evidence.shared(expected, LEVELS))).sum()
    scatter = fit_scatter(located, due_located)
    variance = scatter.variance((members.total(above.variance)) / members.sizes)
    estimate = gamma_estimate(scatter.factor, variance, settings.confidence)
    table = pd.DataFrame(
        {
            "id": evidence.name[chosen],
            "failures": located.round(9),
            "expected_failures": due_located,
            "factor": scatter.factor,
            **estimate.columns(
                "failures_per_year", members.total(expected / np.where(fleet.years > 0, fleet.years, 1))
            ),
        }
    )
    inside = members.spread(np.ones(len(chosen))) > 0
    factors = _Factors(
        above.factor * np.where(inside, members.spread(scatter.factor), 1),
        np.where(inside, members.spread(variance), above.variance),
    )
    return table.sort_values("id", ignore_index=True), factors


def _fit_assets(
    fleet: Fleet, of_types: TypeFactors, above: _Factors, settings: CalibrationSettings
) -> pd.DataFrame:
    """An asset parts from its zone and type only by the rows that name assets."""
    rated, expected = fleet.rated, fleet.expected * above.factor
    named = fleet.evidence.failures[: len(rated)]
    factor, variance = np.ones(len(rated)), above.variance.copy()
    totals = zip(fleet.types, of_types.adopted, fleet.recorded("failures"), of_types.failures, strict=True)
    for kind, adopted, of_named, of_all in totals:
        own = ((rated["type"] == kind) & (rated["model"] == "")).to_numpy()
        if adopted and (named_share := of_named / of_all if of_all else 1.0):
            counts = np.where(expected > 0, named, 0.0)[own]
            scatter = fit_scatter(counts, expected[own] * named_share, settings.asset_prior_failures)
            factor[own], variance[own] = scatter.factor, scatter.variance(above.variance[own])
    estimate = gamma_estimate(factor * above.factor, variance, settings.confidence)
    return rated[["id", "type"]].assign(
        years=fleet.years,
        failures=_whole(named + fleet.evidence.shared(expected * factor, UNNAMED)),
        expected_failures=fleet.expected,
        factor=factor,
        register_rate_per_year=rated["register_rate_per_year"] * estimate.mean,
        **estimate.columns("failure_rate_per_year", fleet.rate_per_year),
    )


def _tabulate_types(fleet: Fleet, fitted: TypeFactors, of_places: Floats, confidence: float) -> pd.DataFrame:
    rated, by_type = fleet.rated, fleet.of_type
    count, register = (
        by_type.sizes,
        by_type.total(rated["register_rate_per_year"].to_numpy(float) * of_places),
    )
    length_km = rated["length_km"].where(rated["type"].isin(("line", "cable")) & (rated["length_km"] > 0))
    estimate = gamma_estimate(fitted.factor, np.where(fitted.adopted, fitted.variance, math.nan), confidence)
    return pd.DataFrame(
        {
            "type": pd.Series(fleet.types, dtype=object),
            "assets": count.astype(np.int64),
            "asset_years": fleet.recorded("years"),
            "failures": _whole(fitted.failures),
            "expected_failures": by_type.total(fleet.expected) + fleet.expected_of_former,
            **estimate.columns("factor"),
            **estimate.columns("rate_per_year", register / count),
            **estimate.columns("rate_per_km_year", register / (by_type.total(length_km.to_numpy(float)))),
            **estimate.columns("fleet_failures_per_year", by_type.total(fleet.rate_per_year * of_places)),
            "adopted": fitted.adopted,
        }
    )


def _whole(failures: Floats) -> Floats:
    """Counts are shown as whole numbers unless some failure is shared."""
    rounded = failures.round(9)
    return rounded.astype(np.int64) if (rounded % 1 == 0).all() else rounded
