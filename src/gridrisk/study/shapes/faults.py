"""Faults of a drawing, each with its position: islands, near misses and doubled lines."""

import numpy as np
import pandas as pd
import shapely

from gridrisk.base.arrays import Flags
from gridrisk.gis.coordinates import only
from gridrisk.gis.positions import end_points, is_linear, oriented_ends
from gridrisk.problems import Problem, warning
from gridrisk.study.shapes.drawing import Drawing
from gridrisk.study.table import Table, report
from gridrisk.study.topology import Topology

NEAR_MISS_M = 2.0
"""A loose end is reported within this distance of another line, or within three times `snap_m`."""
_SPAN_KM = 0.3


def find_drawing_faults(
    tables: dict[str, Table], drawing: Drawing, network: Topology, snap_m: float
) -> list[Problem]:
    """Warnings only: a load that such a fault cuts off is refused as unfed."""
    equipment = tables["equipment"]
    return [
        *_unprotected(equipment),
        *_islands(equipment, drawing, network),
        *_open_in_the_only_route(equipment, drawing, network),
        *_near_misses(equipment, drawing, network, max(NEAR_MISS_M, 3 * snap_m)),
        *_doubled_lines(equipment, drawing, network, snap_m),
        *_stray_points(tables["load_points"], drawing, "load_points", network.touches[network.load] == 0),
        *_stray_points(tables["sources"], drawing, "sources", network.touches[network.source] == 0),
    ]


def _unprotected(equipment: Table) -> list[Problem]:
    """A drawing without any switchgear would pass for a bus-branch model."""
    spans = equipment["has_breakers"] & (equipment["geometry"] != "") & (equipment["length_km"] < _SPAN_KM)
    if spans.sum() <= len(spans) / 2:
        return []
    message = (
        "every span is taken to have breakers at both ends; list the breakers and fuses, "
        "or set `has_breakers = false` in study.toml"
    )
    return [warning("spans-with-breakers", message, equipment["file"][spans][0])]


def _islands(equipment: Table, drawing: Drawing, network: Topology) -> list[Problem]:
    shapes = drawing.shapes["equipment"]
    group = network.groups(np.ones(len(shapes), dtype=bool))
    island = group[network.start]
    apart = ~np.isin(island, group[network.source]) & (network.start > 0) & ~shapely.is_missing(shapes)
    items, km = np.bincount(island), np.bincount(island, np.nan_to_num(equipment["length_km"]))

    def message(at: int) -> str:
        count, place = items[island[at]], drawing.plane.describe(end_points(shapes[at : at + 1])[0, 0])
        size = f"{count:,} item{'s' * bool(count > 1)} and {km[island[at]]:,.2f} km"
        return f"lies on an island of {size} with no route to a source, at {place}"

    first = apart & ~pd.Index(np.where(apart, island, -1)).duplicated()
    return report(equipment, first, "island", "geometry", message, "warning")


def _open_in_the_only_route(equipment: Table, drawing: Drawing, network: Topology) -> list[Problem]:
    """A point on a line is wired into it, which is wrong for a bypass or the switch of a capacitor."""
    shapes, group = drawing.shapes["equipment"], network.groups(network.closed)
    cut_off = np.bincount(group[network.load], minlength=len(group))
    cut_off[group[network.source]] = 0
    loads = np.maximum(cut_off[group[network.start]], cut_off[group[network.end]])
    is_point = ~shapely.is_missing(shapes) & ~is_linear(shapes)

    def message(at: int) -> str:
        place = drawing.plane.describe(end_points(shapes[at : at + 1])[0, 0])
        return (
            f"is open beside {loads[at]:,} unfed load point{'s' * bool(loads[at] > 1)}, at {place}; "
            "if it is a bypass or switches a capacitor, leave it out with `drop`"
        )

    blocks = is_point & (group[network.start] != group[network.end]) & (network.start > 0) & (loads > 0)
    return report(equipment, blocks, "open-point-in-route", "geometry", message, "warning")


