"""What the tables promise: importance, shares, cuts, events, and reuse of a structure."""

import pickle
import random

import numpy as np
import pandas as pd
import pytest

from gridrisk.problems import InputError
from gridrisk.settings.supply import CommonMode
from gridrisk.supply import CLASSES, assess_supply, build_structure, list_outages, structure_key
from gridrisk.supply.indices import heaviest
from gridrisk.supply.reporting import cut_table
from gridrisk.supply.topology import cuts as cut_search
from tests.supply.networks import assess, dual_transformers, item, meshed, study_of, tables_of, tangle

YEAR = 8760
RATES = [
    "failure_rate_per_year",
    "active_failure_rate_per_year",
    "temporary_rate_per_year",
    "stuck_probability",
]
MEASURES = ["eens_mwh", "risk", "saifi", "saidi_hours"]
OVERLOAD = ["first", "second", "load", "probability", "expected_mw", "peak_mw"]


def every_class(seed):
    """Tables, their structure, and some curtailments."""
    study = (
        meshed(seed) if seed == 0 else tangle(seed, 3, ("manual", "remote", "automatic"), "bus" * (seed % 2))
    )
    tables = tables_of(study, bad_weather_share=0.05, transfer_probability=0.8)
    tables[1]["cost_per_mwh"] = np.arange(1.0, len(tables[1]) + 1)
    structure = build_structure(*tables)
    lines = set(tables[0].query("type in ('line', 'transformer')")["id"])
    outages = [outage for outage, ids in list_outages(structure)["ids"].items() if set(ids) <= lines][:2]
    rows = [
        (-1, -1, 1, 1e-4, 1e-5, 0.1),
        (outages[0], -1, 1, 0.2, 0.1, 0.5),
        (outages[0], outages[-1], 2, 0.5, 0.3, 1),
    ]
    return tables, structure, pd.DataFrame(rows[: len(outages) + 1], columns=OVERLOAD)


@pytest.mark.parametrize("seed", [0, 1, 2])
def test_an_assets_figures_are_the_drop_if_it_never_failed(seed):
    (equipment, loads, sources, settings), structure, overloads = every_class(seed)
    result = assess_supply(structure, equipment, loads, sources, settings, overloads)
    assert seed or all(result.system[f"{kind}_eens_mwh"] > 0 for kind in CLASSES)
    for asset in result.assets.itertuples():
        rows, feeds, changed = equipment.copy(), sources.copy(), settings
        rows.loc[rows["id"] == asset.id, RATES] = 0.0
        feeds.loc[feeds["id"] == asset.id, "failure_rate_per_year"] = 0.0
        if asset.kind == "common_mode":
            changed = settings.model_copy(
                update={"common_mode": {asset.id: CommonMode(failure_rate_per_year=0)}}
            )
        after = assess_supply(structure, rows, loads, feeds, changed, overloads, list_cuts=False).system
        for measure in MEASURES:
            drop = max(result.system[measure] - after[measure], 0)
            assert getattr(asset, measure) == pytest.approx(drop, rel=1e-6, abs=1e-9), (asset.id, measure)


@pytest.mark.parametrize("seed", [0, 1, 2])
def test_classes_shares_and_events_add_up(seed):
    tables, structure, overloads = every_class(seed)
    result = assess_supply(structure, *tables, overloads)
    system, loads, events = result.system, result.load_points, result.events
    hours = sum(loads[f"{kind}_hours_per_year"] for kind in CLASSES)
    assert hours.tolist() == pytest.approx(loads["outage_hours_per_year"].tolist())
    assert hours @ tables[1]["load_mw"] == pytest.approx(system["eens_mwh"])
    assert system["unattributed_eens_mwh"] == pytest.approx(YEAR * 1e-5)
    assert result.assets["eens_share"].sum() + system["unattributed_eens_mwh"] == pytest.approx(
        system["eens_mwh"]
    )
    assert result.assets["risk_share"].sum() + system["unattributed_risk"] == pytest.approx(system["risk"])
    interrupted = events["frequency_per_year"] * events["customers"] / system["customers"]
    assert [interrupted.sum(), interrupted @ events["hours"]] == pytest.approx(
        [system["saifi"], system["saidi_hours"]]
    )
    assert result.cuts["weight"].sum() == pytest.approx(1)
    assert result.cuts["eens_mwh"].sum() == pytest.approx(system["eens_mwh"], rel=0.02)


