"""Today's exposure, planned outages, the spending plan, and what the outage log says."""

from prefect import task

from gridrisk.pipeline.assessment import Assessment
from gridrisk.pipeline.decisions.answer import Answer
from gridrisk.pipeline.stages import decisions
from gridrisk.study import Study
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


@task(name="back-test", **OPTIONS)
def back_test(study: Study) -> Answer | None:
    """How well a fit to the earlier log predicts the later one."""
    return decisions.back_test(study)


@task(name="report-last-year", **OPTIONS)
def report_last_year(study: Study) -> Answer | None:
    """The log's last whole year, by IEEE 1366."""
    return decisions.report_last_year(study)
