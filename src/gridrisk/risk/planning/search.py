"""Choosing actions.

Benefits do not add up: two redundant assets share one, and a tie may need a switch. So each step solves a
knapsack on the estimates, evaluates its most rewarding action on the whole network, takes it if the estimate
holds, and estimates afresh. With the work that is left, the plan is then searched again with each of its
actions kept out, and with each promising outsider forced in.
"""

import math
from collections.abc import Collection, Iterator
from functools import cache, partial
from itertools import combinations, count

import numpy as np
import pandas as pd

from gridrisk.base.arrays import Flags, Floats, Indices
from gridrisk.problems import InputError
from gridrisk.risk.planning.appraisal import Chosen
from gridrisk.risk.planning.estimates import Estimator
from gridrisk.risk.planning.goals import Goal
from gridrisk.risk.planning.sharing import shared_figures, shared_gains

Step = tuple[int, ...]
"""Actions that were evaluated together."""

_WORK, _WORK_IF_SMALL = 4_000, 8_000
"""What the search may spend, in the unit of `Appraiser.work`, before it stops looking for a better plan."""
_FEWEST_ROUNDS, _MOST_ROUNDS = 4, 60
_HOLDS = 0.9
"""The share of its estimate that a step must give to be taken without a second thought."""
_ALIKE = 0.3
"""A batch holds actions with at least this share of the first one's return."""
_SAFE_MARGIN = 4
"""What gave so many times its hurdle is not doubted once the work is spent."""
_TRIFLE = 0.03
_SHORT_PLAN, _SHORT_LIST, _BEST_OF_RIVALS = 8, 24, 3


def union(steps: Collection[Step]) -> Chosen:
    """All their actions."""
    return frozenset[int]().union(*steps)


