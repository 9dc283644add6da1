"""The Plotly figures of a whole run. Each module here has `figures(run)`, which gives some by name."""

from importlib import import_module
from pkgutil import iter_modules

import plotly.graph_objects as go

from gridrisk.results import Run


def run_figures(run: Run) -> dict[str, go.Figure]:
    """Every figure for which the run has data. A page shows one with `runFigure(name)`."""
    modules = (import_module(f"{__name__}.{module.name}") for module in iter_modules(__path__))
    return {name: figure for module in modules for name, figure in module.figures(run).items()}
