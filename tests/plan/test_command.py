"""`gridrisk plan`, and the study that it exports."""

from pathlib import Path

import pandas as pd
import pytest

from gridrisk.pipeline import assess
from gridrisk.study import read_study
from tests.decisions.builders import AS_OF, TODAY, dual_transformers, files_of, two_feeders, write


@pytest.mark.slow
def test_the_command_writes_a_table_and_a_page_but_no_run(cli, tmp_path):
    folder = write(tmp_path, files_of(*dual_transformers(replacement_hours=10, replacement_cost=1000)))
    (folder / "study.toml").write_text("has_breakers = false\ncost_per_mwh = 1e6")
    words = ("--years", 3, "--forbid", "spare:T1")
    found = cli("plan", folder, "--budget", 1300, *words, "--json", *AS_OF).json
    assert pd.read_csv(found["plan_file"])[["action", "id", "cost"]].to_numpy().tolist() == [
        ["spare", "T2", 600]
    ]
    assert Path(found["plan_page"]).is_file() and len(found["tables"]["plan_years"]) == 3
    assert [path.name for path in (folder / "results").iterdir()] == ["plan"]
    edited = assess(read_study(found["plan_study"], TODAY))
    assert edited.rankings.system["risk"] == pytest.approx(found["risk_after"]) != found["risk_before"]
    assert "Hold a spare for T2" in cli("plan", folder, "--budget", 1300, *words, *AS_OF).out
    assert "No action" in cli("plan", folder, "--budget", 0, *AS_OF).out
    assert not read_study(found["plan_study"], TODAY).equipment["has_spare"].any()


@pytest.mark.slow
def test_a_fleet_without_customers_does_not_meet_a_saidi_target(cli, tmp_path):
    (tmp_path / "equipment.csv").write_text("id,type,voltage_kv,load_at_risk_mw\nT1,transformer,110,20\n")
    refused = cli("plan", tmp_path, "--saidi-target", 1, *AS_OF)
    assert refused.status == 2 and "no SAIDI" in refused.err


@pytest.mark.slow
def test_a_target_needs_no_budget_and_a_folder_of_the_user_s_is_kept(cli, tmp_path):
    folder = write(tmp_path, files_of(*two_feeders(), toml="[plan]\nbudget = 0\neffort = 0.05"))
    found = cli("plan", folder, "--saidi-target", 2.6, "--json", *AS_OF).json
    assert found["target_met"] and found["budget"] is None and found["saidi_hours_before"] > 2.6
    assert "meets the target already" in cli("plan", folder, "--saidi-target", 50, *AS_OF).out
    (folder / "results/plan/study/.written-by-plan").unlink()
    assert cli("plan", folder, *AS_OF).status == 2 and (folder / "results/plan/study/equipment.csv").exists()


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ((), "give --budget"),
        (("--budget", "-5"), "budget"),
        (("--saidi-target", "-1"), "saidi_target_hours"),
        (("--budget", "1e9", "--force", "tie:A to B"), "it needs two spans"),
        (("--budget", "1e9", "--force", "recloser:T1"), "needs a closed line or cable"),
        (("--budget", "1e9", "--force", "recloser:L1", "--force", "fuse:L1"), "the same cells"),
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
