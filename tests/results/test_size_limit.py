"""Older runs lose their copies before any run is lost."""

import json

import pytest

from gridrisk.results.store import Store

KILOBYTE_MB = 1 / 1024


def store_runs(folder, keep_runs, max_kb):
    """Four runs of about 10 kB, of which 9 kB are copies. Gives the names in each that is left."""
    store = Store(folder)
    for day in range(1, 5):
        run_id = f"2026060{day}T000000-000000-0000"
        with store.new_run(run_id, {}, keep_runs, max_kb * KILOBYTE_MB) as draft:
            summary = json.dumps(
                {"format": 1, "run_id": run_id, "created": "2026-06-01T00:00Z", "inputs": {}}
            )
            (draft / "run.json").write_text(summary.ljust(512))
            for name, size in (
                ("tables/assets.parquet", 512),
                ("assets.csv", 4096),
                ("dashboard/index.html", 5120),
            ):
                (draft / name).parent.mkdir(exist_ok=True)
                (draft / name).write_bytes(bytes(size))
    return [{path.name for path in store.run_folder(run_id).iterdir()} for run_id in store.run_ids()]


THIN = {"run.json", "checksums.json", "tables"}
WHOLE = THIN | {"assets.csv", "dashboard"}


@pytest.mark.parametrize(
    ("keep_runs", "max_kb", "expected"),
    [
        (60, 43, [WHOLE] * 4),
        (60, 25, [THIN, THIN, WHOLE, WHOLE]),
        (60, 13.5, [THIN, THIN, WHOLE]),
        (60, 1, [WHOLE]),
        (0, 1, [THIN, THIN, THIN, WHOLE]),
    ],
)
def test_the_runs_fit_the_limit(tmp_path, keep_runs, max_kb, expected):
    assert store_runs(tmp_path, keep_runs, max_kb) == expected
