"""Open-PSA trees against enumeration, closed forms and the Aralia values."""

import json
import math
import random
from itertools import product

import numpy as np
import pytest

from gridrisk.faulttree import mean_time_to_failure, read_tree, solve_tree
from gridrisk.faulttree.boolean import diagram
from gridrisk.faulttree.boolean.formula import Formula
from gridrisk.faulttree.tree import Gate
from tests.faulttree.trees import open_psa

RULES = {
    "and": all,
    "or": any,
    'atleast min="2"': lambda values: sum(values) >= 2,
    'cardinality min="1" max="2"': lambda values: 1 <= sum(values) <= 2,
    "nand": lambda values: not all(values),
    "nor": lambda values: not any(values),
    "xor": lambda values: sum(values) % 2 == 1,
    "iff": lambda values: values[0] == values[1],
    "imply": lambda values: not values[0] or values[1],
}
TIME = "<system-mission-time/>"


def gate(name, kind, *inputs):
    references = "".join(f'<event name="{below}"/>' for below in inputs)
    return f'<define-gate name="{name}"><{kind}>{references}</{kind.split()[0]}></define-gate>\n'


def floats(*values):
    return "".join(f'<float value="{value}"/>' for value in values)


def event(name, value):
    content = value if isinstance(value, str) else floats(value)
    return f'<define-basic-event name="{name}">{content}</define-basic-event>\n'


@pytest.mark.parametrize("seed", range(80))
def test_random_trees_against_enumeration(seed):
    rng = random.Random(seed)
    chances = {f"e{n}": rng.uniform(0.01, 0.9) for n in range(8)}
    gates = {}
    for n in range(rng.randint(2, 9)):
        kind = rng.choice(list(RULES) if seed % 2 and rng.random() < 0.4 else list(RULES)[:3])
        last = list(gates)[-1:]
        others = [name for name in (*chances, *gates) if name not in last]
        gates[f"g{n}"] = (kind, last + rng.sample(others, (2 if kind in ("iff", "imply") else 3) - len(last)))
    text = "".join(gate(name, kind, *inputs) for name, (kind, inputs) in gates.items())
    found = solve_tree(open_psa(text + "".join(map(event, chances, chances.values()))), 1)

    failing = {}
    for values in product((False, True), repeat=len(chances)):
        state = dict(zip(chances, values, strict=True))
        for name, (kind, inputs) in gates.items():
            state[name] = top = RULES[kind]([state[below] for below in inputs])
        if top:
            failed = frozenset(name for name in chances if state[name])
            failing[failed] = math.prod(p if name in failed else 1 - p for name, p in chances.items())
    total = sum(failing.values())
    cuts = {cut: math.prod(chances[n] for n in cut) for cut in failing if not any(s < cut for s in failing)}
    assert found.probability == pytest.approx(total)
    assert found.cut_set_count == len(cuts)
    weights = {cut: chance / sum(cuts.values()) for cut, chance in cuts.items()}
    assert {frozenset(cut.events): cut.weight for cut in found.cut_sets} == pytest.approx(weights)
    for row in found.importance:
        jointly = sum(chance for failed, chance in failing.items() if row.event in failed)
        assert row.diagnostic == pytest.approx(jointly / total)
        assert row.birnbaum == pytest.approx(
            jointly / row.probability - (total - jointly) / (1 - row.probability)
        )


def test_simplifying_keeps_the_function_in_every_order():
    """Few events, so that constants, repeated inputs and equal gates abound."""
    rng, events = random.Random(0), list("abcde")
    states = np.array(list(product((0, 1), repeat=len(events)))).T
    chances = {name: rng.random() for name in events}
    failed = np.array([[chances[name]] for name in events])
    weights = np.where(states, failed, 1 - failed).prod(axis=0)
    for _ in range(300):
        values, gates = dict(zip(events, states, strict=True)), {}
        for name in map(str, range(rng.randint(0, 10))):
            kind = rng.choice(["and", "or"] * 4 + ["atleast", "not", "xor"])
            count = {"not": 1, "xor": 2}.get(kind, rng.choice([0, 1, 2, 2, 2, 3, 3, 3, 4, 5]))
            gates[name] = new = Gate(kind, tuple(rng.choices(list(values), k=count)), rng.randint(0, count))
            down = sum((values[below] for below in new.inputs), 0 * states[0])
            values[name] = {"not": 1 - down, "xor": down % 2}.get(kind, 1 * (down >= new.threshold))
        top = list(values)[-1]
        formula = Formula(gates, top)
        for order in ("shared", "gates", "large", "written"):
            built = diagram.execute(formula.compile(order))
            levels = built.by_level(chances)
            assert built.evaluate(levels, 1 - levels)[0] == pytest.approx(weights @ values[top]), gates


def test_a_diagram_that_outgrows_its_table_and_its_turn(monkeypatch):
    names = [f"e{n}" for n in range(120)]
    tree = open_psa(gate("T", 'atleast min="60"', *names) + "".join(event(name, 0.5) for name in names))
    monkeypatch.setattr(diagram, "_ROOMY", 16)
    monkeypatch.setattr(diagram, "_TURNS", (("shared", 100), ("gates", 100), ("shared", 10**6)))
    found = solve_tree(tree, 1, cut_sets=3)
    assert found.probability == pytest.approx(sum(math.comb(120, k) for k in range(60, 121)) / 2**120)
    assert found.cut_set_count == pytest.approx(math.comb(120, 60))
    assert len({cut.events for cut in found.cut_sets}) == 3


