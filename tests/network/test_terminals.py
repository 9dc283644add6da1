from dataclasses import replace
from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from gridrisk.network import (
    Limits,
    assess_terminals,
    compose,
    find_influence,
    network_from_frame,
    reduce_to_npole,
    terminal_cuts,
)
from gridrisk.problems import InputError
from tests.network.enumeration import expectation, islands
from tests.network.examples import BRIDGE, random_network, random_tables


def partition(network, terminals, failed):
    label, groups = islands(network.graph(), failed), {}
    for name in terminals:
        island = label[network.nodes.index(name)]
        groups.setdefault(island if island >= 0 else name, []).append(name)
    return "|".join(",".join(group) for group in groups.values())


def truth(network, terminals, names):
    return expectation(network.q, lambda failed: np.array(names) == partition(network, terminals, failed))


@pytest.mark.parametrize(("count", "partitions"), [(2, 2), (3, 5), (4, 15), (5, 52), (6, 203)])
def test_partitions_and_importance_agree_with_enumeration(count, partitions):
    for seed in range(9):
        network = random_network(seed, edges=7, failing=seed % 3)
        terminals = np.random.default_rng(seed).permutation(network.nodes)[:count].tolist()
        found = assess_terminals(network, terminals)
        chances, slopes = truth(network, terminals, list(found.partitions))
        assert len(chances) == partitions
        assert_allclose(list(found.partitions.values()), chances, atol=1e-14)
        assert_allclose([found.reliability, found.unreliability], [chances[0], 1 - chances[0]], atol=1e-14)
        assert_allclose(found.birnbaum, -slopes[:, 0], atol=1e-14)


@pytest.mark.parametrize("count", [2, 4, 7])
def test_any_number_of_terminals_is_exact_and_bounded_under_low_limits(count):
    connected = 0
    for seed in range(12):
        network = random_network(seed, nodes=8, edges=10, failing=seed % 2)
        terminals = network.nodes[:count]
        (reliability,), slopes = truth(network, terminals, [",".join(terminals)])
        assert_allclose(assess_terminals(network, terminals).birnbaum, -slopes[:, 0], atol=1e-14)
        for limits in (Limits(), Limits(per_join=3), Limits(width=1)):
            found = assess_terminals(network, terminals, limits)
            assert abs(found.reliability - reliability) <= found.error_bound + 1e-14
            assert limits != Limits() or found.error_bound == 0
        connected += reliability > 0
    assert connected > 3


def test_composition_equals_the_direct_result_with_failing_shared_terminals():
    for seed in range(20):
        left, right = random_tables(seed)[0], random_tables(seed + 100)[0]
        right = right.assign(id="r" + right["id"], **{end: right[end] + 4 for end in ("from", "to")})
        nodes = pd.DataFrame({"node": [0, 2, 4, 5, 9], "p": [0.9, 0.8, 0.7, seed % 3 / 2, 0.6]})
        first = reduce_to_npole(network_from_frame(left, nodes[:4]), [0, 1, 4, 5])
        second = reduce_to_npole(network_from_frame(right, nodes[2:]), [5, 4, 9])
        direct = reduce_to_npole(network_from_frame(pd.concat([left, right]), nodes), [0, 9, 4, 1])
        assert compose(first, second, [0, 9, 4, 1]).partitions == pytest.approx(direct.partitions, abs=1e-14)
    with pytest.raises(InputError, match="same probability"):
        compose(first, reduce_to_npole(network_from_frame(right), [4, 9]), [0, 9])


def test_influence_agrees_with_forcing_elements_down_and_up():
    network, terminals = network_from_frame(BRIDGE.assign(p=[0.9, 0.8, 0.7, 0.6, 0.5])), list("ABD")
    found = find_influence(network, terminals, "D|B,A")
    slopes = truth(network, terminals, ["A,B|D"])[1][:, 0]
    assert_allclose(found.elements.set_index("id").loc[list("abcde"), "derivative"], slopes, atol=1e-14)
    assert found.elements["effect"].abs().is_monotonic_decreasing
    assert len(found.pairs) == 10
    for first, second, derivative, _ in found.pairs.itertuples(index=False):
        forced = np.arange(5) == network.elements.index(first)
        down, up = (replace(network, q=np.where(forced, state, network.q)) for state in (1.0, 0.0))
        mixed = truth(down, terminals, ["A,B|D"])[1] - truth(up, terminals, ["A,B|D"])[1]
        assert derivative == pytest.approx(mixed[network.elements.index(second), 0], abs=1e-14)


def test_cuts_of_three_terminals_agree_with_enumeration():
    total = 0
    for seed in range(30):
        network, terminals = random_network(seed, edges=10), ["0", "3", "5"]
        sets = [set(cut) for size in range(4) for cut in combinations(range(12), size)]
        cuts = [cut for cut in sets if "|" in partition(network, terminals, cut)]
        minimal = [cut for cut in cuts if cut and not any(cut - {member} in cuts for member in cut)]
        expected = sorted(tuple(network.elements[element] for element in sorted(cut)) for cut in minimal)
        assert sorted(cut.elements for cut in terminal_cuts(network, terminals).cuts) == expected
        total += len(expected)
    assert total > 100


def test_a_long_list_of_cuts_keeps_the_heaviest_and_weighs_the_rest():
    q = np.random.default_rng(1).uniform(0, 0.01, 100)
    ring = network_from_frame(pd.DataFrame({"from": range(100), "to": [*range(1, 100), 0], "q": q}))
    found = terminal_cuts(ring, [0, 40], most=50)
    weights = np.sort(np.outer(q[:40], q[40:]).ravel())[::-1]
    assert_allclose([cut.probability for cut in found.cuts], weights[:50])
    assert (found.unlisted_count, found.unlisted_probability) == (2350, pytest.approx(weights[50:].sum()))
