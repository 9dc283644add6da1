"""What-if against full runs and closed forms."""

import math
from dataclasses import replace
from datetime import date, datetime

import numpy as np
import pandas as pd
import pytest

from benchmarks.utility import write_utility
from gridrisk.pipeline import assess
from gridrisk.pipeline.decisions import assess_planned, what_if
from gridrisk.pipeline.decisions.answer import plain_answer
from gridrisk.pipeline.decisions.states import Area, WholeNetwork, network_around
from gridrisk.pipeline.runner import Runner
from gridrisk.risk.operating.seasons import month_weights, seasonal_rates
from gridrisk.study import edit_study, parse_study, read_study
from gridrisk.supply import take_out
from gridrisk.weather import Station
from gridrisk.weather.station import QUANTITIES
from tests.decisions.builders import (
    AS_OF,
    TODAY,
    dual_transformers,
    files_of,
    outage,
    study_of,
    two_feeders,
    with_settings,
    write,
)
from tests.studies import set_cells, write_small_study
from tests.supply.networks import item

FIVE_DAYS = (datetime(2026, 3, 2), datetime(2026, 3, 7))
DATES = ("--from", "2026-03-02", "--to", "2026-03-06")


def snapshot(folder):
    return {
        path: (path.read_bytes(), path.stat().st_mtime_ns) for path in folder.rglob("*") if path.is_file()
    }


def test_set_equals_a_run_of_the_edited_study_and_stores_nothing(cli, tmp_path):
    folder = write_small_study(tmp_path / "study")
    edits = (
        "T1.repair_hours=50",
        "L1.installation_year=2020",
        "TIE.control=remote",
        "load_points:East.load_mw=3",
    )
    words = [word for edit in edits for word in ("--set", edit)]
    cold = cli("whatif", folder, *words, "--json", *AS_OF).json
    assert not (folder / "results").exists()

    before, stored = cli("run", folder, "--direct", "--json", *AS_OF).json, snapshot(folder)
    assert cli("whatif", folder, *words, "--json", *AS_OF).json == cold | {"run_id": before["run_id"]}
    assert snapshot(folder) == stored

    other = write_small_study(tmp_path / "other")
    set_cells(other / "equipment.csv", "T1", repair_hours=50)
    set_cells(other / "equipment.csv", "L1", installation_year=2020)
    set_cells(other / "equipment.csv", "TIE", control="remote")
    set_cells(other / "load_points.csv", "East", load_mw=3)
    assert cold["before"] == before["system"] != cold["after"]
    assert cold["after"] == cli("run", other, "--direct", "--json", *AS_OF).json["system"]
    assert cli("whatif", folder, "--against", other, "--json", *AS_OF).json["after"] == cold["after"]
    assert (
        cli(
            "whatif", other, "--set", "T1.repair_hours=9", "--out", folder / "results", "--json", *AS_OF
        ).json["before"]
        == cold["after"]
    )


def test_take_out_equals_the_study_without_the_isolation_zone():
    """Within the ratings. Above them an outage sheds load, where a normal state is only a finding."""
    rows, loads = dual_transformers(rating_mva=12)
    edited = study_of([row for row in rows if row["id"] not in ("L1", "T1")], loads)
    assert what_if(study_of(rows, loads), take_out=["T1"]).summary["after"] == pytest.approx(
        assess(edited).rankings.system
    )


def test_a_line_that_is_out_brings_no_lightning_to_the_busbar():
    struck = {"voltage_kv": 110, "flash_density_per_km2_year": 4}
    lines = struck | {"length_km": 20, "has_breakers": True}
    rows = [
        item("BUS", "busbar", "B", rate=0.02, repair=2, **struck),
        item("A", "line", "S", "B", 0.5, 10, footing_ohm=10, **lines),
        item("B", "line", "S", "B", 0.5, 10, footing_ohm=90, **lines),
    ]
    study, runner = study_of(rows, [{"id": "Town", "node": "B", "load_mw": 6}]), Runner()
    edited = edit_study(study, {(None, "B", "in_service"): "no"})
    whole, left = (assess(each, runner).rankings for each in (study, edited))
    before, after = (each.assets.set_index("id")["lightning_multiplier"]["BUS"] for each in (whole, left))
    assert after < 0.99 * before
    assert what_if(study, take_out=["B"], runner=runner).summary["after"] == pytest.approx(left.system)


def test_take_out_equals_the_study_with_the_open_point_closed():
    rows, loads = two_feeders()
    rows, loads = (
        [row for row in rows if "SPUR" not in row["id"]],
        [load for load in loads if load["id"] not in ("F1", "p2")],
    )
    found = what_if(study_of(rows, loads), take_out=["F-1"]).summary
    changes = {"TIE": {"normally_open": False}, "DF": {"from_node": "a"}, "QF": {"to_node": "b"}}
    edited = study_of([row | changes.get(row["id"], {}) for row in rows if row["id"] != "F-1"], loads)
    assert found["closed"] == ["TIE"]
    assert found["after"] == pytest.approx(assess(edited).rankings.system)


