"""The best affordable set of items whose gains add up."""

import numpy as np

from gridrisk.base.arrays import Floats, Ints

_KNAPSACK_ITEMS = 60


def knapsack(gains: Floats, costs: Floats, budget: float) -> Ints:
    """The items of the most gainful affordable set, by falling gain for the money.

    It is exact among the items with the best returns (Nemhauser and Ullmann's list of undominated sets).
    Where many of those fit, taking them in order is as good.
    """
    order = np.flatnonzero((gains > 0) & (costs <= budget))
    order = order[np.argsort(costs[order] / gains[order], kind="stable")]
    fitting = order[np.cumsum(costs[order]) <= budget]
    if len(fitting) == len(order) or 2 * len(fitting) > _KNAPSACK_ITEMS:
        return fitting
    order, spent, gained, taken = order[:_KNAPSACK_ITEMS], np.zeros(1), np.zeros(1), np.zeros(1, np.int64)
    for bit, item in enumerate(order.tolist()):
        fits = spent + costs[item] <= budget
        spent, gained = (
            np.append(spent, spent[fits] + costs[item]),
            np.append(gained, gained[fits] + gains[item]),
        )
        taken = np.append(taken, taken[fits] | 1 << bit)
        by_cost = np.lexsort([-gained, spent])
        # Sets that gain less than a ten-thousandth more are dropped, which bounds the list.
        level = np.floor(np.log(gained[by_cost] + 1e-300) * 1e4)
        kept = by_cost[np.append(True, level[1:] > np.maximum.accumulate(level)[:-1])]
        spent, gained, taken = spent[kept], gained[kept], taken[kept]
    return np.asarray(order[(taken[-1] >> np.arange(len(order))) & 1 == 1])
