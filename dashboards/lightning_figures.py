"""Plotly figures of a lightning design, drawn from the tidy table of curves alone."""

import html

import pandas as pd
import plotly.graph_objects as go

from gridrisk.dashboards.lightning_plots import PLOTS, Plot

_COLOURS = ("#1f4e79", "#d55e00", "#009e73", "#8e6bbf", "#7a7a7a", "#111111")
_CONFIG = {"showSendToCloud": False, "displaylogo": False, "responsive": True}


def lightning_figures(curves: pd.DataFrame, design: str) -> dict[str, go.Figure]:
    """The figures of one design by plot name, from a table of `design, plot, series, x, y`."""
    own = curves[curves["design"] == design]
    points = {name: own[own["plot"] == name] for name in PLOTS}
    return {name: _figure(PLOTS[name], rows) for name, rows in points.items() if len(rows)}


def lightning_page(curves: pd.DataFrame, design: str) -> str:
    """One page with all the figures of a design. It holds its own script, and works offline."""
    figures = "".join(
        figure.to_html(full_html=False, include_plotlyjs=position == 0, config=_CONFIG, div_id=name)
        for position, (name, figure) in enumerate(lightning_figures(curves, design).items())
    )
    title = html.escape(f"Lightning: {design}")
    return (
        '<!doctype html><html lang="en"><head><meta charset="utf-8">'
        f'<meta name="viewport" content="width=device-width, initial-scale=1"><title>{title}</title>'
        "<style>body{font-family:system-ui,sans-serif;margin:1.5rem;color:#222}"
        "main{display:grid;gap:1rem;grid-template-columns:repeat(auto-fill,minmax(min(100%,600px),1fr))}"
        f"main>div{{min-width:0}}</style></head><body><h1>{title}</h1><main>{figures}</main></body></html>"
    )


def _figure(plot: Plot, points: pd.DataFrame) -> go.Figure:
    figure = go.Figure()
    for position, (series, rows) in enumerate(points.groupby("series", sort=False)):
        colour = _COLOURS[position % len(_COLOURS)]
        dash = "dash" if "two-point" in str(series) else "solid"
        figure.add_scatter(
            x=rows["x"].tolist(),
            y=rows["y"].tolist(),
            name=html.escape(str(series), quote=False),
            mode="lines" if len(rows) > 1 else "markers",
            line={"color": colour, "width": 5 if series == "All flashovers" else 2, "dash": dash},
            marker={"color": _COLOURS[-1], "size": 9},
            hovertemplate="%{x:.3g}, %{y:.3g}",
        )
    figure.update_layout(
        template="plotly_white",
        height=460,
        title={"text": plot.title, "subtitle": {"text": plot.reading}},
        legend={"orientation": "h", "y": -0.2},
        margin={"l": 70, "r": 20, "t": 80, "b": 60},
        xaxis=_axis(plot.x_title, plot.log_x, points["x"]),
        yaxis=_axis(plot.y_title, plot.log_y, points["y"]),
    )
    return figure


def _axis(title: str, logarithmic: bool, values: "pd.Series[float]") -> dict[str, object]:
    """A logarithmic axis only where the values span a factor of ten; a narrower one has too few ticks."""
    spread = values.max() / values[values > 0].min()
    if logarithmic and spread > 10:
        return {"title": title, "type": "log", "dtick": 1 if spread > 1000 else "D2", "tickformat": "~g"}
    return {"title": title, "rangemode": "tozero", "tickformat": "~g"}
