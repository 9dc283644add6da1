"""The search against brute force."""

from itertools import combinations

import numpy as np
import pytest

from gridrisk.pipeline import assess
from gridrisk.risk.planning.knapsack import knapsack
from tests.decisions.builders import study_of, two_feeders
from tests.plan.cases import all_but, appraiser_for, plan_of, run_with_edits, share_of_best
from tests.supply.networks import item


def subsets(count):
    return (list(each) for size in range(count + 1) for each in combinations(range(count), size))


@pytest.mark.slow
def test_the_plan_comes_close_to_the_best_set():
    assert 0.95 <= share_of_best(0, size=6) <= 1.02


def test_the_knapsack_finds_the_best_set():
    rng = np.random.default_rng(0)
    for _ in range(10):
        gains, costs = rng.uniform(0, 10, 9), rng.integers(0, 10, 9).astype(float)
        picks, best = (
            knapsack(gains, costs, 15),
            max(gains[s].sum() for s in subsets(9) if costs[s].sum() <= 15),
        )
        assert costs[picks].sum() <= 15 and gains[picks].sum() == pytest.approx(best, rel=1e-3)


def test_two_redundant_assets_do_not_both_claim_one_benefit():
    unit = {"has_breakers": True, "replacement_hours": 10, "replacement_cost": 20_000}
    rows = [
        item(name, "transformer", "S", "B", 0.1, 1000, rating_mva=20 + n, **unit)
        for n, name in enumerate("AB")
    ]
    study = study_of(rows, [{"id": "B", "node": "B", "load_mw": 10}])
    answer = plan_of(study, budget=1e6, least_benefit_per_cost=0, forbid=all_but("spare"))
    first, second = -answer.tables["plan"]["risk_change"]
    assert first == pytest.approx(0.99 * answer.summary["risk_before"], rel=1e-3) and second < first / 90
    assert plan_of(study, budget=1e6, forbid=all_but("spare")).summary["actions"] == 1


@pytest.mark.slow
def test_a_tie_and_a_switch_that_are_useless_alone_are_found_together():
    rows, loads = [], []
    for name, y in (("F", 0), ("G", 100)):
        rows.append(item(f"Q{name}", "breaker", "S", f"{name}0"))
        for n, rate in enumerate((1, 0)):
            shape = f"LINESTRING ({2000 * n} {y * (60 - 20 * n)}, {2000 * n + 2000} {y * (40 - 39 * n)})"
            rows.append(
                item(
                    f"{name}-{n}",
                    "line",
                    f"{name}{n}",
                    f"{name}{n + 1}",
                    rate * (name == "F"),
                    8,
                    geometry=shape,
                )
            )
        loads.append({"id": name, "node": f"{name}2", "load_mw": 2})
    study = study_of(rows, loads, toml='reading.crs = "local"')
    plan = plan_of(study, budget=45_000, forbid=all_but("tie", "sectionaliser"), effort=0.1).tables["plan"]
    assert plan["id"].tolist() == ["F-1 to G-1", "F-1"] and (plan["benefit_per_cost"] >= 1).all()
    assert plan["risk_change"].sum() == pytest.approx(-7.9 * 2 * 1000, rel=0.02)


@pytest.mark.slow
def test_the_cheapest_way_to_a_target_is_that_of_brute_force():
    study = study_of(*two_feeders())
    costs = {
        f"remote_control:{name}": cost for name, cost in (("DF", 5), ("DG", 4), ("TIE", 3), ("SPUR-2", 1))
    }
    settings = {
        "costs": costs,
        "forbid": (*all_but("remote_control"), "remote_control:QF", "remote_control:QG"),
    }
    appraiser = appraiser_for(study, saidi_target_hours=0, **settings)
    cost = appraiser.actions.table["cost"].to_numpy()
    reached = [(appraiser.harm(frozenset(each)), cost[each].sum()) for each in subsets(4)]
    target = reached[0][0] - 0.6 * (reached[0][0] - reached[-1][0])
    answer = plan_of(study, saidi_target_hours=target, **settings)
    assert answer.summary["spent"] == min(spent for saidi, spent in reached if saidi <= target)
    assert answer.summary["target_met"] and run_with_edits(study, answer)["saidi_hours"] <= target
    missed = plan_of(study, saidi_target_hours=0, effort=0.1, **settings).summary
    assert not missed["target_met"] and "is not reached" in missed["notes"][0]


@pytest.mark.slow
def test_a_safety_cost_can_decide_the_plan():
    old = {"type": "breaker", "load_at_risk_mw": 1, "installation_year": 1970, "replacement_cost": 10}
    study = study_of([old | {"id": "A"}, old | {"id": "B", "load_at_risk_mw": 2}], [], sources=())
    plain, unsafe = (
        plan_of(study, budget=10, forbid=("spare",), safety_costs=costs) for costs in ({}, {"A": 1e6})
    )
    assert (plain.tables["plan"]["id"].item(), unsafe.tables["plan"]["id"].item()) == ("B", "A")
    rate = assess(study).rates.equipment["failure_rate_per_year"].iloc[0]
    assert unsafe.summary["risk_before"] - plain.summary["risk_before"] == pytest.approx(1e6 * rate)
    assert plain.tables["plan_years"]["risk_without"].is_monotonic_increasing


@pytest.mark.slow
def test_a_long_plan_is_made_in_batches_with_the_same_result():
    unit = {"type": "transformer", "replacement_cost": 10, "repair_hours": 200, "replacement_hours": 10}
    rows = [unit | {"id": f"T{n}", "load_at_risk_mw": 1 + n, "rating_mva": 10 + n} for n in range(200)]
    answer = plan_of(study_of(rows, [], sources=()), budget=6 * 80, effort=0.1, years=1)
    plan = answer.tables["plan"]
    assert plan["id"].tolist() == [f"T{n}" for n in range(199, 119, -1)]
    repaired, replaced = (8760 * 0.015 * hours / (8760 + 0.015 * hours) for hours in (200, 10))
    assert plan["risk_change"].to_numpy() == pytest.approx(
        (replaced - repaired) * 1000 * np.arange(200, 120, -1)
    )
    assert any("evaluated together" in note for note in answer.summary["notes"])
