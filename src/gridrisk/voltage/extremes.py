"""The lowest and the highest voltage of each node, over the range of load."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from gridrisk.base.arrays import Floats, Ints
from gridrisk.reading.units import BASE_MVA
from gridrisk.settings.loads import VoltageSettings
from gridrisk.study.profiles import RepresentativeHours
from gridrisk.voltage.circuit import Circuit, build_circuit

_OF_EQUIPMENT = [
    *("id", "type", "from_node", "to_node", "third_node", "in_network", "normally_open"),
    *("resistance_pu", "reactance_pu", "susceptance_pu", "tap_ratio", "regulated_voltage_pu"),
]
_OF_LOADS = ["node", "load_mw", "peak_mw", "peak_mvar", "profile"]
_OF_SOURCES = ["node", "capacity_mw", "dispatch_mw", "energy_mwh", "can_island", "voltage_pu", "profile"]


@dataclass(frozen=True, eq=False)
class Voltages:
    """What the power flows of one state give."""

    nodes: pd.DataFrame = field(default_factory=lambda: pd.DataFrame({"lowest_pu": [], "highest_pu": []}))
    """By the name of each node that was checked, `lowest_pu` and `highest_pu`; NaN unless `converged`."""
    converged: bool = True
    lacking: tuple[str, ...] = ()
    """The lines, cables and transformers in service that have no impedance."""


def electrical_columns(
    equipment: pd.DataFrame, load_points: pd.DataFrame, sources: pd.DataFrame
) -> tuple[pd.DataFrame, pd.DataFrame, pd.DataFrame]:
    """All that `find_voltages` reads of the tables."""
    return equipment[_OF_EQUIPMENT], load_points[_OF_LOADS], sources[_OF_SOURCES]


def find_voltages(
    equipment: pd.DataFrame,
    load_points: pd.DataFrame,
    sources: pd.DataFrame,
    hours: RepresentativeHours | None,
    settings: VoltageSettings,
) -> Voltages:
    """Solve each representative hour, or else the peak, and then the lightest load with all generation.

    Until that last flow, a generator that cannot feed an island and has no profile is taken to be off.
    """
    circuit = build_circuit(equipment, load_points, sources)
    if circuit.branches.empty:
        return Voltages(lacking=circuit.lacking)
    from gridrisk.voltage.flow import PowerFlow  # Only studies with impedances pay for loading the library.

    holders = _holders(circuit, sources, settings)
    held = holders.groupby("bus")[["voltage_pu", "slack"]].max()
    flow, buses = PowerFlow(circuit, held, settings.tap_range_percent / 100), len(circuit.island)
    mvar_per_mw = load_points["peak_mvar"] / load_points["peak_mw"].where(load_points["peak_mw"] > 0)
    mvar_per_mw = mvar_per_mw.fillna(np.tan(np.arccos(settings.load_power_factor)))
    steady_mvar = load_points["peak_mvar"].where(load_points["peak_mw"] == 0).fillna(0)
    found = []
    for load_mw, output_mw in zip(*_operating_points(load_points, sources, hours), strict=True):
        net_mw = _by_bus(circuit.load_bus, load_mw, buses)
        net_mw -= _by_bus(circuit.source_bus, output_mw * ~circuit.holds_voltage, buses)
        mvar = _by_bus(circuit.load_bus, (load_mw * mvar_per_mw + steady_mvar).to_numpy(), buses)
        dispatch_mw = _dispatch(circuit, holders, output_mw[holders.index], net_mw)
        found.append(flow.solve(np.asarray(net_mw + 1j * mvar, complex) / BASE_MVA, dispatch_mw / BASE_MVA))
    solved = np.array([np.full(buses, np.nan) if each is None else each for each in found])
    by_node = solved[:, circuit.node_bus.to_numpy()]
    nodes = pd.DataFrame({"lowest_pu": by_node.min(0), "highest_pu": by_node.max(0)}, circuit.node_bus.index)
    return Voltages(nodes, not np.isnan(solved).any(), circuit.lacking)


def _operating_points(
    load_points: pd.DataFrame, sources: pd.DataFrame, hours: RepresentativeHours | None
) -> tuple[Floats, Floats]:
    """By operating point, the MW of each load and of each source."""
    peak_mw, average_mw = (load_points[name].to_numpy(float) for name in ("peak_mw", "load_mw"))
    if hours is None:
        load_mw, factor = np.array([peak_mw, (2 * average_mw - peak_mw).clip(0)]), np.ones((2, len(sources)))
    else:
        load_mw, factor = hours.load_mw(load_points), hours.source_factor(sources)
        load_mw, factor = np.vstack([load_mw, load_mw[-1]]), np.vstack([factor, factor[-1]])
    local = ~sources["can_island"] & sources["energy_mwh"].isna()
    output_mw = (
        factor * sources["dispatch_mw"].fillna(sources["capacity_mw"].where(local)).fillna(0).to_numpy()
    )
    output_mw[:-1, local & ~sources["profile"].isin(list(hours.source_factors) if hours else [])] = 0
    return load_mw, output_mw


def _holders(circuit: Circuit, sources: pd.DataFrame, settings: VoltageSettings) -> pd.DataFrame:
    """The sources that hold a voltage, by position. Those with no dispatch are slack, else the largest."""
    table = sources.reset_index(drop=True).assign(bus=circuit.source_bus)
    table = table[circuit.holds_voltage & (circuit.source_bus >= 0)]
    table = table.assign(island=circuit.island[table["bus"]], free=table["dispatch_mw"].isna())
    first = ~table.sort_values(["free", "dispatch_mw"], ascending=False, kind="stable").duplicated("island")
    return table.assign(
        slack=table["free"] | first, voltage_pu=table["voltage_pu"].fillna(settings.source_pu)
    )


def _dispatch(circuit: Circuit, holders: pd.DataFrame, planned_mw: Floats, net_mw: Floats) -> Floats:
    """By bus, the generators' output. They follow their island's load, except up where an infeed can."""
    island = holders["island"].to_numpy()
    load_mw, total_mw = np.bincount(circuit.island, net_mw)[island], np.bincount(island, planned_mw)[island]
    has_infeed = np.bincount(island, holders["free"])[island] > 0
    factor = (load_mw / total_mw.clip(1e-9)).clip(0, np.where(has_infeed, 1, np.inf))
    return _by_bus(holders["bus"].to_numpy(), planned_mw * factor, len(net_mw))


def _by_bus(bus: Ints, values: Floats, buses: int) -> Floats:
    return np.bincount(bus + 1, values, buses + 1)[1:].astype(float)
