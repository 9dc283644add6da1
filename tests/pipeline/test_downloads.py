import json

import pytest

from gridrisk.pipeline import downloads, run_study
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
