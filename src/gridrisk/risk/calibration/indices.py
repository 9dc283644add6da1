"""Feeders' rates and times, from their recorded SAIFI and SAIDI where the log has no rows."""

import math
from collections.abc import Iterator
from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd

from gridrisk.base.units import DAYS_PER_YEAR
from gridrisk.feeders import TracedFeeders, trace_feeders
from gridrisk.problems import Problem, refuse_errors
from gridrisk.reading.text import did_you_mean, quote
from gridrisk.study import Study
from gridrisk.supply import SupplyResult

_BY_LOAD = {"saifi": "interruptions_per_year", "saidi_hours": "outage_hours_per_year"}


def check_indices(study: Study) -> list[Problem]:
    """Warnings about recorded indices that a calibration would refuse. A run does not use them."""
    if study.recorded_indices.empty:
        return []
    traced = trace_feeders(study.equipment, study.load_points, study.sources)
    return [replace(problem, severity="warning") for problem in _faults(study.recorded_indices, traced)]


def recorded_periods(study: Study, traced: TracedFeeders) -> pd.DataFrame:
    """The rows of `recorded_indices` within the stated window, with `first_day`, `last_day` and `years`."""
    table, settings = study.recorded_indices.sort_values(["id", "year", "month"]), study.settings.calibration
    refuse_errors(_faults(table, traced))
    periods = [
        pd.Period(
            year=int(year),
            month=1 if math.isnan(month) else int(month),
            freq="Y" if math.isnan(month) else "M",
        )
        for year, month in zip(table["year"], table["month"], strict=True)
    ]
    first, last = ([getattr(period, end).date() for period in periods] for end in ("start_time", "end_time"))
    years = [((end - start).days + 1) / DAYS_PER_YEAR for start, end in zip(first, last, strict=True)]
    table = table.assign(first_day=first, last_day=last, years=years)
    earliest, latest = settings.first_day or date.min, min(settings.last_day or date.max, study.as_of)
    return table[
        np.array([earliest <= start and end <= latest for start, end in zip(first, last, strict=True)], bool)
    ]


def fit_indices(
    study: Study, periods: pd.DataFrame, traced: TracedFeeders, supplied: SupplyResult
) -> pd.DataFrame:
    """For each feeder, the `factor` on its rates and the `time_factor` that move it towards its record.

    The record gets the weight e / (e + a), for a prior weight a. Here e counts the interruptions that the
    feeder's own faults should have caused in the period, each by its share of the customers: one fault of
    the trunk says more of SAIFI than ten of short laterals. What comes from upstream is taken as predicted.
    """
    loads = study.load_points[["id", "customers"]].assign(feeder=traced.load_points["feeder"])
    loads = loads.join(supplied.load_points.set_index("id")[list(_BY_LOAD.values())], on="id")
    customers = loads.groupby("feeder")["customers"].sum()
    events = supplied.events.join(traced.equipment.set_index("id")["feeder"], on="id")
    size = (events["customers"] / events["feeder"].map(customers)).clip(upper=1)
    saifi = events["frequency_per_year"] * size
    parts = {"saifi": saifi, "saidi_hours": saifi * events["hours"], "squares": saifi * size}
    own = pd.DataFrame(parts).groupby(events["feeder"]).sum()

    table = periods.groupby("id")[["years"]].sum()
    table = table[table.index.isin(own.index[own["saifi"] > 0])]
    own, prior = own.loc[table.index], study.settings.calibration.type_prior_failures
    factors = {}
    for index, column in _BY_LOAD.items():
        given = periods.dropna(subset=index).groupby("id")[[index, "years"]].sum().reindex(table.index)
        predicted = ((loads[column] * loads["customers"]).groupby(loads["feeder"]).sum() / customers)[
            table.index
        ]
        recorded, upstream = given[index] / given["years"], (predicted - own[index]).clip(lower=0)
        due = given["years"] * own["saifi"] ** 2 / own["squares"]
        factors[index] = (prior + due * (recorded - upstream).clip(lower=0) / own[index]) / (prior + due)
        table[f"recorded_{index}"], table[f"predicted_{index}"] = recorded, predicted
    time_factor = (factors["saidi_hours"] / factors["saifi"]).replace(np.inf, np.nan).fillna(1.0)
    return table.assign(factor=factors["saifi"], time_factor=time_factor).reset_index()


def _faults(table: pd.DataFrame, traced: TracedFeeders) -> Iterator[Problem]:
    known = traced.feeders["id"].tolist()
    for name, file, row in (
        table[~table["id"].isin(known)].drop_duplicates("id")[["id", "file", "row"]].to_numpy()
    ):
        message = f"{quote(name)} is no feeder of the network{did_you_mean(name, known)}"
        yield Problem("unknown-id", message, file, row, "id")
    beside_others = table.duplicated(["id", "year"], keep=False) & table["month"].isna()
    repeated = table[table.duplicated(["id", "year", "month"]) | beside_others]
    for name, file, row in repeated[["id", "file", "row"]].to_numpy():
        yield Problem(
            "repeated-period", f"another row of {quote(name)} covers this period too", file, row, "year"
        )
