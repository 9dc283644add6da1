"""The verdict on an outage or a change: its reasons, its switching, and the figures beside it."""

from datetime import datetime

import pytest

from gridrisk.pipeline import assess
from gridrisk.pipeline.decisions import assess_planned, assess_today, what_if
from gridrisk.pipeline.runner import Runner
from gridrisk.results import open_run
from gridrisk.study import edit_study, parse_study
from tests.decisions.builders import (
    AS_OF,
    TODAY,
    dual_transformers,
    files_of,
    outage,
    study_of,
    two_feeders,
    write,
)
from tests.loads.test_profiles import day_and_night
from tests.supply.networks import item

WEEK = (datetime(2026, 3, 2), datetime(2026, 3, 7))


def codes(answer, weight):
    reasons = answer.tables["reasons"]
    return reasons["code"][reasons["weight"] == weight].tolist()


def test_an_outage_that_harms_nobody_may_go_ahead_with_its_cautions():
    answer = what_if(study_of(*dual_transformers(rating_mva=12)), take_out=["T1"], window=WEEK)
    assert (answer.summary["go_ahead"], answer.summary["verdict"]) == (True, "Go ahead")
    assert codes(answer, "caution") == ["voltage-unchecked", "single-points"]


@pytest.mark.parametrize("window", [None, WEEK])
def test_an_overload_forbids_it_and_names_the_loads(window):
    answer = what_if(study_of(*dual_transformers(rating_mva=8)), take_out=["T1"], window=window)
    assert not answer.summary["go_ahead"] and answer.summary["reasons"][:2] == [
        "It loads T2 to 10 MW, above its limit of 8 MW.",
        "Up to 2 MW must be shed, at Town.",
    ]
    assert answer.tables["curtailed"][["id", "curtailed_mw"]].to_numpy().tolist() == [
        ["Town", pytest.approx(2)]
    ]


def test_cutting_load_off_forbids_it_and_never_improves_saifi(cli, tmp_path):
    rows = [item("Q", "breaker", "S", "a"), item("L", "line", "a", "b", 3, 4, from_switch="disconnector")]
    loads = [{"id": name, "node": node, "load_mw": 1, "customers": 50} for name, node in ("Aa", "Bb")]
    folder = write(tmp_path, files_of(rows, loads))
    answer = cli("whatif", folder, "--take-out", "L", "--json", *AS_OF).json
    assert (answer["before"]["saifi"], answer["after"]["saifi"]) == pytest.approx((3, 3.5), rel=0.01)
    printed = cli("whatif", folder, "--take-out", "L", *AS_OF).out
    assert printed.startswith("Do not go ahead.\n  - It cuts off 50 customers (1 MW), at B.")


def test_a_change_is_judged_too():
    study = study_of(*dual_transformers(rating_mva=8))
    for edit, stops in ((("Town", "peak_mw"), ["overload"]), (("T1", "repair_hours"), [])):
        assert codes(what_if(study, edit_study(study, {(None, *edit): "20"})), "stop")[:1] == stops
    study = study_of(*two_feeders(), toml="allow_unfed_loads = true")
    answer = what_if(study, edit_study(study, {(None, "SPUR-2", "in_service"): "no"}))
    assert codes(answer, "stop") == ["unfed"] and answer.tables["unfed"]["id"].tolist() == ["p2"]


def test_the_tie_closes_first_and_the_breaker_opens_before_the_disconnector():
    steps = what_if(study_of(*two_feeders()), take_out=["F-1"]).tables["steps"]
    assert steps[["action", "id", "device", "node"]].to_numpy().tolist() == [
        ["close", "TIE", "disconnector", ""],
        ["open", "QF", "breaker", ""],
        ["open", "DF", "disconnector", ""],
        ["open", "SPUR-1", "fuse", "F1"],
    ]
    steps = what_if(study_of(*two_feeders()), take_out=["F-2"]).tables["steps"]
    assert steps[["action", "id"]].to_numpy().tolist() == [["open", "DF"], ["keep open", "TIE"]]


