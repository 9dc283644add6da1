from datetime import date, timedelta

import numpy as np
import pandas as pd
import pytest

from gridrisk.flows.alerts import outlook_findings
from gridrisk.pipeline import run_study
from gridrisk.pipeline.outlook.keeping import keep_outlook, score_kept
from gridrisk.pipeline.outlook.weather import window_forecast
from gridrisk.pipeline.watcher import Watcher
from gridrisk.results.store import Store
from gridrisk.risk.operating.schedule import Period
from tests.decisions.builders import AS_OF, outage, write
from tests.outlook.builders import (
    EXACT,
    GUST,
    TODAY,
    as_csv,
    assessed,
    forecast,
    observed,
    outlook_of,
    twin_lines,
)
from tests.studies import DEMO_AS_OF


@pytest.fixture(scope="module")
def storm():
    return outlook_of(twin_lines())


def test_two_lines_in_a_constant_storm_are_lost_together_as_the_closed_form_says():
    files = twin_lines(forecast([24] * 7), toml=EXACT)
    answer, assessment = outlook_of(files), assessed(files)
    assets = answer.tables["outlook_assets"].set_index(["date", "id"])
    rate = assets.loc[(pd.Timestamp("2026-01-05"), "L1"), "faults"] / 24
    x, angle = 24 / observed()[GUST].quantile(0.98), 2 * np.pi * 5 / 365.25
    wet = observed().iloc[-2:, 1].sum() / observed().iloc[:, 1].rolling(7).sum().quantile(0.95)
    calm = 0.73 * np.exp(-0.13 * np.sin(angle) - 0.4 * np.cos(angle))
    weather = 1.18 * 1.13 * x**7 * (1 + 0.3 * wet)
    bunching = 1 + ((0.45 * calm) ** 2 + (1.1 * weather) ** 2) / (calm + weather) ** 2
    both = 24 * rate**2 * (10 + 10) * bunching
    pair = answer.tables["outlook_pairs"].set_index("date").loc[["2026-01-05"]].iloc[0]
    assert pair["elements"] == "L1 + L2"
    assert pair["chance"] == pytest.approx(-np.expm1(-both), rel=0.01)
    cable = assessment.rates.equipment.set_index("id")["failure_rate_per_year"]["C1"] / 365
    assert answer.summary["days"][4]["customers_interrupted"] == pytest.approx(1000 * both + cable, rel=0.01)


def test_the_storm_is_the_bad_day_and_spares_the_cable(storm):
    assert [day["bad"] for day in storm.summary["days"]] == [False, False, False, True, False, False, False]
    assert storm.tables["outlook_assets"].query("id == 'C1'")["faults"].tolist() == pytest.approx(
        [0.1 / 365] * 7
    )
    by_asset = storm.tables["outlook_assets"].groupby("date")[["faults", "risk"]].sum()
    assert by_asset.to_numpy() == pytest.approx(storm.tables["outlook_days"][["faults", "risk"]].to_numpy())


def test_planned_work_counts_for_its_hours_and_gets_a_better_day(storm):
    answer = outlook_of(twin_lines(outages=[outage("L1", "2026-01-04 08:00", "2026-01-04 14:00", True)]))
    usual, day = storm.summary["days"][3], answer.summary["days"][3]
    line = storm.tables["outlook_assets"].query("id == 'L2'")["faults"].max()
    assert day["out"] == "L1"
    assert day["faults"] == pytest.approx(usual["faults"] - line / 4)
    assert day["customers_interrupted"] == pytest.approx(
        0.75 * usual["customers_interrupted"] + 250 * line, rel=0.01
    )
    (work,) = answer.tables["outlook_work"].to_dict("records")
    assert work["better_start"].hour == 8
    assert work["better_start"].day in (2, 3, 6, 7)
    assert work["better_added_risk"] < work["added_risk"] / 5


def test_a_window_follows_the_forecast_where_it_reaches(tmp_path, cli, storm):
    def chance(files, start, end):
        words = ("--take-out", "L1", "--from", start, "--to", end, "--json")
        folder = write(tmp_path / str(len(files)), files)
        return cli("whatif", folder, *words, *AS_OF).json["window"]["chance"]

    files = twin_lines()
    without = {name: data for name, data in files.items() if not name.startswith("forecast")}
    line = storm.tables["outlook_assets"].query("id == 'L2'")["faults"].max()
    assert chance(files, "2026-01-04", "2026-01-04") == pytest.approx(-np.expm1(-line), rel=0.02)
    assert chance(files, "2026-02-04", "2026-02-05") == chance(without, "2026-02-04", "2026-02-05")


