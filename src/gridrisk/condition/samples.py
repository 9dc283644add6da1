"""Each unit's history of oil samples, and what its gases point to."""

import numpy as np
import pandas as pd

from gridrisk.base.arrays import Floats
from gridrisk.condition.duval import ZONES, duval_zone, triangle_percent
from gridrisk.condition.health import GASES, OIL_QUALITIES
from gridrisk.settings.wear_oil import OilSettings

RESULTS = (*GASES, *OIL_QUALITIES, "furan_ppm")
_GAS_NAMES = ("hydrogen", "methane", "ethane", "ethylene", "acetylene")
_TRIANGLE = ("ch4", "c2h4", "c2h2")


def merge_days(oil_tests: pd.DataFrame) -> pd.DataFrame:
    """One row for each unit and day, oldest first. Of two results on one day, the worse counts."""
    by_day = oil_tests.groupby(["id", oil_tests["date"].dt.normalize()], dropna=False)
    merged = by_day[list(RESULTS)].max().assign(breakdown_kv=by_day["breakdown_kv"].min())
    return merged.reset_index().astype({"id": object})


def gas_history(samples: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """For each sample that has a gas: the gases as known on its day, and as known one sample earlier.

    A gas that a sample lacks keeps its last result, since an empty cell does not mean that it has gone.
    """
    tested = samples.dropna(subset=list(GASES), how="all")
    known = tested.groupby("id")[list(GASES)].ffill()
    return known, known.groupby(tested["id"]).shift()


def diagnose(known: pd.DataFrame, earlier: pd.DataFrame, settings: OilSettings) -> pd.DataFrame:
    """The place on Duval's triangle, the diagnosis and `active_fault` for each row of `gas_history`."""
    raised, high, rise = (
        pd.Series(limits).add_suffix("_ppm")[list(GASES)]
        for limits in (settings.raised_ppm, settings.high_ppm, settings.rise_ppm)
    )
    rising = (known - earlier).gt(rise)
    active = (known.gt(high) & (rising | earlier.isna())).any(axis=1)
    three = [known[f"{gas}_ppm"].to_numpy() for gas in _TRIANGLE]
    zones = np.where((known.gt(raised) | rising).any(axis=1) | active, duval_zone(*three), "")
    shares = {f"{gas}_percent": share for gas, share in zip(_TRIANGLE, triangle_percent(*three), strict=True)}
    found = pd.DataFrame({**shares, "gas_diagnosis": zones, "active_fault": active}, index=known.index)
    findings = list(map(_describe_fault, zones[active], known[active].to_numpy()))
    return found.assign(finding=pd.Series(findings, known.index[active], object))


def _describe_fault(zone: str, gases_ppm: Floats) -> str:
    """For example "arcing (D2), with hydrogen 2,820, acetylene 2,190 ppm"."""
    found = ", ".join(f"{name} {ppm:,g}" for name, ppm in zip(_GAS_NAMES, gases_ppm, strict=True) if ppm > 0)
    kind = f"{ZONES[zone].meaning} ({zone})" if zone else "of unknown kind"
    return f"{kind}, with {found} ppm"
