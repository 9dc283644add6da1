import json
import os
import shutil
from dataclasses import dataclass
from pathlib import Path

import pytest
from filelock import FileLock
from hypothesis import settings

from gridrisk.cli.main import main
from gridrisk.data import copy_example
from gridrisk.pipeline import run_study
from gridrisk.results import open_run
from tests.studies import DEMO_AS_OF

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


LONGEST_FILES = ("flows/test_prefect.py", "results/test_store.py")
SLOW_FIXTURES = {"demo", "cases", "browser"}
# These make many whole runs, or long simulations.
SLOW_FILES = (
    *("calibration/test_places.py", "calibration/test_study.py", "condition/test_runs.py"),
    *("decisions/test_plan.py", "decisions/test_today.py", "decisions/test_whatif.py"),
    *("faulttree/test_load_sharing.py", "importers/test_pandapower.py", "lightning/test_line.py"),
    *("pipeline/test_cache.py", "pipeline/test_downloads.py", "pipeline/test_run_command.py"),
    *("results/test_diff.py", "results/test_store.py", "capacity/test_curtailment.py"),
    *("test_properties.py", "test_reuse.py", "test_simulation.py", "test_threads.py"),
)


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Start the longest files first, so that two workers finish together, and mark what is always slow."""
    items.sort(key=lambda item: not item.path.as_posix().endswith(LONGEST_FILES))
    for item in items:
        if SLOW_FIXTURES.intersection(item.fixturenames) or item.path.as_posix().endswith(SLOW_FILES):
            item.add_marker(pytest.mark.slow)


@pytest.fixture(scope="session", autouse=True)
def private_home(tmp_path_factory):
    """Keep the tests out of the user's own gridrisk and Prefect folders, and off any configured server."""
    home = tmp_path_factory.mktemp("home")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("GRIDRISK_HOME", str(home / "gridrisk"))
        patch.setenv("PREFECT_HOME", str(home / "prefect"))
        patch.delenv("PREFECT_API_URL", raising=False)
        yield home


@pytest.fixture(scope="session")
def cases():
    """The folder of third-party reference cases, which the project may not redistribute."""
    folder = os.environ.get("GRIDRISK_CASES")
    if not folder:
        pytest.skip("GRIDRISK_CASES does not name the folder of third-party reference cases")
    return Path(folder)


@pytest.fixture(scope="session")
def demo(tmp_path_factory):
    """A stored run of the demo, made once for all of xdist's workers. Tests must not change it."""
    own = tmp_path_factory.getbasetemp()
    folder = (own.parent if "PYTEST_XDIST_WORKER" in os.environ else own) / "demo-study"
    with FileLock(folder.with_suffix(".lock")):
        if not folder.exists():
            run_study(copy_example("demo", folder), as_of=DEMO_AS_OF)
    (stored,) = (folder / "results/runs").iterdir()
    return open_run(stored)


@pytest.fixture(scope="session")
def browser():
    program = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    if not program:
        pytest.skip("Chromium is not installed")
    as_root = hasattr(os, "geteuid") and os.geteuid() == 0
    with pytest.importorskip("playwright.sync_api").sync_playwright() as playwright:
        arguments = ["--disable-gpu", *(["--no-sandbox"] if as_root else [])]
        chromium = playwright.chromium.launch(executable_path=program, args=arguments)
        yield chromium
        chromium.close()


@dataclass
class Outcome:
    status: int
    out: str
    err: str

    @property
    def json(self):
        assert self.status == 0, self.err
        return json.loads(self.out)


@pytest.fixture
def cli(capsys):
    """Run the `gridrisk` program in this process: `cli("check", folder)`."""

    def run(*arguments):
        capsys.readouterr()
        with pytest.raises(SystemExit) as stop:
            main([str(argument) for argument in arguments])
        return Outcome(stop.value.code or 0, *capsys.readouterr())

    return run
