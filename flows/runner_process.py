"""The process that starts due flow runs, one at a time.

`python -m gridrisk.flows.runner_process STUDY OUT SCHEDULE_JSON READY_FILE`
"""

import asyncio
import sys
from pathlib import Path

from gridrisk.flows.processes import end_with_parent, kill_children


async def _serve(study: str, out: str, schedule_json: str, ready_file: str) -> None:
    from prefect.runner import Runner

    from gridrisk.flows.deployments import build_deployments
    from gridrisk.results.store import Store
    from gridrisk.settings.operation import ScheduleSettings

    # The limit is the runner's own: a slot held on the server would stay taken after a crash.
    runner = Runner(name="gridrisk", limit=1, query_seconds=2, prefetch_seconds=0)
    schedule = ScheduleSettings.model_validate_json(schedule_json)
    for deployment in build_deployments(Path(study), Store(out), schedule):
        await runner.aadd_deployment(deployment)
    Path(ready_file).touch()
    await runner.start()


if __name__ == "__main__":
    end_with_parent(grace_seconds=8)
    try:
        asyncio.run(_serve(*sys.argv[1:]))
    finally:
        kill_children()
