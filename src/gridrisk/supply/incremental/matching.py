"""Pair the vertices, outages and loads of two versions of a network, and find where the two differ.

Names only propose pairs. A pair stands if both vertices have the same way to their source, and if it keeps
the order of the other pairs, since searches break ties by number. A search then runs alike in both
versions, step for step, unless it reads something that is *altered*. What it reads is:

- the vertices that it notes: those it removes, enters, anchors a bypass at or finds on a route, and every
  part that is dead before open points close. Of these it may read the fields, the loads and the outages;
- the same of their neighbours, so a vertex is also altered when a neighbour differs;
- the links between the pieces of the tree. A link joins two pieces only if a removed vertex lies on the loop
  that it closes, so all the loop of a link that one version lacks is altered.
"""

from bisect import bisect_left
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from gridrisk.base.arrays import Flags, Ints, Records
from gridrisk.supply.ranges import expand
from gridrisk.supply.topology.failures import Failures
from gridrisk.supply.topology.layout import Layout
from gridrisk.supply.topology.walk import Tree
from gridrisk.supply.zones import Zones

_FIELDS = ("depth", "role", "is_open", "speed", "recloses", "sticks", "idle", "sealed", "chance")
_TOTALS = ("load", "watts")


class Match(NamedTuple):
    """By earlier number the present one, or -1. Each map has one entry more, so that -1 maps to -1."""

    vertex: Ints
    outage: Ints
    mode: Ints
    border: Ints
    """For the starts and stops of ranges of loads. Paired where the same two loads meet in both versions."""
    altered: Flags
    """By earlier vertex."""


class Lists(NamedTuple):
    """A compressed table: the values of an owner lie from its start to the next's."""

    start: Ints
    values: NDArray[Any]


def match_zones(old: Zones, new: Zones) -> Match:
    """The result is sound for any two networks; for unrelated ones nearly all is altered."""
    was, now = old.numbering.tree, new.numbering.tree
    vertex = _pair_vertices(was, now, _propose_vertices(old, new))
    outage = _pair_outages(old.failures, new.failures, vertex)
    before, after = old.failures.outages, new.failures.outages

    around = [Lists(tree.vertices["neighbour"], tree.neighbours) for tree in (was, now)]
    same = same_lists(around[0]._replace(values=vertex[was.neighbours]), around[1], vertex)
    held = Lists(after.outage_start, after.outages)
    same &= same_lists(Lists(before.outage_start, outage[before.outages]), held, vertex)
    fields = _same_fields(was.vertices, now.vertices, vertex)
    differs = ~(same & fields)
    altered = differs.copy()
    differs[0] = not fields[0]  # No search reads the root's list of sources without noting the root itself.
    altered[was.neighbours[np.repeat(differs, np.diff(around[0].start))]] = True
    earlier = invert(vertex, len(now.vertices))
    altered[_loops(was, now, vertex)] = True
    lacking = earlier[_loops(now, was, earlier)]
    altered[lacking[lacking >= 0]] = True

    owner = outage[before.mode_outage]
    place = np.arange(len(owner)) - before.mode_start[before.mode_outage]
    mode = np.append(np.where(owner >= 0, after.mode_start[owner] + place, -1), -1)
    return Match(vertex, outage, mode, _pair_borders(was.vertices, now.vertices, vertex), altered)


def same_lists(old: Lists, new: Lists, owners: Ints) -> Flags:
    """By earlier owner, whether the map `owners` pairs it with one that has an equal list."""
    to, counts = owners[:-1], np.diff(old.start)
    same = (to >= 0) & (counts == np.append(np.diff(new.start), 0)[to])
    chosen = np.flatnonzero(same)
    run, place = expand(old.start[chosen], counts[chosen])
    shift = new.start[to[chosen]] - old.start[chosen]
    same[chosen[run[old.values.take(place) != new.values.take(place + shift[run])]]] = False
    return np.asarray(same)


def invert(pairs: Ints, size: int) -> Ints:
    """The opposite map, of that size."""
    opposite = np.full(size, -1)
    opposite[pairs] = np.arange(len(pairs))
    opposite[-1] = -1
    return opposite


def _find(old: NDArray[Any] | pd.Index, new: NDArray[Any] | pd.Index) -> Ints:
    """Where each of the earlier values is among the present ones, or -1."""
    if np.array_equal(old, new):
        return np.arange(len(old))
    codes, values = pd.factorize(np.concatenate([new, old]))
    return invert(codes[: len(new)], len(values) + 1)[codes[len(new) :]]


def _propose_vertices(old: Zones, new: Zones) -> Ints:
    """By the earlier tree's numbers: a zone follows its nodes or its rows, and a switch its row."""
    was, now = old.layout, new.layout
    rows = [version.ids[: len(version.layout.row_zones)] for version in (old, new)]
    feeds = [v.ids[len(v.layout.row_zones) :][: len(v.layout.source_vertex)] for v in (old, new)]
    row = _find(*rows)
    switches = _switch_keys(was, row[was.row[was.switches]]), _switch_keys(now, now.row[now.switches])
    proposed = np.full(len(was.role), -1)
    proposed[0] = 0
    for earlier, present, found in (
        (was.row_zones, now.row_zones, row),
        (was.node_zone, now.node_zone, _find(was.node_names, now.node_names)),
        (was.switches, now.switches, _find(*switches)),
        (was.source_vertex, now.source_vertex, _find(*feeds)),
    ):
        proposed[earlier[found >= 0]] = present[found[found >= 0]]
    vertex = np.full(len(proposed) + 1, -1)
    vertex[old.numbering.number] = np.append(new.numbering.number, -1)[proposed]
    return vertex


