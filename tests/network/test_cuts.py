from itertools import product

import numpy as np
import pytest
from numpy.testing import assert_allclose

from gridrisk.network import Graph, find_cuts
from gridrisk.problems import InputError
from tests.network.enumeration import minimal_cuts, random_graph


def expanded(cuts):
    listed = []
    for number, groups in enumerate(cuts.groups):
        members = [np.flatnonzero(cuts.group_of_event == group).tolist() for group in groups if group >= 0]
        listed += [(tuple(sorted(events)), cuts.lost(number).tolist()) for events in product(*members)]
    return sorted(listed)


def ring(sections):
    own = np.arange(sections)
    edges = np.column_stack([own, (own + 1) % sections])
    return Graph(sections, edges, [0], sections, event_edges=np.column_stack([own, own]))


def test_cuts_and_their_lost_nodes_agree_with_enumeration():
    orders = set()
    for seed in range(200):
        graph, _ = random_graph(seed, most_nodes=9, most_events=13)
        targets = range(graph.node_count) if seed % 2 else [0, graph.node_count - 1]
        truth = minimal_cuts(graph, 4, targets)
        assert expanded(find_cuts(graph, 4, targets)) == sorted(truth.items()), seed
        orders |= {len(cut) for cut in truth}
    assert orders == {1, 2, 3, 4}


def test_sums_over_ranges_keep_small_values_beside_large_ones():
    for seed in range(60):
        graph, _ = random_graph(seed, most_nodes=20, most_events=30)
        cuts, random = find_cuts(graph, 3), np.random.default_rng(seed)
        lost = np.zeros((len(cuts.groups), graph.node_count))
        for number, row in enumerate(lost):
            row[cuts.lost(number)] = 1
        by_node = 10 ** random.uniform(-30, 0, (2, graph.node_count))
        by_cut = 10 ** random.uniform(-30, 0, len(lost))
        assert_allclose(cuts.sum_over_lost(by_node), by_node @ lost.T, rtol=1e-13)
        assert_allclose(cuts.sum_over_cuts(by_cut), by_cut @ lost, rtol=1e-13)


def test_sections_in_series_make_one_cut_of_groups():
    cuts = find_cuts(ring(10_000), 3, [4000])
    assert cuts.groups.shape == (1, 3)
    assert sorted(np.bincount(cuts.group_of_event)) == [4000, 6000]


def test_too_many_cuts_are_refused():
    assert len(find_cuts(ring(100), 2).groups) == 4950
    with pytest.raises(InputError, match="lower order"):
        find_cuts(ring(100), 2, limit=1000)
