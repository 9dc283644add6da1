"""Names that look like markup, templates, paths or formulas stay text."""

from pathlib import Path

from tests.dashboards.browsing import VIEWS, route
from tests.dashboards.studies import NAMES


def test_no_file_takes_its_name_from_the_study(awkward):
    folder = Path(awkward.summary["run_dir"], "dashboard")
    stems = {path.name.split(".")[0] for path in folder.rglob("*") if path.is_file()}
    assert stems <= {"index", "dashboard", "plotly", *awkward.tables}


def test_names_stay_text_in_every_view(visit, awkward):
    tab = visit(awkward, "overview")
    assert tab.text(".study") == NAMES[0]
    for target in VIEWS.split():
        tab.open(target).wait_for_charts()
        assert tab.page.locator('a[*|href="x"], body script').count() == 0, target
    for name in NAMES:
        for view in ("substation", "asset", "load"):
            assert name in tab.open(route(view, id=name)).text("#view h1")
            assert "No such" not in tab.text("#view h1")

    tab.open("overview").page.locator(".top a").first.click()
    tab.wait_for("asset")
    assert awkward.tables["assets"]["id"].iloc[0] in tab.text("#view h1")


def test_names_stay_text_on_the_map_and_in_its_tips(visit, awkward):
    tab = visit(awkward, "network")
    tab.wait_for_charts()
    labels = tab.page.locator("#view .textpoint").all_text_contents()
    assert {name for name in NAMES if len(name) < 24} <= set(labels)
    for name in NAMES[1:3]:
        tab.page.locator("#view .scatterlayer .trace").last.locator(".point").nth(labels.index(name)).hover(
            force=True
        )
        tab.page.locator(".hovertext", has_text=name).wait_for()
        assert tab.page.locator(".hovertext a").count() == 0


def test_an_export_keeps_names_and_disarms_formulas(visit, awkward):
    ids = {row["id"] for row in visit(awkward, "assets").export()}
    assert ids == {"'=1+1" if name == "=1+1" else name for name in awkward.tables["assets"]["id"]}
