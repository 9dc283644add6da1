"""The yearly reliability report, from the outage log alone."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from gridrisk.feeders import TracedFeeders, trace_feeders
from gridrisk.problems import InputError, Problem, warning
from gridrisk.record import ieee1366
from gridrisk.record.log import interpret_rows, warn_of_gaps
from gridrisk.record.repeats import describe_cemi, recorded_cemi
from gridrisk.record.window import Window, find_gaps
from gridrisk.study import Study

NOT_NAMED = "(not named)"
_ADDED = ["saifi", "saidi_hours"]
_EARLIEST_YEAR = 1900


@dataclass(frozen=True)
class YearlyReport:
    """Plain values, tables by name, and what is doubtful in the log."""

    summary: dict[str, Any]
    tables: dict[str, pd.DataFrame]
    warnings: tuple[Problem, ...]


def yearly_report(study: Study, year: int | None = None) -> YearlyReport:
    """The indices of IEEE 1366 for a calendar year: by default the last that is over and has rows."""
    traced = trace_feeders(study.equipment, study.load_points, study.sources)
    return report_on_rows(study, interpret_rows(study, traced), traced, year)


def report_on_rows(
    study: Study, rows: pd.DataFrame, traced: TracedFeeders, year: int | None = None
) -> YearlyReport:
    """The same, for a log that `interpret_rows` has read already."""
    if rows["customers"].isna().all():
        message = "the report needs the customers that each row interrupted; add that column, or map it"
        raise InputError(Problem("missing-column", message, rows["file"].iloc[0], column="customers"))
    rows = rows[rows["began"].dt.date.between(date(_EARLIEST_YEAR, 1, 1), study.as_of)]
    window = _calendar_years(study, rows, year)
    year = _choose_year(rows, window, study.as_of, year)
    window = window.part(window.first_day, date(year, 12, 31))
    served = ieee1366.customers_served(study, rows["began"].dt.year)
    listed = ieee1366.list_interruptions(rows, window, served, study.settings.log.momentary_minutes)
    daily = ieee1366.daily_indices(listed, window)
    listed["major_event"] = listed["day"].map(daily["major_event"]).astype(bool)
    threshold = ieee1366.major_event_threshold(daily["saidi_hours"] * 60, year)

    own, days = listed[listed["day"].dt.year == year], daily.loc[str(year) : str(year)]
    unplanned, customers = own[~own["planned"]], ieee1366.customers_served(study, pd.Series([year])).iloc[0]
    figures = {
        "All unplanned": _indices(unplanned, len(days)),
        "Without major event days": _indices(
            unplanned[~unplanned["major_event"]], (~days["major_event"]).sum()
        ),
        "Planned": _indices(own[own["planned"]], len(days)),
    }
    everything, without_major_events, planned = figures.values()
    sustained = unplanned[unplanned["sustained"]]
    cemi = recorded_cemi(study, traced, sustained)
    summary = {
        "year": year,
        "customers_served": int(customers),
        "logged_days": len(days),
        "momentary_minutes": study.settings.log.momentary_minutes,
        **everything,
        "major_event_threshold_minutes": threshold.minutes,
        "major_event_days": [str(day.date()) for day in days.index[days["major_event"]]],
        "without_major_events": without_major_events,
        "planned": planned,
        "cemi": cemi,
        "merged_rows": int((~own["leads"]).sum()),
        "gaps": window.describe()["gaps"],
        "invented": study.settings.log.invented,
        "notes": [*_notes(year, len(days), threshold, own), *([describe_cemi(cemi)] if cemi else [])],
    }
    tables = {
        "report_indices": pd.DataFrame([{"scope": scope, **row} for scope, row in figures.items()]),
        "report_years": _by_year(daily),
        "report_days": _by_day(sustained, days),
        "report_feeders": _by_feeder(study, traced, sustained, customers),
        "report_causes": _shares(sustained, sustained["cause"].replace("", NOT_NAMED)),
    }
    return YearlyReport(summary, tables, (*warn_of_gaps(window), *_doubts(own, customers)))


def _calendar_years(study: Study, rows: pd.DataFrame, year: int | None) -> Window:
    """The stated period of the log, else all the years from its first row to its last or to `year`."""
    stated, years = study.settings.calibration, rows["began"].dt.year
    if rows.empty:
        raise InputError(Problem("year-not-logged", f"the log has no row up to {study.as_of}", "outages"))
    first = stated.first_day or date(years.min(), 1, 1)
    last = min(stated.last_day or date(years.max(), 12, 31), study.as_of)
    return Window(first, last, stated.first_day is None, find_gaps(rows, first, last, study.settings))


def _choose_year(rows: pd.DataFrame, window: Window, as_of: date, year: int | None) -> int:
    logged = window.days.year.unique().tolist()
    if year is None and logged:
        with_rows = set(rows["began"][window.holds(rows["began"])].dt.year) or set(logged)
        return int(max({each for each in with_rows if date(each, 12, 31) <= as_of} or with_rows))
    if year is None or year not in logged:
        gaps = "".join(f", with a gap {gap}" for gap in window.gaps)
        message = (
            f"the log does not cover {year or 'any year'}: it runs from {window.first_day} "
            f"to {window.last_day}{gaps}"
        )
        raise InputError(Problem("year-not-logged", message, "outages"))
    return year


def _indices(rows: pd.DataFrame, days: int) -> dict[str, float]:
    saifi, saidi_hours, maifi = (float(rows[name].sum()) for name in (*_ADDED, "maifi"))
    return {
        "events": int(rows["failure"][rows["sustained"]].nunique()),
        "saifi": saifi,
        "saidi_hours": saidi_hours,
        "caidi_hours": saidi_hours / saifi if saifi else math.nan,
        "asai": 1 - saidi_hours / (24 * int(days)) if days else math.nan,
        "maifi": maifi,
    }


def _by_year(daily: pd.DataFrame) -> pd.DataFrame:
    years = pd.DatetimeIndex(daily.index).year.astype(np.int64).rename("year")
    calm = daily[_ADDED].mul(~daily["major_event"], axis=0).groupby(years).sum()
    table = daily.groupby(years).agg(
        logged_days=("saifi", "size"),
        saifi=("saifi", "sum"),
        saidi_hours=("saidi_hours", "sum"),
        threshold_minutes=("threshold_minutes", "first"),
        major_event_days=("major_event", "sum"),
    )
    return table.join(calm.add_prefix("without_major_events_")).reset_index()


def _by_day(sustained: pd.DataFrame, days: pd.DataFrame) -> pd.DataFrame:
    events = sustained.groupby("day")["failure"].nunique().reindex(days.index, fill_value=0)
    table = days.assign(events=events, saidi_minutes=days["saidi_hours"] * 60).reset_index()
    table["date"] = table["day"].dt.strftime("%Y-%m-%d").astype(object)
    return table[["date", "events", "saifi", "saidi_minutes", "major_event"]]


def _by_feeder(study: Study, traced: TracedFeeders, sustained: pd.DataFrame, served: float) -> pd.DataFrame:
    """What each feeder adds to the system's indices, and its own where the register has its customers."""
    equipment = study.equipment
    circuits = equipment["id"][~equipment["in_network"] & equipment["type"].isin(["line", "cable"])]
    feeder = sustained["feeder"].mask(
        (sustained["feeder"] == "") & sustained["id"].isin(circuits), sustained["id"]
    )
    table = _shares(
        sustained[feeder != ""], feeder[feeder != ""].rename("feeder"), sustained["saidi_hours"].sum()
    )
    by_feeder = study.load_points["customers"].groupby(traced.load_points["feeder"]).sum()
    customers = table["feeder"].map(by_feeder[by_feeder > 0]).astype(float)
    own = {f"feeder_{name}": table[name] * served / customers for name in _ADDED}
    return table.assign(customers=customers, **own)


