"""`gridrisk init`, and the page that is generated from the column declaration."""

from pathlib import Path

import pytest

from gridrisk.study import read_study
from gridrisk.study.reference import reference_page
from tests.study.samples import AS_OF, as_xlsx, column


def test_the_templates_are_a_clean_study(cli, tmp_path):
    assert cli("init", tmp_path / "new").status == 0
    result = read_study(tmp_path / "new", AS_OF)
    assert (len(result.equipment), result.warnings) == (6, ())


def test_an_example_is_copied(cli, tmp_path):
    assert cli("init", tmp_path, "--example", "rbts-bus2").status == 0
    assert len(read_study(tmp_path, AS_OF).load_points) == 22
    assert cli("init", tmp_path / "other", "--example", "none").status == 2


@pytest.mark.parametrize("name", ["study.toml", "equipment.csv", "Equipment.xlsx"])
@pytest.mark.parametrize("options", [(), ("--example", "demo")])
def test_nothing_is_overwritten(cli, tmp_path, name, options):
    (tmp_path / name).write_text("mine")
    assert cli("init", tmp_path, *options).status == 2
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {name: "mine"}


def test_a_proposed_mapping_reads_a_workbook_in_the_users_words(cli, tmp_path):
    sheets = {
        "Read me": [["Kept by the asset team"]],
        "Plant": [
            ["Asset register"],
            ["Tag", "Class", "From Bus", "Too Bus", "Length (m)", "Voltage", 'Odd "one"'],
            ["Q1", "CB", "A", "B", "", 11, "x"],
            ["L1", "Aerial line", "B", "C", 750, 11, "x"],
            ["L2", "Cable", "B", "C", 200, 11, "x"],
        ],
        "Demand": [["Load ID", "Bus", "Peak load (kW)"], ["P1", "C", 500]],
        "Infeeds": [["Source ID", "Bus"], ["S1", "A"]],
    }
    (tmp_path / "grid.xlsx").write_bytes(as_xlsx(sheets))
    assert cli("init", tmp_path / "new", "--from", tmp_path / "grid.xlsx").status == 0
    result = read_study(tmp_path / "new", AS_OF)
    assert column(result.equipment, "type") == {"Q1": "breaker", "L1": "line", "L2": "cable"}
    assert (result.equipment["length_km"][0], result.load_points["peak_mw"][0]) == (0.75, 0.5)
    assert [each.code for each in result.warnings] == ["assumed-unit"]
    assert cli("init", tmp_path / "new", "--from", tmp_path / "grid.xlsx").status == 2


def test_a_file_that_cannot_be_read_writes_nothing(cli, tmp_path):
    (tmp_path / "empty.csv").touch()
    for name in ("empty.csv", "absent.csv"):
        assert cli("init", tmp_path / "new", "--from", tmp_path / name).status == 2
    assert not (tmp_path / "new").exists()


def test_the_reference_page_is_current():
    page = Path(__file__).parents[2] / "docs" / "columns.md"
    assert page.read_text(encoding="utf-8") == reference_page(), (
        "run: python -m gridrisk.study.reference docs/columns.md"
    )
