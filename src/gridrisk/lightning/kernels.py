"""The compiled inner loops: travelling waves, leader progression, and the search for critical currents.

They use scalars and arrays that the caller allocates, which keeps compilation short.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gridrisk.base.arrays import Floats
from gridrisk.base.compiling import compiled

LOWEST_KA = 0.5
RUNG_RATIO = 1.15
TOP_RUNG = 68
"""Waves are simulated for the currents LOWEST_KA × RUNG_RATIO ** rung, up to about 6,700 kA."""

_HALVINGS = 8


class Leader(NamedTuple):
    """An insulator in the leader progression model."""

    gap_m: float
    threshold_kv_m: float
    advance: float
    """The leader's speed constant times the time step."""


class Chain(NamedTuple):
    """Towers joined by the shield wire, with both ends matched."""

    delays: NDArray[np.int64]
    """The steps from each node to its left neighbour, and last to the right end."""
    struck: int
    in_span: bool
    """Whether the struck node is a point of the span rather than a tower."""
    shield_ohm: float
    inductance_ohm: float
    """Twice the tower's inductance over the time step (trapezoidal rule)."""
    footing_ohm: float
    ionisation_ka: float


@compiled
def simulate(chain: Chain, wave: Floats, peak_ka: float, sent: Floats, state: Floats, out: Floats) -> None:
    """Run the travelling waves (Bergeron's method) for one stroke.

    `out[side, step]` receives the voltages of the top and across the inductance, for the struck tower or
    for the two towers of the struck span. `sent[row, 1 + node]` holds the waves sent right and left; its
    leading rows and outer columns must be zero. `state[node]` is working space.
    """
    nodes = len(chain.delays) - 1
    half_ohm = chain.shield_ohm / 2
    series_ohm = half_ohm + chain.inductance_ohm
    per_ka = 1 / chain.ionisation_ka
    span_node = chain.struck if chain.in_span else -1
    near = chain.struck - 1 if chain.in_span else chain.struck
    far = chain.struck + 1 if chain.in_span else chain.struck
    for node in range(nodes):
        state[node, 0] = state[node, 1] = 0.0
    for step in range(len(wave)):
        row = len(sent) - len(wave) + step
        for node in range(nodes):
            from_left = sent[row - chain.delays[node], node, 0]
            from_right = sent[row - chain.delays[node + 1], node + 2, 1]
            top = from_left + from_right
            if node == chain.struck:
                top += half_ohm * peak_ka * wave[step]
            if node != span_node:
                history = chain.inductance_ohm * state[node, 0] + state[node, 1]
                ionised = math.sqrt(1 + abs(state[node, 0]) * per_ka)
                current = (top + history) * ionised / (series_ohm * ionised + chain.footing_ohm)
                top -= half_ohm * current
                state[node, 0] = current
                state[node, 1] = chain.inductance_ohm * current - history
                state[node, 2] = top
            sent[row, node + 1, 0] = top - from_right
            sent[row, node + 1, 1] = top - from_left
        out[0, step, 0], out[0, step, 1] = state[near, 2], state[near, 1]
        out[1, step, 0], out[1, step, 1] = state[far, 2], state[far, 1]


@compiled
def flashover_step(leader: Leader, low: Floats, high: Floats, blend: float, stress: Floats) -> int:
    """The step at which a leader bridges the gap, or -1.

    The tower's voltages lie `blend` of the way from `low` to `high`. The insulator sees
    stress[0] × top − stress[1] × inductance − stress[2]. Each polarity has its own leader.
    """
    positive_m = negative_m = leader.gap_m
    for step in range(len(low)):
        top = low[step, 0] + blend * (high[step, 0] - low[step, 0])
        inductance = low[step, 1] + blend * (high[step, 1] - low[step, 1])
        voltage = stress[0] * top - stress[1] * inductance - stress[2]
        if voltage > leader.threshold_kv_m * positive_m:
            positive_m -= leader.advance * voltage * (voltage / positive_m - leader.threshold_kv_m)
            if positive_m <= 0:
                return step
        elif -voltage > leader.threshold_kv_m * negative_m:
            negative_m -= leader.advance * voltage * (voltage / negative_m + leader.threshold_kv_m)
            if negative_m <= 0:
                return step
    return -1


@compiled
def search(
    leader: Leader,
    ladder: Floats,
    ready: NDArray[np.bool_],
    stresses: Floats,
    applies: NDArray[np.bool_],
    critical: Floats,
    start: int,
) -> int:
    """Lower `critical[angle]`, a position on the ladder of currents, to the least that flashes over.

    Each row of `stresses` is an insulator at one power-frequency voltage, with its tower's side last;
    `applies[row, angle]` says at which angles it occurs. A row that holds at the highest current still of
    interest costs one trial. Any other is bracketed between two rungs, from `start`, and bisected on
    waves interpolated between them. Rows that are done are struck from `applies`.

    Returns -1 when finished, or a rung that the caller must simulate before calling again.
    """
    for row in range(len(stresses)):
        stress, side = stresses[row], int(stresses[row, 3])
        bound = 0.0
        for angle in range(len(critical)):
            if applies[row, angle] and critical[angle] > bound:
                bound = critical[angle]
        holds, flashes = 0.0, bound
        trial = bound if bound < TOP_RUNG else float(start)
        while flashes - holds > 0.5**_HALVINGS:
            rung = int(trial)
            above = rung + 1 if trial > rung else rung
            if not (ready[rung] and ready[above]):
                return above if ready[rung] else rung
            blend = (RUNG_RATIO ** (trial - rung) - 1) / (RUNG_RATIO - 1)
            if flashover_step(leader, ladder[rung, side], ladder[above, side], blend, stress) >= 0:
                flashes, trial = trial, float(math.ceil(trial) - 1)
            else:
                holds, trial = trial, float(rung + 1)
            if not holds < trial < flashes:
                trial = (holds + flashes) / 2
        for angle in range(len(critical)):
            if applies[row, angle] and critical[angle] > flashes:
                critical[angle] = flashes
            applies[row, angle] = False
    return -1