def _near_misses(equipment: Table, drawing: Drawing, network: Topology, within_m: float) -> list[Problem]:
    """Loose ends beside a line that is not their neighbour.

    A transformer's free side is no loose end, nor is a service line that ends at its load.
    """
    shapes = drawing.shapes["equipment"]
    nodes = np.column_stack([network.start, network.end])
    dead = (network.touches == 1) & ~network.marked(network.source)
    ends_m = oriented_ends(network.names[nodes], shapes)
    row, side = np.nonzero(
        dead[nodes] & ~np.isnan(ends_m[..., 0]) & (equipment["type"] != "transformer")[:, None]
    )
    points = shapely.points(ends_m[row, side])
    lines = only(shapes, is_linear(shapes))
    end, other = shapely.STRtree(lines).query(points, "dwithin", within_m)
    site = network.groups(~network.is_line & network.closed)[nodes]
    apart = ~(site[row[end]][:, :, None] == site[other][:, None, :]).any(axis=(1, 2))
    group, loose = network.groups(network.closed), nodes[row, side][end]
    apart &= ~(network.marked(network.load)[loose] & (group[loose] == group[network.start[other]]))
    misses = pd.DataFrame({"end": end, "row": row[end], "other": other})[apart]
    misses["gap_m"] = shapely.distance(points[misses["end"]], lines[misses["other"]])
    misses["pair"] = misses[["row", "other"]].min(axis=1) * len(shapes) + misses[["row", "other"]].max(axis=1)
    misses = misses.sort_values(["gap_m", "row", "other"]).drop_duplicates("row").drop_duplicates("pair")
    found = {each[1]: each for each in misses.itertuples(index=False)}

    def message(at: int) -> str:
        end, _, other, gap_m, _ = found[at]
        place = drawing.plane.describe(ends_m[at, side[end]])
        return f"ends {gap_m:.2f} m from {equipment['id'][other]} without joining it, at {place}"

    return report(
        equipment,
        np.isin(np.arange(len(shapes)), list(found)),
        "near-miss-end",
        "geometry",
        message,
        "warning",
    )


def _doubled_lines(equipment: Table, drawing: Drawing, network: Topology, snap_m: float) -> list[Problem]:
    shapes = drawing.shapes["equipment"]
    lines = only(shapes, is_linear(shapes) & network.is_line)
    middles = shapely.centroid(lines)
    row, other = shapely.STRtree(middles).query(middles, "dwithin", snap_m)
    row, other = row[row > other], other[row > other]
    same = shapely.hausdorff_distance(lines[row], lines[other]) <= snap_m
    nodes = np.column_stack([network.start, network.end])
    # Circuits on one route that name different nodes are drawn so on purpose.
    same &= (nodes[row][:, :, None] == nodes[other][:, None, :]).any(axis=(1, 2))
    twin = np.full(len(shapes), -1)
    twin[row[same]] = other[same]

    def message(at: int) -> str:
        place = drawing.plane.describe(end_points(shapes[at : at + 1])[0, 0])
        return (
            f"is drawn on top of {equipment['id'][twin[at]]}, from {place}; both count, and are joined; "
            "if they are two circuits, give each its `feeder` or its nodes"
        )

    return report(equipment, twin >= 0, "doubled-line", "geometry", message, "warning")


def _stray_points(table: Table, drawing: Drawing, name: str, alone: Flags) -> list[Problem]:
    points, equipment = drawing.shapes[name], drawing.shapes["equipment"]
    stray = alone & ~shapely.is_missing(points)
    if not stray.any() or shapely.is_missing(equipment).all():
        return []
    tree = shapely.STRtree(equipment)

    def message(at: int) -> str:
        gap_m = shapely.distance(points[at], equipment[tree.nearest(points[at])])
        place = drawing.plane.describe(end_points(points[at : at + 1])[0, 0])
        remedy = "move it, give its `node`, or raise `snap_m`"
        return f"lies {gap_m:,.2f} m from the nearest equipment, at {place}; {remedy}"

    return report(table, stray, "near-miss-end", "geometry", message, "warning")
