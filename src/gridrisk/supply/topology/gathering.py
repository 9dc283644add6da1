"""Running a compiled search for many outages or modes, and collecting what it finds and what it reads."""

import threading
from collections.abc import Callable
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from gridrisk.base.arrays import Ints, Records
from gridrisk.supply.threads import in_shares
from gridrisk.supply.topology.walk import EMITTED, READ, ROW, Tree, Walk, joined, start_walk

# A larger batch costs less to call, and more to repeat when something that it has read changes.
BATCH_UNITS = 64


class Reads(NamedTuple):
    """The ranges of vertices on which the answers of each batch depend."""

    batch_of_unit: Ints
    batch: Ints
    start: Ints
    stop: Ints


class _Batch(NamedTuple):
    units: int
    rows: Records
    start: Ints
    stop: Ints


def gather(
    job: Callable[..., None], tree: Tree, units: Ints, known: Any, *arguments: object
) -> tuple[Records, Reads]:
    """The rows that `job(walk, known, *arguments, batch)` emits for the `units`, taken in batches.

    Each thread has a walk of its own, and `known.unmarked()`, whose arrays of stamps are its own too.
    """
    own = threading.local()

    def work(first: int, last: int) -> list[_Batch]:
        if not vars(own) and first < last:
            own.walk, own.known = start_walk(tree, len(known.outages.vertex_start)), known.unmarked()
        found = []
        while first < last:
            walk, batch = own.walk, units[first : min(first + BATCH_UNITS, last)]
            walk.sizes[EMITTED] = 0
            job(walk, own.known, *arguments, batch)
            emitted = int(walk.sizes[EMITTED])
            if emitted > len(walk.rows):
                own.walk = walk._replace(rows=np.empty(2 * emitted, ROW))
            else:
                found.append(_Batch(len(batch), joined([walk.rows[:emitted]]), *_take_reads(walk)))
                first += len(batch)
        return found

    nothing = _Batch(0, np.empty(0, ROW), np.empty(0, np.int64), np.empty(0, np.int64))
    counts, rows, starts, stops = zip(*chain.from_iterable(in_shares(work, len(units))), nothing, strict=True)
    batches = np.arange(len(counts))
    of_range = np.repeat(batches, [len(start) for start in starts])
    reads = Reads(np.repeat(batches, counts), of_range, np.concatenate(starts), np.concatenate(stops))
    return joined(list(rows)), _merged(reads, len(tree.vertices))


def _take_reads(walk: Walk) -> tuple[Ints, Ints]:
    """The ranges read since the last call, by their start."""
    start, marks = np.sort(walk.lists[READ, : walk.sizes[READ]]), walk.vertices["read"]
    stop = marks[start]
    marks[start] = walk.sizes[READ] = 0
    return start, stop


def _merged(reads: Reads, span: int) -> Reads:
    """Join the ranges of a batch that overlap or meet."""
    shift = reads.batch * span
    reach = np.maximum.accumulate(shift + reads.stop)
    heads = np.flatnonzero(shift + reads.start > np.append(-1, reach[:-1]))
    stop = np.maximum.reduceat(reads.stop, heads)
    return Reads(reads.batch_of_unit, reads.batch[heads], reads.start[heads], stop)
