"""The chance that a flash to the tower or the shield wire causes a backflashover.

The peak current is integrated in closed form above the critical current; front, tail, power-frequency
angle and position by quadrature.
"""

import numpy as np

from gridrisk.base.arrays import Floats
from gridrisk.lightning import strokes
from gridrisk.lightning.line import Footing, Line, Method, even_angles_deg

POSITIONS = (0.0, 0.25, 0.5)
"""Where strokes enter, as shares of the span from a tower."""

_FADE_KA = (800.0, 1250.0)
"""No stroke is taken to exceed about 1,000 kA. The cut is spread over this range to keep rates continuous."""


def position_weights(line: Line) -> Floats:
    """The share of flashes at each of `POSITIONS`. The tower takes 4 × height / span."""
    tower = min(1.0, 4 * line.tower_height_m / line.span_m)
    return np.array([tower, (1 - tower) / 2, (1 - tower) / 2])


def critical_current_table_ka(line: Line, footing: Footing, method: Method) -> Floats:
    """Critical currents by position, tail node, front node (first strokes, then subsequent) and angle."""
    from gridrisk.lightning.critical import critical_currents_ka  # Loads the compiler.

    first_us = strokes.FIRST_FRONT_US.at(strokes.first_front_nodes(method.front_nodes)[0])
    subsequent_us = strokes.SUBSEQUENT_FRONT_US.at(strokes.subsequent_front_nodes(method.front_nodes)[0])
    tail_scores = strokes.normal_nodes(method.tail_nodes)[0]
    shapes_us = [
        (float(front_us), float(tails.at(score)))
        for score in tail_scores
        for fronts_us, tails in (
            (first_us, strokes.FIRST_TAIL_US),
            (subsequent_us, strokes.SUBSEQUENT_TAIL_US),
        )
        for front_us in fronts_us
    ]
    voltages_kv = line.phase_voltages_kv(even_angles_deg(method.angles))
    currents_ka = critical_currents_ka(line, footing, POSITIONS, shapes_us, voltages_kv, method)
    return currents_ka.reshape(len(POSITIONS), len(tail_scores), -1, method.angles)


def backflash_chances(critical_ka: Floats, method: Method) -> tuple[Floats, Floats]:
    """By position, the chance that the first stroke flashes over, and that only a subsequent one does.

    `critical_ka` is a `critical_current_table_ka`, or an array of them along leading axes.
    """
    scores, first_weights = strokes.first_front_nodes(method.front_nodes)
    first_ka, subsequent_ka = np.split(critical_ka, [len(scores)], axis=-2)

    def mean(chances: Floats, currents_ka: Floats, front_weights: Floats) -> Floats:
        possible = np.interp(currents_ka, _FADE_KA, (1.0, 0.0))
        by_tail = (chances * possible).mean(axis=-1) @ front_weights
        return np.asarray(by_tail @ strokes.normal_nodes(method.tail_nodes)[1])

    exceeds = strokes.first_exceeds_given_front(first_ka, scores[:, None], method.current_law)
    first = mean(exceeds, first_ka, first_weights)
    subsequent_weights = strokes.subsequent_front_nodes(method.front_nodes)[1]
    each_subsequent = mean(strokes.subsequent_exceeds(subsequent_ka), subsequent_ka, subsequent_weights)
    return first, (1 - first) * strokes.any_subsequent(each_subsequent)
