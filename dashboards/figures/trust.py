"""The recorded years against the predicted range."""

import pandas as pd
import plotly.graph_objects as go

from gridrisk.dashboards.plotting import COLOURS, INK, axis, line, titled
from gridrisk.dashboards.wording import figure
from gridrisk.results import Run

_INDICES = {"saifi": ("SAIFI", "Interruptions per customer"), "saidi_hours": ("SAIDI", "Hours per customer")}
_MARKS = {
    "predicted": ("Predicted", {"symbol": "line-ew-open", "size": 18, "color": COLOURS[0], "line_width": 2}),
    "recorded": ("Recorded", {"size": 8, "color": INK}),
    "without_major_events": (
        "Without major event days",
        {"symbol": "diamond-open", "size": 12, "color": COLOURS[1]},
    ),
}


def figures(run: Run) -> dict[str, go.Figure]:
    """For each index, the years of the log or, without one, the spread of single years."""
    if len(run.tables.get("trust_years", ())):
        years, coverage = run.tables["trust_years"], run.summary["trust"]["coverage"]
        return {f"trust_{index}": _by_year(years, index, coverage) for index in _INDICES}
    if len(run.tables.get("trust_spread", ())):
        return {f"trust_{index}": _spread(run.tables["trust_spread"], index) for index in _INDICES}
    return {}


def _by_year(years: pd.DataFrame, index: str, coverage: float) -> go.Figure:
    label, unit = _INDICES[index]
    parts = zip(years["year"], years["share_of_year"], strict=True)
    names = [f"{year} (part)" if share < 0.999 else str(year) for year, share in parts]
    low, high = years[f"low_{index}"], years[f"high_{index}"]
    band = go.Bar(
        name=f"{figure(100 * coverage)} % range",
        x=names,
        base=list(low),
        y=list(high - low),
        customdata=[f"{figure(start)} to {figure(end)}" for start, end in zip(low, high, strict=True)],
        hovertemplate="%{customdata}",
        marker_color="#d5e2f0",
        width=0.55,
    )
    marks = [
        line(name, names, years[f"{prefix}_{index}"], mode="markers", marker=marker)
        for prefix, (name, marker) in _MARKS.items()
        if years[f"{prefix}_{index}"].notna().any()
    ]
    return titled(
        f"{label}, year by year",
        [band, *marks],
        height=330,
        xaxis=axis(type="category"),
        yaxis=axis(unit, rangemode="tozero", hoverformat=".3~r"),
        hovermode="x unified",
    )


def _spread(spread: pd.DataFrame, index: str) -> go.Figure:
    label, unit = _INDICES[index]
    hover = "%{y} % of years are below %{x:.3~r}<extra></extra>"
    return titled(
        f"{label} of a single year",
        [line(label, spread[index], spread["percent"], hovertemplate=hover)],
        height=260,
        xaxis=axis(unit, rangemode="tozero"),
        yaxis=axis("Years below, %"),
    )
