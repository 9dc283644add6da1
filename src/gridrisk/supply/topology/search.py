"""Which loads are without supply once some vertices are removed.

Removing k vertices cuts the tree into pieces, each a few ranges of numbers. Links join pieces into parts,
and a search from each dead part through the open points looks for a live one. The cost depends on k and on
the links and ports of the dead parts, not on the size of the network. A part is named by one of its
vertices; the live part is 0.
"""

from gridrisk.base.compiling import inlined, inner
from gridrisk.supply.topology.codes import AUTOMATIC, MANUAL, NOBODY, REPAIR, ZERO
from gridrisk.supply.topology.walk import (
    BLOCKED,
    CLOSING,
    HELD,
    NEXT,
    PIECES,
    QUERY,
    QUEUE,
    QUEUE_FAR,
    QUEUE_FROM,
    QUEUE_NEAR,
    QUEUE_TAG,
    REMOVED,
    SORTED,
    STACK,
    STARTS,
    TARGETS,
    TRIALS,
    USED,
    Walk,
    add_range,
    note_read,
    push,
    rank,
    sort,
    tick,
)

_MOST_VISITS = 3
_MOST_TRIALS = 2000
_NEGLIGIBLE = 1e-12


@inner
def lose(w: Walk, step: int, name: int) -> None:
    """Put into the set `name` the loads that the switches of `step` cannot restore.

    Afterwards CLOSING lists the open points that they close, USED the ends of every edge outside the tree
    that now carries supply, and BLOCKED tells whether an interlock stood in the way.
    """
    split(w)
    if step >= AUTOMATIC or w.sizes[HELD]:
        _restore(w, step)
    w.sizes[name] = 0
    for segment in range(w.sizes[PIECES]):
        piece = w.lists[PIECES, segment]
        if piece < 0 or w.vertices[piece].leader:
            start, stop = w.vertices[w.lists[STARTS, segment]], w.vertices[w.lists[STARTS, segment + 1]]
            add_range(w, name, start.load, stop.load)


@inner
def split(w: Walk) -> None:
    """Divide the live numbers into segments (STARTS), each with its part (PIECES), -1 where removed."""
    w.sizes[QUERY] = tick(w)
    w.sizes[USED] = w.sizes[CLOSING] = w.sizes[BLOCKED] = 0
    _sort_removed(w)
    _cut_tree(w)
    for segment in range(w.sizes[PIECES]):
        piece = w.lists[PIECES, segment]
        if piece > 0:
            _follow_links(w, piece, w.lists[STARTS, segment], w.lists[STARTS, segment + 1])
        elif piece < 0:
            note_read(w, w.lists[STARTS, segment], w.lists[STARTS, segment + 1])
    for segment in range(w.sizes[PIECES]):
        if w.lists[PIECES, segment] > 0:
            part = w.lists[PIECES, segment] = _leader(w, w.lists[PIECES, segment])
            start, stop = w.vertices[w.lists[STARTS, segment]], w.vertices[w.lists[STARTS, segment + 1]]
            if part:
                note_read(w, w.lists[STARTS, segment], w.lists[STARTS, segment + 1])
            if stop.load > start.load:
                w.vertices[part].weight = max(w.vertices[part].weight, 0.0) + (stop.watts - start.watts)
            if stop.port > start.port:
                w.lists[NEXT, segment] = w.vertices[part].segment
                w.vertices[part].segment = segment


@inlined
def _sort_removed(w: Walk) -> None:
    """List in rising order the live vertices that are removed but whose parent is not, and then `live`."""
    count = 0
    for place in range(w.sizes[REMOVED]):
        vertex = w.lists[REMOVED, place]
        if vertex < w.live and not w.vertices[w.vertices[vertex].parent].out:
            w.lists[SORTED, count] = vertex
            count += 1
    w.lists[SORTED, count] = w.live
    sort(w, SORTED, count)


@inlined
def _cut_tree(w: Walk) -> None:
    """Sweep the numbers once. STACK holds the removed ancestors; each of their children heads a piece.

    All below a sealed vertex is removed with it, so the loss of a mesh's only busbar takes no search.
    So is a child that hangs on nothing else. A tripped feeder with all its laterals is then one segment.
    """
    count = depth = done = position = 0
    while position < w.live:
        while depth and w.vertices[w.lists[STACK, depth - 1]].end <= position:
            depth -= 1
        start, vertex, piece = position, w.vertices[position], 0
        if depth:
            above = w.lists[STACK, depth - 1]
            if vertex.parent == above:
                w.vertices[above].child = position
            piece = w.vertices[above].child
        if (vertex.out and vertex.sealed) or (vertex.hanging and depth and piece == position):
            piece, position = -1, vertex.end
        elif vertex.out:
            w.lists[STACK, depth] = position
            piece, position, depth = -1, position + 1, depth + 1
        else:
            while w.lists[SORTED, done] < position:
                done += 1
            head = w.vertices[piece]
            head.leader, head.segment, head.weight = piece, -1, -1.0
            position = min(head.end, w.lists[SORTED, done])
        if piece >= 0 or not count or w.lists[PIECES, count - 1] >= 0:
            w.lists[STARTS, count], w.lists[PIECES, count] = start, piece
            count += 1
    w.lists[STARTS, count] = w.live
    w.sizes[STARTS] = w.sizes[PIECES] = count


