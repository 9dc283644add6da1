"""Unattended running: the schedule, reruns after changes, and the dashboard over HTTP."""

import contextlib
import logging
import subprocess
import tempfile
import time
from collections.abc import Iterator
from datetime import UTC, datetime
from pathlib import Path
from uuid import UUID

import httpx
from filelock import FileLock, Timeout
from prefect.client.orchestration import SyncPrefectClient, get_client
from prefect.client.schemas.objects import FlowRun
from prefect.exceptions import ObjectNotFound
from prefect.settings import get_current_settings

from gridrisk.flows import alerts, deployments
from gridrisk.flows.assess import assess_study
from gridrisk.flows.history import prune_history
from gridrisk.flows.processes import helper_process
from gridrisk.flows.server import START_SECONDS, open_log, prefect_server
from gridrisk.pipeline.downloads import lacks_weather
from gridrisk.pipeline.operation import failed_downloads, operating_settings, record_failure
from gridrisk.pipeline.watcher import Watcher
from gridrisk.results.store import Store
from gridrisk.serving.routes import serve_study
from gridrisk.serving.run_board import RunBoard
from gridrisk.settings.operation import ScheduleSettings

POLL_SECONDS = 1.0
PATIENCE_SECONDS = 600
_log = logging.getLogger("gridrisk")


def serve(folder: Path, store: Store, host: str, port: int) -> None:
    """Run until interrupted. If Prefect is lost for good, raise, so that the system starts us afresh."""
    with contextlib.ExitStack() as stack:
        store.folder.mkdir(parents=True, exist_ok=True)
        try:
            stack.enter_context(FileLock(store.folder / ".serve.lock", timeout=0))
        except Timeout:
            raise OSError(f"another gridrisk serve already writes to {store.folder}") from None
        board = RunBoard()
        _log.info("Dashboard: %s", stack.enter_context(serve_study(folder, store, host, port, board)))
        own_server = not get_current_settings().api.url
        _log.info("Prefect: %s", stack.enter_context(prefect_server(lasting=True)).removesuffix("/api"))
        client = stack.enter_context(get_client(sync_client=True))
        service = _Service(folder, store, client, own_server, board)
        while True:
            service.serve_until_schedule_changes()


