"""The shipped values against published records, and what inspections and oil tests may do to a rate."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from gridrisk.condition import assess_condition
from gridrisk.condition.health import GASES
from gridrisk.settings.wear import WearSettings
from gridrisk.study.defaults import shipped_types
from tests.wear.builders import TODAY, assess, invented_days, observed_station, register

TYPES = ["line", "transformer", "breaker", "cable"]
STATION = observed_station(invented_days(3, gust_ms=12, mean_c=22))


@pytest.mark.parametrize(("kind", "shape", "scale"), [("transformer", 3.47, 81.4), ("breaker", 3.73, 81.1)])
def test_wear_out_follows_the_fits_to_rtes_lifetimes(kind, shape, scale):
    ages, life = np.arange(20, 61), stats.weibull_min(shape, scale=scale)
    ratio = assess(register(ages, type=kind)).assets.wear_out_probability / (
        1 - life.sf(ages + 1) / life.sf(ages)
    )
    assert ratio.between(1 / 1.3, 1.3).all()
    assert assess(register(0, type=kind)).assets.mean_life_years[0] == pytest.approx(life.mean(), abs=0.5)


@pytest.mark.parametrize("kind", TYPES)
def test_normal_loading_costs_little_life_and_overloading_more(kind):
    found = assess(register(0, type=kind, loading_percent=[60, 90, 130])).assets
    relative = found.mean_life_years / found.mean_life_years[0]
    assert 0.89 < relative[1] < 1
    assert 0.5 < relative[2] < 0.8
    np.testing.assert_allclose(relative, 1 / found.loading_ageing_factor, rtol=1e-4)


def test_faults_of_lines_rise_with_age_as_slowly_as_on_pges_circuits():
    ages, share = np.arange(61), shipped_types()["line"]["wear_share"]
    rates = 1 - share + share * assess(register(ages)).assets.wear_multiplier
    assert 1 < np.exp(10 * stats.linregress(ages, np.log(rates)).slope) < 1.11


def test_the_multiplier_compares_the_chance_of_wearing_out_with_the_typical_one():
    found = assess(register([5, 36.35, 70], type="transformer"), horizon_years=3).assets
    ratio = np.log1p(-found.wear_out_probability) / np.log1p(-found.typical_wear_out_probability)
    np.testing.assert_allclose(found.wear_multiplier, ratio)
    assert found.wear_multiplier[1] == pytest.approx(1, abs=0.02)


def seeded_fleet(random, count, types):
    ages = np.where(random.random(count) < 0.15, np.nan, random.uniform(0, 110, count))
    return register(
        ages,
        type=random.choice(types, count),
        loading_percent=random.uniform(0, 160, count),
        condition_date=random.choice([None, "2025-03-01", "2004-07-01"], count),
        voltage_kv=random.choice([33, 220], count),
    )


@pytest.mark.parametrize(
    ("scale", "best_to_worst", "poor"),
    [
        ("", ["new", "as new", "excellent", "very good", "good", "fair", "poor", "very poor", "critical"], 3),
        ("share", ["0", "0.1", "0.3", "0.5", "0.7", "0.9", "1.2"], 2),
        ("hi", ["1", "2", "2.5", "3", "4", "5"], 2),
        ("percent_new", ["100", "85", "60", "40", "15", "0"], 2),
    ],
)
def test_a_worse_grade_never_lowers_wear_and_a_poor_one_never_beats_no_inspection(scale, best_to_worst, poor):
    fleet = seeded_fleet(np.random.default_rng(1), 200, TYPES)
    graded = pd.concat([fleet.assign(condition=grade) for grade in ["", *best_to_worst]], ignore_index=True)
    found = assess(graded, STATION, histories=100, condition_scale=scale).assets
    uninspected, *by_grade = found.wear_multiplier.to_numpy().reshape(-1, len(fleet))
    assert (np.diff(by_grade, axis=0) >= -1e-12).all()
    assert (by_grade[-poor:] >= uninspected).all()


@pytest.mark.parametrize("seed", range(3))
def test_more_gas_in_the_newest_sample_never_lowers_wear(seed):
    random, count = np.random.default_rng(seed), 500
    fleet = seeded_fleet(random, count, ["transformer"])
    fleet["condition"] = random.choice(["", "", "good", "0.2", "poor"], count)

    def samples(day):
        sizes = {**dict.fromkeys(GASES, 8), "water_ppm": 15, "acidity_mg_per_g": 0.1, "furan_ppm": 0.2}
        results = {name: size * random.lognormal(0, 1.5, count) for name, size in sizes.items()}
        table = pd.DataFrame(results).assign(breakdown_kv=random.uniform(20, 80, count))
        return table.mask(random.random(table.shape) < 0.2).assign(id=fleet.id, date=pd.Timestamp(day))

    def multipliers(*tests):
        found = assess_condition(fleet, pd.concat(tests), WearSettings(), TODAY).assets
        aged = fleet.assign(apparent_age_years=found.apparent_age_years)
        return assess(aged, STATION, histories=100).assets.wear_multiplier

    earlier, newest = samples("2024-01-01")[::2], samples("2025-01-01")
    gassier = newest.assign(**{gas: newest[gas] * random.choice([1, 1, 1.5, 20], count) for gas in GASES})
    rise = multipliers(earlier, gassier) - multipliers(earlier, newest)
    assert rise.min() >= -1e-12
    assert (rise > 0).mean() > 0.2
