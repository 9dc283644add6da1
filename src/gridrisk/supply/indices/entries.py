"""The records from which the table of cuts is made."""

import numpy as np

from gridrisk.supply.topology.codes import numbers

# The kinds of event. The first five are also the conditions under which a fault can strike.
ALONE, STICKS, DURING_REPAIR, DURING_MAINTENANCE, DURING_STORM, UNMOVED, NO_ROUTE, OVERLOAD = numbers(8)
CLASS_OF_KIND = ("switching", "stuck", "switching", "maintenance", "storm", "repair", "repair", "capacity")

# Up to three items, and the hours a year that they cost a range of loads, of which `part` is dropped.
# The entries of a cut that share an `event` happen together, at the greatest of their rates.
ENTRY = np.dtype(
    [(name, np.int64) for name in ("kind", "first", "second", "third", "event", "start", "stop")]
    + [(name, np.float64) for name in ("rate", "hours", "part")]
)
