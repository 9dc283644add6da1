"""A network with something out, set against the same network without that outage."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from gridrisk.base.tables import rows_of_kind
from gridrisk.base.units import HOURS_PER_YEAR
from gridrisk.risk.operating.shedding import shed_anyway
from gridrisk.supply.capacity import Capacity

_NOTICEABLE = 0.01
_PER_CUSTOMER = ("saifi", "saidi_hours", "maifi")
_UNFED_COLUMNS = ["id", "substation", "category", "customers", "load_mw", "cost_per_day"]


@dataclass(frozen=True, eq=False)
class State:
    """A network as it is operated while some things are out."""

    load_points: pd.DataFrame
    """Those that are still fed."""
    unfed: pd.DataFrame
    isolated: tuple[str, ...]
    """The equipment that no switch parts from what is out, and is out with it."""
    closed: tuple[str, ...]
    opened: tuple[str, ...]
    """The switches at which restored load is divided between two open points."""
    capacity: Capacity
    overloads: pd.DataFrame
    """Those of `capacity`, each with the load that is shed behind it."""
    single_losses: Callable[[], pd.DataFrame]


def unfed_table(load_points: pd.DataFrame, lone_assets: pd.DataFrame, cost_per_mwh: float) -> pd.DataFrame:
    """Load points that are cut off, and the loads of assets without nodes that are out; the dearest first."""
    lone = lone_assets[["id", "substation"]].assign(
        category="", customers=0.0, load_mw=lone_assets["load_at_risk_mw"], cost_per_mwh=cost_per_mwh
    )
    parts = [part for part in (load_points, lone) if len(part)] or [load_points]
    table = pd.concat([part[lone.columns] for part in parts], ignore_index=True)
    table["cost_per_day"] = 24 * table["load_mw"] * table["cost_per_mwh"]
    return table.sort_values(["cost_per_day", "id"], ascending=[False, True], ignore_index=True)[
        _UNFED_COLUMNS
    ]


def with_unfed(system: dict[str, float], unfed: pd.DataFrame) -> dict[str, float]:
    """The indices over all customers: those who are unfed count one interruption that lasts all year."""
    if unfed.empty:
        return system
    lost = float(unfed["customers"].sum())
    customers = system["customers"] + lost
    share = lost / (customers or 1)
    found = {
        key: value * (1 - share) if key.endswith(_PER_CUSTOMER) else value for key, value in system.items()
    }
    cost = float(unfed["cost_per_day"].sum()) * HOURS_PER_YEAR / 24
    added = {"saifi": share, "saidi_hours": share * HOURS_PER_YEAR, "risk": cost, "interruption_risk": cost}
    added |= {"eens_mwh": float(unfed["load_mw"].sum()) * HOURS_PER_YEAR, "customers": lost}
    return _with_ratios(found | {key: found[key] + value for key, value in added.items()})


def without_gains(before: dict[str, float], after: dict[str, float], unfed: pd.DataFrame) -> dict[str, float]:
    """The indices of an outage that cuts off or sheds load, with no credit for the faults that it spares.

    A customer with three interruptions a year would otherwise improve SAIFI by being cut off for good.
    """
    share = float(unfed["customers"].sum()) / (before["customers"] or 1)
    floors = {"saifi": before["saifi"] + share, "saidi_hours": before["saidi_hours"]}
    return _with_ratios(after | {key: max(after[key], floor) for key, floor in floors.items()})


def shifted(whole: dict[str, float], before: dict[str, float], after: dict[str, float]) -> dict[str, float]:
    """The whole network's indices, moved by as much as an outage moves those of its area."""
    moved = {key: max(value + after[key] - before[key], 0.0) for key, value in whole.items()}
    return _with_ratios({key: value for key, value in moved.items() if key != "unlisted_eens_mwh"})


def _with_ratios(system: dict[str, float]) -> dict[str, float]:
    saifi, saidi = system["saifi"], system["saidi_hours"]
    return system | {"caidi_hours": saidi / saifi if saifi else 0.0, "asai": 1 - saidi / HOURS_PER_YEAR}


def new_single_points(before: State, after: State, assets: pd.DataFrame) -> pd.DataFrame:
    """The items whose failure alone now leaves more load off until repair, counting what is shed at peak.

    Those that put most energy at risk come first.
    """
    sizes, table, usual = ["customers", "peak_mw"], after.single_losses(), before.single_losses()
    rows = np.full(len(table), -1)
    for kind in table["kind"].unique():
        own = table["kind"].to_numpy() == kind
        rows[own] = rows_of_kind(usual, kind, table["id"][own])
    normal = np.vstack([usual[sizes].to_numpy(), [0.0, 0.0]])[rows]
    more = table[sizes].to_numpy() > (1 + _NOTICEABLE) * normal + 1e-9
    table = table.assign(normal_customers=normal[:, 0], normal_peak_mw=normal[:, 1])[more.any(axis=1)]
    known = assets[["id", "name", "type", "substation"]][assets["id"].isin(table["id"])]
    table = table.join(known.drop_duplicates("id").set_index("id"), on="id")
    table["type"] = table["type"].fillna(table["kind"])
    table[["name", "substation"]] = table[["name", "substation"]].fillna("")
    added_mw = (table["peak_mw"] - table["normal_peak_mw"]).round(9)
    added_mwh = added_mw * table["failure_rate_per_year"] * table["hours"]
    columns = ["id", "name", "type", "substation", "customers", "peak_mw", "curtailed_mw"]
    columns += ["normal_customers", "normal_peak_mw", "failure_rate_per_year", "hours"]
    ranked: pd.DataFrame = table[columns].take(np.lexsort([-added_mw, -added_mwh]))
    return ranked.reset_index(drop=True)


