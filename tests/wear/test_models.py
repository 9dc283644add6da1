"""Models as users write them in study.toml."""

import re
import tomllib
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from gridrisk.problems import InputError
from gridrisk.reading.text import validate
from gridrisk.settings import Settings
from gridrisk.wear import assess_wear, check_wear
from tests.wear.builders import STEEP, TODAY, assess, invented_days, observed_station, register, typed_station

CONDUCTOR = "[wear.models.line.parts.conductor]\n"


def settings_of(text):
    return validate(Settings, tomllib.loads(text), "study.toml").wear


def wear(text, assets):
    return assess_wear(assets, None, settings_of(f"[wear]\nhistories = 200\n{text}"), TODAY, 0)


def test_one_figure_of_a_shipped_part_can_change():
    shipped, changed = (wear(text, register(10)) for text in ("", CONDUCTOR + "normal_life_years = 20"))
    assert changed.assets.limiting_part[0] == "conductor"
    assert changed.assets.life_used[0] == pytest.approx(0.5)
    pd.testing.assert_frame_equal(changed.curves[2:], shipped.curves[2:])


def test_a_model_can_be_replaced_or_removed():
    text = """
        [wear.models.line]
        replace = true
        parts.pole = { normal_life_years = 55, strengths = { wind = 1 } }
        [wear.models.cable]
        replace = true
    """
    result = wear(text, register(11, type=["line", "cable"]))
    assert result.curves.part.tolist() == ["", "pole"]
    assert result.assets.life_used[0] == pytest.approx(0.2)
    assert result.assets.driving_disturbance[0] == "wind"
    assert result.assets.wear_multiplier[1] == 1


def test_four_ways_to_give_the_same_relation_agree():
    column = np.array([[0.5 ** abs(row - term) for row in range(5)] for term in range(5)])
    compared = [(weights[:, None] / weights).tolist() for weights in column]
    forms = [
        "strengths = { load = 1, wind = 0.25 }",
        'compared = ["wind", "load"]\ncomparisons = [[1, "1/4"], [4, 1]]',
        f"relations.load = {column.T.tolist()}",
        f"term_comparisons.load = {compared}",
    ]
    found = [wear(CONDUCTOR + form, register(30, loading_percent=95)).curves.year_5[1] for form in forms]
    assert found[0] == pytest.approx(found[1])
    assert found[2] == pytest.approx(found[3])
    assert found[0] != pytest.approx(found[2], rel=0.01)


def test_a_typed_relation_has_rows_for_wear_and_columns_for_the_disturbance():
    rows = [[1, 1, 0, 0, 0], [0, 0, 0, 0, 0], [0, 0, 1, 1, 1], [0, 0, 0, 0, 0], [0, 0, 0, 0, 0]]
    text = f"[wear.models.other.parts.core]\nnormal_life_years = 100\nrelations.load = {rows}"
    found = wear(text, register(1, type="other", loading_percent=[60, 140])).assets
    np.testing.assert_allclose(found.life_used, [0.01, 0.013])


def test_contradictory_comparisons_draw_a_warning():
    text = 'compared = ["wind", "ice", "load"]\ncomparisons = [[1, 5, 0.2], [0.2, 1, 5], [5, 0.2, 1]]'
    (problem,) = check_wear(register(1), settings_of(CONDUCTOR + text), TODAY)
    assert (problem.code, problem.severity) == ("inconsistent-comparisons", "warning")
    assert problem.column == "wear.models.line.parts.conductor.comparisons"


def test_a_fitted_life_is_the_life_of_the_whole_asset():
    text = "lives.transformer = { mean_years = 70, shape = 2.5 }"
    assets = register(0, type=["transformer", "line"])
    fitted = wear(text, assets)
    assert fitted.assets.mean_life_years[0] == pytest.approx(70, rel=1e-4)
    assert fitted.curves.year_10[0] == pytest.approx(1 - np.exp(-((10 / 70 * 0.887264) ** 2.5)), rel=0.005)
    assert fitted.assets.mean_life_years[1] == wear("", assets).assets.mean_life_years[1]


