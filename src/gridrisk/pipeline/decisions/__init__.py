"""The operator's questions: today, a planned outage, the budget, and whether to trust the figures."""

from gridrisk.pipeline import steps
from gridrisk.pipeline.assessment import Assessment
from gridrisk.pipeline.decisions.answer import Answer
from gridrisk.pipeline.decisions.plan import make_plan
from gridrisk.pipeline.decisions.today import assess_today
from gridrisk.pipeline.decisions.trust import assess_trust
from gridrisk.pipeline.decisions.whatif import what_if
from gridrisk.pipeline.decisions.windows import assess_planned
from gridrisk.pipeline.runner import Runner, Step

__all__ = ["Answer", "answer_all", "assess_planned", "assess_today", "assess_trust", "make_plan", "what_if"]

_AFTER = (steps.RANK.name,)
TODAY = Step("assess-today", assess_today, _AFTER)
PLANNED = Step("assess-planned-outages", assess_planned, _AFTER)
PLAN = Step("plan-spending", make_plan, _AFTER)
TRUST = Step("check-trust", assess_trust, _AFTER)
STEP_NAMES = tuple(step.name for step in (TODAY, PLANNED, PLAN, TRUST))


def answer_all(assessment: Assessment, runner: Runner) -> Answer:
    """What a run stores: each answer's summary by name, None if it does not apply, and their tables."""
    study, within = assessment.study, Runner(cache=runner.cache)  # A task starts no tasks of its own.
    logged, budgeted = not study.outages.empty, study.settings.plan.budget is not None
    answers = {
        "today": runner.call(TODAY, assessment, within) if logged else None,
        "planned_outages": runner.call(PLANNED, assessment, within) if logged else None,
        "plan": runner.call(PLAN, assessment, within) if budgeted else None,
        "trust": runner.call(TRUST, assessment),
    }
    return Answer(
        {name: answer.summary if answer else None for name, answer in answers.items()},
        {name: table for answer in answers.values() if answer for name, table in answer.tables.items()},
    )
