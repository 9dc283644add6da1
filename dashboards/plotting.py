"""What the dashboard's Plotly figures have in common."""

import html
from collections.abc import Iterable, Sequence
from typing import Any

import plotly.graph_objects as go

COLOURS = ("#17599c", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#666666")
INK = "#1c2530"
_DASHES = ("solid", "dash", "dot", "dashdot", "longdash")


def inert(text: str) -> str:
    """Users' text, safe in a label: Plotly reads some tags. Keep it out of hover templates altogether."""
    return html.escape(text, quote=False)


def line(name: str, x: Iterable[Any], y: Iterable[Any], position: int = 0, **more: Any) -> go.Scatter:
    """A series. Its `position` among the figure's series sets both colour and dash."""
    colour = COLOURS[position % len(COLOURS)]
    style = {"color": colour, "width": 2, "dash": _DASHES[position % len(_DASHES)]}
    trace = {"mode": "lines", "line": style, "marker": {"color": colour}} | more
    return go.Scatter(name=inert(name), x=list(x), y=list(y), **trace)


def axis(title: str = "", **more: Any) -> dict[str, Any]:
    """An axis. The page adds grid, fonts and margins."""
    return {"title": {"text": inert(title)}, **more}


def titled(title: str, traces: Sequence[Any], reading: str = "", **layout: Any) -> go.Figure:
    """A figure. The page writes its title, and how to read it, above it as text."""
    return go.Figure(traces, {"template": "none", "meta": {"title": title, "reading": reading}, **layout})
