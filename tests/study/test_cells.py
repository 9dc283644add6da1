"""Text, numbers, dates and the layout of a file."""

import io
import zipfile
from datetime import datetime, timedelta
from decimal import Decimal

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gridrisk.problems import InputError
from gridrisk.reading import limits
from gridrisk.reading.cells import read_cells
from gridrisk.reading.dates import AmbiguousDate, PlaceholderDate, parse_date
from gridrisk.reading.numbers import AmbiguousNumber, plain_number
from gridrisk.reading.text import decode_text
from gridrisk.study import read_files
from tests.study.samples import as_csv, as_xlsx, codes, column, errors, line, line_table, saved, study
from tests.weather.samples import summary


def refusal(action, *arguments, **options):
    with pytest.raises(InputError) as raised:
        action(*arguments, **options)
    return raised.value.problems[0]


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("Т1,Північна", "cp1251"),
        ("ТП-12", "cp1251"),
        ("id,name\nL1,Tromsø\n", "cp1252"),
        ("id,name\nL1,Conceição\n", "cp1252"),
        ("Київ,1", "utf-16-le"),
        ("|✓||✓\n|✓|✓|✓\n", "utf-8"),
        ("-\t=1+1\t=1+1\t-\n-\t-\t-\t=1+1", "ascii"),
    ],
)
def test_an_encoding_without_a_mark_is_found(text, encoding):
    assert decode_text(text.encode(encoding)) == text


def test_a_code_page_that_one_short_word_cannot_tell_is_named_beside_the_error():
    table = line_table(in_service="так").encode("cp1251")
    with pytest.raises(InputError, match="set `encoding`"):
        study(equipment=table)
    assert len(study('reading.encoding = "cp1251"', equipment=table).equipment) == 1


def test_a_code_page_is_named_and_can_be_set():
    table = "id,node,load_mw\nŁódź,C,1\n".encode("cp1250")
    assert codes(study(load_points=table)) == ["encoding"]
    assert study('reading.encoding = "cp1250"', load_points=table).load_points["id"][0] == "Łódź"


@given(
    value=st.decimals(-(10**9), 10**9, places=3),
    marks=st.sampled_from([("", "."), ("", ","), (" ", ","), (",", "."), (".", ",")]),
)
def test_a_number_is_read_rightly_or_called_ambiguous(value, marks):
    text = f"{value:,}".translate(str.maketrans({",": marks[0], ".": marks[1]}))
    assert Decimal(plain_number(text, marks[1])) == value
    try:
        assert Decimal(plain_number(text)) == value
    except AmbiguousNumber:
        assert 1 <= abs(value) < 1000


@pytest.mark.parametrize(
    "text", ["80, 78, 78", "80,78,78", "1.2.3", "1_000", "inf", "1e999", "0x10", "1 2", "<100"]
)
def test_what_is_not_one_number_is_refused(text):
    with pytest.raises(ValueError, match=r"not a number|too large"):
        plain_number(text, ",")


@pytest.mark.parametrize(("cell", "delimiter"), [("1,234", ";"), ("1.234", ";"), ("1,234", ",")])
def test_an_ambiguous_number_names_the_setting_that_decides_it(cell, delimiter):
    table = as_csv([["id", "node", "load_mw"], ["1.1", "C", cell]], delimiter)
    (problem,) = errors(load_points=table)
    assert (problem.code, problem.row, problem.column) == ("ambiguous-number", 2, "load_mw")
    assert "decimal" in problem.message
    loads = {
        mark: study(f'reading.decimal = "{mark}"', load_points=table).load_points["load_mw"][0]
        for mark in ".,"
    }
    assert loads == {mark: 1.234 if mark in cell else 1234 for mark in ".,"}


def test_other_numbers_decide_an_ambiguous_one():
    result = study(load_points="id;node;load_mw;peak_mw;cost_per_mwh\nP;C;0,5;1,234;12.000\n")
    assert result.load_points.loc[0, ["peak_mw", "cost_per_mwh"]].tolist() == [1.234, 12_000]
    assert codes(result) == ["thousands"]


def test_a_stored_number_is_exact_among_decimal_commas():
    book = as_xlsx({"S": [["id", "node", "load_mw"], ["P1", "C", "0,5"], ["P2", "C", 1.234]]})
    assert study(load_points=None, more={"load_points.xlsx": book}).load_points["load_mw"].tolist() == [
        0.5,
        1.234,
    ]


