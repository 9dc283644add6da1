"""Six lines against two independent programs, and against a direct implementation of the method."""

import json

import numpy as np
import pytest
from pytest import approx

from gridrisk.lightning import Catalogue, Method, assess_line, critical, parse_line, strokes
from gridrisk.lightning.backflash import position_weights
from gridrisk.lightning.critical import critical_currents_ka
from gridrisk.lightning.impedances import find_coupling
from gridrisk.lightning.rates import arc_probability
from gridrisk.lightning.shielding import exposure_widths_m, flashes_above, ground_factor
from gridrisk.lightning.two_point import insulator_kv_per_ka, two_point_backflash


@pytest.fixture(params=["L1", "L3", "L4", "L6", "L7", "L8"])
def reference(request, cases):
    content = json.loads((cases / "lightning/reference.json").read_text(encoding="utf-8"))
    return next(line for line in content["lines"] if line["id"] == request.param)


@pytest.fixture
def case(reference):
    return parse_line(reference["input"])


def test_two_point_method_matches_the_flash_rendering(reference, case):
    peer, line, ohm = reference["peer_two_point"], case.design.line, case.design.footing.resistance_ohm
    density = case.flash_density_per_km2_year
    assert density * two_point_backflash(line, ohm) == approx(peer["backflash"], rel=0.04)
    assert density * strokes.flashes_to_line(line) == approx(peer["flashes_to_line"], rel=0.002)
    assert find_coupling(line, sag_share=0).shield_ohm == approx(peer["shield_impedance_ohm"], rel=0.002)
    at_2us, _ = insulator_kv_per_ka(line, ohm)
    assert 820 * line.gap_m / at_2us == approx(peer["critical_current_2us_ka"], rel=0.002)


def test_critical_currents_match_openetran(reference, case):
    line = case.design.line
    for peer in reference["peer_openetran_critical_currents"]:
        voltages_kv = line.phase_voltages_kv(np.array([peer["phase_deg"]]))
        shape_us = peer["front_us"], peer["tail_us"]
        own = critical_currents_ka(
            line, case.design.footing, [peer["position"]], [shape_us], voltages_kv, Method()
        )
        assert own.item() == approx(peer["critical_current_ka"], rel=0.025)


def test_rates_match_openetran_under_its_assumptions(reference):
    """No corona, no working voltage, crossarms at the top, and first strokes of one shape to the tower."""
    peer, given = reference["peer_openetran"], reference["input"]
    case = parse_line(
        given | {"phases": [phase | {"arm_y_m": given["tower_height_m"]} for phase in given["phases"]]}
    )
    line, count = case.design.line, len(given["phases"])
    shield_ka = critical_currents_ka(
        line,
        case.design.footing,
        [0],
        [(3.83, 103.64)],
        np.zeros((1, count)),
        Method(towers=11),
        corona=False,
    ).item()
    assert shield_ka == approx(peer["critical_current_shield_ka"], rel=0.01)
    phase_ka = 2 * 0.99 * line.cfo_kv / find_coupling(line, corona=False).phase_ohm
    if None in peer["critical_current_phase_ka"]:
        assert phase_ka.max() < 3
    else:
        assert phase_ka == approx(peer["critical_current_phase_ka"], rel=0.01)

    edges_ka, middles_ka = strokes.current_bins(300)
    critical_ka = np.append(phase_ka, [shield_ka] * len(line.shields))[None]
    widths_m = exposure_widths_m(line, middles_ka, peer["beta"])
    rates = case.flash_density_per_km2_year * flashes_above(widths_m, edges_ka, critical_ka, "ieee")[0]
    assert rates[count:].sum() == approx(peer["backflash"], rel=0.03)
    # The program overcounts a wholly covered phase on one line; exact geometry gives 0.873 there.
    expected = 0.873 if peer["shielding_failure"] is None else peer["shielding_failure"]
    assert rates[:count].sum() == approx(expected, rel=0.08, abs=1e-6)


