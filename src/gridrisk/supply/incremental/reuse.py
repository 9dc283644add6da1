"""Run a network's searches, taking over from an earlier version every answer that still holds.

An answer is taken over, with its rows renumbered, if nothing that its batch read is altered (see `matching`)
and the answers that it built on are the same. So the rows are those of a search from scratch, bit for bit.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

import numpy as np

from gridrisk.base.arrays import Flags, Ints, Records
from gridrisk.base.compiling import compiled
from gridrisk.supply.incremental.matching import Lists, Match, invert, same_lists
from gridrisk.supply.topology.failures import Outages
from gridrisk.supply.topology.gathering import Reads, gather
from gridrisk.supply.topology.tree import offsets
from gridrisk.supply.topology.walk import ROW, Tree

Kind = Literal["vertex", "outage", "mode"]
_COLUMNS = ("first", "second", "third")


@dataclass(frozen=True)
class Search:
    """A job for `gather` whose units are the outages or the modes."""

    name: str
    job: Callable[..., None]
    unit_column: str
    kinds: tuple[Kind, Kind, Kind]
    """What the numbers in the columns `first`, `second` and `third` of its rows stand for."""
    reads: "Search | None" = None
    """An earlier search, whose ranges of loads it looks up for the outages that it puts in force."""

    @property
    def unit(self) -> Kind:
        return self.kinds[_COLUMNS.index(self.unit_column)]


class Found(NamedTuple):
    """A search's rows by unit, and what they depend on. A unit that was left out has the batch -1."""

    rows: Lists
    reads: Reads
    given: Lists | None
    trusted: Flags | None
    repeated: int
    """How many units were searched rather than taken over."""


class Searches:
    """The searches of one network."""

    def __init__(self, tree: Tree, outages: Outages) -> None:
        self.tree, self.outages = tree, outages
        self.found: dict[str, Found] = {}
        self._earlier: dict[str, Found] = {}
        self._match: Match | None = None

    def resume(self, earlier: dict[str, Found], match: Match) -> None:
        """Take over answers from the `found` of an earlier version."""
        self._earlier, self._match = earlier, match

    def run(
        self,
        search: Search,
        units: Ints,
        *arguments: Any,
        given: Lists | None = None,
        trusted: Flags | None = None,
    ) -> Records:
        """The rows of the rising `units`.

        If the `arguments` list outages for each unit, that is `given`. If they mark outages for which the
        search takes a short cut, those are `trusted`.
        """
        count = len(self.outages.mode_kind if search.unit == "mode" else self.outages.mode_start[1:])
        match, origin = self._match, np.full(count, -1)
        if match is not None:
            holds = self._holds(search, match, given, trusted)
            holding = np.where(holds, getattr(match, search.unit)[:-1], -1)
            origin[units] = invert(holding, count + 1)[units]
        fresh = units[origin[units] < 0]
        rows, reads = gather(search.job, self.tree, fresh, *arguments)
        batch = np.full(count, -1)
        batch[fresh] = reads.batch_of_unit
        listed, reads = (
            Lists(offsets(rows[search.unit_column], count), rows),
            reads._replace(batch_of_unit=batch),
        )
        if match is not None and len(fresh) < len(units):
            earlier = self._earlier[search.name]
            listed = _spliced(earlier.rows, origin, listed, _maps(search, match))
            reads = _spliced_reads(earlier.reads, origin, reads, match.vertex)
        self.found[search.name] = Found(listed, reads, given, trusted, len(fresh))
        return listed.values

    def _holds(self, search: Search, match: Match, given: Lists | None, trusted: Flags | None) -> Flags:
        """By earlier unit, whether its answer still holds."""
        earlier, altered = self._earlier[search.name], match.altered.copy()
        if search.reads is not None:
            altered |= self._with_other_answers(search.reads, match)
        if trusted is not None and earlier.trusted is not None:
            was_trusted = np.append(earlier.trusted, False)[invert(match.outage, len(trusted) + 1)[:-1]]
            altered |= self._holding(trusted != was_trusted, match)
        reads, before = earlier.reads, np.append(0, np.cumsum(altered))
        stale = np.append(reads.batch[before[reads.stop] > before[reads.start]], -1)
        holds = ~np.isin(reads.batch_of_unit, stale) & _keep_their_ranges(earlier.rows, match)
        if given is not None and earlier.given is not None:
            was = earlier.given._replace(values=match.outage[earlier.given.values])
            holds &= same_lists(was, given, getattr(match, search.unit))
        return holds

    def _with_other_answers(self, search: Search, match: Match) -> Flags:
        """By earlier vertex, whether it is in an outage for which the search now finds other ranges."""
        earlier, now = self._earlier[search.name].rows, self.found[search.name].rows
        count, units = len(earlier.start) - 1, getattr(match, search.unit)
        renumbered = _spliced(earlier, np.arange(count), earlier, _maps(search, match))
        ranged = earlier.values["start"] >= 0
        same = same_lists(_chosen(renumbered, ranged), _chosen(now, now.values["start"] >= 0), units)
        same &= _keep_their_ranges(earlier, match)
        other = ~np.append(same, False)[invert(units, len(now.start))[:-1]]
        if search.unit == "mode":
            other = np.bincount(self.outages.mode_outage, other, len(self.outages.mode_start) - 1) > 0
        return self._holding(other, match)

    def _holding(self, outages: Flags, match: Match) -> Flags:
        """By earlier vertex, whether it is in one of these present outages."""
        flags = np.zeros(len(self.tree.vertices), bool)
        flags[self.outages.vertices[np.repeat(outages, np.diff(self.outages.vertex_start))]] = True
        return flags[match.vertex[:-1]]


