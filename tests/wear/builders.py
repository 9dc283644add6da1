"""Registers and stations for the wear tests and the benchmark."""

from datetime import date

import numpy as np
import pandas as pd

from gridrisk.settings.wear import WearSettings
from gridrisk.wear import assess_wear
from gridrisk.weather.climate import read_climate
from gridrisk.weather.station import QUANTITIES, Station

TODAY = date(2026, 1, 1)
# A line that is far more sensitive to storms and load than the shipped one, which makes a harder test.
STEEP = {
    "line": {
        "term_values": [1, 4, 16, 64, 256],
        "parts": {
            part: {"normal_life_years": years}
            for part, years in {"conductor": 50, "fittings": 40, "insulation": 40, "tower": 80}.items()
        },
    }
}


def register(age=np.nan, **columns):
    """Lines of these ages on `TODAY`; any column is one value or a list."""
    blank = {"type": "line", "condition": "", "condition_date": pd.NaT, "loading_percent": np.nan}
    columns = {"installation_year": TODAY.year - np.asarray(age, dtype=float)} | blank | columns
    size = max(np.size(values) for values in columns.values())
    assets = pd.DataFrame({"id": [f"A{number:06}" for number in range(size)]} | columns)
    return assets.astype({"condition_date": "datetime64[ns]", "loading_percent": float})


def assess(assets, station=None, seed=0, as_of=TODAY, **settings):
    return assess_wear(assets, station, WearSettings(**settings), as_of, seed)


def typed_station(text):
    (climate,) = read_climate("weather/typed.toml", text.encode())
    return Station(climate.id, files=("weather/typed.toml",), climate=climate)


def observed_station(days, latitude=50.0):
    return Station(
        "S", latitude=latitude, files=("weather/s.csv",), days=days.reindex(columns=list(QUANTITIES))
    )


def invented_days(years=10, seed=0, gust_ms=9.0, mean_c=10.0):
    """A northern record with seasons, and wind that persists from day to day."""
    random = np.random.default_rng(seed)
    dates = pd.date_range("2015-01-01", periods=int(365.25 * years))
    count, summer = len(dates), -np.cos(2 * np.pi * (dates.day_of_year.to_numpy() - 15) / 365.25)
    temperature = mean_c + 12 * summer + random.normal(0, 4, count)
    rain = random.exponential(8, count) * (random.random(count) < 0.35)
    storminess = np.convolve(random.normal(size=count), [0.8, 0.5, 0.33], "same")
    columns = {
        "mean_temperature_c": temperature,
        "max_temperature_c": temperature + 4,
        "min_temperature_c": temperature - 4,
        "precipitation_mm": rain,
        "snowfall_mm": 10 * rain * (temperature < 0),
        "max_gust_ms": gust_ms * np.exp(0.35 * storminess - 0.1 * summer),
        "thunder": (random.random(count) < 0.06 * (1 + summer)),
        "hail": (random.random(count) < 0.01),
        "glaze": (np.abs(temperature) < 1) & (random.random(count) < 0.2),
    }
    return pd.DataFrame(columns, index=dates, dtype=float)
