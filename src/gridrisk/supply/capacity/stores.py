"""What stores add to a state that sheds load without them."""

import numpy as np
import pandas as pd

from gridrisk.base.arrays import Ints
from gridrisk.supply.capacity.contingencies.dispatch import TOLERANCE_MW, dispatch
from gridrisk.supply.capacity.contingencies.screening import Screened
from gridrisk.supply.capacity.contingencies.solver import Outcome, Solver
from gridrisk.supply.capacity.demand import Demand
from gridrisk.supply.capacity.power_flow.circuit import Circuit
from gridrisk.supply.capacity.power_flow.factor import factorise
from gridrisk.supply.capacity.power_flow.flow import sensitivities
from gridrisk.supply.capacity.power_flow.grid import State, States
from gridrisk.supply.capacity.restoration.switchgear import Switchgear

_LEAST_RELIEF = 0.02  # A store counts if a MW from it takes this much off an overloaded edge.


class StoreSolver(Solver):
    """It solves each state with the stores empty and, where one could help, again with them discharging."""

    def __init__(self, demand: Demand, switchgear: Switchgear, effort: float, sources: pd.DataFrame) -> None:
        super().__init__(demand, switchgear, effort)
        self._energy_mwh = sources["energy_mwh"].fillna(0.0).to_numpy(float)
        self._is_store = self._energy_mwh > 0
        power_mw = sources["capacity_mw"].fillna(np.inf).to_numpy(float)

        def discharging(circuit: Circuit) -> Circuit:
            return circuit.with_grid(capacity_mw=np.where(self._is_store, power_mw, circuit.grid.capacity_mw))

        self._charged = Solver(demand.changed(discharging), switchgear, effort)
        island = self.grid.backbone.island[self.grid.source_node - self.grid.cell_start[-1]]
        self._any_on_standby = not np.isin(island[self._is_store], island[~self._is_store]).all()

    def solve(
        self, states: States, screened: Screened, numbers: Ints, order: int, step: int, peers: int
    ) -> dict[int, Outcome]:
        found = super().solve(states, screened, numbers, order, step, peers)
        helped = np.array([n for n in numbers.tolist() if n in found and self._may_help(found[n])], np.int64)
        for number, charged in self._charged.solve(states, screened, helped, order, step, peers).items():
            found[number] = self._with_stores(found[number], charged)
        return found

    def _may_help(self, empty: Outcome) -> bool:
        switching = empty.switching
        can_be_switched_in = self._any_on_standby and len(switching.transferred) > 0
        return len(empty.shed.loads) > 0 and (can_be_switched_in or self._energy_in(switching.state) > 0)

    def _with_stores(self, empty: Outcome, charged: Outcome) -> Outcome:
        """The stores that help are pooled. They last for their energy over the load that they take on."""
        shed, loads = empty.shed, self.demand.envelope.loads
        still_mw = np.zeros(len(loads.node))
        still_mw[charged.shed.loads] = charged.shed.expected_mw
        saved_mw, stored_mw = shed.expected_mw.sum() - still_mw.sum(), shed.expected_mw - still_mw[shed.loads]
        if saved_mw <= TOLERANCE_MW:
            return empty
        # With other switching, some loads may lose more. The others are credited with the net saving only.
        stored_mw = stored_mw.clip(0) * saved_mw / stored_mw.clip(0).sum()
        discharge_mw = saved_mw / shed.probability[stored_mw > 0].max()
        energy_mwh = self._energy_in(charged.switching.state)
        return (
            empty._replace(stored_mw=stored_mw, store_hours=energy_mwh / discharge_mw)
            if energy_mwh
            else empty
        )

    def _energy_in(self, state: State) -> float:
        """The MWh of the stores that would make up a shortfall in this state, or relieve an overload."""
        factor = factorise(self.grid, state)
        operation, connected = dispatch(self.grid, factor), factor.source_at >= 0
        stores, others = (factor.source_at[connected & kind] for kind in (self._is_store, ~self._is_store))
        helps = operation.shortage_mw[factor.island[stores]] > 0
        edges = np.flatnonzero(np.abs(operation.flow_mw) > factor.rating_mw + TOLERANCE_MW)
        for edge, effect in zip(edges, sensitivities(factor, edges, operation.flow_mw), strict=True):
            island = factor.island[factor.links.low[edge]]
            usual = effect[others[factor.island[others] == island]].max(initial=-np.inf)
            helps |= (factor.island[stores] == island) & (effect[stores] < usual - _LEAST_RELIEF)
        return float(self._energy_mwh[connected & self._is_store][helps].sum())
