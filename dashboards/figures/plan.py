"""What a plan buys, and the years ahead."""

import math

import pandas as pd
import plotly.graph_objects as go

from gridrisk.dashboards.plotting import axis, inert, line, titled
from gridrisk.results import Run


def figures(run: Run) -> dict[str, go.Figure]:
    """Risk against spending, and risk and SAIDI by year with and without the plan."""
    plan, currency = run.summary.get("plan"), run.summary["currency"]
    if not plan:
        return {}
    actions, years, found = run.tables["plan"], run.tables["plan_years"], {}
    if len(actions):
        found["plan_spending"] = _spending(actions, plan["risk_before"], currency)
    if len(years):
        found["plan_risk"] = _years_ahead(years, "risk", "Risk", f"{currency} a year")
    if len(years) and plan["saidi_hours_before"]:
        found["plan_saidi"] = _years_ahead(years, "saidi_hours", "SAIDI", "Hours per customer a year")
    return found


def _spending(actions: pd.DataFrame, risk_before: float, currency: str) -> go.Figure:
    steps = [f"{step}. {inert(words)}" for step, words in actions[["step", "description"]].to_numpy()]
    trace = line(
        "Risk",
        [0, *actions["spent"]],
        [risk_before, *actions["risk_after"]],
        mode="lines+markers",
        customdata=["Nothing done", *steps],
        hovertemplate="%{customdata}<br>spent %{x:,.3~r}, risk %{y:,.3~r}<extra></extra>",
    )
    return titled(
        "Risk against spending",
        [trace],
        "Each point is one more action.",
        xaxis=axis(f"Spent, {currency}"),
        yaxis=axis(f"Risk in the first year, {currency}"),
    )


def _years_ahead(years: pd.DataFrame, index: str, label: str, unit: str) -> go.Figure:
    traces = [
        line(name, years["year"], years[f"{index}_{side}"], position, mode="lines+markers")
        for position, (name, side) in enumerate((("With the plan", "with"), ("Nothing done", "without")))
    ]
    return titled(
        f"{label} in the years ahead",
        traces,
        "Equipment goes on ageing either way.",
        xaxis=axis(tickformat="d", dtick=math.ceil(len(years) / 6)),
        yaxis=axis(unit, rangemode="tozero", hoverformat=",.3~r"),
        hovermode="x unified",
    )
