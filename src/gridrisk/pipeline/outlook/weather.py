"""A study's forecasts, and the daily rates that follow from them."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import pandas as pd

from gridrisk.outlook.forecasts import FOLDER, read_forecast
from gridrisk.outlook.matching import match_forecasts, weather_ahead
from gridrisk.outlook.norms import find_norms
from gridrisk.outlook.rates import DailyRates, Site, daily_rates, site_of
from gridrisk.pipeline.climate import Climate
from gridrisk.pipeline.executors import Step
from gridrisk.pipeline.runner import cached_each
from gridrisk.problems import Problem
from gridrisk.risk.operating.schedule import Period
from gridrisk.risk.rates import RatedEquipment
from gridrisk.settings import Settings
from gridrisk.study import Study
from gridrisk.weather import Station
from gridrisk.weather.classes import reference_climate


@dataclass(frozen=True, eq=False)
class Forecasts:
    """The forecast days of each station that has any, and what is wrong with the files."""

    by_station: Mapping[str, pd.DataFrame]
    dates: pd.DatetimeIndex
    """The days of the outlook that some station has."""
    warnings: list[Problem]

    @property
    def invented(self) -> bool:
        return any(days["invented"].any() for days in self.by_station.values())


def forecasts_of(study: Study, climate: Climate) -> Forecasts:
    """Read each file under `forecast/`, and give each station its own."""
    settings = study.settings
    jobs = [
        (name, data, settings.weather, settings.outlook, study.as_of)
        for name, data in study.files.items()
        if name.startswith(FOLDER)
    ]
    if not jobs:
        return Forecasts({}, pd.DatetimeIndex([]), [])
    files = cached_each(_READ, jobs)
    stations = {key: _located(station, study, climate) for key, station in stations_of(climate).items()}
    by_station, unmatched = match_forecasts(stations, [one for found, _ in files for one in found])
    wanted = pd.date_range(study.as_of, periods=settings.outlook.days)
    dates = wanted[wanted.isin([day for days in by_station.values() for day in days.index])]
    return Forecasts(by_station, dates, [*(problem for _, found in files for problem in found), *unmatched])


def stations_of(climate: Climate) -> dict[str, Station]:
    """The stations that assets stand under. Assets without one share a station of which nothing is known."""
    return {
        key: climate.weather.stations.get(key, Station("")) for key in sorted(climate.station_ids.unique())
    }


def sites_of(study: Study, climate: Climate) -> dict[str, Site]:
    """What is usual at each of those stations."""
    stations, settings = stations_of(climate), study.settings
    jobs = [(station, settings) for station in stations.values()]
    keys = [(climate.digests.get(key), settings.weather, settings.outlook.curve) for key in stations]
    return dict(zip(stations, cached_each(_SITE, jobs, keys), strict=True))


def rates_ahead(
    study: Study, climate: Climate, forecasts: Forecasts, level: float | None = None
) -> DailyRates:
    """The rates on the days of the forecasts, of which there must be some."""
    weather = {
        key: weather_ahead(station, forecasts.by_station.get(key), forecasts.dates, study.settings.outlook)
        for key, station in stations_of(climate).items()
    }
    return daily_rates(sites_of(study, climate), weather, forecasts.dates, study.settings, level)


@dataclass(frozen=True, eq=False)
class WindowForecast:
    """The forecast as the window of an outage uses it: at the level of the yearly rates."""

    rates: DailyRates | None
    invented: bool

    def within(
        self, equipment: RatedEquipment, window: Period
    ) -> tuple[list[tuple[float, RatedEquipment]], float]:
        """The share of the window that the forecast reaches, with its rates, if any; and the share left."""
        if self.rates is None or not (shares := self.rates.shares_of(window.start, window.end)).any():
            return [], 1.0
        reached = round(float(shares.sum()), 9)
        return [(reached, self.rates.applied(equipment, shares))], 1 - reached

    def notes(self, window: Period) -> list[str]:
        """That the forecast is used, if it is."""
        if self.rates is None or not self.rates.shares_of(window.start, window.end).any():
            return []
        forecast = "an invented forecast" if self.invented else "the forecast"
        return [
            f"Failure rates follow {forecast} up to {self.rates.dates[-1]:%Y-%m-%d}, and the season after."
        ]


def window_forecast(study: Study, climate: Climate) -> WindowForecast:
    """The study's forecast, for windows."""
    forecasts = forecasts_of(study, climate)
    rates = None if forecasts.dates.empty else rates_ahead(study, climate, forecasts)
    return WindowForecast(rates, forecasts.invented)


def _located(station: Station, study: Study, climate: Climate) -> Station:
    """A station without coordinates stands amid the substations of its assets."""
    if station.latitude is not None:
        return station
    own = study.substations["id"].isin(study.equipment["substation"][climate.station_ids == station.id])
    places = study.substations[["latitude", "longitude"]][own].dropna()
    if places.empty:
        return station
    return replace(station, latitude=places["latitude"].median(), longitude=places["longitude"].median())


def _find_site(station: Station, settings: Settings) -> Site:
    return site_of(find_norms(station, reference_climate(), settings.weather), settings)


_READ = Step("read-forecast", read_forecast)
_SITE = Step("find-weather-norms", _find_site, costly=True)