def new_overloads(before: pd.DataFrame, after: pd.DataFrame) -> pd.DataFrame:
    """The overloads of `after`, except those that the same failure causes as badly in `before`."""
    usual: dict[tuple[str, str], float] = {}
    for failed, name, flow_mw in before[["outage_ids", "id", "flow_mw"]].to_numpy():
        usual |= {(item, name): max(flow_mw, usual.get((item, name), 0.0)) for item in failed or [""]}
    worse = [
        flow_mw > (1 + _NOTICEABLE) * min(usual.get((item, name), 0.0) for item in failed or [""])
        for failed, name, flow_mw in after[["outage_ids", "id", "flow_mw"]].to_numpy()
    ]
    return after[np.array(worse, bool)].drop_duplicates(["outage", "id"], ignore_index=True)


def new_curtailment(before: State, after: State) -> pd.DataFrame:
    """The load points that lose more than in `before` with no further failure, the greatest loss first."""
    usual, table = (_curtailed(state) for state in (before, after))
    usual_mw = table["id"].map(usual.set_index("id")["curtailed_mw"]).astype(float).fillna(0)
    table = table[table["curtailed_mw"] > (1 + _NOTICEABLE) * usual_mw]
    return table.sort_values(["curtailed_mw", "id"], ascending=[False, True], ignore_index=True)


def _curtailed(state: State) -> pd.DataFrame:
    shed_mw = shed_anyway(state.capacity).groupby("load")["peak_mw"].sum()
    loads = state.load_points.iloc[shed_mw.index][["id", "substation", "category", "customers", "peak_mw"]]
    return loads.assign(curtailed_mw=shed_mw.to_numpy())


def load_figures(found: pd.DataFrame, ids: "pd.Series[str]") -> pd.DataFrame:
    """By load point, interruptions and hours a year; NaN for one that is not fed."""
    table = found.set_index("id")[["interruptions_per_year", "outage_hours_per_year"]]
    return table.reindex(ids).set_axis(["count", "hours"], axis=1)


def over_window(
    spells: Sequence[tuple[State, pd.DataFrame, float]], load_points: pd.DataFrame
) -> pd.DataFrame:
    """By load point, the chance of an interruption and the hours to expect, over (state, figures, hours).

    Interruptions arrive at the state's rate, so the chance is 1 − exp(−Σ rate × time). A load that must be
    shed even without a failure is interrupted at least with the probability of that; and for certain if
    it has a profile, which gives the window's own peak.
    """
    ids = load_points["id"]
    count, hours, floor = np.zeros((3, len(ids)))
    for state, yearly, length in spells:
        count += yearly["count"].fillna(np.inf).to_numpy() * length / HOURS_PER_YEAR
        hours += yearly["hours"].fillna(HOURS_PER_YEAR).to_numpy() * length / HOURS_PER_YEAR
        if len(shed := shed_anyway(state.capacity)):
            rows = pd.Index(ids).get_indexer(pd.Index(state.load_points["id"]))[shed["load"].to_numpy()]
            profiled = state.load_points["profile"].to_numpy()[shed["load"].to_numpy()] != ""
            np.maximum.at(floor, rows, np.where(profiled, 1.0, shed["probability"]))
    return pd.DataFrame({"chance": np.maximum(-np.expm1(-count), floor), "hours": hours}, load_points.index)


def exposed_loads(load_points: pd.DataFrame, normal: pd.DataFrame, during: pd.DataFrame) -> pd.DataFrame:
    """The load points whose chance or hours rise noticeably, the greatest rise in chance first."""
    table = load_points[["id", "substation", "customers", "load_mw"]].assign(
        chance=during["chance"],
        normal_chance=normal["chance"],
        energy_at_risk_mwh=during["hours"] * load_points["load_mw"],
        normal_energy_at_risk_mwh=normal["hours"] * load_points["load_mw"],
        added_risk=(during["hours"] - normal["hours"]) * load_points["load_mw"] * load_points["cost_per_mwh"],
    )
    table = table[(during > (1 + _NOTICEABLE) * normal + 1e-15).any(axis=1)]
    rise = (table["chance"] - table["normal_chance"]).round(12)
    return table.iloc[np.lexsort([-table["customers"], -rise])].reset_index(drop=True)


def window_summary(exposed: pd.DataFrame) -> dict[str, Any]:
    """The chance of the most exposed load point, and the totals of all that are exposed."""
    worst = (exposed.head(1).to_dict("records") or [{"id": "", "chance": 0.0, "normal_chance": 0.0}])[0]
    sums = ("energy_at_risk_mwh", "normal_energy_at_risk_mwh", "added_risk")
    return {
        "most_exposed": worst["id"],
        "chance": float(worst["chance"]),
        "normal_chance": float(worst["normal_chance"]),
        "customers_exposed": float(exposed["customers"].sum()),
    } | {name: float(exposed[name].sum()) for name in sums}
