"""Nodes, lengths and warnings from shapes alone."""

import pytest

from gridrisk.feeders import trace_feeders
from gridrisk.gis.positions import node_positions
from tests.study.samples import as_csv, codes, column, errors, study

LOCAL = 'has_breakers = false\n[reading]\ncrs = "local"\n'
MAIN = [("Q", "breaker", "0 0"), ("M1", "line", "0 0, 1000 0"), ("M2", "line", "2000 0, 1000 0")]


def drawn(rows, loads=("2000 0",), sources=("0 0",), more=()):
    """Tables for `study`. A row is an id, a type, its coordinates and the cells of `more`."""

    def wkt(points):
        return f"LINESTRING ({points})" if "," in points else points

    rows = [
        [name, kind, wkt(points), *cells, *[""] * (len(more) - len(cells))]
        for name, kind, points, *cells in rows
    ]
    return {
        "equipment": as_csv([["id", "type", "geometry", *more], *rows]),
        "load_points": as_csv([["id", "geometry", "load_mw"], *([at, at, 0.1] for at in loads)]),
        "sources": as_csv([["id", "geometry"], *([at, at] for at in sources)]),
    }


def traced(result):
    return trace_feeders(result.equipment, result.load_points, result.sources)


def test_ends_within_the_snapping_distance_join():
    rows = [*MAIN[:2], ("M2", "line", "1000.04 0, 2000 0")]
    result = study(LOCAL, **drawn(rows))
    assert column(traced(result).load_points, "zone") == {"2000 0": "Q"}
    assert column(result.equipment, "length_km")["M2"] == pytest.approx(0.99996)
    assert not result.warnings


def test_a_near_miss_and_its_island_are_reported_with_their_position():
    tables = drawn([*MAIN[:2], ("M2", "line", "1000.3 0, 2000 0")])
    assert [problem.code for problem in errors(LOCAL, **tables)] == ["unfed-load"]
    result = study(LOCAL, **drawn([*MAIN[:2], ("M2", "line", "1000.3 0, 2000 0")], loads=["1000 0"]))
    assert {problem.code: problem.message for problem in result.warnings} == {
        "near-miss-end": "ends 0.30 m from M2 without joining it, at x 1000.00, y 0.00 (M1)",
        "island": "lies on an island of 1 item and 1.00 km with no route to a source, "
        "at x 1000.30, y 0.00 (M2)",
    }
    assert not study(LOCAL + "snap_m = 0.5", **tables).warnings


def test_a_doubled_line_is_reported_whichever_way_it_is_drawn():
    (problem,) = study(LOCAL, **drawn([*MAIN, ("M3", "line", "1000 0, 2000 0")])).warnings
    assert (problem.code, problem.row) == ("doubled-line", 5)
    assert problem.message.startswith("is drawn on top of M2, from x 1000.00, y 0.00")


def test_a_load_beside_the_line_is_refused_with_the_distance():
    with pytest.raises(ValueError, match=r"lies 3\.00 m from the nearest equipment"):
        study(LOCAL, **drawn(MAIN, loads=["2000 3"]))


def test_spans_without_any_switchgear_draw_a_warning():
    tables = drawn([("M1", "line", "0 0, 40 0"), ("M2", "line", "40 0, 90 0")], loads=["90 0"])
    assert codes(study('reading.crs = "local"', **tables)) == ["spans-with-breakers"]


def test_lines_that_only_cross_do_not_join():
    assert codes(study(LOCAL, **drawn([*MAIN, ("X", "line", "500 -50, 500 50")]))) == ["island"]


def test_a_line_is_split_where_a_branch_or_a_switch_touches_it():
    rows = [
        ("Q", "breaker", "0 0"),
        ("M", "line", "0 0, 2000 0", 0.4),
        ("S", "line", "500 0, 500 300"),
        ("R", "fuse", "1500 0"),
    ]
    result = study(LOCAL, **drawn(rows, loads=["2000 0", "500 300"], more=["failure_rate_per_year"]))
    rates = column(result.equipment, "failure_rate_per_year")
    assert [rates[name] for name in ("M", "M part 2", "M part 3")] == pytest.approx([0.1, 0.2, 0.1])
    assert column(traced(result).load_points, "zone") == {"2000 0": "R", "500 300": "Q"}
    assert codes(result) == ["split-line"]


@pytest.mark.parametrize("branch", ["1000 0, 1000 400", "900 400, 1000 0"])
def test_a_fuse_at_a_junction_takes_the_line_that_turns_off_and_says_so(branch):
    rows = [*MAIN, ("S", "line", branch), ("F", "fuse", "1000 0")]
    result = study(LOCAL, **drawn(rows))
    assert column(traced(result).equipment, "zone") == {"Q": "Q", "M1": "Q", "M2": "Q", "F": "F", "S": "F"}
    assert "is taken to switch the line S" in result.warnings[0].message


def test_a_fuse_is_never_put_on_the_line_that_supplies_its_junction():
    rows = [
        *MAIN[:2],
        ("N", "line", "1000 0, 1000 400"),
        ("S", "line", "1000 0, 1000 -400"),
        ("F", "fuse", "1000 0"),
    ]
    zones = column(traced(study(LOCAL, **drawn(rows, loads=["1000 400"]))).equipment, "zone")
    assert zones["M1"] == "Q" and {zones["N"], zones["S"]} == {"Q", "F"}


