"""Daily and hourly data of Environment and Climate Change Canada, from its climate site or its API."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from gridrisk.base.arrays import Floats
from gridrisk.weather.files.days import days_of_rows
from gridrisk.weather.files.events import events_in_prose
from gridrisk.weather.files.measures import BELOW_THRESHOLD, read_measure
from gridrisk.weather.files.table import Sheet, Table, heading_key
from gridrisk.weather.files.units import Units, kind_of, unit_named, with_overrides
from gridrisk.weather.station import MEASURES, Record

NAME = "Environment Canada"

_UNITS = Units("C", "km/h", "mm", "cm")
# The headings as keys, without their units. Each measurement has a twin that ends in "flag".
_HEADINGS = {
    "date": "datetime|localdate",
    "station": "climateid|climateidentifier",
    "name": "stationname",
    "latitude": "latitude|y",
    "longitude": "longitude|x",
    "weather": "weather|weatherengdesc",
    "mean_temperature_c": "meantemp|meantemperature|temp",
    "max_temperature_c": "maxtemp|maxtemperature",
    "min_temperature_c": "mintemp|mintemperature",
    "precipitation_mm": "totalprecip|totalprecipitation|precipamount",
    "snowfall_mm": "totalsnow",
    "mean_wind_ms": "windspd|windspeed",
    "max_gust_ms": "spdofmaxgust|speedmaxgust",
}
_BRACKETED = "(?:â?[cf]|mm|cm|in|kmh|ms|mph|x|y|lst|utc)?"  # Excel turns °C into Â°C.
_UNKNOWN_FLAGS = ("M", "C", "L", "N", "Y")  # Missing, or known only to lie on one side of 0.
_GUST_THRESHOLD_MS = 31 / 3.6


def fits(keys: Sequence[str]) -> bool:
    dated = {"datetime", "datetimelst", "datetimeutc", "localdate"} & set(keys)
    own = {"climateid", "climateidentifier", "tempflag", "meantempflag", "spdofmaxgustflag"} & set(keys)
    return bool(dated and own)


def read(sheet: Sheet) -> list[Record]:
    places = {
        name + flag: place
        for name, pattern in _HEADINGS.items()
        for flag, ending in (("", _BRACKETED), ("flag", "flag"))
        for place, key in enumerate(sheet.keys)
        if re.fullmatch(f"(?:{pattern}){ending}", key)
    }
    # Downloads before 2020 name the station above the table.
    title = {heading_key(cells[0]): cells[1] for cells in sheet.rows_above() if len(cells) > 1}
    units = with_overrides(sheet, _UNITS)
    records = []
    for station_id, rows in sheet.table((), places).dated("date").by_station("station"):
        columns = {quantity: _measure(rows, quantity, units) for quantity in MEASURES}
        columns["max_gust_ms"] = _with_quiet_days(rows, columns["max_gust_ms"], columns["max_temperature_c"])
        events = events_in_prose(rows.text("weather").replace("NA", ""))
        site = rows if "latitude" in rows else Table(sheet, pd.DataFrame([title]), {})
        records.append(
            Record(
                station_id or title.get("climateidentifier", ""),
                rows.last_text("name") or title.get("stationname", ""),
                *site.position(),
                days_of_rows(rows, columns | events),
                notes=(f"units: {units}", "days in the time zone of the download"),
                sampled_wind=rows.is_hourly,
            )
        )
    return records


def _measure(rows: Table, quantity: str, units: Units) -> Floats:
    stated = unit_named(rows.headings.get(quantity, "").partition("(")[2], quantity)
    chosen = getattr(rows.sheet.options, f"{kind_of(quantity)}_unit")
    values = read_measure(rows, quantity, quantity, chosen or stated or getattr(units, kind_of(quantity)))
    flags = rows.text(f"{quantity}flag")
    return np.where(flags.isin(_UNKNOWN_FLAGS), np.nan, np.where(flags == "T", 0.0, values))


def _with_quiet_days(rows: Table, gusts_ms: Floats, temperature_c: Floats) -> Floats:
    """Newer downloads leave the gust empty, with no flag, where older ones wrote `<31`.

    A month without any gust is taken to have had no anemometer.
    """
    months = rows.times.to_period("M")
    measured = months.isin(months[~np.isnan(gusts_ms)])
    blank = (rows.text("max_gust_ms") + rows.text("max_gust_msflag") == "").to_numpy()
    quiet = blank & measured & ~np.isnan(temperature_c)
    return np.where(quiet, _GUST_THRESHOLD_MS * BELOW_THRESHOLD["wind"], gusts_ms)
