"""What an action costs over the years of the plan, whatever its life."""

from typing import NamedTuple

import numpy as np

from gridrisk.base.arrays import Floats
from gridrisk.settings.decisions import PlanSettings


class Money(NamedTuple):
    """By action, in today's money."""

    value_left: Floats
    upkeep: Floats
    """With the renewals of what does not last through the years."""
    hurdle: Floats
    """The risk that the action must remove to be worth taking."""


def discount_factors(settings: PlanSettings) -> Floats:
    """By year of the plan, from its middle."""
    return np.asarray((1 + settings.discount_rate) ** -(np.arange(settings.years) + 0.5))


def money_over_years(
    cost: Floats, life_years: Floats, upkeep_per_year: Floats, settings: PlanSettings
) -> Money:
    """Spread each cost over its life as an annuity, and charge the plan the instalments of its years.

    For example, at 5 % the first 10 years bear 45 % of a cost that lasts 40 years, so 55 % is left. A cost
    that lasts 4 years is borne 2.18 times.
    """
    rate, years = settings.discount_rate, settings.years
    borne = (1 - (1 + rate) ** -years) / (1 - (1 + rate) ** -life_years) if rate else years / life_years
    value_left = cost * (1 - borne).clip(0)
    upkeep = upkeep_per_year * discount_factors(settings).sum() + cost * (borne - 1).clip(0)
    least = settings.least_benefit_per_cost
    hurdle = least * cost - min(least, 1) * value_left + upkeep
    return Money(value_left, upkeep, hurdle * (least > 0))


def earned_value_left(cost: Floats, value_left: Floats, net_gain: Floats) -> Floats:
    """What does not earn its instalments is worth only as much as it goes on earning."""
    borne = cost - value_left
    earned: Floats = np.divide(net_gain, borne, out=np.ones(len(cost)), where=borne > 0)
    return np.asarray(value_left * earned.clip(0, 1))
