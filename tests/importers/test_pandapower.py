import copy
import json
import sys
from datetime import date
from functools import cache
from pathlib import Path
from unittest import mock

import networkx as nx
import pandas as pd
import pytest

from gridrisk.problems import InputError
from gridrisk.study import read_study
from gridrisk.study.importers import import_network
from tests.importers.oracle import assert_accounted_for, closed_graph, fed_without, remarks, table

pp = pytest.importorskip("pandapower", reason="pandapower is not installed")
networks = pytest.importorskip("pandapower.networks")
topology = pytest.importorskip("pandapower.topology")
pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning", "ignore::FutureWarning")


def imported(net, tmp_path, **options):
    pp.to_json(net, str(tmp_path / "net.json"))
    return import_network(tmp_path / "net.json", tmp_path / "study", **options), tmp_path / "study"


@cache
def _built(make):
    """Without the power flow that some of pandapower's examples end with, which takes long to compile."""
    with mock.patch.object(sys.modules[make.__module__], "runpp", create=True):
        return make()


def example(make):
    return copy.deepcopy(_built(make))


def simbench_grid():
    net = pytest.importorskip("simbench", reason="SimBench is not installed").get_simbench_net(
        "1-MV-rural--0-sw"
    )
    del net["profiles"]
    return net


@pytest.fixture(scope="module")
def small():
    """Three voltages, with a double circuit, an open point, a dead line and a three-winding transformer."""
    net = pp.create_empty_network()
    grid, town, farm, mill, mine = (
        pp.create_bus(net, kv, name=name, geodata=place)
        for name, kv, place in [
            ("Grid", 110, (8.0, 50.0)),
            ("Town", 20, (8.0, 50.0)),
            ("Ферма", 20, (8.02, 50.01)),
            ("=Mill", 20, (8.03, 50.0)),
            ("Mine", 10, (8.0, 50.0)),
        ]
    )
    pp.create_ext_grid(net, grid)
    pp.create_transformer3w(net, grid, town, mine, "63/25/38 MVA 110/20/10 kV", name="T1")
    cable = "NA2XS2Y 1x185 RM/25 12/20 kV"
    double = pp.create_line(net, town, farm, 2, cable, name="Double", parallel=2)
    pp.create_line(net, town, mill, 3, "94-AL1/15-ST1A 20.0", name="Single")
    tie = pp.create_line(net, farm, mill, 1.5, cable, name="Tie")
    pp.create_line(net, town, mill, 3, cable, name="Old", in_service=False)
    pp.create_switch(net, town, double, "l", type="CB", name="Q1")
    pp.create_switch(net, mill, tie, "l", type="LBS", closed=False, name="Open")
    pp.create_load(net, farm, 2.0, scaling=0.5, name="Farm")
    pp.create_load(net, mill, 1.0, name="Mill")
    pp.create_load(net, mine, 1.0, name="Shut", in_service=False)
    pp.create_sgen(net, farm, 0.3)
    pp.create_storage(net, farm, 0.1, max_e_mwh=2, min_e_mwh=0.4, sn_mva=0.5)
    pp.create_measurement(net, "v", "bus", 1.0, 0.01, town)
    return pp.to_json(net)


def from_text(text, tmp_path, encoding="utf-8"):
    (tmp_path / "net.json").write_bytes(text.encode(encoding))
    return import_network(tmp_path / "net.json", tmp_path / "study")


def with_cell(text, name, column, value):
    content = json.loads(text)
    frame = json.loads(content["_object"][name]["_object"])
    frame["data"][0][frame["columns"].index(column)] = value
    content["_object"][name]["_object"] = json.dumps(frame)
    return json.dumps(content)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_switches_circuits_and_values_carry_over(small, tmp_path, encoding):
    report = from_text(small, tmp_path, encoding)
    study = read_study(tmp_path / "study", date(2026, 1, 1))
    equipment = study.equipment.set_index("id")
    assert set(equipment.index) == {
        "T1",
        "Double/1",
        "Double/2",
        "Q1/1",
        "Q1/2",
        "Single",
        "Tie",
        "Open",
        "Town",
    }
    assert table(tmp_path / "study", "equipment")["Old"]["in_service"] == "no"
    assert list(equipment.index[equipment.normally_open]) == ["Open"]
    assert list(equipment.index[equipment.has_breakers]) == ["T1"]
    assert list(equipment.loc["T1", ["from_node", "to_node", "third_node"]]) == ["Grid", "Town", "Mine"]
    assert list(equipment.type[["Double/1", "Single", "Q1/1", "Town"]]) == [
        "cable",
        "line",
        "breaker",
        "busbar",
    ]
    assert list(equipment.loc["Single", ["from_substation", "to_node"]]) == ["Grid", "_=Mill"]
    assert equipment.rating_mva["Double/2"] == pytest.approx(3**0.5 * 20 * 0.362)
    assert equipment.reactance_pu["Double/2"] == pytest.approx(0.117 * 2 / 4)
    assert dict(zip(study.load_points.id, study.load_points.load_mw, strict=True)) == {"Farm": 1, "Mill": 1}
    assert list(study.substations.set_index("id").loc["Grid", ["latitude", "longitude"]]) == [50, 8]
    farm = table(tmp_path / "study", "load_points")["Farm"]
    assert (farm["node"], farm["geometry"]) == ("Ферма", "POINT (8.02 50.01)")
    assert {("measurement 0",), ("load 2",), ("trafo3w 0",)} <= set(report.left_out.values())
    assert "measurement 0" in (tmp_path / "study" / "import-notes.txt").read_text("utf-8")


