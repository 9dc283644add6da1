"""The rules of overloads, restoration and local supply, each against figures worked out by hand."""

import math

import pytest

from gridrisk import supply
from gridrisk.supply.capacity import capacity_key, check_capacity
from tests.supply.markov import solve_chain
from tests.supply.networks import assess_with_capacity, capacity_of, item, study_of, tables_of

BREAKERS = "has_breakers = true\n"


def near(value):
    """The hand calculations leave out that an item cannot fail while it is under repair."""
    return pytest.approx(value, rel=2e-3, abs=1e-9)


def load(node, load_mw, peak_mw=None, **columns):
    return {"id": node, "node": node, "load_mw": load_mw, "peak_mw": peak_mw or load_mw, **columns}


def switch(name, start, end, **columns):
    return item(name, "disconnector", start, end, **columns)


def tie(name, start, end, rating_mva, **columns):
    return switch(name, start, end, normally_open=True, rating_mva=rating_mva, **columns)


def parallel(repairs, demand, toml="", sources=("S",), **columns):
    rows = [item(f"L{n}", "line", "S", "B", 0.1, hours, **columns) for n, hours in enumerate(repairs)]
    return study_of(rows, [demand], sources, BREAKERS + toml)


def feeder(ties, loads, sources="ABC", control="manual"):
    """Only the first cable fails. Behind it lie n1 and, beyond a second switch, n3."""
    rows = [
        item("Q1", "breaker", "A", "a1"),
        item("L1", "cable", "a1", "a2", 0.2, 20, rating_mva=10),
        switch("D1", "a2", "n1", control=control),
        item("L2", "cable", "n1", "n2", rating_mva=10),
        switch("D2", "n2", "n3", control=control),
    ]
    return study_of(rows + ties, loads, sources)


def town(*local, switch_kind="disconnector", peak_mw=1):
    rows = [
        item("CB", "breaker", "S", "A"),
        item("MAIN", "line", "A", "B", 0.5, 8),
        item("SW", switch_kind, "B", "D"),
    ]
    return study_of(rows, [load("D", 1, peak_mw)], ["S", *({"node": "D", **row} for row in local)])


def figures(study, *names):
    system = assess_with_capacity(study).system
    return [system[name] for name in names]


def operated(study, *ids):
    left = supply.take_out(
        *tables_of(study)[:3], ids, study.settings.supply, capacity=study.settings.capacity
    )
    structure = supply.build_structure(*left[:3], study.settings.supply)
    return left, check_capacity(structure, *capacity_key(*left[:3], study.settings.capacity))


def pole_top(toml=""):
    rows = [item("T", "transformer", "S", "A", 0.015, 10, rating_mva=0.025, from_switch="fuse")]
    return study_of(rows, [load("A", 0.015, 0.03)], toml=toml)


def test_a_normal_overload_is_a_finding_with_its_hours():
    capacity, result = capacity_of(pole_top()), assess_with_capacity(pole_top())
    assert result.system["saifi"] == near(0.015)
    assert capacity.overloads[["outage", "id", "curtailed_mw"]].to_numpy().tolist() == [["", "T", 0]]
    assert result.assets.loc[0, ["overload_percent", "overload_hours_per_year"]].tolist() == near([120, 1460])
    assert [problem.code for problem in capacity.warnings] == ["above-rating"]


def test_a_setting_sheds_in_the_normal_state():
    study = pole_top("[capacity]\nshed_in_normal_state = true")
    assert figures(study, "capacity_eens_mwh") == near([0.005 / 2 * 1460])


def test_a_shortfall_of_the_sources_still_curtails():
    study = parallel([10], load("B", 12, 16), sources=[{"id": "G", "node": "S", "capacity_mw": 10}])
    assert figures(study, "capacity_eens_mwh") == near([2.25 * 8760])


