import numpy as np
import pytest

from gridrisk.problems import InputError
from gridrisk.settings.wear import WearSettings
from gridrisk.wear import check_wear
from tests.wear.builders import TODAY, assess, register


def check(assets, **settings):
    located = assets.assign(file="equipment.csv", row=np.arange(len(assets)) + 2)
    return check_wear(located, WearSettings(**settings), TODAY)


def test_wear_today_comes_from_age_and_grows_slowly_past_the_normal_life():
    np.testing.assert_allclose(assess(register([18, 72, 144, -3])).assets.life_used, [0.25, 1, 2**0.25, 0])


def test_a_condition_is_aged_from_its_date():
    assets = register(condition="0.3", condition_date=[None, "2018-01-01", "2030-01-01"])
    np.testing.assert_allclose(assess(assets).assets.life_used, [0.3, 0.3 + 8 / 72, 0.3])


@pytest.mark.parametrize(
    ("by_age", "condition", "used"),
    [
        *((0.7, "new", 0), (0.7, "0.3", 0.5), (0.7, "fair", 0.7), (0.7, "poor", 0.85), (0.9, "poor", 0.9)),
        *((0.1, "good", 0.1), (0.1, "0.35", 0.35), (0.1, "fair", 0.6)),
    ],
)
def test_a_condition_is_evidence_on_top_of_age(by_age, condition, used):
    found = assess(register(72 * by_age, condition=condition)).assets
    assert found.life_used[0] == pytest.approx(used)


def test_a_good_grade_does_not_overrule_bad_oil_tests():
    units = register(15, type="transformer", condition=["", "as new", "good"], apparent_age_years=66.0)
    found, old = assess(units).assets, assess(register(66, type="transformer")).assets
    np.testing.assert_allclose(found.wear_multiplier, old.wear_multiplier[0])


def test_conditions_are_shares_percentages_or_grades():
    assets = register(condition=["0.6", "60%", "60 %", "FAIR", "Very_Poor", "1.2", "1", "1.0", "Задовільний"])
    found = assess(assets, grades={"1": 0.1, "задовільний": 0.5}).assets
    np.testing.assert_allclose(found.life_used, [0.6, 0.6, 0.6, 0.6, 1, 1.2, 0.1, 0.1, 0.5])


def test_without_data_or_a_model_or_when_off_the_multiplier_is_one():
    assets = register([np.nan, 50], type=["line", "busbar"], loading_percent=120)
    for result in (assess(assets), assess(register([5, 50]), enabled=False)):
        assert result.assets.wear_multiplier.tolist() == [1, 1]
        assert result.assets.wear_out_probability.isna().all()
        assert result.curves.empty
    assert list(assess(assets[:0]).assets) == list(assess(register(5)).assets)


def test_every_unreadable_condition_is_named():
    assets = register(condition=["poor", "goood", "4", "-0.1", "nan"])
    problems = check(assets)
    assert [(problem.row, problem.severity) for problem in problems] == [
        (row, "error") for row in (3, 4, 5, 6)
    ]
    assert 'did you mean "good"?' in problems[0].message
    assert "[wear.grades]" in problems[1].message
    assert not check(assets, enabled=False)
    with pytest.raises(InputError, match="goood"):
        assess(assets)


def test_future_dates_draw_warnings():
    assets = register(
        [5, -2, 0, 1], condition="good", condition_date=["2027-01-01", None, "2026-01-01", "2019-05-05"]
    )
    assert [(problem.code, problem.row, problem.column) for problem in check(assets)] == [
        ("future-date", 3, "installation_year"),
        ("future-date", 2, "condition_date"),
        ("condition-before-installation", 5, "condition_date"),
    ]


@pytest.mark.parametrize(
    ("year", "count", "warned"),
    [(1972, 25, True), (1972, 15, False), (1950, 15, True), (1950, 10, False), (1900, 1, True)],
)
def test_placeholder_dates_draw_a_warning(year, count, warned):
    years = [*(1975 + np.arange(100) % 50), *[year] * count]
    problems = check(register(installation_year=years))
    assert [(problem.code, problem.row) for problem in problems] == [("placeholder-date", 102)] * warned


def test_a_misspelt_part_draws_a_warning():
    def problems(name):
        return check(register(30), models={"line": {"parts": {name: {"normal_life_years": 60}}}})

    (problem,) = problems("conducter")
    assert problem.code == "part-without-relations"
    assert "conductor" in problem.message
    assert not problems("conductor")
