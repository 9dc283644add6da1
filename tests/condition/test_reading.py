"""Oil tests as laboratories deliver them, and conditions on each scale."""

import pandas as pd
import pytest

from gridrisk.condition.scales import read_conditions
from gridrisk.problems import InputError
from gridrisk.settings.wear import WearSettings
from gridrisk.study import parse_study
from gridrisk.study.mappings.proposal import propose_mapping
from gridrisk.wear import check_wear
from tests.condition.units import TODAY, condition_of, study_of


@pytest.mark.parametrize(
    ("heading", "cell", "column", "value"),
    [
        ("Acetylene", "12", "c2h2_ppm", 12),
        ("C2H2 (ppm)", "<1", "c2h2_ppm", 0),
        ("C₂H₂, µL/L", "< 0,5", "c2h2_ppm", 0),
        ("Acetylene (C2H2) ppm", "ND", "c2h2_ppm", 0),
        ("Hydrogen [ppm]", "n.d.", "h2_ppm", 0),
        ("H2", "<LOD", "h2_ppm", 0),
        ("H2", "35 ppm", "h2_ppm", 35),
        ("H2", ">5000", "h2_ppm", 5000),
        ("СН4, % об.", "0,012", "ch4_ppm", 120),
        ("Moisture (mg/kg)", "18", "water_ppm", 18),
        ("Acid number (mg KOH/g)", "<0.01", "acidity_mg_per_g", 0),
        ("BDV", ">70", "breakdown_kv", 70),
        ("Breakdown voltage (kV)", "<30", "breakdown_kv", 30),
        ("2-FAL (ppb)", "450", "furan_ppm", 0.45),
    ],
)
def test_headings_units_and_limits(heading, cell, column, value):
    study = study_of(f"Transformer;Sample date;{heading}\nT;14.03.2025;{cell}")
    assert study.oil_tests[column].tolist() == pytest.approx([value])
    assert study.oil_tests.date[0] == pd.Timestamp("2025-03-14")
    assert not study.warnings


def test_what_was_not_measured_is_not_zero():
    tests = study_of("id,h2_ppm,ch4_ppm,c2h2_ppm,water_ppm,breakdown_kv\nT,5,n/a,-,н/д,ND").oil_tests
    assert tests[["ch4_ppm", "c2h2_ppm", "water_ppm", "breakdown_kv"]].isna().all(axis=None)


@pytest.mark.parametrize(
    ("tests", "words"),
    [
        ("id,H2\nT,lots", "row 2, H2: .*not a number"),
        ("id,H2\nT,-4", "row 2, H2: .*negative"),
        ("id,H2\nT,<x", "row 2, H2: .*not a number"),
        ("id,Furan\nT,450", "row 2, Furan: .*at most 100"),
        ("id,date,H2\nT,2024-01-01,5\nT,,7", "row 3, date: .*several samples"),
    ],
)
def test_bad_samples_are_refused(tests, words):
    with pytest.raises(InputError, match=words):
        study_of(tests)


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ("TT,2025-01-01,900", "not in the register"),
        ("Q,2025-01-01,900", "only the samples of transformers"),
        ("T,2026-01-02,900", "after 2026-01-01"),
        ("T,1980-01-01,900", "before the year of installation"),
        ("Old,2025-01-01,900", None),
    ],
)
def test_samples_that_do_not_count(row, words):
    study = study_of(f"id,date,H2\n{row}", more="Q,breaker,1,2000,33,,\nOld,transformer,1,1950,33,,no")
    assert study.oil_tests.empty
    assert [words in problem.message for problem in study.warnings] == [True] * bool(words)


def test_gases_in_percent_by_volume_draw_a_warning():
    (problem,) = study_of("id,H2,CH4\nT,0.02,0.004").warnings
    assert "percent by volume" in problem.message


def test_the_order_of_rows_does_not_count_and_a_day_has_its_worst_results():
    rows = ["T,2025-01-01,300,,40", "T,2024-01-01,10,5,70", "T,2025-01-01,200,20,60"]
    one, other = (
        condition_of(study_of("\n".join(["id,date,H2,Water,BDV", *order]))) for order in (rows, rows[::-1])
    )
    pd.testing.assert_frame_equal(one.samples, other.samples)
    assert one.samples.loc[1, ["h2_ppm", "water_ppm", "breakdown_kv"]].tolist() == [300, 20, 40]


def test_gases_in_the_register_are_pointed_out_and_can_be_mapped():
    files = {
        "equipment.csv": b"id,type,load_at_risk_mw,H2_ppm,C2H2_ppm\nT,transformer,1,2820,2190\nL,cable,1,,"
    }
    (problem,) = (each for each in parse_study(files, TODAY).warnings if each.code == "unread-oil-tests")
    assert problem.column == "H2_ppm, C2H2_ppm"
    mapped = parse_study(files | {"study.toml": b'[[tables.oil_tests]]\nfile = "equipment.csv"'}, TODAY)
    assert mapped.oil_tests.c2h2_ppm.tolist() == [2190]
    assert not [each for each in mapped.warnings if "oil" in str(each)]


