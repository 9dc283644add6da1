"""From the outage log to failures within a window of observation."""

import re
from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd

from gridrisk.base.units import DAYS_PER_YEAR
from gridrisk.problems import InputError, Problem
from gridrisk.settings.calibration import CalibrationSettings

DAY = pd.Timedelta(days=1)
YEAR = pd.Timedelta(days=DAYS_PER_YEAR)
FAILURE = "failure"

_SHORTEST_INFERRED = 30 * DAY
_UNKNOWN_CAUSES = ("", "unknown", "not known", "undetermined", "n/a", "-", "?", "невідомо", "невідома")
# What follows the word in a lightning arrester, a "грозотрос" (shield wire) or a "Blitzableiter".
_EQUIPMENT = r"\w*(?:[ -]?arrest|[ -](?:rod|mast)s?\b|трос|захис|защит|відв[іо]д|отвод|ableiter)"


@dataclass(frozen=True)
class Window:
    """The days, both included, for which the log is taken to be complete."""

    first_day: date
    last_day: date
    inferred: bool

    @property
    def start(self) -> pd.Timestamp:
        return pd.Timestamp(self.first_day)

    @property
    def end(self) -> pd.Timestamp:
        return pd.Timestamp(self.last_day) + DAY

    @property
    def years(self) -> float:
        return (self.end - self.start) / YEAR


def find_window(outages: pd.DataFrame, settings: CalibrationSettings, as_of: date) -> Window:
    """The stated window. An end that is not stated lies one mean gap beyond the log's first or last record.

    The span of the records alone is too short, since neither end of a window falls on an outage. Running
    to today instead would take the silence of an old export for reliability.
    """
    first, last = settings.first_day, settings.last_day
    if first is None or last is None:
        starts = outages["start"]
        inside = starts.dt.date.between(first or date.min, min(last or as_of, as_of))
        starts = starts[inside].drop_duplicates()
        if len(starts) < 2 or starts.max() - starts.min() < _SHORTEST_INFERRED:
            raise _refusal(
                "the outage log is too short to show the period that it covers; give --from and --to"
            )
        gap = (starts.max() - starts.min()) / (len(starts) - 1)
        first = first or (starts.min() - gap).date()
        last = last or min(starts.max().date() + gap.to_pytimedelta(), as_of)
    if last > as_of:
        raise _refusal(f"the log cannot be complete to {last}, which is after {as_of}")
    if not date(1900, 1, 1) <= first <= last:
        raise _refusal(f"the period from {first} to {last} is empty or starts before 1900")
    return Window(first, last, settings.first_day is None or settings.last_day is None)


def classify(
    outages: pd.DataFrame, ids: "pd.Series[str]", window: Window, settings: CalibrationSettings
) -> pd.DataFrame:
    """The log with `kind`: "failure", or why the row is none; and `lightning`: 1, 0 or NaN if unknown."""
    log = outages.sort_values(
        ["id", "start", "end", "cause"], ascending=[True, True, False, False]
    ).reset_index(drop=True)
    cause = (
        log["cause"]
        .astype(object)
        .map(lambda text: " ".join(text.casefold().replace("_", " ").split()))
        .astype(object)
    )
    minutes = (log["end"] - log["start"]).dt.total_seconds() / 60
    dates_only = (log["start"] == log["start"].dt.normalize()) & (minutes == 0)
    patterns = (re.escape(text.casefold()).replace(r"\*", ".*") for text in settings.planned_causes if text)
    planned = re.compile("|".join(patterns) or "(?!)")
    reasons = {
        "outside the window": (log["start"] < window.start) | (log["start"] >= window.end),
        "planned": log["planned"] | cause.map(lambda text: bool(planned.fullmatch(text))).astype(bool),
        "momentary": (minutes < settings.shortest_failure_minutes) & ~dates_only,
        "exceptional": log["exceptional"] & (not settings.count_exceptional),
        "no known asset": ~log["id"].isin(ids),
    }
    log["kind"] = np.select(list(reasons.values()), list(reasons), FAILURE)
    failures = log[log["kind"] == FAILURE]
    log.loc[failures.index[_continues(failures)], "kind"] = "same failure"
    words = "|".join(re.escape(word.casefold()) for word in settings.lightning_causes if word) or "(?!)"
    struck = re.compile(rf"\b(?:{words})(?!{_EQUIPMENT})")
    log["lightning"] = [
        np.nan if text in _UNKNOWN_CAUSES else float(bool(struck.search(text))) for text in cause
    ]
    return log


def _continues(failures: pd.DataFrame) -> "pd.Series[bool]":
    """Rows that start while their asset is still out: logs give a row to each step of a restoration."""
    ends = failures["end"].fillna(failures["start"])
    out_until = ends.groupby(failures["id"]).cummax().groupby(failures["id"]).shift()
    return failures["start"] <= out_until


def _refusal(message: str) -> InputError:
    return InputError(Problem("calibration-window", message, "outages"))
