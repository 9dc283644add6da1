"""Load shed during simulated outages, by a plain linear programme. It shares no code with the analysis.

All loads stand at one point of their duration curves, drawn anew after exponential times with the mean
`peak_hours`. Load factors must be at least one half, costs distinct, and the intact network within its
ratings.
"""

from functools import cache

import numpy as np
from scipy.optimize import linprog
from scipy.sparse import block_diag, coo_array

LEVELS = 24


def shed_mw(study, yard, out):
    """By level of load and load point, the cheapest shedding among the loads that have a route."""
    closed, loads = yard.closed(out), study.load_points
    live = yard.live(out, closed)
    branches = [
        row
        for row in yard.rows.values()
        if row.type in ("line", "cable", "transformer") and yard.nodes[row.id][0] in live
    ]
    ways = [
        switch.ends
        for switch in yard.switches
        if switch not in out and (not switch.is_open or switch in closed) and live.issuperset(switch.ends)
    ]
    groups = [{node} for node in sorted(live, key=str)]
    for ends in ways:
        joined = set().union(*(group for group in groups if group.intersection(ends)))
        groups = [group for group in groups if not group & joined] + [joined]
    bus = {node: place for place, group in enumerate(groups) for node in group}
    sources = [
        row for row in study.sources.itertuples() if row.node in live and ("source", row.id) not in out
    ]

    # The variables: load served, output of the sources, flows and angles.
    unit, size = np.eye(len(groups)), len(loads) + len(sources)
    served = np.array([unit[bus[node]] if node in live else 0 * unit[0] for node in loads["node"]])
    fed = np.reshape([unit[bus[row.node]] for row in sources], (len(sources), len(groups)))
    ends = [[bus[node] for node in yard.nodes[row.id]] for row in branches]
    incidence = np.reshape([unit[one] - unit[two] for one, two in ends], (len(ends), len(groups)))
    reactance = np.array([row.reactance_pu for row in branches])
    law = np.hstack([np.zeros((len(ends), size)), np.diag(reactance), -incidence])[~np.isnan(reactance)]
    equations = coo_array(np.vstack([np.hstack([-served.T, fed.T, -incidence.T, 0 * unit]), law]))
    limits = [*(row.capacity_mw for row in sources), *(row.rating_mva for row in branches)]
    limits = np.append(np.nan_to_num(limits, nan=1e6), np.full(len(groups), 1e6))
    lowest = np.append(np.zeros(size), -limits[len(sources) :])
    costs = np.pad(-loads["cost_per_mwh"].to_numpy(), (0, len(limits)))
    peak, mean = loads[["peak_mw", "load_mw"]].to_numpy().T * served.sum(axis=1)
    demand = peak - 2 * (peak - mean) * (np.arange(LEVELS)[:, None] + 0.5) / LEVELS

    def solve(levels):
        highest = np.hstack([levels, np.tile(limits, (len(levels), 1))]).ravel()
        matrix = block_diag([equations] * len(levels))
        bounds = np.column_stack([np.tile(lowest, len(levels)), highest])
        result = linprog(np.tile(costs, len(levels)), None, None, matrix, np.zeros(matrix.shape[0]), bounds)
        assert result.success
        return (levels - result.x.reshape(len(levels), -1)[:, : len(loads)]).round(6)

    return solve(demand) if solve(demand[:1]).any() else 0 * demand


def curtail(study, yard, spells, rng):
    """For each spell (start, end, what is out) that sheds: its start, and interruptions and hours by load.

    Shedding a share of a load point's average load interrupts that share of its customers.
    """
    shares = cache(lambda out: shed_mw(study, yard, out) / study.load_points["load_mw"].to_numpy())
    level, before, last_end = 0, 0.0, None
    for start, end, out in spells:
        if start != last_end:
            level, before = rng.integers(LEVELS), 0.0
        last_end = end
        changes = rng.poisson((end - start) / study.settings.supply.peak_hours)
        levels = [level, *rng.integers(LEVELS, size=changes)]
        shed = shares(out)[levels]
        if shed.any():
            begun = np.maximum(shed[0] - before, 0) + (shed[1:] * (shed[:-1] == 0)).sum(axis=0)
            yield start, begun, (end - start) * rng.dirichlet(np.ones(len(levels))) @ shed
        level, before = levels[-1], shed[-1]
