"""From the list of actions to a plan whose figures are those of the edited study."""

from typing import NamedTuple

import numpy as np

from gridrisk.base.arrays import Floats
from gridrisk.problems import InputError, Problem
from gridrisk.risk.planning.appraisal import NOTHING, Appraiser
from gridrisk.risk.planning.estimates import Estimator
from gridrisk.risk.planning.goals import CheapestToTarget, MostForBudget
from gridrisk.risk.planning.search import Search, Step, union
from gridrisk.risk.planning.tables import removed_by_action
from gridrisk.risk.planning.variant import SAIDI

_ATTEMPTS = 3


class Plan(NamedTuple):
    """`without` and `with_plan` are `Appraiser.years`, and `removed` is `removed_by_action`."""

    steps: list[Step]
    without: Floats
    with_plan: Floats
    removed: Floats
    cut_short: bool


def plan_for_budget(appraiser: Appraiser) -> Plan:
    """Every action that is not forced clears its hurdle in the final figures."""
    settings, without = appraiser.actions.register.settings, appraiser.years(NOTHING)
    search = Search(MostForBudget(appraiser, settings.budget), Estimator(appraiser), settings.effort)
    steps, forced = search.choose(), union(search.forced)
    while True:
        steps = _in_paying_order(search, steps)
        plan = _finished(search, steps, without)
        order = [each for step in steps for each in step]
        losing = set(np.array(order)[plan.removed[:, -1] < search.goal.hurdles[order]].tolist()) - forced
        if not losing:
            return plan
        steps = [kept for step in steps if (kept := tuple(each for each in step if each not in losing))]


def plan_for_target(appraiser: Appraiser, target_hours: float) -> Plan:
    """The search aims off by what its shortcuts are found to miss."""
    if not appraiser.actions.register.study.load_points["customers"].sum():
        message = "the study has no load points with customers, and so no SAIDI; plan for a budget instead"
        raise InputError(Problem("bad-plan", message, column="plan.saidi_target_hours"))
    settings, without = appraiser.actions.register.settings, appraiser.years(NOTHING)
    estimator, missed = Estimator(appraiser), without[0, SAIDI] - appraiser.harm(NOTHING)
    for _ in range(_ATTEMPTS):
        goal = CheapestToTarget(appraiser, settings.budget, target_hours - missed)
        search = Search(goal, estimator, settings.effort)
        plan = _finished(search, search.choose(), without)
        chosen, reached = union(plan.steps), plan.with_plan[0, SAIDI]
        if reached <= target_hours or goal.wanted(chosen):
            break
        missed = reached - appraiser.harm(chosen) + goal.noise
    return plan


def _finished(search: Search, steps: list[Step], without: Floats) -> Plan:
    with_plan = search.appraiser.years(union(steps)) if steps else without
    return Plan(
        steps, without, with_plan, removed_by_action(search, steps, without, with_plan), search.cut_short
    )


def _in_paying_order(search: Search, steps: list[Step]) -> list[Step]:
    """A step that pays only with a later one goes to the end. Those that still do not pay are joined."""
    kept, waiting = list(search.forced), steps[len(search.forced) :]
    for _ in range(2):
        tried, waiting = waiting, []
        for step in tried:
            gains = search.gains(union(kept), step)
            (kept if (gains >= search.goal.hurdles[list(step)]).all() else waiting).append(step)
    return kept + [tuple(each for step in waiting for each in step)] * bool(waiting)
