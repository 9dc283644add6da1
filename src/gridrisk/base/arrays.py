"""Names for NumPy arrays, by what they hold."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Ints32 = NDArray[np.int32]
Indices = NDArray[np.integer[Any]]
"""Positions in another array, of any width."""
Flags = NDArray[np.bool_]
Texts = NDArray[np.object_]
Records = NDArray[Any]
"""Rows with named fields."""
