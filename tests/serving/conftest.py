from types import SimpleNamespace

import httpx
import pytest

from gridrisk.pipeline import run_study
from gridrisk.results.store import Store
from gridrisk.serving.routes import serve_study
from gridrisk.serving.run_board import RunBoard
from tests.studies import write_small_study


@pytest.fixture(scope="package")
def served(tmp_path_factory):
    """The small study, run once and served without Prefect. A test plays the service on `board`."""
    study = write_small_study(tmp_path_factory.mktemp("served"))
    store, board = Store(study / "results"), RunBoard()
    run_study(study)
    with (
        serve_study(study, store, "127.0.0.1", 0, board) as address,
        httpx.Client(base_url=address, timeout=400, trust_env=False) as web,
    ):
        yield SimpleNamespace(study=study, store=store, board=board, address=address, web=web)
