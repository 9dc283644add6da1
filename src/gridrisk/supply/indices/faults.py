"""Give rates and durations to the traced faults: the switching, stuck, maintenance and storm classes.

A term is a cause that strikes under a condition: none, a stuck device, or another item's repair or
maintenance. Its rate is the cause's times the probability of the condition, and it adds to each load the
effect of its later band less that of its usual one. So an interruption is counted once, and a fault that
only lengthens it adds hours. The formulas are those of Billinton and Allan, *Reliability Evaluation of
Power Systems*, chapter 8.
"""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from gridrisk.base.arrays import Flags, Floats, Ints, Records
from gridrisk.base.compiling import compiled, inlined, inner
from gridrisk.base.units import HOURS_PER_YEAR
from gridrisk.supply.indices.entries import (
    ALONE,
    DURING_MAINTENANCE,
    DURING_REPAIR,
    DURING_STORM,
    ENTRY,
    STICKS,
    UNMOVED,
)
from gridrisk.supply.indices.failure_data import FailureData
from gridrisk.supply.indices.heaviest import heaviest_rows
from gridrisk.supply.indices.totals import (
    CUSTOMER_HOURS,
    CUSTOMERS,
    ENERGY,
    MAINTAINED,
    MOMENTARY,
    REPAIRED,
    RISK,
    STORM,
    STUCK,
    SWITCHED,
    Totals,
)
from gridrisk.supply.ranges import add_to_range, leaves, running
from gridrisk.supply.structure import Structure
from gridrisk.supply.topology.codes import REPAIR, UNAFFECTED, numbers
from gridrisk.supply.topology.tree import offsets

_CONDITION = np.dtype(
    [(name, np.int64) for name in ("item", "kind", "column")] + [("chance", float), ("hours", float)]
)
_MOST_ENTRIES = 2_000_000
# What is kept by cause and kind of condition, to describe its events. SIZES is the sum of customers squared.
INTERRUPTED, SIZES, HOURS, REPAIR_HOURS, UNSERVED = numbers(5)


class _Terms(NamedTuple):
    """What the compiled loop reads."""

    conditions: Records
    """Those of each outage; then the empty condition; then, for each item, that it sticks."""
    condition_start: Ints
    cause_start: Ints
    item: Ints
    rate: Floats
    storm: Floats
    hours: Floats
    sustained: Flags
    running_weights: Floats
    vertex_item: Ints


class _Loss(NamedTuple):
    """What a row's loads amount to."""

    mw: float
    cost_per_hour: float
    customers: float
    event_customers: float
    """Those of all the rows of its event."""


class _Sums(NamedTuple):
    """What the compiled loop writes."""

    counts: Floats
    hours: Floats
    reductions: Floats
    shares: Floats
    moments: Floats
    row: Floats
    """Interruptions and hours by class, of the row in hand."""
    entries: Records
    entry_count: Ints


@dataclass(frozen=True, eq=False)
class Faults:
    """What remains of the terms once they are added to the totals."""

    moments: Floats
    entries: Records
    """The terms of the heaviest cuts."""


def add_faults(structure: Structure, rates: FailureData, totals: Totals, listed: int) -> Faults:
    """Add every traced row to the totals, and keep the terms of about `listed` cuts."""
    terms, sums = _arrange(structure, rates, totals), _blank(totals, len(rates.cause_rate), 0)
    tables = (structure.bands, structure.transfers, structure.stuck, structure.overlaps)
    peaks = [np.full(len(rows), -1.0) for rows in tables]
    for rows, peak in zip(tables, peaks, strict=True):
        _add_rows(rows, terms, sums, peak)
    totals.counts[:] += leaves(sums.counts)
    totals.hours[:] += leaves(sums.hours)
    totals.reductions[:] += sums.reductions.T
    totals.shares[:] += sums.shares.T
    if not listed:
        return Faults(sums.moments, sums.entries)
    rows = heaviest_rows(structure, tables, peaks, listed)
    again = _blank(totals, len(rates.cause_rate), _MOST_ENTRIES)
    _add_rows(rows, terms, again, np.zeros(len(rows)))
    return Faults(sums.moments, again.entries[: again.entry_count[0]].copy())


