"""What a register says is read, refused or warned of, and never silently passed over."""

import io
import zipfile

import pytest
import xlwt

from gridrisk.pipeline.check import check_study
from gridrisk.study import read_study
from tests.study.samples import (
    AS_OF,
    as_xlsx,
    codes,
    column,
    errors,
    line,
    line_table,
    saved,
    snapshot,
    study,
)

HEADINGS = ["id", "type", "from_node", "to_node"]
LINE = [[*HEADINGS, "length_km"], ["L1", "line", "A", "C", 2]]


def switches(heading, first, second):
    return f"id,type,from_node,to_node,{heading}\nQ1,breaker,A,C,{first}\nQ2,breaker,A,C,{second}\n"


@pytest.mark.parametrize(
    "states", [("Closed", "Open"), ("NC", "NO"), ("", "N/O"), ("", "N.O."), ("замкнено", "розімкнено")]
)
def test_an_open_point_in_a_switchmans_words(states):
    result = study(equipment=switches("normally_open", *states))
    assert (list(result.equipment["normally_open"]), codes(result)) == ([False, True], [])


@pytest.mark.parametrize(("first", "expected"), [("", ["doubtful-word"]), ("NO", [])])
def test_no_alone_is_closed(first, expected):
    result = study(equipment=switches("normally_open", first, "NO"))
    assert (result.equipment["normally_open"].any(), codes(result)) == (False, expected)


@pytest.mark.parametrize(
    ("heading", "cell", "meant"),
    [
        ("Status", "Open", "normally_open"),
        ("Closed", "0", "normally_open"),
        ("Status", "Decommissioned", "in_service"),
        ("MTBF (years)", "40", "failure_rate_per_year"),
        ("Age", "40", "installation_year"),
    ],
)
def test_an_unknown_column_that_would_change_the_result_is_warned_of(heading, cell, meant):
    table = switches(heading, "", cell)
    (found,) = study(equipment=table).warnings
    assert found.column == heading and meant in found.message
    assert study(f'[tables.equipment]\nignore = ["{heading}"]', equipment=table).warnings == ()


@pytest.mark.parametrize("name", ["equipment.xlsx", "study.xlsx"])
def test_a_sheet_with_a_table_that_nothing_reads_is_warned_of(name):
    sheets = {
        "Equipment": LINE,
        "Notes": [["Kept by us"]],
        "More": [HEADINGS, ["T", "transformer", "A", "C"]],
    }
    more = {name: as_xlsx(sheets)}
    assert [each.file for each in study(more=more, equipment=None).warnings] == [f"{name}, sheet More"]
    assert (
        study('[tables.equipment]\nfile = "' + name + '"\nsheet = "Equipment"', more, equipment=None).warnings
        == ()
    )


def test_only_an_optional_tables_sheet_may_be_blank():
    assert study(
        more={"study.xlsx": as_xlsx({"Equipment": LINE, "Outages": []})}, equipment=None
    ).outages.empty
    (found,) = errors(
        more={"study.xlsx": as_xlsx({"Equipment": LINE, "Sources": []})}, equipment=None, sources=None
    )
    assert found.file == "study.xlsx, sheet Sources"


def test_an_outage_with_a_duration_has_ended():
    log = study(outages="id,start,Duration (min)\nL1,2021-01-01 10:00,90\nL1,2026-05-01,\n").outages
    assert (str(log["end"][0]), list(log["still_out"])) == ("2021-01-01 11:30:00", [False, True])
    assert codes(study(outages="id,start\nL1,2021-01-01\nL1,2022-01-01\n")) == ["repeated-outage"]


def test_a_point_that_may_group_thousands_between_tabs_is_warned_of():
    table = "id\ttype\tfrom_node\tto_node\tLength (m)\nL1\tline\tA\tC\t1.250\n"
    assert codes(study(equipment=table)) == ["thousands"]
    settled = study('[tables.equipment]\ndecimal = ","', equipment=table)
    assert (settled.equipment["length_km"][0], codes(settled)) == (1.25, [])


def test_kilowatts_typed_as_megawatts_are_warned_of():
    assert codes(study(load_points="id,node,load_mw,customers\nP,C,450,120\n")) == ["doubtful-unit"]


def test_settings_that_an_editor_saved_as_text_are_not_passed_over(cli, tmp_path):
    cli("init", tmp_path)
    (tmp_path / "study.toml").rename(tmp_path / "study.toml.txt")
    assert "rename it to study.toml" in cli("check", tmp_path).err


def xls(heading, value):
    book = xlwt.Workbook()
    sheet = book.add_sheet("Plant")
    for position, cell in enumerate([*HEADINGS, heading]):
        sheet.write(0, position, cell)
    for row in (1, 2):
        for position, cell in enumerate([f"Q{row}", "breaker", "A", "C"]):
            sheet.write(row, position, cell)
        if value is None:
            sheet.row(row).set_cell_error(4, "#DIV/0!")
        else:
            sheet.write(row, 4, value, xlwt.easyxf(num_format_str="0.0%"))
    return {"equipment.xls": saved(book)}


