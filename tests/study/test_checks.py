"""What is refused, what draws a warning, and the files that make a study."""

import pickle
from datetime import date

import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gridrisk.problems import InputError
from gridrisk.reading.suggestions import Suggester
from gridrisk.study import input_paths, parse_study, read_files, read_settings, read_study
from tests.study.samples import (
    AS_OF,
    SMALL,
    as_csv,
    assert_same,
    codes,
    column,
    errors,
    line_table,
    snapshot,
    study,
)


def test_all_problems_come_together_with_file_row_and_column():
    equipment = """\
id,type,from_node,to_node,repair_hours,stuck_probability
Q1,breaker,A,BB2,-8,1.5
Q1,braker,BB2,C,soon,
L2,line,C,,,
L3,line,Far,Away,,
"""
    loads = "id,node,load_mw\nP1,BB3,1\nP2,Away,1\n,C,\n"
    found = errors("cost_per_mvh = 1", equipment=equipment, load_points=loads)
    assert {(each.file, each.row, each.column, each.code) for each in found} == {
        ("equipment.csv", 2, "repair_hours", "out-of-range"),
        ("equipment.csv", 2, "stuck_probability", "out-of-range"),
        ("equipment.csv", 3, "id", "duplicate-id"),
        ("equipment.csv", 3, "type", "unknown-word"),
        ("equipment.csv", 3, "repair_hours", "not-a-number"),
        ("equipment.csv", 4, "to_node", "missing-end"),
        ("load_points.csv", 2, "node", "unknown-node"),
        ("load_points.csv", 3, "node", "unfed-load"),
        ("load_points.csv", 4, "id", "missing-value"),
        ("load_points.csv", 4, "load_mw", "missing-value"),
        ("study.toml", None, "cost_per_mvh", "unknown-setting"),
    }
    text = "\n".join(map(str, found))
    assert all(f'did you mean "{word}"?' in text for word in ("breaker", "BB2", "cost_per_mwh"))
    assert 'equipment.csv, row 2, repair_hours: "-8" must not be negative (Q1)' in text


@pytest.mark.parametrize(
    ("cells", "place"),
    [
        ({"failure_rate_per_km_year": 0.1}, "length_km"),
        ({"failure_rate_per_year": 0.1, "active_failure_rate_per_year": 0.2}, "active_failure_rate_per_year"),
        ({"third_node": "B"}, "third_node"),
        ({"type": "transformer", "third_node": "A"}, "third_node"),
        ({"type": "busbar"}, "to_node"),
        ({"from_node": "C"}, "to_node"),
        ({"from_node": "", "to_node": ""}, "from_node"),
        ({"voltage_kv": 11_000}, "voltage_kv"),
        ({"normally_open": "perhaps"}, "normally_open"),
        ({"from_switch": "cable"}, "from_switch"),
        ({"maintenance_rate_per_year": 100, "maintenance_hours": 100}, "maintenance_hours"),
    ],
)
def test_a_row_that_cannot_be_right_is_refused(cells, place):
    assert [
        each.column for each in errors(equipment=line_table(**cells)) if each.file == "equipment.csv"
    ] == [place]


@pytest.mark.parametrize(
    ("cells", "code"),
    [
        ({"failure_rate_per_year": 1, "failure_rate_per_km_year": 0.1}, "two-rates"),
        ({"voltage_kv": 11, "length_km": 750}, "doubtful-unit"),
        ({"loading_percent": 0.8}, "doubtful-unit"),
        ({"load_at_risk_mw": 3}, "ignored-value"),
        ({"repair_huors": 3}, "near-miss"),
        ({"repair_hours (estimated)": 3}, "near-miss"),
        ({"Voltage": 11}, "assumed-unit"),
    ],
)
def test_a_doubtful_row_draws_a_warning(cells, code):
    assert codes(study(equipment=line_table(**{"length_km": 2} | cells))) == [code]


def test_unknown_columns_are_kept_in_silence():
    result = study(equipment=line_table(length_km=2, Owner="Us", notes="1,5", row="x"))
    assert not result.warnings
    assert result.equipment.loc[0, ["extra.Owner", "extra.notes", "extra.row", "row"]].tolist() == [
        "Us",
        "1,5",
        "x",
        2,
    ]


def test_a_count_of_failures_or_repairs_is_not_taken_for_a_rate_or_a_time():
    result = study(equipment=line_table(length_km=2, Repairs=3, Failures=2))
    assert_same(result, study(equipment=line_table(length_km=2)))
    assert codes(result) == ["near-miss"] * 2


def test_an_unfed_load_is_refused_with_the_likely_typo_unless_allowed():
    tables = {
        "equipment": "id,type,from_node,to_node\nQ1,breaker,A,Bus1\nQ2,breaker,Bus1,C\nQ3,breaker,Вus1,D\n",
        "load_points": "id,node,load_mw\nP1,C,1\nP2,D,1\n",
    }
    (problem,) = errors(**tables)
    assert 'stops at "Вus1"; did you mean "Bus1"?' in problem.message
    allowed = study("allow_unfed_loads = true", **tables)
    assert allowed.load_points["id"].tolist() == ["P1"]
    assert "unfed-load" in codes(allowed)


