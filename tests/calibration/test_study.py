import tomllib
from datetime import date

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from gridrisk.pipeline import effective_rates
from gridrisk.study import read_study

AS_OF = date(2024, 1, 1)
WINDOW = ("--from", "2014-01-01", "--to", "2023-12-31")
YEARS = 3652 / 365.25
START = pd.Timestamp("2014-01-01")


def write_study(folder, equipment, outages, settings=""):
    """Assets without connectivity, which is all that calibration needs."""
    folder.mkdir(exist_ok=True)
    pd.DataFrame(equipment).assign(load_at_risk_mw=1, repair_hours=5).to_csv(
        folder / "equipment.csv", index=False
    )
    pd.DataFrame(outages).to_csv(folder / "outages.csv", index=False)
    (folder / "study.toml").write_text(settings, encoding="utf-8")
    return folder


def calibrate(cli, folder, *options):
    return cli("calibrate", folder, "--as-of", AS_OF, "--json", *options).json


def adopt(folder):
    with (folder / "study.toml").open("a", encoding="utf-8") as file:
        file.write((folder / "results/calibration/overrides.toml").read_text(encoding="utf-8"))
    return effective_rates(read_study(folder, AS_OF))


def random_log(rng, ids, rates_per_year, cause):
    """The expected number of failures, at random times and on assets drawn by their rates."""
    failed = rng.choice(ids, round(rates_per_year.sum() * YEARS), p=rates_per_year / rates_per_year.sum())
    start = START + pd.to_timedelta(rng.integers(0, 3652 * 24, len(failed)), unit="h")
    return pd.DataFrame({"id": failed, "start": start, "end": start + pd.Timedelta(hours=1), "cause": cause})


def test_a_run_on_the_adopted_overrides_predicts_the_log(cli, tmp_path):
    rng = np.random.default_rng(0)
    ids = [f'Л {n}."x"' for n in range(150)]
    lines = {"id": ids, "type": "line", "voltage_kv": 110, "length_km": 10, "failure_rate_per_km_year": 0.02}
    lines["installation_year"] = rng.integers(1955, 2000, 150)
    stormy = "[lightning]\nflash_density_per_km2_year = 6\n"
    truth = f"{stormy}[calibration]\ntype_factors.line = 1.8\nlightning_shares.line = 0.1\n"
    write_study(tmp_path, lines, {"start": ["2020-01-01"], "end": ["2020-01-02"]}, truth)
    true = effective_rates(read_study(tmp_path, AS_OF))
    assert true["rate_multiplier"].mean() > 1.3
    struck = true["register_rate_per_year"] * true["lightning_share"] * true["lightning_multiplier"]
    others = true["failure_rate_per_year"] - struck
    log = pd.concat(
        [random_log(rng, true["id"], struck, "Lightning"), random_log(rng, true["id"], others, "tree")]
    )
    write_study(tmp_path, lines, log, stormy)
    inputs = {path: path.read_bytes() for path in tmp_path.iterdir()}

    result = calibrate(cli, tmp_path, *WINDOW)
    (line,) = result["types"]
    assert (line["rate_per_km_year"], line["lightning_share"]) == approx((0.036, 0.1), rel=0.02)
    assert all(path.read_bytes() == content for path, content in inputs.items())

    rated = adopt(tmp_path)
    assert rated["failure_rate_per_year"].sum() * YEARS == approx(len(log), rel=0.003)
    lightning = (
        rated["register_rate_per_year"] * rated["lightning_share"] * rated["lightning_multiplier"]
    ).sum()
    assert lightning * YEARS == approx((log["cause"] == "Lightning").sum(), rel=0.02)
    reported = [asset["failure_rate_per_year"] for asset in result["assets"]]
    assert rated["failure_rate_per_year"].tolist() == approx(reported, rel=1e-3)
    assert calibrate(cli, tmp_path, *WINDOW)["overrides"] == result["overrides"]


def test_lives_come_from_retirements_and_hold_at_the_fleet_s_own_loading(cli, tmp_path):
    rng = np.random.default_rng(1)
    installed, life = rng.integers(1950, 2020, 2500), 55 * rng.weibull(3, 2500)
    planned = rng.uniform(30, 120, 2500)
    ends = pd.to_datetime(installed.astype(str)) + pd.to_timedelta(
        np.minimum(life, planned) * 365.25, unit="D"
    )
    fleet = pd.DataFrame(
        {"id": [f"T{n}" for n in range(2500)], "type": "transformer", "installation_year": installed}
    )
    fleet = fleet.assign(retired_date=ends.normalize().where(ends < pd.Timestamp(AS_OF)), loading_percent=95)
    failed = fleet[(life < planned) & (fleet["retired_date"] >= START)]
    log = {"id": failed["id"], "start": failed["retired_date"], "end": failed["retired_date"]}
    result = calibrate(cli, write_study(tmp_path, fleet, log), *WINDOW)
    (fit,) = result["lives"]
    assert fit["failures"] == result["types"][0]["failures"] == len(failed)
    assert fit["shape_low"] < 3 < fit["shape_high"]
    assert fit["scale_years_low"] < 55 < fit["scale_years_high"]

    assert (
        tomllib.loads(result["overrides"])["wear"]["lives"]["transformer"]["mean_years"] > fit["mean_years"]
    )
    write_study(tmp_path, fleet.iloc[:1].assign(installation_year=2024, retired_date=None), log)
    assert adopt(tmp_path)["mean_life_years"].iloc[0] == approx(fit["mean_years"], rel=0.01)


