"""Static trees, whose events are independent: the state of the top at one time, without histories."""

from contextlib import suppress
from dataclasses import replace

from gridrisk.faulttree.boolean.cut_sets import find_importance, find_products
from gridrisk.faulttree.boolean.diagram import Diagram, build_diagram
from gridrisk.faulttree.boolean.sampling import sample_static
from gridrisk.faulttree.result import Importance, Method, Solution
from gridrisk.faulttree.tree import FaultTree, TooLargeError
from gridrisk.problems import warning


def solve_independent(
    tree: FaultTree, time: float, method: Method, seed: int, most: int, importance: bool
) -> Solution:
    """The exact probability, the `most` heaviest cut sets and, if asked, the `importance` measures."""
    probabilities = _probabilities(tree, time)
    if method == "simulation":
        return sample_static(tree, probabilities, time, seed)
    try:
        diagram = build_diagram(tree.gates, tree.top)
    except TooLargeError as limit:
        solution = sample_static(tree, probabilities, time, seed)
        text = f"the probability was simulated, without cut sets, because {limit}"
        return replace(solution, warnings=(warning("simulated", text, tree.file), *solution.warnings))
    curve: tuple[tuple[float, float], ...] = ((time, _top(diagram, probabilities)),)
    if time and any(event.life or event.unavailability for event in tree.events.values()):
        earlier = [time * tenth / 10 for tenth in range(1, 10)]
        curve = (*((moment, _top(diagram, _probabilities(tree, moment))) for moment in earlier), *curve)
    measures = find_importance(diagram, probabilities) if importance else ()
    solution = Solution(time, curve[-1][1], "exact", curve, (), "product", importance=measures)
    if not most:
        return solution
    try:
        products = find_products(diagram, probabilities, most, tree.is_coherent)
    except TooLargeError as limit:
        text = f"the probability is exact, but cut sets are left out: {limit}"
        return replace(solution, warnings=(warning("no-cut-sets", text, tree.file),))
    return replace(solution, cut_sets=products.heaviest, cut_set_count=products.count)


def importance_at(tree: FaultTree, time: float) -> tuple[Importance, ...]:
    """The importance measures of a static tree; none if its diagram is too large."""
    with suppress(TooLargeError):
        return find_importance(build_diagram(tree.gates, tree.top), _probabilities(tree, time))
    return ()


def _probabilities(tree: FaultTree, time: float) -> dict[str, float]:
    return {name: event.probability_at(time) for name, event in tree.events.items()}


def _top(diagram: Diagram, probabilities: dict[str, float]) -> float:
    failed = diagram.by_level(probabilities)
    return min(diagram.evaluate(failed, 1 - failed)[0], 1.0)
