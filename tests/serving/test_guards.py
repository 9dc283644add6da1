import contextlib
import socket
import threading
import time

import httpx
import pytest

from gridrisk.results.store import Store
from gridrisk.results.web import serve_results
from gridrisk.serving import answering
from gridrisk.serving.answering import Answerer, Limits
from gridrisk.serving.body import read_question
from gridrisk.serving.guards import Access
from gridrisk.serving.replies import reply
from gridrisk.serving.routes import api_routes, serve_study
from gridrisk.serving.run_board import RunBoard
from gridrisk.serving.worker import Worker

LOCAL = Access(on_loopback=True, token="")


class ScriptedWorker:
    """Answers with the ids to take out. It never finishes `slow`, and dies of `fatal`."""

    def __init__(self, store, run_id, as_of):
        self.basis, self.load_seconds = (run_id, as_of), 0.0

    def is_ready(self, wait_seconds):
        return True

    def is_alive(self):
        return True

    def send(self, question):
        self.ids = question.take_out
        self.begun.set()

    def receive(self, wait_seconds):
        if "fatal" in self.ids:
            raise EOFError
        return time.sleep(0.01) if "slow" in self.ids else reply(self.ids)

    def stop(self):
        pass


@pytest.fixture
def start(tmp_path, monkeypatch):
    """Serve a results folder with one run on loopback, under any rules of access and any limits."""
    monkeypatch.setattr(answering, "Worker", ScriptedWorker)
    monkeypatch.setattr(ScriptedWorker, "begun", threading.Event(), raising=False)
    (tmp_path / "runs/20260601T000000-000000-abcd").mkdir(parents=True)
    with contextlib.ExitStack() as stack:

        def serve(access=LOCAL, **limits):
            answerer = Answerer(tmp_path, Store(tmp_path), Limits(**limits))
            stack.enter_context(answerer.running())
            routes = api_routes(access, answerer, RunBoard())
            address = stack.enter_context(serve_results(tmp_path, "127.0.0.1", 0, routes))
            return stack.enter_context(httpx.Client(base_url=address, timeout=60, trust_env=False)), answerer

        yield serve


def statuses(web, headers=None):
    replies = [web.post(route, json={}, headers=headers) for route in ("api/whatif", "api/run")]
    return [each.status_code for each in (*replies, web.get("api/run", headers=headers))]


def take_out(web, name):
    return web.post("api/whatif", json={"take_out": [name]})


def send_start_of(web, body, length):
    connection = socket.create_connection((web.base_url.host, web.base_url.port), timeout=60)
    connection.sendall(b"POST /api/whatif HTTP/1.1\r\nHost: localhost\r\n")
    connection.sendall(b"Content-Length: %d\r\n\r\n%s" % (length, body))
    return connection


def test_other_sites_pages_are_refused_and_start_nothing(start):
    web, _ = start()
    for headers in (
        {"Origin": "https://example.org"},
        {"Origin": "null"},
        {"Origin": "http://127.0.0.1:1"},
        {"Sec-Fetch-Site": "cross-site"},
        {"Sec-Fetch-Site": "same-site"},
        {"Origin": "http://example.org", "Host": "example.org"},
    ):
        assert statuses(web, headers) == [403] * 3, headers
    assert web.get("api/run").json()["state"] == "idle"
    assert statuses(web, {"Origin": str(web.base_url).rstrip("/")}) == [200, 202, 200]


def test_off_loopback_the_routes_are_off_or_need_the_token_and_reading_needs_none(start):
    off, _ = start(Access(on_loopback=False, token=""))
    assert statuses(off, {"Authorization": "Bearer"}) == [403] * 3
    web, _ = start(Access(on_loopback=False, token="sesame"))
    assert statuses(web) == statuses(web, {"Authorization": "Bearer sesam"}) == [401] * 3
    assert statuses(web, {"Authorization": "Bearer sesame"}) == [200, 202, 200]
    assert statuses(web, {"Authorization": "Bearer sesame", "Origin": "https://example.org"}) == [403] * 3
    assert off.get("").status_code == web.get("").status_code == 200


def test_the_token_comes_from_the_environment_and_a_what_if_needs_a_run(tmp_path, monkeypatch):
    monkeypatch.setenv("GRIDRISK_TOKEN", "sesame")
    with (
        serve_study(tmp_path, Store(tmp_path), "127.0.0.1", 0, RunBoard()) as address,
        httpx.Client(base_url=address, timeout=60, trust_env=False) as web,
    ):
        assert statuses(web) == [401] * 3
        assert statuses(web, {"Authorization": "Bearer sesame"}) == [503, 202, 200]


def test_a_body_that_is_too_large_or_never_ends_is_refused(start):
    web, _ = start(body_bytes=100)
    assert web.post("api/whatif", content=iter([b" " * 60] * 2)).status_code == 413
    with send_start_of(web, b"{", 10**9) as connection:
        assert b" 413 " in connection.recv(100)
    with send_start_of(start(body_seconds=0.1)[0], b"{", 2) as connection:
        assert b" 408 " in connection.recv(100)


@pytest.mark.parametrize(("name", "status"), [("slow", 504), ("fatal", 500)])
def test_a_what_if_that_overruns_or_dies_does_not_harm_the_next(start, name, status):
    web, _ = start(work_seconds=0.1)
    assert take_out(web, name).status_code == status
    assert take_out(web, "T1").json() == ["T1"]


def test_a_full_queue_refuses_and_an_abandoned_what_if_gives_way(start):
    web, answerer = start(waiting=1, work_seconds=1000)
    body = b'{"take_out": ["slow"]}'
    with send_start_of(web, body, len(body)):
        assert ScriptedWorker.begun.wait(60)
        waiting = answerer.submit(read_question(b'{"take_out": ["T1"]}'))
        assert take_out(web, "T2").status_code == 429
    assert waiting.reply.result(60) == reply(["T1"])


def test_a_what_if_does_not_wait_for_ever(start, monkeypatch):
    monkeypatch.setattr(ScriptedWorker, "is_ready", lambda self, wait_seconds: False)
    assert take_out(start(wait_seconds=0.05)[0], "T1").json()["problems"][0]["code"] == "busy"


@pytest.mark.slow
def test_a_real_worker_names_a_damaged_run_and_can_be_stopped(tmp_path):
    worker = Worker(Store(tmp_path), "20260601T000000-000000-abcd", None)
    assert worker.is_ready(400)
    worker.send(read_question(b"{}"))
    status, body = worker.receive(400)
    worker.stop()
    assert (status, worker.is_alive()) == (503, False)
    assert b"run.json" in body


def test_requests_during_a_run_are_met_by_one_more():
    board = RunBoard()
    board.start()
    board.advance(["read-study"])
    board.ask()
    board.ask()
    assert (board.progress.state, board.progress.stages) == ("waiting", ("read-study",))
    board.complete("first")
    assert (board.progress.state, board.progress.run_id) == ("waiting", None)
    board.start()
    board.complete("second")
    assert (board.progress.state, board.progress.run_id) == ("completed", "second")
