"""The loads of the years ahead, and the overloads that they bring."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from gridrisk.base.arrays import Floats
from gridrisk.study import Study
from gridrisk.supply import Structure
from gridrisk.supply.capacity import Capacity, capacity_key, check_capacity


class Grown(NamedTuple):
    """A study whose loads are `factor` times today's, and its capacity check."""

    factor: float
    study: Study
    capacity: Capacity


class LoadGrowth:
    """Every load grows at the study's one rate. The first year has today's load."""

    def __init__(
        self, study: Study, equipment: pd.DataFrame, network: tuple[Structure, Capacity], discounts: Floats
    ) -> None:
        yearly = (1 + study.settings.load_growth_percent_per_year / 100) ** np.arange(len(discounts))
        self._factors = np.append(yearly, np.average(yearly, weights=discounts)).round(12)
        self._equipment, self._structure = equipment, network[0]
        self._by_factor = {1.0: Grown(1.0, study, network[1])}

    def in_year(self, year: int) -> Grown:
        """Years count from 0. Year -1 has the mean load, with each year weighted by its discount factor."""
        factor, study = float(self._factors[year]), self._by_factor[1.0].study
        if factor not in self._by_factor:
            sizes = {name: factor * study.load_points[name] for name in ("load_mw", "peak_mw", "peak_mvar")}
            grown = replace(study, load_points=study.load_points.assign(**sizes))
            key = capacity_key(self._equipment, grown.load_points, study.sources, study.settings.capacity)
            self._by_factor[factor] = Grown(factor, grown, check_capacity(self._structure, *key, study.hours))
        return self._by_factor[factor]
