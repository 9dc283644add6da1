from datetime import timedelta

import pytest

from gridrisk.pipeline import run_study
from tests.studies import AS_OF, rewrite_rows, set_cells, write_small_study


def test_the_diff_names_the_move_and_the_cell(cli, tmp_path):
    before = run_study(write_small_study(tmp_path), as_of=AS_OF)
    assert cli("diff", tmp_path).status == 2
    set_cells(tmp_path / "equipment.csv", "F2", repair_hours=300)
    after = run_study(tmp_path, as_of=AS_OF)
    changes = cli("diff", tmp_path, "--json").json
    assert changes == after.summary["changes"]
    assert changes["files"] == [{"file": "equipment.csv", "change": "changed"}]
    cell = {"table": "equipment", "id": "F2", "change": "changed", "column": "repair_hours"}
    assert changes["cells"] == [cell | {"before": 30, "after": 300}]
    move = changes["assets"][0]
    assert (move["id"], move["rank_after"], move["why"]) == ("F2", 1, "repair hours 30 to 300")
    assert move["risk_before"] == pytest.approx(before.tables["assets"].set_index("id").loc["F2", "risk"])
    assert "equipment F2, repair_hours: 30.0 to 300.0" in cli("diff", tmp_path).out
    backwards = cli("diff", tmp_path, after.summary["run_id"], before.summary["run_id"], "--json").json
    assert backwards["assets"][0]["why"] == "repair hours 300 to 30"


def test_a_removed_transformer_gives_new_single_points_of_failure(tmp_path):
    run_study(write_small_study(tmp_path), as_of=AS_OF)
    rewrite_rows(
        tmp_path / "equipment.csv", lambda rows: rows.remove(next(r for r in rows if r["id"] == "T2"))
    )
    (tmp_path / "study.toml").write_text('name = "Small town"\ncost_per_mwh = 6000\n')
    changes = run_study(tmp_path, as_of=AS_OF).summary["changes"]
    assert {point["id"] for point in changes["new_single_points"]} == {"L1", "T1"}
    assert {"table": "equipment", "id": "T2", "change": "removed"} in changes["cells"]
    assert changes["settings"] == [{"setting": "cost_per_mwh", "before": 5000, "after": 6000}]


def test_a_days_ageing_is_not_blamed_for_a_move_that_came_from_elsewhere(tmp_path):
    run_study(write_small_study(tmp_path), as_of=AS_OF)
    set_cells(tmp_path / "equipment.csv", "T2", rating_mva=5)
    moves = run_study(tmp_path, as_of=AS_OF + timedelta(days=1)).summary["changes"]["assets"]
    assert next(move for move in moves if move["id"] == "T1")["why"].startswith("not its own rates")


def test_identical_runs_differ_in_nothing(cli, tmp_path):
    for _ in range(2):
        run_study(write_small_study(tmp_path), as_of=AS_OF)
    outcome = cli("diff", tmp_path)
    assert "No input changed." in outcome.out
    assert "No risk moved among the assets." in outcome.out
    assert "names 0 runs" in cli("diff", tmp_path, "1999", "2000").err


def test_cells_are_compared_by_id_when_rows_come_and_go(tmp_path):
    run_study(write_small_study(tmp_path), as_of=AS_OF)
    set_cells(tmp_path / "equipment.csv", "PUMP", id="A-PUMP")
    set_cells(tmp_path / "equipment.csv", "T2", rating_mva="", condition="0.5", condition_date="2020-02-03")
    changes = run_study(tmp_path, as_of=AS_OF).summary["changes"]
    cells = {(cell["id"], cell.get("column", cell["change"])): cell.get("after") for cell in changes["cells"]}
    assert cells == {
        ("A-PUMP", "added"): None,
        ("PUMP", "removed"): None,
        ("T2", "rating_mva"): None,
        ("T2", "condition"): "0.5",
        ("T2", "condition_date"): "2020-02-03",
    }
    assert changes["cell_count"] == len(cells)
    tied = [(move["id"], move["why"]) for move in changes["assets"] if "PUMP" in move["id"]]
    assert tied == [("A-PUMP", "new in the register"), ("PUMP", "no longer in service")]


def test_only_typed_cells_and_rows_of_the_log_are_edits_and_ageing_buries_nothing(cli, tmp_path):
    log = "id,start,end\nF1,2025-03-01 10:00,2025-03-01 12:00\nF1,2025-04-01 10:00,2025-04-01 11:00\n"
    (write_small_study(tmp_path) / "outages.csv").write_text(log)
    set_cells(tmp_path / "equipment.csv", "F2", failure_rate_per_year="")
    run_study(tmp_path, as_of=AS_OF)
    set_cells(tmp_path / "equipment.csv", "F2", length_km=2.01)  # Its default rate follows.
    set_cells(tmp_path / "equipment.csv", "D1", switching_hours="")
    (tmp_path / "outages.csv").write_text(log.replace("11:00", "11:30") + "G1,2025-05-01,2025-05-02\n")
    changes = run_study(tmp_path, as_of=AS_OF + timedelta(days=1)).summary["changes"]
    assert [tuple(edit.values()) for edit in changes["cells"]] == [
        ("equipment", "F2", "changed", "length_km", 2, 2.01),
        ("equipment", "D1", "changed", "switching_hours", 1, None),
        ("outages", "G1", "2025-05-01", "added"),
        ("outages", "F1", "2025-04-01 10:00", "changed", "end", "2025-04-01 11:00", "2025-04-01 11:30"),
    ]
    assert changes["assets"][0]["id"] == "F2"
    assert {move["id"] for move in changes["assets"] if move["notable"]} <= {"F2", "D1"}
    assert len(changes["assets"]) > 2
    assert cli("diff", tmp_path).out.startswith("Input that changed:")