@pytest.mark.parametrize(
    ("text", "ids"),
    [
        ("Hydrogen,Methane,Ethylene,Acetylene\n5,2,1,ND\n900,80,70,60", ["2", "3"]),
        (
            "id,type,load_at_risk_mw,H2,CH4,C2H4,C2H2\nA,transformer,1,5,2,1,0\nB,transformer,1,9,8,7,60",
            ["A", "B"],
        ),
    ],
)
def test_the_proposed_mapping_reads_one_file_as_register_and_samples(text, ids):
    files = {"lab.csv": text.encode()}
    study = parse_study(files | {"study.toml": propose_mapping(files).encode()}, TODAY)
    assert study.equipment.id.tolist() == study.oil_tests.id.tolist() == ids
    assert study.oil_tests.c2h2_ppm.tolist() == [0, 60]


def scaled(scale, condition):
    study = study_of(condition=condition, settings=f'[wear]\ncondition_scale = "{scale}"')
    problems = [*study.warnings, *check_wear(study.equipment, study.settings.wear, TODAY)]
    return read_conditions(study.equipment, study.settings.wear).share[0], problems


@pytest.mark.parametrize(
    ("scale", "condition", "share"),
    [
        ("", "0.6", 0.6),
        ("", "HI 4", 0.85),
        ("share", "1", 1),
        ("share", "95%", 0.95),
        ("hi", "1", 0.2),
        ("hi", "5.0", 1),
        ("hi", "3.5", 0.725),
        ("percent_new", "95%", 0.05),
        ("percent_new", "100%", 0),
        ("percent_new", "20", 0.8),
        ("percent_new", "0", 1),
        ("percent_new", "poor", 0.85),
        ("percent_worn", "20", 0.2),
        ("percent_worn", "1%", 0.01),
    ],
)
def test_each_scale(scale, condition, share):
    assert scaled(scale, condition) == (pytest.approx(share), [])


@pytest.mark.parametrize(
    ("scale", "condition", "severity"),
    [
        ("", "1", "warning"),
        ("", "95%", "warning"),
        ("percent_new", "0.95", "warning"),
        ("", "4", "error"),
        ("hi", "6", "error"),
        ("hi", "0", "error"),
        ("hi", "3%", "error"),
        ("percent_new", "120", "error"),
        ("grades", "0.5", "error"),
    ],
)
def test_numbers_that_could_be_on_another_scale_name_the_setting(scale, condition, severity):
    _, (problem,) = scaled(scale, condition)
    assert (problem.severity, problem.file, problem.row) == (severity, "equipment.csv", 2)
    assert "condition_scale" in problem.message


def test_a_scale_that_runs_backwards_is_noticed():
    def codes(share_of):
        more = "\n".join(f"T{age},transformer,1,{2026 - age},33,{share_of(age)}," for age in range(5, 60, 5))
        return [problem.code for problem in check_wear(study_of(more=more).equipment, WearSettings(), TODAY)]

    assert codes(lambda age: 1 - age / 100) == ["condition-scale"]
    assert not codes(lambda age: age / 100)


@pytest.mark.parametrize(
    "tests",
    [
        "id,H2,C2H2\n,% vol,% vol\nT,0.01,0.002",
        "id,H2,C2H2,Units\nT,0.01,0.002,%",
        "Transformer No,H2 (ppm v/v),Ethin\nT,100,20",
    ],
)
def test_the_unit_of_gases_is_obeyed_wherever_it_stands(tests):
    study = study_of(tests)
    assert (study.oil_tests.h2_ppm[0], study.oil_tests.c2h2_ppm[0], study.warnings) == (100, 20, ())


def test_the_day_of_the_sample_counts_and_not_that_of_its_analysis():
    study = study_of("id,Test date,Sample date,H2\nT,2025-03-20,2025-03-14,5")
    assert study.oil_tests.date[0] == pd.Timestamp("2025-03-14")


@pytest.mark.parametrize(
    ("tests", "words"),
    [
        ("id,Test,Result\nT,C2H2,500", "no sample is read"),
        ("id,H2,DGA_C2H2\nT,5,500", "c2h2_ppm"),
        ("id,date,Compartment,C2H2\nT,2025-01-01,Main tank,0\nT,2025-01-01,OLTC,500", '"OLTC"'),
    ],
)
def test_a_run_warns_of_results_that_are_lost_or_may_be_misplaced(tests, words):
    (problem,) = study_of(tests).warnings
    assert words in problem.message


def test_a_proposed_mapping_takes_the_day_of_the_sample_and_does_not_doubt_the_gases():
    text = propose_mapping(
        {"lab.csv": b"Transformer,Test date,Sample date,H2,C2H2\nT,2025-03-20,2025-03-14,5,1"}
    )
    assert 'date = "Sample date"' in text
    assert 'h2_ppm = "H2"\n' in text
