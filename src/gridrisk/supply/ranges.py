"""Sums by key and over ranges. The loads behind any point of the network are one range of numbers."""

import numpy as np

from gridrisk.base.arrays import Floats, Indices, Ints
from gridrisk.base.compiling import compiled, inner


def sum_by(keys: Indices, values: Floats, count: int) -> Floats:
    """The total of the values for each key below `count`."""
    return np.asarray(np.bincount(keys, values, count), np.float64)


def running(values: Floats) -> Floats:
    """Totals along the last axis, from 0, so that a range's sum is a difference."""
    return np.concatenate([np.zeros((*values.shape[:-1], 1)), np.cumsum(values, axis=-1)], axis=-1)


def over_ranges(values: Floats, start: Indices, stop: Indices) -> Floats:
    """The sum of the loads' values (last axis) over each range."""
    totals = running(values)
    return np.asarray(totals.take(stop, axis=-1) - totals.take(start, axis=-1))


def by_load(values: Floats, start: Indices, stop: Indices, count: int) -> Floats:
    """For each load, the sum of the values of the ranges that hold it."""
    spans = np.zeros(2 * count)
    _add_ranges(spans, np.array(values, np.float64), start.astype(np.int64), stop.astype(np.int64))
    return leaves(spans)


@inner
def add_to_range(spans: Floats, start: int, stop: int, value: float) -> None:
    """Add to a segment tree. Running totals would drown a rare event in a common one's rounding."""
    low, high = start + len(spans) // 2, stop + len(spans) // 2
    while low < high:
        if low & 1:
            spans[low] += value
        if high & 1:
            spans[high - 1] += value
        low, high = (low + 1) >> 1, high >> 1


@compiled
def _add_ranges(spans: Floats, values: Floats, start: Ints, stop: Ints) -> None:
    for row in range(len(values)):
        add_to_range(spans, start[row], stop[row], values[row])


def leaves(spans: Floats) -> Floats:
    """The totals by load of segment trees along the last axis."""
    node = np.arange(spans.shape[-1] // 2, spans.shape[-1])
    total = np.zeros((*spans.shape[:-1], len(node)))
    while node.any():
        total += spans[..., node]
        node >>= 1
    return total


def expand(start: Ints, counts: Ints) -> tuple[Ints, Ints]:
    """For runs of `counts` numbers from `start`: the run of each number, and the number."""
    run = np.repeat(np.arange(len(counts)), counts)
    return run, np.arange(len(run)) + (start - np.cumsum(counts) + counts)[run]
