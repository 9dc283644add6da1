"""A spare for one asset, or one more in a pool for all of a type and size."""

from functools import cached_property

import numpy as np
import pandas as pd

from gridrisk.base.arrays import Floats, Indices
from gridrisk.base.units import HOURS_PER_YEAR
from gridrisk.risk.planning.kinds.kind import Kind, figure
from gridrisk.risk.planning.pools import Pool, erlang_loss, mean_outage_hours
from gridrisk.risk.planning.register import Price
from gridrisk.risk.planning.survey import Survey
from gridrisk.study.changes.edits import Edit

_MOST_IN_STOCK, _NEGLIGIBLE_CHANCE = 200, 1e-4


class Spare(Kind):
    """The dedicated spares come first in the list, then each pool once for each spare that it may hold."""

    name = "spare"
    needs = "no spare yet, and replacement_hours below repair_hours"
    rewires, has_shortcut = False, True

    def list_actions(self) -> pd.DataFrame:
        rows, own = self._needy, self._price.at(self._needy)
        dedicated = self.listing(
            rows, own, offered=self._saved_hours[rows] >= self.settings.spare_least_hours
        )
        dearest = np.array(
            [members[self._price.cost[members].argmax()] for _, members, _ in self._units], int
        )
        names = np.array([pool.name for pool, _, _ in self._units], dtype=object)
        shared = np.array([len(pool.ids) > 1 for pool, _, _ in self._units], dtype=bool)
        pooled = self.listing(dearest, self._price.at(dearest), names, shared)
        return pd.concat([dedicated, pooled] if len(pooled) else [dedicated], ignore_index=True)

    def pool(self, number: int) -> Pool | None:
        return self._units[number - len(self._needy)][0] if number >= len(self._needy) else None

    def edits(self, number: int) -> list[Edit]:
        """Those of a pool depend on the whole plan: see `Appraiser.edits`."""
        return [] if self.pool(number) else [Edit(self.assets(number)[0], {"has_spare": True})]

    def assets(self, number: int) -> list[str]:
        return list(pool.ids) if (pool := self.pool(number)) else super().assets(number)

    def places(self, number: int) -> frozenset[str]:
        pool = self.pool(number)
        return self._pool_places(pool) if pool else super().places(number)

    def _pool_places(self, pool: Pool) -> frozenset[str]:
        if pool.name not in self._places:
            rows = self.register.fleet.rows(pool.ids)
            distinct = rows[np.unique(self.register.areas[rows], return_index=True)[1]]
            self._places[pool.name] = frozenset([pool.name]).union(
                *map(self.register.areas_around, distinct.tolist())
            )
        return self._places[pool.name]

    @cached_property
    def _places(self) -> dict[str, frozenset[str]]:
        return {}

    def describe(self, number: int) -> str:
        if pool := self.pool(number):
            return f"Hold a pooled spare for {len(pool.ids):,} units: {pool.name}"
        asset, name = self.asset(number), self.register.name(self.row(number))
        return f"Hold a spare for {name}: {asset['replacement_hours']:g} h out, not {asset['repair_hours']:g}"

    def explain(self, number: int, before: Survey) -> str:
        row, pool = self.row(number), self.pool(number)
        if pool is None:
            return (
                f"It would fail {figure(before.rate[row])} times a year, "
                f"and each time be back {figure(self._saved_hours[row])} h sooner."
            )
        variant, rows = before.variant, self.register.fleet.rows(pool.ids)
        hours = [figure(before.column(name)[rows].mean()) for name in ("replacement_hours", "repair_hours")]
        return (
            f"Together they would fail {figure(before.all_rates[variant.members(pool)].sum())} times a year, "
            f"and be back after {hours[0]} h with a spare, not {hours[1]}."
        )

    def estimate(self, survey: Survey) -> Floats:
        """Each further spare of a pool is estimated on top of those before it."""
        variant, (repair, swap) = survey.variant, map(survey.column, ("repair_hours", "replacement_hours"))
        found, so_far = [survey.with_hours(np.fmin(swap, survey.hours))[self._needy]], dict[str, float]()
        for pool, rows, stock in self._units:
            gain = 0.0
            if stock > variant.stocks.get(pool, 0):
                hours = mean_outage_hours(
                    variant.chance_empty(pool, stock, survey.all_rates), repair[rows], swap[rows]
                )
                gain = survey.with_hours_together(rows, np.fmin(hours, survey.hours[rows]))
            found.append(np.array([gain - so_far.get(pool.name, 0.0)]))
            so_far[pool.name] = gain
        return np.concatenate(found)

    def notes(self, chosen: list[int]) -> list[str]:
        unrated = any(self.pool(number) and np.isnan(self.asset(number)["rating_mva"]) for number in chosen)
        return [
            "Assets without a rating_mva are pooled by type and voltage; check that one spare fits all."
        ] * unrated

    @cached_property
    def _saved_hours(self) -> Floats:
        rated = self.register.rated
        return ((rated["repair_hours"] - rated["replacement_hours"]) * ~rated["has_spare"]).to_numpy(float)

    @cached_property
    def _needy(self) -> Indices:
        return np.flatnonzero(self._saved_hours > 0)

    @cached_property
    def _price(self) -> Price:
        cost, basis = self.register.replacement
        names = pd.Series(f"{self.name}:" + self.register.ids, dtype=object)
        typed = names.map(self.settings.costs).to_numpy(float)
        own = ~np.isnan(typed)
        return Price(
            np.where(own, typed, cost * self.settings.spare_cost_share), np.where(own, "settings", basis)
        )

    @cached_property
    def _units(self) -> list[tuple[Pool, Indices, int]]:
        """For each spare that a pool may hold: the pool, its rows, and its stock with that spare."""
        register = self.register
        names = pd.Series(f"{self.name}:" + register.ids, dtype=object)
        banned, rating_mva = names.isin(self.settings.forbid).to_numpy(), register.fleet.table["rating_mva"]
        shared = (self._saved_hours >= self.settings.spare_least_hours) & (self._saved_hours > 0)
        shared &= ~np.isin(register.types, ["line", "cable", "busbar", "other"]) & ~np.isnan(self._price.cost)
        rows = np.flatnonzero(shared)
        worst = np.maximum(*map(register.fleet.rates, (np.eye(self.settings.years)[-1], np.ones(1))))
        restock_hours, units = 24 * self.settings.spare_restock_days, []
        for name, members in pd.Series(rows).groupby(self._sizes(rows)):
            alike = members.to_numpy()
            own, mva = alike[~banned[alike]], float(np.nan_to_num(rating_mva[alike[0]]))
            pool = Pool(register.unused(str(name)), tuple(register.ids[own]), mva, restock_hours)
            demand = (
                worst[own] @ register.fleet.table["repair_hours"][own].clip(restock_hours) / HOURS_PER_YEAR
            )
            units += [(pool, own if len(own) else alike, 1)] * (len(alike) > 1)
            for stock in range(2, min(len(own), _MOST_IN_STOCK)):
                if erlang_loss(stock - 1, demand) > _NEGLIGIBLE_CHANCE:
                    units.append((pool, own, stock))
        return units

    def _sizes(self, rows: Indices) -> list[str]:
        """Type, voltages and rating in words, as in `transformer 110/20 kV 40 MVA`."""
        rated = self.register.rated
        plain = rated[(rated["type"] != "transformer") & rated["in_network"]]
        nodes = np.concatenate([plain["from_node"], plain["to_node"]])
        node_kv = pd.Series(np.tile(plain["voltage_kv"].to_numpy(float), 2)).groupby(nodes).max()
        own = rated.iloc[rows]
        lower_kv = np.fmin(*(node_kv.reindex(own[end]).to_numpy(float) for end in ("from_node", "to_node")))
        kinds = own["type"].mask((own["type"] == "breaker") & own["recloses"], "reclosing breaker")
        return [
            f"{kind} {high:g}{f'/{low:g}' if low < high else ''} kV{f' {mva:g} MVA' if mva > 0 else ''}"
            for kind, high, low, mva in zip(
                kinds, self.register.voltage_kv[rows], lower_kv, own["rating_mva"], strict=True
            )
        ]
