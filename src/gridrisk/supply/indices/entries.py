"""The records from which the table of cuts is made."""

import numpy as np

from gridrisk.supply.topology.codes import numbers

# The kinds of event. The first five are also the conditions under which a fault can strike.
_KINDS = numbers(12)
ALONE, STICKS, DURING_REPAIR, DURING_MAINTENANCE, DURING_STORM, UNMOVED, NO_ROUTE = _KINDS[:7]
OVERLOAD, UNRESTORED, STORE_EMPTY, OVERLOAD_IN_MAINTENANCE, OVERLOAD_IN_STORM = _KINDS[7:]
CLASS_OF_KIND = (
    "switching",
    "stuck",
    "switching",
    "maintenance",
    "storm",
    "repair",
    "repair",
    *["capacity"] * 5,
)
UNORDERED = np.isin(_KINDS, [DURING_STORM, NO_ROUTE, OVERLOAD, OVERLOAD_IN_STORM])
"""By kind, whether a cut is the same whichever of its items fails first."""

# Up to three items, and the hours a year that they cost a range of loads, of which `part` is dropped.
# The entries of a cut that share an `event` happen together, at the greatest of their rates.
ENTRY = np.dtype(
    [(name, np.int64) for name in ("kind", "first", "second", "third", "event", "start", "stop")]
    + [(name, np.float64) for name in ("rate", "hours", "part")]
)