def _maps(search: Search, match: Match) -> tuple[Ints, ...]:
    return *(getattr(match, kind) for kind in search.kinds), match.border


def _chosen(lists: Lists, flags: Flags) -> Lists:
    return Lists(np.append(0, np.cumsum(flags))[lists.start], lists.values.compress(flags))


def _keep_their_ranges(rows: Lists, match: Match) -> Flags:
    """By earlier unit, whether no load came or went within its ranges or next to them."""
    flags, unpaired = np.ones(len(rows.start) - 1, bool), np.append(0, np.cumsum(match.border[:-1] < 0))
    if unpaired[-1]:
        _check_ranges(rows.start, rows.values, unpaired, flags)
    return flags


@compiled
def _check_ranges(start: Ints, rows: Records, unpaired: Ints, flags: Flags) -> None:
    for unit in range(len(flags)):
        for place in range(start[unit], start[unit + 1]):
            if rows[place].start >= 0 and unpaired[rows[place].stop + 1] > unpaired[rows[place].start]:
                flags[unit] = False


def _spliced(earlier: Lists, origin: Ints, fresh: Lists, maps: tuple[Ints, ...]) -> Lists:
    """For each unit the renumbered rows of its `origin`, or its fresh rows where that is -1."""
    counts = np.where(origin >= 0, np.diff(earlier.start)[origin], np.diff(fresh.start))
    rows = Lists(np.append(0, np.cumsum(counts)), np.empty(counts.sum(), ROW))
    source = np.where(origin >= 0, earlier.start[origin], fresh.start[:-1])
    _splice(earlier.values, fresh.values, origin, source, *rows, maps)
    return rows


@compiled
def _splice(
    earlier: Records,
    fresh: Records,
    origin: Ints,
    source: Ints,
    start: Ints,
    rows: Records,
    maps: tuple[Ints, ...],
) -> None:
    first, second, third, border = maps
    for unit in range(len(origin)):
        shift = source[unit] - start[unit]
        for place in range(start[unit], start[unit + 1]):
            if origin[unit] < 0:
                rows[place] = fresh[place + shift]
            else:
                rows[place] = earlier[place + shift]
                row = rows[place]
                row.first, row.second, row.third = first[row.first], second[row.second], third[row.third]
                row.start, row.stop = border[row.start], border[row.stop]


def _spliced_reads(earlier: Reads, origin: Ints, fresh: Reads, vertex: Ints) -> Reads:
    """The batches that are still in use follow the fresh ones."""
    first = fresh.batch_of_unit.max(initial=-1) + 1
    used, number = np.unique(earlier.batch_of_unit[origin[origin >= 0]], return_inverse=True)
    batch_of_unit = fresh.batch_of_unit.copy()
    batch_of_unit[origin >= 0] = first + number
    kept = np.isin(earlier.batch, used)
    return Reads(
        batch_of_unit,
        np.append(fresh.batch, first + np.searchsorted(used, earlier.batch[kept])),
        np.append(fresh.start, vertex[earlier.start[kept]]),
        np.append(fresh.stop, vertex[earlier.stop[kept] - 1] + 1),
    )