def _blank(totals: Totals, causes: int, entries: int) -> _Sums:
    classes, loads = totals.counts.shape
    return _Sums(
        *(np.zeros((classes, 2 * loads)), np.zeros((classes, 2 * loads))),
        *(np.zeros(totals.reductions.shape[::-1]), np.zeros(totals.shares.shape[::-1])),
        *(np.zeros((causes, DURING_STORM + 1, UNSERVED + 1)), np.zeros((2, classes))),
        *(np.empty(entries, ENTRY), np.zeros(1, np.int64)),
    )


def list_conditions(structure: Structure, rates: FailureData) -> tuple[Records, Ints]:
    """The repairs and maintenance during which a fault can strike, and the outage of each.

    A storm is one more condition: the excess probability that a line is out when another one fails.

    The weather's effect on the rates is correlated over a time τ, the mean bad spell times the share of
    good weather. A line that failed t hours ago is still out with probability exp(−t / r), so the excess
    is q τ / (τ + r) times the product of the two lines' spreads.
    """
    failures, members = structure.failures, rates.members
    memory = rates.storm_memory_hours[members.item]
    bunched = members.q * rates.storm[members.item] * memory / np.maximum(memory + members.hours, 1e-300)
    planned = np.minimum(rates.maintenance_rate * rates.maintenance_hours / HOURS_PER_YEAR, 1)
    held = np.concatenate(
        [
            _conditions(members.item, DURING_REPAIR, SWITCHED, members.q, members.hours),
            _conditions(members.item, DURING_STORM, STORM, bunched, members.hours),
            _conditions(
                failures.maintained, DURING_MAINTENANCE, MAINTAINED, planned, rates.maintenance_hours
            ),
        ]
    )
    outage = np.concatenate([members.outage, members.outage, failures.maintained_outage])[held["chance"] > 0]
    return held[held["chance"] > 0], outage


def _arrange(structure: Structure, rates: FailureData, totals: Totals) -> _Terms:
    failures, (held, outage) = structure.failures, list_conditions(structure, rates)
    others = [_conditions(np.array([-1]), ALONE, SWITCHED, 1.0, 0.0)]
    others += [_conditions(np.arange(len(rates.stuck)), STICKS, STUCK, rates.stuck, 0.0)]
    return _Terms(
        conditions=np.concatenate([held[np.argsort(outage, kind="stable")], *others]),
        condition_start=offsets(outage, failures.outage_count),
        cause_start=offsets(failures.cause_mode, len(failures.outages.mode_kind)),
        item=failures.cause_item,
        rate=rates.cause_rate,
        storm=rates.storm[failures.cause_item],
        hours=rates.cause_hours,
        sustained=rates.cause_sustained,
        running_weights=running(totals.weights).T.copy(),
        vertex_item=structure.layout.row[np.argsort(structure.numbering.number)],
    )


def _conditions(item: Ints, kind: int, column: int, chance: Floats | float, hours: Floats | float) -> Records:
    rows = np.empty(len(item), _CONDITION)
    rows["item"], rows["kind"], rows["column"], rows["chance"], rows["hours"] = (
        item,
        kind,
        column,
        chance,
        hours,
    )
    return rows


@compiled
def _add_rows(rows: Records, t: _Terms, s: _Sums, peak: Floats) -> None:
    """Add each row's terms. `peak` gets the energy of a row's heaviest term that belongs in the cuts."""
    _add_each(rows, t, s, peak)


@inner
def _add_each(rows: Records, t: _Terms, s: _Sums, peak: Floats) -> None:
    size = 0.0
    for index in range(len(rows)):
        row = rows[index]
        if index == 0 or not _same_event(row, rows[index - 1]):
            size, other = 0.0, index
            while other < len(rows) and _same_event(row, rows[other]):
                size += (
                    t.running_weights[rows[other].stop, CUSTOMER_HOURS]
                    - t.running_weights[rows[other].start, CUSTOMER_HOURS]
                )
                other += 1
        first = t.condition_start[-1] + (1 + t.vertex_item[row.third] if row.third >= 0 else 0)
        last = first + 1
        if row.first >= 0:
            first, last = t.condition_start[row.first], t.condition_start[row.first + 1]
        loss = _Loss(
            t.running_weights[row.stop, ENERGY] - t.running_weights[row.start, ENERGY],
            t.running_weights[row.stop, RISK] - t.running_weights[row.start, RISK],
            t.running_weights[row.stop, CUSTOMER_HOURS] - t.running_weights[row.start, CUSTOMER_HOURS],
            size,
        )
        for condition in range(first, last):
            for cause in range(t.cause_start[row.second], t.cause_start[row.second + 1]):
                peak[index] = max(peak[index], _add_term(row, t, s, condition, cause, loss))
        for column in range(MOMENTARY + 1):
            if s.row[0, column] or s.row[1, column]:
                add_to_range(s.counts[column], int(row.start), int(row.stop), s.row[0, column])
                add_to_range(s.hours[column], int(row.start), int(row.stop), s.row[1, column])
                s.row[0, column] = s.row[1, column] = 0.0


