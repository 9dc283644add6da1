import subprocess
import sys
from itertools import product

import numpy as np
import pytest

from gridrisk.settings.wear import WearSettings
from gridrisk.wear.fuzzy import compose, monotone, rate_table, triangles
from gridrisk.wear.models import relation_matrix
from gridrisk.wear.pairwise import priorities
from gridrisk.wear.sampling import pick
from tests.wear.step_by_step import LINE, TERM_VALUES, monotone_rates, raw_rates


def test_the_papers_composition():
    relation = [
        [0.85, 0.15, 0.1, 0.9, 0.25, 0.07],
        [0.2, 0.9, 0.3, 0.3, 0.8, 0.2],
        [0.1, 0.4, 0.8, 0.1, 0.15, 0.73],
    ]
    assert compose(relation, [1, 0, 0, 0, 0, 1]).tolist() == [0.85, 0.2, 0.73]


def test_the_papers_draw_picks_the_first_term():
    assert pick(np.array([0.33, 0.5, 0.17]), np.array([0.15, 0.34, 0.82, 0.84])).tolist() == [0, 1, 1, 2]


def test_an_impossible_term_is_never_picked():
    assert pick(np.array([0, 0.1, 0.2, 0]), np.array([0, np.nextafter(1, 0)])).tolist() == [1, 2]


def test_the_lines_tables_equal_plain_inference_for_every_combination():
    parts = WearSettings().complete_models()["line"].parts
    tables = [rate_table(relation_matrix(parts[name], 1.5), TERM_VALUES) for name in LINE]
    combinations = list(product(range(5), repeat=6))
    np.testing.assert_allclose(
        [table.ravel() for table in tables], np.transpose([*map(raw_rates, combinations)])
    )
    np.testing.assert_allclose(
        [monotone(table).ravel() for table in tables], np.transpose([*map(monotone_rates, combinations)])
    )
    assert (np.diff(tables[0], axis=1) < 0).any(), "raw inference lets more wind mean less wear"


def test_overlapping_terms_compose_as_one_vector():
    random = np.random.default_rng(0)
    relation = random.random((5, 30))
    table = rate_table(relation, TERM_VALUES, term_spread=2)
    for terms in random.integers(0, 5, (30, 6)):
        wear = np.minimum(relation, triangles(2)[terms].ravel()).max(axis=1)
        assert table[tuple(terms)] == pytest.approx(wear @ TERM_VALUES / wear.sum())


def test_where_no_rule_fires_wear_is_low():
    assert (rate_table(np.zeros((5, 10)), TERM_VALUES) == 1).all()


def test_consistent_comparisons_give_back_their_weights():
    weights = np.array([2, 8, 1, 4])
    found = priorities(weights[:, None] / weights)
    np.testing.assert_allclose(found.memberships, weights / 8)
    assert found.consistency_ratio == pytest.approx(0, abs=1e-12)


def test_three_comparisons_match_their_closed_form():
    a, b, c = 3, 2, 5
    found = priorities([[1, a, b], [1 / a, 1, c], [1 / b, 1 / c, 1]])
    row_means = np.cbrt([a * b, c / a, 1 / (b * c)])
    eigenvalue = 1 + np.cbrt(a * c / b) + np.cbrt(b / (a * c))
    np.testing.assert_allclose(found.memberships, row_means / row_means.max())
    assert found.consistency_ratio == pytest.approx((eigenvalue - 3) / 2 / 0.58)


def test_scikit_fuzzy_is_imported_only_for_wear_and_quietly():
    program = """
import sys
from tests.wear.builders import assess, register
assess(register(float("nan")))
assert "skfuzzy" not in sys.modules
assess(register(30), histories=100)
assert "skfuzzy" in sys.modules
"""
    done = subprocess.run([sys.executable, "-W", "always", "-c", program], capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
