"""TOML trees against published values, closed forms and the simulation."""

import math

import numpy as np
import pytest
from scipy import integrate, linalg, stats

from gridrisk.faulttree import mean_time_to_failure, solve_tree
from gridrisk.faulttree.dynamic.simulation import doubts, simulate, simulate_mean_time
from gridrisk.faulttree.tree import TooLargeError
from tests.faulttree.trees import generator_and_battery, load_sharing, mean_of_lives_below, toml


def by_events(solution):
    return {"+".join(cut.events): cut.probability for cut in solution.cut_sets}


def exponential(name, rate, wear=""):
    return f"events.{name} = {{ life.exponential.rate_per_hour = {rate}, wear = [{wear}] }}\n"


def repaired_pair(name, rate, repair_rate):
    return (
        f'gates.{name}.and = ["{name}1", "{name}2"]\n'
        f"{exponential(name + '1', rate)}{exponential(name + '2', rate)}"
        f"repairs.{name}_crew.time.exponential.rate_per_hour = {repair_rate}\n"
        f'repairs.{name}_crew.restores = ["{name}1", "{name}2"]\n'
    )


@pytest.mark.parametrize(
    ("repair_rate", "expected"), [(0.01, (0.01451618, 0.01600058)), (0.025, (0.00602815, 0.00693922))]
)
def test_two_moment_reproduces_the_published_example(repair_rate, expected):
    found = solve_tree(toml(generator_and_battery(repair_rate)), 2000, "two-moment")
    assert (found.size.states, found.size.events, found.size.phases) == (6, 10, 48)
    assert by_events(found) == pytest.approx(dict(zip(("G+GB", "GB+VD"), expected, strict=True)), abs=1e-8)


@pytest.mark.parametrize(
    ("repair_rate", "expected"), [(0.01, (0.01551, 0.01557)), (0.025, (0.00648, 0.00669))]
)
def test_accurate_gives_the_true_weibull_values(repair_rate, expected):
    found = solve_tree(toml(generator_and_battery(repair_rate)), 2000)
    assert by_events(found) == pytest.approx(dict(zip(("G+GB", "GB+VD"), expected, strict=True)), rel=0.004)


@pytest.mark.parametrize(
    ("shape", "repair"),
    [(0.7, None), (2, "lognormal = { mean_hours = 100, sigma = 0.8 }"), (4, None)],
)
def test_accurate_agrees_with_the_simulation(shape, repair):
    tree = toml(generator_and_battery(shapes=(shape,) * 3, repair=repair))
    fitted, drawn = solve_tree(tree, 2000), simulate(tree, 2000, 1, 10, relative_error=0.003)
    assert fitted.method == "accurate"
    assert drawn.stderr < 0.003 * drawn.probability
    assert fitted.probability == pytest.approx(drawn.probability, rel=0.01)
    assert by_events(fitted) == pytest.approx(by_events(drawn), rel=0.02)
    assert fitted.curve[4][1] == pytest.approx(drawn.curve[4][1], rel=0.05)


def test_mean_time_agrees_with_the_simulation():
    tree = toml(generator_and_battery())
    drawn = simulate_mean_time(tree, 0, relative_error=0.005)
    assert abs(mean_time_to_failure(tree).mean - drawn.mean) < 3 * drawn.stderr


@pytest.mark.parametrize(
    ("life", "law"),
    [
        ("weibull = { scale_hours = 900, shape = 2.5 }", stats.weibull_min(2.5, scale=900)),
        ("lognormal = { median_hours = 900, sigma = 0.9 }", stats.lognorm(0.9, scale=900)),
        ("gamma = { scale_hours = 1500, shape = 0.6 }", stats.gamma(0.6, scale=1500)),
    ],
)
def test_a_cold_standby_adds_the_two_lives(life, law):
    tree = toml(f"""top = "both"
        gates.both.and = ["A", "B"]
        events.A.life.{life}
        events.B.life.{life}
        events.B.wear = [{{ when = "A", factor = 1 }}, {{ when = "always", factor = 0 }}]
        events.always.probability = 1""")
    expected = integrate.quad(lambda age: law.pdf(age) * law.cdf(700 - age), 0, 700)[0]
    assert solve_tree(tree, 700).probability == pytest.approx(expected, rel=0.003)
    assert mean_time_to_failure(tree).mean == pytest.approx(2 * law.mean(), rel=0.001)


