"""The loads that one fault drops, and those still out after reclosing and each speed of switching.

All faults within one region drop the same loads, so the last answer of each step is kept. Otherwise a
feeder of n sections would be flooded n times alone, and n² times for its double outages.
"""

from gridrisk.base.compiling import inlined, inner
from gridrisk.supply.topology.bands import Context, usual_band
from gridrisk.supply.topology.codes import (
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
)
from gridrisk.supply.topology.failures import list_touching, remove_outage
from gridrisk.supply.topology.operation import find_feeding, mark_routes, spread
from gridrisk.supply.topology.search import chance_unfed, lose, split
from gridrisk.supply.topology.walk import (
    CANDIDATES,
    CLOSING,
    FEEDING,
    KEPT,
    KEPT_FEEDING,
    PIECES,
    REMOVED,
    ROUTE,
    STAGES,
    STARTS,
    Walk,
    copy,
    emit,
    note_read,
    probe,
    push,
    put_back,
    remove,
    tick,
    unite,
)

# A share below 1 is what marks the row of a failed transfer.
_NEARLY_ONE = 1 - 1e-15
# In the normal state a small region, such as a lateral, must not displace the answer of its feeder.
_WORTH_KEEPING = 16


@inner
def trip(w: Walk, c: Context, mode: int) -> None:
    """The loads lost at once, and the devices that cleared the fault."""
    if _recall(w, c, mode, TRIP):
        copy(w, KEPT_FEEDING, FEEDING)
        return
    kept, shorted = w.sizes[REMOVED], c.outages.mode_kind[mode] != PASSIVE
    remove_outage(w, c.outages, c.outages.mode_outage[mode])
    one_region = shorted and w.sizes[REMOVED] == kept + 1
    w.sizes[FEEDING] = 0
    if shorted:
        spread(w, kept, TRIP)
    if one_region:
        trip_region(w, c, kept)
    else:
        lose(w, TRIP, STAGES + TRIP)
        if shorted:
            find_feeding(w, kept)
    put_back(w, kept)


@inner
def trip_region(w: Walk, c: Context, kept: int) -> None:
    """`trip` for the one trip zone that is removed after the first `kept` vertices. Its answer is kept."""
    lose(w, TRIP, STAGES + TRIP)
    find_feeding(w, kept)
    if _keep(w, c, kept, TRIP):
        copy(w, FEEDING, KEPT_FEEDING)


@inlined
def trip_across(w: Walk, c: Context, mode: int) -> bool:
    """`trip` without a search, if the fault joins the kept trip zone to a feeder that is run as usual.

    A fault in an open point drops the loads of both, and the devices of both clear it. One in the feeder's
    own breaker adds nothing, since the feeder is lost with the kept zone above it.
    """
    first = c.outages.vertex_start[c.outages.mode_outage[mode]]
    count = c.outages.vertex_start[c.outages.mode_outage[mode] + 1] - first
    if count != 2 or c.outages.mode_kind[mode] == PASSIVE:
        return False
    near, far = c.outages.vertices[first], c.outages.vertices[first + 1]
    if c.regions[TRIP, far] == c.regions[TRIP, 0]:
        near, far = far, near
    head = w.vertices[far].head
    if c.regions[TRIP, near] != c.regions[TRIP, 0] or head <= 0 or head <= near < w.vertices[head].end:
        return False
    start, stop = w.vertices[head].load, w.vertices[w.vertices[head].end].load
    lost, until = probe(w, KEPT + TRIP, start, stop)
    device = w.vertices[head].parent
    fed_from_kept = w.vertices[device].parent == near
    spared = start < stop and not lost and until == stop
    if not (fed_from_kept or spared) or _switched_below(w, head):
        return False
    note_read(w, head, w.vertices[head].end)
    copy(w, KEPT_FEEDING, FEEDING)
    if fed_from_kept:
        copy(w, KEPT + TRIP, STAGES + TRIP)
    else:
        unite(w, KEPT + TRIP, start, stop, STAGES + TRIP)
        push(w, FEEDING, device)
    return True


@inlined
def _switched_below(w: Walk, head: int) -> bool:
    """Whether anything in a vertex's subtree is out, or lies beside an open point that is held closed."""
    switched, end = False, w.vertices[head].end
    for place in range(w.sizes[REMOVED]):
        switched |= head <= w.lists[REMOVED, place] < end
    for port in range(w.vertices[head].port, w.vertices[end].port):
        switched |= w.vertices[w.ports[port, 1]].held != 0
    return switched