def test_ids_stay_as_typed_and_nodes_match_a_spreadsheets():
    ids = ["007", "7", "1E5", "NA", "nan", "1.10", "TRUE", "=1+1", "#1", "Total"]
    rows = [["id", "type", "from_node", "to_node"], *([name, "other", "101.0", "007"] for name in ids)]
    book = as_xlsx({"S": [["id", "node"], [5.0, 101.0]]})
    result = study(
        equipment=as_csv(rows),
        load_points="id,node,load_mw\nNA,007,1\n",
        sources=None,
        more={"sources.xlsx": book},
    )
    assert result.equipment["id"].tolist() == sorted(ids)
    assert set(result.equipment["from_node"]) == set(result.sources["node"]) == {"101"}
    assert result.sources["id"][0] == "5"


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("1985", "1985-01-01"),
        ("1985.0", "1985-01-01"),
        ("19850403", "1985-04-03"),
        ("03.04.1985", "1985-04-03"),
        ("13/04/85", "1985-04-13"),
        ("4/13/2020 2:30 PM", "2020-04-13 14:30"),
        ("April 3rd, 1985", "1985-04-03"),
        ("Apr 1985", "1985-04-01"),
        ("3 квітня 1985 р.", "1985-04-03"),
        ("43831", "2020-01-01"),
        ("43831,75", "2020-01-01 18:00"),
        ("43831 0.25", "2020-01-01 06:00"),
        ("2020-01-01 24:00", "2020-01-02"),
        ("2020-06-01T10:00:00.5+03:00", "2020-06-01 07:00"),
    ],
)
def test_dates(text, expected):
    assert parse_date(text) == datetime.fromisoformat(expected)


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        ("03/04/2020", AmbiguousDate),
        ("1900-01-01", PlaceholderDate),
        ("31.12.9999", PlaceholderDate),
        ("0", PlaceholderDate),
        ("2021-02-30", ValueError),
        ("85", ValueError),
        ("2020-01-01 25:00", ValueError),
        ("soon", ValueError),
    ],
)
def test_dates_that_are_not_read(text, fault):
    with pytest.raises(fault):
        parse_date(text)


def test_a_short_year_means_the_same_in_registers_and_weather_or_is_refused():
    year = datetime.now().year + 9 - 100
    text = f"01.02.{year % 100:02}"
    assert line(installation_year=text)["installation_year"] == year
    assert summary(f"date,rain (mm)\n{text},1\n")["first_date"] == f"{year}-02-01"
    (problem,) = errors(equipment=line_table(retired_date=text))
    assert f"{year} or {year + 100}" in problem.message


def test_an_ambiguous_date_names_the_setting_unless_only_its_year_counts():
    log = "id,start,end\nL1,03/04/2020,05/04/2020\n"
    assert all("date_order" in problem.message for problem in errors(outages=log))
    assert study('reading.date_order = "mdy"', outages=log).outages["start"][0] == datetime(2020, 3, 4)
    assert line(installation_year="03/04/1999")["installation_year"] == 1999


def test_a_date_that_far_too_many_rows_share_is_blanked():
    days = [f"{1950 + at}-05-06" for at in range(40)] + ["1990-12-31"] * 60
    rows = [
        ["id", "type", "load_at_risk_mw", "installed"],
        *([at, "other", 1, day] for at, day in enumerate(days)),
    ]
    tables = {"equipment": as_csv(rows), "load_points": None, "sources": None}
    result = study(**tables)
    assert (len(result.equipment), result.equipment["installation_year"].isna().sum()) == (100, 60)
    assert codes(result) == ["placeholder-date"]
    assert study("reading.keep_repeated_dates = true", **tables).equipment["installation_year"].notna().all()


def test_two_placeholder_dates_do_not_hide_each_other():
    days = [f"{1950 + at}-05-06" for at in range(40)] + ["1990-12-31"] * 15 + ["2000-01-01"] * 12
    rows = [
        ["id", "type", "load_at_risk_mw", "installed"],
        *([at, "other", 1, day] for at, day in enumerate(days)),
    ]
    assert codes(study(equipment=as_csv(rows), load_points=None, sources=None)) == ["placeholder-date"] * 2


def test_a_date_that_a_few_rows_share_is_kept_with_a_warning():
    rows = [
        ["id", "type", "load_at_risk_mw", "installed"],
        *([at, "other", 1, "1990-12-31"] for at in range(12)),
    ]
    result = study(equipment=as_csv(rows), load_points=None, sources=None)
    assert (set(result.equipment["installation_year"]), codes(result)) == ({1990}, ["placeholder-date"])


def test_rows_are_numbered_as_in_the_file():
    cells = read_cells(b'Title\n\nid,name\na,"two\nlines"\n\nb,x\n', "t.csv", ["id"])
    assert (cells.header_row, cells.frame.index.tolist()) == (3, [4, 7])


