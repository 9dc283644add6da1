"""A study's network, analysed once and evaluated for any rates."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import pandas as pd

from gridrisk import supply
from gridrisk.base.arrays import Ints
from gridrisk.base.background import in_background
from gridrisk.study import Study
from gridrisk.supply.assess import assess_loads
from gridrisk.supply.capacity import Capacity


@dataclass(frozen=True)
class Network:
    """What the supply analysis knows of a network before any rate is applied."""

    topology: str
    """The digest of all that the structure depends on."""
    structure: supply.Structure
    capacity: Capacity

    def evaluate(self, study: Study, equipment: pd.DataFrame, list_cuts: bool = True) -> supply.SupplyResult:
        """The interruptions at the rates and times of `equipment`, which must have these connections."""
        tables = (equipment, study.load_points, study.sources)
        return supply.assess_supply(
            self.structure,
            *tables,
            study.settings.supply,
            self.capacity.curtailments,
            same_as=self.capacity.same_as,
            list_cuts=list_cuts,
        )

    def start_loads(
        self, study: Study, equipment: pd.DataFrame, capacity_only: bool = False
    ) -> Callable[[], pd.DataFrame]:
        """Start to find each load point's interruptions and hours, and none of the rest of `evaluate`."""
        rows, loads, sources = (t.copy(deep=False) for t in (equipment, study.load_points, study.sources))
        given = (self.structure, rows, loads, sources, study.settings.supply, *self.own_overloads())
        return in_background(lambda: assess_loads(*given, capacity_only=capacity_only))

    def own_overloads(self) -> tuple[pd.DataFrame | None, Ints | None]:
        """The curtailments and `same_as` for another thread, which must share no frame with this one."""
        table = self.capacity.curtailments
        return None if table is None else table.copy(deep=False), self.capacity.same_as

    def without_double_overloads(self) -> "Network":
        """The network as if capacity had been checked for single outages only."""
        if (table := self.capacity.curtailments) is None:
            return self
        single = table[(table["first"] < 0) | (table["second"] < 0)]
        return replace(self, capacity=replace(self.capacity, curtailments=single))
