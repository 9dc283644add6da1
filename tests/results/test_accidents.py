"""A damaged earlier run, or one made with a wrong clock, never stops or hides a later one."""

import json
import random
import shutil
from datetime import UTC, datetime, timedelta
from pathlib import Path

import pytest

from gridrisk.dashboards import write_dashboard
from gridrisk.pipeline import run_study
from gridrisk.results import Run
from gridrisk.results.checking import check_run
from gridrisk.results.history import with_history
from gridrisk.results.run import to_json, write_tables
from gridrisk.results.store import Store, new_run_id
from tests.studies import AS_OF, write_small_study

READ_LATER = (
    "run.json",
    "checksums.json",
    "assets.parquet",
    "substations.parquet",
    "typed_equipment.parquet",
)


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    return run_study(write_small_study(tmp_path_factory.mktemp("study")), as_of=AS_OF)


def store_again(run, store, started, keep_runs=0):
    """Store the run as if it had been made at that time, without its pages."""
    about = {"run_id": new_run_id(started), "created": started.isoformat()}
    with store.new_run(about["run_id"], {}, keep_runs) as folder:
        later = with_history(Run({**run.summary, **about}, run.tables), store)
        check_run(later)
        write_tables(later.tables, folder)
        (folder / "run.json").write_bytes(to_json(later.summary))
    return later


def damaged(content, draw):
    at = draw.randrange(len(content))
    flipped = content[:at] + bytes([content[at] ^ 1 << draw.randrange(8)]) + content[at + 1 :]
    return draw.choice(
        [flipped, flipped, flipped, content[:at], content[:at] + bytes(len(content) - at), b""]
    )


@pytest.mark.slow
@pytest.mark.parametrize("checksums", [True, False], ids=["with checksums", "as release 0.1.0 stored it"])
def test_seeded_damage_to_a_file_that_later_runs_read_is_survived(run, tmp_path, checksums):
    store, draw = Store(tmp_path), random.Random(0)
    folder = shutil.copytree(run.summary["run_dir"], store.run_folder(run.summary["run_id"]))
    if not checksums:
        (folder / "checksums.json").unlink()
    paths = sorted(path for path in folder.rglob("*") if path.name in READ_LATER)
    for _ in range(100):
        path = draw.choice(paths)
        whole = path.read_bytes()
        path.write_bytes(damaged(whole, draw))
        later = with_history(run, store)
        check_run(later)
        to_json(later.summary)
        store.record_failure(new_run_id(datetime.now(UTC)), "a later failure")
        skipped = any("is damaged" in line for line in later.summary["warnings"])
        assert skipped == (later.summary["changes"] is None), path.name
        assert skipped or not checksums or path.name == "checksums.json"
        path.write_bytes(whole)


@pytest.mark.parametrize("key", ["system", "saifi", "created", "run_id", "inputs"])
def test_a_run_with_a_changed_key_is_named_and_the_one_before_it_is_used(run, tmp_path, key):
    store = Store(tmp_path)
    first, second = (store_again(run, store, datetime.now(UTC)).summary["run_id"] for _ in range(2))
    (store.run_folder(second) / "checksums.json").unlink()
    path = store.run_folder(second) / "run.json"
    path.write_text(path.read_text().replace(f'"{key}"', f'"{key}x"', 1))
    later = store_again(run, store, datetime.now(UTC))
    assert later.summary["changes"]["before"]["run_id"] == first
    assert all(words in later.summary["warnings"][-1] for words in (second, "run.json", key))
    assert later.tables["warnings"]["code"].iloc[-1] == "damaged-run"


@pytest.mark.parametrize("name", ["order.json", "status.json"])
@pytest.mark.parametrize("content", ["", "7", "[[]]", '{"failure": {"run_id": 1, "time": "x", "cause": 2}}'])
def test_damage_to_the_folders_own_files_is_mended(run, tmp_path, name, content):
    store = Store(tmp_path)
    (tmp_path / name).write_text(content)
    run_id = store_again(run, store, datetime.now(UTC)).summary["run_id"]
    assert (store.run_ids(), store.failure()) == ([run_id], None)


def test_a_run_dated_a_year_ahead_hides_neither_later_runs_nor_failures(run, tmp_path):
    store, next_year = Store(tmp_path), datetime.now(UTC) + timedelta(days=365)
    first = store_again(run, store, datetime.now(UTC)).summary["run_id"]
    ahead = store_again(run, store, next_year).summary["run_id"]
    store.record_failure(new_run_id(datetime.now(UTC)), "the cause")
    assert "the cause" in (tmp_path / "index.html").read_text()
    store.record_failure(new_run_id(next_year), "a failure next year")

    later = store_again(run, store, datetime.now(UTC))
    run_id = later.summary["run_id"]
    assert json.loads((tmp_path / "status.json").read_text())["run_id"] == run_id
    assert store.failure() is None
    assert [entry["run_id"] for entry in later.summary["history"]] == [first, run_id]
    assert all(words in later.summary["warnings"][-1] for words in (ahead, "in the future"))
    write_dashboard(later, Path(tmp_path, "pages"))

    last = store_again(run, store, datetime.now(UTC), keep_runs=2).summary["run_id"]
    assert store.run_ids() == [run_id, last]


def test_a_slow_run_that_was_overtaken_does_not_become_the_newest(run, tmp_path):
    store, started = Store(tmp_path), datetime.now(UTC)
    quick = store_again(run, store, started + timedelta(microseconds=1)).summary["run_id"]
    slow = store_again(run, store, started).summary["run_id"]
    assert store.run_ids() == [slow, quick]
