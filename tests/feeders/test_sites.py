"""What along a feeder is a substation, and what is not."""

import pytest

from tests.study.samples import column, study

HEADER = "id,type,from_node,to_node,voltage_kv,recloses,substation\n"
LINES = "Q,breaker,A,a,11,,\nL1,line,a,m,11,,\nL2,line,n,C,{kv},,\n"


def along_a_feeder(rows, far_kv=11, loads="", **tables):
    """The study with these rows between the nodes m and n of a line from A to C."""
    return study(
        equipment=HEADER + LINES.format(kv=far_kv) + rows.replace(" ", "\n"),
        load_points="id,node,load_mw\nP1,C,4\n" + loads,
        **tables,
    )


@pytest.mark.parametrize(
    ("rows", "far_kv", "loads"),
    [
        pytest.param("X,breaker,m,n,11,yes,", 11, "", id="recloser"),
        pytest.param("X,breaker,m,n,11,,", 11, "", id="lone breaker"),
        pytest.param("X,transformer,m,n,11,,", 11, "", id="regulator"),
        pytest.param("X,transformer,m,k,11,, R,breaker,k,n,11,yes,", 11, "", id="regulator and recloser"),
        pytest.param("X,transformer,m,n,11,,", 4.16, "", id="step transformer"),
        pytest.param("X,transformer,m,n,11,,", 0.4, "", id="low voltage"),
        pytest.param("X,fuse,m,n,11,, T,transformer,m,v,11,,", 11, "P2,v,0.1\n", id="pole-top"),
        pytest.param("X,fuse,m,n,11,, T,transformer,v,m,11,,", 11, "", id="idle pole-top, typed backwards"),
        pytest.param(
            "B,busbar,m,,11,, X,breaker,m,n,11,, F,breaker,m,t,11,, T,transformer,t,v,11,,",
            11,
            "P2,v,0.4\n",
            id="ring main unit",
        ),
    ],
)
def test_these_form_no_substation(rows, far_kv, loads):
    assert along_a_feeder(rows, far_kv, loads).substations["id"].tolist() == ["A"]


@pytest.mark.parametrize(
    ("rows", "loads"),
    [
        pytest.param("B,busbar,m,,11,, X,disconnector,m,n,11,,", "", id="busbar"),
        pytest.param("X,transformer,m,k,33,, R,breaker,k,n,11,,", "", id="transformer and breaker"),
        pytest.param("X,fuse,m,n,11,, T,transformer,m,v,11,,", "P2,v,8\n", id="large load"),
        pytest.param("X,fuse,m,n,11,, T,transformer,m,v,11,,Kiosk", "P2,v,0.1\n", id="named"),
    ],
)
def test_these_do(rows, loads):
    assert len(along_a_feeder(rows, loads=loads).substations) == 2


def test_a_generator_along_a_feeder_belongs_to_the_feeders_substation():
    result = along_a_feeder("X,fuse,m,n,11,,", sources="id,node,capacity_mw\nGrid,A,\nSolar,n,2\n")
    assert column(result.sources, "substation") == {"Grid": "A", "Solar": "A"}
    assert result.substations["id"].tolist() == ["A"]


def test_a_reserve_source_does_not_take_over_the_feeder_that_it_backs():
    equipment = (
        "id,type,from_node,to_node,normally_open\n"
        "Q,breaker,A,a,\nL1,line,a,m,\nL2,line,m,C,\nTIE,disconnector,m,R,yes\n"
    )
    result = study(equipment=equipment, sources="id,node\nGrid,A\nReserve,R\n")
    assert column(result.load_points, "substation") == {"P1": "A"}