@settings(max_examples=40)
@given(st.lists(st.tuples(st.integers(0, 7), st.integers(0, 7), st.booleans()), min_size=1, max_size=10))
def test_the_fed_loads_are_those_that_networkx_reaches(edges):
    rows = [["id", "type", "from_node", "to_node", "normally_open"]]
    rows += [[at, "other", *edge] for at, edge in enumerate(edges)]
    loads = [["id", "node", "load_mw"], *([node, node, 1] for node in range(8))]
    result = study(
        "allow_unfed_loads = true",
        equipment=as_csv(rows),
        load_points=as_csv(loads),
        sources="id,node\nS,0\n",
    )
    graph = nx.Graph([(0, 0), *((start, end) for start, end, is_open in edges if not is_open)])
    assert set(map(int, result.load_points["id"])) == nx.node_connected_component(graph, 0)


def test_an_idle_source_and_a_dead_end_are_warnings():
    result = study(sources="id,node\nS1,A\nS2,Z\n", equipment=SMALL["equipment"] + "L2,line,A,c,1\n")
    assert codes(result) == ["dead-end", "unconnected-source"]
    assert 'did you mean "C"?' in result.warnings[0].message


def test_suggestions_find_one_slip_among_many_names():
    suggester = Suggester([f"Feeder-{number:06}" for number in range(0, 600_000, 10)])
    assert suggester.hint("Feedre-123450") == '; did you mean "Feeder-123450"?'
    assert suggester.hint("Nothing like it") == ""


def test_retired_and_idle_rows_drop_out_with_their_faults():
    equipment = """\
id,type,from_node,to_node,in_service,retired_date,repair_hours
L1,cable,A,C,,2026-06-02,
L1,line,A,,,2001,long
L2,line,A,C,no,,
L3,line,A,C,,2026-06-01,
L4,line,A,C,,9999-12-31,
"""
    result = study(equipment=equipment)
    assert column(result.equipment, "type") == {"L1": "cable", "L4": "line"}
    assert result.retired["id"].tolist() == ["L1", "L3"]
    assert {"duplicate-id", "placeholder-date"} <= set(codes(result))
    assert parse_study(result.files, date(2026, 5, 31)).equipment["id"].tolist() == ["L1", "L3", "L4"]


def test_assets_without_nodes_need_no_other_table():
    result = study(equipment="id,type,load_at_risk_mw\nT1,transformer,4\n", load_points=None, sources=None)
    assert column(result.equipment, "in_network") == {"T1": False}
    assert result.substations["id"].tolist() == ["(no substation)"]


@pytest.mark.parametrize("table", SMALL)
def test_a_network_needs_its_three_tables(table):
    assert [(each.code, each.file) for each in errors(**{table: None})] == [("missing-table", f"{table}.csv")]


def test_a_table_in_two_files_is_refused():
    assert [each.code for each in errors(more={"Sources.xlsx": b""})] == ["two-files"]
    assert_same(study(more={"sources.txt": "Where the figures come from"}), study())


def test_outages_are_checked_against_the_register():
    result = study(outages="id,start,end\nL1,2026-01-02,\nL9,2020-01-01,2020-01-02\n")
    assert column(result.outages, "still_out") == {"L1": True, "L9": False}
    assert codes(result) == ["unknown-id"]
    found = errors(outages="id,start,end\nL9,2026-01-02,\nL1,2020-01-02,2020-01-01\nL1,,\n")
    assert [(each.row, each.code) for each in found] == [
        (2, "unknown-id"),
        (3, "bad-period"),
        (4, "missing-value"),
    ]


@pytest.mark.parametrize(
    ("toml", "said"),
    [
        ("name = North", "put text in quotes"),
        ("cost_per_mwh = 1,5", "decimal point"),
        ("cost_per_mwh = nan", "cost_per_mwh"),
        ("[wear]\nhas_breakers = true", "top of the file"),
        ("[types.lines]", 'did you mean "line"?'),
        ("[types.line]\nrepair_hour = 3", 'did you mean "repair_hours"?'),
        ("[types.line]\nwear_share = 0.95", "more than 1"),
        ('reading.encoding = "hex"', "not a known encoding"),
    ],
)
def test_a_bad_setting_is_explained(toml, said):
    (problem,) = errors(toml)
    assert problem.file == "study.toml"
    assert said in str(problem)


def test_a_snapshot_holds_the_input_and_nothing_else(tmp_path):
    folder = tmp_path / "North"
    wanted = snapshot(
        'tables.sources.file = "../common/in.csv"', {"weather/a/b.csv": "", "models/m.toml": ""}, sources=None
    )
    others = [
        "results/index.html",
        "~$equipment.xlsx",
        "weather/~$b.xlsx",
        "weather/.b.draft",
        "notes.txt",
        "../common/in.csv",
    ]
    for name, data in (wanted | dict.fromkeys(others, SMALL["sources"].encode())).items():
        (folder / name).resolve().parent.mkdir(parents=True, exist_ok=True)
        (folder / name).resolve().write_bytes(data)
    files = read_files(folder)
    (outside,) = files.keys() - wanted.keys()
    assert files.keys() == input_paths(folder).keys() >= wanted.keys()
    assert outside.startswith("outside/")
    assert read_settings(folder).name == "North"
    for name, data in files.items():
        (tmp_path / "copies" / "copy" / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / "copies" / "copy" / name).write_bytes(data)
    assert_same(read_study(tmp_path / "copies" / "copy", AS_OF), pickle.loads(pickle.dumps(study())))


def test_a_missing_folder_is_refused(tmp_path):
    with pytest.raises(InputError, match="no such folder"):
        read_study(tmp_path / "none")
