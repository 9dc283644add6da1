"""Where substations stand on the map: on their coordinates, or else where their connections put them."""

from collections.abc import Iterable

import networkx as nx
import numpy as np
import pandas as pd

from gridrisk.base.arrays import Floats

_KM_PER_DEGREE = 111.2
_USUAL_LINK_KM = 10.0
_MOST_REFINED = 250  # Refining takes a time that grows with the square of the number of sites.
_PIVOTS = 30


def substation_positions(substations: pd.DataFrame, equipment: pd.DataFrame) -> dict[str, Floats]:
    """The columns `map_x_km` and `map_y_km`. They do not depend on the order of the ranking."""
    sites = substations.set_index("id").sort_index()
    ends = np.column_stack(
        [sites.index.get_indexer(pd.Index(equipment[f"{end}_substation"])) for end in ("from", "to")]
    )
    links = np.unique(ends[(ends.min(axis=1) >= 0) & (ends[:, 0] != ends[:, 1])], axis=0)
    points = place_sites(_projected(sites), map(tuple, links.tolist()))
    east, north = points[sites.index.get_indexer(pd.Index(substations["id"]))].T
    return {"map_x_km": east, "map_y_km": north}


def place_sites(points_km: Floats, links: Iterable[tuple[int, int]]) -> Floats:
    """Fill in the rows of `points_km` that are NaN, so that all links are about equally long."""
    located = np.isfinite(points_km.sum(axis=1))
    if located.all():
        return points_km
    graph: nx.Graph[int] = nx.empty_graph(len(points_km))
    graph.add_edges_from(links)
    lengths = [np.hypot(*(points_km[a] - points_km[b])) for a, b in graph.edges if located[a] and located[b]]
    link_km = float(np.median(lengths or [0])) or _USUAL_LINK_KM
    fixed = np.flatnonzero(located).tolist()
    # A part that would drift away, having no link to the rest, is tied to one site.
    anchor = fixed[0] if fixed else max(graph, key=lambda site: len(graph[site]))
    loose = [min(part) for part in nx.connected_components(graph) if not located[list(part)].any()]
    graph.add_edges_from((anchor, site) for site in loose if not nx.has_path(graph, anchor, site))
    scatter = np.random.default_rng(0).normal(0, 0.3, points_km.shape)
    if not fixed:
        return link_km * _by_distances(graph, scatter)
    return np.where(
        located[:, None], points_km, link_km * _around(graph, points_km / link_km, fixed, scatter)
    )


def _by_distances(graph: "nx.Graph[int]", scatter: Floats) -> Floats:
    """Pivot MDS (Brandes and Pich, 2006), refined by Kamada and Kawai's method. The unit is one link."""
    pivots = np.linspace(0, len(graph) - 1, _PIVOTS, dtype=int).tolist()
    reach = (nx.single_source_shortest_path_length(graph, pivot) for pivot in pivots)
    hops = np.array([[found[site] for site in graph] for found in reach], float).T
    centred = hops**2 - (hops**2).mean(axis=0)
    vectors, sizes, _ = np.linalg.svd(centred - centred.mean(axis=1, keepdims=True), full_matrices=False)
    points = vectors[:, :2] * np.sqrt(sizes[:2])
    points = points * hops.max() / (np.ptp(points) or 1) + scatter
    if len(graph) > _MOST_REFINED:
        return np.asarray(points)
    refined = nx.kamada_kawai_layout(graph, pos=dict(enumerate(points)), scale=hops.max() / 2)
    return np.array([refined[site] for site in graph])


def _around(graph: "nx.Graph[int]", known: Floats, fixed: list[int], scatter: Floats) -> Floats:
    """Each free site starts near the nearest fixed one; springs then spread them."""
    points = known.copy()
    for site, path in nx.multi_source_dijkstra_path(graph, set(fixed)).items():
        if len(path) > 1:
            points[site] = points[path[0]] + np.sqrt(len(path) - 1) * scatter[site] / np.hypot(*scatter[site])
    if len(graph) > _MOST_REFINED:
        return points
    spread = nx.spring_layout(graph, k=0.6, pos=dict(enumerate(points)), fixed=fixed, seed=0)
    return np.array([spread[site] for site in graph])


def _projected(sites: pd.DataFrame) -> Floats:
    """Kilometres east and north of the first site that has coordinates."""
    degrees = sites[["longitude", "latitude"]].to_numpy(float)
    known = degrees[np.isfinite(degrees).all(axis=1)]
    if not len(known):
        return degrees
    offsets = (degrees - known[0] + 180) % 360 - 180
    return np.asarray(offsets * _KM_PER_DEGREE * [np.cos(np.radians(known[0, 1])), 1])
