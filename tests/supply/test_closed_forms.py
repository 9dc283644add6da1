"""One behaviour at a time, on networks small enough to work out by hand."""

import pytest

from tests.supply.networks import assess, dual_transformers, item, loads_of, study_of

YEAR = 8760


def near(value, rel=2e-3):
    return pytest.approx(value, rel=rel, abs=1e-15)


def totals(loads, name):
    return loads.loc[name, ["interruptions_per_year", "outage_hours_per_year"]].tolist()


def feeder(first=None, second=None, breaker=None, middle=None, tie=None, extra=()):
    """Breaker, line L1 to load A, disconnector, line L2 to load B, and an open point to a second source."""
    rows = [
        item("Q", "breaker", "S", "a") | (breaker or {}),
        item("L1", "line", "a", "A", 0.2, 5) | (first or {}),
        item("D", "disconnector", "A", "b") | (middle or {}),
        item("L2", "line", "b", "B", 0.3, 4) | (second or {}),
        item("TIE", "disconnector", "B", "R", normally_open=True) | (tie or {}),
    ]
    return study_of([*rows, *extra], ["A", "B"], ["S", "R"])


def test_the_dual_transformer_feeder_of_billinton_and_allan():
    assert totals(loads_of(dual_transformers(busbars=False)), "B") == near([6.986e-4, 4.110e-3])
    assert totals(loads_of(dual_transformers()), "B") == near([3.070e-2, 9.411e-2])
    load = loads_of(dual_transformers(maintenance_rate_per_year=1, maintenance_hours=8)).loc["B"]
    assert load[["maintenance_interruptions_per_year", "maintenance_hours_per_year"]].tolist() == near(
        [9.315e-4, 4.194e-3]
    )
    assert load["planned_hours_per_year"] == 0


def test_a_load_waits_for_repair_in_its_own_zone_and_for_switching_outside_it():
    loads = loads_of(feeder())
    assert totals(loads, "A") == near([0.5, 0.2 * 5 + 0.3])
    assert totals(loads, "B") == near([0.5, 0.2 + 0.3 * 4])


def test_a_fault_that_finds_its_back_feed_out_adds_hours_and_no_interruption():
    rows = [
        item("L1", "line", "S", "B", 2, 50, has_breakers=True),
        item("L2", "line", "S", "B", 4, 100, has_breakers=True, normally_open=True),
    ]
    one, two = 100 / (YEAR + 100), 400 / (YEAR + 400)
    load = loads_of(study_of(rows, ["B"])).loc["B"]
    # L1 trips the load whatever the state of L2; L2 does so only while it carries it. What is left of the
    # error is that the switching class does not discount the time in which L1 is already out.
    assert load["interruptions_per_year"] == near(
        2 * (1 - two) + 2 * (1 - one) * two + 4 * (1 - two) * one, 1e-12
    )
    assert load["outage_hours_per_year"] == near(2 * (1 - two) + YEAR * one * two, 1e-12)


def test_two_items_out_in_one_zone_are_one_outage():
    rows = [item("L1", "line", "S", "a", 10, 876), item("L2", "line", "a", "B", 10, 876)]
    result = assess(study_of(rows, ["B"]))
    assert [result.system["saifi"], result.system["saidi_hours"]] == near([20 / 4, 0.75 * YEAR], 1e-12)
    assert [problem.code for problem in result.warnings] == ["often-out"] * 2


def test_a_repair_quicker_than_switching_ends_the_interruption():
    assert totals(loads_of(feeder(second={"repair_hours": 0.25})), "A") == near([0.5, 1 + 0.3 * 0.25])


@pytest.mark.parametrize("column", ["repair_hours", "switching_hours"])
def test_a_time_of_zero_makes_an_interruption_momentary(column):
    loads = loads_of(feeder(second={column: 0}))
    assert totals(loads, "A") == near([0.2, 1.0])
    assert loads.loc["A", "momentary_interruptions_per_year"] == near(0.3)
    assert loads.loc["B", "interruptions_per_year"] == near(0.2 if column == "repair_hours" else 0.5)


def test_each_load_is_back_as_soon_as_the_switches_that_it_needs_allow():
    loads = loads_of(feeder(middle={"control": "automatic"}, tie={"control": "remote"}))
    assert totals(loads, "A") == near([0.2, 1.0])
    assert totals(loads, "B") == near([0.5, 0.2 * 0.1 + 1.2])
    assert loads["momentary_interruptions_per_year"].tolist() == near([0.3, 0])
    assert totals(loads_of(feeder(tie={"control": "remote"})), "B") == near([0.5, 0.2 + 1.2])


def test_a_blown_fuse_is_not_replaced_by_remote_control():
    loads = loads_of(feeder(breaker={"type": "fuse"}, middle={"control": "remote"}))
    assert totals(loads, "A") == near([0.5, 1.0 + 0.3])


