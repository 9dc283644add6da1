"""The lightning share and the rate factors of one equipment type."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from gridrisk.risk.calibration.gamma import Estimate, asset_factors, cause_share, type_factor
from gridrisk.risk.rates import rate_multiplier
from gridrisk.settings.calibration import CalibrationSettings


def fit_type(
    rated: pd.DataFrame, records: pd.DataFrame, settings: CalibrationSettings, fit_lightning: bool
) -> tuple[dict[str, Any], pd.DataFrame]:
    """The type's figures and its assets' table, from its uncalibrated rates and its `service_records`.

    A run multiplies register rates by wear and lightning. The log is therefore compared with the
    multiplied rates, and the factor that it gives is applied to the register's.
    """
    own = records[records["present"]].set_index("id").loc[rated["id"]].set_axis(rated.index)
    lightning = _lightning_share(rated, own["years"], records, settings.confidence) if fit_lightning else {}
    if lightning:
        rated = rated.assign(lightning_share=lightning["lightning_share"])
    register = rated["register_rate_per_year"]
    rate = register * rate_multiplier(rated, rated["wear_multiplier"], rated["lightning_multiplier"])
    expected = (rate * own["years"]).to_numpy()
    total = expected.sum() + _expected_of_retired(records[~records["present"]], rate, rated["length_km"])
    failures = int(records["failures"].sum())
    of_type = type_factor(failures, total, settings.type_prior_failures, settings.confidence)
    factor = float(of_type.mean)
    counts = np.where(expected > 0, own["failures"], 0.0)
    type_shape = settings.type_prior_failures + failures
    of_asset = asset_factors(
        counts, factor * expected, type_shape, settings.asset_prior_failures, settings.confidence
    )
    measured = (rated["type"].isin(("line", "cable")) & (rated["length_km"] > 0)).all()
    per_km = register.sum() / rated["length_km"].sum() if measured else math.nan
    figures = {
        "assets": len(rated),
        "asset_years": records["years"].sum(),
        "failures": failures,
        "expected_failures": total,
        **dict(_bounded("factor", of_type)),
        **dict(_bounded("rate_per_year", of_type, register.mean())),
        **dict(_bounded("rate_per_km_year", of_type, per_km)),
        **dict(_bounded("fleet_failures_per_year", of_type, rate.sum())),
    }
    assets = rated[["id", "type"]].assign(
        years=own["years"],
        failures=own["failures"],
        expected_failures=expected,
        factor=of_asset.mean,
        register_rate_per_year=register * factor * of_asset.mean,
        **dict(_bounded("failure_rate_per_year", of_asset, factor * rate.to_numpy())),
    )
    return figures | lightning, assets


def _expected_of_retired(
    retired: pd.DataFrame, rate: "pd.Series[float]", length_km: "pd.Series[float]"
) -> float:
    """Assets that are gone take the mean rate of those present, by length where that is known."""
    measured = length_km > 0
    per_km = rate[measured].sum() / length_km[measured].sum() if measured.any() else math.nan
    return float(((retired["length_km"] * per_km).fillna(rate.mean()) * retired["years"]).sum())


def _lightning_share(
    rated: pd.DataFrame, years: "pd.Series[float]", records: pd.DataFrame, confidence: float
) -> dict[str, Any]:
    """The share l of the register rate at which lightning causes the observed part f of the failures.

    With sums over the fleet of register rate × years: C plain, B times the lightning multiplier, and A
    times the wear term, f = l·B / (A + l·(B − C)).
    """
    weight = rated["register_rate_per_year"] * years
    plain, struck = weight.sum(), (weight * rated["lightning_multiplier"]).sum()
    worn = (
        weight * rate_multiplier(rated, rated["wear_multiplier"].to_numpy(float), np.ones(len(rated)))
    ).sum()
    present = (weight * rated["lightning_share"]).sum() / plain if plain else 0.0
    known, of_lightning = int(records["with_cause"].sum()), int(records["lightning"].sum())
    if not (known and struck and worn and (present or of_lightning)):
        return {}
    part = cause_share(
        of_lightning, known, present * struck / (worn + present * (struck - plain)), confidence
    )
    most = math.floor(1e5 * (1 - rated["wear_share"].max()) + 1e-6) / 1e5
    shares = {
        name: min(round(f * worn / (struck - f * (struck - plain)), 5), most)
        for name, f in _bounded("lightning_share", part)
    }
    return {"failures_with_cause": known, "lightning_failures": of_lightning, **shares}


def _bounded(name: str, estimate: Estimate, scale: Any = 1.0) -> Iterator[tuple[str, Any]]:
    for suffix, values in zip(("", "_low", "_high"), estimate, strict=True):
        scaled = values * scale
        yield name + suffix, scaled if np.ndim(scaled) else float(scaled)
