"""The view of the outages that are open."""

from pathlib import Path

import pytest

from gridrisk.pipeline import assess
from gridrisk.pipeline.decisions import assess_today
from gridrisk.pipeline.runner import Runner
from tests.decisions.builders import AS_OF, dual_transformers, files_of, outage, study_of, two_feeders, write
from tests.studies import assert_same_results, shuffle_rows, write_small_study
from tests.supply.networks import item

SINCE = "2025-12-30 10:00"


def today_of(tables, *ids):
    return assess_today(assess(study_of(*tables, [outage(name, SINCE) for name in ids])), Runner())


def test_a_load_that_is_cut_off_is_reported_and_the_ranking_stays(cli, tmp_path):
    plain = write(tmp_path / "plain", files_of(*two_feeders()))
    logged = write(tmp_path / "logged", files_of(*two_feeders(), [outage("SPUR-2", SINCE)]))
    normal, run = (cli("run", folder, "--direct", "--json", *AS_OF).json for folder in (plain, logged))
    assert normal["today"] is None and run["system"] == normal["system"]
    for name in ("assets", "substations", "load_points", "cuts"):
        assert (
            Path(run["run_dir"], f"{name}.csv").read_bytes()
            == Path(normal["run_dir"], f"{name}.csv").read_bytes()
        )
    assert (run["today"]["unfed_customers"], run["today"]["unfed_mw"]) == (500, 5)
    assert run["today"]["risk_per_day"] == pytest.approx(5 * 24 * 1000, rel=1e-3)
    assert "p2" in Path(run["run_dir"], "today_unfed.csv").read_text()
    assert "500 customers" in cli("today", logged, *AS_OF).out
    assert (
        cli("today", logged, "--json", *AS_OF).json["tables"]["today_repairs"][0]["since"]
        == "2025-12-30T10:00:00"
    )
    assert "No outage" in cli("today", plain, *AS_OF).out


def test_the_other_branch_becomes_a_single_point_of_failure():
    today = today_of(dual_transformers(), "T1")
    assert today.tables["today_single_points"][
        ["id", "customers", "normal_customers"]
    ].to_numpy().tolist() == [["L2", 100, 0], ["T2", 100, 0]]
    removed = today.tables["today_repairs"]["risk_removed_per_day"].item()
    assert removed == pytest.approx((0.5 * 10 + 0.01 * 100) * 6 * 1000 / 365, rel=3e-3)


def test_a_breaker_counts_with_its_worst_way_of_failing_not_with_their_sum():
    rows = [
        item("T1", "transformer", "S", "A", 0.1, 100, has_breakers=True),
        item("T2", "transformer", "S", "m", 0.1, 100, from_switch="breaker"),
        item("Q", "breaker", "m", "A", 0.1, 10, active_failure_rate_per_year=0.05),
        item("AB", "cable", "A", "B", has_breakers=True),
        item("WEAK", "cable", "S", "B", has_breakers=True, rating_mva=5),
    ]
    loads = [
        {"id": node, "node": node, "load_mw": mw / 2, "peak_mw": mw, "customers": 100 * mw}
        for node, mw in (("A", 8), ("B", 4))
    ]
    points = today_of((rows, loads), "T1").tables["today_single_points"].set_index("id")
    # Its short circuit strands the 8 MW at A. If it only opens, 12 MW hang on a cable for 5.
    # The first is the worse, and no worse than with T1 in service.
    assert "Q" not in points.index
    assert points.loc["T2", ["customers", "peak_mw", "curtailed_mw"]].tolist() == pytest.approx([700, 7, 7])


@pytest.mark.parametrize("more", [(), ("G-1", "G-2")])
def test_repairs_come_in_order_of_risk_removed_even_in_series(more):
    today = today_of(two_feeders(), "F-2", "SPUR-1", "SPUR-2", *more)
    repairs = today.tables["today_repairs"]
    assert repairs["customers_restored"].sum() == today.summary["unfed_customers"] == (1400 if more else 700)
    order = [name for name in repairs["id"] if name not in more]
    assert set(order[:2]) == {"SPUR-1", "SPUR-2"} and order[2] == "F-2"
    total = today.summary["risk_per_day"] - today.summary["normal_risk_per_day"]
    assert repairs["risk_removed_per_day"].sum() == pytest.approx(total, rel=1e-3)


@pytest.mark.parametrize("ids", [("GRID",), ("T1", "L2"), ("BUS5", "BUS6", "L1", "L2", "T1", "T2", "GRID")])
def test_a_blackout_is_an_answer_too(ids):
    today = today_of(dual_transformers(rating_mva=8), *ids)
    assert (today.summary["unfed_customers"], today.summary["risk_per_day"]) == (
        100,
        pytest.approx(6 * 24 * 1000),
    )


def test_an_asset_without_nodes_cuts_its_load_at_risk():
    rows = [{"id": name, "type": "transformer", "load_at_risk_mw": mw} for name, mw in (("A", 1), ("B", 2))]
    study = study_of(rows, [], [outage("A", SINCE), outage("B", SINCE)], sources=())
    today = assess_today(assess(study), Runner())
    assert today.summary["unfed_mw"] == 3 and today.tables["today_repairs"]["id"].tolist() == ["B", "A"]


def test_an_outage_that_was_never_closed_draws_a_note():
    log = [outage("T1", "2023-05-01")]
    (note,) = assess_today(assess(study_of(*dual_transformers(), log)), Runner()).summary["notes"]
    assert "over 90 days ago, such as that of T1" in note


def test_all_answers_are_the_same_cached_cold_and_shuffled(cli, tmp_path):
    folder = write_small_study(tmp_path, "[plan]\nbudget = 60000\nyears = 2\neffort = 0.1\n")
    past = [
        f"F1,{year}-03-0{day} 10:00,{year}-03-0{day} 12:00,wind,,{day}00,{day}1234"
        for year in (2023, 2025)
        for day in (1, 3, 7)
    ]
    rows = [
        "id,start,end,cause,planned,customers,customer_minutes",
        *past,
        "T1,2025-12-30,,,,,",
        "F2,2026-01-12,2026-01-13,,yes,,",
    ]
    (folder / "outages.csv").write_text("\n".join(rows))
    cold, cached = (cli("run", folder, "--direct", "--json", *AS_OF).json for _ in range(2))
    shuffle_rows(folder, 1)
    shuffled = cli("run", folder, "--direct", "--json", "--out", tmp_path / "results" / "again", *AS_OF).json
    assert {"today_repairs", "planned_outages", "plan", "trust_years"} <= set(cold["tables"])
    for other in (cached, shuffled):
        assert_same_results(cold, other)
        assert all(other[key] == cold[key] for key in ("today", "planned_outages", "plan", "trust"))
