"""Choosing among equally cheap curtailments."""

import numpy as np

from gridrisk.base.arrays import Floats
from gridrisk.supply.capacity.contingencies.budget import Budget
from gridrisk.supply.capacity.load_shedding.programme import Programme, Solution, Unsolved, minimise

_TIED = 1e-4
_SHARES = 64  # Distinct shares among tied loads. Smaller ones are as cheap, but may be uneven.


def share_equally(programme: Programme, solution: Solution, groups: int, budget: Budget) -> Floats:
    """Among solutions of the same cost, that in which the largest share shed is least, then the next.

    The first `groups` variables are MW shed, and their upper bounds the MW that there are.
    """
    costs, matrix, rhs_mw, upper, equal = programme
    values = solution.values.copy()
    is_tied = (np.abs(solution.reduced_costs[:groups]) < _TIED * costs[:groups]) & (upper[:groups] > 0)
    tied = np.flatnonzero(is_tied)
    if len(tied) < 2 or not values[tied].any():
        return values

    # The variables are the tied groups, those that shed nothing, and the largest share. A new row holds the
    # cost, and one for each tied group keeps it below that share.
    free, rows, size_mw = np.append(tied, np.arange(groups, len(costs))), len(matrix), upper[tied]
    settled = np.flatnonzero(~is_tied & (values[:groups] != 0))
    caps = rows + 1 + np.arange(len(tied))
    sharing = Programme(
        costs=np.concatenate([np.zeros(len(tied)), costs[groups:], [size_mw.sum()]]),
        matrix=np.zeros((caps[-1] + 1, len(free) + 1)),
        rhs=np.zeros(caps[-1] + 1),
        upper=np.append(upper[free], 1.0),
        equal=equal,
    )
    sharing.matrix[:rows, :-1], sharing.matrix[rows, : len(tied)] = matrix[:, free], costs[tied]
    sharing.matrix[caps, caps - caps[0]], sharing.matrix[caps, -1] = 1, -size_mw
    sharing.rhs[:rows] = rhs_mw - (matrix[:, settled] * values[settled]).sum(axis=1)
    spent = costs[:groups] * values[:groups]
    sharing.rhs[rows] = spent[tied].sum() + 1e-7 * spent.sum()
    waiting = len(tied)
    for _ in range(_SHARES):
        budget.programmes -= 1
        try:
            found = minimise(sharing)
        except Unsolved:  # Rounding can close so thin a set; the solution in hand is as cheap.
            break
        values[free] = found.values[:-1]
        capped = np.flatnonzero(found.prices[caps] < -_TIED)
        waiting -= len(capped)
        if not len(capped) or waiting < 2:
            break
        sharing.upper[capped] = found.values[capped].clip(0) * (1 + 1e-9)
        sharing.matrix[caps[capped]] = 0
    return values
