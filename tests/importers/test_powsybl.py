import re
import shutil
import sys
import zipfile
from datetime import date
from pathlib import Path

import pandas as pd
import pytest

from gridrisk.problems import InputError
from gridrisk.study import read_study
from gridrisk.study.importers import import_network
from gridrisk.study.importers.draft import Draft
from gridrisk.study.importers.powsybl.cgmes import account_for_equipment, read_objects
from tests.importers.oracle import DATA, assert_accounted_for, closed_graph, fed_without, table

pytestmark = pytest.mark.filterwarnings("ignore:Column .* is deprecated")


@pytest.fixture
def powsybl():
    return pytest.importorskip("pypowsybl.network", reason="pypowsybl is not installed")


def imported(network, tmp_path, name="net.xiidm", form="XIIDM"):
    network.save(tmp_path / name, form)
    return import_network(tmp_path / name, tmp_path / "study"), tmp_path / "study"


def unfed_by_powsybl(network):
    """The busbars, shunts and loads in components without a generator."""
    component = network.get_buses()["connected_component"]
    fed = set(component.reindex(network.get_generators()["bus_id"]).dropna())
    tables = network.get_busbar_sections(), network.get_shunt_compensators(), network.get_loads()
    places = pd.concat(elements["bus_id"] for elements in tables)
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
        ("net.xiidm", "<n/>", "pypowsybl cannot read it"),
        ("net.xiidm", "<n>\n<a></n>", "net.xiidm, row 2: not well-formed XML"),
        ("net.zip", "no archive", "damaged"),
    ],
)
def test_unreadable_files_are_refused(tmp_path, name, content, expected):
    (tmp_path / name).write_text(content)
    with pytest.raises(InputError, match=expected):
        import_network(tmp_path / name, tmp_path / "study")


def test_a_missing_extra_is_named(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "pypowsybl", None)
    (tmp_path / "net.xiidm").write_text("<n/>")
    with pytest.raises(InputError, match=r"gridrisk\[powsybl\]"):
        import_network(tmp_path / "net.xiidm", tmp_path / "study")


def test_the_four_substations_run_and_a_sole_busbar_counts(powsybl, tmp_path, cli):
    _, folder = imported(powsybl.create_four_substations_node_breaker_network(), tmp_path)
    run = Path(cli("run", folder, "--direct", "--json").json["run_dir"])
    assert float(table(run, "n_minus_1")["S4VL1_BBS"]["load_mw"]) == 240


def copied(tmp_path, name, *replacements):
    """A copy of one of the small CGMES models, with some of its text replaced."""
    folder = shutil.copytree(DATA / name, tmp_path / "model")
    for file in folder.iterdir():
        text = file.read_text()
        for old, new in replacements:
            text = text.replace(old, new)
        file.write_text(text)
    return folder


@pytest.mark.usefixtures("powsybl")
def test_an_equivalent_that_takes_power_is_a_load(tmp_path, cli):
    report = import_network(DATA / "cgmes-equivalent-load", tmp_path)
    in_file = {"EnergyConsumer": 1, "EquivalentInjection": 1, "SynchronousMachine": 1, "ACLineSegment": 1}
    assert_accounted_for(report, tmp_path, in_file, 40)
    assert list(table(tmp_path, "sources")) == ["G"]
    assert cli("run", tmp_path, "--direct", "--json").json["system"]["saifi"] == pytest.approx(
        42 * 0.00717, rel=0.01
    )


@pytest.mark.usefixtures("powsybl")
def test_an_equivalent_that_gives_power_gives_no_more(tmp_path):
    import_network(copied(tmp_path, "cgmes-equivalent-load", (".p>30<", ".p>-3<")), tmp_path / "study")
    assert table(tmp_path / "study", "sources")["Equiv"]["capacity_mw"] == "3"


@pytest.mark.usefixtures("powsybl")
@pytest.mark.parametrize("zeros", ["", "000"])
def test_cgmes_lengths_in_km_or_metres(tmp_path, zeros):
    import_network(
        copied(tmp_path, "cgmes-lengths", ("</cim:Conductor.length>", f"{zeros}</cim:Conductor.length>")),
        tmp_path / "study",
    )
    equipment = read_study(tmp_path / "study", date(2026, 1, 1)).equipment
    assert list(equipment.length_km) == [2, 120]
    assert list(equipment.failure_rate_per_year) == pytest.approx([0.0143, 0.860], rel=0.01)


