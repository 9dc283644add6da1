"""Splits the lines that a branch or a device touches between their ends."""

from itertools import pairwise

import numpy as np
import shapely
from shapely.ops import substring

from gridrisk.base.arrays import Flags, Floats
from gridrisk.gis.coordinates import Shapes, only, shape_texts
from gridrisk.problems import Problem, warning
from gridrisk.study.shapes.drawing import Drawing
from gridrisk.study.table import Table, take

_SHARED_BY_LENGTH = (
    *("length_km", "failure_rate_per_year", "active_failure_rate_per_year", "temporary_rate_per_year"),
    *("maintenance_rate_per_year", "reactance_pu", "resistance_pu", "replacement_cost"),
)


def split_lines(
    tables: dict[str, Table], drawing: Drawing, splittable: Flags, contacts_m: Floats, snap_m: float
) -> list[Problem]:
    """Replace each such line by its parts, which share its length, rates and impedance.

    The first part keeps the id. The others are `ID part 2` and so on.
    """
    equipment, shapes = tables["equipment"], drawing.shapes["equipment"]
    parts = _parts(only(shapes, splittable), contacts_m, snap_m)
    if not parts:
        return []
    counts = np.ones(len(shapes), dtype=np.int64)
    counts[list(parts)] = [len(each) for each in parts.values()]
    rows = np.repeat(np.arange(len(shapes)), counts)
    number = np.arange(len(rows)) - np.searchsorted(rows, rows) + 1
    split, pieces = take(equipment, rows), shapes[rows]
    is_part = counts[rows] > 1
    pieces[is_part] = [part for row in sorted(parts) for part in parts[row]]
    share = shapely.length(pieces[is_part]) / shapely.length(shapes[rows][is_part])
    for column in split.keys() & _SHARED_BY_LENGTH:
        split[column][is_part] *= share
    split["geometry"][is_part] = shape_texts(drawing.in_study_coordinates(pieces[is_part]))
    split["id"][number > 1] += np.array([f" part {each}" for each in number[number > 1]], dtype=object)
    split["from_switch"][number > 1] = split["to_switch"][number < counts[rows]] = ""
    split["normally_open"][is_part & (number < counts[rows])] = 0
    order = np.argsort(split["id"], kind="stable")
    tables["equipment"], drawing.shapes["equipment"] = take(split, order), pieces[order]

    first = min(parts)
    message = (
        f"is touched between its ends, and is split there into parts that share its length and rates "
        f"({equipment['id'][first]})" + f", like {len(parts) - 1:,} more lines" * (len(parts) > 1)
    )
    return [
        warning("split-line", message, equipment["file"][first], int(equipment["row"][first]), "geometry")
    ]


def _parts(lines: Shapes, contacts_m: Floats, snap_m: float) -> dict[int, list[shapely.Geometry]]:
    """By row, the parts of each line that is touched."""
    merged = shapely.line_merge(lines)
    lines = np.where(shapely.get_num_geometries(lines) == 1, shapely.get_geometry(lines, 0), merged)
    lines[shapely.get_type_id(lines) != shapely.GeometryType.LINESTRING] = None
    contacts = shapely.points(np.unique(contacts_m, axis=0))
    contact, row = shapely.STRtree(lines).query(contacts, "dwithin", snap_m)
    between = ~shapely.dwithin(contacts[contact], shapely.boundary(lines[row]), snap_m)
    contact, row = contact[between], row[between]
    along_m = shapely.line_locate_point(lines[row], contacts[contact])
    cuts: dict[int, list[float]] = {}
    for each, at_m in sorted(zip(row.tolist(), along_m.tolist(), strict=True)):
        if cuts.get(each, [0.0])[-1] + snap_m < at_m < lines[each].length - snap_m:
            cuts.setdefault(each, [0.0]).append(at_m)
    return {
        each: [substring(lines[each], *stretch) for stretch in pairwise([*at_m, lines[each].length])]
        for each, at_m in cuts.items()
    }
