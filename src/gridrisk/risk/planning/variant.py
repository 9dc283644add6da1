"""The network with some actions taken, and its figures for any mix of the years ahead."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from gridrisk import supply
from gridrisk.base.arrays import Floats
from gridrisk.risk.planning.feeding import Feeding
from gridrisk.risk.planning.fleet import Fleet
from gridrisk.risk.planning.pools import Pool, mean_outage_hours
from gridrisk.risk.rates import hours_out
from gridrisk.settings.decisions import PlanSettings
from gridrisk.supply.capacity import Capacity, capacity_key, check_capacity

RISK, SAIDI, SAIFI = range(3)
Period = tuple[float, ...]
"""A weight for each year from the first. They add up to 1."""


class Figures(NamedTuple):
    """Yearly figures. The first index of each array is `RISK`, `SAIDI` or `SAIFI`."""

    totals: Floats
    drops: Floats
    """By row, the interruptions that would go if it never failed."""
    suffered: Floats
    """By load point."""
    curtailed: Floats
    """The part that is in the capacity class."""
    capacity: Capacity


class Wiring:
    """What depends on connections, switches and ratings, and not on rates. It is found on first use."""

    def __init__(
        self, fleet: Fleet, double_outages: bool, known: tuple[supply.Structure, Capacity] | None = None
    ) -> None:
        self._fleet, self._known, settings = fleet, known, fleet.study.settings
        self.supply = settings.supply.model_copy(update={"cut_order": 2})
        self._settings = settings.capacity.model_copy(update={"double_outages": double_outages})
        self._checked = {1.0: known[1]} if known else {}

    @property
    def is_analysed(self) -> bool:
        """Whether it has been evaluated."""
        return bool(self._checked)

    @cached_property
    def structure(self) -> supply.Structure:
        """The effect of every fault."""
        if self._known:
            return self._known[0]
        study = self._fleet.study
        return supply.build_structure(self._equipment, study.load_points, study.sources, self.supply)

    @cached_property
    def _equipment(self) -> pd.DataFrame:
        return self._fleet.equipment(self._fleet.rates(np.ones(1)), self._fleet.table["repair_hours"])

    @cached_property
    def feeding(self) -> Feeding:
        """The normal state."""
        return Feeding(self._fleet)

    def capacity(self, growth: float, load_points: pd.DataFrame) -> Capacity:
        """The overloads of these load points, which are `growth` times today's."""
        if growth not in self._checked:
            study = self._fleet.study
            key = capacity_key(self._equipment, load_points, study.sources, self._settings)
            self._checked[growth] = check_capacity(self.structure, *key, study.hours)
        return self._checked[growth]


@dataclass(frozen=True, eq=False)
class Variant:
    """`stocks` gives the spares that each pool holds."""

    fleet: Fleet
    wiring: Wiring
    stocks: Mapping[Pool, int]
    settings: PlanSettings

    def growth(self, period: Period) -> float:
        """The load over today's. The first year has today's."""
        yearly = 1 + self.fleet.study.settings.load_growth_percent_per_year / 100
        return round(float(yearly ** np.arange(len(period)) @ period), 12)

    def members(self, pool: Pool) -> np.ndarray:
        """The rows that draw on a pool. One that is uprated, or has a spare of its own, does not."""
        rows = self.fleet.rows(pool.ids)
        rows = rows[rows >= 0]
        fits = np.nan_to_num(self.fleet.table["rating_mva"][rows]) <= 1.001 * pool.rating_mva
        return np.asarray(rows[fits & ~self.fleet.table["has_spare"][rows]])

    def chance_empty(self, pool: Pool, stock: int, rates: Floats) -> float:
        """The chance that a failure finds a pool of so many spares empty."""
        rows = self.members(pool)
        return pool.chance_empty(stock, rates[rows], self.fleet.table["repair_hours"][rows])

    def repair_hours(self, rates: Floats) -> Floats:
        """By row, with the pools."""
        table, hours = self.fleet.table, self.fleet.table["repair_hours"].copy()
        for pool, stock in self.stocks.items():
            rows, empty = self.members(pool), self.chance_empty(pool, stock, rates)
            hours[rows] = mean_outage_hours(empty, hours[rows], table["replacement_hours"][rows])
        return np.asarray(hours)

    def scaled(self, column: str, factor: float) -> "Variant":
        """With one column of the fleet multiplied."""
        table = self.fleet.table
        return replace(self, fleet=replace(self.fleet, table=table | {column: table[column] * factor}))

    def evaluate(self, period: Period) -> Figures:
        """The supply analysis at the period's mean failure rates and load."""
        study, table, growth = self.fleet.study, self.fleet.table, self.growth(period)
        rates, loads = self.fleet.rates(np.array(period)), study.load_points
        if growth != 1:
            loads = loads.assign(
                **{name: growth * loads[name] for name in ("load_mw", "peak_mw", "peak_mvar")}
            )
        hours, capacity = self.repair_hours(rates), self.wiring.capacity(growth, loads)
        equipment = self.fleet.equipment(rates, hours)
        found = supply.assess_supply(
            self.wiring.structure,
            equipment,
            loads,
            study.sources,
            self.wiring.supply,
            capacity,
            list_cuts=False,
        )
        wired, drops = table["in_network"], np.zeros((3, len(rates)))
        lone_mw = np.where(wired, 0, table["load_at_risk_mw"] * growth)
        drops[RISK] = hours_out(rates, hours) * lone_mw * study.settings.cost_per_mwh
        system, by_load, customers = found.system, found.load_points, loads["customers"].to_numpy(float)
        moments = by_load["momentary_interruptions_per_year"].to_numpy() * customers
        moments *= self.settings.momentary_cost_per_customer
        risk = system["risk"] + moments.sum() + drops[RISK].sum() + rates @ table["failure_cost"]
        drops[:, wired] = found.assets[["risk", "saidi_hours", "saifi"]].to_numpy(float)[: wired.sum()].T
        suffered = (
            by_load[["risk", "outage_hours_per_year", "interruptions_per_year"]].to_numpy(float).T.copy()
        )
        suffered[RISK] += moments
        suffered[SAIDI:] *= customers / (system["customers"] or 1)
        hourly = (loads["load_mw"] * loads["cost_per_mwh"]).to_numpy(float)
        curtailed = [
            by_load["capacity_hours_per_year"].to_numpy() @ hourly,
            system["capacity_saidi_hours"],
            system["capacity_saifi"],
        ]
        totals = np.array([risk, system["saidi_hours"], system["saifi"]])
        return Figures(totals, drops, suffered, np.array(curtailed), capacity)
