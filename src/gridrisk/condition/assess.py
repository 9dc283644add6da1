"""The health and the gas diagnosis of each transformer."""

from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd

from gridrisk.base.arrays import Floats
from gridrisk.condition.ages import age_years
from gridrisk.condition.health import assess_health, health_band
from gridrisk.condition.samples import RESULTS, diagnose, gas_history, merge_days
from gridrisk.condition.scales import SHIPPED_GRADES, read_conditions
from gridrisk.settings.wear import WearSettings

# The least health score that each grade allows. Model-labelled, so that HI3 to HI5 land in their bands.
_GRADE_SCORES = {"new": 0.5, "good": 2.0, "fair": 6.0, "poor": 7.0, "very poor": 9.0, "critical": 10.0}


@dataclass(frozen=True)
class ConditionResult:
    """`assets` has a row for each asset given, in the same order; `samples` one for each unit and day."""

    assets: pd.DataFrame
    samples: pd.DataFrame


def assess_condition(
    equipment: pd.DataFrame, oil_tests: pd.DataFrame, settings: WearSettings, as_of: date
) -> ConditionResult:
    """Score and diagnose the transformers of a study's `equipment` from its `oil_tests`.

    The latest result of each test by `as_of` counts. A tested unit without an age takes the typical age.
    Only tested units have an `apparent_age_years`, which wear takes in place of the age.
    """
    units = equipment[equipment["type"] == "transformer"].set_index("id")
    samples = merge_days(oil_tests[~(oil_tests["date"].dt.normalize() > pd.Timestamp(as_of))])
    known, earlier = gas_history(samples)
    findings = diagnose(known, earlier, settings.oil)

    def of_last_gas_sample(table: pd.DataFrame) -> pd.DataFrame:
        by_unit = table.set_axis(pd.Index(samples.loc[table.index, "id"]))
        return by_unit[~by_unit.index.duplicated(keep="last")].reindex(units.index)

    latest = samples.groupby("id")[["date", *RESULTS]].last().reindex(units.index)
    tested = units.index.isin(samples["id"])
    ages = age_years(units, as_of)
    ages[tested & np.isnan(ages)] = settings.typical_age_years()
    strict = (units["voltage_kv"] >= settings.oil.strict_from_kv).to_numpy()
    health = assess_health(ages, latest, of_last_gas_sample(earlier), strict)

    found = of_last_gas_sample(findings)
    assets = pd.DataFrame(
        {
            "health_score": _with_inspection(health.score, units, settings),
            "apparent_age_years": np.where(tested, health.apparent_age_years, np.nan),
            "gas_diagnosis": found["gas_diagnosis"],
            "active_fault": found["active_fault"],
        }
    ).reindex(pd.Index(equipment["id"], dtype=object))
    assets["health_band"] = pd.Series(health_band(assets["health_score"].to_numpy()), assets.index, object)
    return ConditionResult(_filled(assets).reset_index(), _filled(samples.join(findings)))


def _with_inspection(score: Floats, units: pd.DataFrame, settings: WearSettings) -> Floats:
    """The score, raised to what the register's condition allows. A good grade raises nothing."""
    share, graded = read_conditions(units, settings)
    floor = np.interp(share, [SHIPPED_GRADES[grade] for grade in _GRADE_SCORES], list(_GRADE_SCORES.values()))
    reassuring = graded & (share <= SHIPPED_GRADES["good"]) & ~np.isnan(score)
    return np.where(reassuring, score, np.fmax(score, floor))


def _filled(table: pd.DataFrame) -> pd.DataFrame:
    """No diagnosis and no fault in the rows without a gas."""
    texts = table.filter(["gas_diagnosis", "finding"]).astype(object)
    filled = {str(name): cells.where(cells.notna(), "") for name, cells in texts.items()}
    return table.assign(**filled, active_fault=table["active_fault"].eq(True))
