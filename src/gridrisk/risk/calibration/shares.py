"""The wear share and the lightning share of each equipment type."""

import math

import numpy as np
import pandas as pd
from scipy.special import softmax

from gridrisk.base.arrays import Flags, Floats
from gridrisk.record import Log
from gridrisk.record.naming import DEVICE, FEEDER, ITEM
from gridrisk.risk.calibration.evidence import UNNAMED, Evidence
from gridrisk.risk.calibration.fleet import Fleet
from gridrisk.risk.calibration.gamma import cause_share
from gridrisk.risk.rates import rate_multiplier
from gridrisk.settings.calibration import CalibrationSettings

WEAR_COLUMNS = ["wear_share", *(f"fitted_wear_share{end}" for end in ("", "_low", "_high"))]
LIGHTNING_COLUMNS = ["failures_with_cause", "lightning_failures"]
LIGHTNING_COLUMNS += [f"lightning_share{end}" for end in ("", "_low", "_high")]

_STEPS = 200
_FEWEST_FOR_WEAR = 10
_MOST_OF_FORMER = 0.2


def fit_wear_shares(fleet: Fleet, factor: Floats, settings: CalibrationSettings) -> pd.DataFrame:
    """By type, `WEAR_COLUMNS`: how far failures go with the wear multiplier. `factor` is by asset.

    `wear_share` is what to adopt, and is NaN unless the register's share lies outside the interval. A type
    is not fitted if its failures often end a life: the survivors would show too little wear.
    """
    rated, expected, rows = fleet.rated, fleet.expected * factor, {}
    of_assets = fleet.evidence.shared(expected, (ITEM, DEVICE, FEEDER))
    of_former = fleet.recorded("failures") - fleet.of_type.total(fleet.evidence.shared(expected, [ITEM]))
    for kind, former in zip(fleet.types, of_former, strict=True):
        own = (rated["type"] == kind).to_numpy() & (expected > 0)
        failures, multiplier = of_assets[own].sum(), rated["wear_multiplier"][own]
        if failures < _FEWEST_FOR_WEAR or former > _MOST_OF_FORMER * failures or multiplier.nunique() < 2:
            continue
        weight = rated["register_rate_per_year"].to_numpy(float) * fleet.years * own
        unworn = weight * rate_multiplier(
            rated, np.ones(len(own)), rated["lightning_multiplier"].to_numpy(float)
        )
        slope = weight * (rated["wear_multiplier"].to_numpy(float) - 1)
        shares = (np.arange(_STEPS) + 0.5) / _STEPS * (1 - rated["lightning_share"][own].max())
        if not shares.any():
            continue
        present = float(rated["wear_share"][own].mean())
        prior = settings.wear_prior_failures * np.clip([present, 1 - present], 0.01, 0.99)
        chance = softmax(
            _log_likelihood(fleet.evidence, expected, own, unworn, slope, shares)
            + (prior[0] - 1) * np.log(shares)
            + (prior[1] - 1) * np.log1p(-shares)
        )
        tails = (1 + np.array([-1, 1]) * settings.confidence) / 2
        low, high = np.interp(
            tails, np.append(0, np.cumsum(chance)), np.linspace(0, shares[0] + shares[-1], _STEPS + 1)
        )
        fitted = round(float(chance @ shares), 5)
        rows[kind] = [math.nan if low - shares[0] <= present <= high else fitted, fitted, low, high]
    return pd.DataFrame.from_dict(rows, orient="index", columns=WEAR_COLUMNS, dtype=float)


def _log_likelihood(
    evidence: Evidence, expected: Floats, own: Flags, unworn: Floats, slope: Floats, shares: Floats
) -> Floats:
    """Of where the failures fell, for each share; the type's `own` assets keep their total.

    Places differ for other reasons than age, so the evidence is weakened by their dispersion.
    """
    scale = expected[own].sum() / (unworn.sum() + shares * slope.sum())
    parts = evidence.members.total(np.column_stack([expected * ~own, unworn, slope]))
    mixes = np.array([np.ones(len(shares)), scale, scale * shares])
    total = np.zeros(len(shares))
    for level in (ITEM, DEVICE, FEEDER):
        places = evidence.level == level
        failed = places & (evidence.failures > 0) & (parts[:, :2].sum(axis=1) > 0)
        if failed.any():
            chances = (parts[failed] @ mixes) / (parts[places].sum(axis=0) @ mixes)
            total += evidence.failures[failed] @ np.log(chances)
    return total / evidence.dispersion(expected)


def fit_lightning_shares(fleet: Fleet, factor: Floats, log: Log, confidence: float) -> pd.DataFrame:
    """By type, `LIGHTNING_COLUMNS`. There is no row if no cause in the log names lightning."""
    rated, evidence, causes = fleet.rated, fleet.evidence, log.failures["lightning"].to_numpy(float)
    weight = rated["register_rate_per_year"].to_numpy(float) * fleet.years
    struck = factor * weight * (rated["lightning_share"] * rated["lightning_multiplier"]).to_numpy(float)
    by_lightning = fleet.of_type.total(evidence.shared(struck, UNNAMED, evidence.count(causes == 1)))
    others = (factor * fleet.expected - struck).clip(min=0)
    by_others = fleet.of_type.total(evidence.shared(others, UNNAMED, evidence.count(causes == 0)))
    known = fleet.recorded("with_cause") + by_lightning + by_others
    by_lightning += fleet.recorded("lightning")
    rows = {}
    for kind, with_cause, of_lightning in zip(fleet.types, known, by_lightning, strict=True):
        own = ((rated["type"] == kind) & (rated["model"] == "")).to_numpy()
        if by_lightning.any() and (
            shares := _lightning_share(rated[own], weight[own], with_cause, of_lightning, confidence)
        ):
            rows[kind] = [with_cause, of_lightning, *shares]
    return pd.DataFrame.from_dict(rows, orient="index", columns=LIGHTNING_COLUMNS, dtype=float)


def _lightning_share(
    rated: pd.DataFrame, weight: Floats, known: float, of_lightning: float, confidence: float
) -> list[float]:
    """The share l of the register rate at which lightning causes the observed part f, and its interval.

    With sums over the fleet of register rate × years: C plain, B times the lightning multiplier, and A
    times the wear term, f = l·B / (A + l·(B − C)).
    """
    plain, struck = weight.sum(), weight @ rated["lightning_multiplier"].to_numpy(float)
    worn = weight @ rate_multiplier(rated, rated["wear_multiplier"].to_numpy(float), np.ones(len(rated)))
    present = weight @ rated["lightning_share"].to_numpy(float) / plain if plain else 0.0
    if not (known >= 1 and struck and worn and (present or of_lightning)):
        return []
    parts = cause_share(
        of_lightning, known, present * struck / (worn + present * (struck - plain)), confidence
    )
    most = math.floor(1e5 * (1 - rated["wear_share"].max()) + 1e-6) / 1e5
    return [min(round(float(part * worn / (struck - part * (struck - plain))), 5), most) for part in parts]
