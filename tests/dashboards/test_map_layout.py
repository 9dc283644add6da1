import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import pdist

from gridrisk.dashboards.map_layout import place_sites, substation_positions


@pytest.mark.parametrize("side", [5, 20])
def test_without_coordinates_distances_follow_those_of_a_lattice(side):
    lattice = nx.grid_2d_graph(side, side)
    points = place_sites(np.full((side**2, 2), np.nan), nx.convert_node_labels_to_integers(lattice).edges)
    assert np.corrcoef(pdist(points), pdist(list(lattice)))[0, 1] > 0.97


@pytest.mark.parametrize("count", [1, 2, 7])
def test_unconnected_sites_get_places_of_their_own(count):
    points = place_sites(np.full((count, 2), np.nan), [])
    assert np.isfinite(points).all()
    assert (pdist(points) > 1).all()


def test_coordinates_are_kept_and_the_ranking_moves_nothing():
    sites = pd.DataFrame({"id": list("ABCD"), "latitude": [60, 60, np.nan, np.nan]})
    sites["longitude"] = [179.5, -179.5, np.nan, np.nan]
    lines = pd.DataFrame({"from_substation": ["A", "C"], "to_substation": ["C", "B"]})
    placed = pd.DataFrame(substation_positions(sites, lines))
    assert placed.iloc[1].tolist() == pytest.approx([55.6, 0])
    assert 10 < placed["map_x_km"][2] < 45
    backwards = pd.DataFrame(substation_positions(sites[::-1], lines))
    assert backwards[::-1].to_numpy().tolist() == placed.to_numpy().tolist()
