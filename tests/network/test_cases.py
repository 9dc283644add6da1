"""Reference values from Graphillion, RePyability, enumeration and an independent frontier programme."""

import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from gridrisk.network import assess_sources, assess_terminals, network_from_frame, read_network, terminal_cuts

NAMES = "bridge k5 grid4 grid8 grid10 grid12 ieee14 ieee30 ieee118 ieee300 rts24 pegase1354"
VARIED = "bridge k5 grid4 grid8 ieee14 rts24 ieee30"


@pytest.fixture(params=NAMES.split())
def case(cases, request):
    folder = cases / "networks"
    expected = json.loads((folder / "expected.json").read_text(encoding="utf-8"))["cases"][request.param]
    return folder, expected, read_network(folder / expected["file"])


def column(path):
    return pd.read_csv(path, dtype={"node": str}, index_col=0, float_precision="round_trip").iloc[:, 0]


def test_terminals(case):
    folder, expected, network = case
    for key in ("two_terminal", "three_terminal", "all_terminal"):
        wanted = expected[key]
        found = assess_terminals(network, network.nodes if key == "all_terminal" else wanted["terminals"])
        own = wanted.get("by_method", {}).get(wanted["method"], {})
        slack = own.get("truncation_error", 0) + (1e-14 if wanted["method"].startswith("graphillion") else 0)
        assert found.error_bound <= 1e-10
        assert_allclose(
            found.unreliability, wanted["unreliability"], rtol=1e-10, atol=slack + found.error_bound
        )
        assert_allclose(
            found.reliability, wanted["reliability"], rtol=0, atol=slack + 1e-14 + found.error_bound
        )
        if "birnbaum" in wanted:
            birnbaum = column(folder / wanted["birnbaum"]["file"])
            assert_allclose(found.birnbaum[birnbaum.index], birnbaum, rtol=1e-9, atol=1e-14)


@pytest.mark.parametrize("case", VARIED.split(), indirect=True)
def test_smaller_q_and_failing_nodes(case):
    folder, expected, network = case
    terminals = expected["two_terminal"]["terminals"]
    nodes = pd.DataFrame({"node": network.nodes, "q": 1e-4})
    variants = {
        "unreliability_with_every_q_times_0_0001": replace(
            network, q=network.q * 1e-4, p=1 - network.q * 1e-4
        ),
        "unreliability_with_every_node_q_0_0001": network_from_frame(
            pd.read_csv(folder / expected["file"]), nodes
        ),
    }
    for key, wanted in expected["two_terminal"]["variants"].items():
        if key != "method":
            assert_allclose(assess_terminals(variants[key], terminals).unreliability, wanted, rtol=1e-10)


def test_supply(case):
    folder, expected, network = case
    for wanted in expected["supply"].values():
        found = assess_sources(network, wanted["sources"])
        nodes = column(folder / wanted["file"])
        slack = wanted.get("truncation_error", 0) + found.error_bound
        assert found.error_bound < 1e-12
        assert_allclose(found.nodes.loc[nodes.index, "unavailability"], nodes, rtol=1e-10, atol=slack)
        if "birnbaum_of_sum_file" in wanted:
            birnbaum = column(folder / wanted["birnbaum_of_sum_file"])
            assert_allclose(found.birnbaum[birnbaum.index], birnbaum, rtol=1e-9, atol=1e-14)


def test_cuts(case):
    folder, expected, network = case
    wanted = expected["minimal_cuts"]
    listed = [sorted(cut.split()) for cut in column(folder / wanted["file"])]
    assert sorted(sorted(cut.elements) for cut in terminal_cuts(network, wanted["terminals"]).cuts) == sorted(
        listed
    )


@pytest.mark.parametrize(("name", "source"), [("grid8", 1), ("ieee300", 256)])
def test_shuffled_rows_and_renamed_nodes_change_nothing(cases, name, source):
    table = pd.read_csv(cases / "networks" / "networks" / f"{name}.csv")
    names = np.random.default_rng(0).permutation(400)
    renamed = table.assign(**{"from": names[table["to"]], "to": names[table["from"]]})
    plain, shuffled = (assess_sources(network_from_frame(rows), [source]) for rows in (table, table[::-1]))
    other = assess_sources(network_from_frame(renamed.sample(frac=1, random_state=0)), [names[source]])
    assert shuffled.nodes.equals(plain.nodes)
    moved = other.nodes.loc[names[plain.nodes.index.astype(int)].astype(str)]
    assert_allclose(moved["unavailability"], plain.nodes["unavailability"], rtol=1e-12)
