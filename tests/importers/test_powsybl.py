import sys
import zipfile
from datetime import date
from pathlib import Path

import pytest

from gridrisk.problems import InputError
from gridrisk.study import read_study
from gridrisk.study.importers import import_network
from tests.importers.oracle import closed_graph, fed_without, table

pytestmark = pytest.mark.filterwarnings("ignore:Column .* is deprecated")


@pytest.fixture
def powsybl():
    return pytest.importorskip("pypowsybl.network", reason="pypowsybl is not installed")


def imported(network, tmp_path, name="net.xiidm", form="XIIDM"):
    network.save(tmp_path / name, form)
    return import_network(tmp_path / name, tmp_path / "study"), tmp_path / "study"


def unfed_by_powsybl(network):
    """The busbars and loads in components without a generator."""
    component = network.get_buses()["connected_component"]
    fed = set(component.reindex(network.get_generators()["bus_id"]).dropna())
    places = {**network.get_busbar_sections()["bus_id"], **network.get_loads()["bus_id"]}
    return {id for id, bus in places.items() if component.get(bus) not in fed}


@pytest.mark.parametrize(("name", "form"), [("net.xiidm", "XIIDM"), ("net.zip", "CGMES")])
@pytest.mark.parametrize("removed", [[], ["GTH1", "GTH2"], ["GH1", "GH2", "GH3", "GTH1"]])
def test_what_any_one_opening_leaves_unfed_agrees_with_powsybl(powsybl, tmp_path, name, form, removed):
    network = powsybl.create_four_substations_node_breaker_network()
    network.remove_elements(removed)
    _, folder = imported(network, tmp_path, name, form)
    network = powsybl.load(tmp_path / name)
    graph, equipment = closed_graph(folder), table(folder, "equipment")
    places = {id: row["from_node"] for id, row in equipment.items() if row["type"] == "busbar"}
    places |= {id: row["node"] for id, row in table(folder, "load_points").items()}
    switches = network.get_switches()
    assert {id for id, row in equipment.items() if row["normally_open"] == "yes"} == set(
        switches.index[switches.open]
    )
    unfed_somewhere = 0
    for id in [*network.get_branches().index, *switches.index[~switches.open]]:
        opened = (
            powsybl.load_from_string("n.xiidm", network.save_to_string())
            if id not in switches.index
            else network
        )
        if opened is network:
            network.open_switch(id)
        else:
            opened.remove_elements([id])
        expected = unfed_by_powsybl(opened)
        if opened is network:
            network.close_switch(id)
        fed = fed_without(graph, [id])
        assert {place for place, node in places.items() if node not in fed} == expected, id
        unfed_somewhere += bool(expected)
    assert unfed_somewhere > 10
    assert len(read_study(folder, date(2026, 1, 1)).substations) == 4


@pytest.mark.parametrize(("name", "form"), [("net.xiidm", "XIIDM"), ("net.jiidm", "JIIDM")])
def test_ratings_reactances_and_coordinates_carry_over(powsybl, tmp_path, name, form):
    network = powsybl.create_four_substations_node_breaker_network()
    network.create_extensions("substationPosition", id="S3", latitude=48.5, longitude=2.25)
    report, folder = imported(network, tmp_path, name, form)
    line = table(folder, "equipment")["LINE_S3S4"]
    assert float(line["rating_mva"]) == pytest.approx(3**0.5 * 400 * 0.931)
    assert float(line["reactance_pu"]) == pytest.approx(13.1 / 1600)
    assert table(folder, "substations")["S3"]["latitude"] == "48.5"
    assert ("SVC",) in report.left_out.values()


def test_psse_keeps_states_and_per_unit_values(powsybl, tmp_path):
    network = powsybl.create_ieee14()
    network.update_lines(id="L1-5-1", connected1=False, connected2=False)
    _, folder = imported(network, tmp_path, "net.raw", "PSS/E")
    equipment = table(folder, "equipment")
    assert [id for id, row in equipment.items() if row["in_service"] == "no"] == ["L-1-5-01"]
    # As published for the IEEE 14-bus case.
    assert float(equipment["L-1-2-01"]["reactance_pu"]) == pytest.approx(0.05917)
    assert float(equipment["T-4-7-01"]["reactance_pu"]) == pytest.approx(0.20912, rel=0.05)
    assert read_study(folder, date(2026, 1, 1)).load_points.load_mw.sum() == pytest.approx(259)


