"""What a plan aims at: the most for a budget, or a SAIDI for the least money."""

import math
from abc import ABC, abstractmethod
from collections.abc import Collection

import numpy as np

from gridrisk.base.arrays import Floats, Indices
from gridrisk.risk.planning.appraisal import NOTHING, Appraiser, Chosen
from gridrisk.risk.planning.knapsack import knapsack

_LEAST_SHARE = 1e-4
"""An action must close at least this share of the gap to a target."""


class Goal(ABC):
    """Gains are falls in `Appraiser.harm`."""

    def __init__(self, appraiser: Appraiser, budget: float | None, hurdles: Floats) -> None:
        self.appraiser, self.budget = appraiser, math.inf if budget is None else budget
        self.costs = appraiser.actions.table["cost"].to_numpy(float)
        self.noise = 1e-9 * appraiser.harm(NOTHING)
        self.hurdles = np.maximum(hurdles, self.noise)
        """By action, the least gain for which it is taken."""

    def cost(self, actions: Collection[int]) -> float:
        """Their sum."""
        return math.fsum(self.costs[sorted(actions)])

    def hurdle(self, actions: Collection[int]) -> float:
        """Their sum."""
        return math.fsum(self.hurdles[sorted(actions)])

    @abstractmethod
    def wanted(self, chosen: Chosen) -> float:
        """The most gain that is still of use."""

    @abstractmethod
    def pick(self, worth: Floats, left: float, wanted: float) -> Indices:
        """The actions to take if their worths over their hurdles added up, the most rewarding first."""

    @abstractmethod
    def is_better(self, found: Chosen, best: Chosen) -> bool:
        """Whether one affordable set beats another."""


class MostForBudget(Goal):
    """The greatest sum of risk removed less hurdles. At the default hurdle, that is the net present value."""

    def __init__(self, appraiser: Appraiser, budget: float | None) -> None:
        super().__init__(appraiser, budget, appraiser.actions.table["hurdle"].to_numpy(float))

    def wanted(self, chosen: Chosen) -> float:
        return math.inf

    def pick(self, worth: Floats, left: float, wanted: float) -> Indices:
        return knapsack(worth, self.costs, left)

    def is_better(self, found: Chosen, best: Chosen) -> bool:
        harm = self.appraiser.harm
        return harm(found) + self.hurdle(found) < harm(best) + self.hurdle(best) - self.noise / 2


class CheapestToTarget(Goal):
    """The cheapest set that reaches the target; failing that, the one that comes nearest."""

    def __init__(self, appraiser: Appraiser, budget: float | None, target_hours: float) -> None:
        super().__init__(appraiser, budget, np.zeros(len(appraiser.actions)))
        self._target_hours = target_hours
        self.hurdles = self.hurdles.clip(_LEAST_SHARE * self.wanted(NOTHING))

    def wanted(self, chosen: Chosen) -> float:
        return max(self.appraiser.harm(chosen) - self._target_hours, 0.0)

    def pick(self, worth: Floats, left: float, wanted: float) -> Indices:
        order = np.flatnonzero((worth > 0) & (self.costs <= left))
        order = order[np.argsort(self.costs[order] / worth[order], kind="stable")]
        needed = np.cumsum(worth[order]) - worth[order] < wanted
        return np.asarray(order[needed & (np.cumsum(self.costs[order]) <= left)])

    def is_better(self, found: Chosen, best: Chosen) -> bool:
        if self.wanted(found) or self.wanted(best):
            return self.wanted(found) + self.hurdle(found) * (self.wanted(found) > 0) < (
                self.wanted(best) + self.hurdle(best) * (self.wanted(best) > 0)
            )
        harm = self.appraiser.harm
        return (self.cost(found), harm(found) + self.noise) < (self.cost(best), harm(best))
