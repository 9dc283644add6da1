"""The fast path against slower and plainer ways to the same numbers."""

import math

import numpy as np
import pytest
from scipy import integrate, stats

from gridrisk.settings.wear import ClassSettings, WearSettings
from gridrisk.wear.sampling import WEATHER_SHAPE, sample_spells
from gridrisk.wear.site import station_site
from gridrisk.weather.classes import classify_days, reference_climate
from gridrisk.weather.climate import Spells
from tests.wear.builders import STEEP, assess, invented_days, observed_station, register, typed_station
from tests.wear.step_by_step import STORMY, STORMY_TOML, failure_times, monotone_rates, raw_rates

CASES = [
    ("raw", raw_rates, math.inf, 0.941, 60),
    ("monotone", monotone_rates, math.inf, 0.823, 103),
    ("monotone", monotone_rates, 4, 0.7, 83),
]


@pytest.mark.parametrize(("inference", "rates", "shape", "used", "loading"), CASES)
def test_agrees_with_the_step_by_step_procedure(inference, rates, shape, used, loading):
    times = np.array(failure_times(STORMY, used, loading, 2, 800, rates, shape))
    failed = times[times <= 2]
    expected = len(failed) / len(times)
    assert 0.15 < expected < 0.85

    line = register(condition=str(used), loading_percent=loading)
    found = assess(
        line, typed_station(STORMY_TOML), models=STEEP, inference=inference, shape=shape, horizon_years=2
    ).assets
    error = math.hypot(math.sqrt(expected * (1 - expected) / len(times)), found.wear_out_stderr[0])
    assert found.wear_out_probability[0] == pytest.approx(expected, abs=3 * error)
    assert found.mean_years_in_horizon[0] == pytest.approx(failed.mean(), abs=0.125)


def test_mean_life_agrees_with_the_step_by_step_procedure():
    times = failure_times(STORMY, 0.8, 103, 50, 600, shape=4)
    found = assess(
        register(condition="0.8", loading_percent=103), typed_station(STORMY_TOML), models=STEEP, shape=4
    ).assets
    assert found.mean_life_years[0] == pytest.approx(np.mean(times), abs=3 * stats.sem(times))


@pytest.mark.parametrize("shape", [1, 2.7, 3.5, 20])
def test_steady_wear_is_a_plain_weibull_life(shape):
    model = {"parts": {"blade": {"normal_life_years": 30}}}
    result = assess(register([0, 21], type="fuse"), models={"fuse": model}, shape=shape, histories=100)
    life = stats.weibull_min(shape, scale=30 / math.gamma(1 + 1 / shape))

    def hazard(age):
        used = 30 * min(age / 30, (age / 30) ** 0.25)
        return life.logsf(used) - life.logsf(used + 1)

    curve = result.curves.query("part == ''").filter(like="year").to_numpy()[1]
    np.testing.assert_allclose(
        curve, -np.expm1(life.logsf(21 + np.arange(1, 11)) - life.logsf(21)), rtol=1e-9
    )
    remaining = integrate.quad(life.sf, 21, np.inf)[0] / life.sf(21)
    np.testing.assert_allclose(result.assets.mean_life_years, [30, remaining], rtol=1e-4)
    typical = integrate.quad(hazard, 0, 37.5, points=[30])[0] / 37.5
    assert result.assets.wear_multiplier[1] == pytest.approx(hazard(21) / typical, rel=1e-3)


@pytest.mark.parametrize("shape", [4, 10])
def test_strata_give_the_figures_of_every_history(shape):
    ages, loadings = np.meshgrid([0, 1, 15, 45, 90], [20, 41, 60, 77.7, 93, 112.4, 300])
    lines = register(ages.ravel(), loading_percent=loadings.ravel())
    station = observed_station(invented_days(gust_ms=11))
    fast, full = (
        assess(lines, station, condense=condense, shape=shape, models=STEEP) for condense in (True, False)
    )
    gap = (fast.assets.wear_out_probability - full.assets.wear_out_probability).abs()
    assert (gap <= 2 * full.assets.wear_out_stderr + 1e-4 * full.assets.wear_out_probability).all()
    usual = (lines.installation_year < 2020) & (full.assets.wear_out_probability < 0.9)
    np.testing.assert_allclose(
        fast.assets.wear_multiplier[usual], full.assets.wear_multiplier[usual], rtol=0.01
    )
    np.testing.assert_allclose(fast.curves.year_10, full.curves.year_10, rtol=0.02)


@pytest.mark.parametrize("horizon", [1, 5])
def test_the_standard_error_is_the_spread_between_seeds(horizon):
    station = observed_station(invented_days(3))
    runs = [
        assess(register(0), station, seed, histories=150, horizon_years=horizon).assets for seed in range(30)
    ]
    spread = np.std([run.wear_out_probability[0] for run in runs], ddof=1)
    assert np.mean([run.wear_out_stderr[0] for run in runs]) == pytest.approx(spread, rel=0.35)


def test_without_scatter_certainty_still_has_a_bound_and_rates_are_left_alone():
    found = assess(register([1, 80]), shape=math.inf, histories=500).assets
    np.testing.assert_allclose(found.wear_out_probability, [0, 1])
    assert found.wear_out_stderr.tolist() == [1 / 500] * 2
    assert found.wear_multiplier.tolist() == [1, 1]
    np.testing.assert_allclose(found.mean_life_years, [71, 0])


@pytest.mark.parametrize("sampler", ["blocks", "spells"])
def test_both_samplers_keep_the_records_shares_of_days(sampler):
    days = invented_days()
    days.loc["2017", "max_gust_ms"] = np.nan
    station = observed_station(days.drop(columns="thunder"))
    site, _ = station_site(station, WearSettings(sampler=sampler), 0)
    terms = classify_days(station.days, 50, ClassSettings()).terms
    for axis, drawn in enumerate(np.unravel_index(site.weather.ravel(), WEATHER_SHAPE)):
        counts = np.bincount(terms[:, axis], minlength=6)[:5]
        observed = counts / counts.sum() if axis < 4 else reference_climate().thunder[0].day_shares
        exact = np.moveaxis(site.shares.reshape(WEATHER_SHAPE), axis, 0).reshape(5, -1).sum(axis=1)
        np.testing.assert_allclose(exact, observed, atol=0.002)
        np.testing.assert_allclose(np.bincount(drawn, minlength=5) / drawn.size, exact, atol=0.004)


def test_blocks_keep_ice_with_wind_and_spells_do_not():
    days = invented_days().assign(max_gust_ms=5.0, glaze=0.0, precipitation_mm=30.0)
    days.loc[days.index[::20], ["max_gust_ms", "glaze"]] = [25, 1]
    together = {}
    for sampler in ("blocks", "spells"):
        site, _ = station_site(observed_station(days), WearSettings(sampler=sampler, histories=200), 0)
        wind, ice, *_ = np.unravel_index(site.weather, WEATHER_SHAPE)
        together[sampler] = (wind[ice > 0] > 0).mean()
    assert together == pytest.approx({"blocks": 1, "spells": 0.05}, abs=0.02)


def test_spells_longer_than_a_season_keep_their_share_of_days():
    spells = Spells((0.5, 0.25, 0.25, 0, 0), (200.0, (2, 150), 3.0, 1.0, 1.0))
    weather = sample_spells(reference_climate().disturbances | {"wind": (spells,) * 4}, 2000, 0)
    wind = np.unravel_index(weather.ravel(), WEATHER_SHAPE)[0]
    np.testing.assert_allclose(np.bincount(wind) / wind.size, np.array([100, 19, 0.75]) / 119.75, rtol=0.07)