def _switch_keys(layout: Layout, row: Ints) -> Ints:
    """A row has at most four switches, itself and one at each end."""
    own = pd.Series(layout.row[layout.switches])
    return 4 * row + own.groupby(own).cumcount().to_numpy(np.int64)


def _pair_vertices(was: Tree, now: Tree, proposed: Ints) -> Ints:
    to = proposed[:-1]
    stands = (to >= 0) & ((np.arange(len(to)) < was.live) == (to < now.live))
    stands &= proposed[was.vertices["parent"][:-1]] == now.vertices["parent"][to]
    stands = _with_ancestors(was, stands)
    stands[stands] = _rising(to[stands])
    return np.append(np.where(_with_ancestors(was, stands), to, -1), -1)


def _with_ancestors(tree: Tree, flags: Flags) -> Flags:
    """The flags that also hold for every vertex on the way to the source."""
    heads = np.flatnonzero(~flags[: tree.live])
    below = np.cumsum(
        ~flags[: tree.live] - np.bincount(tree.vertices["end"][heads], minlength=tree.live + 1)[:-1]
    )
    return np.concatenate([below == 0, flags[tree.live :]])


def _rising(values: Ints) -> Flags:
    """Flags a longest subsequence that rises strictly."""
    if (np.diff(values) > 0).all():
        return np.ones(len(values), bool)
    tails: list[int] = []
    lengths = []
    for value in values.tolist():
        length = bisect_left(tails, value)
        tails[length : length + 1] = [value]
        lengths.append(length)
    flags, wanted = np.zeros(len(values), bool), len(tails) - 1
    for place in reversed(range(len(lengths))):
        if lengths[place] == wanted:
            flags[place], wanted = True, wanted - 1
    return flags


def _pair_outages(old: Failures, new: Failures, vertex: Ints) -> Ints:
    """Outages pair if they have the same vertices and modes. They are sorted by vertices, groups by name."""

    def keys(failures: Failures, vertices: Ints) -> Ints:
        start = failures.outages.vertex_start[: failures.outage_count - len(failures.groups) + 1]
        return vertices[start[:-1]] << 32 | vertices[start[1:] - 1]

    was, now = old.outages, new.outages
    taken = Lists(was.vertex_start, vertex[was.vertices])
    present = keys(new, now.vertices)
    group = _find(np.array(old.groups, object), np.array(new.groups, object))
    group = np.where(group >= 0, len(present) + group, -1)
    outage = np.concatenate([_find(keys(old, taken.values), present), group, [-1]])
    same = same_lists(taken, Lists(now.vertex_start, now.vertices), outage)
    same &= same_lists(Lists(was.mode_start, was.mode_kind), Lists(now.mode_start, now.mode_kind), outage)
    return np.where(np.append(same, False), outage, -1)


def _same_fields(was: Records, now: Records, vertex: Ints) -> Flags:
    to = vertex[:-1]
    pairs = [(was[name][:-1], now[name]) for name in _FIELDS]
    pairs += [(np.diff(was[name]), np.diff(now[name])) for name in _TOTALS]
    pairs += [(vertex[_interlock_heads(was)], _interlock_heads(now))]
    pairs += [(was["interlock"][:-1] < 0, now["interlock"] < 0)]
    return np.asarray(np.logical_and.reduce([old == new[to] for old, new in pairs]))


def _interlock_heads(vertices: Records) -> Ints:
    """By vertex, the first of its interlock group or -1: the groups' own numbers may shift."""
    group = vertices["interlock"][:-1]
    _, first, inverse = np.unique(group, return_index=True, return_inverse=True)
    return np.where(group >= 0, first[inverse], -1)


def _loops(tree: Tree, other: Tree, vertex: Ints) -> Ints:
    """The vertices on the loops of those links that the other tree lacks."""
    own, others = (ends[:, 0] << 32 | ends[:, 1] for ends in (vertex[tree.links], other.links))
    near, far = tree.links[~np.isin(own, others)].T
    found, parent = [near, far], tree.vertices["parent"]
    while len(near):
        near, far = np.minimum(near, far), parent[np.maximum(near, far)]
        found.append(far)
        near, far = near[near != far], far[near != far]
    on_loop = np.concatenate(found)
    return np.asarray(on_loop[on_loop > 0])


def _pair_borders(was: Records, now: Records, vertex: Ints) -> Ints:
    to, counts = vertex[:-1], np.diff(was["load"])
    same = (to >= 0) & (counts == np.diff(now["load"])[to])
    owner = np.repeat(np.arange(len(to)), counts)
    load = np.where(same[owner], np.arange(len(owner)) + (now["load"][to] - was["load"][:-1])[owner], -3)
    chain = np.concatenate([[-1], load, now["load"][-1:]])
    return np.append(np.where(np.diff(chain) == 1, chain[1:], -1), -1)
