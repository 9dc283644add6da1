"""The numbers by which compiled code tells kinds of things apart."""

from typing import cast

import numpy as np


def numbers(count: int) -> list[int]:
    """0, 1, 2... as NumPy integers: Numba compiles a function anew for each plain constant it is given."""
    return cast(list[int], list(np.arange(count)))


(ZERO,) = numbers(1)
NOBODY = ZERO - 1

# What a vertex is.
ZONE, DISCONNECTOR, FUSE, BREAKER, SOURCE = numbers(5)

# The steps of restoration, in order of time. A load's band is the step that brings it back, and a
# switch's speed is the first step in which it can move. A search at step TRIP closes nothing, and one
# at step REPAIR disregards interlocks.
TRIP, RECLOSING, AUTOMATIC, REMOTE, MANUAL, REPAIR, NEVER = numbers(7)
UNAFFECTED = TRIP

# How an item fails: a short circuit, an open circuit, a short circuit that leaves no damage, and one
# that reclosing is known to clear.
ACTIVE, PASSIVE, TEMPORARY, RECLOSED = numbers(4)