def test_a_line_built_for_more_wind_wears_less():
    station = observed_station(invented_days(gust_ms=13))
    usual, strong = (
        assess(register(30), station, histories=200, classes=classes, models=STEEP).assets.life_used[0]
        for classes in ({}, {"gust_ms": [18, 25, 36, 48]})
    )
    assert strong < 0.7 * usual


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("[wear.models.line.parts.conducter]\nstrengths.wind = 1", "needs normal_life_years"),
        ("[wear.models.lines]", "lines"),
        ("[wear.lives.fuse]\nmean_years = 30", "no wear model"),
        ("[wear.lives.line]\nshape = 0.7", "shape"),
        ("[wear]\nshape = nan", "shape"),
        ("[wear]\nhistories = 1000000", "histories"),
        ("[wear.classes]\ngust_ms = [12, 24, 17, 32]", "above the one before"),
        ("[wear.models.line]\nterm_values = [1, 4, 3, 64, 256]", "above the one before"),
        (CONDUCTOR + "strengths.rain = 1", "rain"),
        (CONDUCTOR + "strengths.wind = 2", "wind"),
        (CONDUCTOR + "relations.wind = [[1, 0], [0, 1]]", "relations"),
        (CONDUCTOR + 'compared = ["wind", "ice"]\ncomparisons = [[1, 3], [3, 1]]', "row 1, column 2"),
        (CONDUCTOR + 'compared = ["wind", "ice"]\ncomparisons = [[1, 3], ["1/0", 1]]', "fraction"),
        (CONDUCTOR + 'compared = ["wind"]\ncomparisons = [[1, 2], [0.5, 1]]', "each row"),
        (CONDUCTOR + 'strengths.wind = 1\ncompared = ["wind"]\ncomparisons = [[1]]', "more than once"),
    ],
)
def test_a_faulty_model_is_refused(text, words):
    with pytest.raises(InputError, match=words):
        settings_of(text)


def test_what_a_station_lacks_is_the_reference_climate_and_not_zero():
    calm = invented_days().assign(thunder=0.0)
    zero, unknown = (
        assess(register(30), observed_station(days)) for days in (calm, calm.assign(thunder=np.nan))
    )
    assert unknown.assets.life_used[0] > zero.assets.life_used[0]
    assert not zero.warnings
    assert [str(problem) for problem in unknown.warnings] == [
        "weather/s.csv: station S has too little data on thunder; the reference climate stands in"
    ]


@pytest.mark.parametrize("sampler", ["blocks", "spells"])
@pytest.mark.parametrize("length", [0, 5])
def test_a_record_of_a_few_days_gives_the_reference_climate(sampler, length):
    found = assess(register(30), observed_station(invented_days(gust_ms=25)[:length]), sampler=sampler)
    assert found.assets.life_used[0] == pytest.approx(30 / 72)
    assert [problem.code for problem in found.warnings] == ["weather-unobserved"]


def test_typed_statistics_replace_the_observed_ones():
    typed = typed_station("wind.day_percent = [100, 0, 0, 0, 0]").climate
    days = invented_days(gust_ms=20).assign(thunder=0.0)
    both = assess(register(30), replace(observed_station(days), climate=typed))
    calm = assess(register(30), observed_station(days.assign(max_gust_ms=3.0)))
    pd.testing.assert_frame_equal(both.assets, calm.assets)
    assert not both.warnings


def test_the_manuals_examples_work():
    manual = (Path(__file__).parents[2] / "docs" / "wear.md").read_text(encoding="utf-8")
    climate, models = re.findall(r"```toml\n(.*?)```", manual, re.DOTALL)
    assets = register(30, type=["line", "disconnector", "cable", "transformer"])
    result = assess_wear(assets, typed_station(climate), settings_of(models), TODAY, 0)
    assert result.assets.limiting_part.tolist()[1:3] == ["contacts", "insulation"]
    assert not check_wear(assets, settings_of(models), TODAY)
