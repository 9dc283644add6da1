"""Feeders, protection zones and sections, against small drawings and a walk over random trees."""

import random

import pytest

from gridrisk.feeders import trace_feeders
from tests.study.samples import as_csv, column, study

TOWN = """\
id,type,from_node,to_node,voltage_kv,from_switch,normally_open,recloses,feeder
HV,line,G,h,110,breaker,,,
T,transformer,h,t,110,,,,
IN,breaker,t,B,20,,,,
BB,busbar,B,,20,,,,
Q1,breaker,B,a0,20,,,,{}
A1,line,a0,a1,20,,,,{}
D,disconnector,a2,a1,20,,,,
A2,line,a2,a3,20,,,,
R,breaker,a3,a4,20,,,yes,
A3,line,a4,a5,20,,,,
SPUR,line,a1,s,20,fuse,,,
POLE,transformer,s,v,20,fuse,,,
B1,cable,B,b1,20,breaker,,,
TIE,disconnector,b1,a5,20,,yes,,
"""
LOADS = "id,node,load_mw\nAux,B,0.1\nEnd,a5,1\nFarm,v,0.05\nWorks,b1,2\n"


def trace(equipment, load_points=LOADS, sources="id,node\nGrid,G\n"):
    result = study(equipment=equipment, load_points=load_points, sources=sources)
    return trace_feeders(result.equipment, result.load_points, result.sources)


def places(table):
    return {row.id: (row.feeder, row.zone, row.section) for row in table.itertuples()}


def test_a_town_is_divided_at_its_switches():
    traced = trace(TOWN.format("", ""))
    upstream = ("", "", "")
    assert places(traced.equipment) == {
        **dict.fromkeys(["HV", "T", "IN", "BB"], upstream),
        **dict.fromkeys(["Q1", "A1"], ("Q1", "Q1", "Q1")),
        **dict.fromkeys(["D", "A2"], ("Q1", "Q1", "D")),
        **dict.fromkeys(["R", "A3"], ("Q1", "R", "R")),
        **dict.fromkeys(["SPUR", "POLE"], ("Q1", "SPUR", "SPUR")),
        **dict.fromkeys(["B1", "TIE"], ("B1", "B1", "B1")),
    }
    assert column(traced.load_points, "zone") == {"Aux": "", "End": "R", "Farm": "SPUR", "Works": "B1"}
    assert column(traced.zones, "parent") == {"Q1": "", "B1": "", "R": "Q1", "SPUR": "Q1"}
    assert column(traced.zones, "device_type") == {
        "Q1": "breaker",
        "B1": "breaker",
        "R": "recloser",
        "SPUR": "fuse",
    }
    assert column(traced.sections, "parent")["R"] == "D"
    assert column(traced.feeders, "substation") == {"Q1": "B", "B1": "B"}


@pytest.mark.parametrize("typed", [("North", ""), ("", "North")])
def test_one_row_names_the_whole_feeder(typed):
    traced = trace(TOWN.format(*typed))
    assert column(traced.feeders, "device") == {"North": "Q1", "B1": "B1"}
    assert column(traced.load_points, "feeder") == {"Aux": "", "End": "North", "Farm": "North", "Works": "B1"}


def test_feeders_of_two_substations_may_have_one_name():
    equipment = (
        "id,type,from_node,to_node,from_switch,feeder\nL1,line,G,x,breaker,F1\nL2,line,H,y,breaker,F1\n"
    )
    traced = trace(equipment, "id,node,load_mw\nX,x,1\nY,y,1\n", "id,node\nS1,G\nS2,H\n")
    assert column(traced.load_points, "feeder") == {"X": "G F1", "Y": "H F1"}


def test_a_line_without_a_breaker_is_a_feeder_too():
    traced = trace("id,type,from_node,to_node\nL1,line,G,x\nF,fuse,x,y\n", "id,node,load_mw\nY,y,1\n")
    assert traced.zones[["id", "device", "parent"]].to_numpy().tolist() == [["L1", "", ""], ["F", "F", "L1"]]


def test_a_bus_branch_model_has_no_feeders():
    traced = trace(
        "id,type,from_node,to_node\nL1,line,G,x\nL2,line,x,y\nL3,line,y,G\n", "id,node,load_mw\nY,y,1\n"
    )
    assert traced.feeders.empty and traced.zones.empty and traced.sections.empty


def test_an_asset_without_nodes_counts_to_the_feeder_that_it_names():
    equipment = "id,type,load_at_risk_mw,feeder\nP1,other,1,F7\nP2,other,1,\n"
    traced = trace(equipment, None, None)
    assert column(traced.equipment, "zone") == {"P1": "F7 (other items)", "P2": ""}


@pytest.mark.parametrize("seed", range(8))
def test_a_random_tree_agrees_with_the_way_it_was_grown(seed):
    """Each node remembers the feeder, zone and section in which it was added."""
    rng = random.Random(seed)
    rows, at, expected = [], {}, {}
    for feeder in ("Q1", "Q2", "Q3"):
        rows += [
            [feeder, "breaker", "G", f"{feeder}.0"],
            [f"{feeder}L", "line", f"{feeder}.0", f"{feeder}.1"],
        ]
        at[f"{feeder}.1"] = expected[feeder] = expected[f"{feeder}L"] = (feeder, feeder, feeder)
    for number in range(60):
        node, name = rng.choice(sorted(at)), f"X{number}"
        feeder, zone, section = at[node]
        kind = rng.choice(["line", "cable", "fuse", "disconnector"])
        zone = name if kind == "fuse" else zone
        section = name if kind in ("fuse", "disconnector") else section
        rows.append([name, kind, *rng.sample([node, f"n{number}"], 2)])
        at[f"n{number}"] = expected[name] = (feeder, zone, section)
    rng.shuffle(rows)
    loads = [["id", "node", "load_mw"], *([node, node, 0.1] for node in at)]
    traced = trace(as_csv([["id", "type", "from_node", "to_node"], *rows]), as_csv(loads))
    assert places(traced.equipment) == expected
    assert places(traced.load_points) == at
