"""Plans against brute force and against full runs of the improved study."""

from itertools import combinations
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from gridrisk.pipeline import assess
from gridrisk.pipeline.decisions.plan import appraiser_of, make_plan
from gridrisk.pipeline.runner import Runner
from gridrisk.risk.planning.actions import list_actions
from gridrisk.risk.planning.appraisal import RISK
from gridrisk.risk.planning.search import knapsack
from gridrisk.study import edit_study
from tests.decisions.builders import AS_OF, dual_transformers, files_of, planning_case, study_of, write
from tests.supply.networks import item, meshed


def plan_of(study, runner=None, **settings):
    runner = runner or Runner()
    return make_plan(assess(study, runner), runner, study.settings.plan.model_copy(update=settings))


def appraiser_for(study):
    assessment, settings = assess(study), study.settings.plan
    return appraiser_of(
        assessment, list_actions(study, assessment.rates.equipment, settings).actions, Runner(), settings
    )


def affordable_sets(costs, budget):
    """Every set to which nothing more can be added. No action here raises risk, so the best is among them."""
    for size in range(len(costs) + 1):
        for chosen in combinations(range(len(costs)), size):
            left = budget - costs[list(chosen)].sum()
            if left >= 0 and (np.delete(costs, chosen) > left).all():
                yield frozenset(chosen)


def share_of_best(seed):
    rows, loads, toml = planning_case(seed)
    study = study_of(rows, loads, toml=toml)
    appraiser, budget, plan = (
        appraiser_for(study),
        study.settings.plan.budget,
        plan_of(study, years=10).tables["plan"],
    )
    actions = appraiser.actions
    assert len(actions) == 9 and plan["cost"].sum() <= budget
    best = max(
        appraiser.benefit(frozenset(), chosen)
        for chosen in affordable_sets(actions["cost"].to_numpy(), budget)
    )
    numbers = actions.reset_index().merge(plan, on=["action", "id"])["index"]
    found = appraiser.benefit(frozenset(), frozenset(numbers))
    assert plan["benefit"].sum() == pytest.approx(found, rel=0.01)
    return found / best


@pytest.mark.parametrize("seed", range(2))
def test_the_plan_comes_close_to_the_best_set(seed):
    assert 0.95 <= share_of_best(seed) <= 1 + 1e-9


def test_the_knapsack_finds_the_best_set():
    rng = np.random.default_rng(0)
    for _ in range(20):
        gains, costs = rng.uniform(0, 10, 9), rng.integers(0, 10, 9).astype(float)
        picks, best = (
            knapsack(gains, costs, 15),
            max(gains[list(s)].sum() for s in affordable_sets(costs, 15)),
        )
        assert costs[picks].sum() <= 15 and gains[picks].sum() == pytest.approx(best, rel=1e-3)


def test_each_action_does_what_editing_the_register_does():
    rows, loads, _ = planning_case(1)
    stormy = {
        "voltage_kv": 110,
        "length_km": 30,
        "footing_ohm": 60,
        "soil_ohm_m": 1000,
        "flash_density_per_km2_year": 4,
    }
    rows = [row | (stormy if row["id"] == "G-1" else {}) for row in rows]
    study, runner = study_of(rows, loads), Runner()
    edits = {
        "replace:T0": ("installation_year", "2026-01-01"),
        "spare:T1": ("has_spare", "yes"),
        "remote_control:DF": ("control", "remote"),
        "footing:G-1": ("footing_ohm", "10"),
    }
    answer = plan_of(
        study,
        runner,
        budget=1e7,
        years=1,
        force=tuple(edits),
        forbid=("replace", "spare", "remote_control", "footing"),
    )
    steps, done = answer.tables["plan"], {}
    before = assess(study, runner).rankings.system
    assert len(steps) == 4 and answer.summary["risk_before"] == pytest.approx(before["risk"])
    for step in steps.itertuples():
        column, text = edits[f"{step.action}:{step.id}"]
        done[None, step.id, column] = text
        after = assess(edit_study(study, done), runner).rankings.system
        assert (
            step.risk_change == pytest.approx(after["risk"] - before["risk"], rel=1e-3)
            and step.risk_change < 0
        )
        assert step.saidi_change_hours == pytest.approx(
            after["saidi_hours"] - before["saidi_hours"], rel=1e-3
        )
        assert step.benefit == pytest.approx(-step.risk_change / 1.05**0.5)
        before = after


