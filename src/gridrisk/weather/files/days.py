"""From a file's rows to a table of days."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from gridrisk.base.arrays import Floats
from gridrisk.problems import warning
from gridrisk.weather.files.table import Table
from gridrisk.weather.station import POSSIBLE_C, QUANTITIES, TEMPERATURES, Screened

_HOURS_TO_DAYS = dict.fromkeys(QUANTITIES, "max") | {
    "mean_temperature_c": "mean",
    "min_temperature_c": "min",
    "mean_wind_ms": "mean",
}
_AMOUNTS = ["precipitation_mm", "snowfall_mm"]
_STEP_NAMES = {"week": (7, 7), "month": (28, 31), "year": (365, 366)}


def days_of_rows(table: Table, columns: Mapping[str, Floats]) -> pd.DataFrame:
    """Days from a row for each day, or for each hour or other part of one. Longer steps are refused."""
    rows = pd.DataFrame(dict(columns), index=table.times).reindex(columns=list(QUANTITIES))
    if table.is_hourly:
        _refuse_conflicts(table, rows, allowed=1 + len(rows) // 1000)  # An hour repeats when clocks go back.
        _doubt_running_total(table, rows["precipitation_mm"])
        return _sum_hours(rows)
    rows.index = table.times.normalize()
    _refuse_conflicts(table, rows, allowed=0)
    days = rows.groupby(level=0).first()
    _refuse_long_steps(table, pd.DatetimeIndex(days.index))
    return days.assign(reports=24.0)


def _refuse_conflicts(table: Table, rows: pd.DataFrame, allowed: int) -> None:
    """Of two rows for one time that differ, neither can be preferred."""
    by_time = rows[rows.index.duplicated(keep=False)].groupby(level=0)
    differ = (by_time.max() > by_time.min()).any(axis=1)
    if differ.sum() > allowed:
        time = differ.index[differ][0]
        first, *_, last = sorted(table.cells.index[rows.index == time])
        when = f"{time:%Y-%m-%d %H:%M}".removesuffix(" 00:00")
        message = f"{when} has other values in row {first}; a station needs one row per day or time"
        raise table.sheet.refuse("repeated-day", message, int(last))


def _refuse_long_steps(table: Table, days: pd.DatetimeIndex) -> None:
    """A month's rain, read as a day's, would be a storm every time."""
    steps = np.diff(days.to_numpy()) / np.timedelta64(1, "D")
    usual = float(np.median(steps)) if len(steps) else 0.0
    long = (len(steps) > 1 and usual >= 5) or (len(steps) >= 20 and usual >= 2)
    regular = long and (abs(steps - usual) <= 0.25 * usual).mean() >= 0.8
    if len(days) > 12 and (days.dayofyear <= 12).all():
        message = "holds only 1 to 12 January of each year, so its rows seem to be months, dated month first"
        raise table.sheet.refuse("not-daily", f"{message}; days or hours are needed")
    if regular or (usual and (days.is_month_start.all() or days.is_month_end.all())):
        names = (name for name, (least, most) in _STEP_NAMES.items() if least <= usual <= most)
        message = (
            f"has one row for each {next(names, f'{usual:.0f} days')}, but days or hours are needed; "
            "monthly and yearly figures can be typed as climate statistics in a .toml file"
        )
        raise table.sheet.refuse("not-daily", message, int(table.cells.index[1]))


def _doubt_running_total(table: Table, amounts_mm: "pd.Series[float]") -> None:
    """Rain slackens about as often as it grows. A gauge's counter falls only when it is reset, once a day."""
    known = amounts_mm.dropna()
    change = known.diff()[known.shift() > 0]
    rises, falls = int((change > 0).sum()), change[change < 0]
    if rises >= max(20, 3 * len(falls)) and not pd.DatetimeIndex(falls.index).normalize().has_duplicates:
        message = "the precipitation seems to be a running total, yet is summed; give each row its own amount"
        table.sheet.warnings.append(warning("running-total", message, table.sheet.file))


def _sum_hours(rows: pd.DataFrame) -> pd.DataFrame:
    """A day with a false reading gets no mean or total, which would hide it from screening."""
    rows = rows[~rows.reset_index().duplicated().to_numpy()]
    spot = {"max_temperature_c": "mean_temperature_c", "min_temperature_c": "mean_temperature_c"}
    spot["max_wind_ms"] = "mean_wind_ms"
    rows = rows.assign(**{extreme: rows[extreme].fillna(rows[reading]) for extreme, reading in spot.items()})
    by_day = rows.groupby(pd.DatetimeIndex(rows.index).normalize())
    days = by_day.agg(_HOURS_TO_DAYS).assign(reports=by_day.size().astype(float))
    lowest = by_day.min()
    days[_AMOUNTS] = by_day[_AMOUNTS].sum(min_count=1).mask(lowest[_AMOUNTS] < 0, lowest[_AMOUNTS])
    days["mean_wind_ms"] = days["mean_wind_ms"].mask(lowest["mean_wind_ms"] < 0, lowest["mean_wind_ms"])
    false = (days["min_temperature_c"] < POSSIBLE_C[0]) | (days["max_temperature_c"] > POSSIBLE_C[1])
    days.loc[false, "mean_temperature_c"] = np.nan
    return days