@inlined
def _follow_links(w: Walk, piece: int, start: int, stop: int) -> None:
    """Join a piece to whatever the links of one of its segments reach, until it is live."""
    for link in range(w.vertices[start].link, w.vertices[stop].link):
        own, far = _leader(w, piece), w.links[link, 1]
        if own == 0:
            return
        if not start <= far < stop:
            other = part_of(w, far)
            if other >= 0 and other != own:
                w.vertices[max(own, other)].leader = min(own, other)
                push(w, USED, w.links[link, 0])
                push(w, USED, far)


@inner
def _leader(w: Walk, piece: int) -> int:
    while w.vertices[piece].leader != piece:
        above = w.vertices[w.vertices[piece].leader].leader
        w.vertices[piece].leader = above
        piece = above
    return piece


@inner
def part_of(w: Walk, vertex: int) -> int:
    """0 if a vertex has supply, -1 if it is removed, else its dead part; a dark vertex is its own."""
    if w.vertices[vertex].out:
        return -1
    if vertex >= w.live:
        return 0 if w.vertices[vertex].lit == w.sizes[QUERY] else vertex
    piece = w.lists[PIECES, rank(w, STARTS, vertex) - 1]
    return _leader(w, piece) if piece >= 0 else -1


@inlined
def _restore(w: Walk, step: int) -> None:
    """Feed each dead part that holds load, the heaviest first, through open points."""
    w.sizes[TARGETS] = 0
    for segment in range(w.sizes[PIECES]):
        part = w.lists[PIECES, segment]
        if part > 0 and w.vertices[part].segment == segment:
            push(w, TARGETS, part)
    while True:
        target, weight = NOBODY, -1.0
        for place in range(w.sizes[TARGETS]):
            part = w.lists[TARGETS, place]
            if w.vertices[part].leader and w.vertices[part].weight > weight:
                target, weight = part, w.vertices[part].weight
        if target < 0:
            return
        w.vertices[target].weight = -1.0
        if _find_supply(w, target, step):
            close_path(w)
        elif not w.sizes[BLOCKED]:
            for entry in range(w.sizes[QUEUE]):
                w.vertices[w.lists[QUEUE, entry]].weight = -1.0


@inner
def _find_supply(w: Walk, target: int, step: int) -> bool:
    """Search breadth first from a dead part. On success the queue's last entry ends the best path found."""
    stamp = begin_queue(w, target)
    entry, best, least = ZERO, NOBODY, ZERO
    while entry < w.sizes[QUEUE]:
        here = w.lists[QUEUE, entry]
        if here == 0:
            detour = _detour(w, entry)
            if best < 0 or detour < least:
                best, least = entry, detour
        elif here >= w.live:
            for edge in range(w.vertices[here].neighbour, w.vertices[here + 1].neighbour):
                _follow(w, entry, here, w.neighbours[edge], step, stamp)
        segment = w.vertices[here].segment if 0 < here < w.live and best < 0 else -1
        while segment >= 0:
            start, stop = w.vertices[w.lists[STARTS, segment]], w.vertices[w.lists[STARTS, segment + 1]]
            for port in range(start.port, stop.port):
                _follow(w, entry, w.ports[port, 0], w.ports[port, 1], step, stamp)
            segment = w.lists[NEXT, segment]
        entry += 1
    if best >= 0:
        w.sizes[QUEUE] = best + 1
    return best >= 0


@inner
def _follow(w: Walk, entry: int, near: int, far: int, step: int, stamp: int) -> None:
    part = part_of(w, far)
    if part >= 0:
        w.vertices[0].seen = 0
        enter(w, entry, near, far, part, step, stamp)


@inlined
def _detour(w: Walk, entry: int) -> int:
    """How poor a way to supply is: first by how far it feeds backwards, then by how far its source is.

    So a bus coupler is preferred to the open point at the end of a feeder.
    """
    detour = w.vertices[w.lists[QUEUE_FAR, entry]].depth
    while entry > 0:
        near, entry = w.lists[QUEUE_NEAR, entry], w.lists[QUEUE_FROM, entry]
        if near < w.live:
            backwards = w.vertices[near].depth - w.vertices[w.lists[QUEUE, entry]].depth
            detour += (1 + max(backwards, 0)) << 24
    return int(detour)