def test_load_that_is_cut_off_counts_in_after():
    answer = what_if(study_of(*two_feeders()), take_out=["SPUR-2"], window=FIVE_DAYS)
    assert answer.summary["after"]["eens_mwh"] == pytest.approx(5 * 8760, rel=1e-3)
    assert answer.summary["after"]["saidi_hours"] == pytest.approx(8760 / 3, rel=1e-3)
    window = answer.summary["window"]
    assert (window["chance"], window["unfed_customers"], window["unfed_energy_mwh"]) == (1, 500, 600)


def test_five_days_on_one_branch_match_the_closed_form(cli, tmp_path):
    folder = write(tmp_path, files_of(*dual_transformers()))
    window = cli("whatif", folder, "--take-out", "T1", *DATES, "--json", *AS_OF).json["window"]
    assert window["days"] == 5
    assert window["chance"] == pytest.approx(1 - math.exp(-(0.5 + 0.01 + 0.01 + 0.02) * 5 / 365), rel=2e-3)
    assert window["normal_chance"] == pytest.approx(0.0307 * 5 / 365, rel=5e-3)
    printed = cli("whatif", folder, "--take-out", "T1", *DATES, *AS_OF).out
    assert "0.736" in printed and "with no switch between: L1" in printed


def test_energy_at_risk_ends_with_the_window_however_long_a_repair_takes():
    source = {"id": "GRID", "node": "S", "failure_rate_per_year": 0.02, "repair_hours": 500}
    study = study_of(*dual_transformers(), sources=[source])
    answer = what_if(study, take_out=["T1"], window=FIVE_DAYS)
    rates, repair_hours = np.array([[0.5, 0.01, 0.01, 0.02, 0.02], [10, 100, 5, 2, 500]])
    rng = np.random.default_rng(0)
    lasting = np.minimum(rng.exponential(repair_hours, (100_000, 5)), rng.uniform(0, 120, (100_000, 5)))
    assert answer.summary["window"]["energy_at_risk_mwh"] == pytest.approx(
        6 * lasting.mean(axis=0) @ rates * 5 / 365, rel=0.01
    )
    assert answer.tables["single_points"]["hours"].tolist() == [10, 100]


def test_other_outages_count_for_the_days_that_they_overlap():
    log = [
        outage("L2", "2026-03-05", "2026-03-20", planned=True),
        outage("T2", "2026-02-01", "2026-02-03", planned=True),
    ]
    window = what_if(study_of(*dual_transformers(), log), take_out=["T1"], window=FIVE_DAYS).summary["window"]
    assert (window["also_out"], window["chance"]) == (["L2"], 1)
    assert window["unfed_energy_mwh"] == pytest.approx(6 * 48)


def test_an_open_failure_counts_for_its_repair_time():
    study = study_of(*dual_transformers(), [outage("T2", "2025-12-20")])
    soon = what_if(study, take_out=["T1"], window=(datetime(2026, 1, 2), datetime(2026, 1, 12))).summary[
        "window"
    ]
    assert soon["unfed_energy_mwh"] == pytest.approx(6 * 100)
    assert what_if(study, take_out=["T1"], window=FIVE_DAYS).summary["window"]["also_out"] == []


def test_the_load_level_decides_whether_the_other_transformer_copes():
    study = study_of(*dual_transformers(rating_mva=8))
    light, heavy = (
        what_if(study, take_out=["T1"], window=FIVE_DAYS, load_level=level) for level in (0.7, 0.9)
    )
    assert light.tables["overloads"].empty and light.summary["window"]["chance"] < 0.008
    assert heavy.tables["overloads"].iloc[0, :5].tolist() == ["", "T2", pytest.approx(9), 8, pytest.approx(1)]
    assert heavy.summary["window"]["chance"] == 1
    assert heavy.summary["window"]["energy_at_risk_mwh"] == pytest.approx(1 * 120, rel=0.01)


def test_a_run_assesses_the_planned_outages_ahead_as_whatif_does():
    log = [
        outage("T1", "2026-01-12", "2026-01-16", planned=True),
        outage("T2", "2026-06-01", "2026-06-02", planned=True),
    ]
    study = study_of(*dual_transformers(), log)
    (row,) = assess_planned(assess(study), Runner()).tables["planned_outages"].to_dict("records")
    window = what_if(study, take_out=["T1"], window=(datetime(2026, 1, 12), datetime(2026, 1, 17))).summary[
        "window"
    ]
    assert (row["id"], row["days"], row["chance"], row["new_single_points"]) == ("T1", 5, window["chance"], 2)


