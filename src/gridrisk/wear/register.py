"""What is wrong or doubtful in the register's ages and conditions, and in the wear settings."""

from collections.abc import Iterator
from datetime import date

import numpy as np
import pandas as pd

from gridrisk.condition.ages import decimal_year
from gridrisk.condition.scales import doubt_scale, find_unreadable
from gridrisk.problems import Problem, warning
from gridrisk.settings.wear import WearSettings
from gridrisk.study.table import warn_of_rows
from gridrisk.wear.models import check_comparisons, check_parts

# Spreadsheets and databases count their days from about here, so an empty date turns into it.
LAST_EPOCH_YEAR = 1904
FEWEST_ON_PLACEHOLDER = 10
LEAST_PLACEHOLDER_SHARE = 0.1
SURE_PLACEHOLDER_SHARE = 0.4
PLACEHOLDER_OVER_NEIGHBOURS = 10
NEIGHBOURING_YEARS = 5

_CHECKED_COLUMNS = ("id", "type", "installation_year", "condition", "condition_date", "file", "row")


def check_wear(equipment: pd.DataFrame, settings: WearSettings, as_of: date) -> list[Problem]:
    """Unreadable conditions, as errors; doubtful dates and settings, as warnings."""
    if not settings.enabled:
        return []
    read = equipment[[name for name in _CHECKED_COLUMNS if name in equipment]]
    assets = read[read["type"].isin(list(settings.complete_models()))]
    found = [*find_unreadable(assets, settings), *doubt_scale(assets, settings)]
    found += [*_doubtful_dates(assets, as_of), *_placeholders(assets)]
    if not settings.scatter:
        message = "without scatter, wear gives probabilities but leaves every failure rate as it is"
        found.append(warning("no-scatter", message, "study.toml", column="wear.scatter"))
    return [*found, *check_comparisons(settings), *check_parts(settings)]


def _doubtful_dates(assets: pd.DataFrame, as_of: date) -> Iterator[Problem]:
    installed, inspected = (
        assets["installation_year"],
        assets["condition_date"].where(assets["condition"] != ""),
    )
    if (future := installed > decimal_year(as_of)).any():
        yield warn_of_rows(
            "future-date", assets[future], "installation_year", f"installed after {as_of}, and counted as new"
        )
    if (future := inspected.dt.normalize() > pd.Timestamp(as_of)).any():
        yield warn_of_rows(
            "future-date", assets[future], "condition_date", f"inspected after {as_of}; not aged since"
        )
    if (earlier := inspected.dt.year < np.floor(installed)).any():
        what = "inspected before installation; the condition is used, but may be that of a replaced asset"
        yield warn_of_rows("condition-before-installation", assets[earlier], "condition_date", what)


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
            yield warn_of_rows("placeholder-date", assets[installed == year], "installation_year", what)
