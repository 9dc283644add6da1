"""Follow each fault through the steps of restoration: alone, with a stuck device, and during another outage.

Every row says that mode `second` moves a range of loads from band `before` to the later band `after`.
`first` is the outage already in force and `third` the device that sticks, or -1.
"""

from typing import NamedTuple

from gridrisk.network.compiled import compiled, inner
from gridrisk.network.graph import Flags, Ints
from gridrisk.supply.topology.codes import (
    ACTIVE,
    AUTOMATIC,
    FUSE,
    MANUAL,
    NOBODY,
    PASSIVE,
    RECLOSED,
    RECLOSING,
    REPAIR,
    TEMPORARY,
    TRIP,
    UNAFFECTED,
    ZERO,
    ZONE,
)
from gridrisk.supply.topology.failures import Outages, list_touching, remove_outage
from gridrisk.supply.topology.operation import (
    find_feeding,
    mark_routes,
    operate,
    release,
    spread,
    use_neighbours,
)
from gridrisk.supply.topology.search import chance_unfed, lose, split
from gridrisk.supply.topology.inlining import inlined
from gridrisk.supply.topology.walk import (
    ALREADY,
    CANDIDATES,
    CLOSING,
    EMITTED,
    FEEDING,
    PIECES,
    REMOVED,
    ROUTE,
    SHARED,
    STAGES,
    STARTS,
    Records,
    Walk,
    copy,
    emit,
    probe,
    put_back,
    remove,
    tick,
)

# A share below 1 is what marks the row of a failed transfer.
_NEARLY_ONE = 1 - 1e-15


class Context(NamedTuple):
    """What tracing reads besides the tree."""

    outages: Outages
    steps: Flags
    """By step of restoration, whether any switch has that speed."""
    band_start: Ints
    bands: Records
    """The rows of each mode alone, in the order of the loads."""
    marks: Ints
    """Two rows of stamps by outage."""


@compiled
def trace_singles(w: Walk, c: Context, first: int, last: int) -> None:
    """The bands of each mode in the normal state, and with a `share` below 1 the effect of failed transfers.

    A row whose `third` is an outage names one that lies on the route of an automatic transfer.
    """
    for mode in range(first, last):
        _trip(w, c, mode)
        _restore_in_steps(w, c, NOBODY, mode)
        _emit_changes(w, c, NOBODY, mode, NOBODY)


@compiled
def trace_stuck(w: Walk, c: Context, first: int, last: int) -> None:
    """For each device that must clear a mode's fault, the loads out until a crew has isolated it."""
    kept = w.sizes[REMOVED]
    for mode in range(first, last):
        if c.outages.mode_kind[mode] != ACTIVE and c.outages.mode_kind[mode] != TEMPORARY:
            continue
        _trip(w, c, mode)
        for place in range(w.sizes[FEEDING]):
            device = w.lists[FEEDING, place]
            if w.vertices[device].sticks:
                remove_outage(w, c.outages, c.outages.mode_outage[mode])
                remove(w, device)
                spread(w, kept, TRIP)
                lose(w, TRIP, STAGES + TRIP)
                put_back(w, kept)
                for step in range(RECLOSING, MANUAL):
                    copy(w, STAGES + TRIP, STAGES + step)
                w.sizes[STAGES + MANUAL] = 0
                _emit_changes(w, c, NOBODY, mode, device)