def _shares(rows: pd.DataFrame, by: "pd.Series[str]", total_hours: float | None = None) -> pd.DataFrame:
    """What each group adds to the indices, the most SAIDI first."""
    calm = rows[_ADDED].mul(~rows["major_event"], axis=0).add_prefix("without_major_events_")
    table = pd.concat([rows[_ADDED], calm], axis=1).groupby(by).sum().astype(float)
    table.insert(0, "events", rows.groupby(by)["failure"].nunique())
    table["saidi_share"] = table["saidi_hours"] / (total_hours or rows["saidi_hours"].sum() or 1)
    return table.sort_values("saidi_hours", ascending=False, kind="stable").reset_index()


def _notes(year: int, days: int, threshold: ieee1366.Threshold, own: pd.DataFrame) -> Iterator[str]:
    if days < date(year, 12, 31).timetuple().tm_yday:
        yield f"The log covers {days} days of {year}. The indices are for those days, and are not scaled up."
    if math.isnan(threshold.minutes):
        yield "The log holds too few days of interruptions to set a threshold for major event days."
    elif threshold.holds_own_year:
        yield f"The log holds too little before {year}, so that year's own days help to set its threshold."
    elif threshold.days < ieee1366.FEWEST_DAYS:
        yield f"The threshold for major event days is rough: it rests on {threshold.days} days."
    if merged := int((~own["leads"]).sum()):
        yield f"Rows merged with others, as steps in the restoration of one outage: {merged:,}."


def _doubts(own: pd.DataFrame, served: float) -> Iterator[Problem]:
    doubts = {
        "is empty, so SAIFI is too low": ("customers", own["customers"].isna()),
        "is empty and the row has no length, so SAIDI is too low": (
            "customer_minutes",
            own["customer_minutes"].isna() & (own["customers"] > 0),
        ),
        f"is above the {served:,.0f} customers served; check customers_served under [log]": (
            "customers",
            own["customers"] > served,
        ),
    }
    for text, (column, doubtful) in doubts.items():
        if doubtful.any():
            first, others = own[doubtful].sort_values(["file", "row"]).iloc[0], int(doubtful.sum()) - 1
            message = text + f" ({others:,} more rows are like this)" * bool(others)
            yield warning("incomplete-outage", message, first["file"], int(first["row"]), column)