@pytest.mark.parametrize("reactance_pu", [None, 0.1])
@pytest.mark.parametrize(("local_mw", "flows_mw"), [(5, []), (2, [11, 11])])
def test_only_what_redispatch_cannot_clear_is_a_finding(reactance_pu, local_mw, flows_mw):
    sources = ["S", {"id": "G", "node": "B", "capacity_mw": local_mw, "dispatch_mw": 0}]
    study = parallel([10, 10], load("B", 24), sources=sources, rating_mva=10, reactance_pu=reactance_pu)
    capacity = capacity_of(study)
    assert capacity.overloads.query("outage == ''")["flow_mw"].tolist() == near(flows_mw)
    limit_mw = max([10, *flows_mw])
    assert capacity.overloads.query("outage == 'L0'")["curtailed_mw"].tolist() == near(
        [24 - limit_mw - local_mw]
    )


@pytest.mark.parametrize(
    ("columns", "toml", "limit_mw", "limit"),
    [
        ({}, "", 10, "rating"),
        ({"emergency_rating_mva": 13}, "[capacity.emergency_factor]\nline = 1.5", 13, "emergency rating"),
        ({}, "[capacity.emergency_factor]\nline = 1.5\ncable = 2", 15, "emergency rating"),
        ({"emergency_rating_mva": 9}, "", 10, "rating"),
        ({"rating_mva": 6, "emergency_rating_mva": 7}, "", 8, "normal load"),
    ],
)
def test_after_an_outage_an_item_carries_its_emergency_rating(columns, toml, limit_mw, limit):
    study = parallel([10, 10], load("B", 16), toml, **{"rating_mva": 10} | columns)
    assert figures(study, "capacity_eens_mwh") == near([2 * 0.1 * 10 * (16 - limit_mw)])
    assert capacity_of(study).overloads["limit"].iloc[-1] == limit
    assert operated(study, "L0")[1].curtailments["peak_mw"].tolist() == near([16 - limit_mw])


def test_a_weak_tie_restores_its_share_and_adds_no_interruption():
    result = assess_with_capacity(feeder([tie("TIE", "n3", "B", 0.4)], [load("n1", 2)]))
    assert [result.system["saifi"], result.system["saidi_hours"]] == near([0.2, 0.2 * (0.2 * 1 + 0.8 * 20)])
    assert result.cuts["description"][0] == "fault on L1, the supply that is left cannot restore all the load"
    events = result.events
    assert (events["frequency_per_year"] * events["hours"]).sum() == pytest.approx(
        result.system["saidi_hours"]
    )


def test_a_transfer_that_fails_is_not_also_curtailed():
    study = feeder([tie("TIE", "n3", "B", 0.4, transfer_probability=0.5)], [load("n1", 2)])
    assert figures(study, "saidi_hours") == near([0.2 * (0.1 * 1 + 0.9 * 20)])


@pytest.mark.parametrize(("strong_mva", "weak_closes"), [(10, 1.0), (10, 0.5), (1, 1.0)])
def test_the_tie_that_stands_in_for_one_that_fails_carries_only_its_rating(strong_mva, weak_closes):
    ties = [
        tie("STRONG", "n1", "B", strong_mva, transfer_probability=0.9),
        tie("WEAK", "n3", "C", 0.4, transfer_probability=weak_closes),
    ]
    shed_mw = 0.9 * max(0, 2 - strong_mva) + 0.1 * (weak_closes * 1.6 + (1 - weak_closes) * 2)
    assert figures(feeder(ties, [load("n1", 2)]), "eens_mwh", "saifi") == near(
        [0.2 * (2 + 19 * shed_mw), 0.2]
    )


def test_an_area_that_needs_two_ties_sheds_when_either_fails():
    ties = [
        tie(name, node, to, 2, transfer_probability=0.99)
        for name, node, to in (("NEAR", "n1", "B"), ("FAR", "n3", "C"))
    ]
    study = feeder(ties, [load("n1", 2), load("n3", 1)])
    assert figures(study, "capacity_eens_mwh") == near([0.2 * 19 * 2 * 0.99 * 0.01 * 1])


