"""The operator's questions: today, a planned outage, the budget, and whether to trust the figures."""

from gridrisk.pipeline.assessment import Assessment
from gridrisk.pipeline.decisions.answer import Answer, combine
from gridrisk.pipeline.decisions.plan import make_plan
from gridrisk.pipeline.decisions.planned import assess_planned
from gridrisk.pipeline.decisions.today import assess_today
from gridrisk.pipeline.decisions.trust import assess_trust
from gridrisk.pipeline.decisions.whatif import what_if
from gridrisk.pipeline.runner import Runner

__all__ = ["Answer", "answer_all", "assess_planned", "assess_today", "assess_trust", "make_plan", "what_if"]


def answer_all(assessment: Assessment, runner: Runner) -> Answer:
    """What a run stores: each answer's summary by name, None if it does not apply, and their tables."""
    from gridrisk.pipeline.stages.decisions import answer_each  # It imports this package.

    with runner.active():
        return combine(answer_each(assessment))
