"""Meteostat's exports and its version 2 bulk files, daily or hourly. They name neither station nor units."""

from collections.abc import Sequence

import numpy as np

from gridrisk.base.arrays import Floats
from gridrisk.weather.files.days import days_of_rows, first_known
from gridrisk.weather.files.table import Sheet, Table
from gridrisk.weather.files.units import US, Units, report_guess, with_overrides
from gridrisk.weather.station import Record

NAME = "Meteostat"

_METRIC = Units("C", "km/h", "mm", "mm")
_TEMPERATURES = ("tavg", "temp", "tmin", "tmax")
_MEASURED = (*_TEMPERATURES, "prcp", "wspd", "wpgt")  # `snow` is the depth on the ground, not the fall.
_OTHERS = ("station", "date", "time", "year", "month", "day", "hour")


def fits(keys: Sequence[str]) -> bool:
    dated = "date" in keys or "time" in keys or {"year", "month", "day"} <= set(keys)
    return (
        dated
        and ("tavg" in keys or "temp" in keys)
        and any(key in keys for key in ("wspd", "wpgt", "tempsource"))
    )


def read(sheet: Sheet) -> list[Record]:
    table = sheet.table((*_OTHERS, *_MEASURED))
    table = table.dated("time" if "time" in table and "date" not in table else "date")
    stations = [
        (name, rows, {key: rows.numbers(key) for key in _MEASURED})
        for name, rows in table.by_station("station")
    ]
    if not stations:
        return []
    units = with_overrides(sheet, _units(sheet, [values for *_, values in stations]))
    return [_record(station_id, rows, values, units) for station_id, rows, values in stations]


def _units(sheet: Sheet, stations: list[dict[str, Floats]]) -> Units:
    if sheet.options.units:
        return US if sheet.options.units == "us" else _METRIC
    if "tempsource" in sheet.keys:  # Bulk files are always metric.
        return _METRIC
    temperature = np.concatenate([values[key] for values in stations for key in _TEMPERATURES])
    tenths = np.concatenate([values["prcp"][values["prcp"] > 0] for values in stations]) * 10
    if (temperature > 55).sum() > (~np.isnan(temperature)).sum() / 50:
        units, evidence = US, "temperatures exceed 55"
    elif (abs(tenths - np.round(tenths)) > 1e-3).sum() > len(tenths) / 2:
        units, evidence = US, "precipitation has more than one decimal"
    else:
        units, evidence = _METRIC, "the values suit Meteostat's default"
    report_guess(sheet, units, evidence)
    return units


def _record(station_id: str, rows: Table, values: dict[str, Floats], units: Units) -> Record:
    temperature = units.convert("temperature", first_known(values["tavg"], values["temp"]))
    wind, gust = units.convert("wind", values["wspd"]), units.convert("wind", values["wpgt"])
    precipitation = units.convert("precipitation", values["prcp"])
    notes = (f"units: {units}", "Meteostat may fill gaps with model values")
    columns = {
        "mean_temperature_c": temperature,
        "max_temperature_c": units.convert("temperature", values["tmax"]),
        "min_temperature_c": units.convert("temperature", values["tmin"]),
        "precipitation_mm": precipitation,
        "mean_wind_ms": wind,
        "max_gust_ms": gust,
    }
    return Record(station_id, days=days_of_rows(rows, columns), notes=notes, sampled_wind=rows.is_hourly)
