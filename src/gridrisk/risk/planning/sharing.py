"""How actions that were evaluated together share the result."""

import numpy as np

from gridrisk.base.arrays import Floats
from gridrisk.risk.planning.actions import Actions
from gridrisk.risk.planning.appraisal import FIRST_YEAR, FIRST_YEAR_ALONE, Chosen, Periods
from gridrisk.risk.planning.goals import Goal
from gridrisk.risk.planning.variant import RISK, SAIDI, SAIFI


def shares(goal: Goal, before: Chosen, step: tuple[int, ...], measure: int, periods: Periods) -> Floats:
    """By action of a step, its share of the fall in one measure.

    Switches in different places each get what their own loads gain. Actions that need each other share by
    their hurdles, and all others by their estimates.
    """
    if len(step) == 1:
        return np.ones(1)
    appraiser, actions = goal.appraiser, goal.appraiser.actions
    places, kinds = [actions.places(each) for each in step], [actions.kind(each) for each in step]
    if are_joint(actions, step):
        weights = goal.hurdles[list(step)]
    elif all(kind.switches and not kind.adds_up for kind in kinds):
        fall = appraiser.suffered(before, periods) - appraiser.suffered(before.union(step), periods)
        own = fall[measure].to_dict()
        weights = np.array([sum(own.get(place, 0.0) for place in sorted(each)) for each in places])
    else:
        survey = appraiser.survey(before, measure, periods)
        found = {kind: kind.estimate(survey) for kind in set(kinds)}
        listed = zip((found[kind] for kind in kinds), map(actions.number, step), strict=True)
        weights = np.array([0.0 if gains is None else gains[number] for gains, number in listed])
    if abs(weights.sum()) <= 0.1 * np.abs(weights).sum():
        weights = np.abs(weights) + (not weights.any())
    return np.asarray(weights / weights.sum())


def are_joint(actions: Actions, step: tuple[int, ...]) -> bool:
    """Whether the actions of a step work on each other, and not side by side."""
    if all(map(actions.adds_up, step)):
        return False
    places = [actions.places(each) for each in step]
    return sum(map(len, places)) > len(frozenset().union(*places))


def shared_gains(goal: Goal, before: Chosen, step: tuple[int, ...]) -> Floats:
    """By action of a step, the fall in harm."""
    appraiser = goal.appraiser
    gain = appraiser.harm(before) - appraiser.harm(before.union(step))
    return gain * shares(goal, before, step, appraiser.measure, appraiser.harm_periods)


def shared_figures(goal: Goal, before: Chosen, step: tuple[int, ...]) -> Floats:
    """By action of a step, the fall in the first year's risk, SAIDI and SAIFI, and in the discounted risk."""
    appraiser = goal.appraiser
    old, new = (
        np.append(appraiser.totals(each, FIRST_YEAR), appraiser.risk(each))
        for each in (before, before.union(step))
    )
    columns = [*((measure, FIRST_YEAR_ALONE) for measure in (RISK, SAIDI, SAIFI)), (RISK, appraiser.periods)]
    fall = np.where(np.abs(old - new) < 1e-11 * old, 0, old - new)
    return np.asarray(fall * np.column_stack([shares(goal, before, step, *column) for column in columns]))
