"""Spares that several assets share."""

from dataclasses import dataclass

import numpy as np

from gridrisk.base.arrays import Floats
from gridrisk.base.units import HOURS_PER_YEAR


@dataclass(frozen=True, eq=False)
class Pool:
    """Assets of one type and size."""

    name: str
    ids: tuple[str, ...]
    rating_mva: float
    """0 if it is not known."""
    restock_hours: float

    def chance_empty(self, stock: int, rates_per_year: Floats, repair_hours: Floats) -> float:
        """The chance that a failure finds no spare. The arrays follow `ids`."""
        away_hours = np.maximum(repair_hours, self.restock_hours)
        return erlang_loss(stock, float(rates_per_year @ away_hours) / HOURS_PER_YEAR)


def erlang_loss(stock: int, demand: float) -> float:
    """Erlang's loss formula, (a^s / s!) / Σ a^k / k! for k from 0 to s.

    The demand a is the mean number of failures in one restocking time. The formula holds for any
    distribution of that time, since a failure that finds the pool empty waits for its own repair.
    """
    chance = 1.0
    for held in range(1, stock + 1):
        chance = demand * chance / (held + demand * chance)
    return chance


def mean_outage_hours(chance_empty: float, repair_hours: Floats, replacement_hours: Floats) -> Floats:
    """How long a member of a pool is out after a failure."""
    return chance_empty * repair_hours + (1 - chance_empty) * np.fmin(replacement_hours, repair_hours)
