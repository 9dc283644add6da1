"""Fills a study's empty cells from its geometry."""

import numpy as np
import shapely

from gridrisk.gis.coordinates import LOCAL, lengths_km, only
from gridrisk.gis.positions import end_points, is_linear, locate_nodes
from gridrisk.problems import Problem
from gridrisk.settings.mappings import ReadingSettings
from gridrisk.study.shapes.drawing import DRAWN_TABLES, Drawing, cluster
from gridrisk.study.shapes.wiring import connect_shapes
from gridrisk.study.sites import SMALL_GENERATOR_MW
from gridrisk.study.table import Table, among, missing, report

YARD_M = 100.0
"""Sources this close to a substation, or to each other, are taken to stand in one yard."""


def fill_from_geometry(
    tables: dict[str, Table], reading: ReadingSettings
) -> tuple[Drawing | None, list[Problem]]:
    """Fill lengths, nodes and the places of substations. The drawing is None if no row has a shape."""
    if not any((tables[name]["geometry"] != "").any() for name in DRAWN_TABLES):
        return None, []
    drawing = Drawing.of(tables, reading.crs == LOCAL)
    problems = _fill_lengths(tables["equipment"], drawing)
    problems += connect_shapes(tables, drawing, reading.snap_m)
    _place_substations(tables["substations"], drawing)
    if all((tables[name]["substation"] == "").all() for name in ("equipment", "load_points")):
        _gather_sources(tables, drawing)
    return drawing, problems


def _fill_lengths(equipment: Table, drawing: Drawing) -> list[Problem]:
    shapes = drawing.shapes["equipment"]
    lines = only(shapes, is_linear(shapes) & among(equipment["type"], ["line", "cable"]))
    drawn_km = lengths_km(drawing.in_study_coordinates(lines), drawing.plane.local)
    typed_km = equipment["length_km"]
    equipment["length_km"] = np.where(missing(equipment, "length_km") & (drawn_km > 0), drawn_km, typed_km)

    both = (drawn_km > 0) & (typed_km > 0)
    if drawing.plane.local or not both.any():
        return []
    ratio = float(np.median(typed_km[both] / drawn_km[both]))
    first = both & (np.cumsum(both) == 1) & (not 0.5 < ratio < 3)
    text = f"is typically {ratio:,.3g} times the length of the shape; check its `unit`, and `crs`"
    return report(equipment, first, "doubtful-unit", "length_km", text, "warning")


def _place_substations(substations: Table, drawing: Drawing) -> None:
    if not drawing.plane.local:
        centres = drawing.plane.from_metres(end_points(drawing.shapes["substations"])[:, 0])
        empty = np.isnan(substations["latitude"]) & np.isnan(substations["longitude"])
        for column, values in zip(("longitude", "latitude"), centres.T, strict=True):
            substations[column] = np.where(empty, values, substations[column])


def _gather_sources(tables: dict[str, Table], drawing: Drawing) -> None:
    """A GIS often starts each feeder at a source of its own. Put those of one yard in one substation."""
    equipment, sources = tables["equipment"], tables["sources"]
    nodes = np.column_stack([equipment["from_node"], equipment["to_node"]])
    at_node = locate_nodes(nodes, drawing.shapes["equipment"]).reindex(sources["node"]).to_numpy()
    own = end_points(drawing.shapes["sources"])[:, 0]
    points_m = np.where(np.isnan(own), at_node, own)
    small = (sources["capacity_mw"] <= SMALL_GENERATOR_MW) | (sources["can_island"] == 0)
    small |= sources["energy_mwh"] > 0
    is_infeed = ~small | small.all()  # Solar roofs in one street are no yard.
    rows = np.flatnonzero(~np.isnan(points_m[:, 0]) & (sources["substation"] == "") & is_infeed)
    if not len(rows):
        return
    yard, _ = cluster(points_m[rows], YARD_M)
    first = rows[np.unique(yard, return_index=True)[1]]
    names = np.where(np.bincount(yard)[yard] > 1, sources["id"][first][yard], "")
    source, listed = shapely.STRtree(drawing.shapes["substations"]).query_nearest(
        shapely.points(points_m[rows]), max_distance=YARD_M, all_matches=False
    )
    names[source] = tables["substations"]["id"][listed]
    sources["substation"] = sources["substation"].copy()
    sources["substation"][rows] = names
