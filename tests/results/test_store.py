import errno
import gzip
import hashlib
import json
import os
import random
import re
import subprocess
import sys
from pathlib import Path

import pytest

from gridrisk import InputError
from gridrisk.pipeline import run_study
from gridrisk.results import open_run
from gridrisk.results.store import Store
from tests.studies import AS_OF, assert_same_results, set_cells, write_small_study

posix_only = pytest.mark.skipif(not hasattr(os, "fork"), reason="the test forks, to start runs quickly")


def contents(folder):
    return {
        p.relative_to(folder): hashlib.sha256(p.read_bytes()).digest()
        for p in folder.rglob("*")
        if p.is_file()
    }


def assert_sound(store, first, first_contents):
    """Every visible run is whole, the first is untouched, and the front page opens a run that exists."""
    assert contents(Path(first["run_dir"])) == first_contents
    assert sorted(path.name for path in (store.folder / "runs").iterdir()) == store.run_ids()
    for summary in store.summaries()[1:]:
        folder = Path(summary["run_dir"])
        assert all((folder / name).stat().st_size for name in first_contents)
        assert store.inputs(summary["run_id"])
        assert_same_results(first, summary)
    page = (store.folder / "index.html").read_text()
    assert (store.folder / re.search(r'runs/[^"]+', page).group()).is_file()


def interrupt(study, how, *numbers):
    command = [sys.executable, "-m", "tests.results.interruptions", study, how, *map(str, numbers)]
    done = subprocess.run(command, capture_output=True, text=True, cwd=Path(__file__).parents[2], timeout=600)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


@pytest.fixture
def started(tmp_path):
    first = run_study(write_small_study(tmp_path), as_of=AS_OF).summary
    return Store(tmp_path / "results"), first, contents(Path(first["run_dir"]))


@posix_only
def test_killing_a_run_at_50_random_moments_leaves_no_partial_run(tmp_path, started):
    draw = random.Random(0)
    statuses = interrupt(tmp_path, "kill", *(draw.random() for _ in range(50)))
    assert statuses == [-9] * 50
    assert_sound(*started)
    run_study(tmp_path, as_of=AS_OF)
    assert not list((tmp_path / "results/incoming").iterdir())
    assert_sound(*started)


@posix_only
def test_two_runs_at_once_both_appear_whole(tmp_path, started):
    assert interrupt(tmp_path, "together", 3) == [0, 0, 0]
    assert len(started[0].run_ids()) == 4
    assert started[0].run_ids()[-1] in (tmp_path / "results/index.html").read_text()
    assert_sound(*started)


def test_a_run_is_compared_with_one_that_was_published_meanwhile(tmp_path, started):
    between = []

    def overtake(step):
        if step == "rank-risks":
            between.append(run_study(tmp_path, as_of=AS_OF).summary["run_id"])

    changes = run_study(tmp_path, as_of=AS_OF, progress=overtake).summary["changes"]
    assert [changes["before"]["run_id"]] == between


@posix_only
def test_a_disk_that_fills_at_any_size_harms_nothing(tmp_path, started):
    assert set(interrupt(tmp_path, "fill", 0, 100, 3_000, 20_000, 100_000)) == {1}
    assert len(started[0].run_ids()) == 1
    assert_sound(*started)


def test_a_full_disk_is_reported_on_the_front_page(cli, tmp_path, started, monkeypatch):
    def no_space(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr("gridrisk.pipeline.stages.publish.write_report", no_space)
    outcome = cli("run", tmp_path, "--direct")
    assert outcome.status == 1
    assert f"No space left on device: '{tmp_path / 'results'}'" in outcome.err
    assert "No space left" in (tmp_path / "results/index.html").read_text()
    assert_sound(*started)


def test_retention_drops_old_runs_and_their_inputs(tmp_path):
    write_small_study(tmp_path, "[results]\nkeep_runs = 2\n")
    run_ids = []
    for hours in range(5, 9):
        set_cells(tmp_path / "equipment.csv", "L1", repair_hours=hours)
        run_ids.append(run_study(tmp_path, as_of=AS_OF).summary["run_id"])
    store = Store(tmp_path / "results")
    assert store.run_ids() == run_ids[-2:]
    assert len(list((store.folder / "inputs").iterdir())) == len(store.inputs(run_ids[-2])) + 1


def test_a_damaged_or_newer_run_is_refused_by_name_and_stops_no_later_run(tmp_path, started):
    folder = Path(started[1]["run_dir"])
    (folder / "tables/assets.parquet").write_bytes(b"damaged")
    with pytest.raises(InputError, match=r"assets\.parquet"):
        open_run(folder)
    assert run_study(tmp_path, as_of=AS_OF).summary["changes"] is None
    (folder / "run.json").write_text('{"format": 99}')
    with pytest.raises(InputError, match="format 99"):
        open_run(folder)


@pytest.mark.parametrize(
    "damage", [b"", b"no gzip", gzip.compress(b"other"), gzip.compress(b"cut short")[:-9]], ids=len
)
def test_a_damaged_input_is_refused_until_the_next_run_stores_it_again(tmp_path, started, damage):
    store, first, _ = started
    path = store.folder / "inputs" / f"{first['inputs']['equipment.csv']}.gz"
    path.write_bytes(damage)
    with pytest.raises(InputError, match=r"equipment\.csv is missing or damaged"):
        store.inputs(first["run_id"])
    run_study(tmp_path, as_of=AS_OF)
    assert gzip.decompress(path.read_bytes()) == (tmp_path / "equipment.csv").read_bytes()
