import json
import sys
from datetime import date

import pandas as pd
import pytest

from gridrisk.feeders import trace_feeders
from gridrisk.problems import InputError
from gridrisk.study import read_study
from gridrisk.study.importers import import_network
from gridrisk.study.importers.opendss import engine
from gridrisk.study.importers.opendss.script import Script, Vocabulary
from tests.importers.oracle import assert_accounted_for, remarks, table, total

pytest.importorskip("opendssdirect", reason="OpenDSSDirect.py is not installed")

MASTER = r"""Clear
New object=Circuit.town basekv=69 pu=1.02 bus1=Grid
New Transformer.T1 buses=[grid, Bar] kvs=[69 12.47] kvas=[10000 10000] xhl=8 sub=y subname=Hill
Redirect parts\LINES.dss
/* New Line.hidden bus1=a bus2=z
*/
New Transformer.ra phases=1 buses=[a.1 ar.1] kvs=[7.2 7.2] kvas=[500 500] xhl=0.1
New Transformer.rb like=ra buses=[a.2 ar.2]
New Transformer.rc like=ra buses=[a.3 ar.3]
New RegControl.ra transformer=ra winding=2 vreg=123 ptratio=60 debugtr=yes
New Transformer.pole phases=1 windings=3 buses=[b.1 x.1.0 x.0.2] kvs=[7.2 .12 .12] kvas=[25 25 25]
New Loadshape.day npts=48 interval=0.5 mult=(file=day.csv) action=dblsave
var @size=20
New Load.house phases=2 bus1=x.1.2 kv=.208 kw=@size numcust=3 daily=day
New Load.works bus1=AR kw=(100 3 *)  ! 300 kW
New Load.shop bus1=c kw=50
New Load.gone bus1=c kw=7 enabled=no
New PVSystem.roof bus1=c pmpp=40 kva=30
New Storage.store bus1=c kwrated=100 kwhrated=500
New Capacitor.bank bus1=a kvar=600
New Fuse.f1 Line.spur 1
New Recloser.r1 Line.sw 1
New Monitor.m Line.spur
open Line.tie 2
AllocateLoads
Buscoords xy.csv
Set editor=touch demand=true
Solve mode=yearly number=100000000
Export voltages
Show voltages
Save circuit
"""
LINES = """New Linecode.oh r1=0.2 x1=0.4 units=mi normamps=200 emergamps=300
New Line.north Bar a oh 2
~ faultrate=0.3 pctperm=25 repair=5
New Line.spur bus1=a.1 bus2=b.1 phases=1 length=500 units=ft
New Line.south bus1=bar bus2=d length=1 units=km
New Line.sw bus1=d bus2=c switch=y
New Line.tie bus1=c bus2=a length=9 units=km
Line.tie.length=0.4
New Line.spare bus1=d bus2=ar length=3 enabled=false
"""
ASSUMED_BY_THE_ENGINE = "wear.enabled = false\nlightning.enabled = false\ncapacity.enabled = false\n"


@pytest.fixture(scope="module")
def town(tmp_path_factory):
    """The report, the study and the model's own folder."""
    model = tmp_path_factory.mktemp("my model")
    (model / "Parts").mkdir()
    files = {"Master.dss": MASTER, "Parts/Lines.DSS": LINES, "day.csv": "0.2\n0.4\n" * 24}
    for name, text in (files | {"xy.csv": "// feet\nd, 5000, 1000\nBAR 5000 4280.84\n"}).items():
        (model / name).write_text(text, newline="\r\n")
    folder = tmp_path_factory.mktemp("study")
    return import_network(model / "Master.dss", folder), folder, model


def test_every_record_and_megawatt_is_accounted_for(town):
    report, folder, _ = town
    once = "vsource regcontrol pvsystem storage capacitor fuse recloser monitor"
    in_file = {"line": 6, "transformer": 5, "load": 4} | dict.fromkeys(once.split(), 1)
    assert_accounted_for(report, folder, in_file, 0.377)
    assert {kind for kind, count in report.records.items() if count.listed} == {"load", "monitor"}


def test_nothing_is_solved_run_or_written(town):
    report, _, model = town
    assert {file.name for file in model.rglob("*")} == {
        "Master.dss",
        "Parts",
        "Lines.DSS",
        "day.csv",
        "xy.csv",
    }
    skipped = {"regcontrol.debugtrace", "loadshape.action", "set editor", "solve", "export", "show", "save"}
    assert skipped <= set(remarks(report.left_out, "commands"))


