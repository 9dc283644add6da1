"""The AC power flow, by power-grid-model's Newton-Raphson method, with tap changers and generators.

The library holds the voltage and the angle of a source. A generator holds its voltage and its power, so
its angle is corrected from flow to flow, as in a fast decoupled power flow. Ratios are corrected likewise.
"""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray
from power_grid_model import ComponentType, DatasetType, LoadGenType, PowerGridModel, initialize_array
from power_grid_model.errors import IterationDiverge, SparseMatrixError  # type: ignore[attr-defined]
from scipy.sparse import coo_array, diags_array
from scipy.sparse.linalg import splu

from gridrisk.base.arrays import Floats, Ints
from gridrisk.voltage.circuit import Circuit

_BASE_VA, _RATED_V = 1e8, 1e4  # At 10 kV and 100 MVA, an ohm is a per unit.
_IDEAL_SOURCE_VA = 1e20
_MOST_FLOWS, _TOLERANCE = 60, 2e-5


class PowerFlow:
    """A circuit and the buses whose voltage is held.

    `held` is indexed by bus, and has `voltage_pu` and `slack`: whether it gives whatever power is needed.
    """

    def __init__(self, circuit: Circuit, held: pd.DataFrame, tap_range: float) -> None:
        self.circuit, self.held, self.tap_range = circuit, held, tap_range
        self.buses, branches = len(circuit.island), circuit.branches
        self.ratio = branches["ratio"].to_numpy()
        """Where the last solution left the tap changers. The next one starts there."""
        self.dataset = _unloaded(circuit, held)
        self.generators = held.index[~held["slack"]].to_numpy()
        self.free = np.setdiff1d(np.arange(self.buses), held.index[held["slack"]])
        if len(self.generators):
            admittance = 1 / np.hypot(*branches[["r", "x"]].to_numpy().T)
            graph = coo_array((admittance, branches[["one", "two"]].to_numpy(np.int32).T), (self.buses,) * 2)
            both = (graph + graph.T).tocsr()
            laplacian = (diags_array(both.sum(axis=0)) - both).tocsr()
            self.decoupled = splu(laplacian[self.free][:, self.free].tocsc())

    def solve(self, demand_pu: NDArray[np.complex128], output_pu: Floats) -> Floats | None:
        """The voltage of each bus, from its demand and its generators' output; None if there is none."""
        branches, wanted_pu = self.circuit.branches, output_pu - demand_pu.real
        typed, held_pu, held_bus = (branches[name].to_numpy() for name in ("ratio", "held_pu", "held_bus"))
        lowest, highest = typed * (1 - self.tap_range), typed * (1 + self.tap_range)
        ratio, angle = self.ratio, self._turn(wanted_pu)
        for _ in range(_MOST_FLOWS):
            try:
                nodes = self._flow(demand_pu, ratio, angle)
            except (IterationDiverge, SparseMatrixError):
                return None
            voltage_pu: Floats = nodes["u_pu"]
            short_pu = np.zeros(self.buses)
            short_pu[self.generators] = (wanted_pu - nodes["p"] / _BASE_VA)[self.generators]
            turn, too_high = self._turn(short_pu), voltage_pu[held_bus] / held_pu
            moved = np.clip(ratio * np.nan_to_num(too_high, nan=1), lowest, highest)
            if np.abs(np.append(turn, moved - ratio)).max() < _TOLERANCE:
                self.ratio = ratio
                return voltage_pu
            ratio, angle = moved, angle + turn
        return None

    def _turn(self, injected_pu: Floats) -> Floats:
        """By bus, about the angles that make these powers flow to the slack buses."""
        angle = np.zeros(self.buses)
        if len(self.generators):
            angle[self.free] = self.decoupled.solve(injected_pu[self.free])
        return angle

    def _flow(self, demand_pu: NDArray[np.complex128], ratio: Floats, angle: Floats) -> NDArray[Any]:
        loads = self.dataset[ComponentType.sym_load]
        loads["p_specified"], loads["q_specified"] = demand_pu.real * _BASE_VA, demand_pu.imag * _BASE_VA
        self.dataset[ComponentType.generic_branch]["k"] = ratio
        self.dataset[ComponentType.source]["u_ref_angle"] = angle[self.held.index]
        results = PowerGridModel(self.dataset).calculate_power_flow(
            error_tolerance=1e-7, max_iterations=30, output_component_types=[ComponentType.node]
        )
        return np.asarray(results[ComponentType.node])


def _unloaded(circuit: Circuit, held: pd.DataFrame) -> dict[ComponentType, Any]:
    """The library's input, without the loads, ratios and angles that each flow sets."""
    branches, every = circuit.branches, np.arange(len(circuit.island))
    parts: dict[ComponentType, dict[str, ArrayLike]] = {
        ComponentType.node: {"u_rated": np.full(len(every), _RATED_V)},
        ComponentType.generic_branch: {
            **{"from_node": branches["one"], "to_node": branches["two"], "from_status": 1, "to_status": 1},
            **{"r1": branches["r"], "x1": branches["x"], "g1": 0, "b1": branches["b"]},
        },
        ComponentType.shunt: _at(every, g1=0, b1=circuit.shunt_pu),
        ComponentType.sym_load: _at(every, type=LoadGenType.const_power),
        ComponentType.source: _at(held.index.to_numpy(), u_ref=held["voltage_pu"], sk=_IDEAL_SOURCE_VA),
    }
    return _dataset(parts)


def _at(buses: Ints, **attributes: ArrayLike) -> dict[str, ArrayLike]:
    return {"node": buses, "status": 1, **attributes}


def _dataset(parts: dict[ComponentType, dict[str, ArrayLike]]) -> dict[ComponentType, Any]:
    """The library's arrays. The first attribute of each gives its length, and ids count on from 0."""
    arrays, first_id = {}, 0
    for kind, attributes in parts.items():
        count = np.size(next(iter(attributes.values())))
        arrays[kind] = initialize_array(DatasetType.input, kind, count)
        for name, values in {"id": first_id + np.arange(count), **attributes}.items():
            arrays[kind][name] = values
        first_id += count
    return arrays
