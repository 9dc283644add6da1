"""Lower footing resistances along an overhead line."""

import numpy as np
import pandas as pd

from gridrisk.base.arrays import Floats
from gridrisk.lightning.line import SOIL_PER_FOOTING_M
from gridrisk.risk.planning.kinds.kind import Kind, figure
from gridrisk.risk.planning.survey import Survey
from gridrisk.study.changes.edits import Edit


class Footing(Kind):
    """The soil stays as it is: where it is not typed, it is fixed at what the present footing implies."""

    name = "footing"
    needs = "an overhead line with a flash density, and a footing_ohm above plan.footing_ohm"
    rewires = False

    def list_actions(self) -> pd.DataFrame:
        register, rated = self.register, self.register.rated
        struck = (rated["type"] == "line") & rated["flash_density_per_km2_year"].notna()
        rows = np.flatnonzero(struck & (rated["footing_ohm"] > self.settings.footing_ohm))
        price = register.price(self.settings.footing_cost_per_km, register.shipped["footing_per_km"])
        return self.listing(rows, price.at(rows, register.length_km[rows]))

    def edits(self, number: int) -> list[Edit]:
        line, cells = self.asset(number), {"footing_ohm": self.settings.footing_ohm}
        if np.isnan(line["soil_ohm_m"]):
            cells["soil_ohm_m"] = float(np.clip(SOIL_PER_FOOTING_M * line["footing_ohm"], 10, 20_000))
        return [Edit(line["id"], cells)]

    def describe(self, number: int) -> str:
        name, ohm = self.register.name(self.row(number)), self.asset(number)["footing_ohm"]
        return f"Lower the footings of {name} from {ohm:g} to {self.settings.footing_ohm:g} ohm"

    def explain(self, number: int, before: Survey) -> str:
        rate = figure(self.asset(number)["lightning_rate_per_year"])
        return (
            f"Lightning causes {rate} of its faults a year, and fewer strokes flash back over a low footing."
        )

    def estimate(self, survey: Survey) -> Floats:
        """As if all lightning faults fell in step with the resistance, which errs high."""
        rated = self.register.rated
        fewer = (1 - self.settings.footing_ohm / rated["footing_ohm"].to_numpy(float)).clip(0)
        rates = survey.rate - rated["lightning_rate_per_year"].to_numpy(float) * fewer
        return np.asarray(survey.with_rates(rates) + survey.temporary() * fewer)[self.rows]
