"""Where to spend."""

from collections.abc import Sequence
from datetime import timedelta
from pathlib import Path

import pandas as pd

from gridrisk import lightning
from gridrisk.base.plain_json import jsonable
from gridrisk.dashboards import write_plan_page
from gridrisk.pipeline.assessment import Assessment
from gridrisk.pipeline.decisions.answer import Answer
from gridrisk.pipeline.digest import code_version, digest
from gridrisk.pipeline.runner import Runner
from gridrisk.pipeline.stages.failure_rates import solve_designs
from gridrisk.reading.text import validate
from gridrisk.results.run import Run, write_csv
from gridrisk.risk.planning.actions import FOOTING, REMOTE, list_actions
from gridrisk.risk.planning.appraisal import LAST_MODELLED_YEAR, Appraiser
from gridrisk.risk.planning.footings import Footings
from gridrisk.risk.planning.search import Steps, choose
from gridrisk.risk.planning.tables import plan_table, years_table
from gridrisk.settings.decisions import PlanSettings
from gridrisk.study import Study

_HALF_YEAR = timedelta(days=182)
_MUCH_UNSPENT = 0.1


def make_plan(assessment: Assessment, runner: Runner, settings: PlanSettings | None = None) -> Answer | None:
    """The plan for the budget of `settings`, which are the study's by default; None without a budget."""
    study = assessment.study
    settings = settings or study.settings.plan
    if settings.budget is None:
        return None
    tables = (assessment.rates.equipment, study.load_points, study.sources, study.substations, study.defaults)
    content = [table.drop(columns=["file", "row"], errors="ignore") for table in tables]
    thunder_days = assessment.rates.climate.thunder_days
    key = digest(
        "plan", code_version(), content, thunder_days, study.settings.model_dump_json(), settings, study.as_of
    )
    if not isinstance(answer := runner.cache.get(key), Answer):
        answer = _plan(assessment, runner, settings, settings.budget)
        runner.cache.put(key, answer)
    return answer


def plan_settings(
    typed: PlanSettings, budget: float | None, years: int | None, force: Sequence[str], forbid: Sequence[str]
) -> PlanSettings:
    """The study's settings under those of the command line, which win where the two disagree."""
    given = {key: value for key, value in (("budget", budget), ("years", years)) if value is not None}
    lists = {
        "force": [
            *(name for name in typed.force if not {name, name.partition(":")[0]} & set(forbid)),
            *force,
        ],
        "forbid": [*(name for name in typed.forbid if name not in force), *forbid],
    }
    return validate(PlanSettings, typed.model_dump() | given | lists, "the command line")


def write_plan(answer: Answer, study: Study, results: Path) -> tuple[Path, Path]:
    """Write the tables and the plots into `results/plan`; return the paths of `plan.csv` and the page."""
    folder, settings = results / "plan", study.settings
    folder.mkdir(parents=True, exist_ok=True)
    for name, table in answer.tables.items():
        write_csv(table, folder / f"{name}.csv")
    about = {"name": settings.name, "as_of": study.as_of.isoformat(), "currency": settings.currency}
    write_plan_page(Run(jsonable(about | {"plan": answer.summary}), answer.tables), folder)
    return folder / "plan.csv", folder / "index.html"


def appraiser_of(
    assessment: Assessment, actions: pd.DataFrame, runner: Runner, settings: PlanSettings
) -> Appraiser:
    """What evaluates any set of these actions."""

    def solve(designs: Sequence[lightning.Design]) -> dict[lightning.Design, lightning.Solved]:
        with runner.active():
            return solve_designs(designs)

    study, rates, network = assessment.study, assessment.rates, assessment.network
    lines = actions["row"][actions["action"] == FOOTING].tolist()
    footings = Footings(study, rates.climate.thunder_days, lines, settings.footing_ohm, solve)
    return Appraiser(
        study, rates.equipment, (network.structure, network.capacity), actions, footings, settings
    )


def _plan(assessment: Assessment, runner: Runner, settings: PlanSettings, budget: float) -> Answer:
    study, rated = assessment.study, assessment.rates.equipment
    offer = list_actions(study, rated, settings)
    appraiser = appraiser_of(assessment, offer.actions, runner, settings)
    chosen = choose(appraiser, budget, settings.least_benefit_per_cost, settings.effort)
    years = years_table(appraiser, frozenset[int]().union(*chosen), (study.as_of + _HALF_YEAR).year)
    benefit = float(((years["risk_without"] - years["risk_with"]) * appraiser.discounts).sum())
    plan, first = plan_table(appraiser, chosen, rated, benefit, settings), years.iloc[0]
    summary = settings.model_dump(include={"budget", "years", "discount_rate"}) | {
        "spent": float(plan["cost"].sum()),
        "benefit": benefit,
        "actions": len(plan),
        "risk_before": first["risk_without"],
        "risk_after": first["risk_with"],
        "saidi_hours_before": first["saidi_hours_without"],
        "saidi_hours_after": first["saidi_hours_with"],
        "notes": [
            *_notes(plan, chosen, settings, assessment.network.capacity.curtailments is not None),
            *offer.notes,
        ],
    }
    return Answer(summary, {"plan": plan, "plan_years": years})


def _notes(plan: pd.DataFrame, chosen: Steps, settings: PlanSettings, rated: bool) -> list[str]:
    guessed, losing = (
        int((plan["cost_basis"] == "default").sum()),
        int(((plan["benefit"] < plan["cost"]) & ~plan["forced"]).sum()),
    )
    left = (settings.budget or 0) - float(plan["cost"].sum())
    notes = {
        f"{left:,.0f} of the budget is not spent; plan.least_benefit_per_cost leaves out actions whose "
        f"benefit over cost is below {settings.least_benefit_per_cost:g}.": (
            settings.least_benefit_per_cost > 0 and left > _MUCH_UNSPENT * (settings.budget or 0)
        ),
        f"{guessed:,} of the costs are shipped starting values in euros; set yours under [plan].": guessed,
        f"{losing:,} of the actions do not pay for themselves within {settings.years} years; "
        "plan.least_benefit_per_cost = 1 leaves such actions out.": losing,
        "The benefit of remote control is too high where the tie cannot carry the load; check it with "
        "gridrisk whatif --set ID.control=remote.": rated and (plan["action"] == REMOTE).any(),
        "Risk here includes the safety and environmental costs of failures.": (
            settings.safety_costs or settings.environmental_costs
        ),
        f"Years after the first {LAST_MODELLED_YEAR + 1} keep the failure rates of the last of those.": (
            settings.years > LAST_MODELLED_YEAR + 1
        ),
        "Some actions at different substations were evaluated together, and share the result by estimate; "
        "plan.effort evaluates more of them singly.": len(chosen) < len(plan),
    }
    return [note for note, applies in notes.items() if applies]
