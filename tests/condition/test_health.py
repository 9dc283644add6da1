"""Health scores and diagnoses, against the method's worked examples and real samples."""

from datetime import date

import numpy as np
import pandas as pd
import pytest
from scipy.stats import spearmanr

from gridrisk.condition import assess_condition, duval_zone
from gridrisk.condition.duval import ZONES
from gridrisk.pipeline import effective_rates
from gridrisk.study import parse_study
from tests.condition.units import GASES, condition_of, study_of

ARCING = "2820,500,60,700,2190"


@pytest.mark.parametrize(
    ("age", "tests", "score", "apparent_age"),
    [
        (40, "id,date,h2_ppm", 2.473, np.nan),
        (40, "id,water_ppm,acidity_mg_per_g,breakdown_kv\nT,10,0.05,60", 2.226, 37.4),
        (15, f"id,{GASES}\nT,{ARCING}", 7, 66.0),
        (
            40,
            f"id,date,{GASES},water_ppm,acidity_mg_per_g,breakdown_kv\n"
            "T,2025-06-01,50,25,12,15,0,35,0.2,45\nT,2024-06-01,30,15,12,8,0,,,",
            3.133,
            45.9,
        ),
        (30, "id,furan_ppm\nT,3", 4.918, 57.2),
        (75, f"id,{GASES}\nT,{ARCING}", 7, 81.0),
        (5, f"id,{GASES}\nT,5,1,1,1,0", 1, 5),
        (0, "id,water_ppm\nT,5", 0.5, 0),
        ("", f"id,{GASES}\nT,5,1,1,1,0", 2.138, 36.35),
    ],
)
def test_worked_examples(age, tests, score, apparent_age):
    unit = condition_of(study_of(tests, age=age)).assets.iloc[0]
    assert unit.health_score == pytest.approx(score, abs=1e-3)
    assert unit.apparent_age_years == pytest.approx(apparent_age, abs=0.05, nan_ok=True)


def test_oil_is_judged_more_strictly_from_132_kv():
    tests = "id,water_ppm,acidity_mg_per_g,breakdown_kv\nT,35,0.2,45"
    scores = [condition_of(study_of(tests, voltage_kv=kv)).assets.health_score[0] for kv in (66, 132)]
    assert scores == pytest.approx([1.1 * 2.473, 5.5], abs=1e-3)


def test_a_later_sample_without_a_gas_does_not_clear_it():
    tests = f"id,date,{GASES},water_ppm\nT,2024-01-01,{ARCING},\nT,2025-01-01,2900,,,,,\nT,2025-06-01,,,,,,5"
    unit = condition_of(study_of(tests)).assets.iloc[0]
    assert (unit.health_score, unit.gas_diagnosis, unit.health_band) == (7, "D1", "HI4")


@pytest.mark.parametrize(("grade", "band"), [("HI1", 1), ("HI3", 3), ("HI4", 4), ("HI5", 5), ("critical", 5)])
def test_an_inspection_shows_in_the_health_band(grade, band):
    assert condition_of(study_of(age=10, condition=grade)).assets.health_band[0] == f"HI{band}"


@pytest.mark.parametrize(
    ("earlier", "newest", "diagnosis", "active"),
    [
        (None, "15,8,5,3,0", "", False),
        (None, "50,25,12,15,0", "T2", False),
        (None, ARCING, "D1", True),
        ("5,2,2,1,0", "30,18,5,2,0", "T1", False),
        ("5,2,2,1,0", "10,3,2,2,4", "D1", True),
        (ARCING, ARCING, "D1", False),
        (ARCING, "15,8,5,3,0", "", False),
        (None, "2820,,,,2190", "", True),
    ],
)
def test_only_raised_or_rising_gas_is_diagnosed(earlier, newest, diagnosis, active):
    tests = f"id,date,{GASES}\nT,2025-01-01,{newest}\n" + (f"T,2024-01-01,{earlier}" if earlier else "")
    unit = condition_of(study_of(tests)).assets.iloc[0]
    assert (unit.gas_diagnosis, unit.active_fault) == (diagnosis, active)


def test_an_earlier_day_knows_nothing_of_later_samples():
    study = study_of(f"id,date,{GASES}\nT,2020-01-01,5,1,1,1,0\nT,2025-01-01,{ARCING}")
    then = assess_condition(study.equipment, study.oil_tests, study.settings.wear, date(2024, 1, 1))
    assert (then.assets.gas_diagnosis[0], then.assets.apparent_age_years[0]) == ("", 38)


def test_one_gas_limit_can_change():
    study = study_of(f"id,{GASES}\nT,50,5,5,5,0", settings="[wear.oil]\nraised_ppm = { h2 = 60 }")
    assert condition_of(study).assets.gas_diagnosis[0] == ""
    assert study.settings.wear.oil.raised_ppm["c2h2"] == 1


def test_the_drawn_zones_are_those_of_the_rules():
    shares = np.random.default_rng(0).dirichlet([0.5, 0.5, 0.5], 5000) * 100
    _, x, y = shares.T
    zones = duval_zone(*shares.T)
    for name, zone in ZONES.items():
        inside = np.zeros(len(x), bool)
        for (x0, y0), (x1, y1) in zip(zone.corners, np.roll(zone.corners, 1, axis=0), strict=True):
            if y0 != y1:
                inside ^= ((y0 > y) != (y1 > y)) & (x < x0 + (y - y0) * (x1 - x0) / (y1 - y0))
        assert inside.any()
        assert (inside == (zones == name)).all()


def test_the_triangle_on_samples_whose_fault_was_found(cases):
    samples = pd.read_csv(cases / "oil" / "diagnosed-gases.csv").rename_axis("id")
    register = samples[[]].assign(type="transformer", load_at_risk_mw=1)
    files = {"equipment.csv": register.to_csv().encode(), "oil_tests.csv": samples.to_csv().encode()}
    assets = condition_of(parse_study(files, date(2026, 1, 1))).assets
    in_a_study = assets.set_index(assets.id.astype(int)).gas_diagnosis.sort_index()
    triangle = pd.Series(duval_zone(samples.CH4, samples.C2H4, samples.C2H2))
    for zones, expected in ((triangle, (0.628, 0.873)), (in_a_study, (0.623, 0.866))):
        family = (zones.str[:1] == samples.fault.str[0]) & (zones != "DT")
        assert ((zones == samples.fault).mean(), family.mean()) == pytest.approx(expected, abs=1e-3)


def test_a_published_file_without_ids_ranks_by_mapping_alone(cases):
    mapping = """
        [[tables.equipment]]
        file = "oil.csv"
        columns = { id = { row_number = true }, type = { value = "transformer" }, load_at_risk_mw = 10 }
        [[tables.oil_tests]]
        file = "oil.csv"
        columns = { id = { row_number = true } }
    """
    data = (cases / "oil" / "oil-tests-470.csv").read_bytes()
    rated = effective_rates(parse_study({"study.toml": mapping.encode(), "oil.csv": data}, date(2026, 1, 1)))
    assert len(rated) == 470
    rates, index = rated.failure_rate_per_year, rated["extra.Health index"].astype(float)
    assert spearmanr(rates, index).statistic == pytest.approx(0.18, abs=0.01)
    assert (index[rates == rates.max()] > 50).agg(["sum", "size"]).tolist() == [31, 32]
