"""The report, the back-test, the ranges and calibration on real operators' records."""

import json

import pandas as pd
import pytest
from pytest import approx

from gridrisk.pipeline.decisions.record import run_back_test
from gridrisk.problems import InputError
from gridrisk.record import read_log, yearly_report
from gridrisk.study import parse_study
from tests.record import real_logs

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def national_grid(cases):
    return real_logs.national_grid(cases)


def test_national_grid_s_report_and_its_missing_year(cases, national_grid):
    expected = json.loads((cases / "records/national-grid-2018.json").read_text())
    report = yearly_report(national_grid, 2018)
    without = expected.pop("without_major_events")
    assert report.summary["major_event_days"] == expected.pop("major_event_days")
    assert {name: report.summary[name] for name in expected} == approx(expected, rel=1e-6)
    assert {name: report.summary["without_major_events"][name] for name in without} == approx(
        without, rel=1e-6
    )
    assert "gap from 2014-01-01 to 2014-12-31" in report.warnings[0].message
    with pytest.raises(InputError, match="does not cover 2014"):
        yearly_report(national_grid, 2014)


def test_national_grid_s_years_lie_in_the_range_of_the_others(national_grid):
    years = real_logs.years_left_out(national_grid)
    assert years["recorded"].between(years["low"], years["high"]).sum() >= 4
    assert (years["high"] - years["low"] <= 1.5 * years["plain_width"]).all()


@pytest.mark.parametrize("name", real_logs.PGE_SPLITS)
def test_pge_s_later_faults_are_predicted(cases, name):
    tested = run_back_test(real_logs.logged_study(cases, name), real_logs.PGE_SPLITS[name])
    assert tested.tables["backtest_scores"].set_index("ranking")["gain"]["length"] >= -0.01
    assert tested.summary["total"]["predicted_over_recorded"] == approx(1, abs=0.15)
    assert tested.summary["earlier"]["gaps"] == tested.summary["later"]["gaps"] == []


def test_bpa_s_log_loads_by_mapping(cases):
    path = cases / "records/published/bpa-1999_line-interruptions.csv"
    published = pd.read_csv(path)
    lines = pd.DataFrame({"id": published["Name"].str.strip().unique(), "type": "line", "load_at_risk_mw": 1})
    files = {
        "equipment.csv": lines.assign(failure_rate_per_year=1).to_csv(index=False).encode(),
        "bpa.csv": path.read_bytes(),
        "study.toml": (real_logs.MAPPINGS / "bpa.toml").read_bytes(),
    }
    log = read_log(parse_study(files, real_logs.AS_OF))
    planned = (published["OutageType"] == "Plan") | (published["Dispatcher Cause"] == "Maintenance")
    assert (len(log.rows), log.rows["planned"].sum()) == (6742, planned.sum())
    assert log.window.years == approx(1, abs=0.02)
    automatic = published[~planned & published["Out Datetime"].str.contains("/1999")]
    sustained = automatic[~(pd.to_numeric(automatic["Duration(minutes)"], errors="coerce") < 3)]
    assert len(log.failures) == approx(sustained["OutageID"].nunique(), rel=0.02)


def test_mux_s_feeders_move_towards_their_recorded_indices(cases):
    table = real_logs.mux_halves(cases)
    before, after = ((table[name] / table["first_half"] - 1).abs() for name in ("before", "after"))
    assert len(table) == 4 and (after < 0.9 * before + 0.005).all()
