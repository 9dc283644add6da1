"""What is exposed today."""

from collections.abc import Callable
from functools import cache

import numpy as np
import pandas as pd

from gridrisk.pipeline.assessment import Assessment
from gridrisk.pipeline.decisions.answer import Answer
from gridrisk.pipeline.decisions.states import NOTHING, Area
from gridrisk.pipeline.runner import Runner
from gridrisk.risk.operating.exposure import new_overloads, new_single_points
from gridrisk.risk.operating.repairs import CutOff, order_repairs
from gridrisk.risk.operating.schedule import DAY, open_outages
from gridrisk.risk.operating.seasons import month_weights

_DAYS_PER_YEAR, _STALE_DAYS = 365, 90
_MOST_COMBINED, _MOST_SINGLY = 4, 12
_System = Callable[[frozenset[str]], dict[str, float]]


def assess_today(assessment: Assessment, runner: Runner) -> Answer | None:
    """The network without what the log says is still out; None if nothing is."""
    study = assessment.study
    if study.outages.empty or (log := open_outages(study)).empty:
        return None
    ids, day = log["id"].tolist(), pd.Timestamp(study.as_of)
    area, months = Area(assessment, ids, runner), month_weights(day, day + DAY)
    system: _System = cache(lambda out: area.system(out, months))
    normal, today = area.state(NOTHING), area.state(frozenset(ids))
    tables = {
        "today_repairs": _repairs(assessment, log, system),
        "today_unfed": today.unfed,
        "today_single_points": new_single_points(normal, today, assessment.rankings.assets),
        "today_overloads": new_overloads(normal, today),
    }
    notes = area.notes()
    if len(ids) > _MOST_COMBINED:
        notes.append(
            "With so many outages, a repair is credited with the supply that it restores, and with the added "
            f"risk of its outage alone for the {_MOST_SINGLY} that rank highest."
        )
    if old := log["id"][log["still_out"] & (log["start"] < day - _STALE_DAYS * DAY)].tolist():
        notes.append(
            f"{len(old):,} of these outages began over {_STALE_DAYS} days ago, such as that of {old[0]}. "
            "A row without an end counts as still out: give it one if the item is back."
        )
    summary = {
        "out": ids,
        "isolated": list(today.isolated),
        "closed": list(today.closed),
        "unfed_load_points": len(today.unfed),
        "unfed_customers": float(today.unfed["customers"].sum()),
        "unfed_mw": float(today.unfed["load_mw"].sum()),
        "new_single_points": len(tables["today_single_points"]),
        "overloads": len(tables["today_overloads"]),
        "risk_per_day": system(frozenset(ids))["risk"] / _DAYS_PER_YEAR,
        "normal_risk_per_day": system(NOTHING)["risk"] / _DAYS_PER_YEAR,
        "notes": notes,
    }
    return Answer(summary, tables)


def _repairs(assessment: Assessment, log: pd.DataFrame, system: _System) -> pd.DataFrame:
    study, ids = assessment.study, log["id"].tolist()
    tables = (assessment.rates.equipment, study.load_points)
    cut_off = CutOff(assessment.network.structure, *tables, ids, study.settings.cost_per_mwh)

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
    table = pd.DataFrame({"order": np.arange(1, len(order) + 1), "id": order})
    return (
        table.join(described, on="id")
        .join(logged, on="id")
        .assign(
            customers_restored=customers,
            load_restored_mw=load_mw,
            risk_removed_per_day=0.0 - np.diff([risk(out) for out in left]),
        )
    )