@pytest.mark.usefixtures("powsybl")
def test_equipment_that_pypowsybl_skips_is_listed_and_its_loads_are_not_called_unfed(tmp_path):
    model = copied(
        tmp_path,
        "cgmes-equivalent-load",
        ("cim:ACLineSegment ", "cim:Cut "),
        ("/cim:ACLineSegment>", "/cim:Cut>"),
    )
    objects = read_objects({file.name: file.read_text() for file in model.iterdir()})
    draft = Draft()
    account_for_equipment(draft, objects, {"G", "Equiv"})
    assert draft.left_out == {
        "EnergyConsumer that pypowsybl skips": ["Town"],
        "Cut that pypowsybl skips": ["L"],
    }
    assert draft.lost_routes == ["Cut that pypowsybl skips"]
    assert draft.load_mw["listed"] == 10


@pytest.mark.parametrize(("name", "form"), [("net.xiidm", "XIIDM"), ("net.zip", "CGMES")])
def test_every_record_and_megawatt_is_accounted_for(powsybl, tmp_path, name, form):
    network = powsybl.create_four_substations_node_breaker_network()
    report, folder = imported(network, tmp_path, name, form)
    if form == "XIIDM":
        tags = re.findall(r"<iidm:(\w+) id=", (tmp_path / name).read_text())
        count = sum(
            not re.match("substation|voltageLevel|terminalRef|operationalLimits", tag) for tag in tags
        )
    else:
        with zipfile.ZipFile(tmp_path / name) as archive:
            text = archive.read("net_EQ.xml").decode()
        count = len(set(re.findall(r'Terminal\.(?:DC)?ConductingEquipment rdf:resource="([^"]+)', text)))
    in_file = {kind: found.in_file for kind, found in report.records.items()}
    assert sum(in_file.values()) == count
    assert_accounted_for(report, folder, in_file, network.get_loads().p0.sum())
    listed = {kind for kind, found in report.records.items() if found.listed}
    assert listed == ({"static var compensator"} if form == "XIIDM" else {"StaticVarCompensator", "DCGround"})


def test_batteries_wind_and_temporary_limits_carry_over(powsybl, tmp_path):
    network = powsybl.create_eurostag_tutorial_example1_network()
    place = {"voltage_level_id": "VLLOAD", "bus_id": "NLOAD", "min_p": 0, "target_q": 0}
    network.create_batteries(id="Store", max_p=20, target_p=0, **place)
    network.create_generators(
        id="Wind", energy_source="WIND", max_p=50, target_p=15, voltage_regulator_on=False, **place
    )
    limits = pd.DataFrame(
        {"name": ["always", "20 min", "1 min"], "value": [1000.0, 1200, 1500]}, index=["NHV1_NHV2_2"] * 3
    )
    limits = limits.assign(acceptable_duration=[-1, 1200, 60], type="CURRENT").rename_axis("element_id")
    network.create_loading_limits(pd.concat([limits.assign(side=side) for side in ("ONE", "TWO")]))
    _, folder = imported(network, tmp_path)
    sources = table(folder, "sources")
    assert [sources["Wind"][column] for column in ("capacity_mw", "can_island")] == ["15", "no"]
    assert [sources["Store"][column] for column in ("capacity_mw", "energy_mwh")] == ["20", "20"]
    line = table(folder, "equipment")["NHV1_NHV2_2"]
    assert float(line["emergency_rating_mva"]) / float(line["rating_mva"]) == pytest.approx(1200 / 1000)


@pytest.mark.usefixtures("powsybl")
@pytest.mark.parametrize(
    ("name", "removed", "expected"),
    [
        (
            "cgmes-no-boundary-set",
            "",
            "the boundary set .* is missing: no file defines the BaseVoltage 138_BV",
        ),
        ("cgmes-lengths", "file_EQ.xml", r"equipment profile \(EQ\) is missing"),
        ("cgmes-lengths", "file_TP.xml", r"topology profile \(TP\) is missing"),
    ],
)
def test_a_missing_part_of_a_cgmes_model_is_named(tmp_path, name, removed, expected):
    model = copied(tmp_path, name)
    if removed:
        (model / removed).unlink()
    with pytest.raises(InputError, match=expected):
        import_network(model, tmp_path / "study")


def test_without_a_slack_only_the_largest_generator_may_have_no_limit(powsybl, tmp_path):
    _, folder = imported(powsybl.create_ieee14(), tmp_path, "net.zip", "CGMES")
    capacities = {id: row["capacity_mw"] for id, row in table(folder, "sources").items()}
    assert capacities == {"B1-G": "", "B2-G": "40"}
