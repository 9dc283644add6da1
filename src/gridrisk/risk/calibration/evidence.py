"""Sharing each failure of the log among the assets that it may have been."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np
import pandas as pd

from gridrisk.base.arrays import Flags, Floats, Indices, Texts
from gridrisk.record import Log
from gridrisk.record.naming import DEVICE, FEEDER, ITEM, LEVELS, NOTHING, zones_at_risk
from gridrisk.risk.calibration.groups import Groups

UNNAMED = (DEVICE, FEEDER, NOTHING)
"""The levels at which a row does not name the asset."""


@dataclass(frozen=True, eq=False)
class Evidence:
    """The failures of each place that a row can name: an asset, a zone, a feeder or the whole network.

    The first places are the assets, in the order of the equipment.
    """

    members: Groups
    """The assets of each place."""
    level: Texts
    name: Texts
    failures: Floats
    place_of_failure: Indices
    """For each of the log's failures, its place; -1 if that is a retired asset."""

    def shared(self, expected: Floats, levels: Collection[str], counts: Floats | None = None) -> Floats:
        """By asset, its part of the failures (or other `counts`) at these levels, by `expected` failures."""
        counts = (self.failures if counts is None else counts) * np.isin(self.level, list(levels))
        totals = self.members.total(expected)
        ratio = np.divide(counts, totals, out=np.zeros(len(totals)), where=totals > 0)
        return np.asarray(expected * (self.members.spread(ratio)))

    def count(self, weights: "Floats | Flags") -> Floats:
        """By place, the sum of a weight that each of the log's failures has."""
        placed = self.place_of_failure >= 0
        return np.bincount(self.place_of_failure[placed], weights[placed], len(self.level)).astype(float)

    def within_reach(self) -> Flags:
        """Which assets a row that names no asset could have been about."""
        used = np.isin(self.level, [level for level in UNNAMED if self.failures[self.level == level].any()])
        return np.asarray(self.members.spread(used.astype(float)) > 0)

    def dispersion(self, expected: Floats) -> float:
        """The variance of the places' failures about `expected`, over that of chance; at least 1."""
        totals, squares, count = self.members.total(expected), 0.0, 0.0
        for level in (ITEM, DEVICE, FEEDER):
            failures, due = self.failures[self.level == level], totals[self.level == level]
            if failures.any() and due.any():
                squares += float(((failures - due * failures.sum() / due.sum()) ** 2).sum())
                count += float(failures.sum())
        return max(squares / count, 1.0) if count else 1.0


def gather_evidence(equipment: pd.DataFrame, log: Log) -> Evidence:
    """`equipment` has the study's rows, in their order."""
    failures, everywhere = log.failures, pd.Series("network", equipment.index, object)
    of_assets = (
        equipment["id"],
        zones_at_risk(equipment, log.traced),
        log.traced.equipment["feeder"],
        everywhere,
    )
    of_failures = (failures["id"], failures["zone"], failures["feeder"], pd.Series("network", failures.index))
    levels: list[str] = []
    names: list[str] = []
    places, assets, place_of_failure = [], [], np.full(len(failures), -1)
    for level, asset_place, failure_place in zip(LEVELS, of_assets, of_failures, strict=True):
        inside = np.flatnonzero(asset_place != "")
        codes, found = pd.factorize(asset_place.iloc[inside])
        places.append(len(names) + codes)
        assets.append(inside)
        at = found.get_indexer(pd.Index(failure_place))
        named = (failures["names"] == level).to_numpy() & (at >= 0)
        place_of_failure[named] = len(names) + at[named]
        levels += [level] * len(found)
        names += found.tolist()
    members = Groups.of_pairs(np.concatenate(places), np.concatenate(assets), (len(names), len(equipment)))
    counts = np.bincount(place_of_failure[place_of_failure >= 0], minlength=len(names)).astype(float)
    return Evidence(members, np.array(levels, object), np.array(names, object), counts, place_of_failure)
