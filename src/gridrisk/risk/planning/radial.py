"""What a new switch or tie would save at every site at once, for single faults on a radial network.

After each step of restoration, a fault leaves out the load below the switch above it, less the load below
the next switches that has a way to another supply. So the yearly cost is a sum over steps and zones of
(rate × the step's hours) × (load out). A new switch splits one zone in each step, and a new way restores
what lies below the switches above it. Sums over ranges of the tree give both for all vertices together.

These figures only shortlist sites. The plan's own figures come from the supply analysis.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from gridrisk.base.arrays import Flags, Floats, Indices
from gridrisk.risk.planning.feeding import AUTOMATIC, MANUAL, REMOTE, STEPS, TRIP, Feeding
from gridrisk.settings.supply import SupplySettings


class Weights(NamedTuple):
    """By load point: the cost of an hour without supply, that of a momentary interruption, and its load."""

    hour: Floats
    moment: Floats
    load_mw: Floats
    counts: bool = False
    """Each sustained interruption counts as one hour."""


class Ways(NamedTuple):
    """The ends of open points and loops: the vertices on this and the other side, and the speed."""

    near: Indices
    far: Indices
    speed: Indices


class _Step(NamedTuple):
    """By vertex, for one step of restoration."""

    heads: Flags
    quick: Flags
    top: Indices
    out: Floats
    """The weight that is out if this vertex heads the zone of the fault."""
    carried: Floats
    """The share of the load below that a way can take."""
    restored: Floats
    """The weight below that is restored already."""
    exposure: Floats
    """Rate × hours of the faults on and below the vertex in its zone: permanent ones, and temporary ones."""
    upstream: Floats
    """Rate × hours of the faults that a quick switch here would part from the load below."""


class Radial:
    """All gains are by vertex and a year, in the unit of the weights."""

    def __init__(
        self,
        feeding: Feeding,
        equipment: pd.DataFrame,
        weights: Weights,
        settings: SupplySettings,
        ways: Ways | None = None,
    ) -> None:
        self.feeding, self._given, self._settings = feeding, (equipment, weights), settings
        self.ways = ways or Ways(feeding.way_near, feeding.way_far, feeding.way_speed)
        self._weight, self._moment, self._load_mw = (
            feeding.below(feeding.gather(feeding.of_load, values))
            for values in (weights.hour, weights.moment, weights.load_mw)
        )
        self._headroom_mw = np.nan_to_num(
            feeding.least_above(feeding.rating_mw - self._load_mw), nan=np.inf, posinf=np.inf
        ).clip(0)
        active, temporary, reclosed, switching, repair = (
            np.nan_to_num(equipment[name].to_numpy(float))
            for name in (
                *("active_failure_rate_per_year", "temporary_rate_per_year", "reclosed_rate_per_year"),
                *("switching_hours", "repair_hours"),
            )
        )
        at = feeding.of_fault
        self._faults = feeding.gather(at, active)
        lasts = ~feeding.recloses[feeding.clearing[at]] & ~equipment["recloses"].to_numpy(bool)
        self._cleared = temporary * ~lasts + reclosed
        self._cleared_hours = feeding.gather(
            at, temporary * ~lasts * self._step_hours(switching, switching).sum(axis=0)
        )
        self._temporary = feeding.gather(at, temporary * lasts)
        permanent = active * self._step_hours(switching, repair)
        passing = temporary * lasts * self._step_hours(switching, switching)
        self._exposure = np.array(
            [[feeding.gather(at, part[step]) for part in (permanent, passing)] for step in STEPS]
        )
        self._steps = [self._step(step) for step in STEPS]

    def with_way(self, one: int, other: int) -> "Radial":
        """The same network with a remote-controlled open point between two vertices."""
        added = ([one, other], [other, one], [REMOTE, REMOTE])
        ways = Ways(*(np.append(old, new) for old, new in zip(self.ways, added, strict=True)))
        return Radial(self.feeding, *self._given, self._settings, ways)

    def recloser(self) -> Floats:
        """A remote-controlled recloser."""
        gain = sum(self._shielded(step)[0] + self._transferred(step) * (step >= REMOTE) for step in STEPS)
        lasting = sum(self._exposure[step, 1] * each.out[each.top] for step, each in enumerate(self._steps))
        spared = self._in_trip_zone(self._all_cleared) * (self._moment[self.feeding.clearing] - self._moment)
        moments = spared - self._in_trip_zone(self._temporary) * self._moment
        return np.asarray(gain + self._in_trip_zone(np.asarray(lasting)) + moments)

    def fuse(self) -> Floats:
        """A fuse, which also blows for the temporary faults that reclosing now clears."""
        gain = sum(self._shielded(step).sum(axis=0) for step in STEPS) + self._transferred(MANUAL)
        moments = self._in_trip_zone(self._all_cleared) * self._moment[self.feeding.clearing]
        return np.asarray(gain + moments - self._in_trip_zone(self._cleared_hours) * self._weight)

    def switch(self, speed: int) -> Floats:
        """A switch of this speed that clears no fault: a new one, or one that is there and slower."""
        unfused = ~self.feeding.is_fuse[self.feeding.clearing]
        gain = sum(
            self._shielded(step).sum(axis=0) * (unfused | (step == MANUAL)) + self._transferred(step)
            for step in STEPS[speed:]
        )
        if speed == AUTOMATIC:
            own = self._steps[AUTOMATIC]
            faults = self.feeding.below_within(self._faults, own.heads)
            gain = gain - faults * (self._moment[own.top] - self._moment)
        return np.asarray(gain)

    def way(self, near: Indices, far: Indices) -> Floats:
        """By pair of vertices, what the near side gains from a remote-controlled open point between them."""
        gains, feeding = np.zeros(len(near)), self.feeding
        for step in self._steps[REMOTE:]:
            nearest = feeding.nearest(step.quick)
            at = nearest[near]
            while at.any():
                top = step.top[feeding.parent[at]]
                outside = (far < top) | (far >= feeding.end[top])
                more = (self._share(self._headroom_mw[far], at) - step.carried[at]).clip(0)
                gains += (at > 0) * outside * more * step.upstream[at] * self._weight[at]
                at = nearest[feeding.parent[at]]
        return gains

    def reach(self) -> Floats:
        """What a way at each vertex would save if there were a switch everywhere."""
        exposure = self._exposure[REMOTE:].sum(axis=(0, 1))
        feeding = self.feeding
        aside = feeding.below_within(exposure, feeding.clears)
        passed = aside[feeding.parent] - aside * ~feeding.clears
        return feeding.above(passed * self._weight)

    def momentary_costs(self) -> Floats:
        """By row, the cost of the momentary interruptions that its temporary faults cause."""
        return np.asarray(self._cleared * self._moment[self.feeding.clearing[self.feeding.of_fault]])

    def own_failures(self, rate: float, switching_hours: float, repair_hours: float) -> Floats:
        """What the failures of a new switch would cost."""
        hours = self._step_hours(np.array([switching_hours]), np.array([repair_hours]))[:, 0]
        return np.asarray(
            rate * sum(hours[step] * each.out[each.top] for step, each in enumerate(self._steps))
        )

    @cached_property
    def _all_cleared(self) -> Floats:
        return self.feeding.gather(self.feeding.of_fault, self._cleared)

    def _in_trip_zone(self, values: Floats) -> Floats:
        return self.feeding.below_within(values, self.feeding.clears)

    def _shielded(self, number: int) -> Floats:
        """What the load above a new switch is spared of the faults below: permanent, and temporary."""
        step = self._steps[number]
        return np.asarray(step.exposure * (step.out[step.top] - step.out))

    def _transferred(self, number: int) -> Floats:
        """What the load below a new switch is spared of the faults above."""
        step = self._steps[number]
        return np.asarray(step.upstream * (step.carried * self._weight - step.restored).clip(0) * ~step.quick)

    def _step_hours(self, switching: Floats, repair: Floats) -> Floats:
        """By step and fault, the hours from that step to the next. Momentary interruptions last none."""
        times = (self._settings.automatic_switching_hours, self._settings.remote_switching_hours, switching)
        ends = np.minimum.accumulate(np.array(np.broadcast_arrays(repair, *times[::-1])))[::-1]
        sustained = ends * 60 >= self._settings.momentary_minutes
        return np.diff(sustained * (1.0 if self._given[1].counts else ends), axis=0, prepend=0)

    def _share(self, headroom_mw: Floats, at: Indices) -> Floats:
        return np.asarray(np.minimum(headroom_mw / self._load_mw[at].clip(1e-9), 1))

    def _step(self, number: int) -> _Step:
        feeding, every = self.feeding, np.arange(self.feeding.count)
        quick = feeding.speed <= number
        blown = feeding.is_fuse[feeding.clearing] & (number < MANUAL)
        heads = feeding.clears | (quick & ~blown)
        top = feeding.nearest(heads)
        carried = restored = np.zeros(feeding.count)
        if number > TRIP and (usable := self.ways.speed <= number).any():
            near, far, dead = self.ways.near[usable], self.ways.far[usable], top[feeding.parent]
            leaves = (-feeding.most_below(near, -far, -np.inf) < dead) | (
                feeding.most_below(near, far, -1) >= feeding.end[dead]
            )
            carried = leaves * self._share(feeding.most_below(near, self._headroom_mw[far], 0), every)
            given = feeding.gather(feeding.parent, quick * carried * self._weight)
            restored = feeding.below_within(given, quick)
        exposure = np.array([feeding.below_within(part, heads) for part in self._exposure[number]])
        total = exposure.sum(axis=0)
        on_route, start = feeding.above(total * heads), feeding.nearest(quick & ~blown)[feeding.parent]
        upstream = on_route[feeding.parent] - on_route[feeding.parent[start]] - total * ~heads
        return _Step(
            heads, quick, top, self._weight - restored, carried, restored, exposure, upstream.clip(0)
        )
