"""GHCN-Daily with a column for each element: per-station files and Climate Data Online exports."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from gridrisk.base.arrays import Floats
from gridrisk.weather.files.days import days_of_rows
from gridrisk.weather.files.table import Sheet, Table
from gridrisk.weather.files.units import METRIC, SYSTEMS, TENTHS, US, Units, report_guess, with_overrides
from gridrisk.weather.formats import ghcn
from gridrisk.weather.station import Record

NAME = "GHCN-Daily CSV"

_IDENTITY = ("station", "date", "name", "stationname", "latitude", "longitude")


def fits(keys: Sequence[str]) -> bool:
    return "station" in keys and "date" in keys and any(key in keys for key in (*ghcn.MEASURED, "wt03"))


def read(sheet: Sheet) -> list[Record]:
    keys = sheet.keys
    # Old exports follow each element with columns that are all called "Measurement Flag", "Quality Flag"...
    old_flags = {
        f"{key}quality": place + 2
        for place, key in enumerate(keys)
        if "qualityflag" in keys[place + 2 : place + 3]
    }
    attributes = (f"{key}attributes" for key in ghcn.ELEMENTS)
    table = sheet.table((*_IDENTITY, *ghcn.ELEMENTS, *attributes), old_flags).dated("date")
    stations = [(station_id, rows, *_elements(rows)) for station_id, rows in table.by_station("station")]
    if not stations:
        return []
    every = {key: np.concatenate([found[key] for _, _, found, _ in stations]) for key in stations[0][2]}
    units = with_overrides(sheet, _units(table, every))
    records = []
    for station_id, rows, elements, flagged in stations:
        days = days_of_rows(rows, ghcn.to_quantities(elements, len(rows), units))
        record = ghcn.station_record(sheet, station_id.removeprefix("GHCND:"), days, elements, units, flagged)
        latitude, longitude = rows.position()
        records.append(
            replace(
                record, name=rows.last_text("name", "stationname"), latitude=latitude, longitude=longitude
            )
        )
    return records


def _elements(rows: Table) -> tuple[dict[str, Floats], int]:
    """The values that carry no quality flag, and the number that do."""
    elements, flagged = {}, 0
    for key in (key for key in ghcn.ELEMENTS if key in rows):
        values = rows.numbers(key, ghcn.MISSING, {"t": 0.0})
        failed = rows.convert(f"{key}attributes", lambda cell: bool(f"{cell},".split(",")[1].strip())) == 1
        if f"{key}quality" in rows:
            failed |= rows.text(f"{key}quality").to_numpy() != ""
        flagged += int((failed & ~np.isnan(values)).sum())
        elements[key] = np.where(failed, np.nan, values)
    return elements, flagged


def _units(table: Table, elements: dict[str, Floats]) -> Units:
    sheet = table.sheet
    if sheet.options.units:
        return SYSTEMS[sheet.options.units]
    if not any(key in elements for key in ghcn.MEASURED):
        return METRIC
    guess = _guess_units(table, elements)
    if guess is None:
        message = (
            "the units do not show; set units (us, metric or tenths) under [weather.files] or with --units"
        )
        raise sheet.refuse("unknown-units", message)
    if guess[0] != TENTHS or sheet.keys[:3] != [
        "station",
        "date",
        "latitude",
    ]:  # Those files are always in tenths.
        report_guess(sheet, *guess)
    return guess[0]


def _guess_units(table: Table, elements: dict[str, Floats]) -> tuple[Units, str] | None:
    """Values are asked before their spelling, which a spreadsheet changes."""

    def known(*keys: str) -> Floats:
        values = np.concatenate([elements.get(key, np.empty(0)) for key in keys])
        return np.asarray(values[~np.isnan(values)])

    def spelt(pattern: str, *keys: str) -> bool:
        return any(table.text(key).str.contains(pattern).any() for key in keys)

    temperature, rain = known("tmax", "tmin", "tavg"), known("prcp")
    wind = known("awnd", "wsf1", "wsf2", "wsf5", "wsfg", "wsfm")
    swing = elements["tmax"] - elements["tmin"] if "tmax" in elements and "tmin" in elements else np.empty(0)
    all_whole = _share_finer(np.concatenate([temperature, rain, wind]), 1) == 0
    if _share_finer(temperature, 1) > 0.1:
        return METRIC, "temperatures have decimals"
    if _share_finer(rain[rain > 0], 0.1) > 0.1:
        return US, "precipitation has two decimals"
    large = (abs(temperature) > 135).sum() > len(temperature) / 100 or (swing > 50).sum() > len(swing) / 4
    # In tenths, the days would swing by under 2 °C; in inches, no station has such rain.
    if not large and all_whole and (rain >= 10).any() and (swing < 20).sum() > max(0.9 * len(swing), 30):
        return METRIC, "the whole numbers are too close together for tenths"
    if large or (all_whole and ((rain >= 10).any() or len(wind) > 3)):
        return TENTHS, "the values are large whole numbers"
    if spelt(r"[.,]\d\d", "prcp", "awnd"):
        return US, "precipitation or wind is written with two decimals"
    if spelt(r"[.,]\d$", "tmax", "tmin", "tavg") and not (temperature > 57).any():
        return METRIC, "temperatures are written with a decimal"
    if _share_finer(rain, 1) > 0 and (rain > 0).sum() > 3:
        return METRIC, "precipitation has one decimal"
    if (
        spelt(r"\d", *(f"{key}attributes" for key in ghcn.MEASURED))
        and table.sheet.keys[1] == "date"
        and all_whole
    ):
        return TENTHS, "it has the layout of a per-station file"
    if len(table) > 365 and not (temperature > 50).any():  # Polar °F, or °C that lost its ".0".
        return None
    return (US, "temperatures are whole numbers") if len(temperature) else None


def _share_finer(values: Floats, step: float) -> float:
    """The share of values that are no multiple of `step`."""
    return float((abs(values / step - np.round(values / step)) > 1e-6).mean()) if len(values) else 0.0
