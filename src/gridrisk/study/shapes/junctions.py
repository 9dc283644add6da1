"""The places where shapes meet, and which line a switch at such a place belongs to."""

from collections import defaultdict

import numpy as np
import pandas as pd
import shapely
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order, minimum_spanning_tree

from gridrisk.base.arrays import Flags, Floats, Indices
from gridrisk.gis.positions import end_points, is_linear, oriented_ends
from gridrisk.study.shapes.drawing import Drawing, cluster
from gridrisk.study.table import Table, empty_texts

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
        self.circuit = empty_texts(len(self.position_m))
        """By place, the feeder that has it to itself where several pass over one pole."""
        self._part_circuits(equipment)
        self._line_ends = np.flatnonzero(np.repeat(self.linear, 2))
        self.ends_at: dict[int, list[int]] = defaultdict(list)
        for end, at in zip(self._line_ends.tolist(), self.of_end[self._line_ends].tolist(), strict=True):
            self.ends_at[at].append(end)
        self._shapes, self._ends_m = shapes, ends_m.reshape(-1, 2)

    def _part_circuits(self, equipment: Table) -> None:
        """Give each named feeder that passes over a shared pole a place of its own.

        They stay joined at a source, at an open point, and at anything that does not say whose it is.
        """
        feeder = np.repeat(equipment["feeder"], 2)
        ends = pd.DataFrame({"place": self.of_end, "feeder": feeder, "line": np.repeat(self.linear, 2)})
        lines = ends[self.of_end >= 0].groupby(["place", "feeder"])["line"].sum().reset_index()
        is_open = np.repeat((equipment["normally_open"] == 1) & ~self.linear, 2)
        joined = [
            lines["place"][(lines["line"] < 2) | (lines["feeder"] == "")],
            self.of_end[is_open],
            self.of_source,
            np.setdiff1d(self.of_load, self.of_end[~ends["line"]]),
        ]
        apart = lines[lines["place"].duplicated(keep=False) & ~lines["place"].isin(np.concatenate(joined))]
        if apart.empty:
            return
        own = len(self.position_m) + np.arange(len(apart))
        found = pd.MultiIndex.from_frame(apart[["place", "feeder"]]).get_indexer(
            pd.MultiIndex.from_frame(ends[["place", "feeder"]])
        )
        devices = np.flatnonzero((found >= 0) & ~ends["line"])
        devices = devices[
            np.argsort(np.repeat(equipment["type"], 2)[devices] == "transformer", kind="stable")
        ]
        serving = dict(zip(self.of_end[devices].tolist(), own[found[devices]].tolist(), strict=True))
        self.of_load = np.array(
            [serving.get(place, place) for place in self.of_load.tolist()], dtype=np.int64
        )
        self.of_end = np.where(found >= 0, own[found], self.of_end)
        self.position_m = np.concatenate([self.position_m, self.position_m[apart["place"]]])
        self.circuit = np.concatenate([self.circuit, apart["feeder"]])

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
