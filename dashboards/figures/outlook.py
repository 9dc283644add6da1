"""The coming days' faults, and the back-test's days."""

import pandas as pd
import plotly.graph_objects as go

from gridrisk.dashboards.plotting import COLOURS, INK, axis, line, titled
from gridrisk.results import Run

_BAND = "rgba(23, 89, 156, 0.18)"
_THIN = {"color": INK, "width": 1, "dash": "dash"}


def figures(run: Run) -> dict[str, go.Figure]:
    """Those for which the run has an outlook, or a back-test by day."""
    found = {}
    if outlook := run.summary.get("outlook"):
        found["outlook_days"] = _coming_days(run.tables["outlook_days"], outlook["normal_faults"])
    if "backtest_days" in run.tables:
        days = run.tables["backtest_days"]
        found |= {"backtest_days": _tested_days(days), "backtest_day_sizes": _day_sizes(days)}
    return found


def _coming_days(days: pd.DataFrame, normal_faults: float) -> go.Figure:
    names = days["date"].dt.strftime("%a %d %b").tolist()
    ranges = go.Bar(
        name="90 % range",
        x=names,
        base=days["faults_low"].tolist(),
        y=(days["faults_high"] - days["faults_low"]).tolist(),
        marker_color=_BAND,
        width=0.5,
        hoverinfo="skip",
    )
    marker = {"size": 10, "color": COLOURS[0]}
    traces = [
        ranges,
        line("Expected", names, days["faults"], mode="markers", marker=marker),
        line("An average day", names, [normal_faults] * len(names), line=_THIN),
    ]
    return titled(
        "Faults a day",
        traces,
        "Further days lean towards the climate, since their forecast is less sure.",
        height=280,
        xaxis=axis(type="category"),
        yaxis=axis("Faults", rangemode="tozero", hoverformat=".3~r"),
    )


def _tested_days(days: pd.DataFrame) -> go.Figure:
    dates, dots = days["date"].dt.strftime("%Y-%m-%d"), {"size": 3, "color": COLOURS[1]}
    traces = [
        line("Predicted", dates, days["predicted"].round(2), line={"color": COLOURS[0], "width": 1}),
        line("Recorded", dates, days["recorded"], mode="markers", marker=dots),
    ]
    return titled(
        "Failures of each later day",
        traces,
        "Each day is predicted from its observed weather, and the log up to the day before.",
        height=320,
        xaxis=axis(type="date"),
        yaxis=axis("Failures", rangemode="tozero"),
    )


def _day_sizes(days: pd.DataFrame) -> go.Figure:
    days = days[days["recorded"] > 0]
    ends = [days["predicted"].min(), days[["predicted", "recorded"]].max().max()]
    dots = {"size": 4, "color": COLOURS[0], "opacity": 0.5}
    traces = [
        line("A day", days["predicted"].round(2), days["recorded"], mode="markers", marker=dots),
        line("As predicted", ends, ends, line=_THIN, hoverinfo="skip"),
    ]
    return titled(
        "Recorded against predicted",
        traces,
        "A day above the line was underpredicted. Days without a failure are not shown.",
        height=320,
        xaxis=axis("Predicted", type="log", dtick=1),
        yaxis=axis("Recorded", type="log", dtick=1),
    )
