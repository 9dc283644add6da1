"""Follow each fault through the steps of restoration: alone, with a stuck device, and during another outage.

Every row says that mode `second` moves a range of loads from band `before` to the later band `after`.
`first` is the outage already in force and `third` the device that sticks, or -1.
"""

from gridrisk.base.arrays import Ints
from gridrisk.base.compiling import compiled, inlined, inner
from gridrisk.base.references import by_reference
from gridrisk.supply.topology.bands import Context, emit_changes, may_worsen
from gridrisk.supply.topology.codes import (
    ACTIVE,
    MANUAL,
    NOBODY,
    PASSIVE,
    RECLOSED,
    RECLOSING,
    REMOTE,
    TEMPORARY,
    TRIP,
    ZERO,
    ZONE,
)
from gridrisk.supply.topology.failures import list_touching, remove_outage
from gridrisk.supply.topology.operation import mark_routes, operate, release, spread, use_neighbours
from gridrisk.supply.topology.restoration import forget, restore_in_steps, trip, trip_across, trip_region
from gridrisk.supply.topology.search import lose
from gridrisk.supply.topology.walk import (
    CANDIDATES,
    FEEDING,
    REMOVED,
    ROUTE,
    STAGES,
    Walk,
    copy,
    put_back,
    remove,
    sort,
)


@compiled
def trace_singles(w: Walk, c: Context, modes: Ints) -> None:
    """The bands of each mode in the normal state, and with a `share` below 1 the effect of failed transfers.

    A row whose `third` is an outage names one that lies on the route of an automatic transfer.
    """
    w, c = by_reference(w), by_reference(c)
    forget(c)
    for mode in modes:
        trip(w, c, mode)
        restore_in_steps(w, c, NOBODY, mode, MANUAL)
        emit_changes(w, c, NOBODY, mode, NOBODY)


@compiled
def trace_stuck(w: Walk, c: Context, modes: Ints) -> None:
    """For each device that must clear a mode's fault, the loads out until a crew has isolated it."""
    w, c = by_reference(w), by_reference(c)
    kept = w.sizes[REMOVED]
    forget(c)
    for mode in modes:
        if c.outages.mode_kind[mode] != ACTIVE and c.outages.mode_kind[mode] != TEMPORARY:
            continue
        trip(w, c, mode)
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
                emit_changes(w, c, NOBODY, mode, device)


@compiled
def trace_overlaps(w: Walk, c: Context, start: Ints, partners: Ints, chosen: Ints) -> None:
    """What each fault does beyond its usual effect while one of the `chosen` outages is in force.

    That takes a fault among the outage's `partners`, or one whose trip zone touches a route in use.
    """
    w, c = by_reference(w), by_reference(c)
    for outage in chosen:
        remove_outage(w, c.outages, outage)
        operate(w)
        forget(c)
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
    """Trace the faults that trip a zone. In the tree's order, those of one region follow one another."""
    kept = w.sizes[REMOVED]
    remove(w, zone)
    spread(w, kept, TRIP)
    for place in range(kept, w.sizes[REMOVED]):
        w.vertices[w.lists[REMOVED, place]].flooded = stamp
    list_touching(w, c.outages, REMOVED, kept, c.marks[1], stamp)
    if w.sizes[CANDIDATES]:
        trip_region(w, c, kept)
    put_back(w, kept)
    sort(w, CANDIDATES, w.sizes[CANDIDATES])
    for place in range(w.sizes[CANDIDATES]):
        other = w.lists[CANDIDATES, place]
        for mode in range(c.outages.mode_start[other], c.outages.mode_start[other + 1]):
            if c.outages.mode_kind[mode] != PASSIVE:
                _overlap(w, c, outage, mode, ZERO)


@inner
def _overlap(w: Walk, c: Context, outage: int, mode: int, partnered: int) -> None:
    """Trace one fault during an outage; unless they are partners, only if the trip itself may be worse.

    Two outages that are known to form no cut leave nothing more out after the crew than they do apart.
    """
    if c.outages.mode_kind[mode] != RECLOSED:
        if not trip_across(w, c, mode):
            trip(w, c, mode)
        if partnered or may_worsen(w, c, mode):
            known = not partnered and c.trusted[c.outages.mode_outage[mode]]
            restore_in_steps(w, c, outage, mode, REMOTE if known else MANUAL)
            emit_changes(w, c, outage, mode, NOBODY)
