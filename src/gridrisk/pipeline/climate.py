"""A study's weather stations, with the figures that later stages read of each."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any

import pandas as pd

from gridrisk import weather
from gridrisk.pipeline.digest import digest
from gridrisk.pipeline.executors import Step
from gridrisk.pipeline.runner import cached, cached_each
from gridrisk.problems import Problem
from gridrisk.settings.weather import WeatherSettings
from gridrisk.study import Study
from gridrisk.weather import assignment

_ByStation = Mapping[str, Any]


@dataclass(frozen=True)
class Climate:
    """The stations, and which of them each asset stands under."""

    weather: weather.Weather
    summaries: Mapping[str, Mapping[str, Any]]
    """By station, what `weather.summarise` says of it."""
    digests: Mapping[str, str]
    """By station, the digest of its record."""
    station_ids: "pd.Series[str]"
    """By row of the equipment; empty without a station."""
    problems: list[Problem]

    def by_asset(self, figure: str) -> "pd.Series[float]":
        """One figure of each asset's station."""
        figures = {name: summary[figure] for name, summary in self.summaries.items()}
        return self.station_ids.map(figures).astype(float)

    @property
    def thunder_days(self) -> "pd.Series[float]":
        """The days with thunder in a year, by row of the equipment."""
        return self.by_asset("thunder_days_per_year")


def climate_of(study: Study) -> Climate:
    """Read each weather file, merge the files into stations, and give each asset its station."""
    settings, as_of = study.settings.weather, study.as_of
    jobs = [(name, data, settings) for name, data in study.files.items() if name.startswith("weather/")]
    keys = [digest(job) for job in jobs]
    files = cached_each(_READ, jobs, keys)
    # An entry of [weather.files] may be meant for a forecast, and is then not unused.
    forecasts = [name for name in study.files if name.startswith("forecast/") and settings.files]
    files += [weather.WeatherFile(name) for name in forecasts]
    merged, summaries, digests = cached(
        _MERGE, files, settings, as_of, key=(keys, forecasts, settings, as_of)
    )
    tables = (study.equipment[list(assignment.EQUIPMENT_COLUMNS)], study.substations)
    station_ids, unknown = cached(_ASSIGN, *tables, merged.stations, key=(tables, digests))
    return Climate(merged, summaries, digests, station_ids, [*merged.warnings, *unknown])


def no_climate(study: Study, problems: Iterable[Problem]) -> Climate:
    """No station at all, because of these problems."""
    nothing = weather.combine([], study.settings.weather, study.as_of)
    return Climate(nothing, {}, {}, pd.Series("", index=study.equipment.index, dtype=object), list(problems))


def _merge_stations(
    files: Sequence[weather.WeatherFile], settings: WeatherSettings, as_of: date
) -> tuple[weather.Weather, _ByStation, _ByStation]:
    merged = weather.combine(files, settings, as_of)
    summaries = {name: weather.summarise(one, settings) for name, one in merged.stations.items()}
    return merged, summaries, {name: digest(one) for name, one in merged.stations.items()}


_READ = Step("read-weather", weather.read_file, costly=True)
_MERGE = Step("merge-stations", _merge_stations, costly=True)
_ASSIGN = Step("assign-stations", weather.assign_stations)
