"""`gridrisk lightning`, and its figures."""

import json
import math

import pandas as pd
import pytest
from pytest import approx

from gridrisk.dashboards.lightning_figures import lightning_figures, lightning_page

LINE = {"tower": "P110-3", "footing_ohm": 15, "flash_density_km2_yr": 3}
TOML = 'tower = "П110-3"\nfooting_ohm = 15\nflash_density_km2_yr = 3\n'
PHASE = {"label": "A", "x_m": 2, "y_m": 20, "arm_y_m": 21}


@pytest.fixture
def run(cli, tmp_path):
    def run(content, *options, name="line.json"):
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else json.dumps(content).encode())
        return cli("lightning", tmp_path / name, *options)

    return run


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1251"])
def test_toml_as_people_save_it_equals_json(run, encoding):
    saved = f"# Лінія до підстанції Північна\n{TOML}".replace("\n", "\r\n").encode(encoding)
    assert run(saved, "--json", name="line.toml").json == run(LINE, "--json").json


def test_rates_per_line_and_the_chance_in_a_storm(run):
    result = run(LINE | {"length_km": 40}, "--json", "--forecast", 0.5).json
    assert {"backflash", "shielding_failure", "induced", "trips", "two_point_backflash"} <= set(result)
    assert result["per_line"]["trips"] == approx(0.4 * result["trips"])
    assert result["chance_of_trip"] == approx(1 - math.exp(-result["per_line"]["trips"] * 0.5 / 3))


def test_the_table_shows_the_substation_and_what_was_assumed(run):
    outcome = run(LINE | {"gap_m": 1.1, "substation": {"bil_kv": 300}})
    assert outcome.status == 0
    for text in ("from strokes to the tower", "unprotected", "soil_ohm_m", "substation.arrester_kv = 280"):
        assert text in outcome.out
    assert "gap_m" not in outcome.out


def test_no_lightning_gives_zero(run):
    result = run(LINE | {"flash_density_km2_yr": 0, "substation": {}}, "--json").json
    assert result["trips"] == result["substation"]["direct_faults_per_year"] == 0


def test_an_unshielded_line_needs_no_footing(run):
    result = run({"tower": "P110-3", "shields": [], "thunder_hours": 30}, "--json").json
    assert result["shielding_failure"] == approx(2.01 * (28 * 21.7**0.6 + 6.3) / 10, rel=0.002)


def test_a_flashover_voltage_at_odds_with_the_gap_draws_a_warning(run):
    outcome = run(LINE | {"gap_m": 1.5, "cfo_kv": 571}, "--json")
    assert outcome.status == 0 and "cfo_kv: 571 kV is not 560 × gap_m" in outcome.err


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        ({"gap_m": 0}, "gap_m"),
        ({"gap_m": 0.1}, "gap_m: 0.1 m would flash over at the working voltage"),
        ({"footing_ohm": -1}, "footing_ohm"),
        ({"footing_ohm": True}, "footing_ohm: must be a number"),
        ({"footing_ohm": None}, "footing_ohm: is required"),
        ({"soil_ohm_m": 0}, "soil_ohm_m"),
        ({"span_m": math.nan}, "span_m"),
        ({"flash_density_km2_yr": -1}, "flash_density_km2_yr"),
        ({"thunder_days": 30}, "give only one"),
        ({"footing": 3}, 'did you mean "footing_ohm"'),
        ({"tower": "P110"}, "is not a known tower"),
        ({"tower": ""}, "shields: is required"),
        ({"phases": []}, "phases"),
        ({"phases": [PHASE | {"label": "X"}]}, "phases.1.label"),
        ({"phases": [PHASE | {"arm_y_m": 26}]}, "phases.1.arm_y_m: the crossarm"),
        (
            {"phases": [PHASE | {"y_m": 8}]},
            "phases.1.y_m: a wire at 8 m with a sag_m of 8 m touches the ground",
        ),
        ({"phases": [PHASE, PHASE]}, "phases.2: is at the same point as phases.1"),
        ({"phases": [PHASE], "shields": [{"x_m": 2, "y_m": 19}]}, "shields.1: touches phases.1 in the span"),
        ({"shields": [{"x_m": 0, "y_m": 250}]}, "shields.1.y_m: 250 m is far above"),
        ({"shields": [{"x_m": 0, "y_m": 6.5}], "gap_m": 3}, "corona would reach the ground"),
        ({"phase_wire": {"radius_m": 0.01, "sag_m": 8, "n_sub": 2}}, "phase_wire.bundle_spacing_m"),
        ({"substation": {"gantry_height_m": 21, "mast_height_m": 20}}, "gantry_height_m: is above"),
        ({"method": {"time_step_us": 1e-9}}, "method.time_step_us"),
    ],
)
def test_impossible_input_is_refused_by_name(run, change, expected):
    outcome = run(LINE | change, "--json")
    assert (outcome.status, outcome.out) == (2, "")
    assert "line.json" in outcome.err and expected in outcome.err


@pytest.mark.parametrize(
    "content", [b"", b"[1]", b'{"gap_m": 1, "gap_m": 2}', b"[" * 100_000, b" " * 2_000_000], ids=range(5)
)
def test_unreadable_files_are_refused(run, content):
    outcome = run(content)
    assert outcome.status == 2 and "line.json" in outcome.err


def test_bad_arguments_are_refused(cli, run, tmp_path):
    assert cli("lightning").status == cli("lightning", tmp_path / "none.toml").status == 2
    assert run(LINE, "--forecast", 1).status == run(LINE, "--plot", tmp_path / "line.json").status == 2


def test_a_studys_towers_extend_the_catalogue(cli, run, tmp_path):
    study = tmp_path / "study.toml"
    study.write_text('[lightning.towers.Mine]\nbased_on = "P110-3"\ngap_m = 1.3\n')
    assert cli("lightning", "--list", "--towers", study, "--json").json["towers"]["Mine"]["span_m"] == 300
    own = run(LINE | {"tower": "Mine"}, "--towers", study, "--json").json
    assert own["trips"] == run(LINE | {"gap_m": 1.3}, "--json").json["trips"]


def test_the_plot_page_holds_every_figure_and_its_own_script(run, tmp_path):
    assert run(LINE, "--plot", tmp_path / "plots/line.html", "--json").json["trips"] > 0
    page = (tmp_path / "plots/line.html").read_text(encoding="utf-8")
    for plot in ("footing", "volt_second", "dangerous_parameters", "dangerous_probabilities"):
        assert f'id="{plot}"' in page
    assert "<script src" not in page and '"showSendToCloud": false' in page


def test_figures_show_one_design_and_names_stay_text():
    rows = [
        (design, "footing", "Backflash", x, y) for design, x, y in (("<i>", 1, 2), ("<i>", 3, 4), ("B", 5, 6))
    ]
    curves = pd.DataFrame(rows, columns=["design", "plot", "series", "x", "y"])
    figures = lightning_figures(curves, "<i>")
    assert list(figures) == ["footing"] and figures["footing"].data[0].y == (2, 4)
    assert "<h1>Lightning: &lt;i&gt;</h1>" in lightning_page(curves, "<i>")
