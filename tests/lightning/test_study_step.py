"""Multipliers and absolute rates of a study's assets."""

import pickle
import subprocess
import sys
from functools import cache

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from gridrisk.lightning import (
    Catalogue,
    Footing,
    Yard,
    assess_lightning,
    assess_line,
    assess_yard,
    find_designs,
    solve_design,
)
from gridrisk.problems import InputError
from gridrisk.settings.lightning import LightningSettings

DENSITY = "flash_density_per_km2_year"
TEXT = ("id", "type", "tower", "from_node", "to_node", "substation", "from_substation", "to_substation")
solve = cache(solve_design)


def table(rows):
    frame = pd.DataFrame(list(rows))
    text = {column: frame[column].fillna("").astype(object) if column in frame else "" for column in TEXT}
    return frame.assign(**text, file="equipment.csv", row=np.arange(len(frame)) + 2)


def line(name, **more):
    return {"id": name, "type": "line", "voltage_kv": 110, "length_km": 50} | more


def assess(rows, substations=(), thunder_days=np.nan, **settings):
    equipment, substations, settings = table(rows), table(substations), LightningSettings(**settings)
    days = pd.Series(thunder_days, index=equipment.index, dtype=float)
    solved = {design: solve(design) for design in find_designs(equipment, substations, settings, days)}
    result = assess_lightning(equipment, substations, solved, days, settings)
    return result.assets.set_index("id"), result


def test_without_a_flash_density_nothing_changes_and_the_user_is_told():
    assets, result = assess([line("L", tower="P110-4", footing_ohm=80), {"id": "B", "type": "busbar"}])
    assert list(assets["lightning_multiplier"]) == [1, 1]
    assert list(assets["lightning_momentary_per_year"]) == [0, 0]
    assert result.curves.empty
    assert [(problem.row, problem.column) for problem in result.warnings] == [(2, DENSITY)]


def test_without_a_flash_density_the_compiler_is_not_loaded():
    script = (
        "import sys, pandas as pd; from gridrisk import lightning; from gridrisk.settings import Settings;"
        "t = pd.DataFrame({'id': ['L'], 'type': 'line', 'tower': 'H230'}); s = Settings().lightning;"
        "assert lightning.find_designs(t, t[:0], s) == (); lightning.assess_lightning(t, t[:0], {}, None, s);"
        "assert 'numba' not in sys.modules"
    )
    assert subprocess.run([sys.executable, "-c", script], check=False).returncode == 0


def test_switched_off():
    assets, _ = assess([line("L", tower="nonsense")], thunder_days=60, enabled=False)
    assert assets.loc["L", "lightning_multiplier"] == 1


def test_an_empty_register():
    assert assess([], thunder_days=30)[0].empty


def test_without_a_design_only_the_flash_density_counts():
    rows = [line("HV"), line("MV", voltage_kv=11), line("LV", voltage_kv=0.4), line("?", voltage_kv=np.nan)]
    rows += [
        {"id": kind, "type": kind, "voltage_kv": 110}
        for kind in ("busbar", "transformer", "cable", "breaker")
    ]
    assets, result = assess(rows, thunder_days=40)
    assert list(assets["lightning_multiplier"]) == approx([0.04 * 40**1.25 / 2] * 6 + [1, 1])
    assert list(assets["lightning_design"]) == ["P110-3", "MV10"] + [""] * 6
    assert list(assets["lightning_momentary_per_year"] > 0) == [True, True] + [False] * 6
    assert set(result.curves["design"]) == {"P110-3", "MV10"}


@pytest.mark.parametrize(
    ("tower", "kv", "reference", "soil"),
    [
        ("п110-4", 110, "P110-3", np.nan),
        ("P110-3", 115, "P110-3", 650),
        ("MV35-S", 33, "MV35", np.nan),
        ("MV20", 20, "MV20", 2000),
    ],
)
def test_a_line_matches_the_calculator(tower, kv, reference, soil):
    assets, _ = assess(
        [line("L", tower=tower, voltage_kv=kv, footing_ohm=47, soil_ohm_m=soil)], **{DENSITY: 3}
    )
    catalogue = Catalogue()
    own = assess_line(catalogue.line(tower), Footing(47, np.nan_to_num(soil, nan=20 * 47)), 3)
    typical = assess_line(catalogue.line(reference), Footing(15, 300), 2)
    found = assets.loc[
        "L", ["lightning_multiplier", "lightning_sustained_per_year", "lightning_momentary_per_year"]
    ]
    assert list(found) == approx(
        [own.sustained / typical.sustained, own.sustained / 2, own.momentary / 2], rel=0.015
    )


