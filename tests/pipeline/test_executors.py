import threading

import pandas as pd
import pytest

from benchmarks.utility import write_utility
from gridrisk.pipeline import run_study
from gridrisk.pipeline.assessment import effective_rates
from gridrisk.pipeline.executors import Step, ThreadExecutor
from gridrisk.pipeline.runner import cached_each
from gridrisk.problems import InputError, Problem
from gridrisk.study import read_study
from tests.studies import AS_OF, assert_same_results, write_small_study


@pytest.fixture(autouse=True)
def three_threads(monkeypatch):
    monkeypatch.setattr(ThreadExecutor, "workers", 3)


def test_a_threaded_step_runs_side_by_side_and_keeps_the_order_of_its_jobs():
    together = threading.Barrier(3, timeout=60)

    def square(number):
        together.wait()
        return number**2

    step = Step("square", square, threaded=True)
    assert cached_each(step, [(number,) for number in range(6)]) == [0, 1, 4, 9, 16, 25]


def test_the_refusals_of_all_threads_are_reported():
    def refuse(name):
        raise InputError(Problem("refused", name))

    with pytest.raises(InputError) as refusal:
        cached_each(Step("refuse", refuse, threaded=True), [("a",), ("b",), ("c",)])
    assert [problem.message for problem in refusal.value.problems] == ["a", "b", "c"]


def test_results_do_not_depend_on_the_number_of_threads(tmp_path, monkeypatch):
    study = write_small_study(tmp_path / "study")
    several = run_study(study, tmp_path / "several", AS_OF).summary
    monkeypatch.setattr(ThreadExecutor, "workers", 1)
    assert_same_results(several, run_study(study, tmp_path / "one", AS_OF).summary)


@pytest.mark.slow
def test_the_wear_of_several_stations_is_the_same_on_one_thread(tmp_path, monkeypatch):
    study = read_study(write_utility(tmp_path, 24), AS_OF)
    several = effective_rates(study)
    assert several["weather_station"].nunique() > ThreadExecutor.workers
    monkeypatch.setattr(ThreadExecutor, "workers", 1)
    pd.testing.assert_frame_equal(several, effective_rates(study), check_exact=True)
