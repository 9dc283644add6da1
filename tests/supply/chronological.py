"""A simulation of years of failures, repairs, maintenance and weather. It shares no code with the analysis.

Repairs, maintenance and spells of weather last exponential times, and switching a fixed one. Maintenance
waits until nothing else is out. Any number of outages may overlap, and any number of the devices
around a fault may stick.
"""

import heapq
from collections import defaultdict, deque
from dataclasses import dataclass
from itertools import count

import numpy as np
import pandas as pd

from tests.supply.shedding import Control, Spell
from tests.supply.switchyard import NOTHING, Switchyard

YEAR = 8760.0
KINDS = ("repair", "switching", "stuck", "maintenance", "planned", "momentary", "capacity")


@dataclass
class Years:
    interruptions: np.ndarray
    hours: np.ndarray
    """These two are by year, by entry of KINDS and by load point."""
    log: pd.DataFrame
    """Sustained unplanned trips: year, item, start and end (hours from 0), customers, customer_minutes."""


@dataclass
class Cause:
    name: str
    kind: str
    rate: float
    hours: float
    switching_hours: float = 0.0
    in_storms: bool = False


def causes_of(study, yard):
    """Common-mode groups count only with a rate and a repair time in the settings."""
    causes, settings = [], study.settings.supply
    for row in yard.rows.values():
        active, switching = row.active_failure_rate_per_year, min(row.switching_hours, row.repair_hours)
        for kind, rate in (("active", active), ("passive", row.failure_rate_per_year - active)):
            causes.append(Cause(row.id, kind, rate, row.repair_hours, switching, row.type == "line"))
        causes.append(
            Cause(
                row.id, "temporary", row.temporary_rate_per_year, 0, row.switching_hours, row.type == "line"
            )
        )
        causes.append(Cause(row.id, "maintenance", row.maintenance_rate_per_year, row.maintenance_hours))
    for row in study.sources.itertuples():
        switching = min(settings.manual_switching_hours, row.repair_hours)
        causes.append(Cause(row.id, "passive", row.failure_rate_per_year, row.repair_hours, switching))
    for name, group in settings.common_mode.items():
        if group.failure_rate_per_year and group.repair_hours and yard.members(name):
            switching = min(
                max(yard.rows[row].switching_hours for row in yard.members(name)), group.repair_hours
            )
            causes.append(Cause(name, "active", group.failure_rate_per_year, group.repair_hours, switching))
    return [cause for cause in causes if cause.rate > 1e-14]


def _arrivals(causes, years, rng, settings, bad_share):
    """The times of all causes in order. Overhead lines follow a clock that runs fast in bad weather."""
    spells = 2 * int(years * YEAR * bad_share / settings.storm_hours + 1)
    if bad_share:
        means = np.resize(
            [settings.storm_hours * (1 - bad_share) / bad_share, settings.storm_hours], 2 * spells
        )
        speeds = np.resize(
            [(1 - settings.storm_failure_share) / (1 - bad_share), settings.storm_failure_share / bad_share],
            2 * spells,
        )
        lengths = rng.exponential(means)
        clock = np.cumsum([0, *(lengths * speeds)]), np.cumsum([0, *lengths])
    times = []
    for cause in causes:
        drawn = rng.uniform(0, 1.2 * years * YEAR, rng.poisson(1.2 * years * cause.rate))
        drawn = np.interp(drawn, *clock) if bad_share and cause.in_storms else drawn
        times.append(drawn[drawn < years * YEAR])
    which, times = np.repeat(np.arange(len(causes)), [len(part) for part in times]), np.concatenate(times)
    return zip(np.sort(times).tolist(), which[np.argsort(times)].tolist(), strict=True)