def test_intermediate_values(reference, case):
    expected, line = reference["own_full_method"]["intermediate"], case.design.line
    coupling = find_coupling(line)
    own = {
        "shield_impedance_ohm": coupling.shield_ohm,
        "shield_impedance_no_corona_ohm": find_coupling(line, corona=False).shield_ohm,
        "coupling": coupling.factors,
        "phase_effective_impedance_ohm": coupling.phase_ohm,
        "beta": ground_factor(line.heights_m()[: len(line.phases)].max()),
        "tower_share": position_weights(line)[0],
    }
    for key, value in expected.items():
        assert own[key] == approx(value, rel=0.002), key


def full_method(case, method):
    rates = assess_line(case.design.line, case.design.footing, case.flash_density_per_km2_year, method)
    return {
        "strokes_to_phases": rates.flashes_to_conductors,
        "backflash_first": rates.backflash - rates.backflash_subsequent,
        "backflash_subsequent": rates.backflash_subsequent,
        "backflash_total": rates.backflash,
        "tower": rates.backflash_tower,
        "quarter_span": rates.backflash_shield_wire - rates.backflash_mid_span,
        "mid_span": rates.backflash_mid_span,
        "shielding_first": rates.shielding_failure - rates.shielding_failure_subsequent,
        "shielding_subsequent": rates.shielding_failure_subsequent,
        "shielding_total": rates.shielding_failure,
        "induced": rates.induced,
        "eta": arc_probability(case.design.line, method),
        "trips": rates.trips,
    }


def expected_rates(reference, law):
    expected = dict(reference["own_full_method"]["default" if law == "ieee" else "cigre_two_piece"])
    return expected.pop("backflash_by_position") | expected


@pytest.mark.parametrize("law", ["ieee", "cigre"])
def test_totals_of_the_full_method(reference, case, law):
    own = full_method(case, Method(current_law=law))
    for key, value in expected_rates(reference, law).items():
        if key not in ("backflash_subsequent", "quarter_span", "mid_span"):
            assert own[key] == approx(value, rel=0.04, abs=0.001), key


@pytest.mark.parametrize("law", ["ieee", "cigre"])
def test_every_part_under_the_references_numerics(reference, case, law, monkeypatch):
    """The reference rounds its delays, and its nodes overstate subsequent strokes (see test_line.py)."""
    monkeypatch.setattr(critical, "fitted_step_us", lambda span_m, longest_us: longest_us)
    for nodes in ("first_front_nodes", "subsequent_front_nodes"):
        monkeypatch.setattr(strokes, nodes, strokes.normal_nodes)
    own = full_method(case, Method(current_law=law, front_nodes=7))
    for key, value in expected_rates(reference, law).items():
        assert own[key] == approx(value, rel=0.01, abs=1e-5), key


def test_the_command_takes_the_reference_input(reference, cli, tmp_path):
    (tmp_path / "line.json").write_text(json.dumps(reference["input"]))
    outcome = cli("lightning", tmp_path / "line.json", "--json")
    expected = reference["own_full_method"]["default"]
    assert outcome.err == ""
    assert outcome.json["backflash"] == approx(expected["backflash_total"], rel=0.02)
    assert outcome.json["shielding_failure"] == approx(expected["shielding_total"], rel=0.002)
    assert outcome.json["trips"] == approx(expected["trips"], rel=0.02)
    assert 0.3 < outcome.json["backflash"] / reference["peer_two_point"]["backflash"] < 1.3


def test_the_catalogue_has_the_same_tower(reference, case):
    listed, given = Catalogue().line(reference["tower_id"]), case.design.line
    assert listed.wires() == given.wires()
    for key in ("nominal_kv", "tower_height_m", "tower_impedance_ohm", "span_m", "gap_m", "cfo_kv"):
        assert getattr(listed, key) == approx(getattr(given, key), rel=1e-4)
