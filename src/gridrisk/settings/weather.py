"""The `[weather]` section."""

from fnmatch import fnmatchcase
from typing import Literal

from pydantic import Field

from gridrisk.settings.mappings import Encoding
from gridrisk.settings.section import Section

UnitSystem = Literal["metric", "us", "tenths"]
TimePart = Literal["date", "year", "month", "day", "day_of_year", "hour", "minute"]
Measure = Literal[
    "mean_temperature",
    "max_temperature",
    "min_temperature",
    "precipitation",
    "snowfall",
    "mean_wind",
    "max_wind",
    "max_gust",
    "thunder",
    "hail",
    "glaze",
]


class WeatherFileSettings(Section):
    """What a weather file does not say about itself."""

    station: str = ""
    """The station's id, for a file that holds one station. Files with the same id are merged."""
    latitude: float | None = Field(default=None, ge=-90, le=90)
    """Degrees north, for a file that holds one station."""
    longitude: float | None = Field(default=None, ge=-180, le=180)
    """Degrees east, for a file that holds one station."""
    units: UnitSystem | None = None
    """For formats that do not state their units: `metric`, `us` or, for GHCN-Daily, `tenths`."""
    temperature_unit: Literal["C", "F", "K"] | None = None
    """The unit of temperatures, whatever the format or `units` implies."""
    wind_unit: Literal["m/s", "km/h", "mph", "knot"] | None = None
    """The unit of wind speeds, whatever the format or `units` implies."""
    precipitation_unit: Literal["mm", "cm", "m", "inch"] | None = None
    """The unit of precipitation, whatever the format or `units` implies."""
    snowfall_unit: Literal["mm", "cm", "m", "inch"] | None = None
    """The unit of snowfall, whatever the format or `units` implies."""
    day_first: bool | None = None
    """Whether 01/02/2024 is 1 February. Needed only if no date in the file settles it."""
    encoding: Encoding = ""
    """The encoding of a text file, such as "cp1250". Found from the content if empty."""
    columns: dict[Measure | Literal["station", "weather"] | TimePart, str] = Field(default_factory=dict)
    """The headings of a plain table, such as `{ date = "Day", max_gust = "Peak" }`."""
    missing: tuple[float | str, ...] = ()
    """Further values that mean "not observed"."""
    ignore: tuple[Measure, ...] = ()
    """Quantities of this file to treat as not observed, such as a volunteer's thunder reports."""
    max_wind_ms: float | None = Field(default=None, gt=0)
    """The wind limit for this file, such as a mountain station's."""


class WeatherSettings(Section):
    """How weather files are read."""

    max_wind_ms: float = Field(default=50.0, gt=0)
    """A day's wind is dropped if any speed exceeds this. Raise it for mountain and hurricane sites."""
    stale_after_years: float = Field(default=5.0, gt=0)
    """A record that ends longer ago than this draws a warning."""
    min_record_years: float = Field(default=5.0, ge=0)
    """A record with fewer years of observed days draws a warning."""
    drop_reporting_gaps: bool = True
    """Treat years in which thunder, hail or glaze evidently went unreported as not observed."""
    bad_weather_gust_ms: float = Field(default=20.0, gt=0)
    """A day with such a gust counts as bad weather, as does one with thunder or glaze."""
    bad_weather_snowfall_mm: float = Field(default=150.0, gt=0)
    """A day with this much fresh snow counts as bad weather."""
    files: dict[str, WeatherFileSettings] = Field(default_factory=dict)
    """Settings for single files, by name or by a pattern such as `"dallas-*.csv"`."""

    def for_file(self, name: str) -> WeatherFileSettings:
        """The settings of every matching entry of `files`; a later entry overrides an earlier one."""
        merged: dict[str, object] = {"max_wind_ms": self.max_wind_ms}
        for pattern, entry in self.files.items():
            if names_file(pattern, name):
                merged |= entry.model_dump(exclude_defaults=True)
        return WeatherFileSettings.model_validate(merged)


def names_file(pattern: str, name: str) -> bool:
    """Whether the pattern fits the file's path, or its path below any of its folders."""
    wanted = pattern.replace("\\", "/").casefold()
    parts = name.replace("\\", "/").casefold().split("/")
    tails = ("/".join(parts[start:]) for start in range(len(parts)))
    return any(tail == wanted or fnmatchcase(tail, wanted) for tail in tails)
