"""Value left, upkeep, and pools of spares, against sums made another way."""

import math
import random

import numpy as np
import pytest

from gridrisk.pipeline import assess
from gridrisk.risk.planning.money import money_over_years
from gridrisk.risk.planning.pools import erlang_loss
from gridrisk.settings.decisions import PlanSettings
from tests.decisions.builders import study_of
from tests.plan.cases import all_but, appraiser_for, plan_of, run_with_edits


def test_the_years_bear_the_instalments_of_a_loan_over_the_life():
    money = money_over_years(np.full(2, 1000.0), np.array([40.0, 5.0]), np.array([10.0, 0.0]), PlanSettings())
    debt, instalment = 1000.0, 58.278  # The annuity of 40 years at 5 %.
    for _ in range(10):
        debt = debt * 1.05 - instalment
    assert money.value_left == pytest.approx([debt / 1.05**10, 0], rel=1e-4)
    assert money.upkeep == pytest.approx(
        [sum(10 / 1.05 ** (year + 0.5) for year in range(10)), 1000 / 1.05**5]
    )
    assert money.hurdle == pytest.approx(1000 - money.value_left + money.upkeep)
    undiscounted = money_over_years(
        np.array([1000.0]), np.array([40.0]), np.zeros(1), PlanSettings(discount_rate=0)
    )
    assert undiscounted.value_left == pytest.approx([750])


def units(count, **columns):
    unit = {"type": "transformer", "voltage_kv": 33, "rating_mva": 10, "load_at_risk_mw": 4}
    unit |= {
        "failure_rate_per_year": 0.05,
        "repair_hours": 2000,
        "replacement_hours": 50,
        "replacement_cost": 1e5,
    }
    return [unit | {"id": f"T{n:02}"} | columns for n in range(count)]


def test_budget_stays_unspent_unless_a_setting_says_otherwise():
    study = study_of(units(1, load_at_risk_mw=0.01), [], sources=())
    thrifty, lavish = (plan_of(study, budget=1e6, least_benefit_per_cost=least).summary for least in (1, 0))
    assert thrifty["actions"] == 0 and "1,000,000 of the budget" in thrifty["notes"][0]
    assert lavish["benefit"] < 0.3 * lavish["spent"]  # What earns little is worth little at the end.
    assert lavish["actions"] == 1 and any("do not pay" in note for note in lavish["notes"])


@pytest.mark.slow
def test_a_pool_is_empty_as_often_as_the_closed_form_says():
    others = [row | {"id": f"U{row['id']}"} for row in units(1, rating_mva=20) + units(2, has_spare=True)[1:]]
    study = study_of(units(30) + others, [], sources=())
    answer = plan_of(study, budget=1e7, forbid=all_but("spare"), effort=0.2)
    plan = answer.tables["plan"].set_index("id")
    pool, demand = plan.loc["transformer 33 kV 10 MVA"], 30 * 0.05 * 180 / 365
    terms = [demand**k / math.factorial(k) for k in range(len(pool) + 1)]
    assert 1 < len(pool) < 8 and len(pool["asset_ids"].iloc[0]) == 30 and len(plan) == len(pool) + 1
    assert pool["pool_empty_probability"].tolist() == pytest.approx([terms[-1] / sum(terms)] * len(pool))
    assert f"empty, not {100 * demand / (1 + demand):.0f}" in pool["why"].iloc[1]
    assert np.isnan(plan.loc["UT00", "pool_empty_probability"])
    assert run_with_edits(study, answer)["risk"] == pytest.approx(answer.summary["risk_after"])


def test_the_closed_form_agrees_with_a_simulated_store():
    rng, now, returns, missed, count = random.Random(0), 0.0, [], 0, 40_000
    for _ in range(count):
        now += rng.expovariate(1.5)
        returns = [time for time in returns if time > now]
        if len(returns) < 2:
            returns.append(now + 0.5)
        else:
            missed += 1
    assert missed / count == pytest.approx(erlang_loss(2, 0.75), abs=0.007)


def test_a_dedicated_spare_is_always_there_and_leaves_the_pool():
    study = study_of(units(3), [], sources=())
    answer = plan_of(study, budget=6e4, force=("spare:T00",))
    assert answer.tables["plan_edits"][["id", "column", "value"]].to_numpy().tolist() == [
        ["T00", "has_spare", "yes"]
    ]
    typed = study_of(units(1, has_spare=True) + units(3)[1:], [], sources=())
    assert answer.summary["risk_after"] == pytest.approx(assess(typed).rankings.system["risk"])
    assert appraiser_for(study_of(units(3, repair_hours=51), [], sources=())).actions.table.empty
