"""Feeders in the comparison of two runs, in the alerts and in the workbook."""

from pathlib import Path

import pandas as pd
import pytest

from gridrisk.pipeline import run_study
from gridrisk.results import Run
from gridrisk.results.diff import compare
from tests.studies import AS_OF, set_cells, write_small_study

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def runs(tmp_path_factory):
    folder = write_small_study(tmp_path_factory.mktemp("town"))
    before = run_study(folder, as_of=AS_OF)
    set_cells(folder / "equipment.csv", "G1", failure_rate_per_year=0.32)
    return before, run_study(folder, as_of=AS_OF)


def test_a_feeder_that_moved_names_the_asset_that_moved_it(runs):
    changes = runs[1].summary["changes"]
    for move in (changes["feeders"][0], changes["zones"][0]):
        assert (move["id"], move["why"]) == ("Q6", "G1: register rate 0.16 to 0.32")
        assert move["risk_after"] == runs[1].tables["feeders"].set_index("id").loc["Q6", "risk_caused"]


def test_a_jump_on_one_feeder_is_an_alert(runs):
    from gridrisk.flows.alerts import feeder_findings

    (line,) = feeder_findings(runs[1].summary, 25)
    assert line.startswith("Feeder Q6 rose from")
    assert not feeder_findings(runs[1].summary, 150) and not feeder_findings(runs[0].summary, 25)


def test_a_run_without_feeder_tables_shows_no_moves(runs):
    tables = {name: table for name, table in runs[0].tables.items() if name not in ("feeders", "zones")}
    assert compare(Run(runs[0].summary, tables), runs[1])["feeders"] == []


def test_the_workbook_lists_each_level(runs):
    book = pd.read_excel(Path(runs[1].summary["run_dir"]) / "report.xlsx", sheet_name=None, header=None)
    for sheet in ("Feeders", "Protection zones", "Sections"):
        assert {"Q5", "Q6"} <= set(book[sheet][1])
    assert "Upstream of the feeders" in set(book["Summary"][1])
