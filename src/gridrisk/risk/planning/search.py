"""Choosing actions within a budget.

Benefits are not additive: two redundant assets share one, and a remote switch may need another. So each
step solves a knapsack on the estimated gains, checks its most rewarding action on the whole network, takes
it if the estimate holds, and estimates afresh. A short list of actions is also searched again with each
one forced in or kept out, and with each switch exchanged for another.
"""

import math
from collections.abc import Iterator
from itertools import product

import numpy as np

from gridrisk.base.arrays import Flags, Floats, Ints
from gridrisk.risk.planning.actions import REMOTE
from gridrisk.risk.planning.appraisal import RISK, Appraiser, Chosen

Steps = list[tuple[int, ...]]
"""Actions in the order of choice. Those of one step were evaluated together."""

_SHORT_LIST, _KNAPSACK_ITEMS = 24, 60
_EVALUATIONS, _SETBACKS, _ROUND_WORK = 300, 40, 3e5
_HOLDS = 0.95


def choose(appraiser: Appraiser, budget: float, least_return: float, effort: float) -> Steps:
    """The forced actions, then those that remove most risk with the rest of the budget."""
    search = _Search(appraiser, budget, least_return, effort)
    forced = np.flatnonzero(appraiser.actions["forced"]).tolist()
    start, allowed = frozenset(forced), search.costs <= budget
    steps = search.extend(start, allowed)
    if search.thorough:
        best = search.improve(start, start.union(*steps), allowed)
        steps = search.extend(start, np.isin(np.arange(len(allowed)), list(best)))
        steps += [(number,) for number in sorted(best - start.union(*steps))]
    return [*((number,) for number in forced), *steps]


def knapsack(gains: Floats, costs: Floats, budget: float) -> Ints:
    """The items of the most gainful affordable set, by falling gain for the money.

    It is exact among the items with the best returns (Nemhauser and Ullmann's list of undominated sets).
    Where many of those fit, taking them in order is as good.
    """
    order = np.flatnonzero((gains > 0) & (costs <= budget))
    order = order[np.argsort(costs[order] / gains[order], kind="stable")]
    fitting = order[np.cumsum(costs[order]) <= budget]
    if len(fitting) == len(order) or 2 * len(fitting) > _KNAPSACK_ITEMS:
        return fitting
    order, spent, gained, taken = order[:_KNAPSACK_ITEMS], np.zeros(1), np.zeros(1), np.zeros(1, np.int64)
    for bit, item in enumerate(order.tolist()):
        fits = spent + costs[item] <= budget
        spent, gained = (
            np.append(spent, spent[fits] + costs[item]),
            np.append(gained, gained[fits] + gains[item]),
        )
        taken = np.append(taken, taken[fits] | 1 << bit)
        by_cost = np.lexsort([-gained, spent])
        # Sets that gain less than a ten-thousandth more are dropped, which bounds the list.
        level = np.floor(np.log(gained[by_cost] + 1e-300) * 1e4)
        kept = by_cost[np.append(True, level[1:] > np.maximum.accumulate(level)[:-1])]
        spent, gained, taken = spent[kept], gained[kept], taken[kept]
    return np.asarray(order[(taken[-1] >> np.arange(len(order))) & 1 == 1])