@compiled
def trace_overlaps(
    w: Walk, c: Context, chosen: Ints, start: Ints, partners: Ints, first: int, last: int
) -> None:
    """What each fault does beyond its usual effect while one of the `chosen` outages is in force.

    That takes a fault among the outage's `partners`, or one whose trip zone touches a route in use.
    """
    for index in range(first, last):
        outage = chosen[index]
        remove_outage(w, c.outages, outage)
        operate(w)
        use_neighbours(w)
        stamp = mark_routes(w)
        for place in range(start[outage], start[outage + 1]):
            partner = partners[place]
            c.marks[0, partner] = c.marks[1, partner] = stamp
            for mode in range(c.outages.mode_start[partner], c.outages.mode_start[partner + 1]):
                _overlap(w, c, outage, mode, ZERO + 1)
        list_touching(w, c.outages, ROUTE, ZERO, c.marks[0], stamp)
        for place in range(w.sizes[CANDIDATES]):
            other = w.lists[CANDIDATES, place]
            for mode in range(c.outages.mode_start[other], c.outages.mode_start[other + 1]):
                if c.outages.mode_kind[mode] == PASSIVE:
                    _overlap(w, c, outage, mode, ZERO)
        for place in range(w.sizes[ROUTE]):
            zone = w.lists[ROUTE, place]
            if w.vertices[zone].role == ZONE and w.vertices[zone].flooded != stamp:
                _overlap_trip_zone(w, c, outage, zone, stamp)
        release(w)


@inlined
def _overlap_trip_zone(w: Walk, c: Context, outage: int, zone: int, stamp: int) -> None:
    """Trace the faults that trip the zone. Those that trip nothing else share one search."""
    kept, trip = w.sizes[REMOVED], tick(w)
    remove(w, zone)
    spread(w, kept, TRIP)
    for place in range(kept, w.sizes[REMOVED]):
        vertex = w.vertices[w.lists[REMOVED, place]]
        vertex.flooded, vertex.trip = stamp, trip
    list_touching(w, c.outages, REMOVED, kept, c.marks[1], stamp)
    lose(w, TRIP, SHARED)
    put_back(w, kept)
    for place in range(w.sizes[CANDIDATES]):
        other = w.lists[CANDIDATES, place]
        inside = True
        for entry in range(c.outages.vertex_start[other], c.outages.vertex_start[other + 1]):
            vertex = w.vertices[c.outages.vertices[entry]]
            inside &= vertex.out == 1 or vertex.trip == trip
        for mode in range(c.outages.mode_start[other], c.outages.mode_start[other + 1]):
            if c.outages.mode_kind[mode] != PASSIVE and (not inside or _may_worsen(w, c, mode, SHARED)):
                _overlap(w, c, outage, mode, ZERO)


@inner
def _overlap(w: Walk, c: Context, outage: int, mode: int, partnered: int) -> None:
    """Trace one fault during an outage; unless they are partners, only if the trip itself may be worse."""
    if c.outages.mode_kind[mode] != RECLOSED:
        _trip(w, c, mode)
        if partnered or _may_worsen(w, c, mode, STAGES + TRIP):
            _restore_in_steps(w, c, outage, mode)
            _emit_changes(w, c, outage, mode, NOBODY)


@inner
def _trip(w: Walk, c: Context, mode: int) -> None:
    """The loads lost at once, and the devices that cleared the fault."""
    kept = w.sizes[REMOVED]
    remove_outage(w, c.outages, c.outages.mode_outage[mode])
    w.sizes[FEEDING] = 0
    if c.outages.mode_kind[mode] != PASSIVE:
        spread(w, kept, TRIP)
    lose(w, TRIP, STAGES + TRIP)
    if c.outages.mode_kind[mode] != PASSIVE:
        find_feeding(w, kept)
    put_back(w, kept)


@inner
def _restore_in_steps(w: Walk, c: Context, outage: int, mode: int) -> None:
    """After `_trip`, the loads still out after each step. A blown fuse waits for the crew."""
    kept, kind = w.sizes[REMOVED], c.outages.mode_kind[mode]
    copy(w, STAGES + TRIP, STAGES + RECLOSING)
    reclosed = kind == RECLOSED or (kind == TEMPORARY and _reclose(w))
    if kind == RECLOSED:
        w.sizes[STAGES + RECLOSING] = 0
    for step in range(AUTOMATIC, REPAIR):
        copy(w, STAGES + step - 1, STAGES + step)
        if step == MANUAL and kind == TEMPORARY:
            w.sizes[STAGES + step] = 0
        if not (w.sizes[STAGES + step] and c.steps[step]):
            continue
        remove_outage(w, c.outages, c.outages.mode_outage[mode])
        if step < MANUAL and kind != PASSIVE:
            spread(w, kept, step)
            for place in range(w.sizes[FEEDING]):
                if w.vertices[w.lists[FEEDING, place]].role == FUSE:
                    remove(w, w.lists[FEEDING, place])
        lose(w, step, STAGES + step)
        if w.sizes[CLOSING] and not reclosed:
            _emit_transfers(w, c, outage, mode, step)
        put_back(w, kept)


