"""The risk of an outage between two dates, and whether it may go ahead."""

from typing import Any, NamedTuple

import pandas as pd

from gridrisk.pipeline.decisions.states import WholeNetwork
from gridrisk.risk.operating import exposure
from gridrisk.risk.operating.adjusting import Loading, loading_in
from gridrisk.risk.operating.findings import worst_of
from gridrisk.risk.operating.schedule import DAY, Period, Schedule, schedule_of
from gridrisk.risk.operating.verdict import Judgement, Reason, conditions, named, reasons_of

_HOUR = pd.Timedelta(hours=1)
_MOST_COMBINATIONS = 4
_IF_SLIPPED = ("unfed_customers", "chance", "added_risk")


class Window(NamedTuple):
    """The figures of an outage, the verdict on it, and what they assume."""

    summary: dict[str, Any]
    judgement: Judgement
    notes: list[str]


def assess_window(network: WholeNetwork, outage: Period, load_level: float | None) -> Window:
    """The outage, set against the same dates without it. The log's other outages are in force in both.

    Where a failure without an end is taken to be repaired in time, the window is assessed without that too.
    """
    study, schedule = network.assessment.study, schedule_of(network.assessment.study)
    loading = loading_in(study, outage.start, outage.end, load_level)
    returns = _returns(network, schedule, outage)
    found = _assess(network, outage, loading, schedule.periods_within(outage, returns, network.nearby_ids))
    reasons, slipped = list(found.judgement.reasons), dict.fromkeys(_IF_SLIPPED, float("nan"))
    if len(returns):
        late = _assess(
            network, outage, loading, schedule.periods_within(outage, returns[:0], network.nearby_ids)
        )
        slipped = {key: late.summary[key] for key in _IF_SLIPPED}
        reasons += conditions(returns["id"], reasons, late.judgement.reasons)
        reasons.append(_assumption(returns, found, late, study.settings.currency))
    summary = found.summary | {"assumed_back": returns["id"].tolist()}
    summary |= {f"{key}_if_slipped": value for key, value in slipped.items()}
    tables = found.judgement.tables | {"returns": returns}
    return Window(summary, found.judgement._replace(reasons=reasons, tables=tables), found.notes)


def _assess(network: WholeNetwork, outage: Period, loading: Loading, periods: list[Period]) -> Window:
    others, notes = _hours_by_combination(periods)
    loads = network.loaded(loading).load_points
    length_hours = sum(others.values())
    notes += network.forecast.notes(outage)

    def exposure_with(out: frozenset[str]) -> pd.DataFrame:
        spells = [
            (
                network.state(out | rest, loading),
                network.figures(out | rest, loading, outage, length_hours),
                hours,
            )
            for rest, hours in others.items()
        ]
        return exposure.over_window(spells, loads)

    each = [network.findings(outage.out, rest, loading) for rest in others]
    found = worst_of(each)
    exposed = exposure.exposed_loads(loads, exposure_with(frozenset()), exposure_with(outage.out))
    unfed_mw = [one.unfed["load_mw"].sum() for one in each]
    summary = {
        "start": outage.start,
        "end": outage.end,
        "days": (outage.end - outage.start) / DAY,
        "also_out": sorted(frozenset().union(*others)),
        "isolated": found.isolated,
        "closed": found.closed,
        "unfed_customers": float(found.unfed["customers"].sum()),
        "unfed_mw": float(found.unfed["load_mw"].sum()),
        "unfed_energy_mwh": float(
            sum(mw * hours for mw, hours in zip(unfed_mw, others.values(), strict=True))
        ),
        "curtailed_mw": float(found.curtailed["curtailed_mw"].sum()),
        **exposure.window_summary(exposed),
        "new_single_points": len(found.single_points),
        "overloads": len(found.overloads),
    }
    _add_lone_loads(summary, found.unfed[~found.unfed["id"].isin(loads["id"])])
    tables = {"exposed": exposed, **found.tables(), "steps": network.steps(outage.out, next(iter(others)))}
    return Window(summary, Judgement(reasons_of(found), found.voltage, tables), notes)


def _returns(network: WholeNetwork, schedule: Schedule, outage: Period) -> pd.DataFrame:
    """The failures nearby that have no end, and are taken to be repaired before the window ends."""
    returns = schedule.assumed_returns(network.assessment.repair_hours)
    counts = returns["id"].isin(network.nearby_ids - outage.out) & (returns["expected"] < outage.end)
    return returns[counts].reset_index(drop=True)


def _assumption(returns: pd.DataFrame, found: Window, late: Window, currency: str) -> Reason:
    back = [
        f"{name} by {time:%Y-%m-%d %H:%M}"
        for name, time in zip(returns["id"], returns["expected"], strict=True)
    ]
    on_time, slipped = (f"{each.summary['added_risk']:,.0f} {currency}" for each in (found, late))
    effect = "stays the same" if slipped == on_time else f"is {slipped} instead of {on_time}"
    text = f"Still out, and assumed repaired: {named(back)}. If that slips, the added risk {effect}."
    return Reason("caution", "assumed-return", text)


def _hours_by_combination(periods: list[Period]) -> tuple[dict[frozenset[str], float], list[str]]:
    """For each combination of other outages, its hours within the window; and a note if some were merged."""
    hours: dict[frozenset[str], float] = {}
    for period in periods:
        hours[period.out] = hours.get(period.out, 0.0) + (period.end - period.start) / _HOUR
    if len(hours) <= _MOST_COMBINATIONS:
        return hours, []
    note = "So many other outages begin or end in a window that all are taken to last throughout it."
    return {frozenset().union(*hours): sum(hours.values())}, [note]


def _add_lone_loads(summary: dict[str, Any], lone: pd.DataFrame) -> None:
    """Taking out an asset without nodes cuts its `load_at_risk_mw` for certain."""
    if lone["load_mw"].sum() > 0:
        summary |= {"most_exposed": lone["id"].iloc[0], "chance": 1.0, "normal_chance": float("nan")}
        summary["energy_at_risk_mwh"] += float(lone["load_mw"].sum()) * 24 * summary["days"]
        summary["added_risk"] += float(lone["cost_per_day"].sum()) * summary["days"]
