"""A study's weather stations, with the figures that later steps read of each."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any

from gridrisk import weather
from gridrisk.pipeline.digest import digest
from gridrisk.settings.weather import WeatherSettings
from gridrisk.weather.station import WeatherFile


@dataclass(frozen=True)
class Climates:
    """The stations, and by station id what `weather.summarise` says of it and the digest of its content."""

    weather: weather.Weather
    summaries: Mapping[str, Mapping[str, Any]]
    digests: Mapping[str, str]

    def by_station(self, figure: str) -> dict[str, Any]:
        """One figure of every station."""
        return {key: summary[figure] for key, summary in self.summaries.items()}


def merge_stations(files: Sequence[WeatherFile], settings: WeatherSettings, as_of: date) -> Climates:
    """Merge the weather files into stations, and sum up each."""
    merged = weather.combine(files, settings, as_of)
    summaries = {key: weather.summarise(one, settings) for key, one in merged.stations.items()}
    return Climates(merged, summaries, {key: digest(one) for key, one in merged.stations.items()})
