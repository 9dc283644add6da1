"""Load shed during simulated outages, by a plain linear programme. It shares no code with the analysis.

All loads stand at one point of their duration curves, drawn anew after exponential times with the mean
`peak_hours`; during maintenance, in the lower half. Every way of closing open points is tried, also with
one switch opened. Load factors must be at least one half, costs distinct, switches manual, the intact
network within its ratings, and there may be one store, which is full whenever an outage begins.
"""

from functools import cache
from itertools import combinations
from typing import NamedTuple

import numpy as np
from scipy.optimize import linprog
from scipy.sparse import block_diag, coo_array

from tests.supply.switchyard import NOTHING

LEVELS = 24


class Spell(NamedTuple):
    start: float
    end: float
    forced: frozenset
    planned: frozenset
    interrupted: frozenset
    """The loads that are out anyway."""


def ways_to_switch(yard, out):
    """What is out or opened, and the open points closed, such that each of these is needed."""
    yield out, yard.closed(out)
    if yard.closed(out):
        splits = [{switch} for switch in yard.own.values() if not switch.is_open]
        for size in range(1, len(yard.ties) + 1):
            for closed in map(frozenset, combinations(yard.ties, size)):
                for gone in (out.union(split) for split in [(), *splits]):
                    needed = all(yard.lost(gone, closed - {tie}) != yard.unfed(out) for tie in closed)
                    if needed and yard.lost(gone, closed) == yard.unfed(out):
                        yield gone, closed


def cut_off(study, yard, out):
    """By load point, whether nothing but an open point or the store feeds it."""
    stores = {("source", name) for name in study.sources["id"][study.sources["energy_mwh"] > 0]}
    return study.load_points["id"].isin(yard.lost(out | stores, NOTHING)).to_numpy()


def best_shed_mw(study, yard, out, levels, charged):
    """By level of load and load point, the shedding of the best switching. Those cut off are shed first."""
    costs = study.load_points["cost_per_mwh"].to_numpy() * np.where(cut_off(study, yard, out), 1, 1e4)
    best = None
    for gone, closed in ways_to_switch(yard, out):
        shed = shed_mw(study, yard, (gone, closed, charged), costs, levels)
        best = shed if best is None or (shed @ costs).sum() < (best @ costs).sum() - 1e-6 else best
        if not best.any():
            break
    return best


def shed_mw(study, yard, state, costs, levels):
    """By level of load and load point, the cheapest shedding among the loads that have a route."""
    (out, closed, charged), loads = state, study.load_points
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
    limits = [*(row.capacity_mw * (charged or not row.energy_mwh > 0) for row in sources)]
    limits += [np.fmax(row.rating_mva, row.emergency_rating_mva) for row in branches]
    limits = np.append(np.nan_to_num(limits, nan=1e6), np.full(len(groups), 1e6))
    lowest = np.append(np.zeros(size), -limits[len(sources) :])
    costs = np.pad(-costs, (0, len(limits)))
    peak, mean = loads[["peak_mw", "load_mw"]].to_numpy().T * served.sum(axis=1)
    demand = peak - 2 * (peak - mean) * levels[:, None]

    def solve(levels):
        highest = np.hstack([levels, np.tile(limits, (len(levels), 1))]).ravel()
        matrix = block_diag([equations] * len(levels))
        bounds = np.column_stack([np.tile(lowest, len(levels)), highest])
        result = linprog(np.tile(costs, len(levels)), None, None, matrix, np.zeros(matrix.shape[0]), bounds)
        assert result.success
        return (levels - result.x.reshape(len(levels), -1)[:, : len(loads)]).round(6)

    return solve(demand) if solve(demand[:1]).any() else 0 * demand


class Control:
    """Follows the spells of outage in order, and sheds load."""

    def __init__(self, study, yard, rng):
        self.study, self.yard, self.rng = study, yard, rng
        self.load_mw = study.load_points["load_mw"].to_numpy()
        self.shares, self.flags, self.end = cache(self.shares), cache(self.flags), None
        self.cut_off = cache(lambda out: cut_off(study, yard, out))

    def flags(self, ids):
        return self.study.load_points["id"].isin(ids).to_numpy()

    def shares(self, out, lower_half, charged):
        """By level, the share of each load point's customers that is shed."""
        levels = (np.arange(LEVELS) + 0.5) / LEVELS
        if charged and not self.shares(out, lower_half, False).any():
            return self.shares(out, lower_half, False)
        return (
            best_shed_mw(self.study, self.yard, out, (1 + levels) / 2 if lower_half else levels, charged)
            / self.load_mw
        )

    def follow(self, spell):
        """Interruptions and hours by load point: unplanned, and then planned."""
        if spell.start != self.end:
            self.level, self.before, self.tripped, self.planned = (
                self.rng.integers(LEVELS),
                0.0,
                False,
                NOTHING,
            )
            self.energy_mwh = self.study.sources["energy_mwh"].sum()
        out, found = spell.forced | spell.planned, np.zeros((2, 2, len(self.load_mw)))
        off, maintaining = self.flags(spell.interrupted), bool(spell.planned)
        self.end, self.tripped = spell.end, (self.tripped | off) & bool(spell.forced)
        begins, self.planned = spell.planned != self.planned, spell.planned
        empty = self.shares(out, maintaining, False)
        if not empty.any():
            self.before = 1.0 * off
            return found
        changes = self.rng.poisson((spell.end - spell.start) / self.study.settings.supply.peak_hours)
        for change, hours in enumerate((spell.end - spell.start) * self.rng.dirichlet(np.ones(changes + 1))):
            self.level = self.rng.integers(LEVELS) if change else self.level
            full = self.shares(out, maintaining, self.energy_mwh > 0)[self.level]
            discharge_mw = ((empty[self.level] - full) * ~off) @ self.load_mw
            covered = min(hours, self.energy_mwh / discharge_mw) if discharge_mw > 1e-9 else hours
            self.energy_mwh = max(self.energy_mwh - discharge_mw * covered - 1e-9, 0.0)
            planned = self.shares(spell.planned, True, False)[self.level] if maintaining else 0.0
            for share, length in ((full, covered), (empty[self.level], hours - covered)):
                if length > 0:
                    shed = np.where(off, 1.0, share)
                    risen = np.maximum(shed - self.before, 0) * ~off
                    if not spell.forced:
                        found[1] += [risen * begins, length * shed * ~off]
                    else:
                        renewed = (self.before == 0) & ~self.cut_off(out)
                        counted = ~self.tripped & (renewed | (change == 0) | (length != covered))
                        found[0] += [risen * counted, length * np.maximum(shed - planned, 0) * ~off]
                        found[1, 1] += length * planned
                    self.before = shed
            begins = False
        return found
