"""From the register's failure rates to those that the run uses."""

from collections.abc import Mapping
from typing import NewType, TypeVar

import numpy as np
import pandas as pd

from gridrisk.base.arrays import Floats
from gridrisk.base.tables import joined_by_id
from gridrisk.base.units import HOURS_PER_YEAR

RatedEquipment = NewType("RatedEquipment", pd.DataFrame)
"""Equipment whose `failure_rate_per_year` is the effective rate; in a `Study` it is the register's."""

RATE_PARTS = ("wear_rate_per_year", "lightning_rate_per_year", "other_rate_per_year")
"""The columns that split the effective rate by cause."""

Values = TypeVar("Values", "pd.Series[float]", Floats)


def rate_multiplier(equipment: pd.DataFrame, wear_multiplier: Values, lightning_multiplier: Values) -> Values:
    """The effective rate over the register rate, with w and l the type's wear and lightning shares:

        1 − w − l  +  w × wear multiplier  +  l × lightning multiplier

    It is written so as to be exactly 1 where both multipliers are 1.
    """
    wear_share, lightning_share = (
        equipment[f"{cause}_share"].to_numpy(float) for cause in ("wear", "lightning")
    )
    multiplier: Values = 1 + (wear_multiplier - 1) * wear_share + (lightning_multiplier - 1) * lightning_share
    return multiplier


def hours_out(rate_per_year: Values, repair_hours: Values) -> Values:
    """The hours a year under repair. An item cannot fail while it is out, so these never exceed the year."""
    hours = rate_per_year * repair_hours
    return HOURS_PER_YEAR * hours / (HOURS_PER_YEAR + hours)


def apply_multipliers(
    equipment: pd.DataFrame, wear: pd.DataFrame, lightning: pd.DataFrame, model_rates: Mapping[str, float]
) -> RatedEquipment:
    """The equipment with its effective rates and repair times, and how each was built.

    A row with a model takes its register rate from `model_rates`, and no wear. A spare shortens the repair
    to the replacement time.
    """
    rated = joined_by_id(equipment, wear, lightning)
    modelled = rated["model"] != ""
    model_rate = rated["model"].map(model_rates).astype(float)
    rated["register_rate_per_year"] = rated["failure_rate_per_year"].mask(modelled, model_rate)
    rated["wear_multiplier"] = rated["wear_multiplier"].mask(modelled, 1.0)
    # A typed temporary rate already holds the lightning trips, so only their excess is added.
    excess = rated["lightning_momentary_per_year"] - rated["temporary_rate_per_year"]
    rated["reclosed_rate_per_year"] = excess.clip(lower=0)
    with_spare_hours = np.fmin(rated["repair_hours"], rated["replacement_hours"])
    rated["repair_hours"] = rated["repair_hours"].mask(rated["has_spare"], with_spare_hours)
    for column, values in _effective_rates(rated).items():
        rated[column] = values
    return RatedEquipment(rated)


def with_effective_rates(equipment: pd.DataFrame) -> RatedEquipment:
    """The rates that follow from register rates and multipliers. The active rate scales with the total."""
    return RatedEquipment(equipment.assign(**_effective_rates(equipment)))


def _effective_rates(equipment: pd.DataFrame) -> dict[str, "pd.Series[float]"]:
    register, before = equipment["register_rate_per_year"], equipment["failure_rate_per_year"]
    active_share = (equipment["active_failure_rate_per_year"] / before).where(before > 0, 1.0)
    multiplier = rate_multiplier(equipment, equipment["wear_multiplier"], equipment["lightning_multiplier"])
    rate = register * multiplier
    wear, lightning = (
        register * equipment[f"{cause}_share"] * equipment[f"{cause}_multiplier"]
        for cause in ("wear", "lightning")
    )
    return {
        "rate_multiplier": multiplier,
        "failure_rate_per_year": rate,
        "active_failure_rate_per_year": rate * active_share,
        "wear_rate_per_year": wear,
        "lightning_rate_per_year": lightning,
        "other_rate_per_year": (rate - wear - lightning).clip(lower=0),
    }
