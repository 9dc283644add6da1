"""The outage log's interruptions, set against the predicted ones."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from gridrisk.base.arrays import Floats
from gridrisk.problems import InputError
from gridrisk.risk.calibration.log import Window, classify, find_window
from gridrisk.risk.trust.years import Events, central_range, draw_periods
from gridrisk.study import Study

INDICES = ("saifi", "saidi_hours")
CAUSES = ("wear", "lightning", "other")
UNPLACED = "(not known)"
_RECORDED = ["events", *(f"{kind}_{index}" for kind in ("recorded", "ordinary") for index in INDICES)]
_SHORTEST_PART = 0.05
_SUBSTATION_DRAWS = 150_000


@dataclass(frozen=True, eq=False)
class Record:
    """The unplanned, sustained interruptions within the window, each with what it adds to the indices."""

    rows: pd.DataFrame
    window: Window
    notes: list[str]


def read_record(study: Study, customers: float) -> Record | str:
    """The study's record, or why the log gives none."""
    settings, outages = study.settings, study.outages
    if outages["customers"].isna().all() or outages["customer_minutes"].isna().all():
        return "The outage log has no customers or customer_minutes, so there is no record to compare with."
    try:
        window = find_window(outages, settings.calibration, study.as_of)
    except InputError:
        return "The period that the outage log covers is not clear: set calibration.first_day and last_day."
    log = classify(outages, study.equipment["id"], window, settings.calibration)
    log = log[~log["kind"].isin(["outside the window", "planned"])]
    unknown = int((log["customers"].isna() | (log["customer_minutes"].isna() & (log["customers"] > 0))).sum())
    notes = [
        f"{unknown:,} rows of the log lack customers or customer_minutes, so the record is too low."
    ] * bool(unknown)
    brief = log["customer_minutes"] < log["customers"] * settings.supply.momentary_minutes
    log = log[((log["customers"] > 0) | (log["customer_minutes"] > 0)) & ~brief]

    words = "|".join(re.escape(word.casefold()) for word in settings.trust.wear_causes if word) or "(?!)"
    worn = re.compile(rf"\b(?:{words})")
    is_worn = np.array([bool(worn.search(text.casefold())) for text in log["cause"]], bool)
    added = {"saifi": log["customers"].fillna(0), "saidi_hours": log["customer_minutes"].fillna(0) / 60}
    rows = pd.DataFrame(
        {
            "year": log["start"].dt.year.astype(np.int64),
            "substation": substations_of(study, log["id"]),
            "cause": log["cause"],
            "group": np.select([log["lightning"] == 1, is_worn], ["lightning", "wear"], "other"),
            "events": 1,
            **{f"recorded_{index}": added[index] / customers for index in INDICES},
            **{f"ordinary_{index}": added[index] / customers * ~log["exceptional"] for index in INDICES},
        }
    )
    # Sums must not depend on the order of the log's rows.
    return Record(rows.sort_values(list(rows.columns), ignore_index=True), window, notes)


def substations_of(study: Study, ids: "pd.Series[str]") -> "pd.Series[str]":
    """The substation of each item that failed."""
    known = pd.concat(
        [table[["id", "substation"]] for table in (study.equipment, study.sources) if len(table)]
    )
    found = ids.map(known.drop_duplicates("id").set_index("id")["substation"]).astype(object)
    return found.where(found.notna() & (found != ""), UNPLACED)


def by_year(
    record: Record, events: Events, whole_years: Floats, coverage: float, rng: np.random.Generator
) -> pd.DataFrame:
    """Each calendar year of the window. A part year is set against periods of its own length."""
    window, recorded = record.window, record.rows.groupby("year")[_RECORDED].sum()
    years = np.arange(window.first_day.year, window.last_day.year + 1)
    bounds = pd.to_datetime([f"{year}-01-01" for year in (*years, years[-1] + 1)]).to_numpy()
    share = np.diff(bounds.clip(window.start.to_numpy(), window.end.to_numpy())) / np.diff(bounds)
    kept = (share >= _SHORTEST_PART) | np.isin(years, recorded.index)
    table = recorded.reindex(pd.Index(years[kept], name="year"), fill_value=0)
    table.insert(0, "share_of_year", share[kept])
    count = whole_years.shape[1]
    draws = [whole_years if part == 1 else draw_periods(events, part, count, rng) for part in share[kept]]
    # A part holds no more than the whole, though its own draws may say so by chance.
    ranges = np.minimum(
        [central_range(drawn, coverage) for drawn in draws], central_range(whole_years, coverage)
    )
    return _compared(table, np.outer(share[kept], events.yearly.sum(axis=1)), ranges)


def by_substation(
    record: Record, events: Events, substations: "pd.Series[str]", coverage: float, rng: np.random.Generator
) -> pd.DataFrame:
    """What failures at each substation add to the indices in a year, the largest first."""
    years, places = record.window.years, substations.groupby(substations.to_numpy(object)).indices
    names = pd.Index(sorted({*substations, *record.rows["substation"]}), dtype=object, name="substation")
    table = _yearly(record, "substation").reindex(names, fill_value=0)
    parts = [events.where(np.asarray(places.get(name, []), np.int64)) for name in names]
    count = int(np.clip(_SUBSTATION_DRAWS // max(len(names), 1), 300, 4000))
    ranges = [central_range(draw_periods(part, years, count, rng) / years, coverage) for part in parts]
    predicted = np.reshape([part.yearly.sum(axis=1) for part in parts], (-1, 2))
    table = _compared(table, predicted, np.reshape(ranges, (-1, 3, 2)))
    return table.sort_values("predicted_saidi_hours", ascending=False, kind="stable", ignore_index=True)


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
    whole, window = years[years["share_of_year"] == 1], record.window
    return {
        "first_day": window.first_day.isoformat(),
        "last_day": window.last_day.isoformat(),
        "years": window.years,
        "whole_years": len(whole),
        "years_inside_saifi": int(whole["inside_saifi"].sum()),
        "years_inside_saidi": int(whole["inside_saidi_hours"].sum()),
    } | {name: float(record.rows[name].sum()) / window.years for name in _RECORDED[1:]}


def _yearly(record: Record, by: str | list[str]) -> pd.DataFrame:
    """The count of events is over the whole window, and the indices are for a year."""
    table = record.rows.groupby(by)[_RECORDED].sum()
    return table.assign(**{name: table[name] / record.window.years for name in _RECORDED[1:]})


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
