"""Sums over groups of assets."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from gridrisk.base.arrays import Flags, Floats, Indices


@dataclass(frozen=True, eq=False)
class Groups:
    """Which assets belong to each group. An asset may be in several groups, or in none."""

    marks: "csr_array[np.float64, tuple[int, int]]"

    @classmethod
    def of_pairs(cls, groups: Indices, assets: Indices, shape: tuple[int, int]) -> "Groups":
        """From each membership, as the numbers of a group and an asset."""
        return cls(csr_array((np.ones(len(groups)), (groups, assets)), shape=shape))

    @property
    def sizes(self) -> Floats:
        """By group, the number of its assets."""
        return self.total(np.ones(self.marks.shape[1]))

    def total(self, by_asset: Floats | Flags) -> Floats:
        """By group, the sum over its assets. A table is summed column by column."""
        return np.asarray(self.marks @ by_asset, float)

    def spread(self, by_group: Floats | Flags) -> Floats:
        """By asset, the sum over its groups: its group's value where groups do not overlap, or 0."""
        return np.asarray(self.marks.T @ by_group, float)

    def only(self, groups: Indices) -> "Groups":
        """Some of the groups."""
        return Groups(self.marks[groups])
