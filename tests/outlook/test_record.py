import tomllib
from datetime import date

import numpy as np
import pandas as pd
import pytest

from gridrisk.outlook.curve import distribution_lines
from gridrisk.outlook.drivers import find_drivers
from gridrisk.outlook.fitting import level_of
from gridrisk.outlook.scoring import score_days
from gridrisk.pipeline.climate import climate_of
from gridrisk.pipeline.decisions.record import run_back_test
from gridrisk.pipeline.outlook.weather import sites_of
from gridrisk.settings.outlook import Curve
from gridrisk.study import parse_study, read_study
from tests.decisions.builders import AS_OF, write
from tests.outlook.builders import TODAY, as_csv, forecast, observed, outlook_of

pytestmark = pytest.mark.slow
OWN = Curve(wind=2.5, wet_snow=1.5)
SPLIT = date(2025, 1, 1)


def factor_of(study, curve, change=lambda days: days):
    climate = climate_of(study)
    ((key, site),) = sites_of(study, climate).items()
    days = find_drivers(change(climate.weather.stations[key].days), site.norms, study.settings.weather)
    return days.dates, distribution_lines(days, curve)


@pytest.fixture(scope="module")
def files():
    """One line for a whole network, with a log that is drawn from the curve `OWN`."""
    files = {
        "equipment.csv": b"id,type,voltage_kv,length_km,load_at_risk_mw\nALL,line,11,100,1\n",
        "weather/hill.csv": as_csv(observed(4)),
    }
    (dates, factor), rng = factor_of(parse_study(files, TODAY), OWN), np.random.default_rng(3)
    counts = rng.poisson(2 * rng.gamma(factor.mean**2 / factor.variance, factor.variance / factor.mean))
    log = pd.DataFrame({"start": dates.repeat(counts), "duration_hours": 1})
    return files | {"outages.csv": log.to_csv(index=False).encode()}


def test_calibrate_finds_the_operators_own_curve(files, tmp_path, cli):
    report = cli("calibrate", write(tmp_path, files), "--json", *AS_OF).json
    curve = Curve(**tomllib.loads(report["overrides"])["outlook"]["curve"])
    study = parse_study(files, TODAY)
    true, fitted, shipped = (factor_of(study, each)[1].mean for each in (OWN, curve, Curve()))
    assert np.log(fitted / true).std() < 0.6 * np.log(shipped / true).std()


def test_a_day_of_the_back_test_knows_the_log_only_up_to_the_day_before(files, tmp_path, cli):
    days = cli("backtest", write(tmp_path, files), "--split", SPLIT, "--json", *AS_OF).json["days"]
    assert (days[0]["date"], len(days)) == ("2025-01-01", 365)
    more = files | {"outages.csv": files["outages.csv"] + b"2025-06-01,1\n" * 50}
    changed = run_back_test(parse_study(more, TODAY), SPLIT).tables["backtest_days"]
    same = np.isclose(changed["predicted"], [day["predicted"] for day in days], rtol=1e-9)
    assert changed["date"][~same].min() == pd.Timestamp("2025-06-02")


def test_a_full_log_sets_the_level_of_the_outlook(files):
    files = files | {"forecast/hill.csv": as_csv(forecast())}
    logged = files["outages.csv"].count(b"\n2025") / 365
    assert outlook_of(files).summary["normal_faults"] == pytest.approx(logged, rel=0.3)
    register = outlook_of(files | {"study.toml": b"[outlook]\nfollow_log = false\n"}).summary
    assert register["level_factor"] is None
    assert register["normal_faults"] < logged / 10


def test_no_storm_sets_the_level():
    assert level_of(np.array([*[900.0] * 50, *[10] * 360, *[900] * 5])) == 10


@pytest.fixture(scope="module")
def tested(cases):
    def back_test(name, year):
        study = read_study(cases / "records" / name, TODAY)
        baseline = pd.read_csv(cases / "records" / f"{name}-baseline.csv", parse_dates=["date"])
        days = run_back_test(study, date(year, 1, 1)).tables["backtest_days"]
        return study, baseline.merge(days[["date", "predicted", "low", "high"]], how="left")

    return {"national-grid": back_test("national-grid", 2017), "seattle": back_test("seattle", 2011)}


@pytest.mark.parametrize(
    ("name", "deviance", "auc"), [("national-grid", 0.55, 0.95), ("seattle", 0.20, 0.87)]
)
def test_the_later_years_of_real_logs(tested, name, deviance, auc):
    days = tested[name][1]
    assert days["predicted"].notna().all()
    scores = score_days(days)
    assert scores["deviance_explained"] >= deviance
    assert scores["worst_days_auc"] >= auc
    assert 0.88 <= scores["inside_share"] <= 0.98


def test_national_grid_with_gusts_that_are_30_percent_wrong(tested):
    """Each day is at the level of the back-test, and has a gust as from a forecast of four days ahead."""
    study, days = tested["national-grid"]
    error = study.settings.outlook.gust_error_percent[4] / 100
    assert error == 0.3
    dates, exact = factor_of(study, Curve())
    rows, scores = dates.get_indexer(days["date"]), []
    for seed in range(3):

        def spoil(weather, seed=seed):
            noise = np.exp(np.random.default_rng(seed).normal(0, error, len(weather)))
            return weather.assign(max_gust_ms=weather["max_gust_ms"] * noise, gust_error=error)

        ratio = (factor_of(study, Curve(), spoil)[1].mean / exact.mean)[rows]
        scores.append(score_days(days.assign(predicted=days["predicted"] * ratio))["deviance_explained"])
    assert min(scores) >= 0.30