def test_a_structure_with_a_rate_set_to_zero_equals_a_new_one():
    study = meshed(1)
    structure = pickle.loads(pickle.dumps(build_structure(*tables_of(study))))
    spared = study.equipment["id"].isin(["L1", "QF", "DG"])
    tables = tables_of(study, **{rate: study.equipment[rate].mask(spared, 0.0) for rate in RATES})
    reused, fresh = assess_supply(structure, *tables), build_structure(*tables)
    for name in ("load_points", "assets", "n_minus_1"):
        pd.testing.assert_frame_equal(getattr(reused, name), getattr(assess_supply(fresh, *tables), name))
    with pytest.raises(ValueError, match="build it again"):
        assess_supply(fresh, *tables_of(study))
    with pytest.raises(ValueError, match="do not have the rows"):
        assess_supply(fresh, tables[0].iloc[1:], *tables[1:])


def test_the_key_holds_no_magnitudes():
    study = meshed(0)
    scaled = {name: 2 * study.equipment[name] for name in [*RATES, "repair_hours", "switching_hours"]}
    one, other = structure_key(*tables_of(study)), structure_key(*tables_of(study, **scaled))
    assert one.equipment.equals(other.equipment)
    assert not one.equipment.equals(structure_key(*tables_of(study, control="automatic")).equipment)


def test_the_order_of_the_rows_changes_nothing():
    rows = meshed(2).equipment.dropna(axis=1).drop(columns=["file", "row", "substation"]).to_dict("records")
    results = [
        assess(study_of(random.Random(seed).sample(rows, len(rows)), ["B", "F5", "G3"], "A"))
        for seed in (1, 2)
    ]
    for name in ("load_points", "assets", "cuts", "events"):
        pd.testing.assert_frame_equal(*(getattr(result, name) for result in results), check_exact=True)


def test_cuts_read_as_an_engineer_says_them():
    cuts = assess(meshed(0), bad_weather_share=0.05).cuts.set_index("description")
    stuck = cuts.loc["fault on F-MAIN2, breaker QF sticks"]
    rate = meshed(0).equipment.set_index("id").loc["F-MAIN2", "failure_rate_per_year"]
    assert (stuck["elements"], stuck["order"], stuck["class"]) == ("F-MAIN2 + QF", 2, "stuck")
    assert stuck["frequency_per_year"] == pytest.approx(0.05 * rate)
    assert stuck["load_mw"] == stuck["load_point_count"] == len(stuck["load_points"])
    assert {
        "fault on F-SPUR, fuse FUF fails to blow",
        "fault on F-MAIN1, the transfer to another feed fails",
        "fault on G-SPUR, supply restored by switching",
        "fault on F-MAIN1 while G-MAIN2 is out for maintenance",
        "F-MAIN1 and G-MAIN1 fail in the same storm",
        "F-MAIN1 and G-MAIN1 are out together, no route left",
    } <= set(cuts.index)


def test_a_fault_during_a_repair_is_named_with_both_items():
    rows = [item(name, "line", "S", "B", 1, has_breakers=True) for name in ("L1", "L2")]
    cuts = assess(study_of([*rows, item("TIE", "disconnector", "B", "S", normally_open=True)], "B")).cuts
    assert cuts["description"][0] == "fault on L1 during the repair of L2, supply restored by switching"
    assert cuts["frequency_per_year"].tolist() == pytest.approx([10 / 8770] * 2)


