"""The ranges against an independent simulation and closed forms, and the record against sums by hand."""

from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from gridrisk.pipeline import assess
from gridrisk.pipeline.decisions import assess_trust
from gridrisk.risk.trust.ranks import rank_ranges
from gridrisk.risk.trust.years import Events, central_range, draw_periods, split_overloads
from gridrisk.settings.decisions import TrustSettings
from gridrisk.study import parse_study
from tests.decisions.builders import AS_OF, TODAY, dual_transformers, files_of, study_of, two_feeders, write
from tests.supply.chronological import simulate
from tests.supply.networks import item, meshed


def shares_inside(study, years, seed, bad_weather_share=0.0):
    """Of simulated years, the shares whose SAIFI and SAIDI lie inside the stated ranges."""
    assessment = assess(study)
    rated = assessment.rates.equipment.assign(bad_weather_share=bad_weather_share)
    supplied = assessment.network.evaluate(study, rated, list_cuts=False)
    trust = assess_trust(
        replace(assessment, rates=replace(assessment.rates, equipment=rated), supply=supplied)
    ).summary
    log = simulate(study, years, seed, bad_weather_share).log
    yearly = log.groupby("year")[["customers", "customer_minutes"]].sum().reindex(range(years), fill_value=0)
    yearly = yearly / [1, 60] / study.load_points["customers"].sum()
    return [
        yearly[column].between(trust[index]["low"] - 1e-9, trust[index]["high"] + 1e-9).mean()
        for column, index in zip(yearly, ("saifi", "saidi_hours"), strict=True)
    ]


@pytest.mark.parametrize("seed", range(2))
def test_nine_years_in_ten_lie_inside_the_range(seed):
    assert shares_inside(meshed(seed), 1000, seed) == pytest.approx([0.9, 0.9], abs=0.035)


def test_the_range_holds_the_years_of_bad_weather():
    rows = [item(f"L{n}", "line", "S", f"N{n}", 3, 4, from_switch="breaker") for n in range(10)]
    loads = [{"id": f"N{n}", "node": f"N{n}", "load_mw": 1, "customers": 50 + 7 * n} for n in range(10)]
    assert shares_inside(study_of(rows, loads), 500, 0, 0.03) == pytest.approx([0.9, 0.9], abs=0.045)


def test_a_simulated_log_is_judged_year_by_year():
    study, years = meshed(0), 100
    log = simulate(study, years, 5).log
    start = pd.to_datetime((1926 + log["year"]).astype(str)) + pd.to_timedelta(log["start"] % 8760, unit="h")
    rows = log.assign(
        id=log["item"], start=start.dt.floor("min"), end=(start + pd.Timedelta(hours=1)).dt.floor("min")
    )
    files = dict(study.files) | {
        "outages.csv": rows.drop(columns=["item", "year"]).to_csv(index=False).encode()
    }
    files["study.toml"] += b"\n[calibration]\nfirst_day = 1926-01-01\nlast_day = 2025-12-31\n"
    trust = assess_trust(assess(parse_study(files, date(2026, 1, 1))))
    found = trust.summary["log"]
    assert (
        found["whole_years"] == years
        and 82 <= found["years_inside_saifi"] <= 97
        and 82 <= found["years_inside_saidi"] <= 97
    )
    for name in ("trust_substations", "trust_causes"):
        assert trust.tables[name]["predicted_saifi"].sum() == pytest.approx(trust.summary["saifi"]["mean"])
        assert trust.tables[name]["recorded_saidi_hours"].sum() == pytest.approx(
            found["recorded_saidi_hours"]
        )


@pytest.mark.parametrize("frequency", [3, 30, 300])
def test_equal_events_give_the_poisson_range(frequency):
    events = Events(np.full(100, frequency / 100), np.ones(100), np.ones(100), np.zeros(100), np.zeros(100))
    low, _, high = central_range(draw_periods(events, 1, 20_000, np.random.default_rng(0))[0], 0.9)
    assert [low, high] == pytest.approx(stats.poisson.ppf([0.05, 0.95], frequency), abs=1.2)


