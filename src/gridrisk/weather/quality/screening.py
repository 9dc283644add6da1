"""Dropping values that cannot be true, and counting them."""

from dataclasses import replace

import pandas as pd

from gridrisk.problems import InputError, Problem
from gridrisk.settings.weather import WeatherFileSettings
from gridrisk.weather.station import (
    EVENTS,
    MEASURES,
    POSSIBLE_C,
    QUANTITY_OF,
    TEMPERATURES,
    WINDS,
    Record,
    Screened,
)

# Just beyond the world records for a day.
_RANGES = {
    **dict.fromkeys(TEMPERATURES, POSSIBLE_C),
    "precipitation_mm": (0.0, 1900.0),
    "snowfall_mm": (0.0, 2600.0),
}
# Extremes read once a day at different hours can cross by a few degrees.
_CROSSING_C = 10.0
_STRONG_MS = 25.0
# Beyond this share of days the units are wrong, and what is left is no better than what was dropped.
_MOST_IMPOSSIBLE = 0.1


def screen(record: Record, options: WeatherFileSettings) -> Record:
    """The record without ignored quantities and empty days. Impossible values move to `screened`.

    A day without a mean temperature gets the middle of its extremes.
    """
    if record.days is None:
        return record
    days = record.days.assign(**{QUANTITY_OF[name]: float("nan") for name in options.ignore})
    screened = [entry for entry in record.screened if entry.count]

    def drop(label: str, columns: tuple[str, ...], wrong: "pd.Series[bool]", reason: str) -> None:
        known = days[list(columns)].notna().any(axis=1)
        count = int((wrong & known).sum())
        if count > max(_MOST_IMPOSSIBLE * known.sum(), 3):
            message = (
                f"station {record.id}: {label} is false on {count:,} of {known.sum():,} days ({reason}); "
                "set the file's units, missing or max_wind_ms under [weather.files]"
            )
            raise InputError(Problem("impossible-weather", message, record.file))
        if count:
            days.loc[wrong, list(columns)] = float("nan")
            screened.append(Screened(label, count, reason))

    for quantity, (low, high) in _RANGES.items():
        outside = (days[quantity] < low) | (days[quantity] > high)
        drop(quantity, (quantity,), outside, f"outside {low:g} to {high:g}")
    crossed = days["min_temperature_c"] > days["max_temperature_c"] + _CROSSING_C
    drop("temperature", TEMPERATURES, crossed, "minimum far above maximum")
    midrange = (days["max_temperature_c"] + days["min_temperature_c"]) / 2
    days["mean_temperature_c"] = days["mean_temperature_c"].fillna(midrange)
    for reason, wrong in _false_winds(days, options.max_wind_ms or float("inf"), record.sampled_wind).items():
        drop("wind", WINDS, wrong, reason)
    return replace(record, days=days[_observed(days)], screened=tuple(screened))


def _observed(days: pd.DataFrame) -> "pd.Series[bool]":
    """A row with nothing measured is a day without an observer, unless the file has only events."""
    measured = days[list(MEASURES)].notna().any(axis=1)
    events = days[list(EVENTS)]
    return measured | (events > 0).any(axis=1) if measured.any() else events.notna().any(axis=1)


def _false_winds(days: pd.DataFrame, max_wind_ms: float, sampled: bool) -> dict[str, "pd.Series[bool]"]:
    """Days whose wind is false, by reason. One wrong speed discredits the other two.

    Spot readings miss the squall that brought the gust, and gusts are not reported with each of them,
    so sampled winds are held to looser rules.
    """
    mean, sustained, gust = (days[kind] for kind in WINDS)
    gust_ratio = 5.0 if sampled else 2.5
    lone_peak = (sustained > _STRONG_MS) & (sustained > 5 * mean) & ~(gust >= sustained)
    return {
        f"above {max_wind_ms:g} m/s": (days[list(WINDS)] > max_wind_ms).any(axis=1),
        "negative": (days[list(WINDS)] < 0).any(axis=1),
        "sustained speed far above the gust": sustained > gust + (15.0 if sampled else 5.0),
        f"gust over {gust_ratio:g} times the sustained speed": (gust > _STRONG_MS)
        & (gust > gust_ratio * sustained),
        "storm peak on a calm day": lone_peak | ((gust > 35.0) & (gust > 15 * mean)),
    }
