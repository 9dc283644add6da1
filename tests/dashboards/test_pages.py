"""The demo's dashboard in a browser, as an operator uses it."""

import pytest

from gridrisk.pipeline import run_study
from tests.dashboards.browsing import VIEWS, number, route, shown
from tests.dashboards.studies import write_register_without_nodes


def test_the_overview_reads_without_scripts(visit, demo):
    tab = visit(demo, java_script_enabled=False)
    for index in ("risk", "eens_mwh", "saifi", "saidi_hours", "caidi_hours"):
        assert number(tab.text(f'[data-index="{index}"]')) == shown(demo.summary["system"][index])
    for position, asset in enumerate(demo.tables["assets"].head(5).itertuples(), 1):
        assert asset.reason in tab.text(f".top li:nth-child({position})")
        assert number(tab.text(f".top li:nth-child({position}) .amount")) == shown(asset.risk)


def test_from_the_overview_to_a_substation_to_an_asset(visit, demo):
    substation = next(demo.tables["substations"].itertuples())
    assets = demo.tables["assets"]
    asset = next(
        assets[(assets["substation"] == substation.id) & (assets["type"] == "transformer")].itertuples()
    )
    tab = visit(demo, "overview")

    tab.page.get_by_role("link", name=substation.id, exact=True).click()
    tab.wait_for("substation")
    assert tab.tile("Risk caused") == shown(substation.risk_caused)
    assert tab.tile("Risk suffered") == shown(substation.risk_suffered)

    tab.page.locator(f'.single-line [data-item="{asset.id}"]').click()
    tab.wait_for("asset")
    assert (tab.tile("Rank"), tab.tile("Risk")) == (asset.rank, shown(asset.risk))
    *parts, total = map(number, tab.page.locator('td[data-column="rate"]').all_inner_texts())
    assert total == shown(asset.failure_rate_per_year)
    assert sum(parts) == shown(asset.failure_rate_per_year)

    tab.wait_for_charts()
    curves = demo.tables["wear_curves"].query("id == @asset.id")
    drawn = tab.page.get_by_label("Wear curves").evaluate("chart => chart.data.map(trace => trace.y.at(-1))")
    assert sorted(drawn) == pytest.approx(sorted(curves["year_10"]), rel=1e-6)

    tab.page.go_back()
    tab.wait_for("substation")


def test_search_filter_sort_and_export(visit, demo):
    assets = demo.tables["assets"]
    tab = visit(demo, "assets")
    assert tab.column("assets", "id") == assets["id"].head(50).tolist()
    for name in ("risk", "eens_mwh", "failure_rate_per_year", "wear_multiplier", "lightning_multiplier"):
        assert tab.figures("assets", name) == shown(assets[name].head(50).tolist())

    tab.page.get_by_label("Search assets").fill("MILLBROOK")
    tab.page.get_by_label("All types").select_option("transformer")
    tab.page.get_by_role("button", name="Failure rate").click()
    wanted = assets[assets["reason"].str.contains("Millbrook") & (assets["type"] == "transformer")]
    rates = sorted(wanted["failure_rate_per_year"], reverse=True)
    assert len(rates) > 2
    assert tab.figures("assets", "failure_rate_per_year") == shown(rates)

    tab.page.reload()  # The address keeps the search, the filter and the order.
    tab.wait_for("assets")
    rows = tab.export()
    assert {row["id"] for row in rows} == set(wanted["id"])
    assert [float(row["failure_rate_per_year"]) for row in rows] == pytest.approx(rates, rel=1e-6)
    assert list(rows[0]) == list(assets.columns)


def test_a_cell_of_the_matrix_leads_to_its_assets_and_defaults_are_marked(visit, demo):
    tab = visit(demo, "overview")
    cell = tab.page.locator(".matrix a").first
    count, first = cell.locator("b").inner_text(), cell.locator("small").inner_text()
    cell.click()
    tab.wait_for("assets")
    assert tab.column("assets", "id")[0] == first
    assert f" of {count} that match" in tab.text(".shown")

    assets = demo.tables["assets"]
    for basis, wanted, words in (
        ("default", assets["uses_default"], "rests on a default"),
        ("outside", ~assets["in_network"], "not from the network"),
    ):
        tab.open("overview").open(route("assets", basis=basis))
        assert tab.column("assets", "id") == assets["id"][wanted].head(50).tolist() != []
        assert all(words in text for text in tab.column("assets", "why"))


