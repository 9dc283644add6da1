"""Running totals by load and by item, for events whose loads are ranges of the tree's order."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from gridrisk.base.arrays import Floats, Ints
from gridrisk.supply.topology.codes import numbers

CLASSES = ("repair", "switching", "stuck", "maintenance", "storm", "capacity")
"""The classes of sustained, unplanned interruption."""
REPAIRED, SWITCHED, STUCK, MAINTAINED, STORM, CAPACITY, MOMENTARY, PLANNED = numbers(8)
# What an hour without supply costs; the last is what an interruption does.
ENERGY, RISK, CUSTOMER_HOURS, CUSTOMERS = numbers(4)


class Totals(NamedTuple):
    """The analysis of each class adds to these arrays in place."""

    weights: Floats
    """By ENERGY, RISK and CUSTOMER_HOURS and by load: MW, money an hour and customers."""
    counts: Floats
    hours: Floats
    """By class and load, interruptions and hours a year."""
    reductions: Floats
    """By measure and item, what would go away if it never failed."""
    shares: Floats
    """By ENERGY and RISK and by item, its equal share of each event that it takes part in."""


def empty_totals(load_points: pd.DataFrame, order: Ints, item_count: int) -> Totals:
    """Zeros for the rows `order` of the load points."""
    mw, cost, customers = load_points[["load_mw", "cost_per_mwh", "customers"]].to_numpy(float)[order].T
    by_load = (PLANNED + 1, len(order))
    weights = np.array([mw, mw * cost, customers])
    return Totals(
        weights, np.zeros(by_load), np.zeros(by_load), np.zeros((4, item_count)), np.zeros((2, item_count))
    )
