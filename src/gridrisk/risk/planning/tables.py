"""A plan as tables."""

from collections import Counter

import numpy as np
import pandas as pd

from gridrisk.base.arrays import Floats
from gridrisk.risk.planning.appraisal import NOTHING, Appraiser
from gridrisk.risk.planning.kinds.kind import figure
from gridrisk.risk.planning.money import earned_value_left
from gridrisk.risk.planning.pools import Pool
from gridrisk.risk.planning.search import Search, Step, union
from gridrisk.risk.planning.sharing import are_joint
from gridrisk.risk.planning.survey import Survey
from gridrisk.risk.planning.variant import RISK, SAIDI, SAIFI
from gridrisk.study.changes.plan_edits import edits_table, read_plan_edits

_MOST_SURVEYED = 20_000


def years_table(without: Floats, with_plan: Floats, first_year: int) -> pd.DataFrame:
    """Each year ahead, with nothing done and with the plan carried out now."""
    return pd.DataFrame(
        {
            "year": first_year + np.arange(len(without)),
            "risk_without": without[:, RISK],
            "risk_with": with_plan[:, RISK],
            "saidi_hours_without": without[:, SAIDI],
            "saidi_hours_with": with_plan[:, SAIDI],
        }
    )


def removed_by_action(search: Search, steps: list[Step], without: Floats, with_plan: Floats) -> Floats:
    """By action, given those before it: the first year's risk, SAIDI and SAIFI, and the discounted risk.

    The other arguments are `Appraiser.years`. What the search's shortcuts missed of their difference
    is spread over the actions in proportion to their figures.
    """
    appraiser, before, rows = search.appraiser, NOTHING, [np.zeros((0, 4))]
    for step in steps:
        rows.append(search.removed(before, step))
        before = before.union(step)
    found, fall = np.vstack(rows), without - with_plan
    missed = np.append(fall[0], fall[:, RISK] @ appraiser.discounts) - found.sum(axis=0)
    missed[np.abs(missed) < 1e-11 * np.append(without[0], without[:, RISK].sum())] = 0
    weights = np.where(found.any(axis=0), np.abs(found), 1.0)
    return np.asarray(found + missed * weights / weights.sum(axis=0).clip(1e-300))


def plan_table(appraiser: Appraiser, steps: list[Step], removed: Floats, risk_before: float) -> pd.DataFrame:
    """Each action with its money, its effect and its words."""
    actions, register = appraiser.actions, appraiser.actions.register
    order = [each for step in steps for each in step]
    table = actions.table.iloc[order].reset_index(drop=True)
    known = register.rated[["name", "type", "substation"]].assign(
        asset=register.ids, feeder=register.traced.equipment["feeder"].to_numpy()
    )
    assets = known.reindex(table["row"], fill_value="").reset_index(drop=True)
    pools = [actions.kind(each).pool(actions.number(each)) for each in order]
    assets.loc[[pool is not None for pool in pools], ["substation", "feeder"]] = ""
    empty = appraiser.chances_empty(union(steps))
    cost, value_left, upkeep = table[["cost", "value_left", "upkeep"]].to_numpy(float).T
    table["value_left"] = earned_value_left(cost, value_left, removed[:, -1] - upkeep)
    benefit = removed[:, -1] + table["value_left"] - upkeep

    def texts(values: list[object]) -> "pd.Series[str]":
        return pd.Series(values, dtype=object)

    return pd.DataFrame(
        {
            "step": np.arange(1, len(table) + 1),
            "action": table["action"],
            "id": table["id"],
            "name": assets["name"].where(assets["asset"] == table["id"], ""),
            **{name: assets[name] for name in ("type", "substation", "feeder", "asset")},
            "description": texts([actions.kind(each).describe(actions.number(each)) for each in order]),
            "why": texts(list(_reasons(appraiser, steps))),
            "cost": table["cost"],
            "benefit": benefit,
            "benefit_per_cost": benefit / table["cost"].where(table["cost"] > 0),
            "risk_removed": removed[:, -1],
            **{name: table[name] for name in ("value_left", "upkeep", "life_years")},
            "risk_change": 0.0 - removed[:, RISK],
            "saidi_change_hours": 0.0 - removed[:, SAIDI],
            "saifi_change": 0.0 - removed[:, SAIFI],
            "pool_empty_probability": np.array([empty[pool] if pool else np.nan for pool in pools], float),
            "forced": table["forced"],
            "cost_basis": table["cost_basis"],
            "spent": table["cost"].cumsum(),
            "risk_after": risk_before - removed[:, RISK].cumsum(),
            "asset_ids": texts([actions.kind(each).assets(actions.number(each)) for each in order]),
        }
    )


def plan_edits_table(appraiser: Appraiser, steps: list[Step]) -> pd.DataFrame:
    """Every cell that the plan sets. Edits that the study holds already come first, as step 0."""
    actions, chosen = appraiser.actions, union(steps)
    edits = [(0, edit) for edit in read_plan_edits(actions.register.study.files)]
    pools = {}
    for place, each in enumerate((each for step in steps for each in step), 1):
        edits += [(place, edit) for edit in actions.edits(each)]
        if pool := actions.kind(each).pool(actions.number(each)):
            pools[pool] = place
    edits += [(place, edit) for pool, place in pools.items() for edit in appraiser.pool_edits(chosen, pool)]
    return edits_table(edits)


def _reasons(appraiser: Appraiser, steps: list[Step]) -> list[str]:
    actions, before, reasons = appraiser.actions, NOTHING, list[str]()
    survey, stocks = appraiser.survey(before, RISK, appraiser.periods), Counter[Pool]()
    for step in steps:
        if len(actions.register.ids) <= _MOST_SURVEYED:
            survey = appraiser.survey(before, RISK, appraiser.periods)
        first, last = len(reasons) + 1, len(reasons) + len(step)
        together = f" Steps {first} to {last} need each other, and share their benefit." * are_joint(
            actions, step
        )
        together = together.replace(" to ", " and ") if len(step) == 2 else together
        for each in step:
            kind, number = actions.kind(each), actions.number(each)
            reason = kind.explain(number, survey)
            if pool := kind.pool(number):
                reason = _further_spare(pool, stocks[pool], survey) if stocks[pool] else reason
                stocks[pool] += 1
            reasons.append(reason + together)
        before = before.union(step)
    return reasons


def _further_spare(pool: Pool, stock: int, survey: Survey) -> str:
    fewer, more = (100 * survey.variant.chance_empty(pool, n, survey.all_rates) for n in (stock, stock + 1))
    return (
        f"With {stock + 1} in stock instead of {stock}, "
        f"{figure(more)} % of their failures would find the pool empty, not {figure(fewer)} %."
    )
