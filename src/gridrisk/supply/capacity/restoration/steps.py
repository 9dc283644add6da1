"""The network before the crew has switched: after the trip, and after automatic or remote switching."""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from gridrisk.base.arrays import Ints
from gridrisk.network.graph import components
from gridrisk.supply.capacity.contingencies.cases import CaseMaker, Cases, first_alike
from gridrisk.supply.outages import Incidence, incidence, outage_vertices
from gridrisk.supply.topology.codes import AUTOMATIC, DISCONNECTOR, MANUAL, PASSIVE, REMOTE, TRIP
from gridrisk.supply.zones import Zones


class Step(NamedTuple):
    """The time from one step of restoration until a later one."""

    step: int
    until: int
    cases: Cases
    case_of_mode: Ints
    """By mode of failure; -1 where it can overload nothing."""


def early_steps(zones: Zones, maker: CaseMaker, *, can_separate: bool) -> Iterator[Step]:
    """The steps in which load can hang on an open point or, if sources `can_separate`, in an island."""
    layout = zones.layout
    quickest_tie = layout.speed[layout.is_open].min(initial=MANUAL)
    steps = [TRIP, *(step for step in (AUTOMATIC, REMOTE) if (layout.speed == step).any()), MANUAL]
    for step, until in pairwise(steps):
        if can_separate or quickest_tie <= step:
            vertices, set_of_mode = _still_out(zones, step)
            cases, case_of_set = maker.distinct(maker.cases(vertices, step))
            yield Step(step, until, cases, case_of_set[set_of_mode])


def _still_out(zones: Zones, step: int) -> tuple[Incidence, Ints]:
    """The distinct sets of vertices that failures keep out after a step, and each mode's set.

    A short circuit keeps out a whole region: the zones between which no switch is quick enough.
    """
    layout, number, outages = zones.layout, zones.numbering.number, zones.failures.outages
    slow = (layout.role == DISCONNECTOR) & ~layout.is_open & (layout.speed > step)
    count = len(number)
    region = components(count, number[layout.edges[slow[layout.edges[:, 0]]]])

    # The columns are the regions, and after them the single vertices that an open circuit takes out.
    mode, vertex = outage_vertices(zones)[outages.mode_outage].nonzero()
    column = np.where(outages.mode_kind[mode] == PASSIVE, count + vertex, region[vertex])
    taken = incidence(mode, column, len(outages.mode_kind), 2 * count).sign()
    own, set_of_mode = np.unique(first_alike(taken), return_inverse=True)
    every = np.arange(count)
    members = incidence(np.append(region, count + every), np.tile(every, 2), 2 * count, count)
    return (taken[own] @ members).sign(), set_of_mode
