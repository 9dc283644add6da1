import numpy as np
import pytest
from scipy.optimize import linprog

from gridrisk.supply.capacity.contingencies.budget import Budget
from gridrisk.supply.capacity.load_shedding import programme, simplex
from gridrisk.supply.capacity.load_shedding.load_groups import split_groups
from gridrisk.supply.capacity.load_shedding.programme import Programme, Solution, Unsolved, certify, minimise
from gridrisk.supply.capacity.load_shedding.sharing import share_equally


def random_programme(random, *, degenerate):
    """A feasible one. Small whole numbers make ties everywhere."""
    rows, columns = random.integers(1, 25), random.integers(1, 60)
    draw = random.integers if degenerate else random.uniform
    matrix = draw(-2, 3, (rows, columns)) * (random.random((rows, columns)) < 0.6)
    upper = draw(0, 4, columns).astype(float)
    equal = int(random.integers(min(rows, 3) + 1))
    room = matrix @ np.minimum(upper, draw(0, 4, columns)) + draw(0, 2, rows) * (np.arange(rows) >= equal)
    upper[random.random(columns) < 0.1] = np.inf
    costs = draw(0, 4, columns) * random.choice([1, 1, 1e-6], columns)
    return Programme(costs, matrix.astype(float), room, upper, equal)


def by_highs(costs, matrix, room, upper, equal):
    bounds = np.column_stack([np.zeros(len(upper)), upper])
    return linprog(costs, matrix[equal:], room[equal:], matrix[:equal], room[:equal], bounds)


@pytest.mark.parametrize("degenerate", [False, True])
def test_the_simplex_finds_and_proves_the_optimum_of_highs(degenerate):
    random = np.random.default_rng(0)
    for _ in range(300):
        problem = random_programme(random, degenerate=degenerate)
        solution, plain = Solution(*simplex.dual_simplex(*problem), 0 * problem.costs), by_highs(*problem)
        assert certify(problem, solution)
        assert problem.costs @ solution.values == pytest.approx(plain.fun, abs=1e-5)


SMALL = Programme(
    np.array([1.0, 2]), np.array([[-1.0, -1], [1, 0]]), np.array([-3.0, 5]), np.array([2.0, 4]), 0
)


@pytest.mark.parametrize(
    ("values", "prices", "optimal"),
    [
        ([2, 1], [-2, 0], True),
        ([1, 2], [-2, 0], False),  # Dearer than need be.
        ([2, 1], [-1, 0], False),  # Prices that prove nothing.
        ([2, 0.9], [-2, 0], False),  # A limit is exceeded.
        ([2, 2], [-2, 0], False),  # A limit with a price is slack.
        ([3, 0], [-1, 0], False),  # A bound is exceeded.
        ([np.nan, 1], [-2, 0], False),
        ([2, 1], [np.nan, 0], False),
    ],
)
def test_only_an_optimum_is_certified(values, prices, optimal):
    assert certify(SMALL, Solution(np.array(values, float), np.array(prices, float), np.empty(2))) == optimal


def test_highs_answers_where_the_simplex_is_wrong(monkeypatch):
    own = minimise(SMALL)
    monkeypatch.setattr(programme, "dual_simplex", lambda *_: (np.zeros(2), np.zeros(2)))
    for found, expected in zip(minimise(SMALL), own, strict=True):
        assert found == pytest.approx(expected)


def test_a_programme_without_an_answer_is_unsolved():
    with pytest.raises(Unsolved):
        minimise(SMALL._replace(room=np.array([-7.0, 5])))


def fairest(problem):
    """The shares by the rule itself: lower the largest, and fix each load that can then go no lower."""
    costs, matrix, room, size, _ = problem
    matrix, room = np.vstack([matrix, costs]) * size, np.append(room, by_highs(*problem).fun + 1e-9)
    count, upper, waiting = len(size), np.ones(len(size)), list(range(len(size)))
    while waiting:
        caps = np.column_stack([np.eye(count)[waiting], -np.ones(len(waiting))])
        rows = np.vstack([np.pad(matrix, ((0, 0), (0, 1))), caps])
        level = by_highs(np.eye(count + 1)[-1], rows, np.pad(room, (0, len(waiting))), [*upper, 1], 0).fun
        upper[waiting] = level + 1e-9
        waiting = [
            n for n in waiting if by_highs(np.eye(count)[n], matrix, room, upper, 0).fun < level - 1e-6
        ]
    return upper


def test_equally_cheap_loads_share_by_the_rule():
    random = np.random.default_rng(1)
    for _ in range(40):
        size, behind = random.uniform(1, 5, 6), (random.random((3, 6)) < 0.6).astype(float)
        room = -(behind @ size) * random.uniform(0, 0.8, 3)
        problem = Programme(random.choice([1.0, 1, 1, 2], 6), -behind, room, size, 0)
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
        first = split_groups(group, effects + random.uniform(0, 1e-9, effects.shape))
        assert ((group == group[:, None]) == (kind == kind[:, None])).all()
        assert group[first].tolist() == list(range(len(first)))