def test_a_psse_case_that_is_cut_short_is_refused(powsybl, tmp_path):
    powsybl.create_ieee14().save(tmp_path / "whole.raw", "PSS/E")
    lines = (tmp_path / "whole.raw").read_text().strip().splitlines()
    (tmp_path / "old.raw").write_text("\n".join(lines[:-1]))  # Early revisions have no closing Q.
    assert import_network(tmp_path / "old.raw", tmp_path / "old").rows["equipment"] == 20
    (tmp_path / "half.raw").write_text("\n".join(lines[: len(lines) // 2]))
    with pytest.raises(InputError, match="cut short"):
        import_network(tmp_path / "half.raw", tmp_path / "half")


@pytest.mark.parametrize(
    ("declared", "saved"), [("UTF-8", "utf-16"), ("UTF-8", "cp1252"), ("windows-1250", "cp1250")]
)
def test_xiidm_saved_again_by_an_editor(powsybl, tmp_path, declared, saved):
    text = powsybl.create_four_substations_node_breaker_network().save_to_string()
    name = "Łódź" if saved == "cp1250" else "Mühle"
    text = text.replace("LINE_S3S4", name).replace("UTF-8", declared)
    (tmp_path / "net.xiidm").write_bytes(f"\r\n{text}".encode(saved))
    import_network(tmp_path / "net.xiidm", tmp_path / "study")
    assert name in table(tmp_path / "study", "equipment")


def test_a_three_winding_transformer_is_one_asset_and_an_open_end_an_open_breaker(powsybl, tmp_path):
    network = powsybl.create_micro_grid_be_network()
    line = network.get_lines().index[0]
    network.update_lines(id=line, connected2=False)
    _, folder = imported(network, tmp_path)
    equipment = read_study(folder, date(2026, 1, 1)).equipment.set_index("id")
    assert list(equipment.index[equipment.third_node != ""]) == list(
        network.get_3_windings_transformers().index
    )
    assert list(equipment.to_node[equipment.normally_open]) == [equipment.to_node[line]]


def test_two_paired_halves_are_one_line(powsybl, tmp_path):
    _, folder = imported(powsybl.create_eurostag_tutorial_example1_with_tie_lines_and_areas(), tmp_path)
    line = table(folder, "equipment")["NHV1_NHV2_1"]
    assert (line["from_node"], line["to_node"]) == ("NHV1", "NHV2")
    assert float(line["reactance_pu"]) == pytest.approx(33 * 100 / 380**2)


def test_cgmes_as_a_folder_of_archives(powsybl, tmp_path):
    _, folder = imported(powsybl.create_four_substations_node_breaker_network(), tmp_path, "net.zip", "CGMES")
    (tmp_path / "profiles").mkdir()
    with zipfile.ZipFile(tmp_path / "net.zip") as whole:
        for name in whole.namelist():
            with zipfile.ZipFile(tmp_path / "profiles" / f"{name[:-4]}.zip", "w") as part:
                part.writestr(name, whole.read(name))
    import_network(tmp_path / "profiles", tmp_path / "other")
    assert table(tmp_path / "other", "equipment").keys() == table(folder, "equipment").keys()


@pytest.mark.usefixtures("powsybl")
@pytest.mark.parametrize(
    ("name", "content", "expected"),
    [
        ("net.xiidm", '<!DOCTYPE n [<!ENTITY a "b">]><n>&a;</n>', "DOCTYPE"),
        ("net.raw", "no case", "pypowsybl cannot read it"),
        ("net.zip", "no archive", "damaged"),
    ],
)
def test_unreadable_files_are_refused(tmp_path, name, content, expected):
    (tmp_path / name).write_text(content)
    with pytest.raises(InputError, match=expected):
        import_network(tmp_path / name, tmp_path / "study")


def test_a_missing_extra_is_named(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "pypowsybl", None)
    (tmp_path / "net.xiidm").write_text("")
    with pytest.raises(InputError, match=r"gridrisk\[powsybl\]"):
        import_network(tmp_path / "net.xiidm", tmp_path / "study")


def test_the_four_substations_run_and_a_sole_busbar_counts(powsybl, tmp_path, cli):
    _, folder = imported(powsybl.create_four_substations_node_breaker_network(), tmp_path)
    run = Path(cli("run", folder, "--direct", "--json").json["run_dir"])
    assert float(table(run, "n_minus_1")["S4VL1_BBS"]["load_mw"]) == 240