@pytest.mark.parametrize(("recloses", "sustained"), [(True, 0), (False, 2)])
def test_a_temporary_fault_needs_no_repair(recloses, sustained):
    loads = loads_of(feeder(second={"temporary_rate_per_year": 2}, breaker={"recloses": recloses}))
    assert totals(loads, "B") == near([0.5 + sustained, 1.4 + sustained])
    assert loads.loc["B", "momentary_interruptions_per_year"] == near(2 - sustained)


def test_trips_known_to_reclose_are_momentary_without_a_recloser():
    study = feeder()
    loads = loads_of(study, reclosed_rate_per_year=1.5 * (study.equipment["id"] == "L2"))
    assert loads["momentary_interruptions_per_year"].tolist() == near([1.5, 1.5])
    assert totals(loads, "A") == near([0.5, 1.3])


@pytest.mark.parametrize(("chances", "fails"), [([0.6], 0.4), ([0.6, 0.9], 0.04), ([0.0], 1), ([0.6, 1], 0)])
def test_a_load_waits_for_repair_when_every_transfer_fails(chances, fails):
    others = [
        item("TIE2", "disconnector", "B", "R", normally_open=True, transfer_probability=p)
        for p in chances[1:]
    ]
    loads = loads_of(feeder(tie={"transfer_probability": chances[0]}, extra=others))
    assert totals(loads, "B") == near([0.5, 1.2 + 0.2 * (1 - fails + 5 * fails)])


@pytest.mark.parametrize(("control", "hours"), [("remote", 0.1), ("automatic", 0)])
def test_a_quick_transfer_that_fails_leaves_the_load_to_the_repair(control, hours):
    rows = [item("L", "line", "S", "B", 0.5, 10, has_breakers=True)]
    rows.append(
        item("TIE", "breaker", "S", "B", normally_open=True, control=control, transfer_probability=0.8)
    )
    assert totals(loads_of(study_of(rows, ["B"])), "B") == near(
        [0.5 if hours else 0.1, 0.4 * hours + 0.1 * 10]
    )


def test_an_automatic_transfer_that_fails_falls_back_on_a_manual_one():
    tie = {"control": "automatic", "transfer_probability": 0.9}
    spare = item("TIE2", "disconnector", "B", "R", normally_open=True)
    loads = loads_of(
        feeder(middle={"control": "automatic"}, second={"failure_rate_per_year": 0}, tie=tie, extra=[spare])
    )
    assert totals(loads, "B") == near([0.02, 0.02])
    assert loads.loc["B", "momentary_interruptions_per_year"] == near(0.18)


def test_a_transfer_can_fail_during_a_double_outage_too():
    lines = [item(name, "line", "S", "B", 1, 10, has_breakers=True) for name in ("L1", "L2")]
    tie = item("TIE", "disconnector", "B", "S", normally_open=True, transfer_probability=0.7)
    pairs = 20 / YEAR
    assert totals(loads_of(study_of([*lines, tie], ["B"])), "B") == near([pairs, pairs * (0.7 + 0.3 * 5)])


def test_an_open_breaker_that_faults_takes_out_both_sides():
    rows = [item("Q1", "breaker", "S", "A"), item("Q2", "breaker", "S", "B")]
    rows.append(item("TIE", "breaker", "A", "B", 0.1, 6, normally_open=True))
    loads = loads_of(study_of(rows, ["A", "B"]))
    assert totals(loads, "A") == totals(loads, "B") == near([0.1, 0.6])


def test_a_breaker_that_opens_by_itself_trips_nothing_else():
    rows = [item("Q", "breaker", "S", "B", 0.3, 10, active_failure_rate_per_year=0.1)]
    loads = loads_of(study_of(rows, ["S", "B"]))
    assert totals(loads, "S") == near([0.1, 1])
    assert totals(loads, "B") == near([0.3, 3])


@pytest.mark.parametrize(
    ("switches", "hit"), [({}, []), ({"to_switch": "disconnector"}, ["A"]), ({"from_switch": "fuse"}, ["B"])]
)
def test_an_open_line_is_live_from_the_end_that_has_no_switch(switches, hit):
    rows = [item("Q1", "breaker", "S", "A"), item("Q2", "breaker", "S", "B")]
    rows.append(item("L", "line", "A", "B", 0.1, normally_open=True, **switches))
    assert loads_of(study_of(rows, ["A", "B"])).query("interruptions_per_year > 0").index.tolist() == hit


def test_a_three_winding_transformer_is_one_event():
    rows = [item("T", "transformer", "S", "A", 0.02, 100, third_node="B", has_breakers=True)]
    result = assess(study_of(rows, ["S", "A", "B"]))
    assert result.load_points["outage_hours_per_year"].tolist() == near([2, 2, 0])
    assert result.cuts[["elements", "load_points"]].to_numpy().tolist() == [["T", ("A", "B")]]


def test_an_interlocked_transfer_goes_to_the_larger_load():
    rows = [item("L", "line", "S", "m", 0.1, 10, from_switch="breaker")]
    for load in "AB":
        rows.append(item(f"D{load}", "disconnector", "m", load))
        rows.append(item(f"TIE{load}", "disconnector", load, "S", normally_open=True, interlock="one"))
    loads = [{"id": "A", "node": "A", "load_mw": 1}, {"id": "B", "node": "B", "load_mw": 2}]
    assert loads_of(study_of(rows, loads))["outage_hours_per_year"].tolist() == near([1.0, 0.1])


