"""Dynamic gates against closed forms and Storm's values."""

import json
import math

import pytest
from scipy import integrate, stats

from gridrisk.faulttree import mean_time_to_failure, read_tree, solve_tree
from gridrisk.faulttree.dynamic.simulation import simulate
from tests.faulttree.trees import galileo

A, B = 1 - math.exp(-1), 1 - math.exp(-2)
EVENTS = "a lambda=1 dorm=0; b lambda=2 dorm=0;"
CLOSED_FORMS = {
    "T and a b;": A * B,
    "T 1of2 a b;": 1 - math.exp(-3),
    "T pand a b;": B - 2 / 3 * (1 - math.exp(-3)),
    "T por a b;": (1 - math.exp(-3)) / 3,
    "T csp a b;": A**2,
    "T and a b; S seq a b;": A**2,
    "T or a; M mutex a b;": (1 - math.exp(-3)) / 3,
    "T or b; F fdep a b;": 1 - math.exp(-3),
    "T or b; F pdep=0.25 a b;": 1 - (1 - B) * (1 - A / 4),
    "T and c d; F pdep=0.25 a c d; c prob=0; d lambda=0;": A / 4,
    "T or a b; F fdep a b; G fdep b a;": 1 - math.exp(-3),
    "T and a c; c prob=0.01;": A / 100,
    "T or c; c lambda=2 phases=3;": stats.gamma(3).cdf(2),
    "T or c; c shape=2 rate=4;": 1 - math.exp(-1 / 16),
    "T or c; c mean=1 stddev=2;": stats.norm.cdf(-0.5),
    "T or a; Above and T b;": A,
}


@pytest.mark.parametrize("gates", CLOSED_FORMS)
def test_closed_forms(gates):
    tree = galileo(f"toplevel T; {gates} {EVENTS}")
    found, drawn = solve_tree(tree, 1), simulate(tree, 1, 0, 10, relative_error=0.02)
    assert found.probability == pytest.approx(CLOSED_FORMS[gates], rel=1e-9)
    assert sum(cut.weight for cut in found.cut_sets) == pytest.approx(1)
    assert abs(drawn.probability - found.probability) < 4 * drawn.stderr


def test_storm_values(cases):
    folder = cases / "fault-trees"
    for name, expected in json.loads((folder / "expected_dft.json").read_text())["trees"].items():
        tree = read_tree(folder / "dft" / name)
        for time, probability in expected["unreliability"].items():
            assert solve_tree(tree, float(time)).probability == pytest.approx(probability, rel=1e-6, abs=0), (
                name
            )
        mean = math.inf if expected["mttf"] == "infinite" else expected["mttf"]
        assert mean_time_to_failure(tree).mean == pytest.approx(mean, rel=1e-6), name


def test_a_rare_priority_and_keeps_its_digits():
    tree = galileo("toplevel T; T pand a b; a lambda=5.11e-5; b lambda=1.11e-4;")
    expected = integrate.quad(lambda t: -math.expm1(-5.11e-5 * t) * 1.11e-4 * math.exp(-1.11e-4 * t), 0, 10)[
        0
    ]
    assert solve_tree(tree, 10).probability == pytest.approx(expected, rel=1e-10, abs=0)
    assert mean_time_to_failure(tree).mean == math.inf


def test_a_shared_spare_is_put_down_to_both_primaries():
    tree = galileo(f"toplevel T; T or X Y; X wsp a s; Y wsp b s; s lambda=1 dorm=0; {EVENTS}")
    assert {cut.events for cut in solve_tree(tree, 1).cut_sets} == {("a", "b"), ("a", "s"), ("b", "s")}
    assert mean_time_to_failure(tree).mean == pytest.approx(1 / 3 + 1 / 3 / 3 + 2 / 3 / 2)


def test_a_dependent_failure_is_put_down_to_its_trigger():
    tree = galileo("toplevel T; T and x y; F fdep tower x y; x lambda=0; y lambda=0; tower lambda=1;")
    assert [cut.events for cut in solve_tree(tree, 1).cut_sets] == [("tower",)]


def test_the_worse_order_of_simultaneous_failures_is_reported():
    found = solve_tree(galileo("toplevel T; T pand x y; F fdep a y x; x prob=0; y prob=0; a lambda=1;"), 1)
    assert found.probability == pytest.approx(A)
    assert [problem.code for problem in found.warnings] == ["order-matters"]


@pytest.mark.parametrize(
    ("gates", "element", "cause"),
    [
        ("T wsp a c; c lambda=1 phases=2 dorm=0.5;", "c", "all its phases"),
        ("T wsp c P; P pand a b; c lambda=1;", "P", "priority gate in a spare"),
        ("T and G c; G or a b; S seq G c; c lambda=1;", "S", "seq over gates"),
        ("T and a c; S seq a c; c prob=0.3;", "c", "dropped"),
        ("T and a c; S seq a c; F fdep b c; c lambda=1;", "c", "dropped"),
        ("T or S a; S wsp c G; G and a b; c lambda=1;", "G", "shares a part"),
        ("T and X Y; X wsp a b; Y wsp c a; c lambda=1;", "X", "another gate's spare"),
        ("T wsp X b; X wsp a b;", "T", "below its primary"),
        ("T pand a b c; F fdep t a b c; c lambda=1; t lambda=1;", "t", "up to 3 failures"),
    ],
)
def test_a_construct_with_several_meanings_is_named(gates, element, cause):
    found = solve_tree(galileo(f"toplevel T;\n{gates} {EVENTS}"), 1)
    (problem,) = [problem for problem in found.warnings if problem.code == "ambiguous"]
    assert (problem.severity, problem.row, problem.column) == ("warning", 2, element)
    assert cause in problem.message


@pytest.mark.parametrize(
    "gates",
    [
        "T csp a b; Unused wsp c d; c lambda=1; d lambda=1 phases=2 dorm=0;",
        "T and a b c; F fdep t a b c; c lambda=1; t lambda=1;",
        "T wsp c b; c lambda=1 phases=2;",
        "T and a b; S seq a b;",
    ],
)
def test_a_construct_with_one_meaning_is_not(gates):
    assert solve_tree(galileo(f"toplevel T; {gates} {EVENTS}"), 1).warnings == ()


def test_dorm_overrules_the_kind_of_spare_gate_with_a_warning():
    found = solve_tree(galileo(f"toplevel T; T hsp a b; {EVENTS}"), 1)
    assert found.probability == pytest.approx(A**2)
    assert "its own dorm=0 decides" in found.warnings[0].message


def test_many_modules_are_solved_apart():
    units = "".join(f"S{n} csp a{n} b{n}; a{n} lambda=1; b{n} lambda=2 dorm=0;" for n in range(30))
    found = solve_tree(galileo(f"toplevel T; T 20of30 {' '.join(f'S{n}' for n in range(30))}; {units}"), 1)
    assert found.probability == pytest.approx(stats.binom(30, A**2).sf(19), rel=1e-9)
    assert (found.method, found.cut_set_basis) == ("accurate", "apportioned")
    assert found.cut_sets[0].weight == pytest.approx(1 / math.comb(30, 20))


def test_comments_quotes_and_spacing():
    text = '/* two\nlines */ toplevel "a top";\r\n"a top" OR "x//y"\n b; // note\n'
    text += '"x//y" lambda = 1; b lambda=2 cov=1;'
    assert solve_tree(galileo(text), 1).probability == pytest.approx(1 - math.exp(-3))