@inlined
def _reclose(w: Walk) -> bool:
    """Whether a device that cleared the fault closes again; if so, find the loads that the others leave out."""
    kept = w.sizes[REMOVED]
    for place in range(w.sizes[FEEDING]):
        if not w.vertices[w.lists[FEEDING, place]].recloses:
            remove(w, w.lists[FEEDING, place])
    any_recloses = bool(w.sizes[REMOVED] - kept < w.sizes[FEEDING])
    if any_recloses:
        lose(w, TRIP, STAGES + RECLOSING)
    put_back(w, kept)
    return any_recloses


@inlined
def _emit_transfers(w: Walk, c: Context, outage: int, mode: int, step: int) -> None:
    """What the transfers of one step rely on: other equipment if they are automatic, and open points that close.

    During another outage only the loads count that the fault would not trip anyway.
    """
    if step == AUTOMATIC and outage < 0:
        stamp = mark_routes(w)
        list_touching(w, c.outages, ROUTE, ZERO, c.marks[0], stamp)
        for place in range(w.sizes[CANDIDATES]):
            emit(w, NOBODY, mode, w.lists[CANDIDATES, place], NOBODY, NOBODY, step, step)
    certain = True
    for place in range(w.sizes[CLOSING]):
        switch = w.vertices[w.lists[CLOSING, place]]
        certain &= switch.chance == 1 or switch.held == 1
    if certain:
        return
    later = step + 1
    while not c.steps[later]:
        later += 1
    split(w)
    for segment in range(w.sizes[PIECES]):
        part = w.lists[PIECES, segment]
        start, stop = w.vertices[w.lists[STARTS, segment]].load, w.vertices[w.lists[STARTS, segment + 1]].load
        chance = -1.0
        while part > 0 and start < stop:
            still_out, until = probe(w, STAGES + step, start, stop)
            tripped, until = probe(w, STAGES + TRIP, start, until)
            before, until = _usual_band(c, mode, start, until)
            if tripped and not still_out and before == UNAFFECTED:
                chance = chance_unfed(w, part, step) if chance < 0 else chance
                if chance > 0:
                    emit(w, outage, mode, NOBODY, start, until, step, later).share = min(chance, _NEARLY_ONE)
            start = until


@inner
def _usual_band(c: Context, mode: int, load: int, stop: int) -> tuple[int, int]:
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
def _may_worsen(w: Walk, c: Context, mode: int, name: int) -> bool:
    """Whether a set holds a load that is not out already and that the mode usually spares, or drops for a moment."""
    for place in range(0, w.sizes[name], 2):
        load, stop = w.lists[name, place], w.lists[name, place + 1]
        while load < stop:
            already, until = probe(w, ALREADY, load, stop)
            before, load = _usual_band(c, mode, load, until)
            if not already and before <= AUTOMATIC:
                return True
    return False


@inner
def _emit_changes(w: Walk, c: Context, outage: int, mode: int, device: int) -> None:
    """Emit the ranges whose band, by the sets of STAGES, is later than usual."""
    earlier = w.sizes[EMITTED]
    for place in range(0, w.sizes[STAGES + TRIP], 2):
        load, stop = w.lists[STAGES + TRIP, place], w.lists[STAGES + TRIP, place + 1]
        while load < stop:
            already, until = probe(w, ALREADY, load, stop)
            before, until = _usual_band(c, mode, load, until)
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
