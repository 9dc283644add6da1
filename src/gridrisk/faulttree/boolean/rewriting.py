"""Compiled passes over a graph of static gates, from simplifying it to the program for its diagram.

`graph[n]` is (kind, needed, start, end), and the inputs of node n are `links[start:end]`. Nodes 0 and 1 are
the constants. A pass changes `graph` in place, and returns new links if they can outgrow their places.
"""

import numpy as np

from gridrisk.base.arrays import Floats, Ints
from gridrisk.base.compiling import compiled, inlined
from gridrisk.faulttree.boolean.kernels import AND, NODE, OR, XOR, Table

KIND, NEEDED, START, END = range(4)
VOTE, NOT, LEAF = range(NODE + 1, NODE + 4)
"""The kinds of node besides `AND`, `OR` and `XOR`."""
_FALSE, _TRUE = 0, 1
_FIRST_MET, _LAST_MET, _FINISHED = range(3)


@compiled
def _zeros(size: int) -> Ints:
    return np.zeros(size, np.int64)


@compiled
def walk(graph: Ints, links: Ints, top: int) -> tuple[Ints, Ints]:
    """Depth first: the nodes, each after its inputs; and when each is first met, last met and finished."""
    order, path, seen = _zeros(len(graph)), _zeros(len(graph)), _zeros(len(graph))
    times = np.zeros((len(graph), 3), np.int64)
    path[0], times[top, _FIRST_MET], depth, clock, count = top, 1, 1, 1, 0
    while depth:
        node, clock = path[depth - 1], clock + 1
        if graph[node, START] + seen[node] == graph[node, END]:
            times[node, _LAST_MET] = times[node, _FINISHED] = clock
            order[count], count, depth = node, count + 1, depth - 1
            continue
        below = links[graph[node, START] + seen[node]]
        seen[node] += 1
        times[below, _LAST_MET] = clock
        if not times[below, _FIRST_MET]:
            times[below, _FIRST_MET], path[depth], depth = clock, below, depth + 1
    return order[:count], times


@compiled
def _is_equal(graph: Ints, links: Ints, gate: int, kind: int, count: int, marks: Ints, mark: int) -> bool:
    """Whether a gate is of this kind, and its inputs are the `count` nodes that bear the mark."""
    marked = 0
    for place in range(graph[gate, START], graph[gate, END]):
        marked += marks[links[place]] == mark
    return bool(graph[gate, KIND] == kind and marked == count == graph[gate, END] - graph[gate, START])


@compiled
def simplify(graph: Ints, links: Ints, top: int) -> tuple[Ints, int]:
    """Folds constants away, drops repeated inputs and shares equal gates. Also returns the new top."""
    new, filled = _zeros(len(links) + len(graph)), 0
    same, input_of, known = _zeros(len(graph)), _zeros(len(graph)), _zeros(2 * len(graph) + 1)
    same[_TRUE] = _TRUE
    for node in walk(graph, links, top)[0]:
        same[node], kind, start = node, graph[node, KIND], filled
        if kind == LEAF:
            continue
        count, true = graph[node, END] - graph[node, START], int(kind == NOT)
        for place in range(graph[node, START], graph[node, END]):
            below = same[links[place]]
            if below > _TRUE:
                new[filled], filled = below, filled + 1
            true += below == _TRUE
        needed = (count if kind == AND else 1 if kind == OR else graph[node, NEEDED]) - true
        if kind in (NOT, XOR):
            kind = XOR
            if filled == start:
                same[node] = true % 2
            elif true % 2:
                new[filled], filled = _TRUE, filled + 1
        elif not 0 < needed <= filled - start:
            same[node] = _TRUE if needed <= 0 else _FALSE
        elif 1 < needed < filled - start:
            kind = VOTE
        else:
            kind = OR if needed == 1 else AND
            end, filled, digest = filled, start, 0
            for place in range(start, end):
                below = new[place]
                if input_of[below] != node:
                    input_of[below], new[filled], filled = node, below, filled + 1
                    digest += (below * below * 0x9E3779B1 + below) >> 7
            entry = digest % len(known)
            while known[entry]:
                if _is_equal(graph, new, known[entry], kind, filled - start, input_of, node):
                    break
                entry = (entry + 1) % len(known)
            if not known[entry]:
                known[entry] = node
            same[node] = new[start] if filled - start == 1 else known[entry]
        graph[node, KIND], graph[node, NEEDED], graph[node, START], graph[node, END] = (
            kind,
            needed,
            start,
            filled,
        )
    return new, same[top]


