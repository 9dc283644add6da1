"""Loss that lasts as long as some outages overlap, as that of a minimal cut does.

With q the share of time under repair and λ the failure rate, summed over the items of each outage, a state
holds for 8760 Π q hours a year and begins Σ λ Π (q of the others) times.
"""

from dataclasses import dataclass

import numpy as np

from gridrisk.base.arrays import Floats, Indices, Ints, Records
from gridrisk.base.units import HOURS_PER_YEAR
from gridrisk.supply.indices.entries import ENTRY
from gridrisk.supply.indices.failure_data import Members
from gridrisk.supply.indices.totals import CUSTOMER_HOURS, CUSTOMERS, Totals
from gridrisk.supply.ranges import by_load, expand, over_ranges, sum_by
from gridrisk.supply.topology.tree import offsets


@dataclass(frozen=True, eq=False)
class States:
    """Rows of outages, all of one order and with equal rows together, each with a range of loads."""

    outages: Ints
    start: Indices
    stop: Indices


class Overlap:
    """The figures of some states for one set of rates."""

    def __init__(self, states: States, members: Members, outage_count: int) -> None:
        self.states, self.members, self.outage_count = states, members, outage_count
        self.order = states.outages.shape[1]
        self.q = sum_by(members.outage, members.q, outage_count)[states.outages.T]
        self.rate = sum_by(members.outage, members.rate, outage_count)[states.outages.T]
        self.hours = HOURS_PER_YEAR * self._product()

    def _product(self, *without: int) -> Floats:
        product = np.ones(len(self.states.start))
        for place in range(self.order):
            if place not in without:
                product *= self.q[place]
        return product

    def _frequency(self, *without: int) -> Floats:
        total = np.zeros(len(self.states.start))
        for place in range(self.order):
            if place not in without:
                total += self.rate[place] * self._product(place, *without)
        return total

    def _by_member(self, place: int, values: Floats) -> Floats:
        return sum_by(self.states.outages[:, place], values, self.outage_count)[self.members.outage]

    def _credit(self, weights: Floats, by_item: Floats, share: float) -> None:
        """Add to each item the weighted hours of the states that it is in."""
        sizes = over_ranges(weights, self.states.start, self.states.stop)
        for place in range(self.order):
            others = HOURS_PER_YEAR * share * self._product(place)
            for size, total in zip(sizes, by_item, strict=False):
                np.add.at(total, self.members.item, self.members.q * self._by_member(place, others * size))

    def hours_by_load(self, count: int) -> Floats:
        return by_load(self.hours, self.states.start, self.states.stop, count)

    def add_shares(self, totals: Totals, scale: Floats | float = 1.0) -> None:
        """Split each state's energy and risk, scaled by load, equally among its items."""
        self._credit(totals.weights[:CUSTOMER_HOURS] * scale, totals.shares, 1 / self.order)

    def add_to(self, totals: Totals, column: int) -> None:
        """Add the states to a class, and to the figures of their items."""
        states, members, count = self.states, self.members, totals.weights.shape[1]
        totals.hours[column] += self.hours_by_load(count)
        totals.counts[column] += by_load(self._frequency(), states.start, states.stop, count)
        self._credit(totals.weights, totals.reductions, 1.0)
        self.add_shares(totals)
        customers = over_ranges(totals.weights[CUSTOMER_HOURS], states.start, states.stop)
        for place in range(self.order):
            last = members.rate * self._by_member(place, customers * self._product(place))
            earlier = members.q * self._by_member(place, customers * self._frequency(place))
            np.add.at(totals.reductions[CUSTOMERS], members.item, last + earlier)

    def entries(self, kind: int, mw: Floats, count: int) -> Records:
        """The `count` heaviest ways to put the states in force, with one item for each outage."""
        states, members = self.states, self.members
        rows = np.flatnonzero(self.hours > 0)
        if not len(rows):
            return np.empty(0, ENTRY)
        heads = np.flatnonzero(np.diff(states.outages[rows], axis=0, prepend=-1).any(axis=1))
        size = np.add.reduceat(over_ranges(mw, states.start, states.stop)[rows], heads)
        state, chosen = _heaviest(states.outages[rows[heads]], size, members, self.outage_count, count)
        event, row = expand(heads[state], np.diff(heads, append=len(rows))[state])
        row, q = rows[row], members.q[chosen]
        rate = sum(
            members.rate[chosen[:, k]] * np.delete(q, k, axis=1).prod(axis=1) for k in range(self.order)
        )
        entries = np.zeros(len(row), ENTRY)
        for place, name in enumerate(("first", "second", "third")):
            entries[name] = members.item[chosen[event, place]] if place < self.order else -1
        entries["kind"], entries["event"] = kind, event
        entries["start"], entries["stop"] = states.start[row], states.stop[row]
        entries["rate"], entries["part"] = np.asarray(rate)[event], 1.0
        entries["hours"] = HOURS_PER_YEAR * q.prod(axis=1)[event]
        return entries


def _heaviest(
    outages: Ints, size: Floats, members: Members, outage_count: int, count: int
) -> tuple[Ints, Ints]:
    """The best `count` choices of a state and a member for each of its outages, by size × Π q.

    Members are chosen one outage at a time. The choice ranked i can be outdone by i × j others once it takes
    its j-th member, so it needs only `count` / i of them.
    """
    ranked, first = np.lexsort((-members.q, members.outage)), offsets(members.outage, outage_count)
    best = size * members.q[ranked[first[outages]]].prod(axis=1)
    state = _largest(best, count)
    best, chosen = best[state], np.empty((len(state), 0), np.int64)
    for place in range(outages.shape[1]):
        outage = outages[state, place]
        tried = np.minimum(first[outage + 1] - first[outage], count // np.arange(1, len(state) + 1))
        choice, member = expand(first[outage], tried)
        best = best[choice] * members.q[ranked[member]] / members.q[ranked[first[outage[choice]]]]
        kept = _largest(best, count)
        chosen = np.column_stack([chosen[choice[kept]], ranked[member[kept]]])
        best, state = best[kept], state[choice[kept]]
    return state, chosen


def _largest(values: Floats, count: int) -> Ints:
    """The places of the `count` largest, in falling order and with the first of equals first."""
    least = np.partition(values, -count)[-count] if 0 < count < len(values) else -np.inf
    places = np.flatnonzero(values >= least)
    return places[np.argsort(-values[places], kind="stable")[:count]]
