import random
from dataclasses import replace
from itertools import combinations

import networkx as nx
import numpy as np
import pytest

from gridrisk import supply
from gridrisk.pipeline import assess
from gridrisk.supply.capacity import capacity_key, check_capacity
from tests.supply.capacity.reference import SHEDDING, cheapest_shedding, checked, study_of

HEAD = "id,type,from_node,to_node,rating_mva,reactance_pu,failure_rate_per_year,repair_hours,normally_open\n"
LOADS = "id,node,load_mw,peak_mw,cost_per_mwh\n"
SOURCE = "id,node\nS,HV\n"


def transformers(reactance="", rating=10):
    return HEAD + "".join(f"T{n},transformer,HV,MV,{rating},{reactance},0.05,200,\n" for n in (1, 2))


@pytest.mark.parametrize("reactance", ["", "0.1"])
@pytest.mark.parametrize(
    ("average_mw", "share_of_year"),
    [
        (12, 6 / 8),
        (16, 1),
        (14, 1),
        (8, 6 / 16),
        (4, 6 / 32),
    ],  # The curve falls from 16 MW and crosses 10 MW.
)
def test_two_10_mva_transformers_under_a_16_mw_peak(reactance, average_mw, share_of_year):
    study = study_of(transformers(reactance), LOADS + f"L,MV,{average_mw},16,1\n", SOURCE)
    expected_mw = average_mw - 10 if share_of_year == 1 else 6 * share_of_year / 2
    row = checked(study)[1][("T1",)]["L"]
    assert (row.probability, row.expected_mw, row.peak_mw) == pytest.approx((share_of_year, expected_mw, 6))

    result, q = assess(study).supply, 10 / (8760 + 10)
    energy_mwh = result.load_points["capacity_hours_per_year"][0] * average_mw
    assert energy_mwh == pytest.approx(2 * q * (1 - q) * 8760 * expected_mw, rel=0.003)
    assert result.n_minus_1["curtailed_mw"].tolist() == pytest.approx([6, 6])


def test_without_ratings_the_results_say_that_capacity_was_not_checked():
    study = study_of(transformers(rating=""), LOADS + "L,MV,12,16,1\n", SOURCE)
    assert "Capacity was not checked" in assess(study).network.capacity.notes[0]


@pytest.mark.parametrize("source", [SOURCE, "id,node,capacity_mw\nS,HV,\nG,MV,1\n"], ids=["radial", "solver"])
def test_the_cheapest_load_goes_first_and_equals_share_pro_rata(source):
    loads = LOADS + "cheap,MV,2,2,1\nsmall,MV,3,3,5\nlarge,far,6,6,5\ndear,MV,5,5,9\n"
    found = checked(study_of(transformers(0.1) + "F,cable,MV,far,,0.1,0,1,\n", loads, source))[1][("T1",)]
    short_mw = 4 - source.count("G,")
    shed_mw = {name: row.peak_mw for name, row in found.items()}
    assert shed_mw == pytest.approx({"cheap": 2, "small": short_mw / 3, "large": short_mw * 2 / 3}, rel=1e-4)


@pytest.mark.parametrize(
    "source", [SOURCE, "id,node,capacity_mw\nS,HV,\nG,MV,0.0001\n"], ids=["radial", "solver"]
)
def test_a_second_limit_takes_what_it_must_and_the_rest_is_shared(source):
    equipment = transformers(0.1) + "F,cable,MV,far,3,0.1,0,1,\nG,cable,MV,near,6.5,0.1,0,1,\n"
    loads = LOADS + "A,MV,4,4,1\nB,far,6,6,1\nC,near,7,7,1\n"
    shed_mw = {
        name: row.peak_mw for name, row in checked(study_of(equipment, loads, source))[1][("T1",)].items()
    }
    assert shed_mw == pytest.approx({"A": 4 * 4 / 11, "B": 3, "C": 7 * 4 / 11}, rel=1e-3)


def test_redispatch_comes_before_shedding():
    sources = (
        "id,node,capacity_mw,dispatch_mw,failure_rate_per_year,repair_hours\nS,HV,,16,0,1\nG,MV,7,0,1,10\n"
    )
    capacity, found = checked(study_of(transformers(0.1), LOADS + "L,MV,16,16,1\n", sources))
    assert {ids: rows["L"].peak_mw for ids, rows in found.items()} == pytest.approx(
        {("G", "T1"): 6, ("G", "T2"): 6, ("T1", "T2"): 9}
    )
    assert capacity.overloads.iloc[0].tolist()[:5] == ["T1", "T2", pytest.approx(16), 10, 0]