def test_a_common_mode_past_the_limit_is_refused():
    rows = [item(f"L{n:02}", "line", "S", "B", 0.1, has_breakers=True, common_mode="All") for n in range(60)]
    with pytest.raises(InputError, match='row 2, common_mode: the group "All" takes out 60'):
        assess(study_of(rows, "B"))


def test_a_short_list_holds_the_heaviest_cuts():
    *tables, settings = tables_of(meshed(1), bad_weather_share=0.05)
    structure = build_structure(*tables, settings)
    whole = assess_supply(structure, *tables, settings)
    short = assess_supply(structure, *tables, settings.model_copy(update={"max_cuts": 70}))
    assert short.cuts["description"].tolist() == whole.cuts["description"].tolist()[:70]
    assert short.system["eens_mwh"] == whole.system["eens_mwh"]
    assert short.load_points["listed_share"].min() < whole.load_points["listed_share"].min()


@pytest.mark.parametrize("count", [3, 10, 30])
def test_dropping_light_terms_early_leaves_the_list_as_it_was(count, monkeypatch):
    (*tables, settings), structure, overloads = every_class(0)
    arguments = (structure, *tables, settings.model_copy(update={"max_cuts": count}), overloads)
    monkeypatch.setattr(heaviest, "_MOST_BUCKETS", 101)
    pruned = assess_supply(*arguments).cuts
    monkeypatch.setattr(heaviest, "_MOST_BUCKETS", 1)
    monkeypatch.setattr(heaviest, "_weigh_buckets", lambda *_: None)
    monkeypatch.setattr(cut_table, "least_listed_mwh", lambda *_: 0.0)
    pd.testing.assert_frame_equal(pruned, assess_supply(*arguments).cuts)


def test_a_cut_of_the_fourth_order_is_in_the_total_and_shown_as_unexplained():
    result = assess(
        study_of(
            [item(f"L{n}", "line", "S", "B", 1, 87.6) for n in range(4)], "B", toml="has_breakers = true"
        )
    )
    assert result.system["eens_mwh"] == result.system["unattributed_eens_mwh"] == pytest.approx(YEAR / 101**4)
    assert result.assets["eens_mwh"].tolist() == pytest.approx([YEAR / 101**4] * 4)
    assert result.cuts.empty
    assert result.load_points["explained_share"].tolist() == [0]
    assert result.events["frequency_per_year"].sum() == pytest.approx(result.system["saifi"])


def test_curtailment_lasts_as_long_as_the_outage():
    tables = tables_of(dual_transformers(busbars=False))
    structure = build_structure(*tables)
    one, two = list_outages(structure).index
    overloads = pd.DataFrame([(one, -1, 0, 1.0, 2.0, 6.0)], columns=OVERLOAD)
    result = assess_supply(structure, *tables, overloads, same_as=np.array([one, one]))
    assert two == 1
    assert result.system["capacity_eens_mwh"] == pytest.approx(2 * (0.5 * 10 + 0.01 * 100) * 2.0, rel=1e-3)
    assert result.system["capacity_saifi"] == pytest.approx(2 * 0.51 * 0.2)
    assert result.n_minus_1["curtailed_mw"].tolist() == [6] * 4
    top = result.cuts.iloc[0]
    assert (top["description"], top["load_mw"]) == ("L1 is out, the rest cannot carry the load", 2)


def test_a_pair_adds_only_what_its_outages_do_not_curtail_alone():
    tables = tables_of(
        study_of(
            [item(f"L{n}", "line", "S", "B", 1, 87.6) for n in range(3)], "B", toml="has_breakers = true"
        )
    )
    rows = [(-1, -1, 0, 0.1, 0.01, 1), (0, -1, 0, 0.2, 0.1, 1), (1, 0, 0, 1, 0.5, 1)]
    result = assess_supply(build_structure(*tables), *tables, pd.DataFrame(rows, columns=OVERLOAD))
    q = 1 / 101
    assert result.system["capacity_eens_mwh"] == pytest.approx(
        YEAR * ((1 - q) * 0.01 + q * (1 - q) * 0.1 + q * q * 0.5)
    )


