"""The load for which capacity is checked: over the whole year, or while maintenance is done."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from gridrisk.base.arrays import Floats
from gridrisk.study.profiles import RepresentativeHours
from gridrisk.supply.capacity.power_flow.circuit import Circuit, fall_of_line


@dataclass(frozen=True, eq=False)
class Demand:
    """Loads on straight duration curves or, with profiles, at some representative hours."""

    envelope: Circuit
    """Each load on the line from its own peak, and each source at its lowest. Outages are screened on it."""
    hours: tuple[Circuit, ...] = ()
    shares: Floats = field(default_factory=lambda: np.ones(1))
    """The share of the time that each of the `levels` stands for."""

    @property
    def levels(self) -> tuple[Circuit, ...]:
        """The circuits whose shedding is added up."""
        return self.hours or (self.envelope,)

    def changed(self, change: Callable[[Circuit], Circuit]) -> "Demand":
        """The same demand on other circuits."""
        return Demand(change(self.envelope), tuple(map(change, self.hours)), self.shares)


def yearly_demand(
    circuit: Circuit, load_points: pd.DataFrame, sources: pd.DataFrame, hours: RepresentativeHours | None
) -> Demand:
    """The demand of the tables that the circuit was built from."""
    if hours is None:
        return Demand(circuit)
    factors = hours.source_factor(sources)
    levels = [
        _at_output(circuit.with_loads(load_mw), factor)
        for load_mw, factor in zip(hours.load_mw(load_points), factors, strict=True)
    ]
    return Demand(_at_output(circuit, factors.min(axis=0)), tuple(levels), hours.share)


def maintenance_demand(year: Demand, load_level: float | None) -> Demand:
    """The lower half of the load curve, or every load at `load_level` of its peak."""
    peak_mw, fall_mw = year.envelope.loads.peak_mw, year.envelope.loads.fall_mw
    if load_level is not None:
        return Demand(year.envelope.with_loads(load_level * peak_mw))
    if not year.hours:
        return Demand(year.envelope.with_loads((peak_mw - fall_mw / 2).clip(0), fall_mw / 2))
    shares = 2 * np.diff(np.cumsum(year.shares).clip(0.5), prepend=0.5)
    hours = tuple(hour for hour, share in zip(year.hours, shares, strict=True) if share > 0)
    load_mw, shares = np.array([hour.loads.peak_mw for hour in hours]), shares[shares > 0]
    highest_mw = load_mw.max(axis=0)
    return Demand(
        year.envelope.with_loads(highest_mw, fall_of_line(highest_mw, shares @ load_mw)), hours, shares
    )


def _at_output(circuit: Circuit, factor: Floats) -> Circuit:
    capacity_mw = np.where(factor > 0, circuit.grid.capacity_mw, 0.0) * factor.clip(0)
    return circuit.with_grid(capacity_mw=capacity_mw, dispatch_mw=circuit.grid.dispatch_mw * factor.clip(0))
