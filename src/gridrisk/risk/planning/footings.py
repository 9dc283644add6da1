"""What better tower footings do to the lightning multipliers."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np
import pandas as pd

from gridrisk import lightning
from gridrisk.base.arrays import Floats
from gridrisk.lightning.line import SOIL_PER_FOOTING_M
from gridrisk.study import Study

Solver = Callable[[Sequence[lightning.Design]], Mapping[lightning.Design, lightning.Solved]]


class Footings:
    """The factor on every asset's lightning multiplier when some of the lines in `rows` get better footings.

    The soil stays as it is: where it is not typed, it is fixed at what the present footing implies. A line's
    footings also count for the busbars and transformers at its ends.
    """

    def __init__(
        self,
        study: Study,
        thunder_days: "pd.Series[float]",
        rows: Sequence[int],
        footing_ohm: float,
        solve: Solver,
    ) -> None:
        self._study, self._thunder_days, self._footing_ohm = study, thunder_days, footing_ohm
        self._known: dict[tuple[int, ...], Floats] = {(): np.ones(len(study.equipment))}
        if len(rows):
            soil = study.equipment["soil_ohm_m"].to_numpy(float, copy=True)
            implied = (SOIL_PER_FOOTING_M * study.equipment["footing_ohm"].to_numpy(float)).clip(10, 20_000)
            soil[rows] = np.where(np.isnan(soil), implied, soil)[rows]
            self._equipment = study.equipment.assign(soil_ohm_m=soil)
            settings = study.settings.lightning
            self._solved = solve(
                lightning.find_designs(self._equipment, study.substations, settings, thunder_days)
            )
            self._present = self._multipliers(())

    def factors(self, improved: tuple[int, ...]) -> Floats:
        """By asset, with the lines in these rows improved."""
        if improved not in self._known:
            found, present = self._multipliers(improved), self._present
            self._known[improved] = np.divide(found, present, out=np.ones(len(found)), where=present > 0)
        return self._known[improved]

    def _multipliers(self, improved: tuple[int, ...]) -> Floats:
        footing_ohm = self._equipment["footing_ohm"].to_numpy(float, copy=True)
        footing_ohm[list(improved)] = self._footing_ohm
        tables = (self._equipment.assign(footing_ohm=footing_ohm), self._study.substations)
        struck = lightning.assess_lightning(
            *tables, self._solved, self._thunder_days, self._study.settings.lightning
        )
        return struck.assets["lightning_multiplier"].to_numpy(float)
