"""Where to spend."""

from collections.abc import Sequence
from datetime import timedelta

import pandas as pd

from gridrisk.pipeline.assessment import Assessment, effective_rates
from gridrisk.pipeline.decisions.answer import Answer
from gridrisk.pipeline.digest import code_version, digest
from gridrisk.pipeline.runner import Runner
from gridrisk.reading.text import validate
from gridrisk.risk.planning.actions import Actions
from gridrisk.risk.planning.appraisal import NOTHING, Appraiser
from gridrisk.risk.planning.fleet import LAST_MODELLED_YEAR
from gridrisk.risk.planning.making import Plan, plan_for_budget, plan_for_target
from gridrisk.risk.planning.register import Register
from gridrisk.risk.planning.search import union
from gridrisk.risk.planning.tables import plan_edits_table, plan_table, years_table
from gridrisk.risk.planning.variant import RISK, SAIDI
from gridrisk.settings.decisions import PlanSettings
from gridrisk.study import Study
from gridrisk.study.changes.plan_edits import read_plan_edits
from gridrisk.study.changes.projects import read_projects

_HALF_YEAR = timedelta(days=182)
_MUCH_UNSPENT = 0.1
_MUCH_MISSED = 0.05


def make_plan(assessment: Assessment, runner: Runner, settings: PlanSettings | None = None) -> Answer | None:
    """The plan for `settings`, which are the study's by default; None without a budget or a target."""
    study = assessment.study
    settings = settings or study.settings.plan
    if not settings.is_wanted():
        return None
    tables = (assessment.rates.equipment, study.load_points, study.sources, study.substations, study.defaults)
    content = [table.drop(columns=["file", "row"], errors="ignore") for table in tables]
    # A project can bring in any part of the input, such as a row that is out of service.
    has_edits = read_projects(study.files, study.settings.reading) or read_plan_edits(study.files)
    inputs = (content, study.hours, assessment.rates.climate.digests, study.files if has_edits else None)
    key = digest("plan", code_version(), inputs, study.settings.model_dump_json(), settings, study.as_of)
    if not isinstance(answer := runner.cache.get(key), Answer):
        answer = _plan(appraiser_of(assessment, runner, settings), settings)
        runner.cache.put(key, answer)
    return answer


def plan_settings(
    typed: PlanSettings,
    budget: float | None,
    years: int | None,
    force: Sequence[str],
    forbid: Sequence[str],
    saidi_target_hours: float | None = None,
) -> PlanSettings:
    """The study's settings under those of the command line, which win where the two disagree.

    A budget or a target on the command line is the whole question: the study's other one does not apply.
    """
    numbers = {"budget": budget, "years": years, "saidi_target_hours": saidi_target_hours}
    given: dict[str, float | None] = {key: value for key, value in numbers.items() if value is not None}
    if budget is not None or saidi_target_hours is not None:
        given = {"budget": None, "saidi_target_hours": None} | given
    lists = {
        "force": [
            *(name for name in typed.force if not {name, name.partition(":")[0]} & set(forbid)),
            *force,
        ],
        "forbid": [*(name for name in typed.forbid if name not in force), *forbid],
    }
    return validate(PlanSettings, typed.model_dump(exclude_unset=True) | given | lists, "the command line")


def appraiser_of(assessment: Assessment, runner: Runner, settings: PlanSettings) -> Appraiser:
    """What lists the study's actions, and evaluates any set of them."""
    scratch = Runner(cache=runner.cache.copy())  # The variants of a search are not worth keeping.

    def rate(edited: Study) -> pd.DataFrame:
        with scratch.active():
            return effective_rates(edited)

    actions = Actions(Register(assessment.study, assessment.rates.equipment, settings))
    return Appraiser(actions, (assessment.network.structure, assessment.network.capacity), rate)


def _plan(appraiser: Appraiser, settings: PlanSettings) -> Answer:
    target = settings.saidi_target_hours
    plan = plan_for_budget(appraiser) if target is None else plan_for_target(appraiser, target)
    before, after = plan.without[0], plan.with_plan[0]
    table = plan_table(appraiser, plan.steps, plan.removed, before[RISK])
    summary = settings.model_dump(include={"budget", "saidi_target_hours", "years", "discount_rate"}) | {
        "spent": float(table["cost"].sum()),
        **{name: float(table[name].sum()) for name in ("benefit", "risk_removed", "value_left", "upkeep")},
        "actions": len(table),
        "candidates": len(appraiser.actions),
        "risk_before": float(before[RISK]),
        "risk_after": float(after[RISK]),
        "saidi_hours_before": float(before[SAIDI]),
        "saidi_hours_after": float(after[SAIDI]),
        "target_met": None if target is None else bool(after[SAIDI] <= target),
        "notes": [*_notes(appraiser, plan, table, settings), *appraiser.actions.notes(union(plan.steps))],
    }
    first_year = (appraiser.actions.register.study.as_of + _HALF_YEAR).year
    years, edits = (
        years_table(plan.without, plan.with_plan, first_year),
        plan_edits_table(appraiser, plan.steps),
    )
    return Answer(summary, {"plan": table, "plan_years": years, "plan_edits": edits})


def _notes(appraiser: Appraiser, plan: Plan, table: pd.DataFrame, settings: PlanSettings) -> list[str]:
    guessed = int((table["cost_basis"] == "default").sum())
    losing = int(((table["benefit"] < table["cost"]) & ~table["forced"]).sum())
    left, target = (settings.budget or 0) - float(table["cost"].sum()), settings.saidi_target_hours
    removed, reached = float(table["risk_removed"].sum()), plan.with_plan[0, SAIDI]
    missed = removed - (appraiser.risk(NOTHING) - appraiser.risk(union(plan.steps)))
    currency = appraiser.actions.register.study.settings.currency
    notes = {
        f"The target of {target or 0:g} h is not reached: the best plan found gives {reached:.3g} h.": (
            target is not None and reached > target
        ),
        f"{left:,.0f} of the budget is not spent; plan.least_benefit_per_cost leaves out actions whose "
        f"benefit over cost is below {settings.least_benefit_per_cost:g}.": (
            target is None
            and not plan.cut_short
            and settings.least_benefit_per_cost > 0
            and left > _MUCH_UNSPENT * (settings.budget or 0)
        ),
        "The search stopped with actions still to try; a higher plan.effort goes on.": plan.cut_short,
        f"{guessed:,} of the costs are shipped starting values in euros"
        f"{f', not converted to {currency}' * (currency != 'EUR')}; set yours under [plan].": guessed,
        f"{losing:,} of the actions do not pay for themselves"
        f"{'; plan.least_benefit_per_cost = 1 leaves such actions out' * (target is None)}.": losing,
        "Risk here includes the safety and environmental costs of failures, which a run leaves out.": (
            settings.safety_costs or settings.environmental_costs
        ),
        "Risk here includes the cost of momentary interruptions, which a run leaves out.": (
            settings.momentary_cost_per_customer
        ),
        f"Years after the first {LAST_MODELLED_YEAR + 1} keep the failure rates of the last of those.": (
            settings.years > LAST_MODELLED_YEAR + 1
        ),
        "Some actions were evaluated together, and share the result; "
        "plan.effort evaluates more of them singly.": any(len(step) > 2 for step in plan.steps),
        f"The edited study removes {abs(missed):,.0f} {'more' if missed > 0 else 'less'} risk than the "
        "search saw. The totals are the edited study's, and the actions share the difference.": (
            abs(missed) > _MUCH_MISSED * abs(removed) > 0
        ),
    }
    return [note for note, applies in notes.items() if applies]