@pytest.mark.parametrize(
    "local", [[], [{"id": "G", "node": "b", "capacity_mw": 1e-5}]], ids=["radial", "solver"]
)
def test_customers_who_kept_their_supply_are_not_shed_for_dearer_ones(local):
    rows = [item("N", "cable", "B", "b", rating_mva=4), tie("TIE", "n3", "b", None)]
    study = feeder(rows, [load("n1", 2, cost_per_mwh=1000), load("b", 3, cost_per_mwh=1)], ["A", "B", *local])
    assert assess_with_capacity(study).load_points["eens_mwh"].sum() == near(0.2 * (2 + 19))
    left, capacity = operated(study, "L1")
    assert left.load_points["id"][capacity.curtailments["load"]].tolist() == ["n1"]
    assert assess_with_capacity(study).load_points.set_index("id").loc["b", "outage_hours_per_year"] == near(
        0
    )


LOADS = [load("n1", 2, 3), load("n3", 1, 2)]


def test_the_tie_that_carries_the_load_is_closed_and_not_the_nearest():
    study = feeder([tie("STRONG", "n3", "B", 10), tie("WEAK", "n1", "C", 1)], LOADS)
    assert figures(study, "eens_mwh", "capacity_eens_mwh") == near([0.6, 0])
    left, capacity = operated(study, "L1")
    assert (left.closed, left.opened, len(capacity.curtailments.query("first < 0"))) == (("STRONG",), (), 0)
    structure = supply.build_structure(*tables_of(study))
    outages = supply.list_outages(structure, capacity_of(study))
    assert outages["closes"].tolist() == [("STRONG",)]
    assert supply.open_points_closed(structure, outages.index, capacity_of(study)) == ("STRONG",)


def test_an_area_is_split_at_a_switch_between_two_ties():
    study = feeder([tie("NEAR", "n1", "B", 3), tie("FAR", "n3", "C", 2)], LOADS)
    assert figures(study, "capacity_eens_mwh") == near([0])
    left, _ = operated(study, "L1")
    assert (set(left.closed), left.opened) == ({"NEAR", "FAR"}, ("D2",))
    assert left.equipment.query("normally_open")["id"].tolist() == ["D2"]


@pytest.mark.parametrize(("node", "interlock"), [("n2", ""), ("n3", "either")])
def test_two_ties_do_not_share_an_area_that_cannot_be_split(node, interlock):
    ties = [tie("ONE", "n1", "B", 1, interlock=interlock), tie("TWO", node, "C", 2, interlock=interlock)]
    assert figures(feeder(ties, [load("n1", 2), load("n3", 1)]), "capacity_eens_mwh") == near([0.2 * 19])


def test_a_tie_may_lead_through_idle_equipment():
    idle = [
        tie("T1", "n3", "x", None),
        item("X", "cable", "x", "y"),
        tie("T2", "y", "B", 10),
        tie("T3", "y", "C", 2),
    ]
    left, _ = operated(feeder([*idle, tie("WEAK", "n1", "C", 1)], LOADS), "L1")
    assert left.closed == ("T1", "T2")


@pytest.mark.parametrize(("control", "hours", "saifi"), [("remote", 0.1, 0.2), ("automatic", 0, 0.2 * 2 / 3)])
def test_a_quick_weak_tie_restores_its_share_until_the_crew_comes(control, hours, saifi):
    ties = [tie("STRONG", "n1", "B", 10), tie("WEAK", "n3", "C", 1, control=control)]
    study = feeder(ties, [load("n1", 2), load("n3", 1)], control=control)
    assert figures(study, "eens_mwh", "saifi", "maifi") == near([0.2 * (hours + 2), saifi, 0.2 - saifi])


@pytest.mark.parametrize(("toml", "shed_mw"), [("", 0.5), ("[capacity]\nmaintenance_load_level = 0.75", 2)])
def test_what_cannot_be_carried_during_maintenance_is_planned(toml, shed_mw):
    """The load falls from 16 to 8 MW, and from 12 to 8 in the lower half."""
    upkeep = {"rating_mva": 10, "maintenance_rate_per_year": 1, "maintenance_hours": 50}
    study = parallel([10, 10], load("B", 12, 16), toml, **upkeep)
    expected = [2 * 50 * shed_mw, 2 * shed_mw / 12, 2 * 0.1 * 10 * 2.25]
    assert figures(study, "planned_eens_mwh", "planned_saifi", "capacity_eens_mwh") == near(expected)


