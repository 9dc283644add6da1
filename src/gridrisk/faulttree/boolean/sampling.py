"""The `simulation` method for static trees of any size, negation included: weighted draws of the events."""

from collections.abc import Mapping

import numpy as np

from gridrisk.base.arrays import Flags, Floats
from gridrisk.faulttree.dynamic.histories import tempered
from gridrisk.faulttree.dynamic.simulation import RELATIVE_ERROR, doubts, mean_and_error
from gridrisk.faulttree.result import Solution
from gridrisk.faulttree.tree import FaultTree, gates_bottom_up

_MAX_WORK = 1e9
_NATURAL_SHARE = 0.1


def sample_static(tree: FaultTree, probabilities: Mapping[str, float], time: float, seed: int) -> Solution:
    """The top probability. Events are drawn with raised probabilities, tuned by the cross-entropy method."""
    sampler = _Sampler(tree, np.array([probabilities[name] for name in tree.events]), seed)
    raised = natural = sampler.natural
    possible = natural > 0
    for _ in range(12):
        failed, weights = sampler.draw(raised)
        if weights.size < 50:
            raised = np.maximum(raised, possible * np.clip(2 * raised, 1 / natural.size, 0.9))
        else:
            weights = tempered(weights)
            raised = np.maximum(
                natural, np.minimum((failed @ weights + 10 * raised) / (weights.sum() + 10), 0.95)
            )
    weights, count = np.zeros(0), 0
    while count * sampler.size < _MAX_WORK and count < 10_000_000:
        weights, count = np.append(weights, sampler.draw(raised)[1]), count + sampler.batch
        mean, stderr = mean_and_error(weights, count)
        if count >= 100_000 and mean > 0 and stderr <= RELATIVE_ERROR * mean:
            break
    mean, warnings = min(mean, 1.0), doubts(tree.file, weights, count)
    return Solution(
        time, mean, "simulation", ((time, mean),), (), "product", stderr=stderr, warnings=warnings
    )


class _Sampler:
    def __init__(self, tree: FaultTree, natural: Floats, seed: int) -> None:
        self.tree, self.natural, self.generator = tree, natural, np.random.default_rng(seed)
        self.order = gates_bottom_up(tree.gates)
        self.size = len(tree.events) + len(tree.gates)
        self.batch = int(np.clip(2e7 / self.size, 400, 100_000))

    def draw(self, raised: Floats) -> tuple[Flags, Floats]:
        """The draws in which the top is failed, and their weights, which the natural draws keep bounded."""
        is_natural = self.generator.random(self.batch) < _NATURAL_SHARE
        chances = self.generator.random((raised.size, self.batch))
        failed = (chances < self.natural[:, None]) | ((chances < raised[:, None]) & ~is_natural)
        values = dict(zip(self.tree.events, failed, strict=True))
        for name in self.order:
            gate = self.tree.gates[name]
            count = sum((values[below] for below in gate.inputs), np.zeros(self.batch, np.int32))
            negating = gate.kind in ("not", "xor")
            values[name] = count % 2 == (gate.kind == "xor") if negating else count >= gate.threshold
        failed = failed[:, values[self.tree.top]]
        changed = raised > self.natural
        new, old = raised[changed], self.natural[changed]
        if_working = np.log1p(-new) - np.log1p(-old)
        log_ratio = (np.log(new / old) - if_working) @ failed[changed] + if_working.sum()
        return failed, 1 / (_NATURAL_SHARE + (1 - _NATURAL_SHARE) * np.exp(np.minimum(log_ratio, 700)))
