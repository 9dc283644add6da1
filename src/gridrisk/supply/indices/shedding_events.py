"""How often, and for how long, each group of loads is shed.

A load that the fault tripped gains hours and no second interruption. Any other is interrupted when the
shedding begins and, unless it was transferred, again with each spell of high load. Stores that last T hours
leave d exp(−T / d) hours of an outage whose remainder is exponential with mean d.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd

from gridrisk.base.arrays import Flags, Floats, Ints
from gridrisk.base.units import HOURS_PER_YEAR
from gridrisk.supply.indices import entries
from gridrisk.supply.indices.failure_data import FailureData
from gridrisk.supply.indices.faults import list_conditions
from gridrisk.supply.indices.shed_loads import Cases, Shed, find_bands, group_cases, where_transfer_works
from gridrisk.supply.ranges import expand
from gridrisk.supply.structure import Structure
from gridrisk.supply.topology.codes import (
    NEVER,
    PASSIVE,
    RECLOSED,
    RECLOSING,
    REPAIR,
    TRIP,
    UNAFFECTED,
)
from gridrisk.supply.topology.tree import offsets

_KIND_DURING = np.zeros(entries.DURING_STORM + 1, np.int64)
_KIND_DURING[[entries.DURING_REPAIR, entries.DURING_MAINTENANCE, entries.DURING_STORM]] = [
    entries.OVERLOAD,
    entries.OVERLOAD_IN_MAINTENANCE,
    entries.OVERLOAD_IN_STORM,
]


class Events(NamedTuple):
    """By event, the group of `shed` that it sheds, and its yearly figures for a load that is shed whole."""

    shed: Shed
    group: Ints
    kind: Ints
    cause: Ints
    """The failure that starts it, or -1."""
    other: Ints
    """The item that is out already, or -1."""
    rate: Floats
    interruptions: Floats
    hours: Floats
    renews: Flags
    """Whether each spell of high load interrupts the load anew."""
    band: Ints


class EventFinder:
    """The tables that it takes are those of `beyond_smaller_states`."""

    def __init__(
        self, structure: Structure, rates: FailureData, same_as: Ints | None, load_mw: Floats
    ) -> None:
        self._structure, self._rates, self._load_mw = structure, rates, load_mw
        failures, outages = structure.failures, structure.failures.outages
        self._count = failures.outage_count
        self._case_of = np.arange(self._count) if same_as is None else np.asarray(same_as, np.int64)
        lasting = np.flatnonzero(outages.mode_kind <= PASSIVE)
        lasting = lasting[np.argsort(outages.mode_kind[lasting], kind="stable")]
        self._modes = _Lists(self._case_of[outages.mode_outage[lasting]], lasting, self._count)
        self._causes = _Lists(
            failures.cause_mode, np.arange(len(failures.cause_mode)), len(outages.mode_kind)
        )
        # An item cannot fail while it is under repair.
        self._in_service = 1 / (1 + rates.cause_rate * rates.cause_hours[:, REPAIR] / HOURS_PER_YEAR)

    def intact(self, table: pd.DataFrame) -> Events:
        """What is shed with everything in service."""
        shed = self._cases(table[table["second"] < 0])[0].shed
        group = np.arange(len(shed.start) - 1)
        nobody, zeros = np.full(len(group), -1), np.zeros(len(group))
        hours, band = zeros + HOURS_PER_YEAR, np.full(len(group), UNAFFECTED)
        return Events(shed, group, nobody, nobody, nobody, zeros, zeros, hours, zeros == 0, band)

    def singles(self, table: pd.DataFrame, *, transfers_from: int) -> Events:
        """One failure. Transferred loads are shed from the step `transfers_from` on, or from their band."""
        cases, _, outage = self._cases(table[(table["first"] < 0) & (table["second"] >= 0)])
        case, mode = self._modes.of(outage)
        step = np.where(cases.transferred[case], transfers_from, TRIP)
        return self._after_fault(cases, case, mode, step, np.full(len(case), REPAIR))

    def early(self, table: pd.DataFrame) -> Events:
        """One fault, before the crew has switched. Faults that reclosing clears are left out."""
        bands = self._structure.bands
        table = table[~table["mode"].isin(bands["second"][bands["after"] == RECLOSING])]
        table = table[self._structure.failures.outages.mode_kind[table["mode"]] != RECLOSED]
        mode, step, until = table[["mode", "step", "until"]].to_numpy(np.int64).T
        cases = group_cases(self._structure, table, mode * NEVER + step, self._load_mw)
        rows = cases.source_row
        return self._after_fault(cases, np.arange(len(rows)), mode[rows], step[rows], until[rows])

    def pairs(self, table: pd.DataFrame, *, maintenance: bool) -> Events:
        """A failure during another's repair, also in one storm; or else a failure during maintenance.

        The outages of one capacity case are taken to trip the same loads as the first of them.
        """
        cases, first, second = self._cases(table[table["first"] >= 0])
        conditions, outage = list_conditions(self._structure, self._rates)
        wanted = np.flatnonzero((conditions["kind"] == entries.DURING_MAINTENANCE) == maintenance)
        held = _Lists(self._case_of[outage[wanted]], wanted, self._count)
        case, out, struck = (
            np.tile(np.arange(len(first)), 2),
            np.append(first, second),
            np.append(second, first),
        )
        possible = (held.sizes[out] > 0) & (self._modes.sizes[struck] > 0)
        case, out, struck = case[possible], out[possible], struck[possible]
        shed = cases.shed.repeated(case)
        shed, origin, band = shed.divided(find_bands(self._structure, shed, self._modes.first(struck), out))

        group, mode = self._modes.of(struck[origin])
        group, cause = self._causes.of(mode, group)
        event, condition = held.of(out[origin][group])
        rates, group, cause, given = self._rates, group[event], cause[event], conditions[condition]
        item, repair_hours = self._structure.failures.cause_item[cause], rates.cause_hours[cause, REPAIR]
        rate = given["chance"] * rates.cause_rate[cause] * (given["item"] != item)
        rate *= np.where(given["kind"] == entries.DURING_STORM, rates.storm[item], 1.0)
        overlap_hours = repair_hours * given["hours"] / np.maximum(repair_hours + given["hours"], 1e-300)
        restored, own = rates.cause_hours[cause, band[group]], case[origin][group]
        begins, hours = _until_repair(restored, restored, overlap_hours, cases.store_hours[own])
        figures = (rate, rate * begins, rate * hours * self._in_service[cause])
        renews = (restored == 0) & ~cases.transferred[own]
        kind = _KIND_DURING[given["kind"]]
        return Events(shed, group, kind, cause, given["item"], *figures, renews, band[group])

    def planned(self, table: pd.DataFrame) -> tuple[Shed, Floats, Floats]:
        """What maintenance alone sheds, and by group its interruptions and hours a year."""
        cases, _, outage = self._cases(table[(table["first"] < 0) & (table["second"] >= 0)])
        maintained = self._case_of[self._structure.failures.maintained_outage]
        group, job = _Lists(maintained, np.arange(len(maintained)), self._count).of(outage)
        rate, zeros = self._rates.maintenance_rate[job], np.zeros(len(job))
        figures = _until_repair(zeros, zeros, self._rates.maintenance_hours[job], cases.store_hours[group])
        interruptions, hours = (np.bincount(group, rate * own, len(outage)).astype(float) for own in figures)
        return cases.shed, interruptions, hours

    def _cases(self, table: pd.DataFrame) -> tuple[Cases, Ints, Ints]:
        """The groups of these states, and the two outages of each."""
        first, second = table["first"].to_numpy(), table["second"].to_numpy()
        cases = group_cases(
            self._structure, table, (first + 1) * (self._count + 1) + second + 1, self._load_mw
        )
        return cases, first[cases.source_row], second[cases.source_row]

    def _after_fault(self, cases: Cases, case: Ints, mode: Ints, step: Ints, until: Ints) -> Events:
        """Each `case` is shed after its `mode` of failure, from one step of restoration until a later one."""
        structure, rates = self._structure, self._rates
        shed = where_transfer_works(structure, cases.shed.repeated(case), mode, step)
        shed, origin, band = shed.divided(find_bands(structure, shed, mode))
        supplied = np.flatnonzero(band < until[origin])
        group, cause = self._causes.of(mode[origin[supplied]], supplied)
        own, band = origin[group], band[group]
        steps = (band, np.maximum(band, step[own]), until[own])
        restored, start, end = (rates.cause_hours[cause, column] for column in steps)
        transferred, store_hours = cases.transferred[case[own]], cases.store_hours[case[own]]
        begins, hours = np.where(
            until[own] == REPAIR,
            _until_repair(restored, start, end, store_hours),
            _until_next_step(restored, start, end, store_hours),
        )
        kind = np.select(
            [store_hours > 0, transferred], [entries.STORE_EMPTY, entries.UNRESTORED], entries.OVERLOAD
        )
        rate = rates.cause_rate[cause]
        figures = (rate, rate * begins, rate * hours * self._in_service[cause])
        return Events(
            shed, group, kind, cause, np.full(len(cause), -1), *figures, (restored == 0) & ~transferred, band
        )


def _until_repair(restored: Floats, start: Floats, end: Floats, store_hours: Floats) -> tuple[Floats, Floats]:
    """For one outage: the chance that shedding interrupts the load, and the hours that it is shed.

    The load has a supply again at `restored`, and the state lasts from `start` until `end`. These are hours
    from the fault, and 0 for any time that is only momentary.
    """
    remainder = (end - restored).clip(0)
    outlasts = np.exp(-store_hours / np.maximum(remainder, 1e-300)) * (remainder > 0)
    hours = (remainder * outlasts - (start - restored - store_hours).clip(0)).clip(0)
    return outlasts * ((restored == 0) & (start <= store_hours)), hours


def _until_next_step(
    restored: Floats, start: Floats, end: Floats, store_hours: Floats
) -> tuple[Floats, Floats]:
    """The same for a state that ends at a fixed time."""
    begins = (restored == 0) & (start <= store_hours) & (store_hours < end)
    return begins.astype(float), (end - np.maximum(start, restored + store_hours)).clip(0)


class _Lists:
    """The values of each owner, in the order given."""

    def __init__(self, owner: Ints, values: Ints, count: int) -> None:
        self._start, self._values = offsets(owner, count), values[np.argsort(owner, kind="stable")]
        self.sizes = np.diff(self._start)

    def of(self, owners: Ints, labels: Ints | None = None) -> tuple[Ints, Ints]:
        """For all the values of these owners: the owner's label, by default its place, and the value."""
        place, entry = expand(self._start[owners], self.sizes[owners])
        return place if labels is None else labels[place], self._values[entry]

    def first(self, owners: Ints) -> Ints:
        """The first value of each."""
        return self._values[self._start[owners]]
