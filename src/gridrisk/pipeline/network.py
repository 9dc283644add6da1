"""A study's network, analysed once and evaluated for any rates."""

from dataclasses import dataclass, replace

import pandas as pd

from gridrisk import supply
from gridrisk.base.background import in_background
from gridrisk.pipeline.digest import digest
from gridrisk.pipeline.executors import Step
from gridrisk.pipeline.runner import cached, cached_revision
from gridrisk.study import Study
from gridrisk.supply.capacity import Capacity, capacity_key, check_capacity
from gridrisk.supply.structure import search_zones
from gridrisk.supply.zones import Zones, find_zones


def _search_area(
    zones: Zones, cut_order: int, whole: supply.Structure, latest: supply.Structure | None
) -> supply.Structure:
    return search_zones(zones, cut_order, latest or whole)


_ZONES = Step("find-zones", find_zones)
_CUTS = Step("find-minimal-cuts", search_zones, costly=True)
_AREA_CUTS = Step("find-cuts-of-area", _search_area)
_CAPACITY = Step("check-capacity", check_capacity, costly=True)


@dataclass(frozen=True)
class ZonedNetwork:
    """A network's isolation zones, from which the search for cuts and the capacity check both start."""

    topology: str
    """The digest of all that the zones and the cuts depend on."""
    zones: Zones
    cut_order: int


@dataclass(frozen=True)
class Network:
    """What the supply analysis knows of a network before any rate is applied."""

    topology: str
    structure: supply.Structure
    capacity: Capacity

    def evaluate(self, study: Study, equipment: pd.DataFrame, list_cuts: bool = True) -> supply.SupplyResult:
        """The interruptions at the rates and times of `equipment`, which must have these connections."""
        tables = (equipment, study.load_points, study.sources)
        settings = study.settings.supply
        return supply.assess_supply(self.structure, *tables, settings, self.capacity, list_cuts=list_cuts)

    def with_loads_of(self, study: Study, equipment: pd.DataFrame) -> "Network":
        """The same zones and cuts, with the overloads that the study's loads and these ratings cause."""
        return replace(self, capacity=capacity_of(self.topology, self.structure, study, equipment))

    def without_double_overloads(self) -> "Network":
        """The network as if capacity had been checked for single outages only."""
        return replace(self, capacity=self.capacity.without_double_outages())


def zones_of(study: Study, equipment: pd.DataFrame) -> ZonedNetwork:
    """The isolation zones of the study's network with that rated equipment."""
    key = supply.structure_key(equipment, study.load_points, study.sources, study.settings.supply)
    topology = digest(key)
    return ZonedNetwork(topology, cached(_ZONES, key, equipment, key=topology), key.cut_order)


def structure_of(zoned: ZonedNetwork, like: Network | None = None) -> supply.Structure:
    """The cuts and the effect of every fault, with searches taken over from `like` or the last network."""
    if like is None:
        return cached_revision(_CUTS, zoned.zones, zoned.cut_order, key=zoned.topology)
    return cached(_CUTS, zoned.zones, zoned.cut_order, like.structure, key=zoned.topology)


def capacity_of(topology: str, zones: Zones, study: Study, equipment: pd.DataFrame) -> Capacity:
    """The load that is curtailed after each outage."""
    circuit = capacity_key(equipment, study.load_points, study.sources, study.settings.capacity)
    return cached(_CAPACITY, zones, *circuit, study.hours, key=(topology, circuit, study.hours))


def analyse_connections(study: Study, equipment: pd.DataFrame, like: Network) -> Network:
    """The zones and cuts of a network that differs little from one already analysed, without its capacity."""
    zoned = zones_of(study, equipment)
    return Network(zoned.topology, structure_of(zoned, like), Capacity())


def analyse_network(study: Study, equipment: pd.DataFrame, like: Network) -> Network:
    """The same with its capacity, which is checked beside the search for cuts."""
    zoned = zones_of(study, equipment)
    capacity = in_background(lambda: capacity_of(zoned.topology, zoned.zones, study, equipment))
    return Network(zoned.topology, structure_of(zoned, like), capacity())


def analyse_area(study: Study, equipment: pd.DataFrame, whole: Network) -> Network:
    """The analysis of a part of `whole`. Areas share their core, so the latest one saves most searches."""
    zoned = zones_of(study, equipment)
    capacity = capacity_of(zoned.topology, zoned.zones, study, equipment)
    structure = cached_revision(_AREA_CUTS, zoned.zones, zoned.cut_order, whole.structure, key=zoned.topology)
    return Network(zoned.topology, structure, capacity)
