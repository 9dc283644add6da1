"""Compiled loops over decision diagrams.

`nodes[n]` is (level, low, high). Nodes 0 and 1 are the terminals, and a node always comes after its children.
A program is a list of (operation, slot, slot, level); instruction n leaves its diagram in slot n.
"""

import heapq

import numpy as np
from numpy.typing import NDArray

from gridrisk.base.arrays import Floats, Ints
from gridrisk.base.compiling import compiled, inlined

Table = NDArray[np.int32]

AND, OR, XOR, DIFFERENCE, NODE, SET_NODE = range(6)
"""`DIFFERENCE` and `SET_NODE` work on zero-suppressed diagrams, which are families of sets (Minato, 1993)."""
POSITION, NODE_COUNT, STEPS_LEFT = range(3)
TERMINAL_LEVEL = 2**30
_OPEN = -1


@inlined
def _hash(first: int, second: int, third: int, size: int) -> int:
    mixed = first * 0x9E3779B1 + second * 0x85EBCA77 + third * 0xC2B2AE3D
    return (mixed ^ (mixed >> 29)) & (size - 1)


@inlined
def _node(nodes: Table, unique: Table, counters: Ints, level: int, low: int, high: int) -> int:
    """The one node with these fields, or `_OPEN` if there is no room for it."""
    place = _hash(level, low, high, unique.size)
    while unique[place]:
        found = unique[place]
        if nodes[found, 1] == low and nodes[found, 2] == high and nodes[found, 0] == level:
            return int(found)
        place = (place + 1) & (unique.size - 1)
    new = counters[NODE_COUNT]
    if new == nodes.shape[0]:
        return _OPEN
    nodes[new, 0], nodes[new, 1], nodes[new, 2] = level, low, high
    unique[place] = new
    counters[NODE_COUNT] += 1
    return int(new)


@inlined
def _obvious(operation: int, f: int, g: int) -> int:
    """The result if it needs no descent, else `_OPEN`. Except in a difference, f ≤ g."""
    if operation == DIFFERENCE:
        return 0 if f == 0 or f == g else f if g == 0 else _OPEN
    if operation == XOR:
        return 0 if f == g else g if f == 0 else _OPEN
    if f > 1:
        return f if f == g else _OPEN
    return g if (f == 1) == (operation == AND) else f


@inlined
def _branch(nodes: Table, operation: int, f: int, level: int, side: int) -> int:
    if nodes[f, 0] == level:
        return int(nodes[f, side])
    return 0 if operation == DIFFERENCE and side == 2 else f


@compiled
def _apply(
    nodes: Table, unique: Table, memo: Table, stack: Table, counters: Ints, operation: int, f: int, g: int
) -> int:
    """Bryant's apply (1986), on a stack of (f, g, level, low). `_OPEN` when room or steps run out."""
    depth = 0
    while True:
        if f > g and operation != DIFFERENCE:
            f, g = g, f
        result = _obvious(operation, f, g)
        if result == _OPEN:
            place = _hash(operation, f, g, memo.shape[0])
            if memo[place, 0] == f and memo[place, 1] == g and memo[place, 2] == operation:
                result = memo[place, 3]
        if result == _OPEN:
            counters[STEPS_LEFT] -= 1
            level = min(nodes[f, 0], nodes[g, 0])
            stack[depth, 0], stack[depth, 1], stack[depth, 2], stack[depth, 3] = f, g, level, _OPEN
            depth += 1
            f, g = _branch(nodes, operation, f, level, 1), _branch(nodes, operation, g, level, 1)
            continue
        while depth and stack[depth - 1, 3] != _OPEN:
            depth -= 1
            f, g, level, low = stack[depth, 0], stack[depth, 1], stack[depth, 2], stack[depth, 3]
            redundant = result == (0 if operation == DIFFERENCE else low)
            result = low if redundant else _node(nodes, unique, counters, level, low, result)
            if result == _OPEN or counters[STEPS_LEFT] < 0:
                return _OPEN
            place = _hash(operation, f, g, memo.shape[0])
            memo[place, 0], memo[place, 1], memo[place, 2], memo[place, 3] = f, g, operation, result
        if not depth:
            return result
        f, g, level = stack[depth - 1, 0], stack[depth - 1, 1], stack[depth - 1, 2]
        stack[depth - 1, 3] = result
        f, g = _branch(nodes, operation, f, level, 2), _branch(nodes, operation, g, level, 2)


@compiled
def run(
    program: Table, slots: Table, nodes: Table, unique: Table, memo: Table, stack: Table, counters: Ints
) -> None:
    """Carry on from `counters[POSITION]` until the program ends, or room or steps run out."""
    for known in range(2, counters[NODE_COUNT]):
        place = _hash(nodes[known, 0], nodes[known, 1], nodes[known, 2], unique.size)
        while unique[place]:
            place = (place + 1) & (unique.size - 1)
        unique[place] = known
    for position in range(counters[POSITION], program.shape[0]):
        operation = np.int64(program[position, 0])
        f, g = np.int64(slots[program[position, 1]]), np.int64(slots[program[position, 2]])
        if operation < NODE:
            result = _apply(nodes, unique, memo, stack, counters, operation, f, g)  # type: ignore[arg-type]
        elif g == (0 if operation == SET_NODE else f):
            result = int(f)
        else:
            result = _node(nodes, unique, counters, program[position, 3], f, g)  # type: ignore[arg-type]
        if result == _OPEN:
            return
        slots[position] = result
        counters[POSITION] = position + 1


