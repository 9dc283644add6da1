"""The risk of the network after any set of actions, in any of the years ahead."""

from collections import Counter
from collections.abc import Callable
from functools import cached_property, lru_cache, partial

import numpy as np
import pandas as pd

from gridrisk import supply
from gridrisk.base.arrays import Floats
from gridrisk.risk.planning.actions import Actions
from gridrisk.risk.planning.fleet import LAST_MODELLED_YEAR, Fleet
from gridrisk.risk.planning.kinds.kind import Kind
from gridrisk.risk.planning.money import discount_factors
from gridrisk.risk.planning.pools import Pool, mean_outage_hours
from gridrisk.risk.planning.survey import Responses, Survey
from gridrisk.risk.planning.variant import RISK, SAIDI, SAIFI, Figures, Period, Variant, Wiring
from gridrisk.study import Study
from gridrisk.study.changes.edits import Edit, edited_study
from gridrisk.supply.capacity import Capacity

Chosen = frozenset[int]
"""Rows of the table of actions."""
NOTHING: Chosen = frozenset()
Periods = tuple[tuple[float, Period], ...]
"""Each with its share of the whole."""
FIRST_YEAR: Period = (1.0,)
FIRST_YEAR_ALONE: Periods = ((1.0, FIRST_YEAR),)

SMALL_UP_TO = 300
"""Above so many assets, the search seeks overloads after single outages only."""
EACH_YEAR_UP_TO = 20_000
"""Above so many assets, three years are evaluated, and the others interpolated."""
_PERIODS_WITH_GROWTH = 3
_NUDGE, _FEW_KEPT = 0.1, 8


