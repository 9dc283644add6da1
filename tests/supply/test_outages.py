"""The network as operated while something is out."""

import numpy as np
import pytest

from gridrisk.problems import InputError
from gridrisk.supply import assess_supply, build_structure, list_outages, open_points_closed, take_out
from tests.supply.networks import dual_transformers, item, meshed, study_of, tables_of, tangle
from tests.supply.switchyard import NOTHING, Switchyard


def without(study, *ids):
    *tables, settings = tables_of(study)
    operated = take_out(*tables, ids, settings)
    return operated, assess_supply(build_structure(*operated[:3], settings), *operated[:3], settings)


def test_five_days_on_one_transformer():
    operated, result = without(dual_transformers(), "T1")
    assert operated.equipment["id"].tolist() == ["BUS5", "BUS6", "L2", "T2"]
    assert 1 - np.exp(-result.system["saifi"] * 5 / 365) == pytest.approx(
        1 - np.exp(-0.54 * 5 / 365), rel=1e-3
    )


def test_the_open_point_closes_for_the_loads_beyond_the_zone():
    operated, result = without(meshed(0), "F-MAIN1")
    assert (operated.unfed, operated.closed) == (("F1",), ("TIE",))
    assert result.n_minus_1.set_index("id").loc["G-MAIN1", "load_mw"] == 4


@pytest.mark.parametrize("seed", range(8))
def test_what_is_left_feeds_exactly_the_loads_that_can_be_restored(seed):
    study = tangle(seed, ties=seed % 4)
    yard, ids = Switchyard(study), [f"E{seed % 3}", *study.sources["id"][1:]]
    operated, result = without(study, *ids)
    assert set(operated.unfed) == yard.unfed(NOTHING.union(*map(yard.isolated, ids)))
    assert result.load_points["fed"].all()


def test_a_bus_coupler_is_preferred_to_a_feeder_tie():
    rows = [item(f"T{bus}", "transformer", "S", bus, has_breakers=True) for bus in "AB"]
    rows += [
        item("FEEDER", "line", "A", "F"),
        item("D1", "disconnector", "F", "G"),
        item("BACK", "line", "G", "H"),
    ]
    rows += [
        item("A-TIE", "disconnector", "H", "S", normally_open=True),
        item("D2", "disconnector", "A", "a"),
    ]
    rows += [item("COUPLER", "breaker", "a", "B", normally_open=True)]
    assert without(study_of(rows, "ABH"), "TA")[0].closed == ("COUPLER",)


def test_lines_do_not_stay_joined_through_a_bus_that_is_out():
    rows = [item("BUS", "busbar", "M", rate=0.1), item("L1", "line", "S", "M"), item("L2", "line", "M", "B")]
    _, result = without(
        study_of([*rows, item("L3", "line", "S", "B", 0.5)], "B", toml="has_breakers = true"), "BUS"
    )
    assert result.system["saifi"] == pytest.approx(0.5, rel=1e-3)


def test_an_interlock_in_use_is_not_free_for_a_second_fault():
    rows = [item(f"L{load}", "line", "S", load, 0.1, has_breakers=True) for load in "AB"]
    rows += [item(f"TIE{load}", "breaker", "S", load, normally_open=True, interlock="one") for load in "AB"]
    operated, result = without(study_of(rows, "AB"), "LA")
    assert operated.closed == ("TIEA",)
    assert result.load_points["outage_hours_per_year"].tolist() == pytest.approx([0, 1], rel=1e-3)


def test_an_unknown_id_is_refused_with_a_suggestion():
    with pytest.raises(InputError, match='did you mean "BUS5"'):
        without(dual_transformers(), "BUS 5")


def test_outages_name_their_zones_and_open_points():
    structure = build_structure(*tables_of(meshed(0)))
    table = list_outages(structure)
    outage = next(outage for outage, ids in table["ids"].items() if "F-MAIN1" in ids)
    assert table.loc[outage].tolist() == [
        ("F-MAIN1",),
        ("DF", "F-MAIN1", "QF"),
        ("F0", "F1"),
        (),
        ("TIE",),
        True,
    ]
    other = next(outage for outage, ids in table["ids"].items() if "G-MAIN1" in ids)
    assert open_points_closed(structure, [outage, other]) == ()


def test_a_transfer_bus_bridges_a_breaker_and_leaves_another_infeed_alone():
    rows = [item("TIE", "breaker", "A", "X", normally_open=True)]
    for bay in "12":
        rows += [
            item(f"L{bay}", "line", f"S{bay}", f"in{bay}", 0.5, has_breakers=True),
            item(f"D{bay}", "disconnector", f"in{bay}", f"a{bay}"),
            item(f"Q{bay}", "breaker", f"a{bay}", f"b{bay}", 0.01),
            item(f"E{bay}", "disconnector", f"b{bay}", "A"),
            item(f"BYPASS{bay}", "disconnector", f"in{bay}", "X", normally_open=True),
        ]
    study = study_of(rows, ["A"], sources=["S1", "S2"])
    assert without(study, "Q1")[0].closed == ("BYPASS1", "TIE")
    assert without(study, "L1")[0].closed == ()
