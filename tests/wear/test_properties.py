from datetime import date

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gridrisk.wear import KEPT_COLUMNS, RENEWED_COLUMNS
from tests.wear.builders import STEEP, assess, invented_days, observed_station, register, typed_station

TYPES = ["line", "transformer", "breaker", "cable"]
RISING = ["wear_multiplier", "wear_out_probability", "life_used", *KEPT_COLUMNS]
STATION = observed_station(invented_days())


def fleet(count):
    random = np.random.default_rng(0)
    return register(
        random.uniform(0, 90, count),
        type=random.choice([*TYPES, "busbar"], count),
        loading_percent=random.uniform(0, 130, count),
        condition=random.choice(["", "", "poor", "0.3"], count),
    )


def never_less(milder, harsher):
    assert (harsher[RISING].to_numpy() >= milder[RISING].to_numpy() * (1 - 1e-12)).all()
    assert (harsher.mean_life_years.to_numpy() <= milder.mean_life_years.to_numpy() * (1 + 1e-9)).all()


@pytest.mark.parametrize("kind", TYPES)
def test_each_further_month_of_age_means_more_wear(kind):
    found = assess(register(np.arange(0, 130, 1 / 12), type=kind), STATION).assets
    never_less(found[:-1], found[1:])
    assert found.wear_multiplier.is_unique


@pytest.mark.parametrize("kind", TYPES)
@pytest.mark.parametrize("age", [0, 35])
def test_more_loading_never_means_less_wear(kind, age):
    found = assess(register(age, type=kind, loading_percent=np.arange(0, 260, 0.37)), STATION).assets
    never_less(found[:-1], found[1:])
    assert found.wear_multiplier.iloc[-1] > 2 * found.wear_multiplier.iloc[0]


@settings(max_examples=20)
@given(
    column=st.sampled_from(
        ["max_gust_ms", "precipitation_mm", "snowfall_mm", "max_temperature_c", "thunder"]
    ),
    rise=st.floats(1, 40),
    every=st.integers(1, 400),
)
def test_harsher_days_never_mean_less_wear(column, rise, every):
    harsher = STATION.days.copy()
    days = harsher.index[::every]
    harsher.loc[days, column] = 1 if column == "thunder" else harsher.loc[days, column] + rise
    assets = fleet(60).query("type != 'busbar'")
    never_less(*(assess(assets, one, histories=200).assets for one in (STATION, observed_station(harsher))))


@pytest.mark.parametrize("name", ["wind", "ice", "snow", "temperature", "thunder"])
def test_a_harsher_typed_climate_means_more_wear_and_is_named(name):
    mild, harsh = (
        assess(register([0, 30, 70]), typed_station(f"{name}.day_percent = {percent}"), histories=200).assets
        for percent in ([90, 8, 2, 0, 0], [70, 10, 10, 8, 2])
    )
    never_less(mild, harsh)
    assert set(harsh.driving_disturbance) == {name}


def test_an_overloaded_line_is_limited_by_its_conductor():
    found = assess(register(20, loading_percent=115), STATION, models=STEEP).assets
    assert (found.limiting_part[0], found.driving_disturbance[0]) == ("conductor", "load")


@pytest.mark.parametrize("options", [{}, {"shape": 2.7}, {"scatter": False, "horizon_years": 10}])
def test_other_assets_and_their_order_change_no_digit(options):
    assets = fleet(400)
    whole = assess(assets, STATION, histories=200, **options)
    for some in (assets.sample(frac=0.4, random_state=1), *(assets[row : row + 1] for row in range(8))):
        part = assess(some, STATION, histories=200, **options)
        expected = whole.assets.loc[some.index].reset_index(drop=True)
        pd.testing.assert_frame_equal(part.assets, expected, check_exact=True)
        curves = whole.curves[whole.curves.id.isin(some.id)].reset_index(drop=True)
        pd.testing.assert_frame_equal(part.curves, curves, check_exact=True)


def test_splitting_a_line_changes_no_total():
    lines = register(37, length_km=[10, 3, 7])
    whole, *pieces = assess(lines, STATION).assets.wear_multiplier * lines.length_km
    assert sum(pieces) == pytest.approx(whole, rel=1e-14)


@pytest.mark.parametrize("kind", TYPES)
def test_a_fleet_of_even_ages_in_the_reference_conditions_averages_one(kind):
    ages = (np.arange(500) + 0.5) / 500 * 60
    found = assess(register(ages, type=kind), horizon_years=3).assets
    assert found.wear_multiplier.mean() == pytest.approx(1, rel=1e-3)
    hazard = -np.log1p(-found.wear_out_probability)
    np.testing.assert_allclose(found.wear_multiplier, hazard / hazard.mean(), rtol=1e-3)


def test_curves_rise_and_the_whole_lies_between_its_worst_part_and_their_sum():
    result = assess(fleet(100), STATION, horizon_years=4)
    curves = result.curves.set_index(["part", "id"])
    whole, parts = curves.loc[""], curves.drop(index="", level="part").groupby("id")
    assert (np.diff(curves, axis=1) >= 0).all()
    assert (parts.max() <= whole).all(axis=None)
    assert (whole <= parts.sum() * (1 + 1e-12)).all(axis=None)
    assert whole.year_4.tolist() == result.assets.wear_out_probability.dropna().tolist()


def test_later_multipliers_are_those_of_later_runs():
    lines = register([38, 0, 50], loading_percent=75, condition=["", "", "0.9"], condition_date="2020-01-01")
    today, later = (assess(lines, STATION, as_of=date(year, 1, 1)).assets for year in (2026, 2034))
    np.testing.assert_allclose(today.multiplier_year_9, later.wear_multiplier)
    assert today.loc[0, list(RENEWED_COLUMNS)].tolist() == today.loc[1, list(KEPT_COLUMNS)].tolist()


@pytest.mark.parametrize("sampler", ["blocks", "spells"])
@pytest.mark.parametrize("latitude", [-35.0, None])
def test_a_southern_station_wears_as_its_northern_mirror(sampler, latitude):
    days = STATION.days[STATION.days.index.day <= 28]
    mirrored = days.set_axis(days.index + pd.DateOffset(months=6))
    north, south = (
        assess(register(30), station, sampler=sampler).assets
        for station in (observed_station(days), observed_station(mirrored, latitude))
    )
    assert south.life_used[0] == pytest.approx(north.life_used[0], rel=1e-12)
    assert south.wear_multiplier[0] == pytest.approx(north.wear_multiplier[0], rel=0.01)
