"""Weather stations, from files as they are downloaded and from typed climate statistics."""

from gridrisk.weather.assignment import assign_stations
from gridrisk.weather.files.reading import read_file, read_weather
from gridrisk.weather.merging import combine
from gridrisk.weather.station import Station, Weather, WeatherFile
from gridrisk.weather.statistics import bad_weather_share, summarise, thunder_days_per_year

__all__ = [
    "Station",
    "Weather",
    "WeatherFile",
    "assign_stations",
    "bad_weather_share",
    "combine",
    "read_file",
    "read_weather",
    "summarise",
    "thunder_days_per_year",
]
