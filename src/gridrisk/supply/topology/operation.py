"""What protection and operators do: spread a trip, close open points, and bypass what is out."""

from gridrisk.base.arrays import Ints
from gridrisk.base.compiling import compiled, inlined, inner
from gridrisk.base.references import by_reference
from gridrisk.supply.topology.codes import BREAKER, DISCONNECTOR, MANUAL, ZERO, ZONE
from gridrisk.supply.topology.search import begin_queue, close_path, enter, lose, part_of
from gridrisk.supply.topology.walk import (
    ALREADY,
    ANCHORS,
    CLOSING,
    FEEDING,
    HELD,
    QUEUE,
    QUEUE_FROM,
    REMOVED,
    ROUTE,
    USED,
    Walk,
    copy,
    note_read,
    push,
    put_back,
    remove,
    tick,
)


@inner
def spread(w: Walk, kept: int, step: int) -> None:
    """Grow the removals after the first `kept` through the closed disconnectors that cannot move by `step`.

    At step TRIP this gives the trip zone; later, what is still out once the quicker switches are open.
    """
    place = kept
    while place < w.sizes[REMOVED]:
        here = w.lists[REMOVED, place]
        for edge in range(w.vertices[here].neighbour, w.vertices[here + 1].neighbour):
            far = w.vertices[w.neighbours[edge]]
            closed = far.held or not far.is_open
            if far.role == ZONE or (far.role == DISCONNECTOR and closed and far.speed > step):
                remove(w, w.neighbours[edge])
        place += 1


@inlined
def find_feeding(w: Walk, kept: int) -> None:
    """After a trip, list in FEEDING the breakers, fuses and sources through which the fault was fed."""
    w.sizes[FEEDING] = 0
    for place in range(kept, w.sizes[REMOVED]):
        here = w.lists[REMOVED, place]
        for edge in range(w.vertices[here].neighbour, w.vertices[here + 1].neighbour):
            device = w.neighbours[edge]
            own = w.vertices[device]
            if own.out or (own.is_open and not own.held) or (own.hanging and own.parent == here):
                continue
            for beyond in range(w.vertices[device].neighbour, w.vertices[device + 1].neighbour):
                far = w.neighbours[beyond]
                if part_of(w, far) == 0 or (far >= w.live and w.sizes[HELD] and not w.vertices[far].out):
                    push(w, FEEDING, device)


@inner
def operate(w: Walk) -> None:
    """Run the network without what is removed: ALREADY gets the loads lost, HELD the open points closed."""
    lose(w, MANUAL, ALREADY)
    _close_bypass(w)
    copy(w, CLOSING, HELD)
    for place in range(w.sizes[HELD]):
        w.vertices[w.lists[HELD, place]].held = 1


@inner
def release(w: Walk) -> None:
    """Return to the normal state."""
    for place in range(w.sizes[HELD]):
        w.vertices[w.lists[HELD, place]].held = 0
    w.sizes[HELD] = w.sizes[ALREADY] = 0
    put_back(w, ZERO)


@compiled
def operate_without(w: Walk, vertices: Ints) -> None:
    """`operate` for any vertices."""
    w = by_reference(w)
    release(w)
    for place in range(len(vertices)):
        remove(w, vertices[place])
    operate(w)


@inlined
def _close_bypass(w: Walk) -> None:
    """Bridge the gap by idle equipment that includes a breaker, such as a transfer bus or a standby unit."""
    sided = tick(w)
    w.sizes[ANCHORS] = 0
    for place in range(w.sizes[REMOVED]):
        here = w.lists[REMOVED, place]
        for edge in range(w.vertices[here].neighbour, w.vertices[here + 1].neighbour):
            _add_anchor(w, w.neighbours[edge], w.neighbours[edge], sided)
    place = 0
    while place < w.sizes[ANCHORS]:
        _extend_side(w, w.lists[ANCHORS, place], sided)
        place += 1
    for place in range(w.sizes[ANCHORS]):
        if _find_bypass(w, w.lists[ANCHORS, place], sided):
            close_path(w)
            return


@inner
def _add_anchor(w: Walk, here: int, side: int, sided: int) -> None:
    if not (w.vertices[here].out or w.vertices[here].idle or w.vertices[here].sided == sided):
        w.vertices[here].sided, w.vertices[here].side = sided, side
        note_read(w, here, here + 1)
        push(w, ANCHORS, here)


@inlined
def _extend_side(w: Walk, here: int, sided: int) -> None:
    """A side of the gap is the working vertices that lead away from it, up to the first branching or load.

    It does not run on from one source to the next.
    """
    ways, onward, side = 0, here, w.vertices[here].side
    for edge in range(w.vertices[here].neighbour, w.vertices[here + 1].neighbour):
        far = w.vertices[w.neighbours[edge]]
        if not (far.out or far.idle or (far.sided == sided and far.side == side)):
            ways, onward = ways + 1, w.neighbours[edge]
    if ways == 1 and here > 0 and w.vertices[here].load == w.vertices[here + 1].load:
        _add_anchor(w, onward, side, sided)


@inlined
def _find_bypass(w: Walk, anchor: int, sided: int) -> bool:
    stamp = begin_queue(w, anchor)
    entry = ZERO
    while entry < w.sizes[QUEUE]:
        here = w.lists[QUEUE, entry]
        for edge in range(w.vertices[here].neighbour, w.vertices[here + 1].neighbour):
            far = w.neighbours[edge]
            vertex = w.vertices[far]
            across = (
                vertex.sided == sided and vertex.side != w.vertices[anchor].side and _has_breaker(w, entry)
            )
            usable = not vertex.out and (vertex.idle or across)
            if usable and enter(w, entry, here, far, far, MANUAL, stamp) and across:
                return True
        entry += 1
    return False


@inlined
def _has_breaker(w: Walk, entry: int) -> bool:
    while entry > 0 and w.vertices[w.lists[QUEUE, entry]].role != BREAKER:
        entry = w.lists[QUEUE_FROM, entry]
    return entry > 0


@inner
def mark_routes(w: Walk) -> int:
    """List in ROUTE the ways from the vertices in USED up to the sources, and return their stamp."""
    stamp = tick(w)
    w.sizes[ROUTE] = 0
    for place in range(w.sizes[USED]):
        here = w.lists[USED, place]
        while here > 0 and not w.vertices[here].out and w.vertices[here].routed != stamp:
            w.vertices[here].routed = stamp
            note_read(w, here, here + 1)
            push(w, ROUTE, here)
            here = w.vertices[here].parent
    return stamp


@inlined
def use_neighbours(w: Walk) -> None:
    """If what is removed lies on a closed loop, add its neighbours to USED: it was their second way."""
    looped = False
    for place in range(w.sizes[USED]):
        looped |= w.lists[USED, place] < w.live and _has_links(w, w.lists[USED, place])
    for place in range(w.sizes[REMOVED]):
        looped |= _has_links(w, w.lists[REMOVED, place])
    for place in range(w.sizes[REMOVED] if looped else 0):
        here = w.lists[REMOVED, place]
        for edge in range(w.vertices[here].neighbour, w.vertices[here + 1].neighbour):
            push(w, USED, w.neighbours[edge])


@inner
def _has_links(w: Walk, vertex: int) -> bool:
    return bool(w.vertices[vertex + 1].link > w.vertices[vertex].link)