def test_an_overload_from_a_failure_during_maintenance_is_in_the_totals():
    upkeep = {"rating_mva": 10, "maintenance_rate_per_year": 1, "maintenance_hours": 50}
    result = assess_with_capacity(parallel([10] * 3, load("B", 16), **upkeep))
    hours = 6 * 0.1 * (50 / 8760) * (10 * 50 / 60) + 3 * (0.1 * 10) ** 2 / 8760
    assert result.system["capacity_eens_mwh"] == near(6 * hours)
    assert result.cuts["description"][0].endswith("is out for maintenance, the rest cannot carry the load")
    assert result.cuts["eens_mwh"].sum() == near(result.system["eens_mwh"])


def test_an_overload_that_storms_add_is_in_the_totals():
    """Any two of three lines out shed 6 MW, for as long as that pair alone would leave no route."""
    result = assess_with_capacity(parallel([5, 20, 40], load("B", 16), rating_mva=10), bad_weather_share=0.04)
    pairs = [parallel(repairs, load("B", 16)) for repairs in ([5, 20], [5, 40], [20, 40])]
    hours = sum(solve_chain(pair, 0.04)[1, 0] for pair in pairs)
    assert result.system["capacity_eens_mwh"] == pytest.approx(6 * hours, rel=0.02)
    assert result.cuts["description"][0] == "L1 and L2 fail in the same storm, the rest cannot carry the load"


@pytest.mark.parametrize("peak_mw", [1, 2])
def test_a_store_saves_what_the_closed_form_gives(peak_mw):
    study = town({"id": "BESS", "capacity_mw": 2, "energy_mwh": 2}, peak_mw=peak_mw)
    assert figures(study, "eens_mwh", "saifi") == near([0.5 * (8 - 1.740), 0.5])
    assert assess_with_capacity(study).n_minus_1["store_hours"][0] == near(2)


def test_a_store_gives_no_more_than_its_power():
    study = town({"id": "BESS", "capacity_mw": 0.25, "energy_mwh": 2})
    assert figures(study, "eens_mwh") == near([0.5 * (8 - 0.25 * 7 * (1 - math.exp(-8 / 7)))])


def test_a_store_behind_a_breaker_spares_the_interruption_while_it_lasts():
    study = town({"id": "BESS", "energy_mwh": 2}, switch_kind="breaker")
    assert figures(study, "saifi", "saidi_hours") == near([0.5 * math.exp(-2 / 8), 4 * math.exp(-2 / 8)])


def test_only_the_stores_that_relieve_an_overload_count():
    stores = [{"id": "NEAR", "node": "B", "energy_mwh": 30}, {"id": "FAR", "node": "S", "energy_mwh": 900}]
    study = parallel([10, 10], load("B", 16), sources=["S", *stores], rating_mva=10)
    assert figures(study, "capacity_eens_mwh") == near([0.2 * 60 * math.exp(-30 / 60)])


@pytest.mark.parametrize("switch_kind", ["disconnector", "breaker"])
def test_a_tiny_generator_changes_next_to_nothing(switch_kind):
    study = town({"id": "PV", "capacity_mw": 0.005}, switch_kind=switch_kind, peak_mw=2)
    saifi, eens_mwh = figures(study, "saifi", "eens_mwh")
    assert 0.497 < saifi <= 0.5 and 3.97 < eens_mwh < 3.998


def test_a_tie_is_closed_for_an_island_that_falls_short():
    sources = ["A", "B", {"id": "PV", "node": "n3", "capacity_mw": 0.005}]
    study = feeder([tie("TIE", "n3", "B", 10)], LOADS, sources)
    assert figures(study, "eens_mwh") == near([0.6])
    assert operated(study, "L1")[0].closed == ("TIE",)


def test_a_source_that_cannot_island_relieves_flows_and_feeds_nothing_alone():
    generator = {"id": "PV", "capacity_mw": 5, "can_island": False}
    assert figures(town(generator), "repair_eens_mwh", "capacity_eens_mwh") == near([4, 0])
    study = parallel([10, 10], load("B", 16), sources=["S", generator | {"node": "B"}], rating_mva=10)
    assert figures(study, "capacity_eens_mwh") == near([2 * 0.1 * 10 * 1])
    assert operated(study, "L0", "L1")[0].unfed == ("B",)
