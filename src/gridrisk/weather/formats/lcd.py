"""NOAA's Local Climatological Data. Versions 1 (US units) and 2 (metric) share their headings."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from gridrisk.base.arrays import Floats
from gridrisk.weather.files.days import from_reports, sum_by_day
from gridrisk.weather.files.events import METAR_CODES, find_events
from gridrisk.weather.files.table import Sheet, Table, numeric_id
from gridrisk.weather.files.units import METRIC, SYSTEMS, US, Units, report_guess, with_overrides
from gridrisk.weather.station import Record

NAME = "LCD"

_DAILY = {
    "mean_temperature_c": "dailyaveragedrybulbtemperature",
    "max_temperature_c": "dailymaximumdrybulbtemperature",
    "min_temperature_c": "dailyminimumdrybulbtemperature",
    "precipitation_mm": "dailyprecipitation",
    "snowfall_mm": "dailysnowfall",
    "mean_wind_ms": "dailyaveragewindspeed",
    "max_wind_ms": "dailysustainedwindspeed",
    "max_gust_ms": "dailypeakwindspeed",
}
_HOURLY = ("hourlydrybulbtemperature", "hourlywindspeed", "hourlywindgustspeed", "hourlyprecipitation")
_PRESSURES = ("hourlyaltimetersetting", "hourlystationpressure", "dailyaveragestationpressure")
_OTHERS = (
    "station",
    "date",
    "name",
    "latitude",
    "longitude",
    "reporttype",
    "hourlypresentweathertype",
    "dailyweather",
)
_WORDS = {"t": 0.0, "m": np.nan, "": np.nan}


def fits(keys: Sequence[str]) -> bool:
    return {"reporttype", "date"} <= set(keys) and any(key in keys for key in (*_HOURLY, *_DAILY.values()))


def read(sheet: Sheet) -> list[Record]:
    table = sheet.table((*_OTHERS, *_HOURLY, *_PRESSURES, *_DAILY.values())).dated("date")
    table = table.where(table.text("reporttype") != "SOM")
    units = with_overrides(sheet, _units(table))
    return [_record(station_id, rows, units) for station_id, rows in table.by_station("station")]


def _units(table: Table) -> Units:
    """Air pressure is about 30 in inches of mercury and about 1,000 in hectopascals, which settles it."""
    if table.sheet.options.units:
        return SYSTEMS[table.sheet.options.units]
    pressure = pd.Series(np.concatenate([_numbers(table, key) for key in _PRESSURES])).dropna()
    if len(pressure):
        return METRIC if pressure.median() > 100 else US
    second_version = table.last_text("station")[:1].isalpha()
    units = METRIC if second_version else US
    report_guess(table.sheet, units, f"the station id is of version {2 if second_version else 1}")
    return units


def _record(station_id: str, rows: Table, units: Units) -> Record:
    is_summary = rows.text("reporttype") == "SOD"
    reports, summaries = rows.where(~is_summary), rows.where(is_summary)
    temperature = units.convert("temperature", _numbers(reports, "hourlydrybulbtemperature"))
    routine = (reports.text("reporttype") == "FM-15").to_numpy()
    # Special reports cluster in bad weather and repeat the routine ones' precipitation.
    has_routine = reports.times.normalize().isin(reports.times[routine & ~np.isnan(temperature)].normalize())
    hourly, screened = from_reports(
        reports.times,
        np.where(routine | ~has_routine, temperature, np.nan),
        units.convert("wind", _numbers(reports, "hourlywindspeed")),
        units.convert("wind", _numbers(reports, "hourlywindgustspeed")),
        **find_events(reports.text("hourlypresentweathertype"), METAR_CODES),
    )
    amounts = units.convert("precipitation", _numbers(reports, "hourlyprecipitation"))
    hour = reports.times[routine].ceil("h") - pd.Timedelta(minutes=1)
    by_hour = pd.Series(amounts[routine], index=hour).groupby(level=0).max()
    hourly["precipitation_mm"] = sum_by_day(
        pd.DatetimeIndex(by_hour.index), np.asarray(by_hour, dtype=np.float64)
    )
    return Record(
        numeric_id(station_id, 11),
        rows.last_text("name"),
        *rows.position(),
        days=_join(hourly, _summaries(summaries, units)),
        notes=(
            f"units: {units}",
            "days in local standard time",
            "precipitation: daily summaries, else routine reports",
        ),
        screened=screened,
        sampled_wind=True,
    )


def _summaries(rows: Table, units: Units) -> pd.DataFrame:
    columns = {quantity: units.convert(quantity, _numbers(rows, key)) for quantity, key in _DAILY.items()}
    events = find_events(rows.text("dailyweather"), METAR_CODES)
    return pd.DataFrame(columns | events, index=rows.times.normalize()).groupby(level=0).max()


def _join(hourly: pd.DataFrame, summaries: pd.DataFrame) -> pd.DataFrame:
    """The summaries have the true extremes and totals; the reports have the better mean and events."""
    hourly, summaries = hourly.align(summaries)
    days = hourly.fillna(summaries).fillna({"reports": 24.0})
    for quantity in ("max_temperature_c", "min_temperature_c", "precipitation_mm", "mean_wind_ms"):
        days[quantity] = summaries[quantity].fillna(hourly[quantity])
    for quantity in ("max_wind_ms", "max_gust_ms"):
        days[quantity] = np.fmax(hourly[quantity], summaries[quantity])
    return days


def _numbers(rows: Table, key: str) -> Floats:
    """Values marked suspect (s) or variable (V) are kept and face the usual screening; * is missing."""
    return rows.convert(key, lambda cell: rows.number(cell.rstrip("sV*"), words=_WORDS))
