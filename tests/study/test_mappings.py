"""Synonyms, units and the mappings of `study.toml`."""

import math
from datetime import datetime

import pytest

from tests.study.samples import assert_same, codes, column, errors, line, line_table, study


def test_ukrainian_headings_and_words_need_no_mapping():
    files = {
        "Обладнання.csv": "Код;Тип;Від;До;Довжина, м\nQ1;Вимикач;A;B;\nL1;ПЛ;B;C;2 000\n",
        "навантаження.csv": "Код;Вузол;Навантаження, кВт\nP1;C;1500\n",
    }
    result = study(more=files, equipment=None, load_points=None)
    assert_same(result, study())
    assert not result.warnings


@pytest.mark.parametrize(
    ("heading", "cell", "name", "value"),
    [
        ("Length (mi)", "10", "length_km", 16.09344),
        ("length_m", "750", "length_km", 0.75),
        ("length_km (km)", "750 m", "length_km", 0.75),
        ("Repair time, min", "90", "repair_hours", 1.5),
        ("repair_hours", "2 days", "repair_hours", 48),
        ("repair_hours", "1:30", "repair_hours", 1.5),
        ("Rating [kVA]", "630", "rating_mva", 0.63),
        ("stuck_probability", "2 %", "stuck_probability", 0.02),
        ("Loading %", "80", "loading_percent", 80),
        ("repair_cost", "€1,200.50", "repair_cost", 1200.5),
        ("condition", "40%", "condition", "0.4"),
        ("condition", "0,75", "condition", "0.75"),
        ("condition", "Poor", "condition", "Poor"),
        ("control", "SCADA", "control", "remote"),
    ],
)
def test_a_unit_in_a_heading_or_a_cell_is_converted(heading, cell, name, value):
    assert line(**{heading: cell})[name] == value


@pytest.mark.parametrize(
    ("heading", "total"),
    [("Failure rate (1/yr)", 3), ("Failure rate (f/km/yr)", 6), ("failures per 100 km per year", 0.06)],
)
def test_the_unit_tells_the_two_rates_apart(heading, total):
    assert line(length_km=2, **{heading: 3})["failure_rate_per_year"] == total


def test_two_headings_for_one_column_are_refused_unless_one_is_its_own_name():
    assert [each.code for each in errors(equipment=line_table(**{"Length, m": 1, "Length, mi": 2}))] == [
        "duplicate-column"
    ]
    result = study(equipment=line_table(length_km=1, length_m=2))
    assert (result.equipment["length_km"][0], codes(result)) == (1, ["near-miss"])
    assert not study(
        'tables.equipment.ignore = "length_m"', equipment=line_table(length_km=1, length_m=2)
    ).warnings


def test_amperes_and_ohms_use_the_voltage():
    toml = """
[tables.equipment.columns]
rating_mva = { column = "I", unit = "A" }
reactance_pu = { column = "X", unit = "ohm" }
"""
    row = line(toml, voltage_kv=110, I=600, X=12.1)
    assert row["rating_mva"] == pytest.approx(math.sqrt(3) * 110 * 0.6)
    assert row["reactance_pu"] == pytest.approx(0.1)
    assert {each.code for each in errors(toml, equipment=line_table(I=600, X=1))} == {"no-voltage"}


MAPPING = """
[[tables.equipment]]
file = "gis/lines.txt"
unknown = ["?", -999]
keep = { Area = ["north", 2] }
drop = { Note = { contains = "planned" }, Metres = { above = 9000 } }
lookups.kinds = { file = "kinds.csv", match = { Conductor = "Code" } }

[tables.equipment.columns]
id = { column = ["Head", "Tail"], separator = "/", prefix = "L" }
type = { column = "kinds.Laid", values = { air = "line", ground = "cable" } }
from_node = "Head"
to_node = "Tail"
voltage_kv = 20
length_km = { column = "Metres", unit = "m" }
repair_hours = [{ when = { "kinds.Laid" = "ground" }, value = 24 }, { column = "kinds.Shifts", scale = 8 }]
rating_mva = { column = "Ratings", several = "min" }

[[tables.equipment]]
file = "switches.csv"
columns = { type = { value = "breaker" } }
"""
FILES = {
    "gis/lines.txt": """\
Head;Tail;Area;Metres;Conductor;Note;Ratings
1.0;2;North;1500;AC50;;80, 78, 79
2;C;2;-999;XLPE;;?
2;9;South;100;AC50;;
2;8;North;100;AC50;Planned for 2030;
2;7;North;9500;AC50;;
""",
    "kinds.csv": "Code,Laid,Shifts\nAC50,Air,0.5\nXLPE,ground,1\n",
    "switches.csv": "id,from,to,Maker\nQ1,A,1,X\n",
}


