"""The places where shapes meet, and which line a switch at such a place belongs to."""

from collections import defaultdict

import numpy as np
import shapely
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order, minimum_spanning_tree

from gridrisk.base.arrays import Flags, Floats, Indices
from gridrisk.gis.positions import end_points, is_linear, oriented_ends
from gridrisk.study.shapes.drawing import Drawing, cluster
from gridrisk.study.table import Table

_BEARING_OVER_M = 1.0


class Junctions:
    """A place is a group of line ends and points within the snapping distance.

    An end is numbered 2 × its row for the from end, and one more for the to end.
    """

    def __init__(self, equipment: Table, drawing: Drawing, snap_m: float) -> None:
        shapes = drawing.shapes["equipment"]
        ends_m = oriented_ends(np.column_stack([equipment["from_node"], equipment["to_node"]]), shapes)
        others_m = [end_points(drawing.shapes[name])[:, 0] for name in ("load_points", "sources")]
        points_m = np.concatenate([ends_m.reshape(-1, 2), *others_m])
        drawn = ~np.isnan(points_m[:, 0])
        place = np.full(len(points_m), -1)
        place[drawn], self.position_m = cluster(points_m[drawn], snap_m)
        self.of_end, self.of_load, self.of_source = np.split(
            place, np.cumsum([2 * len(shapes), len(others_m[0])])
        )
        """The place of each end, load point and source; -1 without a shape."""
        self.linear: Flags = is_linear(shapes)
        self._line_ends = np.flatnonzero(np.repeat(self.linear, 2))
        self.ends_at: dict[int, list[int]] = defaultdict(list)
        for end, at in zip(self._line_ends.tolist(), self.of_end[self._line_ends].tolist(), strict=True):
            self.ends_at[at].append(end)
        self._shapes, self._ends_m = shapes, ends_m.reshape(-1, 2)

    def rank_ends(self, open_places: Indices, switch_places: Indices) -> Floats:
        """By end, how well it suits a switch at its place: the higher, the better.

        An open point goes where it opens a loop. A closed switch goes on a line that leads away from the
        source. Of several such lines, it takes the one that turns off from the others.
        """
        turning = np.zeros(len(self.of_end))
        for place in np.unique(switch_places).tolist():
            if len(meeting := self.ends_at[place]) > 2:
                bearings = self._bearings(np.array(meeting))
                turning[meeting] = ((bearings @ bearings.T).min(axis=1) + 1) / 2
        ends = self._line_ends
        places, size = len(self.position_m), len(self.position_m) + len(self.linear) + 1
        fed = np.unique(self.of_source[self.of_source >= 0])
        tails = np.concatenate([self.of_end[ends], fed]).astype(np.int32)
        heads = np.concatenate([places + ends // 2, np.full(len(fed), size - 1)]).astype(np.int32)
        at_open_point = np.isin(self.of_end[ends], open_places)
        costs = np.concatenate([np.where(at_open_point, 4 + turning[ends], 1.0), np.full(len(fed), 0.5)])
        tree = minimum_spanning_tree(csr_array((costs, (tails, heads)), shape=(size, size)))
        before = breadth_first_order(tree, size - 1, directed=False)[1]
        place, line = tails[: len(ends)], heads[: len(ends)]
        supplies, closes_loop = before[place] == line, (before[place] != line) & (before[line] != place)
        turning[ends] += 2.0 * (closes_loop & at_open_point) - 2.0 * supplies
        return turning

    def _bearings(self, ends: Indices) -> Floats:
        """The direction in which each line leaves its end, as a unit vector."""
        lines, start_m = self._shapes[ends // 2], self._ends_m[ends]
        at_start = shapely.line_locate_point(lines, shapely.points(start_m), normalized=True) < 0.5
        further = shapely.line_interpolate_point(lines, np.where(at_start, _BEARING_OVER_M, -_BEARING_OVER_M))
        steps = shapely.get_coordinates(further) - start_m
        return np.asarray(steps / np.maximum(np.hypot(*steps.T), 1e-9)[:, None])