def test_choosing_a_cut_by_keyboard_marks_its_elements_and_loads(visit, demo):
    cut = demo.tables["cuts"].iloc[0]
    tab = visit(demo, "network")
    tab.page.get_by_label("Search cuts").focus()
    tab.page.keyboard.press("Tab")
    tab.page.keyboard.press("Enter")
    assert tab.marked("chosen", "item") == set(cut["element_ids"])
    assert tab.marked("dropped", "load") == set(cut["load_points"])
    tab.page.keyboard.press("Enter")
    assert tab.marked("chosen", "item") == set()


def test_a_load_point_shows_its_classes_and_a_model_its_cuts(visit, demo):
    load = demo.tables["load_points"].nlargest(1, "risk").iloc[0]
    tab = visit(demo, route("load", id=load["id"]))
    classes = ("repair", "switching", "stuck", "maintenance", "storm", "capacity", "outage")
    hours = tab.page.locator('td[data-column="outage_hours_per_year"]').all_inner_texts()
    assert list(map(number, hours)) == shown([load[f"{name}_hours_per_year"] for name in classes])

    asset = demo.tables["assets"].query("model != ''").iloc[0]
    cuts = demo.tables["model_cuts"].query("model == @asset.model").head(10)
    tab.open(route("asset", id=asset["id"]))
    assert tab.column("model_cuts", "events") == cuts["events"].tolist()
    assert tab.figures("model_cuts", "weight") == shown((100 * cuts["weight"]).tolist())


def test_a_common_mode_has_a_page_with_its_circuits(visit, demo):
    group = demo.tables["assets"].query("type == 'common_mode'").iloc[0]
    members = demo.tables["register_equipment"].query("common_mode == @group['name']")["id"]
    tab = visit(demo, route("asset", id=group["name"], type="common_mode"))
    assert (tab.tile("Rank"), tab.tile("Risk")) == (group["rank"], shown(group["risk"]))
    assert all(tab.page.get_by_role("link", name=name, exact=True).count() for name in members)
    assert tab.column("cuts", "description")


def test_every_view_fits_a_phone(visit, demo):
    line = demo.tables["assets"].query("lightning_design != ''")["id"].iloc[0]
    tab = visit(demo, viewport={"width": 360, "height": 740})
    for target in (*VIEWS.split(), route("substation", id="Riverside"), route("asset", id=line)):
        tab.open(target).wait_for_charts()
        assert tab.page.evaluate("document.documentElement.scrollWidth") <= 360, target
        assert not {"NaN", "undefined", "null", "false"} & set(tab.text().split()), target
    assert "Volt-second curve" in tab.text()
    for target in ("assets", "substations", "loads", "cuts"):
        risk = tab.open(target).page.locator('#view td[data-column^="risk"]').first.bounding_box()
        assert risk["x"] + risk["width"] < 360, target


def test_a_register_without_nodes_claims_no_indices_and_no_network(visit, tmp_path):
    write_register_without_nodes(tmp_path)
    tab = visit(run_study(tmp_path), "overview")
    assert tab.text('[data-index="saifi"]') == "–"
    assert "not from the network" in tab.text(".top")
    for target in (*VIEWS.split(), route("substation", id="(no substation)"), route("asset", id="T1")):
        assert not {"NaN", "undefined"} & set(tab.open(target).text().split()), target
    assert tab.tile("Energy not supplied") == 12 * 0.02 * 100
    assert "No such asset" in tab.open("overview").open(route("asset", id="gone")).text()


def test_the_views_fit_one_line_on_a_laptop(visit, demo):
    links = visit(demo, viewport={"width": 1265, "height": 720}).page.locator("nav a")  # Less a scroll bar.
    assert len(set(links.evaluate_all("links => links.map(link => link.offsetTop)"))) == 1
