"""A tree as nested independent parts, each solved by the cheapest exact means, and their combination."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from itertools import islice, product

import numpy as np
from scipy import sparse
from scipy.interpolate import CubicSpline

from gridrisk.base.arrays import Floats
from gridrisk.faulttree.boolean.cut_sets import find_products
from gridrisk.faulttree.boolean.diagram import Diagram, build_diagram
from gridrisk.faulttree.dynamic.blame import CutSet
from gridrisk.faulttree.dynamic.logic import Logic
from gridrisk.faulttree.dynamic.markov import MAX_PHASES, build_chain
from gridrisk.faulttree.dynamic.modules import split
from gridrisk.faulttree.dynamic.phases import Stages, exact_stages
from gridrisk.faulttree.dynamic.states import MAX_STATES, StateSpace, explore
from gridrisk.faulttree.dynamic.transient import solve_transient
from gridrisk.faulttree.result import ModelSize
from gridrisk.faulttree.tree import FaultTree, TooLargeError

StagesOf = Callable[[FaultTree], list[Stages]]
"""The stages of every process of a tree: its events' lives, then its repairs."""

_MAX_DEPTH = 30
_MAX_EVENTS_CREDITED_WHOLE = 14
_MAX_STATES_CREDITED_WHOLE = 20_000
_MAX_APPORTIONED = 1000


@dataclass(frozen=True)
class Curve:
    """At each time: the probabilities of the top event and of its absence, and each cut set's part."""

    failed: Floats
    working: Floats
    credits: dict[CutSet, Floats]
    is_apportioned: bool = False


class Part:
    """A pruned tree with what is costly to derive and does not depend on times or fits."""

    def __init__(self, tree: FaultTree, depth: int = 0) -> None:
        self.tree = tree
        self.split = split(tree) if depth < _MAX_DEPTH else None
        parts = self.split.parts if self.split else {}
        self.parts = {name: Part(part, depth + 1) for name, part in parts.items()}
        self.is_event = tree.is_static and not tree.gates

    @cached_property
    def space(self) -> StateSpace:
        """The states of the part as a whole."""
        return explore(Logic(self.tree), _MAX_STATES_CREDITED_WHOLE if self.split else MAX_STATES)

    @cached_property
    def shares(self) -> tuple[list[CutSet], sparse.csr_array]:
        """How failed states are credited to cut sets."""
        return self.space.shares()

    @cached_property
    def diagram(self) -> Diagram:
        """The static gates above the independent parts."""
        assert self.split is not None
        return build_diagram(self.split.gates, self.tree.top)


class Solver:
    """Solves parts on one grid of times, with one choice of stages.

    With `true_lives`, an event that nothing else acts on keeps its own distribution.
    """

    def __init__(self, times: Floats, stages_of: StagesOf, true_lives: bool) -> None:
        self.times, self.stages_of, self.true_lives = times, stages_of, true_lives
        self._sizes: dict[Part, tuple[int, int, int, int]] = {}

    @property
    def size(self) -> ModelSize | None:
        """The sum of the Markov models solved so far."""
        return ModelSize(*map(sum, zip(*self._sizes.values(), strict=True))) if self._sizes else None

    def solve(self, part: Part, credit: bool) -> Curve:
        """The curve of a part, with its cut sets if `credit`."""
        if part.is_event:
            event = part.tree.events[part.tree.top]
            if self.true_lives or event.life is None or exact_stages(event.life):
                return self._event(part, credit)
        if part.split is None:
            return self._chain(part, credit, MAX_PHASES)
        if part.split.in_series:
            return _in_series([self.solve(inner, credit) for inner in part.parts.values()], self.times)
        if credit and len(part.tree.events) <= _MAX_EVENTS_CREDITED_WHOLE:
            with suppress(TooLargeError):
                whole = self._chain(part, credit, 100_000)
                sizes, top = dict(self._sizes), self.solve(part, credit=False)
                self._sizes = sizes
                return Curve(top.failed, top.working, _scaled(whole.credits, top.failed))
        return self._through_diagram(part, credit)

    def _event(self, part: Part, credit: bool) -> Curve:
        event = part.tree.events[part.tree.top]
        failed = (
            np.full(self.times.size, event.probability)
            if event.life is None
            else event.life.ended(self.times)
        )
        working = 1 - failed if event.life is None else np.exp(-event.life.hazard(self.times))
        return Curve(failed, working, {frozenset([part.tree.top]): failed} if credit else {})

    def _chain(self, part: Part, credit: bool, max_phases: int) -> Curve:
        space = part.space
        stages = self.stages_of(part.tree)
        chain = build_chain(space, stages, max_phases)
        at_start = space.start[space.working :]
        cuts, shares = part.shares if credit else ([], sparse.csr_array(np.ones((at_start.size, 1))))
        found = solve_transient(chain, (shares.T @ chain.failing).tocsr(), self.times)
        absorbed = found.absorbed + shares.T @ at_start
        phases = space.start.size * math.prod(process.rates.size for process in stages)
        self._sizes[part] = (space.start.size, space.source.size, phases, chain.start.size)
        failed = absorbed.sum(axis=1)
        if np.abs(failed + found.surviving - 1).max() > 1e-5:
            raise TooLargeError(
                "the model's rates are too far apart for its equations to keep their accuracy"
            )
        return Curve(np.minimum(failed, 1), found.surviving, dict(zip(cuts, absorbed.T, strict=False)))

    def _through_diagram(self, part: Part, credit: bool) -> Curve:
        curves = {name: self.solve(inner, credit) for name, inner in part.parts.items()}
        failed, working = np.zeros((2, self.times.size, len(part.diagram.names)))
        for level, (name, root) in enumerate(part.diagram.levels()):
            if root < 0:
                failed[:, level], working[:, level] = curves[name].failed, curves[name].working
        top, rest = np.array([part.diagram.evaluate(*pair) for pair in zip(failed, working, strict=True)]).T
        return Curve(top, rest, _apportion(part.diagram, curves, top) if credit else {}, credit)