def test_risk_reduction_worth_can_be_infinite():
    text = (
        gate("T", "and", "a", "G")
        + gate("G", "or", "b", "c")
        + event("a", 0.1)
        + event("b", 0.3)
        + event("c", 0.7)
    )
    worths = {row.event: row.risk_reduction_worth for row in solve_tree(open_psa(text), 1).importance}
    assert worths == pytest.approx({"a": math.inf, "b": 0.79 / 0.7, "c": 0.79 / 0.3})


def test_the_heaviest_of_very_many_cut_sets():
    text = gate("T", "and", *(f"G{n}" for n in range(40)))
    text += "".join(
        gate(f"G{n}", "or", f"a{n}", f"b{n}") + event(f"a{n}", 0.5) + event(f"b{n}", n / 100 + 0.01)
        for n in range(40)
    )
    found = solve_tree(open_psa(text), 1, cut_sets=3)
    assert found.cut_set_count == 2**40
    assert [[name for name in cut.events if name[0] == "b"] for cut in found.cut_sets] == [
        [],
        ["b39"],
        ["b38"],
    ]


def test_a_deep_tree_needs_no_recursion():
    text = "".join(
        gate(f"G{n}", ("and", "or")[n % 2], f"G{n + 1}", f"e{n}") + event(f"e{n}", 0.5) for n in range(3000)
    )
    assert solve_tree(open_psa(text + event("G3000", 0.5)), 1).probability == pytest.approx(1 / 3)


@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        (f'<exponential><parameter name="rate"/>{TIME}</exponential>', 1 - math.exp(-0.2)),
        (f"<Weibull>{floats(200, 2, 20)}{TIME}</Weibull>", 1 - math.exp(-0.16)),
        (f"<GLM>{floats(0.1, 0.01, 0.03)}{TIME}</GLM>", 0.25 - 0.15 * math.exp(-4)),
        (f"<periodic-test>{floats(0.001, 30, 20)}{TIME}</periodic-test>", 1 - math.exp(-0.02)),
        (f"<lognormal-deviate>{floats(0.003, 3, 0.95)}</lognormal-deviate>", 0.003),
        (f"<div><beta-deviate>{floats(1, 3)}</beta-deviate><int value='5'/></div>", 0.05),
    ],
)
def test_expressions(expression, expected):
    rate = f'<define-parameter name="rate"><mul>{floats(0.001, 2)}</mul></define-parameter>'
    tree = open_psa(gate("T", "or", "a") + event("a", expression) + rate)
    assert solve_tree(tree, 100).probability == pytest.approx(expected)


def test_mean_time_of_a_static_tree():
    life = f"<exponential>{floats(0.01)}{TIME}</exponential>"
    tree = open_psa(gate("T", 'atleast min="2"', *"abc") + "".join(event(name, life) for name in "abc"))
    assert mean_time_to_failure(tree).mean == pytest.approx(100 / 3 + 100 / 2)


@pytest.mark.parametrize(
    ("model", "factors", "shares"),
    [
        ("beta-factor", [0.2], (0.8, 0.2)),
        ("MGL", [0.2], (0.8, 0.2)),
        ("alpha-factor", [0.75, 0.25], (0.6, 0.4)),
    ],
)
def test_common_cause_groups(model, factors, shares):
    listed = "".join(f"<factor>{floats(factor)}</factor>" for factor in factors)
    group = f"""<define-CCF-group name="pumps" model="{model}">
        <members><basic-event name="a"/><basic-event name="b"/></members>
        <distribution>{floats(0.1)}</distribution><factors>{listed}</factors></define-CCF-group>"""
    found = solve_tree(open_psa(gate("T", "and", "a", "b") + group), 1)
    assert found.probability == pytest.approx(1 - (1 - (shares[0] / 10) ** 2) * (1 - shares[1] / 10))
    assert found.cut_sets[0].events == ("[a b]",)


def test_house_events_private_names_and_choosing_the_top():
    text = f"""<define-fault-tree name="F">{gate("T", "and", "on", "a", "C.a")}
        {gate("U", "or", "a")}{event("a", 0.5)}
        <define-component name="C" role="private">{event("a", 0.25)}</define-component>
        <define-house-event name="on"><constant value="true"/></define-house-event></define-fault-tree>"""
    assert [solve_tree(open_psa(text, top), 1).probability for top in "TU"] == [0.125, 0.5]


def test_a_diagram_past_its_limit_gives_way_to_simulation(monkeypatch):
    names = [f"e{n}" for n in range(9)]
    tree = open_psa(gate("T", 'atleast min="4"', *names) + "".join(event(name, 0.001) for name in names))
    exact = solve_tree(tree, 1).probability
    monkeypatch.setattr(diagram, "_TURNS", (("shared", 3),))
    found = solve_tree(tree, 1)
    assert (found.method, found.warnings[0].code) == ("simulation", "simulated")
    assert abs(found.probability - exact) < 4 * found.stderr < 0.02 * exact


@pytest.mark.parametrize(
    "name", ["baobab1", "das9209", "das9601", "edf9202", "edf9206", "edfpa15r", "jbd9601"]
)
def test_aralia_values(cases, name):
    expected = json.loads((cases / "fault-trees/expected_aralia.json").read_text())["trees"][name]
    found = solve_tree(read_tree(cases / "fault-trees" / expected["file"]), 1)
    assert found.probability == pytest.approx(expected["top_probability"], rel=1e-9, abs=0)
    assert found.cut_set_count == expected["minimal_cut_sets"]
