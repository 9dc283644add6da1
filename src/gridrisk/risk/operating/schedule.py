"""What the outage log says is out, and when."""

from datetime import datetime
from itertools import pairwise
from typing import NamedTuple

import pandas as pd

from gridrisk.study import Study

DAY = pd.Timedelta(days=1)


class Period(NamedTuple):
    """A stretch of time in which the same things are out."""

    out: frozenset[str]
    start: pd.Timestamp
    end: pd.Timestamp


def open_outages(study: Study) -> pd.DataFrame:
    """For each item that is out at the end of the run's day, its earliest open row of the log."""
    log, midnight = _of_known_items(study), pd.Timestamp(study.as_of) + DAY
    log = log[(log["start"] < midnight) & (log["still_out"] | (log["end"] >= midnight))]
    return log.sort_values(["id", "start", "planned", "cause"]).drop_duplicates("id").reset_index(drop=True)


def coming_outages(study: Study) -> list[Period]:
    """The planned outages that start in the days ahead and have an end. Rows with the same times are one.

    Work that ends within the run's day is among them: it is not open, and a night's run comes before it.
    """
    log, midnight = _of_known_items(study), pd.Timestamp(study.as_of) + DAY
    soon = log["start"].between(midnight, midnight + study.settings.whatif.days_ahead * DAY, inclusive="left")
    soon |= log["end"].between(midnight - DAY, midnight, inclusive="neither")
    log = log[soon & log["planned"] & log["end"].notna()]
    log = log[log["end"] > log["start"]]
    groups = log.groupby(["start", "end"])["id"].agg(frozenset).reset_index()
    return [Period(*row) for row in groups[["id", "start", "end"]].itertuples(index=False)]


def periods_within(
    study: Study, repair_hours: "pd.Series[float]", start: datetime, end: datetime
) -> list[Period]:
    """The window, cut wherever an outage of the log begins or ends.

    A planned outage with no end lasts throughout. A failure with none is expected to take its whole repair
    time (`repair_hours`, by id) from the end of the run's day, since it has not ended yet.
    """
    log, first, last = _of_known_items(study), pd.Timestamp(start), pd.Timestamp(end)
    hours = pd.to_timedelta(log["id"].map(repair_hours).astype(float).fillna(0), unit="h")
    midnight = pd.Timestamp(study.as_of) + DAY
    expected = (log["start"].mask(log["start"] < midnight, midnight) + hours).mask(log["planned"], last)
    log = log.assign(end=expected.where(log["still_out"], log["end"]))
    log = log[(log["start"] < last) & (log["end"] > first) & (log["end"] > log["start"])]
    times = sorted({first, last, *(time for time in (*log["start"], *log["end"]) if first < time < last)})
    return [
        Period(frozenset(log["id"][(log["start"] <= begins) & (log["end"] >= ends)]), begins, ends)
        for begins, ends in pairwise(times)
    ]


def _of_known_items(study: Study) -> pd.DataFrame:
    """The rows of equipment and sources in service. Planned work given as dates includes its last day."""
    log = study.outages
    log = log[log["id"].isin(study.equipment["id"]) | log["id"].isin(study.sources["id"])]
    dates_only = (log["start"] == log["start"].dt.normalize()) & (log["end"] == log["end"].dt.normalize())
    return log.assign(end=log["end"].mask(dates_only & log["planned"], log["end"] + DAY))
