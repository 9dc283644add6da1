"""What a state sheds, summed over the load-duration curve."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from gridrisk.base.arrays import Floats, Ints
from gridrisk.base.compiling import compiled


class Curtailment(NamedTuple):
    """By load that is ever curtailed: the share of the year, its mean MW over the year, and MW at peak."""

    loads: Ints
    probability: Floats
    expected_mw: Floats
    peak_mw: Floats


NO_CURTAILMENT = Curtailment(np.zeros(0, np.int64), *np.zeros((3, 0)))


def combine(parts: Sequence[Curtailment], shares: Iterable[float]) -> Curtailment:
    """The curtailment over levels of load, each for its share of the time. The worst level is the peak."""
    if len(parts) == 1:
        return parts[0]
    loads = np.unique(np.concatenate([part.loads for part in parts]))
    probability, expected_mw, peak_mw = np.zeros((3, len(loads)))
    for part, share in zip(parts, shares, strict=True):
        if len(part.loads):
            place = np.searchsorted(loads, part.loads)
            probability[place] += share * part.probability
            expected_mw[place] += share * part.expected_mw
    worst = max(parts, key=lambda part: part.peak_mw.sum())
    peak_mw[np.searchsorted(loads, worst.loads)] = worst.peak_mw
    return Curtailment(loads, probability, expected_mw, peak_mw)


@compiled
def integrate(loads: Ints, times: Floats, shed_mw: Floats) -> Curtailment:
    """`shed_mw` is by load and share of the year.

    Between the points the shedding is linear, so it goes on wherever it does at either end.
    """
    ever, figures, count = np.empty(len(loads), np.int64), np.empty((3, len(loads))), 0
    for place in range(len(loads)):
        probability, area_mw, sheds = 0.0, 0.0, shed_mw[place, 0] > 0
        for point in range(1, len(times)):
            ends_mw, width = (
                shed_mw[place, point - 1] + shed_mw[place, point],
                times[point] - times[point - 1],
            )
            if ends_mw > 0:
                probability, area_mw, sheds = probability + width, area_mw + width * ends_mw, True
        if sheds:
            ever[count], figures[0, count] = loads[place], probability
            figures[1, count], figures[2, count] = area_mw / 2, shed_mw[place, 0]
            count += 1
    return Curtailment(ever[:count], figures[0, :count], figures[1, :count], figures[2, :count])
