"""The rankings of feeders, the page of one, and the map."""

import pytest

from gridrisk.pipeline import run_study
from tests.dashboards.browsing import route, shown
from tests.studies import AS_OF, write_small_study

pytestmark = pytest.mark.slow


def metres_across(tab):
    return float(tab.page.locator(".geo-map[data-metres-across]").get_attribute("data-metres-across"))


def test_a_feeders_page_shows_its_figures_and_sections(visit, demo):
    worst = demo.tables["feeders"].iloc[0]
    tab = visit(demo, route("feeder", id=worst["id"]))
    assert tab.tile("Risk caused") == shown(worst["risk_caused"])
    assert tab.tile("SAIDI") == shown(worst["saidi_hours"])
    sections = demo.tables["sections"]
    assert tab.column("sections", "id") == sections["id"][sections["feeder"] == worst["id"]].tolist()[:8]


def test_the_map_zooms_and_leads_from_a_line_to_its_asset(visit, demo):
    """The section is one cable, which passes near the middle of the view."""
    tab = visit(demo, route("feeder", id="Lane End Plastics", section="FDY-PLS-Q1"))
    before = metres_across(tab)
    assert 1_000 < before < 6_000
    tab.page.get_by_role("button", name="Zoom out").click()
    tab.page.get_by_role("button", name="Zoom out").click()
    tab.page.wait_for_function(
        "at => document.querySelector('.geo-map').dataset.metresAcross > at", arg=3 * before
    )
    assert metres_across(tab) == pytest.approx(4 * before, abs=3)
    frame = tab.page.locator(".map-frame").bounding_box()
    for down in range(-30, 30, 5):
        tab.page.mouse.move(frame["x"] + frame["width"] / 2, frame["y"] + frame["height"] / 2 + down)
        if "FDY-PLS-C1" in tab.text(".map-tip"):
            break
    assert "Feeder Lane End Plastics" in tab.text(".map-tip")
    tab.page.mouse.down()
    tab.page.mouse.up()
    tab.wait_for("asset")
    assert "FDY-PLS-C1" in tab.text("#view h1")


def test_the_colours_of_the_map_can_be_chosen(visit, demo):
    tab = visit(demo, "map")
    assert "Risk caused by the section" in tab.text(".map-key")
    tab.page.get_by_label("Colours of the map").select_option("saidi")
    assert "Predicted SAIDI" in tab.text(".map-key") and "colour=saidi" in tab.page.url


def test_a_feeder_without_geometry_has_a_diagram(visit, tmp_path):
    tab = visit(run_study(write_small_study(tmp_path), as_of=AS_OF), route("feeder", id="Q5"))
    assert tab.page.locator(".single-line").count() == 1 and not tab.page.locator(".geo-map").count()
