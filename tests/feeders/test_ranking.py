"""Feeders, zones and sections as results: closed forms, sums, and a real utility."""

import json
import math
import shutil
from pathlib import Path

import pytest

from gridrisk.data import copy_example
from gridrisk.pipeline import assess, run_study
from gridrisk.risk.feeder_ranking import rank_feeders
from gridrisk.study import read_study
from tests.study.samples import study

LEVELS = ("feeders", "zones", "sections")
RADIAL = """\
id,type,from_node,to_node,from_switch,length_km,failure_rate_per_year,repair_hours,switching_hours,repair_cost
BB,busbar,A,,,,0.01,10,1,
M1,line,A,m,breaker,2,0.2,4,1,
M2,cable,m,n,disconnector,3,0.3,5,1,
SPUR,line,m,s,fuse,1,0.5,2,1,100
"""
LOADS = "id,node,load_mw,customers\nFar,n,2,30\nFarm,s,1,10\nYard,A,4,1\n"


def ranked(result):
    return rank_feeders(result, assess(result).rankings)


def test_a_radial_feeder_equals_its_closed_form():
    result = ranked(study("cost_per_mwh = 1", equipment=RADIAL, load_points=LOADS))
    far, farm = 0.01 + 0.2 + 0.3, 0.01 + 0.2 + 0.3 + 0.5
    far_hours, farm_hours = 0.1 + 0.8 + 1.5, 0.1 + 0.8 + 0.3 + 1.0
    more_than_one = [1 - math.exp(-rate) * (1 + rate) for rate in (far, farm)]
    expected = {
        "customers": 40,
        "length_km": 6,
        "saifi": (30 * far + 10 * farm) / 40,
        "saidi_hours": (30 * far_hours + 10 * farm_hours) / 40,
        "cemi_1": (30 * more_than_one[0] + 10 * more_than_one[1]) / 40,
        "risk_suffered": 2 * far_hours + farm_hours,
        "lines_risk": 3 * 0.8 + 1.0 + 0.5 * 100,
        "cables_risk": 2 * 1.5 + 0.3,
    }
    assert result.feeders.loc[0, list(expected)].to_dict() == pytest.approx(expected, rel=2e-3)
    assert result.balance["upstream_risk_caused"] == pytest.approx(0.1 * 7, rel=2e-3)
    assert result.balance["upstream_risk_suffered"] == pytest.approx(0.1 * 4, rel=2e-3)
    assert result.sections[["id", "extent", "customers_downstream"]].to_numpy().tolist() == [
        ["SPUR", "beyond fuse SPUR", 10],
        ["M2", "beyond disconnector M2", 30],
        ["M1", "from breaker M1 to M2 and SPUR", 40],
    ]


def test_rbts_bus_2_has_its_published_feeder_indices(tmp_path):
    """Allan et al. 1991, with disconnects, fuses, an alternative supply and repaired transformers."""
    feeders = ranked(read_study(copy_example("rbts-bus2", tmp_path / "rbts"))).feeders.set_index("id")
    in_order = feeders.loc[["S1", "S12", "S16", "S26"]]
    assert in_order["saifi"].tolist() == pytest.approx([0.248, 0.140, 0.250, 0.247], abs=1e-3)
    assert in_order["saidi_hours"].tolist() == pytest.approx([3.62, 0.52, 3.62, 3.61], abs=0.01)


@pytest.mark.parametrize("level", LEVELS)
def test_each_level_and_what_lies_upstream_add_up_to_the_total(demo, level):
    system, balance, table = demo.summary["system"], demo.summary["feeder_balance"], demo.tables[level]
    assert balance["upstream_risk_caused"] > 0
    caused = table["risk_caused"].sum() + balance["upstream_risk_caused"] + system["unattributed_risk"]
    assert caused == pytest.approx(system["risk"], rel=1e-12)
    suffered = table["risk_suffered"].sum() + balance["upstream_risk_suffered"]
    assert suffered == pytest.approx(system["interruption_risk"], rel=1e-12)
    assert table["customers"].sum() + balance["upstream_customers"] == system["customers"]


def test_the_layer_of_results_holds_every_line_with_its_figures(demo):
    layer = json.loads((Path(demo.summary["run_dir"]) / "results.geojson").read_bytes())
    features = {feature["properties"]["id"]: feature for feature in layer["features"]}
    assets, sections = demo.tables["assets"], demo.tables["sections"].set_index("id")
    assert set(assets.query("type == 'line' and in_network")["id"]) <= features.keys()
    span = features["FEN-F2-S2"]
    assert span["geometry"]["type"] == "LineString"
    assert span["properties"]["section_risk_caused"] == pytest.approx(
        sections.loc["FEN-F2-D2", "risk_caused"]
    )


@pytest.mark.slow
def test_mux_energia_runs_from_its_geopackage(cases, tmp_path):
    pyogrio = pytest.importorskip("pyogrio")
    shutil.copy(cases / "gis/mux/mux.gpkg", tmp_path)
    shutil.copy(Path(__file__).parents[1] / "study/mappings/mux.toml", tmp_path / "study.toml")
    expected = json.loads((cases / "gis/mux/expected.json").read_bytes())
    run = run_study(tmp_path)

    assert run.tables["substations"]["id"].tolist() == ["TAP2"]
    feeders, zones = (run.tables[name].set_index("id") for name in ("feeders", "zones"))
    assert set(feeders.index) == expected["feeders"].keys()
    for name, known in expected["feeders"].items():
        assert feeders.loc[name, "customers"] == known["customers"]
        assert feeders.loc[name, "length_km"] == pytest.approx(known["km"], abs=1e-3)
    for name, known in expected["protective_devices"].items():
        found = zones.loc[name]
        assert (found["feeder"], found["parent"] or None) == (known["feeder"], known["upstream_device"])
        assert found["customers"] == known["customers_in_zone"]
        assert found["customers_downstream"] == known["customers_downstream"]
        assert found["length_km"] == pytest.approx(known["km_in_zone"], abs=1e-3)
    layer = pyogrio.read_info(Path(run.summary["run_dir"]) / "results.geojson")
    assert (layer["features"], layer["crs"]) == (len(run.tables["assets"]), "EPSG:4326")
