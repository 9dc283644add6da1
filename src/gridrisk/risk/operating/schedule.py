"""What the outage log says is out, and when."""

from collections.abc import Collection
from itertools import pairwise
from typing import NamedTuple

import pandas as pd

from gridrisk.record.in_force import rows_in_force
from gridrisk.study import Study, clock

DAY = pd.Timedelta(days=1)
OPEN_ENDED_DAYS = 7
"""For how long a coming outage without an end is assessed."""


class Period(NamedTuple):
    """A stretch of time in which the same things are out."""

    out: frozenset[str]
    start: pd.Timestamp
    end: pd.Timestamp


class Booking(NamedTuple):
    """A coming outage, whether its rows lack an end, and whether they are marked as planned."""

    period: Period
    open_ended: bool
    planned: bool


class Schedule:
    """The log's outages of equipment and sources in service, seen from the study's day.

    `now` is the time by the study's clock. On any other day than today, the whole day counts.
    """

    def __init__(self, study: Study, now: pd.Timestamp) -> None:
        self.day, self._days_ahead = pd.Timestamp(study.as_of), study.settings.whatif.days_ahead
        self.at = now if now.normalize() == self.day else None
        log = rows_in_force(study)
        # A run for a past day finds later faults in the log; the customers that they cost give them away.
        recorded = (log["start"] <= now) & (log["customers"].notna() | log["customer_minutes"].notna())
        ahead = (log["start"] >= self.day + DAY if self.at is None else log["start"] > now) & ~recorded
        dates_only = (log["start"] == log["start"].dt.normalize()) & (log["end"] == log["end"].dt.normalize())
        log = log.assign(
            end=log["end"].mask(dates_only, log["end"] + DAY),
            still_out=log["still_out"] | (ahead & log["end"].isna()),
            booked=log["planned"] | ahead,
        ).sort_values(["id", "start", "planned", "cause"])
        self._log, self._unplaced = log[log["id"] != ""], log[log["id"] == ""]

    def out_today(self) -> pd.DataFrame:
        """The rows that are in force now or, on another day, at any time of it."""
        return self._in_force(self._log)

    def out_as_logged(self) -> pd.DataFrame:
        """The same for the rows that take out nothing certain, such as those that name only a feeder."""
        log = self._in_force(self._unplaced).rename(columns={"start": "since"}).reset_index(drop=True)
        return log[["since", "feeder", "operated_device", "planned", "cause", "customers"]]

    def states_today(self) -> list[frozenset[str]]:
        """The largest sets of those items that are out at the same time."""
        log = self.out_today()
        starts = log["start"].mask(log["start"] < self.day, self.day).sort_values().unique()
        sets = [
            frozenset(log["id"][(log["start"] == time) | ((log["start"] < time) & ~(log["end"] <= time))])
            for time in starts
        ]
        return [one for one in dict.fromkeys(sets) if not any(one < other for other in sets)]

    def events_today(self) -> pd.DataFrame:
        """Each start and end of an outage on the day, in order of `time`."""
        log, midnight = self._log, self.day + DAY
        starts = log[log["start"].between(self.day, midnight, inclusive="left")]
        ends = log[log["end"].between(self.day, midnight, inclusive="right")]
        events = pd.concat(
            [ends.assign(time=ends["end"], event="ends"), starts.assign(time=starts["start"], event="starts")]
        )
        columns = ["time", "event", "id", "planned", "cause"]
        return events.sort_values("time", kind="stable", ignore_index=True)[columns]

    def bookings(self) -> list[Booking]:
        """The outages that start in the days ahead, or are planned to end today. Equal times make one."""
        log, begun = self._log, self.day if self.at is None else self.at
        midnight = self.day + DAY
        soon = log["start"].between(begun, midnight + self._days_ahead * DAY, inclusive="left")
        soon |= log["end"].between(begun, midnight, inclusive="neither")
        log = log.assign(end=log["end"].mask(log["still_out"], log["start"] + OPEN_ENDED_DAYS * DAY))
        log = log[soon & log["booked"] & (log["end"] > log["start"])]
        groups = log.groupby(["start", "end", "still_out"]).agg({"id": frozenset, "planned": "all"})
        return [
            Booking(Period(ids, start, end), open_ended, planned)
            for start, end, open_ended, ids, planned in groups.reset_index().itertuples(index=False)
        ]

    def assumed_returns(self, repair_hours: "pd.Series[float]") -> pd.DataFrame:
        """By `id`, the failures without an end: out `since`, and taken to be back at `expected`.

        A repair that has not ended yet is expected to take its whole time from the end of the run's day.
        """
        log = self._log[self._log["still_out"] & ~self._log["booked"]].drop_duplicates("id")
        hours = pd.to_timedelta(log["id"].map(repair_hours).astype(float).fillna(0), unit="h")
        expected = (log["start"].mask(log["start"] < self.day + DAY, self.day + DAY) + hours).dt.round("s")
        return pd.DataFrame({"id": log["id"], "since": log["start"], "expected": expected})

    def periods_within(self, window: Period, returns: pd.DataFrame, nearby: Collection[str]) -> list[Period]:
        """The window, cut wherever another outage nearby begins or ends.

        One without an end lasts throughout, unless it is among the assumed `returns`.
        """
        log = self._log[self._log["id"].isin(nearby) & ~self._log["id"].isin(window.out)]
        expected = returns.set_index("id")["expected"].reindex(log["id"]).set_axis(log.index)
        assumed = expected.mask(log["booked"]).fillna(window.end)
        log = log.assign(end=assumed.where(log["still_out"], log["end"]))
        log = log[(log["start"] < window.end) & (log["end"] > window.start) & (log["end"] > log["start"])]
        inner = {time for time in (*log["start"], *log["end"]) if window.start < time < window.end}
        return [
            Period(frozenset(log["id"][(log["start"] <= begins) & (log["end"] >= ends)]), begins, ends)
            for begins, ends in pairwise(sorted({window.start, window.end, *inner}))
        ]

    def _in_force(self, log: pd.DataFrame) -> pd.DataFrame:
        lasts = log["still_out"] | (log["end"] > (self.at or self.day))
        if self.at is None:
            return log[(log["start"] < self.day + DAY) & (lasts | (log["start"] >= self.day))]
        return log[(log["start"] <= self.at) & lasts]


def schedule_of(study: Study) -> Schedule:
    """The schedule at this minute."""
    return Schedule(study, pd.Timestamp(clock.local_now(study.settings)).floor("min"))
