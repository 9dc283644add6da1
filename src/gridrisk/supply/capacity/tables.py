"""The capacity check's results as tables."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from gridrisk.supply.capacity.load_shedding.shedding import Curtailment


class Overload(NamedTuple):
    """A branch above its rating at peak load, before redispatch, when any one of `failed` is out."""

    failed: tuple[str, ...]
    id: str
    flow_mw: float
    rating_mw: float
    curtailed_mw: float
    """What is shed at peak in that state, after redispatch."""


def overload_table(overloads: list[Overload]) -> pd.DataFrame:
    """The intact network first, then the outages that curtail most."""
    table = pd.DataFrame(overloads, columns=list(Overload._fields))
    table = table.astype({"flow_mw": float, "rating_mw": float, "curtailed_mw": float})
    table.insert(0, "outage", [" or ".join(overload.failed) for overload in overloads])
    table["outage_ids"] = table.pop("failed")
    order = np.lexsort([-table["curtailed_mw"], table["outage"] != ""])
    return table.iloc[order].reset_index(drop=True)


def curtailment_table(found: list[tuple[tuple[int, ...], Curtailment]]) -> pd.DataFrame:
    """One row for each state and curtailed load. `first` and `second` are outages, or -1."""
    counts = [len(part.loads) for _, part in found]
    states = np.array([(*outages, -1, -1)[:2] for outages, _ in found], np.int64).reshape(-1, 2)
    first, second = np.repeat(states, counts, axis=0).T
    load = np.concatenate([np.arange(0), *(part.loads for _, part in found)])
    figures = {
        name: np.concatenate([np.zeros(0), *(getattr(part, name) for _, part in found)])
        for name in ("probability", "expected_mw", "peak_mw")
    }
    return pd.DataFrame({"first": first, "second": second, "load": load, **figures})
