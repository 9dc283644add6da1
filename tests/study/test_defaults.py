"""Defaults, derived substations, and edits."""

import numpy as np
import pandas as pd
import pytest

from gridrisk.problems import InputError
from gridrisk.settings import Settings
from gridrisk.study import edit_study
from gridrisk.study.columns import TYPES
from gridrisk.study.defaults import shipped_types, type_defaults
from tests.study.samples import assert_same, codes, column, errors, line, line_table, study


def test_an_empty_cell_takes_the_default_and_is_listed():
    result = study(equipment=line_table(voltage_kv=10, length_km=2))
    listed = result.defaults.set_index(["id", "column"])
    assert listed["value"]["L1"].to_dict() == {
        "failure_rate_per_year": 0.13,
        "repair_hours": 5,
        "switching_hours": 1,
    }
    assert listed["basis"]["L1", "repair_hours"].startswith("line at 11 kV: RBTS")
    row = result.equipment.iloc[0]
    assert (row["uses_default"], row["active_failure_rate_per_year"], row["switching_hours_typed"]) == (
        True,
        0.13,
        False,
    )


def test_a_typed_zero_is_zero():
    result = study(equipment=line_table(failure_rate_per_year=0, repair_hours=0, switching_hours=0))
    assert result.equipment.loc[0, ["failure_rate_per_year", "repair_hours", "switching_hours"]].tolist() == [
        0,
        0,
        0,
    ]
    assert not result.equipment["uses_default"][0]
    assert "equipment" not in set(result.defaults["table"])


@pytest.mark.parametrize(
    ("voltage", "rate"), [(0.23, 0.1), (20, 0.0397), (35, 0.046), (110, 0.00717), (750, 0.003)]
)
def test_a_level_holds_throughout_its_band(voltage, rate):
    assert line(voltage_kv=voltage, length_km=1)["failure_rate_per_year"] == rate


@pytest.mark.parametrize("kind", [*TYPES, "distribution_transformer"])
def test_no_default_jumps_between_neighbouring_voltages(kind):
    values = pd.DataFrame([type_defaults(kind, kv, Settings()).values for kv in np.geomspace(3, 400, 250)])
    steps = values.filter(regex="failure_rate|repair_hours").pct_change().abs()
    assert steps.max().max() < 0.2  # For 2 % of voltage.


def test_a_value_between_two_levels_is_interpolated_on_logarithmic_scales():
    result = study(equipment=line_table(voltage_kv=(12 * 20) ** 0.5, length_km=1))
    assert result.equipment["repair_hours"][0] == pytest.approx((5 * 3) ** 0.5, abs=1e-3)
    assert result.defaults["basis"][0].startswith("line between 12 and 20 kV: RBTS")


def test_medium_voltage_cables_are_alike():
    figures = [line(type="cable", voltage_kv=kv, length_km=1) for kv in (6, 11, 13.8, 22)]
    assert {(row["failure_rate_per_year"], row["repair_hours"]) for row in figures} == {(0.0179, 5)}


def test_an_empty_voltage_is_that_of_the_same_side_of_the_transformer():
    equipment = (
        "id,type,from_node,to_node,voltage_kv\nQ1,breaker,A,B,132\nQ2,breaker,B,D,\nT,transformer,D,E,\n"
    )
    rates = column(
        study(equipment=equipment + "Q3,breaker,E,F,\nQ4,breaker,F,C,33\n").equipment, "failure_rate_per_year"
    )
    assert rates == {"Q1": 0.0058, "Q2": 0.0058, "T": 0.01, "Q3": 0.002, "Q4": 0.002}


@pytest.mark.parametrize("kind", TYPES)
def test_every_shipped_level_is_complete(kind):
    for level in shipped_types()[kind]["levels"]:
        values = type_defaults(kind, level["voltage_kv"], Settings()).values
        assert (
            values["failure_rate_per_km_year" if kind in ("line", "cable") else "failure_rate_per_year"] > 0
        )
        assert values["repair_hours"] >= values.get("replacement_hours", 0)
        assert values["wear_share"] + values["lightning_share"] < 1


def test_a_line_without_rate_or_length_is_not_guessed_in_silence():
    result = study(equipment=line_table(voltage_kv=110))
    assert codes(result) == ["assumed-length"]
    assert result.equipment["failure_rate_per_year"][0] == pytest.approx(30 * 0.00717)
    assert result.equipment["length_km"].isna().all()
    (problem,) = errors("types.other.failure_rate_per_km_year = 1", equipment=line_table(type="other"))
    assert problem.column == "length_km"


def test_the_study_overrides_a_type_and_a_voltage():
    toml = (
        '[types.line]\nfailure_rate_per_km_year = 0.2\nrepair_cost = 50\nat_kv."20".failure_rate_per_year = 3'
    )
    assert line(toml, length_km=2)[["failure_rate_per_year", "repair_cost"]].tolist() == [0.4, 50]
    assert line(toml, length_km=2, voltage_kv=20)["failure_rate_per_year"] == 3
    assert line(toml, failure_rate_per_km_year=0.5, length_km=2)["failure_rate_per_year"] == 1


def test_a_rate_factor_scales_typed_rates_and_the_rows_own_wins():
    rates = ["failure_rate_per_year", "active_failure_rate_per_year"]
    cells = dict(zip(rates, [0.5, 0.25], strict=True))
    assert line("types.line.rate_factor = 2", **cells)[rates].tolist() == [1, 0.5]
    assert line("types.line.rate_factor = 2", **cells, rate_factor=4)[rates].tolist() == [2, 1]


def test_repair_and_replacement_are_apart():
    times = ["repair_hours", "replacement_hours"]
    assert line(type="transformer", voltage_kv="33/11", rating_mva=20)[times].tolist() == [200, 15]
    assert line(type="transformer", rating_mva=20, repair_hours=6)["replacement_hours"] == 6


