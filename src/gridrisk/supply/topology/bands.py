"""Compare the loads that are out after each step with those that a fault usually drops."""

from typing import NamedTuple

import numpy as np

from gridrisk.base.arrays import Flags, Ints, Records
from gridrisk.base.compiling import inner
from gridrisk.supply.topology.codes import AUTOMATIC, RECLOSING, REPAIR, TRIP, UNAFFECTED
from gridrisk.supply.topology.failures import Outages
from gridrisk.supply.topology.walk import ALREADY, EMITTED, STAGES, Walk, emit, probe


class Context(NamedTuple):
    """What tracing reads besides the tree."""

    outages: Outages
    steps: Flags
    """By step of restoration, whether any switch has that speed."""
    trusted: Flags
    """By outage, whether its cuts of two tell all that switching by hand leaves out during another."""
    band_start: Ints
    bands: Records
    """The rows of each mode alone, in the order of the loads."""
    marks: Ints
    """Two rows of stamps by outage."""
    regions: Ints
    """By step and vertex, the stamp of the last region that held it; column 0 has that of the answer kept."""

    def unmarked(self) -> "Context":
        """The same without any stamp."""
        return self._replace(marks=np.zeros_like(self.marks), regions=np.zeros_like(self.regions))


@inner
def usual_band(c: Context, mode: int, load: int, stop: int) -> tuple[int, int]:
    """A load's band when the mode strikes alone, and up to where, at most `stop`, the same holds."""
    low, high = c.band_start[mode], c.band_start[mode + 1]
    while low < high:
        middle = (low + high) >> 1
        if c.bands[middle].stop <= load:
            low = middle + 1
        else:
            high = middle
    if low == c.band_start[mode + 1]:
        return UNAFFECTED, stop
    if c.bands[low].start > load:
        return UNAFFECTED, min(stop, c.bands[low].start)
    return c.bands[low].after, min(stop, c.bands[low].stop)


@inner
def may_worsen(w: Walk, c: Context, mode: int) -> bool:
    """Whether the trip drops a load that still had supply and is usually spared, or back in a moment."""
    for place in range(0, w.sizes[STAGES + TRIP], 2):
        load, stop = w.lists[STAGES + TRIP, place], w.lists[STAGES + TRIP, place + 1]
        while load < stop:
            already, until = probe(w, ALREADY, load, stop)
            before, load = usual_band(c, mode, load, until)
            if not already and before <= AUTOMATIC:
                return True
    return False


@inner
def emit_changes(w: Walk, c: Context, outage: int, mode: int, device: int) -> None:
    """Emit the ranges whose band, by the sets of STAGES, is later than usual."""
    earlier = w.sizes[EMITTED]
    for place in range(0, w.sizes[STAGES + TRIP], 2):
        load, stop = w.lists[STAGES + TRIP, place], w.lists[STAGES + TRIP, place + 1]
        while load < stop:
            already, until = probe(w, ALREADY, load, stop)
            before, until = usual_band(c, mode, load, until)
            after, still_out = RECLOSING, not already
            while still_out and after < REPAIR:
                still_out, until = probe(w, STAGES + after, load, until)
                after += still_out
            if not already and after > before:
                row = w.rows[min(w.sizes[EMITTED] - 1, len(w.rows) - 1)]
                if w.sizes[EMITTED] > earlier and (row.stop, row.before, row.after) == (load, before, after):
                    row.stop = until
                else:
                    emit(w, outage, mode, device, load, until, before, after)
            load = until