def _apportion(diagram: Diagram, curves: dict[str, Curve], top: Floats) -> dict[CutSet, Floats]:
    """Shares the top probability among cut sets, in proportion to the product of each one's parts."""
    last = {name: float(curve.failed[-1]) for name, curve in curves.items()}
    products = find_products(diagram, last, _MAX_APPORTIONED, coherent=True)
    found: dict[CutSet, float] = {}
    for spot in products.heaviest:
        combined: dict[CutSet, float] = {frozenset(): 1 / products.total}
        for name in spot.events:
            pairs = product(combined.items(), _heaviest(curves[name].credits).items())
            grown = {cut | more: share * chance[-1] for (cut, share), (more, chance) in pairs}
            combined = dict(sorted(grown.items(), key=lambda pair: -pair[1])[:100])
        found |= combined
    return {cut: found[cut] * top for cut in sorted(found, key=lambda cut: -found[cut])[:_MAX_APPORTIONED]}


def _heaviest(credits: dict[CutSet, Floats]) -> dict[CutSet, Floats]:
    return dict(islice(sorted(credits.items(), key=lambda pair: -pair[1][-1]), 100))


def _scaled(credits: dict[CutSet, Floats], total: Floats) -> dict[CutSet, Floats]:
    listed = sum(credits.values(), np.zeros_like(total))
    factor = np.divide(total, listed, out=np.zeros_like(total), where=listed > 0)
    return {cut: chance * factor for cut, chance in credits.items()}


def _in_series(curves: list[Curve], times: Floats) -> Curve:
    """Competing risks: a cut set gets ∫ S dF, with S the probability that all the other parts still work."""
    failed, working = np.zeros(times.size), np.ones(times.size)
    for curve in curves:
        failed, working = failed + working * curve.failed, working * curve.working
    survival = np.array([np.ones(times.size), *(curve.working for curve in curves), np.ones(times.size)])
    others = np.cumprod(survival, axis=0)[:-2] * np.cumprod(survival[::-1], axis=0)[::-1][2:]
    points, weights = np.polynomial.legendre.leggauss(16)
    # Parts that are failed from the start share equally: each gets the mean of 1 / (1 + number of others).
    ties = 1 - np.outer([curve.failed[0] for curve in curves], (points + 1) / 2)
    won_at_start = (ties.prod(axis=0) / ties) @ weights / 2
    credits: dict[CutSet, Floats] = {}
    counted = np.zeros(times.size)
    for curve, alive, won in zip(curves, others, won_at_start, strict=True):
        if curve.credits:
            chances = np.array([curve.failed, *curve.credits.values()])
            first = won * chances[:, :1] + _integral(alive, chances - chances[:, :1], times)
            credits |= zip(curve.credits, first[1:], strict=True)
            counted += first[0]
    factor = np.divide(failed, counted, out=np.zeros_like(failed), where=counted > 0)
    credits = {cut: chance * factor for cut, chance in credits.items()}
    return Curve(failed, working, credits, any(curve.is_apportioned for curve in curves))


def _integral(alive: Floats, rising: Floats, times: Floats) -> Floats:
    """∫ alive d(rising) for each row, by parts, with splines in the logarithm of time. Rows start at 0."""
    found = alive * rising
    if times.size > 2:
        logs = np.log(times[1:])
        slope = CubicSpline(logs, alive[1:])(logs, 1)
        found[:, 1:] -= CubicSpline(logs, rising[:, 1:] * slope, axis=1).antiderivative()(logs)
    return np.maximum(found, 0)
