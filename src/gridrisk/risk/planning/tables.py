"""A plan as tables."""

import numpy as np
import pandas as pd

from gridrisk.base.arrays import Floats
from gridrisk.risk.planning.actions import describe
from gridrisk.risk.planning.appraisal import MEAN_YEAR, RISK, SAIDI, SAIFI, Appraiser, Chosen
from gridrisk.risk.planning.search import Steps
from gridrisk.settings.decisions import PlanSettings


def years_table(appraiser: Appraiser, chosen: Chosen, first_year: int) -> pd.DataFrame:
    """Each year ahead, with nothing done and with the plan carried out now."""
    years = range(len(appraiser.discounts))
    without, with_plan = (
        np.array([appraiser.totals(done, year) for year in years]) for done in (frozenset[int](), chosen)
    )
    return pd.DataFrame(
        {
            "year": first_year + np.array(years),
            "risk_without": without[:, RISK],
            "risk_with": with_plan[:, RISK],
            "saidi_hours_without": without[:, SAIDI],
            "saidi_hours_with": with_plan[:, SAIDI],
        }
    )


def plan_table(
    appraiser: Appraiser, steps: Steps, rated: pd.DataFrame, total_benefit: float, settings: PlanSettings
) -> pd.DataFrame:
    """Each action with what it removes, given those before it.

    The steps are evaluated at the years' mean rates, and scaled to `total_benefit`, which is summed year by
    year. The two differ only through overlapping outages of assets that both age.
    """
    mean, first = (_removed(appraiser, steps, year) for year in (MEAN_YEAR, 0))
    benefit = mean[RISK] * appraiser.discounts.sum()
    if total_benefit * benefit.sum() > 0:
        benefit *= total_benefit / benefit.sum()
    actions = appraiser.actions.iloc[[number for step in steps for number in step]].reset_index(drop=True)
    assets = rated.iloc[actions["row"].to_numpy()].reset_index(drop=True)
    words = [describe(action, assets.iloc[row], settings) for row, action in enumerate(actions["action"])]
    return pd.DataFrame(
        {
            "step": np.arange(1, len(actions) + 1),
            "action": actions["action"],
            **{name: assets[name] for name in ("id", "name", "type", "substation")},
            "description": pd.Series(words, dtype=object),
            "cost": actions["cost"],
            "benefit": benefit,
            "benefit_per_cost": benefit / actions["cost"].where(actions["cost"] > 0),
            "risk_change": 0.0 - first[RISK],
            "saidi_change_hours": 0.0 - first[SAIDI],
            "saifi_change": 0.0 - first[SAIFI],
            "forced": actions["forced"],
            "cost_basis": actions["cost_basis"],
            "spent": actions["cost"].cumsum(),
            "risk_after": appraiser.totals(frozenset(), 0)[RISK] - first[RISK].cumsum(),
        }
    )


def _removed(appraiser: Appraiser, steps: Steps, year: int) -> Floats:
    """By measure and action. Actions that were evaluated together share the result as their estimates do."""
    chosen, columns = frozenset[int](), [np.zeros((3, 0))]
    for step in steps:
        weights = (
            np.abs(appraiser.estimates(chosen, year)[:, list(step)]) if len(step) > 1 else np.ones((3, 1))
        )
        weights[weights.sum(axis=1) == 0] = 1
        before = appraiser.totals(chosen, year)
        removed = before - appraiser.totals(chosen := chosen.union(step), year)
        removed[np.abs(removed) < 1e-12 * before] = 0
        columns.append(removed[:, None] * weights / weights.sum(axis=1, keepdims=True))
    return np.hstack(columns)
