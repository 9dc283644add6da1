"""The daily climate files (`produkt_klima_*`) of the Deutscher Wetterdienst, with old or current headings."""

from collections.abc import Sequence
from dataclasses import replace

from gridrisk.reading.rows import DelimitedText
from gridrisk.reading.text import decode_text
from gridrisk.weather.files.days import days_of_rows, first_known
from gridrisk.weather.files.table import Sheet, Table, heading_key, numeric_id
from gridrisk.weather.files.units import METRIC, with_overrides
from gridrisk.weather.station import Record

NAME = "DWD daily climate"

# SHK_TAG and SCHNEEHOEHE are the depth of snow. NSH_TAG, of the precipitation stations, is the fall.
_COLUMNS = {
    "mean_temperature_c": ("tmk", "lufttemperatur"),
    "max_temperature_c": ("txk", "lufttemperaturmaximum"),
    "min_temperature_c": ("tnk", "lufttemperaturminimum"),
    "precipitation_mm": ("rsk", "rs", "niederschlagshoehe"),
    "snowfall_mm": ("nshtag",),
    "mean_wind_ms": ("fm", "windgeschwindigkeit"),
    "max_gust_ms": ("fx", "windspitzemaximum"),
}
_MEASURED = tuple(key for keys in _COLUMNS.values() for key in keys)


def fits(keys: Sequence[str]) -> bool:
    return {"stationsid", "messdatum"} <= set(keys) and any(key in keys for key in _MEASURED)


def read(sheet: Sheet) -> list[Record]:
    table = sheet.table(("stationsid", "messdatum", *_MEASURED))
    table = table.where(table.text("stationsid").str.strip("\x1a") != "").dated("messdatum")
    units = with_overrides(sheet, replace(METRIC, snowfall="cm"))
    sites = _sites(sheet)
    records = []
    for station_id, rows in table.by_station("stationsid"):
        columns = {
            quantity: units.convert(quantity, first_known(*(rows.numbers(key, (-999,)) for key in keys)))
            for quantity, keys in _COLUMNS.items()
        }
        record = Record(
            numeric_id(station_id, 5), days=days_of_rows(rows, columns), notes=(f"units: {units}",)
        )
        if (site := sites.get(record.id)) is not None:
            latitude, longitude = site.position("geogrbreite", "geogrlaenge")
            record = replace(
                record, name=site.last_text("stationsname"), latitude=latitude, longitude=longitude
            )
        records.append(record)
    return records


def _sites(sheet: Sheet) -> dict[str, Table]:
    """Each station's history of names and places, from the metadata in the same archive."""
    for name, data in sheet.siblings.items():
        headings = data[:300].decode("latin-1").splitlines()[0].split(";") if data else []
        if "geogrbreite" in map(heading_key, headings):
            metadata = Sheet(name, DelimitedText(decode_text(data, name), ";"), sheet.options, 1, headings)
            table = metadata.table(("stationsid", "geogrbreite", "geogrlaenge", "stationsname"))
            return {numeric_id(station_id, 5): rows for station_id, rows in table.by_station("stationsid")}
    return {}
