import numpy as np
import pandas as pd
import pytest

from gridrisk.settings.wear import ClassSettings
from gridrisk.weather.classes import UNKNOWN, classify_days, climate_of, reference_climate
from gridrisk.weather.climate import WEATHER_DISTURBANCES
from gridrisk.weather.station import Station

YEAR = pd.date_range("2021-01-01", "2021-12-31")


@pytest.mark.parametrize(
    ("day", "disturbance", "term"),
    [
        ({"max_gust_ms": 11.9}, "wind", 0),
        ({"max_gust_ms": 12, "max_wind_ms": 11.9}, "wind", 1),
        ({"max_gust_ms": 32}, "wind", 4),
        ({"max_wind_ms": 20, "mean_wind_ms": 2}, "wind", 3),
        ({"mean_wind_ms": 8}, "wind", 2),
        ({"glaze": 1, "precipitation_mm": 25}, "ice", 2),
        ({"glaze": 0}, "ice", 0),
        ({"precipitation_mm": 25}, "ice", UNKNOWN),
        ({"snowfall_mm": 150}, "snow", 3),
        ({"precipitation_mm": 6, "mean_temperature_c": -2}, "snow", 2),
        ({"precipitation_mm": 6, "mean_temperature_c": 5}, "snow", 0),
        ({"precipitation_mm": 6}, "snow", UNKNOWN),
        ({"max_temperature_c": 30 - 1e-12}, "temperature", 2),
        ({"max_temperature_c": -10, "min_temperature_c": -25}, "temperature", 3),
        ({"mean_temperature_c": 22}, "temperature", 1),
        ({"thunder": 0, "max_gust_ms": 40}, "thunder", 0),
        ({"thunder": 1}, "thunder", 1),
        ({"thunder": 1, "hail": 1}, "thunder", 2),
        ({"thunder": 1, "max_gust_ms": 24}, "thunder", 3),
        ({"max_gust_ms": 24}, "thunder", UNKNOWN),
    ],
)
def test_a_days_term(day, disturbance, term):
    other = {"snowfall_mm": 0} if disturbance == "ice" else {"glaze": 0}
    classed = classify_days(pd.DataFrame(day | other, index=YEAR, dtype=float), 50, ClassSettings())
    assert set(classed.terms[:, WEATHER_DISTURBANCES.index(disturbance)]) == {term}


def test_days_without_a_reported_gust_are_not_taken_for_gusty_ones():
    days = pd.DataFrame({"max_wind_ms": 4.0, "max_gust_ms": np.nan}, index=YEAR)
    days.loc[YEAR[::4], "max_gust_ms"] = 18
    spring = climate_of(Station("S", days=days)).wind[1]
    np.testing.assert_allclose(spring.day_shares, [0.75, 0, 0.25, 0, 0])
    assert classify_days(days, 50, ClassSettings()).estimated == ("wind",)


def test_spells_are_counted_as_runs_of_days():
    days = pd.DataFrame({"max_gust_ms": 5.0}, index=YEAR)
    days.loc["2021-06-11":"2021-06-13"] = 13
    days.loc["2021-07-01"] = 13
    climate = climate_of(Station("S", latitude=50, days=days.drop(pd.Timestamp("2021-08-01"))))
    summer = climate.wind[2]
    assert summer.length_days[:2] == ((10, 17, 30, 30), (1, 3))
    np.testing.assert_allclose(summer.probabilities, [4 / 6, 2 / 6, 0, 0, 0])
    assert list(climate.disturbances) == ["wind"]


@pytest.mark.parametrize(
    ("latitude", "july_c", "season"), [(50, 20, 2), (-35, 20, 0), (None, 20, 2), (None, 0, 0)]
)
def test_july_is_winter_in_the_south(latitude, july_c, season):
    july = YEAR.month == 7
    days = pd.DataFrame({"thunder": 1.0 * july, "mean_temperature_c": np.where(july, july_c, 10)}, index=YEAR)
    climate = climate_of(Station("S", latitude=latitude, days=days))
    assert [spells.day_shares[0] < 1 for spells in climate.thunder] == [index == season for index in range(4)]
    assert climate.thunder_days_per_year == pytest.approx(31, rel=0.01)


def test_a_season_with_too_few_days_takes_the_reference_climate():
    days = pd.DataFrame({"max_gust_ms": 20.0}, index=YEAR[:160])
    winter, spring, summer, autumn = climate_of(Station("S", latitude=50, days=days)).wind
    assert winter.day_shares[2] == spring.day_shares[2] == 1
    assert summer == autumn == reference_climate().wind[0]
    assert classify_days(days, 50, ClassSettings()).unobserved()["wind"] == ["summer", "autumn"]
