"""Chooses how to solve a tree, and falls back to simulation where a method meets its limits."""

import math
from dataclasses import replace
from importlib import import_module

from gridrisk.faulttree.dynamic.modules import prune
from gridrisk.faulttree.formats.ambiguity import find_ambiguities
from gridrisk.faulttree.result import MeanTime, Method, Solution
from gridrisk.faulttree.tree import DYNAMIC_KINDS, Event, FaultTree, Gate, TooLargeError
from gridrisk.problems import InputError, Problem, warning


def solve_tree(
    tree: FaultTree,
    time: float,
    method: Method = "accurate",
    *,
    seed: int = 0,
    cut_sets: int = 100,
    importance: bool = True,
) -> Solution:
    """The probability of the top event by `time`, and the `cut_sets` heaviest minimal cut sets.

    `time` is in hours for a TOML tree, and in the file's own unit otherwise. `seed` affects only simulation.
    A static tree also gets importance measures, unless `importance` is false.
    """
    if not (time == 0 or 1e-15 <= time <= 1e15):
        raise InputError(Problem("bad-time", f"the time is {time:g}, but must be 0, or from 1e-15 to 1e15"))
    tree = prune(tree)
    try:
        solution = _solve(tree, time, method, seed, cut_sets, importance)
        if _order_may_matter(tree):
            solution = _worse(
                tree, solution, _solve(_reversed(tree), time, method, seed, cut_sets, importance)
            )
    except TooLargeError as limit:
        raise InputError(Problem("too-large", f"the tree cannot be solved: {limit}", tree.file)) from None
    return replace(solution, warnings=tree.warnings + find_ambiguities(tree) + solution.warnings)


def mean_time_to_failure(tree: FaultTree, method: Method = "accurate", *, seed: int = 0) -> MeanTime:
    """The mean time to the top event, in the tree's unit of time.

    It is NaN for a tree with negation or with probabilities given by formulas, where a first failure has no
    meaning.
    """
    tree = prune(tree)
    if not tree.is_coherent or any(event.unavailability for event in tree.events.values()):
        return MeanTime(math.nan, method)
    if not any(event.life for event in tree.events.values()):
        return MeanTime(math.inf, method)
    trees = [tree, _reversed(tree)] if _order_may_matter(tree) else [tree]
    try:
        return min((_mean_time(each, method, seed) for each in trees), key=lambda found: found.mean)
    except TooLargeError as limit:
        text = f"the mean time to failure is unknown: {limit}"
        return MeanTime(math.nan, method, warnings=(warning("mean-time-unknown", text, tree.file),))


def load_solvers(tree: FaultTree) -> None:
    """Load or compile the code that a tree needs now, so that a later timing is of computing alone."""
    if tree.form != "open-psa" or any(event.life for event in tree.events.values()):
        import_module("gridrisk.faulttree.dynamic.analytic")
    events = dict.fromkeys("abc", Event(probability=0.5))
    solve_tree(FaultTree("top", events, {"top": Gate("atleast", tuple(events), 2)}, form="open-psa"), 1)


def _solve(tree: FaultTree, time: float, method: Method, seed: int, most: int, importance: bool) -> Solution:
    # The solvers are imported on use, so that reading and checking a tree does not load numba.
    from gridrisk.faulttree.boolean import independent

    if tree.form == "open-psa":
        return independent.solve_independent(tree, time, method, seed, most, importance)
    from gridrisk.faulttree.dynamic import analytic, simulation

    if method == "simulation":
        return simulation.simulate(tree, time, seed, most)
    try:
        solution = analytic.solve_at(tree, time, method, most)
    except TooLargeError as limit:
        solution = simulation.simulate(tree, time, seed, most)
        text = f"the probability was simulated, because {limit}"
        return replace(solution, warnings=(warning("simulated", text, tree.file), *solution.warnings))
    if importance and tree.is_static and method == "accurate":
        return replace(solution, importance=independent.importance_at(tree, time))
    return solution


def _mean_time(tree: FaultTree, method: Method, seed: int) -> MeanTime:
    from gridrisk.faulttree.dynamic import analytic, simulation

    if method == "simulation":
        return simulation.simulate_mean_time(tree, seed)
    try:
        return analytic.solve_mean_time(tree, method)
    except TooLargeError as limit:
        text = f"the mean time to failure was simulated, because {limit}"
        return replace(
            simulation.simulate_mean_time(tree, seed), warnings=(warning("simulated", text, tree.file),)
        )


def _order_may_matter(tree: FaultTree) -> bool:
    """Whether several events can fail at one instant, under gates that mind their order."""
    if tree.form != "galileo":
        return False
    at_once = sum(len(dependency.dependents) for dependency in tree.dependencies.values())
    at_once += sum(event.probability > 0 for event in tree.events.values())
    return at_once > 1 and bool(
        tree.restrictions or any(g.kind in DYNAMIC_KINDS for g in tree.gates.values())
    )


def _reversed(tree: FaultTree) -> FaultTree:
    """The tree with simultaneous failures taken in the opposite order."""
    dependencies = {
        name: replace(dependency, dependents=dependency.dependents[::-1])
        for name, dependency in reversed(list(tree.dependencies.items()))
    }
    return replace(tree, dependencies=dependencies, reverse_start=True)


def _worse(tree: FaultTree, forward: Solution, backward: Solution) -> Solution:
    low, high = sorted((forward, backward), key=lambda solution: solution.probability)
    noise = (
        4 * math.hypot(low.stderr, high.stderr) + (1e-7 + low.fit_error + high.fit_error) * high.probability
    )
    if high.probability - low.probability <= noise:
        return forward
    text = (
        f"the order of simultaneous failures matters: {forward.probability:.6g} in the order "
        f"written and {backward.probability:.6g} in reverse. The larger is reported; others may exceed it"
    )
    return replace(high, warnings=(*high.warnings, warning("order-matters", text, tree.file)))
