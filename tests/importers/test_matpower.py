from dataclasses import astuple
from datetime import date

import pytest
from scipy.io import savemat

from gridrisk.problems import InputError
from gridrisk.study import read_study
from gridrisk.study.importers import import_network
from gridrisk.study.importers.matpower.files import read_m_file
from tests.importers.oracle import DATA, assert_accounted_for, remarks, table, total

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
    assert list(study.equipment.id) == ["branch-1", "branch-2", "branch-3", "shunt-2"]
    assert list(study.equipment.type) == ["line", "line", "transformer", "busbar"]
    assert study.equipment.susceptance_pu[3] == 0.02
    assert study.equipment.failure_rate_per_year[3] == 0
    assert study.equipment.tap_ratio[2] == 0.98
    assert list(study.equipment.reactance_pu[:3]) == [0.2, 0.2, 0.5]
    assert list(study.equipment.rating_mva.fillna(-1)) == [50, -1, 25, -1]
    assert study.equipment.has_breakers[:3].all()
    assert study.load_points[["node", "load_mw"]].to_numpy().tolist() == [["2", 30], ["7", 15]]
    assert study.sources[["capacity_mw", "dispatch_mw"]].fillna(-1).to_numpy().tolist() == [
        [80, -1],
        [12, 10],
    ]
    assert list(study.substations.name[:2]) == ["Grid", "St John's; 5%"]
    assert report.left_out == {
        "loads that are out of service": ("bus 9",),
        "sources that are out of service": ("gen 3",),
        "the field gencost": (),
    }


def test_every_record_and_megawatt_is_accounted_for(tmp_path):
    report = imported(tmp_path, CASE.replace("7,  2,  1.5e1", "7,  2,  -4"))
    assert_accounted_for(report, tmp_path / "study", {"bus": 4, "gen": 3, "branch": 5}, 30 - 4 + 5)
    assert astuple(report.load_mw) == (31, 30, -4, 5)
    negative = table(tmp_path / "study", "sources")["load-7"]
    assert (negative["capacity_mw"], negative["can_island"]) == ("4", "no")


def test_loads_are_peaks_and_the_settings_offer_the_load_factor(tmp_path):
    report = imported(tmp_path, CASE)
    assert remarks(report.assumed, "load factor") == ()
    settings = tmp_path / "study" / "study.toml"
    settings.write_text(settings.read_text().replace("# load.load_factor", "load.load_factor"))
    assert read_study(tmp_path / "study", date(2026, 1, 1)).settings.load.load_factor == 0.5


@pytest.mark.parametrize(("ratings", "expected"), [("50 60 70", "60"), ("50 0 70", "70"), ("50 50 50", None)])
def test_the_emergency_rating_is_the_one_that_lasts_longest(tmp_path, ratings, expected):
    imported(tmp_path, CASE.replace("0.02  0  50  0  0", f"0.02  0  {ratings}"))
    assert table(tmp_path / "study", "equipment")["branch-1"].get("emergency_rating_mva") == expected


def test_lines_written_with_a_ratio_of_one_are_lines(tmp_path):
    report = import_network(DATA / "matpower-ratio-one.m", tmp_path)
    assert [row["type"] for row in table(tmp_path, "equipment").values()] == ["line"] * 4
    assert report.rows["substations"] == 4


@pytest.mark.parametrize(
    ("branch", "kind"),
    [
        ("0  0.03  0  50  0  0  1  0", "transformer"),
        ("0.01  0.03  0  50  0  0  1  0", "line"),
        ("0.01  0.03  0  50  0  0  1  5", "transformer"),
        ("0  0.00001  0  50  0  0  0  0", "disconnector"),
    ],
)
def test_the_type_of_a_branch_among_lines_of_ratio_zero(tmp_path, branch, kind):
    imported(tmp_path, CASE.replace("1  2  0.01  0.02  0  0   0  0  0     0", f"1  2  {branch}"))
    assert table(tmp_path / "study", "equipment")["branch-2"]["type"] == kind


def test_a_slack_limit_below_the_load_is_dropped_and_a_possible_tie_is_named(tmp_path, cli):
    report = import_network(DATA / "matpower-slack-limit.m", tmp_path)
    assert remarks(report.assumed, "placeholder: it is below the load") == ("gen 1",)
    assert remarks(report.assumed, "may be a tie") == ("branch 4",)
    assert cli("run", tmp_path, "--direct", "--json").json["system"]["saidi_hours"] < 1


def test_generators_with_a_placeholder_limit_or_a_negative_range(tmp_path):
    more = "7 8 0 9 -9 1 100 1 9999 0;\n7 0 0 9 -9 1 100 1 9999 0;\n2 -6 0 0 0 1 100 1 0 -6;\n];\nmpc.branch"
    report = imported(tmp_path, CASE.replace("];\nmpc.branch", more))
    capacities = {id: row["capacity_mw"] for id, row in table(tmp_path / "study", "sources").items()}
    assert capacities == {"gen-1": "80", "gen-2": "12", "gen-4": "8"}
    assert remarks(report.left_out, "no active power") == ("gen 5",)
    assert table(tmp_path / "study", "load_points")["gen-6"]["peak_mw"] == "6"


def test_switches_and_stores_of_powermodels_carry_over(tmp_path):
    store = "mpc.storage = [3 0 0 1 8 2 3 0.9 0.9 9 -1 1 0 0 0 0 1];"
    report = imported(tmp_path, (DATA / "matpower-switch-table.m").read_text() + store)
    study = read_study(tmp_path / "study", date(2026, 1, 1))
    assert list(study.equipment.type).count("disconnector") == 4
    assert not study.settings.allow_unfed_loads
    assert study.sources[["capacity_mw", "energy_mwh"]].to_numpy().tolist()[1] == [3, 8]
    assert_accounted_for(
        report, tmp_path / "study", {"bus": 5, "gen": 1, "branch": 2, "switch": 4, "storage": 1}, 40
    )


def test_a_load_whose_route_may_have_been_dropped_is_not_called_unfed(tmp_path):
    report = imported(
        tmp_path, (DATA / "matpower-switch-table.m").read_text().replace("mpc.switch", "mpc.tie")
    )
    assert remarks(report.left_out, "may depend on the field tie") == ("bus 3", "bus 5")
    assert not any("unfed" in what for what in report.assumed)
    assert total(tmp_path / "study", "load_points", "peak_mw") == 40
    with pytest.raises(InputError, match="load-3"):
        read_study(tmp_path / "study", date(2026, 1, 1))


def test_a_value_that_a_study_would_refuse_is_emptied_and_listed(tmp_path):
    report = imported(tmp_path, CASE.replace("Inf  -Inf  1 ", "Inf  -Inf  0 "))
    assert remarks(report.left_out, "voltage_pu") == ("gen 1",)
    assert len(read_study(tmp_path / "study", date(2026, 1, 1)).sources) == 2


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
    assert table(tmp_path / "study", "load_points")["load-2"]["peak_mw"] == "0.03"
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
    assert cli("import", tmp_path / "four.m", tmp_path / "new", "--json").json["rows"]["equipment"] == 6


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
