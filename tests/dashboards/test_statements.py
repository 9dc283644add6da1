"""What the pages and the terminal say is true, and names and bookmarks lead where they should."""

from pathlib import Path

import openpyxl
import pandas as pd
import pytest

from gridrisk.pipeline import run_study
from tests.dashboards.browsing import route
from tests.dashboards.studies import write_register_without_nodes
from tests.studies import AS_OF, set_cells, write_small_study

STUDY = {
    "equipment.csv": """\
id,name,type,from_node,to_node,substation,length_km,failure_rate_per_year,failure_rate_per_km_year,\
rate_factor,repair_hours,rating_mva
B0,,busbar,g,,G,,0.01,,,4,
SOLE,,line,g,a,,1,0,,,5,
B1,,busbar,a,,A,,0.01,,3,4,
"L1, east",Orchard line,line,a,b,,4,,0.05,,5,3
L2 or so,,line,a,b,,4,0.3,,,5,3
B2,,busbar,b,,B,,,,,4,
""",
    "load_points.csv": "id,name,node,load_mw,peak_mw,customers\nP1,Cannery,b,2,5,100\n",
    "sources.csv": "id,node,failure_rate_per_year\nS,g,0.1\n",
    "substations.csv": "id,name\nG,\nA,Appleby\nB,Brookside\n",
    "outages.csv": 'id,start,end,planned\n"L1, east",2026-06-10,2026-06-12,yes\n',
    "study.toml": "cost_per_mwh = 3000\n[types.busbar]\nfailure_rate_per_year = 0.02\n",
}


@pytest.fixture(scope="module")
def named(tmp_path_factory):
    folder = tmp_path_factory.mktemp("named")
    for name, text in STUDY.items():
        (folder / name).write_text(text)
    return run_study(folder, as_of=AS_OF)


def page_text(run):
    return Path(run.summary["run_dir"], "dashboard/index.html").read_text(encoding="utf-8")


def test_each_rate_names_its_true_origin_and_a_rate_of_zero_promises_nothing(visit, named):
    tab = visit(named)
    for key, words in {
        "B0": "(as typed)",
        "B1": "0.03 a year (the typed rate, times a rate factor of 3)",
        "L1, east": "0.2 a year (typed per km, times its length)",
        "B2": "(set for its type in study.toml)",
        "SOLE": "was not worked out",
    }.items():
        assert words in tab.open("overview").open(route("asset", id=key)).text()
    assert "interrupts nobody" not in tab.text()


def test_a_price_that_was_set_is_no_default_and_a_sources_repair_time_is_one(named):
    assert "default cost" not in page_text(named)
    assert named.tables["assets"].set_index("id").loc["S", "uses_default"]


def test_without_nodes_the_default_price_is_marked_and_saifi_is_unknown(cli, tmp_path):
    write_register_without_nodes(tmp_path)
    lines = cli("run", tmp_path, "--direct").out.splitlines()
    assert next(line for line in lines if "SAIFI" in line).split()[:2] == ["SAIFI", "-"]
    (folder,) = (tmp_path / "results/runs").iterdir()
    assert "default cost per MWh for 2 of the assets" in (folder / "dashboard/index.html").read_text("utf-8")
    assert pd.read_csv(folder / "defaults.csv").query("column == 'cost_per_mwh'")["id"].tolist() == [
        "Q1",
        "T1",
    ]


def test_ids_that_hold_a_separator_stay_whole(visit, named):
    assert {name for ids in named.tables["overloads"]["outage_ids"] for name in ids} == {
        "L1, east",
        "L2 or so",
    }
    assert named.tables["planned_outages"]["ids"].map(list).tolist() == [["L1, east"]]
    assert sorted(visit(named, route("asset", id="L1, east")).column("overloads", "id")) == [
        "L1, east",
        "L2 or so",
    ]


def test_names_are_listed_found_and_in_the_workbook(visit, named):
    tab = visit(named)
    for view, name in [
        ("assets", "Orchard line"),
        ("outages", "Orchard line"),
        ("loads", "Cannery"),
        ("loads", "Brookside"),
    ]:
        assert name in tab.open("overview").open(route(view, q=name)).text("#view tbody")
    assert "L1, east" in tab.open(route("cuts", q="orchard")).text("#view tbody")
    assert "also matches 1 load point" in tab.open(route("assets", q="cannery")).text()
    book = openpyxl.load_workbook(Path(named.summary["run_dir"], "report.xlsx"))
    for sheet, names in {
        "Assets": {"Orchard line", "Appleby"},
        "Load points": {"Cannery", "Brookside"},
    }.items():
        assert names <= {value for row in book[sheet].values for value in row}


def test_the_substation_filter_keeps_the_lines_that_end_there(visit, named):
    assert set(visit(named, route("assets", substation="B")).column("assets", "id")) == {
        "B2",
        "L1, east",
        "L2 or so",
    }


def test_a_bookmark_names_its_cut_and_not_its_rank(visit, named):
    tab = visit(named, "cuts")
    tab.page.locator('td[data-column="description"] a').nth(1).click()
    tab.wait_for("network")
    description = named.tables["cuts"]["description"][1]
    assert tab.page.evaluate("new URLSearchParams(location.hash.split('?')[1]).get('cut')") == description
    assert description.lower() in tab.text(".account").lower()
    assert "does not list the cut" in tab.open("overview").open(route("network", cut="X is out")).text()


def test_the_next_page_starts_at_its_top(visit, demo):
    tab = visit(demo, "assets")
    tab.page.get_by_role("button", name="Next").click()
    assert tab.figures("assets", "rank")[0] == 51
    assert 0 <= tab.page.locator("#view tbody tr").first.bounding_box()["y"] < 300


@pytest.mark.parametrize(("column", "typo"), [("from_node", "Bx"), ("to_node", "gl")])
def test_the_banner_leads_with_the_row_of_a_mistyped_node(cli, tmp_path, column, typo):
    set_cells(write_small_study(tmp_path) / "equipment.csv", "Q6", **{column: typo})
    assert cli("run", tmp_path, "--direct", "--unattended").status == 2
    page = (tmp_path / "results/index.html").read_text()
    assert 0 < page.find(f"equipment.csv, row 12, {column}") < page.find("load_points.csv")
