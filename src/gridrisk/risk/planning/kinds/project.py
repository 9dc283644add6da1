"""The user's own projects."""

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


def checked_projects(study: Study) -> list[Project]:
    """The study's projects, or an `InputError` for each that would not leave a study with all its loads."""
    projects = read_projects(study.files, study.settings.reading)
    if len(projects) > MOST_PROJECTS:
        message = f"lists {len(projects):,} projects, and the limit is {MOST_PROJECTS}"
        raise InputError(Problem("bad-project", message, projects[0].edits[0].file))
    problems: list[Problem] = []
    settled = settle(study.entered, study.settings, study.as_of) if projects else study.entered
    for project in projects:
        first, named = project.edits[0], f"with the project {quote(project.name)}"
        try:
            changed = edited_study(study, settled, project.edits)
        except InputError as refusal:
            for fault in (each for each in refusal.problems if each.severity == "error"):
                own = Problem(fault.code, f"{named}, {fault}", first.file, first.row)
                problems.append(fault if fault.file == first.file else own)
            continue
        if lost := sorted(set(study.load_points["id"]) - set(changed.load_points["id"])):
            message = f"{named}, the load point {quote(lost[0])} is gone, and its risk would count as removed"
            problems.append(Problem("bad-project", message, first.file, first.row))
    refuse_errors(problems)
    return projects


class OwnProject(Kind):
    name = "project"
    needs = "a row with that name in the table projects"

    @cached_property
    def _projects(self) -> list[Project]:
        return checked_projects(self.register.study)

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

    def _nearest_row(self, project: Project) -> int:
        """A row that the project changes, else one on a node that it names, else -1."""
        rated = self.register.rated
        nodes = {edit.cells.get(end) for edit in project.edits for end in ("from_node", "to_node", "node")}
        changed = rated["id"].isin([edit.id for edit in project.edits if edit.table == "equipment"])
        beside = rated["from_node"].isin(nodes) | rated["to_node"].isin(nodes)
        return int(next(iter([*np.flatnonzero(changed), *np.flatnonzero(beside)]), -1))
