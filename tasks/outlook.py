"""The coming days, and how earlier outlooks have done."""

from prefect import task

from gridrisk.pipeline.assessment import Assessment
from gridrisk.pipeline.decisions.answer import Answer
from gridrisk.pipeline.stages import outlook as stages
from gridrisk.results.store import Store
from gridrisk.tasks.options import OPTIONS


@task(name="assess-outlook", **OPTIONS)
def assess_outlook(assessment: Assessment) -> Answer | None:
    """The faults, interruptions and cost to expect on each day of the forecast."""
    return stages.assess_outlook(assessment)


@task(name="score-forecasts", **OPTIONS)
def score_forecasts(assessment: Assessment, outlook: Answer | None, store: Store) -> Answer | None:
    """Keep this outlook, and score the earlier ones against what has happened since."""
    return stages.score_forecasts(assessment, outlook, store)
