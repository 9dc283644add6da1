"""Integer types for compiled code."""

from collections.abc import Callable
from typing import Any, cast

import numpy as np
from numpy.typing import NDArray

Places = NDArray[np.uint32]
"""Indices for inner loops: numba tests a signed index for being negative at every use."""

unsigned = cast(Callable[[Any], int], np.uint32)
"""One such index."""

signed = cast(Callable[[Any], int], np.int64)
"""For sums, and for arguments: numba compiles a callee once more for each other type or literal."""
