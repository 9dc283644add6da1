"""Calibration from logs that name devices or feeders, and from recorded indices."""

import tomllib

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from gridrisk.pipeline import assess, effective_rates
from gridrisk.risk.calibration import calibrate
from tests.record.logs import (
    AS_OF,
    FUSED_LATERAL,
    OPERATED,
    PERIOD,
    YEARS,
    coverage,
    radial_network,
    simulate_log,
    study_of,
    write,
)


def test_faults_behind_a_fuse_fall_on_the_line_and_the_printed_factors_are_written(cli, tmp_path):
    rows = [("F1", f"{year}-{month}-10 10:00", 10) for year in range(2016, 2026) for month in ("03", "08")]
    rows += [("CB", f"{year}-05-10 10:00", 1000) for year in range(2016, 2026, 3)]
    log = pd.DataFrame(rows, columns=["id", "start", "customers"]).assign(duration_hours=2, cause="tree")
    result = cli(
        "calibrate", write(tmp_path, FUSED_LATERAL, log, OPERATED + PERIOD), "--as-of", AS_OF, "--json"
    ).json
    assets = pd.DataFrame(result["assets"]).set_index("id")
    assert assets["failures"].to_dict() == {"CB": 0, "F1": 0, "LAT": 20, "MAIN": 4}
    for name, rate in (("LAT", 2), ("MAIN", 0.4)):
        assert assets["failure_rate_per_year_low"][name] < rate < assets["failure_rate_per_year_high"][name]
    rated = effective_rates(study_of(FUSED_LATERAL, log, OPERATED + result["overrides"])).set_index("id")
    assert rated["failure_rate_per_year"].tolist() == approx(assets["failure_rate_per_year"].tolist())
    assert rated["calibration_factor"][["CB", "F1"]].tolist() == [1, 1]
    assert rated["repair_hours"]["LAT"] == approx(2, rel=0.02)
    assert "Zones furthest above" in cli("calibrate", tmp_path, "--as-of", AS_OF).out

    misread = cli("calibrate", write(tmp_path, FUSED_LATERAL, log, PERIOD), "--as-of", AS_OF, "--json").json
    written = tomllib.loads(misread["overrides"])["calibration"]["type_factors"]
    assert all(row["factor"] == approx(written.get(row["type"], 1)) for row in misread["types"])
    assert any("id_means" in text for text in misread["warnings"])


@pytest.mark.slow
def test_a_log_by_device_gives_the_true_rates_and_times_at_the_stated_rate():
    found = coverage(6, scatter=True)
    assert found["zones"] == approx(0.95, abs=0.04) and min(found["types"], found["times"]) >= 0.8


def test_a_log_by_feeder_finds_the_bad_feeder():
    register, assets = radial_network()
    rate = assets["failure_rate_per_year"] * np.where(assets["feeder"] == "Q2", 6, 2)
    log = simulate_log(np.random.default_rng(1), assets, rate)[["feeder", "start", "end"]]
    result = calibrate(study_of(register, log, PERIOD), effective_rates)
    truth, feeders = rate.groupby(assets["feeder"]).sum(), result.feeders.set_index("id")
    assert truth.between(feeders["failures_per_year_low"], feeders["failures_per_year_high"]).all()
    assert result.zones.empty and result.named == {"feeder": len(log)}
    rated = effective_rates(study_of(register, log, result.overrides))
    assert rated["failure_rate_per_year"].sum() * YEARS == approx(len(log), rel=0.01)


def test_a_new_fuse_keeps_the_rates_of_the_zone_that_it_divides():
    toml = "[calibration.zone_factors]\nCB = 3\nGONE = 2"
    assessment = assess(study_of(FUSED_LATERAL, None, toml))
    assert assessment.rates.equipment["calibration_factor"].tolist() == [1, 1, 3, 3]
    assert any("GONE" in problem.message for problem in assessment.warnings)


