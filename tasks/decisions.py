"""Today's exposure, planned outages, the spending plan, and the check against the log."""

from prefect import task

from gridrisk.pipeline.assessment import Assessment
from gridrisk.pipeline.decisions.answer import Answer
from gridrisk.pipeline.stages import decisions
from gridrisk.tasks.options import OPTIONS


@task(name="assess-today", **OPTIONS)
def assess_today(assessment: Assessment) -> Answer | None:
    """What the outages in force cut off and expose."""
    return decisions.assess_today(assessment)


@task(name="assess-planned-outages", **OPTIONS)
def assess_planned_outages(assessment: Assessment) -> Answer | None:
    """The risk of each planned outage of the coming weeks."""
    return decisions.assess_planned_outages(assessment)


@task(name="plan-spending", **OPTIONS)
def plan_spending(assessment: Assessment) -> Answer | None:
    """The actions that remove most risk for the study's budget."""
    return decisions.plan_spending(assessment)


@task(name="check-trust", **OPTIONS)
def check_trust(assessment: Assessment) -> Answer:
    """How far single years and ranks may stray, and how the outage log compares."""
    return decisions.check_trust(assessment)
