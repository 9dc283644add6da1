"""Meshes and large yards: the short cuts that make them quick change no figure, or bound what they omit."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest

from gridrisk.study import parse_study
from gridrisk.supply import structure_key
from gridrisk.supply.capacity.contingencies import analysis, harmless
from gridrisk.supply.zones import number_network
from tests.supply.networks import TODAY, assess, capacity_of, tables_of, tangle
from tests.supply.shapes import double_busbar, street_mesh


@pytest.mark.parametrize("seed", range(8))
def test_a_vertex_is_sealed_when_its_removal_leaves_no_route_to_or_from_what_lies_below(seed):
    tree = number_network(structure_key(*tables_of(tangle(seed, ties=seed % 4))))[1].tree
    near = np.repeat(np.arange(len(tree.vertices) - 1), np.diff(tree.vertices["neighbour"]))
    graph = nx.Graph(zip(near.tolist(), tree.neighbours.tolist(), strict=True))
    for vertex in range(1, tree.live):
        below, rest = (
            set(range(vertex + 1, tree.vertices["end"][vertex])),
            nx.restricted_view(graph, [vertex], []),
        )
        reached = {other for own in below for other in nx.node_connected_component(rest, own)}
        assert tree.vertices["sealed"][vertex] == (reached & set(range(tree.live)) <= below)


@pytest.mark.slow
def test_the_bound_of_a_street_mesh_is_a_tiny_share_of_its_energy():
    system = assess(parse_study(street_mesh(27, 27), TODAY)).system
    assert 0 < system["eens_bound_mwh"] < 1e-4 * system["eens_mwh"]


@pytest.mark.parametrize(("bays", "order"), [(10, 3), pytest.param(60, 2, marks=pytest.mark.slow)])
def test_a_large_yard_says_that_its_cuts_stop_at_the_second_order(bays, order):
    study = parse_study(double_busbar(bays), TODAY)
    assert any("listed to the second order" in note for note in assess(study).notes) == (order == 2)


@pytest.mark.slow
def test_double_outages_that_differ_in_dead_ends_shed_what_each_would_alone(monkeypatch):
    study = parse_study(double_busbar(11), TODAY)
    study.load_points["peak_mw"] += np.arange(len(study.load_points))
    merged, first_equivalent = [], analysis.first_equivalent

    def counting(circuit, cases):
        first = first_equivalent(circuit, cases)
        merged.append(len(first) - len(set(first)))
        return first

    monkeypatch.setattr(analysis, "first_equivalent", counting)
    together = capacity_of(study)
    monkeypatch.setattr(analysis, "first_equivalent", lambda _, cases: np.arange(len(cases.outages)))
    apart = capacity_of(study)
    assert sum(merged) > 20
    pd.testing.assert_frame_equal(together.curtailments, apart.curtailments, atol=1e-4)
    pd.testing.assert_frame_equal(
        together.maintenance_curtailments, apart.maintenance_curtailments, atol=1e-4
    )


@pytest.mark.parametrize("rating_mva", [0.2, 0.3])
def test_single_outages_that_are_spared_the_screening_overload_nothing(monkeypatch, rating_mva):
    study = parse_study(street_mesh(8, 8), TODAY)
    study.equipment.loc[study.equipment["voltage_kv"] < 1, "rating_mva"] = rating_mva
    spared = []

    def compared(solver, cases, shifts):
        whole = solver.screen(cases.states(), shifts)
        solver.most_screened = 0
        quick = harmless.screen_singles(solver, cases, shifts)
        for name in ("added_mw", "left_mw", "worst", "fed_mw", "source_islands"):
            np.testing.assert_allclose(getattr(quick, name), getattr(whole, name), atol=1e-9)
        assert (quick.shifted_mw.max(axis=1) >= whole.shifted_mw.max(axis=1) - 1e-6).all()
        spared.append((quick.shifted_to[:, 0] != whole.shifted_to[:, 0]).sum())
        return whole

    monkeypatch.setattr(analysis, "screen_singles", compared)
    capacity_of(study)
    assert spared[0] > 10


def test_a_yard_sheds_the_same_when_more_switches_close_than_were_expected(monkeypatch):
    study = parse_study(double_busbar(11), TODAY)
    study.load_points["peak_mw"] += np.arange(len(study.load_points))
    roomy = capacity_of(study).curtailments
    monkeypatch.setattr("gridrisk.supply.outages._CLOSED_A_SET", 1)
    assert len(roomy) > 0
    pd.testing.assert_frame_equal(capacity_of(study).curtailments, roomy)
