from datetime import date

import pytest
from scipy.io import savemat

from gridrisk.problems import InputError
from gridrisk.study import read_study
from gridrisk.study.importers import import_network
from gridrisk.study.importers.matpower_files import read_m_file
from tests.importers.oracle import table

CASE = """function mpc = four
%FOUR  It's a [small case; mpc.bus(1, 3) = 7
mpc.version = '2';
mpc.baseMVA = 10;
%{
mpc.baseMVA = 1;
%}
mpc.bus = [ %% bus type Pd Qd Gs Bs area Vm Va baseKV zone Vmax Vmin
    1   3   0    0  0  0  1  1  0  110  1  1.1  0.9;
    2   1   30   5  0  2  1  1  0  110  1  1.1  0.9;  % town
    7,  2,  1.5e1, 0, 0, 0, 1, 1, 0, ... carried on
        20, 1, 1.1, 0.9
    9   4   5    0  0  0  1  1  0  20   1  1.1  0.9;
];
mpc.gen = [
    1  0   0  Inf  -Inf  1  100  1  80  0;
    7  10  0  9    -9    1  100  1  12  0;
    2  10  0  9    -9    1  100  0  12  0;
];
mpc.branch = [
    1  2  0.01  0.02  0  50  0  0  0     0  1;
    1  2  0.01  0.02  0  0   0  0  0     0  1;
    2  7  0     0.05  0  25  0  0  0.98  0  1;
    1  2  0.01  0.03  0  50  0  0  0     0  0;
    7  9  0.01  0.03  0  50  0  0  0     0  1;
];
mpc.gencost = [2 0 0 3 0 20 0];
mpc.bus_name = {'Grid'; 'St John''s; 5%'; 'Works'; 'Shut'};
"""
UNITS = """[PQ, PV, REF, NONE, BUS_I, BUS_TYPE, PD, QD, GS, BS, BUS_AREA, VM, ...
    VA, BASE_KV, ZONE, VMAX, VMIN] = idx_bus;
Vbase = mpc.bus(1, BASE_KV) * 1e3;      %% in Volts
Sbase = mpc.baseMVA * 1e6;              %% in VA
mpc.branch(:, [BR_R BR_X]) = mpc.branch(:, [BR_R BR_X]) / (Vbase^2 / Sbase);
mpc.bus(:, [PD, QD]) = mpc.bus(:, [PD, QD]) / 1e3;
"""


def imported(tmp_path, text, encoding="utf-8", **options):
    (tmp_path / "four.m").write_bytes(text.encode(encoding))
    return import_network(tmp_path / "four.m", tmp_path / "study", **options)


@pytest.mark.parametrize(("encoding", "newline"), [("utf-8", "\n"), ("utf-8-sig", "\r\n"), ("utf-16", "\r")])
def test_a_case_carries_over(tmp_path, encoding, newline):
    report = imported(tmp_path, CASE.replace("\n", newline), encoding)
    study = read_study(tmp_path / "study", date(2026, 1, 1))
    assert list(study.equipment.id) == ["branch-1", "branch-2", "branch-3"]
    assert list(study.equipment.type) == ["line", "line", "transformer"]
    assert list(study.equipment.reactance_pu) == [0.2, 0.2, 0.5]
    assert list(study.equipment.rating_mva.fillna(-1)) == [50, -1, 25]
    assert study.equipment.has_breakers.all()
    assert study.load_points[["node", "load_mw"]].to_numpy().tolist() == [["2", 30], ["7", 15]]
    assert study.sources[["capacity_mw", "dispatch_mw"]].fillna(-1).to_numpy().tolist() == [
        [80, -1],
        [12, 10],
    ]
    assert list(study.substations.name[:2]) == ["Grid", "St John's; 5%"]
    assert report.left_out == {
        "shunts": ("bus 2",),
        "loads that are out of service": ("bus 9",),
        "tap positions": ("branch 3",),
        "sources that are out of service": ("gen 3",),
        "the field gencost": (),
    }


