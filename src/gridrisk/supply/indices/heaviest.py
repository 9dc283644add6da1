"""Choosing the traced rows whose terms are worth listing as cuts."""

from collections.abc import Sequence

import numpy as np

from gridrisk.base.arrays import Floats, Ints, Records
from gridrisk.base.compiling import compiled
from gridrisk.supply.structure import Structure

_MOST_BUCKETS = 262_139  # A prime.


def heaviest_rows(
    structure: Structure, tables: Sequence[Records], peaks: list[Floats], count: int
) -> Records:
    """The rows of the `count` heaviest pairs of outages, or of faults and devices, in that order.

    Millions of light rows are not sorted: pairs are hashed into buckets, and a bucket is dropped if all its
    rows together weigh less than the heaviest row of `count` others.
    """
    mode_outage = structure.failures.outages.mode_outage
    keys = [_pair_keys(rows, mode_outage, structure.failures.outage_count) for rows in tables]
    totals, heaviest = np.zeros((2, min(_MOST_BUCKETS, 1 + sum(map(len, tables)))))
    for key, peak in zip(keys, peaks, strict=True):
        _weigh_buckets(key, peak, totals, heaviest)
    enough = totals >= np.sort(heaviest)[-count:][0]
    kept = [(peak >= 0) & enough[key % len(totals)] for key, peak in zip(keys, peaks, strict=True)]
    rows, key, peak = (
        np.concatenate([part.compress(flags) for part, flags in zip(parts, kept, strict=True)])
        for parts in (tables, keys, peaks)
    )
    group = np.unique(key, return_inverse=True)[1]
    place = np.argsort(np.argsort(-np.bincount(group, peak), kind="stable"))[group]
    return rows[place < count][np.argsort(place[place < count], kind="stable")]


@compiled
def _pair_keys(rows: Records, mode_outage: Ints, outages: int) -> Ints:
    keys = np.empty(len(rows), np.int64)
    for index, row in enumerate(rows):
        own, other = mode_outage[row.second], outages + row.third if row.third >= 0 else row.first
        keys[index] = (min(own, other) + 1) + max(own, other) * (outages + 1)
    return keys


@compiled
def _weigh_buckets(keys: Ints, peak: Floats, totals: Floats, heaviest: Floats) -> None:
    for index in range(len(keys)):
        if peak[index] > 0:
            bucket = keys[index] % len(totals)
            totals[bucket] += peak[index]
            heaviest[bucket] = max(heaviest[bucket], peak[index])
