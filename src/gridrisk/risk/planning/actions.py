"""What could be done to each asset, and what it would cost."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from gridrisk import configs
from gridrisk.base.arrays import Flags, Floats
from gridrisk.problems import Problem, refuse_errors
from gridrisk.reading.text import did_you_mean, quote
from gridrisk.settings.decisions import PlanSettings
from gridrisk.study import Study
from gridrisk.study.columns import TYPES

KINDS = REPLACE, REMOTE, SPARE, FOOTING = ("replace", "remote_control", "spare", "footing")
_NEEDS = {
    REPLACE: "an age or a condition, a wear model for its type, and no fault tree",
    REMOTE: "a disconnector, breaker or open point in the network that is worked by hand",
    SPARE: "no spare yet, and replacement_hours below repair_hours",
    FOOTING: "an overhead line with a flash density, and a footing_ohm above plan.footing_ohm",
}


class Offer(NamedTuple):
    """What may be chosen: `action`, `row` of the equipment, `id`, `cost`, `cost_basis`, `forced`."""

    actions: pd.DataFrame
    notes: list[str]


def list_actions(study: Study, rated: pd.DataFrame, settings: PlanSettings) -> Offer:
    """Every action that can change something and has a cost. Bad names in `settings` are refused."""
    possible, costs = _possible(rated, settings), _costs(study, rated, settings)
    ids = rated["id"].to_numpy(object)
    table = pd.concat(
        [costs[kind].assign(action=kind, row=np.arange(len(ids)), id=ids)[possible[kind]] for kind in KINDS],
        ignore_index=True,
    )
    names = table["action"].astype(object) + ":" + table["id"].astype(object)
    typed = names.map(settings.costs).astype(float)
    table["cost"], table["cost_basis"] = (
        typed.fillna(table["cost"]),
        table["cost_basis"].mask(typed.notna(), "settings"),
    )
    table["forced"] = names.isin(settings.force)
    refuse_errors([*_bad_names(ids.tolist(), settings), *_bad_forcing(table.set_index(names), ids, settings)])

    table = table[table["forced"] | ~(names.isin(settings.forbid) | table["action"].isin(settings.forbid))]
    notes = []
    if unpriced := int(table["cost"].isna().sum()):
        notes.append(f"{unpriced:,} actions are not considered, for want of a length or a replacement_cost.")
    if ageless := int(
        (~possible[REPLACE] & rated["type"].isin(["line", "cable", "transformer", "breaker"])).sum()
    ):
        notes.append(
            f"Replacement is not considered for {ageless:,} assets: with no age or condition, or with a "
            "fault tree, nothing says that a new one would fail less."
        )
    return Offer(table[table["cost"].notna()].reset_index(drop=True), notes)


def failure_costs(rated: pd.DataFrame, settings: PlanSettings) -> Floats:
    """By asset, the cost of one failure besides lost supply: repair, safety and environment."""
    total = rated["repair_cost"].to_numpy(float)
    for costs in (settings.safety_costs, settings.environmental_costs):
        by_id, by_type = (rated[column].map(costs).astype(float) for column in ("id", "type"))
        total = total + by_id.fillna(by_type).fillna(0).to_numpy()
    return total


def describe(action: str, asset: "pd.Series[Any]", settings: PlanSettings) -> str:
    """The action as a sentence."""
    name = asset["name"] or asset["id"]
    if action == REPLACE:
        return f"Replace {name}"
    if action == REMOTE:
        return f"Add remote control to {name}"
    if action == SPARE:
        return f"Hold a spare for {name}: {asset['replacement_hours']:g} h out, not {asset['repair_hours']:g}"
    return f"Lower the footings of {name} from {asset['footing_ohm']:g} to {settings.footing_ohm:g} ohm"


def _possible(rated: pd.DataFrame, settings: PlanSettings) -> dict[str, Flags]:
    switched = rated["type"].isin(["disconnector", "breaker"]) | rated["normally_open"]
    switched |= (rated["from_switch"] == "disconnector") | (rated["to_switch"] == "disconnector")
    struck = (rated["type"] == "line") & rated["flash_density_per_km2_year"].notna()
    flags = {
        REPLACE: rated["life_used"].notna() & (rated["model"] == ""),
        REMOTE: switched & rated["in_network"] & (rated["control"] == "manual"),
        SPARE: ~rated["has_spare"] & (rated["replacement_hours"] < rated["repair_hours"]),
        FOOTING: struck & (rated["footing_ohm"] > settings.footing_ohm),
    }
    return {kind: flag.to_numpy(bool) for kind, flag in flags.items()}


def _costs(study: Study, rated: pd.DataFrame, settings: PlanSettings) -> dict[str, pd.DataFrame]:
    """For each kind of action, by asset, its `cost` and `cost_basis`."""
    shipped, length_km = configs.load("actions.toml"), rated["length_km"].to_numpy(float)
    voltage_kv = rated["voltage_kv"].fillna(study.settings.default_voltage_kv).to_numpy(float)

    def nearest(levels: Sequence[Sequence[float]]) -> Floats:
        voltages, costs = np.array(levels, float).T
        return np.asarray(costs[np.abs(np.log(voltage_kv[:, None] / voltages)).argmin(axis=1)])

    def priced(typed: float | None, key: str, units: Floats | float) -> pd.DataFrame:
        each = nearest(shipped[key]) if typed is None else np.full(len(rated), typed)
        return pd.DataFrame({"cost": each * units, "cost_basis": "default" if typed is None else "settings"})

    usual = np.full(len(rated), np.nan)
    for key, units in (("replace", 1.0), ("replace_per_km", length_km)):
        for kind, levels in shipped[key].items():
            usual = np.where(rated["type"] == kind, nearest(levels) * units, usual)
    given, defaults = rated["replacement_cost"].to_numpy(float), study.defaults
    by_type = rated["id"].isin(defaults["id"][defaults["column"] == "replacement_cost"])
    basis = np.select([np.isnan(given), by_type], ["default", "settings"], "register")
    replace = pd.DataFrame({"cost": np.where(np.isnan(given), usual, given), "cost_basis": basis})
    return {
        REPLACE: replace,
        REMOTE: priced(settings.remote_control_cost, "remote_control", 1.0),
        SPARE: replace.assign(cost=replace["cost"] * settings.spare_cost_share),
        FOOTING: priced(settings.footing_cost_per_km, "footing_per_km", length_km),
    }


def _bad_names(ids: list[str], settings: PlanSettings) -> Iterator[Problem]:
    known = set(ids)
    for key in ("force", "forbid", "costs"):
        for name in getattr(settings, key):
            kind, colon, item = name.partition(":")
            if kind not in KINDS or not (colon or key == "forbid"):
                yield _problem(key, f"{quote(name)} is not ACTION:ID, with an ACTION of {', '.join(KINDS)}")
            elif colon and item not in known:
                yield _problem(
                    key, f"no equipment in service has the id {quote(item)}{did_you_mean(item, ids)}"
                )
    for key in ("safety_costs", "environmental_costs"):
        for name in sorted(getattr(settings, key).keys() - known - set(TYPES)):
            yield _problem(
                key, f"{quote(name)} is neither a type nor an id{did_you_mean(name, [*TYPES, *ids])}"
            )


def _bad_forcing(by_name: pd.DataFrame, ids: np.ndarray, settings: PlanSettings) -> Iterator[Problem]:
    for name in dict.fromkeys(settings.force):
        kind, _, item = name.partition(":")
        if name in settings.forbid:
            yield _problem("force", f"{quote(name)} is also forbidden")
        elif name in by_name.index and np.isnan(by_name["cost"][name]):
            yield _problem("force", f"{quote(name)} has no cost; give one under plan.costs")
        elif name not in by_name.index and kind in KINDS and item in ids:
            yield _problem("force", f"{quote(name)} would change nothing: it needs {_NEEDS[kind]}")
    if (cost := float(by_name["cost"][by_name["forced"]].sum())) > (settings.budget or 0):
        yield _problem("force", f"these cost {cost:,.0f}, and the budget is {settings.budget or 0:,.0f}")


def _problem(key: str, message: str) -> Problem:
    return Problem("bad-plan", message, column=f"plan.{key}")
