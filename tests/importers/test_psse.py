import json
import zipfile
from datetime import date
from pathlib import Path

import pandas as pd
import pytest

from gridrisk.problems import InputError
from gridrisk.study import read_study
from gridrisk.study.importers import import_network
from tests.importers.oracle import DATA, assert_accounted_for, closed_graph, fed_without, remarks, table

RATINGS = "100,120,140" + ",0" * 9
CASE = f"""@!IC,SBASE,REV
0, 50.00, 35, 0, 1, 50.00 / a comment
A title, with 'quotes

GENERAL, THRSHZ=0.0001
0 / END OF SYSTEM-WIDE DATA, BEGIN BUS DATA
@! I,'NAME',BASKV
1,'O/H, "A"',220,3
2,"King's",220
3,'O'Hare',20
4,'D',10
5,'E',220
6,'Dead',220,4
0 / END OF BUS DATA
2,'1 ',1,,,10,2,3,0,1,-1,1,1,0,4,0,1
3,'1 ',1,1,1,20
4,'1 ',0,1,1,7
5,'1 ',1,1,1,-2
0 / END OF LOAD DATA
3,'1',1,0,5
0 / END OF FIXED SHUNT DATA
1,'1 ',30,0,99,-99,1.02,0,0,100,0,1,0,0,1,1,100,200,0,0,1,1.0
5,'W',6,0,9,-9,1.0,0,0,10,0,1,0,0,1,1,100,9,0,0,1,1.0,0,1,0,1,0,1,2,1.0
0 / END OF GENERATOR DATA
1,-2,'1',0.01,0.05,0.02,'North',{RATINGS},0,0,0,0,1,1,30
2,5,'*1',0,0.0001,0,'',{RATINGS},0,0,0,0,0
1,5,'1',0.01,0.05,0,'',{RATINGS},0,0,0,0,1,1,12
0 / END OF BRANCH DATA
0 / END OF SYSTEM SWITCHING DEVICE DATA
3,2,4,'1',2,2,1,0,0,2,'T1',3
0,0.12,40,0,0.2,40,0,0.06,40
20,20,0,40,44,48
231,220,0,60,66,72
10,10,0,20
0 / END OF TRANSFORMER DATA
1,0,0,10,'AREA'
0 / END OF AREA DATA
'DC 1',2,1,500,200
1,2
5,2
0 / END OF TWO-TERMINAL DC DATA
0 / END OF VSC DC LINE DATA
1,-30,1.1,0,30,1.1,0
0.0,0.0,0.0
0 / END OF IMPEDANCE CORRECTION DATA
'MT',2,1,1,1
1,2
2,2
1,1
1,2,'1'
0 / END OF MULTI-TERMINAL DC DATA
0 / END OF MULTI-SECTION LINE DATA
0 / END OF ZONE DATA
0 / END OF INTER-AREA TRANSFER DATA
0 / END OF OWNER DATA
'STATCOM',2,0,1
0 / END OF FACTS DEVICE DATA
0 / END OF SWITCHED SHUNT DATA
'G1','model',1,2,1,0,0
1,1,2
5.0
0 / END OF GNE DATA
3,'1 ',1,1,2,1,1,1,1,1,10.0,20.0,2,8.0
0 / END OF INDUCTION MACHINE DATA
0 / END OF SUBSTATION DATA
Q
"""
SUBSTATION = """7,'Hill',50.1,8.2,0.1
1,'Bar',1,1
2,'North bay',1,1
3,'Machine',1,1
0 / END OF SUBSTATION NODE DATA
1,2,'1','Q1',2,1,1,0.0001
1,3,'1','Q2',3,1,1,0.0001
0 / END OF SUBSTATION SWITCHING DEVICE DATA
1,2,'B',2,'1 '
1,3,'M','1 '
0 / END OF SUBSTATION TERMINAL DATA
0 / END OF SUBSTATION DATA"""


def imported(tmp_path, text, name="case.raw", encoding="utf-8", **options):
    (tmp_path / name).write_bytes(text.encode(encoding))
    return import_network(tmp_path / name, tmp_path / "study", **options), tmp_path / "study"


def test_every_record_and_megawatt_is_accounted_for(tmp_path):
    report, folder = imported(tmp_path, CASE)
    once = "fixshunt transformer area twotermdc impcor ntermdc facts gne indmach"
    in_file = {"bus": 6, "load": 4, "generator": 2, "acline": 3} | dict.fromkeys(once.split(), 1)
    assert_accounted_for(report, folder, in_file, (10 + 3 + 1) + 20 + 7 - 2 + 8)
    listed = {kind for kind, count in report.records.items() if count.listed}
    assert listed == {"bus", "load", "area", "impcor", "ntermdc", "facts", "gne"}