class Search:
    """`choose` gives the plan. `cut_short` then says whether the work ran out with actions still to try."""

    def __init__(self, goal: Goal, estimator: Estimator, effort: float) -> None:
        self.goal, self.estimator, self.appraiser = goal, estimator, goal.appraiser
        self.actions, table = goal.appraiser.actions, goal.appraiser.actions.table
        self.forced: list[Step] = [(each,) for each in sorted(self.actions.forced)]
        self.cut_short = False
        work = _WORK_IF_SMALL if self.appraiser.is_small else _WORK
        self._work_limit = self.appraiser.work + effort * work
        rounds = np.clip(work / (2 * self.appraiser.evaluation_work), _FEWEST_ROUNDS, _MOST_ROUNDS)
        self._rounds = math.ceil(effort * rounds)
        named = table["rivals"] != ""
        codes = pd.factorize(table["action"].astype(object) + table["rivals"].astype(object))[0]
        self._rivals: Indices = np.where(named, codes, codes.max(initial=0) + 1 + np.arange(len(table)))
        self._credit = np.ones(len(table))
        self.gains = cache(partial(shared_gains, goal))
        self.removed = cache(partial(shared_figures, goal))

    def choose(self) -> list[Step]:
        """The forced actions, then the others in the order of choice."""
        best = self._pruned(self._extended(self.forced, (), self._credit))
        tried: set[tuple[Chosen, Step]] = set()
        while not self._is_spent():
            for start, banned in self._beginnings(best):
                if self._is_spent() or (union(start), banned) in tried:
                    continue
                tried.add((union(start), banned))
                if not self._is_possible(union(start)):
                    continue
                found = self._extended(start, banned, self._credit.copy())
                if not self.goal.is_better(union(found), union(best)) and len(found) <= _SHORT_PLAN:
                    found = self._pruned(found)
                if self.goal.is_better(union(found), union(best)):
                    best = self._pruned(self._extended(self._pruned(found), (), self._credit.copy()))
                    break
            else:
                break
        return best

    def _is_spent(self) -> bool:
        return self.appraiser.work > self._work_limit

    def _is_possible(self, chosen: Chosen) -> bool:
        """Whether the set is affordable and sound, and leaves a study that can be run."""
        try:
            return (
                self.goal.cost(chosen) <= self.goal.budget
                and self.appraiser.is_sound(chosen)
                and math.isfinite(self.appraiser.harm(chosen))
            )
        except InputError:
            return False

    def _extended(self, start: list[Step], banned: Step, credit: Floats) -> list[Step]:
        """Add actions until none that is worth taking fits. `credit` learns what estimates are worth."""
        steps, is_open = list(start), np.ones(len(credit), dtype=bool)
        is_open[list(banned)] = False
        for used in count():
            chosen = union(steps)
            is_open[list(chosen)] = False
            step, estimate = self._proposal(chosen, is_open, credit, max(self._rounds - used, 1))
            if not step:
                break
            if used >= 2 * self._rounds and self._is_spent():
                self.cut_short = True
                break
            if self.appraiser.is_forgetful and self._is_spent() and self._is_used_up(chosen):
                break
            if self._holds(chosen, step, estimate, is_open, credit):
                steps.append(step)
        return steps

    def _is_used_up(self, chosen: Chosen) -> bool:
        """Whether too little of the budget is left to evaluate a very large network for."""
        return self.goal.budget - self.goal.cost(chosen) < _TRIFLE * self.goal.budget and math.isinf(
            self.goal.wanted(chosen)
        )

    def _proposal(self, chosen: Chosen, is_open: Flags, credit: Floats, rounds: int) -> tuple[Step, float]:
        """The next step to evaluate, and its estimated gain."""
        goal, left, wanted = self.goal, self.goal.budget - self.goal.cost(chosen), self.goal.wanted(chosen)
        is_open &= goal.costs <= left
        if not wanted or not is_open.any():
            return (), 0.0
        gains = self.estimator.gains(chosen) * credit
        while True:
            worth = (np.minimum(gains, wanted) - goal.hurdles) * is_open
            picks = goal.pick(worth * self._best_of_rivals(worth, gains, 1), left, wanted).tolist()
            step = self._batch(picks, worth, rounds)
            if not (clashing := [each for each in step if self._clashes(each, chosen)]):
                break
            is_open[clashing] = False
        estimate = float(gains[list(step)].sum())
        for pair, gain in (
            self.estimator.pairs(chosen) if len(step) < 2 and not self.appraiser.is_forgetful else ()
        ):
            gain *= credit[list(pair)].min()
            usable = is_open[list(pair)].all() and goal.cost(pair) <= left
            better = self._return(pair, min(gain, wanted)) > self._return(step, min(estimate, wanted))
            if usable and better and not any(self._clashes(each, chosen) for each in pair):
                step, estimate = pair, gain
        return step, estimate

    def _return(self, step: Step, gain: float) -> float:
        return (gain - self.goal.hurdle(step)) / max(self.goal.cost(step), 1e-9) if step else 0.0

    def _holds(self, chosen: Chosen, step: Step, estimate: float, is_open: Flags, credit: Floats) -> bool:
        """Evaluate a step. If it falls short, its actions lose credit, or are closed."""
        rows, after = list(step), chosen.union(step)
        if not self._is_possible(after):
            is_open[rows] = False
            return False
        gain = self.appraiser.harm(chosen) - self.appraiser.harm(after)
        gains = self.gains(chosen, step)
        if (losing := gains <= self.goal.hurdles[rows]).any():
            for each in np.array(rows)[losing].tolist():
                credit[self._rivals == self._rivals[each]] *= _HOLDS
            is_open[np.array(rows)[losing]] = False
            return False
        if gain < _HOLDS * estimate and len(step) <= 2 and not self._is_spent():
            credit[rows] *= gain / estimate
            return False
        if self.appraiser.is_forgetful:
            self.removed(chosen, step)
        return True

    def _clashes(self, action: int, chosen: Collection[int]) -> bool:
        return self.actions.clash(action, chosen)

    def _best_of_rivals(self, worth: Floats, gains: Floats, most: int) -> Flags:
        """The `most` worthiest of each group of rivals."""
        rows = np.flatnonzero(worth > 0)
        rows = rows[np.lexsort([-gains[rows], self.goal.costs[rows], -worth[rows], self._rivals[rows]])]
        place = np.arange(len(rows)) - np.searchsorted(self._rivals[rows], self._rivals[rows])
        best = np.zeros(len(worth), dtype=bool)
        best[rows[place < most]] = True
        return best

    def _batch(self, picks: list[int], worth: Floats, rounds: int) -> Step:
        """The first pick, and in a long plan further ones that leave its benefit as it is.

        Those are either of its own kind, if that adds up, or work as it does in other places.
        """
        kind, places, adds_up = self.actions.kind, self.actions.places, self.actions.adds_up
        is_cheap = self.appraiser.is_small or len(picks) <= _SHORT_PLAN
        if len(picks) <= rounds and (is_cheap or not adds_up(picks[0])):
            return tuple(picks[:1])
        first = picks[0]
        if adds_up(first):
            returns = worth / self.goal.costs.clip(1e-9)
            least = returns[first] * _ALIKE * (self._rounds > _FEWEST_ROUNDS and rounds > 1)
            alike = [each for each in picks if kind(each) is kind(first) and adds_up(each)]
            return tuple(each for each in alike if returns[each] >= least)
        step, used, most = [first], set(places(first)), math.ceil(len(picks) / rounds)
        for each in picks[1:]:
            if len(step) == most and self._rounds > _FEWEST_ROUNDS:
                break
            if kind(each).works_like(kind(first)) and used.isdisjoint(places(each)):
                step.append(each)
                used |= places(each)
        return tuple(step)

    def _pruned(self, steps: list[Step]) -> list[Step]:
        """Without the actions that the others have made pointless, as far as the work allows."""
        singles = union([step for step in steps[len(self.forced) :] if len(step) <= 2])
        doubtful = sorted(singles, key=lambda each: (-self.goal.costs[each], each))
        for each in doubtful if len(singles) <= 2 * self._rounds else ():
            fewer = _without(steps, [each])
            if self._may_be_pointless(each, steps) and self.goal.is_better(union(fewer), union(steps)):
                steps = fewer
        return steps

    def _may_be_pointless(self, action: int, steps: list[Step]) -> bool:
        if self.goal.wanted(union(steps)) == 0 or not self._is_spent():
            return True
        place = next(place for place, step in enumerate(steps) if action in step)
        if self.appraiser.harm(union(steps[:place])) - self.appraiser.harm(union(steps[: place + 1])) > (
            _SAFE_MARGIN * self.goal.hurdle(steps[place])
        ):
            return False
        return any(
            self.actions.places(action) & self.actions.places(each) for each in union(steps[place + 1 :])
        )

    def _beginnings(self, best: list[Step]) -> Iterator[tuple[list[Step], Step]]:
        """Plans to extend, each with the actions that must stay out."""
        free = sorted(union(best) - union(self.forced), key=lambda each: (-self.goal.costs[each], each))
        for each in free:
            yield _without(best, [each]), (each,)
        is_short = len(free) <= _SHORT_PLAN
        for outsider in self._outsiders(union(best)):
            yield self._with(best, outsider, free), ()
            if is_short:
                yield [*self.forced, outsider], ()
        for each in free if is_short else ():
            yield self.forced, (each,)
        for both in combinations(free, 2):
            if is_short or self.actions.places(both[0]) & self.actions.places(both[1]):
                yield _without(best, both), both

    def _outsiders(self, best: Chosen) -> list[Step]:
        """What looked good before anything was chosen and is not in the plan; of a short list, all."""
        goal, start = self.goal, union(self.forced)
        gains = self.estimator.gains(start)
        fits = goal.costs <= goal.budget - goal.cost(start)
        worth = (gains - goal.hurdles) * fits
        promising = fits if fits.sum() <= _SHORT_LIST else self._best_of_rivals(worth, gains, _BEST_OF_RIVALS)
        found: list[tuple[Step, float]] = [
            ((each,), gains[each]) for each in np.flatnonzero(promising).tolist()
        ]
        found += [pair for pair in self.estimator.pairs(start) if pair.gain > goal.hurdle(pair.actions)]
        found.sort(key=lambda each: goal.hurdle(each[0]) - each[1])
        return [
            step
            for step, _ in found[: 4 * _SHORT_LIST]
            if not best.issuperset(step) and not any(self._clashes(each, start) for each in step)
        ]

    def _with(self, best: list[Step], outsider: Step, free: list[int]) -> list[Step]:
        """The plan with an outsider in place of its rivals, and of the latest actions that no longer fit."""
        steps = _without(best, outsider)
        rivals = [each for each in free if self._rivals[each] in self._rivals[list(outsider)]]
        out = [each for each in free if each not in outsider and self._clashes(each, outsider)]
        steps = _without(steps, out + rivals * (len(rivals) == 1))
        while len(steps) > len(self.forced) and self.goal.cost(union([*steps, outsider])) > self.goal.budget:
            steps = _without(steps, steps[-1][-1:])
        return [*steps, outsider]


def _without(steps: list[Step], actions: Collection[int]) -> list[Step]:
    return [kept for step in steps if (kept := tuple(each for each in step if each not in actions))]
