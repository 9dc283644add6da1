"""Coordinates: degrees where they can be, and otherwise a drawing that is scaled to metres."""

import math
import statistics

from gridrisk.study.importers.draft import ROUTES, Draft, Row, ends_of

Point = tuple[float, float]

_KM_PER_DEGREE = 111.2
_LONGEST_USUAL_LINE_KM = 150


def place(draft: Draft, substations: list[Row]) -> bool:
    """Fill the columns of position and `geometry`. Returns whether they are on a local plane."""
    points = {
        node.id: node.position
        for node in draft.nodes.values()
        if node.position and all(map(math.isfinite, node.position))
    }
    if not points:
        return False
    lines = [
        (points[row["from_node"]], points[row["to_node"]], row.get("length_km", math.nan))
        for row in draft.equipment
        if row["type"] in ROUTES and row["from_node"] in points and row["to_node"] in points
    ]
    if _are_degrees(list(points.values()), lines):
        _place_substations(substations, "longitude", "latitude")
        _draw(draft, points)
        return False
    scales = [1000 * km / math.dist(start, end) for start, end, km in lines if km > 0 and start != end]
    if not scales:
        _place_substations(substations, "x", "y")
        draft.leave_out("coordinates that are not degrees; they are in the unused columns x and y")
        return False
    metres = statistics.median(scales)
    draft.assume(f"coordinates are those of a drawing, in which one unit is {metres:.3g} m")
    _draw(draft, {node: (round(x * metres, 2), round(y * metres, 2)) for node, (x, y) in points.items()})
    return True


def _are_degrees(points: list[Point], lines: list[tuple[Point, Point, float]]) -> bool:
    """Whether the points, read as degrees, put the ends of most lines as near as their lengths require."""
    if not all(abs(x) <= 180 and abs(y) <= 90 for x, y in points):
        return False
    stretches = []
    for start, end, length_km in lines:
        east = (start[0] - end[0]) * math.cos(math.radians(start[1]))
        distance_km = _KM_PER_DEGREE * math.hypot(east, start[1] - end[1])
        stretches.append(distance_km / (3 * length_km if length_km > 0 else _LONGEST_USUAL_LINE_KM))
    # Drawings are centred on the origin, where the globe has only sea.
    around_zero = all(min(axis) <= 0 <= max(axis) for axis in zip(*points, strict=True))
    return not around_zero and (not stretches or statistics.median(stretches) <= 1)


def _place_substations(substations: list[Row], *axes: str) -> None:
    for row in substations:
        row.update(zip(axes, row["position"] or (), strict=False))


def _draw(draft: Draft, points: dict[str, Point]) -> None:
    """A line without a length is not drawn, since a run would take the drawn length for its own."""
    text = {node: f"{x:.12g} {y:.12g}" for node, (x, y) in points.items()}
    for row in draft.equipment:
        ends = [text[end] for end in ends_of(row) if end in text]
        if row["type"] not in ROUTES and ends:
            row["geometry"] = f"POINT ({ends[0]})"
        elif len(ends) == 2 and row.get("length_km", math.nan) >= 0:
            row["geometry"] = f"LINESTRING ({ends[0]}, {ends[1]})"
    for row in draft.load_points + draft.sources:
        if row["node"] in text:
            row["geometry"] = f"POINT ({text[row['node']]})"
