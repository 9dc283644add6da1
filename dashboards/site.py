"""The run as a site that opens offline: one page, its scripts, and one data file for each table."""

from dataclasses import asdict
from pathlib import Path
from typing import Any

import pandas as pd
import plotly.graph_objects as go

from gridrisk.base.plain_json import jsonable
from gridrisk.condition.duval import ZONES
from gridrisk.condition.health import BAND_ENDS
from gridrisk.dashboards import resources
from gridrisk.dashboards.breakdowns import Matrix, risk_matrix
from gridrisk.dashboards.figures import plan, run_figures
from gridrisk.dashboards.headings import page_headings
from gridrisk.dashboards.lightning_plots import PLOTS
from gridrisk.dashboards.map_layout import substation_positions
from gridrisk.dashboards.map_tables import map_tables
from gridrisk.dashboards.names import element_names, with_names
from gridrisk.dashboards.overview import overview_of
from gridrisk.dashboards.packing import pack, write_table
from gridrisk.results import Run
from gridrisk.results.earlier import completed
from gridrisk.results.shared_fields import CLASSES

_EQUIPMENT_COLUMNS = [
    *("id", "type", "from_node", "to_node", "third_node", "from_substation", "to_substation", "in_network"),
    *("normally_open", "has_breakers", "from_switch", "to_switch", "control", "voltage_kv", "length_km"),
    *("rating_mva", "installation_year", "condition", "tower", "footing_ohm", "has_spare", "common_mode"),
    *("stuck_probability", "repair_cost", "replacement_cost", "condition_date", "loading_percent"),
    "failure_rate_per_km_year",
]
_UNSHOWN_TABLES = ("register_outages", "register_oil_tests", "register_substations", "typed_")
_PLAN_TABLES = ("plan", "plan_years", "plan_edits")
_PLAN_SCRIPTS = ("map/geo_map.js", "map/painting.js", "map/shapes.js", "views/plan_places.js")
_UNSHOWN_SUMMARY = ("settings", "inputs", "run_dir")
_OPTIONAL_SUMMARY: dict[str, object] = {"history": []}
_OPTIONAL_SUMMARY |= dict.fromkeys(("changes", "today", "planned_outages", "plan", "trust"))


def write_dashboard(run: Run, folder: Path) -> None:
    """Write `index.html` and all that it loads into a folder. No file takes its name from the study."""
    run = completed(run)
    (folder / "data").mkdir(parents=True, exist_ok=True)
    matrix = risk_matrix(run.tables["assets"])
    tables = _shown_tables(run, matrix) | map_tables(run)
    for name, table in tables.items():
        write_table(name, table, folder / "data")
    (folder / "dashboard.js").write_bytes(
        resources.script("core", "diagram", "map", "views", "served", "main.js")
    )
    (folder / "dashboard.css").write_bytes(resources.styles())
    (folder / "plotly.min.js").write_bytes(resources.plotly_script())

    overview = overview_of(run, matrix)
    content = _page_content(Run(run.summary, tables), run_figures(run)) | {
        "quality": overview["quality"],
        "wear_horizon_years": run.summary["settings"]["wear"]["horizon_years"],
        "duval_zones": {name: zone._asdict() for name, zone in ZONES.items()},
        "health_bands": list(BAND_ENDS.items()),
        "classes": list(CLASSES.items()),
        "matrix": {"rates": matrix.rate_labels, "costs": matrix.cost_labels},
        "lightning_plots": [{"name": name} | asdict(plot) for name, plot in PLOTS.items()],
    }
    _write_page(folder, "index.html", run=content, currency=run.summary["currency"], **overview)


def write_plan_page(run: Run, folder: Path) -> None:
    """Write the Plan view alone, as an `index.html` that needs no other file."""
    tables = {name: table for name, table in run.tables.items() if name in _PLAN_TABLES}
    drawn = map_tables(run) if "register_equipment" in run.tables else {}
    write_single_view(Run(run.summary, tables | drawn), plan.figures(run), "plan", folder, _PLAN_SCRIPTS)


def write_single_view(
    run: Run, figures: dict[str, go.Figure], view: str, folder: Path, more: tuple[str, ...] = ()
) -> None:
    """Write one view as an `index.html` that needs no other file. The script `VIEW_page.js` starts it."""
    folder.mkdir(parents=True, exist_ok=True)
    content = _page_content(run, figures) | {
        "packed": [pack(name, table) for name, table in run.tables.items()]
    }
    scripts = [
        resources.plotly_script(),
        resources.script("core", *more, f"views/{view}.js", f"{view}_page.js"),
    ]
    texts, styles = [script.decode() for script in scripts], resources.styles().decode()
    _write_page(
        folder, "single_view.html", run=content, title=view.capitalize(), styles=styles, scripts=texts
    )


def _write_page(folder: Path, template: str, **values: Any) -> None:
    (folder / "index.html").write_bytes(resources.template(template).render(values).encode(errors="replace"))


def _shown_tables(run: Run, matrix: Matrix) -> dict[str, pd.DataFrame]:
    tables = {name: table for name, table in with_names(run).items() if not name.startswith(_UNSHOWN_TABLES)}
    tables["cuts"] = tables["cuts"].assign(element_names=pd.Series(element_names(run), dtype=object))
    tables["assets"] = tables["assets"].assign(matrix_cell=matrix.cells)
    positions = substation_positions(tables["substations"], tables["register_equipment"])
    tables["substations"] = tables["substations"].assign(**positions)
    tables["register_equipment"] = tables["register_equipment"][_EQUIPMENT_COLUMNS]
    for name in ("register_load_points", "register_sources"):
        tables[name] = tables[name][["id", "node", "substation"]]
    return tables


def _page_content(run: Run, figures: dict[str, go.Figure]) -> dict[str, Any]:
    """What the scripts know before they load any table."""
    summary = {key: value for key, value in run.summary.items() if key not in _UNSHOWN_SUMMARY}
    return {
        **_OPTIONAL_SUMMARY,
        **jsonable(summary),
        "rows": {name: len(table) for name, table in run.tables.items()},
        "figures": jsonable({name: figure.to_plotly_json() for name, figure in figures.items()}),
        **page_headings(),
    }
