"""Trees as models of register rows, and the command."""

import math

import pytest

from gridrisk.faulttree import assess_model, check_model, find_model, parse_tree
from gridrisk.faulttree.dynamic.simulation import simulate
from gridrisk.problems import InputError
from gridrisk.settings.faulttree import FaultTreeSettings
from tests.faulttree.trees import SAMPLES, generator_and_battery

PAIR = b"toplevel T; T and a b; a lambda=0.5; b lambda=0.5;"


@pytest.mark.parametrize("name", ["dc-supply", "parallel-transformers"])
def test_templates_agree_with_the_simulation(name):
    file, data = find_model(name, {})
    found = assess_model(file, data, FaultTreeSettings(), 0)
    drawn = simulate(parse_tree(data, file), 8760, 0, 10, relative_error=0.005)
    assert (found.method, found.warnings) == ("accurate", ())
    assert 0.001 < found.failure_rate_per_year < 0.004
    assert abs(found.cut_sets["probability"].sum() - drawn.probability) < 4 * drawn.stderr


def test_a_study_s_own_file_comes_before_a_template():
    files = {"models/DC-Supply.dft": PAIR, "models/x.dft": PAIR, "models/x.toml": b""}
    assert find_model("dc-supply", files) == ("models/DC-Supply.dft", PAIR)
    assert find_model("models\\x.dft", files)[0] == "models/x.dft"
    with pytest.raises(InputError, match="could be"):
        find_model("x", files)
    with pytest.raises(InputError, match='did you mean "dc-supply"'):
        find_model("dc_suply", {})


def test_the_unit_of_time_must_be_stated():
    with pytest.raises(InputError, match="time_unit"):
        check_model("models/p.dft", PAIR, FaultTreeSettings())
    settings = FaultTreeSettings(time_unit="days", time_units={"p.dft": "years"})
    assert assess_model("models/p.dft", PAIR, settings, 0).failure_rate_per_year == pytest.approx(1 / 3)
    assert assess_model("models/q.dft", PAIR, settings, 0).failure_rate_per_year == pytest.approx(365 / 3)


@pytest.mark.parametrize(
    ("data", "in_a_year"),
    [(b"toplevel a; a prob=0.2;", 0.2), (PAIR.replace(b"and", b"pand"), (1 - math.exp(-0.5)) ** 2 / 2)],
)
def test_without_a_finite_mean_time_the_first_year_sets_the_rate(data, in_a_year):
    found = assess_model("p.dft", data, FaultTreeSettings(time_unit="years"), 0)
    assert found.failure_rate_per_year == pytest.approx(-math.log(1 - in_a_year))
    assert found.mean_time_hours == math.inf


def test_a_certain_top_event_is_refused():
    with pytest.raises(InputError, match="certain"):
        assess_model("p.dft", b"toplevel a; a prob=1;", FaultTreeSettings(), 0)


def test_an_ambiguous_tree_is_warned_of_wherever_it_is_used(cli, tmp_path):
    data, settings = PAIR + b"S seq a c; c prob=0.3;", FaultTreeSettings(time_unit="years")
    (checked,) = check_model("p.dft", data, settings)
    assert assess_model("p.dft", data, settings, 0).warnings == (checked,)
    (tmp_path / "p.dft").write_bytes(data)
    assert cli("faulttree", tmp_path / "p.dft", "--json").json["warnings"] == [str(checked)]
    assert "Storm's result can differ" in cli("faulttree", tmp_path / "p.dft").err


def test_command_json(cli, tmp_path):
    (tmp_path / "t.toml").write_text(generator_and_battery())
    found = cli("faulttree", tmp_path / "t.toml", "--time", 2000, "--method", "two-moment", "--json").json
    assert (found["states"], found["events"], found["phases"]) == (6, 10, 48)
    assert found["cut_sets"][0]["events"] == ["GB", "VD"]
    assert found["curve"][-1] == {"time": 2000, "probability": pytest.approx(0.0305168, abs=1e-7)}


def test_command_tables_and_refusals(cli, tmp_path):
    (tmp_path / "t.xml").write_text(SAMPLES["t.xml"])
    assert "RRW = P / P0" in cli("faulttree", tmp_path / "t.xml").out
    assert "battery + charger" in cli("faulttree", "dc-supply").out
    assert cli("faulttree", tmp_path / "t.xml", "--time", "-1").status == 2
    assert cli("faulttree", tmp_path / "none.xml").status == 2
    assert "the templates are dc-supply" in cli("faulttree", "dc-suply").err
