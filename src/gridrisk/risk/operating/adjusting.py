"""The rates, repair times and loads of what stays in service during an outage."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from gridrisk import lightning
from gridrisk.base.arrays import Floats
from gridrisk.risk.rates import RatedEquipment, with_effective_rates
from gridrisk.study import Study

_DENSITY = "flash_density_per_km2_year"


def with_fewer_lines(
    rated: RatedEquipment,
    study: Study,
    solved: Mapping[lightning.Design, lightning.Solved],
    thunder_days: "pd.Series[float]",
) -> RatedEquipment:
    """What is left of the rated equipment, rated again: a line that is out brings no surges to its ends.

    `thunder_days` follows the study's whole equipment.
    """
    rows = pd.Index(study.equipment["id"]).get_indexer(pd.Index(rated["id"]))
    typed = rated.assign(**{_DENSITY: study.equipment[_DENSITY].to_numpy()[rows]})
    days = thunder_days.iloc[rows].reset_index(drop=True)
    struck = lightning.assess_lightning(
        typed, study.substations, solved, days, study.settings.lightning
    ).assets["lightning_multiplier"]
    return with_effective_rates(rated.assign(lightning_multiplier=struck))


def at_load_level(load_points: pd.DataFrame, level: float | None) -> pd.DataFrame:
    """The load points, constant at that share of their peak if one is given."""
    if level is None:
        return load_points
    return load_points.assign(load_mw=level * load_points["peak_mw"], peak_mw=level * load_points["peak_mw"])


def within_window(study: Study, equipment: pd.DataFrame, hours: float) -> tuple[Study, pd.DataFrame]:
    """The study and its rated equipment, with each repair cut to the part that falls in a window this long.

    A failure at a random time in a window T, with an exponential repair time of mean r, lasts on average
    r (1 − r / T (1 − exp(−T / r))) before the window ends. That is never taken for a momentary interruption.
    """
    supply = study.settings.supply

    def cut(repair_hours: ArrayLike) -> Floats:
        whole = np.asarray(repair_hours, float)
        ratio = hours / whole.clip(1e-9)
        part = whole * (1 + np.expm1(-ratio) / ratio)
        return np.asarray(np.maximum(part, np.minimum(whole, supply.momentary_minutes / 60)))

    groups = {
        name: group.model_copy(update={"repair_hours": float(cut(group.repair_hours))})
        for name, group in supply.common_mode.items()
        if group.repair_hours is not None
    }
    supply = supply.model_copy(update={"common_mode": {**supply.common_mode, **groups}})
    sources = study.sources.assign(repair_hours=cut(study.sources["repair_hours"]))
    return (
        replace(study, sources=sources, settings=study.settings.model_copy(update={"supply": supply})),
        equipment.assign(repair_hours=cut(equipment["repair_hours"])),
    )
