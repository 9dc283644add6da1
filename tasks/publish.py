"""The stored run, its workbook and its dashboard."""

from collections.abc import Mapping
from datetime import datetime

from prefect import task

from gridrisk.pipeline.assessment import Assessment
from gridrisk.pipeline.decisions.answer import Answer
from gridrisk.pipeline.stages import publish, tabulate
from gridrisk.results.run import Run
from gridrisk.results.store import Store
from gridrisk.risk.feeder_ranking import FeederRankings
from gridrisk.study import Study
from gridrisk.tasks.options import OPTIONS


@task(name="tabulate-results", **OPTIONS)
def tabulate_results(
    assessment: Assessment, feeders: FeederRankings, answers: Mapping[str, Answer | None]
) -> Run:
    """The tables and the summary of a run, as far as they depend on the input alone."""
    return tabulate.tabulate_results(assessment, feeders, answers)


@task(name="publish-results", **OPTIONS)
def publish_results(run: Run, study: Study, store: Store, started: datetime) -> Run:
    """Compare the run with the one before, write its tables, report and dashboard, and make it visible."""
    return publish.publish_results(run, study, store, started)
