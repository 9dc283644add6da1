"""The network on each day of the outlook, as it will be operated then."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from gridrisk.base.tables import rows_of, stacked
from gridrisk.outlook.rates import DailyRates
from gridrisk.outlook.totals import Faults, faults_of, heaviest_pairs, pair_rates
from gridrisk.pipeline.assessment import Assessment
from gridrisk.pipeline.decisions.states import NOTHING, WholeNetwork
from gridrisk.pipeline.runner import Runner
from gridrisk.risk.operating.schedule import DAY, Period, schedule_of
from gridrisk.risk.ranking import asset_risks
from gridrisk.study import clock

_MOST_STATES = 3
_LISTED_CUTS = 1000


class Day(NamedTuple):
    """What a day's faults amount to."""

    faults: Faults
    pairs: pd.DataFrame
    out: list[str]
    """What the log has out at some time of the day."""
    unfed_customers: float
    """The most whom that alone cuts off."""


class DailyNetwork(WholeNetwork):
    """The whole network without what the log has out, at the rates of one day after another."""

    def __init__(self, assessment: Assessment, runner: Runner) -> None:
        super().__init__(assessment, (), runner)
        study, equipment = assessment.study, assessment.rates.equipment
        self._is_large = equipment["in_network"].sum() > study.settings.whatif.area_assets
        whole = self._remainder(NOTHING)
        if not self._is_large:
            whole = whole._replace(study=study, network=assessment.network)
        self._operated, self._merged_days = {NOTHING: whole}, 0

        # A run for a past day must not know the faults that came later.
        start, now = study.outages["start"], pd.Timestamp(clock.local_now(study.settings))
        known = study.outages["planned"] | (start < pd.Timestamp(study.as_of) + DAY) | (start > now)
        self._schedule = schedule_of(replace(study, outages=study.outages[known]))
        repair_hours = assessment.repair_hours
        self._returns, self._items = self._schedule.assumed_returns(repair_hours), repair_hours.index

    def day(self, rates: DailyRates) -> Day:
        """The one day of `rates`. Each state of the network counts for the hours that it lasts."""
        study, states = self.assessment.study, self._states(rates.dates[0])
        faults, pairs, unfed = [], [], []
        for out, share in states.items():
            if out not in self._operated:
                self._operated[out] = self._without(self._operated[NOTHING], out)
            left = self._operated[out]
            supply = left.study.settings.supply.model_copy(update={"max_cuts": _LISTED_CUTS})
            own = replace(left.study, settings=left.study.settings.model_copy(update={"supply": supply}))
            rated = rates.applied(left.equipment, np.ones(1))
            supplied = left.network.evaluate(own, rated)
            risks = asset_risks(own, rated, supplied)
            rows, most_hours = (
                rows_of(rated["id"], study.equipment["id"]),
                study.settings.outlook.most_crew_hours,
            )
            faults.append(faults_of(left.equipment, rows, rates, risks, supplied, share, most_hours))
            pairs.append(pair_rates(supplied.cuts, share))
            unfed.append(study.load_points["customers"][study.load_points["id"].isin(left.unfed)].sum())
        whole = Faults(*(pd.concat(tables) for tables in zip(*faults, strict=True)))
        return Day(whole, heaviest_pairs(stacked(pairs)), sorted(NOTHING.union(*states)), float(max(unfed)))

    def notes(self) -> list[str]:
        notes = []
        if len(self._operated) > 1:
            notes.append(
                "The figures are for new faults. They leave out the load that the log's outages cut off. "
                "A failure without an end is taken to be repaired in its usual time from tonight."
            )
        if self._merged_days:
            notes.append("Some outages of a few hours are taken to last all day: the most that overlap.")
        if self._is_large and self.assessment.network.capacity.curtailments is not None:
            notes.append("In a network of this size, the overloads after two failures are left out.")
        return notes

    def _states(self, day: pd.Timestamp) -> dict[frozenset[str], float]:
        """Each set of items that are out together, and its share of the day."""
        shares: dict[frozenset[str], float] = {}
        for period in self._schedule.periods_within(
            Period(NOTHING, day, day + DAY), self._returns, self._items
        ):
            shares[period.out] = shares.get(period.out, 0.0) + (period.end - period.start) / DAY
        if len(shares) <= (1 if self._is_large else _MOST_STATES):
            return shares
        self._merged_days += 1
        return {max(shares, key=lambda out: (len(out), shares[out])): 1.0}
