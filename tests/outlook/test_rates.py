import numpy as np
import pandas as pd
import pytest

from gridrisk.outlook.curve import distribution_lines
from gridrisk.outlook.drivers import find_drivers
from gridrisk.outlook.norms import blank_days, find_norms
from gridrisk.outlook.ranges import count_range, sum_range
from gridrisk.outlook.rates import daily_rates, site_of
from gridrisk.settings import Settings
from gridrisk.weather import Station, read_weather
from gridrisk.weather.classes import reference_climate
from tests.outlook.builders import TODAY, as_csv, observed

SETTINGS = Settings()
ASSETS = pd.DataFrame(
    {
        "type": ["line", "line", "cable", "transformer"],
        "voltage_kv": [11, 110, 11, 110],
        "failure_rate_per_year": [2.0, 0.5, 0.3, 0.02],
        "lightning_rate_per_year": [0.4, 0.2, 0.0, 0.002],
        "weather_station": "hill",
    }
)


def norms_of(station):
    return find_norms(station, reference_climate(), SETTINGS.weather)


def station_of(table):
    return read_weather({"hill.csv": as_csv(table)}, SETTINGS.weather, TODAY).stations["hill"]


@pytest.fixture(scope="module")
def hill():
    return station_of(observed())


def factor(days, norms):
    return distribution_lines(find_drivers(days, norms, SETTINGS.weather), SETTINGS.outlook.curve)


def rates_on_own_days(station):
    sites = {"hill": site_of(norms_of(station), SETTINGS)}
    return daily_rates(sites, {"hill": station.days}, station.days.index, SETTINGS).of(ASSETS).mean


def test_the_curve_is_the_manuals_formula(hill):
    norms, days = norms_of(hill), hill.days.loc["2024-07-01":"2024-07-10"].copy()
    days.loc["2024-07-10", ["max_gust_ms", "precipitation_mm", "thunder", "max_temperature_c"]] = (
        45,
        20,
        1,
        35,
    )
    x1, angle = (
        days["max_gust_ms"].iloc[-2] / hill.days["max_gust_ms"].quantile(0.98),
        2 * np.pi * 192 / 365.25,
    )
    week_mm = hill.days["precipitation_mm"].rolling(7).sum().quantile(0.95)
    wet, heat = (
        days["precipitation_mm"].tail(7).sum() / week_mm,
        35 - hill.days["max_temperature_c"].quantile(0.95),
    )
    calm = 0.73 * np.exp(-0.13 * np.sin(angle) - 0.40 * np.cos(angle))
    storm = 1.18 * (1.7**7 + 0.13 * x1**7) * 2.15 * (1 + 0.3 * wet) + 0.57 + 0.28 * 2 + 0.33 * heat
    found = factor(days, norms)
    assert found.mean[-1] == pytest.approx(calm + storm)
    assert found.variance[-1] == pytest.approx((0.45 * calm) ** 2 + (1.1 * storm) ** 2)


def test_over_a_record_with_holes_the_daily_rates_average_to_the_yearly_ones():
    table = observed().drop(pd.date_range("2022-03-01", "2022-09-01"))
    table.iloc[::9, 0] = np.nan
    daily = rates_on_own_days(station_of(table))
    assert daily.mean(axis=1) == pytest.approx(ASSETS["failure_rate_per_year"], rel=1e-9)
    assert daily[0].max() > 20 * np.median(daily[0])
    assert np.ptp(daily[2]) == 0


@pytest.mark.parametrize("file", ["seattle/weather/seatac.csv", "national-grid/weather/worcester.csv"])
def test_so_they_do_at_real_stations(cases, file):
    (station,) = read_weather(
        {file: (cases / "records" / file).read_bytes()}, SETTINGS.weather, TODAY
    ).stations.values()
    assert rates_on_own_days(station).mean(axis=1) == pytest.approx(ASSETS["failure_rate_per_year"], rel=0.02)


def test_the_south_has_its_leaves_in_january(hill):
    def january_over_july(latitude):
        days = blank_days(pd.date_range("2025-01-15", "2025-07-15")).fillna(0.0).assign(max_gust_ms=25.0)
        mean = factor(days, norms_of(Station("hill", latitude=latitude, days=hill.days))).mean
        return mean[0] / mean[-1]

    assert january_over_july(50) < 0.6 < 2 < january_over_july(-40)


@pytest.mark.parametrize("typed", [False, True])
def test_a_less_sure_forecast_leans_towards_the_climate(hill, typed):
    norms, day = norms_of(Station("") if typed else hill), blank_days(pd.date_range(TODAY, periods=1))
    climate = factor(day, norms).mean[0]
    for gust_ms, side in ((32.0, 1), (5.0, -1)):
        means = [
            factor(day.assign(max_gust_ms=gust_ms, gust_error=e), norms).mean[0] for e in (0.1, 0.3, 0.6, 30)
        ]
        assert (side * np.diff(means) < 0).all()
        assert means[-1] == pytest.approx(climate, rel=0.01)


def test_forecasts_with_the_stated_error_keep_the_mean(hill):
    norms = norms_of(hill)
    noisy = hill.days["max_gust_ms"] * np.exp(np.random.default_rng(0).normal(0, 0.3, len(hill.days)))
    true, raw = (
        factor(hill.days.assign(max_gust_ms=g), norms).mean.mean() for g in (hill.days["max_gust_ms"], noisy)
    )
    allowed_for = factor(hill.days.assign(max_gust_ms=noisy, gust_error=0.3), norms).mean.mean()
    assert allowed_for == pytest.approx(true, rel=0.05)
    assert raw > 1.3 * true


@pytest.mark.parametrize("scale", [0.002, 0.05, 1, 40])
def test_ranges_agree_with_a_simulation(scale):
    rate, size, shape = scale * np.array([4, 1.5, 0.4, 0.001]), np.array([30.0, 410, 2900, 1e6]), 1.5
    rng = np.random.default_rng(0)
    counts = rng.poisson(rng.gamma(shape, 1 / shape, (200_000, 1)) * rate)
    low, high = np.quantile(counts @ size, [0.05, 0.95])
    found = sum_range(np.zeros(4, int), rate, size, np.array([shape]))[:, 0]
    assert found == pytest.approx([low, high], abs=0.04 * max(high, rate @ size))
    total = np.array([rate.sum()])
    simulated = np.quantile(counts.sum(axis=1), [0.05, 0.95])
    assert count_range(total, total**2 / shape)[:, 0] == pytest.approx(simulated, rel=0.03)