@pytest.mark.parametrize(
    ("encoding", "newline"), [("utf-8", "\n"), ("utf-8-sig", "\r\n"), ("utf-16", "\r\n")]
)
def test_values_carry_over(tmp_path, encoding, newline):
    _, folder = imported(tmp_path, CASE.replace("\n", newline), encoding=encoding)
    study = read_study(folder, date(2026, 1, 1))
    equipment, sources = study.equipment.set_index("id"), study.sources.set_index("id")
    columns = ["rating_mva", "emergency_rating_mva", "reactance_pu"]
    assert list(equipment.loc["L-1-2-1", [*columns, "susceptance_pu", "length_km"]]) == [
        100,
        120,
        0.1,
        0.01,
        30,
    ]
    unit = equipment.loc["T-3-2-4-1"]
    assert list(unit[[*columns, "tap_ratio"]]) == pytest.approx([60, 66, 0.12 * 100 / 40, 1.05])
    assert (unit.from_node, unit.to_node) == ("B2", "B3")
    assert set(equipment.index[equipment.normally_open]) == {"L-2-5-*1", unit.third_node}
    assert equipment.type["L-2-5-*1"] == "disconnector"
    assert equipment.rating_mva["twotermdc-DC 1"] == 100
    assert sources.capacity_mw[~sources.can_island].to_dict() == {"B2-L1-DG": 4, "B5-GW": 6, "B5-L1": 2}
    assert study.load_points.set_index("id").peak_mvar["B2-L1"] == 3
    assert {'O/H, "A"', "King's"} <= set(study.substations.name)


def test_a_substations_switchgear_replaces_its_bus(tmp_path):
    report, folder = imported(tmp_path, CASE.replace("0 / END OF SUBSTATION DATA", SUBSTATION))
    equipment = table(folder, "equipment")
    line = equipment["L-1-2-1"]
    assert (line["from_node"], line.get("from_switch"), line["to_switch"]) == ("S7-N2", None, "breaker")
    assert [equipment[f"S7-Sw-1-{node}-1"]["type"] for node in "23"] == ["breaker", "disconnector"]
    assert "B2" not in fed_without(closed_graph(folder), ["S7-Sw-1-2-1"])
    assert table(folder, "substations")["Hill"]["latitude"] == "50.1"
    assert "acline 1-5-1" in remarks(report.assumed, "first node")
    assert not read_study(folder, date(2026, 1, 1)).settings.has_breakers


@pytest.mark.parametrize(("regulated_bus", "voltage_pu"), [("0", "1.02"), ("1", "1.02"), ("2", "1.04")])
def test_a_set_voltage_for_a_remote_bus_is_not_the_machines_own(tmp_path, regulated_bus, voltage_pu):
    text = CASE.replace("1.02,0,", f"1.02,{regulated_bus},").replace("220,3", "220,3,1,1,1,1.04")
    assert table(imported(tmp_path, text)[1], "sources")["B1-G1"]["voltage_pu"] == voltage_pu


def test_a_branch_marked_as_a_breaker_is_one(tmp_path):
    import_network(DATA / "psse-breaker-as-line.raw", tmp_path)
    breaker = read_study(tmp_path, date(2026, 1, 1)).equipment.set_index("id").loc["L-2-3-@1"]
    assert (breaker.type, breaker.failure_rate_per_year) == ("breaker", 0.0058)


def test_with_its_switching_device_no_line_outage_lasts_until_repair(tmp_path, cli):
    import_network(DATA / "psse-switching-devices.raw", tmp_path)
    assert [row["type"] for row in table(tmp_path, "equipment").values()] == ["line", "line", "breaker"]
    run = Path(cli("run", tmp_path, "--direct", "--json").json["run_dir"])
    assert not [id for id, row in table(run, "n_minus_1").items() if id[0] == "L" and float(row["load_mw"])]


@pytest.mark.parametrize(
    ("name", "types", "load_mw"),
    [
        ("psse-double-quotes", ["line", "cable"], 10),
        ("psse-records-vanish", ["line", "line"], 38),
        ("psse-refusal-no-cause", ["line"], 10),
    ],
)
def test_double_quotes_motors_and_revision_34_are_read(tmp_path, name, types, load_mw):
    report = import_network(DATA / f"{name}.raw", tmp_path)
    assert [row["type"] for row in table(tmp_path, "equipment").values()] == types
    assert report.load_mw.carried == load_mw


@pytest.mark.parametrize(("unit", "km"), [(None, 1), ("mi", 1.609344)])
def test_lengths_are_in_the_unit_that_the_user_names(tmp_path, unit, km):
    import_network(DATA / "psse-lengths.raw", tmp_path, length_unit=unit)
    lengths = [float(row["length_km"]) for row in table(tmp_path, "equipment").values()]
    assert lengths == pytest.approx([2 * km, 120 * km])