def test_overloads_come_in_clusters_with_the_outages_that_cause_them():
    assessment = assess(study_of(*dual_transformers(rating_mva=7)))
    rates, system = (
        assessment.rates.equipment.set_index("id")["failure_rate_per_year"],
        assessment.supply.system,
    )
    events = split_overloads(assessment.supply.events, assessment.supply, rates)
    interrupted = events["frequency_per_year"] * events["customers"] / 100
    assert [interrupted.sum(), interrupted @ events["hours"]] == pytest.approx(
        [system["saifi"], system["saidi_hours"]]
    )
    assert interrupted[events["id"] == ""].sum() < 0.01 * system["capacity_saifi"]


def test_the_record_leaves_out_planned_and_momentary_rows(cli, tmp_path):
    columns = ["id", "start", "end", "cause", "planned", "exceptional", "customers", "customer_minutes"]
    rows = [
        ("F-1", "2024-02-01 10:00", "2024-02-01 12:00", "Lightning", "", "", 300, 18_000),
        ("G-1", "2024-11-01 10:00", "2024-11-02 10:00", "storm", "", "yes", 600, 90_000),
        ("G-2", "2025-03-01 10:00", "2025-03-01 11:00", "worn joint", "", "", 150, 9000),
        ("G-2", "2025-04-01 10:00", "2025-04-01 10:01", "bird", "", "", 700, 700),
        ("F-2", "2025-05-01 10:00", "2025-05-01 15:00", "", "yes", "", 200, 60_000),
        ("F-2", "2025-06-01 10:00", "2025-06-01 15:00", "", "", "", None, None),
    ]
    toml = "[calibration]\nfirst_day = 2024-01-01\nlast_day = 2025-12-20"
    folder = write(
        tmp_path, files_of(*two_feeders(), [dict(zip(columns, row, strict=True)) for row in rows], toml)
    )
    trust = cli("trust", folder, "--json", *AS_OF).json
    years, causes = (pd.DataFrame(trust["tables"][name]) for name in ("trust_years", "trust_causes"))
    figures = years[
        ["recorded_saifi", "ordinary_saifi", "recorded_saidi_hours", "ordinary_saidi_hours"]
    ].to_numpy()
    assert figures == pytest.approx(np.array([[0.6, 0.2, 1.2, 0.2], [0.1, 0.1, 0.1, 0.1]]))
    assert years["predicted_saifi"].to_numpy() == pytest.approx(
        trust["saifi"]["mean"] * np.array([1, 354 / 365])
    )
    assert causes["recorded_saifi"].to_numpy() * trust["log"]["years"] == pytest.approx([0.1, 0.2, 0.4])
    assert trust["log"]["whole_years"] == 1
    assert any("1 rows of the log lack" in note for note in trust["notes"])
    assert "SAIDI, hours, by cause" in cli("trust", folder, *AS_OF).out


@pytest.mark.parametrize(
    "log", [[], [{"start": "2025-01-01"}], [{"start": "2025-01-01", "customers": 1, "customer_minutes": 9}]]
)
def test_without_a_usable_log_there_are_still_ranges(log):
    trust = assess_trust(assess(parse_study(files_of(*two_feeders(), log), TODAY)))
    assert trust.summary["log"] is None and set(trust.tables) == {"trust_ranks", "trust_spread"}
    assert len(trust.summary["notes"]) == 2 + bool(log)


def test_ranks_swap_as_often_as_the_lognormal_errors_imply():
    assets = pd.DataFrame({"rank": range(1, 13), "risk": [*(1e6 - np.arange(9)), 2, 1, 0]})
    assets = assets.assign(id=assets["rank"].astype(str), name="", type="line", uses_default=False)
    table = rank_ranges(assets, TrustSettings(), np.random.default_rng(0))
    # Within a type only the assets' own halves of the variance count, and two halves make a whole.
    assert table["top_share"].iloc[9] == pytest.approx(stats.norm.cdf(1.645), abs=0.015)
    assert table[["risk_low", "risk_high"]].iloc[9].tolist() == pytest.approx([1, 4], rel=0.06)
    assert table[["rank_low", "rank_high"]].iloc[0].tolist() == [1, 9] and len(table) == 11
