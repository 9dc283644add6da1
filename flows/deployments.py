"""A study's two deployments, and their runs as the Prefect server knows them."""

from datetime import UTC, datetime
from pathlib import Path
from uuid import UUID
from zoneinfo import ZoneInfo

from cronsim import CronSim
from prefect.client.orchestration import SyncPrefectClient
from prefect.client.schemas import filters
from prefect.client.schemas.objects import FlowRun, StateType
from prefect.client.schemas.sorting import TaskRunSort
from prefect.deployments.runner import RunnerDeployment
from prefect.schedules import Cron
from prefect.states import Cancelled, Crashed
from prefect.types.entrypoint import EntrypointType

from gridrisk.flows.assess import assess_study
from gridrisk.pipeline.operation import study_tag
from gridrisk.results.store import Store
from gridrisk.settings.operation import ScheduleSettings

_UNFINISHED = [StateType.SCHEDULED, StateType.PENDING, StateType.RUNNING, StateType.CANCELLING]


def deployment_names(folder: Path, store: Store) -> tuple[str, str]:
    """The names of the nightly deployment and of the on-demand one."""
    tag = study_tag(folder, store)
    return f"{tag}-nightly", f"{tag}-on-demand"


def build_deployments(folder: Path, store: Store, schedule: ScheduleSettings) -> list[RunnerDeployment]:
    """The nightly deployment fetches weather first; the on-demand one uses the files as they are."""
    crons = (Cron(schedule.cron, timezone=schedule.timezone), None)
    return [
        RunnerDeployment.from_flow(
            assess_study,
            name=name,
            schedule=cron,
            parameters={"study": str(folder.resolve()), "out": str(store.folder), "fetch": cron is not None},
            entrypoint_type=EntrypointType.MODULE_PATH,
            tags=["gridrisk"],
        )
        for name, cron in zip(deployment_names(folder, store), crons, strict=True)
    ]


def missed_a_night(schedule: ScheduleSettings, last_run: datetime | None, now: datetime) -> bool:
    """Whether the schedule has come round since the last complete run began."""
    if last_run is None or last_run > now:  # The clock was wrong then, so the last night is unknown.
        return True
    due = next(CronSim(schedule.cron, last_run.astimezone(ZoneInfo(schedule.timezone))), None)
    return due is not None and due <= now


def unfinished_runs(client: SyncPrefectClient, deployment_ids: list[UUID]) -> list[FlowRun]:
    """The runs that are under way or due. Those scheduled for later are left out."""
    runs = client.read_flow_runs(
        deployment_filter=filters.DeploymentFilter(id=filters.DeploymentFilterId(any_=deployment_ids)),
        flow_run_filter=filters.FlowRunFilter(
            state=filters.FlowRunFilterState(type=filters.FlowRunFilterStateType(any_=_UNFINISHED))
        ),
    )
    now = datetime.now(UTC)
    return [run for run in runs if not _is_scheduled(run) or (run.expected_start_time or now) <= now]


def stages_begun(client: SyncPrefectClient, flow_run_id: UUID) -> list[str]:
    """The run's tasks that the server has heard of, in order. Prefect ends a task run's name with "-xyz"."""
    tasks = client.read_task_runs(
        flow_run_filter=filters.FlowRunFilter(id=filters.FlowRunFilterId(any_=[flow_run_id])),
        sort=TaskRunSort.EXPECTED_START_TIME_ASC,
    )
    return list(dict.fromkeys(task.name.rpartition("-")[0] for task in tasks))


def close_abandoned_runs(client: SyncPrefectClient, deployment_ids: list[UUID]) -> None:
    """End what a stopped service left: runs that seem under way for ever, and a backlog of missed nights."""
    for run in unfinished_runs(client, deployment_ids):
        ending = Cancelled if _is_scheduled(run) else Crashed
        client.set_flow_run_state(run.id, ending(message="gridrisk serve was not running"), force=True)


def _is_scheduled(run: FlowRun) -> bool:
    return run.state_type == StateType.SCHEDULED
