"""What `gridrisk plan` writes: the tables, the page, and the study as it would be with the plan."""

import shutil
from pathlib import Path

import pandas as pd

from gridrisk.base.plain_json import jsonable
from gridrisk.dashboards import write_plan_page
from gridrisk.feeders import trace_feeders
from gridrisk.pipeline.assessment import Assessment
from gridrisk.pipeline.decisions.answer import Answer
from gridrisk.problems import InputError, Problem
from gridrisk.results.run import Run, write_csv
from gridrisk.study import Study
from gridrisk.study.changes.plan_edits import PLAN_EDITS
from gridrisk.study.snapshot.origins import is_named

_MARK = ".written-by-plan"


def write_plan(answer: Answer, assessment: Assessment, results: Path) -> tuple[Path, Path, Path]:
    """Write into `results/plan`; return the paths of `plan.csv`, the page and the edited study."""
    folder, study = results / "plan", assessment.study
    folder.mkdir(parents=True, exist_ok=True)
    _write_study(study, answer.tables[PLAN_EDITS], folder / "study")
    for name, table in answer.tables.items():
        write_csv(table, folder / f"{name}.csv")
    about = study.settings.model_dump(include={"name", "currency"}) | {
        "as_of": study.as_of.isoformat(),
        "settings": study.settings.model_dump(include={"reading": {"crs"}}),
        "plan": answer.summary,
    }
    write_plan_page(Run(jsonable(about), answer.tables | _for_the_map(assessment)), folder)
    return folder / "plan.csv", folder / "index.html", folder / "study"


def _write_study(study: Study, edits: pd.DataFrame, folder: Path) -> None:
    """A copy of the input with the edits beside it. It replaces an earlier plan's, results and all."""
    if folder.exists():
        if not (folder / _MARK).is_file():
            message = "was not written by `gridrisk plan`, which would replace it; move it, or give --out"
            raise InputError(Problem("folder-not-empty", message, str(folder)))
        shutil.rmtree(folder)
    kept = {name: data for name, data in study.files.items() if not is_named(name, [PLAN_EDITS])}
    for name, data in ({_MARK: b""} | kept).items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(data)
    write_csv(edits, folder / f"{PLAN_EDITS}.csv")


def _for_the_map(assessment: Assessment) -> dict[str, pd.DataFrame]:
    """The tables of a run from which the map is drawn."""
    study, rankings = assessment.study, assessment.rankings
    if not (study.equipment["geometry"] != "").any():
        return {}
    traced = trace_feeders(study.equipment, study.load_points, study.sources)
    return {
        "register_equipment": study.equipment,
        "register_sources": study.sources,
        "assets": rankings.assets.merge(traced.equipment, on="id"),
        "feeders": traced.feeders,
        "substations": study.substations,
    }
