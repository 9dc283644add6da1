"""The rates, repair times and loads of what stays in service during an outage."""

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from gridrisk import lightning
from gridrisk.base.arrays import Floats
from gridrisk.base.tables import rows_of
from gridrisk.risk.rates import RatedEquipment, with_effective_rates
from gridrisk.study import Study
from gridrisk.study.profiles import representative_hours
from gridrisk.study.profiles.applying import loads_during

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


class Loading(NamedTuple):
    """The load in a stretch of time: `level` times each peak, or else that of the profiles in `window`."""

    level: float | None = None
    window: tuple[pd.Timestamp, pd.Timestamp] | None = None


ALL_YEAR = Loading()


def loading_in(study: Study, start: pd.Timestamp, end: pd.Timestamp, level: float | None = None) -> Loading:
    """Without profiles, all dates have the same load."""
    return Loading(level, None if study.profiles is None else (start, end))


def with_loading(study: Study, loading: Loading) -> Study:
    """The study with the loads and the representative hours of that time."""
    if loading == ALL_YEAR:
        return study
    loads, profiles = study.load_points, study.profiles
    if study.profiles is not None and loading.window is not None:
        profiles = study.profiles.during(*loading.window)
        loads = loads_during(loads, study.profiles, profiles)
    if loading.level is not None:
        peak_mw, peak_mvar = (loading.level * study.load_points[name] for name in ("peak_mw", "peak_mvar"))
        loads = loads.assign(load_mw=peak_mw, peak_mw=peak_mw, peak_mvar=peak_mvar, profile="")
    hours = representative_hours(profiles, loads, study.sources, study.settings.load.representative_hours)
    return replace(study, load_points=loads, hours=hours)


def with_loads_of(part: Study, whole: Study) -> Study:
    """A study of some of the load points, with the loads and hours that they have in `whole`."""
    loads = whole.load_points.iloc[rows_of(part.load_points["id"], whole.load_points["id"])]
    columns = {name: loads[name].to_numpy() for name in ("load_mw", "peak_mw", "peak_mvar", "profile")}
    return replace(part, load_points=part.load_points.assign(**columns), hours=whole.hours)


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
