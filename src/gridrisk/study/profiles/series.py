"""Profiles as time series."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import datetime

import numpy as np
import pandas as pd

from gridrisk.base.arrays import Floats

_DAYS_PER_YEAR = 365
_WHOLE_DAY = 0.9  # A day with this share of the usual number of rows can stand for another.


@dataclass(frozen=True, eq=False)
class Profiles:
    """Factors by profile, for each of some equally long steps of time."""

    time: pd.DatetimeIndex
    """When each step begins, by the local clock."""
    step_hours: float
    factors: Mapping[str, Floats]

    def during(self, start: datetime, end: datetime) -> "Profiles":
        """The steps that stand for a window in any year.

        Each day takes the same hours of the profile's day that is on the same weekday and nearest in the
        season: Monday 11 January 2027 takes Monday 11 January 2016, and Friday 9 July takes Friday 8 July.
        """
        days = self.time.normalize()
        counts = days.value_counts().sort_index()
        whole = pd.DatetimeIndex(counts.index[counts >= _WHOLE_DAY * counts.median()])
        step, rows = pd.Timedelta(hours=self.step_hours), []
        for day in pd.date_range(start, end - datetime.resolution, normalize=True):
            own = np.flatnonzero(days == _most_like(day, whole))
            begins = day + (self.time[own] - days[own])
            inside = (begins < pd.Timestamp(end)) & (begins + step > pd.Timestamp(start))
            rows.append(own[inside] if inside.any() else own)
        return self.at(np.concatenate(rows))

    def at(self, rows: np.ndarray) -> "Profiles":
        """Only the steps at these positions, or where this mask holds."""
        factors = {name: values[rows] for name, values in self.factors.items()}
        return replace(self, time=self.time[rows], factors=factors)


def _most_like(day: pd.Timestamp, days: pd.DatetimeIndex) -> pd.Timestamp:
    """By weekday first, then by the time of year, then by the year."""
    apart = np.abs(days.dayofyear.to_numpy() - day.dayofyear)
    season = np.minimum(apart, np.abs(_DAYS_PER_YEAR - apart))
    return days[int(np.lexsort([np.abs((days - day).days), season, days.dayofweek != day.dayofweek])[0])]
