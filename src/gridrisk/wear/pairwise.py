"""Memberships from pairwise comparisons, by Saaty's method."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from gridrisk.base.arrays import Floats

CONSISTENCY_LIMIT = 0.1
# Saaty's mean consistency index of random reciprocal matrices, by their size.
_RANDOM_INDEX = {3: 0.58, 4: 0.90, 5: 1.12, 6: 1.24}


class Priorities(NamedTuple):
    """Memberships with a maximum of 1, and the consistency ratio of the comparisons behind them."""

    memberships: Floats
    consistency_ratio: float


def priorities(comparisons: ArrayLike) -> Priorities:
    """The principal eigenvector of a positive reciprocal matrix of up to six rows.

    The consistency ratio is (λ − n) / (n − 1), over the mean of that figure for random matrices.
    """
    values, vectors = np.linalg.eig(np.asarray(comparisons, dtype=float))
    principal, size = int(np.argmax(values.real)), len(values)
    vector = np.abs(vectors[:, principal])
    excess = max(float(values[principal].real) - size, 0.0)
    return Priorities(vector / vector.max(), excess / (size - 1) / _RANDOM_INDEX[size] if size > 2 else 0.0)
