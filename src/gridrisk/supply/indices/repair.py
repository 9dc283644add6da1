"""The repair class: no route is left, whatever is switched. Also the planned interruptions."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from gridrisk.base.arrays import Floats, Records
from gridrisk.base.units import HOURS_PER_YEAR
from gridrisk.supply.indices.entries import ENTRY, NO_ROUTE
from gridrisk.supply.indices.failure_data import FailureData, Members
from gridrisk.supply.indices.states import Overlap, States
from gridrisk.supply.indices.totals import CUSTOMER_HOURS, CUSTOMERS, ENERGY, PLANNED, REPAIRED, Totals
from gridrisk.supply.ranges import by_load, sum_by
from gridrisk.supply.structure import Structure
from gridrisk.supply.topology.codes import REPAIR
from gridrisk.supply.topology.cuts import outages_of

# The step, in years, of the difference that gives an item's effect on the frequency.
_STEP_YEARS = 1e-9
# The cuts' shares are stretched by at most this to cover cuts of higher orders; the rest stays unattributed.
_MOST_STRETCH = 1.1
_BATCH_ROWS = 1_000_000  # Long loops have millions of pairs.


@dataclass(frozen=True, eq=False)
class Repair:
    """By load, the hours that the engine may have left out, and the share that minimal cuts explain."""

    bound_hours: Floats
    explained: Floats
    entries: Records


def add_repair(structure: Structure, rates: FailureData, totals: Totals, listed: int) -> Repair:
    """The totals and reductions are exact. The cuts say who shares them, and add what interlocks forbid."""
    exact_hours, bound_hours = _add_exact(structure, rates.members, totals)
    cut_hours, entries = np.zeros(len(exact_hours)), [np.empty(0, ENTRY)]
    for cuts in _overlaps(structure, rates, plain=True):
        cut_hours += cuts.hours_by_load(len(exact_hours))
    ratio = np.divide(exact_hours, cut_hours, out=np.ones(len(cut_hours)), where=cut_hours > 0)
    for plain in (False, True):
        for cuts in _overlaps(structure, rates, plain=plain):
            if plain:
                cuts.add_shares(totals, np.minimum(ratio, _MOST_STRETCH))
            else:
                cuts.add_to(totals, REPAIRED)
            entries += [cuts.entries(NO_ROUTE, totals.weights[ENERGY], listed)] if listed else []
    total = totals.hours[REPAIRED]
    missed = np.divide((exact_hours - cut_hours).clip(0), total, out=np.zeros(len(total)), where=total > 0)
    return Repair(bound_hours, 1 - missed, np.concatenate(entries))


def _overlaps(structure: Structure, rates: FailureData, *, plain: bool) -> Iterator[Overlap]:
    """The cuts that leave no route, or else those due to an interlock; in batches that split no cut."""
    for order, listed in enumerate(structure.cuts.by_order, 1):
        bounds = np.searchsorted(listed["first"], listed["first"][_BATCH_ROWS::_BATCH_ROWS])
        for batch in np.split(listed, bounds):
            wanted = (batch["after"] == REPAIR) == plain
            rows = batch if wanted.all() else batch[wanted]
            if len(rows):
                start, stop = rows["start"].astype(np.int64), rows["stop"].astype(np.int64)
                states = States(outages_of(rows, order), start, stop)
                yield Overlap(states, rates.members, structure.failures.outage_count)


def _add_exact(structure: Structure, members: Members, totals: Totals) -> tuple[Floats, Floats]:
    """Add the engine's figures, and return its hours and their bound by load.

    The frequency of loss is the rate at which its probability would grow if nothing were repaired, so an
    item's effect on the frequency is the growth of its effect on the probability.
    """
    count, growth = structure.failures.outage_count, members.rate * (1 - members.q)
    down, rate = _unavailability(members, members.q, count), sum_by(members.outage, members.rate, count)
    found = structure.exact.evaluate(down, rate, totals.weights)
    totals.hours[REPAIRED] += HOURS_PER_YEAR * found.unavailability
    totals.counts[REPAIRED] += found.frequency
    reductions = _reductions(structure, members, members.q, found.importance)
    totals.reductions[:CUSTOMERS] += HOURS_PER_YEAR * reductions

    later = members.q + _STEP_YEARS * growth
    moved = structure.exact.evaluate(
        _unavailability(members, later, count), np.zeros(count), totals.weights[CUSTOMER_HOURS:]
    )
    totals.reductions[CUSTOMERS] += (
        _reductions(structure, members, later, moved.importance)[0] - reductions[CUSTOMER_HOURS]
    ) / _STEP_YEARS
    return HOURS_PER_YEAR * found.unavailability, HOURS_PER_YEAR * found.bound


def _unavailability(members: Members, q: Floats, count: int) -> Floats:
    """By outage, the probability that one of its items is out."""
    return np.asarray(-np.expm1(sum_by(members.outage, np.log1p(-q), count)) + 0.0)


def _reductions(structure: Structure, members: Members, q: Floats, importance: Floats) -> Floats:
    """By row of importance and item, the fall in the weighted probability of loss if the item never failed.

    That probability is linear in each outage's. A switch has two outages: its fault, and its opening, which
    matters only while the fault's outage is not in force. Without the fault it would have mattered more.
    """
    up = 1 - _unavailability(members, q, structure.failures.outage_count)
    falls = importance[:, members.outage] * (up[members.outage] * q / (1 - q))
    outages = structure.failures.outages
    opening = (
        structure.numbering.tree.vertices["role"][outages.vertices[outages.vertex_start[members.outage]]] > 0
    )
    faulted = np.zeros(len(structure.ids))
    faulted[members.item[~opening]] = q[~opening]
    falls /= 1 - opening * faulted[members.item]
    return np.array([sum_by(members.item, row, len(structure.ids)) for row in falls], float)


def add_planned(structure: Structure, rates: FailureData, totals: Totals) -> None:
    """Maintenance that leaves a load no route. A load that can be moved is moved beforehand."""
    failures, rows = structure.failures, structure.cuts.by_order[0]
    yearly = (rates.maintenance_rate, rates.maintenance_rate * rates.maintenance_hours)
    for by_class, values in zip((totals.counts, totals.hours), yearly, strict=True):
        by_outage = sum_by(failures.maintained_outage, values, failures.outage_count)
        by_class[PLANNED] += by_load(by_outage[rows["first"]], rows["start"], rows["stop"], by_class.shape[1])
