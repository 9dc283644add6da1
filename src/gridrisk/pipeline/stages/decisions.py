"""The answers that every run stores. Each is None where it does not apply."""

from gridrisk.pipeline.assessment import Assessment
from gridrisk.pipeline.decisions import plan, planned, record, today, trust
from gridrisk.pipeline.decisions.answer import Answer
from gridrisk.pipeline.runner import Runner, current_runner, stage
from gridrisk.pipeline.stages.outlook import assess_outlook
from gridrisk.study import Study


def answer_each(assessment: Assessment) -> dict[str, Answer | None]:
    """Each answer, under its key in `run.json`."""
    return {
        "today": assess_today(assessment),
        "planned_outages": assess_planned_outages(assessment),
        "outlook": assess_outlook(assessment),
        "plan": plan_spending(assessment),
        "trust": check_trust(assessment),
        "backtest": back_test(assessment.study),
        "report": report_last_year(assessment.study),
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


@stage
def back_test(study: Study) -> Answer | None:
    """How well a fit to the earlier log predicts the later one."""
    with _local_runner().active():
        return record.back_test_if_possible(study)


@stage
def report_last_year(study: Study) -> Answer | None:
    """The log's last whole year, by IEEE 1366."""
    return record.report_last_year(study)


def _local_runner() -> Runner:
    """The many small states of a decision use the run's cache, but are not worth sending to workers."""
    return Runner(cache=current_runner().cache)
