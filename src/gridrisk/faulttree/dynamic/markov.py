"""The Markov chain of a state space whose processes are chains of stages.

A state's block is the Kronecker sum of its processes' generators, each times its speed. A transition's block
is the Kronecker product of identities with speed × exit vector for the process that ends, and with the start
vector for each process that begins. The blocks of all states are formed at once, by arithmetic on mixed-radix
indices. A process that is not under way in a state has no dimension there.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from gridrisk.base.arrays import Flags, Floats, Indices
from gridrisk.faulttree.dynamic.phases import Stages
from gridrisk.faulttree.dynamic.states import StateSpace
from gridrisk.faulttree.tree import TooLargeError

MAX_PHASES = 300_000
_MAX_RATES = 8_000_000


@dataclass(frozen=True)
class Chain:
    """The phases of the working states. Only repairs lead to an earlier phase.

    `inflow[j, i]` is the rate from phase i to phase j, and `failing[j, i]` that to failed state j.
    """

    start: Floats
    leaving: Floats
    inflow: sparse.csr_array
    failing: sparse.csr_array
    can_fail: Flags
    slowest_rate: float


class _Layout:
    """Numbers the phases: state by state, and within a state with the last process as the lowest digit."""

    def __init__(self, space: StateSpace, stages: Sequence[Stages], max_phases: int) -> None:
        self.stages = stages
        self.present = space.logic.present(space.states) & (np.arange(space.start.size) < space.working)
        self.multiple = [n for n, chain in enumerate(stages) if chain.rates.size > 1]
        self.strides: dict[int, Indices] = {}
        self.sizes = np.ones(space.start.size, np.intp)
        for process in reversed(self.multiple):
            self.strides[process] = self.sizes
            self.sizes = self.sizes * np.where(self.present[process], stages[process].rates.size, 1)
            if self.sizes[: space.working].sum() > max_phases:
                raise TooLargeError(f"the model has more than {max_phases:,} phases")
        self.offsets = np.append(0, np.cumsum(self.sizes))

    def phases_of(self, states: Indices) -> tuple[Indices, Indices]:
        """Every phase of these states: the position of its state among them, and its number there."""
        sizes = self.sizes[states]
        position = np.repeat(np.arange(states.size), sizes)
        return position, np.arange(position.size) - (np.cumsum(sizes) - sizes)[position]

    def stage(self, process: int, states: Indices, local: Indices) -> Indices:
        """The stage that a process is in, given the state and the number of the phase within it."""
        if process not in self.strides:
            return np.zeros_like(local)
        return local // self.strides[process][states] % self.stages[process].rates.size

    def enter(
        self, source: Indices | None, local: Indices, target: Indices
    ) -> tuple[Indices, Indices, Floats]:
        """Where moves between states land: running processes keep their stage, and new ones draw theirs.

        Returns for each landing the number of its move, the phase, and the probability.
        """
        move, phase, chance = np.arange(target.size), self.offsets[target], np.ones(target.size)
        for process in self.multiple:
            begins, stride = self.present[process, target[move]], self.strides[process][target[move]]
            if source is not None:
                goes_on = begins & self.present[process, source[move]]
                phase = phase + goes_on * stride * self.stage(process, source[move], local[move])
                begins = begins & ~goes_on
            start = self.stages[process].start
            stages = np.flatnonzero(start)
            if begins.sum() * stages.size > _MAX_RATES:
                raise TooLargeError(f"the model has more than {_MAX_RATES:,} transition rates")
            move = np.append(move[~begins], np.repeat(move[begins], stages.size))
            phase = np.append(phase[~begins], phase[begins, None] + stride[begins, None] * stages)
            chance = np.append(chance[~begins], chance[begins, None] * start[stages])
        return move, phase, chance


def build_chain(space: StateSpace, stages: Sequence[Stages], max_phases: int = MAX_PHASES) -> Chain:
    """The chain, given the stages of each process: the events' lives, then the repairs."""
    layout = _Layout(space, stages, max_phases)
    speeds = space.logic.speeds(space.states[:, : space.working])
    state, local = layout.phases_of(np.arange(space.working))
    count = state.size
    entries: list[tuple[Indices, Indices, Floats]] = [
        (np.zeros(0, np.intp), np.zeros(0, np.intp), np.zeros(0))
    ]
    for process, chain in enumerate(stages):
        if process in layout.strides:
            stage = layout.stage(process, state, local)
            rate = speeds[process, state] * chain.rates[stage]
            moving = np.flatnonzero((stage < chain.rates.size - 1) & (rate > 0))
            entries.append((moving + layout.strides[process][state[moving]], moving, rate[moving]))
        entries.append(_endings(space, layout, process, speeds[process] * chain.rates[-1]))
        if sum(rates.size for *_, rates in entries) > _MAX_RATES:
            raise TooLargeError(f"the model has more than {_MAX_RATES:,} transition rates")
    target, source, rates = map(np.concatenate, zip(*entries, strict=True))
    flows = sparse.csr_array((rates, (target, source)), shape=(int(layout.offsets[-1]), count))

    first = np.flatnonzero(space.start[: space.working])
    move, phase, chance = layout.enter(None, first, first)
    start = np.bincount(phase, space.start[first[move]] * chance, minlength=count).astype(float)
    slowest = min(
        (speed[speed > 0].min(initial=np.inf) * chain.rates[chain.rates > 0].min(initial=np.inf))
        for speed, chain in zip(speeds, stages, strict=True)
    )
    leaving = np.bincount(source, rates, minlength=count).astype(float)
    return Chain(start, leaving, flows[:count], flows[count:], space.can_fail()[state], float(slowest))


def _endings(
    space: StateSpace, layout: _Layout, process: int, rate: Floats
) -> tuple[Indices, Indices, Floats]:
    """The target phase, source phase and rate of each way in which a process leaves its last stage."""
    transitions = np.flatnonzero(space.process == process)
    position, local = layout.phases_of(space.source[transitions])
    transitions = transitions[position]
    last = layout.stage(process, space.source[transitions], local) == layout.stages[process].rates.size - 1
    transitions, local = transitions[last], local[last]
    source = space.source[transitions]
    move, phase, chance = layout.enter(source, local, space.target[transitions])
    rates = (rate[source] * space.chance[transitions])[move] * chance
    return phase, (layout.offsets[source] + local)[move], rates