@pytest.mark.parametrize("rate", [1e-3, 1e-6, 1e-9])
def test_a_stiff_repaired_pair_keeps_its_digits(rate):
    tree = toml('top = "P"\n' + repaired_pair("P", rate, 0.5))
    mean = (3 * rate + 0.5) / (2 * rate**2)
    assert mean_time_to_failure(tree).mean == pytest.approx(mean, rel=1e-6)
    assert solve_tree(tree, 1e6).probability == pytest.approx(-math.expm1(-1e6 / mean), rel=1e-5)


def test_the_tail_of_a_simulation_gives_a_long_mean_time():
    found = simulate_mean_time(toml('top = "P"\n' + repaired_pair("P", 1e-4, 1)), 0, relative_error=0.01)
    assert abs(found.mean - 1.0003 / 2e-8) < 3 * found.stderr < 0.05 * found.mean


def test_independent_parts_compete_for_the_top_event():
    tree = toml(
        'top = "T"\ngates.T.or = ["P", "X"]\n' + repaired_pair("P", 0.01, 0.1) + exponential("X", 0.002)
    )
    generator = [[-0.022, 0.02, 0, 0.002], [0.1, -0.112, 0.01, 0.002], [0] * 4, [0] * 4]
    *_, pair, single = linalg.expm(400 * np.array(generator))[0]
    assert by_events(solve_tree(tree, 400)) == pytest.approx({"P1+P2": pair, "X": single}, rel=1e-5)


def test_repaired_parts_under_an_and_are_solved_together():
    crews = "".join(
        f'repairs.{n} = {{ time.exponential.mean_hours = 2, restores = ["{n}"] }}\n' for n in "AB"
    )
    tree = toml(
        'top = "T"\ngates.T.and = ["A", "B"]\n' + exponential("A", 0.01) + exponential("B", 0.01) + crews
    )
    assert mean_time_to_failure(tree).mean == pytest.approx(0.53 / 2e-4, rel=1e-6)


@pytest.mark.parametrize(
    "gates", ['gates.T.or = ["a", "b"]', 'gates.T.and = ["G", "c"]\ngates.G.or = ["a", "b"]']
)
def test_a_state_with_two_cut_sets_is_shared_equally(gates):
    tree = toml(
        f'top = "T"\n{gates}\nevents = {{ a.probability = 0.5, b.probability = 0.2, c.probability = 1 }}'
    )
    assert [cut.probability for cut in solve_tree(tree, 5).cut_sets] == pytest.approx([0.45, 0.15])


def test_twelve_units_fall_back_to_simulation_and_match_a_convolution():
    found = solve_tree(toml(load_sharing(12, 12, 2)), 9000)
    assert (found.method, found.warnings[0].code) == ("simulation", "simulated")
    assert found.probability == pytest.approx(mean_of_lives_below(9000, 12, 2), rel=0.01)


def test_a_simulation_repeats_and_ignores_the_order_of_definitions():
    lines = load_sharing(3, 2, 1.5).split("\n")
    first, second = (toml("\n".join(text)) for text in (lines, lines[::-1]))
    assert solve_tree(first, 9000, "simulation", seed=4) == solve_tree(second, 9000, "simulation", seed=4)


def test_nothing_has_worn_out_at_time_zero():
    assert solve_tree(toml(generator_and_battery()), 0).probability == 0


def test_an_estimate_that_rests_on_a_few_weights_is_refused():
    assert doubts("t", np.ones(1000), 10**6)[0].code == "imprecise-simulation"
    with pytest.raises(TooLargeError):
        doubts("t", np.append(np.ones(1000), 1e4), 10**6)