def test_two_redundant_assets_do_not_both_claim_one_benefit():
    rows = [
        item(name, "transformer", "S", "B", 0.1, 1000, has_breakers=True, replacement_hours=10)
        for name in "AB"
    ]
    study = study_of(rows, [{"id": "B", "node": "B", "load_mw": 10}])
    answer = plan_of(study, budget=1e6)
    first, second = -answer.tables["plan"]["risk_change"]
    assert first == pytest.approx(0.99 * answer.summary["risk_before"], rel=1e-3) and second < first / 90
    thrifty = plan_of(study, budget=1e6, least_benefit_per_cost=1).summary
    assert thrifty["actions"] == 1 and f"{1e6 - thrifty['spent']:,.0f} of the budget" in thrifty["notes"][0]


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


def test_a_long_plan_is_made_in_batches_with_the_same_result():
    rows = [
        {"id": f"T{n}", "type": "transformer", "load_at_risk_mw": 1 + n, "replacement_cost": 10}
        for n in range(200)
    ]
    answer = plan_of(study_of(rows, [], sources=()), budget=6 * 80, effort=0.1, years=1)
    plan = answer.tables["plan"]
    assert plan["id"].tolist() == [f"T{n}" for n in range(199, 119, -1)]
    repaired, replaced = (8760 * 0.015 * hours / (8760 + 0.015 * hours) for hours in (200, 10))
    assert plan["risk_change"].to_numpy() == pytest.approx(
        (replaced - repaired) * 1000 * np.arange(200, 120, -1)
    )
    assert any("evaluated together" in note for note in answer.summary["notes"])


def test_the_guess_for_remote_control_is_close_on_feeders_and_errs_high_in_a_mesh():
    rows, loads, toml = planning_case(0)
    for study, most in ((study_of(rows, loads, toml=toml), 1.01), (meshed(3), 1.5)):
        appraiser = appraiser_for(study)
        switches = appraiser.actions.query("action == 'remote_control' and id in ('DF', 'DG', 'TIE')").index
        for count, number in enumerate(switches):
            chosen = frozenset(switches[:count])
            saved = appraiser.benefit(chosen, chosen | {number}) / appraiser.discounts.sum()
            assert 0.99 * saved <= appraiser.estimates(chosen)[RISK, number] <= most * saved


def test_the_command_writes_a_table_and_a_page_but_no_run(cli, tmp_path):
    folder = write(tmp_path, files_of(*dual_transformers(replacement_hours=10, replacement_cost=1000)))
    found = cli("plan", folder, "--budget", 1300, "--years", 3, "--forbid", "spare:T1", "--json", *AS_OF).json
    assert pd.read_csv(found["plan_file"])[["action", "id", "cost"]].to_numpy().tolist() == [
        ["spare", "T2", 600]
    ]
    assert Path(found["plan_page"]).is_file() and len(found["tables"]["plan_years"]) == 3
    assert [path.name for path in (folder / "results").iterdir()] == ["plan"]
    assert "Hold a spare for T1" in cli("plan", folder, "--budget", 1300, *AS_OF).out
    assert "No action" in cli("plan", folder, "--budget", 0, *AS_OF).out


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ((), "give --budget"),
        (("--budget", "-5"), "budget"),
        (("--budget", "nan"), "budget"),
        (("--budget", "9", "--years", "0"), "years"),
        (("--budget", "9", "--force", "spare:T1"), "the budget is 9"),
        (("--budget", "9", "--force", "replace:T1"), "needs an age or a condition"),
        (("--budget", "9", "--force", "paint:T1"), "is not ACTION:ID"),
        (("--budget", "9", "--forbid", "spare:T7"), 'the id "T7"'),
        (("--budget", "1e9", "--force", "spare:T1", "--forbid", "spare:T1"), "also forbidden"),
    ],
)
def test_bad_plans_are_refused(cli, tmp_path, words, message):
    outcome = cli("plan", write(tmp_path, files_of(*dual_transformers())), *words)
    assert outcome.status == 2 and message in outcome.err and not (tmp_path / "results").exists()
