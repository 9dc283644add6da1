"""Single outages that provably overload nothing, so that a very large mesh need not be solved for each.

Where no reactance is negative, opening an edge of a loop changes no other flow by more than its own.
"""

import networkx as nx
import numpy as np

from gridrisk.base.arrays import Flags, Floats, Ints
from gridrisk.supply.capacity.contingencies.cases import Cases
from gridrisk.supply.capacity.contingencies.screening import Screened
from gridrisk.supply.capacity.contingencies.solver import Solver
from gridrisk.supply.capacity.power_flow.grid import INTACT, Grid, pack_states

_PAIRS_A_CASE = 4  # The shifts of each case that is solved propose at least so many pairs.


def screen_singles(solver: Solver, cases: Cases, shifts: int) -> Screened:
    """Screen the cases. Of the harmless ones only the largest are solved; the rest count as intact.

    Their own flow stands as their last shift, which is the limit of all shifts that are not listed.
    """
    if len(cases.outages) <= solver.most_screened or solver.intact_left_mw:
        return solver.screen(cases.states(), shifts)
    flow_mw = np.asarray(cases.removed @ solver.intact_mw)
    harmless = np.flatnonzero(_is_harmless(solver.grid, cases, flow_mw, solver.intact_mw))
    kept = len(harmless) if len(harmless) <= solver.most_screened else solver.most_screened // _PAIRS_A_CASE
    spared = harmless[np.argsort(-flow_mw[harmless].round(6), kind="stable")[kept:]]
    found = screen_some(solver, cases, np.setdiff1d(np.arange(len(flow_mw)), spared), shifts)
    found.shifted_mw[spared, -1] = flow_mw[spared]
    return found


def screen_some(solver: Solver, cases: Cases, solved: Ints, shifts: int) -> Screened:
    """Screen the cases of those numbers. The rest count as intact."""
    place = np.full(len(cases.outages), len(solved))
    place[solved] = np.arange(len(solved))
    parts = (solver.screen(states, shifts) for states in (cases.pick(solved).states(), pack_states([INTACT])))
    return Screened(*(np.concatenate(column)[place] for column in zip(*parts, strict=True)))


def _is_harmless(grid: Grid, cases: Cases, flow_mw: Floats, intact_mw: Floats) -> Flags:
    """By case, whether it only opens one edge of a loop, whose flow every meshed edge could take on."""
    meshed = (grid.cell_of[grid.low] < 0) & (grid.open_points == 0)
    if (grid.susceptance[meshed] <= 0).any():
        return np.zeros(len(flow_mw), bool)
    ends = list(zip(grid.low[meshed].tolist(), grid.high[meshed].tolist(), strict=True))
    bridges: set[frozenset[int]] = set(map(frozenset, nx.bridges(nx.MultiGraph(ends))))
    on_loop = meshed.copy()
    on_loop[meshed] = [frozenset(pair) not in bridges for pair in ends]
    changes: Floats = cases.removed.sum(axis=1) + cases.closed.sum(axis=1) + cases.lost.sum(axis=1)
    headroom_mw = (grid.rating_mw - intact_mw)[meshed].min(initial=np.inf)
    return np.asarray((changes == 1) & (cases.removed @ on_loop == 1) & (flow_mw <= headroom_mw))
