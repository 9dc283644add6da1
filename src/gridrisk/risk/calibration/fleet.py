"""The assets as the log could see them: how long each was watched, and what it was expected to do."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from gridrisk.base.arrays import Floats
from gridrisk.record import Log
from gridrisk.record.log import OUTSIDE
from gridrisk.record.naming import ITEM
from gridrisk.risk.calibration.evidence import Evidence, gather_evidence
from gridrisk.risk.calibration.groups import Groups
from gridrisk.risk.rates import rate_multiplier


@dataclass(frozen=True, eq=False)
class Fleet:
    """Arrays are by asset, or by type in the order of `types`."""

    rated: pd.DataFrame
    """The equipment with its uncalibrated register rates, its shares and its multipliers."""
    years: Floats
    """The time for which a failure of the asset would have been logged."""
    evidence: Evidence
    records: pd.DataFrame
    """The `service_records` of present and former assets."""
    logged_types: frozenset[str]
    """The types of which some row names an asset."""

    @cached_property
    def types(self) -> list[str]:
        """The types that have an asset without a fault tree."""
        return sorted(set(self.rated["type"][self.rated["model"] == ""]))

    @cached_property
    def of_type(self) -> Groups:
        """The assets of each type, without those whose rate a fault tree sets."""
        fitted = np.flatnonzero(self.rated["model"] == "")
        kinds = pd.Index(self.types).get_indexer(pd.Index(self.rated["type"].iloc[fitted]))
        return Groups.of_pairs(kinds, fitted, (len(self.types), len(self.rated)))

    def by_type_column(self, values: Floats) -> Floats:
        """A row for each asset, with its value in the column of its type."""
        return self.of_type.spread(np.eye(len(self.types))) * values[:, None]

    @cached_property
    def rate_per_year(self) -> Floats:
        """The uncalibrated rates. A run multiplies register rates by wear and lightning, so these do too."""
        rated = self.rated
        multiplier = rate_multiplier(rated, rated["wear_multiplier"], rated["lightning_multiplier"])
        return (rated["register_rate_per_year"] * multiplier).to_numpy(float)

    @property
    def expected(self) -> Floats:
        """The failures that the log should hold at those rates."""
        return self.rate_per_year * self.years

    @cached_property
    def expected_of_former(self) -> Floats:
        """By type. Assets that are gone take the mean rate of those present, by length where it is known."""
        totals = []
        for kind in self.types:
            own = ((self.rated["type"] == kind) & (self.rated["model"] == "")).to_numpy()
            rate, length_km = self.rate_per_year[own], self.rated["length_km"].to_numpy(float)[own]
            measured = length_km > 0
            per_km = rate[measured].sum() / length_km[measured].sum() if measured.any() else math.nan
            gone = self.records[~self.records["present"] & (self.records["type"] == kind)]
            totals.append(((gone["length_km"] * per_km).fillna(rate.mean()) * gone["years"]).sum())
        return np.array(totals, float)

    def recorded(self, column: str) -> Floats:
        """By type, the sum of a column of the records."""
        return self.records.groupby("type")[column].sum().reindex(self.types, fill_value=0).to_numpy(float)

    def with_shares(self, column: str, shares: "pd.Series[float]") -> "Fleet":
        """The fleet with these wear or lightning shares, by type."""
        values = self.rated["type"].map(shares).astype(float).fillna(self.rated[column])
        return replace(self, rated=self.rated.assign(**{column: values}))


def watch_fleet(rated: pd.DataFrame, records: pd.DataFrame, log: Log) -> Fleet:
    """The fleet of the `rated` equipment, from its `service_records`.

    A log that mostly names no asset tells of places, not of what stood there. Each present asset then
    stands for its place throughout. Nor can such a log show that an asset beyond its reach never failed,
    such as a breaker in a log by device: those count as not watched, unless a row names one of their type.
    """
    evidence, modelled = gather_evidence(rated, log), rated["model"] != ""
    if (log.failures["names"] != ITEM).mean() > 0.5:
        records = records.assign(years=log.window.years * records["present"])
    own = records[records["present"]].set_index("id").loc[rated["id"]]
    failures = evidence.failures.copy()
    failures[: len(rated)] = own["failures"]  # Without those of its forerunner.
    records = records[~records["id"].isin(rated["id"][modelled])]
    logged_types = frozenset(records["type"][records["id"].isin(log.rows["id"][log.kinds != OUTSIDE])])
    reached = evidence.within_reach()
    watched = ~modelled & (rated["type"].isin(logged_types) | reached | (not reached.any()))
    years = own["years"].to_numpy(float) * watched.to_numpy()
    return Fleet(rated, years, replace(evidence, failures=failures), records, logged_types)