def test_a_mapping_equals_the_table_typed_out():
    typed = """\
id,type,from_node,to_node,voltage_kv,length_km,repair_hours,rating_mva
L1/2,line,1,2,20,1.5,4,78
L2/C,cable,2,C,20,,24,
Q1,breaker,A,1,,,,
"""
    mapped = study(MAPPING, FILES, equipment=None)
    assert_same(mapped, study(equipment=typed))
    assert column(mapped.equipment, "extra.Maker") == {"L1/2": "", "L2/C": "", "Q1": "X"}


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ('"Metres", unit', '"Meters", unit', 'column "Meters", which is not here; did you mean "Metres"?'),
        ("kinds.Shifts", "kinds.Shift", 'kinds.csv, row 1: study.toml names the column "Shift"'),
        ('unit = "m"', 'unit = "kW"', "is not one of its units (km, m, mi, ft,"),
        ("length_km =", "lenght_km =", 'did you mean "length_km"?'),
        ("voltage_kv = 20", "voltage_kv = -20", 'study.toml, voltage_kv: "-20" must be above 0'),
        ("switches.csv", "switch.csv", 'there is no file "switch.csv"'),
        ("separator", "seperator", 'did you mean "separator"?'),
        ('match = { Conductor = "Code" }', "by_position = true", "cannot join 5 by position"),
        ('{ value = "breaker" }', "{ prefix = '1' }", "needs either `column` or `value`"),
        ('{ value = "breaker" }', "{ value = '__import__(\"os\")' }", "is not one of line"),
        ('"?", ', "", 'gis/lines.txt, row 3, Ratings: "?" is not a number; if it means "not known"'),
    ],
)
def test_a_fault_in_a_mapping_is_named(old, new, said):
    assert said in "\n".join(map(str, errors(MAPPING.replace(old, new), FILES, equipment=None)))


def test_a_lookup_with_two_answers_is_refused():
    (problem,) = errors(MAPPING, FILES | {"kinds.csv": FILES["kinds.csv"] + "AC50,Air,3\n"}, equipment=None)
    assert (problem.code, problem.file, problem.row, problem.column) == (
        "bad-lookup",
        "kinds.csv",
        4,
        "Shifts",
    )


def test_a_lookup_overrides_some_rows_and_the_register_fills_the_rest():
    toml = """
[tables.equipment]
lookups.fit = { file = "fit.csv", match = { id = "id" } }
columns.failure_rate_per_year = [{ column = "fit.rate" }, { column = "failure_rate_per_year" }]
"""
    equipment = "id,type,from_node,to_node,failure_rate_per_year\nL1,line,A,C,1\nL2,line,A,C,2\n"
    result = study(toml, {"fit.csv": "id;rate\nL2;0,125\n"}, equipment=equipment)
    assert column(result.equipment, "failure_rate_per_year") == {"L1": 1, "L2": 0.125}


def test_an_end_that_is_not_known_is_no_open_outage():
    toml = '[tables.outages]\nunknown = "Unknown"\ncolumns = { start = ["Day", "Time"] }'
    result = study(toml, outages="id,Day,Time,end\nL1,2020-01-02,10:30,unknown\nQ1,2020-01-03,Unknown,\n")
    assert column(result.outages, "still_out") == {"L1": False, "Q1": True}
    assert result.outages["start"].tolist() == [datetime(2020, 1, 2, 10, 30), datetime(2020, 1, 3)]
