"""The actions that a budget buys."""

from gridrisk.results import shared_fields as shared
from gridrisk.results.declaration import Subject, Table, count, flag, group, number, share, text, texts, year

# fmt: off
_ACTIONS = (
    count("step", "Step", "The order of choice"),
    text("action", "Action", "The kind of action"),
    text("id", "Id", "With the kind, its name for `--force`: an asset, section, pool, tie or project"),
    shared.NAME, shared.TYPE, shared.SUBSTATION,
    text("feeder", "Feeder", "The feeder of `asset`"),
    text("asset", "At", "The asset at which the action is shown"),
    texts("asset_ids", "Assets", "Those of the register that it changes or joins"),
    text("description", "Action", "The action in words"),
    text("why", "Why", "How it helps, after the steps before it"),
    number("cost", "Cost", "¤", "What it costs"),
    text("cost_basis", "Cost from", "Where that cost comes from"),
    flag("forced", "Forced", "It is in the plan because you asked for it"),
    number("risk_removed", "Risk removed", "¤", "Discounted over the years, after the steps before it"),
    number("value_left", "Value left", "¤", "The part of its cost that later years bear, discounted"),
    number("upkeep", "Upkeep", "¤", "Discounted over the years, with renewals"),
    number("life_years", "Life", "years", "How long it lasts"),
    number("benefit", "Discounted benefit", "¤", "`risk_removed` plus `value_left`, less `upkeep`"),
    number("benefit_per_cost", "Benefit over cost", "", "`benefit` over `cost`; it pays back from 1"),
    number("risk_change", "Change in risk", "¤/yr", "In the first year"),
    number("saidi_change_hours", "Change in SAIDI", "h/yr", "In the first year"),
    number("saifi_change", "Change in SAIFI", "per yr", "In the first year"),
    share("pool_empty_probability", "Pool empty", "The chance that a failure finds no spare"),
    number("spent", "Spent", "¤", "The cost of the steps so far"),
    number("risk_after", "Risk with the plan", "¤/yr", "The first year's risk after the steps so far"),
)

_YEARS = (
    year("year", "Year", "The calendar year"),
    number("risk_without", "Risk, nothing done", "¤/yr", "As the equipment goes on ageing"),
    number("risk_with", "Risk with the plan", "¤/yr", "With the plan carried out now"),
    number("saidi_hours_without", "SAIDI, nothing done", "h/yr", "As the equipment goes on ageing"),
    number("saidi_hours_with", "SAIDI with the plan", "h/yr", "With the plan carried out now"),
)

_EDITS = (
    count("step", "Step", "The action that sets it; 0 if the study held the edit already"),
    text("table", "Table", "`equipment`, `load_points` or `sources`"),
    text("id", "Id", "The row; one that the table lacks is added"),
    text("column", "Column", "The column of that table"),
    text("value", "Value", "What the cell becomes; empty to empty it"),
)

_PLAN = group(
    "plan", "Plan", "The plan as a whole; null without a budget or a target",
    number("budget", "Budget", "¤", "The most that may be spent; null if only a target is set"),
    number("saidi_target_hours", "SAIDI target", "h/yr", "For the first year; null if there is none"),
    flag("target_met", "Target met", "The plan reaches it; null without one"),
    count("candidates", "Candidates", "How many actions were considered"),
    count("years", "Years", "The years over which benefits count"),
    share("discount_rate", "Discount rate", "For each year"),
    count("actions", "Actions", "How many were chosen"),
    number("spent", "Spent", "¤", "Their cost"),
    number("benefit", "Benefit", "¤", "Their discounted benefit"),
    number("risk_removed", "Risk removed", "¤", "The sum over the actions"),
    number("value_left", "Value left", "¤", "The sum over the actions"),
    number("upkeep", "Upkeep", "¤", "The sum over the actions"),
    number("risk_before", "Risk, nothing done", "¤/yr", "In the first year"),
    number("risk_after", "Risk with the plan", "¤/yr", "In the first year"),
    number("saidi_hours_before", "SAIDI, nothing done", "h/yr", "In the first year"),
    number("saidi_hours_after", "SAIDI with the plan", "h/yr", "In the first year"),
    shared.NOTES,
)
# fmt: on

_TABLES = (
    Table("plan", "action", _ACTIONS),
    Table("plan_years", "year ahead", _YEARS),
    Table("plan_edits", "cell that the plan sets", _EDITS),
)
SUBJECT = Subject("Plan", _TABLES, (_PLAN,))
