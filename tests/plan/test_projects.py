"""The tables `projects` and `plan_edits`."""

import pytest

from gridrisk.pipeline import assess
from gridrisk.pipeline.check import check_study
from gridrisk.problems import InputError
from gridrisk.settings.mappings import ReadingSettings
from gridrisk.study import edit_study, parse_study, read_study
from gridrisk.study.changes.projects import read_projects
from tests.decisions.builders import TODAY, files_of, two_feeders, write
from tests.plan.cases import all_but, csv_of, plan_of, run_with_edits

HEADER = "id,column,value\n"


@pytest.mark.slow
def test_projects_compete_and_one_may_change_add_and_remove_rows():
    rows, loads = two_feeders()
    new = {"id": "=NEW", "type": "cable", "from_node": "G1", "to_node": "p2", "failure_rate_per_year": 0.01}
    projects = csv_of(
        {"project": "Move the spur", "cost": 5000, "life_years": 10, "upkeep_per_year": 100} | new,
        {"project": "Move the spur", "id": "SPUR-2", "in_service": "no", "cost": 1000},
        {"project": "Move the spur", "id": "SPUR-1", "repair_hours": "(empty)"},
        {"project": "Gold plate", "id": "F-1", "repair_hours": 4.9, "cost": 5000},
    )
    study = parse_study(files_of(rows, loads) | {"projects.csv": projects}, TODAY)
    answer = plan_of(study, budget=20_000, years=10, forbid=all_but("project"))
    step = answer.tables["plan"].squeeze()
    assert (step["id"], step["cost"], step["value_left"]) == ("Move the spur", 6000, 0)
    assert step["upkeep"] == pytest.approx(791.2, rel=1e-3)
    by_hand = [row | {"repair_hours": ""} if row["id"] == "SPUR-1" else row for row in rows[:-1]] + [new]
    expected = assess(parse_study(files_of(by_hand, loads), TODAY)).rankings.system["risk"]
    assert answer.summary["risk_after"] == pytest.approx(expected) == run_with_edits(study, answer)["risk"]


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ({"id": "F-11", "repair_hours": 1}, 'row 2, id: no row of equipment has the id "F-11"'),
        ({"id": "F-1", "repair_hours": -1}, "row 2, repair_hours"),
        ({"id": "F-1", "repair_huors": 1}, 'did you mean "repair_hours"'),
        ({"id": "F-1", "repair_hours": 1, "cost": ""}, "row 2, cost"),
        ({"id": "F-1", "repair_hours": 1, "cost": "N/A"}, "row 2, cost"),
        ({"id": "F-1"}, "changes nothing"),
        ({"id": "F-1", "repair_hours": "-"}, "changes nothing"),
        ({"id": "SPUR-2", "in_service": "no"}, 'row 2: with the project "P"'),
        ({"id": "p2", "table": "load_points", "in_service": "no"}, "would count as removed"),
    ],
)
def test_check_names_what_is_wrong_with_a_project(tmp_path, row, message):
    write(tmp_path, files_of(*two_feeders()) | {"projects.csv": csv_of({"project": "P", "cost": 1} | row)})
    errors = [str(problem) for problem in check_study(tmp_path, TODAY) if problem.severity == "error"]
    assert len(errors) == 1 and errors[0].startswith("projects.csv") and message in errors[0]


@pytest.mark.parametrize(
    ("row", "place"),
    [
        ({"id": "N", "type": "disconnector", "from_node": "G1", "normally_open": "yes"}, "row 2, to_node"),
        ({"id": "TIE"}, 'row 2: with the project "P", equipment.csv'),
    ],
)
def test_a_misspelt_node_is_not_passed_off_as_a_project_that_earns_nothing(tmp_path, row, place):
    def warnings(node):
        projects = csv_of({"project": "P", "cost": 1, "to_node": node} | row)
        write(tmp_path, files_of(*two_feeders()) | {"projects.csv": projects})
        return [str(each) for each in check_study(tmp_path, TODAY) if each.file == "projects.csv"]

    assert not warnings("p2")
    (found,) = warnings("p22")
    assert place in found and '"p22"' in found
    notes = plan_of(read_study(tmp_path, TODAY), budget=0, forbid=all_but("project")).summary["notes"]
    assert any(found in note for note in notes)


def test_a_dash_leaves_a_number_as_it_is():
    row = {"project": "P", "cost": 1, "id": "F-1", "repair_hours": 2, "failure_rate_per_year": "-"}
    (project,) = read_projects({"projects.csv": csv_of(row)}, ReadingSettings())
    assert project.edits[0].cells == {"repair_hours": 2}


def test_edits_reach_lines_that_the_drawing_splits_and_leave_the_other_defaults():
    drawn = [("MAIN", "LINESTRING (0 0, 2000 0)"), ("SPUR", "LINESTRING (1000 0, 1000 500)")]
    files = files_of(
        [{"id": name, "type": "line", "geometry": shape} for name, shape in drawn],
        [{"id": "END", "geometry": "2000 0", "load_mw": 1}],
        sources=[{"id": "GRID", "geometry": "0 0"}],
    ) | {"study.toml": b'reading.crs = "local"'}
    edits = HEADER + "MAIN part 2,repair_hours,1.125\nSPUR,from_switch,fuse\nSPUR,name,'-x\n"
    study = parse_study(files | {"plan_edits.csv": edits.encode()}, TODAY)
    equipment = study.equipment.set_index("id")
    assert equipment["repair_hours"].tolist() == [5, 1.125, 5] and equipment["has_breakers"].all()
    assert equipment.loc["SPUR", "name"] == "-x"
    assert edit_study(study, {(None, "MAIN part 2", "repair_hours"): "2"}).equipment["repair_hours"][1] == 2


def test_a_second_plan_keeps_the_edits_of_the_first():
    files = files_of(*two_feeders()) | {"plan_edits.csv": (HEADER + "DF,control,remote\n").encode()}
    answer = plan_of(parse_study(files, TODAY), budget=2e4, force=("remote_control:DG",), forbid=all_but())
    assert answer.tables["plan_edits"][["step", "id"]].to_numpy().tolist() == [[0, "DF"], [1, "DG"]]


@pytest.mark.parametrize("line", ["GONE,control,remote", "DF,colour,red", "DF,control,telepathy"])
def test_a_bad_edit_is_refused_by_its_row(line):
    with pytest.raises(InputError, match=r"plan_edits\.csv, row 2"):
        parse_study(files_of(*two_feeders()) | {"plan_edits.csv": (HEADER + line).encode()}, TODAY)