def test_an_assumed_return_is_named_with_the_result_if_it_slips():
    log = [outage("T1", "2025-12-30 10:00"), outage("T2", "2026-01-12", "2026-01-13", planned=True)]
    study = study_of(*dual_transformers(), log)
    planned = assess_planned(assess(study), Runner())
    (row,) = planned.tables["planned_outages"].to_dict("records")
    assert (row["verdict"], row["assumed_back"], row["unfed_customers"]) == (
        "Go ahead only on a condition",
        "T1",
        0,
    )
    assert row["unfed_customers_if_slipped"] == 100 and planned.summary["held_back"] == 1
    assert row["added_risk_if_slipped"] == pytest.approx(6 * 48 * 1000, rel=1e-2)
    reasons = " ".join(planned.tables["planned_reasons"]["text"])
    assert "T1 must be back in service first. Otherwise it cuts off 100 customers" in reasons
    assert "assumed repaired: T1 by 2026-01-06 04:00" in reasons
    assert codes(what_if(study, take_out=["T2"]), "condition") == ["return"]


def test_a_run_stores_the_verdict_on_each_coming_outage(cli, tmp_path):
    log = [outage("G-2", "2025-12-30"), outage("F-1", "2026-01-12", "2026-01-13", planned=True)]
    run = cli("run", write(tmp_path, files_of(*two_feeders(), log)), "--direct", "--json", *AS_OF).json
    tables = open_run(run["run_dir"]).tables
    assert run["planned_outages"]["held_back"] == 1 and not tables["planned_outages"]["go_ahead"].item()
    assert tables["planned_unfed"]["id"].tolist() == ["p2", "F1"] and len(tables["planned_steps"]) == 4


def three_stations():
    """Stations A, B and C each have two transformers of 8 MVA, for peaks of 12, 10 and 9 MW."""
    rows = [
        item(f"{name}{n}", "transformer", "S", name, 0.1, 100, has_breakers=True, rating_mva=8)
        for name in "ABC"
        for n in "12"
    ]
    sizes = {"A": 12, "B": 10, "C": 9}
    return rows, [{"id": name, "node": name, "load_mw": 6, "peak_mw": mw} for name, mw in sizes.items()]


def test_each_overload_shows_its_own_curtailment_and_not_the_grid_s():
    overloads = what_if(study_of(*three_stations()), take_out=["A1", "B1"]).tables["overloads"]
    now = overloads[overloads["outage"] == ""]
    assert dict(zip(now["id"], now["curtailed_mw"], strict=True)) == pytest.approx({"A2": 4, "B2": 2})


def test_shedding_elsewhere_neither_hides_a_single_point_nor_swells_it():
    rows, loads = three_stations()
    rows.append(item("C3", "transformer", "S", "C", 0.1, 100, has_breakers=True, rating_mva=8))
    for others in ([], ["A1", "B1"]):
        study = study_of(rows, loads, [outage(name, "2025-12-30") for name in ("C3", *others)])
        tables = assess_today(assess(study), Runner()).tables
        points = tables["today_single_points"].set_index("id")["curtailed_mw"]
        assert points[points.index.str.startswith("C")].to_dict() == pytest.approx({"C1": 1, "C2": 1})
        assert tables["today_overloads"].set_index("outage")["curtailed_mw"]["C1"] == pytest.approx(1)


def test_the_profile_decides_whether_the_hours_suit():
    rows, _ = dual_transformers(rating_mva=6)
    files = files_of(rows, [{"id": "Town", "node": "B", "peak_mw": 10, "profile": "shops"}])
    study = parse_study(files | {"profiles.csv": day_and_night().to_csv(index=False).encode()}, TODAY)
    night, day = (
        what_if(study, take_out=["T1"], window=(datetime(2026, 3, 2, hour), datetime(2026, 3, 2, hour + 5)))
        for hour in (1, 9)
    )
    assert night.summary["go_ahead"] and not day.summary["go_ahead"]
    assert day.summary["window"]["chance"] == 1
    assert day.summary["window"]["energy_at_risk_mwh"] == pytest.approx((8 - 6) * 5, rel=0.01)