@inner
def begin_queue(w: Walk, part: int) -> int:
    """Start a search at a part, and return the search's stamp."""
    stamp = tick(w)
    w.vertices[part].seen, w.vertices[part].tag = stamp, -1
    w.lists[QUEUE, 0], w.lists[QUEUE_FROM, 0], w.lists[QUEUE_TAG, 0] = part, -1, -1
    w.sizes[QUEUE] = 1
    return stamp


@inner
def enter(w: Walk, entry: int, near: int, far: int, part: int, step: int, stamp: int) -> bool:
    """Queue the edge from `near` to `far`, which lies in `part`, if it is new and may be used at this step.

    A part first reached through an interlocked switch may be reached again by another way, which leaves
    that interlock free for later. The tag is the last interlock on the way.
    """
    switch, mark, tag = w.vertices[far], w.vertices[part], w.lists[QUEUE_TAG, entry]
    note_read(w, far, far + 1)
    if switch.is_open and not (switch.held and step < MANUAL) and switch.lit != w.sizes[QUERY]:
        if (
            switch.speed > step
            or switch.trial < 0
            or far == w.lists[QUEUE, max(w.lists[QUEUE_FROM, entry], 0)]
        ):
            return False
        if switch.interlock >= 0 and step < REPAIR:
            tag = switch.interlock
            if _is_taken(w, entry, tag, step):
                w.sizes[BLOCKED] = 1
                return False
    if mark.seen != stamp:
        mark.seen, mark.visits = stamp, 0
    elif mark.tag < 0 or mark.tag == tag or mark.visits == _MOST_VISITS:
        return False
    mark.tag = tag
    mark.visits += 1
    place = w.sizes[QUEUE]
    w.lists[QUEUE_FROM, place], w.lists[QUEUE_TAG, place] = entry, tag
    w.lists[QUEUE_NEAR, place], w.lists[QUEUE_FAR, place] = near, far
    push(w, QUEUE, part)
    return True


@inlined
def _is_taken(w: Walk, entry: int, interlock: int, step: int) -> bool:
    """Whether another switch of the group is closed. Only a crew undoes what an earlier outage closed."""
    while entry > 0:
        if w.vertices[w.lists[QUEUE_FAR, entry]].interlock == interlock:
            return True
        entry = w.lists[QUEUE_FROM, entry]
    taken = False
    for place in range(w.sizes[CLOSING]):
        taken |= w.vertices[w.lists[CLOSING, place]].interlock == interlock
    for place in range(w.sizes[HELD] if step < MANUAL else 0):
        taken |= w.vertices[w.lists[HELD, place]].interlock == interlock
    return taken


@inner
def close_path(w: Walk) -> None:
    """Close the open points on the path that ends the queue, and give supply to everything on it."""
    entry = w.sizes[QUEUE] - 1
    while entry >= 0:
        part = w.lists[QUEUE, entry]
        if w.vertices[part].is_open and w.vertices[part].lit != w.sizes[QUERY]:
            push(w, CLOSING, part)
        w.vertices[part].leader, w.vertices[part].lit = 0, w.sizes[QUERY]
        if entry:
            push(w, USED, w.lists[QUEUE_NEAR, entry])
            push(w, USED, w.lists[QUEUE_FAR, entry])
        entry = w.lists[QUEUE_FROM, entry]


@inlined
def chance_unfed(w: Walk, part: int, step: int) -> float:
    """After `split`, the probability that every way to a dead part has an open point that fails to close.

    It walks the decision tree of the open points on the ways found. A branch that is negligible, or
    beyond the limit of trials, counts as a failure.
    """
    total, trials = 0.0, 0
    while True:
        decided, chance = w.sizes[TRIALS], 1.0
        for place in range(decided):
            switch = w.vertices[w.lists[TRIALS, place]]
            chance *= switch.chance if switch.trial > 0 else 1 - switch.chance
        trials += 1
        if chance > _NEGLIGIBLE and trials < _MOST_TRIALS and _find_supply(w, part, step):
            entry = w.sizes[QUEUE] - 1
            while entry > 0:
                far = w.lists[QUEUE_FAR, entry]
                if w.vertices[far].chance < 1 and not (w.vertices[far].trial or w.vertices[far].held):
                    w.vertices[far].trial = 1
                    push(w, TRIALS, far)
                entry = w.lists[QUEUE_FROM, entry]
        else:
            total += chance
        while w.sizes[TRIALS] and w.vertices[w.lists[TRIALS, w.sizes[TRIALS] - 1]].trial < 0:
            w.sizes[TRIALS] -= 1
            w.vertices[w.lists[TRIALS, w.sizes[TRIALS]]].trial = 0
        if not w.sizes[TRIALS]:
            return total
        w.vertices[w.lists[TRIALS, w.sizes[TRIALS] - 1]].trial = -1
