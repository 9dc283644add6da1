import http.client

import pytest

from gridrisk.results.web import serve_results


@pytest.fixture(scope="module")
def get(tmp_path_factory):
    study = tmp_path_factory.mktemp("study")
    for name in (
        "results/index.html",
        "results/runs/a/dashboard/index.html",
        "results/cache/entry",
        "secret.csv",
    ):
        (study / name).parent.mkdir(parents=True, exist_ok=True)
        (study / name).write_text(name)
    with serve_results(study / "results", "127.0.0.1", 0) as address:

        def request(path, **headers):
            connection = http.client.HTTPConnection(address.split("/")[2])
            connection.request("GET", path, headers=headers)
            with connection.getresponse() as response:
                return response.status, response.read().decode()

        yield request


def test_the_front_page_and_the_runs_are_served(get):
    assert get("/") == (200, "results/index.html")
    assert get("/runs/a/dashboard/?x=1") == (200, "results/runs/a/dashboard/index.html")


@pytest.mark.parametrize(
    "path",
    [
        "/../secret.csv",
        "/runs/../../secret.csv",
        "/runs/%2e%2e/%2e%2e/secret.csv",
        "/runs/..%5c..%5csecret.csv",
        "/cache/entry",
        "/runs/../cache/entry",
        "/runs/",
        "/runs",
        "/runs/a%00",
    ],
)
def test_nothing_else_is(get, path):
    assert get(path)[0] == 404


def test_a_foreign_host_name_is_refused_on_loopback(get):
    assert get("/", Host="elsewhere.invalid")[0] == 403
    assert get("/", Host="localhost:8050")[0] == 200
