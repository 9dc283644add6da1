"""What is exposed today."""

from collections.abc import Callable
from functools import cache

import numpy as np
import pandas as pd

from gridrisk.pipeline.assessment import Assessment
from gridrisk.pipeline.decisions.answer import Answer
from gridrisk.pipeline.decisions.states import NOTHING, Area
from gridrisk.pipeline.runner import Runner
from gridrisk.risk.operating.adjusting import loading_in
from gridrisk.risk.operating.findings import worst_of
from gridrisk.risk.operating.repairs import CutOff, order_repairs
from gridrisk.risk.operating.schedule import DAY, schedule_of
from gridrisk.risk.operating.seasons import month_weights
from gridrisk.risk.operating.verdict import named
from gridrisk.study import Study

_DAYS_PER_YEAR, _STALE_DAYS = 365, 90
_MOST_STATES, _MOST_COMBINED, _MOST_SINGLY = 4, 4, 12
_System = Callable[[frozenset[str]], dict[str, float]]


def assess_today(assessment: Assessment, runner: Runner) -> Answer | None:
    """The network without what the log says is out now; None if no outage touches the day.

    For another day than today, each load point and item is shown at its worst time of that day.
    """
    study, schedule = assessment.study, schedule_of(assessment.study)
    log, as_logged, events = schedule.out_today(), schedule.out_as_logged(), schedule.events_today()
    if log.empty and as_logged.empty and events.empty:
        return None
    ids, day = log["id"].unique().tolist(), schedule.day
    states, notes = schedule.states_today() or [NOTHING], _stale_notes(log, day)
    if len(states) > _MOST_STATES:
        states = [frozenset(ids)]
        notes.append(
            "The day has so many outages that all are taken to be in force together, which they are not."
        )
    area, loading = Area(assessment, ids, runner), loading_in(study, day, day + DAY)
    months = month_weights(day, day + DAY)
    system: _System = cache(lambda out: area.system(out, months, loading))
    found = worst_of([area.findings(out, loading=loading) for out in states])
    worst = max(states, key=lambda out: system(out)["risk"])
    if len(states) > 1:
        notes.append(
            f"These outages do not all overlap. The risk and the repairs are for {named(sorted(worst))}."
        )
    if len(worst) > _MOST_COMBINED:
        notes.append(
            "With so many outages, a repair is credited with the supply that it restores, and with the added "
            f"risk of its outage alone for the {_MOST_SINGLY} that rank highest."
        )
    if len(as_logged):
        notes.append(
            f"Rows that name no failed item, and no device with something behind it: {len(as_logged):,}. "
            "They are shown as logged, and are in none of the other figures."
        )
    rows = log[log["id"].isin(worst)].drop_duplicates("id")
    repairs = _repairs(area, area.loaded(loading), rows, system)
    tables = {"repairs": repairs, "logged": as_logged, "events": events} | found.tables()
    summary = {
        "at": None if schedule.at is None else schedule.at.isoformat(timespec="minutes"),
        "out": ids,
        "isolated": found.isolated,
        "closed": found.closed,
        "unfed_load_points": len(found.unfed),
        "unfed_customers": float(found.unfed["customers"].sum()),
        "unfed_mw": float(found.unfed["load_mw"].sum()),
        "logged_rows": len(as_logged),
        "logged_customers": float(as_logged["customers"].sum()),
        "curtailed_mw": float(found.curtailed["curtailed_mw"].sum()),
        "new_single_points": len(found.single_points),
        "overloads": len(found.overloads),
        "events": len(events),
        "risk_per_day": system(worst)["risk"] / _DAYS_PER_YEAR,
        "normal_risk_per_day": system(NOTHING)["risk"] / _DAYS_PER_YEAR,
        **found.voltage.summary(),
        "notes": [*area.notes(), *notes],
    }
    return Answer(summary, {f"today_{name}": table for name, table in tables.items()})


def _stale_notes(log: pd.DataFrame, day: pd.Timestamp) -> list[str]:
    old = log["id"][log["still_out"] & (log["start"] < day - _STALE_DAYS * DAY)].unique()
    if not len(old):
        return []
    return [
        f"{len(old):,} of these outages began over {_STALE_DAYS} days ago, such as that of {old[0]}. "
        "A row without an end counts as still out: give it one if the item is back."
    ]


def _repairs(area: Area, study: Study, log: pd.DataFrame, system: _System) -> pd.DataFrame:
    assessment, ids = area.assessment, log["id"].tolist()
    tables = (assessment.rates.equipment, study.load_points)
    cut_off = CutOff(assessment.network.structure, *tables, ids, study.settings.cost_per_mwh, area.opened)

    def exact(out: frozenset[str]) -> float:
        return system(out)["interruption_risk"] / _DAYS_PER_YEAR

    ranked = assessment.rankings.assets["id"]
    singly = [frozenset([name]) for name in ranked[ranked.isin(ids)].head(_MOST_SINGLY)]
    added = {one: max(exact(one) - exact(NOTHING) - cut_off(one)[0], 0.0) for one in singly}

    def summed(out: frozenset[str]) -> float:
        return float(cut_off(out)[0] + sum(risk for one, risk in added.items() if one <= out))

    risk = exact if len(ids) <= _MOST_COMBINED else summed
    order = order_repairs(ids, risk)
    left = [frozenset(order[done:]) for done in range(len(order) + 1)]
    _, load_mw, customers = 0.0 - np.diff([cut_off(out) for out in left], axis=0).T
    items = pd.concat(
        [study.equipment, study.sources.assign(type="source")][: 2 if len(study.sources) else 1]
    )
    described = items.drop_duplicates("id").set_index("id")[["name", "type", "substation"]]
    logged = log.set_index("id")[["start", "planned", "cause"]].rename(columns={"start": "since"})
    table = pd.DataFrame({"order": np.arange(1, len(order) + 1), "id": pd.Series(order, dtype=object)})
    return (
        table.join(described, on="id")
        .join(logged, on="id")
        .assign(
            operated=table["id"].isin(list(area.opened)),
            customers_restored=customers,
            load_restored_mw=load_mw,
            risk_removed_per_day=0.0 - np.diff([risk(out) for out in left]),
        )
    )