def test_n_minus_1_tells_the_tripped_from_those_that_wait():
    rows = [
        item("L1", "line", "S", "A", 0.1, 8, from_switch="breaker"),
        item("L2", "line", "A", "B", 0.1, 5, from_switch="disconnector"),
    ]
    table = assess(study_of(rows, "AB")).n_minus_1
    columns = ["id", "load_mw", "hours", "tripped_load_mw", "switching_hours"]
    assert table[columns].to_numpy().tolist() == [["L1", 2, 8, 2, 1], ["L2", 1, 5, 2, 1]]


@pytest.mark.parametrize(
    ("ends", "sources"), [(["SA", "AB", "BS"], "S"), (["SA", "AB"], "SB"), (["SA", "SA"], "S")]
)
def test_a_trip_zone_with_a_loop_or_two_sources_draws_a_warning(ends, sources):
    rows = [item(f"L{number}", "line", *pair, 0.1) for number, pair in enumerate(ends)]
    (problem,) = assess(study_of(rows, "A", sources)).warnings
    assert (problem.file, problem.row) == ("equipment.csv", 2)
    assert "has_breakers" in problem.message
    assert not assess(study_of(rows, "A", sources, "has_breakers = true")).warnings


def test_a_misspelt_common_mode_draws_warnings():
    rows = [item("L1", "line", "S", "B", 0.1, common_mode="Tower 7")]
    toml = 'has_breakers = true\n[supply.common_mode."Tower7"]\nrepair_hours = 1'
    lone, unknown = assess(study_of(rows, "B", toml=toml)).warnings
    assert lone.column == "common_mode"
    assert 'did you mean "Tower 7"' in unknown.message


@pytest.mark.parametrize("emptied", [(1,), (2,), (0, 1), (0, 1, 2)])
def test_empty_tables_give_zeros(emptied):
    tables = [
        table.iloc[:0] if place in emptied else table for place, table in enumerate(tables_of(meshed(0)))
    ]
    result = assess_supply(build_structure(*tables), *tables)
    assert (result.system["eens_mwh"], result.system["saifi"], result.system["asai"]) == (0, 0, 1)
    assert result.cuts.empty and result.events.empty and result.n_minus_1.empty
    assert not result.load_points["fed"].any()


def test_a_long_feeder_meets_no_recursion_limit():
    count = 1500
    rows = [
        item(f"L{n:04}", "line", f"N{n}", f"N{n + 1}", 1e-4, 10, from_switch="disconnector")
        for n in range(count)
    ]
    rows[0]["from_switch"] = "breaker"
    system = assess(study_of(rows, [f"N{count // 2}"], ["N0"])).system
    assert system["saidi_hours"] == pytest.approx(1e-4 * count * (10 + 1) / 2, rel=1e-3)


def test_loops_past_the_limit_keep_their_exact_repair_class(monkeypatch):
    study = study_of(
        [item(f"L{n}", "line", f"N{n}", f"N{(n + 1) % 9}", 1) for n in range(9)],
        ["N4"],
        ["N0"],
        "has_breakers = true",
    )
    whole = assess(study)
    monkeypatch.setattr(cut_search, "LEAST_PAIR_SEARCHES", 3)
    monkeypatch.setattr(cut_search, "PAIR_SEARCHES_PER_OUTAGE", 0)
    limited = assess(study)
    assert limited.system["eens_mwh"] == whole.system["eens_mwh"] > 0
    assert [problem.code for problem in limited.warnings] == ["long-loops"]


def test_the_notes_say_how_likely_a_third_event_is():
    rows = [item(f"L{hours}", "line", "S", "B", 0.1, hours, stuck_probability=0.02) for hours in (10, 876)]
    notes = " ".join(assess(study_of(rows, ["B"], toml="has_breakers = true")).notes)
    assert "under repair at up to 0.99 % of faults, and a device sticks at up to 2 %" in notes
