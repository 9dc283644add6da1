"""A study's shapes, on a plane in metres."""

from dataclasses import dataclass

import numpy as np
import shapely
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from gridrisk.base.arrays import Floats, Indices
from gridrisk.gis.coordinates import Plane, Shapes, parse_shapes
from gridrisk.study.table import Table

DRAWN_TABLES = ("equipment", "load_points", "sources", "substations")


@dataclass
class Drawing:
    """`shapes` holds, by table, a shape in metres or None for each row."""

    plane: Plane
    shapes: dict[str, Shapes]

    @classmethod
    def of(cls, tables: dict[str, Table], local: bool) -> "Drawing":
        """The drawing of these tables."""
        parsed = {name: parse_shapes(tables[name]["geometry"]) for name in DRAWN_TABLES}
        plane = Plane.around(shapely.get_coordinates(np.concatenate(list(parsed.values()))), local)
        return cls(plane, {name: shapely.transform(each, plane.to_metres) for name, each in parsed.items()})

    def in_study_coordinates(self, shapes: Shapes) -> Shapes:
        """Shapes of the plane as the study holds them."""
        moved: Shapes = shapely.transform(shapes, self.plane.from_metres)
        return moved


def cluster(points_m: Floats, within_m: float) -> tuple[Indices, Floats]:
    """Join the points that lie this close together. Gives each point's group, and a point of each group."""
    from scipy.spatial import KDTree  # Slow to import, and most studies name their nodes.

    distinct, which = np.unique(points_m, axis=0, return_inverse=True)
    pairs = KDTree(distinct).query_pairs(within_m, output_type="ndarray").astype(np.int32)
    links = csr_array((np.ones(len(pairs)), (pairs[:, 0], pairs[:, 1])), shape=(len(distinct),) * 2)
    group = connected_components(links, directed=False)[1]
    return group[which.ravel()], distinct[np.unique(group, return_index=True)[1]]
