from datetime import date

import networkx as nx
import numpy as np

from benchmarks.utility import write_utility
from benchmarks.utility_grid import lay_out_grid, rate_lines
from gridrisk.study import read_files, read_study


def test_the_generated_utility_is_a_valid_study_in_proportion_and_repeats(tmp_path):
    study = read_study(write_utility(tmp_path / "first", substations=12), date(2026, 1, 1))
    assert study.warnings == ()
    assert (len(study.equipment), len(study.substations)) == (4000, 12)
    assert sum(name.startswith("weather/") for name in study.files) == 2
    assert study.equipment.loading_percent.max() < 100
    assert read_files(write_utility(tmp_path / "second", substations=12)) == study.files


def test_the_grid_is_a_planar_mesh_that_few_single_outages_overload():
    rng = np.random.default_rng(0)
    grid = lay_out_grid(100, rng)
    assert nx.is_planar(nx.Graph(grid.lines.tolist()))
    ratings, _ = rate_lines(grid, np.full(100, 13.0), rng)
    power = np.full(100, -13.0)
    power[list(grid.infeeds)] += 1300 / len(grid.infeeds)

    def overloads(kept):
        graph = nx.MultiGraph()
        graph.add_nodes_from(range(100))
        graph.add_weighted_edges_from((*grid.lines[line], 1 / grid.lengths_km[line]) for line in kept)
        if not nx.is_connected(graph):
            return False
        angles = np.append(0, np.linalg.solve(nx.laplacian_matrix(graph).toarray()[1:, 1:], power[1:]))
        flows = (angles[grid.lines[kept, 0]] - angles[grid.lines[kept, 1]]) / grid.lengths_km[kept]
        return bool((np.abs(flows) > ratings[kept]).any())

    lines = np.arange(len(grid.lines))
    assert not overloads(lines)
    assert 0.01 < np.mean([overloads(np.delete(lines, out)) for out in lines]) < 0.1
