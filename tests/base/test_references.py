import sys
from typing import NamedTuple

import numpy as np

from gridrisk.base.compiling import compiled, inner
from gridrisk.base.references import by_reference


class Part(NamedTuple):
    factor: int
    values: np.ndarray


class Whole(NamedTuple):
    part: Part
    totals: np.ndarray


@inner
def scaled(part, place):
    return part.factor * part.values[place]


@compiled
def add_scaled(whole):
    whole = by_reference(whole)
    for place in range(len(whole.totals)):
        whole.totals[place] += scaled(whole.part, place)
    return whole.totals


def test_a_reference_reads_and_writes_the_fields_and_keeps_no_array_alive():
    whole = Whole(Part(3, np.arange(3)), np.ones(3))
    add_scaled(whole)
    holders = sys.getrefcount(whole.totals)
    assert add_scaled(whole).tolist() == [1, 7, 13]
    after = sys.getrefcount(whole.totals)
    assert after == holders
