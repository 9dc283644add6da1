"""The lightning step of a study: find the designs to solve, then interpolate and multiply."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from gridrisk.base.arrays import Floats
from gridrisk.lightning.curves import Curve
from gridrisk.lightning.designs import Design, Solved
from gridrisk.lightning.induced import induced_flashovers
from gridrisk.lightning.line import SOIL_PER_FOOTING_M
from gridrisk.lightning.rates import arc_probability, reclose_success
from gridrisk.lightning.register import (
    DENSITY,
    Register,
    numbers,
    read_register,
    soil_shares,
    substation_rows,
    texts,
    warn_at,
)
from gridrisk.lightning.stations import station_faults
from gridrisk.lightning.yard import INSULATION_KEYS, SHAPE_KEYS
from gridrisk.problems import Problem
from gridrisk.settings.lightning import LightningSettings


@dataclass(frozen=True, eq=False)
class LightningResult:
    """Each asset's multiplier and absolute rates, in the order of the equipment table, and the curves."""

    assets: pd.DataFrame
    curves: pd.DataFrame
    warnings: tuple[Problem, ...] = ()


def find_designs(
    equipment: pd.DataFrame,
    substations: pd.DataFrame,
    settings: LightningSettings,
    thunder_days: "pd.Series[float] | None" = None,
) -> tuple[Design, ...]:
    """The designs that `assess_lightning` needs solved, whatever the footing resistances.

    Raises `InputError` for unknown or impossible towers. With no flash density anywhere there are none.
    """
    if not settings.enabled:
        return ()
    register = read_register(equipment, substations, thunder_days, settings)
    designs = [register.designs[level] for level in register.levels_used()]
    for tower, design in enumerate(register.designs):
        if len(rows := register.lines_of(tower)):
            designs += [needed for needed, _, _ in soil_shares(design, register.soil_ohm_m[rows])]
    return tuple(
        sorted(set(designs), key=lambda design: (design.name, design.fixed_soil, design.footing.soil_ohm_m))
    )


def assess_lightning(
    equipment: pd.DataFrame,
    substations: pd.DataFrame,
    solved: Mapping[Design, Solved],
    thunder_days: "pd.Series[float] | None",
    settings: LightningSettings,
) -> LightningResult:
    """The lightning multiplier of every asset, with its sustained and momentary outages a year.

    The multiplier is the asset's sustained rate over that of the reference design of its voltage at the
    reference flash density. It is 1 without a flash density, and for all but lines, busbars and transformers.
    """
    assets = _unaffected(equipment)
    if not settings.enabled:
        return LightningResult(assets, curve_table([]))
    register = read_register(equipment, substations, thunder_days, settings)
    warnings = (*register.warnings, *_unused_data(equipment, substations, register))
    exposed = (register.is_line | register.is_station) & np.isfinite(register.density)
    if not exposed.any():
        return LightningResult(assets, curve_table([]), warnings)

    flashovers, reference = _line_flashovers(register, solved), _reference_flashovers(register, solved)
    arcing = np.array([arc_probability(design.line, design.method) for design in register.designs] + [np.nan])
    reclosing = np.array(
        [reclose_success(design.line, design.method) for design in register.designs] + [np.nan]
    )
    lasting = arcing * (1 - reclosing)
    hundreds_km = numbers(equipment, "length_km") / 100
    sustained = flashovers * lasting[register.tower] * hundreds_km
    momentary = flashovers * (arcing * reclosing)[register.tower] * hundreds_km
    typical = (reference * lasting)[register.level]
    ratio = np.divide(
        flashovers * lasting[register.tower], typical, out=np.ones(len(typical)), where=typical > 0
    )

    stations = station_faults(equipment, substations, register, flashovers, reference)
    sustained[stations.rows] = stations.faults
    ratio[stations.rows] = stations.faults / stations.reference_faults

    storminess = register.density / settings.reference_flash_density_per_km2_year
    names = np.array([design.name for design in register.designs] + [""], dtype=object)
    assets["lightning_multiplier"] = np.where(exposed, ratio * storminess, 1.0)
    assets[DENSITY] = np.where(exposed, register.density, np.nan)
    assets["lightning_sustained_per_year"] = sustained * register.density
    assets["lightning_momentary_per_year"] = np.nan_to_num(momentary * register.density)
    assets["lightning_design"] = pd.Series(names[np.where(exposed, register.tower, -1)], dtype=object)
    shown = [register.designs[tower] for tower in np.unique(register.tower[exposed & (register.tower >= 0)])]
    curves = curve_table((design.name, curve) for design in shown for curve in solved[design].curves)
    return LightningResult(assets, curves, (*warnings, *stations.warnings))


