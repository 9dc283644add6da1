"""Which pairs of outages are worth screening."""

import numpy as np
import pandas as pd

from gridrisk.base.arrays import Floats, Ints
from gridrisk.supply.capacity.contingencies.screening import Screened
from gridrisk.supply.outages import Incidence

_PARTNERS = 50
_SHIFTS_A_PAIR = 5  # Only so many of the largest shifts, for each pair allowed, are matched up.


def choose_pairs(
    removed: Incidence, screened: Screened, headroom_mw: Floats, most: int
) -> tuple[Ints, float | None]:
    """All pairs if there are at most `most`; else those that interact most, and the largest MW left out.

    Two outages interact by the flow that one shifts onto an edge that the other removes, or by the lesser
    of their shifts onto an edge that the two together would overload. `removed` holds the edges of each
    single case; `headroom_mw` is by edge, with all in service.
    """
    count = len(screened.added_mw)
    if count * (count - 1) // 2 <= most:
        return np.column_stack(np.triu_indices(count, 1)), None
    floor_mw = _largest_beyond(screened.shifted_mw.ravel(), _SHIFTS_A_PAIR * most)
    case, place = np.nonzero((screened.shifted_to >= 0) & (screened.shifted_mw >= floor_mw))
    shifts = pd.DataFrame(
        {"case": case, "edge": screened.shifted_to[case, place], "mw": screened.shifted_mw[case, place]}
    )
    removals = pd.DataFrame(np.column_stack(removed.nonzero()), columns=["other", "edge"], dtype=np.int64)
    shifts["headroom_mw"] = headroom_mw[shifts["edge"]]
    tight = shifts[shifts["mw"] + shifts.groupby("edge")["mw"].transform("max") > shifts["headroom_mw"]]
    largest = tight.sort_values("mw", ascending=False, kind="stable").groupby("edge").head(_PARTNERS)
    shared = tight.merge(largest[["case", "edge", "mw"]].set_axis(["other", "edge", "other_mw"], axis=1))
    shared = shared[shared["mw"] + shared["other_mw"] > shared["headroom_mw"]]
    found = pd.concat(
        [shifts.merge(removals), shared.assign(mw=np.minimum(shared["mw"], shared["other_mw"]))]
    )
    found = found[found["case"] != found["other"]]
    keys = np.sort(found[["case", "other"]].to_numpy(np.int64), axis=1) @ [count, 1]
    ranked = found["mw"].round(6).groupby(keys).max().sort_values(ascending=False, kind="stable")
    left_out_mw = max(
        ranked.iloc[most:].to_numpy().max(initial=0), screened.shifted_mw[:, -1].max(), floor_mw
    )
    return np.column_stack(np.divmod(np.sort(ranked.index[:most]), count)), float(left_out_mw)


def _largest_beyond(values: Floats, count: int) -> float:
    """The largest value but for `count` larger ones, or 0."""
    return float(np.partition(values, -count - 1)[-count - 1]) if len(values) > count else 0.0