def test_a_window_keeps_the_overloads_that_two_failures_normally_cause():
    ends = {"from_switch": "breaker", "to_switch": "breaker"}
    rows = [item(f"C{n}", "cable", "S", "B", 2, 100, rating_mva=10, **ends) for n in "123"]
    rows += [item(f"C{n}", "cable", "B", "C", 0.1, 10, **ends) for n in "45"]
    loads = [{"id": "Town", "node": "C", "load_mw": 18, "peak_mw": 18, "customers": 100}]
    study = study_of(rows, loads, [outage("C4", "2026-01-12", "2026-01-16", planned=True)])
    dates = (datetime(2026, 1, 12), datetime(2026, 1, 17))
    window = what_if(study, take_out=["C4"], window=dates).summary["window"]

    shed_per_year = 3 * (2 * 2**2 * 100 / 8760) * 8 / 18
    assert window["normal_chance"] == pytest.approx(shed_per_year * 5 / 365, rel=0.03)
    assert window["chance"] == pytest.approx((shed_per_year + 0.1) * 5 / 365, rel=0.03)
    (row,) = assess_planned(assess(study), Runner()).tables["planned_outages"].to_dict("records")
    for key in ("chance", "normal_chance", "energy_at_risk_mwh", "added_risk"):
        assert window[key] == pytest.approx(row[key], rel=1e-9)


def test_typed_thunder_moves_the_lightning_part_into_summer():
    calm = "day_percent = [100, 0, 0, 0, 0]"
    climate = f"[thunder]\n{calm}\n[thunder.summer]\nday_percent = [80, 20, 0, 0, 0]\n"
    study = parse_study(files_of(*dual_transformers()) | {"weather/here.toml": climate.encode()}, TODAY)
    july, march = (
        what_if(study, take_out=["T1"], window=(datetime(2026, month, 2), datetime(2026, month, 7))).summary[
            "window"
        ]["chance"]
        for month in (7, 3)
    )
    left = assess(study).rankings.assets.query("id not in ('L1', 'T1')")
    struck = left["register_rate_per_year"] @ (left["lightning_share"] * left["lightning_multiplier"])
    assert july - march == pytest.approx(struck * 365.25 / 92 * 5 / 365, rel=0.02)


def test_observed_storms_move_line_failures_into_winter_and_keep_the_yearly_rate():
    days = pd.DataFrame(np.nan, pd.date_range("2020-01-01", "2023-12-31"), list(QUANTITIES))
    days["max_gust_ms"] = np.where((days.index.month == 1) & (days.index.day < 9), 40.0, 5.0)
    study = study_of(*dual_transformers())
    equipment = assess(study).rates.equipment.assign(weather_station="here").set_index("id")

    def rates(start, end):
        weights = month_weights(pd.Timestamp(start), pd.Timestamp(end))
        return seasonal_rates(equipment, {"here": Station("here", days=days)}, study.settings, weights)[
            "failure_rate_per_year"
        ]

    assert rates("2026-01-05", "2026-01-10")["L1"] > 1.4 and rates("2026-07-05", "2026-07-10")["L1"] < 0.3
    assert rates("2026-01-05", "2026-01-10")["T1"] == 0.01
    assert rates("2026-01-01", "2027-01-01")["L1"] == pytest.approx(0.5, rel=0.01)


def test_take_out_in_a_utility_equals_a_cold_assessment_without_that_row(tmp_path):
    study = with_settings(read_study(write_utility(tmp_path, 6), date(2026, 6, 1)), "supply", cut_order=2)
    study = with_settings(with_settings(study, "wear", enabled=False), "lightning", enabled=False)
    found = what_if(study, take_out=["S001-TA"]).summary
    tables = take_out(study.equipment, study.load_points, study.sources, ["S001-TA"], study.settings.supply)
    assert found["after"] == pytest.approx(assess(replace(study, equipment=tables[0])).rankings.system, 1e-12)
    assert found["after"]["saidi_hours"] > 1.01 * found["before"]["saidi_hours"]


def test_the_area_around_an_outage_gives_the_change_in_the_whole_network(tmp_path):
    study = read_study(write_utility(tmp_path, 6), date(2026, 6, 1))
    for section in ("capacity", "wear", "lightning"):
        study = with_settings(study, section, enabled=False)
    study = with_settings(with_settings(study, "whatif", area_assets=700), "supply", cut_order=2)
    runner, equipment = Runner(), study.equipment
    high = equipment[equipment["voltage_kv"] == 110]
    main_line = equipment["id"][equipment["id"].str.endswith("F1-S1")]
    for name in (
        *high[high["type"].isin(["line", "transformer"])].groupby("type")["id"].first(),
        main_line.iloc[0],
    ):
        area, whole = Area(assess(study, runner), [name], runner), what_if(study, None, [name], runner=runner)
        near, before = area.system(frozenset([name])), whole.summary["before"]
        assert "far feeders" in area.notes()[-1]
        # The feeders that are left out can no longer feed back, which counts where little else is lost.
        for key, tolerance in (("saifi", 0.05), ("saidi_hours", 0.1), ("risk", 0.01)):
            added = whole.summary["after"][key] - before[key]
            assert near[key] - before[key] == pytest.approx(added, rel=tolerance)


