"""One line: closed forms, brute force, published values and properties."""

from dataclasses import asdict, replace

import numpy as np
import pytest
from pytest import approx
from scipy.stats import norm

from benchmarks import lightning_plain
from gridrisk.lightning import (
    Catalogue,
    Design,
    Footing,
    Method,
    Yard,
    assess_line,
    assess_yard,
    solve_design,
    strokes,
)
from gridrisk.lightning.critical import critical_currents_ka, flashover_time_us
from gridrisk.lightning.impedances import corona_radius_m, find_coupling, tower_impedance_ohm
from gridrisk.lightning.induced import wire_flashovers
from gridrisk.lightning.line import even_angles_deg
from gridrisk.lightning.rates import arc_probability
from gridrisk.lightning.shielding import exposure_widths_m
from gridrisk.lightning.two_point import two_point_backflash

CATALOGUE = Catalogue()
SHIELDED = [name for name in CATALOGUE.names() if CATALOGUE.line(name).shields]
LINE, FOOTING = CATALOGUE.line("P110-3"), Footing(15, 300)


def test_the_red_books_published_example():
    """1.1 backflashovers per 100 km a year, as quoted in doi:10.1080/15325008.2020.1731868."""
    assert 3.6 * two_point_backflash(CATALOGUE.line("DC345"), 20, "ieee-1985") == approx(1.1, abs=0.02)


@pytest.mark.parametrize(("name", "position"), [("P110-4", 0.0), ("P220-3", 0.5)])
def test_critical_currents_match_blind_bisection(name, position):
    line, footing = replace(CATALOGUE.line(name), span_m=360), Footing(40, 200)
    shapes_us, angles_deg = [(0.3, 30.0), (1.5, 77.5), (4.0, 77.5)], even_angles_deg(12)
    own = critical_currents_ka(
        line, footing, [position], shapes_us, line.phase_voltages_kv(angles_deg), Method()
    )
    assert own[0] == approx(
        lightning_plain.critical_currents_ka(line, footing, position, shapes_us, angles_deg), rel=0.004
    )


def test_a_lone_resistive_tower_is_a_voltage_divider():
    """With no inductance, ionisation or reflection, the insulator sees (1 − C) × I × (R ∥ Z/2)."""
    line = replace(LINE, tower_impedance_ohm=1e-3, span_m=4800)
    footing, coupling = Footing(25, 100, counterpoise=True), find_coupling(line)
    critical_ka = critical_currents_ka(line, footing, [0], [(1.2, 50)], np.zeros((1, 3)), Method()).item()
    peak_kv = critical_ka * (1 - coupling.factors.min()) / (1 / 25 + 2 / coupling.shield_ohm)
    wave = strokes.unit_wave(1.2, 50, np.arange(0, 21.69, 0.02))
    assert flashover_time_us(line.gap_m, 0.998 * peak_kv * wave, Method()) is None
    assert flashover_time_us(line.gap_m, 1.002 * peak_kv * wave, Method()) is not None


@pytest.mark.parametrize("polarity", [1, -1])
@pytest.mark.parametrize(
    ("insulation", "field", "speed"), [("line", 535, 7.785e-7), ("apparatus", 551.3, 1.831e-6)]
)
def test_the_leader_under_a_constant_voltage(polarity, insulation, field, speed):
    """dx/dt = −K u (u/x − E) integrates in closed form."""
    gap, voltage = 2.0, 1500.0
    exact_us = (-gap / field - voltage / field**2 * np.log(1 - field * gap / voltage)) / (speed * voltage)
    method = Method(insulation=insulation, time_step_us=0.0025)
    assert flashover_time_us(gap, np.full(9000, polarity * voltage), method) == approx(exact_us, rel=0.01)


@pytest.mark.parametrize("name", ["P110-4", "H500", "MV20"])
@pytest.mark.parametrize("current_ka", [3.0, 12.0, 80.0])
def test_exposure_widths_match_a_scan(name, current_ka):
    line, reach = CATALOGUE.line(name), 10 * current_ka**0.65
    rise = reach**2 - (np.arange(-200, 200, 0.005)[:, None] - line.offsets_m()) ** 2
    arcs = np.where(rise > 0, line.heights_m() + np.sqrt(np.abs(rise)), 0)
    owners = arcs.argmax(axis=1)[arcs.max(axis=1) > 0.7 * reach]
    scanned = 0.005 * np.bincount(owners, minlength=arcs.shape[1])
    assert exposure_widths_m(line, np.array([current_ka]), 0.7)[0] == approx(scanned, abs=0.02)


