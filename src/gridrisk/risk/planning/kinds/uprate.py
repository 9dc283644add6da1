"""A larger transformer or conductor in place of one that is overloaded."""

from typing import Any

import numpy as np
import pandas as pd

from gridrisk.base.arrays import Floats, Indices
from gridrisk.risk.planning.kinds.kind import Kind, figure
from gridrisk.risk.planning.kinds.replace import as_new, renewed_rates, wears
from gridrisk.risk.planning.register import Price
from gridrisk.risk.planning.survey import Survey
from gridrisk.study.changes.edits import Edit

_RATINGS = ("rating_mva", "emergency_rating_mva")


class Uprate(Kind):
    """A span takes with it those of its rating that follow it with no branch or switch between."""

    name = "uprate"
    needs = "a line, cable or transformer in the network that has a rating_mva"
    has_shortcut = True

    def list_actions(self) -> pd.DataFrame:
        register, rated = self.register, self.register.rated
        rows = np.flatnonzero(
            rated["type"].isin(["line", "cable", "transformer"])
            & rated["in_network"]
            & (rated["rating_mva"] > 0)
        )
        self._group = self._groups(rows)
        cost, basis = register.replacement.at(rows, self.settings.uprate_cost_share)
        total = np.bincount(self._group, cost)[self._group] if len(rows) else cost
        return self.listing(rows, Price(total.astype(float), basis))

    def edits(self, number: int) -> list[Edit]:
        table, edits, worn = self.register.fleet.table, [], wears(self.register)
        for row in self._members(number).tolist():
            cells: dict[str, Any] = as_new(self.register) if worn[row] else {}
            cells |= {
                name: table[name][row] * self.settings.uprate_factor
                for name in _RATINGS
                if table[name][row] > 0
            }
            edits.append(Edit(table["id"][row], cells))
        return edits

    def assets(self, number: int) -> list[str]:
        return list(self.register.ids[self._members(number)])

    def describe(self, number: int) -> str:
        mva, others = self.asset(number)["rating_mva"], len(self._members(number)) - 1
        name = self.register.name(self.row(number)) + f" and {others:,} more in series" * (others > 0)
        return f"Uprate {name} from {mva:.3g} to {mva * self.settings.uprate_factor:.3g} MVA"

    def explain(self, number: int, before: Survey) -> str:
        overloads = before.overloads
        own = overloads[overloads["id"].isin(self.assets(number))]
        if own.empty:
            return "No single outage overloads it most, so its gain lies in being new or in double outages."
        worst = own.iloc[0]
        when = f"With {worst['outage_ids'][0]} out" if worst["outage"] else "With everything in service"
        return (
            f"{when} it would carry {figure(worst['flow_mw'])} MW against a limit of "
            f"{figure(worst['rating_mw'])}, and {figure(worst['curtailed_mw'])} MW is shed at peak."
        )

    def estimate(self, survey: Survey) -> Floats:
        """The cost of curtailment, shared among the overloaded items by the energy that is shed for each."""
        overloads, fleet = survey.overloads, self.register.fleet
        overloads = overloads[overloads["curtailed_mw"] > 0]
        if overloads.empty:
            return np.zeros(len(self.rows))
        out_hours, failed = np.append(survey.rate * survey.hours, 0.0), overloads["outage_ids"].explode()
        hours = pd.Series(out_hours[fleet.rows(failed.to_numpy(object))], failed.index).groupby(level=0).sum()
        shed_mwh = (overloads["hours_per_year"].fillna(hours) * overloads["curtailed_mw"]).to_numpy(float)
        rows = fleet.rows(overloads["id"].to_numpy(object))
        shares = np.bincount(rows + 1, shed_mwh / (shed_mwh.sum() or 1), len(survey.rate) + 1)[1:]
        relieved = np.bincount(self._group, (shares * survey.curtailed)[self.rows])[self._group]
        renewed = np.bincount(self._group, survey.with_rates(renewed_rates(survey))[self.rows])[self._group]
        return np.asarray((relieved + renewed) * (shares[self.rows] > 0))

    def _members(self, number: int) -> Indices:
        return np.compress(self._group == self._group[number], self.rows)

    def _groups(self, rows: Indices) -> Indices:
        """A number for each stretch of spans with no branch, switch or change of rating."""
        feeding, rating = self.register.feeding, self.register.rated["rating_mva"].to_numpy(float)
        spans = rows[(self.register.types[rows] != "transformer") & (feeding.of_row[rows] > 0)]
        mva = feeding.spread(feeding.of_row[spans], rating[spans], np.nan)
        node, children = feeding.parent, np.bincount(feeding.parent, minlength=feeding.count)
        follows = (mva == mva[feeding.parent[node]]) & (children[node] == 1) & (feeding.switch_row < 0)
        heads = feeding.nearest(~np.isnan(mva) & ~follows)[feeding.of_row]
        return pd.factorize(np.where(np.isin(rows, spans), heads[rows], -1 - rows))[0]
