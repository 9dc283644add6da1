"""Registers laid out for printing, and cells that look like something else."""

import random
from datetime import date, datetime

import openpyxl
import pandas as pd
import pytest

from gridrisk.reading import cells as reader
from gridrisk.reading.rows import DelimitedText
from gridrisk.study.mappings.proposal import propose_mapping
from tests.study.samples import as_csv, as_xlsx, codes, errors, line, saved, study

SITES = {"load_points": None, "sources": None}
AS_OTHER = 'tables.equipment.columns.type = { value = "other" }'


def lines(heading, values):
    head = ["id", "type", "from_node", "to_node", "failure_rate_per_year", heading]
    return [head, *([f"L{at}", "line", "A", "C", 1, value] for at, value in enumerate(values))]


def read(heading, values, toml=""):
    return study(toml, equipment=as_csv(lines(heading, values), ";"))


def test_a_printed_workbook_is_read_by_its_proposed_mapping():
    book = openpyxl.Workbook()
    sheet = book.active
    sheet.title = "Лінії 10 кВ"
    for row in [
        ["Перелік ліній"],
        ["Код", "Вузол", None, "Апарат", "Довжина", "Час, год", None, "Model", "Списано"],
        [None, "від", "до", None, "м", "відновлення", "перемикань"],
        list(range(1, 10)),
        ["Фідер 1"],
        ["L1", "A", "B", "вимикач", 1500, 5, 1, "АС-50", "ні"],
        ["L2", "B", "C", "запобіжник", 250, 4, 2, "АС-35", "ні"],
        ["L3", "A", "C", "вимикач", 900, 4, 2, "АС-35", "так"],
        [],
        ["Головний інженер", None, "І. П."],
    ]:
        sheet.append(row)
    for cells in ("A2:A3", "B2:C2", "D2:D3", "F2:G2"):
        sheet.merge_cells(cells)
    book.create_sheet("Зміст").append(["Реєстр"])
    files = {"register.xlsx": saved(book)}
    mapping = propose_mapping(files)
    assert '# from_switch = "Апарат"' in mapping
    result = study(mapping, files, equipment=None)
    wanted = ["id", "type", "from_node", "to_node", "length_km", "repair_hours", "switching_hours", "model"]
    assert result.equipment[wanted].to_numpy().tolist() == [
        ["L1", "line", "A", "B", 1.5, 5, 1, ""],
        ["L2", "line", "B", "C", 0.25, 4, 2, ""],
    ]
    assert [(each.code, each.row) for each in result.warnings] == [
        ("near-miss", 2),
        *(("skipped-row", row) for row in (4, 5, 10)),
    ]


def test_a_unit_in_the_upper_row_of_a_header_holds_for_each_column_below():
    loads = 'id,node,"Load, kW",\n,,average,peak\nP1,C,100,250\n'
    assert study(load_points=loads).load_points[["load_mw", "peak_mw"]].iloc[0].tolist() == [0.1, 0.25]


@pytest.mark.parametrize(("second", "ids"), [("P1", ["P1"]), ("2", ["1", "2"])])
def test_column_numbers_are_no_load_but_a_first_load_numbered_1_is(second, ids):
    result = study(
        equipment="id,type,from_node,to_node\nT1,transformer,A,2\n",
        load_points=f"id,node,load_mw\n1,2,3\n{second},2,0.5\n",
    )
    assert result.load_points["id"].tolist() == ids


@pytest.mark.parametrize(
    "labels", [("North Total", "South Total", "Grand Total"), ("Разом по РЕМ 1", "Разом по РЕМ 2", "Всього")]
)
def test_subtotals_are_not_ranked_as_assets(labels):
    rows = [["T1", 1], ["T2", 2], [labels[0], 3], ["T3", 4], [labels[1], 4], [labels[2], 7]]
    result = study(AS_OTHER, equipment=as_csv([["id", "load_at_risk_mw"], *rows]), **SITES)
    assert (result.equipment["id"].tolist(), codes(result)) == (["T1", "T2", "T3"], ["skipped-row"] * 3)


def test_a_site_named_total_that_sums_nothing_is_kept():
    result = study(AS_OTHER, equipment="id,load_at_risk_mw\nT1,1\nT2,2\nDepot Total,5\n", **SITES)
    assert len(result.equipment) == 3


def test_a_dash_joins_nothing():
    head = "id,type,from_node,to_node,third_node,common_mode,interlock\n"
    result = study(equipment=head + "T1,transformer,A,B,-,-,no\nT2,transformer,B,C,—,n/a,no\n")
    assert set(result.equipment[["third_node", "common_mode", "interlock"]].to_numpy().flat) == {""}
    assert [each.code for each in errors(equipment=head + "T1,line,A,C,,,\nT2,line,A,-,,,\n")] == [
        "missing-end"
    ]