def test_lengths_rates_and_ratings(town):
    report, folder, _ = town
    equipment = read_study(folder, date(2026, 1, 1)).equipment.set_index("id")
    north = equipment.loc["line.north"]
    assert north.length_km == pytest.approx(2 * 1.609344)
    assert list(north[["failure_rate_per_year", "temporary_rate_per_year", "repair_hours"]]) == [
        0.15,
        0.45,
        5,
    ]
    assert north.reactance_pu == pytest.approx(0.8 * 100 / 12.47**2)
    assert north.emergency_rating_mva == pytest.approx(3**0.5 * 12.47 * 0.3)
    assert list(equipment.length_km[["line.spur", "line.tie"]]) == pytest.approx([0.1524, 0.4])
    assert table(folder, "equipment")["line.spur"]["failure_rate_per_year"] == ""
    assert remarks(report.left_out, "no unit") == ("line.spare",)


def test_a_bank_is_one_item_and_a_centre_tap_no_third_node(town):
    equipment = table(town[1], "equipment")
    assert not {"transformer.rb", "transformer.rc"} & equipment.keys()
    bank = equipment["transformer.ra"]
    assert (bank["rating_mva"], bank["regulated_voltage_pu"]) == ("1.5", "1.025")
    assert float(bank["reactance_pu"]) == pytest.approx(0.001 * 100 / 1.5)
    assert "third_node" not in equipment["transformer.pole"]


def test_protection_open_points_and_feeders(town):
    equipment = table(town[1], "equipment")
    assert (equipment["fuse.f1"]["type"], equipment["fuse.f1"]["to_node"]) == (
        "fuse",
        equipment["line.spur"]["from_node"],
    )
    assert (equipment["line.sw"]["type"], equipment["line.sw"]["recloses"]) == ("breaker", "yes")
    assert {id for id, row in equipment.items() if row["normally_open"] == "yes"} == {
        "line.tie at a",
        "line.spare",
    }
    assert {row["feeder"] for row in equipment.values() if row["from_switch"] == "breaker"} == {
        "north",
        "south",
    }
    assert list(table(town[1], "substations")) == ["Hill"]


def test_feeders_start_at_each_substation_and_nowhere_else(tmp_path):
    """Meters just outside the yard and halfway along a feeder, and a tower before a second substation."""
    lines = {
        "stub": "a a1 0.02",
        "head": "a1 a2 1",
        "on": "a2 a3 1",
        "hv1": "grid tower 5",
        "hv2": "tower far 5",
    }
    lines |= {"east": "b b1 1", "west": "b b2 1"}
    script = ["New Circuit.two basekv=69 bus1=grid"]
    script += [
        f"New Transformer.{to} buses=[{at} {to}] kvs=[69 12.47]" for at, to in (("grid", "a"), ("far", "b"))
    ]
    for name, (start, end, km) in ((name, text.split()) for name, text in lines.items()):
        script.append(f"New Line.{name} bus1={start} bus2={end} length={km} units=km")
    script += [f"New Load.{bus} bus1={bus} kw=100" for bus in ("a2", "a3", "b1", "b2")]
    script += ["New Energymeter.m1 Line.head 1", "New Energymeter.m2 Line.on 1"]
    (tmp_path / "model.dss").write_text("\n".join(script))
    import_network(tmp_path / "model.dss", tmp_path / "study")
    study = read_study(tmp_path / "study")
    traced = trace_feeders(study.equipment, study.load_points, study.sources)
    assert sorted(study.substations.id) == ["far", "grid"]
    assert sorted(traced.feeders.id) == ["east", "head", "west"]
    assert list(traced.load_points.zone) == ["line.head", "line.head", "line.east", "line.west"]


def test_customers_profiles_local_supply_and_coordinates(town):
    _, folder, _ = town
    house, sources = table(folder, "load_points")["load.house"], table(folder, "sources")
    assert (house["peak_mw"], house["customers"], house["profile"]) == ("0.02", "3", "day")
    assert list(pd.read_csv(folder / "profiles.csv").day) == [0.3] * 8760
    assert (sources["pvsystem.roof"]["capacity_mw"], sources["storage.store"]["energy_mwh"]) == (
        "0.03",
        "0.4",
    )
    assert table(folder, "equipment")["line.south"]["geometry"] == "LINESTRING (1524 1304.8, 1524 304.8)"


WORDS = Vocabulary(
    [
        "new",
        "edit",
        "~",
        "save",
        "show",
        "set",
        "redirect",
        "compile",
        "export",
        "doscmd",
        "batchedit",
        "var",
    ],
    ["editor", "loadmult", "tracecontrol"],
    {"generator": ["kw", "usermodel", "debugtrace"], "monitor": ["action"]},
)


