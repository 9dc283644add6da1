"""The views of today, planned outages, the plan and trust show the numbers of their tables."""

from pathlib import Path

import pytest

from gridrisk.dashboards import write_plan_page
from gridrisk.dashboards.yearly_report import write_yearly_report
from gridrisk.results import Run
from gridrisk.study.changes.plan_edits import read_plan_edits
from tests.dashboards.browsing import route, shown


def test_today(visit, demo):
    today = demo.summary["today"]
    tab = visit(demo, "overview")
    assert today["out"][0] in tab.text("#overview .banner")
    tab.page.get_by_role("link", name="See what is exposed").click()
    tab.wait_for("today")
    assert tab.tile("Risk today") == shown(today["risk_per_day"])
    assert tab.column("today_repairs", "id") == demo.tables["today_repairs"]["id"].tolist()
    points = demo.tables["today_single_points"].head(10)
    assert tab.figures("today_single_points", "customers") == points["customers"].round().tolist()


def test_what_if(visit, demo):
    outage = demo.tables["planned_outages"].iloc[0]
    tab = visit(demo, route("whatif", id="Bay 4"))
    assert tab.tile("Chance of an interruption") == shown(100 * outage["chance"])
    assert tab.tile("Energy at risk") == shown(outage["energy_at_risk_mwh"])
    assert '--take-out "Bay 4" --from 2026-12-31 --to 2027-01-05' in tab.text("#view pre")
    tab.page.get_by_label("Take out").fill("T$1")  # A shell would expand this, even in quotes.
    assert "--take-out ID " in tab.text("#view pre")


def test_trust(visit, demo):
    tab = visit(demo, "trust")
    years = demo.tables["trust_years"]
    for name in ("recorded_saifi", "ordinary_saidi_hours", "predicted_saidi_hours"):
        assert tab.figures("trust_years", name) == shown(years[name].tolist())
    assert ["outside" not in text for text in tab.column("trust_years", "low_saifi")] == list(
        years["inside_saifi"]
    )
    ranks = demo.tables["trust_ranks"].iloc[0]
    assert (
        tab.column("trust_ranks", "rank_low")[0].strip()
        == f"{ranks['rank_low']:.0f} to {ranks['rank_high']:.0f}"
    )


def test_trust_leads_with_the_back_test_and_gives_no_verdict_on_an_invented_log(visit, demo):
    tab = visit(demo, "trust")
    assert tab.text("#view h2") == "Back-test" and "no evidence" in tab.text("#view .banner")
    assert tab.tile("Failures recorded") == demo.summary["backtest"]["total"]["recorded"]
    assert "better" not in tab.text('[data-table="backtest_scores"]')
    assert "inside the range;" not in tab.text() and "predicted range" not in tab.open("overview").text()


def test_the_yearly_report_in_a_run_and_on_a_page_of_its_own(visit, demo, tmp_path):
    write_yearly_report(Run(demo.summary, {k: t for k, t in demo.tables.items() if "report_" in k}), tmp_path)
    for tab in (visit(demo, "report"), visit(tmp_path / "index.html")):
        tab.page.wait_for_selector(".main-svg")
        assert tab.figures("report_indices", "saifi") == shown(
            demo.tables["report_indices"]["saifi"].tolist()
        )


def test_the_plan_on_a_page_that_needs_no_other_file(visit, demo, tmp_path):
    summary = {key: demo.summary[key] for key in ("name", "as_of", "currency", "plan")}
    write_plan_page(Run(summary, {name: demo.tables[name] for name in ("plan", "plan_years")}), tmp_path)
    assert [path.name for path in tmp_path.iterdir()] == ["index.html"]
    tab = visit(tmp_path / "index.html")
    tab.page.wait_for_selector(".main-svg")
    plan = demo.tables["plan"]
    assert tab.figures("plan", "benefit") == shown(plan["benefit"].head(20).tolist())
    risks = tab.page.get_by_label("Risk against spending").evaluate("chart => chart.data[0].y")
    assert risks == pytest.approx([summary["plan"]["risk_before"], *plan["risk_after"]], rel=1e-6)


def test_the_plan_says_why_shows_where_and_exports_its_edits(visit, demo):
    tab, plan = visit(demo, "plan"), demo.tables["plan"]
    assert plan["why"][0] in tab.column("plan", "description")[0]
    step = plan[plan["action"] == "remote_control"].iloc[0]
    tab.page.get_by_label(f"Show step {step['step']}", exact=True).click()
    assert step["description"] in tab.text("section:has(.geo-map) > p")
    with tab.page.expect_download() as download:
        tab.page.get_by_role("button", name="Export the edits").click()
    edits = read_plan_edits({download.value.suggested_filename: Path(download.value.path()).read_bytes()})
    assert [edit.id for edit in edits] == demo.tables["plan_edits"]["id"].tolist()