def test_a_back_feed_is_limited_by_the_other_feeder():
    equipment = HEAD + "A,cable,HV,a,9,,0.1,9,\nB,cable,HV,b,5,,0.1,9,\nTIE,disconnector,a,b,,,0,0,yes\n"
    found = checked(study_of(equipment, LOADS + "LA,a,4,4,1\nLB,b,3,3,2\n", SOURCE))[1]
    assert {ids: {name: row.expected_mw for name, row in rows.items()} for ids, rows in found.items()} == {
        ("A",): {"LA": pytest.approx(2)}
    }


def test_an_overload_with_all_in_service_is_counted_once_and_warned_of():
    equipment = transformers(0.1) + "D,transformer,MV,LV,1,0.1,0,1,\n"
    capacity, found = checked(study_of(equipment, LOADS + "A,MV,10,10,1\nB,LV,2,2,5\n", SOURCE))
    assert {name: row.peak_mw for name, row in found[()].items()} == pytest.approx({"B": 1})
    assert {name: row.peak_mw for name, row in found[("T1",)].items()} == pytest.approx({"A": 1, "B": 1})
    assert "force 1 MW off" in capacity.warnings[0].message


def test_each_winding_of_a_three_winding_transformer_has_the_rating():
    equipment = (
        "id,type,from_node,to_node,third_node,rating_mva,reactance_pu\nT,transformer,HV,MV,LV,10,0.1\n"
    )
    found = checked(study_of(equipment, LOADS + "A,MV,8,8,1\nB,LV,4,4,1\n", SOURCE))[1]
    assert {name: row.peak_mw for name, row in found[()].items()} == pytest.approx({"A": 4 / 3, "B": 2 / 3})


def random_study(seed, with_reactance, settings=SHEDDING):
    draw = random.Random(seed)
    ends = [(draw.randrange(node), node) for node in range(1, 7)] + [
        draw.sample(range(7), 2) for _ in range(4)
    ]
    equipment = [
        {"id": f"L{n}", "type": "line", "from_node": f"n{a}", "to_node": f"n{b}", "failure_rate_per_year": 1}
        | {"rating_mva": draw.uniform(8, 26), "repair_hours": 10}
        | {"reactance_pu": draw.uniform(0.05, 0.3) if draw.random() < with_reactance else None}
        for n, (a, b) in enumerate(ends)
    ]
    loads = [
        {"id": f"P{n}", "node": f"n{n}", "peak_mw": (peak := draw.uniform(4, 11))}
        | {"load_mw": peak * draw.uniform(0.5, 0.9), "cost_per_mwh": draw.choice([1, 1, 3, 10])}
        for n in range(1, 7)
    ]
    sources = [
        {"id": f"S{n}", "node": f"n{n}", "capacity_mw": mw, "failure_rate_per_year": 1, "repair_hours": 5}
        for n, mw in ((0, 60), (draw.randrange(1, 7), draw.uniform(5, 30)))
    ]
    return study_of(equipment, loads, sources, settings)


def cost_of(study, rows, figure):
    cost = study.load_points.set_index("id")["cost_per_mwh"]
    return sum(getattr(row, figure) * cost[name] for name, row in rows.items())


