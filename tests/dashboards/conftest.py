from pathlib import Path

import pytest

from gridrisk.pipeline import run_study
from tests.dashboards.browsing import Visit
from tests.dashboards.studies import write_awkward_study
from tests.studies import DEMO_AS_OF


@pytest.fixture(scope="session")
def awkward(tmp_path_factory):
    """The second run of a small study whose names look like markup, paths and formulas."""
    folder = tmp_path_factory.mktemp("awkward")
    for rate_per_year in (0.1, 0.2):
        write_awkward_study(folder, rate_per_year)
        run = run_study(folder, as_of=DEMO_AS_OF)
    return run


@pytest.fixture
def visit(browser):
    """Open a run's dashboard, or any page. The test fails on a console error or a request to a host."""
    visits = []

    def start(target, route="", **options):
        page = target if isinstance(target, Path) else Path(target.summary["run_dir"], "dashboard/index.html")
        visits.append(Visit(browser, page, **options))
        return visits[-1].open(route)

    yield start
    for each in visits:
        each.context.close()
    assert [problem for each in visits for problem in each.problems] == []