def test_a_mat_file_gives_the_same_study(tmp_path):
    imported(tmp_path, CASE)
    fields = read_m_file(CASE.encode(), "four.m")
    savemat(
        tmp_path / "four.mat", {"mpc": {name: fields[name] for name in ("baseMVA", "bus", "gen", "branch")}}
    )
    import_network(tmp_path / "four.mat", tmp_path / "other")
    for name in ("equipment", "load_points", "sources"):
        assert table(tmp_path / "other", name) == table(tmp_path / "study", name)


def test_kilowatts_and_ohms_of_distribution_cases_are_converted(tmp_path):
    imported(tmp_path, CASE + UNITS)
    assert table(tmp_path / "study", "load_points")["load-2"]["load_mw"] == "0.03"
    reactance = table(tmp_path / "study", "equipment")["branch-1"]["reactance_pu"]
    assert float(reactance) == pytest.approx(0.02 / (110**2 / 100))


def test_the_slack_alone_switches_the_overload_check_off(tmp_path):
    imported(tmp_path, CASE, slack_only=True)
    study = read_study(tmp_path / "study", date(2026, 1, 1))
    assert list(study.sources.id) == ["gen-1"]
    assert not study.settings.capacity.enabled


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (CASE + "mpc.bus(:, 3) = 2 * mpc.bus(:, 3);", "row 29: .* is code, which is not run"),
        (CASE + "x = 2, mpc.branch(1, 11) = 0;", "row 29: .* is code, which is not run"),
        (CASE + "mpc = scale_load(2, mpc);", "row 29: .* is code, which is not run"),
        (CASE + UNITS.replace("* 1e6", "* 1e3"), "row 33: .* is code"),
        (CASE.replace("30   5", "30/2 5"), "row 8: .*30/2"),
        (CASE.replace("30   5", "30"), "row 2 of this table has 12 values"),
        (CASE.replace("7  9  0.01", "7  8  0.01"), "branch 5: there is no bus 8"),
        (CASE.replace("    9   4", "    2   4"), "bus 2 is listed 2 times"),
        (CASE.replace("baseMVA = 10", "baseMVA = 0"), "baseMVA: must be above 0"),
        (CASE[: CASE.index("    2  7")], "does not end"),
        ("disp('hello')", "no MATPOWER case"),
    ],
    ids=lambda value: value[-24:],
)
def test_what_cannot_be_read_rightly_is_refused(tmp_path, text, expected):
    with pytest.raises(InputError, match=expected):
        imported(tmp_path, text)


def test_the_command_imports_and_the_study_runs(tmp_path, cli):
    (tmp_path / "four.m").write_text(CASE)
    outcome = cli("import", tmp_path / "four.m", tmp_path / "study")
    assert outcome.status == 0
    assert "gencost" in outcome.out
    assert cli("run", tmp_path / "study", "--direct", "--json").json["system"]["eens_mwh"] > 0
    again = cli("import", tmp_path / "four.m", tmp_path / "study")
    assert again.status == 2
    assert "new or empty folder" in again.err
    assert cli("import", tmp_path / "four.m", tmp_path / "new", "--json").json["rows"]["equipment"] == 5


@pytest.mark.parametrize(
    ("name", "content", "expected"),
    [
        ("net.p", b"", "to_json"),
        ("net.json", b"[1]", "no pandapower network"),
        ("net.json", b'{"bus": ', "not valid"),
        ("net.mat", b"MATLAB", "not a readable"),
        ("absent.m", None, "no such file"),
    ],
)
def test_other_files_are_refused(tmp_path, cli, name, content, expected):
    if content is not None:
        (tmp_path / name).write_bytes(content)
    outcome = cli("import", tmp_path / name, tmp_path / "study")
    assert outcome.status == 2
    assert expected in outcome.err