@pytest.mark.parametrize(
    ("heading", "values", "code"),
    [
        ("substation", ["NULL", "North"], "doubtful-word"),
        ("common_mode", ["0", "0"], "doubtful-word"),
        ("in_service", ["x", ""], "doubtful-word"),
        ("in_service", ["так", "-"], "doubtful-word"),
        ("length_km", ["0.5", "1,250"], "thousands"),
        ("installation_year", [19850, 1990, 1991, 2001], "doubtful-year"),
        ("Circuits", [1, 2], "near-miss"),
        ("Status", ["Active", "Inactive"], "near-miss"),
        ("Shape_Length", [1200.5], "near-miss"),
    ],
)
def test_a_doubtful_reading_draws_a_warning(heading, values, code):
    assert codes(read(heading, values)) == [code]


@pytest.mark.parametrize(
    ("heading", "values"),
    [
        ("Retired", [0, 1]),
        ("Decommissioned", ["", "yes"]),
        ("In service", ["In service", "Out of service"]),
        ("in_service", ["+", "-"]),
    ],
)
def test_ways_to_say_that_a_row_is_out_of_service(heading, values):
    result = read(heading, values)
    assert (result.equipment["id"].tolist(), codes(result)) == (["L0"], [])


def test_stored_numbers_do_not_tell_the_decimal_mark_of_typed_ones():
    files = {"equipment.xlsx": as_xlsx({"S": lines("length_km", [0.5, 1.125, "1,250"])})}
    assert [each.code for each in errors("", files, equipment=None)] == ["ambiguous-number"]
    result = study('reading.decimal = ","', files, equipment=None)
    assert result.equipment["length_km"].tolist() == [0.5, 1.125, 1.25]


def test_a_year_in_a_cell_formatted_as_a_date_is_that_year():
    shown = (pd.Timestamp("1899-12-30") + pd.Timedelta(days=1985)).date()
    result = read("installation_year", [shown, date(1905, 12, 1)])
    assert (result.equipment["installation_year"].tolist(), codes(result)) == ([1985, 1905], ["year-as-date"])
    assert line(retired_date="22.07.1905")["retired_date"] == datetime(2030, 1, 1)


def test_a_day_and_its_time_in_two_columns_are_joined():
    log = "id,Start time,Start date,End date,End time\nL1,10:00,01.02.2020,01.02.2020,12:30\n"
    assert study(outages=log).outages[["start", "end"]].iloc[0].tolist() == [
        datetime(2020, 2, 1, 10),
        datetime(2020, 2, 1, 12, 30),
    ]


def test_a_log_whose_end_is_not_recognised_draws_a_warning():
    assert "missing-column" in codes(study(outages="id,start,Back on\nL1,2020-01-01,2020-01-02\n"))


def test_a_files_unknown_values_add_to_the_studys():
    toml = 'reading.unknown = [999]\ntables.equipment.unknown = ["?"]'
    assert read("length_km", [999, "?"], toml).equipment["length_km"].isna().all()


@pytest.mark.parametrize("delimiter", ",;\t|")
def test_the_quick_split_of_large_files_gives_the_same_cells(monkeypatch, delimiter):
    chance = random.Random(0)
    pieces = ["", " ", "NA", "007", "1E5", "#", "a b", "ї", "\\", "'", "\x0c", "\x85", "\u2028", "1.50"]
    rows = [
        ["id", "p", "q"],
        *([chance.choice(pieces) + chance.choice(pieces) for _ in "ipq"] for _ in range(300)),
    ]
    text = "".join(delimiter.join(row) + "\n" for row in rows)
    assert DelimitedText(text, delimiter).plain_grid() is not None
    usual = reader.read_cells(text.encode(), "t.csv", ["id", "p"])
    monkeypatch.setattr(reader, "_LARGE_TEXT", 0)
    quick = reader.read_cells(text.encode(), "t.csv", ["id", "p"])
    pd.testing.assert_frame_equal(quick.frame, usual.frame)
    assert quick.warnings == usual.warnings


@pytest.mark.parametrize("odd", ["", "x", "x,y", "w,x,y,z", 'x,"y",z', "x,y," + "z" * 200_000], ids=len)
def test_the_quick_split_leaves_an_odd_line_to_the_full_reader(odd):
    assert DelimitedText(f"id,p,q\n{odd}\na,b,c\n", ",").plain_grid() is None
