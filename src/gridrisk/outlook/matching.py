"""Which forecast each weather station gets."""

from collections.abc import Mapping, Sequence
from pathlib import PurePosixPath

import numpy as np
import pandas as pd

from gridrisk.outlook.forecasts import DAY, Forecast
from gridrisk.outlook.norms import WET_DAYS, blank_days, daily_gusts_ms
from gridrisk.problems import Problem, warning
from gridrisk.settings.outlook import OutlookSettings
from gridrisk.weather import Station
from gridrisk.weather.station import QUANTITIES

_EARTH_RADIUS_KM, _FARTHEST_KM, _SAME_PLACE_KM = 6371.0, 150.0, 1.0


def match_forecasts(
    stations: Mapping[str, Station], forecasts: Sequence[Forecast]
) -> tuple[dict[str, pd.DataFrame], list[Problem]]:
    """By station, its forecast days; and a warning for each station or file that is left without a match.

    A station takes the forecasts that bear its name, else the nearest within 150 km, else those of the one
    place that all are for. Where several give a day, a whole day goes first, and then the newest.
    """
    named = {key: [one for one in forecasts if _is_named(one, station)] for key, station in stations.items()}
    # Once some forecast bears a station's name, one that bears none is not taken to be for everywhere.
    free = [] if any(named.values()) else forecasts
    found, used, problems = {}, set(), []
    for key, station in stations.items():
        if own := named[key] or _nearest(station, forecasts) or _only(station, free, len(stations) == 1):
            ordered = sorted(own, key=lambda one: (one.issued, one.file))
            days = pd.concat([one.days.assign(file=one.file, invented=one.invented) for one in ordered])
            days = days.sort_values("whole", kind="stable")
            found[key] = days[~days.index.duplicated("last")].sort_index()
            used |= {one.file for one in own}
        elif forecasts:
            subject = f"station {key}" if key else "the assets without a station"
            message = f"no forecast is for {subject}, so the outlook takes the season's usual weather there"
            problems.append(warning("partial-forecast", message, "forecast"))
    message = (
        f"is not used: it bears no station's name, and is not the nearest forecast within {_FARTHEST_KM:g} "
        "km of any; name the file after its station"
    )
    unused = sorted({one.file for one in forecasts} - used)
    return found, problems + [warning("unused-forecast", message, file) for file in unused]


def weather_ahead(
    station: Station, forecast: pd.DataFrame | None, dates: pd.DatetimeIndex, settings: OutlookSettings
) -> pd.DataFrame:
    """The outlook's days and the week before. That week is as observed, where the station has it."""
    span = pd.date_range(dates[0] - WET_DAYS * DAY, dates[-1])
    days = blank_days(span).assign(gust_error=0.0)
    if forecast is not None:
        errors = np.array(settings.gust_error_percent) / 100
        days = forecast[list(QUANTITIES)].assign(
            max_gust_ms=forecast["max_gust_ms"] * settings.gust_factor,
            gust_error=errors[np.minimum(forecast["lead_days"], len(errors) - 1)],
        )
    if station.days is not None:
        past = station.days[span[0] : dates[0] - DAY]
        days = past.assign(max_gust_ms=(gusts := daily_gusts_ms(past)), gust_error=0 * gusts).combine_first(
            days
        )
    return days.reindex(span)


def _is_named(forecast: Forecast, station: Station) -> bool:
    names = {station.id, station.name, *(PurePosixPath(file).stem for file in station.files)} - {""}
    own = {forecast.place.casefold(), PurePosixPath(forecast.file).stem.casefold()}
    return any(name.casefold() in own for name in names)


def _nearest(station: Station, forecasts: Sequence[Forecast]) -> list[Forecast]:
    distances = {one: km for one in forecasts if (km := _distance_km(station, one)) is not None}
    least = min([*distances.values(), _FARTHEST_KM])
    return [one for one, km in distances.items() if km <= least + _SAME_PLACE_KM]


def _only(station: Station, forecasts: Sequence[Forecast], is_only_station: bool) -> list[Forecast]:
    """Those of unknown distance, if all are for one place. A lone station takes all unplaced ones."""
    unknown = [one for one in forecasts if _distance_km(station, one) is None]
    places = {"" if is_only_station and one.latitude is None else one.place for one in unknown}
    return unknown if len(places) == 1 else []


def _distance_km(station: Station, forecast: Forecast) -> float | None:
    degrees = [station.latitude, station.longitude, forecast.latitude, forecast.longitude]
    if None in degrees:
        return None
    north, east, other_north, other_east = np.radians(np.array(degrees, float))
    cosine = np.sin(north) * np.sin(other_north) + np.cos(north) * np.cos(other_north) * np.cos(
        east - other_east
    )
    return float(_EARTH_RADIUS_KM * np.arccos(np.clip(cosine, -1, 1)))