def commands(tmp_path, text):
    (tmp_path / "model.dss").write_text(text)
    return list(Script(WORDS, tmp_path).commands(tmp_path / "model.dss"))


@pytest.mark.parametrize(
    "text",
    [
        "New Generator.g kw=5 DebugTrace = yes",
        "New Generator.g 5 library.dll yes",
        "n generator.g k=5 u=library.dll",
        "New Generator.g kw=5\n~deb=yes",
        "New Generator.g kw=5\nGenerator.g.debugtrace=yes\ndebugtrace=yes",
        "New Generator.g kw=5\nBatchEdit Generator..* debugtrace=yes",
        "var @what=generator.g\nNew @what 5 library.dll",
        "New Generator.g kw=5\nEdit Monitor.m action=save",
        "New Generator.g kw=5\nsa circuit\nEX voltages\ndos echo\nset ed=notepad tracec=yes",
    ],
)
def test_whatever_writes_or_loads_is_dropped_however_it_is_spelt(tmp_path, text):
    first, *others = commands(tmp_path, text)
    assert first == 'new "generator.g" kw=5'
    assert all(command.endswith('"') for command in others)  # An edit of nothing.


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("\nRedirect MODEL.dss", "model.dss, row 2: model.dss calls itself"),
        ("Redirect lines.dss", 'row 1: there is no file "lines.dss"'),
        ("New Generator.g colour=red", '"colour" is not a property of generator.g'),
        ("New Teapot.t", "not an object of a class"),
        ("Brew tea", '"Brew" is not an OpenDSS command'),
    ],
)
def test_a_faulty_script_is_refused_with_its_row(tmp_path, text, expected):
    with pytest.raises(InputError, match=expected):
        commands(tmp_path, text)


@pytest.mark.slow
def test_the_engines_refusal_names_the_row(tmp_path):
    (tmp_path / "model.dss").write_text("New Circuit.c\nNew Line.a bus1=sourcebus bus2=b linecode=absent")
    with pytest.raises(InputError, match=r"model.dss, row 2: the OpenDSS engine refuses it: .*absent"):
        import_network(tmp_path / "model.dss", tmp_path / "study")
    assert not (tmp_path / "study").exists()


def test_time_is_limited_and_a_missing_extra_is_named(tmp_path, monkeypatch):
    (tmp_path / "model.dss").write_text("New Circuit.c")
    monkeypatch.setattr(engine, "MAX_SECONDS", 0.01)
    with pytest.raises(InputError, match=r"limit of 0.01 seconds"):
        import_network(tmp_path / "model.dss", tmp_path / "study")
    monkeypatch.setitem(sys.modules, "opendssdirect", None)
    with pytest.raises(InputError, match=r"gridrisk\[opendss\]"):
        import_network(tmp_path / "model.dss", tmp_path / "study")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("circuit", "case"),
    [
        ("ieee123", "relay_at_meter"),
        ("ckt5", "relay_and_named_fuses"),
        ("ieee8500_protected", "as_published"),
    ],
)
def test_published_feeders_agree_with_the_engine(cases, tmp_path, cli, circuit, case):
    expected = json.loads((cases / "opendss" / "expected.json").read_text())["circuits"][circuit]
    report = import_network(cases / "opendss" / expected["master"], tmp_path)
    assert total(tmp_path, "load_points", "customers") == expected["customers"]
    assert 1000 * report.load_mw.carried == pytest.approx(expected["total_kw"])
    equipment = pd.read_csv(tmp_path / "equipment.csv", dtype={"from_node": str, "to_node": str})
    assert equipment.length_km[equipment.in_service == "yes"].sum() == pytest.approx(expected["line_km"])
    primary_km = equipment.length_km.fillna(0) * (equipment.voltage_kv > 1)
    equipment = equipment.assign(failure_rate_per_year=0.1 * primary_km, repair_hours=4)
    if case == "relay_and_named_fuses":
        equipment.loc[equipment.id.isin(remarks(report.assumed, "only named fuse")), "from_switch"] = "fuse"
    equipment.to_csv(tmp_path / "equipment.csv", index=False)
    with (tmp_path / "study.toml").open("a") as settings:
        settings.write(ASSUMED_BY_THE_ENGINE)
    saifi = cli("run", tmp_path, "--direct", "--json").json["system"]["saifi"]
    assert saifi == pytest.approx(expected["relcalc"][case]["engine_saifi"], rel=1e-3)