def curve_table(curves: Iterable[tuple[str, Curve]]) -> pd.DataFrame:
    """Curves of named designs as one tidy table: design, plot, series, x, y."""
    rows = [
        (name, curve.plot, curve.series, x, y)
        for name, curve in curves
        for x, y in zip(curve.x.tolist(), curve.y.tolist(), strict=True)
    ]
    kinds = {"design": object, "plot": object, "series": object, "x": float, "y": float}
    return pd.DataFrame(rows, columns=list(kinds)).astype(kinds)


def _unaffected(equipment: pd.DataFrame) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "id": pd.Series(texts(equipment, "id"), dtype=object),
            "lightning_multiplier": 1.0,
            DENSITY: np.nan,
            "lightning_sustained_per_year": np.nan,
            "lightning_momentary_per_year": 0.0,
            "lightning_design": pd.Series([""] * len(equipment), dtype=object),
        }
    )


def _line_flashovers(register: Register, solved: Mapping[Design, Solved]) -> Floats:
    """By asset, per 100 km a year at a flash density of 1; NaN for all but lines with a tower."""
    flashovers = np.full(len(register.tower), np.nan)
    for tower, design in enumerate(register.designs):
        if len(rows := register.lines_of(tower)):
            flashovers[rows] = _flashovers(
                design, solved, register.footing_ohm[rows], register.soil_ohm_m[rows]
            )
    return flashovers


def _reference_flashovers(register: Register, solved: Mapping[Design, Solved]) -> Floats:
    """By level, as `_line_flashovers`; NaN for levels not in use, and in the last place."""
    flashovers = np.full(len(register.designs) + 1, np.nan)
    for level in register.levels_used():
        design = register.designs[level]
        flashovers[level] = _flashovers(
            design, solved, np.array([design.footing.resistance_ohm]), np.array([np.nan])
        )[0]
    return flashovers


def _flashovers(
    design: Design, solved: Mapping[Design, Solved], footing_ohm: Floats, soil_ohm_m: Floats
) -> Floats:
    backflash = np.ones(len(footing_ohm))
    for needed, rows, weights in soil_shares(design, soil_ohm_m):
        backflash[rows] *= solved[needed].backflash(footing_ohm[rows]) ** weights
    assumed_ohm_m = design.footing.soil_ohm_m if design.fixed_soil else SOIL_PER_FOOTING_M * footing_ohm
    soil_ohm_m = np.where(np.isnan(soil_ohm_m), assumed_ohm_m, soil_ohm_m)
    induced = induced_flashovers(design.line, footing_ohm, soil_ohm_m, design.method.current_law)
    return backflash + solved[design].shielding_failure + induced


def _unused_data(equipment: pd.DataFrame, substations: pd.DataFrame, register: Register) -> Iterator[Problem]:
    """One warning for each reason why typed lightning data has no effect, at the first row concerned."""
    has_footing = np.isfinite(numbers(equipment, "footing_ohm"))
    described = (
        (texts(equipment, "tower") != "") | has_footing | np.isfinite(numbers(equipment, "soil_ohm_m"))
    )
    yards = np.isfinite([numbers(substations, key) for key in SHAPE_KEYS + INSULATION_KEYS]).any(axis=0)
    in_yard = np.append(yards, False)[substation_rows(equipment, "substation", substations)]
    wanted = (described & register.is_line) | (in_yard & register.is_station)
    known = np.isfinite(register.density)
    reasons = (
        (wanted & ~known, DENSITY, "there is no flash density and no count of thunder days"),
        (wanted & known & (register.level < 0), "voltage_kv", "there is no voltage of 1 kV or more"),
        (described & ~register.is_line, "type", "towers, footings and soil are read for overhead lines only"),
    )
    for affected, column, reason in reasons:
        if len(rows := np.flatnonzero(affected)):
            others = f" and {len(rows) - 1:,} more" if len(rows) > 1 else ""
            message = f"the lightning data of {texts(equipment, 'id')[rows[0]]}{others} is not used: {reason}"
            yield warn_at(equipment, rows[0], "lightning-data-unused", column, message)
