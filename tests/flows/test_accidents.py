"""What can go wrong around a run. Windows, macOS and a full disk are played by stand-ins."""

import errno
import itertools
import os
import socket
import subprocess
import sys
import urllib.request
from datetime import UTC, datetime
from pathlib import Path
from unittest.mock import MagicMock

import pytest
from cronsim import CronSim

from gridrisk.pipeline.operation import record_failure, reserve_room_for_banner
from gridrisk.results import front_page
from gridrisk.results.store import Store
from gridrisk.results.web import serve_results
from gridrisk.settings.cron import check_cron

DAYS = ["*", "*/2", "1-31", "1,15", "L", "LW", "5-5", "2/7", "31/2", "30"]
WEEKDAYS = ["*", "*/2", "0-6", "7", "5L", "5#2", "1,5#2", "1#1,5#2", "mon-fri", "1/2", "3-3", "1-7/2"]
LINES = [f"30 2 {day} * {weekday}" for day in DAYS for weekday in WEEKDAYS]
LINES += ["5/15 2 * * *", "59/5 2 * * *", "0 5-5 * * *", "0 23/2 * * *", "0 2 1 12/2 *", "0 2 30 2 1"]


def test_every_accepted_cron_line_fires_in_prefect_when_it_says():
    from prefect.server.schemas.schedules import CronSchedule

    start, accepted = datetime(2026, 1, 1, 0, 0, 30, tzinfo=UTC), []
    for line in LINES:
        try:
            accepted.append(check_cron(line))
        except ValueError:
            continue
        fired = itertools.islice(CronSchedule(cron=line, timezone="UTC")._get_dates_generator(20, start), 20)
        assert list(fired) == list(itertools.islice(CronSim(line, start), 20)), line
    assert {"30 2 * * *", "30 2 L * *", "30 2 * * 5#2", "30 2 1,15 * mon-fri", "5/15 2 * * *"} <= set(
        accepted
    )
    assert "30 2 * * 5L" not in accepted


def test_the_systems_proxy_survives_the_bypass_for_loopback(monkeypatch):
    from gridrisk.flows.server import _bypass_proxy

    system = {"https": "http://proxy.example:3128"}
    monkeypatch.setattr(os, "environ", {})
    monkeypatch.setattr(
        urllib.request, "getproxies", lambda: urllib.request.getproxies_environment() or system
    )
    _bypass_proxy()
    assert urllib.request.getproxies() == system | {"no": "127.0.0.1"}


@pytest.mark.parametrize(
    ("block", "sent"), [("custom-webhook/desk", "P&L <!here>"), ("slack-webhook/desk", "P&L ‹!here›")]
)
def test_an_alert_keeps_names_readable(monkeypatch, block, sent):
    from gridrisk.flows import alerts

    receiver = MagicMock()
    monkeypatch.setattr(alerts.Block, "load", lambda _: receiver)
    alerts.send([block], "P&L <!here>", "P&L <!here>")
    receiver.notify.assert_called_once_with(sent, subject=sent)


def test_a_disk_without_a_free_byte_still_gets_the_banner(tmp_path, monkeypatch):
    def used_bytes():
        return sum(path.stat().st_size for path in tmp_path.iterdir())

    def replace_if_there_is_room(path, content):
        if used_bytes() + len(content) > size_bytes:
            raise OSError(errno.ENOSPC, "No space left on device")
        path.write_bytes(content)

    reserve_room_for_banner(Store(tmp_path))
    size_bytes = used_bytes()
    monkeypatch.setattr(front_page, "replace_file", replace_if_there_is_room)
    record_failure(Store(tmp_path), datetime.now(UTC), OSError(errno.ENOSPC, "No space left on device"))
    assert "No space left" in (tmp_path / "index.html").read_text()


def test_on_windows_the_port_is_not_opened_for_sharing(tmp_path, monkeypatch):
    """There, SO_REUSEADDR lets a second service bind the same port."""
    options, set_option = [], socket.socket.setsockopt
    monkeypatch.setattr(socket, "os", MagicMock(wraps=os))
    socket.os.name = "nt"
    monkeypatch.setattr(
        socket.socket, "setsockopt", lambda *given: options.append(given[2]) or set_option(*given)
    )
    with serve_results(tmp_path, "127.0.0.1", 0) as address:
        port = int(address.strip("/").rpartition(":")[2])
        with pytest.raises(OSError, match="choose another"), serve_results(tmp_path, "127.0.0.1", port):
            pass
    assert socket.SO_REUSEADDR not in options


INTERRUPTED = """
import signal, time
from gridrisk.cli.interrupts import ending_on_ctrl_c
class Finaliser:
    def __del__(self):
        signal.raise_signal(signal.SIGINT)
def disguise():
    try:
        signal.raise_signal(signal.SIGINT)
    except KeyboardInterrupt:
        raise SystemError
with ending_on_ctrl_c():
    {}
    for _ in range(3000):
        time.sleep(0.01)
    print("went on")
"""


@pytest.mark.parametrize("where", ["signal.raise_signal(signal.SIGINT)", "Finaliser()", "disguise()"])
def test_ctrl_c_ends_a_command_wherever_it_lands(where):
    done = subprocess.run([sys.executable, "-c", INTERRUPTED.format(where)], capture_output=True, text=True)
    assert (done.returncode, done.stdout) == (130, "")
    assert done.stderr == "Interrupted. Earlier results are unchanged.\n"


def test_the_windows_task_is_started_again_by_its_trigger_and_not_by_a_restart_count():
    """Only the recipe's text is checked. Windows allows 255 restarts, and none after a mere exit."""
    manual = (Path(__file__).parents[2] / "docs/unattended.md").read_text(encoding="utf-8")
    recipe = manual.split("```powershell")[1].split("```")[0]
    assert "-RepetitionInterval" in recipe and "-MultipleInstances IgnoreNew" in recipe
    assert "-RestartCount" not in recipe
