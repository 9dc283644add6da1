"""The AC power flow against a closed form and pandapower, and what it does where data are missing."""

import numpy as np
import pytest

from gridrisk.voltage import find_voltages
from tests.decisions.builders import study_of
from tests.supply.networks import item

TOWN = {"id": "Town", "node": "B", "peak_mw": 10, "peak_mvar": 4}
GRID = {"id": "GRID", "node": "S"}


def branch(name, start, end, r=0.4, x=0.3, kind="line", **more):
    return item(name, kind, start, end, 0.1, 5, resistance_pu=r, reactance_pu=x, **more)


def far_end_pu(p_mw, q_mvar, r, x, source_pu=1.0):
    """The upper root of V⁴ + (2 (P R + Q X) − E²) V² + (P² + Q²)(R² + X²) = 0."""
    p, q = p_mw / 100, q_mvar / 100
    half = source_pu**2 / 2 - p * r - q * x
    return (half + (half**2 - (p * p + q * q) * (r * r + x * x)) ** 0.5) ** 0.5


def voltages(rows, loads=(TOWN,), sources=(GRID,), toml=""):
    study = study_of(rows, loads, sources=sources, toml=toml)
    return find_voltages(
        study.equipment, study.load_points, study.sources, study.hours, study.settings.voltage
    )


def test_one_line_behind_a_breaker_matches_the_closed_form():
    rows = [
        item("Q", "breaker", "S", "a"),
        branch("L", "a", "B"),
        branch("TIE", "S", "B", normally_open=True),
    ]
    found = voltages(rows, [TOWN | {"load_mw": 7}], [GRID | {"voltage_pu": 1.03}]).nodes.loc["B"]
    expected = [far_end_pu(10, 4, 0.4, 0.3, 1.03), far_end_pu(4, 1.6, 0.4, 0.3, 1.03)]
    assert found.tolist() == pytest.approx(expected)


def test_a_load_without_reactive_power_takes_the_setting():
    found = voltages(
        [branch("L", "S", "B")], [TOWN | {"peak_mvar": ""}], toml="[voltage]\nload_power_factor = 0.8"
    )
    assert found.nodes["lowest_pu"]["B"] == pytest.approx(far_end_pu(10, 7.5, 0.4, 0.3))


def test_local_generation_is_off_for_the_lowest_voltage_and_on_for_the_highest():
    wind = {"id": "WIND", "node": "B", "capacity_mw": 30, "can_island": False}
    found = voltages([branch("L", "S", "B")], sources=[GRID, wind]).nodes.loc["B"]
    assert found.tolist() == pytest.approx([far_end_pu(10, 4, 0.4, 0.3), far_end_pu(-20, 4, 0.4, 0.3)])


@pytest.mark.parametrize(("tap_percent", "expected"), [(10, 1.02), (1, far_end_pu(10, 4, 0, 1, 1 / 0.99))])
def test_a_tap_changer_holds_its_voltage_within_its_range(tap_percent, expected):
    rows = [branch("T", "S", "B", "", 1, "transformer", regulated_voltage_pu=1.02)]
    found = voltages(rows, toml=f"[voltage]\ntap_range_percent = {tap_percent}")
    assert found.nodes["lowest_pu"]["B"] == pytest.approx(expected, abs=1e-4)


def test_a_regulator_that_is_fed_backwards_stays_put():
    found = voltages([branch("T", "B", "S", 0, 1, "transformer", regulated_voltage_pu=1.02)])
    assert found.nodes["lowest_pu"]["B"] == pytest.approx(far_end_pu(10, 4, 0, 1))


def test_a_three_winding_transformer_has_its_impedance_between_any_two_windings():
    found = voltages([branch("T", "S", "M", 0.1, 1, "transformer", third_node="B")])
    assert found.nodes["lowest_pu"]["B"] == pytest.approx(far_end_pu(10, 4, 0.1, 1))


def test_a_load_beyond_the_limit_of_the_line_has_no_solution():
    assert not voltages([branch("L", "S", "B", 4, 3)]).converged


def test_a_spur_without_impedance_counts_as_load_and_is_not_checked():
    found = voltages([branch("L", "S", "a"), branch("SPUR", "a", "b", r=""), branch("M", "b", "B")])
    assert found.nodes["lowest_pu"].to_dict() == pytest.approx({"S": 1, "a": far_end_pu(10, 4, 0.4, 0.3)})
    assert found.lacking == ("SPUR",)


def test_a_loop_without_impedance_is_not_checked_at_all():
    assert voltages([branch("L", "S", "B"), branch("M", "S", "B", r="")]).nodes.empty


@pytest.mark.slow
def test_meshes_with_generators_taps_and_charging_match_pandapower():
    pandapower = pytest.importorskip("pandapower")
    from pandapower.converter.pypower import from_ppc

    for seed in range(4):
        rng, count = np.random.default_rng(seed), 12
        ends = [(rng.integers(to), to) for to in range(1, count)] + [(0, 11), (3, 9), (2, 7)]
        r, x, b = rng.uniform([0.01, 0.04, 0], [0.02 + 0.04 * seed, 0.15, 0.04], (len(ends), 3)).T
        ratio = np.where(np.arange(len(ends)) % 5, 1, rng.uniform(0.96, 1.04, len(ends)))
        b *= ratio == 1
        mw, mvar = rng.uniform([2, -1], [14, 6], (count, 2)).T
        held = {0: (1.03, 0), 5: (1.01, 12), 10: (1.02, 9)}
        case = {
            "baseMVA": 100,
            "bus": [
                [
                    at,
                    3 if at == 0 else 1 + (at in held),
                    mw[at],
                    mvar[at],
                    0,
                    5 * (at == 4),
                    1,
                    1,
                    0,
                    110,
                    1,
                    2,
                    0,
                ]
                for at in range(count)
            ],
            "gen": [[at, p, 0, 999, -999, pu, 100, 1, 999, 0] for at, (pu, p) in held.items()],
            "branch": [
                [*pair, r[at], x[at], b[at], 100, 0, 0, ratio[at], 0, 1, -360, 360]
                for at, pair in enumerate(ends)
            ],
        }
        net = from_ppc({name: np.array(rows, float) for name, rows in case.items()} | {"baseMVA": 100})
        pandapower.runpp(net, numba=False)
        rows = [
            branch(f"L{at}", *map(str, pair), r[at], x[at], susceptance_pu=b[at], tap_ratio=ratio[at])
            for at, pair in enumerate(ends)
        ]
        found = voltages(
            [*rows, item("BANK", "busbar", "4", susceptance_pu=0.05)],
            [{"id": at, "node": at, "peak_mw": mw[at], "peak_mvar": mvar[at]} for at in range(count)],
            [
                {"id": f"G{at}", "node": at, "voltage_pu": pu, "dispatch_mw": p or ""}
                for at, (pu, p) in held.items()
            ],
        )
        ours = found.nodes["lowest_pu"][list(map(str, range(count)))].to_numpy()
        assert ours == pytest.approx(net.res_bus["vm_pu"].to_numpy(), abs=1e-4)
