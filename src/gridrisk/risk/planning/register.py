"""The study as the kinds of action see it before anything is done."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from gridrisk import configs
from gridrisk.base.arrays import Flags, Floats, Indices, Texts
from gridrisk.feeders import TracedFeeders, trace_feeders
from gridrisk.risk.planning.feeding import Feeding
from gridrisk.risk.planning.fleet import Fleet, sites_of
from gridrisk.settings.decisions import PlanSettings
from gridrisk.study import Study
from gridrisk.study.changes.edits import settle
from gridrisk.study.defaults import type_defaults
from gridrisk.study.model import Entered
from gridrisk.study.sites import HIGHEST_FEEDER_KV, LOW_VOLTAGE_KV


class Price(NamedTuple):
    """Costs, and where they come from: `register`, `settings` or `default`."""

    cost: Floats
    basis: Texts

    def at(self, rows: Indices, units: Floats | float = 1.0) -> "Price":
        """The price of so many units at each of these rows."""
        return Price(self.cost[rows] * units, self.basis[rows])


class Register:
    """Arrays follow the rows of the study's equipment."""

    def __init__(self, study: Study, rated: pd.DataFrame, settings: PlanSettings) -> None:
        self.study, self.rated, self.settings = study, rated, settings
        self.fleet = Fleet.of(study, rated, settings)
        self.ids: Texts = rated["id"].to_numpy(object)
        self.types: Texts = rated["type"].to_numpy(object)
        self.length_km: Floats = rated["length_km"].to_numpy(float)
        self.voltage_kv: Floats = np.nan_to_num(
            self.fleet.table["voltage_kv"], nan=study.settings.default_voltage_kv
        )
        self.shipped: dict[str, Any] = configs.load("actions.toml")

    @cached_property
    def settled(self) -> Entered:
        """The tables as typed, ready for edits."""
        return settle(self.study.entered, self.study.settings, self.study.as_of)

    @cached_property
    def traced(self) -> TracedFeeders:
        """Each row's feeder and section."""
        return trace_feeders(self.study.equipment, self.study.load_points, self.study.sources)

    @cached_property
    def feeding(self) -> Feeding:
        """The normal state."""
        return Feeding(self.fleet)

    @cached_property
    def is_span(self) -> Flags:
        """Closed lines and cables of medium voltage that an infeed reaches."""
        feeding, (sites, _) = self.feeding, sites_of(self.study)
        low = feeding.above(feeding.gather(feeding.of_row, sites.is_distribution))[feeding.of_row] > 0
        medium = (self.voltage_kv > LOW_VOLTAGE_KV) & (self.voltage_kv <= HIGHEST_FEEDER_KV) & ~low
        closed = ~self.rated["normally_open"].to_numpy(bool) & (feeding.of_row > 0)
        return np.asarray(np.isin(self.types, ["line", "cable"]) & medium & closed)

    @cached_property
    def areas(self) -> Texts:
        """By row, its feeder; else its substation; else, without nodes, itself."""
        return np.where(self.rated["in_network"], _areas(self.traced.equipment, self.rated), self.ids)

    @cached_property
    def load_areas(self) -> "pd.Series[str]":
        """The same by load point."""
        loads = self.study.load_points
        return pd.Series(_areas(self.traced.load_points, loads), loads["id"].to_numpy(object))

    def areas_around(self, row: int) -> frozenset[str]:
        """The areas whose supply may depend on a row: its feeder, or all of the substations at its ends."""
        if self.traced.equipment["feeder"].iat[row] or not self.rated["in_network"].iat[row]:
            return frozenset([self.areas[row]])
        ends = [self.rated[end].iat[row] for end in ("substation", "from_substation", "to_substation")]
        return frozenset(area for end in ends for area in (f"substation {end}", *self._feeders.get(end, ())))

    def areas_tied(self, row: int) -> frozenset[str]:
        """Those, and for an open point the areas on both its sides."""
        feeding = self.feeding
        ends = (feeding.of_from_node[row], feeding.of_to_node[row]) * int(
            self.rated["normally_open"].iat[row]
        )
        beside = [int(self.row_at[feeding.parent[end]]) for end in ends]
        return self.areas_around(row).union(*(self.areas_around(each) for each in beside if each >= 0))

    @cached_property
    def row_at(self) -> Indices:
        """By vertex of the normal state, its row; -1 for a node."""
        return self.feeding.spread(self.feeding.of_row, np.arange(len(self.ids)), -1)

    def name(self, row: int) -> str:
        """An asset's name for people."""
        return str(self.rated["name"].iat[row] or self.ids[row])

    def price(self, typed: float | None, levels: Sequence[Sequence[float]]) -> Price:
        """By row, the typed cost, else the shipped one at the nearest voltage."""
        voltages, costs = np.array(levels, float).T
        nearest = costs[np.abs(np.log(self.voltage_kv[:, None] / voltages)).argmin(axis=1)]
        basis = np.array(["default" if typed is None else "settings"], dtype=object).repeat(len(nearest))
        return Price(nearest if typed is None else np.full(len(nearest), typed), basis)

    @cached_property
    def replacement(self) -> Price:
        """What a new item like each row costs."""
        usual = np.full(len(self.ids), np.nan)
        for key, units in (("replace", 1.0), ("replace_per_km", self.length_km)):
            for kind, levels in self.shipped[key].items():
                usual = np.where(self.types == kind, self.price(None, levels).cost * units, usual)
        given, defaults = self.rated["replacement_cost"].to_numpy(float), self.study.defaults
        by_type = self.rated["id"].isin(defaults["id"][defaults["column"] == "replacement_cost"])
        basis = np.select([np.isnan(given), by_type], ["default", "settings"], "register").astype(object)
        return Price(np.where(np.isnan(given), usual, given), basis)

    def usual(self, kind: str, voltage_kv: float) -> dict[str, float]:
        """The defaults of a new row of this type."""
        return type_defaults(kind, voltage_kv, self.study.settings).values

    def unused(self, name: str) -> str:
        """This name for a new row or node, with a number if the study has it already."""
        names = (name if number == 1 else f"{name} ({number})" for number in range(1, len(self._names) + 2))
        return next(each for each in names if each not in self._names)

    @cached_property
    def _names(self) -> set[str]:
        typed = self.study.entered.tables["equipment"]["id"]
        return {*typed, *self.ids, *self.rated["from_node"], *self.rated["to_node"]}

    @cached_property
    def _feeders(self) -> dict[str, list[str]]:
        feeders = self.traced.feeders.groupby("substation")["id"]
        return {str(name): [f"feeder {each}" for each in own] for name, own in feeders}


def _areas(traced: pd.DataFrame, table: pd.DataFrame) -> Texts:
    feeders, substations = traced["feeder"].to_numpy(object), table["substation"].to_numpy(object)
    return np.asarray(np.where(feeders == "", "substation " + substations, "feeder " + feeders))