CABLES = {"id": ["A", "B"], "type": "cable", "failure_rate_per_year": 0.1}


def test_only_sustained_unplanned_outages_of_known_assets_are_failures(cli, tmp_path):
    rows = [
        ("A", "2015-03-01 10:00", "2015-03-01 14:00", "digging", 0),
        ("A", "2015-03-01 11:00", "2015-03-01 18:00", "digging", 0),
        ("A", "2016-03-01 10:00", "2016-03-01 14:00", "", 1),
        ("A", "2017-03-01 10:00", "2017-03-01 14:00", "Maintenance", 0),
        ("A", "2018-03-01 10:00", "2018-03-01 10:01", "bird", 0),
        ("A", "2013-12-31 10:00", "2013-12-31 14:00", "digging", 0),
        ("X", "2019-03-01 10:00", "2019-03-01 14:00", "digging", 0),
        ("B", "2023-12-31 10:00", "", "lack of maintenance", 0),
    ]
    log = pd.DataFrame(rows, columns=["id", "start", "end", "cause", "planned"])
    result = calibrate(cli, write_study(tmp_path, CABLES, log), *WINDOW)
    others = ("same failure", "momentary", "outside the window", "no known asset")
    assert result["outages"] == {"failure": 2, "planned": 2} | dict.fromkeys(others, 1)
    assert result["types"][0]["factor"] == approx(3 / (1 + 0.2 * YEARS))
    assert calibrate(cli, write_study(tmp_path, CABLES, log[::-1]), *WINDOW)["assets"] == result["assets"]
    assert "Register rates by type" in cli("calibrate", tmp_path, "--as-of", AS_OF).out


def test_time_in_service_counts_from_installation_and_includes_forerunners(cli, tmp_path):
    fleet = CABLES | {"id": ["new", "renewed", "gone"], "installation_year": [2019, 2019, 1980]}
    log = {
        "id": ["renewed", "gone"],
        "start": ["2018-06-01", "2015-12-01"],
        "end": ["2018-06-02", "2015-12-02"],
    }
    write_study(tmp_path, fleet | {"retired_date": ["", "", "2015-12-31"]}, log, "[wear]\nenabled = false")
    result = calibrate(cli, tmp_path, *WINDOW)
    (cable,) = result["types"]
    assert (cable["failures"], cable["asset_years"], cable["expected_failures"]) == approx(
        (2, 17, 1.7), rel=1e-3
    )
    assert [asset["failures"] for asset in result["assets"]] == [0, 0]


def test_the_window_of_an_old_export_is_inferred_from_its_records(cli, tmp_path):
    days = pd.date_range("2015-01-11", periods=9, freq="10D")
    result = calibrate(cli, write_study(tmp_path, CABLES, {"id": "A", "start": days, "end": days}))
    window = result["window"]
    assert (window["first_day"], window["last_day"], window["inferred"]) == ("2015-01-01", "2015-04-11", True)
    assert any("--from" in text for text in result["warnings"])


def test_a_type_that_the_log_does_not_cover_keeps_its_rates(cli, tmp_path):
    fleet = {"id": ["A", "Q"], "type": ["cable", "breaker"], "failure_rate_per_year": 2.0}
    write_study(tmp_path / "study", fleet, {"id": ["A"], "start": ["2020-01-01"], "end": ["2020-01-02"]})
    calibrate(cli, tmp_path / "study", *WINDOW, "--out", tmp_path / "out")
    overrides = tomllib.loads((tmp_path / "out/calibration/overrides.toml").read_text())
    assert list(overrides["calibration"]["type_factors"]) == ["cable"]


@pytest.mark.parametrize(
    ("starts", "options", "said"),
    [
        ([], WINDOW, "no outage log"),
        (["2020-01-01"], (), "--from and --to"),
        (["2020-01-01"], ("--from", "2021-01-01", "--to", "2020-01-01"), "empty"),
        (["2020-01-01"], ("--from", "2019-01-01", "--to", "2030-01-01"), "after"),
    ],
)
def test_a_log_without_a_usable_window_is_refused(cli, tmp_path, starts, options, said):
    write_study(tmp_path, CABLES, {"id": ["A"] * len(starts), "start": starts, "end": starts})
    outcome = cli("calibrate", tmp_path, "--as-of", AS_OF, *options)
    assert (outcome.status, said in outcome.err) == (2, True)
    assert not (tmp_path / "results").exists()


def test_causes_in_an_operators_own_words(cli, tmp_path):
    planned = ["Planned - tree trimming", "SCHEDULED OUTAGE", "Планове відключення", "Maintenance"]
    struck = ["Lightening strike", "Weather/lightning", "грозове перенапруження"]
    other = ["Unplanned", "Maintenance error", "обрив грозотроса", "Lightning-arrester failure"]
    causes = planned + struck + other
    start = pd.date_range("2015-01-01", periods=len(causes), freq="30D")
    outages = {"id": "L", "start": start, "end": start + pd.Timedelta(hours=2), "cause": causes}
    write_study(tmp_path, {"id": ["L"], "type": "line", "voltage_kv": 110, "length_km": 50}, outages)
    report = calibrate(cli, tmp_path, *WINDOW)
    assert report["outages"] == {"failure": 7, "planned": 4}
    assert report["types"][0]["lightning_failures"] == 3