class _Service:
    def __init__(
        self, folder: Path, store: Store, client: SyncPrefectClient, own_server: bool, board: RunBoard
    ) -> None:
        self._own_server, self._board = own_server, board
        self._folder, self._store, self._client = folder.resolve(), store, client
        self._watcher = Watcher(folder, store)
        self._settings = operating_settings(folder, store)
        self._deployment_ids: list[UUID] = []
        self._under_way: dict[UUID, datetime] = {}
        self._started = False

    def serve_until_schedule_changes(self) -> None:
        schedule = self._settings.schedule
        with contextlib.suppress(ObjectNotFound):
            deployments.close_abandoned_runs(self._client, self._find_deployments())
        with self._runner(schedule) as runner:
            self._deployment_ids = self._find_deployments()
            _log.info('Schedule: "%s", %s. Watching %s', schedule.cron, schedule.timezone, self._folder)
            alerts.warn_of_missing(self._settings.alerts.blocks)
            self._make_up_missed_night(schedule)
            last_answer = time.monotonic()
            while runner.poll() is None:
                time.sleep(POLL_SECONDS)
                self._watcher.poll()
                try:
                    if not self._follow_runs() and self._react_to_changes(schedule):
                        return
                    last_answer = time.monotonic()
                except httpx.HTTPError as failure:
                    if time.monotonic() - last_answer > PATIENCE_SECONDS:
                        raise ConnectionError("the Prefect server has stopped answering") from failure
        raise ChildProcessError("Prefect's runner stopped; see gridrisk-runner.log in Prefect's home folder")

    def _make_up_missed_night(self, schedule: ScheduleSettings) -> None:
        newest = self._store.newest_summary()
        last_run = datetime.fromisoformat(newest["created"]) if newest else None
        if not self._started and deployments.missed_a_night(schedule, last_run, datetime.now(UTC)):
            self._watcher.take_change(0)
            self._request(self._deployment_ids[0], "a night was missed" if newest else "there are no results")
        self._started = True

    def _react_to_changes(self, schedule: ScheduleSettings) -> bool:
        """Request a run after an edit or Run now; return True instead if the schedule has changed."""
        asked = self._board.progress.state == "waiting"
        settle_seconds = 0 if asked else schedule.settle_seconds
        if not (asked or self._watcher.has_settled(settle_seconds)):
            return False
        earlier, self._settings = self._settings, operating_settings(self._folder, self._store)
        if self._settings.schedule != schedule:
            return True
        if self._settings.alerts != earlier.alerts:
            alerts.warn_of_missing(self._settings.alerts.blocks)
        if self._watcher.take_change(settle_seconds) or asked:
            nightly, on_demand = self._deployment_ids
            try:
                fetch = lacks_weather(self._folder, self._settings)
                self._request(nightly if fetch else on_demand, "Run now" if asked else "the input changed")
            except httpx.HTTPError:
                self._watcher = Watcher(self._folder, self._store)  # The change is still owed a run.
                raise
        return False

    def _request(self, deployment_id: UUID, reason: str) -> None:
        run = self._client.create_flow_run_from_deployment(deployment_id)
        self._under_way[run.id] = datetime.now(UTC)
        self._board.start()
        _log.info("Run requested: %s", reason)

    def _follow_runs(self) -> bool:
        """Report the runs that have ended, and return whether any is under way."""
        unfinished = {run.id for run in deployments.unfinished_runs(self._client, self._deployment_ids)}
        for run_id in unfinished:
            self._under_way.setdefault(run_id, datetime.now(UTC))
        for run_id in self._under_way.keys() - unfinished:
            try:
                run = self._client.read_flow_run(run_id)
            except ObjectNotFound:
                self._board.fail("The run was deleted in Prefect.")
            else:
                if run.state is None or not run.state.is_final():
                    continue
                self._report(run, run.start_time or self._under_way[run_id])
            del self._under_way[run_id]
            if self._own_server:
                prune_history(self._client)
        if self._under_way:
            self._board.advance(deployments.stages_begun(self._client, next(iter(self._under_way))))
        return bool(self._under_way)

    def _report(self, run: FlowRun, started: datetime) -> None:
        assert run.state is not None
        if run.state.is_crashed():  # Its process died, so it could not say so itself.
            cause = record_failure(self._store, started, ChildProcessError(run.state.message))
            subject = f"gridrisk: the run of {self._settings.name or self._folder.name} failed"
            alerts.send(self._settings.alerts.blocks, subject, cause)
        if run.state.is_completed():
            for problem in failed_downloads(self._store):
                _log.warning("%s", problem)
            self._board.complete(self._store.run_ids()[-1])
            _log.info("Run completed")
            return
        failure = self._store.failure()  # A full disk may have kept this run's cause from being stored.
        is_own = failure and datetime.fromisoformat(failure.time) >= started
        cause = failure.cause if failure and is_own else run.state.message or ""
        self._board.fail(cause or str(run.state.name))
        _log.info("Run %s%s", str(run.state.name).lower(), f". {cause}" if cause else "")

    def _find_deployments(self) -> list[UUID]:
        names = deployments.deployment_names(self._folder, self._store)
        return [self._client.read_deployment_by_name(f"{assess_study.name}/{name}").id for name in names]

    @contextlib.contextmanager
    def _runner(self, schedule: ScheduleSettings) -> Iterator[subprocess.Popen[bytes]]:
        environment = get_current_settings().to_environment_variables(exclude_unset=True)
        environment["PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL"] = "INFO"
        with tempfile.TemporaryDirectory() as scratch, open_log("gridrisk-runner.log") as log:
            ready = Path(scratch, "ready")
            arguments = [str(self._folder), str(self._store.folder), schedule.model_dump_json(), str(ready)]
            with helper_process("gridrisk.flows.runner_process", arguments, environment, log) as process:
                deadline = time.monotonic() + START_SECONDS
                while not ready.exists():
                    if process.poll() is not None or time.monotonic() > deadline:
                        raise ChildProcessError(f"Prefect's runner did not start; see {log.name}")
                    time.sleep(0.2)
                yield process
