"""The 110 kV grid of the generated utility: places, routes, infeeds, and ratings from a DC power flow."""

from dataclasses import dataclass

import networkx as nx
import numpy as np
from numpy.typing import NDArray
from scipy.cluster.vq import kmeans2
from scipy.spatial import Delaunay, KDTree

Floats = NDArray[np.float64]

SPACING_KM = 16.0
REACTANCE_PU_PER_KM = 0.4 / 121  # 0.4 ohm at 110 kV, on 100 MVA
ROUTES_PER_SUBSTATION = 1.4
SUBSTATIONS_PER_INFEED = 10
DOUBLE_CIRCUIT_SHARE = 0.06
WEAK_LINE_SHARE = 0.03


@dataclass(frozen=True)
class Grid:
    """`lines` holds the two substations of each circuit; a double circuit is two equal rows in succession."""

    places_km: Floats
    lines: NDArray[np.int64]
    lengths_km: Floats
    infeeds: tuple[int, ...]


def lay_out_grid(substations: int, rng: np.random.Generator) -> Grid:
    """A planar mesh: the shortest spanning tree of a triangulation, closed into loops by short routes."""
    side = int(np.ceil(np.sqrt(substations)))
    cells = np.column_stack(np.divmod(np.arange(substations), side))
    places = (cells + rng.uniform(-0.35, 0.35, cells.shape)) * SPACING_KM
    possible: nx.Graph[int] = nx.Graph()
    for corners in Delaunay(places).simplices.tolist():
        for a, b in zip(corners, corners[1:] + corners[:1], strict=True):
            possible.add_edge(a, b, weight=float(np.linalg.norm(places[a] - places[b])))
    built = nx.minimum_spanning_tree(possible)
    spare = sorted((km, a, b) for a, b, km in possible.edges(data="weight") if not built.has_edge(a, b))
    for _, a, b in spare:  # Most dead ends get a second route; a few stay radial.
        if min(built.degree(a), built.degree(b)) == 1 and rng.random() < 0.6:
            built.add_edge(a, b)
    for least_loop in (8, 4):
        for _, a, b in spare:
            wanted = built.number_of_edges() < ROUTES_PER_SUBSTATION * substations
            if wanted and nx.shortest_path_length(built, a, b) + 1 >= least_loop:
                built.add_edge(a, b)
    routes = np.array(sorted(sorted(route) for route in built.edges))
    doubled = rng.permutation(len(routes)) < DOUBLE_CIRCUIT_SHARE * len(routes)
    lines = np.repeat(routes, 1 + doubled, axis=0)
    lengths = np.round(1.1 * np.linalg.norm(places[lines[:, 0]] - places[lines[:, 1]], axis=1), 1)
    infeeds = spread_over(places, max(2, round(substations / SUBSTATIONS_PER_INFEED)), rng)
    return Grid(places, lines, lengths, infeeds)


def spread_over(places_km: Floats, count: int, rng: np.random.Generator) -> tuple[int, ...]:
    """The places nearest the centres of `count` clusters."""
    start = places_km[rng.choice(len(places_km), count, replace=False)]
    centres, _ = kmeans2(places_km, start, minit="matrix")
    return tuple(sorted({int(place) for place in np.atleast_1d(KDTree(places_km).query(centres)[1])}))


def rate_lines(grid: Grid, peaks_mw: Floats, rng: np.random.Generator) -> tuple[Floats, Floats]:
    """Each line's rating and its flow at peak. All but a few lines carry the worst single outage."""
    intact, worst = _flows_mw(grid, peaks_mw)
    ratings = np.maximum(60, np.ceil(1.1 * worst / 20) * 20)
    tight = np.ceil(np.maximum(1.2 * intact, 0.85 * worst))
    candidates = np.flatnonzero((tight < worst) & (tight > 40))
    weak = rng.permutation(candidates)[: max(1, round(WEAK_LINE_SHARE * len(ratings)))]
    ratings[weak] = tight[weak]
    return ratings, intact


def _flows_mw(grid: Grid, peaks_mw: Floats) -> tuple[Floats, Floats]:
    """Flows with everything in, and the largest with any one line or infeed out. Infeeds share equally."""
    incidence = np.zeros((len(grid.lines), len(peaks_mw)))
    incidence[np.arange(len(grid.lines))[:, None], grid.lines] = 1, -1
    admittance = incidence / (REACTANCE_PU_PER_KM * grid.lengths_km[:, None])
    shift = admittance @ np.linalg.pinv(incidence.T @ admittance, hermitian=True)

    def flows(infeeds: list[int]) -> Floats:
        return np.asarray(shift[:, infeeds].mean(axis=1) * peaks_mw.sum() - shift @ peaks_mw)

    intact = flows(list(grid.infeeds))
    transfer = shift @ incidence.T
    elsewhere = 1 - np.diag(transfer)
    meshed = elsewhere > 1e-6
    after_lines = intact[:, None] + transfer[:, meshed] * (intact[meshed] / elsewhere[meshed])
    after_lines[np.flatnonzero(meshed), np.arange(meshed.sum())] = 0
    after_infeeds = [flows([kept for kept in grid.infeeds if kept != out]) for out in grid.infeeds]
    return np.abs(intact), np.abs(np.column_stack([intact, after_lines, *after_infeeds])).max(axis=1)
