"""Which places in a network are substations, and which transformers only serve a feeder.

A site is a group of nodes joined by closed items other than lines and cables: a yard, a kiosk or a pole.
"""

from dataclasses import dataclass

import numpy as np

from gridrisk.base.arrays import Flags, Floats, Indices
from gridrisk.study.table import Table, among
from gridrisk.study.topology import Topology

LOW_VOLTAGE_KV = 1.0
HIGHEST_FEEDER_KV = 40.0
SMALL_LOAD_MW = 2.5
"""The size of the largest usual distribution transformer."""
SMALL_GENERATOR_MW = 20.0


@dataclass(frozen=True, eq=False)
class Sites:
    """What a network's equipment says about its places. Names in the register play no part."""

    site: Indices
    """By node, the number of its site."""
    starts_feeders: Flags
    """By node: it lies in a substation that has an infeed, a power transformer or several breakers."""
    in_substation: Flags
    """By node: it lies in such a substation, or in one that has only a busbar."""
    infeeds: Indices
    """The nodes of the sources, without the small generators along feeders."""
    voltage_kv: Floats
    """By item; where none is typed, the highest that is typed on its side of the transformers."""
    is_distribution: Flags
    """By item: a transformer that feeds only low voltage or a small load."""
    is_exchanged: Flags
    """By item: a distribution transformer or a regulator, which a crew replaces from stock."""


def find_sites(equipment: Table, load_points: Table, sources: Table, network: Topology) -> Sites:
    """Classify the sites and the transformers. The rules are in docs/study.md."""
    site = network.groups(~network.is_line & network.closed)
    infeeds = _infeeds(sources, network)
    transformer = equipment["type"] == "transformer"
    node_kv = _node_voltages(equipment, network, transformer)
    ends_kv = node_kv[np.stack([network.start, network.end, network.third])]
    voltage_kv = np.where(np.isnan(equipment["voltage_kv"]), np.fmax.reduce(ends_kv), equipment["voltage_kv"])
    high = voltage_kv > HIGHEST_FEEDER_KV
    behind = _Secondaries(equipment, load_points, network, infeeds, transformer)
    secondary_kv = node_kv[behind.node]

    small_load = behind.is_last & (behind.peak_mw <= SMALL_LOAD_MW)
    small_load &= (behind.load_points <= 1) | ~((secondary_kv > LOW_VOLTAGE_KV) | behind.has_breaker)
    small_load &= (network.third == 0) & ~(equipment["rating_mva"] > 2 * SMALL_LOAD_MW)
    low_voltage = (ends_kv <= LOW_VOLTAGE_KV).sum(axis=0) > (network.third > 0)
    is_distribution = transformer & (network.start > 0) & (low_voltage | small_load)
    power = transformer & ~is_distribution

    def count(items: Flags, nodes: Indices = network.start) -> Indices:
        """By node, how many of these items its site holds."""
        return np.bincount(site[nodes[items & (nodes > 0)]], minlength=len(site))[site]

    def breakers(items: Flags) -> Indices:
        at_start = (equipment["type"] == "breaker") | (equipment["from_switch"] == "breaker")
        return count(items & at_start) + count(items & (equipment["to_switch"] == "breaker"), network.end)

    above_low = ~(voltage_kv <= LOW_VOLTAGE_KV)
    line_side = above_low & ~is_distribution
    every, plain = breakers(line_side), breakers(line_side & ~equipment["recloses"])
    kiosk = count(is_distribution) > 0
    starts_feeders = (
        np.isin(site, site[infeeds])
        | (count(power & (high | ~behind.has_line)) + breakers(high & line_side) > 0)
        | ((count(power) > 0) & ((plain > 0) | (every > 1)))
        | ((plain > 1) & ~kiosk)
        | (every > 2 + kiosk)  # A kiosk has one more, for its transformer.
    )
    is_capacitor = ~np.isnan(equipment["susceptance_pu"])  # A register lists it as a busbar.
    busbar = count((equipment["type"] == "busbar") & above_low & ~is_capacitor) > 0
    bus = count(equipment["has_breakers"]) + count(equipment["has_breakers"], network.end) > 0
    starts_feeders |= bus | (busbar & (count(power) > 0))
    in_substation = starts_feeders | (busbar & ~kiosk)

    on_feeder = ~starts_feeders[network.start]
    regulator = (ends_kv[0] == ends_kv[1]) & on_feeder
    size_mva = np.where(
        np.isnan(equipment["rating_mva"]), equipment["load_at_risk_mw"], equipment["rating_mva"]
    )
    small_unit = (size_mva <= SMALL_LOAD_MW) & on_feeder
    pole_top = is_distribution & (low_voltage | ~(secondary_kv > LOW_VOLTAGE_KV))
    is_exchanged = transformer & ~high & (pole_top | regulator | small_unit)
    return Sites(site, starts_feeders, in_substation, infeeds, voltage_kv, is_distribution, is_exchanged)


def _infeeds(sources: Table, network: Topology) -> Indices:
    """The sources' nodes, but for stores and small generators that run in parallel with a large source."""
    small = (sources["capacity_mw"] <= SMALL_GENERATOR_MW) | ~network.can_island | (sources["energy_mwh"] > 0)
    island = network.groups(network.closed)[network.source]
    nodes: Indices = network.source[~(small & np.isin(island, island[~small])) & (network.source > 0)]
    return nodes


def _node_voltages(equipment: Table, network: Topology, transformer: Flags) -> Floats:
    """By node, the highest voltage that is typed on its side of the transformers."""
    level = network.groups(~transformer)
    highest = np.full(len(level), np.nan)
    known = ~transformer & (network.start > 0)
    np.fmax.at(highest, level[network.start[known]], equipment["voltage_kv"][known])
    return highest[level]


class _Secondaries:
    """By item, what lies on its side away from the infeeds, up to the next transformers."""

    def __init__(
        self, equipment: Table, load_points: Table, network: Topology, infeeds: Indices, transformer: Flags
    ) -> None:
        depth = network.depths(infeeds)
        forward = depth[network.start] <= depth[network.end]
        self.node = np.where(forward, network.end, network.start)
        primary = np.where(forward, network.start, network.end)
        level = network.groups(~transformer & network.closed)

        def total(nodes: Indices, weights: Floats | None = None) -> Floats:
            return np.bincount(level[nodes], weights, len(level)).astype(float)[level[self.node]]

        self.peak_mw = total(network.load, np.fmax(load_points["peak_mw"], load_points["load_mw"]))
        self.load_points = total(network.load)
        self.is_last = total(np.concatenate([primary[transformer], infeeds])) == 0
        self.has_line = total(network.start[network.is_line]) > 0
        breaker = among(equipment["type"], ["breaker"]) | (equipment["from_switch"] == "breaker")
        self.has_breaker = total(network.start[breaker]) > 0
