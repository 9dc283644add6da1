from math import prod

import networkx as nx
import pandas as pd
import pytest

from gridrisk.network import network_from_frame, network_from_networkx
from gridrisk.network.classical import METHODS, all_pairs, compare, estimate
from gridrisk.network.classical.links import Link
from gridrisk.network.classical.transformations import _delta_to_star, _star_to_delta
from gridrisk.problems import InputError
from tests.network.examples import BRIDGE, FIVE_NODES, random_network

# Terminals; exact; nested matrices; node elimination in the best order.
FIVE_NODE_TABLE = [
    (1, 2, 0.971630, 0.985389, 0.9730),
    (1, 3, 0.986980, 0.987757, 0.9891),
    (1, 4, 0.962836, 0.984028, 0.9724),
    (1, 5, 0.968888, 0.985374, 0.9761),
    (3, 2, 0.976280, 0.989672, 0.9769),
    (2, 4, 0.943994, 0.965876, 0.9774),
    (2, 5, 0.954934, 0.970318, 0.9796),
    (3, 4, 0.963004, 0.986192, 0.9714),
    (3, 5, 0.976532, 0.990566, 0.9826),
    (4, 5, 0.947218, 0.957533, 0.9684),
]


@pytest.mark.parametrize(("start", "end", "exact", "nested", "elimination"), FIVE_NODE_TABLE)
def test_the_five_node_example(start, end, exact, nested, elimination):
    network = network_from_frame(FIVE_NODES)
    truth, found = compare(network, [start, end])
    assert truth.reliability == pytest.approx(exact, abs=5e-7)
    assert found["nested-matrices"].reliability == pytest.approx(nested, abs=5e-7)
    assert found["nested-matrices"].error == pytest.approx(nested - exact, abs=1e-6)
    assert found["node-elimination"].reliability == pytest.approx(elimination, abs=5e-5)
    assert abs(found["transformations"].error) < 0.01
    for method, value in (("exact", exact), ("nested-matrices", nested)):
        assert 1 - all_pairs(network, method)[0].loc[str(start), str(end)] == pytest.approx(value, abs=5e-7)


def test_decomposition_is_exact_and_paths_and_cuts_enclose_the_truth():
    for seed in range(40):
        exact, found = compare(random_network(seed, nodes=7, edges=13, failing=0), [0, 1])
        assert found["decomposition"].details == {"carried_through": True}
        assert found["decomposition"].error == pytest.approx(0, abs=1e-14)
        bounds = found["paths-cuts"].details
        assert bounds["lower_bound"] - 1e-14 <= exact.reliability <= bounds["upper_bound"] + 1e-14
        assert abs(found["transformations"].error) < 0.1


def test_the_bridge_has_the_textbook_bounds():
    found = estimate(network_from_frame(BRIDGE.assign(p=0.9)), ["A", "D"], "paths-cuts").details
    assert found["lower_bound"] == pytest.approx(prod(1 - 0.1**size for size in (2, 2, 3, 3)))
    assert found["upper_bound"] == pytest.approx(1 - prod(1 - 0.9**size for size in (2, 2, 3, 3)))


@pytest.mark.parametrize("method", METHODS)
def test_every_method_keeps_the_digits_of_two_reliable_lines(method):
    twin = network_from_frame(pd.DataFrame({"from": "A", "to": "B", "q": [1e-9, 2e-9]}))
    assert estimate(twin, ["A", "B"], method).unreliability == pytest.approx(2e-18, rel=1e-12, abs=0)


def test_a_star_keeps_the_pairs_of_its_delta_and_turns_back_into_it():
    p = {(0, 1): 0.9, (1, 2): 0.8, (0, 2): 0.7}
    mesh = {node: {} for node in range(3)}
    for (a, b), each in p.items():
        mesh[a][b] = mesh[b][a] = Link(each, 1 - each)
    centre = _delta_to_star(mesh, [0, 1, 2])[-1]
    assert mesh[centre][0].p * mesh[centre][1].p == pytest.approx(1 - 0.1 * (1 - 0.8 * 0.7))
    _star_to_delta(mesh, centre)
    assert {(a, b): mesh[a][b].p for a, b in p} == pytest.approx(p)


def test_order_and_pivots_are_the_users_to_choose():
    network = network_from_frame(FIVE_NODES)
    own = estimate(network, [1, 2], "node-elimination", order=[3, 4, 5])
    assert own.details == {"order": ["3", "4", "5"]}
    assert own.error > estimate(network, [1, 2], "node-elimination").error > 0
    short = estimate(network, [2, 4], "decomposition", pivots=0)
    assert short.details == {"carried_through": False}
    assert short.reliability == pytest.approx(estimate(network, [2, 4], "transformations").reliability)


def test_what_a_method_cannot_do_is_refused():
    path = nx.path_graph(15)
    nx.set_edge_attributes(path, 0.9, "p")
    assert "at most 14" in compare(network_from_networkx(path), [0, 14])[1]["nested-matrices"]
    with pytest.raises(InputError, match="failing nodes"):
        estimate(random_network(0), [0, 1], "transformations")
    with pytest.raises(InputError, match="two terminals"):
        estimate(network_from_frame(FIVE_NODES), [1, 2, 3], "transformations")