def from_reports(
    times: pd.DatetimeIndex, temperature_c: Floats, wind_ms: Floats, gust_ms: Floats, **events: Floats
) -> tuple[pd.DataFrame, tuple[Screened, ...]]:
    """Days from several reports a day. False temperatures go first, since a daily mean would hide them."""
    low, high = POSSIBLE_C
    wrong = (temperature_c < low) | (temperature_c > high)
    columns = {"temperature": np.where(wrong, np.nan, temperature_c), "wind": wind_ms, "gust": gust_ms}
    by_day = pd.DataFrame(columns | events, index=times.normalize()).groupby(level=0)
    mean, highest = by_day.mean(), by_day.max()
    temperatures = (mean["temperature"], highest["temperature"], by_day["temperature"].min())
    days = highest[list(events)].assign(
        **dict(zip(TEMPERATURES, temperatures, strict=True)),
        mean_wind_ms=mean["wind"],
        max_wind_ms=highest["wind"],
        max_gust_ms=highest["gust"],
    )
    screened = (Screened("temperature", int(wrong.sum()), f"reading outside {low:g} to {high:g}"),)
    days = days.reindex(columns=list(QUANTITIES)).assign(reports=by_day.size().astype(float))
    return days, screened if wrong.any() else ()


def sum_by_day(times: pd.DatetimeIndex, amounts: Floats) -> "pd.Series[float]":
    """Daily totals of amounts that do not overlap; NaN for a day without any."""
    return pd.Series(amounts, index=times.normalize()).groupby(level=0).sum(min_count=1)


def sum_periods(ends: pd.DatetimeIndex, hours: Floats, amounts_mm: Floats) -> "pd.Series[float]":
    """Daily totals of amounts over periods that may overlap, each dated by its end.

    Periods of one length and phase form a series. The series that covers most time is taken whole, and
    each further one adds only periods that overlap none taken. Of series with much the same cover the
    wetter goes first, since a missed report can only lose rain.
    """
    usable = (hours >= 1) & (hours <= 24) & (amounts_mm >= 0)
    end = ends[usable].to_numpy().astype("datetime64[m]").astype(np.int64)
    length = (hours[usable] * 60).astype(np.int64)
    periods = pd.DataFrame({"end": end, "length": length, "phase": end % length, "mm": amounts_mm[usable]})
    periods = periods.sort_values(["end", "length", "mm"]).drop_duplicates(["end", "length"], keep="last")
    series = [part for _, part in periods.groupby(["length", "phase"])]
    most = max((part["length"].sum() for part in series), default=1)
    series.sort(key=lambda part: (round(part["length"].sum() / most, 1), part["mm"].sum()), reverse=True)
    taken = periods.iloc[:0]
    for part in series:
        starts = np.append(taken["end"] - taken["length"], np.iinfo(np.int64).max)
        following = np.searchsorted(taken["end"], part["end"] - part["length"], side="right")
        taken = pd.concat([taken, part[starts[following] >= part["end"]]]).sort_values("end")
    return sum_by_day(
        pd.DatetimeIndex(taken["end"].to_numpy().astype("datetime64[m]").astype("datetime64[ns]")),
        taken["mm"].to_numpy(),
    )


def routine_hours(times: pd.DatetimeIndex, amounts_mm: Floats) -> pd.DataFrame:
    """An airport's amounts accumulate from one routine report to the next, so each such hour has its largest.

    The index is the end of the hour; `time` is its last report, and `mm` its amount.
    """
    minutes = pd.Series(times.minute)
    routine = minutes.groupby((times.year * 12 + times.month).to_numpy()).transform(_routine_minute)
    ends = times + pd.to_timedelta(((routine - minutes) % 60).to_numpy(), unit="m")
    return pd.DataFrame({"time": times, "mm": amounts_mm}).groupby(ends.to_numpy()).max()


def _routine_minute(minutes: "pd.Series[int]") -> int:
    """The commonest minute of a month; among rivals, one off the five-minute feed, then the latest."""
    counts = np.bincount(minutes)
    return int(
        max(np.flatnonzero(counts >= 0.8 * counts.max()), key=lambda minute: (minute % 5 != 0, minute))
    )


def highest(*columns: Floats) -> Floats:
    """The largest value of each row; NaN only where all are."""
    return np.asarray(np.fmax.reduce(columns))


def first_known(*columns: Floats) -> Floats:
    """In each row, the value of the first column that has one."""
    result = columns[0]
    for column in columns[1:]:
        result = np.where(np.isnan(result), column, result)
    return result
