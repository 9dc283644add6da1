"""What is known of one variant of the network, from which each kind estimates its actions."""

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from gridrisk.base.arrays import Floats, Indices, Texts
from gridrisk.risk.planning.radial import Radial, Weights
from gridrisk.risk.planning.variant import RISK, SAIFI, Figures, Period, Variant


class Responses(NamedTuple):
    """By row of the register, the share of its drop that goes with its failure rate, and with its repair.

    No spare shortens switching, and no new breaker sticks less.
    """

    to_rate: Floats
    to_repair: Floats
    """Up to 2, where the drop needs two repairs to overlap."""


class Survey:
    """Figures are yearly, in the unit of `measure`, and by row of the register unless they say otherwise."""

    def __init__(
        self,
        variant: Variant,
        periods: Sequence[tuple[float, Period]],
        figures: Callable[[Period], Figures],
        measure: int,
        ids: Texts,
        responses: Responses,
    ) -> None:
        self.variant, self.measure, self.responses = variant, measure, responses
        self.rows: Indices = variant.fleet.rows(ids)
        """Each row's place in the variant; -1 if a project removed it."""
        self._periods, self._figures = periods, figures
        self.year_weights: Floats = np.sum([share * np.array(period) for share, period in periods], axis=0)
        self.all_rates = variant.fleet.rates(self.year_weights)
        """By row of the variant."""
        self.rate = self.by_row(self.all_rates)
        self.hours = self.by_row(variant.repair_hours(self.all_rates))
        self.failure_cost = self.column("failure_cost") * (measure == RISK)

    @cached_property
    def drop(self) -> Floats:
        """The interruptions that would go if the row never failed."""
        drops = [share * self._figures(period).drops[self.measure] for share, period in self._periods]
        return self.by_row(np.sum(drops, axis=0))

    @cached_property
    def curtailed(self) -> float:
        """All that is in the capacity class."""
        return float(
            sum(share * self._figures(each).curtailed[self.measure] for share, each in self._periods)
        )

    @cached_property
    def overloads(self) -> pd.DataFrame:
        """Those of the last period."""
        return self._figures(self._periods[-1][1]).capacity.overloads

    def by_row(self, values: Floats) -> Floats:
        """From the rows of the variant."""
        return np.append(values, 0.0)[self.rows]

    def column(self, name: str) -> Floats:
        """One of the fleet's."""
        return self.by_row(self.variant.fleet.table[name])

    def with_rates(self, rates: Floats) -> Floats:
        """What each row would save at another failure rate."""
        each = np.divide(self.drop, self.rate, out=np.zeros(len(rates)), where=self.rate > 0)
        return (self.rate - rates) * (each * self.responses.to_rate + self.failure_cost)

    def with_hours(self, hours: Floats) -> Floats:
        """What each row would save with another repair time."""
        return np.asarray(
            self.drop * self.responses.to_repair.clip(max=1) * (1 - hours / self.hours.clip(1e-9))
        )

    def with_hours_together(self, rows: Indices, hours: Floats) -> float:
        """What these rows would save with other repair times, if those that overlap are both among them."""
        response = self.responses.to_repair[rows]
        power = response.clip(min=1)
        saved = 1 - (hours / self.hours[rows].clip(1e-9)) ** power
        return float(self.drop[rows] @ (response / power**2 * saved))

    def temporary(self) -> Floats:
        """What each row causes other than by its permanent failures."""
        rest: Floats = self.drop * (1 - self.responses.to_rate)
        priced = self.measure == RISK and self.variant.settings.momentary_cost_per_customer
        return rest + self.by_row(self.radial.momentary_costs()) if priced else rest

    def vertices(self, rows: Indices) -> Indices:
        """The vertex of each of these rows in the normal state."""
        return np.asarray(np.append(self.variant.wiring.feeding.of_row, 0)[self.rows[rows]])

    @cached_property
    def radial(self) -> Radial:
        """The estimates for new switches and ties."""
        variant, loads = self.variant, self.variant.fleet.study.load_points
        customers = loads["customers"].to_numpy(float)
        load_mw = loads["load_mw"].to_numpy(float) * variant.growth(tuple(self.year_weights))
        weights = Weights(customers / (customers.sum() or 1), 0 * customers, load_mw, self.measure == SAIFI)
        if self.measure == RISK:
            moment = customers * variant.settings.momentary_cost_per_customer
            weights = Weights(load_mw * loads["cost_per_mwh"].to_numpy(float), moment, load_mw)
        equipment = variant.fleet.equipment(self.all_rates, variant.repair_hours(self.all_rates))
        return Radial(variant.wiring.feeding, equipment, weights, variant.wiring.supply)