class Appraiser:
    """Evaluates the whole network for each set of actions, so that no benefit is claimed twice.

    The search takes the shortcuts of `Fleet.edited` and of mean years. `years` takes none: it puts the edited
    study through `rate`, which gives its rated equipment as a run does, and through the full capacity check.
    """

    def __init__(
        self,
        actions: Actions,
        network: tuple[supply.Structure, Capacity],
        rate: Callable[[Study], pd.DataFrame],
    ) -> None:
        self.actions, self._register, self._rate = actions, actions.register, rate
        self._settings, size = self._register.settings, len(self._register.ids)
        self._structure, self._capacity = network
        self.discounts = discount_factors(self._settings)
        self.measure = RISK if self._settings.saidi_target_hours is None else SAIDI
        doubles = self._register.study.settings.capacity.double_outages
        self.is_small = size <= SMALL_UP_TO
        self._doubles = {True: doubles, False: doubles and self.is_small}
        self.has_limits = self._capacity.curtailments is not None
        self.periods = self._split_years()
        self.harm_periods = self.periods if self.measure == RISK else FIRST_YEAR_ALONE
        self.work = 0.0
        """About the milliseconds spent, counted so that the plan does not depend on the machine."""
        self._totals: dict[tuple[Chosen, Period], Floats] = {}
        kept = int(np.clip(60_000 // (size + 300), 2, 100))
        self.is_forgetful = kept < _FEW_KEPT
        """Whether a variant must be used at once, since few are kept."""
        self._fleet = lru_cache(kept)(self._rate_afresh)
        self._wiring = lru_cache(kept)(self._wire_afresh)
        self._figures = lru_cache(kept * (len(self.periods) + 1))(self._evaluate)
        self.variant = lru_cache(kept)(self._vary)

    @cached_property
    def evaluation_work(self) -> float:
        """That of one set of actions which changes the wiring."""
        return self._wiring_work + self._supply_work * len(self.periods)

    def totals(self, chosen: Chosen, period: Period) -> Floats:
        """Risk, SAIDI and SAIFI."""
        known = self._totals.get((chosen, period))
        return self._figures(chosen, period).totals if known is None else known

    def risk(self, chosen: Chosen) -> float:
        """The discounted risk of all the years."""
        mean = sum(share * self.totals(chosen, period)[RISK] for share, period in self.periods)
        return float(mean * self.discounts.sum())

    def harm(self, chosen: Chosen) -> float:
        """What the search lowers: that risk, or the first year's SAIDI."""
        return self.risk(chosen) if self.measure == RISK else float(self.totals(chosen, FIRST_YEAR)[SAIDI])

    def is_sound(self, chosen: Chosen) -> bool:
        """Whether the actions that are not forced keep to the rules of their kinds."""
        by_kind: dict[Kind, list[int]] = {}
        for each in chosen - self.actions.forced:
            by_kind.setdefault(self.actions.kind(each), []).append(self.actions.number(each))
        return all(kind.is_sound(numbers, self.variant(chosen)) for kind, numbers in by_kind.items())

    def suffered(self, chosen: Chosen, periods: Periods) -> pd.DataFrame:
        """By area, the yearly risk, SAIDI and SAIFI of its loads."""
        by_load = np.sum(
            [share * self._figures(chosen, period).suffered for share, period in periods], axis=0
        )
        ids = self.variant(chosen).fleet.study.load_points["id"]
        return pd.DataFrame(by_load.T).groupby(self._register.load_areas.reindex(ids).to_numpy()).sum()

    def survey(self, chosen: Chosen, measure: int, periods: Periods) -> Survey:
        """What estimates are made from."""
        self.work += self._supply_work / 2
        figures = partial(self._figures, chosen)
        return Survey(
            self.variant(chosen), periods, figures, measure, self._register.ids, self._responses[measure]
        )

    def years(self, chosen: Chosen) -> Floats:
        """By year of the plan, the risk, SAIDI and SAIFI that a run of the edited study would give."""
        variant, count = self.variant(chosen, True), len(self.discounts)
        if self._register.study.settings.load_growth_percent_per_year == 0:
            count = (
                min(count, LAST_MODELLED_YEAR + 1) if np.ptp(variant.fleet.table["worn"], axis=1).any() else 1
            )
        large = len(self._register.ids) > EACH_YEAR_UP_TO
        years = sorted({0, count // 2, count - 1}) if large else range(count)
        found = np.array([variant.evaluate((0.0,) * year + FIRST_YEAR).totals for year in years])
        return np.column_stack([np.interp(np.arange(len(self.discounts)), years, each) for each in found.T])

    def chances_empty(self, chosen: Chosen) -> dict[Pool, float]:
        """By pool, in the first year of the whole plan."""
        variant = self.variant(chosen, True)
        rates = variant.fleet.rates(np.ones(1))
        return {pool: variant.chance_empty(pool, stock, rates) for pool, stock in variant.stocks.items()}

    def pool_edits(self, chosen: Chosen, pool: Pool) -> list[Edit]:
        """A pool as edits: its members take their mean time out of the first year as their repair time."""
        variant = self.variant(chosen, True)
        members = variant.fleet.study.equipment.iloc[variant.members(pool)]
        times = (members[name].to_numpy(float) for name in ("repair_hours", "replacement_hours"))
        hours = mean_outage_hours(self.chances_empty(chosen)[pool], *times)
        return [Edit(item, {"repair_hours": each}) for item, each in zip(members["id"], hours, strict=True)]

    def _vary(self, chosen: Chosen, in_full: bool = False) -> Variant:
        kind, number = self.actions.kind, self.actions.number
        stocks = Counter(pool for each in sorted(chosen) if (pool := kind(each).pool(number(each))))
        wiring = self._wiring(frozenset(each for each in chosen if kind(each).rewires), in_full)
        return Variant(self._edited(chosen, in_full), wiring, stocks, self._settings)

    def _edited(self, chosen: Chosen, in_full: bool) -> Fleet:
        actions = self.actions
        slow = frozenset(each for each in chosen if in_full or not actions.kind(each).has_shortcut)
        quick = [
            (edit, self._register.ids[actions.kind(each).row(actions.number(each))])
            for each in sorted(chosen - slow)
            for edit in actions.edits(each)
        ]
        return self._fleet(frozenset(filter(actions.edits, slow))).edited(quick, self._settings)

    def _rate_afresh(self, chosen: Chosen) -> Fleet:
        if not chosen:
            return self._register.fleet
        self.work += 6 * self._supply_work
        edits = [edit for each in sorted(chosen) for edit in self.actions.edits(each)]
        study = edited_study(self._register.study, self._register.settled, edits)
        return Fleet.of(study, self._rate(study), self._settings)

    def _wire_afresh(self, chosen: Chosen, in_full: bool) -> Wiring:
        doubles = self._doubles[in_full]
        if not chosen:
            today = self._capacity if doubles else self._capacity.without_double_outages()
            return Wiring(self._register.fleet, doubles, (self._structure, today))
        return Wiring(self._edited(chosen, in_full), doubles)

    def _evaluate(self, chosen: Chosen, period: Period) -> Figures:
        variant = self.variant(chosen)
        self.work += self._supply_work + self._wiring_work * (not variant.wiring.is_analysed)
        figures = variant.evaluate(period)
        self._totals[chosen, period] = figures.totals
        return figures

    @cached_property
    def _supply_work(self) -> float:
        return 20 + 0.008 * len(self._register.ids) + 0.01 * self._structure.failures.outage_count

    @cached_property
    def _wiring_work(self) -> float:
        checking = 20 + (2.0 if self._doubles[False] else 0.4) * self._structure.failures.outage_count
        return self._supply_work + len(self.periods) * self.has_limits * checking

    def _split_years(self) -> Periods:
        """Each period with its share. Overloads rise faster than the load, so growth needs several."""
        study, years = self._register.study, np.arange(len(self.discounts))
        grows = study.settings.load_growth_percent_per_year != 0
        ages = any(np.ptp(self._register.fleet.table[name], axis=1).any() for name in ("worn", "renewed"))
        if not grows and not ages:
            return FIRST_YEAR_ALONE
        several = grows and self.has_limits and len(study.equipment) <= EACH_YEAR_UP_TO
        parts = np.array_split(years, min(_PERIODS_WITH_GROWTH if several else 1, len(years)))
        weights = [self.discounts * np.isin(years, part) for part in parts]
        return tuple(
            (each.sum() / self.discounts.sum(), tuple((each / each.sum()).tolist())) for each in weights
        )

    @cached_property
    def _responses(self) -> list[Responses]:
        """By measure. They are found once, by lowering all rates a little, and then all repair times."""
        variant, period = self.variant(NOTHING), self.periods[0][1]
        drops = self._figures(NOTHING, period).drops
        to_rate, to_repair = (
            (drops - variant.scaled(column, 1 - _NUDGE).evaluate(period).drops)
            / (_NUDGE * drops.clip(1e-300))
            for column in ("register_rate_per_year", "repair_hours")
        )
        return [
            Responses(to_rate[each].clip(0, 1), to_repair[each].clip(0, 2)) for each in (RISK, SAIDI, SAIFI)
        ]