def test_where_all_are_restored_by_switching_the_log_shows_the_switching_time():
    register = {
        "equipment.csv": "id,type,from_node,to_node,failure_rate_per_year,repair_hours,switching_hours,"
        "normally_open\n"
        "Q,breaker,S,a,0,1,1,\nK,cable,a,b,2,30,1,\nD,disconnector,b,c,0,1,1,\nTIE,disconnector,c,R,0,1,1,yes\n",
        "load_points.csv": "id,node,load_mw,customers\nL,c,1,100\n",
        "sources.csv": "id,node\nG,S\nH,R\n",
    }
    starts = pd.date_range("2016-02-01 10:00", periods=20, freq="180D")
    log = {"operated_device": "Q", "start": starts, "duration_hours": [1.5, 2.5] * 10}
    (time,) = calibrate(study_of(register, log, PERIOD), effective_rates).times.to_dict("records")
    assert (time["time"], time["hours"]) == ("switching", approx(2, rel=0.01))


def test_one_mistyped_end_does_not_set_the_repair_time():
    log = {
        "id": "LAT",
        "start": pd.date_range("2016-02-01 10:00", periods=9, freq="400D"),
        "duration_hours": [*[3] * 8, 8763],
    }
    result = calibrate(study_of(FUSED_LATERAL, log, PERIOD), effective_rates)
    assert result.times["hours"].tolist() == approx([3], rel=0.02)
    assert any(problem.code == "absurd-duration" and problem.row == 10 for problem in result.warnings)


@pytest.mark.parametrize("truth", [0.0, 0.3, 0.7])
def test_the_wear_share_follows_how_failures_go_with_age(truth):
    rng = np.random.default_rng(3)
    lines = pd.DataFrame(
        {"id": [f"L{n:03}" for n in range(400)], "type": "line", "failure_rate_per_year": 0.5}
    )
    register = {"equipment.csv": lines.assign(load_at_risk_mw=1, length_km=30).to_csv(index=False)}
    toml, multiplier = PERIOD + "[types.line]\nwear_share = 0.3\n", rng.uniform(0, 3, 400)
    log = simulate_log(rng, lines[["id"]], 0.5 * (1 - truth + truth * multiplier))
    result = calibrate(
        study_of(register, log, toml), lambda study: effective_rates(study).assign(wear_multiplier=multiplier)
    )
    (line,) = result.types.to_dict("records")
    assert line["fitted_wear_share"] == approx(truth, abs=0.08)
    assert line["fleet_failures_per_year"] * YEARS == approx(len(log), rel=0.02)
    assert ("wear_shares" in result.overrides) == (truth != 0.3)


def feeder_indices(study):
    loads = assess(study).supply.load_points
    return (
        loads.groupby(loads["id"].str[:2])[["interruptions_per_year", "outage_hours_per_year"]]
        .mean()
        .to_numpy()
    )


def test_recorded_indices_move_each_feeder_towards_its_record_and_many_years_reach_it():
    register, _ = radial_network(feeders=2)
    before, recorded = feeder_indices(study_of(register)), np.array([[2.0, 3.0], [0.3, 9.0]])
    parts = []
    for years in (1, 100):
        rows = [
            {"feeder": f"Q{n}", "year": 2025 - back, "saifi": saifi, "saidi_hours": saidi}
            for n, (saifi, saidi) in enumerate(recorded)
            for back in range(years)
        ]
        result = calibrate(study_of(register, recorded_indices=rows), effective_rates)
        parts.append(
            (feeder_indices(study_of(register, None, result.overrides)) - before) / (recorded - before)
        )
    assert ((parts[0] > 0.2) & (parts[0] < 0.8)).all() and parts[1] == approx(1, abs=0.03)


@pytest.mark.parametrize(
    ("rows", "said"),
    [
        ("CX,2024,,1\n", 'did you mean "CB"'),
        ("CB,2024,,1\nCB,2024,3,1\n", "another row"),
        ("CB,2024,13,1\n", "month"),
    ],
)
def test_indices_of_no_feeder_or_of_one_period_twice_are_refused(cli, tmp_path, rows, said):
    write(tmp_path, FUSED_LATERAL, recorded_indices="feeder,year,month,saifi\n" + rows.replace("CX", "CB1"))
    outcome = cli("calibrate", tmp_path, "--as-of", AS_OF)
    assert (outcome.status, said in outcome.err) == (2, True), outcome.err