def test_earthing_does_not_help_an_unshielded_line():
    assets, _ = assess([line(str(ohm), voltage_kv=20, footing_ohm=ohm) for ohm in (5, 200)], **{DENSITY: 2})
    assert list(assets["lightning_multiplier"]) == approx([1, 1])


def test_where_the_flash_density_comes_from():
    rows = [
        line("own", substation="A", **{DENSITY: 0}),
        line("ends", substation="A", from_substation="A", to_substation="B"),
        line("one end", from_substation="C", to_substation="B"),
        {"id": "home", "type": "busbar", "substation": "A"},
        line("rest", substation="C"),
    ]
    substations = [{"id": "A", DENSITY: 1}, {"id": "B", DENSITY: 4}, {"id": "C"}]
    assert list(assess(rows, substations, 16)[0][DENSITY]) == approx([0, 2.5, 4, 1, 0.04 * 32])
    assert list(assess(rows, substations, 16, **{DENSITY: 7})[0][DENSITY]) == [0, 2.5, 4, 1, 7]


def test_a_line_depends_neither_on_other_lines_nor_on_their_order():
    rows = [line("A", footing_ohm=33), line("B", tower="P110-4", footing_ohm=7), line("C", soil_ohm_m=650)]
    together, _ = assess(rows[::-1], thunder_days=30)
    for row in rows:
        pd.testing.assert_frame_equal(
            assess([row], thunder_days=30)[0], together.loc[[row["id"]]], check_exact=True
        )


def test_designs_do_not_depend_on_footings_and_survive_pickling():
    settings = LightningSettings(**{DENSITY: 2})
    one, other = (find_designs(table([line("L", footing_ohm=ohm)]), table([]), settings) for ohm in (3, 90))
    assert len(one) == 1 and repr(one) == repr(other)
    assert {one[0]: True}[pickle.loads(pickle.dumps(other[0]))]


def substation(footing_ohm=15, kind="line"):
    """Two circuits reach a 110 kV busbar. A 10 kV feeder leaves by cable, and goes on overhead to a pole."""
    links = [
        ("L1", kind, 110, "far1", "gate"),
        ("Q1", "breaker", 110, "gate", "hv"),
        ("L2", kind, 110, "hv", "far2"),
        ("BB", "busbar", 110, "hv", "hv"),
        ("T", "transformer", 110, "hv", "mv"),
        ("BB10", "busbar", 10, "mv", "mv"),
        ("K", "cable", 10, "mv", "riser"),
        ("F", "line", 10, "riser", "pole"),
        ("TP", "transformer", 10, "pole", "lv"),
    ]
    keys = ("id", "type", "voltage_kv", "from_node", "to_node")
    rows = [dict(zip(keys, link, strict=True)) | {"substation": "S"} for link in links]
    return [row | {"footing_ohm": footing_ohm} if row["type"] == "line" else row for row in rows]


def test_a_station_matches_the_calculator():
    yard = {
        "yard_length_m": 150,
        "mast_height_m": 25,
        "earthing_ohm": 9,
        "bil_kv": 450,
        "arrester_distance_m": 55,
    }
    assets, _ = assess(substation(footing_ohm=40), [{"id": "S", DENSITY: 3, **yard}])
    tower = Catalogue().line("P110-3")

    def faults(given, ohm, density):
        rates = assess_yard(
            given, tower, assess_line(tower, Footing(ohm, 20 * ohm), density).flashovers, density
        )
        return rates.direct_faults_per_year + rates.incoming_high_per_year

    for name, insulation in (("T", "internal"), ("BB", "external")):
        own, typical = (
            faults(Yard(insulation=insulation, **yard), 40, 3),
            faults(Yard(insulation=insulation), 15, 2),
        )
        assert assets.loc[name, "lightning_sustained_per_year"] == approx(own, rel=0.01)
        assert assets.loc[name, "lightning_multiplier"] == approx(own / typical, rel=0.01)