def test_a_pole_top_is_exchanged_in_hours_unless_the_study_says_otherwise():
    cells = {"type": "transformer", "voltage_kv": "13.8/0.22"}
    assert line(**cells)["repair_hours"] == 4
    assert line("types.transformer.repair_hours = 300", **cells)["repair_hours"] == 300
    both = "types.transformer.repair_hours = 300\ntypes.distribution_transformer.repair_hours = 6"
    assert line(both, **cells)["repair_hours"] == 6
    assert line(both, type="transformer", voltage_kv=110)["repair_hours"] == 300


@pytest.mark.parametrize(
    ("toml", "more", "expected"),
    [
        ("", "", True),
        ("", "F,fuse,A,B,\n", False),
        ("has_breakers = true", "F,fuse,A,B,\n", True),
        ("has_breakers = false", "", False),
    ],
)
def test_has_breakers(toml, more, expected):
    table = f"id,type,from_node,to_node,has_breakers\nL1,line,A,C,\nL2,line,A,C,{not expected}\n{more}"
    flags = column(study(toml, equipment=table).equipment, "has_breakers")
    assert (flags["L1"], flags["L2"], flags.get("F", False)) == (expected, not expected, False)


def test_loads_fill_each_other_and_take_their_cost():
    loads = "id,node,load_mw,peak_mw,category,cost_per_mwh\na,C,1,,Farm,\nb,C,,2,,\nc,C,1,3,farm,7\n"
    result = study("cost_per_mwh = 5\ncategory_cost_per_mwh = { farm = 6, shop = 1 }", load_points=loads)
    table = result.load_points[["load_mw", "peak_mw", "customers", "cost_per_mwh"]]
    assert table.to_numpy().tolist() == [[1, 1, 1, 6], [2, 2, 1, 5], [1, 3, 1, 7]]
    assert codes(result) == ["unused-category"]
    assert list(result.defaults.query("column == 'cost_per_mwh'")["id"]) == ["b"]


FEEDER = """\
id,type,from_node,to_node,length_km,substation
Q1,breaker,A,a1,,{}
L1,line,a1,m1,1,
D1,disconnector,m1,m2,,
L2,line,t1,m2,1,
T1,transformer,t1,C,,
"""


@pytest.mark.parametrize(("typed", "head"), [("", "A"), ("North", "North")])
def test_substations_are_derived_and_the_rest_belongs_to_its_feeder(typed, head):
    result = study(equipment=FEEDER.format(typed))
    for table in (result.equipment, result.sources, result.load_points):
        assert set(table["substation"]) == {head}
    assert result.substations["id"].tolist() == [head]


def test_a_line_has_a_substation_at_each_end():
    result = study(equipment=FEEDER.format(""), load_points="id,node,load_mw\nP1,C,12\n")
    ends = result.equipment.set_index("id").loc["L2", ["from_substation", "to_substation"]]
    assert ends.tolist() == ["C", "A"]


def test_every_bus_is_a_substation_with_has_breakers():
    result = study(equipment="id,type,from_node,to_node\nL1,line,A,B\nL2,line,B,C\nT,transformer,B,B2\n")
    assert result.substations["id"].tolist() == ["A", "B", "C"]


def test_a_substation_that_is_not_listed_draws_one_warning():
    result = study(equipment=FEEDER.format("Nrth") + "Q2,breaker,A,a1,,Nrth\n", substations="id\nNorth\n")
    (problem,) = result.warnings
    assert problem.message == '"Nrth" is not in the table of substations; did you mean "North"? (Q1)'


@pytest.mark.parametrize(
    ("heading", "text"),
    [
        ("length_km", "3,5"),
        ("length_km", ""),
        ("type", "Cable"),
        ("voltage_kv", "110 kV"),
        ("repair_hours", ""),
        ("substation", "North"),
        ("from_switch", "fuse"),
        ("installation_year", "1990-04-05"),
        ("id", "Z"),
    ],
)
def test_an_edit_equals_reading_the_edited_file(heading, text):
    cells = {"length_km": 2, "repair_hours": 9}
    original = study(equipment=line_table(**cells))
    edited = edit_study(original, {(None, "L1", heading): text})
    assert_same(edited, study(equipment=line_table(**cells | {heading: text})))
    assert_same(edit_study(original, {}), study(equipment=line_table(**cells)))


def test_edits_reach_other_tables_and_rows_out_of_service():
    original = study(
        equipment=line_table(failure_rate_per_year=1, length_km=2, in_service="") + "L2,line,A,C,1,1,no\n"
    )
    edits = {
        (None, "L2", "in_service"): "yes",
        (None, "P1", "Load MW"): "4",
        (None, "L1", "failure_rate_per_km_year"): "3",
    }
    edited = edit_study(original, edits)
    assert column(edited.equipment, "failure_rate_per_year") == {"L1": 6, "L2": 1}
    assert edited.load_points["peak_mw"][0] == 4


@pytest.mark.parametrize(
    ("item", "heading", "text", "code"),
    [
        ("L7", "length_km", "1", "unknown-id"),
        ("L1", "lenght_km", "1", "unknown-column"),
        ("L1", "length_km", "-1", "out-of-range"),
        ("L1", "length_km", "1,234", "ambiguous-number"),
        ("L1", "normally_open", "yes", "unfed-load"),
    ],
)
def test_a_bad_edit_is_refused(item, heading, text, code):
    with pytest.raises(InputError) as refusal:
        edit_study(study(), {(None, item, heading): text})
    assert [each.code for each in refusal.value.problems if each.severity == "error"] == [code]
