import json
import os
from dataclasses import dataclass
from pathlib import Path

import pytest
from hypothesis import settings

from gridrisk.cli.main import main

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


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
