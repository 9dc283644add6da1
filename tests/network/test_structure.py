import pickle
from dataclasses import replace

import networkx as nx
import numpy as np
import pytest
from numpy.testing import assert_allclose

from gridrisk.network import Graph, Limits, build_structure
from gridrisk.network.engine.plan import Plan
from gridrisk.network.engine.tape import record
from gridrisk.network.engine.windows import plan_windows
from gridrisk.problems import InputError
from tests.network.enumeration import expectation, lost_nodes, random_graph


def edge_graph(edges, sources=(0,)):
    own = np.arange(len(edges))
    return Graph(int(np.max(edges)) + 1, edges, sources, len(edges), event_edges=np.column_stack([own, own]))


def test_every_figure_agrees_with_enumeration():
    for seed in range(150):
        graph, q = random_graph(seed)
        random = np.random.default_rng(seed)
        rate, weights = random.random(len(q)), random.random((2, graph.node_count))
        truth, slopes = expectation(q, lambda failed, graph=graph: lost_nodes(graph, failed))
        result = build_structure(graph, random.random(len(q))).evaluate(q, rate, weights)
        assert_allclose(result.unavailability, truth, rtol=1e-12, err_msg=f"seed {seed}")
        assert_allclose(result.frequency, rate * (1 - q) @ slopes, atol=1e-13)
        assert_allclose(result.importance, weights @ slopes.T, atol=1e-13)
        assert not result.bound.any()


@pytest.mark.parametrize(
    "limits",
    [Limits(per_join=3), Limits(per_join=12), Limits(width=0), Limits(width=1), Limits(width=2, per_join=20)],
)
def test_bounds_hold_the_truth_for_probabilities_that_the_structure_was_not_built_for(limits):
    bounded = 0
    for seed in range(60):
        graph, q = random_graph(seed, most_events=8)
        truth, _ = expectation(q, lambda failed, graph=graph: lost_nodes(graph, failed))
        result = build_structure(graph, np.full(len(q), 0.01), limits).evaluate(q)
        assert (result.unavailability <= truth + 1e-14).all(), seed
        assert (result.unavailability + result.bound >= truth - 1e-14).all(), seed
        bounded += result.bound.any()
    assert bounded > 5


def test_tiny_probabilities_keep_their_digits():
    q = np.full(5, 1e-9)
    result = build_structure(edge_graph([(0, 1), (0, 2), (1, 2), (1, 3), (2, 3)]), q).evaluate(q)
    assert result.unavailability[3] == pytest.approx(2.000000002e-18, rel=1e-13, abs=0)


def test_a_long_feeder_meets_no_recursion_limit():
    count = 20_000
    q = np.full(count, 1e-6)
    result = build_structure(edge_graph([(node, node + 1) for node in range(count)]), q).evaluate(q)
    assert_allclose(result.unavailability, -np.expm1(np.arange(count + 1) * np.log1p(-1e-6)), rtol=1e-10)


def test_a_structure_survives_pickling():
    graph, q = random_graph(5)
    structure = build_structure(graph, q)
    copy = pickle.loads(pickle.dumps(structure))
    assert copy.evaluate(q).unavailability.tolist() == structure.evaluate(q).unavailability.tolist()


def test_without_sources_or_events_nothing_is_fed():
    result = build_structure(Graph(2, [(0, 1)], [], 0), []).evaluate([])
    assert result.unavailability.tolist() == [1, 1]


def test_bad_arguments_are_refused():
    graph = edge_graph([(0, 1)])
    with pytest.raises(ValueError, match="does not have"):
        Graph(2, [(0, 2)], [0], 0)
    with pytest.raises(ValueError, match="from 0 to 1"):
        build_structure(graph, [1.5])
    with pytest.raises(ValueError, match="one weight for each node"):
        build_structure(graph, [0.1]).evaluate([0.1], weights=[1.0])
    star = Graph(
        61, [(node, (node + 1) % 61) for node in range(61)], [0], 1, [(0, node) for node in range(61)]
    )
    with pytest.raises(InputError, match="the limit is"):
        build_structure(star, [0.1])


