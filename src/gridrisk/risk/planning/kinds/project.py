"""The user's own projects."""

from dataclasses import replace
from functools import cached_property

import numpy as np
import pandas as pd

from gridrisk.problems import InputError, Problem, refuse_errors
from gridrisk.reading.text import quote
from gridrisk.risk.planning.kinds.kind import Kind
from gridrisk.risk.planning.register import Price
from gridrisk.risk.planning.survey import Survey
from gridrisk.study import Study
from gridrisk.study.changes.edits import Edit, edited_study, settle
from gridrisk.study.changes.projects import Project, read_projects

MOST_PROJECTS = 200
_MOST_NOTES = 5


def checked_projects(study: Study) -> tuple[list[Project], tuple[Problem, ...]]:
    """The study's projects, and the warnings that each would add, such as of a misspelt node.

    An `InputError` names each that would not leave a study with all its loads.
    """
    projects = read_projects(study.files, study.settings.reading)
    if len(projects) > MOST_PROJECTS:
        message = f"lists {len(projects):,} projects, and the limit is {MOST_PROJECTS}"
        raise InputError(Problem("bad-project", message, projects[0].edits[0].file))
    if not projects:
        return [], ()
    problems: list[Problem] = []
    settled = settle(study.entered, study.settings, study.as_of)
    known = set(map(_place, edited_study(study, settled, ()).warnings))
    for project in projects:
        first, named = project.edits[0], f"with the project {quote(project.name)}"
        try:
            changed = edited_study(study, settled, project.edits)
        except InputError as refusal:
            problems += [_blamed(each, named, first) for each in refusal.problems if each.severity == "error"]
            continue
        problems += [_blamed(each, named, first) for each in changed.warnings if _place(each) not in known]
        if lost := sorted(set(study.load_points["id"]) - set(changed.load_points["id"])):
            message = f"{named}, the load point {quote(lost[0])} is gone, and its risk would count as removed"
            problems.append(Problem("bad-project", message, first.file, first.row))
    return projects, refuse_errors(problems)


def _place(problem: Problem) -> tuple[str, str, int | None, str]:
    return problem.code, problem.file, problem.row, problem.column


def _blamed(problem: Problem, named: str, first: Edit) -> Problem:
    """The problem, at the project's first row if it lies in another file."""
    if problem.file == first.file:
        return problem
    return replace(problem, message=f"{named}, {problem}", file=first.file, row=first.row, column="")


class OwnProject(Kind):
    name = "project"
    needs = "a row with that name in the table projects"

    @cached_property
    def _checked(self) -> tuple[list[Project], tuple[Problem, ...]]:
        return checked_projects(self.register.study)

    @property
    def _projects(self) -> list[Project]:
        return self._checked[0]

    def list_actions(self) -> pd.DataFrame:
        projects = self._projects
        costs = np.array([project.cost for project in projects])
        rows = np.array([self._nearest_row(project) for project in projects], dtype=np.int64)
        names = np.array([project.name for project in projects], dtype=object)
        listed = self.listing(rows, Price(costs, np.full(len(costs), "register", dtype=object)), names)
        lives, upkeeps = (
            pd.Series([getattr(project, name) for project in projects], dtype=float)
            for name in ("life_years", "upkeep_per_year")
        )
        return listed.assign(life_years=lives.fillna(listed["life_years"]), upkeep_per_year=upkeeps)

    def edits(self, number: int) -> list[Edit]:
        return list(self._projects[number].edits)

    def assets(self, number: int) -> list[str]:
        ids = [edit.id for edit in self.edits(number) if edit.table == "equipment"]
        rows = [row for row in (*self.register.fleet.rows(ids), self.row(number)) if row >= 0]
        return list(dict.fromkeys(self.register.ids[rows]))

    def places(self, number: int) -> frozenset[str]:
        return frozenset([*self.register.areas, *self.register.load_areas])

    def describe(self, number: int) -> str:
        return f"Carry out the project {self._projects[number].name}"

    def explain(self, number: int, before: Survey) -> str:
        study, groups = self.register.study, dict[str, list[str]]()
        for table, item in dict.fromkeys((edit.table, edit.id) for edit in self.edits(number)):
            known = (getattr(study, table)["id"] == item).any()
            groups.setdefault("changes" if known else "adds", []).append(item)
        parts = [
            f"{verb} {', '.join(ids[:3])}" + f" and {len(ids) - 3:,} more" * (len(ids) > 3)
            for verb, ids in sorted(groups.items())
        ]
        return f"It {', and '.join(parts)}."

    def notes(self, chosen: list[int]) -> list[str]:
        doubts = self._checked[1]
        more = f"{len(doubts) - _MOST_NOTES:,} more warnings concern the projects; gridrisk check lists them."
        shown = [f"Check this project: {doubt}" for doubt in doubts[:_MOST_NOTES]]
        return shown + [more] * (len(doubts) > _MOST_NOTES)

    def _nearest_row(self, project: Project) -> int:
        """A row that the project changes, else one on a node that it names, else -1."""
        rated = self.register.rated
        nodes = {edit.cells.get(end) for edit in project.edits for end in ("from_node", "to_node", "node")}
        changed = rated["id"].isin([edit.id for edit in project.edits if edit.table == "equipment"])
        beside = rated["from_node"].isin(nodes) | rated["to_node"].isin(nodes)
        return int(next(iter([*np.flatnonzero(changed), *np.flatnonzero(beside)]), -1))
