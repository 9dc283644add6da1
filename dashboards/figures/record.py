"""The yearly report's days and years, and the back-test's rankings."""

from collections.abc import Mapping
from typing import Any

import pandas as pd
import plotly.graph_objects as go

from gridrisk.dashboards.plotting import COLOURS, INK, axis, line, titled
from gridrisk.results import Run

_RANKINGS = {
    "prediction": "Prediction",
    "length": "Length",
    "past_counts": "Past counts",
    "register": "Register",
}


def figures(run: Run) -> dict[str, go.Figure]:
    """Those for which the run has a report or a back-test."""
    found: dict[str, go.Figure] = {}
    if report := run.summary.get("report"):
        found |= {"report_days": _days(run.tables["report_days"], report)}
        found |= {"report_years": _years(run.tables["report_years"])}
    if "backtest_curves" in run.tables:
        found |= {"backtest_curves": _curves(run.tables["backtest_curves"], run.summary["backtest"]["unit"])}
    return found


def _days(days: pd.DataFrame, report: Mapping[str, Any]) -> go.Figure:
    days = days[days["saidi_minutes"] > 0]
    kinds = {"Ordinary days": days[~days["major_event"]], "Major event days": days[days["major_event"]]}
    traces = [
        line(name, part["date"], part["saidi_minutes"], position, mode="markers")
        for position, (name, part) in enumerate(kinds.items())
    ]
    if threshold := report["major_event_threshold_minutes"]:
        ends = [f"{report['year']}-01-01", f"{report['year']}-12-31"]
        traces.append(
            line("Threshold", ends, [threshold] * 2, line={"color": INK, "width": 1, "dash": "dash"})
        )
    return titled(
        "SAIDI of each day",
        traces,
        "Days without an interruption are not shown.",
        height=330,
        xaxis=axis(type="date", tickformat="%b", hoverformat="%Y-%m-%d"),
        yaxis=axis("Minutes per customer", type="log", dtick=1, hoverformat=".3~r"),
    )


def _years(years: pd.DataFrame) -> go.Figure:
    parts = zip(years["year"], years["logged_days"], strict=True)
    names = [f"{year} (part)" if days < 365 else str(year) for year, days in parts]
    ordinary = years["without_major_events_saidi_hours"]
    bars = {"Ordinary days": ordinary, "Major event days": years["saidi_hours"] - ordinary}
    return titled(
        "SAIDI, year by year",
        [
            go.Bar(name=name, x=names, y=list(hours), marker_color=colour, width=0.6)
            for (name, hours), colour in zip(bars.items(), COLOURS, strict=False)
        ],
        "Each year's major event days follow from its own threshold.",
        height=330,
        barmode="stack",
        xaxis=axis(type="category"),
        yaxis=axis("Hours per customer", hoverformat=".3~r"),
    )


def _curves(curves: pd.DataFrame, unit: str) -> go.Figure:
    percent = 100 * curves
    traces = [
        line(label, percent["share_of_units"], percent[name], position)
        for position, (name, label) in enumerate(_RANKINGS.items())
        if name in curves
    ]
    chance = line("Chance", [0, 100], [0, 100], line={"color": "#9aa5b1", "width": 1}, hoverinfo="skip")
    return titled(
        "Later failures, from the top of each ranking",
        [*traces, chance],
        "The higher a curve, the better that ranking found the failures.",
        height=340,
        xaxis=axis(f"Share of the {unit}s, %"),
        yaxis=axis("Share of the later failures, %", hoverformat=".1f"),
        hovermode="x unified",
    )
