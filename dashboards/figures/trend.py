"""The indices over the stored runs."""

import plotly.graph_objects as go

from gridrisk.dashboards.plotting import axis, line, titled
from gridrisk.results import Run
from gridrisk.results.shared_fields import ENERGY, RISK, SAIDI, SAIFI


def figures(run: Run) -> dict[str, go.Figure]:
    """One figure for each index: against `as_of`, or against the time of the run if two share a day."""
    history = run.summary.get("history") or []
    if len(history) < 2:
        return {}
    key = "as_of" if len({entry["as_of"] for entry in history}) == len(history) else "created"
    history = sorted(history, key=lambda entry: entry[key])
    times = [entry[key][:19] for entry in history]
    found = {}
    for index in (RISK, SAIFI, SAIDI, ENERGY) if run.summary["system"]["customers"] else (RISK, ENERGY):
        values = [entry[index.name] for entry in history]
        hover = "%{x}: %{y:,.3~r}<extra></extra>"
        found[f"trend_{index.name}"] = titled(
            f"{index.heading}, {index.unit.replace('¤', run.summary['currency'])}",
            [line(index.heading, times, values, mode="lines+markers", hovertemplate=hover)],
            height=170,
            xaxis=axis(nticks=4),
            yaxis=axis(range=[0, 1.15 * max(filter(None, values), default=1)]),
        )
    return found