def test_static_generators_and_stores_cannot_feed_an_island(small, tmp_path):
    from_text(small, tmp_path)
    sources = read_study(tmp_path / "study", date(2026, 1, 1)).sources.set_index("id")
    assert sources.can_island.to_dict() == {"ext_grid-0": True, "sgen-0": False, "storage-0": False}
    assert list(sources.loc["sgen-0", ["capacity_mw", "dispatch_mw"]]) == [0.3, 0.3]
    assert list(sources.loc["storage-0", ["capacity_mw", "energy_mwh"]]) == [0.5, 1.6]


def test_every_record_and_megawatt_is_accounted_for(tmp_path):
    net = example(networks.example_multivoltage)
    pp.create_motor(net, 40, 0.9, 0.8, efficiency_percent=90)
    pp.create_load(net, 40, -0.25)
    net.load.loc[0, "in_service"] = False
    report, folder = imported(net, tmp_path)
    tables = {name: rows for name, rows in net.items() if isinstance(rows, pd.DataFrame) and len(rows)}
    in_file = {name: len(rows) for name, rows in tables.items() if not name.startswith("res_")}
    assert_accounted_for(
        report, folder, in_file, net.load.p_mw.sum() + (net.xward.ps_mw + net.xward.pz_mw).sum() + 1
    )
    assert report.load_mw.as_generation == -0.25


def test_simbench_profiles_become_the_table_of_profiles(small, tmp_path):
    net = pp.from_json_string(small)
    net.load["profile"], net.sgen["profile"] = ["rural", "G0", "unused"], "rural"
    times = ["31.01.2016 00:00", "01.02.2016 00:00"]
    net["profiles"] = {
        "load": pd.DataFrame({"time": times, "rural_pload": [0.2, 0.4], "rural_qload": 0.1, "G0_pload": 1.0}),
        "renewables": pd.DataFrame({"time": times, "rural": [-1e-5, 0.9]}),
    }
    report, folder = imported(net, tmp_path)
    assert (folder / "profiles.csv").read_text().splitlines() == [
        "time,G0,rural,rural generation",
        "2016-01-31 00:00,1,0.2,0",
        "2016-02-01 00:00,1,0.4,0.9",
    ]
    assert table(folder, "sources")["sgen-0"]["profile"] == "rural generation"
    assert not any("load factor" in what for what in report.assumed)


def test_simbench_without_its_profiles_names_them(cases, tmp_path):
    report = import_network(cases / "simbench" / "mv-rural.json", tmp_path)
    headings = (cases / "simbench" / "load-profiles.csv").read_text().partition("\n")[0].split(",")
    assert set(headings[1:]) <= set(remarks(report.left_out, "profiles.csv"))
    assert report.rows == {"equipment": 309, "load_points": 96, "sources": 103, "substations": 1}


def test_modules_that_a_file_names_are_not_loaded(small, tmp_path, monkeypatch):
    (tmp_path / "named_in_a_file.py").write_text("class Thing: ...")
    monkeypatch.syspath_prepend(tmp_path)
    content = json.loads(small)
    thing = {"_module": "named_in_a_file", "_class": "Thing", "_object": "{}"}
    content["_object"]["user_pf_options"] = thing
    content["_object"]["bus"]["_module"] = "named_in_a_file"
    assert from_text(json.dumps(content), tmp_path).rows["load_points"] == 2
    assert "named_in_a_file" not in sys.modules


def test_every_fault_is_named_and_nothing_is_written(small, tmp_path):
    text = with_cell(with_cell(small, "line", "to_bus", 99), "load", "p_mw", "much")
    with pytest.raises(InputError) as refusal:
        from_text(text, tmp_path)
    assert str(refusal.value).splitlines() == [
        'net.json, line 0, to_bus: there is no bus "99"',
        'net.json, load 0, p_mw: "much" is not a number',
    ]
    assert not (tmp_path / "study").exists()


