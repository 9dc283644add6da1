"""Where the nodes of a network lie, and a shape for the rows that have none."""

import numpy as np
import pandas as pd
import shapely

from gridrisk.base.arrays import Flags, Floats, Texts
from gridrisk.gis.coordinates import Plane, Shapes, parse_shapes


def is_linear(shapes: Shapes) -> Flags:
    """Which shapes are lines."""
    linear: Flags = shapely.get_dimensions(shapes) == 1
    return linear


def end_points(shapes: Shapes) -> Floats:
    """By shape, its first and its last point; the centre twice for what is no line, and NaN for None."""
    outline = np.where(is_linear(shapes), shapes, shapely.centroid(shapes))
    points, owner = shapely.get_coordinates(outline, return_index=True)
    rows = np.unique(owner)
    ends = np.full((len(shapes), 2, 2), np.nan)
    ends[rows, 0] = points[np.searchsorted(owner, rows)]
    ends[rows, 1] = points[np.searchsorted(owner, rows, "right") - 1]
    return ends


def oriented_ends(nodes: Texts, shapes: Shapes) -> Floats:
    """The end points in the order of `nodes`, which holds each row's from and to node.

    A GIS need not draw a line from its from node. Of the two ways round, the one counts that puts its
    nodes where more of their other rows have an end.
    """
    ends = end_points(shapes)
    node = pd.factorize(nodes.ravel())[0].reshape(-1, 2).astype(np.int64)
    point = pd.factorize((ends[..., 0] + 1j * ends[..., 1]).ravel())[0].reshape(-1, 2) + 1
    pair = node[:, :, None] * (point.max(initial=0) + 1) + point[:, None, :]
    _, which, counts = np.unique(pair.ravel(), return_inverse=True, return_counts=True)
    support = counts[which].reshape(-1, 2, 2) * (nodes != "")[:, :, None]
    backwards = support[:, 0, 1] + support[:, 1, 0] > support[:, 0, 0] + support[:, 1, 1]
    ends[backwards] = ends[backwards, ::-1]
    return ends


def locate_nodes(nodes: Texts, shapes: Shapes) -> pd.DataFrame:
    """`x` and `y` by node, for the nodes that a row with a shape touches. A line's end outranks a point."""
    order = np.argsort(~is_linear(shapes), kind="stable")
    points = oriented_ends(nodes, shapes)[order].reshape(-1, 2)
    found = pd.DataFrame(points, pd.Index(nodes[order].ravel(), dtype=object), ["x", "y"]).dropna()
    return found[~found.index.duplicated() & (found.index != "")]


def node_positions(equipment: pd.DataFrame, local: bool) -> pd.DataFrame:
    """By node: `x` and `y` in the study's coordinates, and `east_m` and `north_m` from its middle.

    `local` says whether the study lies on a local plane. Nodes that no shape touches are left out.
    """
    nodes = equipment[["from_node", "to_node"]].to_numpy(object)
    found = locate_nodes(nodes, parse_shapes(equipment["geometry"].to_numpy(object)))
    east_m, north_m = Plane.around(found.to_numpy(), local).to_metres(found.to_numpy()).T
    return found.assign(east_m=east_m, north_m=north_m)


def complete_shapes(equipment: pd.DataFrame) -> Shapes:
    """Each row's own shape; else a straight line between its nodes, or the point of one; else None."""
    nodes = equipment[["from_node", "to_node"]].to_numpy(object)
    shapes = parse_shapes(equipment["geometry"].to_numpy(object))
    lacking = np.flatnonzero(shapely.is_missing(shapes))
    ends = locate_nodes(nodes, shapes).reindex(nodes[lacking].ravel()).to_numpy().reshape(-1, 2, 2)
    known = ~np.isnan(ends[..., 0])
    spans = known.all(axis=1) & equipment["type"].isin(["line", "cable"]).to_numpy()[lacking]
    points = known.any(axis=1) & ~spans
    shapes[lacking[spans]] = shapely.linestrings(ends[spans])
    shapes[lacking[points]] = shapely.points(np.where(known[:, :1], ends[:, 0], ends[:, 1])[points])
    return shapes
