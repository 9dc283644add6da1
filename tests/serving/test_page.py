import re
from datetime import date, timedelta
from pathlib import Path

import pytest

from gridrisk.pipeline import run_study
from gridrisk.results.web import serve_results
from tests.dashboards.browsing import number, shown
from tests.studies import set_cells

pytestmark = pytest.mark.slow

FIRST, LAST = (str(date.today() + timedelta(days)) for days in (3, 5))


@pytest.fixture
def page(browser, served):
    page, errors = browser.new_page(viewport={"width": 1300, "height": 850}), []
    page.set_default_timeout(240_000)
    page.on("pageerror", lambda error: errors.append(str(error)))
    page.goto(f"{served.address}runs/{served.store.run_ids()[-1]}/dashboard/index.html#whatif")
    yield page
    page.close()
    assert errors == []


def choose(scope, label, text):
    scope.get_by_label(label).fill(text)
    scope.get_by_label(label).press("Enter")


def test_an_outage_is_chosen_judged_printed_and_compared(page, served):
    choose(page, "Take out", "T1")
    page.get_by_label("First day", exact=True).fill(FIRST)
    page.get_by_label("Last day", exact=True).fill(LAST)
    page.get_by_role("button", name="Ask").click()
    expected = served.web.post("api/whatif", json={"take_out": ["T1"], "from": FIRST, "to": LAST}).json()
    assert page.inner_text(".answer .verdict h3") == expected["verdict"]
    chance = page.inner_text('.answer .tiles div:has(dt:text-is("Chance of an interruption")) .value')
    assert number(chance) == shown(100 * expected["window"]["chance"])
    steps = page.locator('[data-table="steps"] td[data-column="id"]').all_inner_texts()
    assert steps == [step["id"] for step in expected["tables"]["steps"]]
    assert served.store.run_ids()[-1] in page.inner_text(".basis")
    assert len(re.findall(rb"/Type /Page\b", page.pdf(format="A4"))) == 1

    page.get_by_role("button", name="Compare with a variant").click()
    second = page.locator(".question section").last
    second.get_by_role("button", name="T1").click()
    second.get_by_text("Choose on a diagram").click()
    second.locator('[data-item="F2"]').first.dispatch_event("click")
    choose(second, "Change a value of", "G1")
    page.get_by_label("Column of G1").fill("repair_hours")
    page.get_by_label("Value of G1").fill("-3")
    page.get_by_role("button", name="Ask").click()
    assert "G1.repair_hours" in page.inner_text(".answer:last-child .banner")
    page.get_by_label("Value of G1").fill("3")
    page.get_by_role("button", name="Ask").click()

    page.set_viewport_size({"width": 375, "height": 700})
    page.reload()  # The address alone holds both questions.
    assert "T1" in page.inner_text(".answer:first-child .asked")
    assert re.search("F2.*G1: repair_hours = 3", page.inner_text(".answer:last-child .asked"), re.DOTALL)
    assert page.evaluate("document.documentElement.scrollWidth") <= 375


def test_the_verdict_on_an_undated_outage_does_not_wait_for_its_yearly_indices(page, served):
    held = []
    page.route(
        "**/api/whatif",
        lambda route: held.append(route) if route.request.post_data_json["yearly"] else route.continue_(),
    )
    expected = served.web.post("api/whatif", json={"take_out": ["T1"]}).json()
    choose(page, "Take out", "T1")
    with page.expect_request(lambda request: request.method == "POST" and request.post_data_json["yearly"]):
        page.get_by_role("button", name="Ask").click()
    assert page.inner_text(".answer .verdict h3") == expected["verdict"]
    assert "Working it out" in page.inner_text(".yearly")

    held.pop().fulfill(status=504, json={"problems": [{"text": "Too slow."}]})
    assert "Too slow." in page.inner_text(".yearly .banner")
    assert page.inner_text(".answer .verdict h3") == expected["verdict"]

    page.unroute("**/api/whatif")
    page.get_by_role("button", name="Try again").click()
    risk = page.inner_text('.yearly tr:last-child td[data-column="after"]')
    assert number(risk) == shown(expected["after"]["risk"])


def test_run_now_shows_the_stages_then_a_failure_or_the_new_run(page, served):
    def press():
        page.get_by_role("button", name="Run now").click()
        page.get_by_text("Starting the run").wait_for()
        assert served.board.progress.state == "waiting"
        served.board.start()

    press()
    served.board.advance(["read-study", "simulate-wear"])
    assert page.inner_text(".stages li:last-child") == "Simulate wear"
    served.board.fail("row 4 is <b>wrong</b>")
    assert page.inner_text("#run-progress pre") == "row 4 is <b>wrong</b>"

    set_cells(served.study / "equipment.csv", "T2", repair_hours=200)
    press()
    run_id = run_study(served.study).summary["run_id"]
    served.board.complete(run_id)
    page.wait_for_url(f"**/runs/{run_id}/dashboard/index.html#whatif")
    assert run_id in page.inner_text("footer")


def test_an_answer_shows_the_forecast_as_a_table_and_warns_of_a_bad_day(browser, demo):
    """The page is the demo's, and the test plays the routes."""
    bad = next(day["date"][:10] for day in demo.summary["outlook"]["days"] if day["bad"])
    answer = {"verdict": "Go ahead", "taken_out": ["WST-T1"], "tables": {"reasons": []}}
    answer |= {"reasons": [], "notes": [], "warnings": [], "run_id": demo.summary["run_id"]}
    answer["window"] = {"start": f"{bad}T08:00:00", "end": f"{bad}T20:00:00", "days": 0.5}
    results = Path(demo.summary["run_dir"]).parents[1]
    with serve_results(results, "127.0.0.1", 0) as address, browser.new_page() as page:
        page.set_default_timeout(120_000)
        page.route("**/api/*", lambda call: call.fulfill(json=answer))
        page.goto(f"{address}#whatif?out=WST-T1")
        assert f"Bad weather is forecast for {bad}" in page.inner_text(".answer .verdict")
        lefts = [cell.bounding_box()["x"] for cell in page.locator(".answer td.out").all()]
    assert len(lefts) == 3 and len(set(lefts)) == 1
