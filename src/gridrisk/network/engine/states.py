"""The state of a part of the network, as seen from the nodes on its boundary.

Boundary nodes are bits. A state is the set of them that events inside the part have taken out, and a list of
*links*: sets of boundary nodes that the inside joins. Links that meet in a node that cannot fail are one
link, so without failing nodes a state is a partition. Links that meet in a node that may yet fail stay apart.
No state is therefore conditional on anything outside, and the states of two parts are independent.

A *mark* is the set of boundary nodes that some node inside is joined to.
"""

from gridrisk.base.arrays import Ints
from gridrisk.base.compiling import inner

MOST_BITS = 61
NEED = 1 << 61
"""In a link: it holds a terminal, which has to be fed. Alone: such a terminal is cut off for good."""
FED = 1 << 62
"""In a link: it holds a source."""


@inner
def merge_links(links: Ints, count: int, out: int, through: int) -> int:
    """Take the nodes `out` from the links and unite those that meet in `through`. Returns how many remain."""
    merged = 0
    for position in range(count):
        link = links[position] & ~out
        kept = 0
        for earlier in range(merged):
            if links[earlier] & link & through:
                link |= links[earlier]
            else:
                links[kept] = links[earlier]
                kept += 1
        links[kept] = link
        merged = kept + 1
    return merged


@inner
def write_state(links: Ints, count: int, out: int, gone: int, words: Ints, start: int) -> int:
    """Write the state without the nodes `gone`: the nodes out, then the sorted links. Returns its end."""
    words[start] = out & ~gone
    end = start + 1
    for position in range(count):
        link = links[position] & ~gone
        if link & FED:
            link &= ~NEED
        if link == NEED:
            words[start] = 0
            words[start + 1] = NEED
            return start + 2
        if link & (link - 1):
            place = end
            while place > start + 1 and words[place - 1] < link:
                words[place] = words[place - 1]
                place -= 1
            words[place] = link
            end += 1
    return _drop_implied(words, start + 1, end)


@inner
def _drop_implied(words: Ints, start: int, end: int) -> int:
    """Drop links that lie within another; in descending order, that one comes first."""
    kept = start
    for position in range(start, end):
        link = words[position]
        implied = False
        for earlier in range(start, kept):
            if link == words[earlier] or (link & ~words[earlier] == 0 and link & NEED == 0):
                implied = True
        if not implied:
            words[kept] = link
            kept += 1
    return kept


@inner
def follow_mark(mark: int, links: Ints, count: int, out: int, through: int) -> int:
    """Everything that a mark reaches through merged links."""
    mark &= ~out
    reached = mark
    for position in range(count):
        if links[position] & mark & through:
            reached |= links[position]
    return reached


@inner
def _mix(digest: int, word: int) -> int:
    digest = (digest ^ word ^ (word >> 31)) * 0x2545F4914F6CDD1D
    return digest ^ (digest >> 32)


@inner
def find_state(index: Ints, starts: Ints, words: Ints, new: int, end: int) -> int:
    """The number of the state just written as number `new`: an earlier one if it is known."""
    start = starts[new]
    digest = end - start
    for position in range(start, end):
        digest = _mix(digest, words[position])
    while True:
        digest &= len(index) - 1
        state = index[digest] - 1
        if state < 0:
            index[digest] = new + 1
            starts[new + 1] = end
            return new
        if starts[state + 1] - starts[state] == end - start:
            difference = 0
            for offset in range(end - start):
                difference |= words[starts[state] + offset] ^ words[start + offset]
            if difference == 0:
                return int(state)
        digest += 1


@inner
def find_mark(index: Ints, owners: Ints, marks: Ints, new: int, state: int, mark: int) -> int:
    """The number of a state's mark, which is entered as number `new` if it is not known."""
    digest = _mix(_mix(mark, state), mark)
    while True:
        digest &= len(index) - 1
        known = index[digest] - 1
        if known < 0:
            index[digest] = new + 1
            owners[new] = state
            marks[new] = mark
            return new
        if owners[known] == state and marks[known] == mark:
            return int(known)
        digest += 1
