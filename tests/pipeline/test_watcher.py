from datetime import UTC, datetime

import pytest

from gridrisk.pipeline import run_study
from gridrisk.pipeline.operation import operating_settings, record_failure
from gridrisk.pipeline.watcher import Watcher
from gridrisk.results.store import Store
from tests.studies import AS_OF, set_cells, write_small_study


class Watched:
    def __init__(self, folder):
        self.folder, self.seconds, self.store = folder, 0, Store(folder / "results")
        run_study(write_small_study(folder, '[schedule]\ncron = "5 4 * * *"\n'), as_of=AS_OF)
        self.watcher = Watcher(folder, self.store, clock=lambda: self.seconds)

    def runs_due_in(self, seconds):
        due = 0
        for _ in range(seconds):
            self.watcher.poll()
            due += self.watcher.take_change(3)
            self.seconds += 1
        return due


@pytest.fixture
def watched(tmp_path):
    return Watched(tmp_path)


def test_lock_files_notes_results_and_unchanged_saves_cause_no_run(watched):
    for name in ("~$equipment.xlsx", ".~lock.equipment.csv#", "notes.txt", "weather/~$coast.xlsx"):
        (watched.folder / name).write_text("x")
    (watched.folder / "sources.csv").write_bytes((watched.folder / "sources.csv").read_bytes())
    run_study(watched.folder, as_of=AS_OF)
    assert watched.runs_due_in(10) == 0


def test_a_slow_save_causes_one_run_after_it_ends(watched):
    assert watched.runs_due_in(1) == 0
    for step in range(1, 6):
        set_cells(watched.folder / "equipment.csv", "L1", repair_hours="1" * step)
        assert watched.runs_due_in(2) == 0
    assert watched.runs_due_in(20) == 1


def test_undoing_a_broken_edit_causes_a_run(watched):
    assert watched.runs_due_in(1) == 0
    record_failure(watched.store, datetime.now(UTC), OSError("broken"))
    assert watched.runs_due_in(10) == 0
    (watched.folder / "sources.csv").write_bytes((watched.folder / "sources.csv").read_bytes())
    assert watched.runs_due_in(10) == 1


def test_broken_settings_fall_back_on_the_last_good_schedule(watched):
    (watched.folder / "study.toml").write_text("[schedule")
    assert operating_settings(watched.folder, watched.store).schedule.cron == "5 4 * * *"


@pytest.mark.parametrize("line", ['cron = "nightly"', 'cron = "61 2 * * *"', 'timezone = "Mars/Base"'])
def test_a_wrong_schedule_is_refused(cli, tmp_path, line):
    outcome = cli("check", write_small_study(tmp_path, f"[schedule]\n{line}\n"))
    assert outcome.status == 2
    assert f"schedule.{line.split()[0]}" in outcome.err
