"""The small inputs of `cases/regressions/supply`, through the command line."""

import json
import shutil
from pathlib import Path

import pandas as pd
import pytest


@pytest.fixture
def command(cases, cli, tmp_path):
    def invoke(name, verb, *options):
        study = shutil.copytree(
            cases / "regressions/supply" / name, tmp_path / verb, copy_function=shutil.copyfile
        )
        study.chmod(0o755)
        return json.loads(cli(verb, study, *options, "--json").out)

    return invoke


def assets_of(run):
    return pd.read_csv(Path(run["run_dir"]) / "assets.csv").set_index("id")


def test_a_pole_top_transformer_at_120_percent_is_a_finding(command):
    run = command("pole-top", "run", "--direct")
    transformer = assets_of(run).loc["T25"]
    assert run["system"]["saifi"] == pytest.approx(transformer["failure_rate_per_year"], rel=1e-3)
    assert "above its rating for 1,460 h a year (120 % at peak)" in transformer["reason"]


def test_a_battery_saves_no_more_than_its_energy(command):
    run = command("battery", "run", "--direct")
    assert run["system"]["eens_mwh"] == pytest.approx(4 - 0.5 * 1.740, rel=1e-3)
    assert "once stored energy runs out after 2 h" in assets_of(run).loc["MAIN", "reason"]


def test_an_imported_generator_relieves_the_cables(cases, cli, tmp_path):
    cli("import", cases / "regressions/supply/embedded-generation/sgen.json", tmp_path / "study")
    run = json.loads(cli("run", tmp_path / "study", "--direct", "--json").out)
    assets = assets_of(run)
    assert pd.read_csv(Path(run["run_dir"]) / "overloads.csv").empty
    # The generator feeds no island, so every fault on the feeder lasts until its repair.
    hours = assets["failure_rate_per_year"] @ assets["repair_hours"]
    assert run["system"]["saidi_hours"] == pytest.approx(hours, rel=1e-3)


def test_a_tiny_generator_adds_no_interruption(command):
    system = command("tiny-generator", "run", "--direct")["system"]
    assert system["saifi"] == pytest.approx(0.5)
    assert system["eens_mwh"] < 3.998


def test_nothing_is_out_for_more_than_the_year(command):
    lost_mwh = assets_of(command("more-than-a-year", "run", "--direct"))["eens_mwh"]
    assert lost_mwh["C1"] < 8760
    assert lost_mwh["T2"] == pytest.approx(lost_mwh["T1"])


def test_the_strong_tie_is_closed(command):
    answer = command("two-ties", "whatif", "--take-out", "L1")
    assert answer["before"]["risk"] == pytest.approx(6000)
    assert (answer["closed"], answer["after"]["eens_mwh"]) == (["STRONG"], 0)


def test_a_weak_remote_tie_restores_only_its_share(command):
    answer = command("weak-remote-tie", "whatif", "--set", "WEAK.control=remote")
    assert [answer[state]["risk"] for state in ("before", "after")] == pytest.approx([6000, 4200], rel=1e-3)


def test_a_weak_tie_adds_no_interruption(command):
    after = command("weak-tie", "whatif", "--set", "TIE.in_service=yes")["after"]
    assert [after["saifi"], after["saidi_hours"]] == pytest.approx([0.5, 1.7], rel=1e-3)