@pytest.mark.parametrize("cfo_kv", [60, 100, 200, 600])
def test_induced_flashovers_match_sampled_strokes(cfo_kv):
    chances = (np.arange(400_000) + 0.5) / 400_000
    current_ka = 31 * (1 / chances - 1) ** (1 / 2.6)
    reach_m = 10 * current_ka**0.65
    strip_m = 38.85 * current_ka * 12 / (1.5 * cfo_kv) - np.sqrt(
        reach_m**2 - np.maximum(0.9 * reach_m - 10, 0) ** 2
    )
    sampled = 0.2 * np.mean(np.maximum(strip_m, 0) * (current_ka > 3) * (current_ka < 200))
    assert wire_flashovers(10, 12, cfo_kv, "ieee") == approx(sampled, rel=0.005)


def test_corona_radius_solves_its_equation():
    radius_m = corona_radius_m(30, 2)
    assert radius_m * np.log(60 / radius_m) == approx(1.8 * 820 * 2 / 1500)
    assert radius_m < 60 / np.e


def test_formulas_with_values_worked_by_hand():
    assert tower_impedance_ohm(20, 1, "cylinder") == approx(223.7, abs=0.05)
    assert strokes.flash_density_from_hours(30, "power") == approx(2.276, abs=0.001)
    assert arc_probability(LINE, Method(arc="rd")) == approx(0.60, abs=0.005)
    assert arc_probability(LINE, Method(arc="always")) == 1


def test_the_conditional_current_law_averages_to_the_plain_one():
    scores, weights = strokes.normal_nodes(15)
    assert weights @ strokes.first_exceeds_given_front(100, scores, "ieee") == approx(
        1 / (1 + (100 / 31) ** 2.6), rel=1e-3
    )


def test_subsequent_strokes_match_a_dense_integration(monkeypatch):
    """Gauss–Hermite nodes do not, since fronts are held at 0.2 µs."""

    def rate(nodes):
        monkeypatch.setattr(strokes, "subsequent_front_nodes", lambda _: nodes)
        return assess_line(LINE, FOOTING, 1).backflash_subsequent

    own = assess_line(LINE, FOOTING, 1).backflash_subsequent
    dense = rate((norm.ppf((np.arange(200) + 0.5) / 200), np.full(200, 1 / 200)))
    assert own == approx(dense, rel=0.01)
    assert rate(strokes.normal_nodes(7)) > 1.04 * dense


def test_rates_are_proportional_to_flash_density():
    one, more = (asdict(assess_line(LINE, FOOTING, density)) for density in (1, 3.5))
    assert more == approx({name: 3.5 * rate for name, rate in one.items()})
    assert one["backflash"] == approx(one["backflash_tower"] + one["backflash_shield_wire"])
    assert one["trips"] == approx(one["momentary"] + one["sustained"])


@pytest.mark.parametrize("name", ["MV35-S", "P110-3", "P220-2", "H500"])
def test_backflash_rises_with_footing_resistance(name):
    rates = [assess_line(CATALOGUE.line(name), Footing(ohm, 1000), 1) for ohm in (2, 5, 10, 11, 30, 100)]
    assert np.all(
        np.diff([[rate.backflash, rate.two_point_backflash, rate.trips] for rate in rates], axis=0) > 0
    )


@pytest.mark.parametrize("name", ["MV20", "P110-3", "P220-2", "H500"])
def test_rates_fall_with_insulator_length(name):
    line = CATALOGUE.line(name)
    lines = [
        replace(line, gap_m=line.gap_m * scale, cfo_kv=line.cfo_kv * scale) for scale in (0.8, 1, 1.05, 1.3)
    ]
    rates = [assess_line(longer, FOOTING, 1) for longer in lines]
    assert np.all(np.diff([[rate.flashovers, rate.trips] for rate in rates], axis=0) < 0)


@pytest.mark.parametrize(("name", "ohm"), [*((name, 20) for name in SHIELDED), ("PB1-500", 3)])
def test_finer_numerics_change_little(name, ohm):
    line, footing = CATALOGUE.line(name), Footing(ohm, 20 * ohm)
    usual = assess_line(line, footing, 1).backflash
    for finer in (Method(time_step_us=0.01), Method(front_nodes=24, tail_nodes=2, angles=24)):
        assert assess_line(line, footing, 1, finer).backflash == approx(usual, rel=0.02)


