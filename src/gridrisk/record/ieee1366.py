"""Sustained interruptions and major event days, as IEEE 1366 defines them."""

import math
from typing import NamedTuple

import numpy as np
import pandas as pd

from gridrisk.problems import InputError, Problem
from gridrisk.record.steps import newly_interrupted
from gridrisk.record.window import Window
from gridrisk.study import Study

YEARS_OF_HISTORY = 5
FEWEST_DAYS = 30
"""With fewer days of interruptions, a threshold is rough."""
_DEVIATIONS = 2.5
_ROUNDING = 1e-9


class Threshold(NamedTuple):
    """The daily SAIDI above which a day is a major event day, and the days that it rests on."""

    minutes: float
    days: int
    holds_own_year: bool


def customers_served(study: Study, years: "pd.Series[int]") -> "pd.Series[float]":
    """The customers in each of these years: the setting's, at its nearest year, else the load points'."""
    stated = study.settings.log.customers_served
    if isinstance(stated, dict) and stated:
        nearest = {year: min(sorted(stated), key=lambda known: abs(known - year)) for year in years.unique()}
        return years.map(nearest).map(stated).astype(float)
    if isinstance(stated, int):
        return pd.Series(float(stated), years.index)
    if not (study.load_points["customers"] > 1).any():
        message = "the number of customers is not known; set customers_served under [log] in study.toml"
        raise InputError(Problem("no-customers", message, "study.toml", column="log.customers_served"))
    return pd.Series(float(study.load_points["customers"].sum()), years.index)


def list_interruptions(
    rows: pd.DataFrame, window: Window, customers: "pd.Series[float]", momentary_minutes: float
) -> pd.DataFrame:
    """The window's rows of `interpret_rows`, with what each adds to the indices. `customers` is by row.

    Adds `day`, on which its failure began; `sustained`; `interrupted`, the customers that it adds; and
    `saifi`, `saidi_hours` and `maifi`. A step that follows on from another counts from the failure's start.
    """
    rows = rows[window.holds(rows["began"])]
    follows_on = pd.MultiIndex.from_frame(rows[["failure", "start"]]).isin(
        pd.MultiIndex.from_frame(rows.loc[rows["minutes"] > 0, ["failure", "end"]])
    )
    waited = (rows["start"] - rows["began"]).dt.total_seconds() / 60 * follows_on
    # An item may be out for hours while its customers are back in seconds, so their own mean comes first.
    mean_minutes = rows["customer_minutes"] / rows["customers"].where(rows["customers"] > 0)
    minutes = mean_minutes.where(mean_minutes > 0, rows["minutes"])
    sustained = ~(minutes + waited <= momentary_minutes + _ROUNDING)
    interrupted = newly_interrupted(rows[sustained]).reindex(rows.index).fillna(0)
    blinked = (newly_interrupted(rows).fillna(0) - interrupted).groupby(rows["failure"]).transform("sum")
    served = customers[rows.index]
    return rows.assign(
        day=rows["began"].dt.normalize(),
        sustained=sustained,
        interrupted=interrupted,
        saifi=interrupted / served,
        saidi_hours=rows["customer_minutes"].fillna(0) * sustained / 60 / served,
        maifi=blinked.clip(lower=0) * rows["leads"] / served,
    )


def daily_indices(interruptions: pd.DataFrame, window: Window) -> pd.DataFrame:
    """By logged day: unplanned `saifi` and `saidi_hours`, its year's `threshold_minutes`, `major_event`."""
    unplanned = interruptions[~interruptions["planned"]]
    days = window.days.rename("day")
    daily = unplanned.groupby("day")[["saifi", "saidi_hours"]].sum().reindex(days, fill_value=0.0)
    minutes = daily["saidi_hours"] * 60
    thresholds = {year: major_event_threshold(minutes, year).minutes for year in days.year.unique()}
    daily["threshold_minutes"] = days.year.map(thresholds).astype(float)
    return daily.assign(major_event=minutes > daily["threshold_minutes"] * (1 + _ROUNDING))


def major_event_threshold(daily_minutes: "pd.Series[float]", year: int) -> Threshold:
    """exp(α + 2.5 β), for the mean α and sample deviation β of the logarithm of daily SAIDI.

    It takes the five years before, without their days of zero. Where those hold few days and the year
    itself many, as in a log's first year, the year is taken too. With under two days it is NaN.
    """
    minutes = daily_minutes[daily_minutes > 0]
    years = pd.DatetimeIndex(minutes.index).year
    earlier, own = (years >= year - YEARS_OF_HISTORY) & (years < year), years == year
    holds_own_year = bool(earlier.sum() < FEWEST_DAYS <= own.sum())
    logs = np.log(minutes[earlier | (own & holds_own_year)].to_numpy(float))
    value = math.exp(logs.mean() + _DEVIATIONS * logs.std(ddof=1)) if len(logs) > 1 else math.nan
    return Threshold(value, len(logs), holds_own_year)