@pytest.mark.slow
def test_only_an_outage_on_a_feeder_of_a_large_network_is_answered_from_its_area(tmp_path):
    study = read_study(write_utility(tmp_path, 12), date(2026, 6, 1))
    for section in ("capacity", "wear", "lightning"):
        study = with_settings(study, section, enabled=False)
    study, runner = with_settings(study, "supply", cut_order=2), Runner()
    large = with_settings(study, "whatif", area_assets=100)
    whole, near = (what_if(each, take_out=["S001-F1-S1"], runner=runner) for each in (study, large))
    assert whole.summary["notes"] == [] and "far feeders" in near.summary["notes"][-1]
    assert near.summary["reasons"] == whole.summary["reasons"]
    assert near.summary["after"].keys() == whole.summary["after"].keys()
    pd.testing.assert_frame_equal(near.tables["steps"], whole.tables["steps"])
    for key in ("saifi", "saidi_hours", "risk"):
        added = [each.summary["after"][key] - each.summary["before"][key] for each in (near, whole)]
        assert added[0] == pytest.approx(added[1], rel=0.02)
    assessment = assess(large, runner)
    for out in (["S001-TA"], ["S001-TA", "S001-F1-S1"], [study.sources["id"][0]]):
        assert type(network_around(assessment, frozenset(out), runner)) is WholeNetwork


def test_a_window_is_the_same_without_the_yearly_indices():
    study, window = study_of(*dual_transformers()), (datetime(2027, 3, 1), datetime(2027, 3, 6))
    full, short = (what_if(study, None, ["T1"], window, yearly=each).summary for each in (True, False))
    assert short["after"] is None and short["reasons"] == full["reasons"]
    for key in ("chance", "added_risk", "customers_exposed"):
        assert short["window"][key] == pytest.approx(full["window"][key], rel=1e-9)


@pytest.mark.parametrize("out", [["T1"], ["T1", "T2"]])
def test_an_outage_without_dates_is_judged_the_same_without_the_yearly_indices(out):
    study = study_of(*dual_transformers())
    full, short = (plain_answer(what_if(study, None, out, yearly=each)) for each in (True, False))
    assert full["after"]["risk"] > full["before"]["risk"]
    assert short == full | {"after": None}


def test_past_dates_and_a_change_that_adds_risk_do_not_pass_without_a_word():
    study = study_of(*dual_transformers())

    def codes(*question):
        return what_if(study, *question).tables["reasons"]["code"].tolist()

    for year, is_past in ((study.as_of.year - 1, True), (study.as_of.year + 1, False)):
        assert ("past-dates" in codes(None, ["T1"], (datetime(year, 3, 1), datetime(year, 3, 6)))) == is_past
    for hours, is_worse in (("5000", True), ("1", False)):
        assert ("more-risk" in codes(edit_study(study, {(None, "BUS5", "repair_hours"): hours}))) == is_worse


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (("--take-out", "BUS55"), 'did you mean "BUS5"'),
        (("--set", "T9.repair_hours=1"), 'no row has the id "T9"'),
        (("--set", "T1.repair_hour=1"), 'did you mean "repair_hours"'),
        (("--set", "T1.repair_hours=-1"), "must not be negative"),
        (("--set", "T1=1"), "is not ID.COLUMN=VALUE"),
        (("--set", "T1.repair_hours=1", "--set", "T1.repair_hours=2"), "two values"),
        (("--take-out", "T1", "--from", "2026-03-02"), "both --from and --to"),
        (("--take-out", "T1", "--from", "2026-02-30", "--to", "2026-03-06"), "is not a date"),
        (("--take-out", "T1", "--from", "2026-03-09", "--to", "2026-03-06"), "before --from"),
        (("--take-out", "T1", "--from", "0001-03-09", "--to", "0001-03-10"), "between 1900"),
        (("--take-out", "T1", *DATES, "--load-level", "80"), "share of the peak"),
        (DATES, "--take-out"),
    ],
)
def test_bad_questions_are_refused(cli, tmp_path, words, message):
    outcome = cli("whatif", write(tmp_path, files_of(*dual_transformers())), *words)
    assert outcome.status == 2 and message in outcome.err
