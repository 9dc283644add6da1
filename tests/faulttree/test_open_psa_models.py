"""Units, several files and rarer connectives, against closed forms."""

import math

import pytest
from pytest import approx

from gridrisk.faulttree import parse_tree, read_tree, solve_tree
from gridrisk.faulttree.models import assess_model
from gridrisk.problems import InputError
from gridrisk.settings.faulttree import FaultTreeSettings

YEAR = -math.expm1(-0.01)


def gate(formula):
    return f'<define-fault-tree name="t"><define-gate name="top">{formula}</define-gate></define-fault-tree>'


def events(**values):
    return "".join(
        f'<define-basic-event name="{name}">{text}</define-basic-event>' for name, text in values.items()
    )


def number(value):
    return f'<float value="{value}"/>'


def parameter(name, unit, text):
    return f'<define-parameter name="{name}" unit="{unit}">{text}</define-parameter>'


def model(*parts):
    return f"<opsa-mef>{''.join(parts)}</opsa-mef>".encode()


def one_event(text, *parameters):
    return model(gate('<basic-event name="a"/>'), events(a=text), *parameters)


def exponential(time_unit, rate='<parameter name="l"/>'):
    return f'<exponential>{rate}<system-mission-time unit="{time_unit}"/></exponential>'


@pytest.mark.parametrize("time_unit", ["years", "hours", ""])
@pytest.mark.parametrize(("unit", "rate"), [("years-1", 0.01), ("hours-1", 0.01 / 8760), ("fit", 1e7 / 8760)])
def test_a_rate_gives_the_same_year_in_any_unit(cli, tmp_path, unit, rate, time_unit):
    data = one_event(exponential(time_unit), parameter("l", unit, number(rate)))
    (tmp_path / "t.xml").write_bytes(data)
    assert cli("faulttree", tmp_path / "t.xml", "--json").json["probability"] == approx(YEAR)
    assert assess_model("t.xml", data, FaultTreeSettings(), 0).failure_rate_per_year == approx(0.01)


def test_a_parameter_made_of_another_is_converted_once():
    doubled = parameter("l", "years-1", f'<mul><parameter name="half"/>{number(2)}</mul>')
    tree = parse_tree(
        one_event(exponential("hours"), doubled, parameter("half", "years-1", number(0.005))), "t.xml"
    )
    assert solve_tree(tree, 8760).probability == approx(YEAR)


def test_a_model_that_converts_by_itself_is_not_converted_again():
    hourly = f'<div><parameter name="l"/>{number(8760)}</div>'
    tree = parse_tree(one_event(exponential("", hourly), parameter("l", "years-1", number(0.01))), "t.xml")
    assert (solve_tree(tree, 8760).probability, tree.warnings[0].code) == (approx(YEAR), "time-unit")


def test_an_unknown_unit_is_refused():
    with pytest.raises(InputError, match='"days-1" is not one of'):
        parse_tree(one_event(exponential("hours"), parameter("l", "days-1", number(1))), "t.xml")


def test_iff_of_three_is_a_chain_of_two():
    a, b, c = (f'<basic-event name="{name}"/>' for name in "abc")
    data = model(gate(f"<iff>{a}{b}{c}</iff>"), events(a=number(0.1), b=number(0.2), c=number(0.3)))
    same = 0.1 * 0.2 + 0.9 * 0.8
    assert solve_tree(parse_tree(data, "t.xml"), 1).probability == approx(same * 0.3 + (1 - same) * 0.7)


@pytest.mark.parametrize(("time", "expected"), [(1, 0.1), (15, 0.2), (25, 0.3)])
def test_a_switch_takes_the_first_case_that_holds(time, expected):
    cases = (f"<case><lt><system-mission-time/>{number(t)}</lt>{number(t / 100)}</case>" for t in (10, 20))
    tree = parse_tree(one_event(f"<switch>{''.join(cases)}{number(0.3)}</switch>"), "t.xml")
    assert solve_tree(tree, time).probability == approx(expected)


def test_a_model_in_two_files(cli, tmp_path):
    tree, data = tmp_path / "tree.xml", tmp_path / "data.xml"
    tree.write_bytes(model(gate('<and><basic-event name="a"/><basic-event name="b"/></and>')))
    data.write_bytes(model(events(a=number(0.1), b=number(0.2))))
    assert cli("faulttree", tree, data, "--json").json["probability"] == approx(0.02)
    assert "data.xml" in read_tree(tree).warnings[0].message
    (tmp_path / "other.xml").write_bytes(model(events(a=number(0.5), b=number(0.5))))
    assert "give it after this one" in cli("faulttree", tree).err
    data.write_bytes(model(events(a=number(0.1), b=number(2))))
    assert "data.xml, row 1, b" in cli("faulttree", tree, data).err


def test_galileo_dormancy_above_one_matters_only_in_a_spare():
    text = 'toplevel "T"; "T" {} "X" "Y"; "X" lambda=1 dorm=2; "Y" lambda=1 dorm=2;'
    tree = parse_tree(text.format("and").encode(), "t.dft")
    assert solve_tree(tree, 1).probability == approx(math.expm1(-1) ** 2)
    with pytest.raises(InputError, match="Y: dorm is 2"):
        parse_tree(text.format("wsp").encode(), "t.dft")
