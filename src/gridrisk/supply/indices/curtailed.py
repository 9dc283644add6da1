"""The capacity class: load that has a route, but one that cannot carry it.

Shedding a share of a load point counts as interrupting that share of its customers.
"""

from dataclasses import dataclass, field

import numpy as np

from gridrisk.base.arrays import Floats, Ints, Records
from gridrisk.supply.capacity import Capacity
from gridrisk.supply.indices.entries import ENTRY, OVERLOAD_IN_MAINTENANCE, UNORDERED
from gridrisk.supply.indices.failure_data import FailureData
from gridrisk.supply.indices.shed_loads import Shed, beyond_smaller_states
from gridrisk.supply.indices.shedding_events import EventFinder, Events
from gridrisk.supply.indices.totals import (
    CAPACITY,
    CUSTOMER_HOURS,
    CUSTOMERS,
    ENERGY,
    MOMENTARY,
    PLANNED,
    RISK,
    Totals,
)
from gridrisk.supply.ranges import sum_by
from gridrisk.supply.structure import Structure
from gridrisk.supply.topology.codes import MANUAL, TRIP, UNAFFECTED


@dataclass(eq=False)
class Curtailed:
    """What remains of the events once they are added to the totals."""

    longer: Floats
    """By cause, the customer hours and the MWh a year by which shedding lengthens its interruptions."""
    sizes: float = 0.0
    """The customers interrupted a year, each times the number that is shed together with it."""
    events: list[Events] = field(default_factory=list)


def add_curtailed(
    structure: Structure, rates: FailureData, totals: Totals, capacity: Capacity, peak_hours: float
) -> Curtailed:
    """Add the shedding after failures to the capacity class, and that for maintenance alone as planned."""
    curtailed = Curtailed(np.zeros((len(rates.cause_rate), 2)))
    if capacity.curtailments is None:
        return curtailed
    finder = EventFinder(structure, rates, capacity.same_as, totals.weights[ENERGY])
    early, maintenance = capacity.early_curtailments, capacity.maintenance_curtailments
    if len(capacity.curtailments):
        year = beyond_smaller_states(capacity.curtailments)
        singles = finder.singles(year, transfers_from=TRIP if early is None else MANUAL)
        curtailed.events += [finder.intact(year), singles, finder.pairs(year, maintenance=False)]
    if (fallbacks := capacity.fallback_curtailments) is not None and len(fallbacks):
        curtailed.events.append(finder.singles(fallbacks, transfers_from=MANUAL))
    if early is not None and len(early):
        curtailed.events.append(finder.early(early))
    if maintenance is not None and len(maintenance):
        table = beyond_smaller_states(maintenance)
        curtailed.events.append(finder.pairs(table, maintenance=True))
        shed, interruptions, hours = finder.planned(table)
        totals.counts[PLANNED] += _by_load(shed, interruptions, totals)
        totals.hours[PLANNED] += _by_load(shed, hours, totals)
    for events in curtailed.events:
        _add(structure, events, totals, peak_hours, curtailed)
    return curtailed