@compiled
def merge_into_parents(graph: Ints, links: Ints, top: int) -> Ints:
    """An `and` that only another `and` uses becomes part of it; an `or` likewise."""
    order, uses, input_of = walk(graph, links, top)[0], _zeros(len(graph)), _zeros(len(graph))
    for node in order:
        for place in range(graph[node, START], graph[node, END]):
            uses[links[place]] += 1
    new, filled, waiting = _zeros(2 * len(links)), 0, _zeros(len(links) + 1)
    for position in range(len(order) - 1, -1, -1):
        node, kind, start = order[position], graph[order[position], KIND], filled
        if uses[node] < 0 or kind == LEAF:
            continue
        waiting[0], depth = node, 1
        while depth:
            below, depth = waiting[depth - 1], depth - 1
            if below == node or (kind <= OR and graph[below, KIND] == kind and uses[below] == 1):
                uses[below] = -1
                for place in range(graph[below, END] - 1, graph[below, START] - 1, -1):
                    waiting[depth], depth = links[place], depth + 1
            elif kind > OR or input_of[below] != node:
                input_of[below], new[filled], filled = node, below, filled + 1
        graph[node, START], graph[node, END] = start, filled
    return new


@compiled
def gather_companions(graph: Ints, links: Ints, top: int, spare: int) -> None:
    """Nodes that always appear together, in gates of one kind, get a gate of their own, from `spare` on.

    Each gate splits the groups that it touches, so nodes stay in one group only if their parents are equal.
    The second half of `links` must be free.
    """
    order, groups, free = walk(graph, links, top)[0], 1, len(links) // 2
    group, uses, kinds = _zeros(len(graph)), _zeros(len(graph)), _zeros(len(graph))
    split_by, split_to, size, gate = _zeros(free + 1), _zeros(free + 1), _zeros(free + 1), _zeros(free + 1)
    for node in order:
        for place in range(graph[node, START], graph[node, END]):
            below, old = links[place], group[links[place]]
            if split_by[old] != node:
                split_by[old], split_to[old], groups = node, groups, groups + 1
            group[below], uses[below] = split_to[old], uses[below] + 1
            kinds[below] |= 1 << graph[node, KIND]
    for node in order:
        if kinds[node] in (1 << AND, 1 << OR) and (graph[node, KIND] == LEAF or uses[node] > 1):
            size[group[node]] += 1
        else:
            group[node] = 0
    for node in order:
        filled, count = graph[node, START], graph[node, END] - graph[node, START]
        for place in range(graph[node, START], graph[node, END]):
            below, own = links[place], group[links[place]]
            if size[own] < 2 or (uses[below] == 1 and size[own] == count):
                links[filled], filled = below, filled + 1
                continue
            if not gate[own]:
                gate[own], graph[spare, KIND] = spare, graph[node, KIND]
                graph[spare, START] = graph[spare, END] = free
                spare, free = spare + 1, free + size[own]
            if split_by[own] != -node:
                split_by[own], links[filled], filled = -node, gate[own], filled + 1
            if graph[gate[own], END] - graph[gate[own], START] < size[own]:
                links[graph[gate[own], END]] = below
                graph[gate[own], END] += 1
        graph[node, END] = filled


