"""Prepares static gates for a decision diagram: simplifies them, finds modules, and orders variables."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import accumulate, chain, count
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from gridrisk.faulttree.boolean import rewriting
from gridrisk.faulttree.boolean.kernels import AND, OR, XOR, Table
from gridrisk.faulttree.boolean.rewriting import END, KIND, LEAF, NEEDED, NOT, START, VOTE
from gridrisk.faulttree.tree import Gate, TooLargeError

InputOrder = Literal["shared", "gates", "large", "written"]

_KINDS = {"and": AND, "or": OR, "xor": XOR, "not": NOT, "atleast": VOTE}
_MAX_INSTRUCTIONS = 2_000_000


@dataclass(frozen=True)
class Program:
    """For `kernels.run`. A level is the event in `names`, or the module in slot `modules[level]`."""

    instructions: Table
    names: list[str]
    modules: Table
    top: int


class Formula:
    """A simplified graph of numbered nodes: two constants, the gates, the events, and room for new gates."""

    def __init__(self, gates: Mapping[str, Gate], top: str) -> None:
        inputs = [gate.inputs for gate in gates.values()]
        used = list(chain.from_iterable(inputs))
        numbers = dict(zip(dict.fromkeys(chain(gates, used, [top])), count(2)))
        spare = len(numbers) + 2
        self._names = ["", ""] + [""] * len(gates) + list(numbers)[len(gates) :] + [""] * (spare // 2)
        self._graph = graph = np.zeros((len(self._names), 4), np.int64)
        graph[:, KIND] = LEAF
        rows = graph[2 : len(gates) + 2]
        rows[:, KIND] = [_KINDS[gate.kind] for gate in gates.values()]
        rows[:, NEEDED] = [gate.needed for gate in gates.values()]
        rows[:, END] = list(accumulate(map(len, inputs)))
        rows[1:, START] = rows[:-1, END]
        links = np.fromiter(map(numbers.__getitem__, used), np.int64, len(used))
        links, self._top = rewriting.simplify(graph, links, numbers[top])
        links = rewriting.merge_into_parents(graph, links, self._top)
        rewriting.gather_companions(graph, links, self._top, spare)
        self._is_module, self._sizes, self._links, self._owners = rewriting.find_modules(
            graph, links, self._top
        )

    def compile(self, first: InputOrder) -> Program:
        """Variables go depth first, through the inputs of each gate in the order that `first` names."""
        graph, links = self._graph, self._links
        links = links[np.lexsort((*self._sort_keys(first), self._owners))]
        order = rewriting.walk(graph, links, self._top)[0]
        variables, tops, votes = rewriting.number_levels(graph, links, order, self._is_module)
        if votes > _MAX_INSTRUCTIONS:
            raise TooLargeError(f"its voting gates need more than {_MAX_INSTRUCTIONS:,} operations")
        # Joining from the bottom of the order upwards leaves the diagram built so far untouched.
        links = links[np.lexsort((-tops[links], self._owners))]
        code = np.zeros((2 + len(variables) + len(links) + votes, 4), np.int32)
        modules = np.empty(len(variables), np.int32)
        length, top = rewriting.emit(graph, links, order, self._is_module, code, modules)
        return Program(code[:length], [self._names[node] for node in variables.tolist()], modules, top)

    def _sort_keys(self, first: InputOrder) -> tuple[NDArray[Any], ...]:
        """Keys of the links, the weightiest last. Under `shared` and `gates`, small inputs win a tie."""
        sizes = self._sizes[self._links]
        if first == "shared":
            return sizes, -np.bincount(self._links)[self._links]
        if first == "gates":
            return sizes, sizes == 1
        return (-sizes,) if first == "large" else ()
