"""About what every action would remove on top of those chosen, alone or with a partner."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from gridrisk.base.arrays import Floats, Indices
from gridrisk.risk.planning.appraisal import NOTHING, Appraiser, Chosen
from gridrisk.risk.planning.kinds.kind import Kind
from gridrisk.risk.planning.survey import Survey
from gridrisk.risk.planning.variant import RISK

_WAYS_TRIED = 4


class Pair(NamedTuple):
    """An open point and a switch that are worth more together: one parts the feeder, the other feeds it."""

    actions: tuple[int, int]
    gain: float


class Estimator:
    """Gains are in the unit of `Appraiser.harm`."""

    def __init__(self, appraiser: Appraiser) -> None:
        self._appraiser, self._actions, table = appraiser, appraiser.actions, appraiser.actions.table
        self._scale = appraiser.discounts.sum() if appraiser.measure == RISK else 1.0
        self._costs, self._numbers = table["cost"].to_numpy(float), table["number"].to_numpy(np.int64)
        self._hurdles = table["hurdle"].to_numpy(float) * (appraiser.measure == RISK)
        self._by_kind: list[tuple[Kind, Indices]] = [
            (self._actions.kinds[str(name)], np.asarray(rows))
            for name, rows in table.groupby("action").indices.items()
        ]
        self._survey = lru_cache(2)(
            lambda chosen: appraiser.survey(chosen, appraiser.measure, appraiser.harm_periods)
        )
        self.gains = lru_cache(max(4, 2_000_000 // (len(table) + 1)))(self._gains)
        self.pairs = lru_cache(1000)(self._pairs)

    def _gains(self, chosen: Chosen) -> Floats:
        gains, survey = np.zeros(len(self._costs)), self._survey(chosen)
        for kind, rows in self._by_kind:
            found = kind.estimate(survey)
            gains[rows] = (
                self._alone(rows, chosen) if found is None else self._scale * found[self._numbers[rows]]
            )
        return np.nan_to_num(gains)

    def _alone(self, rows: Indices, chosen: Chosen) -> Floats:
        """What cannot be estimated is evaluated, on the network as it is."""
        if chosen:
            return self.gains(NOTHING)[rows]
        budget, harm = self._actions.register.settings.budget, self._appraiser.harm
        fits = self._costs <= (np.inf if budget is None else budget)
        return np.array(
            [harm(NOTHING) - harm(frozenset([row])) if fits[row] else 0.0 for row in rows.tolist()]
        )

    def _pairs(self, chosen: Chosen) -> list[Pair]:
        """The most promising open points of each kind, each with its best partner of each kind."""
        survey, alone, pairs = self._survey(chosen), self.gains(chosen), []
        for way, near, far in self._promising_ways(survey, chosen):
            radial = survey.radial.with_way(near, far)
            self._appraiser.work += 2 + radial.feeding.count / 1000
            for kind, rows in self._by_kind:
                if (found := kind.estimate_with(survey, radial)) is None:
                    continue
                gains = self._scale * found[self._numbers[rows]]
                helped = (gains > 1.05 * alone[rows].clip(0) + 1e-9 * np.abs(gains).max()) & (rows != way)
                helped &= ~np.isin(rows, list(chosen))
                if helped.any():
                    best = int(np.where(helped, gains - self._hurdles[rows], -np.inf).argmax())
                    pairs.append(Pair((way, int(rows[best])), float(alone[way] + gains[best])))
        return pairs

    def _promising_ways(self, survey: Survey, chosen: Chosen) -> list[tuple[int, int, int]]:
        found = []
        for kind, rows in self._by_kind:
            if (ways := kind.ways(survey)) is None:
                continue
            near, far = (ends[self._numbers[rows]] for ends in ways)
            usable = (near > 0) & (far > 0) & ~np.isin(rows, list(chosen))
            if usable.any():
                reach = survey.radial.reach()
                promise = usable * (reach[near] + reach[far]) / self._costs[rows].clip(1e-9)
                best = [
                    each for each in np.argsort(-promise, kind="stable")[:_WAYS_TRIED] if promise[each] > 0
                ]
                found += [(int(rows[each]), int(near[each]), int(far[each])) for each in best]
        return found
