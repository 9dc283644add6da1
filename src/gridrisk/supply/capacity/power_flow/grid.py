"""A network and its states, as the compiled code reads them."""

from collections.abc import Iterable
from itertools import chain
from typing import NamedTuple

import numpy as np

from gridrisk.base.arrays import Flags, Floats, Ints
from gridrisk.base.compiling import compiled
from gridrisk.supply.capacity.power_flow.backbone import Backbone

PARTS = 4
"""How many lists a state has."""


class Grid(NamedTuple):
    """Nodes are numbered in order of elimination: cell by cell, then the backbone.

    Edges go by their lower end, and the normally open ones come last. So the edge that feeds a node of a cell
    has that node's number, and the backbone's nodes and edges both begin at `cell_start[-1]`.
    """

    low: Ints
    high: Ints
    susceptance: Floats
    rating_mw: Floats
    open_points: Ints
    """By edge, how many normally open switches it holds."""
    free: Flags
    """By edge: it has no reactance, so it takes whatever flow its rating allows."""
    peak_mw: Floats
    """By node; a backbone node includes its cells."""
    cell_start: Ints
    cell_of: Ints
    """By node; -1 in the backbone."""
    cell_root: Ints
    cell_mw: Floats
    source_node: Ints
    capacity_mw: Floats
    dispatch_mw: Floats
    can_island: Flags
    """By source. One that cannot gives nothing unless it is connected to one that can."""
    backbone: Backbone


class Loads(NamedTuple):
    """The load points. Each one's duration curve falls from its peak by `fall_mw` a year, but not below 0."""

    node: Ints
    peak_mw: Floats
    fall_mw: Floats
    cost_rank: Ints
    """0 for the dearest."""
    home_start: Ints
    by_home: Ints
    """For each node of the backbone in turn, the loads at it or in its cells, dearest first."""


class State(NamedTuple):
    """Edges that are out, an edge for each open point that is closed, lost sources, and cells wanted too."""

    removed: Ints
    closed: Ints
    lost: Ints
    cells: Ints


class States(NamedTuple):
    """Many states: list j of state i is `items[start[PARTS * i + j] : start[PARTS * i + j + 1]]`."""

    start: Ints
    items: Ints


NONE: Ints = np.zeros(0, np.int64)
INTACT = State(NONE, NONE, NONE, NONE)


def pack_states(states: Iterable[State]) -> States:
    """The states as one."""
    lists = [NONE, *chain.from_iterable(states)]
    return States(np.cumsum(list(map(len, lists))), np.concatenate(lists))


@compiled
def state_of(states: States, number: int) -> State:
    """One of the states."""
    start, items = states.start[PARTS * number :], states.items
    return State(
        items[start[0] : start[1]],
        items[start[1] : start[2]],
        items[start[2] : start[3]],
        items[start[3] : start[4]],
    )
