"""Oil tests and wear on an asset's page, and the fleet's health."""

import pytest

from tests.dashboards.browsing import route, shown

pytestmark = pytest.mark.slow


def traces(page, title):
    page.wait_for_charts()
    return page.page.locator(f'.chart[aria-label="{title}"]').evaluate("chart => chart.data")


def test_a_transformers_page_shows_its_gases_its_place_on_the_triangle_and_what_wears_it(visit, demo):
    page = visit(demo, route("asset", id="MIL-T1"))
    samples = demo.tables["oil_samples"].query("id == 'MIL-T1'")
    gases = {trace["name"]: trace["y"] for trace in traces(page, "Gases over time")}
    assert gases["Ethylene"] == samples.c2h4_ppm.tolist()
    path = traces(page, "Duval's triangle")[-1]
    assert [path[corner][-1] for corner in "abc"] == shown([100 * ppm / 764 for ppm in (248, 4, 512)])
    for words in ("active fault: overheating above 700", "67 % at the yearly peak", "wear multiplier"):
        assert words in page.text()


def test_the_fleet_view_places_each_transformer_and_lists_the_worst_first(visit, demo):
    page = visit(demo, "health")
    scored = demo.tables["assets"].query("health_score > 0").set_index("id")
    (active,) = (
        trace for trace in traces(page, "Health against consequence") if trace["name"] == "Active fault"
    )
    assert set(active["customdata"]) == {"MIL-T1", "FEN-T1"}
    assert active["x"] == shown(scored.health_score[active["customdata"]].tolist())
    assert active["y"] == shown(scored.risk_per_failure[active["customdata"]].tolist())
    assert page.figures("assets", "health_score")[0] == shown(scored.health_score.max())
