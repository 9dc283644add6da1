"""What the register says of each asset's age and condition, and what is doubtful in it."""

import calendar
import difflib
import re
from collections.abc import Iterator
from datetime import date

import numpy as np
import pandas as pd

from gridrisk.base.arrays import Floats
from gridrisk.base.units import DAYS_PER_YEAR
from gridrisk.configs import load
from gridrisk.problems import Problem, warning
from gridrisk.settings.wear import MOST_LIFE_USED, WearSettings
from gridrisk.wear.models import check_comparisons, check_parts

# Spreadsheets and databases count their days from about here, so an empty date turns into it.
LAST_EPOCH_YEAR = 1904
FEWEST_ON_PLACEHOLDER = 10
LEAST_PLACEHOLDER_SHARE = 0.1
SURE_PLACEHOLDER_SHARE = 0.4
PLACEHOLDER_OVER_NEIGHBOURS = 10
NEIGHBOURING_YEARS = 5

_CHECKED_COLUMNS = ("id", "type", "installation_year", "condition", "condition_date", "file", "row")
_SHIPPED_GRADES: dict[str, float] = load("wear_grades.toml")
_SHARE = re.compile(r"(\d+[.,]?\d*(?:e-\d+)?|[.,]\d+) ?(%?)", re.ASCII)


def decimal_year(day: date) -> float:
    """The start of a day, in years: 1 January 2020 is 2020.0."""
    return day.year + (day.timetuple().tm_yday - 1) / (365 + calendar.isleap(day.year))


def known_state(assets: pd.DataFrame, settings: WearSettings, as_of: date) -> tuple[Floats, Floats]:
    """The share of life used when last known, and the years since; both NaN if it never was.

    That is the condition at its date, else no wear at installation.
    """
    condition = _conditions(assets, settings)
    since_inspection = (pd.Timestamp(as_of) - assets["condition_date"]).dt.days.to_numpy(
        float
    ) / DAYS_PER_YEAR
    age = decimal_year(as_of) - assets["installation_year"].to_numpy(float)
    inspected = ~np.isnan(condition)
    years = np.maximum(np.where(inspected, np.nan_to_num(since_inspection), age), 0)
    return np.where(inspected, condition, 0 * years), years


def check_wear(equipment: pd.DataFrame, settings: WearSettings, as_of: date) -> list[Problem]:
    """Unreadable conditions, as errors; doubtful dates and settings, as warnings."""
    if not settings.enabled:
        return []
    read = equipment[[name for name in _CHECKED_COLUMNS if name in equipment]]
    assets = read[read["type"].isin(list(settings.complete_models()))]
    found = [*check_conditions(assets, settings), *_doubtful_dates(assets, as_of), *_placeholders(assets)]
    if not settings.scatter:
        message = "without scatter, wear gives probabilities but leaves every failure rate as it is"
        found.append(warning("no-scatter", message, "study.toml", column="wear.scatter"))
    return [*found, *check_comparisons(settings), *check_parts(settings)]


def check_conditions(assets: pd.DataFrame, settings: WearSettings) -> Iterator[Problem]:
    """An error for each condition that is neither a grade nor a share of life."""
    unread = assets[np.isnan(_conditions(assets, settings)) & (assets["condition"] != "").to_numpy()]
    grades = _grades(settings)
    advice = {text: _advice(text, grades) for text in unread["condition"].unique()}
    for asset in unread.to_dict("records"):
        message = f'"{asset["condition"]}" {advice[asset["condition"]]} ({asset["type"]} {asset["id"]})'
        yield Problem("unknown-condition", message, asset.get("file", ""), asset.get("row"), "condition")


def _advice(text: str, grades: dict[str, float]) -> str:
    if _SHARE.fullmatch(_plain(text)):
        return (
            f"is more than {MOST_LIFE_USED:g} lives used; write a share as 0.6 or 60%, "
            "or list numbered grades under [wear.grades]"
        )
    close = difflib.get_close_matches(_plain(text), grades, n=1)
    hint = (
        f'did you mean "{close[0]}"?' if close else f"add it under [wear.grades], or use {', '.join(grades)}"
    )
    return f"is neither a share of life used nor a grade; {hint}"


def _plain(text: str) -> str:
    return " ".join(text.casefold().replace("_", " ").split())


def _grades(settings: WearSettings) -> dict[str, float]:
    return _SHIPPED_GRADES | {_plain(grade): share for grade, share in settings.grades.items()}


def _conditions(assets: pd.DataFrame, settings: WearSettings) -> Floats:
    grades = _grades(settings)
    codes, texts = pd.factorize(assets["condition"], use_na_sentinel=False)
    return np.array([_condition(_plain(str(text)), grades) for text in texts], dtype=float)[codes]


def _condition(text: str, grades: dict[str, float]) -> float:
    if text in grades:
        return grades[text]
    if not (match := _SHARE.fullmatch(text)):
        return np.nan
    number = float(match[1].replace(",", "."))
    if not match[2] and f"{number:g}" in grades:
        return grades[f"{number:g}"]
    share = number / 100 if match[2] else number
    return share if share <= MOST_LIFE_USED else np.nan


def _doubtful_dates(assets: pd.DataFrame, as_of: date) -> Iterator[Problem]:
    installed, inspected = (
        assets["installation_year"],
        assets["condition_date"].where(assets["condition"] != ""),
    )
    if (future := installed > decimal_year(as_of)).any():
        yield _warn(
            "future-date", assets[future], "installation_year", f"installed after {as_of}, and counted as new"
        )
    if (future := inspected.dt.normalize() > pd.Timestamp(as_of)).any():
        yield _warn(
            "future-date", assets[future], "condition_date", f"inspected after {as_of}; not aged since"
        )
    if (earlier := inspected.dt.year < np.floor(installed)).any():
        what = "inspected before installation; the condition is used, but may be that of a replaced asset"
        yield _warn("condition-before-installation", assets[earlier], "condition_date", what)


def _placeholders(assets: pd.DataFrame) -> Iterator[Problem]:
    """Years that a register gives to whatever it cannot date: an epoch, or a spike among its neighbours."""
    installed = np.floor(assets["installation_year"].to_numpy(float))
    years, counts = np.unique(installed[~np.isnan(installed)], return_counts=True)
    for year, count in zip(years, counts, strict=True):
        neighbours = counts[(np.abs(years - year) <= NEIGHBOURING_YEARS) & (years != year)].max(initial=0)
        stands_out = count >= PLACEHOLDER_OVER_NEIGHBOURS * neighbours
        share = LEAST_PLACEHOLDER_SHARE if stands_out else SURE_PLACEHOLDER_SHARE
        if year <= LAST_EPOCH_YEAR or count >= max(FEWEST_ON_PLACEHOLDER, share * counts.sum()):
            what = f"installed in {year:.0f}, which may be a placeholder; leave unknown dates empty"
            yield _warn("placeholder-date", assets[installed == year], "installation_year", what)


def _warn(code: str, assets: pd.DataFrame, column: str, what: str) -> Problem:
    """One warning for all these assets, placed at the first."""
    first = assets.iloc[0]
    names = ", ".join(assets["id"].iloc[:3]) + (f" and {len(assets) - 3} more" if len(assets) > 3 else "")
    row = int(first["row"]) if "row" in assets else None
    return warning(code, f"{names}: {what}", first.get("file", ""), row, column)
