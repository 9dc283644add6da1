import pandas as pd

from gridrisk.pipeline import run_study
from gridrisk.supply import threads
from gridrisk.supply.indices import repair
from tests.studies import AS_OF, assert_same_results, write_small_study


def test_the_shares_cover_every_number_once_in_order(monkeypatch):
    monkeypatch.setattr(threads, "LEAST_OF_A_SHARE", 2)
    for count in (0, 1, 4, 7, 100):
        shares = threads.in_shares(range, count)
        assert [number for share in shares for number in share] == list(range(count))
        assert (len(shares) > 1) == (count >= 4)


def test_results_do_not_depend_on_how_the_work_is_shared(tmp_path, monkeypatch):
    study = write_small_study(tmp_path / "study")
    whole = run_study(study, tmp_path / "whole", AS_OF).summary
    monkeypatch.setattr(threads, "LEAST_OF_A_SHARE", 1)
    assert_same_results(whole, run_study(study, tmp_path / "shared", AS_OF).summary)


def test_results_do_not_depend_on_the_batches_of_cuts(tmp_path, monkeypatch):
    study = write_small_study(tmp_path / "study")
    whole = run_study(study, tmp_path / "whole", AS_OF).tables
    monkeypatch.setattr(repair, "_BATCH_ROWS", 3)
    batched = run_study(study, tmp_path / "batched", AS_OF).tables
    for name in ("assets", "cuts", "load_points"):
        pd.testing.assert_frame_equal(batched[name], whole[name], rtol=1e-9)
