"""Checks that a profile's times are evenly spaced, and finds its gaps and clock changes."""

import pandas as pd

from gridrisk.problems import Problem, warning

MOST_MISSING = 0.05
"""The share of a profile that may be missing."""

_HOUR = pd.Timedelta(hours=1)
_CLOCK_MONTHS, _LAST_CLOCK_HOUR = (3, 4, 9, 10, 11), 4
_YEAR_DAYS, _SPARE_DAYS = 365.25, 14


def check_times(times: "pd.Series[pd.Timestamp]", file: str, heading: str) -> tuple[float, list[Problem]]:
    """The hours of one step, and what is wrong with sorted times that are indexed by row."""
    since = times.diff().iloc[1:]
    if not (since > pd.Timedelta(0)).any():
        return 1.0, [Problem("short-profile", "needs at least two different times", file, None, heading)]
    step = since[since > pd.Timedelta(0)].mode()[0]
    later = times.iloc[1:]
    at_night = later.dt.month.isin(_CLOCK_MONTHS) & (later.dt.hour <= _LAST_CLOCK_HOUR) & (step <= _HOUR)
    forward = _once_a_season(later, at_night & (since == step + _HOUR), 1)
    back = _once_a_season(later, at_night & (since == pd.Timedelta(0)), _HOUR // step)
    changed, uneven = forward | back, (since / step).round(9) % 1 > 0
    repeated, gap = (since == pd.Timedelta(0)) & ~changed, (since > step) & ~changed & ~uneven

    def first(where: "pd.Series[bool]") -> tuple[int, str]:
        row = int(where.index[where][0])
        return row, f"{times[row]:%Y-%m-%d %H:%M}"

    problems = []
    if changed.any():
        days = " and ".join(later[changed].dt.strftime("%Y-%m-%d").unique())
        text = f"an hour is skipped or repeated on {days}, which is taken for a clock change; all rows count"
        problems.append(warning("clock-change", text, file, first(changed)[0], heading))
    if repeated.any():
        row, time = first(repeated)
        text = f"{time} is repeated{_and_more(repeated)}; keep one row for each time"
        problems.append(Problem("repeated-time", text, file, row, heading))
    if uneven.any():
        row, time = first(uneven)
        text = (
            f"{time} comes {_length(since[row])} after the time before it{_and_more(uneven)}, "
            f"but most steps are {_length(step)}; give the times in even steps"
        )
        problems.append(Problem("uneven-times", text, file, row, heading))
    if gap.any():
        row, time = first(gap)
        absent = (since[gap] - step).sum() / step
        text = f"a gap of {_length(since[row] - step)} comes before {time}{_and_more(gap)}"
        problems.append(gap_problem(text, absent / (absent + len(times)), file, row, heading))
    days_covered = (times.iloc[-1] - times.iloc[0] + step) / pd.Timedelta(days=1)
    if abs(days_covered - _YEAR_DAYS * max(1, round(days_covered / _YEAR_DAYS))) > _SPARE_DAYS:
        text = f"covers {_length(pd.Timedelta(days=days_covered))}, which are taken to stand for a whole year"
        problems.append(warning("part-year", text, file, None, heading))
    return step / _HOUR, problems


def gap_problem(where: str, missing: float, file: str, row: int, heading: str) -> Problem:
    """A warning if little is missing, and otherwise an error."""
    text = f"{where}; {100 * missing:.3g} % of the profile is missing"
    if missing > MOST_MISSING:
        text += f", and at most {100 * MOST_MISSING:g} % may be; fill the gaps"
        return Problem("profile-gap", text, file, row, heading)
    return warning("profile-gap", f"{text} and is left out of its average and peak", file, row, heading)


def _once_a_season(
    times: "pd.Series[pd.Timestamp]", marked: "pd.Series[bool]", rows: int
) -> "pd.Series[bool]":
    """The marks in each half of a year that has exactly so many, all on one day."""
    found = pd.Series(False, times.index)
    for _, own in times[marked].groupby([times.dt.year, times.dt.month > 6]):
        if len(own) == rows and own.dt.normalize().nunique() == 1:
            found[own.index] = True
    return found


def _and_more(where: "pd.Series[bool]") -> str:
    return f" ({where.sum() - 1:,} more like it)" if where.sum() > 1 else ""


def _length(time: pd.Timedelta) -> str:
    hours = time / _HOUR
    return (
        f"{hours * 60:.4g} min"
        if hours < 1
        else f"{hours:.4g} h"
        if hours < 48
        else f"{hours / 24:,.0f} days"
    )
