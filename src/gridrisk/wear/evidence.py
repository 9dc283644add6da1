"""Wear today, from an asset's age and from the condition that an inspection found."""

from datetime import date
from typing import NamedTuple

import numpy as np
import pandas as pd

from gridrisk.base.arrays import Flags, Floats
from gridrisk.base.units import DAYS_PER_YEAR
from gridrisk.condition.ages import age_years
from gridrisk.condition.scales import SHIPPED_GRADES, read_conditions
from gridrisk.settings.wear import WearSettings
from gridrisk.wear import lives


class Evidence(NamedTuple):
    """What is known of each asset. What is not known is 0."""

    age_years: Floats
    life_used: Floats
    """As the inspection found it."""
    years_since_inspection: Floats
    age_weight: Floats
    """How much counts of the wear that the age suggests beyond what the inspection found, from 0 to 1."""
    capped_by_age: Floats
    """1 for a good grade, which says that little is worn, but not that anything is."""

    def exposure(self, rates: Floats) -> Floats:
        """The exposure so far, by asset and part, at these mean rates of wear.

        For example, a part has used 0.7 of its life by its age. Found `fair` (0.6), it stays at 0.7.
        Found at 0.3, the age has half its weight, which gives 0.5. Found `poor`, it is at 0.85.
        """
        by_age = self.age_years[:, None] * rates
        found = lives.exposure_of(self.life_used)[:, None] + self.years_since_inspection[:, None] * rates
        weight = self.age_weight[:, None]
        blended = (1 - weight) * found + weight * np.maximum(found, by_age)
        return np.where(self.capped_by_age[:, None], np.minimum(blended, by_age), blended)


def gather_evidence(assets: pd.DataFrame, settings: WearSettings, as_of: date) -> tuple[Evidence, Flags]:
    """The evidence, and which assets have any."""
    ages = age_years(assets, as_of)
    apparent = np.asarray(assets.get("apparent_age_years", np.nan), dtype=float)
    tests_are_bad = apparent > np.nan_to_num(ages, nan=settings.typical_age_years())
    ages = np.where(np.isnan(apparent), ages, apparent)

    share, graded = read_conditions(assets, settings)
    inspected, dated = ~np.isnan(share), ~np.isnan(ages)
    days = (pd.Timestamp(as_of) - assets["condition_date"]).dt.days.to_numpy(float)
    # Only a condition better than fair takes anything off the age, and none overrules bad oil tests.
    weight = np.where(inspected & ~tests_are_bad, np.minimum(share / SHIPPED_GRADES["fair"], 1), 1.0)
    evidence = Evidence(
        np.nan_to_num(ages),
        np.nan_to_num(share),
        np.where(inspected & (days > 0), days / DAYS_PER_YEAR, 0.0),
        weight,
        (graded & dated & (share <= SHIPPED_GRADES["good"])).astype(float),
    )
    return evidence, inspected | dated
