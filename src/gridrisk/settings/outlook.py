"""The `[outlook]` section."""

from typing import Annotated

from pydantic import Field

from gridrisk.settings.section import Section

_Weight = Annotated[float, Field(ge=0, le=1000)]


class Curve(Section):
    """How the faults of overhead lines up to 69 kV follow the weather. `gridrisk calibrate` fits it."""

    calm: float = Field(default=0.73, gt=0, le=1000)
    """The faults of a day without weather, as a share of the level."""
    season_sine: float = Field(default=-0.13, ge=-5, le=5)
    """How those faults follow the sine of the time of year."""
    season_cosine: float = Field(default=-0.40, ge=-5, le=5)
    """How they follow its cosine."""
    wind: _Weight = 1.18
    """The faults added by a gust at the station's 98th percentile."""
    wind_exponent: float = Field(default=7.0, ge=1, le=15)
    """The power of the gust with which those grow."""
    next_day: _Weight = 0.13
    """The share of the faults of wind and wet snow that come again on the next day."""
    leaf: _Weight = 2.15
    """The factor on the wind's faults while trees are in leaf."""
    wet_ground: _Weight = 0.30
    """The share by which a wet week raises the wind's faults."""
    thunder: _Weight = 0.57
    """The faults added by a day with thunder."""
    rain: _Weight = 0.28
    """The faults added by 10 mm of precipitation."""
    wet_snow: _Weight = 2.98
    """The further faults if it falls on a day with a mean of −4 to 1.5 °C."""
    heat: _Weight = 0.33
    """The faults added by each °C above the 95th percentile of the daily highs."""
    calm_spread: _Weight = 0.45
    """The standard deviation of the calm part of a day's rate, over its mean."""
    storm_spread: _Weight = 1.10
    """The same for the weather's part."""


class OutlookSettings(Section):
    """The coming days, from the files under `forecast/`."""

    days: int = Field(default=7, ge=1, le=16)
    """How many days the outlook covers, from the run's day on."""
    forecast_days: int = Field(default=7, ge=1, le=60)
    """How many days a new forecast reaches. Files do not say when they were issued, so this dates them."""
    gust_error_percent: tuple[Annotated[float, Field(ge=0, le=200)], ...] = Field(
        default=(15, 18, 22, 26, 30, 34, 38, 42, 46, 50, 55, 60), min_length=1
    )
    """The error of a forecast gust on the day of issue, the next day, and so on. The last one holds on."""
    gust_factor: float = Field(default=1.0, ge=0.2, le=5)
    """The stations' gusts over the forecast's, where the two differ in level."""
    follow_log: bool = True
    """Whether an outage log with 100 failures in its last year sets the level, in place of the register."""
    bad_day_ratio: float = Field(default=3.0, gt=1)
    """A day with this many times the faults of an average day is bad, and causes an alert."""
    bad_day_customers: float | None = Field(default=None, gt=0)
    """So is a day on which this many customers are expected to be interrupted."""
    most_crew_hours: float = Field(default=24.0, gt=0)
    """A fault takes one crew for its repair time, up to this. Longer repairs are mostly waiting."""
    invented_files: tuple[str, ...] = ()
    """Files under `forecast/` that are exercises. Each is moved in time to begin on the run's day."""
    curve: Curve = Curve()
