"""The back-test and the range of years, on logs whose truth is known."""

from datetime import date

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from gridrisk.pipeline import assess
from gridrisk.pipeline.decisions import assess_trust
from gridrisk.pipeline.decisions.record import run_back_test
from gridrisk.risk.trust.skill import top_part
from gridrisk.risk.trust.spread import draw_from_weeks
from tests.record.logs import AS_OF, PERIOD, by_device, radial_network, simulate_log, study_of, write

SPLIT = date(2022, 1, 1)


def circuits(seed, scatter):
    """300 circuits, and their log. With `scatter`, some fail far more than their length explains."""
    rng = np.random.default_rng(seed)
    table = pd.DataFrame({"id": [f"C{n}" for n in range(300)], "length_km": rng.uniform(21, 60, 300)})
    rate = 0.02 * table["length_km"] * (rng.gamma(1, 1, 300) if scatter else 1)
    register = table.assign(type="line", voltage_kv=20, load_at_risk_mw=1).to_csv(index=False)
    return {"equipment.csv": register}, simulate_log(rng, table[["id"]], rate)


def test_the_shares_are_those_counted_by_hand(cli, tmp_path):
    register, log = circuits(0, scatter=True)
    found = cli(
        "backtest", write(tmp_path, register, log, PERIOD), "--split", SPLIT, "--as-of", AS_OF, "--json"
    ).json
    assets, later = pd.DataFrame(found["assets"]).set_index("id"), log[log["start"] >= str(SPLIT)]
    assert (
        assets["recorded"].to_dict()
        == later["id"].value_counts().reindex(assets.index, fill_value=0).to_dict()
    )
    ranked = {row["ranking"]: row for row in found["tables"]["backtest_scores"]}
    for ranking, column in (("prediction", "predicted_per_year"), ("length", "length_km")):
        assert ranked[ranking]["share"] == approx(assets.nlargest(30, column)["recorded"].sum() / len(later))
    assert ranked["length"]["verdict"] == "better"
    width = 2 * 1.96 * np.sqrt(found["total"]["predicted"] * (1 + 4 / 6))
    assert found["total"]["high"] - found["total"]["low"] == approx(width, rel=0.1)
    assert found["total"]["predicted"] == approx(4 / 6 * (len(log) - len(later)), rel=0.01)
    assert not (tmp_path / "results").exists()


def test_where_length_is_the_truth_the_prediction_is_called_no_better(cli, tmp_path):
    write(tmp_path, *circuits(1, scatter=False), PERIOD)
    printed = cli("backtest", tmp_path, "--as-of", AS_OF).out
    assert "to 2022-12-31" in printed
    assert "no better" in next(line for line in printed.splitlines() if line.strip().startswith("Length"))


def test_nothing_after_the_split_reaches_the_prediction():
    register, log = circuits(2, scatter=True)
    later = log["start"] >= str(SPLIT)
    other = pd.concat([log[~later], log[later].iloc[::3].assign(id="C7")])
    adopted = "[calibration.type_factors]\nline = 9\n[calibration.asset_factors]\nC7 = 5"
    first, second = (
        run_back_test(study_of(register, *rest), SPLIT) for rest in ((log, ""), (other, adopted))
    )
    pd.testing.assert_series_equal(
        *(each.tables["backtest_assets"]["predicted_per_year"] for each in (first, second))
    )


def test_a_log_by_device_is_scored_by_zone_and_one_without_names_not_at_all():
    register, assets = radial_network()
    log = simulate_log(np.random.default_rng(3), assets, assets["failure_rate_per_year"])
    tested = run_back_test(study_of(register, by_device(log), PERIOD), SPLIT)
    assert (tested.summary["unit"], tested.summary["units"]) == ("zone", 44)
    assert tested.tables["backtest_assets"]["recorded"].sum() == approx(tested.summary["total"]["recorded"])
    nameless = run_back_test(study_of(register, log[["start", "end"]], PERIOD), SPLIT)
    assert nameless.summary["unit"] is None and list(nameless.tables) == ["backtest_assets"]


def test_equal_scores_share_the_top_tenth():
    assert top_part(np.array([5.0, *[1] * 4, *[0] * 15]), np.ones(20)) == approx([1, *[0.25] * 4, *[0] * 15])


@pytest.mark.parametrize("split", ["2010-01-01", "2026-06-01"])
def test_a_split_outside_the_log_is_refused(cli, tmp_path, split):
    outcome = cli(
        "backtest", write(tmp_path, *circuits(0, False), PERIOD), "--split", split, "--as-of", AS_OF
    )
    assert (outcome.status, "within the log" in outcome.err) == (2, True)


def test_an_invented_log_gets_no_verdict(cli, tmp_path):
    write(tmp_path, *circuits(0, scatter=True), PERIOD + "[log]\ninvented = true")
    printed = cli("backtest", tmp_path, "--as-of", AS_OF).out
    assert "no evidence" in printed and "better" not in printed


def test_drawn_years_have_the_predictive_variance_of_independent_days():
    rng = np.random.default_rng(4)
    days = rng.exponential(1, 7 * 52 * 4)
    daily = pd.DataFrame({"saifi": days, "saidi_hours": days, "major_event": days > 5})
    drawn = draw_from_weeks(daily, 1, 20_000, rng)
    assert drawn.all_days[0].mean() == approx(365.25 * days.mean(), rel=0.002)
    assert drawn.without_major_events[0].mean() == approx(365.25 * (days * (days <= 5)).mean(), rel=0.002)
    assert drawn.all_days[0].var() == approx(365 * days.var() * (1 + 1 / 4), rel=0.12)


def test_storms_in_the_log_widen_the_range_about_the_predicted_mean():
    register, assets = radial_network()
    rng = np.random.default_rng(5)
    calm = simulate_log(rng, assets, assets["failure_rate_per_year"])[["id", "start", "end"]].assign(
        customers=50
    )
    storms = [
        {"start": pd.Timestamp(day), "end": pd.Timestamp(day) + pd.Timedelta(hours=30), "customers": 2000}
        for day in ("2017-02-01", "2021-11-01", "2024-03-01")
    ]
    plain = assess_trust(assess(study_of(register))).summary["saidi_hours"]
    trust = assess_trust(assess(study_of(register, pd.concat([calm, pd.DataFrame(storms)]), PERIOD))).summary
    stormy, without = trust["saidi_hours"], trust["without_major_events"]["saidi_hours"]
    assert (trust["range_basis"], stormy["mean"]) == ("log", approx(plain["mean"]))
    assert stormy["high"] > 1.5 * plain["high"] and without["high"] < stormy["mean"]
