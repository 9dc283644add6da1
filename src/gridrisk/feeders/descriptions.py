"""Zones and sections in a crew's words."""

from collections import defaultdict

import numpy as np
import pandas as pd

from gridrisk.base.arrays import Texts

_NAMED_ENDS = 3


def describe_extents(pieces: pd.DataFrame) -> Texts:
    """The switches that bound each piece, as in "from recloser R1 to F4 and F7"."""
    ends: dict[str, list[str]] = defaultdict(list)
    for parent, device in zip(pieces["parent"].tolist(), pieces["device"].tolist(), strict=True):
        if device:
            ends[parent].append(device)
    rows = zip(*(pieces[name].tolist() for name in ("id", "device", "device_type")), strict=True)
    return np.array([_extent(device, kind, ends.get(name, [])) for name, device, kind in rows], dtype=object)


def _extent(device: str, device_type: str, ends: list[str]) -> str:
    if not ends:
        return f"beyond {device_type} {device}" if device else ""
    named = (
        ends
        if len(ends) <= _NAMED_ENDS
        else [*ends[: _NAMED_ENDS - 1], f"{len(ends) - _NAMED_ENDS + 1} more"]
    )
    listed = " and ".join(filter(None, [", ".join(named[:-1]), named[-1]]))
    return f"from {device_type} {device} to {listed}" if device else f"up to {listed}"
