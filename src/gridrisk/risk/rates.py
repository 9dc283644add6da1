"""From the register's failure rates to those that the run uses."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from gridrisk.base.tables import rows_of


def apply_multipliers(
    equipment: pd.DataFrame, wear: pd.DataFrame, lightning: pd.DataFrame, model_rates: Mapping[str, float]
) -> pd.DataFrame:
    """The equipment table with its effective rates and repair times, and how each was built.

        rate = register rate × (1 − w − l  +  w × wear multiplier  +  l × lightning multiplier)

    where w and l are the type's wear and lightning shares. The active rate scales with the total. A row
    with a model takes its register rate from `model_rates`, and no wear. A spare shortens the repair to
    the replacement time.
    """
    ids = equipment["id"]
    rated = pd.concat([equipment, _for_ids(wear, ids), _for_ids(lightning, ids)], axis=1)
    modelled = rated["model"] != ""
    typed_rate = rated["failure_rate_per_year"]
    active_share = (rated["active_failure_rate_per_year"] / typed_rate).where(typed_rate > 0, 1.0)

    rated["register_rate_per_year"] = typed_rate.mask(modelled, rated["model"].map(model_rates).astype(float))
    rated["wear_multiplier"] = rated["wear_multiplier"].mask(modelled, 1.0)
    rated["rate_multiplier"] = rate_multiplier(rated, rated["wear_multiplier"], rated["lightning_multiplier"])
    rated["failure_rate_per_year"] = rated["register_rate_per_year"] * rated["rate_multiplier"]
    rated["active_failure_rate_per_year"] = rated["failure_rate_per_year"] * active_share
    # A typed temporary rate already holds the lightning trips, so only their excess is added.
    excess = rated["lightning_momentary_per_year"] - rated["temporary_rate_per_year"]
    rated["reclosed_rate_per_year"] = excess.clip(lower=0)
    with_spare_hours = np.fmin(rated["repair_hours"], rated["replacement_hours"])
    rated["repair_hours"] = rated["repair_hours"].mask(rated["has_spare"], with_spare_hours)
    return rated


def _for_ids(figures: pd.DataFrame, ids: "pd.Series[str]") -> pd.DataFrame:
    """The figures of these assets, under the index of `ids`; empty for one that has none."""
    found = figures.copy(deep=False)
    if not np.array_equal(found.pop("id"), ids):
        found.index = pd.RangeIndex(len(found))
        found = found.reindex(rows_of(ids, figures["id"]))
    found.index = ids.index
    return found


def rate_multiplier(
    equipment: pd.DataFrame, wear_multiplier: "pd.Series[float]", lightning_multiplier: "pd.Series[float]"
) -> "pd.Series[float]":
    """The effective rate over the register rate; exactly 1 where both multipliers are 1."""
    wear_part = equipment["wear_share"] * (wear_multiplier - 1)
    lightning_part = equipment["lightning_share"] * (lightning_multiplier - 1)
    multiplier: pd.Series[float] = 1 + wear_part + lightning_part
    return multiplier
