"""From the rows of the outage log to failures within the days that it covers."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from gridrisk.feeders import TracedFeeders, trace_feeders
from gridrisk.problems import InputError, Problem, warning
from gridrisk.record.causes import is_among, is_lightning
from gridrisk.record.naming import UNKNOWN, name_rows
from gridrisk.record.steps import find_leading_rows, number_failures
from gridrisk.record.window import Window, find_window
from gridrisk.study import Study

FAILURE, MERGED, UNPLACED = "failure", "same failure", "no known asset"
OUTSIDE, PLANNED, MOMENTARY, EXCEPTIONAL = "outside the window", "planned", "momentary", "exceptional"


@dataclass(frozen=True, eq=False)
class Log:
    """A study's outage log as it is understood, and the `window` of days for which it was kept."""

    rows: pd.DataFrame
    """The table of `interpret_rows`."""
    window: Window
    traced: TracedFeeders
    """The study's feeders and protection zones."""
    count_exceptional: bool = True

    @cached_property
    def kinds(self) -> "pd.Series[str]":
        """For each row, "failure" or the reason why it counts as none."""
        rows = self.rows
        reasons = {
            OUTSIDE: ~self.window.holds(rows["began"]),
            PLANNED: rows["planned"].to_numpy(),
            MOMENTARY: rows["momentary"].to_numpy(),
            EXCEPTIONAL: rows["exceptional"].to_numpy() & (not self.count_exceptional),
            MERGED: ~rows["leads"].to_numpy(),
            UNPLACED: rows["names"].to_numpy() == UNKNOWN,
        }
        return pd.Series(np.select(list(reasons.values()), list(reasons), FAILURE), rows.index, object)

    @property
    def failures(self) -> pd.DataFrame:
        """The leading row of each sustained, unplanned outage that falls on something in the register."""
        return self.rows[self.kinds == FAILURE]

    def count_kinds(self) -> dict[str, int]:
        """The number of rows of each kind."""
        return {str(kind): int(count) for kind, count in sorted(self.kinds.value_counts().items())}


def read_log(study: Study) -> Log:
    """The study's log, or an `InputError` if it has none or the period that it covers is not clear."""
    traced = trace_feeders(study.equipment, study.load_points, study.sources)
    rows = interpret_rows(study, traced)
    window = find_window(rows, study.settings, study.as_of)
    return Log(rows, window, traced, study.settings.calibration.count_exceptional)


def interpret_rows(study: Study, traced: TracedFeeders) -> pd.DataFrame:
    """The study's `outages`, with the columns of `name_rows` and these:

    - `planned` also holds where the cause says so, and `lightning` is 1, 0 or NaN if not known;
    - `minutes` is the row's length, or NaN, and fills an empty `customer_minutes`;
    - `momentary`: too short to be a failure;
    - `failure` numbers the failure that the row belongs to, `began` is its start, and one row `leads` it.
    """
    if study.outages.empty:
        raise InputError(Problem("no-outages", "the study has no outage log; add outages.csv", "outages"))
    settings, equipment = study.settings.calibration, study.equipment
    rows = study.outages.assign(**{str(name): column for name, column in name_rows(study, traced).items()})
    minutes = (rows["end"] - rows["start"]).dt.total_seconds() / 60
    dates_only = (rows["start"] == rows["start"].dt.normalize()) & (minutes == 0)
    rows["minutes"] = minutes.mask(dates_only)
    rows["customer_minutes"] = rows["customer_minutes"].fillna(rows["customers"] * rows["minutes"])
    rows["planned"] = rows["planned"] | is_among(rows["cause"], settings.planned_causes)
    rows["lightning"] = is_lightning(rows["cause"], settings.lightning_causes)
    rows["momentary"] = rows["minutes"] < settings.shortest_failure_minutes
    rows["failure"] = number_failures(
        rows, equipment["id"][equipment["length_km"] > study.settings.log.long_circuit_km]
    )
    steps = rows.groupby("failure")
    return rows.assign(
        began=steps["start"].transform("min"),
        momentary=steps["momentary"].transform("all"),
        leads=find_leading_rows(rows),
    )


def daily_faults(log: Log) -> "pd.Series[float]":
    """The sustained, unplanned failures that began on each day of the window; NaN in a gap.

    Rows that name nothing in the register count too.
    """
    days = log.rows["began"][log.kinds.isin([FAILURE, UNPLACED])].dt.normalize()
    counts = days.value_counts().reindex(log.window.days, fill_value=0).astype(float)
    every_day = pd.date_range(log.window.first_day, log.window.last_day, name="date")
    return pd.Series(counts, every_day, float, name="faults")


def warn_of_gaps(window: Window) -> Iterator[Problem]:
    """A warning for each gap."""
    for gap in window.gaps:
        message = (
            f"the log has a gap {gap}, which is left out; if it is complete and those days were calm, "
            "set find_gaps = false under [log]"
        )
        yield warning("log-gap", message, "outages")