@compiled
def compact(nodes: Table, renamed: Table) -> int:
    """Keeps the nodes marked in `renamed` and all below. Leaves their new numbers there; returns a count."""
    for node in range(renamed.size - 1, 1, -1):
        if renamed[node]:
            renamed[nodes[node, 1]] = renamed[nodes[node, 2]] = 1
    renamed[0], renamed[1], count = 0, 1, 2
    for node in range(2, renamed.size):
        if renamed[node]:
            level, low, high = nodes[node, 0], nodes[node, 1], nodes[node, 2]
            nodes[count, 0], nodes[count, 1], nodes[count, 2] = level, renamed[low], renamed[high]
            renamed[node] = count
            count += 1
    return count


@compiled
def chances(nodes: Table, roots: Table, true: Floats, false: Floats, found: Floats) -> None:
    """Each node's probabilities of being false and true. A level that is a module takes those of its root."""
    found[0, 0] = found[1, 1] = 1
    for node in range(2, nodes.shape[0]):
        level, low, high = nodes[node, 0], nodes[node, 1], nodes[node, 2]
        if roots[level] >= 0:
            false[level], true[level] = found[roots[level], 0], found[roots[level], 1]
        for side in range(2):
            found[node, side] = false[level] * found[low, side] + true[level] * found[high, side]


@compiled
def slopes(nodes: Table, roots: Table, true: Floats, false: Floats, found: Floats, weight: Floats) -> Floats:
    """The derivative by each level's probability, in reverse. `weight` starts as 1 at the top, else 0."""
    slope = np.zeros(roots.size)
    for node in range(nodes.shape[0] - 1, 1, -1):
        level, low, high = nodes[node, 0], nodes[node, 1], nodes[node, 2]
        rise = found[high, 1] - found[low, 1] if found[low, 1] < 0.5 else found[low, 0] - found[high, 0]
        slope[level] += weight[node] * rise
        if roots[level] >= 0:
            weight[roots[level]] += weight[node] * rise
        weight[low] += weight[node] * false[level]
        weight[high] += weight[node] * true[level]
    return slope


@compiled
def tally(nodes: Table, roots: Table, levels: Floats, found: Floats) -> None:
    """For each family of sets, as in `levels`: their number, the sum of their products, and the largest."""
    found[1, 0] = found[1, 1] = found[1, 2] = 1
    for node in range(2, nodes.shape[0]):
        level, low, high = nodes[node, 0], nodes[node, 1], nodes[node, 2]
        for n in range(3):
            factor = found[roots[level], n] if roots[level] >= 0 else levels[level, n]
            with_it = factor * found[high, n]
            found[node, n] = max(found[low, n], with_it) if n == 2 else found[low, n] + with_it


@compiled
def heaviest(
    nodes: Table, roots: Table, chances: Floats, best: Floats, top: int, most: int
) -> tuple[list[int], list[int], list[float]]:
    """The `most` heaviest sets of a family: all their levels in a row, where each ends, and their products.

    Best-first search. `best` is the largest product below each node, so no branch is followed in vain. The
    nodes pending after a module, and the levels chosen, are linked lists in `cells`; 0 is the empty list.
    """
    levels, ends, products = [0][:0], [0][:0], [0.0][:0]
    cells, ticket = [(0, 0)], 0
    queue = [(-best[top], ticket, top, _OPEN, 0, 0)]
    while queue and len(ends) < most and best[top] > 0:
        bound, _, node, side, pending, chosen = heapq.heappop(queue)
        while node != 1 or pending:
            if node == 1:
                node, pending = cells[pending]
                continue
            level, low, high = nodes[node, 0] + 0, nodes[node, 1] + 0, nodes[node, 2] + 0
            if side == _OPEN:
                with_it = (best[roots[level]] if roots[level] >= 0 else chances[level]) * best[high]
                side, share = int(with_it >= best[low]), min(with_it, best[low]) / best[node]
                if share > 0:
                    ticket += 1
                    heapq.heappush(queue, (bound * share, ticket, node, 1 - side, pending, chosen))
            if not side:
                node = low
            elif roots[level] >= 0:
                cells.append((high, pending))
                node, pending = roots[level] + 0, len(cells) - 1
            else:
                cells.append((level, chosen))
                node, chosen = high, len(cells) - 1
            side = _OPEN
        product = 1.0
        while chosen:
            level, chosen = cells[chosen]
            levels.append(level)
            product *= chances[level]
        ends.append(len(levels))
        products.append(product)
        if len(queue) > 10 * most + 1000:
            queue = [heapq.heappop(queue) for _ in range(most)]
    return levels, ends, products
