"""Which station's weather each asset gets."""

from collections.abc import Mapping
from difflib import get_close_matches
from pathlib import PurePosixPath

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from gridrisk.base.arrays import Floats
from gridrisk.problems import Problem, warning
from gridrisk.weather.station import Station

EQUIPMENT_COLUMNS = ("weather_station", "substation", "from_substation", "to_substation", "file", "row")
"""All that `assign_stations` reads of the equipment."""

_EARTH_RADIUS_KM = 6371.0
_FAR_KM = 150.0


def assign_stations(
    equipment: pd.DataFrame, substations: pd.DataFrame, stations: Mapping[str, Station]
) -> tuple["pd.Series[str]", list[Problem]]:
    """The id of each asset's station, or "", aligned with `equipment`; and problems, errors among them.

    An asset takes its own `weather_station`, else its substation's, else the station nearest to its
    substation (for a line, to the middle between its ends), else the only one. A station is named by its
    id, its name or its file.
    """
    own, problems = _named(equipment, stations)
    of_substation, more = _named(substations, stations)
    problems += more
    inherited = equipment["substation"].map(dict(zip(substations["id"], of_substation, strict=True)))
    chosen = np.where(own != "", own, np.where(inherited.isna(), "", inherited.to_numpy(dtype=object)))
    pending = chosen == ""
    if stations and pending.any():
        chosen[pending], more = _nearest(_positions(equipment, substations)[pending], stations)
        problems += more
    return pd.Series(chosen, index=equipment.index, dtype=object, name="weather_station"), problems


def _named(table: pd.DataFrame, stations: Mapping[str, Station]) -> tuple[NDArray[np.object_], list[Problem]]:
    """Resolve the column `weather_station`; each unknown name is reported once, at its first row."""
    typed = table["weather_station"]
    aliases = _aliases(stations)
    resolved, problems = {"": ""}, []
    for position in np.flatnonzero(~typed.duplicated() & (typed != "")):
        row = table.iloc[position]
        name = row["weather_station"]
        found = [name] if name in stations else sorted(aliases.get(_key(name), ()))
        resolved[name] = found[0] if len(found) == 1 else ""
        if len(found) != 1:
            message = _explain(name, found, stations)
            line = None if pd.isna(row.get("row")) else int(row["row"])
            place = (row.get("file", ""), line, "weather_station")
            problems.append(Problem("unknown-station", message, *place, "error" if stations else "warning"))
    return typed.map(resolved).to_numpy(dtype=object), problems


def _explain(name: str, found: list[str], stations: Mapping[str, Station]) -> str:
    if found:
        return f'"{name}" fits several weather stations ({", ".join(found[:5])}); give the id of one'
    if not stations:
        return f'"{name}" is not used, because the folder weather/ holds no station'
    known = get_close_matches(name, list(stations), n=3) or sorted(stations)[:5]
    return f'"{name}" is no station of the folder weather/; did you mean {" or ".join(known)}?'


def _aliases(stations: Mapping[str, Station]) -> dict[str, set[str]]:
    aliases: dict[str, set[str]] = {}
    for station in stations.values():
        paths = [PurePosixPath(file) for file in station.files]
        for alias in (
            station.name,
            *station.files,
            *(part for path in paths for part in (path.name, path.stem)),
        ):
            aliases.setdefault(_key(alias), set()).add(station.id)
    by_id: dict[str, set[str]] = {}
    for station_id in stations:
        by_id.setdefault(_key(station_id), set()).add(station_id)
    return aliases | by_id


def _key(name: str) -> str:
    """A spreadsheet drops the leading zeros of an id such as 03987."""
    return " ".join(name.casefold().split()).removeprefix("ghcnd:").removeprefix("wmo ").lstrip("0")


def _positions(equipment: pd.DataFrame, substations: pd.DataFrame) -> Floats:
    """Unit vectors from the centre of the Earth; NaN where no end has coordinates."""
    located = substations.dropna(subset=["latitude", "longitude"])
    points = _unit_vectors(located[["latitude", "longitude"]].to_numpy(dtype=float))
    points = np.vstack([points, np.zeros(3)])  # An unknown substation has the index -1.
    index = pd.Index(located["id"])

    def at(column: str) -> Floats:
        return np.asarray(points[index.get_indexer(pd.Index(equipment.get(column, equipment["substation"])))])

    middle = at("from_substation") + at("to_substation")
    middle = np.where(middle.any(axis=1, keepdims=True), middle, at("substation"))
    length = np.linalg.norm(middle, axis=1, keepdims=True)
    return np.asarray(middle / np.where(length > 0, length, np.nan))


def _nearest(positions: Floats, stations: Mapping[str, Station]) -> tuple[NDArray[np.object_], list[Problem]]:
    chosen = np.full(len(positions), next(iter(stations)) if len(stations) == 1 else "", dtype=object)
    sites = [s for _, s in sorted(stations.items()) if s.latitude is not None and s.longitude is not None]
    located = ~np.isnan(positions[:, 0])
    problems = []
    if sites and located.any():
        from scipy.spatial import KDTree  # Slow to import, and most reruns have the answer cached.

        tree = KDTree(_unit_vectors(np.array([(site.latitude, site.longitude) for site in sites])))
        chord, nearest = tree.query(positions[located])
        chosen[located] = np.array([site.id for site in sites], dtype=object)[nearest]
        distance_km = 2 * _EARTH_RADIUS_KM * np.arcsin(np.minimum(chord / 2, 1))
        if far := int((distance_km > _FAR_KM).sum()):
            message = f"{far:,} assets are up to {distance_km.max():,.0f} km from the nearest weather station"
            problems.append(warning("distant-station", message))
        if unplaced := sorted(set(stations) - {site.id for site in sites}):
            message = (
                f"no coordinates for {', '.join(unplaced[:5])}, so never taken as the nearest station; "
                "set latitude and longitude under [weather.files]"
            )
            problems.append(warning("station-without-position", message))
    if left := int((chosen == "").sum()):
        message = (
            f"{left:,} assets get none of the {len(stations)} stations and take the reference climate; "
            "fill in weather_station, or give coordinates to their substations and to the stations"
        )
        problems.append(warning("no-station", message))
    return chosen, problems


def _unit_vectors(degrees: Floats) -> Floats:
    north, east = np.radians(degrees).T
    return np.column_stack([np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)])
