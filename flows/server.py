"""The Prefect server: the configured one, or one of our own on loopback."""

import contextlib
import os
import socket
import subprocess
import time
import urllib.request
from collections.abc import Iterator
from pathlib import Path
from typing import IO

import httpx
from filelock import FileLock
from prefect.client.orchestration import get_client
from prefect.events.worker import EventsWorker
from prefect.logging.handlers import APILogWorker
from prefect.settings import PREFECT_API_URL, get_current_settings, temporary_settings

from gridrisk.flows.history import prune_history
from gridrisk.flows.processes import helper_process

START_SECONDS = 300
_LARGEST_LOG_BYTES = 5_000_000


@contextlib.contextmanager
def prefect_server(*, lasting: bool) -> Iterator[str]:
    """Yield the address of the API that Prefect then uses.

    Our own server keeps its history in Prefect's usual database. A `lasting` one also has the scheduler
    and the web pages. Its output goes to `gridrisk-server.log` in Prefect's home folder.
    """
    settings = get_current_settings()
    if settings.api.url:
        with get_client(sync_client=True) as client:
            if failure := client.api_healthcheck():
                raise ConnectionError(
                    f"the server that PREFECT_API_URL names does not answer ({type(failure).__name__}); "
                    "start it, unset the address, or use --direct"
                )
        yield settings.api.url
        return

    settings.home.mkdir(parents=True, exist_ok=True)
    with contextlib.ExitStack() as stack:
        # Two servers must not create or migrate one database at the same time.
        with FileLock(settings.home / "gridrisk-server.lock"):
            port = _free_port()
            address = f"http://127.0.0.1:{port}/api"
            _bypass_proxy()
            environment = {
                **settings.to_environment_variables(exclude_unset=True),
                "PREFECT_SERVER_UI_API_URL": address,
                "PREFECT_SERVER_SERVICES_TASK_RUN_RECORDER_FLUSH_INTERVAL": "1",
                "PREFECT_SERVER_SERVICES_SCHEDULER_RECENT_DEPLOYMENTS_LOOP_SECONDS": "2",
                "PREFECT_SERVER_SERVICES_DB_VACUUM_ENABLED": "events,orphans",
                "PREFECT__SERVER_FINAL": "1",
                **({} if lasting else {"PREFECT__SERVER_EPHEMERAL": "1"}),
            }
            log = stack.enter_context(open_log("gridrisk-server.log"))
            module = "gridrisk.flows.server_process"
            process = stack.enter_context(helper_process(module, [str(port)], environment, log))
            _wait_until_up(address, process, Path(log.name))
        stack.enter_context(temporary_settings({PREFECT_API_URL: address}))
        stack.callback(_send_backlog)
        with get_client(sync_client=True) as client:
            prune_history(client)
        yield address


def open_log(name: str) -> IO[bytes]:
    """A log file in Prefect's home folder, begun afresh once it has grown large."""
    path = get_current_settings().home / name
    path.parent.mkdir(parents=True, exist_ok=True)
    return path.open("wb" if path.exists() and path.stat().st_size > _LARGEST_LOG_BYTES else "ab")


def _free_port() -> int:
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return int(probe.getsockname()[1])


def _bypass_proxy() -> None:
    """An office's proxy cannot reach this machine's loopback address.

    Once `no_proxy` is set, Python stops asking Windows and macOS for their proxy, so that is carried over.
    """
    for scheme, proxy in urllib.request.getproxies().items():
        os.environ.setdefault(f"{scheme}_proxy", proxy)
    known = os.environ.get("no_proxy") or os.environ.get("NO_PROXY") or ""
    if "127.0.0.1" not in known and known != "*":
        for name in ("no_proxy", "NO_PROXY"):
            os.environ[name] = f"{known},127.0.0.1".lstrip(",")


def _wait_until_up(address: str, process: subprocess.Popen[bytes], log_path: Path) -> None:
    deadline = time.monotonic() + START_SECONDS
    with httpx.Client(trust_env=False) as client:
        while process.poll() is None and time.monotonic() < deadline:
            with contextlib.suppress(httpx.HTTPError):
                if client.get(f"{address}/health").is_success:
                    return
            time.sleep(0.2)
    last_line = log_path.read_text(errors="replace").strip().rpartition("\n")[2] or "no message"
    raise ConnectionError(
        f"the local Prefect server did not start ({last_line}); see {log_path}, or use --direct"
    )


def _send_backlog() -> None:
    """Prefect sends logs and task states in the background; they must arrive before the server stops."""
    EventsWorker.drain_all(timeout=30)
    APILogWorker.drain_all(timeout=30)
    time.sleep(1.5)  # The server writes task runs once a second.
