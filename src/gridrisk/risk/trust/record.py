"""The outage log's interruptions, set against the predicted ones."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from gridrisk.base.arrays import Floats
from gridrisk.base.tables import stacked
from gridrisk.problems import InputError
from gridrisk.record import Log, ieee1366, read_log
from gridrisk.record.causes import has_word
from gridrisk.risk.trust.spread import YearSpread
from gridrisk.risk.trust.years import Events, central_range, draw_periods
from gridrisk.study import Study

INDICES = ("saifi", "saidi_hours")
CAUSES = ("wear", "lightning", "other")
UNPLACED = "(not known)"
_SCOPES = ("recorded", "ordinary", "without_major_events")
_RECORDED = ["events", *(f"{scope}_{index}" for scope in _SCOPES for index in INDICES)]
_SHORTEST_PART = 0.05
_PLACE_DRAWS = 150_000
_JUST_UNDER = 1e-6


@dataclass(frozen=True, eq=False)
class Record:
    """The unplanned, sustained interruptions within the window, each with what it adds to the indices."""

    rows: pd.DataFrame
    daily: pd.DataFrame
    """The table of `daily_indices`."""
    log: Log
    notes: list[str]


def read_record(study: Study, customers: float) -> Record | str:
    """The study's record, or why the log gives none. `customers` are those of the network.

    What is momentary follows the prediction's rule. The major event days are those of the yearly report.
    """
    settings = study.settings
    if study.outages["customers"].isna().all():
        return "The outage log has no customers, so there is no record of SAIFI and SAIDI to compare with."
    if not customers and settings.log.customers_served is None:
        return "The log's SAIFI and SAIDI need the number of customers: set customers_served under [log]."
    try:
        log = read_log(study)
    except InputError:
        return "The period that the outage log covers is not clear: set calibration.first_day and last_day."
    served = pd.Series(customers, log.rows.index)
    if settings.log.customers_served is not None:
        served = ieee1366.customers_served(study, log.rows["began"].dt.year)
    listed, as_reported = (
        ieee1366.list_interruptions(log.rows[~log.rows["planned"]], log.window, served, minutes)
        for minutes in (settings.supply.momentary_minutes - _JUST_UNDER, settings.log.momentary_minutes)
    )
    major_event = ieee1366.daily_indices(as_reported, log.window)["major_event"]
    daily = ieee1366.daily_indices(listed, log.window).assign(major_event=major_event)
    notes = _notes(listed, log, customers, float(served.max()))

    listed = listed[(listed["saifi"] > 0) | (listed["saidi_hours"] > 0)]
    left_out = np.array([np.zeros(len(listed)), listed["exceptional"], listed["day"].map(major_event)], bool)
    is_worn = has_word(listed["cause"], settings.trust.wear_causes)
    rows = pd.DataFrame(
        {
            "year": listed["day"].dt.year.astype(np.int64),
            **_places(study, log, listed),
            "cause": listed["cause"],
            "group": np.select([listed["lightning"] == 1, is_worn], ["lightning", "wear"], "other"),
            "events": (~listed["failure"].duplicated()).astype(np.int64),
            **{
                f"{scope}_{index}": listed[index] * counted
                for scope, counted in zip(_SCOPES, ~left_out, strict=True)
                for index in INDICES
            },
        }
    )
    return Record(rows, daily, log, notes)


def substations_of(study: Study, ids: "pd.Series[str]") -> "pd.Series[str]":
    """The substation of each of these items."""
    known = stacked([table[["id", "substation"]] for table in (study.equipment, study.sources)])
    return _or_unplaced(ids.map(known.drop_duplicates("id").set_index("id")["substation"]))


def feeders_of(log: Log, ids: "pd.Series[str]") -> "pd.Series[str]":
    """The feeder of each of these items."""
    return _or_unplaced(ids.map(log.traced.equipment.set_index("id")["feeder"]))


def by_year(record: Record, spread: YearSpread, coverage: float, rng: np.random.Generator) -> pd.DataFrame:
    """Each calendar year of the window. A part year is set against periods of its own length."""
    recorded = record.rows.groupby("year")[_RECORDED].sum()
    days = record.log.window.days
    share = pd.Series(1 / (365 + days.is_leap_year)).groupby(days.year.astype(np.int64).rename("year")).sum()
    share = share[(share >= _SHORTEST_PART) | share.index.isin(recorded.index)].round(12)
    table = recorded.reindex(share.index, fill_value=0)
    table.insert(0, "share_of_year", share)
    judged = [
        spread.judge_year(int(year), part, coverage, rng)
        for year, part in zip(share.index, share, strict=True)
    ]
    predicted, ranges = np.array([mean for mean, _ in judged]), np.array([found for _, found in judged])
    return _compared(table, predicted.reshape(-1, 2), ranges.reshape(-1, 3, 2))


def by_place(
    record: Record, events: Events, places: "pd.Series[str]", coverage: float, rng: np.random.Generator
) -> pd.DataFrame:
    """What failures at each place add to the indices in a year, the largest first.

    `places` is by event, and is named "substation" or "feeder".
    """
    kind, years = str(places.name), record.log.window.years
    events_of = places.groupby(places.to_numpy(object)).indices
    names = pd.Index(sorted({*places, *record.rows[kind]}), dtype=object, name=kind)
    table = _yearly(record, kind).reindex(names, fill_value=0)
    parts = [events.where(np.asarray(events_of.get(name, []), np.int64)) for name in names]
    count = int(np.clip(_PLACE_DRAWS // max(len(names), 1), 300, 4000))
    ranges = [central_range(draw_periods(part, years, count, rng) / years, coverage) for part in parts]
    predicted = np.reshape([part.yearly.sum(axis=1) for part in parts], (-1, 2))
    table = _compared(table, predicted, np.reshape(ranges, (-1, 3, 2)))
    return table.sort_values("predicted_saidi_hours", ascending=False, kind="stable", ignore_index=True)


def is_mostly_placed(record: Record, kind: str) -> bool:
    """Whether most interruptions name a "substation" or "feeder", so that places can be compared."""
    placed = record.rows[kind] != UNPLACED
    return bool(record.rows["events"][placed].sum() >= record.rows["events"][~placed].sum())


def by_cause(record: Record, events: Events, failed: pd.DataFrame) -> pd.DataFrame:
    """A year's interruptions by wear, lightning and all else. `failed` holds each event's equipment."""
    wear, lightning = (
        (failed[f"{cause}_rate_per_year"] / failed["failure_rate_per_year"]).fillna(0).to_numpy(float)
        for cause in CAUSES[:2]
    )
    predicted = np.array(
        [(events.yearly * share).sum(axis=1) for share in (wear, lightning, 1 - wear - lightning)]
    )
    table = _yearly(record, "group").reindex(pd.Index(CAUSES, dtype=object, name="cause"), fill_value=0)
    return table.assign(
        **{f"predicted_{name}": predicted[:, row] for row, name in enumerate(INDICES)}
    ).reset_index()


def by_logged_cause(record: Record) -> pd.DataFrame:
    """A year's interruptions by the log's own words."""
    table = _yearly(record, ["cause", "group"]).reset_index()
    return table.sort_values("recorded_saidi_hours", ascending=False, kind="stable", ignore_index=True)


def record_summary(record: Record, years: pd.DataFrame) -> dict[str, object]:
    """The window, the recorded means, and how many whole years lie inside their range."""
    whole, window = years[years["share_of_year"] == 1], record.log.window
    return {
        **window.describe(),
        "whole_years": len(whole),
        "years_inside_saifi": int(whole["inside_saifi"].sum()),
        "years_inside_saidi": int(whole["inside_saidi_hours"].sum()),
        "major_event_days": int(record.daily["major_event"].sum()),
        **{name: float(record.rows[name].sum()) / window.years for name in _RECORDED[1:]},
    }


def _yearly(record: Record, by: str | list[str]) -> pd.DataFrame:
    """The count of events is over the whole window, and the indices are for a year."""
    table = record.rows.groupby(by)[_RECORDED].sum()
    return table.assign(**{name: table[name] / record.log.window.years for name in _RECORDED[1:]})


def _compared(table: pd.DataFrame, predicted: Floats, ranges: Floats) -> pd.DataFrame:
    for column, index in enumerate(INDICES):
        low, high = ranges[:, 0, column], ranges[:, 2, column]
        table[f"predicted_{index}"], table[f"low_{index}"], table[f"high_{index}"] = (
            predicted[:, column],
            low,
            high,
        )
        table[f"inside_{index}"] = table[f"recorded_{index}"].between(low * (1 - 1e-9), high * (1 + 1e-9))
    return table.reset_index()


def _places(study: Study, log: Log, rows: pd.DataFrame) -> dict[str, "pd.Series[str]"]:
    """The substation and feeder of each row: those of the row that leads its failure."""
    leading = log.rows[log.rows["leads"]].set_index("failure").loc[rows["failure"]].set_axis(rows.index)
    feeders = log.traced.feeders.set_index("id")["substation"]
    substation = substations_of(study, leading["id"].mask(leading["id"] == "", leading["operated_device"]))
    return {
        "substation": substation.mask(substation == UNPLACED, _or_unplaced(leading["feeder"].map(feeders))),
        "feeder": leading["feeder"].where(leading["feeder"].isin(feeders.index), UNPLACED),
    }


def _or_unplaced(names: "pd.Series[str]") -> "pd.Series[str]":
    return names.astype(object).where(names.notna() & (names != ""), UNPLACED)


def _notes(listed: pd.DataFrame, log: Log, customers: float, served: float) -> list[str]:
    lacking = listed["customers"].isna() | (listed["customer_minutes"].isna() & (listed["customers"] > 0))
    notes = [f"The log has a gap {gap}, which is left out." for gap in log.window.gaps]
    if lacking.any():
        notes.append(
            f"{lacking.sum():,} rows of the log lack customers or customer_minutes, so the record is too low."
        )
    if merged := int((~listed["leads"]).sum()):
        notes.append(f"Rows merged with others, as steps in the restoration of one failure: {merged:,}.")
    if customers and not 0.8 < served / customers < 1.25:
        notes.append(
            f"The record is for {served:,.0f} customers served, and the prediction for the network's "
            f"{customers:,.0f}. They may not describe the same system."
        )
    return notes