def test_loads_that_the_file_leaves_unfed_are_allowed_and_listed(small, tmp_path):
    report = from_text(with_cell(small, "line", "in_service", False), tmp_path)
    assert ("load 0",) in report.assumed.values()
    assert len(read_study(tmp_path / "study", date(2026, 1, 1)).sources) == 3


@pytest.mark.parametrize(
    ("make", "slack_only"),
    [
        (networks.mv_oberrhein, False),
        (networks.example_multivoltage, True),
        (networks.case1354pegase, False),
        (simbench_grid, False),
    ],
)
def test_buses_unfed_by_any_one_branch_agree_with_pandapower(make, slack_only, tmp_path):
    net = example(make)
    net.bus["name"] = [f"bus {index}" for index in net.bus.index]
    _, folder = imported(net, tmp_path, slack_only=slack_only)
    ours, theirs = closed_graph(folder), topology.create_nxgraph(net)
    ids = {row["imported_from"]: id for id, row in table(folder, "equipment").items()}
    slacks = set(net.ext_grid.bus) | (set() if slack_only else set(net.gen.bus))
    branches = {}
    for start, end, key in theirs.edges(keys=True):
        branches.setdefault(key, []).append((start, end, key))
    # Where neither graph has a bridge, neither search can lose a bus.
    bridges = {frozenset(pair) for pair in nx.bridges(theirs)}
    cut_vertices = set(nx.articulation_points(ours))
    neighbours, buses = nx.to_dict_of_lists(ours), {f"bus {bus}": bus for bus in net.bus.index}
    unfed_somewhere = 0
    for (kind, index), edges in branches.items():
        id = ids[f"{kind} {index}"]
        if len(edges) == 1 and frozenset(edges[0][:2]) not in bridges and ("asset", id) not in cut_vertices:
            continue
        theirs.remove_edges_from(edges)
        expected = topology.unsupplied_buses(net, mg=theirs, slacks=slacks)
        theirs.add_edges_from(edges)
        assert {buses[name] for name in buses.keys() - fed_without(neighbours, [id])} == expected, id
        unfed_somewhere += bool(expected)
    assert unfed_somewhere > 20
    assert len(read_study(folder, date(2026, 1, 1)).load_points) >= len(net.load)


def test_impedances_and_taps_equal_those_of_pandapowers_own_power_flow_model(tmp_path):
    net = example(networks.case1354pegase)
    report, folder = imported(net, tmp_path)
    pp.rundcpp(net)
    rows = [row for row in table(folder, "equipment").values() if row["type"] != "busbar"]
    branches, to_base = net._ppc["branch"].real, 100 / net.sn_mva
    for column, expected, empty in (
        ("resistance_pu", branches[:, 2] * to_base, 0),
        ("reactance_pu", branches[:, 3] * to_base, 0),
        ("susceptance_pu", branches[:, 4] / to_base, 0),
        ("tap_ratio", branches[:, 8], 1),
    ):
        assert [float(row[column] or empty) for row in rows] == pytest.approx(list(expected), rel=1e-6)
    assert max(float(row["rating_mva"] or 0) for row in rows) < 2000
    assert not any(row["rating_mva"] == "99.999" for row in rows)
    assert "length_km" not in rows[0]
    assert "latitude" not in next(iter(table(folder, "substations").values()))
    assert any("coordinates" in what for what in report.left_out)


def test_the_runs_single_outages_lose_the_load_that_pandapower_finds_unfed(tmp_path, cli):
    net = example(networks.case1354pegase)
    _, folder = imported(net, tmp_path, slack_only=True)
    run = Path(cli("run", folder, "--direct", "--json").json["run_dir"])
    lost_mw = pd.read_csv(run / "n_minus_1.csv", index_col="id").load_mw
    graph, expected = topology.create_nxgraph(net), {}
    for start, end in list(nx.bridges(graph)):
        ((kind, index),) = graph[start][end]
        graph.remove_edge(start, end)
        unfed = topology.unsupplied_buses(net, mg=graph)
        graph.add_edge(start, end, (kind, index))
        expected[f"{kind}-{index}"] = net.load.p_mw[net.load.bus.isin(unfed)].sum()
    assert lost_mw[lost_mw > 0].to_dict() == pytest.approx({id: mw for id, mw in expected.items() if mw})


def test_oberrhein_runs(tmp_path, cli):
    _, folder = imported(example(networks.mv_oberrhein), tmp_path)
    with (folder / "study.toml").open("a") as settings:
        settings.write("capacity.enabled = false\n")  # Its double outages would take most of the time here.
    assert 0.1 < cli("run", folder, "--direct", "--json").json["system"]["saifi"] < 3