class _Run:
    def __init__(self, study, years, rng):
        self.yard, self.rng, self.years = Switchyard(study), rng, years
        self.customers = dict(zip(study.load_points["id"], study.load_points["customers"], strict=True))
        self.uncertain = list(
            {tie.row.id: tie for tie in self.yard.ties if tie.row.transfer_probability < 1}.values()
        )
        self.counts, self.hours = defaultdict(float), defaultdict(float)
        self.now, self.pending, self.order, self.waiting = 0.0, [], count(), deque()
        self.broken, self.forced, self.maintained, self.planned = {}, NOTHING, None, NOTHING
        self.spells = []
        self.tripped, self.status, self.blamed, self.log = {}, {}, {}, []

    def mend(self, name):
        del self.broken[name]
        self.forced = NOTHING.union(*self.broken.values())

    def later(self, hours, action):
        heapq.heappush(self.pending, (self.now + hours, next(self.order), action))

    def advance(self, time):
        while self.pending and self.pending[0][0] <= time:
            due, _, action = heapq.heappop(self.pending)
            self._pass(due)
            action()
            self.start_maintenance()
            self.review(None)
        self._pass(time)

    def _pass(self, time):
        if self.forced or self.planned:
            self.spells.append(Spell(self.now, time, self.forced, self.planned, frozenset(self.status)))
        for load, kind in self.status.items():
            entry = self.blamed[load]
            self.hours[entry["year"], kind, load] += time - self.now
            if kind != "planned":
                entry["customer_minutes"] += 60 * (time - self.now) * self.customers[load]
                entry["end"] = time
        self.now = time

    def review(self, name):
        """Find why each load is out, and count an interruption for those that were not."""
        forced = self.forced
        if not (forced or self.planned or self.tripped):
            self.status = {}
            return
        self.tripped = {load: held for load, held in self.tripped.items() if held[0] > self.now}
        status = dict.fromkeys(self.yard.unfed(forced | self.planned), "maintenance")
        status |= {load: kind for load, (_, kind) in self.tripped.items()}
        status |= dict.fromkeys(self.yard.unfed(forced), "repair")
        status |= dict.fromkeys(self.yard.unfed(self.planned), "planned")
        if fresh := status.keys() - self.status.keys():
            year = min(int(self.now / YEAR), self.years - 1)
            entry = {
                "year": year,
                "item": name,
                "start": self.now,
                "end": self.now,
                "customers": 0,
                "customer_minutes": 0,
            }
            for load in fresh:
                self.counts[year, status[load], load] += 1
                entry["customers"] += self.customers[load] * (status[load] != "planned")
                self.blamed[load] = entry
            self.log += [entry] if entry["customers"] else []
        self.status = status

    def start_maintenance(self):
        if self.waiting and not (self.broken or self.maintained or self.status):
            cause = self.waiting.popleft()
            self.maintained, self.planned = cause.name, self.yard.isolated(cause.name)
            self.later(
                self.rng.exponential(cause.hours), lambda: vars(self).update(maintained=None, planned=NOTHING)
            )

    def fail(self, cause):
        yard, name, out = self.yard, cause.name, self.forced | self.planned
        if name in self.broken or name == self.maintained:
            return
        stuck = tuple(
            s for s in yard.trip(out, name, cause.kind)[1] if self.rng.random() < s.row.stuck_probability
        )
        jammed = frozenset(
            s for s in self.uncertain if self.rng.random() > s.row.transfer_probability
        ) - yard.closed(out)
        usual = yard.waits(NOTHING, name, cause.kind, cause.switching_hours)
        brief = yard.settings.momentary_minutes / 60
        if cause.kind != "temporary":
            self.broken[name] = yard.isolated(name, cause.kind) | jammed
            self.forced |= self.broken[name]
            self.later(self.rng.exponential(cause.hours), lambda: self.mend(name))
        unfed = yard.unfed(self.forced | self.planned)
        waits = yard.waits(out, name, cause.kind, cause.switching_hours, stuck, jammed)
        delays = set()
        for load in waits.keys() - self.status.keys() - yard.unfed(self.forced):
            if waits[load] >= brief and not (load in unfed and usual.get(load, 0) < brief):
                spared = (
                    yard.waits(out, name, cause.kind, cause.switching_hours, (), jammed).get(load, 0) < brief
                )
                extra = "stuck" if spared else "maintenance" if self.maintained else "switching"
                self.tripped[load] = (
                    self.now + waits[load],
                    "switching" if usual.get(load, 0) >= brief else extra,
                )
                delays.add(waits[load])
            elif load not in unfed:
                self.counts[int(self.now / YEAR), "momentary", load] += 1
        for hours in delays:
            self.later(hours, lambda: None)


def simulate(study, years, seed, bad_weather_share=0.0):
    """Simulate a study with the rates in its tables, under one weather for all its overhead lines."""
    rng = np.random.default_rng(seed)
    run = _Run(study, years, rng)
    causes = causes_of(study, run.yard)
    for time, which in _arrivals(causes, years, rng, study.settings.supply, bad_weather_share):
        run.advance(time)
        if causes[which].kind == "maintenance":
            run.waiting.append(causes[which])
            run.start_maintenance()
        else:
            run.fail(causes[which])
        run.review(causes[which].name)
    run.advance(years * YEAR)
    columns = ["year", "item", "start", "end", "customers", "customer_minutes"]
    tables = np.zeros((2, years, len(KINDS), len(run.customers)))
    if study.equipment["rating_mva"].notna().any():
        control = Control(study, run.yard, rng)
        for spell in run.spells:
            for kind, figures in zip(("capacity", "planned"), control.follow(spell), strict=True):
                tables[:, min(int(spell.start / YEAR), years - 1), KINDS.index(kind)] += figures
    place = {load: number for number, load in enumerate(run.customers)}
    for table, totals in zip(tables, (run.counts, run.hours), strict=True):
        for (year, kind, load), total in totals.items():
            table[year, KINDS.index(kind), place[load]] += total
    return Years(*tables, pd.DataFrame(run.log, columns=columns))
