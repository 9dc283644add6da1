"""The voltage in the answers of today, planned outages and what-ifs."""

import shutil
from datetime import datetime

import pandas as pd
import pytest

from gridrisk.pipeline import assess
from gridrisk.pipeline.decisions import assess_planned, assess_today, what_if
from gridrisk.pipeline.runner import Runner
from gridrisk.study import edit_study, read_study
from tests.decisions.builders import outage, study_of
from tests.loads.test_power_flow import TOWN, branch, far_end_pu

WEEK = (datetime(2026, 3, 2), datetime(2026, 3, 7))


def tied(r=1.0, log=(), toml=""):
    """A town on a short line, with a long one as its back-feed."""
    rows = [branch("NEAR", "S", "B", has_breakers=True), branch("FAR", "S", "B", r, 0.8, normally_open=True)]
    return study_of(rows, [TOWN], log, toml)


def test_a_transfer_that_fails_on_voltage_is_refused_in_every_answer():
    log = [
        outage("NEAR", "2025-12-30", "2026-01-03"),
        outage("NEAR", "2026-01-12", "2026-01-13", planned=True),
    ]
    assessment = assess(tied(log=log))
    (planned,) = assess_planned(assessment, Runner()).tables["planned_outages"].to_dict("records")
    asked = [what_if(tied(), take_out=["NEAR"], window=window).summary for window in (None, WEEK)]
    for answer in (assess_today(assessment, Runner()).summary, planned, *asked):
        assert answer["lowest_voltage_pu"] == pytest.approx(far_end_pu(10, 4, 1, 0.8))
        assert answer["normal_lowest_voltage_pu"] == pytest.approx(far_end_pu(10, 4, 0.4, 0.3))
        assert answer["voltage"] == "Voltage falls to 0.842 pu at B, below the limit of 0.9."
        assert not answer.get("go_ahead")


def test_a_lighter_load_or_a_wider_limit_lets_it_go_ahead():
    light = what_if(tied(), take_out=["NEAR"], window=WEEK, load_level=0.5).summary
    assert light["go_ahead"] and light["lowest_voltage_pu"] == pytest.approx(far_end_pu(5, 2, 1, 0.8))
    assert what_if(tied(toml="[voltage]\nlowest_pu = 0.8"), take_out=["NEAR"]).summary["go_ahead"]


def test_a_flow_that_does_not_converge_is_a_reason_not_to_go_ahead():
    answer = what_if(tied(r=5), take_out=["NEAR"]).summary
    assert (answer["go_ahead"], answer["lowest_voltage_pu"]) == (False, None)
    assert "does not converge" in answer["reasons"][0]


@pytest.mark.parametrize(
    ("study", "why"),
    [({"r": ""}, "missing for FAR"), ({"toml": "[voltage]\nenabled = false"}, "switches it off")],
)
def test_without_data_the_voltage_is_null_and_the_answer_says_why(study, why):
    answer = what_if(tied(**study), take_out=["NEAR"]).summary
    assert answer["lowest_voltage_pu"] is None and answer["voltage"] in answer["reasons"]
    assert answer["voltage"].startswith("Voltage was not checked") and why in answer["voltage"]


def test_a_change_answers_for_the_voltage_that_it_worsens_only():
    study = tied(toml="[voltage]\nlowest_pu = 0.96")
    worse, same = (
        what_if(study, edit_study(study, {(None, "Town", column): "12"})).summary
        for column in ("peak_mw", "customers")
    )
    assert not worse["go_ahead"] and worse["lowest_voltage_pu"] == pytest.approx(far_end_pu(12, 4, 0.4, 0.3))
    assert same["go_ahead"] and "outside its limits, as it is anyway" in same["voltage"]


@pytest.mark.slow
def test_simbench_undervoltages_and_averages(cli, cases, tmp_path):
    assert cli("import", cases / "simbench/mv-rural.json", tmp_path / "study").status == 0
    study, runner = read_study(tmp_path / "study"), Runner()
    for line, pandapower_pu in ((75, 0.893), (45, 0.899)):
        answer = what_if(study, take_out=[f"MV1.101 Line {line}"], runner=runner).summary
        assert (
            answer["lowest_voltage_pu"] == pytest.approx(pandapower_pu, abs=0.005) and not answer["go_ahead"]
        )

    shutil.copy(cases / "simbench/load-profiles.csv", tmp_path / "study")
    means = pd.read_csv(cases / "simbench/load-profiles.csv", index_col=0).mean()
    expected_mw = study.load_points["peak_mw"] * study.load_points["profile"].map(means)
    assert read_study(tmp_path / "study").load_points["load_mw"].tolist() == pytest.approx(
        expected_mw.tolist()
    )