def test_a_yards_data_reach_only_what_stands_in_it():
    def multipliers(**yard):
        return assess(substation(), [{"id": "S", DENSITY: 2, **yard}])[0]["lightning_multiplier"]

    typical = multipliers()
    assert list(typical[["BB", "T"]]) == approx([1, 1])
    assert list(typical.index[multipliers(earthing_ohm=20) > typical]) == ["BB", "T", "BB10"]
    assert list(typical.index[multipliers(arrester_distance_m=90) > typical]) == ["BB", "T"]


def test_a_station_fed_by_cables_sees_direct_strikes_only():
    assets, _ = assess(substation(kind="cable"), [{"id": "S", DENSITY: 2}])
    direct = assess_yard(Yard(), Catalogue().line("P110-3"), 0, 2).direct_faults_per_year
    assert assets.loc["T", "lightning_sustained_per_year"] == approx(direct)


def test_an_unprotected_station_is_named_and_stays_finite():
    assets, result = assess(substation(), [{"id": "S", DENSITY: 2, "arrester_kv": 600}])
    assert [problem.code for problem in result.warnings] == ["unprotected"]
    assert 5 < assets.loc["T", "lightning_multiplier"] < 50


def test_a_studys_own_tower():
    towers = {
        "Long": {"based_on": "P110-3", "gap_m": 1.3},
        "Longer span": {"based_on": "long", "span_m": 350},
    }
    assets, _ = assess([line("L", tower="LONG")], towers=towers, **{DENSITY: 2})
    assert 0.3 < assets.loc["L", "lightning_multiplier"] < 0.6
    inherited = Catalogue(LightningSettings(towers=towers).towers).line("Longer span")
    assert (inherited.span_m, inherited.gap_m, inherited.cfo_kv) == (350, 1.3, 1.3 * 560)


def test_a_tower_of_another_voltage_draws_a_warning():
    _, result = assess([line("L", tower="P110-3", voltage_kv=220)])
    assert "tower-voltage" in [problem.code for problem in result.warnings]


def test_all_bad_towers_are_refused_together():
    towers = {
        "A": {"based_on": "B"},
        "B": {"based_on": "A"},
        "Low": {"based_on": "P110-3", "tower_height_m": 22},
    }
    with pytest.raises(InputError) as refusal:
        assess(
            [line("L1"), line("L2", tower="P110-33")],
            [{"id": "S", "gantry_height_m": 9, "mast_height_m": 8}],
            towers=towers,
        )
    for expected in (
        "row 2, gantry_height_m: is above mast_height_m",
        "study.toml, lightning.towers.A.based_on: goes round in a circle",
        "study.toml, lightning.towers.Low.phases.1.arm_y_m: the crossarm at 23 m is above",
        'equipment.csv, row 3, tower: "P110-33" is not a known tower; did you mean "P110-3"?',
    ):
        assert expected in str(refusal.value)


@pytest.mark.parametrize(
    ("lengths_km", "sheltered"),
    [([0.05], False), ([np.nan], False), ([0.4, 0.4], False), ([0.6, 0.6], True), ([3], True)],
)
def test_only_a_long_cable_shelters_a_transformer_from_an_overhead_line(lengths_km, sheltered):
    cables = [
        {"id": f"K{n}{twin}", "type": "cable", "from_node": f"n{n}", "to_node": f"n{n + 1}", "length_km": km}
        for n, km in enumerate(lengths_km)
        for twin in "ab"
    ]
    transformer = {"id": "T", "type": "transformer", "from_node": f"n{len(lengths_km)}", "to_node": "lv"}
    rows = [line("L", from_node="far", to_node="n0"), *cables, transformer]
    assets, _ = assess([row | {"voltage_kv": 10} for row in rows], **{DENSITY: 6})
    assert assets.loc["T", "lightning_multiplier"] == approx(0 if sheltered else 3, abs=0.01)