def test_miles_are_recognised_by_the_impedance(tmp_path):
    # 100 km at 138 kV and 50 Hz, of 0.4 ohm and 2.9 microsiemens a km.
    line = f"0.01,{40 / 190.44},{290e-6 * 190.44},100,100,100,0,0,0,0,1,1,62.14"
    text = (DATA / "psse-lengths.raw").read_text().replace("0.01,0.05,0,100,100,100,0,0,0,0,1,1,120.0", line)
    _, folder = imported(tmp_path, text)
    assert float(table(folder, "equipment")["L-1-3-1"]["length_km"]) == pytest.approx(100, rel=1e-3)


def test_revision_30_with_blanks_between_fields_and_in_an_archive(tmp_path):
    text = "0 100.0 / PSS/E-30.3\n\n\n1 'A B' 110 3 0 0\n2 'C' 110 1 0 4\n0\n2 '1' 1 1 1 5\n0\n1 '1' 5\n0\n"
    with zipfile.ZipFile(tmp_path / "old.zip", "w") as archive:
        archive.writestr("OLD.RAW", text + "1 2 '1' 0.01 0.1 0 50 0 0 0 0 0 0 1 17\n0\n0\n")
    import_network(tmp_path / "old.zip", tmp_path / "study")
    equipment = table(tmp_path / "study", "equipment")
    assert (equipment["L-1-2-1"]["length_km"], equipment["B2-SH1"]["susceptance_pu"]) == ("17", "0.04")


def test_rawx_is_read_by_the_names_of_its_fields(tmp_path):
    tables = {
        "caseid": (["ic", "sbase", "rev"], [0, 100, 36]),
        "bus": (["ibus", "baskv", "ide"], [[1, 110, 3], [2, 110, 1]]),
        "load": (["ibus", "loadid", "pl"], [[2, "1", 5]]),
        "generator": (["ibus", "machid", "pt"], [[1, "1", 50]]),
        "acline": (["ibus", "jbus", "ckt", "xpu", "bp", "len"], [[1, 2, "1", 0.1, None, 8]]),
        "loadtype": (["name"], [["Town"]]),
    }
    network = {name: {"fields": fields, "data": data} for name, (fields, data) in tables.items()}
    report, folder = imported(tmp_path, json.dumps({"network": network}), "case.rawx")
    assert_accounted_for(report, folder, {"bus": 2, "load": 1, "generator": 1, "acline": 1, "loadtype": 1}, 5)
    assert table(folder, "equipment")["L-1-2-1"]["length_km"] == "8"


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (CASE.replace(" 35,", " 36,"), 'row 2: is of revision "36"; revisions 29 to 35 are read'),
        (CASE.replace("0, 50.00", "1, 50.00"), "row 2, .*holds changes to another case"),
        (CASE.replace("3,'1 ',1,1,1,20", "9,'1 ',1,1,1,20"), "row 16, load 9-1, ibus: there is no bus 9"),
        (CASE.replace("1,1,1,20", "1,1,1,2O"), 'row 16, load 3-1, pl: "2O" is not a number'),
        (CASE.replace("5,'E'", "4,'E'"), "row 12, .*is listed twice"),
        (CASE.replace("3,'1',1,0,5\n0 / END OF FIXED SHUNT DATA\n", ""), "row 22: ends the generator data"),
        (CASE.replace("10,10,0,20\n", ""), "row 34: ends the section in the middle of a record"),
        (CASE[: CASE.index("1,5,'1'")], "row 26: .*cut short"),
        ("no case", "row 1: no PSS/E case"),
        ("", "row 1: no PSS/E case"),
    ],
    ids=lambda value: value[-24:],
)
def test_a_refusal_names_the_row_and_the_cause(tmp_path, text, expected):
    with pytest.raises(InputError, match=expected):
        imported(tmp_path, text)


@pytest.mark.filterwarnings("ignore:Column .* is deprecated")
def test_ieee_118_agrees_with_pypowsybls_reading_of_the_same_file(tmp_path):
    powsybl = pytest.importorskip("pypowsybl.network", reason="pypowsybl is not installed")
    powsybl.create_ieee118().save(tmp_path / "net.raw", "PSS/E")
    powsybl.load(tmp_path / "net.raw").save(tmp_path / "net.xiidm", "XIIDM")
    ours, theirs = tmp_path / "raw", tmp_path / "xiidm"
    for folder in (ours, theirs):
        import_network(tmp_path / f"net.{folder.name}", folder)
    for name, columns in {
        "equipment": "type from_node to_node resistance_pu reactance_pu susceptance_pu tap_ratio",
        "load_points": "node peak_mw peak_mvar",
    }.items():
        frames = [
            pd.read_csv(folder / f"{name}.csv", index_col="id").sort_index() for folder in (ours, theirs)
        ]
        pd.testing.assert_frame_equal(*(frame[columns.split()] for frame in frames), rtol=1e-6)
