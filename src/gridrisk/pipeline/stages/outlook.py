"""The coming days, and how earlier outlooks have done."""

from gridrisk.pipeline.assessment import Assessment
from gridrisk.pipeline.decisions.answer import Answer
from gridrisk.pipeline.operation import naming_folder
from gridrisk.pipeline.outlook import assess, keeping
from gridrisk.pipeline.runner import Runner, current_runner, stage
from gridrisk.results.store import Store


@stage
def assess_outlook(assessment: Assessment) -> Answer | None:
    """The faults, interruptions and cost to expect on each day of the forecast."""
    return assess.assess_outlook(assessment, Runner(cache=current_runner().cache))


@stage
def score_forecasts(assessment: Assessment, outlook: Answer | None, store: Store) -> Answer | None:
    """Keep this outlook, and score the earlier ones against what has happened since."""
    if outlook:
        with naming_folder(store.folder):
            keeping.keep_outlook(outlook, assessment.study, store.folder)
    return keeping.score_kept(assessment, store.folder)
