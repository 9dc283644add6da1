"""Remote control for a switch that is worked by hand."""

import numpy as np
import pandas as pd

from gridrisk.base.arrays import Floats, Indices
from gridrisk.risk.planning.feeding import REMOTE
from gridrisk.risk.planning.kinds.kind import Kind, customers_below, figure
from gridrisk.risk.planning.radial import Radial
from gridrisk.risk.planning.survey import Survey
from gridrisk.study.changes.edits import Edit


class RemoteControl(Kind):
    name = "remote_control"
    needs = "a disconnector, breaker or open point in the network that is worked by hand"
    has_shortcut = switches = True

    def list_actions(self) -> pd.DataFrame:
        register, rated = self.register, self.register.rated
        switched = rated["type"].isin(["disconnector", "breaker"]) | rated["normally_open"]
        switched |= (rated["from_switch"] == "disconnector") | (rated["to_switch"] == "disconnector")
        rows = np.flatnonzero(switched & rated["in_network"] & (rated["control"] == "manual"))
        price = register.price(self.settings.remote_control_cost, register.shipped[self.name])
        rivals = np.where(rated["normally_open"], "", register.areas)[rows]
        return self.listing(rows, price.at(rows), rivals=rivals)

    def edits(self, number: int) -> list[Edit]:
        return [Edit(self.assets(number)[0], {"control": "remote"})]

    def describe(self, number: int) -> str:
        return f"Add remote control to {self.register.name(self.row(number))}"

    def explain(self, number: int, before: Survey) -> str:
        minutes = figure(60 * self.register.study.settings.supply.remote_switching_hours)
        if self.asset(number)["normally_open"]:
            return f"This open point takes over load after {minutes} minutes, without waiting for a crew."
        behind = customers_below(before)[before.vertices(self.rows[[number]])[0]]
        return (
            f"It parts the {behind:,.0f} customers behind it from the rest after {minutes} minutes, "
            "so that the healthy side need not wait for a crew."
        )

    def estimate(self, survey: Survey) -> Floats:
        near, far = self.ways(survey)
        return (
            self.estimate_with(survey, survey.radial)
            + survey.radial.way(near, far)
            + survey.radial.way(far, near)
        )

    def estimate_with(self, survey: Survey, radial: Radial) -> Floats:
        feeding = radial.feeding
        at = np.flatnonzero((feeding.switch_row >= 0) & ~feeding.is_fuse)
        gains = np.bincount(feeding.switch_row[at], radial.switch(REMOTE)[at], len(feeding.of_row))
        return survey.by_row(gains.astype(float))[self.rows]

    def ways(self, survey: Survey) -> tuple[Indices, Indices]:
        feeding = survey.variant.wiring.feeding
        ends = np.zeros((2, len(feeding.of_row) + 1), np.int64)
        ends[:, feeding.way_row] = np.array([feeding.way_near, feeding.way_far]) * feeding.way_is_open
        near, far = ends[:, survey.rows[self.rows]]
        return near, far

    def places(self, number: int) -> frozenset[str]:
        return self.register.areas_tied(self.row(number))
