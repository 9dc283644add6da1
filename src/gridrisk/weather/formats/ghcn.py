"""The elements of NOAA's GHCN-Daily, which its three layouts share."""

import re
from collections.abc import Mapping

import numpy as np
import pandas as pd

from gridrisk.base.arrays import Floats
from gridrisk.problems import warning
from gridrisk.weather.files.days import first_known, highest
from gridrisk.weather.files.table import Sheet
from gridrisk.weather.files.units import TENTHS, Units, with_overrides
from gridrisk.weather.station import EVENTS, QUANTITIES, Record, Screened

STATION_ID = r"[a-z]{2}[0-9a-z][0-9a-z-]{8}"
MISSING = (-9999.0, 9999.0)

# The wind elements change with the instruments, so those of a kind are merged.
_SOURCES = {
    "max_temperature_c": ("tmax",),
    "min_temperature_c": ("tmin",),
    "mean_temperature_c": ("tavg",),
    "precipitation_mm": ("prcp",),
    "snowfall_mm": ("snow",),
    "mean_wind_ms": ("awnd",),
    "max_wind_ms": ("wsf1", "wsf2", "wsfm"),
    "max_gust_ms": ("wsf5", "wsfg", "wsfi"),
    "thunder": ("wt03",),
    "hail": ("wt05",),
    "glaze": ("wt06", "wt15", "wt17"),
}
WEATHER_TYPES = tuple(f"wt{number:02}" for number in range(1, 23))
MEASURED = tuple(key for keys in _SOURCES.values() for key in keys if key not in WEATHER_TYPES)
ELEMENTS = (*MEASURED, *WEATHER_TYPES, "mdpr")


def to_quantities(elements: Mapping[str, Floats], days: int, units: Units) -> dict[str, Floats]:
    """Weather types flag occurrences only. An event is observed if the file has one of its elements and
    the station reports any weather type at all."""
    nothing = np.full(days, np.nan)
    reports_types = any((elements[key] > 0).any() for key in WEATHER_TYPES if key in elements)
    columns = {}
    for quantity, keys in _SOURCES.items():
        values = highest(nothing, *(elements[key] for key in keys if key in elements))
        if quantity not in EVENTS:
            columns[quantity] = units.convert(quantity, values)
        elif reports_types and any(key in elements for key in keys):
            columns[quantity] = (values > 0).astype(float)
    midrange = (columns["max_temperature_c"] + columns["min_temperature_c"]) / 2
    return columns | {"mean_temperature_c": first_known(midrange, columns["mean_temperature_c"])}


def station_record(
    sheet: Sheet,
    station_id: str,
    days: pd.DataFrame,
    elements: Mapping[str, Floats],
    units: Units,
    flagged: int,
) -> Record:
    """The record of a station, of which `flagged` values failed NOAA's checks and were left out."""
    notes = [f"units: {units}", "mean temperature: (TMAX + TMIN) / 2, else TAVG"]
    if "mdpr" in elements and (total_mm := np.nansum(units.convert("precipitation", elements["mdpr"]))):
        notes.append(f"{total_mm:,.0f} mm of precipitation read over several days (MDPR) is not counted")
    used = "thunder" not in sheet.options.ignore and days["thunder"].notna().any()
    if used and re.match("USC|US1", station_id):
        message = (
            f"{station_id} is a volunteer station, which may report few of its thunder days; "
            'if so, set ignore = ["thunder"] under [weather.files]'
        )
        sheet.warnings.append(warning("volunteer-station", message, sheet.file))
    screened = (Screened("any", flagged, "failed NOAA's quality checks"),) if flagged else ()
    return Record(station_id, days=days, notes=tuple(notes), screened=screened)


def from_observations(sheet: Sheet, observations: pd.DataFrame) -> list[Record]:
    """Records from one row for each value: station, date, element, value (in tenths) and flagged."""
    units = with_overrides(sheet, TENTHS)
    records = []
    for station_id, rows in observations.groupby("station"):
        good = rows[~rows["flagged"]].groupby(["date", "element"])["value"].last().unstack()
        elements = {str(key): good[key].to_numpy(dtype=float) for key in good}
        days = pd.DataFrame(to_quantities(elements, len(good), units), index=good.index.rename(None))
        days = days.reindex(columns=list(QUANTITIES)).assign(reports=24.0)
        records.append(
            station_record(sheet, str(station_id), days, elements, units, int(rows["flagged"].sum()))
        )
    return records
