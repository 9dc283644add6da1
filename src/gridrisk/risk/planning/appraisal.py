"""The risk of the network after any set of actions, in any of the years ahead."""

from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np
import pandas as pd

from gridrisk import supply, wear
from gridrisk.base.arrays import Floats, Ints
from gridrisk.risk.planning.actions import FOOTING, REMOTE, REPLACE, SPARE, failure_costs
from gridrisk.risk.planning.footings import Footings
from gridrisk.risk.planning.growth import LoadGrowth
from gridrisk.risk.planning.switches import remote_savings
from gridrisk.risk.rates import RatedEquipment, hours_out, rate_multiplier
from gridrisk.settings.decisions import PlanSettings
from gridrisk.study import Study
from gridrisk.supply.capacity import Capacity

Chosen = frozenset[int]
"""Rows of the table of actions."""
RISK, SAIDI, SAIFI = range(3)
MEAN_YEAR = -1
"""In place of a year: the failure rates averaged over the years, each weighted by its discount factor."""
LAST_MODELLED_YEAR = len(wear.KEPT_COLUMNS) - 1


class _Evaluated(NamedTuple):
    totals: Floats
    drops: Floats
    """By measure and asset, the interruptions that would go if it never failed."""
    equipment: pd.DataFrame


class Appraiser:
    """Evaluates the whole network for each set of actions, so that no benefit is claimed twice."""

    def __init__(
        self,
        study: Study,
        rated: RatedEquipment,
        network: tuple[supply.Structure, Capacity],
        actions: pd.DataFrame,
        footings: Footings,
        settings: PlanSettings,
    ) -> None:
        self.actions, self.asset_count = actions, len(rated)
        self.discounts: Floats = (1 + settings.discount_rate) ** -(np.arange(settings.years) + 0.5)
        self._study, self._rated, self._footings = study, rated, footings
        self._normal, self._growth = network[0], LoadGrowth(study, rated, network, self.discounts)
        self._supply = study.settings.supply.model_copy(update={"cut_order": 2})
        self._kinds, self._rows = actions["action"].to_numpy(object), actions["row"].to_numpy(np.int64)
        self._wired = rated["in_network"].to_numpy(bool)
        self._failure_costs = failure_costs(rated, settings)
        self._lone_cost_per_hour = np.where(
            self._wired, 0, rated["load_at_risk_mw"] * study.settings.cost_per_mwh
        )
        self._kept, self._renewed = (
            self._by_year(names) for names in (wear.KEPT_COLUMNS, wear.RENEWED_COLUMNS)
        )
        self._totals: dict[tuple[Chosen, int], Floats] = {}
        self._evaluate = lru_cache(max(3, 100_000 // (len(rated) + 200)))(self._evaluate_afresh)
        self._structure = lru_cache(max(3, 20_000 // len(rated)))(self._build_structure)

    @property
    def evaluations(self) -> int:
        """How many sets and years have been evaluated."""
        return len(self._totals)

    def totals(self, chosen: Chosen, year: int = MEAN_YEAR) -> Floats:
        """Risk, SAIDI and SAIFI in a year from 0. Years beyond the wear model keep its last rates."""
        grows = self._study.settings.load_growth_percent_per_year != 0
        key = (chosen, year if grows else min(year, LAST_MODELLED_YEAR))
        return self._totals[key] if key in self._totals else self._evaluate(*key).totals

    def benefit(self, before: Chosen, after: Chosen) -> float:
        """The discounted risk that goes between two sets of actions."""
        return float((self.totals(before)[RISK] - self.totals(after)[RISK]) * self.discounts.sum())

    def estimates(self, chosen: Chosen, year: int = MEAN_YEAR) -> Floats:
        """By measure and action, about how much it would remove in a year, on top of `chosen`.

        Risk is linear in each asset's failure rate, and nearly so in its repair time.
        """
        return np.asarray(self._proportional(chosen, year) * self._reach)

    @cached_property
    def _reach(self) -> Floats:
        """By measure and action, the share of `_proportional` that it can touch.

        No spare shortens switching, and no new breaker sticks less. Taking every action of a kind at once
        shows how much of each asset's risk that leaves.
        """
        guessed, normal = self._proportional(frozenset(), MEAN_YEAR), self._evaluate(frozenset(), MEAN_YEAR)
        reach = np.ones_like(guessed)
        for kind in {REPLACE, SPARE}.intersection(self._kinds):
            numbers = np.flatnonzero((self._kinds == kind) & (guessed[RISK] > 0))
            done = self._evaluate(frozenset(numbers.tolist()), MEAN_YEAR)
            fallen = normal.drops - done.drops
            fewer = normal.equipment["failure_rate_per_year"] - done.equipment["failure_rate_per_year"]
            fallen[RISK] += fewer.to_numpy() * self._failure_costs
            guess = guessed[:, numbers]
            share = np.divide(fallen[:, self._rows[numbers]], guess, out=np.ones_like(guess), where=guess > 0)
            reach[:, numbers] = share.clip(0, 1)
        return reach

    def _proportional(self, chosen: Chosen, year: int) -> Floats:
        """The estimates, if an asset's whole risk fell with its failure rate or its repair time."""
        state, rows = self._evaluate(chosen, year), self._rows
        rate, hours = (
            state.equipment[name].to_numpy(float) for name in ("failure_rate_per_year", "repair_hours")
        )
        renewed, improved = self._rows_of(chosen, REPLACE), self._rows_of(chosen, FOOTING)
        every = frozenset(range(len(rows)))
        lower = np.where(
            self._kinds == REPLACE,
            self._rates(self._rows_of(every, REPLACE), improved, year)[rows],
            self._rates(renewed, self._rows_of(every, FOOTING), year)[rows],
        )
        fewer = np.isin(self._kinds, [REPLACE, FOOTING]) * (rate[rows] - lower)
        found = state.drops[:, rows] * np.divide(
            fewer, rate[rows], out=np.zeros(len(rows)), where=rate[rows] > 0
        )
        found[RISK] += fewer * self._failure_costs[rows]

        held = rows[spare := self._kinds == SPARE]
        shorter = 1 - self._rated["replacement_hours"].to_numpy(float)[held] / hours[held].clip(1e-9)
        found[:SAIFI, spare] = state.drops[:SAIFI, held] * shorter
        if (remote := self._kinds == REMOTE).any():
            tables = (state.equipment[self._wired], self._study.load_points, self._study.sources)
            savings = remote_savings(self._structure(self._rows_of(chosen, REMOTE)), *tables, self._supply)
            savings[SAIDI] /= self._study.load_points["customers"].sum() or 1
            found[:SAIFI, remote] = savings[:, np.cumsum(self._wired)[rows[remote]] - 1]
        return np.asarray(found)

    def places(self) -> list[frozenset[str]]:
        """By action, the substations at which it may overlap with another."""
        ends = self._rated[["from_substation", "to_substation"]].to_numpy(object)
        return [frozenset(ends[row] if self._wired[row] else [f"row {row}"]) for row in self._rows.tolist()]

    def _evaluate_afresh(self, chosen: Chosen, year: int) -> _Evaluated:
        rated, remote = self._rated, self._rows_of(chosen, REMOTE)
        growth, study, capacity = self._growth.in_year(year)
        rate = self._rates(self._rows_of(chosen, REPLACE), self._rows_of(chosen, FOOTING), year)
        hours, held = rated["repair_hours"].to_numpy(float, copy=True), list(self._rows_of(chosen, SPARE))
        hours[held] = rated["replacement_hours"].to_numpy(float)[held]
        active_share = (rated["active_failure_rate_per_year"] / rated["failure_rate_per_year"]).fillna(1)
        equipment = rated.assign(
            failure_rate_per_year=rate, active_failure_rate_per_year=rate * active_share, repair_hours=hours
        )
        result = supply.assess_supply(
            self._structure(remote),
            *(equipment, study.load_points, study.sources, self._supply, capacity),
            list_cuts=False,
        )
        measures, drops = ["risk", "saidi_hours", "saifi"], np.zeros((3, len(rated)))
        drops[RISK] = hours_out(rate, hours) * self._lone_cost_per_hour * growth
        totals = np.array([result.system[name] for name in measures])
        totals[RISK] += drops[RISK].sum() + (rate * self._failure_costs).sum()
        drops[:, self._wired] = result.assets[measures].to_numpy(float)[: self._wired.sum()].T
        self._totals[chosen, year] = totals
        return _Evaluated(totals, drops, equipment)

    def _build_structure(self, remote: tuple[int, ...]) -> supply.Structure:
        """Control changes how soon loads are back, not the outages or what they overload."""
        if not remote:
            return self._normal
        control = self._rated["control"].mask(self._rated.index.isin(remote), "remote")
        tables = (self._rated.assign(control=control), self._study.load_points, self._study.sources)
        return supply.build_structure(*tables, self._supply)

    def _rates(self, renewed: tuple[int, ...], improved: tuple[int, ...], year: int) -> Floats:
        rated, rows = self._rated, np.array(renewed, np.int64)
        year = min(year, LAST_MODELLED_YEAR)
        worn = self._kept[:, year].copy()
        worn[rows] = self._renewed[rows, year]
        struck = rated["lightning_multiplier"].to_numpy(float) * self._footings.factors(improved)
        register = rated["register_rate_per_year"].where(rated["failure_rate_per_year"] > 0, 0.0)
        return np.asarray(register.to_numpy(float) * rate_multiplier(rated, worn, struck))

    def _by_year(self, columns: tuple[str, ...]) -> Floats:
        """By asset, the wear multiplier of each modelled year, and last that of `MEAN_YEAR`."""
        yearly = np.where((self._rated["model"] == "").to_numpy()[:, None], self._rated[list(columns)], 1.0)
        years: Ints = np.arange(len(self.discounts)).clip(max=LAST_MODELLED_YEAR)
        return np.column_stack(
            [yearly, (yearly[:, years] * self.discounts).sum(axis=1) / self.discounts.sum()]
        )

    def _rows_of(self, chosen: Chosen, kind: str) -> tuple[int, ...]:
        numbers = np.array(sorted(chosen), np.int64)
        return tuple(self._rows[numbers[self._kinds[numbers] == kind]].tolist())
