from pathlib import Path

import openpyxl
import pandas as pd
import pytest

from gridrisk.dashboards import write_report
from gridrisk.results import Run, open_run
from tests.dashboards.studies import NAMES


def workbook(run):
    return openpyxl.load_workbook(Path(run.summary["run_dir"], "report.xlsx"))


def column(sheet, label):
    (cells,) = (cells for cells in sheet.iter_cols(min_row=4) if cells[0].value.split("\n")[0] == label)
    return [cell.value for cell in cells[1:]]


def test_the_workbook_holds_the_numbers_of_the_tables(demo):
    book = workbook(demo)
    summary = {row[1]: row[2] for row in book["Summary"].values}
    assert summary["SAIDI"] == pytest.approx(demo.summary["system"]["saidi_hours"], rel=1e-14)
    assert summary["Risk"] == pytest.approx(demo.summary["system"]["risk"], rel=1e-14)
    assert column(book["Assets"], "Id") == demo.tables["assets"]["id"].tolist()
    assert column(book["Assets"], "Risk") == pytest.approx(demo.tables["assets"]["risk"].tolist(), rel=1e-14)
    assert (
        column(book["Assets"], "Rests on a default").count("yes")
        == demo.tables["assets"]["uses_default"].sum()
    )
    assert sum(column(book["Substations"], "Risk caused")) == pytest.approx(summary["Risk"])
    assert "do not add up" in book["Assets"]["A2"].value


def test_the_workbook_holds_the_outlook_and_says_that_it_is_invented(demo):
    sheet, days = workbook(demo)["Outlook"], demo.tables["outlook_days"]
    assert column(sheet, "Day") == days["date"].tolist()
    assert column(sheet, "Faults") == pytest.approx(days["faults"].tolist())
    assert column(sheet, "Bad day").count("yes") == 1
    assert sheet["A2"].value.startswith("This forecast is invented")


def test_a_sheet_that_holds_only_the_top_says_so(demo, tmp_path):
    stored = open_run(demo.summary["run_dir"])
    assets = pd.concat([stored.tables["assets"]] * 5).head(2500)
    write_report(Run(stored.summary, {**stored.tables, "assets": assets}), tmp_path / "report.xlsx")
    sheet = openpyxl.load_workbook(tmp_path / "report.xlsx", read_only=True)["Assets"]
    assert "The first 2,000 of 2,500 rows: assets.csv has all." in sheet["A2"].value


def test_money_that_rests_on_a_default_cost_is_said_to(demo, awkward):
    for run, said in ((awkward, True), (demo, False)):
        page = Path(run.summary["run_dir"], "dashboard/index.html").read_text(encoding="utf-8")
        summary = " ".join(str(row[1]) for row in workbook(run)["Summary"].values)
        assert ["rests on a default cost per MWh at" in text for text in (page, summary)] == [said, said]


def test_names_stay_text_in_the_workbook(awkward):
    book = workbook(awkward)
    assert set(NAMES) <= set(column(book["Assets"], "Id"))
    cells = [cell for sheet in book for row in sheet for cell in row]
    assert [cell.value for cell in cells if cell.data_type == "f" or cell.hyperlink] == []