def test_an_open_point_at_a_junction_opens_the_loop_and_not_the_spur():
    rows = [
        *MAIN,
        ("Q2", "breaker", "2000 0"),
        ("S", "line", "1000 0, 1000 400"),
        ("NO", "disconnector", "1000 0", "yes"),
    ]
    tables = drawn(rows, loads=["1000 400"], sources=["0 0", "2000 0"], more=["normally_open"])
    equipment = study(LOCAL, **tables).equipment.set_index("id")
    at_junction = [set(equipment.loc[name, ["from_node", "to_node"]]) for name in ("M1", "M2")]
    assert not at_junction[0] & at_junction[1]


def test_a_load_on_a_pole_is_fed_through_its_fuse_and_transformer():
    rows = [*MAIN, ("F", "fuse", "2000 0"), ("T", "transformer", "2000 0")]
    result = study(LOCAL, **drawn(rows))
    ends = result.equipment.set_index("id")
    assert ends.loc["T", "from_node"] == ends.loc["F", "to_node"]
    assert result.load_points["node"][0] == ends.loc["T", "to_node"]


def test_breakers_at_one_source_each_take_a_feeder():
    rows = [*MAIN, ("Q2", "breaker", "0 0"), ("W", "line", "0 0, -800 0")]
    result = study(LOCAL, **drawn(rows, loads=["2000 0", "-800 0"]))
    assert sorted(traced(result).load_points["feeder"]) == ["Q", "Q2"]


def test_sources_in_one_yard_make_one_substation():
    rows = [*MAIN, ("Q2", "breaker", "0 8"), ("W", "line", "0 8, -800 8")]
    result = study(LOCAL, **drawn(rows, loads=["2000 0", "-800 8"], sources=["0 0", "0 8"]))
    assert len(result.substations) == 1 and len(traced(result).feeders) == 2


def test_named_nodes_stay_and_are_located_however_the_line_is_drawn():
    rows = [
        ("Q", "breaker", "0 0", "A", "a"),
        ("M1", "line", "900 0, 0 0", "a", "b"),
        ("M2", "line", "900 0, 900 50", "b", "c"),
    ]
    result = study(
        LOCAL, **drawn(rows, loads=["900 50"], more=["from_node", "to_node"]) | {"sources": "id,node\nS,A\n"}
    )
    assert result.load_points["node"][0] == "c"
    positions = node_positions(result.equipment, local=True)
    assert positions.loc[["a", "b", "c"], ["x", "y"]].to_numpy().tolist() == [[0, 0], [900, 0], [900, 50]]


def test_a_column_of_other_coordinates_in_a_plain_table_is_ignored_with_a_warning():
    table = 'id,type,from_node,to_node,length_km,WKT\nL1,line,A,C,2,"LINESTRING (500000 0, 502000 0)"\n'
    result = study(equipment=table)
    assert codes(result) == ["unknown-crs"] and result.equipment["geometry"][0] == ""


def test_feeders_that_share_poles_stay_apart():
    def circuit(name, y):
        poles = [f"0 {y}", "100 0", "200 0", f"300 {y}"]
        spans = [(f"{name}{n}", "line", f"{poles[n]}, {poles[n + 1]}", name) for n in range(3)]
        return [(f"Q{name}", "breaker", poles[0], name), *spans]

    rows = [*circuit("A", 9), *circuit("B", -9), ("T", "transformer", "200 0", "B")]
    tables = drawn(rows, ["300 9", "300 -9", "200 0"], ["0 9", "0 -9"], more=["feeder"])
    result = study(LOCAL, **tables)
    assert column(traced(result).load_points, "zone") == {"300 9": "QA", "300 -9": "QB", "200 0": "QB"}
    nodes = result.equipment.set_index("id")[["from_node", "to_node"]]
    assert set(nodes.loc["A1"]).isdisjoint(nodes.loc["B1"])
    assert not result.warnings


def test_an_open_point_that_cuts_loads_off_is_named():
    tables = drawn(
        [*MAIN, ("bypass", "disconnector", "1000 0", "yes")], ["2000 0", "500 0"], more=["normally_open"]
    )
    result = study("allow_unfed_loads = true\n" + LOCAL, **tables)
    (message,) = (each.message for each in result.warnings if each.code == "open-point-in-route")
    assert message.startswith("is open beside 1 unfed load point, at x 1000.00, y 0.00")


def test_solar_roofs_make_no_substation_and_a_service_line_no_near_miss():
    rows = [*MAIN, ("drop", "line", "1000 0, 1000 9, 990 1")]
    sources = [
        ["id", "geometry", "capacity_mw"],
        ["grid", "0 0", ""],
        ["a", "990 1", 0.01],
        ["b", "1000 0", 0.01],
    ]
    result = study(LOCAL, **drawn(rows, ["2000 0", "990 1"]) | {"sources": as_csv(sources)})
    assert len(result.substations) == 1
    assert not result.warnings
