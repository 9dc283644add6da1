"""Minimal cuts of outages, up to the third order, with interlocks respected.

If some outages leave a load supplied and one more cuts it off, that one lies on the route by which the
load was restored. So each cut is found by extending a smaller set along its routes, never by trying all.
Each further route that turns up on the way clears the candidates that do not lie on it too.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from gridrisk.base.arrays import Flags, Floats, Ints, Records
from gridrisk.base.compiling import compiled, inlined, inner
from gridrisk.base.references import by_reference
from gridrisk.supply.incremental.reuse import Search, Searches
from gridrisk.supply.topology.codes import MANUAL, NOBODY, REPAIR, UNAFFECTED, ZERO, numbers
from gridrisk.supply.topology.failures import Outages, list_touching, remove_outage
from gridrisk.supply.topology.gathering import gather
from gridrisk.supply.topology.operation import mark_routes, release
from gridrisk.supply.topology.search import lose
from gridrisk.supply.topology.tree import offsets
from gridrisk.supply.topology.walk import (
    ALREADY,
    BLOCKED,
    CANDIDATES,
    LOST,
    OTHER,
    PLAIN,
    REMOVED,
    ROUTE,
    ROW,
    Walk,
    add_range,
    copy,
    emit,
    probe,
    put_back,
    subtract,
)

# A utility takes about 50 searches for each outage. A single loop of n zones takes n² in all.
PAIR_SEARCHES_PER_OUTAGE, LEAST_PAIR_SEARCHES = 150, 4_000_000
MOST_TRIPLE_SEARCHES = 4_000_000
# A search around a large busbar counts once more for every two of its switches beyond the usual number.
_USUAL_SWITCHES, _SWITCHES_A_SEARCH = 32, 2
_MOST_ROUTES = 4  # Following a route costs as much as many searches, and the first few clear most.
_ALONE, _COUNT, _LIST, _EXTEND = numbers(4)


@dataclass(frozen=True, eq=False)
class Cuts:
    """By order, rows of outages (`first`, `second`, `third`) and the loads whose minimal cut they are.

    `after` is REPAIR where no route is left at all, and MANUAL where only an interlock forbids the last.
    """

    by_order: tuple[Records, ...]
    skipped: Flags
    """By outage, whether its routes were too long to search for partners."""
    complete: Flags
    """By outage, whether it finds every cut of two for the loads that it cuts off from their normal supply.

    Interlocks void that: another outage can then take a route away without lying on it.
    """


class _Known(NamedTuple):
    outages: Outages
    marks: Ints
    single_start: Ints
    singles: Records
    complete: Flags

    def unmarked(self) -> "_Known":
        return self._replace(marks=np.zeros_like(self.marks))


def find_cuts(searches: Searches, order: int) -> Cuts:
    """Cuts of the third order are left out when they would take more than `MOST_TRIPLE_SEARCHES`."""
    outages = searches.outages
    count = len(outages.vertex_start) - 1
    no_singles = (np.zeros(count + 1, np.int64), np.empty(0, ROW))
    known = _Known(outages, np.zeros(count, np.int64), *no_singles, np.zeros(count, bool))
    every = np.arange(count)
    alone = np.column_stack([every, np.full(count, -1)])
    rows = searches.run(_SINGLES, every, known, alone, _ALONE)
    singles, sizes = rows.compress(rows["start"] >= 0), rows["share"][rows["start"] < 0].astype(np.int64)
    known = known._replace(single_start=offsets(singles["first"], count), singles=singles)
    ranked = np.sort(sizes)
    allowed = max(PAIR_SEARCHES_PER_OUTAGE * count, LEAST_PAIR_SEARCHES)
    skipped = sizes >= ranked[np.cumsum(ranked) > allowed].min(initial=count + 1)
    searched = np.flatnonzero(~skipped & (sizes > 0))
    complete = ~skipped & (searches.tree.vertices["interlock"][:-1] < 0).all()
    known = known._replace(complete=complete)
    pairs = searches.run(_PAIRS, searched, known, alone, _EXTEND, trusted=complete)
    found = [singles, _distinct(pairs, 2, count)]

    def run(job: int, sets: Ints) -> Records:
        return gather(_extend_sets, searches.tree, np.arange(len(sets)), known, sets, job)[0]

    if order > 2 and not skipped.any() and sizes.sum() <= MOST_TRIPLE_SEARCHES // 10:
        sets = outages_of(_distinct(run(_LIST, alone[searched]), 2, count), 2)
        if run(_COUNT, sets)["share"] @ _search_costs(searches, sets) <= MOST_TRIPLE_SEARCHES:
            found.append(_distinct(run(_EXTEND, sets), 3, count))
    return Cuts(tuple(found), skipped, complete)


def _search_costs(searches: Searches, sets: Ints) -> Floats:
    """By set of outages, how many ordinary searches one search with it in force is worth."""
    outages, degree = searches.outages, np.diff(searches.tree.vertices["neighbour"])
    switches = np.diff(np.append(0, np.cumsum(degree[outages.vertices]))[outages.vertex_start])
    return np.asarray(1 + (switches[sets].sum(axis=1) - _USUAL_SWITCHES).clip(0) / _SWITCHES_A_SEARCH)


def outages_of(rows: Records, order: int) -> Ints:
    """The outages of each row, as columns."""
    return np.column_stack([rows[name] for name in ("first", "second", "third")[:order]]).astype(np.int64)


def _distinct(rows: Records, order: int, count: int) -> Records:
    """Each cut and range once, with its outages in order."""
    names = ("first", "second", "third")[:order]
    columns = [rows[name].copy() for name in names]
    for one, two in ((0, 1), (1, 2), (0, 1))[: 2 * order - 3]:
        low, high = columns[one], columns[two]
        columns[one], columns[two] = np.minimum(low, high), np.maximum(low, high)
    key = np.zeros(len(rows), np.int64)
    for column in columns:
        key *= count
        key += column
    span = int(rows["start"].max(initial=0)) + 1
    if count**order * span >= 2**63:
        key = np.unique(key, return_inverse=True)[1]
    key *= span
    key += rows["start"]
    ranked = np.argsort(key)
    chosen = ranked[np.diff(key[ranked], prepend=-1) > 0]
    rows = rows.take(chosen)
    for name, column in zip(names, columns, strict=True):
        rows[name] = column[chosen]
    return rows


@compiled
def _extend_sets(w: Walk, known: _Known, sets: Ints, job: int, chosen: Ints) -> None:
    """For each set of one or two outages, emit its own loss, its candidates or the cuts that they complete.

    The first two jobs add a row without loads, whose `share` is the number of candidates.
    """
    w, known = by_reference(w), by_reference(known)
    outages = known.outages
    for index in chosen:
        one, two = sets[index, 0], sets[index, 1]
        remove_outage(w, outages, one)
        remove_outage(w, outages, two)
        lose(w, MANUAL, ALREADY)
        stamp = mark_routes(w)
        list_touching(w, outages, ROUTE, ZERO, known.marks, stamp)
        if job <= _COUNT:
            emit(w, one, two, NOBODY, NOBODY, NOBODY, UNAFFECTED, UNAFFECTED).share = w.sizes[CANDIDATES]
        if job == _ALONE:
            copy(w, ALREADY, LOST)
            _find_plain(w)
            _emit_cut(w, one, NOBODY, NOBODY)
        place, routes = ZERO, _MOST_ROUTES if two < 0 and known.complete[one] else 0
        while job >= _LIST and place < w.sizes[CANDIDATES]:
            more, kept = w.lists[CANDIDATES, place], w.sizes[REMOVED]
            place += 1
            if job == _LIST:
                emit(w, one, more, NOBODY, NOBODY, NOBODY, UNAFFECTED, UNAFFECTED)
                continue
            remove_outage(w, outages, more)
            lose(w, MANUAL, LOST)
            subtract(w, LOST, ALREADY)
            if routes and _all_fed_below(w, kept):
                _keep_on_routes(w, known, place)
                routes -= 1
            _try_cut(w, known, one, two, more)
            put_back(w, kept)
        release(w)


@inlined
def _all_fed_below(w: Walk, kept: int) -> bool:
    """Whether no load in LOST is normally fed through one of the first `kept` vertices removed."""
    fed = True
    for place in range(kept):
        vertex = w.vertices[w.lists[REMOVED, place]]
        stop = w.vertices[vertex.end].load
        lost, until = probe(w, LOST, vertex.load, stop)
        fed &= vertex.load >= stop or (not lost and until == stop)
    return fed


@inlined
def _keep_on_routes(w: Walk, known: _Known, first: int) -> None:
    """Drop the candidates from `first` on that lie on no route in use, if they find their own cuts."""
    outages, stamp, count = known.outages, mark_routes(w), first
    for place in range(first, w.sizes[CANDIDATES]):
        other = w.lists[CANDIDATES, place]
        stays = not known.complete[other]
        for entry in range(outages.vertex_start[other], outages.vertex_start[other + 1]):
            stays |= w.vertices[outages.vertices[entry]].routed == stamp
        w.lists[CANDIDATES, count] = other
        count += stays
    w.sizes[CANDIDATES] = count


@inlined
def _try_cut(w: Walk, known: _Known, one: int, two: int, more: int) -> None:
    """Of the loads in LOST, emit those that are lost to all of the outages and to no fewer."""
    w.sizes[OTHER] = 0
    for row in range(known.single_start[more], known.single_start[more + 1]):
        add_range(w, OTHER, int(known.singles[row].start), int(known.singles[row].stop))
    subtract(w, LOST, OTHER)
    if w.sizes[LOST]:
        _find_plain(w)
        if two >= 0:
            for partner in (one, two):
                _exchange(w, known.outages, partner, more)
                lose(w, MANUAL, OTHER)
                subtract(w, LOST, OTHER)
            _exchange(w, known.outages, one, two)
        _emit_cut(w, one, more, two)


@inner
def _exchange(w: Walk, outages: Outages, one: int, two: int) -> None:
    """Have just these two outages in force."""
    put_back(w, ZERO)
    remove_outage(w, outages, one)
    remove_outage(w, outages, two)


@inlined
def _find_plain(w: Walk) -> None:
    """After a search, put into PLAIN the loads that would be lost even without interlocks."""
    if w.sizes[BLOCKED]:
        lose(w, REPAIR, PLAIN)
    else:
        copy(w, LOST, PLAIN)


@inner
def _emit_cut(w: Walk, first: int, second: int, third: int) -> None:
    for place in range(0, w.sizes[LOST], 2):
        load, stop = w.lists[LOST, place], w.lists[LOST, place + 1]
        while load < stop:
            plain, until = probe(w, PLAIN, load, stop)
            emit(w, first, second, third, load, until, UNAFFECTED, REPAIR if plain else MANUAL)
            load = until


_SINGLES = Search("single cuts", _extend_sets, "first", ("outage", "outage", "outage"))
_PAIRS = Search("pairs", _extend_sets, "first", ("outage", "outage", "outage"), reads=_SINGLES)
