"""The answers that every run stores. Each is None where it does not apply."""

from gridrisk.pipeline.assessment import Assessment
from gridrisk.pipeline.decisions import plan, planned, today, trust
from gridrisk.pipeline.decisions.answer import Answer
from gridrisk.pipeline.runner import Runner, current_runner, stage


def answer_each(assessment: Assessment) -> dict[str, Answer | None]:
    """Each answer, under its key in `run.json`."""
    return {
        "today": assess_today(assessment),
        "planned_outages": assess_planned_outages(assessment),
        "plan": plan_spending(assessment),
        "trust": check_trust(assessment),
    }


@stage
def assess_today(assessment: Assessment) -> Answer | None:
    """What the outages in force cut off and expose."""
    return today.assess_today(assessment, _local_runner())


@stage
def assess_planned_outages(assessment: Assessment) -> Answer | None:
    """The risk of each planned outage of the coming weeks."""
    return planned.assess_planned(assessment, _local_runner())


@stage
def plan_spending(assessment: Assessment) -> Answer | None:
    """The actions that remove most risk for the study's budget."""
    return plan.make_plan(assessment, _local_runner())


@stage
def check_trust(assessment: Assessment) -> Answer:
    """How far single years and ranks may stray, and how the outage log compares."""
    return trust.assess_trust(assessment)


def _local_runner() -> Runner:
    """The many small states of a decision use the run's cache, but are not worth sending to workers."""
    return Runner(cache=current_runner().cache)
