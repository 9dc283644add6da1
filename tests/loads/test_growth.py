"""Load growth in the years of the plan."""

import numpy as np
import pytest

from gridrisk.pipeline import assess
from gridrisk.pipeline.decisions import make_plan
from gridrisk.pipeline.runner import Runner
from tests.decisions.builders import dual_transformers, study_of

PLAN = "load_growth_percent_per_year = {}\n[wear]\nenabled = false\n[plan]\nbudget = 0\nyears = {}\n"


def yearly_risks(tables, percent, years):
    plan = make_plan(assess(study_of(*tables, toml=PLAN.format(percent, years))), Runner())
    return plan.tables["plan_years"]["risk_without"].to_numpy()


def test_risk_grows_with_the_load_even_beyond_the_years_of_the_wear_model():
    rows, loads = dual_transformers()
    risks = yearly_risks(([*rows, {"id": "LONE", "type": "transformer", "load_at_risk_mw": 2}], loads), 3, 12)
    assert risks / risks[0] == pytest.approx(1.03 ** np.arange(12))


def test_growth_brings_the_overloads_of_a_study_with_those_loads():
    rows, (town,) = dual_transformers(rating_mva=11)
    risks = yearly_risks((rows, [town]), 20, 3)
    grown = study_of(rows, [town | {"load_mw": 6 * 1.44, "peak_mw": 14.4}], toml=PLAN.format(0, 1))
    assert risks[2] == pytest.approx(assess(grown).rankings.system["risk"], rel=1e-6)
    assert risks[2] > 2 * 1.44 * risks[0]