def test_a_tree_of_zones_whose_switches_take_out_both_sides():
    for seed in range(40):
        random = np.random.default_rng(seed)
        edges = np.array([(random.integers(node), node) for node in range(1, 6)] + [(0, 2)])
        on_nodes = [(switch, node) for switch in range(5) for node in edges[switch]]
        graph = Graph(
            6, edges, [0], 8, [*on_nodes, (5, random.integers(6))], [(6, 4), (7, random.integers(6))]
        )
        q, rate = random.choice([0.0, 1.0, *random.random(12)], 8), random.random(8)
        truth, slopes = expectation(q, lambda failed, graph=graph: lost_nodes(graph, failed))
        result = build_structure(graph, q).evaluate(q, rate, np.eye(6))
        assert_allclose(result.unavailability, truth, atol=1e-14)
        assert_allclose(result.frequency, rate * (1 - q) @ slopes, atol=1e-14)
        assert_allclose(result.importance, slopes.T, atol=1e-14)


def test_windows_come_close_to_the_exact_figures_of_a_long_mesh():
    graph = edge_graph(np.array(nx.convert_node_labels_to_integers(nx.grid_2d_graph(30, 6)).edges))
    q = 10 ** np.random.default_rng(0).uniform(-5, -3, graph.event_count)
    whole = build_structure(graph, q)
    exact = whole.evaluate(q, q)
    plan = Plan(graph, np.ones(graph.node_count, bool))
    plan_windows(plan, plan.parts + plan.mark_parts(np.arange(1, graph.node_count)), 40)
    near = replace(whole, tape=record(plan, q, Limits(negligible=1e-18))[0]).evaluate(q, q)
    assert 0 < near.bound.max() < 1e-3 * exact.unavailability[1:].min()
    assert (near.unavailability + near.bound >= exact.unavailability * (1 - 1e-12)).all()
    assert (near.unavailability <= (exact.unavailability + exact.bound) * (1 + 1e-12)).all()
    assert_allclose(near.frequency, exact.frequency, rtol=1e-4)
    assert_allclose(near.importance, exact.importance, rtol=1e-4, atol=1e-9)


def mesh_with_hubs(length, hubs):
    """A strip of three rows. Node 0 feeds the hubs, and each of them some nodes of the middle row.

    Each hub fails. So does each edge, and the fault of every seventh spoke takes out its hub too.
    """
    strip = np.array(nx.convert_node_labels_to_integers(nx.grid_2d_graph(length, 3), hubs + 1).edges)
    spokes = [(1 + place % hubs, hubs + 2 + 3 * place) for place in range(length)]
    edges = np.vstack([spokes, [(0, 1 + hub) for hub in range(hubs)], strip])
    on_nodes = [(len(edges) + hub, 1 + hub) for hub in range(hubs)]
    on_nodes += [(place, spokes[place][0]) for place in range(0, length, 7)]
    own = np.arange(len(edges))
    return Graph(edges.max() + 1, edges, [0], len(edges) + hubs, on_nodes, np.column_stack([own, own]))


@pytest.mark.parametrize(("hubs", "likeliest", "share"), [(1, 1e-3, 1e-3), (2, 1e-3, 1e-3), (2, 0.3, 10)])
def test_windows_hold_the_exact_figures_of_a_mesh_fed_through_hubs(monkeypatch, hubs, likeliest, share):
    monkeypatch.setattr("gridrisk.network.engine.windows._EXACT_WIDTH", 2)
    graph = mesh_with_hubs(70, hubs)
    q = likeliest * np.random.default_rng(hubs).uniform(0.1, 1, graph.event_count)
    whole = build_structure(graph, q)
    exact = whole.evaluate(q, q)
    assert exact.bound.max() < 1e-16
    plan = Plan(graph, np.ones(graph.node_count, bool))
    plan_windows(plan, plan.parts + plan.mark_parts(np.arange(1, graph.node_count)), 40)
    near = replace(whole, tape=record(plan, q, Limits(negligible=1e-18))[0]).evaluate(q, q)
    assert (near.unavailability <= exact.unavailability * (1 + 1e-12)).all()
    assert (near.unavailability + near.bound >= exact.unavailability * (1 - 1e-12)).all()
    assert 0 < near.bound.sum() < share * exact.unavailability.sum()
    assert_allclose(near.importance, exact.importance, atol=share * exact.importance.max())


def test_windows_of_a_core_too_large_to_search_still_hold_the_truth(monkeypatch):
    monkeypatch.setattr("gridrisk.network.engine.windows._MOST_SEARCHED_NODES", 0)
    graph = edge_graph(np.array(nx.convert_node_labels_to_integers(nx.grid_2d_graph(12, 5)).edges))
    q = np.full(graph.event_count, 0.01)
    exact = build_structure(graph, q).evaluate(q).unavailability
    found = build_structure(graph, q, Limits(width=4)).evaluate(q)
    assert found.bound.any()
    assert (found.unavailability <= exact + 1e-14).all()
    assert (found.unavailability + found.bound >= exact - 1e-14).all()