def ods(heading, value):
    def row(texts, last=""):
        cells = (
            f'<table:table-cell office:value-type="string"><text:p>{text}</text:p></table:table-cell>'
            for text in texts
        )
        return f"<table:table-row>{''.join(cells)}{last}</table:table-row>"

    stored = f'office:value-type="percentage" office:value="{value}"'
    if value is None:
        stored = 'table:formula="of:=1/0" office:value-type="float" office:value="0"'
    last = f"<table:table-cell {stored}><text:p>{value or '#DIV/0!'}</text:p></table:table-cell>"
    rows = row([*HEADINGS, heading]) + "".join(
        row([name, "breaker", "A", "C"], last) for name in ("Q1", "Q2")
    )
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text")
    )
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml",
            f"<office:document-content {spaces}><office:body><office:spreadsheet>"
            f'<table:table table:name="Plant">{rows}</table:table>'
            "</office:spreadsheet></office:body></office:document-content>",
        )
    return {"equipment.ods": out.getvalue()}


@pytest.mark.parametrize("book", [xls, ods])
def test_errors_and_percentages_in_older_and_open_workbooks(book):
    found = errors(more=book("repair_hours", None), equipment=None)
    assert [(each.row, "#DIV/0!" in each.message) for each in found] == [(2, True), (3, True)]
    loaded = study(more=book("loading_percent", 0.8), equipment=None).equipment
    assert list(loaded["loading_percent"]) == [80, 80]


def test_a_rate_in_percent_a_year_whether_typed_or_formatted():
    heading = "Failure rate (%/yr)"
    assert line(**{heading: 2})["failure_rate_per_year"] == 0.02
    assert study(more=xls(heading, 0.02), equipment=None).equipment["failure_rate_per_year"][0] == 0.02
    assert errors(equipment=line_table(repair_hours="2%"))[0].code == "not-a-number"


def test_a_german_export():
    table = "Kennung;Typ;Von;Nach;Länge [m];Baujahr\nK-001;Kabel;A;C;1.250,5;1975\n".encode("cp1252")
    row = study(equipment=table).equipment.iloc[0]
    assert list(row[["id", "type", "length_km", "installation_year"]]) == ["K-001", "cable", 1.2505, 1975]


def test_an_engineers_workbook_runs_from_the_proposed_mapping(cli, tmp_path):
    rate, repair = "Fault rate (per km per year)", "MTTR (hrs)"
    sheets = {
        "Lines": [
            ["Line No", "From Bus", "To Bus", "Length (km)", rate, repair],
            ["L1", "A", "B", 2.5, 0.1, 4],
        ],
        "Transformers": [["Tx", "HV Bus", "LV Bus", "Faults per year", repair], ["T1", "B", "C", 0.02, 50]],
        "Switchgear": [
            ["No", "Name", "Type", "From", "To", "Normal state", "Faults per year"],
            [1, "Q1", "CB", "Grid", "A", "Closed", 0],
            [2, "Q2", "LBS", "C", "Spur", "Open", 0],
        ],
        "Loads": [["Load", "Bus", "Peak (kW)"], ["Village", "C", 400]],
        "Infeeds": [["Bus"], ["Grid"]],
        "Poles": [["Pole", "Wood"], ["P1", "pine"]],
    }
    (tmp_path / "register.xlsx").write_bytes(as_xlsx(sheets))
    folder = tmp_path / "north"
    assert 'the sheet "Poles"' in cli("init", folder, "--from", tmp_path / "register.xlsx").out
    opened = column(read_study(folder, AS_OF).equipment, "normally_open")
    assert opened == {"L1": False, "T1": False, "Q1": False, "Q2": True}
    system = cli("run", folder, "--direct", "--json").json["system"]
    assert system["eens_mwh"] == pytest.approx(0.4 * (0.25 * 4 + 0.02 * 50), rel=1e-3)


def unread_in(folder, files):
    for name, data in files.items():
        (folder / name).write_bytes(data)
    return [problem.message for problem in check_study(folder, AS_OF) if problem.code == "unread-column"]


def test_a_column_that_another_table_reads_is_not_called_unread(tmp_path):
    toml = '[[tables.oil_tests]]\nfile = "equipment.csv"'
    register = "id,type,load_at_risk_mw,Acetylene,Colour\nT1,transformer,5,12,grey\n"
    (message,) = unread_in(tmp_path, snapshot(toml, equipment=register, load_points=None, sources=None))
    assert message.startswith('these columns are not read: "Colour";')


def test_the_importers_own_column_is_no_cause_for_a_warning(tmp_path):
    assert unread_in(tmp_path, snapshot(equipment=line_table(imported_from="branch 1"))) == []


def test_a_profile_that_nothing_names_is_unread(tmp_path):
    rows = "".join(f"2025-01-01 {hour:02}:00,0.8,0.5\n" for hour in range(24))
    loads = "id,node,peak_mw,profile\nP1,C,1.5,homes\n"
    (message,) = unread_in(tmp_path, snapshot(load_points=loads, profiles=f"time,homes,shops\n{rows}"))
    assert message.endswith(': "shops"')


@pytest.mark.parametrize(
    ("toml", "encoding", "expected"),
    [
        ('name = "Мережа"', "cp1251", ["encoding"]),
        ('name = "Süd"', "cp1252", ["encoding"]),
        ('name = "Мережа"', "utf-8", []),
        ("# Мережа", "cp1251", []),
    ],
)
def test_a_guess_at_the_encoding_of_the_settings_draws_a_warning(toml, encoding, expected):
    assert codes(study(toml.encode(encoding))) == expected