@compiled
def find_modules(graph: Ints, links: Ints, top: int) -> tuple[Ints, Floats, Ints, Ints]:
    """Marks the gates without negation below which nothing is used elsewhere (Dutuit and Rauzy, 1996).

    Also returns each node's size, which is its number of variables if the graph were unfolded to a tree; the
    links without gaps; and for each link a key that sorts by gate.
    """
    order, times = walk(graph, links, top)
    is_module, sizes = _zeros(len(graph)), np.zeros(len(graph))
    new, owners, filled = _zeros(len(links)), _zeros(len(links)), 0
    for node in order:
        start, first, last = filled, 0 if graph[node, KIND] == XOR else times[node, _FINISHED], 0
        for place in range(graph[node, START], graph[node, END]):
            below = links[place]
            new[filled], owners[filled], filled = below, start, filled + 1
            sizes[node] += sizes[below]
            first, last = min(first, times[below, _FIRST_MET]), max(last, times[below, _LAST_MET])
        graph[node, START], graph[node, END] = start, filled
        if first > times[node, _FIRST_MET] and last < times[node, _FINISHED]:
            is_module[node], sizes[node] = filled > start, 1
        else:
            times[node, _FIRST_MET] = min(first, times[node, _FIRST_MET])
            times[node, _LAST_MET] = max(last, times[node, _LAST_MET])
    return is_module, sizes, new[:filled], owners[:filled]


@compiled
def number_levels(graph: Ints, links: Ints, order: Ints, is_module: Ints) -> tuple[Ints, Ints, int]:
    """The event or module of each level, the first level that each node depends on, and the work of votes."""
    variables, tops, count, votes = _zeros(len(order)), _zeros(len(graph)), 0, 0
    for node in order:
        if graph[node, KIND] == VOTE:
            votes += (
                2 * graph[node, NEEDED] * (graph[node, END] - graph[node, START] - graph[node, NEEDED] + 1)
            )
        if node > _TRUE:
            tops[node] = count
        if node > _TRUE and (graph[node, KIND] == LEAF or is_module[node]):
            variables[count], count = node, count + 1
        else:
            for place in range(graph[node, START], graph[node, END]):
                tops[node] = min(tops[node], tops[links[place]])
    return variables[:count], tops, votes


@inlined
def _append(code: Table, slot: int, operation: int, first: int, second: int) -> int:
    code[slot + 1, 0], code[slot + 1, 1], code[slot + 1, 2] = operation, first, second
    return slot + 1


@compiled
def emit(
    graph: Ints, links: Ints, order: Ints, is_module: Ints, code: Table, modules: Table
) -> tuple[int, int]:
    """Writes the instructions and the modules' slots. Returns the instructions' count and the top's slot."""
    slots, at_least, last, level = _zeros(len(graph)), _zeros(len(links) + 1), 1, 0
    slots[_TRUE] = _TRUE
    for node in order:
        if node <= _TRUE:
            continue
        kind, needed, start, end = (
            graph[node, KIND],
            graph[node, NEEDED],
            graph[node, START],
            graph[node, END],
        )
        if kind == VOTE:
            for failed in range(needed + 1):
                at_least[failed] = failed == 0
            for seen in range(1, end - start + 1):
                for failed in range(min(seen, needed), max(0, needed - (end - start) + seen - 1), -1):
                    last = _append(code, last, AND, slots[links[start + seen - 1]], at_least[failed - 1])
                    last = at_least[failed] = _append(code, last, OR, last, at_least[failed])
            slots[node] = at_least[needed]
        elif kind != LEAF:
            slots[node] = slots[links[start]]
            for place in range(start + 1, end):
                last = slots[node] = _append(code, last, kind, slots[node], slots[links[place]])
        if kind == LEAF or is_module[node]:
            modules[level], last = -1 if kind == LEAF else slots[node], last + 1
            code[last, 0], code[last, 2], code[last, 3] = NODE, _TRUE, level
            slots[node], level = last, level + 1
    return last + 1, slots[order[-1]]
