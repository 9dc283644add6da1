"""The single and double outages to be screened."""

from collections.abc import Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np
import pandas as pd

from gridrisk.network.graph import Floats, Ints
from gridrisk.supply.capacity.circuit import Change, Circuit
from gridrisk.supply.capacity.flow import State
from gridrisk.supply.capacity.screening import Screened, States
from gridrisk.supply.outages import list_outages, open_points_closed
from gridrisk.supply.structure import Structure


class Case(NamedTuple):
    """Some outages of `list_outages`, what they do, and the edges of the open points closed meanwhile."""

    outages: tuple[int, ...]
    change: Change
    closed: tuple[int, ...]

    def state(self, cells: Sequence[int] = ()) -> State:
        parts = (self.change.removed, self.closed, self.change.lost, cells)
        return State(*(np.fromiter(part, np.int64) for part in parts))


INTACT = Case((), Change(frozenset(), frozenset()), ())
_PARTNERS = 50
_SHIFTS_A_PAIR = 5  # Only so many of the largest shifts, for each pair allowed, are matched up.


def single_cases(
    circuit: Circuit, structure: Structure
) -> tuple[list[Case], Ints, dict[int, tuple[str, ...]]]:
    """The distinct single outages; by outage, the first that does the same; and the items behind each case.

    An outage that only cuts off radial load relieves the rest, and is left out.
    """
    outages = list_outages(structure)
    same_as = np.arange(structure.failures.outage_count)
    cases: dict[tuple[Change, tuple[int, ...]], Case] = {}
    radial, names = circuit.radial.tolist(), dict[int, list[str]]()
    columns = (outages[name] for name in ("ids", "equipment", "nodes", "sources", "closes"))
    for outage, ids, equipment, nodes, sources, closes in zip(outages.index.tolist(), *columns, strict=True):
        change, closed = circuit.change(equipment, nodes, sources), circuit.closing(closes)
        if closed or change.lost or not all(radial[edge] for edge in change.removed):
            first = cases.setdefault((change, closed), Case((outage,), change, closed)).outages[0]
            same_as[outage] = first
            names.setdefault(first, []).extend(ids)
    return list(cases.values()), same_as, {outage: tuple(sorted(set(ids))) for outage, ids in names.items()}


def double_cases(circuit: Circuit, structure: Structure, singles: list[Case], pairs: Ints) -> list[Case]:
    """The cases of those pairs of single ones."""
    can_close = bool(circuit.grid.open_points.any())
    cases = []
    for first, second in pairs.tolist():
        one, two = singles[first], singles[second]
        outages = one.outages + two.outages
        closed = circuit.closing(open_points_closed(structure, outages)) if can_close else ()
        change = Change(one.change.removed | two.change.removed, one.change.lost | two.change.lost)
        cases.append(Case(outages, change, closed))
    return cases


def pack(cases: list[Case]) -> States:
    """The cases as the compiled code reads them."""
    parts = [part for case in cases for part in (case.change.removed, case.closed, case.change.lost)]
    start = np.cumsum(np.fromiter(chain([0], map(len, parts)), np.int64))
    return States(start, np.fromiter(chain.from_iterable(parts), np.int64))


def choose_pairs(
    circuit: Circuit, singles: list[Case], screened: Screened, intact_mw: Floats, most: int
) -> tuple[Ints, float | None]:
    """All pairs if there are at most `most`; else those that interact most, and the largest MW left out.

    Two outages interact by the flow that one shifts onto an edge that the other removes, or by the lesser
    of their shifts onto an edge that the two together would overload.
    """
    if len(singles) * (len(singles) - 1) // 2 <= most:
        return np.column_stack(np.triu_indices(len(singles), 1)), None
    floor_mw = _largest_beyond(screened.shifted_mw.ravel(), _SHIFTS_A_PAIR * most)
    case, place = np.nonzero((screened.shifted_to >= 0) & (screened.shifted_mw >= floor_mw))
    shifts = pd.DataFrame(
        {"case": case, "edge": screened.shifted_to[case, place], "mw": screened.shifted_mw[case, place]}
    )
    removals = pd.DataFrame(
        [(number, edge) for number, single in enumerate(singles) for edge in single.change.removed],
        columns=["other", "edge"],
        dtype=np.int64,
    )
    shifts["room_mw"] = (circuit.grid.rating_mw - np.abs(intact_mw))[shifts["edge"]]
    tight = shifts[shifts["mw"] + shifts.groupby("edge")["mw"].transform("max") > shifts["room_mw"]]
    largest = tight.sort_values("mw", ascending=False, kind="stable").groupby("edge").head(_PARTNERS)
    shared = tight.merge(largest[["case", "edge", "mw"]].set_axis(["other", "edge", "other_mw"], axis=1))
    shared = shared[shared["mw"] + shared["other_mw"] > shared["room_mw"]]
    found = pd.concat(
        [shifts.merge(removals), shared.assign(mw=np.minimum(shared["mw"], shared["other_mw"]))]
    )
    found = found[found["case"] != found["other"]]
    keys = np.sort(found[["case", "other"]].to_numpy(np.int64), axis=1) @ [len(singles), 1]
    ranked = found["mw"].round(6).groupby(keys).max().sort_values(ascending=False, kind="stable")
    left_out_mw = max(
        ranked.iloc[most:].to_numpy().max(initial=0), screened.shifted_mw[:, -1].max(), floor_mw
    )
    return np.column_stack(np.divmod(np.sort(ranked.index[:most]), len(singles))), float(left_out_mw)


def _largest_beyond(values: Floats, count: int) -> float:
    """The largest value but for `count` larger ones, or 0."""
    return float(np.partition(values, -count - 1)[-count - 1]) if len(values) > count else 0.0
