"""What equipment carries with everything in service, and what it may carry after an outage."""

from functools import cached_property

import numpy as np
import pandas as pd

from gridrisk.base.arrays import Floats, Ints
from gridrisk.base.units import HOURS_PER_YEAR
from gridrisk.settings.capacity import CapacitySettings
from gridrisk.study.profiles import RepresentativeHours
from gridrisk.supply.capacity.contingencies.dispatch import TOLERANCE_MW
from gridrisk.supply.capacity.contingencies.screening import peak_flows
from gridrisk.supply.capacity.demand import Demand, yearly_demand
from gridrisk.supply.capacity.load_shedding.curtailment import least_overload
from gridrisk.supply.capacity.power_flow.circuit import Circuit, build_circuit

_INTERVALS = 32  # Of a straight duration curve, to find the hours above a rating.
_ROUNDING = 1 + 1e-4  # The optimiser meets a rating only this closely.


def has_limits(equipment: pd.DataFrame, load_points: pd.DataFrame, sources: pd.DataFrame) -> bool:
    """Whether there is load, and anything that limits its supply."""
    limits = (equipment[["rating_mva", "emergency_rating_mva"]], sources[["capacity_mw", "energy_mwh"]])
    return not load_points.empty and any(table.notna().to_numpy().any() for table in limits)


class RatedNetwork:
    """A circuit under its yearly demand. The tables are those of `capacity_key`."""

    def __init__(
        self,
        tables: tuple[pd.DataFrame, pd.DataFrame, pd.DataFrame],
        settings: CapacitySettings,
        hours: RepresentativeHours | None,
    ) -> None:
        equipment, load_points, sources = tables
        self.circuit = build_circuit(*tables, settings.power_factor)
        self.ids = equipment["id"].to_numpy(object)
        self.in_outage = bool(equipment["during_outage"].any())
        """Whether the tables are those of `take_out`, so that no state of theirs is the normal one."""
        self.sheds_when_intact = settings.shed_in_normal_state or self.in_outage
        self._year = yearly_demand(self.circuit, load_points, sources, hours)

        rating_mva = equipment["rating_mva"].to_numpy(float)
        factor = equipment["type"].map(settings.emergency_factor).to_numpy(float, na_value=1.0)
        typed_mva = equipment["emergency_rating_mva"].to_numpy(float)
        emergency_mva = np.where(np.isnan(typed_mva), factor * rating_mva, np.fmax(typed_mva, rating_mva))
        self.rating_mw, self.emergency_mw = (
            np.where(np.isnan(mva), np.inf, mva) * settings.power_factor
            for mva in (rating_mva, emergency_mva)
        )
        """By row."""
        self._row, self._edge = np.array(self.circuit.row_edges.nonzero(), np.int64)

    @cached_property
    def weakest_row(self) -> Ints:
        """By edge, the row with the lowest emergency rating."""
        order = np.lexsort([self.emergency_mw[self._row], self._edge])
        return np.asarray(self._row[order[np.diff(self._edge[order], prepend=-1) > 0]])

    @cached_property
    def after_outage(self) -> Demand:
        """The demand on circuits whose ratings are the emergency ones, and never below the normal flows."""
        year, emergency_mw = self._year, self.emergency_mw[self.weakest_row]
        if self.sheds_when_intact:
            return year.changed(lambda circuit: circuit.with_grid(rating_mw=emergency_mw))
        limit_mw = np.maximum(emergency_mw, self._overloads_mw.max(axis=0))
        limited = year.changed(lambda circuit: circuit.with_grid(rating_mw=limit_mw))
        if not year.hours:
            return limited
        # Loads that never peak together would otherwise overload the envelope in every state.
        screening_mw = np.maximum(limit_mw, _overloads_mw(year.envelope))
        return Demand(year.envelope.with_grid(rating_mw=screening_mw), limited.hours, year.shares)

    @cached_property
    def intact(self) -> Demand:
        """The demand with the limits that hold while everything is in service."""
        return self._year if self.sheds_when_intact and not self.in_outage else self.after_outage

    def limits_mw(self) -> Floats:
        """By row, the most that it may carry after an outage."""
        limit_mw = self.emergency_mw.copy()
        np.maximum.at(limit_mw, self._row, self.after_outage.levels[0].grid.rating_mw[self._edge])
        return limit_mw

    def intact_overloads(self) -> pd.DataFrame:
        """The `row`, `flow_mw`, `rating_mw` and `hours_per_year` of the overloads left after redispatch."""
        rating_mw = (self.emergency_mw if self.in_outage else self.rating_mw)[self._row]
        over = np.flatnonzero(self._overloads_mw.max(axis=0)[self._edge] > rating_mw)
        edges, rating_mw = self._edge[over], rating_mw[over]
        if self._year.hours:
            share = self._year.shares @ (self._overloads_mw[:, edges] > rating_mw)
        else:
            share = _share_of_line(self._normal.envelope, edges, rating_mw)
        table = pd.DataFrame({"row": self._row[over], "flow_mw": self._overloads_mw.max(axis=0)[edges]})
        table = table.assign(rating_mw=rating_mw, hours_per_year=HOURS_PER_YEAR * share)
        return table.sort_values(["row", "flow_mw"]).drop_duplicates("row", keep="last")

    @property
    def _normal(self) -> Demand:
        return self.after_outage if self.in_outage else self._year

    @cached_property
    def _overloads_mw(self) -> Floats:
        """By level of load and edge."""
        return np.array([_overloads_mw(level) for level in self._normal.levels])


def _flows_mw(circuit: Circuit) -> Floats:
    """By edge, the flow at peak with everything in service, after the redispatch that overloads least."""
    grid = circuit.grid
    flow_mw = peak_flows(grid)
    if (flow_mw > grid.rating_mw + TOLERANCE_MW)[grid.cell_start[-1] :].any():
        edges, redispatched_mw = least_overload(circuit)
        flow_mw[edges] = np.abs(redispatched_mw)
    return flow_mw


def _overloads_mw(circuit: Circuit) -> Floats:
    """The flows that exceed a rating, and 0 for the others."""
    flow_mw = _flows_mw(circuit)
    return np.where(flow_mw > circuit.grid.rating_mw * _ROUNDING + TOLERANCE_MW / 2, flow_mw, 0.0)


def _share_of_line(circuit: Circuit, edges: Ints, rating_mw: Floats) -> Floats:
    """By edge, the share of the year for which its flow exceeds that rating."""
    share, loads = np.zeros(len(edges)), circuit.loads
    before_mw = _flows_mw(circuit)[edges] - rating_mw if len(edges) else share
    for point in range(1, _INTERVALS + 1):
        if not (over := before_mw > (_ROUNDING - 1) * rating_mw).any():
            break
        level = circuit.with_loads((loads.peak_mw - loads.fall_mw * point / _INTERVALS).clip(0))
        after_mw = _flows_mw(level)[edges] - rating_mw
        share[over] += before_mw[over] / (before_mw - after_mw.clip(max=0))[over] / _INTERVALS
        before_mw = after_mw
    return share
