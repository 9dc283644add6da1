"""From a file's rows to a table of days."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from gridrisk.base.arrays import Floats
from gridrisk.weather.files.table import Table
from gridrisk.weather.station import POSSIBLE_C, QUANTITIES, TEMPERATURES, Screened


def from_daily_rows(table: Table, columns: Mapping[str, Floats]) -> pd.DataFrame:
    """Days from one row a day. Two rows of one day that differ are refused: neither can be preferred."""
    rows = pd.DataFrame(dict(columns), index=table.times.normalize()).reindex(columns=list(QUANTITIES))
    if rows.index.has_duplicates:
        by_day = rows.groupby(level=0)
        if (differ := (by_day.max() > by_day.min()).any(axis=1)).any():
            day = differ.index[differ][0]
            first, *_, last = sorted(table.cells.index[rows.index == day])
            message = f"{day:%Y-%m-%d} has other values in row {first}; a station needs one row a day"
            raise table.sheet.refuse("repeated-day", message, int(last))
        rows = by_day.first()
    return rows.assign(reports=24.0)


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


def highest(*columns: Floats) -> Floats:
    """The largest value of each row; NaN only where all are."""
    return np.asarray(np.fmax.reduce(columns))


def first_known(*columns: Floats) -> Floats:
    """In each row, the value of the first column that has one."""
    result = columns[0]
    for column in columns[1:]:
        result = np.where(np.isnan(result), column, result)
    return result