def test_a_window_half_beyond_the_forecast_takes_the_season_for_that_half():
    assessment = assessed(twin_lines())
    window = Period(frozenset(), pd.Timestamp("2026-01-07 12:00"), pd.Timestamp("2026-01-08 12:00"))
    ((share, _),), rest = window_forecast(assessment.study, assessment.rates.climate).within(
        assessment.rates.equipment, window
    )
    assert (share, rest) == (0.5, 0.5)


@pytest.mark.slow
def test_a_forecast_changes_no_yearly_figure_and_a_bad_one_stops_nothing(tmp_path, cli):
    folder = write(tmp_path, twin_lines())
    first = run_study(folder, as_of=TODAY)
    assert cli("outlook", folder, "--json", *AS_OF).json["days"] == first.summary["outlook"]["days"]
    assert "bad day" in cli("outlook", folder, *AS_OF).out
    watcher = Watcher(folder, Store(folder / "results"))
    assert not watcher.take_change(0)
    (folder / "forecast/hill.csv").write_bytes(as_csv(forecast([300] * 7)))
    watcher.poll()
    assert watcher.take_change(0)

    second = run_study(folder, as_of=TODAY)
    assert second.summary["outlook"] is None
    assert any("forecast/hill.csv" in line for line in second.summary["warnings"])
    assert second.summary["system"] == first.summary["system"]
    pd.testing.assert_frame_equal(first.tables["assets"], second.tables["assets"])
    assert cli("outlook", folder, "--json", *AS_OF).json["days"] == []


def test_a_kept_outlook_is_scored_once_the_log_and_the_station_have_its_days(tmp_path, storm):
    keep_outlook(storm, assessed(twin_lines()).study, tmp_path)
    (tmp_path / "forecasts/2025-12-30.json").write_text("{")
    faults = [outage("L1", f"2026-01-04 {hour}:00", f"2026-01-04 {hour}:30") for hour in (10, 15)]
    files = twin_lines(outages=faults, toml="[calibration]\nfirst_day = 2025-01-01\nlast_day = 2026-01-05\n")
    files["weather/hill.csv"] = as_csv(pd.concat([observed(), forecast([10, 10, 10, 24])]))
    answer = score_kept(assessed(files, date(2026, 1, 9)), tmp_path)
    scores = answer.tables["outlook_scores"]
    assert scores["recorded"].tolist() == [0, 0, 0, 2, 0]
    assert scores["predicted"].tolist() == pytest.approx([day["faults"] for day in storm.summary["days"][:5]])
    assert scores["gust_factor"][:4].tolist() == pytest.approx([1.25, 1.25, 1.25, 0.8])
    assert "damaged" in answer.summary["notes"][0]


def test_a_bad_day_is_told_once(storm):
    summary = {"outlook": storm.summary}
    (line,) = outlook_findings(summary, None)
    assert line.startswith("2026-01-04")
    assert outlook_findings(summary, summary) == outlook_findings({"outlook": None}, summary) == []


def test_an_invented_forecast_begins_on_any_day_and_is_not_kept(tmp_path):
    files, day = twin_lines(toml='[outlook]\ninvented_files = ["hill.csv"]\n'), date(2031, 7, 9)
    answer = outlook_of(files, day)
    assert [one["date"] for one in answer.summary["days"] if one["bad"]] == ["2031-07-12"]
    keep_outlook(answer, assessed(files, day).study, tmp_path)
    assert not list(tmp_path.iterdir())


def test_the_demo_has_an_invented_storm_ahead(demo):
    outlook = demo.summary["outlook"]
    assert outlook["invented"]
    assert [day["date"] for day in outlook["days"] if day["bad"]] == [str(DEMO_AS_OF + timedelta(3))]


def test_a_hurricane_is_the_worst_day():
    days = outlook_of(twin_lines(forecast([8, 8, 62, 8, 20, 8, 8]))).tables["outlook_days"]
    assert days["faults"].idxmax() == 2
    assert days["bad"][2]


def test_a_day_whose_range_has_no_fault_needs_no_crew(demo):
    for name in ("outlook_days", "outlook_substations", "outlook_feeders"):
        calm = demo.tables[name].query("faults_high == 0")
        assert (calm["crew_hours_high"] == 0).all(), name
