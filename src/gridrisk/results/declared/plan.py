"""The actions that a budget buys."""

from gridrisk.results import shared_fields as shared
from gridrisk.results.declaration import Subject, Table, count, flag, group, number, share, text, year

# fmt: off
_ACTIONS = (
    count("step", "Step", "The order of choice"),
    text("action", "Action", "The kind of action"),
    shared.ID, shared.NAME, shared.TYPE, shared.SUBSTATION,
    text("description", "Action", "The action in words"),
    number("cost", "Cost", "¤", "What it costs"),
    text("cost_basis", "Cost from", "Where that cost comes from"),
    flag("forced", "Forced", "It is in the plan because you asked for it"),
    number("benefit", "Discounted benefit", "¤", "The risk that it removes, after the steps before it"),
    number("benefit_per_cost", "Benefit over cost", "", "`benefit` over `cost`"),
    number("risk_change", "Change in risk", "¤/yr", "In the first year"),
    number("saidi_change_hours", "Change in SAIDI", "h/yr", "In the first year"),
    number("saifi_change", "Change in SAIFI", "per yr", "In the first year"),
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

_PLAN = group(
    "plan", "Plan", "The plan as a whole; null without a budget",
    number("budget", "Budget", "¤", "The most that may be spent"),
    count("years", "Years", "The years over which benefits count"),
    share("discount_rate", "Discount rate", "For each year"),
    count("actions", "Actions", "How many were chosen"),
    number("spent", "Spent", "¤", "Their cost"),
    number("benefit", "Benefit", "¤", "Their discounted benefit"),
    number("risk_before", "Risk, nothing done", "¤/yr", "In the first year"),
    number("risk_after", "Risk with the plan", "¤/yr", "In the first year"),
    number("saidi_hours_before", "SAIDI, nothing done", "h/yr", "In the first year"),
    number("saidi_hours_after", "SAIDI with the plan", "h/yr", "In the first year"),
    shared.NOTES,
)
# fmt: on

SUBJECT = Subject(
    "Plan", (Table("plan", "action", _ACTIONS), Table("plan_years", "year ahead", _YEARS)), (_PLAN,)
)
