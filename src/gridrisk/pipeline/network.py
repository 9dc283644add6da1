"""A study's network, analysed once and evaluated for any rates."""

from dataclasses import dataclass

import pandas as pd

from gridrisk import supply
from gridrisk.study import Study
from gridrisk.supply.capacity import Capacity


@dataclass(frozen=True)
class Network:
    """What the supply analysis knows of a network before any rate is applied."""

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