@inner
def _same_event(one: Any, other: Any) -> bool:
    return bool(one.first == other.first and one.second == other.second and one.third == other.third)


@inlined
def _add_term(row: Any, t: _Terms, s: _Sums, condition: int, cause: int, loss: _Loss) -> float:
    """Add one cause under one condition; return its energy, or -1 if it is no cut."""
    given, item = t.conditions[condition], t.item[cause]
    rate = row.share * given.chance * t.rate[cause] * (t.storm[cause] if given.kind == DURING_STORM else 1.0)
    if rate == 0 or (given.item == item and given.kind != STICKS):
        return -1.0
    was, now = 1.0 * t.sustained[cause, row.before], 1.0 * t.sustained[cause, row.after]
    usual, lasts = t.hours[cause, row.before], t.hours[cause, row.after]
    waits = row.after == REPAIR and now > 0
    if waits and given.kind >= DURING_REPAIR:
        lasts = lasts * given.hours / (lasts + given.hours)
    count, hours = rate * (now - was), rate * max(lasts - usual, 0.0)
    s.row[0, MOMENTARY] += rate * (was - now + (row.before == UNAFFECTED))

    mw, cost, customers, size = loss
    kind = given.kind if count else ALONE
    s.moments[cause, kind, INTERRUPTED] += count * customers
    s.moments[cause, kind, SIZES] += count * customers * size
    s.moments[cause, kind, HOURS] += hours * customers
    s.moments[cause, kind, REPAIR_HOURS] += hours * customers * waits
    s.moments[cause, kind, UNSERVED] += hours * mw

    # A wait for repair belongs to the repair class: here stays only the switching that it replaces.
    # The repair class counts it by itself, unless the route was there and the transfer failed.
    replaced = waits and (given.kind == ALONE or given.kind == DURING_REPAIR)
    unmoved = replaced and row.share < 1
    moved_count, moved_hours = rate * replaced, rate * lasts * replaced
    s.row[0, given.column] += count - moved_count
    s.row[1, given.column] += hours - moved_hours
    if now > 0 and not replaced:
        _enter(s, row, given.kind, item, given.item, cause, condition, rate, hours)
    if unmoved and was > 0:
        _enter(s, row, given.kind, item, given.item, cause, condition, -rate, hours - moved_hours)
    if unmoved:
        s.row[0, REPAIRED] += moved_count
        s.row[1, REPAIRED] += moved_hours
        _enter(s, row, UNMOVED, item, given.item, cause, condition, rate, moved_hours)
    else:
        count, hours = count - moved_count, hours - moved_hours

    shared = given.item >= 0 and given.item != item
    for side in range(1 + shared):
        owner = given.item if side else item
        if owner == item or given.kind != DURING_MAINTENANCE:
            s.reductions[owner, ENERGY] += hours * mw
            s.reductions[owner, RISK] += hours * cost
            s.reductions[owner, CUSTOMER_HOURS] += hours * customers
            s.reductions[owner, CUSTOMERS] += count * customers
        part = 0.5 if shared and not replaced else 1.0 * (owner == item)
        s.shares[owner, ENERGY] += part * hours * mw
        s.shares[owner, RISK] += part * hours * cost
    return float(hours * mw) if now > 0 and (unmoved or not replaced) else -1.0


@inlined
def _enter(
    s: _Sums,
    row: Any,
    kind: int,
    item: int,
    other: int,
    cause: int,
    condition: int,
    rate: float,
    hours: float,
) -> None:
    if s.entry_count[0] < len(s.entries):
        entry = s.entries[s.entry_count[0]]
        s.entry_count[0] += 1
        entry.kind, entry.first, entry.second, entry.third = kind, item, other, -1
        entry.event, entry.start, entry.stop = condition * len(s.moments) + cause, row.start, row.stop
        entry.rate, entry.hours, entry.part = rate, hours, 1.0