class _Search:
    def __init__(self, appraiser: Appraiser, budget: float, least_return: float, effort: float) -> None:
        self.appraiser, self.budget, self.effort = appraiser, budget, effort
        self.costs = appraiser.actions["cost"].to_numpy(float)
        self.is_remote = (appraiser.actions["action"] == REMOTE).to_numpy(bool)
        self.places = appraiser.places()
        noise = 1e-9 * appraiser.totals(frozenset())[RISK] * appraiser.discounts.sum()
        self.least = np.maximum(least_return * self.costs, noise)
        self.thorough = (self.costs <= budget).sum() <= _SHORT_LIST and appraiser.asset_count <= 1000 * effort
        self.rounds = math.ceil(effort * min(max(_ROUND_WORK / appraiser.asset_count, 8), 60))
        self.setbacks = 0

    def extend(self, chosen: Chosen, allowed: Flags) -> Steps:
        """Add actions until none that is worth taking fits."""
        steps: Steps = []
        credit = np.ones(len(self.costs))
        while step := self._next_step(chosen, allowed, credit, max(self.rounds - len(steps), 1)):
            steps.append(step)
            chosen = chosen.union(step)
        return steps

    def improve(self, start: Chosen, best: Chosen, allowed: Flags) -> Chosen:
        """Search again from other beginnings, for as long as that helps and the effort allows."""
        best = self._pruned(start, best)
        for seed, open_to in self._beginnings(start, best, allowed):
            if self.appraiser.evaluations > _EVALUATIONS * self.effort:
                break
            found = seed.union(*self.extend(seed, open_to))
            if self._is_better(found, best) and self._is_better(found := self._pruned(start, found), best):
                return self.improve(start, found, allowed)
        return best

    def _beginnings(self, start: Chosen, best: Chosen, allowed: Flags) -> Iterator[tuple[Chosen, Flags]]:
        numbers = np.arange(len(allowed))
        for number in sorted(best - start, key=lambda number: -self.costs[number]):
            yield start, allowed & (numbers != number)
        for number in numbers[allowed & (self.costs <= self._left(start))].tolist():
            if number not in best:
                yield start | {number}, allowed
        switches = frozenset(numbers[allowed & self.is_remote].tolist())
        for old, new in product(sorted((best - start) & switches), sorted(switches - best)):
            if self._left(swapped := best - {old} | {new}) >= 0 and self._is_better(swapped, best):
                yield swapped, allowed

    def _is_better(self, found: Chosen, best: Chosen) -> bool:
        return self.appraiser.benefit(best, found) > 1e-6 * abs(self.appraiser.benefit(frozenset(), best))

    def _pruned(self, start: Chosen, chosen: Chosen) -> Chosen:
        """Without the actions that the others have made pointless."""
        for number in sorted(chosen - start, key=lambda number: -self.costs[number]):
            if self.appraiser.benefit(chosen - {number}, chosen) <= self.least[number]:
                chosen -= {number}
        return chosen

    def _left(self, chosen: Chosen) -> float:
        return self.budget - math.fsum(self.costs[sorted(chosen)])

    def _next_step(self, chosen: Chosen, allowed: Flags, credit: Floats, rounds: int) -> tuple[int, ...]:
        """`credit` is updated with the share of its estimate that each action is found to give."""
        appraiser, left = self.appraiser, self._left(chosen)
        is_open = allowed & (self.costs <= left) & ~np.isin(np.arange(len(allowed)), list(chosen))
        if not is_open.any():
            return ()
        estimates = appraiser.estimates(chosen)[RISK] * appraiser.discounts.sum()
        gains = is_open * estimates * credit
        for number in np.flatnonzero(is_open & self.is_remote & self.thorough).tolist():
            gains[number] = appraiser.benefit(chosen, chosen | {number})
        while len(picks := knapsack(gains * (gains > self.least), self.costs, left)):
            step = self._apart(picks, math.ceil(len(picks) / rounds))
            rows, found = list(step), appraiser.benefit(chosen, chosen.union(step))
            share = found / gains[rows].sum()
            patient = self.thorough or self.setbacks < _SETBACKS * self.effort
            if found > self.least[rows].sum() and share >= (_HOLDS if patient else _HOLDS / 2):
                return step
            self.setbacks += 1
            shaken = rows if patient or not self.is_remote[rows].any() else np.flatnonzero(self.is_remote)
            for values in (credit, gains):
                values[shaken] *= max(share, 0) if patient and share < _HOLDS else 0
        return ()

    def _apart(self, picks: Ints, most: int) -> tuple[int, ...]:
        """The first pick, and in a long plan further ones like it at other substations."""
        step: list[int] = []
        used: set[str] = set()
        for number in picks[self.is_remote[picks] == self.is_remote[picks[0]]].tolist():
            if len(step) < most and used.isdisjoint(self.places[number]):
                step.append(number)
                used |= self.places[number]
        return tuple(step)