def test_a_standby_unit_takes_over_before_the_second_fault():
    rows = [item(name, "transformer", "S", "B", 0.1, 100, has_breakers=True) for name in ("T1", "T2")]
    rows[0] |= {"maintenance_rate_per_year": 1, "maintenance_hours": 100}
    assert loads_of(study_of(rows, ["B"])).loc["B", "maintenance_interruptions_per_year"] == near(10 / YEAR)
    standby = item("T3", "transformer", "S", "B", has_breakers=True, normally_open=True)
    assert loads_of(study_of([*rows, standby], ["B"])).loc["B", "interruptions_per_year"] == 0


def test_a_source_that_fails_is_replaced_through_an_open_point():
    rows = [item("TIE", "breaker", "S", "R", normally_open=True)]
    sources = [{"id": "GRID", "node": "S", "failure_rate_per_year": 0.4, "repair_hours": 20}, "R"]
    result = assess(study_of(rows, ["S"], sources))
    assert [result.system["saifi"], result.system["saidi_hours"]] == near([0.4, 0.4])
    assert result.cuts["description"].tolist() == ["loss of source GRID, supply restored by switching"]
    assert result.assets[["id", "kind"]].to_numpy().tolist() == [["TIE", "equipment"], ["GRID", "source"]]


@pytest.mark.parametrize(
    ("typed", "rate", "hours", "defaults"),
    [("failure_rate_per_year = 0.05\nrepair_hours = 3", 0.05, 3, 0), ("", 0.02, 12, 2)],
)
def test_circuits_on_one_tower_fail_together(typed, rate, hours, defaults):
    rows = [
        item(name, "line", "S", "B", 0, repair, common_mode="T", length_km=km)
        for name, repair, km in [("L1", 8, 20), ("L2", 12, 30)]
    ]
    result = assess(study_of(rows, ["B"], toml=f"has_breakers = true\n[supply.common_mode.T]\n{typed}"))
    assert [result.system["saifi"], result.system["saidi_hours"]] == near([rate, rate * hours])
    assert result.cuts["elements"].tolist() == ["L1 + L2"]
    assert result.assets["eens_share"].tolist() == near([rate * hours / 2, rate * hours / 2, 0])
    assert len(result.defaults) == defaults


def test_long_storms_raise_double_outages_by_the_two_state_formula_and_leave_single_ones_alone():
    rows = [item("L1", "line", "S", "B", 1), item("L2", "line", "S", "B", 1), item("L3", "line", "S", "C", 1)]
    rows += [item("C1", "cable", "S", "D", 1), item("L4", "line", "S", "D", 1)]
    loads = loads_of(
        study_of(rows, "BCD", toml="has_breakers = true\n[supply]\nstorm_hours = 1e9"), bad_weather_share=0.02
    )
    assert loads.loc["B", "interruptions_per_year"] == near(20 / YEAR * (0.5**2 / 0.02 + 0.5**2 / 0.98))
    assert loads.loc[["C", "D"], "storm_hours_per_year"].tolist() == [0, 0]


def test_maintenance_is_planned_and_only_where_the_load_cannot_be_moved():
    loads = loads_of(feeder(first={"maintenance_rate_per_year": 0.5, "maintenance_hours": 6}))
    assert loads["planned_interruptions_per_year"].tolist() == [0.5, 0]
    assert loads["planned_hours_per_year"].tolist() == [3, 0]
    assert totals(loads, "A") == near([0.5, 1.3])


def test_a_rare_event_keeps_its_digits_beside_a_common_one():
    rows = [item(f"L{n}", "line", "S", "B", 1e-6, 8.76) for n in range(2)] + [item("L", "line", "S", "A", 5)]
    assert loads_of(study_of(rows, "AB", toml="has_breakers = true")).loc[
        "B", "outage_hours_per_year"
    ] == pytest.approx(YEAR * 1e-18, rel=1e-6, abs=0)


@pytest.mark.parametrize(
    ("control", "loads", "switched_per_year"),
    [("manual", ["B"], [0.4]), ("automatic", ["B"], []), ("manual", ["A", "B"], [0.5])],
)
def test_a_failed_transfer_is_not_also_listed_as_restored(control, loads, switched_per_year):
    """The load at A needs no transfer, so switching restores something after every fault."""
    rows = [
        item("Q", "breaker", "S", "A"),
        item("L", "line", "A", "B", 0.5, from_switch="disconnector", to_switch="breaker"),
        item("TIE", "breaker", "S", "B", normally_open=True, transfer_probability=0.8, control=control),
    ]
    cuts = assess(study_of(rows, loads)).cuts
    by_class = {
        name: cuts.loc[cuts["class"] == name, "frequency_per_year"] for name in ("repair", "switching")
    }
    assert by_class["repair"].tolist() == pytest.approx([0.1])
    assert by_class["switching"].tolist() == pytest.approx(switched_per_year)