@pytest.mark.parametrize(("seed", "with_reactance"), [(1, 1), (2, 1), (4, 0), (5, 0.7)])
def test_random_networks_agree_with_a_plain_linear_programme(seed, with_reactance):
    study = random_study(seed, with_reactance)
    found, items = checked(study)[1], sorted([*study.equipment["id"], *study.sources["id"]])
    peak = {ids: cheapest_shedding(study, ids) for order in range(3) for ids in combinations(items, order)}
    for ids, cost in peak.items():
        if ids in found:
            assert cost_of(study, found[ids], "peak_mw") == pytest.approx(cost, rel=1e-3, abs=1e-3), ids
        else:  # A state that is not listed adds nothing to those within it.
            within = [peak[part] for part in combinations(ids, len(ids) - 1)] if ids else []
            assert cost <= 1.02 * sum(within) + 1e-3, ids
    assert len(found) > 5
    for ids in list(found)[:: len(found) // 3]:
        mean = np.mean([cheapest_shedding(study, ids, (step + 0.5) / 60) for step in range(60)])
        assert cost_of(study, found[ids], "expected_mw") == pytest.approx(mean, rel=0.01, abs=2e-3), ids


def feeder_study(seed):
    """Two busbars of a small mesh, each with two feeders, and ties between their ends."""
    draw = random.Random(seed)
    ends = [("HV", "A", 30), ("HV", "B", 30), ("A", "B", 12)]
    for feeder, bus in enumerate("AABB"):
        nodes = [bus, *(f"f{feeder}_{section}" for section in range(3))]
        ends += [(nodes[n], nodes[n + 1], 14 - 2 * n) for n in range(3)]
    ties = [("f0_2", "f2_2", 6), ("f1_2", "f3_1", 6), ("f0_1", "f1_2", 6)]
    equipment = [
        {"id": f"L{n}", "type": "line", "from_node": a, "to_node": b, "failure_rate_per_year": 1}
        | {"rating_mva": mva * draw.uniform(0.7, 1.2), "reactance_pu": draw.uniform(0.05, 0.3)}
        | {"repair_hours": 10, "normally_open": n >= len(ends), "has_breakers": True}
        for n, (a, b, mva) in enumerate(ends + ties)
    ]
    loads = [
        {"id": f"P{node}{n}", "node": node, "peak_mw": (peak := draw.uniform(0.6, 1.8))}
        | {"load_mw": peak * draw.uniform(0.2, 0.95), "cost_per_mwh": draw.choice([1, 1, 3, 10])}
        for _, node, _ in ends[3:]
        for n in range(2)
    ]
    return study_of(equipment, loads, SOURCE)


@pytest.mark.parametrize("seed", range(3))
def test_back_fed_feeders_agree_with_a_plain_linear_programme(seed):
    study = feeder_study(seed)
    tables = (study.equipment, study.load_points, study.sources, study.settings.supply)
    ties = set(study.equipment["id"][study.equipment["normally_open"]])
    found = checked(study)[1]
    assert len(found) > 20
    for ids in list(found)[::6]:
        left = supply.take_out(*tables[:3], ids, tables[3], capacity=study.settings.capacity)
        out = [*ids, *left.opened, *ties.difference(left.closed)]
        weighted = with_priority(study, [*ids, *ties])
        mean = np.mean([cheapest_shedding(weighted, out, (step + 0.5) / 30) for step in range(30)])
        peak = cheapest_shedding(weighted, out)
        assert cost_of(weighted, found[ids], "peak_mw") == pytest.approx(peak, rel=1e-3, abs=1e-3), ids
        assert cost_of(weighted, found[ids], "expected_mw") == pytest.approx(mean, rel=0.02, abs=2e-3), ids


def with_priority(study, out):
    """The study with the loads that keep their supply made far dearer."""
    graph = nx.Graph(study.equipment.query("id not in @out")[["from_node", "to_node"]].to_numpy().tolist())
    graph.add_node("HV")
    kept = study.load_points["node"].isin(nx.node_connected_component(graph, "HV"))
    costs = study.load_points["cost_per_mwh"] * np.where(kept, 1000, 1)
    return replace(study, load_points=study.load_points.assign(cost_per_mwh=costs))


def test_the_structure_of_other_tables_is_refused():
    study = random_study(1, 1)
    tables = (study.load_points, study.sources)
    structure = supply.build_structure(study.equipment[::-1], *tables, study.settings.supply)
    with pytest.raises(ValueError, match="not those of these tables"):
        check_capacity(structure, *capacity_key(study.equipment, *tables, study.settings.capacity))


def test_weak_feeders_curtail_the_same_when_optimised_apart(monkeypatch):
    equipment = "id,type,from_node,to_node,rating_mva,reactance_pu\n"
    equipment += (
        "T1,transformer,HV,B,50,0.1\nT2,transformer,HV,B,50,0.1\nF,line,B,f,5,0.1\nG,line,B,g,3,0.1\n"
    )
    study = study_of(equipment, LOADS + "F,f,8,8,1\nG,g,4,4,1\n", SOURCE)
    for most_nodes in (2000, 0):
        monkeypatch.setattr("gridrisk.supply.capacity.contingencies.solver._MOST_JOINED_NODES", most_nodes)
        capacity, found = checked(study)
        assert {name: row.peak_mw for name, row in found[()].items()} == pytest.approx({"F": 3, "G": 1})
        assert any("optimised apart" in note for note in capacity.notes) == (most_nodes == 0)


def test_what_a_low_effort_leaves_out_is_reported():
    capacity, found = checked(random_study(1, 1, SHEDDING + "effort = 0.0001"))
    everything = checked(random_study(1, 1))[1]
    assert found.keys() < everything.keys()
    assert any("were not screened" in note for note in capacity.notes)
    assert any(problem.code == "capacity-incomplete" for problem in capacity.warnings)
