"""The days for which the outage log was kept."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, timedelta
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view

from gridrisk.base.arrays import Flags, Floats
from gridrisk.base.units import DAYS_PER_YEAR
from gridrisk.problems import InputError, Problem
from gridrisk.settings import Settings

DAY = pd.Timedelta(days=1)

_FIRST_POSSIBLE_DAY = date(1900, 1, 1)
_SHORTEST_INFERRED = 30 * DAY
_SHORTEST_GAP_DAYS = 7
_NEIGHBOURS, _NEIGHBOURHOOD = 10, 3
_FEWEST_DUE_IN_GAP = 15
"""By chance, under one interval in 50,000 is as long as this many rows take."""
_SHORTEST_AT_END_DAYS, _FEWEST_DUE_AT_END = 60, 500
"""With rows on one side only, a stretch may be the start of a quiet season. It needs one of these too."""
_LONGEST_SEASON_DAYS, _MOST_STRAYS, _FEWEST_DUE_AMONG_STRAYS = 270, 5, 100
_MOST_DUE_AT_YEAR_END, _MOST_DAYS_TO_YEAR_END = 5, 45


class Gap(NamedTuple):
    """Days, both included, that the log does not cover."""

    first_day: date
    last_day: date

    def __str__(self) -> str:
        return f"from {self.first_day} to {self.last_day}"


@dataclass(frozen=True)
class Window:
    """The days, both included, for which the log is taken to be complete, but for its gaps."""

    first_day: date
    last_day: date
    inferred: bool
    gaps: tuple[Gap, ...] = ()

    @property
    def start(self) -> pd.Timestamp:
        return pd.Timestamp(self.first_day)

    @property
    def end(self) -> pd.Timestamp:
        return pd.Timestamp(self.last_day) + DAY

    @property
    def days(self) -> pd.DatetimeIndex:
        """The logged days."""
        days = pd.date_range(self.first_day, self.last_day)
        return days[self.holds(days.to_series())]

    @property
    def years(self) -> float:
        """The logged time."""
        return len(self.days) / DAYS_PER_YEAR

    def holds(self, times: "pd.Series[pd.Timestamp]") -> Flags:
        """Which times fall on a logged day."""
        held = (times >= self.start) & (times < self.end)
        for first, last in self.gaps:
            held &= (times < pd.Timestamp(first)) | (times >= pd.Timestamp(last) + DAY)
        return held.to_numpy(bool)

    def years_before(self, times: "pd.Series[pd.Timestamp]") -> Floats:
        """The logged time before each of these."""
        return np.asarray(np.searchsorted(self.days.to_numpy(), times.to_numpy()) / DAYS_PER_YEAR)

    def part(self, first_day: date, last_day: date) -> "Window":
        """The days of the window between these two, which may be none."""
        first, last = max(first_day, self.first_day), min(last_day, self.last_day)
        return Window(first, last, self.inferred, _within(self.gaps, first, last))

    def describe(self) -> dict[str, object]:
        """The window as plain values."""
        return {
            "first_day": str(self.first_day),
            "last_day": str(self.last_day),
            "years": self.years,
            "inferred": self.inferred,
            "gaps": [{"first_day": str(first), "last_day": str(last)} for first, last in self.gaps],
        }


def find_window(rows: pd.DataFrame, settings: Settings, as_of: date) -> Window:
    """The stated window, with its gaps. `rows` has `start` and `planned`.

    An end that is not stated lies one mean interval beyond the first or last row, since neither end of a
    window falls on an outage. Running to today instead would take the silence of an old export for
    reliability.
    """
    stated_first, stated_last = first, last = settings.calibration.first_day, settings.calibration.last_day
    if first is None or last is None:
        inside = rows["start"].dt.date.between(first or _FIRST_POSSIBLE_DAY, min(last or as_of, as_of))
        first_seen, last_seen = _infer_ends(rows["start"][inside].drop_duplicates().sort_values())
        first, last = first or max(first_seen, _FIRST_POSSIBLE_DAY), last or min(last_seen, as_of)
    if last > as_of:
        raise _refusal(f"the log cannot be complete to {last}, which is after {as_of}")
    if not _FIRST_POSSIBLE_DAY <= first <= last:
        raise _refusal(f"the period from {first} to {last} is empty or starts before 1900")
    gaps = find_gaps(rows, first, last, settings)
    if gaps and stated_first is None and gaps[0].first_day == first:
        first = gaps[0].last_day + timedelta(1)
    if gaps and stated_last is None and gaps[-1].last_day == last:
        last = gaps[-1].first_day - timedelta(1)
    window = Window(first, last, stated_first is None or stated_last is None, _within(gaps, first, last))
    if not window.years:
        raise _refusal("the gaps under [log] leave no day of the log")
    return window


def find_gaps(rows: pd.DataFrame, first_day: date, last_day: date, settings: Settings) -> tuple[Gap, ...]:
    """The stated gaps, and the long stretches without an unplanned outage where many were due."""
    gaps = [Gap(*days) for days in settings.log.gaps]
    starts = rows["start"][~rows["planned"]].drop_duplicates().sort_values()
    if settings.log.find_gaps and len(starts) > _NEIGHBOURS:
        bounds = [min(first_day, starts.iloc[0].date()), max(last_day, starts.iloc[-1].date())]
        origin = bounds[0] - timedelta(1)
        times = ((starts - pd.Timestamp(origin)) / DAY).to_numpy(float)
        times = np.concatenate([[0], times, [(bounds[1] - origin).days + 1]])
        gaps += [
            Gap(origin + timedelta(int(times[at]) + 1), origin + timedelta(int(times[at + 1]) - 1))
            for at in np.flatnonzero(_are_gaps(np.diff(times)))
        ]
    return _within(gaps, first_day, last_day)


def _are_gaps(intervals_days: Floats) -> Flags:
    """Which intervals between rows are gaps. The first and last lead to the ends of the window.

    What was due follows from the lowest of three rates: just before, just after and overall. A season that
    tapers off is then no gap, nor is the calm between two storms. A stretch that is longer than any quiet
    season is judged by the overall rate alone, and may hold a few stray rows.
    """
    inner = np.pad(intervals_days[1:-1], 1, constant_values=np.nan)
    overall = (np.nansum(inner) - np.nan_to_num(inner)) / (len(inner) - 2 - np.isfinite(inner))
    before, after = _interval_before(intervals_days), _interval_before(intervals_days[::-1])[::-1]
    due = intervals_days / np.maximum(np.fmax(before, after), overall)
    one_sided = np.isnan(before + after) & (intervals_days < _SHORTEST_AT_END_DAYS)
    silent = due >= np.where(one_sided, _FEWEST_DUE_AT_END, _FEWEST_DUE_IN_GAP)

    spans_days = sliding_window_view(intervals_days, _MOST_STRAYS + 1).sum(axis=1)
    sparse = spans_days >= max(_LONGEST_SEASON_DAYS, _FEWEST_DUE_AMONG_STRAYS * np.nanmean(inner))
    among_strays = np.convolve(sparse, np.ones(_MOST_STRAYS + 1)) > 0
    return np.asarray((silent | among_strays) & (intervals_days > _SHORTEST_GAP_DAYS + 1))


def _interval_before(intervals_days: Floats) -> Floats:
    """The mean interval before each: of the nearest few, or over three times its length if that is more.

    One burst of rows then does not pass for a busy time. It is NaN where fewer than two rows come before.
    """
    times = np.concatenate([[np.nan], np.cumsum(intervals_days[:-1])])  # Of the row at each one's start.
    here = np.arange(len(times))
    first = np.searchsorted(times[1:], times - _NEIGHBOURHOOD * intervals_days, side="right").clip(1)
    means = [
        (times - times[since]) / np.where(since < here, here - since, np.nan)
        for since in ((here - _NEIGHBOURS).clip(1), first)
    ]
    return np.asarray(np.fmax(*means))


def _infer_ends(starts: "pd.Series[pd.Timestamp]") -> tuple[date, date]:
    """Logs are exported by calendar year, so an end moves out to a near New Year if few rows were due."""
    if len(starts) < 2 or starts.iloc[-1] - starts.iloc[0] < _SHORTEST_INFERRED:
        raise _refusal(
            "the outage log is too short to show the period that it covers; give --from and --to, "
            "or set first_day and last_day under [calibration]"
        )

    def mean_interval(times: "pd.Series[pd.Timestamp]") -> timedelta:
        return (times.iloc[-1].to_pydatetime() - times.iloc[0].to_pydatetime()) / (len(times) - 1)

    def reach(times: "pd.Series[pd.Timestamp]") -> timedelta:
        return min(_MOST_DUE_AT_YEAR_END * mean_interval(times), timedelta(_MOST_DAYS_TO_YEAR_END))

    earliest, latest, interval = starts.iloc[0], starts.iloc[-1], mean_interval(starts)
    first, last = (earliest - interval).date(), latest.date() + interval
    if earliest.date() - (new_year := date(earliest.year, 1, 1)) <= reach(starts.head(_NEIGHBOURS + 1)):
        first = min(first, new_year)
    if (year_end := date(latest.year, 12, 31)) - latest.date() <= reach(starts.tail(_NEIGHBOURS + 1)):
        last = max(last, year_end)
    return first, last


def _within(gaps: Iterable[Gap], first_day: date, last_day: date) -> tuple[Gap, ...]:
    """The parts of the gaps between these days, in order, with those that touch joined."""
    joined: list[Gap] = []
    for first, last in sorted(Gap(max(gap[0], first_day), min(gap[1], last_day)) for gap in gaps):
        if first > last:
            continue
        if joined and (first - joined[-1].last_day).days <= 1:
            joined[-1] = Gap(joined[-1].first_day, max(last, joined[-1].last_day))
        else:
            joined.append(Gap(first, last))
    return tuple(joined)


def _refusal(message: str) -> InputError:
    return InputError(Problem("calibration-window", message, "outages"))