@pytest.mark.parametrize(
    ("data", "code", "row"),
    [
        (b"id,p\na,0,5\n", "extra-cells", 2),
        (b"id,p,q\na,1,\nb,0,5,\n", "extra-cells", 3),
        (b'id,p\n"a,1\nb,2\n', "open-quote", 2),
        (b'id,p\n"a,1\n"b" x,2\n', "open-quote", 2),
        (b"id,p,p\na,1,2\n", "duplicate-column", 1),
        (b"\n\n", "empty-file", None),
        (b"<html><body>Sign in</body>", "unreadable", None),
        (b"PK\x03\x04broken", "unreadable", None),
        (b"\xd0\xcf\x11\xe0broken", "unreadable", None),
    ],
)
def test_a_broken_file_is_refused_with_its_place(data, code, row):
    problem = refusal(read_cells, data, "t.csv", ["id", "p"])
    assert (problem.code, problem.file, problem.row) == (code, "t.csv", row)


def test_a_total_is_left_out_with_a_warning_but_a_load_called_total_is_kept():
    loads = "id,node,load_mw\nP1,1,1\nP2,1,2\n"
    tables = {"equipment": line_table(to_node="1", length_km=1)}
    for total in ("Total,,3\n", ",,3\n"):
        result = study(load_points=loads + total, **tables)
        assert (len(result.load_points), codes(result)) == (2, ["skipped-row"])
    assert len(study(load_points=loads + "Total,1,3\n", **tables).load_points) == 3


def test_a_row_of_units_counts():
    table = "id,type,from,to,{}\n,,,,[m]\nL1,line,A,C,750\n"
    assert study(equipment=table.format("Length")).equipment["length_km"][0] == 0.75
    assert [problem.code for problem in errors(equipment=table.format("length_km"))] == ["unit-conflict"]


def workbook(*rows):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    return book


def test_a_workbooks_errors_and_uncomputed_formulas_do_not_pass_for_empty_cells():
    book = workbook(
        ["id", "type", "from_node", "to_node", "repair_hours"], ["L1", "line", "A", "C", "#DIV/0!"]
    )
    book.active.append(["L2", "line", "A", "#N/A", "=2*4"])
    found = errors(equipment=None, more={"equipment.xlsx": saved(book)})
    assert {(each.row, each.column) for each in found} == {
        (2, "repair_hours"),
        (3, "to_node"),
        (3, "repair_hours"),
    }


def test_percentages_durations_and_merged_cells_read_as_they_look():
    headings = [
        "id",
        "type",
        "from_node",
        "to_node",
        "loading_percent",
        "stuck probability, %",
        "repair_hours",
    ]
    book = workbook(
        headings,
        ["L1", "line", "A", "C", 0.8, 0.02, timedelta(hours=30.5)],
        ["L2", None, "A", "C", 55.5, 3, 4],
    )
    book.active["E2"].number_format, book.active["F2"].number_format = "0%", "0.0%"
    book.active.merge_cells("B2:B3")
    equipment = study(equipment=None, more={"equipment.xlsx": saved(book)}).equipment
    assert column(equipment, "loading_percent") == {"L1": 80, "L2": 55.5}
    assert column(equipment, "stuck_probability") == {"L1": 0.02, "L2": 0.03}
    assert column(equipment, "repair_hours") == {"L1": 30.5, "L2": 4}


def test_of_two_sheets_that_could_be_the_table_neither_is_guessed():
    book = as_xlsx({year: [["id", "node"], [year, "A"]] for year in ("2024", "2025")})
    files = {"sources": None, "more": {"sources.xlsx": book}}
    assert [problem.code for problem in errors(**files)] == ["ambiguous-sheet"]
    assert study('tables.sources.sheet = "2025"', **files).sources["id"][0] == "2025"


def test_a_stray_far_cell_is_refused_and_does_not_end_the_process():
    book = workbook(["id", "node"])
    book.active["XFD1048576"] = 1
    assert "too large" in refusal(read_cells, saved(book), "t.xlsx").message


@pytest.mark.parametrize(
    ("data", "what"),
    [(b"id\n" + b"1\n" * 1_000_001, "1,000,001 rows"), (b"a," * 2000, "columns")],
    ids=["rows", "columns"],
)
def test_too_large_a_table_is_refused(data, what):
    assert what in refusal(read_cells, data, "t.csv").message


def test_too_large_a_file_is_refused_unread(tmp_path):
    with (tmp_path / "equipment.csv").open("wb") as file:
        file.truncate(limits.MAX_FILE_BYTES + 1)
    assert "the limit is 256 MB" in refusal(read_files, tmp_path).message


def test_an_archive_that_unpacks_too_far_is_refused(monkeypatch):
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("a.txt", bytes(2 * limits.MEGABYTE))
    assert len(limits.unzip(out.getvalue(), "t.zip")["a.txt"]) == 2 * limits.MEGABYTE
    monkeypatch.setattr(limits, "MAX_UNPACKED_BYTES", limits.MEGABYTE)
    assert refusal(limits.unzip, out.getvalue(), "t.zip").code == "too-large"
    assert refusal(read_cells, out.getvalue(), "t.xlsx").code == "too-large"
