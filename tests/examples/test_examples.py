from datetime import date

import pandas as pd
import pytest

from gridrisk.data import copy_example, example_names
from gridrisk.problems import InputError
from gridrisk.study import read_study

AS_OF = date(2026, 12, 24)


def test_an_example_is_copied_whole_and_never_over_anything(tmp_path):
    folder = copy_example("demo", tmp_path / "new" / "demo")
    assert (folder / "weather" / "vale.toml").is_file()
    (folder / "equipment.csv").write_text("mine")
    with pytest.raises(InputError, match="not empty"):
        copy_example("demo", folder)
    with pytest.raises(InputError, match="is a file"):
        copy_example("demo", folder / "equipment.csv")
    assert (folder / "equipment.csv").read_text() == "mine"


@pytest.mark.parametrize("name", ["rbts", "../configs", ""])
def test_an_unknown_name_lists_the_examples(tmp_path, name):
    with pytest.raises(InputError, match="choose from demo, rbts-bus2"):
        copy_example(name, tmp_path / "study")
    assert not (tmp_path / "study").exists()


@pytest.mark.parametrize("name", example_names())
def test_examples_read_without_a_warning(tmp_path, name):
    assert read_study(copy_example(name, tmp_path), AS_OF).warnings == ()


def test_rbts_bus2_gives_the_published_indices(tmp_path, cli):
    system = cli("run", copy_example("rbts-bus2", tmp_path), "--direct", "--json").json["system"]
    found = [system[index] for index in ("saifi", "saidi_hours", "eens_mwh")]
    assert found == pytest.approx([0.248, 3.61, 37.746], rel=0.005)


@pytest.mark.slow
def test_the_demo_books_work_into_its_storm_on_any_date(cli, tmp_path, monkeypatch):
    monkeypatch.setattr("gridrisk.cli.commands.run.command", lambda *_, **__: None)
    cli("demo", tmp_path)
    storm = pd.read_csv(tmp_path / "forecast/vale.csv")["max_gust (m/s)"].idxmax()
    booking = pd.read_csv(tmp_path / "outages.csv", parse_dates=["start"]).iloc[-1]
    assert (booking["planned"], (booking["start"].date() - date.today()).days) == ("yes", storm)


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    return read_study(copy_example("demo", tmp_path_factory.mktemp("demo")), AS_OF)


def test_the_demo_shows_every_class_of_interruption_and_every_model(study, demo):
    loads, assets = demo.tables["load_points"], demo.tables["assets"].set_index("id")
    for kind in ("repair", "switching", "stuck", "maintenance", "storm", "capacity"):
        assert loads[f"{kind}_hours_per_year"].sum() > 0, kind
    assert assets.wear_multiplier["NGT-T2"] > 1 > assets.wear_multiplier["RIV-T1"]
    assert assets.lightning_multiplier["L-WST-FEN"] > 1 > assets.lightning_multiplier["L-SAL-EWK"]
    assert set(study.equipment.model) == {"", "dc-supply", "parallel-transformers"}
    assert assets["rank"]["NGT-T2"] <= 3
    assert list(study.outages.id[study.outages.still_out]) == ["ALD-T1"]


def test_the_demos_log_is_what_its_rates_predict(study, demo):
    system = demo.summary["system"]
    faults = study.outages[~study.outages.planned & ~study.outages.exceptional]
    customer_years = 8 * study.load_points.customers.sum()
    assert 0.8 < system["saifi"] < 2
    assert 1 < system["saidi_hours"] < 3.5
    assert faults.customers.sum() / customer_years == pytest.approx(system["saifi"], rel=0.2)
    assert faults.customer_minutes.sum() / 60 / customer_years == pytest.approx(
        system["saidi_hours"], rel=0.25
    )


def test_the_demo_has_profiles_and_a_voltage_check(study, demo):
    assert study.hours.load_mw(study.load_points)[0].sum() < 0.96 * study.load_points.peak_mw.sum()
    assert 0.9 < demo.summary["today"]["lowest_voltage_pu"] < 1
