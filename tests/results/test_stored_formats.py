"""`stored/` keeps one run of each format, without its pages and CSV files. Never make one anew."""

import shutil
from pathlib import Path

import pytest

from gridrisk.dashboards import write_dashboard, write_report
from gridrisk.pipeline import run_study
from gridrisk.results import open_run
from gridrisk.results.run import FORMAT
from tests.studies import AS_OF


@pytest.fixture(params=range(1, FORMAT + 1))
def stored(request, tmp_path):
    shutil.unpack_archive(Path(__file__).parent / f"stored/format-{request.param}.zip", tmp_path / "results")
    (folder,) = (tmp_path / "results/runs").iterdir()
    return folder


def test_a_stored_run_opens_whole_and_gives_its_pages(stored, tmp_path):
    run = open_run(stored)
    assert set(run.tables) >= {path.stem for path in (stored / "tables").iterdir()}
    assert all(run.summary[answer] for answer in ("today", "planned_outages", "plan", "trust"))
    system = run.summary["system"]
    assert run.tables["substations"]["risk_caused"].sum() == pytest.approx(system["risk"], rel=1e-4)
    write_report(run, tmp_path / "report.xlsx")
    write_dashboard(run, tmp_path / "dashboard")
    assert run.tables["assets"]["id"][0] in (tmp_path / "dashboard/index.html").read_text("utf-8")


def test_its_study_still_runs_and_is_compared_with_it(stored, cli, tmp_path):
    assert cli("restore", tmp_path, stored.name, tmp_path / "study").status == 0
    with (tmp_path / "study/load_points.csv").open("a") as file:
        file.write("\n")
    summary = run_study(tmp_path / "study", tmp_path / "results", AS_OF).summary
    assert summary["changes"]["before"]["run_id"] == summary["history"][0]["run_id"] == stored.name
    assert summary["changes"]["cells"] == []
    # Since then these defaults and those of wear have changed, and one setting has gone.
    changed = [change["setting"] for change in summary["changes"]["settings"]]
    assert [name for name in changed if not name.startswith("wear.")] == [
        "calibration.planned_causes",
        "plan.least_benefit_per_cost",
        "whatif.exact_up_to_assets",
    ]
    assert summary["changes"]["files"] == [{"file": "load_points.csv", "change": "changed"}]
