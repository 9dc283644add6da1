import json
import os
import socketserver
import ssl
import threading
import time
from email.utils import formatdate

import pytest
import trustme

from gridrisk.pipeline import downloads, run_study
from gridrisk.settings import Settings
from tests.local_web import local_web
from tests.studies import AS_OF, FILES, write_small_study

FRESH = b"thunder_days_per_year = 55\n"


@pytest.fixture(autouse=True)
def no_pauses(monkeypatch):
    monkeypatch.setattr(downloads, "FIRST_PAUSE_SECONDS", 0)


def run_against(folder, answers, **options):
    with local_web(answers) as (address, received):
        settings = f'[downloads]\nlargest_mb = 0.01\nweather."coast.toml" = "{address}/w?key=SECRET"\n'
        return run_study(write_small_study(folder, settings), as_of=AS_OF, **options).summary, len(received)


def test_a_download_is_retried_and_then_used(tmp_path):
    summary, requests = run_against(tmp_path, [(503, b""), (500, b""), (200, FRESH)])
    assert requests == 3
    assert (tmp_path / "weather/coast.toml").read_bytes() == FRESH
    assert summary["stations"][0]["thunder_days_per_year"] == 55


@pytest.mark.parametrize(
    ("answer", "requests", "cause"),
    [
        ((503, b""), 3, "answered 503"),
        ((404, b""), 1, "answered 404"),
        ((200, FRESH + b"#" * 20_000), 1, "larger than 0.01 MB"),
        ((200, b"<html>Please log in</html>"), 1, "was not refreshed"),
    ],
)
def test_a_failure_keeps_the_last_good_copy(tmp_path, answer, requests, cause):
    summary, made = run_against(tmp_path, [answer])
    assert made == requests
    assert (tmp_path / "weather/coast.toml").read_text() == FILES["weather/coast.toml"]
    assert any(cause in text and "last good copy" in text for text in summary["warnings"])
    assert "SECRET" not in json.dumps(summary)


def test_nothing_is_fetched_when_told_not_to(tmp_path):
    assert run_against(tmp_path, [(200, FRESH)], fetch=False)[1] == 0


def fetch(folder, address):
    settings = Settings.model_validate({"downloads": {"weather": {"coast.toml": address}}})
    return [problem.message for problem in downloads.fetch_weather(folder, settings)]


@pytest.mark.parametrize("as_time", [False, True])
def test_the_pause_that_the_server_asks_for_is_kept(tmp_path, monkeypatch, as_time):
    pauses, asked = [], formatdate(time.time() + 40, usegmt=True) if as_time else "40"
    monkeypatch.setattr(downloads.time, "sleep", pauses.append)
    with local_web([(429, b"", ("Retry-After", asked)), (200, FRESH)]) as (address, _):
        assert fetch(tmp_path, address) == []
    assert 20 < max(pauses) <= 40


def test_a_pause_of_hours_is_not_waited_for(tmp_path):
    with local_web([(503, b"", ("Retry-After", "7200"))]) as (address, received):
        assert "asks for a pause of 7,200 s" in fetch(tmp_path, address)[0]
    assert len(received) == 1


@pytest.mark.parametrize(("scheme", "cause"), [("socks5", "download failed"), ("socks4", "must begin with")])
def test_a_socks_proxy_that_fails_is_only_a_warning(tmp_path, monkeypatch, scheme, cause):
    class HangUp(socketserver.BaseRequestHandler):
        def handle(self):
            self.request.recv(99)

    for name in [name for name in os.environ if name.lower().endswith("_proxy")]:
        monkeypatch.delenv(name)
    with socketserver.TCPServer(("127.0.0.1", 0), HangUp) as proxy, local_web() as (address, _):
        threading.Thread(target=proxy.serve_forever, args=(0.02,), daemon=True).start()
        monkeypatch.setenv("all_proxy", f"{scheme}://127.0.0.1:{proxy.server_address[1]}")
        assert cause in fetch(tmp_path, address)[0]
        proxy.shutdown()


def test_the_systems_certificates_are_trusted(tmp_path, monkeypatch):
    """A context that knows one more authority stands in for the system's store."""
    authority, tls = trustme.CA(), ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    authority.issue_cert("127.0.0.1").configure_cert(tls)
    with local_web([(200, FRESH)], tls) as (address, _):
        assert "ConnectError" in fetch(tmp_path, address)[0]
        office = ssl.create_default_context(cadata=authority.cert_pem.bytes().decode())
        monkeypatch.setattr("truststore.SSLContext", lambda _: office)
        assert fetch(tmp_path, address) == []