def _add(
    structure: Structure, events: Events, totals: Totals, peak_hours: float, curtailed: Curtailed
) -> None:
    shed, group, groups = events.shed, events.group, len(events.shed.start) - 1
    renewing = shed._replace(part=shed.part * (1 - shed.probability).clip(0) / peak_hours)
    renewing_hours = events.hours * events.renews
    totals.hours[CAPACITY] += _by_load(shed, sum_by(group, events.hours, groups), totals)
    totals.counts[CAPACITY] += _by_load(shed, sum_by(group, events.interruptions, groups), totals)
    totals.counts[CAPACITY] += _by_load(renewing, sum_by(group, renewing_hours, groups), totals)
    was_momentary = events.interruptions * (events.band != UNAFFECTED)
    totals.counts[MOMENTARY] -= _by_load(shed, sum_by(group, was_momentary, groups), totals)

    customers = totals.weights[CUSTOMER_HOURS]
    losses = [events.hours * _by_group(shed, weights)[group] for weights in totals.weights]
    interrupted = events.interruptions * _by_group(shed, customers)[group]
    interrupted += renewing_hours * _by_group(renewing, customers)[group]
    at_once = shed._replace(part=np.minimum(shed.part / np.maximum(shed.probability, 1e-300), 1))
    curtailed.sizes += float(interrupted @ _by_group(at_once, customers)[group])
    if (events.cause < 0).any():
        return

    item, paired, count = structure.failures.cause_item[events.cause], events.other >= 0, len(structure.ids)
    failed = paired & (events.kind != OVERLOAD_IN_MAINTENANCE)
    for measure, loss in zip((ENERGY, RISK, CUSTOMER_HOURS, CUSTOMERS), [*losses, interrupted], strict=True):
        totals.reductions[measure] += sum_by(item, loss, count) + sum_by(
            events.other[failed], loss[failed], count
        )
    for measure in (ENERGY, RISK):
        share = losses[measure] / (1 + paired)
        totals.shares[measure] += sum_by(item, share, count) + sum_by(
            events.other[paired], share[paired], count
        )
    lengthens = (events.interruptions == 0) & (events.band != UNAFFECTED)
    for column, measure in enumerate((CUSTOMER_HOURS, ENERGY)):
        curtailed.longer[:, column] += sum_by(
            events.cause, losses[measure] * lengthens, len(curtailed.longer)
        )


def curtailment_entries(
    structure: Structure, curtailed: Curtailed, load_mw: Floats, count: int, least_mwh: float
) -> list[Records]:
    """The entries of the `count` heaviest cuts, without those that cost less than `least_mwh` a year."""
    failures = [events for events in curtailed.events if len(events.cause) and events.cause[0] >= 0]
    if not failures:
        return []
    keys = np.concatenate([_cut_keys(structure, events) for events in failures])
    mwh = np.concatenate(
        [events.hours * _by_group(events.shed, load_mw)[events.group] for events in failures]
    )
    cut = np.unique(keys, return_inverse=True)[1]
    cut_mwh = np.bincount(cut, mwh)
    kept = (mwh > 0) & (cut_mwh[cut] >= max(least_mwh, np.sort(cut_mwh)[-count:][0]))
    parts = np.split(kept, np.cumsum([len(events.group) for events in failures])[:-1])
    return [
        _entries(structure, events, np.flatnonzero(own)) for events, own in zip(failures, parts, strict=True)
    ]


def _cut_keys(structure: Structure, events: Events) -> Ints:
    item, other = structure.failures.cause_item[events.cause], events.other
    swap, span = UNORDERED[events.kind] & (other > item), len(structure.ids) + 1
    return np.asarray(
        (events.kind * span + np.where(swap, other, item)) * span + np.where(swap, item, other) + 1
    )


def _entries(structure: Structure, events: Events, chosen: Ints) -> Records:
    shed = events.shed.repeated(events.group[chosen])
    event = chosen[shed.group_of_rows()]
    cause, other = events.cause[event], events.other[event]
    entries = np.zeros(len(event), ENTRY)
    entries["kind"], entries["event"] = (
        events.kind[event],
        (other + 1) * len(structure.failures.cause_item) + cause,
    )
    entries["first"], entries["second"], entries["third"] = structure.failures.cause_item[cause], other, -1
    entries["start"], entries["stop"] = shed.load, shed.load + 1
    entries["rate"], entries["hours"] = events.rate[event] * shed.probability, events.hours[event] * shed.part
    entries["part"] = shed.part / np.maximum(shed.probability, 1e-300)
    return entries


def _by_load(shed: Shed, by_group: Floats, totals: Totals) -> Floats:
    return sum_by(shed.load, shed.part * np.repeat(by_group, np.diff(shed.start)), totals.weights.shape[1])


def _by_group(shed: Shed, by_load: Floats) -> Floats:
    return np.add.reduceat(shed.part * by_load[shed.load], shed.start[:-1])