def test_an_unshielded_line_flashes_over_at_every_direct_stroke():
    rates = assess_line(CATALOGUE.line("MV20"), FOOTING, 2)
    assert rates.backflash == rates.two_point_backflash == 0
    assert rates.shielding_failure == approx(2 * (28 * 10.3**0.6 + 2) / 10)
    assert rates.induced > 1


@pytest.mark.parametrize(("name", "fixed_soil"), [("P110-4", False), ("H500", False), ("MV35-S", True)])
def test_a_solved_design_matches_single_lines(name, fixed_soil):
    line = CATALOGUE.line(name)
    solved = solve_design(Design(name, line, FOOTING, Method(), fixed_soil, plotted=False))
    for ohm in (0.3, 2.7, 9, 23, 140, 1000):
        single = assess_line(line, Footing(ohm, 300 if fixed_soil else 20 * ohm), 1)
        assert solved.backflash(ohm) == approx(single.backflash, rel=0.02)
    assert np.all(np.diff(solved.backflash(np.geomspace(1, 200, 500))) > 0)


def test_dangerous_curves_divide_strokes_that_flash_over_from_those_that_do_not():
    curves = solve_design(Design("line", LINE, FOOTING, Method())).curves
    voltages_kv = LINE.phase_voltages_kv(even_angles_deg(12)).T
    borders = [curve for curve in curves if curve.plot == "dangerous_parameters"]
    chances = [curve for curve in curves if curve.plot == "dangerous_probabilities"]
    for position, border, chance in zip((0, 0.5), borders, chances, strict=True):
        current_ka, front_us = border.x[10], border.x[10] / border.y[10]
        wave = strokes.unit_wave(front_us, 77.5, np.arange(0, 1.408 * front_us + 20, 0.02))[:, None].repeat(
            12, 1
        )
        assert lightning_plain.flashes_over(
            LINE, FOOTING, position, 1.02 * current_ka * wave, voltages_kv
        ).any()
        assert not lightning_plain.flashes_over(
            LINE, FOOTING, position, 0.98 * current_ka * wave, voltages_kv
        ).any()

        front_scores, noise = np.random.default_rng(1).standard_normal((2, 200_000))
        sampled_ka = 31 * (1 / norm.sf(0.47 * front_scores + np.sqrt(1 - 0.47**2) * noise) - 1) ** (1 / 2.6)
        steeper = np.mean(sampled_ka / (3.83 * np.exp(0.553 * front_scores)) > border.y[10])
        assert (chance.x[10], chance.y[10]) == approx((np.mean(sampled_ka > current_ka), steeper), abs=0.004)


def test_incoming_surges_worked_by_hand():
    rates = assess_yard(Yard(bil_kv=575, arrester_kv=300, arrester_distance_m=40, lines=1), LINE, 2.0, 1.0)
    assert rates.protection == "within the method"
    assert rates.limit_distance_m == approx(4500 * 40 / (500 - 300))
    assert (rates.incoming_low_per_year, rates.incoming_high_per_year) == approx((2e-5 * 600, 2e-5 * 900))


def test_a_yard_beyond_the_method_gets_no_infinite_life():
    safe = assess_yard(Yard(bil_kv=900, arrester_kv=280), LINE, 2.0, 1.0)
    assert safe.protection == "below the resolution of the method"
    assert safe.longest_mtbf_years is None and 0 < safe.shortest_mtbf_years < np.inf
    exposed = assess_yard(Yard(bil_kv=300, arrester_kv=280), LINE, 2.0, 1.0)
    assert exposed.protection == "unprotected" and exposed.incoming_high_per_year is None


def test_free_standing_masts_leave_only_the_strokes_that_pass_them():
    rates = assess_yard(
        Yard(yard_length_m=100, yard_width_m=50, mast_height_m=10, gantry_height_m=0), LINE, 1.0, 2.0
    )
    assert rates.flashes_per_year == approx(2e-6 * (5000 + 60 * 150 + 900 * np.pi))
    assert rates.direct_faults_per_year == approx(0.857 * 0.005 * 0.997 * rates.flashes_per_year, rel=0.002)


@pytest.mark.parametrize("name", ["PB1-500", "H230"])
def test_the_front_quadrature_is_converged_on_good_footings(name):
    line, footing = CATALOGUE.line(name), Footing(3, 60)
    dense = assess_line(line, footing, 1, Method(front_nodes=48)).backflash
    assert assess_line(line, footing, 1).backflash == approx(dense, rel=0.007)
