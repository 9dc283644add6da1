"""Storing a run, with its report and dashboard."""

from concurrent.futures import ThreadPoolExecutor
from datetime import datetime
from typing import Any

from gridrisk.dashboards import write_dashboard, write_report
from gridrisk.pipeline.operation import naming_folder, reserve_room_for_banner
from gridrisk.pipeline.runner import current_runner, stage
from gridrisk.results.checking import check_run
from gridrisk.results.history import with_history
from gridrisk.results.layer import write_layer
from gridrisk.results.run import Run, to_json, write_tables
from gridrisk.results.store import Store, new_run_id
from gridrisk.study import Study


@stage
def publish_results(run: Run, study: Study, store: Store, started: datetime) -> Run:
    """Compare the run with the one before, write its tables, report and dashboard, and make it visible."""
    run = Run({**run.summary, **_about_this_run(store, started)}, run.tables)
    inputs = {digest: study.files[name] for name, digest in run.summary["inputs"].items()}
    limits = study.settings.results
    with (
        naming_folder(store.folder),
        store.new_run(run.summary["run_id"], inputs, limits.keep_runs, limits.max_mb) as folder,
        ThreadPoolExecutor(2) as pool,  # After a failure too, it is done before the folder is removed.
    ):
        final = [{name: table} for name, table in run.tables.items() if name != "warnings"]
        writing = [pool.submit(write_tables, table, folder) for table in final]
        run = with_history(run, store)  # This may add warnings.
        check_run(run)
        write_tables({"warnings": run.tables["warnings"]}, folder)
        write_layer(run, folder)
        write_report(run, folder / "report.xlsx")
        write_dashboard(run, folder / "dashboard")
        for table in writing:
            table.result()
        (folder / "run.json").write_bytes(to_json(run.summary))
    reserve_room_for_banner(store)
    current_runner().cache.save()
    return run


def _about_this_run(store: Store, started: datetime) -> dict[str, Any]:
    runner, run_id = current_runner(), new_run_id(started)
    return {
        "run_id": run_id,
        "run_dir": str(store.run_folder(run_id)),
        "created": started.isoformat(),
        "step_seconds": {name: round(seconds, 3) for name, seconds in runner.seconds.items()},
        "reused": dict(+runner.reused),
    }
