import numpy as np
import pytest
from scipy.optimize import linprog

from gridrisk.supply.capacity.contingencies.budget import Budget
from gridrisk.supply.capacity.load_shedding.load_groups import split_variables
from gridrisk.supply.capacity.load_shedding.programme import Programme, Unsolved, minimise
from gridrisk.supply.capacity.load_shedding.sharing import share_equally


def by_highs(costs, matrix, rhs, upper, equal):
    bounds = np.column_stack([np.zeros(len(upper)), upper])
    return linprog(costs, matrix[equal:], rhs[equal:], matrix[:equal], rhs[:equal], bounds)


SMALL = Programme(
    np.array([1.0, 2]), np.array([[-1.0, -1], [1, 0]]), np.array([-3.0, 5]), np.array([2.0, 4]), 0
)


def test_an_optimum_comes_with_its_prices_and_reduced_costs():
    values, prices, reduced_costs = minimise(SMALL)
    assert values == pytest.approx([2, 1])
    assert prices == pytest.approx([-2, 0])
    assert reduced_costs == pytest.approx([-1, 0])


def test_a_programme_without_an_answer_is_unsolved():
    with pytest.raises(Unsolved):
        minimise(SMALL._replace(rhs=np.array([-7.0, 5])))


def fairest(problem):
    """The shares by the rule itself: lower the largest, and fix each load that can then go no lower."""
    costs, matrix, rhs, size, _ = problem
    matrix, rhs = np.vstack([matrix, costs]) * size, np.append(rhs, by_highs(*problem).fun + 1e-9)
    count, upper, waiting = len(size), np.ones(len(size)), list(range(len(size)))
    while waiting:
        caps = np.column_stack([np.eye(count)[waiting], -np.ones(len(waiting))])
        rows = np.vstack([np.pad(matrix, ((0, 0), (0, 1))), caps])
        level = by_highs(np.eye(count + 1)[-1], rows, np.pad(rhs, (0, len(waiting))), [*upper, 1], 0).fun
        upper[waiting] = level + 1e-9
        waiting = [n for n in waiting if by_highs(np.eye(count)[n], matrix, rhs, upper, 0).fun < level - 1e-6]
    return upper


def test_equally_cheap_loads_share_by_the_rule():
    random = np.random.default_rng(1)
    for _ in range(40):
        size, behind = random.uniform(1, 5, 6), (random.random((3, 6)) < 0.6).astype(float)
        rhs = -(behind @ size) * random.uniform(0, 0.8, 3)
        problem = Programme(random.choice([1.0, 1, 1, 2], 6), -behind, rhs, size, 0)
        shed = share_equally(problem, minimise(problem), 6, Budget(1, 1))
        assert shed / size == pytest.approx(fairest(problem), abs=1e-4)


def test_many_separate_limits_each_get_their_own_share():
    share = np.linspace(0.1, 0.9, 20)
    problem = Programme(np.ones(40), -np.eye(20).repeat(2, axis=1), -3 * share, np.tile([1.0, 2], 20), 0)
    shed = share_equally(problem, minimise(problem), 40, Budget(1, 1))
    assert shed / problem.upper == pytest.approx(share.repeat(2), abs=1e-4)


def test_groups_split_where_their_effects_differ():
    random = np.random.default_rng(2)
    for count in range(1, 200, 7):
        group, effects = random.integers(3, size=count), random.integers(-1, 2, (3, count)) / 7
        kind = np.unique(np.vstack([group, effects]), axis=1, return_inverse=True)[1].ravel()
        first = split_variables(group, effects + random.uniform(0, 1e-9, effects.shape))
        assert ((group == group[:, None]) == (kind == kind[:, None])).all()
        assert group[first].tolist() == list(range(len(first)))
