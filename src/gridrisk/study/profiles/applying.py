"""Gives load points the average and the peak of their profiles."""

from collections.abc import Callable, Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from gridrisk.base.arrays import Floats
from gridrisk.problems import Problem, warning
from gridrisk.reading.text import did_you_mean, name_key, quote
from gridrisk.study.profiles.reading import ProfileTable
from gridrisk.study.profiles.series import Profiles
from gridrisk.study.profiles.timeline import gap_problem
from gridrisk.study.table import Table, among, report

_LEAST_PEAK_FACTOR, _MOST_PEAK_FACTOR = 0.05, 2.0
_NOTICEABLE = 0.02


def apply_profiles(
    table: ProfileTable | None, load_points: Table, sources: Table
) -> tuple[Profiles | None, list[Problem]]:
    """The profiles in use, without their gaps. Sets `load_mw` and `peak_mw` of the load points in place."""
    named = [rows for rows in (load_points, sources) if (rows["profile"] != "").any()]
    if not named:
        text = "is not used, because no load point or source names one of its columns under `profile`"
        return None, [warning("unused-profiles", text, table.file)] if table else []
    if table is None:
        text = "is ignored, because the study has no profiles.csv"
        return None, [warning("no-profiles", text, rows["file"][0], None, "profile") for rows in named]
    if table.profiles is None:
        return None, list(table.problems)

    known = table.profiles.factors
    problems = [*table.problems, *_link(load_points, sources, list(known), table.file)]
    used = {name: known[name] for name in sorted({*load_points["profile"], *sources["profile"]} & {*known})}
    scaled = {*load_points["profile"][~np.isnan(load_points["peak_mw"])], *sources["profile"]}
    for name, factors in used.items():
        faults = [problem for owner, problem in table.faults if owner == name]
        problems += faults or _check_factors(table, name, factors, name in scaled)
    if not used or any(problem.severity == "error" for problem in problems):
        return None, problems
    complete = ~np.isnan(np.sum(list(used.values()), axis=0))
    if not complete.any():
        return None, [*problems, Problem("profile-gap", "no row has a factor for every profile", table.file)]
    profiles = replace(table.profiles, factors=used).at(complete)
    return profiles, problems + _set_loads(load_points, profiles)


def loads_during(load_points: pd.DataFrame, year: Profiles, window: Profiles) -> pd.DataFrame:
    """The load points with the average and the peak of a window. Those without a profile keep the year's."""
    names = load_points["profile"].to_numpy(object)
    year_peak, peak, mean = (
        _of_profiles(names, profiles.factors, figure)
        for profiles, figure in ((year, np.max), (window, np.max), (window, np.mean))
    )
    return load_points.assign(
        load_mw=load_points["load_mw"].mask(year_peak > 0, load_points["peak_mw"] * mean / year_peak),
        peak_mw=load_points["peak_mw"].mask(year_peak > 0, load_points["peak_mw"] * peak / year_peak),
        peak_mvar=load_points["peak_mvar"].mask(year_peak > 0, load_points["peak_mvar"] * peak / year_peak),
    )


def _link(load_points: Table, sources: Table, known: list[str], file: str) -> list[Problem]:
    """Spell each row's profile as its heading does, and report those that name none."""
    headings = {name_key(name): name for name in known} | {name: name for name in known}
    for rows in (load_points, sources):
        spelt = {
            name: headings.get(name) or headings.get(name_key(name), name) for name in {*rows["profile"]}
        }
        rows["profile"] = np.array([spelt[name] if name else "" for name in rows["profile"]], dtype=object)

    def unknown(rows: Table, ending: str = "") -> Callable[[int], str]:
        names = rows["profile"]
        hints = {name: did_you_mean(name, known) for name in {*names} - {*known}}
        return lambda at: f"{quote(names[at])} is not a column of {file}{ending}{hints[names[at]]}"

    lost_loads, lost_sources = (~among(rows["profile"], ["", *known]) for rows in (load_points, sources))
    constant = unknown(sources, ", so the source is taken as constant")
    unsized = among(sources["profile"], known) & np.isnan(sources["capacity_mw"])
    no_limit = "has no `capacity_mw` to multiply, so it sets no limit"
    return [
        *report(load_points, lost_loads, "unknown-profile", "profile", unknown(load_points)),
        *report(sources, lost_sources, "unknown-profile", "profile", constant, "warning"),
        *report(sources, unsized, "ignored-value", "profile", no_limit, "warning"),
    ]


def _check_factors(table: ProfileTable, name: str, factors: Floats, scaled: bool) -> list[Problem]:
    """Empty cells, and a wrong unit. Only the shape counts unless the profile is `scaled` by a peak."""
    empty, problems = np.isnan(factors), []
    if empty.any():
        text = f"a gap begins here, with {empty.sum():,} empty in all"
        problems.append(gap_problem(text, float(empty.mean()), table.file, table.rows[empty.argmax()], name))
    if empty.all():
        return problems
    highest, row = np.nanmax(factors), table.rows[np.nanargmax(factors)]
    if highest == 0:
        problems.append(Problem("doubtful-unit", "holds no factor above 0", table.file, None, name))
    elif scaled and not _LEAST_PEAK_FACTOR <= highest <= _MOST_PEAK_FACTOR:
        text = (
            f"reaches {highest:g}, but holds factors on the peak, which reach about 1; if the unit is per "
            f"cent, head the column {quote(f'{name} (%)')}; if it is kW or MW, divide it by its highest value"
        )
        problems.append(Problem("doubtful-unit", text, table.file, row, name))
    elif np.nanmean(factors) > _MOST_PEAK_FACTOR:
        text = f"reaches {highest:g}, so its unit is no factor; only its shape is used, scaled to `load_mw`"
        problems.append(warning("doubtful-unit", text, table.file, row, name))
    return problems


def _set_loads(table: Table, profiles: Profiles) -> list[Problem]:
    """The factors multiply `peak_mw`. Where only `load_mw` is given, they are scaled to that average."""
    highest, mean = (_of_profiles(table["profile"], profiles.factors, figure) for figure in (np.max, np.mean))
    typed_mw, profiled, has_peak = table["load_mw"], highest > 0, ~np.isnan(table["peak_mw"])
    base_mw = np.where(has_peak, table["peak_mw"], typed_mw / mean)
    average_mw = np.where(profiled & has_peak, base_mw * mean, typed_mw)
    table["load_mw"], table["peak_mw"] = average_mw, np.where(profiled, base_mw * highest, table["peak_mw"])
    table["peak_mvar"] = table["peak_mvar"] * np.where(profiled & has_peak, highest, 1)

    def replaced(at: int) -> str:
        return f"is {typed_mw[at]:g}, but `peak_mw` and the profile give {average_mw[at]:.3g}, which is used"

    differs = np.abs(average_mw - typed_mw) > _NOTICEABLE * typed_mw
    return report(table, differs, "two-loads", "load_mw", replaced, "warning")


def _of_profiles(
    names: np.ndarray, factors: Mapping[str, Floats], figure: Callable[[Floats], np.floating]
) -> Floats:
    """A figure of each name's profile; NaN where there is none."""
    figures = {name: float(figure(values)) for name, values in factors.items()}
    return np.array([figures.get(name, np.nan) for name in names.tolist()], dtype=float)
