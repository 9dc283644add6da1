"""Each formula against its reference value."""

import json
from dataclasses import replace

import numpy as np
import pytest

from gridrisk.lightning import (
    Catalogue,
    Footing,
    Method,
    Yard,
    assess_yard,
    impedances,
    induced,
    strokes,
    yard,
)
from gridrisk.lightning.critical import flashover_time_us
from gridrisk.lightning.rates import arc_probability
from gridrisk.lightning.shielding import exposure_widths_m
from gridrisk.lightning.two_point import volt_time_kv
from gridrisk.settings.lightning import Conductor, Shield

LINE = Catalogue().line("P110-3")


def flashes_six_heights(hours, mean_height_m, length_km):
    shield = Shield(x_m=0, y_m=mean_height_m + 2 / 3 * LINE.shield_wire.sag_m)
    line = replace(LINE, phases=LINE.phases[1:], shields=(shield,))
    return (
        strokes.flash_density_from_hours(hours)
        * strokes.flashes_to_line(line, "six-heights")
        * length_km
        / 100
    )


def flashes_to_line(flash_density, height_m, shield_spacing_m):
    shields = Shield(x_m=0, y_m=height_m), Shield(x_m=shield_spacing_m, y_m=height_m)
    return flash_density * strokes.flashes_to_line(replace(LINE, tower_height_m=height_m, shields=shields))


def footing_ionised(footing_ohm, soil_ohm_m, current_ka):
    ionisation_ka = Footing(footing_ohm, soil_ohm_m).ionisation_ka
    return {"ig_ka": ionisation_ka, "r_ohm": footing_ohm / np.sqrt(1 + current_ka / ionisation_ka)}


def leader_times(gap_m, front_us, tail_us, dt_us, peak_kv):
    wave = strokes.unit_wave(front_us, tail_us, np.arange(0, 50, dt_us))
    return [flashover_time_us(gap_m, peak * wave, Method(time_step_us=dt_us)) for peak in peak_kv]


def induced_rate(height_m, flash_density, soil_ohm_m, shield, cfo_kv):
    wire = LINE.phases[0].model_copy(update={"y_m": height_m})
    line = replace(LINE, phases=(wire,), phase_wire=Conductor(radius_m=0.01, sag_m=0), shields=())
    return [induced.induced_flashovers(replace(line, cfo_kv=cfo), 10, soil_ohm_m, "ieee") for cfo in cfo_kv]


def substation_direct(flashes_per_year, bil_kv, gantry_cfo_kv, earth_ohm, gantry_height_m, p_shield, **_):
    both, free_standing = yard.direct_fault_chance(
        bil_kv, gantry_cfo_kv, earth_ohm, [gantry_height_m, 0], "ieee"
    )
    return {
        "p_pen": free_standing / p_shield,
        "p_back": (both - free_standing) / (1 - p_shield),
        "faults_per_year": flashes_per_year * both,
    }


def station(upl_kv, n_lines, separation_m, span_m, line_rate_per_100km_yr, a_kv, **more):
    assert yard.surge_constant_kv(LINE) == a_kv
    given = Yard(arrester_kv=upl_kv, lines=n_lines, arrester_distance_m=separation_m, **more)
    return assess_yard(given, replace(LINE, span_m=span_m), line_rate_per_100km_yr, 1)


def incoming_surge(**given):
    rates = station(**given)
    return {
        "limit_distance_m": rates.limit_distance_m,
        "per_line_low_per_year": rates.incoming_low_per_year / given["n_lines"],
        "per_line_high_per_year": rates.incoming_high_per_year / given["n_lines"],
        "station_mtbf_years": [rates.shortest_mtbf_years, rates.longest_mtbf_years],
    }


FORMULAS = {
    "flash_density_days": lambda days: strokes.flash_density_from_days(days),
    "flash_density_hours": lambda hours: strokes.flash_density_from_hours(hours),
    "flashes_six_heights": flashes_six_heights,
    "flashes_to_line": flashes_to_line,
    "exceedance_first": lambda current_ka: {
        law: strokes.first_exceeds(current_ka, law) for law in ("ieee", "cigre", "single")
    },
    "exceedance_given_front": lambda current_ka, z_front, distribution: strokes.first_exceeds_given_front(
        current_ka, z_front, distribution
    ),
    "exceedance_subsequent": strokes.subsequent_exceeds,
    "any_subsequent": lambda p: strokes.any_subsequent(p),
    "wave_shape": lambda front_us, tail_us, t_us: strokes.unit_wave(front_us, tail_us, np.array(t_us)),
    "self_impedance": impedances.self_impedance_ohm,
    "bundle_radius": lambda spacing_m, **wire: impedances.bundle_radius_m(
        Conductor(bundle_spacing_m=spacing_m, sag_m=0, **wire)
    ),
    "corona_radius": impedances.corona_radius_m,
    "tower_impedance_cone": impedances.tower_impedance_ohm,
    "footing_ionised": footing_ionised,
    "volt_time_formula": lambda gap_m, t_us: volt_time_kv(gap_m, np.array(t_us)),
    "leader_time_to_flashover_us": leader_times,
    "exposure_widths_m": lambda line, beta, current_ka: exposure_widths_m(
        Catalogue().line({"L8": "H500"}[line]), np.array(current_ka), beta
    ),
    "rusck_kv": lambda current_ka, height_m, distance_m: (
        induced.RUSCK_OHM * current_ka * height_m / distance_m
    ),
    "induced_rate": induced_rate,
    "eta": lambda **given: arc_probability(replace(LINE, **given), Method()),
    "substation_flashes": lambda length_m, width_m, mast_m, hours: (
        strokes.flash_density_from_hours(hours) * yard.flashes_to_yard(length_m, width_m, mast_m)
    ),
    "substation_direct": substation_direct,
    "coordination_voltage_kv": lambda separation_m, **given: [
        station(separation_m=metres, **given).withstand_needed_kv for metres in separation_m
    ],
    "incoming_surge": incoming_surge,
    "separation_peak_kv": lambda upl_kv, cases, **_: [
        yard.equipment_peak_kv(upl_kv, case["steepness_kv_us"], case["separation_m"]) for case in cases
    ],
}


@pytest.fixture(scope="module")
def checks(cases):
    content = json.loads((cases / "lightning/reference.json").read_text(encoding="utf-8"))
    return {check["id"]: check for check in content["checks"]}


def test_no_check_is_left_out(checks):
    assert set(checks) == set(FORMULAS)


@pytest.mark.parametrize("name", FORMULAS)
def test_formula(checks, name):
    check = checks[name]
    own, expected = FORMULAS[name](**check["input"]), check.get("formula", check["value"])
    pairs = (
        [(own[key], expected[key]) for key in expected] if isinstance(expected, dict) else [(own, expected)]
    )
    for found, wanted in pairs:
        tolerance = check.get("tolerance_rel", 0.002)
        np.testing.assert_allclose(np.array(found, float), np.array(wanted, float), rtol=tolerance, atol=1e-9)
