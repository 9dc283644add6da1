"""Finding the years in which a station stopped reporting thunder, hail or glaze.

Files flag only the days on which an event occurred, so a silent observer looks like quiet weather.
"""

from itertools import groupby

import numpy as np
import pandas as pd
from scipy.special import pdtr

from gridrisk.weather.station import EVENTS

# A station that is silent in most years is not trusted in the few others.
_FEWEST_YEARS_AMID_GAPS = 10


def find_gaps(days: pd.DataFrame) -> dict[str, list[int]]:
    """The unreported calendar years of each event.

    Hail and glaze are too rare to betray a single bad year, so they share the gaps of thunder.
    """
    years = {event: _by_year(days[event].dropna()) for event in EVENTS}
    shared = _thin_years(years["thunder"]) | _silent_runs(years["thunder"])
    if len(years["thunder"]) - len(shared) < min(len(shared), _FEWEST_YEARS_AMID_GAPS):
        shared = set(years["thunder"].index)
    return {
        event: sorted((shared | _silent_runs(table)) & set(table.index)) for event, table in years.items()
    }


def _by_year(flags: "pd.Series[float]") -> pd.DataFrame:
    """Each year's `count` of event days, and its `cover`: the share of the event's season observed."""
    dates = pd.DatetimeIndex(flags.index)
    monthly = flags.groupby(dates.month)
    events_per_year = monthly.mean().sum() * 30.44
    cover = monthly.transform("mean") / (events_per_year or np.nan)
    return pd.DataFrame({"count": flags, "cover": cover}).groupby(dates.year).sum()


def _thin_years(years: pd.DataFrame) -> set[int]:
    """Years with under a third of a good year's count, where chance gives so few once in 1,000 years.

    A good year is the upper quartile of the years with any report, which gaps hardly pull down.
    """
    full = years[(years["cover"] > 0.5) & (years["count"] > 0)]
    if full.empty:
        return set()
    expected = float((full["count"] / full["cover"]).quantile(0.75)) * years["cover"]
    thin = (years["count"] < expected / 3) & (pdtr(years["count"], expected) < 1e-3)
    return set(years.index[thin])


def _silent_runs(years: pd.DataFrame) -> set[int]:
    """Runs of years without a report that the share of such years elsewhere explains once in 10,000."""
    silent = years["count"] == 0
    gaps: set[int] = set()
    for is_silent, group in groupby(years.index, key=lambda year: bool(silent[year])):
        run = list(group)
        others = silent.drop(run)
        chance = (others.sum() + 1) / (len(others) + 2)  # Laplace's rule of succession.
        if is_silent and chance ** years.loc[run, "cover"].sum() < 1e-4:
            gaps.update(run)
    return gaps