@inner
def restore_in_steps(w: Walk, c: Context, outage: int, mode: int, last: int) -> None:
    """After `trip`, the loads still out after each step up to the `last`, while `outage` is in force."""
    kind = c.outages.mode_kind[mode]
    copy(w, STAGES + TRIP, STAGES + RECLOSING)
    reclosed = kind == RECLOSED or (kind == TEMPORARY and _reclose(w))
    if kind == RECLOSED:
        w.sizes[STAGES + RECLOSING] = 0
    uncertain = False
    for step in range(AUTOMATIC, REPAIR):
        copy(w, STAGES + step - 1, STAGES + step)
        needed = c.steps[step] and (uncertain or w.sizes[STAGES + step] > 0)
        if step > last or (step == MANUAL and kind == TEMPORARY):
            w.sizes[STAGES + step] = 0
        elif needed and step < MANUAL and _recall(w, c, mode, step):
            uncertain = False
        elif needed:
            uncertain = _switch(w, c, outage, mode, step, reclosed)


@inlined
def _switch(w: Walk, c: Context, outage: int, mode: int, step: int, reclosed: bool) -> bool:
    """Isolate the fault and restore supply with the switches of one step. A blown fuse waits for the crew.

    Returns whether that takes an open point which may fail to close.
    """
    kept, partial = w.sizes[REMOVED], step < MANUAL and c.outages.mode_kind[mode] != PASSIVE
    remove_outage(w, c.outages, c.outages.mode_outage[mode])
    one_region = partial and w.sizes[REMOVED] == kept + 1
    if partial:
        spread(w, kept, step)
        for place in range(w.sizes[FEEDING]):
            if w.vertices[w.lists[FEEDING, place]].role == FUSE:
                remove(w, w.lists[FEEDING, place])
    lose(w, step, STAGES + step)
    relies = w.sizes[CLOSING] > 0 and step == AUTOMATIC and outage < 0
    uncertain = False
    for place in range(w.sizes[CLOSING]):
        switch = w.vertices[w.lists[CLOSING, place]]
        uncertain |= switch.chance < 1 and not switch.held
    if one_region and not (relies or uncertain):
        _keep(w, c, kept, step)
    if relies and not reclosed:
        stamp = mark_routes(w)
        list_touching(w, c.outages, ROUTE, ZERO, c.marks[0], stamp)
        for place in range(w.sizes[CANDIDATES]):
            emit(w, NOBODY, mode, w.lists[CANDIDATES, place], NOBODY, NOBODY, step, step)
    if uncertain and not reclosed:
        _emit_failed_transfers(w, c, outage, mode, step)
    put_back(w, kept)
    return uncertain


@inlined
def _reclose(w: Walk) -> bool:
    """Whether a device that cleared the fault closes again; if so, find what the others leave out."""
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
def _emit_failed_transfers(w: Walk, c: Context, outage: int, mode: int, step: int) -> None:
    """The chance that loads restored at this step must wait for the next, since open points fail to close.

    During another outage only the loads count that the fault would not trip anyway.
    """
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
            before, until = usual_band(c, mode, start, until)
            if tripped and not still_out and before == UNAFFECTED:
                chance = chance_unfed(w, part, step) if chance < 0 else chance
                if chance > 0:
                    emit(w, outage, mode, NOBODY, start, until, step, later).share = min(chance, _NEARLY_ONE)
            start = until


@inner
def _recall(w: Walk, c: Context, mode: int, step: int) -> bool:
    """Use the answer kept for a step, if the fault lies within its region."""
    outage, within = c.outages.mode_outage[mode], False
    if c.outages.mode_kind[mode] == PASSIVE:
        return False
    for place in range(c.outages.vertex_start[outage], c.outages.vertex_start[outage + 1]):
        vertex = c.outages.vertices[place]
        if not w.vertices[vertex].out:
            if c.regions[step, vertex] != c.regions[step, 0]:
                return False
            within = True
    if within:
        copy(w, KEPT + step, STAGES + step)
    return within


@inner
def _keep(w: Walk, c: Context, kept: int, step: int) -> bool:
    """Keep a step's answer for the region removed after the first `kept` vertices, if that is worth it."""
    if not kept and w.sizes[REMOVED] < _WORTH_KEEPING:
        return False
    c.regions[step, 0] = tick(w)
    for place in range(kept, w.sizes[REMOVED]):
        c.regions[step, w.lists[REMOVED, place]] = c.regions[step, 0]
    copy(w, STAGES + step, KEPT + step)
    return True


@inner
def forget(c: Context) -> None:
    """Drop the answers kept, which hold only for one state of the network."""
    for step in range(MANUAL):
        c.regions[step, 0] = -1
