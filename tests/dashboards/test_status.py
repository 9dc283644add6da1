"""What a page says about other runs: the changes since the last, and the news of later ones."""

import shutil
from datetime import datetime, timedelta
from pathlib import Path

from gridrisk.results.front_page import Failure, write_front_page
from gridrisk.results.run import read_summary
from gridrisk.results.web import serve_results
from tests.dashboards.browsing import shown


def test_the_changes_since_the_last_run(visit, awkward):
    tab = visit(awkward, "overview")
    assert "▲ up" in tab.text(".tiles")
    moves = [move for move in awkward.summary["changes"]["assets"] if move["notable"]][:10]
    tab.open("changes").wait_for_charts()
    assert tab.figures("moved_assets", "risk_before") == shown([move["risk_before"] for move in moves])
    changes = [move["risk_after"] - move["risk_before"] for move in moves]
    assert tab.figures("moved_assets", "risk_change") == shown(changes)
    assert (tab.column("edits", "before")[0], tab.column("edits", "after")[0]) == ("0.1", "0.2")
    trend = tab.page.locator("#view .chart").first.evaluate("chart => chart.data[0].y")
    assert trend == [entry["risk"] for entry in awkward.summary["history"]]


def test_an_open_page_learns_of_a_failure_a_newer_run_and_its_own_age(visit, awkward, tmp_path):
    summary = awkward.summary
    folder = tmp_path / "a share" / "runs" / summary["run_id"] / "dashboard"
    shutil.copytree(Path(summary["run_dir"], "dashboard"), folder)
    results, made = folder.parents[2], datetime.fromisoformat(summary["created"])
    write_front_page(results, summary, None)
    tab = visit(folder / "index.html")
    tab.page.clock.install(time=made)
    tab.page.reload()
    assert tab.text("#status") == ""

    later = (made + timedelta(hours=1)).isoformat()
    write_front_page(results, summary, Failure("later", later, "equipment.csv, row 4: <b>bad</b>"))
    tab.page.clock.fast_forward("01:01")
    tab.page.locator("#status", has_text="row 4: <b>bad</b>").wait_for()

    write_front_page(results, summary, None)
    tab.page.clock.fast_forward("01:01")
    tab.page.locator("#status", has_text="failed").wait_for(state="detached")

    write_front_page(results, {"run_id": "newer", "created": later}, None)
    tab.page.clock.fast_forward("40:00:00")
    link = tab.page.locator("#status").get_by_role("link")
    assert link.get_attribute("href") == "../../newer/dashboard/index.html"
    assert "40 hours old" in tab.text("#status")
    assert "failed" not in tab.text("#status")


def test_a_bookmark_of_a_run_that_is_gone_opens_its_view_in_the_newest(browser, awkward):
    with (
        serve_results(Path(awkward.summary["run_dir"]).parents[1], "127.0.0.1", 0) as address,
        browser.new_page() as page,
    ):
        page.set_default_timeout(120_000)
        page.goto(
            f"{address}runs/20200101T000000-000000-abcd/dashboard/index.html#loads", wait_until="commit"
        )
        page.locator('main[data-shown="loads"]').wait_for()
        assert page.url == f"{address}runs/{awkward.summary['run_id']}/dashboard/index.html#loads"


def test_the_front_page_shows_a_failure_until_it_is_mended_and_keeps_the_view(visit, awkward, tmp_path):
    failed_over = awkward.summary
    first = read_summary(Path(failed_over["run_dir"]).with_name(failed_over["history"][0]["run_id"]))
    for summary in (failed_over, first):
        shutil.copytree(
            Path(summary["run_dir"], "dashboard"), tmp_path / "runs" / summary["run_id"] / "dashboard"
        )
    write_front_page(tmp_path, failed_over, Failure("later", failed_over["created"], "the cause"))
    tab = visit(tmp_path / "index.html")
    tab.page.get_by_role("link", name="Loads", exact=True).click()
    tab.page.clock.install(time=datetime.fromisoformat(failed_over["created"]))
    tab.page.reload()
    tab.wait_for("loads")
    tab.page.locator("#status", has_text="the cause").wait_for()
    assert tab.text("body").count("the cause") == 1

    write_front_page(tmp_path, first, None)
    tab.page.clock.fast_forward("01:01")
    tab.page.wait_for_url(f"**/{first['run_id']}/dashboard/index.html#loads")
    tab.wait_for("loads")
    assert tab.text("#status") == ""


def test_a_page_dated_in_the_future_says_so(visit, awkward):
    tab = visit(awkward)
    tab.page.clock.install(time=datetime.fromisoformat(awkward.summary["created"]) - timedelta(days=365))
    tab.page.reload()
    assert "in the future" in tab.text("#status")
